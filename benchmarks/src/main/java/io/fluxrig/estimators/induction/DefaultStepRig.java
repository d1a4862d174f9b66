package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.Estimator;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.FilterKind;
import java.util.Arrays;
import java.util.Set;

/**
 * The whole estimator that a rig file gives by default, for benchmarks: the filter, the bench's slow errors, the
 * judgement of validity and every signal. It runs on {@link StepRig}'s samples of a warm machine with sensor offsets.
 */
public final class DefaultStepRig {
    private final StepRig source;
    private final BenchErrors errors;
    private final Estimator estimator;
    private final double[][] inputs;
    private final double[] estimates;
    private int next;

    /** Makes it with a speed sensor or without. */
    public DefaultStepRig(boolean sensorless) {
        Set<Unknown> unknowns = sensorless ? Set.of(Unknown.SPEED) : Set.of();
        source = new StepRig(sensorless ? 5 : 4, true, true);
        errors = new BenchErrors(Tracking.ALL, CircuitUncertainty.NONE, new StateLayout(unknowns), StepRig.SENSORS);
        estimator = InductionEstimator.of(
                StepRig.MACHINE,
                unknowns,
                Tracking.ALL,
                StepRig.SENSORS,
                StepRig.PERIOD,
                NoiseSettings.DERIVED,
                FilterKind.EKF);
        inputs = source.inputs();
        estimates = new double[estimator.estimates().size()];
    }

    /** Takes the next sample, and returns the flux's α part. */
    public double step() {
        estimator.step(inputs[next], estimates);
        next = next + 1 == inputs.length ? 0 : next + 1;
        return estimates[0];
    }

    /** Takes this many steps, and returns the flux in the filter's own terms. */
    public double[] fluxAfter(int steps) {
        for (int k = 0; k < steps; k++) {
            step();
        }
        double coupling = StepRig.MACHINE.coupling();
        return new double[] {coupling * estimates[0], coupling * estimates[1]};
    }

    /** How far a flux after whole periods of the mains is from the machine's, as a share of it. */
    public double error(double alpha, double beta) {
        double[] truth = source.trueFlux();
        return Math.hypot(alpha - truth[0], beta - truth[1]) / Math.hypot(truth[0], truth[1]);
    }

    /**
     * The states of one filter on the same model. The second stage's acceleration is left out: it only makes up for
     * that stage's blocks.
     */
    public int states() {
        return errors.acceleration < 0 ? 4 + errors.count : 5 + errors.acceleration;
    }

    /** The case for {@code eigen_step.cpp}, with each error's first spread and its wander. */
    public String describe() {
        int count = errors.acceleration < 0 ? errors.count : errors.acceleration;
        return source.describe(Arrays.copyOf(errors.spread, count), Arrays.copyOf(errors.wander, count));
    }
}
