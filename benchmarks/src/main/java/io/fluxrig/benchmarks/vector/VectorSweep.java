package io.fluxrig.benchmarks.vector;

import io.fluxrig.core.protection.Trip;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.stream.LongStream;

/** Runs every {@link Experiment} on the bundled machine and on drawn ones, and tabulates the figures. */
public final class VectorSweep {
    /** The controller's constants were chosen on seeds below this, so figures are taken from here on. */
    public static final long FRESH_SEED = 1000;

    /** The bundled machine gets one run for this many on drawn ones. */
    private static final int DRAWN_PER_BUNDLED = 5;

    private VectorSweep() {}

    /** A Markdown table, from this many drawn machines for each experiment. */
    public static String table(long firstSeed, int runs) {
        int bundledRuns = Math.max(1, runs / DRAWN_PER_BUNDLED);
        StringBuilder table = new StringBuilder("| Experiment | Target | Bundled machine, worst of " + bundledRuns
                + " | " + runs + " others: median | worst | missed | tripped |\n|---|---|---|---|---|---|---|\n");
        for (Experiment experiment : Experiment.ALL) {
            List<Experiment.Result> bundled = results(experiment, true, firstSeed, bundledRuns);
            List<Experiment.Result> drawn = results(experiment, false, firstSeed, runs);
            double[] figures = figures(drawn);
            table.append(String.join(
                    " | ",
                    "| " + experiment.name(),
                    text(experiment.limit(), experiment),
                    text(figures(bundled)[bundledRuns - 1], experiment)
                            + (experiment.ending() == Experiment.Ending.EITHER
                                    ? "; " + trips(bundled) + " tripped"
                                    : ""),
                    text(figures[runs / 2], experiment),
                    worst(figures, experiment),
                    Long.toString(drawn.stream()
                            .filter(r -> r.figure() > experiment.limit())
                            .count()),
                    trips(drawn) + " |\n"));
        }
        return table.toString();
    }

    private static List<Experiment.Result> results(Experiment experiment, boolean bundled, long firstSeed, int runs) {
        return LongStream.range(firstSeed, firstSeed + runs)
                .mapToObj(seed -> experiment.measure(bundled, seed))
                .toList();
    }

    private static double[] figures(List<Experiment.Result> results) {
        return results.stream().mapToDouble(Experiment.Result::figure).sorted().toArray();
    }

    private static long trips(List<Experiment.Result> results) {
        return results.stream().filter(result -> result.trip() != Trip.NONE).count();
    }

    /** The worst of the runs that have a figure. The others count as missed. */
    private static String worst(double[] sorted, Experiment experiment) {
        int last = sorted.length - 1;
        while (last > 0 && Double.isInfinite(sorted[last])) {
            last--;
        }
        return text(sorted[last], experiment);
    }

    private static String text(double figure, Experiment experiment) {
        if (Double.isInfinite(figure)) {
            return "failed";
        }
        String number = BigDecimal.valueOf(figure)
                .round(new MathContext(3))
                .stripTrailingZeros()
                .toPlainString();
        return number + (experiment.unit().equals("°") ? "" : " ") + experiment.unit();
    }
}
