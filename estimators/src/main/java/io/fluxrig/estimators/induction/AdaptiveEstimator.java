package io.fluxrig.estimators.induction;

import static io.fluxrig.estimators.induction.AdaptiveModel.GAMMA;
import static io.fluxrig.estimators.induction.AdaptiveModel.INVERSE_LEAKAGE;
import static io.fluxrig.estimators.induction.AdaptiveModel.LOAD;
import static io.fluxrig.estimators.induction.AdaptiveModel.SPEED;

import io.fluxrig.estimators.adaptive.HighGainObserver;
import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.internal.Clarke;
import io.fluxrig.estimators.internal.SupervisedEstimator;
import io.fluxrig.estimators.internal.SupplyTracker;
import io.fluxrig.estimators.internal.Trig;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The {@link HighGainObserver} on an induction machine without a speed sensor. It estimates flux, speed and load
 * together with γ = (Rs + Rr·(Lm/Lr)²)/(σLs) and 1/(σLs). The two-parameter form takes Rs and Ls as known; the
 * three-parameter form estimates Tr in place of knowing Ls. Either may follow a warm motor's Rs.
 */
public final class AdaptiveEstimator extends SupervisedEstimator {
    /**
     * The observer's gain and first guesses.
     *
     * @param theta 1/s
     * @param gamma 1/s
     * @param inverseLeakage 1/H
     * @param rotorTimeConstant s; zero for the two-parameter form
     */
    public record Settings(double theta, double gamma, double inverseLeakage, double rotorTimeConstant) {
        /** The guesses that a machine's own values make, and a memory of three transient times. */
        public static Settings of(InductionMachine machine, boolean threeParameters) {
            return new Settings(
                    1 / (3 * machine.transientTime()),
                    (machine.rs() + machine.referredRotorResistance()) / machine.leakage(),
                    1 / machine.leakage(),
                    threeParameters ? machine.lr() / machine.rr() : 0);
        }
    }

    // Places among the estimates. From FIRST_PARAMETER_OUT on, each parameter is followed by its flag.
    private static final int FLUX_ALPHA_OUT = 0;
    private static final int FLUX_BETA_OUT = 1;
    private static final int TORQUE_OUT = 2;
    private static final int SPEED_OUT = 3;
    private static final int LOAD_OUT = 4;
    private static final int EXCITATION_OUT = 5;
    private static final int FIRST_PARAMETER_OUT = 6;
    private static final int GAMMA_OUT = parameterOut(0);
    private static final int INVERSE_LEAKAGE_OUT = parameterOut(1);
    private static final int ROTOR_TIME_CONSTANT_OUT = parameterOut(2);

    /** Noise alone leaves the unsteady current's square below this many times its variance. */
    private static final double UNSTEADY_NOISE_MARGIN = 20;

    private static final HighGainObserver.Parameter RELATIVE = new HighGainObserver.Parameter(1, 0.3, 3, 0.3, 0.02);

    /** A warm winding changes Rs by this share, and the back-EMF must stand above the drop that it makes. */
    private static final double LIKELY_RESISTANCE_ERROR = 0.2;

    /** After a start that came close but did not fit, the next takes an Rs higher by this share, up to this many times the file's. */
    private static final double HEAT_STEP = 0.15;

    private static final double HOTTEST = 1.5;

    /** A current whose square is this many variances of its noise is flowing. */
    private static final double FLOWING = 50;

    /** A misfit that lasts this many windows is taken for a wrong state. */
    private static final int MISFIT_WINDOWS = 20;

    private final InductionMachine machine;
    private final Settings settings;
    private final DriveSensors sensors;
    private final NoiseSettings noise;
    private final AdaptiveModel model;
    private final HighGainObserver observer;
    private final SupplyTracker supply;
    private final int parameters;
    private final boolean trackResistance;
    private final double period;
    private final double sampleVariance;
    private final double steadyVariance;
    private final double[] z;
    private final double[] slope;
    private final double[] vector = new double[2];
    private final double[] inverse = {1, 0, 0};
    private double iRe;
    private double iIm;
    private boolean seedDue;

    /** The samples that have fitted since the last start. After many, a misfit is more likely a load step than heat. */
    private long fitted;

    /** True if a wild sample has come since the last start, which explains a misfit too. */
    private boolean disturbed;

    /**
     * Makes the estimator.
     *
     * @param period the time between samples, s
     * @param overrides may replace R's {@code current}; θ stands in for Q
     */
    public AdaptiveEstimator(
            InductionMachine machine, Settings settings, DriveSensors sensors, double period, NoiseSettings overrides) {
        this(machine, settings, false, sensors, period, overrides);
    }

    /**
     * Makes one that may follow a motor's warming. The terminals show the sum of the two resistances well, and how it is
     * split hardly at all.
     *
     * @param trackResistance true to take a sum above the machine's for heat, in both windings alike
     */
    public AdaptiveEstimator(
            InductionMachine machine,
            Settings settings,
            boolean trackResistance,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides) {
        super(2, (int) Math.max(16, machine.transientTime() / period));
        if (machine.inertia() == 0) {
            throw new IllegalArgumentException("the adaptive observer needs the machine's inertia");
        }
        this.machine = machine;
        this.settings = settings;
        this.sensors = sensors;
        this.period = period;
        noise = new NoiseSettings(Map.of(), Map.of("current", sensors.currentNoise())).with(overrides);
        double currentNoise = noise.measurement().getOrDefault("current", 0.0);
        double[] shares = sensors.currentCovariance();
        double own = currentNoise * currentNoise * (shares[0] + shares[2]) / 2;
        // The observer has no process noise, so the voltage's noise counts as the current that it drives: all of it
        // in a mean over many samples, and the part that the leakage lets through in one.
        double admittance = settings.inverseLeakage() / settings.gamma();
        double driven = sensors.voltageVariance() * admittance * admittance;
        sampleVariance = own + driven * Math.min(1, settings.gamma() * period / 2);
        steadyVariance = own + driven;
        double outputNoise = Math.sqrt(own + driven);

        parameters = settings.rotorTimeConstant() > 0 ? 3 : 2;
        model = new AdaptiveModel(machine, settings);
        this.trackResistance = trackResistance;
        double current = 300 * outputNoise;
        double speed = 1 / (machine.polePairs() * machine.transientTime());
        double[] spreads = {
            current,
            current,
            current * settings.gamma(),
            current * settings.gamma(),
            speed,
            machine.inertia() * speed / machine.transientTime()
        };
        observer = new HighGainObserver(
                model,
                2,
                new double[] {outputNoise, outputNoise},
                spreads,
                Collections.nCopies(parameters, RELATIVE),
                settings.theta(),
                period);
        z = observer.state();
        slope = new double[z.length];
        supply = new SupplyTracker(period, machine.transientTime(), sensors.voltageVariance());
        fixSizes();
    }

    @Override
    public List<Quantity> inputs() {
        return Clarke.TERMINALS;
    }

    @Override
    public List<Quantity> estimates() {
        List<Quantity> all = new ArrayList<>(List.of(
                new Quantity("flux_alpha", "Wb"),
                new Quantity("flux_beta", "Wb"),
                new Quantity("torque", "N·m"),
                Unknown.SPEED.quantity(),
                Unknown.LOAD_TORQUE.quantity(),
                new Quantity("excitation", "")));
        Stream.of(
                        new Quantity("gamma", "1/s"),
                        new Quantity("inverse_leakage", "1/H"),
                        Unknown.ROTOR_TIME_CONSTANT.quantity())
                .limit(parameters)
                .forEach(parameter -> all.addAll(List.of(parameter, new Quantity(parameter.name() + "_valid", ""))));
        return List.copyOf(all);
    }

    @Override
    protected void forget() {
        model.torqueGain = 1;
        model.resistance = machine.rs();
        supply.clear();
        observer.restart();
    }

    @Override
    protected boolean read(double[] inputs) {
        iRe = Clarke.alpha(inputs, Clarke.CURRENTS);
        iIm = Clarke.beta(inputs, Clarke.CURRENTS);
        double uRe = Clarke.alpha(inputs, Clarke.VOLTAGES);
        boolean complete = !Double.isNaN(iRe) && !Double.isNaN(uRe);
        boolean idle = !supply.fed();
        supply.update(uRe, Clarke.beta(inputs, Clarke.VOLTAGES), iRe, iIm);
        // When in the period a supply came on is not known, and the parameters would be made to explain it.
        if (idle && complete && supply.jumpVariance > 0 && !seedDue) {
            startAgain();
        }
        return complete;
    }

    @Override
    protected void track(boolean complete) {
        observer.resolve(settings.gamma() + Math.abs(machine.polePairs() * z[SPEED]));
        supply.feed(observer, sensors.voltageHeld());
        observer.predict();
        if (complete) {
            correct();
        }
    }

    @Override
    protected void supervise(boolean complete) {
        if (!complete) {
            return;
        }
        fitted += innovations.mismatch() ? 0 : 1;
        // Guesses that are held for want of excitation will not fit, and starting again would not mend that.
        if (misfitOutlasts(innovations.mismatch() && (observer.identified(0) || richness() > 1), MISFIT_WINDOWS)) {
            if (model.followsHeat && !disturbed && fitted < (long) MISFIT_WINDOWS * window) {
                double warmer = model.resistance + HEAT_STEP * machine.rs();
                model.resistance = warmer < HOTTEST * machine.rs() ? warmer : machine.rs();
            }
            seed(Doubt.MODEL_MISMATCH);
        } else if (seedDue && settlingSamples() < window) {
            seed(unsettled());
        }
    }

    @Override
    protected void start() {
        seed(unsettled());
    }

    private void seed(Doubt why) {
        boolean seen = started();
        boolean flows = iRe * iRe + iIm * iIm > FLOWING * steadyVariance;
        // A motor that already runs is started again once the supply's frequency has been seen.
        seedDue = flows && !seen && iRe * iRe + iIm * iIm > inrushSquared();
        settle(why, 2 * window);
        fitted = 0;
        disturbed = false;
        model.followsHeat = trackResistance && parameters == 2;
        observer.restart();
        z[0] = iRe;
        z[1] = iIm;
        if (flows && seen) {
            // In a steady state x² = (γ + jωs)·i − ρ2·u, and the rotor turns nearly with the supply.
            double frequency = supply.frequency();
            z[2] = settings.gamma() * iRe - frequency * iIm - settings.inverseLeakage() * supply.voltageRe;
            z[3] = settings.gamma() * iIm + frequency * iRe - settings.inverseLeakage() * supply.voltageIm;
            z[SPEED] = frequency / machine.polePairs();
        } else if (!seen && !seedDue) {
            // An idle machine has no flux, and knowing so keeps the first steps nearly linear.
            observer.narrow(2, settings.gamma() * Math.sqrt(steadyVariance));
            observer.narrow(3, settings.gamma() * Math.sqrt(steadyVariance));
        }
    }

    /** The square of the current that this voltage drives into an idle machine in two periods. */
    private double inrushSquared() {
        double perVolt = 2 * period * settings.inverseLeakage();
        return perVolt * perVolt * (supply.voltageRe * supply.voltageRe + supply.voltageIm * supply.voltageIm);
    }

    private void correct() {
        double miss = (iRe - z[0]) * (iRe - z[0]) + (iIm - z[1]) * (iIm - z[1]);
        double variance = sampleVariance + (observer.variance(0) + observer.variance(1)) / 2;
        if (innovations.wild(miss, 2 * variance)) {
            disturbed = true;
        } else {
            vector[0] = iRe;
            vector[1] = iIm;
            observer.correct(vector, richness() > 1);
            // With Tr unknown too, heat shows so weakly that it can be sought only from close by.
            model.followsHeat |= trackResistance && settlingSamples() == 0 && observer.identified(0);
            if (innovations.mismatch() && richness() > 1) {
                observer.distrust();
            }
            innovations.add(
                    miss / variance,
                    variance * variance,
                    2 * variance,
                    HARMLESS_MISS_SQUARED * (iRe * iRe + iIm * iIm));
        }
    }

    /** How far the terminals are from a steady sine. Up to 1, noise or 1 % of the current would explain it. */
    private double richness() {
        double floor = UNSTEADY_NOISE_MARGIN * steadyVariance + HARMLESS_MISS_SQUARED * supply.currentSquared();
        return Math.sqrt(Math.max(0, supply.unsteadyCurrentSquared()) / floor);
    }

    private static int parameterOut(int parameter) {
        return FIRST_PARAMETER_OUT + 2 * parameter;
    }

    private static int flagOut(int parameter) {
        return parameterOut(parameter) + 1;
    }

    @Override
    protected double write(double[] out) {
        if (sensors.filter().delay() > 0) {
            sensors.filter().invert(0, supply.frequency(), inverse);
            model.torqueGain = inverse[0] * inverse[0] + inverse[1] * inverse[1];
        }
        vector[0] = supply.voltageRe;
        vector[1] = supply.voltageIm;
        model.derivative(z, vector, slope);
        out[FLUX_ALPHA_OUT] = (model.fluxRe * inverse[0] - model.fluxIm * inverse[1]) / machine.coupling();
        out[FLUX_BETA_OUT] = (model.fluxRe * inverse[1] + model.fluxIm * inverse[0]) / machine.coupling();
        out[TORQUE_OUT] = model.torque;
        out[SPEED_OUT] = z[SPEED] + slope[SPEED] * inverse[2];
        out[LOAD_OUT] = z[LOAD];
        out[EXCITATION_OUT] = richness();
        out[GAMMA_OUT] = settings.gamma() * z[GAMMA];
        out[INVERSE_LEAKAGE_OUT] = settings.inverseLeakage() * z[INVERSE_LEAKAGE];
        if (parameters == 3) {
            out[ROTOR_TIME_CONSTANT_OUT] = 1 / model.rotorRate;
        }
        double sum = 0;
        for (int j = 0; j < parameters; j++) {
            out[EXCITATION_OUT] = Math.min(out[EXCITATION_OUT], observer.excitation(j));
            out[flagOut(j)] = observer.identified(j) ? 1 : 0;
        }
        for (int i = 0; i < parameterOut(parameters); i++) {
            sum += out[i];
        }
        return sum;
    }

    @Override
    protected Doubt judge() {
        boolean known = observer.identified(0) && observer.identified(1);
        if (settlingSamples() > 0) {
            return unsettled();
        } else if (innovations.mismatch() && (known || richness() > 1)) {
            return Doubt.MODEL_MISMATCH;
        } else if (!supply.fed()) {
            return Doubt.NO_FLUX;
        } else if (!known) {
            return Doubt.NOT_EXCITED;
        }
        double emf =
                supply.frequency() * supply.frequency() * (model.fluxRe * model.fluxRe + model.fluxIm * model.fluxIm);
        double drop = LIKELY_RESISTANCE_ERROR * machine.rs();
        return emf > drop * drop * supply.currentSquared() ? Doubt.NONE : Doubt.UNOBSERVABLE;
    }

    @Override
    public void lookAhead(double seconds, double[] estimates) {
        Trig.cosSin(supply.frequency() * seconds, vector);
        double alpha = estimates[FLUX_ALPHA_OUT];
        estimates[FLUX_ALPHA_OUT] = alpha * vector[0] - estimates[FLUX_BETA_OUT] * vector[1];
        estimates[FLUX_BETA_OUT] = alpha * vector[1] + estimates[FLUX_BETA_OUT] * vector[0];
        estimates[SPEED_OUT] += slope[SPEED] * seconds;
    }

    @Override
    public double fundamental() {
        return supply.frequency();
    }

    @Override
    public NoiseSettings noise() {
        return noise;
    }
}
