package io.fluxrig.core.internal.controllers;

import io.fluxrig.estimators.internal.Trig;
import io.fluxrig.estimators.pmsm.PmsmMachine;

/**
 * The turning current that drags a rotor which cannot be seen. On a salient machine it is no larger than the load needs.
 * A surplus lies along the magnet, where it cancels the active flux ψf − (Lq − Ld)·id, and the estimator then takes
 * one pole for the other.
 */
final class Drag {
    /** The current grows by the whole start current in this time while the rotor lags, s. A stall takes longer to tell. */
    private static final double RISE_TIME = 0.06;

    /** It falls by as much in this time while the rotor follows, s. */
    private static final double FALL_TIME = 0.15;

    /** A rotor follows if it has this share of the current's speed. */
    private static final double FOLLOWING = 0.5;

    private final FocControl settings;
    private final PmsmMachine machine;
    private final double period;
    private final double[] turn = new double[2];
    private double size;
    private double angle;
    private boolean held;

    Drag(FocControl settings, double period) {
        this.settings = settings;
        this.period = period;
        machine = settings.machine();
        slacken();
    }

    /** Goes back to the least current. */
    void slacken() {
        size = settings.leastStartCurrent();
    }

    /** Puts the current as far ahead of the magnet as gives the torque of this q current. */
    void takeOver(double rotorAngle, double iq) {
        size = bounded(2 * Math.abs(iq));
        double across = Math.max(-1, Math.min(1, iq / size));
        angle = rotorAngle + Trig.atan2(across, Math.sqrt(1 - across * across));
    }

    /** Fits the current's size to a rotor that is being started. One that rests or creeps needs no estimate, and gets all. */
    void adapt(boolean starts, double reference, double speed) {
        // A speed and its mirror cannot be told apart yet.
        boolean follows = Math.abs(speed) >= FOLLOWING * Math.abs(reference);
        if (starts && held) {
            slacken();
        }
        held = !starts;
        size = bounded(size + settings.startCurrent() * period / (starts && follows ? -FALL_TIME : RISE_TIME));
    }

    private double bounded(double current) {
        return Math.max(settings.leastStartCurrent(), Math.min(settings.startCurrent(), current));
    }

    /** Turns the current on at the speed {@code reference}, and writes the phase voltages. */
    void step(double reference, RotorEstimate rotor, CurrentLoop currents, double[] phases) {
        double omega = machine.polePairs() * reference;
        angle = Trig.wrap(angle + omega * period);
        // The estimated current is right in the stator frame even while the estimated angle is wrong.
        Trig.cosSin(rotor.angle - angle, turn);
        double along = turn[0] * rotor.id - turn[1] * rotor.iq;
        double across = turn[1] * rotor.id + turn[0] * rotor.iq;
        // The rotor swings at ωn = √(p·Kt·I/J), and a torque of 2·ζ·J·ωn per rad/s gives it the damping ratio ζ.
        double gain = 2
                * settings.startDamping()
                * Math.sqrt(machine.polePairs() * size * machine.inertia() / machine.torqueConstant());
        // A current against the back-EMF's swing damps it. A speed and its mirror give the same EMF, so it needs no
        // lock.
        double damping = gain * (reference - rotor.speed * turn[0]);
        double most = settings.drive().currentBeside(size);
        currents.step(size, Math.max(-most, Math.min(most, damping)), along, across, omega, machine.magnetFlux());
        currents.write(angle, omega, phases);
    }
}
