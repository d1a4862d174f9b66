package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.filter.FilterKind;
import io.fluxrig.estimators.filter.FilterType;
import io.fluxrig.estimators.internal.Clarke;
import io.fluxrig.estimators.internal.DelayLine;
import io.fluxrig.estimators.internal.Drift;
import io.fluxrig.estimators.internal.SupervisedEstimator;
import io.fluxrig.estimators.internal.SupplyTracker;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/**
 * Estimates an induction machine's rotor flux, and any {@link Unknown}s, from its phase currents and voltages. With no
 * unknowns it is the linear Kalman filter. Around the filter it handles starting, gaps, wild samples and divergence,
 * and judges whether the result can be trusted.
 */
public final class InductionEstimator extends SupervisedEstimator {
    /** The state is checked once a window, which lasts one transient time σTr. A false lock this long restarts the filter. */
    private static final int FALSE_LOCK_WINDOWS = 3;

    /** A misfit this long restarts it too. */
    private static final int MISMATCH_WINDOWS = 20;

    /** That time doubles with each restart that does not help, up to this. */
    private static final int MOST_MISMATCH_WINDOWS = 64 * MISMATCH_WINDOWS;

    private static final int SPEED_INPUT = Clarke.TERMINALS.size();

    private final DriveSensors sensors;
    private final StateLayout at;
    private final InductionModel model;
    private final Filter filter;
    private final SupplyTracker supply;
    private final InductionSeed seed;
    private final InductionReadout readout;
    private final BenchErrors errors;
    private final boolean tracks;

    /** True if the speed rests on a rough rotor resistance, so that its uncertainty is a signal too. */
    private final boolean doubtsSpeed;

    private final double perPolePair;
    private final ErrorTracker tracker;
    private final Terminals terminals;
    private final ParameterReport report;
    private final InductionValidity validity;
    private final DelayLine speeds;
    private final double[] x;
    private final double[] measurement;
    private final double leakage;
    private final double perPeriod;

    private boolean seedDue;

    /** True if the machine already carried a current when the filter was last seeded. */
    private boolean flying;

    private double iRe;
    private double iIm;
    private double currentSum;
    private double speed;
    private int samplesUntilCheck;
    private int falseLockWindows;
    private int mismatchWindows;
    private int misfitWindows;
    private int restartAfterWindows;

    /**
     * Makes the estimator on the tuned extended Kalman filter, following none of the bench's slow errors.
     *
     * @param period the time between samples, s
     * @param overrides entries of Q and R to use in place of the derived ones
     */
    public InductionEstimator(
            InductionMachine machine,
            Set<Unknown> unknowns,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides) {
        this(
                machine,
                CircuitUncertainty.NONE,
                unknowns,
                Tracking.NONE,
                sensors,
                period,
                overrides,
                InductionKernel::of);
    }

    /** Makes the estimator on a filter of this kind, following none of the bench's slow errors. */
    public static InductionEstimator of(
            InductionMachine machine,
            Set<Unknown> unknowns,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterKind kind) {
        return of(machine, unknowns, Tracking.NONE, sensors, period, overrides, kind);
    }

    /** Makes the estimator that a rig file gives, which by default has {@link Tracking#ALL}. */
    public static InductionEstimator of(
            InductionMachine machine,
            Set<Unknown> unknowns,
            Tracking tracking,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterType kind) {
        return of(machine, CircuitUncertainty.NONE, unknowns, tracking, sensors, period, overrides, kind);
    }

    /** The same for a machine whose values are rough. Allowing for that takes the tracking of both resistances. */
    public static InductionEstimator of(
            InductionMachine machine,
            CircuitUncertainty rough,
            Set<Unknown> unknowns,
            Tracking tracking,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterType kind) {
        if (rough.any() && !(tracking.resistance() && tracking.rotorTimeConstant())) {
            throw new IllegalArgumentException("a rough circuit needs both resistances tracked");
        }
        // The kernel is the extended filter, written out for this model. Any other type makes its own.
        Function<InductionModel, Filter> filters = kind == FilterKind.EKF ? InductionKernel::of : kind::create;
        return new InductionEstimator(machine, rough, unknowns, tracking, sensors, period, overrides, filters);
    }

    InductionEstimator(
            InductionMachine machine,
            CircuitUncertainty rough,
            Set<Unknown> unknowns,
            Tracking tracking,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            Function<InductionModel, Filter> filters) {
        super(new StateLayout(unknowns).filtersSpeed() ? 3 : 2, (int)
                Math.max(4, Math.ceil(machine.transientTime() / period)));
        if (!(period > 0)) {
            throw new IllegalArgumentException("the period must be above zero: " + period);
        }
        if (unknowns.contains(Unknown.LOAD_TORQUE) && machine.inertia() == 0) {
            throw new IllegalArgumentException("estimating load_torque needs the machine's inertia");
        }
        this.sensors = sensors;
        at = new StateLayout(unknowns);
        errors = new BenchErrors(tracking, rough, at, sensors);
        doubtsSpeed = rough.any() && at.sensorless;
        perPolePair = 1.0 / machine.polePairs();
        tracks = errors.count > 0;
        model = new InductionModel(
                machine, at, new InductionNoise(machine, at, tracks, sensors, period, overrides), period);
        filter = filters.apply(model);
        supply = new SupplyTracker(period, machine.transientTime(), sensors.voltageVariance());
        seed = new InductionSeed(machine, model, filter, supply, period);
        readout = new InductionReadout(machine, model, sensors.filter());
        tracker = new ErrorTracker(machine, model, errors, filter, supply, sensors, period);
        terminals = new Terminals(machine, supply, model.noise.current[0] + model.noise.current[2], window);
        Parameters parameters = new Parameters(at, filter, tracker);
        report = new ParameterReport(machine, tracking, model, filter.state(), parameters, tracker, readout, period);
        validity = new InductionValidity(machine, at, filter, tracker, parameters, terminals, innovations, period);
        speeds = new DelayLine(1 + 2 * sensors.filter().delay() / period);
        x = filter.state();
        measurement = new double[model.measurements()];
        leakage = machine.leakage();
        perPeriod = 1 / period;
        restart();
        fixSizes();
    }

    @Override
    public List<Quantity> inputs() {
        List<Quantity> all = new ArrayList<>(Clarke.TERMINALS);
        if (!at.sensorless) {
            all.add(Unknown.SPEED.quantity());
        }
        return List.copyOf(all);
    }

    @Override
    public List<Quantity> estimates() {
        List<Quantity> all = new ArrayList<>(readout.quantities);
        all.addAll(report.quantities);
        if (tracks) {
            all.add(Drift.FLUX_UNCERTAINTY);
        }
        if (doubtsSpeed) {
            all.add(new Quantity("speed_uncertainty", "rad/s"));
        }
        return List.copyOf(all);
    }

    @Override
    protected void forget() {
        restartAfterWindows = MISMATCH_WINDOWS;
        speed = 0;
        misfitWindows = 0;
        supply.clear();
        speeds.clear();
        readout.clear();
        report.clear();
        validity.clear();
        tracker.forget();
        Arrays.fill(x, 0);
        seed.forgetParameters();
        seed.fromSample(0, 0, 0);
    }

    @Override
    protected boolean read(double[] inputs) {
        iRe = Clarke.alpha(inputs, Clarke.CURRENTS) - errors.offset(errors.currentOffset, 0);
        iIm = Clarke.beta(inputs, Clarke.CURRENTS) - errors.offset(errors.currentOffset, 1);
        double uRe = Clarke.alpha(inputs, Clarke.VOLTAGES);
        currentSum = inputs[Clarke.CURRENTS] + inputs[Clarke.CURRENTS + 1] + inputs[Clarke.CURRENTS + 2];
        supply.update(uRe, Clarke.beta(inputs, Clarke.VOLTAGES), iRe, iIm);
        boolean hasSpeed = !at.sensorless && !Double.isNaN(inputs[SPEED_INPUT]);
        if (hasSpeed) {
            speed = inputs[SPEED_INPUT];
        }
        return !Double.isNaN(iRe) && !Double.isNaN(uRe) && (at.sensorless || hasSpeed);
    }

    @Override
    protected void track(boolean complete) {
        predict();
        if (!Double.isNaN(iRe)) {
            correct();
        }
    }

    @Override
    protected double write(double[] estimates) {
        double sum =
                readout.write(x, speed, estimates) + report.write(estimates, readout.outputs, !validity.recovering());
        validity.follow(readout.turning);
        if (tracks) {
            estimates[readout.outputs + report.outputs] = validity.fluxUncertainty();
            sum += estimates[readout.outputs + report.outputs];
        }
        if (doubtsSpeed) {
            estimates[readout.outputs + report.outputs + 1] = validity.speedUncertainty(readout.slip * perPolePair);
        }
        return sum;
    }

    @Override
    protected void start() {
        errors.expectCurrentOffset(currentSum);
        tracker.distrust();
        speeds.push(speed);
        seed.fromSample(iRe, iIm, speed);
        seedDue = at.sensorless && seed.flows(iRe * iRe + iIm * iIm);
        settle(unsettled());
    }

    private void settle(Doubt why) {
        settle(why, 2 * window);
        tracker.seeded();
        flying = seed.flows(iRe * iRe + iIm * iIm);
        samplesUntilCheck = window;
        falseLockWindows = 0;
        mismatchWindows = 0;
    }

    private void predict() {
        double unsure = supply.gapVariance;
        if (tracks) {
            unsure += tracker.beforePredict(iRe, iIm, readout.turning);
        }
        double fromRe = supply.previousRe - tracker.voltageErrorRe;
        double fromIm = supply.previousIm - tracker.voltageErrorIm;
        if (sensors.voltageHeld()) {
            model.step.setVoltage(fromRe, fromIm, fromRe, fromIm, 0);
        } else {
            model.step.setVoltage(
                    fromRe,
                    fromIm,
                    supply.voltageRe - tracker.voltageErrorRe,
                    supply.voltageIm - tracker.voltageErrorIm,
                    supply.bulge);
            unsure += supply.jumpVariance;
        }
        if (!at.sensorless) {
            // The filtered currents and voltages show the machine as it was a group delay ago; so must the speed.
            speeds.push(speed);
            double lag = (readout.groupDelay() - sensors.speedDelay()) * perPeriod;
            if (at.speed < 0) {
                model.setSpeed(speeds.ago(lag + 0.5));
            } else {
                measurement[2] = speeds.ago(lag);
            }
        }
        // ψs = ψ + σLs·i
        double statorRe = x[2] + leakage * x[0];
        double statorIm = x[3] + leakage * x[1];
        model.noise.follow(statorRe * statorRe + statorIm * statorIm, unsure);
        filter.predict();
        if (tracks) {
            tracker.afterPredict();
        }
    }

    private void correct() {
        double[] r = model.noise.current;
        double missRe = iRe - x[0];
        double missIm = iIm - x[1];
        double miss = missRe * missRe + missIm * missIm;
        double variance = filter.covariance(0, 0) + filter.covariance(1, 1) + r[0] + r[2];
        if (innovations.wild(miss, variance)) {
            return;
        }
        measurement[0] = iRe;
        measurement[1] = iIm;
        filter.correct(measurement);
        if (tracks) {
            tracker.afterCorrect(missRe, missIm, variance / 2, !seedDue && (settlingSamples() == 0 || !flying));
        }
        seed.bound();
        terminals.add(iRe, iIm);
        double harmless = HARMLESS_MISS_SQUARED * (x[0] * x[0] + x[1] * x[1]);
        innovations.add(filter.innovationSquare(), filter.innovationDeterminant(), r[0] + r[2], harmless);
    }

    @Override
    protected void supervise(boolean complete) {
        if (complete) {
            validity.count();
            if (--samplesUntilCheck <= 0) {
                samplesUntilCheck = window;
                validity.examine(at.sensorless ? Double.NaN : speed);
                reviewErrors();
                reviewState();
            }
        }
    }

    /** What was learnt of the errors from data that fitted no such machine must not hold them there afterwards. */
    private void reviewErrors() {
        boolean misfit = validity.misled();
        if (misfitWindows >= (misfit ? MISMATCH_WINDOWS : FALSE_LOCK_WINDOWS)) {
            tracker.distrust();
            misfitWindows = 0;
        }
        misfitWindows = misfit ? misfitWindows + 1 : 0;
    }

    /** Seeds the filter again if it is in a state that it would not leave by itself. */
    private void reviewState() {
        boolean mismatch = validity.mismatch();

        // Parameters forget slowly, so what they learnt from data that fitted no machine must be thrown away.
        boolean misled = mismatchWindows > 0 && !mismatch && at.firstParameter < at.states;
        falseLockWindows = at.sensorless && seed.falseLock(tracker.apparentResistance()) ? falseLockWindows + 1 : 0;
        // The linear filter has no wrong state to stay in, so starting it again would gain nothing.
        mismatchWindows = mismatch && at.states > StateLayout.ELECTRICAL ? mismatchWindows + 1 : 0;
        if (seedDue || misled || falseLockWindows >= FALSE_LOCK_WINDOWS || mismatchWindows >= restartAfterWindows) {
            // If a fresh start does not help, the model is wrong and not the state: try ever less often.
            restartAfterWindows = mismatchWindows >= restartAfterWindows
                    ? Math.min(2 * restartAfterWindows, MOST_MISMATCH_WINDOWS)
                    : restartAfterWindows;
            seed.forgetParameters();
            if (mismatch || misled) {
                tracker.forget();
            } else {
                tracker.distrust();
            }
            if (at.sensorless) {
                seed.fromSupply(iRe, iIm, tracker.apparentResistance());
            } else {
                seed.fromSample(iRe, iIm, speed);
            }
            settle(seedDue ? unsettled() : mismatch || misled ? validity.cause() : Doubt.DIVERGED);
            seedDue = false;
        } else if (at.sensorless
                && !supply.fed()
                && !seed.flows(supply.currentSquared())
                && !seed.flows(iRe * iRe + iIm * iIm)) {
            // An idle machine shows nothing of its speed, whose variance would otherwise grow without end.
            seed.keepParameters();
            seed.fromSample(iRe, iIm, 0);
            tracker.seeded();
        }
    }

    @Override
    protected Doubt judge() {
        if (settlingSamples() > 0) {
            return unsettled();
        } else if (validity.recovering()) {
            return validity.cause();
        } else if (!validity.fluxKnown() && errors.rough.any() && seed.flows(supply.currentSquared())) {
            return Doubt.ROUGH_CIRCUIT;
        } else if (!validity.fluxKnown()) {
            return at.sensorless && seed.flows(supply.currentSquared()) ? Doubt.UNOBSERVABLE : Doubt.NO_FLUX;
        }
        return falseLockWindows > 1 ? Doubt.DIVERGED : validity.learning() ? Doubt.STARTING : Doubt.NONE;
    }

    @Override
    public void lookAhead(double seconds, double[] estimates) {
        readout.lookAhead(seconds, estimates);
    }

    @Override
    public double fundamental() {
        return supply.frequency();
    }

    @Override
    public NoiseSettings noise() {
        return model.noise.settings();
    }

    Filter filter() {
        return filter;
    }
}
