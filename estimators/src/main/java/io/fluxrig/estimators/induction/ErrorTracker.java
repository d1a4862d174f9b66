package io.fluxrig.estimators.induction;

import static io.fluxrig.estimators.internal.Bounds.atLeast;
import static io.fluxrig.estimators.internal.Bounds.atMost;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.Drift;
import io.fluxrig.estimators.internal.InverterLoss;
import io.fluxrig.estimators.internal.SupplyTracker;
import java.util.Arrays;

/**
 * Follows the {@link BenchErrors} as the second stage of a two-stage Kalman filter. The first stage is the filter on
 * current and flux, which takes the errors as known. This stage sums its innovations over a short block, corrects the
 * errors from them, and moves the first stage's state to where it would be had it always known as much.
 *
 * <p>One filter on all the states would trust the model as far as the sensors' noise allows, and would take every small
 * thing that the model lacks for news of a parameter. Here a block is trusted only as far as a real machine follows it.
 */
final class ErrorTracker {
    /** A block ends when the flux has turned by 15°, which leaves the sixth harmonic of an inverter's loss in it. */
    private static final double BLOCK_ANGLE = Math.PI / 12;

    private static final double LONGEST_BLOCK_S = 0.005;

    /** A block's noise counts this many times, since innovations are not quite white. */
    private static final double NOISE_MARGIN = 3;

    /** The model is trusted to 0.1 % of the voltage for {@link #MISFIT_LASTS_S}. */
    private static final double VOLTAGE_DOUBT = 0.001;

    /** A misfit is taken to last this long, so the blocks within that time do not average it out. */
    private static final double MISFIT_LASTS_S = 0.02;

    private static final double MISFIT_MEMORY_S = 0.05;

    /** Within its knee, the loss is known only to about half its size. This is that share's square. */
    private static final double LOSS_SHAPE_DOUBT = 0.25;

    /** Without a speed sensor Rr shows only while the current along the flux is this share from what holds it. */
    private static final double LEAST_FLUX_CHANGE = 0.3;

    /** And only while the flux is known to this share, since that current is found from its angle. */
    private static final double ROUGH_FLUX = 0.15;

    /**
     * Without a speed sensor Rs and Lm wait until the loss is known to this many V. It may be several times the
     * winding's drop, and the slopes that they would follow meanwhile lead them astray.
     */
    private static final double ROUGH_LOSS = 1;

    /** They wait no longer than this, since the loss may stay uncertain for want of them. */
    private static final double LONGEST_WAIT_S = 1;

    /** A current beyond this is no measurement, and its square would overflow. */
    private static final double ABSURD_CURRENT = 1e100;

    final BenchErrors errors;

    /** What the machine gets less than the voltage that was read or commanded, over the period being predicted. */
    double voltageErrorRe;

    double voltageErrorIm;

    private final InductionModel model;
    private final SupplyTracker supply;
    private final Filter fast;
    private final ErrorFilter filter;
    private final ErrorSensitivity sensitivity;
    private final Excitation excitation;
    private final SteadySlopes steadySlopes;
    private final InverterLoss loss = new InverterLoss();
    private final double[] x;
    private final double period;
    private final double sensorDensity;
    private final double densityPerFluxSquared;

    /** What the errors' uncertainty adds to each state's variance. */
    private final double[] stateVariance;

    // The block's sums of the innovations and of their slopes, each over the innovation's standard deviation, and of
    // the flux.
    private final double[] slopesRe;
    private final double[] slopesIm;
    private double missRe;
    private double missIm;
    private double fluxRe;
    private double fluxIm;
    private int samples;
    private double angle;
    private boolean transientSeen;
    private boolean surgeSeen;
    private double meanMissSquared;
    private double learntS;
    private long changes;

    ErrorTracker(
            InductionMachine machine,
            InductionModel model,
            BenchErrors errors,
            Filter fast,
            SupplyTracker supply,
            DriveSensors sensors,
            double period) {
        this.model = model;
        this.errors = errors;
        this.supply = supply;
        this.period = period;
        this.fast = fast;
        x = fast.state();
        filter = new ErrorFilter(errors);
        double[] noise = model.noise.current;
        excitation = new Excitation(Math.min(0.25, period / machine.transientTime()), noise[0] + noise[2]);
        sensitivity = new ErrorSensitivity(machine, model, errors, fast, excitation, loss, period);
        steadySlopes = new SteadySlopes(errors);
        slopesRe = new double[BenchErrors.MOST];
        slopesIm = new double[BenchErrors.MOST];
        stateVariance = new double[x.length];
        double ohms = machine.rs() + machine.referredRotorResistance();
        sensorDensity = (sensors.voltageVariance() + ohms * ohms * noise[0]) * period;
        densityPerFluxSquared =
                InductionNoise.STATOR_FLUX_ERROR * InductionNoise.STATOR_FLUX_ERROR / machine.transientTime();
    }

    /** Goes back to a bench without errors. */
    void forget() {
        errors.forget();
        apply();
        excitation.clear();
        meanMissSquared = 0;
        distrust();
        seeded();
    }

    /** Keeps the errors' values, but only as first guesses. */
    void distrust() {
        filter.reset();
        learntS = 0;
        changes++;
    }

    /** Notes that the first stage has been given a new state. */
    void seeded() {
        sensitivity.clear();
        steadySlopes.clear();
        Arrays.fill(stateVariance, 0);
        beginBlock();
    }

    /** A count that rises whenever the errors or their variances change, which is about once a block. */
    long changes() {
        return changes;
    }

    double variance(int error) {
        return filter.variance(error);
    }

    /** What the errors' uncertainty adds to the variance of the flux's part or of a parameter in the first stage. */
    double stateVariance(int state) {
        return stateVariance[state];
    }

    /** For how long the errors have been corrected since they were last only guesses, s. */
    double learntS() {
        return learntS;
    }

    /** The stator's resistance, with what the inverter's loss looks like to the present current's fundamental. */
    double apparentResistance() {
        double size = Math.sqrt(supply.currentSquared() + errors.knee * errors.knee);
        return model.statorResistance(x) + (errors.loss < 0 ? 0 : 4 / Math.PI * errors.value[errors.loss] / size);
    }

    /**
     * Finds the voltage's error over the period that ends with this current, which may be NaN.
     *
     * @return the variance that remains in the voltage beyond its noise, V²
     */
    double beforePredict(double iRe, double iIm, double turning) {
        excitation.follow(x[0], x[1], x[2], x[3], turning);
        transientSeen |= !excitation.steady;
        sensitivity.beforePredict();
        if (errors.loss < 0) {
            voltageErrorRe = errors.offset(errors.voltageOffset, 0);
            voltageErrorIm = errors.offset(errors.voltageOffset, 1);
            return 0;
        }
        boolean measured = Math.abs(iRe) + Math.abs(iIm) < ABSURD_CURRENT;
        loss.over(x[0], x[1], measured ? iRe : x[0], measured ? iIm : x[1], errors.knee);
        double full = errors.value[errors.loss];
        voltageErrorRe = full * loss.re;
        voltageErrorIm = full * loss.im;
        return LOSS_SHAPE_DOUBT * loss.crossing * (full * full + filter.variance(errors.loss));
    }

    void afterPredict() {
        sensitivity.afterPredict();
        surgeSeen |= sensitivity.surges;
    }

    /**
     * Takes a correction's innovation and the variance of each of its parts.
     *
     * @param learn false while the first stage is too far from the truth to be linear in the errors
     */
    void afterCorrect(double innovationRe, double innovationIm, double variance, boolean learn) {
        double weight = 1 / Math.sqrt(variance);
        sensitivity.afterCorrect(weight);
        if (samples == 0) {
            // This is left to the sample after a block's last, so that no one step has to do all.
            for (int state = StateLayout.FLUX; state < x.length; state++) {
                boolean used = state < StateLayout.ELECTRICAL || state >= model.at.firstParameter;
                stateVariance[state] = used ? filter.variance(sensitivity.row(state)) : 0;
            }
        }
        missRe += weight * innovationRe;
        missIm += weight * innovationIm;
        fluxRe += x[2];
        fluxIm += x[3];
        samples++;
        angle += Math.abs(excitation.turning) * period;
        if (angle > BLOCK_ANGLE || samples * period > LONGEST_BLOCK_S) {
            sensitivity.takeSums(slopesRe, slopesIm);
            filter.predict(samples * period);
            if (learn) {
                learn();
            }
            beginBlock();
        }
    }

    private void beginBlock() {
        changes++;
        missRe = 0;
        missIm = 0;
        fluxRe = 0;
        fluxIm = 0;
        angle = 0;
        samples = 0;
        transientSeen = false;
        surgeSeen = false;
    }

    private void learn() {
        learntS += excitation.flows ? samples * period : 0;
        if (transientSeen) {
            steadySlopes.clear();
        }
        steadySlopes.smooth(slopesRe, slopesIm, fluxRe, fluxIm, samples, period);
        hold(errors.leakage, !surgeSeen);
        int acceleration = errors.acceleration;
        if (acceleration >= 0) {
            filter.reset(acceleration, errors.spread[acceleration] * errors.spread[acceleration]);
            boolean lossUnknown = errors.loss >= 0
                    && learntS < LONGEST_WAIT_S
                    && filter.variance(errors.loss) > ROUGH_LOSS * ROUGH_LOSS;
            hold(errors.stator, lossUnknown);
            hold(errors.magnetizing, lossUnknown);
            if (errors.rotor >= 0) {
                double surplus = model.rotorResistance(x) * excitation.re / model.rotorRate(x) - 1;
                filter.held[errors.rotor] = Math.abs(surplus) < LEAST_FLUX_CHANGE || !fluxRoughlyKnown();
            }
        }
        filter.correct(missRe, slopesRe, missIm, slopesIm, blockVariance());
        if (acceleration >= 0) {
            // It has done its work by taking up what it could explain. The first stage follows the speed by itself.
            filter.reset(acceleration, 0);
            filter.change[acceleration] = 0;
            errors.value[acceleration] = 0;
        }
        moveFirstStage();
        restrain(model.at.stator, errors.rough.rs());
        restrain(model.at.rotor, errors.rough.rr());
    }

    private void hold(int error, boolean held) {
        if (error >= 0) {
            filter.held[error] = held;
        }
    }

    private boolean fluxRoughlyKnown() {
        double variance = fast.covariance(2, 2) + fast.covariance(3, 3) + stateVariance[2] + stateVariance[3];
        return variance < ROUGH_FLUX * ROUGH_FLUX * (x[2] * x[2] + x[3] * x[3]);
    }

    /**
     * A resistance in the first stage takes up whatever the errors leave it. What is known of its temperature therefore
     * limits those errors too, and is counted whenever they would otherwise allow it more.
     */
    private void restrain(int state, double uncertainty) {
        double likely = Drift.LIKELY_RESISTANCE_ERROR * Drift.LIKELY_RESISTANCE_ERROR + uncertainty * uncertainty;
        if (state >= 0 && stateVariance[state] > likely) {
            filter.correct(1 - x[state], sensitivity.row(state), likely);
            stateVariance[state] = filter.variance(sensitivity.row(state));
            moveFirstStage();
        }
    }

    private void moveFirstStage() {
        for (int state = 0; state < x.length; state++) {
            x[state] += ErrorFilter.dot(sensitivity.row(state), filter.change);
        }
        if (errors.loss >= 0) {
            errors.moveKnee(supply.currentSquared());
        }
        apply();
    }

    /** The variance of a block's sum: its noise, what any real machine lacks of the model, and the misfit of late. */
    private double blockVariance() {
        double seconds = samples * period;
        // An innovation of unit variance stands for a white voltage of this density, V²·s.
        double density = sensorDensity + densityPerFluxSquared * (x[2] * x[2] + x[3] * x[3]);
        double lacking = VOLTAGE_DOUBT * VOLTAGE_DOUBT * supply.voltageSquared() * MISFIT_LASTS_S / density;
        double missSquared = (missRe * missRe + missIm * missIm) / (2 * samples);
        meanMissSquared += atMost(1, seconds / MISFIT_MEMORY_S) * (missSquared - meanMissSquared);
        double misfit = atLeast(meanMissSquared, missSquared) * atLeast(1, MISFIT_LASTS_S / seconds);
        return samples * (NOISE_MARGIN + lacking + misfit);
    }

    private void apply() {
        model.setErrors(
                errors.relative(errors.stator),
                errors.relative(errors.rotor),
                errors.relative(errors.magnetizing),
                errors.relative(errors.leakage),
                errors.relative(errors.speedGain));
    }
}
