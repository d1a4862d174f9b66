package io.fluxrig.core.config;

import io.fluxrig.acquisition.channels.AnalogFilter;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The keys that make {@code channels.speed} an incremental encoder, and how that joins a board or a capture. */
final class EncoderKeys {
    static final String COUNTS_PER_TURN = "counts_per_turn";

    /** A capture's columns of the count, and of the count at the last index pulse. */
    private static final String COUNTS_COLUMN = "counts";

    private static final String INDEX_COLUMN = "index_latch";
    private static final Signal SPEED = new Signal("speed", "rad/s");

    /** Well above a speed loop's bandwidth, so that it costs the loop little phase, Hz. */
    private static final double USUAL_BANDWIDTH = 50;

    private EncoderKeys() {}

    /** Reads {@code channels.speed} if it is an encoder's, and gives {@code sensors.speed_noise} its default. */
    static @Nullable ChannelSetting read(Section root) {
        Section channels = root.table("channels");
        // A run stores the channels in the order in which they are opened, and that order numbers the bits of clipped.
        channels.keys().stream().filter(channels::isTable).forEach(channels::table);
        if (!channels.isTable(SPEED.name()) || !channels.table(SPEED.name()).has(COUNTS_PER_TURN)) {
            return null;
        }
        Section keys = channels.table(SPEED.name());
        for (String analog : List.of("gain", "offset", "anti_alias")) {
            if (keys.has(analog)) {
                keys.error(analog, "is for a tachometer; an encoder has counts_per_turn in its place");
            }
        }
        if (keys.has("counter_bits") && keys.has("modulus")) {
            keys.error("modulus", "give counter_bits or modulus, not both");
        }
        long modulus = keys.has("modulus") ? keys.integer("modulus", 4, Integer.MAX_VALUE) : 0;
        double bandwidth = keys.number("bandwidth", Dimension.FREQUENCY, Range.between(0.1, 1e4), USUAL_BANDWIDTH);
        Encoder encoder = new Encoder(
                Math.max(1, keys.integer(COUNTS_PER_TURN, 16, 1 << 30)),
                keys.has("counter_bits") ? 1L << keys.integer("counter_bits", 2, 32) : modulus,
                keys.has("index_input") ? keys.integer("index_input", 0, 255) : -1,
                Double.isNaN(bandwidth) ? USUAL_BANDWIDTH : bandwidth);
        if (!root.table("sensors").has("speed_noise")) {
            // About what one count moves a steady speed by.
            root.table("sensors").replace("speed_noise", 2 * Math.PI * encoder.bandwidth() * encoder.resolution());
        }
        return new ChannelSetting(
                SPEED,
                keys.has("input") ? keys.integer("input", 0, 255) : -1,
                ChannelSetting.polarity(keys) < 0 ? -encoder.resolution() : encoder.resolution(),
                0,
                ChannelSetting.skew(keys),
                AnalogFilter.NONE,
                channels.place(SPEED.name()),
                encoder);
    }

    /** The encoder on one of a board's inputs. */
    static Channel onBoard(Rig rig, ChannelSetting setting, Encoder stated, BoardInfo board, Problems problems) {
        BoardInfo.Input input = board.inputs().get(setting.input());
        long modulus = stated.modulus() > 0 ? stated.modulus() : input.modulus();
        int index = stated.indexInput();
        if (!input.wraps()) {
            problems.error(setting.place(), "input " + setting.input() + " is not a counter; " + counters(board));
        } else if (modulus > input.modulus()) {
            problems.error(setting.place(), "the board's counter wraps around sooner, after " + input.modulus());
        } else if (stated.indexed()
                && (index == setting.input()
                        || index >= board.inputs().size()
                        || !board.inputs().get(index).wraps())) {
            problems.error(setting.place(), "index_input must be another counter input; " + counters(board));
        }
        // Beyond half its range in a period, a counter seems to run backwards.
        double fastest = modulus / 2.0 * stated.resolution() / board.periodS();
        double limit = rig.limits().of(SPEED.name());
        if (modulus > 0 && Double.isFinite(limit) && fastest < 2 * limit) {
            problems.error(
                    setting.place(),
                    "its counter can follow only " + Range.plain(fastest) + " rad/s, which is less than twice"
                            + " limits.speed; use a wider counter or a shorter period");
        }
        return channel(
                setting,
                setting.input(),
                input.skewS(),
                new Encoder(stated.countsPerTurn(), modulus, index, stated.bandwidth()));
    }

    private static String counters(BoardInfo board) {
        List<String> inputs = IntStream.range(0, board.inputs().size())
                .filter(k -> board.inputs().get(k).wraps())
                .mapToObj(Integer::toString)
                .toList();
        return inputs.isEmpty() ? "the board has none" : "the board's are " + String.join(", ", inputs);
    }

    /** The encoder on a capture's column of counts, if it has one. */
    static Optional<Channel> inCapture(ChannelSetting setting, List<String> columns) {
        Encoder stated = setting.encoder();
        if (stated == null || !columns.contains(COUNTS_COLUMN)) {
            return Optional.empty();
        }
        Encoder encoder = new Encoder(
                stated.countsPerTurn(), stated.modulus(), columns.indexOf(INDEX_COLUMN), stated.bandwidth());
        return Optional.of(channel(setting, columns.indexOf(COUNTS_COLUMN), 0, encoder));
    }

    private static Channel channel(ChannelSetting setting, int input, double usualSkew, Encoder encoder) {
        return new Channel(
                SPEED,
                input,
                setting.gain(),
                0,
                Double.NEGATIVE_INFINITY,
                Double.POSITIVE_INFINITY,
                Double.isNaN(setting.skew()) ? usualSkew : setting.skew(),
                AnalogFilter.NONE,
                encoder);
    }
}
