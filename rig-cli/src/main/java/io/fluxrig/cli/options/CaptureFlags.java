package io.fluxrig.cli.options;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.config.Rig;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how to read a capture file, for every command that takes an INPUT. They replace {@code [capture]}'s keys. */
public final class CaptureFlags {
    @Option(
            names = "--join",
            paramLabel = "FILE",
            description = "Another file of the same capture, such as one per channel. Repeatable.")
    private List<Path> joined = new ArrayList<>();

    @Option(
            names = "--map",
            paramLabel = "SIGNAL=COLUMN",
            split = ",",
            description = "The column of a signal, by name or number: ia=CH1,ua=3.")
    private Map<String, String> columns = new LinkedHashMap<>();

    @Option(
            names = "--scale",
            paramLabel = "SIGNAL=FACTOR",
            split = ",",
            description = "Multiply its column, such as by a probe's amperes per volt.")
    private Map<String, String> scales = new LinkedHashMap<>();

    @Option(
            names = "--offset",
            paramLabel = "SIGNAL=VALUE",
            split = ",",
            description = "Subtract a value, or the column's \"mean\", before scaling.")
    private Map<String, String> offsets = new LinkedHashMap<>();

    @Option(
            names = "--unit",
            paramLabel = "SIGNAL=UNIT",
            split = ",",
            description = "The unit that its column is in: speed=rpm.")
    private Map<String, String> units = new LinkedHashMap<>();

    @Option(
            names = "--rate",
            paramLabel = "RATE",
            description = "The sample rate of a capture with no time column, such as 8kHz.")
    private @Nullable String rate;

    @Option(
            names = "--time",
            paramLabel = "COLUMN",
            description = "The time column, or \"none\" to go by --rate alone.")
    private String time = "";

    @Option(names = "--time-unit", paramLabel = "UNIT", description = "The time column's unit, such as ms.")
    private String timeUnit = "";

    @Option(
            names = "--decimate-to",
            paramLabel = "TIME",
            converter = Seconds.class,
            description =
                    "Filter and decimate to this period; 0 keeps every row. Default: 100us for a capture faster than 50 kHz.")
    private double decimateTo = Double.NaN;

    @Option(
            names = "--resample",
            paramLabel = "TIME",
            converter = Seconds.class,
            description = "Resample rows at uneven times, such as a simulator's, to this period.")
    private double resampleTo = Double.NaN;

    @Option(names = "--sheet", paramLabel = "NAME", description = "A workbook's sheet, by name or number.")
    private String sheet = "";

    @Option(
            names = "--decimal",
            paramLabel = "point|comma",
            description = "The decimal mark, where the numbers do not show it.")
    private @Nullable Mark decimal;

    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "The code page of a text file, such as windows-1251.")
    private @Nullable Charset encoding;

    private enum Mark {
        POINT,
        COMMA
    }

    /** The flags, over the rig's {@code [capture]}. */
    public CaptureOptions options(Path input, @Nullable Rig rig) {
        return options(input, List.of(), rig);
    }

    /** The same with more files to join, for a command that lists them as parameters. */
    public CaptureOptions options(Path input, List<Path> more, @Nullable Rig rig) {
        Map<String, CaptureOptions.Mapping> mappings = new LinkedHashMap<>();
        Stream.of(columns, scales, offsets, units)
                .flatMap(given -> given.keySet().stream())
                .forEach(signal -> mappings.put(signal, mapping(signal)));
        double period = rate == null
                ? Double.NaN
                : 1 / number("--rate", rate.replaceFirst("Sa?/s$", "Hz"), Dimension.FREQUENCY);
        if (period <= 0 || Double.isInfinite(period) || decimateTo < 0) {
            throw new BadInputException(
                    decimateTo < 0 ? "--decimate-to must be zero or more" : "--rate must be above zero");
        } else if (resampleTo <= 0 || Double.isInfinite(resampleTo)) {
            throw new BadInputException("--resample must be a period above zero, such as 100us");
        }
        CaptureOptions given = new CaptureOptions(
                period,
                time,
                timeUnit,
                decimateTo,
                decimal == null ? 0 : decimal == Mark.POINT ? '.' : ',',
                encoding,
                mappings,
                Stream.concat(more.stream(), joined.stream()).toList(),
                resampleTo,
                sheet);
        if (Files.isDirectory(input) && !given.equals(CaptureOptions.NONE)) {
            throw new BadInputException(
                    input + " is a run folder; the flags that map, join and decimate are for capture files");
        }
        return rig == null ? given : given.over(rig.capture().options());
    }

    private CaptureOptions.Mapping mapping(String signal) {
        if (!signal.matches(CaptureOptions.SIGNAL_NAME)) {
            throw new BadInputException("\"" + signal
                    + "\" is not a signal's name; the signal comes first, in small letters: --map ia=CH1");
        }
        String offset = offsets.get(signal);
        double scale = number("--scale", scales.get(signal), Dimension.NONE);
        if (scale == 0) {
            throw new BadInputException("--scale " + signal + " must not be zero");
        }
        return new CaptureOptions.Mapping(
                columns.getOrDefault(signal, ""),
                units.getOrDefault(signal, ""),
                scale,
                "mean".equalsIgnoreCase(offset)
                        ? CaptureOptions.Mapping.MEAN
                        : number("--offset", offset, Dimension.NONE),
                false);
    }

    private static double number(String flag, @Nullable String text, Dimension dimension) {
        try {
            double value = text == null ? Double.NaN : dimension.parse(text);
            if (Double.isInfinite(value)) {
                throw new BadInputException(text + " is too large");
            }
            return value;
        } catch (BadInputException e) {
            throw new BadInputException(flag + ": " + e.getMessage(), e);
        }
    }
}
