package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.fault.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A header with a row for each setting: its key, then a value for each channel. The names are one such row, and others
 * look like rows of data. Yokogawa has one column of keys, above the time; TwinCAT has one above each group's own time.
 *
 * <pre>
 * TraceName   CH1   CH3          Name            ia   Name            ib
 * BlockSize   1250  1250         SampleTime[ms]  1    SampleTime[ms]  1
 * VUnit       V     V            Unit            A    Unit            A
 * </pre>
 */
final class KeyedHeader {
    private static final String NAMES = "(trace|channel|signal|variable)?names?|channels?|signals?";
    private static final String UNITS = "(v|y|vert(ical)?)?units?";
    private static final String KNOWN = "hresolution|sampletimems|vunit|vertunits|starttimeofexport";

    /** In milliseconds, this is no time since the start. TwinCAT can write Windows' file times. */
    private static final int DIGITS_OF_A_FILE_TIME = 17;

    private final String file;
    private final List<Row> rows;
    private final int first;
    private final Settings settings;
    private final Row names;
    private final List<String> notes = new ArrayList<>();

    private KeyedHeader(String file, List<Row> rows, int first, Settings settings) {
        this.file = file;
        this.rows = rows;
        this.first = first;
        this.settings = settings;
        names = settings.row(NAMES);
    }

    static Optional<Layout> find(String file, List<Row> rows, Settings settings) {
        int first = (int) rows.stream().takeWhile(row -> !isValues(row)).count();
        if (first == 0 || first == rows.size()) {
            return Optional.empty();
        }
        KeyedHeader header = new KeyedHeader(file, rows, first, settings.above(first));
        return header.fits() ? Optional.of(header.layout()) : Optional.empty();
    }

    private static boolean isValues(Row row) {
        return row.cells().stream().anyMatch(Numbers::looksNumeric)
                && (Numbers.looksNumeric(row.cell(0)) || row.cell(0).isEmpty());
    }

    private boolean fits() {
        Row last = rows.get(first - 1);
        long perChannel = rows.subList(0, first).stream()
                .filter(row -> row.line() > names.line() && row.width() == names.width())
                .filter(row -> row.cell(0).matches("(\\P{L}*\\p{L}){4}.*") && Numbers.looksNumeric(row.cell(1)))
                .map(row -> row.cell(0))
                .distinct()
                .count();
        return names.width() >= Math.max(2, rows.get(first).width())
                && (last.equals(names) || !Layout.hasTime(last))
                && (settings.row(KNOWN).width() > 0
                        || isTwinCat()
                        || (perChannel >= 2 && !rows.get(first).cell(0).isEmpty()));
    }

    private boolean isTwinCat() {
        return names.cell(0).equals("Name")
                && (names.cells().lastIndexOf("Name") > 0
                        || settings.row("sampletimems|starttimeofexport").width() > 0);
    }

    private Layout layout() {
        List<Row> body = rows.subList(first, rows.size());
        // Without times, the values may start under the keys.
        int shift = !isTwinCat()
                        && Layout.width(body) == names.width() - 1
                        && !body.get(0).cell(0).isEmpty()
                ? 1
                : 0;
        Row intervals = settings.row("sampletimems|" + Settings.PERIOD);
        // With no unit to write, TwinCAT runs the row into that of the offsets.
        Row units = settings.row(UNITS).cells().contains("Offset") ? Row.NONE : settings.row(UNITS);
        double[] periods = IntStream.range(0, names.width())
                .mapToDouble(k -> Settings.parseTime(intervals.cell(isKey(k) ? k + 1 : k), timeUnit(intervals)))
                .toArray();
        double period = Arrays.stream(periods).filter(some -> some > 0).min().orElseGet(settings::period);
        List<Heading> headings = new ArrayList<>();
        for (int k = shift; k < names.width(); k++) {
            Heading.Content content = Layout.content(body, k - shift);
            if (periods[k] > period) {
                headings.add(Heading.UNUSED);
                if (!isKey(k)) {
                    notes.add(file + ": " + names.cell(k) + " is sampled more slowly than the others, and is left out;"
                            + " export it to a file of its own");
                }
            } else if (isKey(k)) {
                headings.add(time(body.get(0).cell(k), content));
            } else {
                headings.add(Heading.of(names.cell(k), units.cell(k).replaceFirst("\\s*\\(None\\)$", ""), content));
                noteScaling(k);
            }
        }
        Row offsets = settings.row("hoffset");
        if (offsets.cells().stream()
                        .skip(1)
                        .filter(cell -> !cell.isEmpty())
                        .distinct()
                        .count()
                > 1) {
            throw new BadInputException(
                    file + ":" + offsets.line() + ": the channels start at different times; save each to its own file");
        }
        return new Layout(
                isTwinCat() ? "TwinCAT Scope table" : "table with settings by channel",
                first,
                headings,
                period,
                settings.start(),
                notes);
    }

    private boolean isKey(int column) {
        return column == 0 || names.cell(column).equals(names.cell(0));
    }

    private String timeUnit(Row intervals) {
        String own = Heading.of(intervals.cell(0), "", Heading.Content.TEXT).unit();
        return own.isEmpty() ? settings.row("hunit").cell(1) : own;
    }

    private Heading time(String firstCell, Heading.Content content) {
        String unit = isTwinCat() ? "ms" : settings.row("hunit").cell(1);
        if (isTwinCat() && firstCell.matches("\\d{" + DIGITS_OF_A_FILE_TIME + ",}")) {
            notes.add(file + ": its full timestamps are left out, so lost samples do not show; export relative times");
            return Heading.UNUSED;
        }
        boolean known = !unit.isEmpty() || settings.row("hresolution").width() > 0;
        return content == Heading.Content.NOTHING ? Heading.UNUSED : new Heading(known ? "time" : "", unit, content);
    }

    /** The export may or may not have applied the scope's scaling, and does not say. */
    private void noteScaling(int column) {
        String factor = settings.row("scalefactor").cell(column);
        String offset = settings.row("offset").cell(column);
        if (!factor.matches("(1([.,]0*)?)?") || !offset.matches("(0([.,]0*)?)?")) {
            notes.add(file + ": " + names.cell(column) + " is read as written, without the header's scale factor ("
                    + factor + ") and offset (" + offset + "); --scale and --offset apply them");
        }
    }
}
