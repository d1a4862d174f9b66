package io.fluxrig.estimators.pmsm;

import io.fluxrig.estimators.filter.Model;
import io.fluxrig.estimators.internal.Integrator;
import io.fluxrig.estimators.internal.Trig;
import io.fluxrig.estimators.model.Dynamics;
import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The machine over one period. The currents are in the stator frame, so the measurement is linear and the only angle
 * that anything is turned by is the state's own. Resistance and magnet flux are states too, relative to the machine's:
 * both move with temperature, and an error in either would pass for speed.
 *
 * <p>Four more states follow the bench's errors, if any is asked for. The first two states are the currents as the
 * sensors give them, offsets included, which keeps the measurement as it is.
 */
final class PmsmModel implements Model, Dynamics {
    static final int SPEED = 2;
    static final int ANGLE = 3;
    static final int LOAD = 4;
    static final int RESISTANCE = 5;
    static final int MAGNET = 6;

    /** α, and β after it. */
    static final int CURRENT_OFFSET = 7;

    /** The last two states are the offsets of a measured voltage, α and β, … */
    static final int VOLTAGE_OFFSET = 9;

    /** … or what the inverter loses of a commanded one, and the logarithm of its knee over the first guess. */
    static final int LOST_VOLTAGE = 9;

    static final int KNEE = 10;
    static final int STATES = 11;

    /** A current stands clear of its noise from this many standard deviations. */
    private static final double CLEAR_CURRENT = 10;

    final Integrator integrator;
    final PmsmNoise noise;

    /** |H| of the anti-alias filter at the present speed, by which the magnet seems weaker. */
    double filterGain = 1;

    // The machine's voltage falls short of the input by an error that is linear within a period:
    // errorByStates·(the last two states − (0, kneeOrigin)) + errorByCurrent·(i − currentOrigin).

    /** By rows. For a measured voltage it stays the identity. */
    final double[] errorByStates = {1, 0, 0, 1};

    /** Symmetric: αα, αβ, ββ, in Ω. */
    final double[] errorByCurrent = new double[3];

    final double[] currentOrigin = new double[2];
    double kneeOrigin;

    /** The share of a change in the resistance's state that the model responds to, and the rest, which is held. */
    double resistanceWeight = 1;

    private double heldResistance;

    private final int states;
    private final PmsmMachine machine;
    private final double perLd;
    private final double perLq;
    private final double perInertia;
    private final double[] turn = new double[2];
    private double turnedBy = Double.NaN;

    PmsmModel(PmsmMachine machine, boolean withLoad, PmsmNoise noise, double period) {
        this.machine = machine;
        this.noise = noise;
        perLd = 1 / machine.ld();
        perLq = 1 / machine.lq();
        perInertia = withLoad ? 1 / machine.inertia() : 0;
        double current = machine.characteristicCurrent();
        double voltage = current * machine.rs();
        double torque = current * machine.torqueConstant();
        double[] scales = {current, current, 1 / machine.timeConstant(), 1, torque, 1, 1, current, current, voltage, 1};
        states = noise.followsBench ? STATES : CURRENT_OFFSET;
        integrator = new Integrator(this, Arrays.copyOf(scales, states), 2, period);
    }

    @Override
    public void derivative(double[] x, double[] u, double[] slope) {
        slopes(x, x, u[0], u[1], slope);
        for (int i = LOAD; i < states; i++) {
            slope[i] = 0;
        }
    }

    /** Writes the slopes of the first four states, which are taken from {@code moving}, and the others from {@code x}. */
    void slopes(double[] moving, double[] x, double inputRe, double inputIm, double[] slope) {
        turn(moving[ANGLE]);
        double cos = turn[0];
        double sin = turn[1];
        double iRe = moving[0] - currentOffset(x, 0);
        double iIm = moving[1] - currentOffset(x, 1);
        double id = cos * iRe + sin * iIm;
        double iq = cos * iIm - sin * iRe;
        double uRe = inputRe - voltageError(x, iRe, iIm, 0);
        double uIm = inputIm - voltageError(x, iRe, iIm, 1);
        double omega = machine.polePairs() * moving[SPEED];
        double rs = resistance(x);
        // Ld·did/dt = ud − Rs·id + ω·Lq·iq,  Lq·diq/dt = uq − Rs·iq − ω·(Ld·id + ψf); the frame's turning adds jω·i
        double d = (cos * uRe + sin * uIm - rs * id + omega * machine.lq() * iq) * perLd - omega * iq;
        double q = (cos * uIm - sin * uRe - rs * iq - omega * (machine.ld() * id + flux(x))) * perLq + omega * id;
        slope[SPEED] = acceleration(torque(x, id, iq), x[LOAD], moving[SPEED]);
        slope[ANGLE] = omega;
        slope[0] = cos * d - sin * q;
        slope[1] = sin * d + cos * q;
    }

    /** The cosine and sine of an angle, in an array that is used again. A sample asks for the same angle three times. */
    double[] turn(double angle) {
        if (angle != turnedBy) {
            Trig.cosSin(angle, turn);
            turnedBy = angle;
        }
        return turn;
    }

    /** The sensors' offset along α (0) or β (1). */
    double currentOffset(double[] x, int axis) {
        return states == STATES ? x[CURRENT_OFFSET + axis] : 0;
    }

    /** The machine's own current along that axis. */
    double current(double[] x, int axis) {
        return x[axis] - currentOffset(x, axis);
    }

    /** By how much the machine's voltage along that axis falls short of the input, at this current of its own. */
    double voltageError(double[] x, double iRe, double iIm, int axis) {
        if (states != STATES) {
            return 0;
        }
        return (errorByStates[2 * axis] * x[LOST_VOLTAGE] + errorByStates[2 * axis + 1] * (x[KNEE] - kneeOrigin))
                + (errorByCurrent[axis] * (iRe - currentOrigin[0])
                        + errorByCurrent[axis + 1] * (iIm - currentOrigin[1]));
    }

    /**
     * Keeps the filter from learning the resistance in the coming period, as far as the current is mere noise. That
     * noise is in the model's drop and not in the machine's, which would drive the resistance to a bound.
     */
    void weighResistance(double[] x) {
        double squared = current(x, 0) * current(x, 0) + current(x, 1) * current(x, 1);
        double share = squared / (squared + CLEAR_CURRENT * CLEAR_CURRENT * noise.current[0]);
        resistanceWeight = share * share;
        heldResistance = (1 - resistanceWeight) * x[RESISTANCE];
    }

    /** Ω */
    double resistance(double[] x) {
        return machine.rs() * (heldResistance + resistanceWeight * x[RESISTANCE]);
    }

    /** The magnet's flux as the filtered signals show it, Wb. */
    double flux(double[] x) {
        return machine.magnetFlux() * x[MAGNET] * filterGain;
    }

    /** torque = (3/2)·p·(ψf + (Ld − Lq)·id)·iq */
    double torque(double[] x, double id, double iq) {
        double filtered = 1.5 * machine.polePairs() * (flux(x) + (machine.ld() - machine.lq()) * id) * iq;
        return filterGain == 1 ? filtered : filtered / (filterGain * filterGain);
    }

    /** dΩ/dt = (torque − load − f·Ω)/J, or zero if the load is not estimated. */
    double acceleration(double torque, double load, double speed) {
        return (torque - load - machine.friction() * speed) * perInertia;
    }

    @Override
    public int states() {
        return states;
    }

    @Override
    public int measurements() {
        return 2;
    }

    @Override
    public void advance(double[] x) {
        integrator.advance(x);
    }

    @Override
    public void advanceWithNoise(double[] x, DMatrixRMaj scratch, DMatrixRMaj processNoise) {
        noise.write(turn(x[ANGLE]), processNoise);
        integrator.advance(x);
    }

    @Override
    public void linearise(double[] x, DMatrixRMaj jacobian, DMatrixRMaj processNoise) {
        noise.write(turn(x[ANGLE]), processNoise);
        integrator.advance(x, jacobian);
    }

    @Override
    public void measure(double[] x, double[] y) {
        y[0] = x[0];
        y[1] = x[1];
    }

    @Override
    public void lineariseMeasurement(double[] x, DMatrixRMaj jacobian, DMatrixRMaj measurementNoise) {
        CommonOps_DDRM.setIdentity(jacobian);
        measurementNoise.unsafe_set(0, 0, noise.current[0]);
        measurementNoise.unsafe_set(0, 1, noise.current[1]);
        measurementNoise.unsafe_set(1, 0, noise.current[1]);
        measurementNoise.unsafe_set(1, 1, noise.current[2]);
    }
}
