package io.fluxrig.core.power;

import java.util.Arrays;

/** The means over one block of cycles, or over several blocks that follow one another. NaN stands for an unknown one. */
final class Means {
    /** In a steady stretch the frequency stays within this share. */
    private static final double STEADY_FREQUENCY = 0.01;

    /** The same for the rms values, and for the power as a share of the apparent power. */
    static final double STEADY_SIZE = 0.03;

    /** What is averaged. A square is the mean of the three phases' unless it names a phase. */
    enum Of {
        /** Negative for the order a, c, b. */
        HERTZ,
        IA_SQUARE,
        IB_SQUARE,
        IC_SQUARE,
        UA_SQUARE,
        UB_SQUARE,
        UC_SQUARE,
        LINE_SQUARE,
        I_FUNDAMENTAL_SQUARE,
        I_HARMONICS_SQUARE,
        I_FORWARD_SQUARE,
        I_BACKWARD_SQUARE,
        U_FUNDAMENTAL_SQUARE,
        U_HARMONICS_SQUARE,
        U_FORWARD_SQUARE,
        U_BACKWARD_SQUARE,
        POWER,
        BRIDGE_LOSS,
        FUNDAMENTAL_POWER,
        REACTIVE_POWER,
        SPEED,
        TORQUE,
        SHAFT_POWER,
        /** The shares of the time in which these held. */
        MISSING,
        CLIPPED,
        SHAFT_UNKNOWN,
        LOSS_UNKNOWN,
        NEUTRAL_CURRENT
    }

    /** The first sample, and the one after the last. */
    final long from;

    final long to;
    long cycles;
    int highestHarmonic;
    boolean steady = true;

    private final double[] values = new double[Of.values().length];
    private final double weight;

    /** Means that count as much as {@code weight} samples, all unknown so far. */
    Means(long from, long to, double weight) {
        this.from = from;
        this.to = to;
        this.weight = weight;
        Arrays.fill(values, Double.NaN);
    }

    double get(Of what) {
        return values[what.ordinal()];
    }

    void set(Of what, double value) {
        values[what.ordinal()] = value;
    }

    double current() {
        return Math.sqrt((get(Of.IA_SQUARE) + get(Of.IB_SQUARE) + get(Of.IC_SQUARE)) / 3);
    }

    double voltage() {
        return Math.sqrt((get(Of.UA_SQUARE) + get(Of.UB_SQUARE) + get(Of.UC_SQUARE)) / 3);
    }

    /** True if both are steady, and at one operating point. */
    boolean continuedBy(Means next) {
        return steady
                && next.steady
                && (cycles == 0) == (next.cycles == 0)
                && !differ(get(Of.HERTZ), next.get(Of.HERTZ), STEADY_FREQUENCY * Math.abs(get(Of.HERTZ)))
                && !differ(current(), next.current(), STEADY_SIZE * current())
                && !differ(voltage(), next.voltage(), STEADY_SIZE * voltage())
                && !differ(get(Of.POWER), next.get(Of.POWER), STEADY_SIZE * 3 * voltage() * current());
    }

    private static boolean differ(double one, double other, double allowed) {
        return Math.abs(one - other) > allowed;
    }

    /** The means over this stretch and the next. */
    Means followedBy(Means next) {
        Means both = new Means(from, next.to, weight + next.weight);
        Arrays.setAll(both.values, k -> (weight * values[k] + next.weight * next.values[k]) / both.weight);
        both.cycles = cycles + next.cycles;
        both.highestHarmonic = Math.min(highestHarmonic, next.highestHarmonic);
        both.steady = continuedBy(next);
        return both;
    }
}
