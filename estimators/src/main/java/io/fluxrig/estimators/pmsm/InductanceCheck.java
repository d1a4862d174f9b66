package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.pmsm.PmsmModel.ANGLE;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;
import static io.fluxrig.estimators.pmsm.PmsmModel.SPEED;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.internal.Trig;

/**
 * Allows for a small error in the inductance, and measures a large one wherever the current bends sharply. A wrong scale on all voltages or all currents is a wrong
 * inductance to the filter, which fits that with a wrong angle and no misfit while the current is steady.
 *
 * <p>Over a block of samples, ∫(u − Rs·i)dt = L·Δi + the magnet's Δψ. The block before, turned on by the rotor's travel,
 * has the same Δψ, so the difference of two blocks leaves L alone.
 */
final class InductanceCheck {
    /** A block is short enough for the speed to stay the same over two, s. */
    private static final double BLOCK_TIME = 0.5e-3;

    /** A bend counts from this share of the magnet's flux, and from this many times the noise. */
    private static final double LEAST_FLUX = 0.04;

    private static final double LEAST_NOISES = 20;

    /** Saturation explains an inductance this many times larger or smaller; a mix-up of rms and peak, √2, is beyond it. */
    private static final double TOLERANCE = 1.3;

    /** The square of the cosine between flux and current, below which something else than the inductance acts. */
    private static final double PARALLEL = 0.8;

    /** This many bends in a row must disagree the same way. Each that agrees takes one back. */
    private static final int VOTES = 3;

    /** While the current changes, the voltage across the inductance is doubted by this share, as lasting this long, s. */
    private static final double DOUBTED_SHARE = 0.015;

    private static final double DOUBTED_TIME = 0.002;

    private final PmsmModel model;
    private final double doubted;
    private final PmsmMachine machine;
    private final double period;
    private final int blockSamples;
    private final double leastBendSquared;
    private final double[] turn = new double[2];

    // The current when this block began, its flux so far, and the changes of both over the last block.
    private double startRe;
    private double startIm;
    private double fluxRe;
    private double fluxIm;
    private double lastRiseRe;
    private double lastRiseIm;
    private double lastFluxRe;
    private double lastFluxIm;

    private int samples;

    /** Positive for bends with too much inductance, negative for too little. */
    private int votes;

    private Doubt verdict = Doubt.NONE;

    InductanceCheck(PmsmModel model, PmsmMachine machine, DriveSensors sensors, double period) {
        this.model = model;
        this.machine = machine;
        doubted = DOUBTED_SHARE * DOUBTED_SHARE * Math.max(1, DOUBTED_TIME / period);
        this.period = period;
        blockSamples = (int) Math.max(2, Math.round(BLOCK_TIME / period));
        double fluxNoise = sensors.voltageNoise() * period * Math.sqrt(blockSamples);
        double least = Math.max(
                LEAST_NOISES * sensors.currentNoise(),
                Math.max(LEAST_FLUX * machine.magnetFlux(), LEAST_NOISES * fluxNoise) / machine.ld());
        leastBendSquared = least * least;
    }

    void clear() {
        votes = 0;
        verdict = Doubt.NONE;
        samples = 0;
        startRe = Double.NaN;
        lastRiseRe = Double.NaN;
    }

    /** {@link Doubt#NONE}, or what the bends say is wrong. */
    Doubt verdict() {
        return verdict;
    }

    /** The machine's mean voltage along α (0) or β (1) over the period that the model has been given. */
    private double voltage(double[] x, int axis) {
        double input = model.integrator.inputAt(axis, 0.5);
        return input - model.voltageError(x, model.currentOrigin[0], model.currentOrigin[1], axis);
    }

    /** The variance to add to that voltage's, so that a step of current does not pass for a movement of the rotor, V². */
    double doubt(double[] x) {
        double[] axis = model.turn(x[ANGLE]);
        double omega = machine.polePairs() * x[SPEED];
        double id = axis[0] * model.current(x, 0) + axis[1] * model.current(x, 1);
        double iq = axis[0] * model.current(x, 1) - axis[1] * model.current(x, 0);
        double cos = axis[0] - 0.5 * omega * period * axis[1];
        double sin = axis[1] + 0.5 * omega * period * axis[0];
        double uRe = voltage(x, 0);
        double uIm = voltage(x, 1);
        double rs = machine.rs() * x[RESISTANCE];
        double flux = machine.ld() * id + machine.magnetFlux() * x[MAGNET] * model.filterGain;
        // Ld·did/dt and Lq·diq/dt
        double d = cos * uRe + sin * uIm - rs * id + omega * machine.lq() * iq;
        double q = cos * uIm - sin * uRe - rs * iq - omega * flux;
        return doubted * (d * d + q * q);
    }

    /** Takes the state at the start of that period, and the current at its end, which may be NaN. */
    void measure(double[] x, double iRe, double iIm, boolean angleKnown) {
        double rs = machine.rs() * x[RESISTANCE];
        fluxRe += period * (voltage(x, 0) - 0.5 * rs * (x[0] + iRe));
        fluxIm += period * (voltage(x, 1) - 0.5 * rs * (x[1] + iIm));
        if (++samples < blockSamples) {
            return;
        }
        double travel = machine.polePairs() * x[SPEED] * period * blockSamples;
        Trig.cosSin(travel, turn);
        double bendRe = iRe - startRe - (turn[0] * lastRiseRe - turn[1] * lastRiseIm);
        double bendIm = iIm - startIm - (turn[0] * lastRiseIm + turn[1] * lastRiseRe);
        if (bendRe * bendRe + bendIm * bendIm > leastBendSquared) {
            double re = fluxRe - (turn[0] * lastFluxRe - turn[1] * lastFluxIm);
            double im = fluxIm - (turn[0] * lastFluxIm + turn[1] * lastFluxRe);
            weigh(bendRe, bendIm, re, im, angleKnown ? x[ANGLE] - travel : Double.NaN);
        }
        lastRiseRe = iRe - startRe;
        lastRiseIm = iIm - startIm;
        lastFluxRe = fluxRe;
        lastFluxIm = fluxIm;
        startRe = iRe;
        startIm = iIm;
        fluxRe = 0;
        fluxIm = 0;
        samples = 0;
    }

    private void weigh(double bendRe, double bendIm, double re, double im, double angle) {
        double squared = bendRe * bendRe + bendIm * bendIm;
        double product = re * bendRe + im * bendIm;
        if (!(product > 0 && product * product > PARALLEL * squared * (re * re + im * im))) {
            votes = verdict == Doubt.NONE ? 0 : votes;
            return;
        }
        double seen = product / squared;
        double least = Math.min(machine.ld(), machine.lq());
        double most = Math.max(machine.ld(), machine.lq());
        if (!Double.isNaN(angle)) {
            Trig.cosSin(angle, turn);
            double along = turn[0] * bendRe + turn[1] * bendIm;
            least = machine.lq() + (machine.ld() - machine.lq()) * along * along / squared;
            most = least;
        }
        int vote = seen > TOLERANCE * most ? 1 : seen * TOLERANCE < least ? -1 : 0;
        votes = vote == 0 ? votes - Integer.signum(votes) : Math.max(-VOTES, Math.min(VOTES, votes + vote));
        if (votes == 0) {
            verdict = Doubt.NONE;
        } else if (votes == vote * VOTES) {
            // A delta winding has three times the inductance of its star equivalent.
            boolean third = 3 * seen * TOLERANCE > least && 3 * seen < TOLERANCE * most;
            verdict = third && vote < 0 ? Doubt.DELTA_VALUES : Doubt.WRONG_SCALE;
        }
    }
}
