package io.fluxrig.acquisition.capture;

import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How to read a capture, where the file does not say. What is not given is null, NaN or empty.
 *
 * @param period the time between rows, s, for a file with no time column
 * @param time the time column's name or number, or {@code none} to ignore it
 * @param timeUnit that column's unit
 * @param decimateTo the period to decimate to, s; 0 keeps every row
 * @param decimalMark a point or a comma; 0 if not given
 * @param encoding of a text file with no byte-order mark
 * @param columns where each signal comes from, by its name
 * @param joined more files of the same recording, such as one per channel
 * @param resampleTo the period to resample uneven steps to, s
 * @param sheet a workbook's sheet, by name or by number from 1
 */
public record CaptureOptions(
        double period,
        String time,
        String timeUnit,
        double decimateTo,
        char decimalMark,
        @Nullable Charset encoding,
        Map<String, Mapping> columns,
        List<Path> joined,
        double resampleTo,
        String sheet) {
    /** Leaves everything to the file. */
    public static final CaptureOptions NONE =
            new CaptureOptions(Double.NaN, "", "", Double.NaN, (char) 0, null, Map.of(), List.of());

    /** The pattern of a signal's name. */
    public static final String SIGNAL_NAME = "[a-z][a-z0-9_]*";

    public CaptureOptions {
        columns = Collections.unmodifiableMap(new LinkedHashMap<>(columns));
        joined = List.copyOf(joined);
    }

    /** Options that name no sheet and do not resample. */
    public CaptureOptions(
            double period,
            String time,
            String timeUnit,
            double decimateTo,
            char decimalMark,
            @Nullable Charset encoding,
            Map<String, Mapping> columns,
            List<Path> joined) {
        this(period, time, timeUnit, decimateTo, decimalMark, encoding, columns, joined, Double.NaN, "");
    }

    /**
     * Where a signal comes from: it is {@code (x − offset) · scale}, with x the column's value in the SI form of its unit.
     *
     * @param column a name, a path or a number from 1; empty for the column that is named as the signal
     * @param unit the column's unit, in place of what the file says
     * @param scale SI units of the signal per unit of x
     * @param offset x at zero; {@link #MEAN} for the column's mean
     * @param reciprocal whether the signal is {@code scale / (x − offset)}, as a speed is from an encoder's period
     */
    public record Mapping(String column, String unit, double scale, double offset, boolean reciprocal) {
        /** Gives nothing. */
        public static final Mapping NONE = new Mapping("", "", Double.NaN, Double.NaN, false);

        /** The offset that stands for the column's mean. */
        public static final double MEAN = Double.POSITIVE_INFINITY;

        /** This mapping, with what it does not give taken from another. */
        public Mapping over(Mapping other) {
            return new Mapping(
                    either(column, other.column),
                    either(unit, other.unit),
                    either(scale, other.scale),
                    either(offset, other.offset),
                    reciprocal || other.reciprocal);
        }
    }

    /** These options, with what they do not give taken from others: flags over a rig file. */
    public CaptureOptions over(CaptureOptions other) {
        Map<String, Mapping> merged = new LinkedHashMap<>(other.columns);
        columns.forEach((signal, mapping) -> merged.merge(signal, mapping, (theirs, ours) -> ours.over(theirs)));
        return new CaptureOptions(
                either(period, other.period),
                either(time, other.time),
                either(timeUnit, other.timeUnit),
                either(decimateTo, other.decimateTo),
                decimalMark == 0 ? other.decimalMark : decimalMark,
                encoding == null ? other.encoding : encoding,
                merged,
                joined.isEmpty() ? other.joined : joined,
                either(resampleTo, other.resampleTo),
                either(sheet, other.sheet));
    }

    /** These options, decimating to a period in seconds unless they name their own. 0 keeps every row. */
    public CaptureOptions orDecimatingTo(double seconds) {
        return new CaptureOptions(
                period,
                time,
                timeUnit,
                either(decimateTo, seconds),
                decimalMark,
                encoding,
                columns,
                joined,
                resampleTo,
                sheet);
    }

    private static double either(double given, double otherwise) {
        return Double.isNaN(given) ? otherwise : given;
    }

    private static String either(String given, String otherwise) {
        return given.isEmpty() ? otherwise : given;
    }
}
