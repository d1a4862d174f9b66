package io.fluxrig.estimators.induction;

/**
 * An induction machine's T-circuit, per phase of the star equivalent.
 *
 * @param polePairs pole pairs
 * @param rs stator resistance, Ω
 * @param rr rotor resistance, Ω
 * @param ls stator inductance, H
 * @param lr rotor inductance, H
 * @param lm magnetizing inductance, H
 * @param inertia of the rotor and its load, kg·m²; zero if unknown
 * @param friction viscous friction, N·m·s
 */
public record InductionMachine(
        int polePairs, double rs, double rr, double ls, double lr, double lm, double inertia, double friction) {

    public InductionMachine {
        if (!(polePairs > 0 && rs > 0 && rr > 0 && ls > 0 && lr > 0 && lm > 0 && inertia >= 0 && friction >= 0)) {
            throw new IllegalArgumentException("pole pairs, resistances and inductances must be above zero");
        }
        if (lm * lm >= ls * lr) {
            throw new IllegalArgumentException("a machine has leakage: lm² must be below ls·lr");
        }
    }

    /** σLs, H. */
    double leakage() {
        return ls - lm * lm / lr;
    }

    /** Lm/Lr, which takes the T-circuit's rotor flux to the inverse-Γ circuit's. */
    double coupling() {
        return lm / lr;
    }

    /** The inverse-Γ circuit's rotor resistance Rr·(Lm/Lr)², Ω. */
    double referredRotorResistance() {
        return rr * coupling() * coupling();
    }

    /** σTr, s: how fast torque follows slip. Its reciprocal is the pull-out slip. */
    double transientTime() {
        return leakage() / ls * lr / rr;
    }
}
