package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Unit;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellType;
import org.dhatim.fastexcel.reader.Sheet;
import org.jspecify.annotations.Nullable;

/** A sheet's cells as the text that a table is read from. Numbers keep every digit, whatever their format shows. */
final class SheetRows implements RowSource {
    private static final Pattern LITERAL = Pattern.compile("\"([^\"]*)\"|\\\\(.)");
    private static final long MICROS_A_DAY = 86_400_000_000L;

    /** A date of 15 digits is this far from the time that was typed, at most. */
    private static final long DATE_ERROR_MICROS = 5;

    /** The day that a spreadsheet numbers 0. Only differences are used, so its other calendar does no harm. */
    private static final LocalDate DAY_ZERO = LocalDate.of(1899, 12, 30);

    private final Path file;
    private final String name;
    private final boolean uncalculated;
    private final List<String> notes;
    private final Closeable owner;
    private final Stream<org.dhatim.fastexcel.reader.Row> stream;
    private final Iterator<org.dhatim.fastexcel.reader.Row> rows;
    private final Map<String, Format> formats = new HashMap<>();
    private @Nullable Row ahead;
    private long line;
    private long hidden;
    private boolean lacksValues;

    /** What a number format says of its cell: that it is a date or a time, or its unit, as in {@code 0.0" mA"}. */
    private record Format(boolean clock, boolean dated, String unit) {
        static Format of(String code) {
            String positive = code.split(";", -1)[0];
            Matcher literals = LITERAL.matcher(positive);
            StringBuilder text = new StringBuilder();
            while (literals.find()) {
                text.append(Objects.requireNonNullElse(literals.group(1), literals.group(2)));
            }
            String unit = text.toString().strip();
            String rest = LITERAL.matcher(positive).replaceAll("").replaceAll("\\[(?![hms]+])[^\\[\\]]*]|[_*].", "");
            boolean clock = rest.matches("(?i).*(yy|dd|mm|h|ss|m/d|d/m).*");
            return new Format(
                    clock,
                    rest.matches("(?i).*[yd\\[].*"),
                    !clock && Unit.of(unit).isPresent() ? " " + unit : "");
        }
    }

    /** Opens a sheet; {@code owner} is closed with it. */
    SheetRows(Path file, Sheet sheet, boolean uncalculated, List<String> notes, Closeable owner) throws IOException {
        this.file = file;
        this.uncalculated = uncalculated;
        this.notes = notes;
        this.owner = owner;
        name = Objects.requireNonNull(sheet.getName());
        stream = sheet.openStream();
        rows = stream.iterator();
        ahead = read();
    }

    /** Before the first row is taken: true if there is none. */
    boolean isEmpty() {
        return ahead == null;
    }

    @Override
    public @Nullable Row next() {
        Row row = ahead;
        ahead = row == null ? null : read();
        return row;
    }

    private @Nullable Row read() {
        try {
            while (rows.hasNext()) {
                org.dhatim.fastexcel.reader.Row found = rows.next();
                line = Math.max(line + 1, found.getRowNum());
                List<String> cells = new ArrayList<>(found.getCellCount());
                long chars = 0;
                for (Cell cell : found) {
                    String text = cell == null ? "" : text(cell);
                    cells.add(text);
                    chars += text.length();
                    if (chars > LONGEST_LINE || (cells.size() > MOST_COLUMNS && !text.isEmpty())) {
                        throw new BadInputException(file + "[" + name + "]:" + line + ": the row is over the limit of "
                                + LONGEST_LINE + " characters or " + MOST_COLUMNS + " columns");
                    }
                }
                if (chars > 0) {
                    hidden += found.isHidden() ? 1 : 0;
                    return new Row(line, List.copyOf(cells.subList(0, new Row(line, cells).width())));
                }
            }
            return null;
        } catch (RuntimeException e) {
            throw Workbook.damaged(file, e);
        }
    }

    private String text(Cell cell) {
        Object value = cell.getValue();
        if (value instanceof BigDecimal number) {
            Format format =
                    formats.computeIfAbsent(Objects.requireNonNullElse(cell.getDataFormatString(), ""), Format::of);
            double days = format.clock() ? number.doubleValue() : -1;
            return days >= 0 && days < 1e6 ? clock(days, format.dated()) : digits(number) + format.unit();
        } else if (value == null && cell.getType() == CellType.STRING) {
            throw new WorkbookLimits.Refusal("it is damaged: the text of cell " + cell.getAddress() + " is missing");
        } else if (value == null && uncalculated && cell.getType() == CellType.FORMULA) {
            lacksValues = true;
            return "=" + cell.getFormula();
        }
        return cell.getText().replace('\u00A0', ' ').strip();
    }

    /** A number with no decimal mark, such as 15e-1, so that it is right beside numbers typed as text with either mark. */
    private static String digits(BigDecimal written) {
        BigDecimal number = written.round(MathContext.DECIMAL128).stripTrailingZeros();
        return number.scale() <= 0 && number.scale() > -20
                ? number.toPlainString()
                : number.unscaledValue() + "e" + -(long) number.scale();
    }

    private static String clock(double days, boolean dated) {
        long day = (long) days;
        long micros = Math.round((days - day) * MICROS_A_DAY);
        long whole = Math.round(micros / 1e3) * 1000;
        micros = day > 0 && Math.abs(micros - whole) <= DATE_ERROR_MICROS ? whole : micros;
        return String.format(
                Locale.ROOT,
                "%s%02d:%02d:%02d.%06d",
                dated || day > 0 ? DAY_ZERO.plusDays(day) + " " : "",
                micros / 3_600_000_000L,
                micros / 60_000_000 % 60,
                micros / 1_000_000 % 60,
                micros % 1_000_000);
    }

    @Override
    public char separator() {
        return '\t';
    }

    @Override
    public boolean endsOpen() {
        return false;
    }

    @Override
    public String sheet() {
        return name;
    }

    @Override
    public List<String> warnings() {
        List<String> all = new ArrayList<>(notes);
        if (hidden > 0) {
            all.add(file + ": rows that are hidden or filtered out are read like the others: " + hidden + " in all");
        }
        if (lacksValues) {
            all.add(file
                    + ": formulas were saved without their values; open the workbook in a spreadsheet and save it");
        }
        return all;
    }

    @Override
    public void close() throws IOException {
        try (owner) {
            stream.close();
        }
    }
}
