package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.config.ChannelSetting;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.core.toml.Suggestions;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One channel as calibration sees it. Its readings are <i>counts</i>: a board's own, those that a board's exported
 * values came from, or for a rig that only has captures, the column's values as they stand.
 *
 * @param source its key in the calibration file
 * @param channel how the rig now reads it from these samples
 * @param gain SI units per count, as now believed
 * @param offset the count at zero, as now believed
 * @param converter its ADC; null for a capture
 */
record Sensor(String source, Channel channel, double gain, double offset, BoardInfo.@Nullable Input converter) {
    /** Every analog sensor of a rig that these samples have. */
    static List<Sensor> all(Rig rig, BoardInfo board) {
        List<Sensor> sensors = new ArrayList<>();
        for (Channel channel : Wiring.sensors(rig, board)) {
            if (rig.channels().stream()
                    .anyMatch(c -> c.encoder() != null && c.signal().equals(channel.signal()))) {
                continue;
            }
            BoardInfo.Input input = board.inputs().get(channel.input());
            Optional<ChannelSetting> onBoard = rig.channels().stream()
                    .filter(c -> c.signal().equals(channel.signal()) && c.input() >= 0)
                    .findFirst();
            if (board.kind() != BoardInfo.Kind.CAPTURE) {
                sensors.add(new Sensor(
                        Calibration.input(channel.input()), channel, channel.gain(), channel.offset(), input));
            } else if (onBoard.isPresent()) {
                sensors.add(of(onBoard.get(), channel));
            } else {
                String column = input.name().replaceFirst("^" + Wiring.MEASURED, "");
                sensors.add(new Sensor(column, channel, channel.gain(), channel.offset(), null));
            }
        }
        return sensors;
    }

    private static Sensor of(ChannelSetting setting, Channel channel) {
        if (Double.isNaN(setting.gain())) {
            throw new BadInputException(setting.place().key() + " has an input, so it needs a gain too");
        }
        return new Sensor(Calibration.input(setting.input()), channel, setting.gain(), setting.offset(), null);
    }

    /** A rig's sensor by its signal's name, for readings that come without samples. */
    static Sensor named(Rig rig, String name) {
        Optional<BoardInfo> board =
                rig.board().flatMap(BoardFactory::expected).filter(b -> b.kind() != BoardInfo.Kind.CAPTURE);
        List<BoardInfo.Input> columns = Stream.concat(
                        Stream.concat(ThreePhase.SIGNALS.stream(), Stream.of("speed")),
                        rig.channels().stream().map(c -> c.signal().name()))
                .map(column -> new BoardInfo.Input(column, 0, 0, 0))
                .toList();
        List<Sensor> all =
                all(rig, board.orElse(new BoardInfo("", BoardInfo.Kind.CAPTURE, 1, columns, List.of(), 0, List.of())));
        return find(
                all.stream()
                        .filter(s -> Calibration.isInput(s.source)
                                || rig.channels().stream().allMatch(c -> c.input() < 0))
                        .toList(),
                name);
    }

    /** One of some sensors, by its signal's name. */
    static Sensor find(List<Sensor> sensors, String name) {
        return sensors.stream()
                .filter(sensor -> sensor.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new BadInputException("there is no channel \"" + name + "\""
                        + (sensors.isEmpty()
                                ? ""
                                : "; "
                                        + Suggestions.advice(
                                                name,
                                                sensors.stream()
                                                        .map(Sensor::name)
                                                        .toList()))));
    }

    Signal signal() {
        return channel.signal();
    }

    String name() {
        return signal().name();
    }

    /** True for a current or a voltage of the three phases. */
    boolean alternates() {
        return ThreePhase.SIGNALS.contains(name());
    }

    boolean quantised() {
        return converter != null;
    }

    /** The converter's range in counts; NaN if it is not known. */
    double range() {
        return converter == null ? Double.NaN : (double) converter.highest() - converter.lowest();
    }

    /** True if its zero is at an end of the converter's range. */
    boolean unipolar() {
        return converter != null && (Double.isInfinite(channel.clipLow()) || Double.isInfinite(channel.clipHigh()));
    }

    double[] counts(Block block) {
        double[] raw = block.inputs()[channel.input()];
        return converter == null && Calibration.isInput(source)
                ? Arrays.stream(raw).map(this::count).toArray()
                : raw;
    }

    /** The count that the rig would show as this value. */
    double count(double value) {
        return offset + value / gain;
    }

    double[] values(Block block) {
        return Arrays.stream(counts(block))
                .map(count -> gain * (count - offset))
                .toArray();
    }

    /** True if more than a stray sample is at an end of the converter's range. */
    boolean clips(Block block) {
        BoardInfo.Input adc = converter;
        return adc != null
                && Arrays.stream(counts(block))
                                .filter(c -> c <= adc.lowest() || c >= adc.highest())
                                .count()
                        > block.length() / 500;
    }

    /** The largest size, in SI, that keeps well within both its range and a share of its limit. */
    double reach(Rig rig, double shareOfLimit) {
        double counts = Math.min(channel.clipHigh() - offset, offset - channel.clipLow());
        return Math.min(
                0.75 * Math.abs(gain) * counts, shareOfLimit * rig.limits().of(name()));
    }

    /** How long its filter takes to forget a step, s. */
    double settling() {
        return 0.02 + 20 * channel.filter().delay();
    }

    /** Counts as a value with its unit. */
    String size(double counts) {
        return (TypedValues.brief(Math.abs(gain * counts)) + " " + signal().unit()).strip();
    }
}
