package io.fluxrig.estimators.pmsm;

/**
 * A permanent-magnet synchronous machine, per phase of the star equivalent.
 *
 * @param polePairs pole pairs
 * @param rs stator resistance, Ω
 * @param ld inductance along the magnet, H
 * @param lq inductance across it, H; equal to {@code ld} for surface magnets
 * @param magnetFlux the magnet's peak flux linkage, Wb
 * @param inertia of the rotor and its load, kg·m²; zero if unknown
 * @param friction viscous friction, N·m·s
 */
public record PmsmMachine(
        int polePairs, double rs, double ld, double lq, double magnetFlux, double inertia, double friction) {

    public PmsmMachine {
        if (!(polePairs > 0 && rs > 0 && ld > 0 && lq > 0 && magnetFlux > 0 && inertia >= 0 && friction >= 0)) {
            throw new IllegalArgumentException("pole pairs, resistance, inductances and flux must be above zero");
        }
    }

    /** The torque of one ampere across the magnet, N·m/A. */
    public double torqueConstant() {
        return 1.5 * polePairs * magnetFlux;
    }

    /** ψf/Ld, A: the short-circuit current, which is of the order of the rated one. */
    double characteristicCurrent() {
        return magnetFlux / ld;
    }

    /** Ld/Rs, s. */
    double timeConstant() {
        return ld / rs;
    }
}
