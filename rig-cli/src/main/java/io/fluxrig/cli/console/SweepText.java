package io.fluxrig.cli.console;

import io.fluxrig.core.power.Figure;
import io.fluxrig.core.sequence.SweepTable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A sweep's table as people read it, in the terminal and the report. */
public final class SweepText {
    private SweepText() {}

    /** The heading, and then a row for each point: its set-points, what is plotted, and these figures if it has them. */
    public static List<List<String>> rows(SweepTable table, List<Figure> more) {
        List<String> wanted = Stream.of(
                        List.of(table.against()),
                        table.plot(),
                        more.stream().map(Figure::field).toList())
                .flatMap(List::stream)
                .toList();
        List<SweepTable.Field> shown = table.columns().stream()
                .filter(column -> table.axes().contains(column) || wanted.contains(column.name()))
                .toList();
        List<List<String>> rows = new ArrayList<>();
        rows.add(Stream.concat(shown.stream().map(SweepTable.Field::heading), Stream.of("Status"))
                .toList());
        for (SweepTable.Point point : table.points()) {
            Stream<String> numbers = shown.stream()
                    .map(column ->
                            Format.digits(point.shown(column), table.axes().contains(column) ? 6 : 4));
            rows.add(Stream.concat(numbers, Stream.of(point.status())).toList());
        }
        return rows;
    }

    /** Each caveat once, with the points that it concerns unless it concerns all that were measured. */
    public static List<String> caveats(SweepTable table) {
        long measured = table.points().stream()
                .filter(point -> point.values().containsKey("from_s"))
                .count();
        return table.caveats().stream()
                .map(caveat -> {
                    List<SweepTable.Point> points = table.points().stream()
                            .filter(point -> point.caveats().contains(caveat))
                            .toList();
                    return points.size() == measured ? caveat : where(table, points) + ": " + caveat;
                })
                .toList();
    }

    private static String where(SweepTable table, List<SweepTable.Point> points) {
        String first = table.axes().stream()
                .map(axis -> (Format.digits(points.get(0).shown(axis), 6) + " " + axis.shownUnit()).strip())
                .collect(Collectors.joining(" and "));
        return points.size() == 1 ? "At " + first : "At " + points.size() + " points, first at " + first;
    }
}
