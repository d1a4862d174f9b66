package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.internal.ForeignFormats;
import io.fluxrig.acquisition.matlab.MatFile;
import io.fluxrig.acquisition.table.Heading;
import io.fluxrig.acquisition.table.Table;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** One file's columns and rows, as the file has them. */
interface Source extends AutoCloseable {
    /** Opens a file by its content, whatever its name. */
    static Source open(Path file, CaptureOptions options) {
        ForeignFormats.refuse(file);
        Optional<MatFile> mat = MatFile.open(file);
        if (mat.isPresent()) {
            try {
                return new MatSource(file, mat.get(), options.time());
            } catch (RuntimeException e) {
                mat.get().close();
                throw e instanceof BadInputException ? e : MatFile.damaged(file, e);
            }
        }
        Charset encoding = Objects.requireNonNullElse(options.encoding(), StandardCharsets.UTF_8);
        return new TextSource(
                file, Table.openLog(file, encoding, options.decimalMark(), options.sheet(), Source::isTimed));
    }

    /** Whether a sheet looks like a capture. */
    private static boolean isTimed(Table table) {
        return table.statedPeriod() > 0
                || table.headings().stream()
                        .anyMatch(heading ->
                                Heading.namesTime(Names.plain(heading).name()));
    }

    Path file();

    /** The layout, for people. */
    String kind();

    /** A name may be a path, whose last part after a slash is the short name. */
    List<Heading> headings();

    /** The sample interval that the file states, s, or NaN. */
    double period();

    /** The first row's time that the file states, s, or 0. */
    double start();

    /** A column's values in the first rows, without moving; NaN for one that is no number. */
    double[] firstNumbers(int column);

    /** True if a column's first rows are timestamps. */
    default boolean holdsClock(int column) {
        return false;
    }

    /** Moves to the next row, or returns false at the end. */
    boolean next();

    /** A value of this row: NaN if missing, infinite if out of range. */
    double number(int column);

    /** The same for a time, which may be written as a clock's. */
    default double time(int column) {
        return number(column);
    }

    /** The value of the last digit of a number in this row; 0 if it is not written in digits. */
    double resolution(int column);

    /** This row's line or number. */
    long position();

    /** Names a position for a message. */
    String where(long position);

    List<String> warnings();

    @Override
    void close();
}
