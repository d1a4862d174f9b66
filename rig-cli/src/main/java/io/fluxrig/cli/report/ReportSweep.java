package io.fluxrig.cli.report;

import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.SweepText;
import io.fluxrig.cli.page.Chart;
import io.fluxrig.cli.page.ContourMap;
import io.fluxrig.cli.page.Page;
import io.fluxrig.cli.page.Tone;
import io.fluxrig.core.power.Figure;
import io.fluxrig.core.sequence.SweepTable;
import io.fluxrig.core.sequence.SweepTable.Field;
import io.fluxrig.core.sequence.SweepTable.Point;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** The section of a run's report that shows one sweep: its maps, its curves and its table. */
final class ReportSweep {
    private static final List<Figure> IN_TABLE = List.of(
            Figure.CURRENT_RMS,
            Figure.POWER,
            Figure.POWER_FACTOR,
            Figure.SHAFT_SPEED,
            Figure.SHAFT_TORQUE,
            Figure.EFFICIENCY);

    /** As many curves as there are colours. */
    private static final int MOST_CURVES = 8;

    private final SweepTable table;
    private final Field outer;
    private final Field inner;

    private ReportSweep(SweepTable table) {
        this.table = table;
        outer = table.axes().get(0);
        inner = table.axes().get(table.axes().size() - 1);
    }

    /** {@code file} is the name of its CSV file. */
    static void add(Page page, SweepTable table, String file) {
        ReportSweep sweep = new ReportSweep(table);
        long lacking = table.points().stream()
                .filter(point -> !point.status().equals(SweepTable.MEASURED))
                .count();
        page.heading("Sweep: " + table.name());
        if (lacking > 0) {
            page.note(
                    lacking + " of its " + table.points().size()
                            + " points lack some or all values; the table says why.",
                    Tone.WARN);
        }
        SweepText.caveats(table).forEach(caveat -> page.note(caveat, Tone.PLAIN));
        table.plot().stream().map(table::column).forEach(field -> sweep.draw(page, field));
        List<List<String>> rows = SweepText.rows(table, IN_TABLE);
        page.table(rows.get(0), rows.subList(1, rows.size()))
                .paragraph("The run's " + file + " has every figure, in SI units.");
    }

    private double[] grid(Field axis) {
        return table.points().stream()
                .mapToDouble(point -> point.shown(axis))
                .distinct()
                .sorted()
                .toArray();
    }

    private void draw(Page page, Field field) {
        if (table.points().stream().allMatch(point -> Double.isNaN(point.shown(field)))) {
            return;
        }
        double[] xs = grid(outer);
        double[] ys = grid(inner);
        if (table.axes().size() == 2 && xs.length > 1 && ys.length > 1) {
            double[][] values = new double[xs.length][ys.length];
            for (Point point : table.points()) {
                values[Arrays.binarySearch(xs, point.shown(outer))][Arrays.binarySearch(ys, point.shown(inner))] =
                        point.shown(field);
            }
            page.map(new ContourMap(field.heading(), outer.heading(), xs, inner.heading(), ys, values));
        }
        Field asked = table.column(table.against());
        // Curves along an axis of one value would be single dots.
        boolean turned = asked.equals(inner) && ys.length == 1;
        Field along = turned ? outer : asked;
        if (along.equals(field)) {
            return;
        }
        Chart chart = new Chart(
                field.label() + " against "
                        + along.label().toLowerCase(Locale.ROOT).replace("thd", "THD"),
                along.heading(),
                field.heading());
        if (table.axes().size() == 1 || turned) {
            addCurve(chart, field.label(), table.points(), along, field);
        } else {
            int curves = Math.min(MOST_CURVES, xs.length);
            IntStream.range(0, curves)
                    .mapToDouble(k -> xs[curves == 1 ? 0 : Math.round((float) k * (xs.length - 1) / (curves - 1))])
                    .forEach(x -> addCurve(
                            chart,
                            (Format.digits(x, 6) + " " + outer.shownUnit()).strip(),
                            table.points().stream()
                                    .filter(point -> point.shown(outer) == x)
                                    .toList(),
                            along,
                            field));
        }
        page.chart(chart);
    }

    private static void addCurve(Chart chart, String name, List<Point> points, Field x, Field y) {
        List<Point> sorted = points.stream()
                .sorted(Comparator.comparingDouble(point -> point.shown(x)))
                .toList();
        chart.curve(
                name,
                sorted.stream().mapToDouble(point -> point.shown(x)).toArray(),
                sorted.stream().mapToDouble(point -> point.shown(y)).toArray());
    }
}
