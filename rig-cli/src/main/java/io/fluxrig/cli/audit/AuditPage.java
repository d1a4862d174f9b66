package io.fluxrig.cli.audit;

import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.page.Chart;
import io.fluxrig.cli.page.Page;
import io.fluxrig.cli.page.Palette;
import io.fluxrig.cli.page.Tone;
import io.fluxrig.core.audit.Audit;
import io.fluxrig.core.audit.AuditComparison;
import io.fluxrig.core.audit.AuditReport;
import io.fluxrig.core.audit.Timeline;
import io.fluxrig.timing.budget.Tail;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** An audit as a page. */
public final class AuditPage {
    /** Points on a percentile curve for each further nine. */
    private static final int POINTS_PER_NINE = 40;

    private static final List<String> CURVES = List.of("latency", "wake", "cycle", "estimate", Audit.EMPTY_LOOP);

    private AuditPage() {}

    static Page of(Audit audit, @Nullable AuditComparison comparison) {
        AuditReport report = audit.report();
        Page page = new Page("Timing audit of " + report.run())
                .subtitle(AuditTables.summary(report))
                .verdict(report.verdict().toUpperCase(Locale.ROOT), report.passed() ? Tone.GOOD : Tone.BAD);
        if (!report.passed()) {
            page.note(AuditTables.verdict(report) + ".", Tone.BAD);
        }
        table(
                page.heading("Budget"),
                AuditTables.checks(report),
                k -> report.checks().get(k).holds() ? Tone.PLAIN : Tone.BAD);
        addTimes(page.heading("Times"), audit);
        page.heading("Causes");
        if (report.stalls() > 0) {
            table(page, AuditTables.causes(report));
        }
        table(page, AuditTables.worst(report));
        table(
                page.heading("Host"),
                AuditTables.conditions(report),
                k -> report.conditions().get(k).remedy().isEmpty() ? Tone.PLAIN : Tone.WARN);
        if (comparison != null) {
            page.heading("Against " + comparison.against() + " (" + comparison.verdict() + ")");
            comparison.differences().forEach(page::paragraph);
            table(page, AuditTables.changes(comparison));
        }
        return page;
    }

    /** Adds the table of stages, the main findings and both charts. */
    public static void addTimes(Page page, Audit audit) {
        AuditReport report = audit.report();
        List<List<String>> stages = AuditTables.stages(report);
        table(page, stages, k -> fails(report, stages.get(k + 1).get(0)) ? Tone.BAD : Tone.PLAIN);
        AuditTables.facts(report).forEach(page::fact);
        report.remarks().forEach(remark -> page.note(remark, Tone.WARN));
        Palette palette = new Palette();
        page.chart(percentiles(audit, palette)).chart(overTime(audit, palette));
    }

    /** A check of time is named after its stage and its percentile. */
    private static boolean fails(AuditReport report, String stage) {
        return report.checks().stream()
                .anyMatch(check -> !check.holds() && check.name().startsWith(stage + " "));
    }

    private static void table(Page page, List<List<String>> rows, IntFunction<Tone> tones) {
        page.table(rows.get(0), rows.subList(1, rows.size()), tones);
    }

    private static void table(Page page, List<List<String>> rows) {
        page.table(rows.get(0), rows.subList(1, rows.size()));
    }

    /** Along x stands the number of nines: 1 is p90 and 2 is p99. A curve ends where its cycles no longer support it. */
    private static Chart percentiles(Audit audit, Palette palette) {
        Chart chart = new Chart("Time by percentile", "percentile", "time (µs)", palette).logY();
        for (String name : CURVES) {
            Histogram times = audit.histograms().get(name);
            if (times != null) {
                double[] nines = IntStream.rangeClosed(0, (int) (POINTS_PER_NINE * supported(times.getTotalCount())))
                        .mapToDouble(k -> (double) k / POINTS_PER_NINE)
                        .toArray();
                double[] micros = Arrays.stream(nines)
                        .map(x -> times.getValueAtPercentile(percentile(x)) / 1e3)
                        .toArray();
                if (name.equals(Audit.EMPTY_LOOP)) {
                    chart.dashed("empty loop", nines, micros);
                } else {
                    chart.line(name, nines, micros);
                }
            }
        }
        double[] ticks = DoubleStream.concat(
                        DoubleStream.of(Math.log10(2)),
                        IntStream.rangeClosed(1, (int) supported(audit.report().cycles()))
                                .asDoubleStream())
                .toArray();
        List<String> labels = Arrays.stream(ticks)
                .mapToObj(x -> Format.digits(percentile(x), 10))
                .toList();
        return chart.xTicks(ticks, labels).limit("period", audit.report().periodNs() / 1e3);
    }

    private static double supported(long cycles) {
        return Math.max(0, Math.log10((double) cycles / Tail.LEAST_BEYOND));
    }

    private static double percentile(double nines) {
        return 100 * (1 - Math.pow(10, -nines));
    }

    private static Chart overTime(Audit audit, Palette palette) {
        List<Timeline.Slice> slices = audit.timeline().slices();
        double[] seconds = slices.stream().mapToDouble(Timeline.Slice::timeS).toArray();
        Chart chart = new Chart("The longest in each slice of the run", "time (s)", "time (µs)", palette)
                .logY()
                .line(
                        "latency",
                        seconds,
                        slices.stream()
                                .mapToDouble(slice -> slice.latencyNs() / 1e3)
                                .toArray())
                .line(
                        "cycle",
                        seconds,
                        slices.stream()
                                .mapToDouble(slice -> slice.cycleNs() / 1e3)
                                .toArray())
                .limit("period", audit.report().periodNs() / 1e3);
        audit.report().worst().stream()
                .collect(Collectors.groupingBy(AuditReport.Worst::cause, TreeMap::new, Collectors.toList()))
                .forEach((cause, worst) -> chart.points(
                        "worst: " + AuditTables.name(cause),
                        worst.stream().mapToDouble(AuditReport.Worst::timeS).toArray(),
                        worst.stream().mapToDouble(one -> one.latencyNs() / 1e3).toArray()));
        return chart;
    }
}
