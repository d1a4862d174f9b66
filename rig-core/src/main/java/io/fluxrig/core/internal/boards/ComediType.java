package io.fluxrig.core.internal.boards;

import static io.fluxrig.drivers.internal.comedi.ComediSettings.NONE;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.board.BoardType;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.internal.comedi.ComediBoard;
import io.fluxrig.drivers.internal.comedi.ComediSettings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The keys of a Comedi card. What a file leaves out, the card decides when it is opened. */
public final class ComediType implements BoardType {
    private static final double USUAL_HEARTBEAT_HZ = 100;
    private static final int HIGHEST_INPUT = 255;

    /** One instruction sets 32 lines. */
    private static final int HIGHEST_LINE = 31;

    private static final int HIGHEST_PFI_PIN = 15;

    @Override
    public String name() {
        return "comedi";
    }

    @Override
    public BoardFactory read(Context context) {
        context.requirePeriod();
        Section root = context.root();
        Section keys = root.table("board");
        List<ComediSettings.Counter> counters = readCounters(keys);
        ComediSettings settings = new ComediSettings(
                keys.file("device", context.folder()),
                context.period(),
                readInputs(root, !counters.isEmpty()),
                counters,
                readOutputs(root, context.period()));
        LineKeys.check(root, settings.outputs().lines().channels().size());
        return () -> ComediBoard.open(settings);
    }

    private static ComediSettings.Inputs readInputs(Section root, boolean hasCounters) {
        Section keys = root.table("board");
        List<Integer> channels = readChannels(keys, "inputs", HIGHEST_INPUT);
        if (channels.isEmpty()) {
            if (hasCounters) {
                keys.error("inputs", "missing; list the analog channels, since the counters are numbered after them");
            }
            channels = IntStream.rangeClosed(0, highestInput(root.table("channels")))
                    .boxed()
                    .toList();
        }
        return new ComediSettings.Inputs(
                channels,
                readSpan(keys, "adc"),
                keys.has("reference") ? keys.choice("reference", ComediSettings.REFERENCES) : null,
                optional(keys, "adc_bits", 4, 31),
                keys.has("stream") ? keys.flag("stream", true) : null,
                keys.number("convert_time", Dimension.TIME, Range.between(0, 1e-3), 0));
    }

    private static int highestInput(Section channels) {
        return channels.keys().stream()
                .map(channels::table)
                .mapToInt(channel -> optional(channel, "input", 0, HIGHEST_INPUT))
                .reduce(0, Math::max);
    }

    private static List<ComediSettings.Counter> readCounters(Section board) {
        List<ComediSettings.Counter> counters = new ArrayList<>();
        for (Section keys : board.tables("counters")) {
            int number = keys.integer("counter", 0, 63);
            boolean routed = keys.has("a") || keys.has("b");
            int pinA = routed ? keys.integer("a", 0, HIGHEST_PFI_PIN) : NONE;
            int pinB = routed ? keys.integer("b", 0, HIGHEST_PFI_PIN) : NONE;
            if (keys.has("a") && keys.has("b") && pinA == pinB) {
                keys.error("b", "must be another pin than a");
            } else if (counters.stream().anyMatch(other -> other.number() == number)) {
                keys.error("counter", "is listed twice");
            }
            counters.add(new ComediSettings.Counter(number, pinA, pinB));
        }
        return counters;
    }

    private static ComediSettings.Outputs readOutputs(Section root, double period) {
        Section keys = root.table("board");
        List<Integer> channels = readChannels(keys, "lines", HIGHEST_LINE);
        int heartbeat = optional(keys, "heartbeat", 0, HIGHEST_LINE);
        double hertz = USUAL_HEARTBEAT_HZ;
        if (channels.contains(heartbeat)) {
            keys.error("heartbeat", "needs a line of its own, which is not among board.lines");
        }
        if (keys.has("heartbeat")) {
            hertz = keys.number("heartbeat_frequency", Dimension.FREQUENCY, Range.POSITIVE, Double.NaN);
            if (hertz * period > 0.5 + 1e-9) {
                keys.error("heartbeat_frequency", "must be at most half the sampling rate");
            }
        }
        double watchdog = WatchdogKey.read(root, Range.between(0.01, 60), period);
        return new ComediSettings.Outputs(
                optional(keys, "dacs", 0, 16),
                readSpan(keys, "dac"),
                new ComediSettings.Lines(
                        optional(keys, "line_subdevice", 0, 255),
                        channels,
                        heartbeat,
                        Double.isNaN(hertz) ? USUAL_HEARTBEAT_HZ : hertz),
                watchdog,
                keys.number("output_delay", Dimension.TIME, Range.between(0, 0.1), Double.NaN));
    }

    private static int optional(Section keys, String key, int lowest, int highest) {
        return keys.has(key) ? keys.integer(key, lowest, highest) : NONE;
    }

    private static ComediSettings.@Nullable Span readSpan(Section keys, String converter) {
        String min = converter + "_min";
        String max = converter + "_max";
        if (!keys.has(min) && !keys.has(max)) {
            return null;
        }
        double lowest = keys.number(min, Dimension.VOLTAGE, Range.ANY);
        double highest = keys.number(max, Dimension.VOLTAGE, Range.ANY);
        if (highest <= lowest) {
            keys.error(max, "must be above " + min);
        }
        return new ComediSettings.Span(lowest, highest);
    }

    private static List<Integer> readChannels(Section keys, String key, int highest) {
        Range whole = new Range(
                value -> value >= 0 && value <= highest && value == Math.rint(value),
                "a channel of the card, from 0 to " + highest);
        List<Integer> channels = Arrays.stream(keys.numbers(key, Dimension.NONE, whole))
                .filter(Double::isFinite)
                .mapToObj(value -> (int) value)
                .toList();
        if (Set.copyOf(channels).size() < channels.size()) {
            keys.error(key, "lists a channel twice");
        }
        return channels;
    }
}
