package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.internal.ForeignFormats;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads a table of numbers as people and instruments save it, as text or in a workbook, a row at a time and in constant memory. It finds the
 * encoding, the separator, the decimal mark, the header and the units. What is broken or ambiguous is a
 * {@link BadInputException} that names file, line and cause.
 */
public final class Table implements AutoCloseable {
    static final String LABVIEW = "LabVIEW measurement";

    /** The layout is found from this many rows or characters, whichever comes first. */
    private static final int HEAD_ROWS = 1000;

    private static final int HEAD_CHARS = 1 << 21;

    /** It takes this many rows to show that a column is always written with as many decimals. */
    private static final int ROWS_TO_FIX_DECIMALS = 8;

    private final Path file;

    /** The file, with its sheet. */
    private final String place;

    private final RowSource rows;
    private final Affixes affixes;
    private final List<Heading> headings;
    private final Numbers numbers;
    private final Layout layout;
    private final Deque<Row> ahead = new ArrayDeque<>();
    private final List<Row> sample;
    private final List<String> warnings = new ArrayList<>();
    private final int fewestCells;
    private final String labViewInterval;
    private Row row = Row.NONE;
    private int segments = 1;
    private boolean toldOfSideCells;

    private Table(Path file, RowSource rows, char decimalMark, boolean log) {
        this.file = file;
        this.rows = rows;
        place = file + (isSheet() ? "[" + rows.sheet() + "]" : "");
        numbers = new Numbers(rows.separator(), decimalMark);
        List<Row> head = new ArrayList<>();
        long chars = 0;
        for (Row next = rows.next();
                next != null;
                next = head.size() < HEAD_ROWS && chars < HEAD_CHARS ? rows.next() : null) {
            head.add(next);
            chars += next.cells().stream().mapToLong(cell -> cell.length() + 1).sum();
        }
        affixes = new Affixes(place, log ? head : List.of(), rows.separator());
        head = head.stream().map(affixes::strip).filter(Objects::nonNull).toList();
        if (head.isEmpty()) {
            throw new BadInputException(place + (isSheet() ? ": the sheet is empty" : ": the file is empty"));
        }
        Numbers inHead = new Numbers(rows.separator(), decimalMark);
        head.forEach(some -> some.cells().forEach(inHead::learn));
        Settings settings = new Settings(place, head, inHead);
        layout = Layout.of(place, head, settings);
        labViewInterval = settings.above(layout.firstRow()).row("deltax").cell(1);
        sample = head.subList(layout.firstRow(), head.size());
        if (sample.isEmpty()) {
            throw new BadInputException(
                    place + ":" + head.get(head.size() - 1).line() + ": no rows of numbers follow the header");
        }
        ahead.addAll(sample);
        warnings.addAll(layout.notes());
        // A sheet's cells cannot slip into another column, so one beside the named ones is no fault.
        int named = layout.headings().size();
        headings = IntStream.range(0, isSheet() ? Math.max(named, Layout.width(sample)) : named)
                .mapToObj(k -> affixes.describe(
                        k, k < named ? layout.headings().get(k) : new Heading("", "", Layout.content(sample, k))))
                .toList();
        int[] numeric = IntStream.range(0, headings().size())
                .filter(k -> headings().get(k).content() == Heading.Content.NUMBERS)
                .toArray();
        sample.forEach(some -> Arrays.stream(numeric).forEach(k -> numbers.learn(some.cell(k))));
        fewestCells = numeric.length == 0 || isSheet() ? 0 : numeric[numeric.length - 1] + 1;
    }

    /** Opens a table. */
    public static Table open(Path file) {
        return open(file, StandardCharsets.UTF_8, Numbers.UNKNOWN);
    }

    /**
     * Opens a table that needs help.
     *
     * @param encoding for a file with no byte-order mark
     * @param decimalMark a point or a comma, or 0 to find out
     */
    public static Table open(Path file, Charset encoding, char decimalMark) {
        return open(file, encoding, decimalMark, "", table -> true);
    }

    /**
     * The same for a file that may be a workbook.
     *
     * @param sheet its name or its number from 1; if empty, the first sheet that is {@code wanted}, or else has numbers
     */
    public static Table open(Path file, Charset encoding, char decimalMark, String sheet, Predicate<Table> wanted) {
        return open(file, encoding, decimalMark, sheet, wanted, false);
    }

    /** Opens a table of samples. Labels, units and terminators that every row has around its numbers are taken off. */
    public static Table openLog(Path file, Charset encoding, char decimalMark, String sheet, Predicate<Table> wanted) {
        return open(file, encoding, decimalMark, sheet, wanted, true);
    }

    private static Table open(
            Path file, Charset encoding, char decimalMark, String sheet, Predicate<Table> wanted, boolean log) {
        Function<RowSource, Table> tables = rows -> new Table(file, rows, decimalMark, log);
        ForeignFormats.refuse(file);
        if (Workbook.starts(file)) {
            return Workbook.open(file, sheet, wanted, tables);
        }
        try {
            Rows rows = new Rows(file, encoding, decimalMark);
            try {
                return tables.apply(rows);
            } catch (RuntimeException e) {
                rows.close();
                throw e;
            }
        } catch (IOException e) {
            throw BadInputException.unreadable(file, e);
        }
    }

    private boolean isSheet() {
        return !rows.sheet().isEmpty();
    }

    /** The kind of table, for people. */
    public String kind() {
        return layout.kind() + (isSheet() ? " on the sheet \"" + rows.sheet() + "\" of a workbook" : "");
    }

    /** Its columns. */
    public List<Heading> headings() {
        return headings;
    }

    /** The column with the first of these names that it has, whatever their letter case and punctuation, or −1. */
    public int column(String... names) {
        for (String name : names) {
            int[] found = IntStream.range(0, headings().size())
                    .filter(k -> Heading.key(headings().get(k).name()).equals(Heading.key(name)))
                    .toArray();
            if (found.length > 1) {
                throw new BadInputException(place + ": " + found.length + " columns are called " + name);
            } else if (found.length == 1) {
                return found[0];
            }
        }
        return -1;
    }

    /** The sample interval in seconds that an instrument's settings state, or NaN. */
    public double statedPeriod() {
        return layout.period();
    }

    /** The first row's time in seconds that they state, or 0. */
    public double statedStart() {
        return layout.start();
    }

    /** Moves to the next row, or returns false at the end. */
    public boolean next() {
        Row previous = row;
        do {
            row = take();
            if (Settings.startsSegment(row) && layout.kind().equals(LABVIEW)) {
                skipSegmentHeader();
            }
        } while (row.cell(0).startsWith("# ") || row.cell(0).startsWith("//"));
        if (row.width() == 0) {
            return false;
        } else if (ahead.isEmpty() && rows.endsOpen() && isCut(previous)) {
            warnings.add(where() + ": the file ends in the middle of this row, which is left out");
            return false;
        } else if (isSheet() && row.width() > headings.size()) {
            if (!toldOfSideCells) {
                toldOfSideCells = true;
                warnings.add(where() + ": cells to the right of the table are left out");
            }
        } else if (row.cells().size() < fewestCells || row.width() > headings().size()) {
            boolean commas = rows.separator() == ',' && row.width() > headings().size();
            throw problem(row.width() + " values for " + headings().size() + " columns"
                    + (commas ? "; if the numbers have decimal commas, save the file with semicolons" : ""));
        }
        return true;
    }

    /** Takes a row, and keeps one in hand so that the last is known as such. */
    private Row take() {
        while (ahead.size() < 2) {
            Row written = rows.next();
            if (written == null) {
                break;
            }
            Row next = affixes.strip(written);
            if (next != null) {
                ahead.add(next);
            }
        }
        return ahead.isEmpty() ? Row.NONE : ahead.remove();
    }

    private void skipSegmentHeader() {
        boolean segment = false;
        for (; row.width() > 0 && !row.cell(0).isEmpty() && !Numbers.looksNumeric(row.cell(0)); row = take()) {
            segment |= row.cell(0).equals("X_Value");
            if (row.cell(0).equals("Delta_X") && !row.cell(1).equals(labViewInterval)) {
                throw problem("this segment has another Delta_X than the first; save one rate to a file");
            }
        }
        if (segment && ++segments == 2 && headings().get(0).content() != Heading.Content.NUMBERS) {
            warnings.add(
                    where() + ": a new segment starts; segments are joined end to end, whatever time lay between them");
        }
    }

    /** Whether the last row, which has no line end, lacks cells or digits that the others have. */
    private boolean isCut(Row previous) {
        int last = row.cells().size() - 1;
        if (last + 1 < previous.cells().size()
                && (last + 1 < fewestCells
                        || previous.width() < previous.cells().size())) {
            return true;
        } else if (affixes.terminates()
                || last >= headings().size()
                || headings().get(last).content() != Heading.Content.NUMBERS) {
            return false;
        }
        String cell = row.cell(last);
        int[] decimalCounts = sample.stream()
                .filter(some -> some.line() < row.line())
                .mapToInt(some -> decimals(some.cell(last)))
                .toArray();
        return cell.matches("[-+]|[-+]?[\\d.,]+[eE][-+]?")
                || (decimalCounts.length >= ROWS_TO_FIX_DECIMALS
                        && Arrays.stream(decimalCounts).allMatch(count -> count == decimalCounts[0])
                        && decimals(cell) < decimalCounts[0]);
    }

    private static int decimals(String cell) {
        int mark = Math.max(cell.lastIndexOf('.'), cell.lastIndexOf(','));
        return mark < 0 ? 0 : cell.length() - mark;
    }

    /** A cell of this row, trimmed. */
    public String text(int column) {
        return row.cell(column);
    }

    /** A cell of this row in its column's unit: NaN if it is missing, and infinite if it is marked as out of range. */
    public double number(int column) {
        String cell = row.cell(column);
        try {
            return numbers.parse(cell);
        } catch (NumberFormatException e) {
            String name = headings().get(column).name();
            throw problem("column " + (name.isEmpty() ? column + 1 : name) + ": \""
                    + (cell.length() > 40 ? cell.substring(0, 40) + "…" : cell) + "\" " + e.getMessage());
        }
    }

    /** A column's cells in the first rows, up to a thousand, wherever the reading stands. */
    public List<String> firstCells(int column) {
        return sample.stream().map(some -> some.cell(column)).toList();
    }

    /** The same as numbers, with NaN for a cell that is none. */
    public double[] firstNumbers(int column) {
        return sample.stream()
                .mapToDouble(some -> numbers.parseOrNaN(some.cell(column)))
                .toArray();
    }

    /** The value of the last digit of a number in this row. */
    public double resolution(int column) {
        return Numbers.resolution(row.cell(column));
    }

    /** This row's line, from 1. */
    public long line() {
        return row.line();
    }

    private String where() {
        return where(line());
    }

    /** Names a line for a message. */
    public String where(long line) {
        return place + ":" + line;
    }

    /** An error at this row, for the caller to throw. */
    public BadInputException problem(String what) {
        return new BadInputException(where() + ": " + what);
    }

    /** What the user should know about the rows read so far. */
    public List<String> warnings() {
        return Stream.of(rows.warnings(), affixes.warnings(place), warnings)
                .flatMap(List::stream)
                .toList();
    }

    @Override
    public void close() {
        try {
            rows.close();
        } catch (IOException e) {
            throw BadInputException.unreadable(file, e);
        }
    }
}
