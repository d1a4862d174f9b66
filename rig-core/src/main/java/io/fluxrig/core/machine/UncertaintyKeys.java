package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.estimators.induction.CircuitUncertainty;

/** The key {@code machine.uncertainty} of an induction machine: one share for all values, or a table of them. */
final class UncertaintyKeys {
    private UncertaintyKeys() {}

    /**
     * Reads it, and warns of a circuit that is rough.
     *
     * @param allowedFor false if the estimator would take the values as exact
     */
    static CircuitUncertainty read(Section machine, boolean allowedFor) {
        // The defaults from a plate stand in the table, which the file itself need not have.
        if (!machine.has("uncertainty") && !machine.table("uncertainty").has("rs")) {
            return CircuitUncertainty.NONE;
        }
        CircuitUncertainty rough = new CircuitUncertainty(
                share(machine, "rs"), share(machine, "rr"), share(machine, "lm"), share(machine, "leakage"));
        if (rough.any() && !allowedFor) {
            machine.error(
                    "uncertainty",
                    "the circuit is rough, and only the kf, ekf and ukf with track_resistance and track_rotor_time_constant"
                            + " allow for that. Run rig identify with one of them first, or set this to 0 to take it as exact");
        } else if (rough.any()) {
            machine.problems()
                    .warn(
                            machine.place("uncertainty"),
                            "the circuit is rough: rs " + percent(rough.rs()) + ", rr " + percent(rough.rr()) + ", lm "
                                    + percent(rough.lm()) + ", leakage " + percent(rough.leakage())
                                    + ". The estimator allows for that, and rig identify finds better values");
        }
        return rough;
    }

    private static double share(Section machine, String key) {
        Range range = Range.between(0, 1);
        double share = machine.has("uncertainty") && !machine.isTable("uncertainty")
                ? machine.number("uncertainty", Dimension.NONE, range)
                : machine.table("uncertainty").number(key, Dimension.NONE, range, 0);
        return Double.isNaN(share) ? 0 : share;
    }

    private static String percent(double share) {
        return "±" + Math.round(100 * share) + " %";
    }
}
