package io.fluxrig.estimators.internal;

/**
 * Limits for the loop's hot paths. {@link Math#max} takes six dependent instructions to order zeros and NaNs, where these
 * take one branch that is nearly always predicted. A NaN value stays NaN.
 */
public final class Bounds {
    private Bounds() {}

    public static double atLeast(double lowest, double value) {
        return value < lowest ? lowest : value;
    }

    public static double atMost(double highest, double value) {
        return value > highest ? highest : value;
    }
}
