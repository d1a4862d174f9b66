package io.fluxrig.core.internal.controllers;

/**
 * Turns an induction drive's set-point into a torque: by a ramp and a PI loop for a speed, and as it is for a torque,
 * which fades towards the top speed. It also notices a shaft that stalls.
 */
final class SpeedLoop {
    /**
     * Without a sensor, a wrong rotor resistance makes each change of torque look like one of speed, by that error's
     * share of the slip. The gain stays below this many times the machine's own torque per slip, which keeps the loop
     * stable with the resistance 40 % off.
     */
    private static final double MOST_STIFFNESS = 1;

    /** The speed is smoothed at this many times the loop's bandwidth. */
    private static final double SMOOTHING = 4;

    /** A shaft stands if it is below this share of the base speed, and is not gaining speed. */
    private static final double STANDING = 0.1;

    /** It gains speed if it does so at this share of the rate that the torque would give it without a load. */
    private static final double GAINING = 0.03;

    private final InductionFoc settings;
    private final double period;
    private final double inertia;
    private final double bandwidth;
    private final double bandwidthPerFluxSquared;
    private final double standingSpeed;
    private final double mostTorque;
    private double reference;
    private double error;
    private double integral;
    private double stood;
    private double speedAtLimit;

    SpeedLoop(InductionFoc settings, DriveSettings.Loops loops) {
        this.settings = settings;
        InverseGamma machine = settings.machine();
        period = loops.period();
        inertia = machine.inertia();
        boolean chosen = !Double.isNaN(settings.drive().speedBandwidth());
        // The estimated speed follows the shaft within about σTr.
        bandwidth = chosen ? loops.speedBandwidth() : Math.min(loops.speedBandwidth(), 1 / machine.transientTime());
        // torque = (3/2)·p²·ψ²/RR · slip speed
        bandwidthPerFluxSquared = settings.sensorless() && !chosen
                ? MOST_STIFFNESS * machine.torque(machine.polePairs(), 1) / (machine.rotorResistance() * inertia)
                : Double.POSITIVE_INFINITY;
        mostTorque = settings.mostTorque();
        standingSpeed = STANDING * settings.baseFrequency() / machine.polePairs();
    }

    /** Takes over a shaft at this speed, with no torque. */
    void start(double speed) {
        reference = speed;
        error = 0;
        integral = 0;
        stood = 0;
    }

    /** The ramped set-point, or under torque control the speed itself. */
    double reference() {
        return reference;
    }

    /** True once the shaft has stood at the torque limit for longer than it may. */
    boolean stalled() {
        return stood > settings.stallTime();
    }

    /**
     * Advances a period, and returns a torque within ±{@code most}.
     *
     * @param flux above zero
     * @param shortfall has the sign of the torque that the voltage limit withholds, if it does
     */
    double step(double setpoint, double speed, double flux, double most, double shortfall) {
        double rate = Math.min(bandwidth, bandwidthPerFluxSquared * flux * flux);
        double gain = rate * inertia;
        if (settings.torqueMode()) {
            reference = speed;
            double top = settings.topSpeed();
            return clamp(Math.max(-gain * (top + speed), Math.min(gain * (top - speed), setpoint)), most);
        }
        double change = clamp(setpoint - reference, settings.acceleration() * period);
        reference += change;
        error += Math.min(1, SMOOTHING * rate * period) * (reference - speed - error);
        double asked = gain * error
                + integral
                + inertia * change / period
                + settings.machine().friction() * reference;
        double torque = clamp(asked, most);
        boolean limited = (asked - torque) * error > 0;
        if (!limited && shortfall * error <= 0) {
            // This damps the loop critically.
            integral += gain * rate / 4 * period * error;
        }
        integral = clamp(integral, most);
        // The ramp waits for a shaft that cannot follow, so that a new set-point acts at once.
        reference = speed + clamp(reference - speed, 2 * mostTorque / gain);
        timeStall(Math.abs(torque) > 0.9 * most && Math.abs(speed) < standingSpeed, speed, torque);
        return torque;
    }

    private void timeStall(boolean straining, double speed, double torque) {
        double gained = (speed - speedAtLimit) * Math.signum(torque);
        if (stood == 0 || gained > GAINING * Math.abs(torque) / inertia * settings.stallTime()) {
            speedAtLimit = speed;
            stood = 0;
        }
        stood = Math.max(0, stood + (straining ? period : -period));
    }

    private static double clamp(double value, double size) {
        return Math.max(-size, Math.min(size, value));
    }
}
