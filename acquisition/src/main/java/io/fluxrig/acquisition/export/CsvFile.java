package io.fluxrig.acquisition.export;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.fluxrig.acquisition.fault.DeviceException;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A CSV file that appears whole or not at all, or CSV on a stream. */
final class CsvFile implements AutoCloseable {
    private static final Pattern NOT_TEXT =
            Pattern.compile("(?s)\\s*[=+\\-@].*|[\\t\\r].*|[\\d\\s.,:/%-]+([eE][-+]?\\d+)?");

    private final Path target;
    private final @Nullable OutputFile file;
    private final OutputStream bytes;
    private final Writer text;
    private final CsvWriter writer;
    private final boolean decimalComma;
    private boolean closed;

    /** With {@code marked}, it starts with the byte-order mark that a spreadsheet needs to show µ or Ω. */
    CsvFile(Path target, boolean overwrite, boolean decimalComma, boolean marked) {
        this(target, new OutputFile(target, overwrite), null, decimalComma, marked);
    }

    /** The same on a stream, which is flushed at the commit and left open. */
    CsvFile(OutputStream stream, boolean decimalComma, boolean marked) {
        this(Path.of("the output"), null, stream, decimalComma, marked);
    }

    private CsvFile(
            Path target,
            @Nullable OutputFile file,
            @Nullable OutputStream stream,
            boolean decimalComma,
            boolean marked) {
        this.target = target;
        this.file = file;
        this.decimalComma = decimalComma;
        try {
            bytes = file != null ? Files.newOutputStream(file.draft()) : Objects.requireNonNull(stream);
            text = new BufferedWriter(new OutputStreamWriter(bytes, StandardCharsets.UTF_8));
            text.write(marked ? "\uFEFF" : "");
        } catch (IOException e) {
            throw DeviceException.unwritable(target, e);
        }
        writer = CsvWriter.builder()
                .fieldSeparator(separator())
                .lineDelimiter(LineDelimiter.LF)
                .build(text);
    }

    /** Text that a spreadsheet would take for a formula, a number or a date gets an apostrophe. */
    static String text(String cell) {
        return NOT_TEXT.matcher(cell).matches() ? "'" + cell : cell;
    }

    /** A time without the last bits that multiplying by the period leaves. */
    static double tidy(double time) {
        return Math.abs(time) < 1e3
                ? Math.rint(time * 1e12) / 1e12
                : Math.abs(time) < 1e6 ? Math.rint(time * 1e9) / 1e9 : time;
    }

    char separator() {
        return decimalComma ? ';' : ',';
    }

    char decimalMark() {
        return decimalComma ? ',' : '.';
    }

    /** A number with this file's decimal mark. */
    String number(String digits) {
        return decimalComma ? digits.replace('.', ',') : digits;
    }

    void write(String... cells) {
        try {
            writer.writeRecord(cells);
        } catch (UncheckedIOException e) {
            throw DeviceException.unwritable(target, Objects.requireNonNull(e.getCause()));
        }
    }

    /** Adds whole lines of numbers, which need no quotes. */
    void write(NumberText lines) {
        try {
            writer.flush();
            bytes.write(lines.bytes(), 0, lines.length());
        } catch (IOException e) {
            throw DeviceException.unwritable(target, e);
        }
    }

    void commit() {
        try {
            closed = true;
            writer.flush();
            if (file != null) {
                writer.close();
                file.commit();
            }
        } catch (IOException e) {
            throw DeviceException.unwritable(target, e);
        }
    }

    @Override
    public void close() {
        try (file) {
            if (!closed && file != null) {
                text.close();
            }
        } catch (IOException e) {
            throw DeviceException.unwritable(target, e);
        }
    }
}
