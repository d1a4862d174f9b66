package io.fluxrig.benchmarks.suite;

import io.fluxrig.benchmarks.step.DefaultStepBenchmark;
import io.fluxrig.benchmarks.step.StepBenchmark;
import io.fluxrig.estimators.induction.DefaultStepRig;
import io.fluxrig.estimators.induction.StepRig;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** The filter's step on the tuned kernel, on EJML and on Eigen. */
final class StepPart {
    private static final List<Integer> STATES = List.of(4, 5);
    private static final List<String> EIGEN = List.of("dense", "structured");

    /** Early steps show a wrong gain, and late ones a drift. */
    private static final List<Integer> STEPS = List.of(3, 100_000);

    private static final double TOLERANCE = 1e-6;

    /** With the bench's errors the two are different filters, so each must find the flux to this share. */
    private static final double FLUX_TOLERANCE = 0.02;

    /** Fluxrig is judged after 10 s. The dense filter drifts within a second, and is judged after two periods of the mains. */
    private static final int OUR_STEPS = 25_000;

    private static final int DENSE_STEPS = 100;

    private static final int ROUNDS = 5;
    private static final int ROUND_MS = 100;

    private StepPart() {}

    /** Checks that every implementation gives the same state and covariance. */
    static Table agree(Lab lab) throws IOException, InterruptedException {
        Table table = new Table("States", "EJML", "Eigen, dense", "Eigen, structured");
        for (int states : STATES) {
            double[] worst = new double[1 + EIGEN.size()];
            for (int steps : STEPS) {
                double[] ours = new StepRig(states, true).after(steps);
                for (int k = 0; k < worst.length; k++) {
                    double[] theirs = k == 0
                            ? new StepRig(states, false).after(steps)
                            : lab.run(
                                            eigen(lab),
                                            EIGEN.get(k - 1),
                                            caseFile(lab, states),
                                            "state",
                                            String.valueOf(steps))
                                    .numbers();
                    worst[k] = Math.max(worst[k], distance(states, ours, theirs));
                }
            }
            if (!Arrays.stream(worst).allMatch(distance -> distance <= TOLERANCE)) {
                throw new IOException(
                        "with " + states + " states the implementations differ by " + Arrays.toString(worst));
            }
            table.row(Stream.concat(
                            Stream.of(String.valueOf(states)),
                            Arrays.stream(worst).mapToObj(distance -> String.format(Locale.ROOT, "%.0e", distance)))
                    .toArray(String[]::new));
        }
        return table;
    }

    /** The largest difference in x and P, in standard deviations and their products. */
    private static double distance(int n, double[] ours, double[] theirs) {
        double[] sigma = IntStream.range(0, n)
                .mapToDouble(i -> Math.sqrt(ours[n + i * n + i]))
                .toArray();
        return IntStream.range(0, n + n * n)
                .mapToDouble(k -> Math.abs(ours[k] - theirs[k]) / (k < n ? sigma[k] : sigma[k / n - 1] * sigma[k % n]))
                .max()
                .orElseThrow();
    }

    /** Times them, once they agree. They take turns, so that a drift of the computer touches all alike. */
    static Table time(Lab lab) throws IOException, InterruptedException {
        agree(lab);
        int turns = lab.quick ? 1 : 9;
        Table table = new Table("States", "Fluxrig", "EJML", "Eigen, dense", "Eigen, structured");
        double[] least = {Double.MAX_VALUE, Double.MAX_VALUE, Double.MAX_VALUE};
        for (int states : STATES) {
            double[] ours = new double[turns];
            double[][] theirs = new double[least.length][turns];
            for (int turn = 0; turn < turns; turn++) {
                theirs[0][turn] = jmh(lab, states, "ejml");
                ours[turn] = jmh(lab, states, "tuned");
                for (int k = 0; k < EIGEN.size(); k++) {
                    theirs[1 + k][turn] = timeEigen(lab, EIGEN.get(k), caseFile(lab, states));
                }
            }
            List<String> cells = new ArrayList<>(List.of(String.valueOf(states), Table.time(median(ours))));
            for (int k = 0; k < least.length; k++) {
                least[k] = Math.min(least[k], median(ratios(theirs[k], ours)));
                cells.add(compared(theirs[k], ours));
            }
            table.row(cells.toArray(String[]::new));
        }
        return table.target("At least 4 times faster than EJML", least[0] >= 4)
                .target("No slower than dense Eigen", least[1] >= 1)
                .target("No slower than structured Eigen", least[2] >= 1);
    }

    /** Times the whole default estimator against one dense filter on all its states, once both have found the flux. */
    static Table timeDefault(Lab lab) throws IOException, InterruptedException {
        int turns = lab.quick ? 1 : 9;
        Table table = new Table("Speed", "States", "Fluxrig", "Eigen, dense", "Flux error, Fluxrig", "Eigen");
        double least = Double.MAX_VALUE;
        for (boolean sensorless : List.of(false, true)) {
            DefaultStepRig rig = new DefaultStepRig(sensorless);
            String file = Files.writeString(lab.folder.resolve("case.txt"), rig.describe())
                    .toString();
            double[] flux = rig.fluxAfter(OUR_STEPS);
            double[] state = lab.run(eigen(lab), "dense", file, "state", String.valueOf(DENSE_STEPS))
                    .numbers();
            double ourError = rig.error(flux[0], flux[1]);
            double theirError = rig.error(state[2], state[3]);
            if (!(ourError < FLUX_TOLERANCE && theirError < FLUX_TOLERANCE)) {
                throw new IOException(
                        "the flux is off by " + ourError + " in Fluxrig and by " + theirError + " in Eigen");
            }
            double[] ours = new double[turns];
            double[] theirs = new double[turns];
            for (int turn = 0; turn < turns; turn++) {
                ours[turn] = jmh(
                        lab,
                        new OptionsBuilder()
                                .include(DefaultStepBenchmark.class.getName())
                                .param("sensorless", String.valueOf(sensorless)));
                theirs[turn] = timeEigen(lab, "dense", file);
            }
            least = Math.min(least, median(ratios(theirs, ours)));
            table.row(
                    sensorless ? "estimated" : "measured",
                    String.valueOf(rig.states()),
                    Table.time(median(ours)),
                    compared(theirs, ours),
                    Table.number(100 * ourError) + " %",
                    Table.number(100 * theirError) + " %");
        }
        return table.target("Half the time of dense Eigen", least >= 2);
    }

    private static double[] ratios(double[] theirs, double[] ours) {
        return IntStream.range(0, ours.length)
                .mapToDouble(turn -> theirs[turn] / ours[turn])
                .sorted()
                .toArray();
    }

    private static String compared(double[] theirs, double[] ours) {
        double[] ratios = ratios(theirs, ours);
        return Table.time(median(theirs)) + ": " + Table.number(median(ratios)) + "× (" + Table.number(ratios[0])
                + " to " + Table.number(ratios[ratios.length - 1]) + ")";
    }

    private static double timeEigen(Lab lab, String form, String file) throws IOException, InterruptedException {
        return median(lab.run(eigen(lab), form, file, "time", String.valueOf(ROUNDS), String.valueOf(ROUND_MS))
                .numbers());
    }

    private static double jmh(Lab lab, int states, String kernel) throws IOException {
        return jmh(
                lab,
                new OptionsBuilder()
                        .include(StepBenchmark.class.getName())
                        .param("states", String.valueOf(states))
                        .param("kernel", kernel));
    }

    private static double jmh(Lab lab, ChainedOptionsBuilder benchmark) throws IOException {
        try {
            return new Runner(benchmark
                            .jvmArgs(
                                    "@" + lab.root.resolve("config/jvm.options"),
                                    "@" + lab.root.resolve("config/loop.options"))
                            .warmupIterations(3)
                            .warmupTime(TimeValue.milliseconds(500))
                            .measurementIterations(ROUNDS)
                            .measurementTime(TimeValue.milliseconds(ROUND_MS))
                            .verbosity(VerboseMode.SILENT)
                            .shouldFailOnError(true)
                            .build())
                    .runSingle()
                    .getPrimaryResult()
                    .getStatistics()
                    .getPercentile(50);
        } catch (RunnerException e) {
            throw new IOException("JMH failed: " + e.getMessage(), e);
        }
    }

    private static double median(double[] values) {
        return Arrays.stream(values).sorted().toArray()[values.length / 2];
    }

    private static String eigen(Lab lab) throws IOException, InterruptedException {
        // Without the last switch, every complex product would check for infinities, which Java's do not.
        return lab.compile(
                "eigen_step.cpp",
                "g++",
                "-std=c++17",
                "-O3",
                "-march=native",
                "-DNDEBUG",
                "-isystem",
                "/usr/include/eigen3",
                "-fcx-limited-range");
    }

    private static String caseFile(Lab lab, int states) throws IOException {
        return Files.writeString(lab.folder.resolve("case.txt"), new StepRig(states, true).describe())
                .toString();
    }
}
