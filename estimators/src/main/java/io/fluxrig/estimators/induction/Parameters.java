package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.Drift;

/** The machine's parameters as they are now believed to be, whichever stage of the filter follows each. */
final class Parameters {
    /** Rs, Rr, 1/Lm and 1/σLs. */
    final Relative stator;

    final Relative rotor;
    final Relative magnetizing;
    final Relative leakage;

    private final Filter filter;
    private final ErrorTracker tracker;
    private final double[] x;

    Parameters(StateLayout at, Filter filter, ErrorTracker tracker) {
        this.filter = filter;
        this.tracker = tracker;
        x = filter.state();
        BenchErrors errors = tracker.errors;
        stator = resistance(at.stator, errors.stator, Drift.HIGHEST_RESISTANCE, errors.rough.rs());
        rotor = resistance(at.rotor, errors.rotor, BenchErrors.HIGHEST_ROTOR_RESISTANCE, errors.rough.rr());
        magnetizing = new Relative(
                at.magnetizing, errors.magnetizing, InductionSeed.LOWEST_PARAMETER, InductionSeed.HIGHEST_PARAMETER);
        leakage = new Relative(-1, errors.leakage, InductionSeed.LOWEST_PARAMETER, InductionSeed.HIGHEST_PARAMETER);
    }

    private Relative resistance(int state, int error, double highest, double uncertainty) {
        double room = BenchErrors.room(uncertainty);
        return new Relative(state, error, Drift.LOWEST_RESISTANCE / room, highest * room);
    }

    /** One parameter over the machine's. It is a state of the first stage, or an error of the second, or else 1. */
    final class Relative {
        private final int state;
        private final int error;
        private final double lowest;
        private final double highest;

        private Relative(int state, int error, double lowest, double highest) {
            this.state = state;
            this.error = error;
            this.lowest = lowest;
            this.highest = highest;
        }

        boolean followed() {
            return state >= 0 || error >= 0;
        }

        double value() {
            return state >= 0 ? x[state] : tracker.errors.relative(error);
        }

        double variance() {
            if (state >= 0) {
                return filter.covariance(state, state) + tracker.stateVariance(state);
            }
            return error >= 0 ? tracker.variance(error) : Double.POSITIVE_INFINITY;
        }

        /** True if it is known within 5 %. */
        boolean known() {
            double limit = Drift.VALID_ERROR * value();
            return variance() < limit * limit;
        }

        /** True if it is known, and one that the machine can have. */
        boolean valid() {
            return plausible() && known();
        }

        /** True if the measurements ask for a resistance that no temperature explains. */
        boolean beyondTemperature() {
            return !plausible() && (error >= 0 || known());
        }

        private boolean plausible() {
            return value() > lowest && value() < highest && !tracker.errors.pinned(error);
        }
    }
}
