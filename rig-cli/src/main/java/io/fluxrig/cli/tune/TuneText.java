package io.fluxrig.cli.tune;

import io.fluxrig.cli.console.Format;
import io.fluxrig.core.tune.Objective;
import io.fluxrig.core.tune.Performance;
import io.fluxrig.core.tune.RigText;
import io.fluxrig.core.tune.Tuning;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A tuning's result, for people. */
final class TuneText {
    private static final int PLOT_ROWS = 8;
    private static final int PLOT_COLUMNS = 60;

    private TuneText() {}

    static String of(Tuning tuning) {
        StringBuilder text = new StringBuilder(Format.line("Search", search(tuning)));
        text.append('\n').append(plot(tuning));
        for (List<List<String>> table : List.of(entries(tuning), judgement(tuning))) {
            text.append('\n');
            for (List<String> row : table) {
                text.append(String.format(Locale.ROOT, "%-40s", row.get(0)));
                row.stream().skip(1).forEach(cell -> text.append(String.format(Locale.ROOT, " %11s", cell)));
                text.append('\n');
            }
        }
        return text.append('\n')
                .append(Format.line("Judged on", judgedOn(tuning)))
                .append(Format.line("Verdict", verdict(tuning)))
                .toString();
    }

    static String search(Tuning tuning) {
        return tuning.search().method().key() + " by " + tuning.objective().key() + ", seed "
                + tuning.search().seed() + ": "
                + Format.count(tuning.found().evaluations()) + " candidates on " + Format.count(tuning.samples())
                + " samples"
                + (tuning.found().stopped() ? ", then interrupted" : "");
    }

    static String judgedOn(Tuning tuning) {
        return tuning.judgement().source() + ": "
                + Format.count(tuning.judgement().samples()) + " samples that the search did not score";
    }

    static String verdict(Tuning tuning) {
        if (tuning.improved()) {
            String change = tuning.worse().isEmpty() ? "better than before" : tradeOff(tuning);
            return tuning.beatDefaults()
                    ? change
                    : change + "; it did not beat the defaults, which you get by deleting q and r";
        }
        return tuning.beatDefaults() ? "it did not beat the rig file's own Q and R" : "it did not beat the defaults";
    }

    private static String tradeOff(Tuning tuning) {
        return "a trade-off: the " + (tuning.objective() == Objective.ERROR ? "combined error" : "likelihood")
                + " is better, but the error is larger in "
                + tuning.worse().entrySet().stream()
                        .map(one ->
                                String.format(Locale.ROOT, "%s by %.0f %%", one.getKey(), 100 * (one.getValue() - 1)))
                        .collect(Collectors.joining(", "));
    }

    /** Q and R before and after, under a row of headings. */
    static List<List<String>> entries(Tuning tuning) {
        List<List<String>> rows = new ArrayList<>(List.of(List.of("Standard deviations", "before", "after")));
        tuning.after()
                .forEach((key, value) ->
                        rows.add(List.of(key, number(tuning.before().getOrDefault(key, Double.NaN)), number(value))));
        return rows;
    }

    /** How each setting did on the samples for judging, under a row of headings. */
    static List<List<String>> judgement(Tuning tuning) {
        Tuning.Judgement judged = tuning.judgement();
        boolean same = judged.before().equals(judged.defaults());
        List<Performance> columns = same
                ? List.of(judged.before(), judged.tuned())
                : List.of(judged.defaults(), judged.before(), judged.tuned());
        List<List<String>> rows = new ArrayList<>();
        rows.add(same ? List.of("Result", "before", "after") : List.of("Result", "defaults", "before", "after"));
        judged.references()
                .forEach((name, reference) -> rows.add(row(
                        name + " error, " + (reference.unit() + " rms").strip()
                                + (reference.signal().startsWith("true_") ? "" : ", against the sensor"),
                        columns,
                        p -> p.errors().getOrDefault(name, Double.NaN))));
        rows.add(row("log-likelihood a sample", columns, Performance::logLikelihood));
        rows.add(row("innovation over its expected variance", columns, Performance::innovationRatio));
        rows.add(row("valid, %", columns, p -> 100 * p.validShare()));
        return rows;
    }

    private static List<String> row(String label, List<Performance> columns, ToDoubleFunction<Performance> value) {
        return Stream.concat(Stream.of(label), columns.stream().map(p -> number(value.applyAsDouble(p))))
                .toList();
    }

    private static String number(double value) {
        return Double.isFinite(value) ? RigText.number(value, 4) : "-";
    }

    /** What {@link #shown} gives. */
    static String scale(Tuning tuning) {
        return tuning.objective() == Objective.ERROR
                ? "error, % of the defaults'"
                : "log-likelihood lost to the defaults";
    }

    /** A search's score as people read it. */
    static double shown(Tuning tuning, double score) {
        return tuning.objective() == Objective.ERROR ? 100 * Math.exp(score) : score;
    }

    private static String plot(Tuning tuning) {
        double[] best = tuning.found().history().stream()
                .mapToDouble(generation -> shown(tuning, generation.best()))
                .filter(Double::isFinite)
                .toArray();
        if (best.length < 2) {
            return "";
        }
        double top = best[0];
        double bottom = best[best.length - 1];
        int rows = top > bottom ? PLOT_ROWS : 1;
        StringBuilder text = new StringBuilder("Best so far: " + scale(tuning) + "\n");
        for (int row = 0; row < rows; row++) {
            text.append(String.format(
                    Locale.ROOT,
                    "%10s │",
                    row == 0 ? Format.digits(top, 3) : row == rows - 1 ? Format.digits(bottom, 3) : ""));
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < PLOT_COLUMNS; column++) {
                double value = best[column * best.length / PLOT_COLUMNS];
                line.append(rows == 1 || Math.round((top - value) / (top - bottom) * (rows - 1)) == row ? '•' : ' ');
            }
            text.append(line.toString().stripTrailing()).append('\n');
        }
        return text.append(" ".repeat(11) + "└" + "─".repeat(PLOT_COLUMNS) + " "
                        + Format.count(tuning.found().evaluations()) + "\n")
                .toString();
    }
}
