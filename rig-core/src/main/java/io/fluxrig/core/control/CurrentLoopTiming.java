package io.fluxrig.core.control;

/**
 * What decides how late a link may be for a controller's closed current loop. A live run on a real board is refused if
 * the stated delay is beyond {@link #longestDelayS}, and trips if the measured one is.
 *
 * @param delayS what the loop is laid out for: from a sample to the middle of the time in which its voltage acts, s
 * @param bandwidth the loop's, rad/s
 * @param topFrequency the highest electrical frequency that may be asked for, rad/s
 */
public record CurrentLoopTiming(double delayS, double bandwidth, double topFrequency) {
    /** The phase that a delay may take at the loop's crossover, rad. It leaves a phase margin of 45°. */
    public static final double MOST_PHASE_LAG = Math.PI / 4;

    /** How far the field may turn before a voltage answers, rad. Beyond it the decoupling of the axes excites them. */
    public static final double MOST_TURN = 0.5;

    /** The longest lasting delay that leaves the loop its phase margin, s. */
    public double stableDelayS() {
        return MOST_PHASE_LAG / bandwidth;
    }

    /** The time in which the field turns by {@link #MOST_TURN} at the top speed, s. No single output may be later. */
    public double turnTimeS() {
        return MOST_TURN / topFrequency;
    }

    /** The longest lasting delay that the loop bears, s. */
    public double longestDelayS() {
        return Math.min(stableDelayS(), turnTimeS());
    }
}
