package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.Estimator;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.filter.FilterKind;
import io.fluxrig.estimators.internal.Clarke;
import io.fluxrig.estimators.internal.DelayLine;
import io.fluxrig.estimators.internal.Innovations;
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
public final class InductionEstimator implements Estimator {
    /** The supervisor looks once per transient time σTr; these count its looks. */
    private static final int LOOKS_AT_FALSE_LOCK = 3;

    private static final int LOOKS_AT_MISMATCH = 20;

    private final InductionMachine machine;
    private final DriveSensors sensors;
    private final StateLayout at;
    private final InductionModel model;
    private final Filter filter;
    private final SupplyTracker supply;
    private final InductionSeed seed;
    private final InductionReadout readout;
    private final DelayLine speeds;
    private final Innovations innovations;
    private final double[] x;
    private final double[] measurement;
    private final double leakage;
    private final double perPeriod;
    private final int window;

    private boolean started;
    private boolean seedDue;
    private double speed;
    private int settling;
    private int untilLook;
    private int falseLooks;
    private int mismatchLooks;
    private int patience;
    private Doubt unsettled = Doubt.STARTING;
    private Doubt doubt = Doubt.STARTING;

    /**
     * Makes the estimator on the tuned extended Kalman filter.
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
        this(machine, unknowns, sensors, period, overrides, InductionKernel::of);
    }

    /** Makes the estimator on a filter of this kind. */
    public static InductionEstimator of(
            InductionMachine machine,
            Set<Unknown> unknowns,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterKind kind) {
        Function<InductionModel, Filter> filters = kind == FilterKind.EKF ? InductionKernel::of : kind::create;
        return new InductionEstimator(machine, unknowns, sensors, period, overrides, filters);
    }

    InductionEstimator(
            InductionMachine machine,
            Set<Unknown> unknowns,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            Function<InductionModel, Filter> filters) {
        if (!(period > 0)) {
            throw new IllegalArgumentException("the period must be above zero: " + period);
        }
        if (unknowns.contains(Unknown.LOAD_TORQUE) && machine.inertia() == 0) {
            throw new IllegalArgumentException("estimating load_torque needs the machine's inertia");
        }
        this.machine = machine;
        this.sensors = sensors;
        at = new StateLayout(unknowns);
        model = new InductionModel(machine, at, new InductionNoise(machine, at, sensors, period, overrides), period);
        filter = filters.apply(model);
        supply = new SupplyTracker(period, machine.transientTime(), sensors.voltageVariance());
        seed = new InductionSeed(machine, model, filter, supply, period);
        readout = new InductionReadout(machine, unknowns, model, seed, sensors.filter(), period);
        speeds = new DelayLine(1 + 2 * sensors.filter().delay() / period);
        x = filter.state();
        measurement = new double[model.measurements()];
        leakage = machine.leakage();
        perPeriod = 1 / period;
        window = (int) Math.max(4, Math.ceil(machine.transientTime() / period));
        innovations = new Innovations(measurement.length, window);
        restart();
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
        return readout.quantities;
    }

    @Override
    public void restart() {
        started = false;
        patience = LOOKS_AT_MISMATCH;
        innovations.clear();
        speed = 0;
        unsettled = Doubt.STARTING;
        doubt = Doubt.STARTING;
        supply.clear();
        speeds.clear();
        readout.clear();
        Arrays.fill(x, 0);
        seed.forgetParameters();
    }

    @Override
    public void step(double[] inputs, double[] estimates) {
        double iRe = Clarke.alpha(inputs, Clarke.CURRENTS);
        double iIm = Clarke.beta(inputs, Clarke.CURRENTS);
        double uRe = Clarke.alpha(inputs, Clarke.VOLTAGES);
        double uIm = Clarke.beta(inputs, Clarke.VOLTAGES);
        boolean hasCurrent = !Double.isNaN(iRe);
        boolean complete = hasCurrent && !Double.isNaN(uRe) && (at.sensorless || !Double.isNaN(inputs[6]));
        supply.update(uRe, uIm, iRe, iIm);
        if (!at.sensorless && !Double.isNaN(inputs[6])) {
            speed = inputs[6];
        }
        if (started) {
            innovations.begin(complete);
            predict();
            if (hasCurrent) {
                correct(iRe, iIm);
            }

            if (complete) {
                supervise(iRe, iIm);
            }
        } else if (complete) {
            start(iRe, iIm);
        }
        double sum = readout.write(x, speed, estimates);
        if (Double.isFinite(sum) && !innovations.failed()) {
            doubt = judge();
        } else {
            restart();
            readout.write(x, speed, estimates);
            unsettled = Doubt.DIVERGED;
            doubt = Doubt.DIVERGED;
        }
    }

    private void start(double iRe, double iIm) {
        started = true;
        speeds.push(speed);
        seed.fromSample(iRe, iIm, speed);
        seedDue = at.sensorless && seed.flows(iRe * iRe + iIm * iIm);
        settle(unsettled);
    }

    private void settle(Doubt why) {
        unsettled = why;
        settling = 2 * window;
        untilLook = window;
        falseLooks = 0;
        mismatchLooks = 0;
        innovations.forgive();
    }

    private void predict() {
        double unsure = supply.gapVariance;
        if (sensors.voltageHeld()) {
            model.step.setVoltage(supply.previousRe, supply.previousIm, supply.previousRe, supply.previousIm, 0);
        } else {
            model.step.setVoltage(
                    supply.previousRe, supply.previousIm, supply.voltageRe, supply.voltageIm, supply.bulge);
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
    }

    private void correct(double iRe, double iIm) {
        double[] r = model.noise.current;
        double miss = (iRe - x[0]) * (iRe - x[0]) + (iIm - x[1]) * (iIm - x[1]);
        if (innovations.wild(miss, filter.covariance(0, 0) + filter.covariance(1, 1) + r[0] + r[2])) {
            return;
        }
        measurement[0] = iRe;
        measurement[1] = iIm;
        filter.correct(measurement);
        seed.bound();
        // An error below 1 % of the current is no reason for doubt.
        double harmless = 1e-4 * (x[0] * x[0] + x[1] * x[1]);
        innovations.add(filter.innovationSquare(), filter.innovationDeterminant(), r[0] + r[2], harmless);
    }

    private void supervise(double iRe, double iIm) {
        if (settling > 0) {
            settling--;
        }
        if (--untilLook > 0) {
            return;
        }
        untilLook = window;
        boolean mismatch = innovations.mismatch();

        // Parameters forget slowly, so what they learnt from data that fitted no machine must be thrown away.
        boolean misled = mismatchLooks > 0 && !mismatch && at.firstParameter < at.states;
        falseLooks = at.sensorless && seed.falseLock() ? falseLooks + 1 : 0;
        // The linear filter has no wrong state to stay in, so starting it again would gain nothing.
        mismatchLooks = mismatch && at.states > StateLayout.ELECTRICAL ? mismatchLooks + 1 : 0;
        if (seedDue || misled || falseLooks >= LOOKS_AT_FALSE_LOCK || mismatchLooks >= patience) {
            // If a fresh start does not help, the model is wrong and not the state: try ever less often.
            patience = mismatchLooks >= patience ? Math.min(2 * patience, 64 * LOOKS_AT_MISMATCH) : patience;
            seed.forgetParameters();
            if (at.sensorless) {
                seed.fromSupply(iRe, iIm);
            } else {
                seed.fromSample(iRe, iIm, speed);
            }
            settle(seedDue ? unsettled : mismatch || misled ? Doubt.MODEL_MISMATCH : Doubt.DIVERGED);
            seedDue = false;
        } else if (at.sensorless
                && !supply.fed()
                && !seed.flows(supply.currentSquared())
                && !seed.flows(iRe * iRe + iIm * iIm)) {
            // An idle machine shows nothing of its speed, whose variance would otherwise grow without end.
            seed.keepParameters();
            seed.fromSample(iRe, iIm, 0);
        }
    }

    private Doubt judge() {
        if (!started) {
            return unsettled == Doubt.DIVERGED ? unsettled : Doubt.NO_MEASUREMENT;
        } else if (innovations.blind()) {
            return Doubt.NO_MEASUREMENT;
        } else if (settling > 0) {
            return unsettled;
        } else if (innovations.mismatch()) {
            return Doubt.MODEL_MISMATCH;
        }
        double fluxSquared = x[2] * x[2] + x[3] * x[3];
        if (!(filter.covariance(2, 2) + filter.covariance(3, 3) < 0.05 * 0.05 * fluxSquared)) {
            return at.sensorless && seed.flows(supply.currentSquared()) ? Doubt.UNOBSERVABLE : Doubt.NO_FLUX;
        } else if (falseLooks > 1) {
            return Doubt.DIVERGED;
        }
        // Without a speed sensor the back-EMF must stand above what a warm winding does to the resistive drop.
        double drop = 0.2 * machine.rs();
        boolean observable = !at.sensorless
                || readout.turning * readout.turning * fluxSquared > drop * drop * (x[0] * x[0] + x[1] * x[1]);
        return observable ? Doubt.NONE : Doubt.UNOBSERVABLE;
    }

    @Override
    public void lookAhead(double seconds, double[] estimates) {
        readout.lookAhead(seconds, estimates);
    }

    @Override
    public Doubt doubt() {
        return doubt;
    }

    @Override
    public double fundamental() {
        return supply.frequency();
    }

    @Override
    public double innovationRatio() {
        return innovations.ratio();
    }

    @Override
    public double logLikelihood() {
        return innovations.logLikelihood();
    }

    @Override
    public NoiseSettings noise() {
        return model.noise.settings();
    }

    Filter filter() {
        return filter;
    }
}
