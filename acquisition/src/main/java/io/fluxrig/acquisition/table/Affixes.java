package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Unit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Takes off what a serial log writes around its numbers on every line: {@code DATA:1,2;}, {@code <1,2>} or
 * {@code ia=1.5A ib=2A}. Labels become names and units. A line without the log's prefix or terminator is another message or
 * a fragment, whose first or last number may have lost digits, so it is left out and counted.
 */
final class Affixes {
    /** What the Arduino IDE's monitor writes before a line: when the host got it. */
    static final Pattern STAMP = Pattern.compile("^\\d\\d:\\d\\d:\\d\\d[.:]\\d{3} -> ?");

    /** Groups: the prefix, the number, its unit and the terminator. */
    private static final Pattern AFFIXED =
            Pattern.compile("((?:[^\\d,;\\t+.-][^,;\\t:=]{0,40}[:=] ?){1,3}|[^\\d,;\\t+.-]{0,40})"
                    + "([-+]?\\d++(?:[.,]\\d++)?(?:[eE][-+]?\\d++)?) ?([\\p{L}°%/]{0,8}) ?"
                    + "((?:\\\\[rn]){0,2}[\\])}>;,*#$!|']{0,3})");

    private static final int LONGEST_CELL = 200;

    /** The share of the lines that must agree on a column's affix. */
    private static final double MAJORITY = 0.6;

    private static final int FEWEST_TO_ALTERNATE = 4;

    private static final Affix NONE = new Affix("", "", "");

    private final List<Affix> columns = new ArrayList<>();
    private final List<String> labels = new ArrayList<>();
    private final boolean spaced;
    private final boolean stamped;
    private final boolean plain;
    private boolean started;
    private long skipped;
    private long firstSkipped;

    private record Affix(String prefix, String unit, String terminator) {
        static Optional<Affix> of(String cell) {
            Matcher parts = AFFIXED.matcher(cell);
            return cell.length() <= LONGEST_CELL
                            && parts.matches()
                            && (parts.group(3).matches("|%|°C|Hz")
                                    || Unit.of(parts.group(3)).isPresent())
                    ? Optional.of(new Affix(parts.group(1).strip(), parts.group(3), parts.group(4)))
                    : Optional.empty();
        }

        /** A unit comes off only with the rest, so that a number in another unit stays text and is reported. */
        String strip(String cell) {
            if (equals(NONE) || !cell.startsWith(prefix) || !cell.endsWith(terminator)) {
                return cell;
            }
            String inner = cell.substring(
                            prefix.length(), Math.max(prefix.length(), cell.length() - terminator.length()))
                    .strip();
            String number = inner.endsWith(unit)
                    ? inner.substring(0, inner.length() - unit.length()).strip()
                    : "";
            // A name that starts like the values, as "ia" does above "i5", stays whole.
            boolean name = terminator.isEmpty() && prefix.matches(".*\\p{L}");
            return Numbers.looksNumeric(number) ? number : name ? cell : inner;
        }
    }

    /** Learns from a table's first rows, of which the later half is taken for values. With none it changes nothing. */
    Affixes(String file, List<Row> head, char separator) {
        spaced = separator == ' '
                && head.stream()
                        .skip(head.size() / 2)
                        .flatMap(row -> row.cells().stream())
                        .anyMatch(Affixes::isLabel);
        List<Row> later = head.subList(head.size() / 2, head.size());
        stamped = !later.isEmpty()
                && later.stream().allMatch(row -> !unstamped(row).equals(row));
        List<Row> tail = later.stream()
                .skip(Math.max(0, later.size() - 40))
                .map(this::prepared)
                .toList();
        requireOneKindOfLine(file, head, tail);
        for (int k = 0, width = Layout.width(tail); k < width; k++) {
            Affix affix = usual(tail, k);
            columns.add(affix);
            labels.add(affix.prefix.replaceAll("^.*[:=] *(?=.*\\p{L})|^[^\\p{L}]+|[ :=]+$", ""));
        }
        // One label before several numbers is the line's, not a column's.
        if (labels.size() > 1
                && labels.stream().filter(label -> !label.isEmpty()).count() == 1) {
            labels.replaceAll(label -> "");
        }
        plain = columns.stream().allMatch(NONE::equals);
    }

    private static Affix usual(List<Row> rows, int column) {
        // If every cell is like A-5, the sign may be a hyphen.
        if (rows.stream().allMatch(row -> row.cell(column).matches("\\D*\\p{L}-\\d+"))) {
            return NONE;
        }
        Map<Affix, Integer> counts = new HashMap<>();
        for (Row row : rows) {
            // A row that is commented out has no prefix.
            if (!Numbers.looksNumeric(row.cell(column)) && !row.cell(0).matches("(# |//).*")) {
                Affix.of(row.cell(column)).ifPresent(affix -> counts.merge(affix, 1, Integer::sum));
            }
        }
        return counts.entrySet().stream()
                .filter(entry -> entry.getValue() >= Math.max(2, MAJORITY * rows.size()))
                .map(Map.Entry::getKey)
                .findFirst()
                .orElse(NONE);
    }

    /** The number in a cell, with or without an affix, or nothing. Its commas might be separators, so it has none. */
    static String number(String cell) {
        Matcher parts = AFFIXED.matcher(cell);
        return cell.indexOf(',') < 0 && Affix.of(cell).isPresent() && parts.matches() ? parts.group(2) : "";
    }

    /** Lines that take turns, such as {@code I:1,2} and {@code U:3,4}, would put two signals into one column. */
    private void requireOneKindOfLine(String file, List<Row> head, List<Row> tail) {
        List<String> prefixes = tail.stream()
                .map(row -> Affix.of(row.cell(0)).map(Affix::prefix).orElse(""))
                .toList();
        if (tail.size() >= FEWEST_TO_ALTERNATE
                && Affix.of(prepared(head.get(0)).cell(0)).isPresent()
                && prefixes.stream().allMatch(prefix -> prefix.matches(".+[:=]"))
                && prefixes.stream().distinct().count() > 1
                && usual(tail, 0).equals(NONE)) {
            throw new BadInputException(file + ":" + tail.get(0).line() + ": the lines have different labels ("
                    + prefixes.stream().distinct().limit(4).collect(Collectors.joining(" "))
                    + "); log all values of a sample on one line, or keep the lines of one label");
        }
    }

    private Row prepared(Row written) {
        Row row = stamped ? unstamped(written) : written;
        return spaced ? joined(row) : row;
    }

    private static boolean isLabel(String cell) {
        return cell.endsWith(":") || cell.endsWith("=");
    }

    /** Where spaces separate the cells, puts {@code ia = 1.5 mA} together again. */
    private static Row joined(Row row) {
        List<String> cells = new ArrayList<>(row.cells().size());
        boolean open = false;
        boolean valued = false;
        for (String cell : row.cells()) {
            boolean label = isLabel(cell);
            if (!cells.isEmpty()
                    && (open
                            || (label && cell.length() == 1)
                            || (valued && Unit.of(cell).isPresent()))) {
                cells.set(cells.size() - 1, cells.get(cells.size() - 1) + cell);
            } else {
                cells.add(cell);
            }
            valued = open;
            open = label;
        }
        return new Row(row.line(), cells);
    }

    private static Row unstamped(Row row) {
        List<String> cells = new ArrayList<>(row.cells());
        if (row.cell(1).equals("->") && STAMP.matcher(row.cell(0) + " ->").matches()) {
            cells.subList(0, 2).clear();
        } else {
            cells.set(0, STAMP.matcher(row.cell(0)).replaceFirst(""));
        }
        return new Row(row.line(), cells);
    }

    /** A row without its affixes, or null if it is left out. Rows come in the file's order. */
    @Nullable
    Row strip(Row written) {
        Row row = prepared(written);
        if (plain || row.width() == 0) {
            return row.width() == 0 ? null : row;
        }
        boolean whole = opens(row) && row.cell(row.width() - 1).endsWith(columns.get(columns.size() - 1).terminator);
        Row bare = new Row(
                row.line(),
                IntStream.range(0, row.cells().size())
                        .mapToObj(k -> k < columns.size() ? columns.get(k).strip(row.cell(k)) : row.cell(k))
                        .toList());
        boolean numbers = bare.cells().stream().anyMatch(Numbers::looksNumeric);
        if (!whole && (started || (numbers && !Settings.isSetting(row)))) {
            firstSkipped = skipped++ == 0 ? row.line() : firstSkipped;
            return null;
        }
        started |= whole && numbers;
        return bare.width() == 0 ? null : bare;
    }

    /** True if every line has a terminator, which shows that it is whole. */
    boolean terminates() {
        return !plain && !columns.get(columns.size() - 1).terminator.isEmpty();
    }

    /** A name such as {@code ch1} is no line's prefix: that ends in a sign. */
    private boolean opens(Row row) {
        String prefix = columns.get(0).prefix;
        return row.cell(0).startsWith(prefix) || Character.isLetter(prefix.charAt(prefix.length() - 1));
    }

    /** A heading, with the name and the unit that its cells carry. A cell's own unit outranks the header's. */
    Heading describe(int column, Heading heading) {
        if (column >= columns.size() || heading.content() == Heading.Content.TEXT) {
            return heading;
        }
        Heading named =
                heading.name().isEmpty() ? Heading.of(labels.get(column), heading.unit(), heading.content()) : heading;
        String unit = columns.get(column).unit;
        return unit.isEmpty() ? named : new Heading(named.name(), unit, named.content());
    }

    List<String> warnings(String file) {
        List<String> warnings = new ArrayList<>();
        if (stamped) {
            warnings.add(
                    file + ": the serial monitor's times are left out, since they tell when the host got each line");
        }
        if (skipped > 0) {
            warnings.add(file + ":" + firstSkipped + ": lines without the others' prefix or terminator are left out: "
                    + skipped + " in all");
        }
        return warnings;
    }
}
