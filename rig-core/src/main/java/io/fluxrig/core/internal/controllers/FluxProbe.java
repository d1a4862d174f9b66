package io.fluxrig.core.internal.controllers;

/**
 * A slow triangle on an induction machine's d current, for where it cannot be observed without a sensor. With steady
 * currents at a low frequency, the stator's resistance, the inverter's loss and the speed can stand in for each other.
 * A current along the flux makes no torque, and one that varies tells the three apart.
 */
final class FluxProbe {
    /** Its frequency is this many times 1/Tr: low enough for the flux to answer, and high enough to keep its ripple near 3 %. */
    private static final double RATE = 10;

    /** Above this share of the base frequency the back-EMF shows enough by itself. */
    private static final double HIGHEST_FREQUENCY = 0.25;

    private final double size;
    private final double step;
    private final double highestFrequency;

    /** The part of a wave that has passed. */
    private double phase;

    FluxProbe(InductionFoc settings, double period) {
        size = settings.probeCurrent();
        step = RATE * settings.machine().rotorRate() * period / (2 * Math.PI);
        highestFrequency = HIGHEST_FREQUENCY * settings.baseFrequency();
    }

    /** Advances a period, and returns the current. A wave that has begun is finished, so the current never jumps. */
    double step(boolean needed, double frequency) {
        if (phase > 0 || (needed && Math.abs(frequency) < highestFrequency)) {
            phase = phase + step < 1 ? phase + step : 0;
        }
        return size * (phase < 0.25 ? 4 * phase : phase < 0.75 ? 2 - 4 * phase : 4 * phase - 4);
    }
}
