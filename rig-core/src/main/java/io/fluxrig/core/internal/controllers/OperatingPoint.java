package io.fluxrig.core.internal.controllers;

import io.fluxrig.estimators.pmsm.PmsmMachine;

/**
 * Chooses a permanent-magnet machine's d current for a torque, and the range that the limits leave to the q current. It
 * takes the least current (MTPA) while the voltage allows, and beyond that weakens the field as little as it must, at
 * most to the point of the most torque per volt (MTPV). In steady running
 *
 * <pre>
 *   ud = Rs·id − ω·Lq·iq     uq = Rs·iq + ω·(Ld·id + ψf)     torque = (3/2)·p·(ψf − (Lq − Ld)·id)·iq
 * </pre>
 */
final class OperatingPoint {
    /** Field weakening holds the voltage at this share of the limit. The rest lets the current loop act. */
    static final double VOLTAGE_SHARE = 0.95;

    /** What the machine needs beyond its equations, as for heat and dead time, is followed over this time, s. */
    private static final double TRIM_TIME = 0.02;

    /** That is taken for no more than this share of the limit. */
    private static final double MOST_TRIM = 0.3;

    /** From its first guess, Newton's method has the active flux to a millionth in this many steps. */
    private static final int NEWTON_STEPS = 5;

    /** These find the d current to a ten-thousandth of its range. */
    private static final int HALVINGS = 13;

    private final PmsmMachine machine;
    private final double saliency;
    private final boolean mtpa;
    private final boolean weakens;
    private final double currentLimit;
    private final double voltageLimit;
    private final double trimWeight;
    private double trim;

    // The question being answered: ψf, the electrical speed, the torque over (3/2)·p, and the voltage allowed.
    private double flux;
    private double omega;
    private double torque;
    private double allowed;

    private double id;
    private double lowestIq;
    private double highestIq;

    OperatingPoint(
            PmsmMachine machine,
            double currentLimit,
            double voltageLimit,
            boolean mtpa,
            boolean weakens,
            double period) {
        this.machine = machine;
        saliency = machine.lq() - machine.ld();
        this.mtpa = mtpa && saliency != 0;
        this.weakens = weakens;
        this.currentLimit = currentLimit;
        this.voltageLimit = voltageLimit;
        trimWeight = Math.min(1, period / TRIM_TIME);
    }

    /** The most torque that a current of this size gives, N·m. */
    static double mostTorque(PmsmMachine machine, double current, boolean mtpa) {
        double saliency = machine.lq() - machine.ld();
        double d = mtpa ? bestId(machine.magnetFlux(), saliency, current) : 0;
        return 1.5 * machine.polePairs() * (machine.magnetFlux() - saliency * d) * Math.sqrt(current * current - d * d);
    }

    /** The d part of a current of this size that gives the most torque. */
    private static double bestId(double flux, double saliency, double current) {
        double reluctance = saliency * current;
        return -2 * reluctance * current / (flux + Math.sqrt(flux * flux + 8 * reluctance * reluctance));
    }

    /** Forgets the last point, and the voltage that the machine needed there. */
    void start() {
        id = 0;
        trim = 0;
    }

    /** Takes the size of the voltage that was commanded at these currents, after a {@link #choose}. */
    void observe(double voltage, double presentId, double presentIq) {
        if (weakens) {
            double beyond = voltage - Math.sqrt(voltageSquared(presentId, presentIq));
            trim += trimWeight * (clamp(beyond, MOST_TRIM * voltageLimit) - trim);
        }
    }

    /** Finds the point for a torque in N·m, an electrical speed in rad/s and the magnet's present flux. */
    void choose(double newtonMetres, double electricalSpeed, double magnetFlux) {
        torque = newtonMetres / (1.5 * machine.polePairs());
        omega = electricalSpeed;
        flux = magnetFlux;
        allowed = VOLTAGE_SHARE * voltageLimit - trim;
        id = mtpa ? leastCurrentId() : 0;
        if (weakens && !fits(id)) {
            weaken();
        }
        highestIq = id == 0 ? currentLimit : beside(id);
        lowestIq = -highestIq;
        if (weakens && !fits(id)) {
            // Braking beyond the voltage would let the current run away, since the current loop serves d first.
            highestIq = clamp(iqAtVoltage(id, 1), highestIq);
            lowestIq = clamp(iqAtVoltage(id, -1), -lowestIq);
        }
    }

    /** The d current, A. */
    double id() {
        return id;
    }

    /** The nearest q current within the limits. */
    double limit(double iq) {
        return Math.max(lowestIq, Math.min(highestIq, iq));
    }

    /** Along MTPA the active flux a = ψf − ΔL·id solves a³·(a − ψf) = (ΔL·torque)², and id = −ΔL·iq²/a. */
    private double leastCurrentId() {
        double product = Math.abs(saliency * torque);
        double active = flux + Math.sqrt(product);
        for (int k = 0; k < NEWTON_STEPS; k++) {
            double square = active * active;
            active -= (square * active * (active - flux) - product * product) / (square * (4 * active - 3 * flux));
        }
        double iq = torque / active;
        return clamp(-saliency * iq * iq / active, Math.abs(bestId(flux, saliency, currentLimit)));
    }

    private void weaken() {
        double weakest = Math.max(-currentLimit, mostTorquePerVoltId());
        if (!fits(weakest)) {
            id = reachAt(weakest) >= reachAt(id) ? weakest : id;
            return;
        }
        double tooStrong = id;
        id = weakest;
        for (int k = 0; k < HALVINGS; k++) {
            double middle = 0.5 * (id + tooStrong);
            if (fits(middle)) {
                id = middle;
            } else {
                tooStrong = middle;
            }
        }
    }

    /** Exact without resistance, and without saliency. At a speed where the drop outweighs ω·Ld it tends to zero. */
    private double mostTorquePerVoltId() {
        double reactance = omega * machine.ld();
        double along = omega * machine.lq() * flux;
        double across = saliency * allowed;
        // ω·(Ld·id + ψf) at that point
        double emf = -2 * across * allowed / (Math.abs(along) + Math.sqrt(along * along + 8 * across * across));
        return Math.abs(reactance) * (emf - Math.abs(omega) * flux) / (square(machine.rs()) + square(reactance));
    }

    /** True if the voltage suffices for the torque at this d current, or for as much of it as the current limit leaves. */
    private boolean fits(double d) {
        return voltageSquared(d, clamp(torque / activeFlux(d), beside(d))) <= allowed * allowed;
    }

    /** How much torque in the wanted direction both limits allow at this d current, over (3/2)·p. */
    private double reachAt(double d) {
        double middle = iqAtVoltage(d, 0);
        if (voltageSquared(d, middle) > allowed * allowed) {
            return Double.NEGATIVE_INFINITY;
        }
        double sign = torque < 0 ? -1 : 1;
        return activeFlux(d) * Math.min(beside(d), sign * iqAtVoltage(d, sign));
    }

    /** The highest (+1) or lowest (−1) q current within the allowed voltage. With none, or 0, the one of least voltage. */
    private double iqAtVoltage(double d, double side) {
        double impedanceSquared = square(machine.rs()) + square(omega * machine.lq());
        double middle = -machine.rs() * omega * activeFlux(d) / impedanceSquared;
        double spare = allowed * allowed - voltageSquared(d, middle);
        return middle + side * Math.sqrt(Math.max(0, spare) / impedanceSquared);
    }

    private double voltageSquared(double d, double q) {
        return square(machine.rs() * d - omega * machine.lq() * q)
                + square(machine.rs() * q + omega * (machine.ld() * d + flux));
    }

    private double activeFlux(double d) {
        return flux - saliency * d;
    }

    private double beside(double d) {
        return Math.sqrt(Math.max(0, currentLimit * currentLimit - d * d));
    }

    private static double square(double value) {
        return value * value;
    }

    private static double clamp(double value, double size) {
        return Math.max(-size, Math.min(size, value));
    }
}
