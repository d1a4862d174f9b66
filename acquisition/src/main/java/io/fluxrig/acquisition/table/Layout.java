package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.signals.Unit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Where a table's parts stand.
 *
 * @param kind for people
 * @param firstRow the index of the first row of values among the file's rows
 * @param headings one per column
 * @param period the sample interval that its settings state, or NaN
 * @param start the time of the first row that they state, or 0
 * @param notes what the user should know of it
 */
record Layout(String kind, int firstRow, List<Heading> headings, double period, double start, List<String> notes) {
    private static final Pattern STAMP = Pattern.compile("([-/.\\d]{6,10}[T ])?\\d\\d?:\\d\\d:\\d\\d");

    /** Finds the layout from a file's first rows: the last of them show which columns hold numbers. */
    static Layout of(String file, List<Row> rows, Settings settings) {
        Optional<Layout> special =
                settings.sidebar().or(settings::labView).or(() -> KeyedHeader.find(file, rows, settings));
        if (special.isPresent()) {
            return special.get();
        }
        int lastTitle = IntStream.range(rows.size() / 2, rows.size() - 1)
                .filter(k -> Heading.namesTime(rows.get(k).cell(0)) || Settings.isSetting(rows.get(k)))
                .max()
                .orElse(-1);
        List<Row> tail = rows.subList(Math.max(rows.size() / 2, lastTitle + 1), rows.size());
        int[] numeric = IntStream.range(0, width(tail))
                .filter(k -> content(tail, k) == Heading.Content.NUMBERS)
                .toArray();
        int first = firstRow(rows, numeric);
        while (first > 0 && first < rows.size() && isLike(rows.get(first - 1), rows.get(first), numeric)) {
            first--;
        }
        List<Row> body = rows.subList(first, rows.size());
        Row names = Row.NONE;
        Row units = Row.NONE;
        Row last = at(rows, first - 1);
        Row before = at(rows, first - 2);
        if (Settings.isRigol(before) || (isUnits(last) && covers(before, numeric) && !Settings.isSetting(before))) {
            names = before;
            units = last;
        } else if (isUnits(before)
                && !hasTime(last)
                && hasTime(at(rows, first - 3))
                && covers(at(rows, first - 3), numeric)) {
            names = at(rows, first - 3);
            units = before;
        } else if (!Settings.isSetting(last) && last.width() >= Math.min(2, numeric.length)) {
            names = last;
            units = isUnits(before) && covers(before, numeric) ? before : Row.NONE;
        }
        Settings above = settings.above(first);
        Row vertical = above.row("verticalunits?");
        List<Heading> headings = new ArrayList<>();
        int width = names.width() == 0 ? width(body) : names.width();
        for (int k = 0; k < width; k++) {
            // Rigol keeps its time base where two more columns would be.
            boolean timeBase =
                    Numbers.looksNumeric(units.cell(k)) && !units.cell(k).equals("1");
            String unit = timeBase ? "" : units.cell(k);
            if (Heading.bare(unit).isEmpty() && k > 0) {
                unit = vertical.cell(k).replaceFirst(".*:", "");
            }
            headings.add(Heading.of(names.cell(k).replaceFirst("^(CH\\d+)([VA])$", "$1 ($2)"), unit, content(body, k)));
        }
        double period = above.period();
        return new Layout(
                Double.isNaN(period) ? "table" : "table with instrument settings",
                first,
                headings,
                period,
                above.start(),
                skippedValues(file, rows.subList(0, first), numeric));
    }

    /** Says so if what is passed over as titles has rows like the values: another table, or this one's first part. */
    private static List<String> skippedValues(String file, List<Row> above, int[] numeric) {
        List<Row> skipped = above.stream()
                .filter(row -> numeric.length > 0 && !Settings.isSetting(row))
                .filter(row -> row.cells().stream().noneMatch(Layout::isText))
                .filter(row -> Arrays.stream(numeric).allMatch(c -> Numbers.looksNumeric(row.cell(c))))
                .toList();
        return skipped.isEmpty()
                ? List.of()
                : List.of(file + ":" + skipped.get(0).line() + ": rows of numbers above the header are left out: "
                        + skipped.size() + " in all");
    }

    private static Row at(List<Row> rows, int index) {
        return index < 0 || index >= rows.size() ? Row.NONE : rows.get(index);
    }

    static int width(List<Row> rows) {
        return rows.stream().mapToInt(Row::width).max().orElse(0);
    }

    static Heading.Content content(List<Row> rows, int column) {
        int numbers = 0;
        int texts = 0;
        for (Row row : rows) {
            String cell = row.cell(column);
            if (Numbers.looksNumeric(cell)) {
                numbers++;
            } else if (!cell.isEmpty() && !Numbers.looksMissing(cell)) {
                texts++;
            }
        }
        return numbers + texts == 0
                ? Heading.Content.NOTHING
                : numbers >= texts ? Heading.Content.NUMBERS : Heading.Content.TEXT;
    }

    /** The first row of values. A faulty row counts too if it follows a header, so that it is reported and not skipped. */
    private static int firstRow(List<Row> rows, int[] numeric) {
        for (int k = 0; k < rows.size(); k++) {
            Row row = rows.get(k);
            Row above = at(rows, k - 1);
            if (Arrays.stream(numeric).noneMatch(c -> Numbers.looksNumeric(row.cell(c)))
                    || Settings.isSetting(row)
                    || Settings.isRigol(above)
                    || row.cell(0).matches("(#\\s|//|%).*")
                    || isChannelNumbers(row)) {
                continue;
            }
            boolean headed = isHeader(above, numeric) && (hasTime(above) || isUnits(above));
            boolean sound = Arrays.stream(numeric).noneMatch(c -> isText(row.cell(c)));
            boolean headerFollows = IntStream.rangeClosed(k + 1, k + 8).anyMatch(n -> isHeader(at(rows, n), numeric));
            if (headed || (!headerFollows && (sound || (isHeader(above, numeric) && !Settings.isSetting(above))))) {
                return k;
            }
        }
        // No numbers: the first line names the columns.
        return numeric.length == 0 ? 1 : rows.size();
    }

    /** True for a row of values that has no number, and would pass for the header: all are missing, or it has a timestamp. */
    private static boolean isLike(Row row, Row values, int[] numeric) {
        boolean missing = Arrays.stream(numeric).allMatch(c -> Numbers.looksMissing(row.cell(c)))
                && Arrays.stream(numeric).anyMatch(c -> !row.cell(c).matches("-*|(?i)n/?a|none"));
        return !Settings.isSetting(row)
                && (missing
                        || IntStream.range(0, Math.min(row.width(), values.width()))
                                .anyMatch(c -> STAMP.matcher(row.cell(c)).lookingAt()
                                        && STAMP.matcher(values.cell(c)).lookingAt()
                                        && row.width() > 1
                                        && row.cell(c).length()
                                                == values.cell(c).length()));
    }

    /** Keysight names its channels by number. */
    private static boolean isChannelNumbers(Row row) {
        return Heading.namesTime(row.cell(0));
    }

    private static boolean isText(String cell) {
        return !Numbers.looksNumeric(cell) && !Numbers.looksMissing(cell);
    }

    private static boolean isHeader(Row row, int[] numeric) {
        return covers(row, numeric)
                && Arrays.stream(numeric).noneMatch(c -> Numbers.looksNumeric(row.cell(c)))
                && (Arrays.stream(numeric).anyMatch(c -> isText(row.cell(c))) || isUnits(row));
    }

    private static boolean covers(Row row, int[] numeric) {
        return row.width() > 0
                && Arrays.stream(numeric).allMatch(c -> !row.cell(c).isEmpty() || (c == 0 && numeric.length > 1));
    }

    static boolean hasTime(Row row) {
        return !Settings.isSetting(row)
                && row.cells().stream()
                        .anyMatch(cell -> Heading.namesTime(
                                Heading.of(cell, "", Heading.Content.TEXT).name()));
    }

    private static boolean isUnits(Row row) {
        return !hasTime(row)
                && !Settings.isSetting(row)
                && row.cells().stream()
                        .anyMatch(cell -> cell.matches("-|[(\\[].*[)\\]]")
                                || Unit.of(cell).isPresent());
    }
}
