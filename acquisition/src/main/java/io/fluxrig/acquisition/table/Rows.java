package io.fluxrig.acquisition.table;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import io.fluxrig.acquisition.fault.BadInputException;
import java.io.IOException;
import java.io.PushbackReader;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds a file's separator and splits it into rows, leaving out the blank ones. */
final class Rows implements RowSource {
    private static final int SNIFFED_CHARS = 1 << 18;
    private static final int SNIFFED_LINES = 40;
    private static final Pattern SWALLOWED_ROW = Pattern.compile("[\\r\\n]\\s*[-+]?[\\d.]+[,;\\t]");
    private static final Pattern ZONED = Pattern.compile(":\\d\\d(\\.\\d++)? [-+]\\d\\d(\\d\\d)?");
    private static final Pattern QUOTED = Pattern.compile("\"[^\"]*+\"");

    private final Path file;
    private final TextFile text;
    private final char separator;
    private final Iterator<CsvRecord> records;
    private long line;
    private boolean blankEnd;

    Rows(Path file, Charset encoding, char decimalMark) throws IOException {
        this.file = file;
        text = new TextFile(file, encoding);
        try {
            String head = text.head(SNIFFED_CHARS);
            if (head.substring(0, Math.min(head.length(), 512)).chars().anyMatch(c -> c < '\t')) {
                throw new BadInputException(
                        file + ": a binary file, where a table was expected; if it is a scope's or a"
                                + " logger's, load it there or into its maker's viewer, and export it as CSV");
            }
            separator = isPairs(head) ? pairSeparator(decimalMark) : sniff(head);
            PushbackReader whole = new PushbackReader(text, SNIFFED_CHARS);
            whole.unread(head.toCharArray());
            records = CsvReader.builder()
                    .fieldSeparator(separator)
                    .skipEmptyLines(false)
                    .allowExtraFields(true)
                    .allowMissingFields(true)
                    .allowExtraCharsAfterClosingQuote(true)
                    .maxBufferSize(2 * LONGEST_LINE)
                    .build(
                            CsvRecordHandler.builder()
                                    .maxFields(separator == ' ' ? LONGEST_LINE : MOST_COLUMNS)
                                    .maxFieldSize(LONGEST_LINE)
                                    .maxRecordSize(LONGEST_LINE)
                                    .build(),
                            whole)
                    .iterator();
        } catch (IOException | RuntimeException e) {
            text.close();
            throw e;
        }
    }

    /** True if every line is like {@code 12,50;}, and no header shows that to be one number. */
    private static boolean isPairs(String head) {
        List<String> lines = head.lines()
                .filter(line -> !line.isBlank())
                .limit(SNIFFED_LINES)
                .toList();
        int header = !lines.isEmpty() && lines.get(0).matches("\\p{L}[^,;]*,[^,;]*;?") ? 1 : 0;
        return lines.size() > header
                && lines.stream().skip(header).allMatch(line -> line.strip().matches("-?\\d+,\\d+;"));
    }

    private char pairSeparator(char decimalMark) {
        if (decimalMark == Numbers.UNKNOWN) {
            throw new BadInputException(file + ": each line could be two numbers, or one with a decimal comma;"
                    + " give --decimal point for two and --decimal comma for one (capture.decimal)");
        }
        return decimalMark == ',' ? ';' : ',';
    }

    /** The separator that leaves the most digits in cells that are numbers. */
    private static char sniff(String head) {
        List<String> lines = head.lines()
                .filter(line -> line.chars().anyMatch(Character::isLetterOrDigit))
                .toList();
        List<String> sample = lines.subList(Math.max(0, lines.size() - SNIFFED_LINES), lines.size()).stream()
                .map(line -> ZONED.matcher(line).replaceAll("x"))
                .map(line -> Affixes.STAMP.matcher(line).replaceFirst(""))
                .map(line ->
                        QUOTED.matcher(line).replaceAll(cell -> Numbers.looksNumeric(trim(cell.group())) ? "0" : "x"))
                .toList();
        char best = ',';
        long most = -1;
        for (char candidate : "\t;|, ".toCharArray()) {
            long digits = sample.stream()
                    .map(line -> candidate == ' ' ? line.strip() : line)
                    .filter(line -> line.indexOf(candidate) >= 0)
                    .flatMap(line -> Arrays.stream(line.split("[" + candidate + "]", MOST_COLUMNS)))
                    .mapToLong(cell -> digits(cell.strip(), candidate))
                    .reduce(Long::sum)
                    .orElse(-1);
            if (digits > most && (candidate != ' ' || digits > 0)) {
                best = candidate;
                most = digits;
            }
        }
        // One name over numbers such as 1,5 is one column.
        boolean lone = best == ','
                && lines.size() > 1
                && !Numbers.looksNumeric(lines.get(0))
                && !lines.get(0).matches(".*[, ].*")
                && lines.stream().skip(1).allMatch(line -> line.matches("-?\\d+(,\\d+)?"));
        return lone ? ';' : best;
    }

    private static long digits(String cell, char separator) {
        String number =
                Numbers.looksNumeric(cell) ? cell : separator == ' ' && cell.endsWith(";") ? "" : Affixes.number(cell);
        return number.chars().filter(Character::isDigit).count();
    }

    private static String trim(String cell) {
        int length = cell.length();
        if (length == 0 || (bare(cell.charAt(0)) && bare(cell.charAt(length - 1)))) {
            return cell;
        }
        String text = cell.replace('\u00A0', ' ').strip();
        boolean quoted = text.length() > 1 && text.startsWith("\"") && text.endsWith("\"");
        return quoted ? text.substring(1, text.length() - 1).strip() : text;
    }

    private static boolean bare(char c) {
        return c > '"' && c < 127;
    }

    @Override
    public char separator() {
        return separator;
    }

    @Override
    public boolean endsOpen() {
        return !text.endsLine() && !blankEnd;
    }

    @Override
    public @Nullable Row next() {
        try {
            while (records.hasNext()) {
                Row row = row(records.next());
                String first = row.cell(0);
                blankEnd = row.width() == 0
                        || first.startsWith("```")
                        || first.equals("\u001A")
                        || (first.equals("EOF") && row.width() == 1)
                        || (line <= 1 && first.startsWith("sep="));
                if (!blankEnd) {
                    return row;
                }
            }
            return null;
        } catch (UncheckedIOException e) {
            throw BadInputException.unreadable(file, Objects.requireNonNull(e.getCause()));
        } catch (CsvParseException e) {
            throw tooLarge(line + 1);
        }
    }

    private BadInputException tooLarge(long where) {
        return new BadInputException(file + ":" + where + ": the line is over the limit of " + LONGEST_LINE
                + " characters or " + MOST_COLUMNS + " columns, or has a quote that is never closed");
    }

    private Row row(CsvRecord found) {
        line = found.getStartingLineNumber();
        List<String> cells = new ArrayList<>(found.getFieldCount());
        for (int k = 0; k < found.getFieldCount(); k++) {
            String cell = trim(found.getField(k));
            if ((cell.indexOf('\n') >= 0 || cell.indexOf('\r') >= 0)
                    && SWALLOWED_ROW.matcher(cell).find()) {
                throw new BadInputException(
                        file + ":" + line + ": a quote is not closed, so the next rows run into its cell");
            } else if (separator == ' '
                    && !cells.isEmpty()
                    && cell.matches("[(\\[].*")
                    && !cells.get(cells.size() - 1).matches("[(\\[].*")) {
                cells.set(cells.size() - 1, cells.get(cells.size() - 1) + " " + cell);
            } else if (separator == ' ' && cells.size() == 1 && cells.get(0).matches("[#%]") && !cell.isEmpty()) {
                cells.set(0, "# " + cell);
            } else if (separator != ' ' || !cell.isEmpty()) {
                cells.add(cell);
            }
        }
        if (cells.size() > MOST_COLUMNS) {
            throw tooLarge(line);
        }
        return new Row(line, cells);
    }

    @Override
    public void close() throws IOException {
        text.close();
    }
}
