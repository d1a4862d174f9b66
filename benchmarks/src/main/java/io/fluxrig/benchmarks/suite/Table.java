package io.fluxrig.benchmarks.suite;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;

/** A Markdown table of figures, with lines of text under it. */
final class Table {
    private final StringBuilder rows = new StringBuilder();
    private final StringBuilder notes = new StringBuilder();

    Table(String... header) {
        row(header);
        rows.append("|---".repeat(header.length)).append("|\n");
    }

    private Table(StringBuilder markdown) {
        rows.append(markdown);
    }

    /** A table that is already written. */
    static Table of(String markdown) {
        return new Table(new StringBuilder(markdown.stripTrailing()).append('\n'));
    }

    void row(String... cells) {
        rows.append("| ").append(String.join(" | ", cells)).append(" |\n");
    }

    Table note(String text) {
        notes.append(text).append('\n');
        return this;
    }

    Table target(String what, boolean met) {
        return note("- " + what + ": **" + (met ? "met" : "missed") + "**");
    }

    String text() {
        return notes.isEmpty() ? rows.toString() : rows + "\n" + notes;
    }

    /** A number to three digits. */
    static String number(double value) {
        return BigDecimal.valueOf(value)
                .round(new MathContext(3))
                .stripTrailingZeros()
                .toPlainString();
    }

    static double median(List<Double> values) {
        return values.stream().sorted().toList().get(values.size() / 2);
    }

    static String time(double ns) {
        return ns < 999.5 ? number(ns) + " ns" : ns < 999.5e3 ? number(ns / 1e3) + " µs" : number(ns / 1e6) + " ms";
    }

    static String count(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }

    static String megabytes(long bytes) {
        return number(bytes / 1e6) + " MB";
    }
}
