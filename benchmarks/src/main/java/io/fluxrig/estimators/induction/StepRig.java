package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.filter.ExtendedFilter;
import io.fluxrig.estimators.filter.Filter;
import java.util.Arrays;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A bare filter on the four-pole machine's steady running, for benchmarks. It stands in the estimator's package so that
 * the kernel need not be public.
 */
public final class StepRig {
    static final double PERIOD = 400e-6;
    static final DriveSensors SENSORS = DriveSensors.ideal(0.02, 1, 0.3);

    private static final double SPEED = 145.59;
    private static final double VOLTS = 311.13;

    static final InductionMachine MACHINE =
            new InductionMachine(2, 13.6324, 13.3072, 0.67679275, 0.67679275, 0.638, 0.00177007, 0.000643777);

    /** Twenty periods of the mains. */
    private static final int SAMPLES = 1000;

    private final InductionModel model;
    private final Filter filter;
    private final ElectricalStep step;
    private final double[] state;
    private final double[] trueFlux;
    private final Sample[] samples = new Sample[SAMPLES];
    private final double bulge = 1 / Math.cos(50 * Math.PI * PERIOD) - 1;
    private int next;

    /** The voltage at both ends of a step, and the current at its end. */
    private static final class Sample {
        final double startRe;
        final double startIm;
        final double endRe;
        final double endIm;
        final double[] current = new double[2];

        Sample(int k) {
            startRe = VOLTS * Math.cos(100 * Math.PI * PERIOD * k);
            startIm = VOLTS * Math.sin(100 * Math.PI * PERIOD * k);
            endRe = VOLTS * Math.cos(100 * Math.PI * PERIOD * (k + 1));
            endIm = VOLTS * Math.sin(100 * Math.PI * PERIOD * (k + 1));
        }
    }

    /** Makes the filter of 4 states, or of 5 with the speed, on the tuned kernel or on dense EJML. */
    public StepRig(int states, boolean tuned) {
        this(states, tuned, false);
    }

    /** With {@code errors}, the samples are of a machine with 15 % more Rs, from current sensors with offsets. */
    StepRig(int states, boolean tuned, boolean errors) {
        Arrays.setAll(samples, Sample::new);
        InductionModel plant = model(Set.of());
        plant.setErrors(errors ? 1.15 : 1, 1, 1, 1, 1);
        SplittableRandom random = new SplittableRandom(1);
        double[] x = new double[4];
        // The first lap settles the machine, and the second one writes over it.
        for (int k = 0; k < 2 * SAMPLES; k++) {
            Sample sample = samples[k % SAMPLES];
            feed(plant.step, sample);
            plant.advance(x);
            sample.current[0] = x[0] + (errors ? 0.05 : 0) + 0.016 * random.nextGaussian();
            sample.current[1] = x[1] - (errors ? 0.03 : 0) + 0.016 * random.nextGaussian();
        }
        trueFlux = new double[] {x[2], x[3]};
        model = model(states == 4 ? Set.of() : Set.of(Unknown.SPEED));
        filter = tuned ? InductionKernel.of(model) : new ExtendedFilter(model);
        step = model.step;
        state = filter.state();
        System.arraycopy(new double[] {x[0], x[1], x[2], x[3], SPEED}, 0, state, 0, states);
        filter.resetCovariance(new double[] {1e-3, 1e-3, 1e-4, 1e-4, 1});
    }

    private static InductionModel model(Set<Unknown> unknowns) {
        StateLayout at = new StateLayout(unknowns);
        InductionNoise noise = new InductionNoise(MACHINE, at, SENSORS, PERIOD, NoiseSettings.DERIVED);
        noise.follow(0.8, 0);
        InductionModel model = new InductionModel(MACHINE, at, noise, PERIOD);
        model.setSpeed(SPEED);
        return model;
    }

    private void feed(ElectricalStep to, Sample sample) {
        to.setVoltage(sample.startRe, sample.startIm, sample.endRe, sample.endIm, bulge);
    }

    /** The machine's flux at the last sample. */
    double[] trueFlux() {
        return trueFlux;
    }

    /** The samples as an estimator takes them: three currents, three voltages and the speed. */
    double[][] inputs() {
        return Stream.of(samples)
                .map(s -> Stream.of(phases(s.current[0], s.current[1]), phases(s.endRe, s.endIm), new double[] {SPEED})
                        .flatMapToDouble(Arrays::stream)
                        .toArray())
                .toArray(double[][]::new);
    }

    private static double[] phases(double re, double im) {
        return new double[] {re, (Math.sqrt(3) * im - re) / 2, (-Math.sqrt(3) * im - re) / 2};
    }

    /** Takes the next sample, and returns the flux's α part. */
    public double step() {
        Sample sample = samples[next];
        next = next + 1 == SAMPLES ? 0 : next + 1;
        feed(step, sample);
        filter.predict();
        filter.correct(sample.current);
        return state[2];
    }

    /** Takes this many steps, and returns the state and then the covariance. */
    public double[] after(int steps) {
        for (int k = 0; k < steps; k++) {
            step();
        }
        int n = model.states();
        return DoubleStream.concat(
                        Arrays.stream(filter.state()),
                        IntStream.range(0, n * n).mapToDouble(k -> filter.covariance(k / n, k % n)))
                .toArray();
    }

    /** The machine, the noises, the start and the samples, in the order that {@code eigen_step.cpp} reads them. */
    public String describe() {
        return describe(new double[0], new double[0]);
    }

    String describe(double[] errorSpreads, double[] errorWanders) {
        double[] x = filter.state();
        Stream<double[]> setting = Stream.of(
                new double[] {
                    PERIOD,
                    MACHINE.polePairs(),
                    model.statorResistance(x),
                    model.rotorResistance(x),
                    model.rotorRate(x),
                    MACHINE.leakage(),
                    bulge,
                    SPEED,
                    model.noise.speed
                },
                model.noise.current,
                model.noise.process,
                x,
                IntStream.range(0, x.length)
                        .mapToDouble(k -> filter.covariance(k, k))
                        .toArray(),
                errorSpreads,
                errorWanders);
        Stream<double[]> steps = Stream.of(samples)
                .flatMap(s -> Stream.of(new double[] {s.startRe, s.startIm, s.endRe, s.endIm}, s.current));
        return Stream.concat(setting, steps)
                .flatMapToDouble(Arrays::stream)
                .mapToObj(Double::toString)
                .collect(Collectors.joining("\n", x.length + " " + errorSpreads.length + "\n", "\n"));
    }
}
