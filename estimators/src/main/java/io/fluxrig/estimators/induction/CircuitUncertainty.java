package io.fluxrig.estimators.induction;

/**
 * How rough an {@link InductionMachine}'s values are, as when they come from a nameplate. Each is one standard deviation,
 * as a share of the value. It is in addition to what temperature and saturation do to any machine.
 *
 * @param rs of the stator's resistance
 * @param rr of the rotor's
 * @param lm of the magnetizing inductance
 * @param leakage of σLs
 */
public record CircuitUncertainty(double rs, double rr, double lm, double leakage) {
    /** For values that were measured well. */
    public static final CircuitUncertainty NONE = new CircuitUncertainty(0, 0, 0, 0);

    public CircuitUncertainty {
        if (!(rs >= 0 && rr >= 0 && lm >= 0 && leakage >= 0 && rs + rr + lm + leakage <= 4)) {
            throw new IllegalArgumentException("an uncertainty is a share from 0 to 1");
        }
    }

    /** True unless all are zero. */
    public boolean any() {
        return rs + rr + lm + leakage > 0;
    }
}
