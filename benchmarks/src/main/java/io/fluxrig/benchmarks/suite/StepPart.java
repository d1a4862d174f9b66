package io.fluxrig.benchmarks.suite;

import io.fluxrig.benchmarks.step.StepBenchmark;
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
                    theirs[1 + k][turn] = median(lab.run(
                                    eigen(lab),
                                    EIGEN.get(k),
                                    caseFile(lab, states),
                                    "time",
                                    String.valueOf(ROUNDS),
                                    String.valueOf(ROUND_MS))
                            .numbers());
                }
            }
            List<String> cells = new ArrayList<>(List.of(String.valueOf(states), Table.time(median(ours))));
            for (int k = 0; k < least.length; k++) {
                double[] times = theirs[k];
                double[] ratios = IntStream.range(0, turns)
                        .mapToDouble(turn -> times[turn] / ours[turn])
                        .sorted()
                        .toArray();
                least[k] = Math.min(least[k], median(ratios));
                cells.add(Table.time(median(times)) + ": " + Table.number(median(ratios)) + "× ("
                        + Table.number(ratios[0]) + " to " + Table.number(ratios[turns - 1]) + ")");
            }
            table.row(cells.toArray(String[]::new));
        }
        return table.target("At least 4 times faster than EJML", least[0] >= 4)
                .target("No slower than dense Eigen", least[1] >= 1)
                .target("No slower than structured Eigen", least[2] >= 1);
    }

    private static double jmh(Lab lab, int states, String kernel) throws IOException {
        try {
            return new Runner(new OptionsBuilder()
                            .include(StepBenchmark.class.getName())
                            .param("states", String.valueOf(states))
                            .param("kernel", kernel)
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
