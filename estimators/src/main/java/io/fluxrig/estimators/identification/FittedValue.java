package io.fluxrig.estimators.identification;

/**
 * One value of a machine, as a fit left it.
 *
 * @param name its key in {@code [machine]}, if it has one
 * @param unit its SI unit
 * @param value what the samples say if it is {@link #determined}; otherwise it comes from the starting values
 * @param uncertainty one standard deviation, as a share of the value; infinite if the samples say nothing
 */
public record FittedValue(String name, String unit, double value, double uncertainty) {
    /** A value less certain than this is not determined. */
    public static final double MOST_UNCERTAINTY = 0.1;

    /** True if the samples fix the value. */
    public boolean determined() {
        return uncertainty <= MOST_UNCERTAINTY && value > 0;
    }

    /** This, if it is determined; else the value given. */
    FittedValue or(double given) {
        return determined() ? this : unknown(name, unit, given);
    }

    /** This, with another error of this share besides. */
    FittedValue widened(double share) {
        return new FittedValue(name, unit, value, Math.hypot(uncertainty, share));
    }

    static FittedValue unknown(String name, String unit, double given) {
        return new FittedValue(name, unit, given, Double.POSITIVE_INFINITY);
    }
}
