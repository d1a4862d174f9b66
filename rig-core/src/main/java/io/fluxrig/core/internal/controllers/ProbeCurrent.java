package io.fluxrig.core.internal.controllers;

/**
 * The d current with which a {@link FocController} keeps a slow rotor visible. An idle machine gets a steady one, which
 * lifts its current out of the range where the inverter's loss is unknown. A rotor that seems to have stopped gets a
 * square wave: with a steady current, a jammed rotor and a slightly wrong resistance give the voltage of a turning one.
 */
final class ProbeCurrent {
    /** The square wave's period, s: long beside a current loop's response, and short beside the time to a stall. */
    private static final double WAVE_PERIOD = 0.04;

    /** Its edges are this many times as steep as a triangle's. */
    private static final double STEEPNESS = 8;

    /** It goes on for this long after the rotor seems to turn again, s. No longer, since it makes the speed ripple. */
    private static final double LINGER = 3 * WAVE_PERIOD;

    /** A jam drives the current up, so the wave also runs above this share of the limit. */
    private static final double STRAINING = 0.8;

    private final FocControl settings;
    private final double period;

    /** From −1 to 1 over the wave's period. */
    private double phase;

    private double waveTimeLeft;

    ProbeCurrent(FocControl settings, double period) {
        this.settings = settings;
        this.period = period;
    }

    /** Advances a period, and returns the d current: in full up to the start speed, and gone at twice that. */
    double step(double speed, double reference, double current) {
        phase += 2 * period / WAVE_PERIOD - (phase > 1 ? 2 : 0);
        boolean stopped = Math.abs(speed) < settings.lowestSpeed() / 2 && Math.abs(reference) >= settings.lowestSpeed();
        boolean straining = Math.abs(current) > STRAINING * settings.currentLimit();
        waveTimeLeft = stopped || straining ? LINGER : waveTimeLeft - period;
        double size = settings.probeCurrent();
        double share = Math.min(1, 2 - Math.abs(speed) / settings.startSpeed());
        if (share <= 0 || size == 0) {
            return 0;
        } else if (waveTimeLeft > 0) {
            return share * size * Math.max(-1, Math.min(1, STEEPNESS * (2 * Math.abs(phase) - 1)));
        }
        return -share * Math.sqrt(Math.max(0, size * size - current * current));
    }
}
