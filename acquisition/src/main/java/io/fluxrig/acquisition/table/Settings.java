package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Unit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What an instrument writes above or beside its values. */
final class Settings {
    static final String PERIOD =
            "sampl(e|ing)(interval|period|time)s?|deltax|deltat|dt|tinc|xinc(rement)?|increment|hresolution";
    private static final String RATE = "sampl(e|ing)?(rate|frequency)(hz)?|fs";
    private static final Pattern OTHER = Pattern.compile(
            "(vertical|horizontal|probe|trigger|firmware|software).*|(record|memory)length|(model|serial)(number)?|date|label|operator");
    private static final Pattern PAIR = Pattern.compile("[#%/\\s]*([\\p{L} _()]{1,40}0?)\\s*[=:]\\s*(.+)");
    private static final Pattern VALUE =
            Pattern.compile("(?:\\w+:)?\\s*([-+]?[\\d.,]+(?:[eE][-+]?\\d+)?)\\s*(\\S*)(?: +\\w+:.*)?");

    private static final String HERTZ = "(?i)(hz|sa?(mples)?/s(ec)?|sps)$";

    /** Tektronix's side-by-side layout takes this many columns for a channel. */
    private static final int BLOCK = 6;

    private final String file;
    private final List<Row> rows;
    private final Numbers numbers;

    Settings(String file, List<Row> rows, Numbers numbers) {
        this.numbers = numbers;
        this.file = file;
        this.rows = rows;
    }

    static boolean isSetting(Row row) {
        String key = Heading.key(row.cell(0));
        boolean valued = row.cell(1).matches(".*\\d.*") && !row.cell(1).matches("\\p{L}+ ?\\d*");
        return (OTHER.matcher(key).matches()
                        && (valued || row.width() < 2 || key.matches("(vertical|horizontal)units?")))
                || (valued && key.matches(PERIOD + "|" + RATE))
                || (key.equals("time") && row.cell(1).contains(":"));
    }

    /** True for a header with Start and Increment, whose values stand in the line below. */
    static boolean isRigol(Row row) {
        return Stream.of("Start", "Increment")
                .allMatch(name -> row.cells().stream().anyMatch(name::equalsIgnoreCase));
    }

    /** The settings in the rows above this one. */
    Settings above(int index) {
        return new Settings(file, rows.subList(0, index), numbers);
    }

    /** The last row whose first cell, as a {@link Heading#key}, matches. */
    Row row(String key) {
        return rows.stream()
                .filter(row -> Heading.key(row.cell(0)).matches(key))
                .reduce(Row.NONE, (a, b) -> b);
    }

    double period() {
        double period = number(PERIOD, Dimension.TIME);
        double found = Double.isNaN(period) ? 1 / number(RATE, Dimension.FREQUENCY) : period;
        return found > 0 && Double.isFinite(found) ? found : Double.NaN;
    }

    double start() {
        double start = number("start|x0|t0|xorigin|hoffset", Dimension.TIME);
        return Double.isNaN(start) ? 0 : start;
    }

    /** A setting written beside its name, under it, or as {@code name = value}. */
    private double number(String key, Dimension dimension) {
        for (int k = 0; k < rows.size(); k++) {
            Row row = rows.get(k);
            for (int c = 0; c < row.width(); c++) {
                Matcher pair = PAIR.matcher(row.cell(c));
                String value = "";
                if (pair.matches() && Heading.key(pair.group(1)).matches(key)) {
                    // A decimal comma in a file of commas has split the number.
                    value = c == 0 && row.cell(1).matches("\\d.*") ? pair.group(2) + "." + row.cell(1) : pair.group(2);
                } else if (Heading.key(row.cell(c)).matches(key)) {
                    value = isRigol(row) && k + 1 < rows.size()
                            ? rows.get(k + 1).cell(c)
                            : row.cell(c + 1) + unit(row.cell(c + 2));
                }
                double found = parse(value, dimension);
                if (!Double.isNaN(found)) {
                    return found;
                }
            }
        }
        return Double.NaN;
    }

    /** The cell after a value, if it is that value's unit. */
    private static String unit(String cell) {
        String bare = Heading.bare(cell);
        return Unit.of(bare).isPresent() || bare.matches("[kKMG]?" + HERTZ) ? bare : "";
    }

    private double parse(String text, Dimension dimension) {
        Matcher value = VALUE.matcher(text);
        if (!value.matches()) {
            return Double.NaN;
        }
        String unit = value.group(2).replaceFirst(HERTZ, "Hz").replaceFirst("^K", "k");
        String number = value.group(1);
        // 2,500 Hz may be 2.5 Hz or 2500 Hz, and goes by the file's other numbers. A bare 10.000 is likelier thousands.
        boolean eitherWay =
                dimension == Dimension.FREQUENCY && number.matches("[1-9]\\d{0,2}[.,]\\d{3}") && unit.matches("(Hz)?");
        try {
            if (eitherWay) {
                return unit.isEmpty() && number.endsWith("000") ? Double.NaN : numbers.parse(number);
            }
            return dimension.parse(number.replace(',', '.') + unit);
        } catch (BadInputException | NumberFormatException e) {
            return Double.NaN;
        }
    }

    /** A setting's time in seconds, or NaN. */
    static double parseTime(String number, String unit) {
        try {
            return Dimension.TIME.parse(number.replace(',', '.') + unit);
        } catch (BadInputException e) {
            return Double.NaN;
        }
    }

    /** Tektronix TDS and TBS: for each channel, three columns of settings and then time and value. */
    Optional<Layout> sidebar() {
        int top = (int) rows.stream()
                .takeWhile(row -> !Numbers.looksNumeric(row.cell(3)))
                .count();
        Row first = top < rows.size() ? rows.get(top) : Row.NONE;
        if (!isSetting(first) || !Numbers.looksNumeric(first.cell(4)) || Numbers.looksNumeric(first.cell(2))) {
            return Optional.empty();
        }
        List<Heading> headings = new ArrayList<>();
        int step = first.cell(BLOCK - 1).isEmpty() ? BLOCK : BLOCK - 1;
        for (int at = 0; Numbers.looksNumeric(first.cell(at + 3)); at += step) {
            int from = at;
            Settings block = new Settings(
                    file,
                    rows.stream()
                            .map(row -> new Row(row.line(), List.of(row.cell(from), row.cell(from + 1))))
                            .toList(),
                    numbers);
            headings.addAll(Collections.nCopies(at + 3 - headings.size(), Heading.UNUSED));
            headings.add(new Heading("time", block.row("horizontalunits").cell(1), Heading.Content.NUMBERS));
            headings.add(new Heading(
                    block.row("source").cell(1), block.row("verticalunits").cell(1), Heading.Content.NUMBERS));
        }
        return Optional.of(new Layout(
                "Tektronix table", top, headings, parse(row("sampleinterval").cell(1), Dimension.TIME), 0, List.of()));
    }

    /** A LabVIEW measurement file: its header has a line for each setting, with a cell for each channel. */
    Optional<Layout> labView() {
        int first = 1
                + IntStream.range(0, rows.size())
                        .filter(k -> rows.get(k).cell(0).equals("X_Value"))
                        .findFirst()
                        .orElse(-1);
        if (first == 0 || !rows.get(0).cell(0).startsWith("LabVIEW")) {
            return Optional.empty();
        }
        Settings header = above(first);
        Row intervals = header.row("deltax");
        if (intervals.cells().stream()
                        .skip(1)
                        .filter(cell -> !cell.isEmpty())
                        .distinct()
                        .count()
                > 1) {
            throw new BadInputException(
                    file + ":" + intervals.line() + ": the channels have different Delta_X; save one rate to a file");
        }
        Row names = rows.get(first - 1);
        List<Row> body = rows.subList(first, rows.size()).stream()
                .takeWhile(row -> !startsSegment(row))
                .toList();
        List<Heading> headings = new ArrayList<>();
        for (int k = 0; k < names.width(); k++) {
            String name = names.cell(k);
            String unit =
                    name.equals("X_Value") ? "s" : header.row("yunitlabel").cell(k);
            headings.add(
                    Heading.of(name, unit, name.equals("Comment") ? Heading.Content.TEXT : Layout.content(body, k)));
        }
        return Optional.of(new Layout(Table.LABVIEW, first, headings, header.period(), header.start(), List.of()));
    }

    /** True for the first line of a LabVIEW segment's header. */
    static boolean startsSegment(Row row) {
        return row.cell(0).equals("Channels")
                || row.cell(0).equals("Notes")
                || row.cell(0).startsWith("***");
    }
}
