package io.fluxrig.drivers.bench;

import io.fluxrig.acquisition.signals.Signal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A permanent-magnet machine in rotor-frame flux linkages, with a supply and a braking load. */
public final class PmsmPlant implements Plant {
    /** The machine and its shaft, in SI units. */
    public record Machine(
            int polePairs, double rs, double ld, double lq, double magnetFlux, double inertia, double friction) {}

    private static final double STEP = 50e-6;

    /** How fast the current dies when the supply opens, s. */
    private static final double QUENCH = 2 * STEP;

    private static final int SPEED = 2;
    private static final int ANGLE = 3;

    private final Machine machine;
    private final Supply supply;
    private final Shaft shaft;
    private final double initialAngle;
    private final double[] voltage = new double[2];
    private @Nullable OpenPhase openPhase;

    /**
     * Makes the machine at rest.
     *
     * @param load N·m; a positive one brakes in either direction, and a negative one drives the shaft forward
     * @param initialAngle where the magnet points, in electrical rad
     */
    public PmsmPlant(Machine machine, Supply supply, Profile load, double initialAngle) {
        this.machine = machine;
        this.supply = supply;
        this.initialAngle = initialAngle;
        shaft = new Shaft(machine.inertia(), machine.friction(), load, QUENCH);
    }

    @Override
    public List<Signal> sensed() {
        return Terminals.signals();
    }

    @Override
    public List<Signal> truths() {
        return List.of(
                new Signal("flux_alpha", "Wb"),
                new Signal("flux_beta", "Wb"),
                new Signal("torque", "N·m"),
                new Signal("speed", "rad/s"),
                new Signal("angle", "rad"),
                new Signal("id", "A"),
                new Signal("iq", "A"),
                new Signal("load_torque", "N·m"));
    }

    @Override
    public double[] initialState() {
        return new double[] {machine.magnetFlux(), 0, 0, initialAngle};
    }

    @Override
    public double initialShaftAngle() {
        return initialAngle / machine.polePairs();
    }

    @Override
    public double longestStep() {
        return Math.min(STEP, 0.05 * Math.min(machine.ld(), machine.lq()) / machine.rs());
    }

    @Override
    public void drive(double[] dacVolts, int digital) {
        supply.drive(dacVolts, digital);
    }

    @Override
    public double hold(double time, double[] state) {
        // The angle is kept small, so that a long run loses no digits of it.
        state[ANGLE] -= 2 * Math.PI * Math.rint(state[ANGLE] / (2 * Math.PI));
        shaft.hold(time);
        double cos = Math.cos(state[ANGLE]);
        double sin = Math.sin(state[ANGLE]);
        supply.carry(cos * id(state) - sin * iq(state), sin * id(state) + cos * iq(state));
        return supply.hold(time);
    }

    @Override
    public void evaluate(double time, double[] x, double[] dx, double[] sensed) {
        double cos = Math.cos(x[ANGLE]);
        double sin = Math.sin(x[ANGLE]);
        double omega = machine.polePairs() * x[SPEED];
        // dψ/dt = u − (Rs·i + jω·ψ)
        double backD = machine.rs() * id(x) - omega * x[1];
        double backQ = machine.rs() * iq(x) + omega * x[0];
        if (supply.voltage(time, voltage)) {
            dx[0] = cos * voltage[0] + sin * voltage[1] - backD;
            dx[1] = cos * voltage[1] - sin * voltage[0] - backQ;
            if (openPhase != null) {
                interrupt(openPhase, cos, sin, x, dx);
            }
            supply.reported(voltage);
        } else {
            // Open terminals take whatever voltage makes the current die and stay dead.
            dx[0] = (machine.magnetFlux() - x[0]) / QUENCH;
            dx[1] = -x[1] / QUENCH;
            voltage[0] = cos * (dx[0] + backD) - sin * (dx[1] + backQ);
            voltage[1] = sin * (dx[0] + backD) + cos * (dx[1] + backQ);
        }
        dx[SPEED] = shaft.acceleration(torque(x), x[SPEED]);
        dx[ANGLE] = omega;
        Terminals.sense(cos * id(x) - sin * iq(x), sin * id(x) + cos * iq(x), voltage, x[SPEED], sensed);
    }

    /** Adds the voltage along an open winding that makes its current die and stay dead. */
    private void interrupt(OpenPhase open, double cos, double sin, double[] x, double[] dx) {
        double d = cos * open.alpha() + sin * open.beta();
        double q = cos * open.beta() - sin * open.alpha();
        double omega = machine.polePairs() * x[SPEED];
        double current = d * id(x) + q * iq(x);
        double slope = d * (dx[0] / machine.ld() - omega * iq(x)) + q * (dx[1] / machine.lq() + omega * id(x));
        double across = -(current / QUENCH + slope) / (d * d / machine.ld() + q * q / machine.lq());
        dx[0] += across * d;
        dx[1] += across * q;
        if (open.supplySide()) {
            voltage[0] += across * open.alpha();
            voltage[1] += across * open.beta();
        }
    }

    private double id(double[] x) {
        return (x[0] - machine.magnetFlux()) / machine.ld();
    }

    private double iq(double[] x) {
        return x[1] / machine.lq();
    }

    /** torque = (3/2)·p·Im(conj(ψ)·i) */
    private double torque(double[] x) {
        return 1.5 * machine.polePairs() * (x[0] * iq(x) - x[1] * id(x));
    }

    @Override
    public void setLoad(double torque) {
        shaft.setLoad(torque);
    }

    @Override
    public void lock(boolean jammed) {
        shaft.lock(jammed);
    }

    @Override
    public void open(@Nullable OpenPhase phase) {
        openPhase = phase;
    }

    @Override
    public void truth(double[] x, double[] values) {
        // In the order of truths().
        int next = 0;
        values[next++] = machine.magnetFlux() * Math.cos(x[ANGLE]);
        values[next++] = machine.magnetFlux() * Math.sin(x[ANGLE]);
        values[next++] = torque(x);
        values[next++] = x[SPEED];
        values[next++] = x[ANGLE] - 2 * Math.PI * Math.rint(x[ANGLE] / (2 * Math.PI));
        values[next++] = id(x);
        values[next++] = iq(x);
        values[next] = shaft.braking(x[SPEED]);
    }
}
