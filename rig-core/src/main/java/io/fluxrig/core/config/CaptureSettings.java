package io.fluxrig.core.config;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import java.nio.charset.Charset;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The {@code [capture]} section.
 *
 * @param options how to read a capture file
 */
public record CaptureSettings(CaptureOptions options) {
    /** Reads the section. */
    public static CaptureSettings read(Section root) {
        if (!root.has("capture")) {
            return new CaptureSettings(CaptureOptions.NONE);
        }
        Section keys = root.table("capture");
        double rate = keys.number("rate", Dimension.FREQUENCY, Range.POSITIVE, Double.NaN);
        double period = keys.number("period", Dimension.TIME, Range.POSITIVE, Double.NaN);
        if (keys.has("rate") && keys.has("period")) {
            keys.error("rate", "give the rate or the period, not both");
        }
        String decimal = keys.has("decimal") ? keys.choice("decimal", List.of("point", "comma")) : "";
        Section columns = keys.table("columns");
        Map<String, CaptureOptions.Mapping> mappings = new LinkedHashMap<>();
        columns.keys().forEach(signal -> mappings.put(signal, mapping(columns, signal)));
        return new CaptureSettings(new CaptureOptions(
                Double.isNaN(rate) ? period : 1 / rate,
                column(keys, "time"),
                keys.has("time_unit") ? keys.text("time_unit") : "",
                keys.number("decimate_to", Dimension.TIME, Range.NOT_NEGATIVE, Double.NaN),
                decimal.isEmpty() ? 0 : decimal.equals("point") ? '.' : ',',
                keys.has("encoding") ? encoding(keys) : null,
                mappings,
                List.of(),
                keys.number("resample", Dimension.TIME, Range.POSITIVE, Double.NaN),
                column(keys, "sheet")));
    }

    private static @Nullable Charset encoding(Section keys) {
        try {
            return Charset.forName(keys.text("encoding"));
        } catch (IllegalArgumentException e) {
            keys.error("encoding", "not a known encoding; write a name such as \"windows-1251\" or \"Shift_JIS\"");
            return null;
        }
    }

    private static String column(Section keys, String key) {
        return !keys.has(key)
                ? ""
                : keys.isText(key) ? keys.text(key) : Integer.toString(keys.integer(key, 1, 1 << 16));
    }

    private static CaptureOptions.Mapping mapping(Section columns, String signal) {
        if (!signal.matches(CaptureOptions.SIGNAL_NAME)) {
            columns.error(signal, "the key is the signal, in small letters, and the value is its column: ia = \"CH1\"");
        }
        if (!columns.isTable(signal)) {
            return new CaptureOptions.Mapping(column(columns, signal), "", Double.NaN, Double.NaN, false);
        }
        Section keys = columns.table(signal);
        boolean mean = keys.isText("offset") && keys.text("offset").equalsIgnoreCase("mean");
        return new CaptureOptions.Mapping(
                column(keys, "column"),
                keys.has("unit") ? keys.text("unit") : "",
                keys.number("scale", Dimension.NONE, Range.NOT_ZERO, Double.NaN),
                mean ? CaptureOptions.Mapping.MEAN : keys.number("offset", Dimension.NONE, Range.ANY, Double.NaN),
                keys.flag("reciprocal", false));
    }
}
