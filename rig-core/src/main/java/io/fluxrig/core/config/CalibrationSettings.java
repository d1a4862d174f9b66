package io.fluxrig.core.config;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.calibration.CalibrationFile;
import io.fluxrig.acquisition.calibration.Line;
import io.fluxrig.acquisition.calibration.SensorCalibration;
import io.fluxrig.acquisition.calibration.Stamp;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.board.BoardInfo;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code [calibration]} section, and what its file holds.
 *
 * @param file where results go; null if the rig file names none
 * @param values the results in use
 * @param stored true if the rig file holds its own copy of them, as a run's does, and the file was not read
 * @param validDays how long a new result holds
 */
public record CalibrationSettings(@Nullable Path file, Calibration values, boolean stored, int validDays) {
    /** A calibrated gain this many times the rig file's, or as much below it, is probably another sensor's. */
    private static final double DOUBTFUL_RATIO = 1.25;

    static CalibrationSettings read(Section root, Path folder) {
        Section keys = root.table("calibration");
        if (!keys.has("file")) {
            return new CalibrationSettings(null, Calibration.NONE, false, keys.has("valid_days") ? days(keys) : 365);
        }
        Path file = keys.file("file", folder);
        int days = days(keys);
        boolean stored = keys.has("stored");
        Calibration values = Calibration.NONE;
        try {
            values = stored ? CalibrationFile.parse(keys.text("stored"), "the copy") : CalibrationFile.read(file);
        } catch (BadInputException e) {
            keys.error(stored ? "stored" : "file", String.valueOf(e.getMessage()));
        }
        // This puts a copy into the resolved rig file, so that a run replays whatever becomes of the file.
        keys.text("stored", CalibrationFile.compact(values));
        return new CalibrationSettings(file, values, stored, days);
    }

    private static int days(Section keys) {
        return keys.integer("valid_days", 1, 36_500, 365);
    }

    /** The rig file's channels with the wiring's map and each input's results in place of their own values. */
    List<ChannelSetting> apply(List<ChannelSetting> nominal, Problems problems) {
        return nominal.stream()
                .map(channel ->
                        channel.input() < 0 || channel.encoder() != null ? channel : apply(channel, nominal, problems))
                .toList();
    }

    private ChannelSetting apply(ChannelSetting channel, List<ChannelSetting> all, Problems problems) {
        Signal signal = channel.signal();
        Calibration.Route route = values.route(signal.name())
                .filter(known -> Calibration.isInput(known.source()))
                .orElse(new Calibration.Route(Calibration.input(channel.input()), channel.gain() < 0 ? -1 : 1));
        ChannelSetting carrier = Stream.concat(Stream.of(channel), all.stream())
                .filter(other -> Calibration.input(other.input()).equals(route.source())
                        && other.encoder() == null
                        && other.signal().unit().equals(signal.unit()))
                .findFirst()
                .orElse(null);
        if (carrier == null) {
            problems.error(
                    channel.place(),
                    file + " has it on " + route.source() + ", where this file has no such sensor; remove \"wiring\""
                            + " there, and run rig calibrate wiring again");
            return channel;
        }
        SensorCalibration known = values.sensor(route.source(), signal);
        double nominal = Math.copySign(carrier.gain(), route.polarity());
        double gain = known.gainOr(nominal);
        if (!stored && Math.abs(Math.log(gain / nominal)) > Math.log(DOUBTFUL_RATIO)) {
            problems.warn(
                    carrier.place(),
                    "its calibrated gain, which is used, is " + Range.plain(gain / nominal) + " times this one; if the"
                            + " sensor was changed, run rig calibrate gain");
        }
        return new ChannelSetting(
                signal,
                carrier.input(),
                gain,
                known.offsetOr(carrier.offset()),
                known.skewOr(carrier.skew()),
                known.filterOr(carrier.filter()),
                channel.place());
    }

    /** A capture's column for a signal that has no input on a board: {@code nominal}, mapped and corrected. */
    Channel apply(Channel nominal, List<String> columns) {
        Calibration.Route route = values.route(nominal.signal().name())
                .filter(known -> Wiring.column(columns, known.source()) >= 0)
                .orElse(new Calibration.Route(nominal.signal().name(), 1));
        SensorCalibration known = values.sensor(route.source(), nominal.signal());
        return new Channel(
                nominal.signal(),
                Wiring.column(columns, route.source()),
                known.gainOr(route.polarity()),
                known.offsetOr(0),
                nominal.clipLow(),
                nominal.clipHigh(),
                known.skewOr(nominal.skew()),
                known.filterOr(nominal.filter()));
    }

    /** A board's DACs with their true voltages. */
    List<BoardInfo.Dac> apply(List<BoardInfo.Dac> nominal) {
        List<BoardInfo.Dac> dacs = new ArrayList<>();
        for (BoardInfo.Dac dac : nominal) {
            Line line = values.dacs().get(Calibration.dac(dacs.size()));
            dacs.add(
                    line == null
                            ? dac
                            : new BoardInfo.Dac(
                                    dac.highestCode(),
                                    line.gain().value() * dac.lowestVolts()
                                            + line.offset().value(),
                                    line.gain().value() * dac.highestVolts()
                                            + line.offset().value()));
        }
        return dacs;
    }

    /** The key of {@code [sensors]} that holds a signal's noise. */
    public static String noiseKey(String signal) {
        return (ThreePhase.includes(signal) ? (signal.startsWith("i") ? "current" : "voltage") : signal) + "_noise";
    }

    /** Puts the measured noise in place of that in {@code [sensors]}. Returns whether there was any. */
    boolean replaceNoise(Section sensors, List<ChannelSetting> channels) {
        Map<String, List<Double>> variances = new TreeMap<>();
        values.sensors().forEach((source, sensor) -> {
            Optional<ChannelSetting> channel = channels.stream()
                    .filter(c -> Calibration.input(c.input()).equals(source)
                            && c.encoder() == null
                            && c.signal().unit().equals(sensor.unit()))
                    .findFirst();
            boolean inUse = Calibration.isInput(source)
                    ? channel.isPresent()
                    : channels.stream().allMatch(c -> c.input() < 0);
            String name = channel.map(c -> c.signal().name()).orElse(source);
            String key = noiseKey(name);
            SensorCalibration.Zero zero = sensor.zero();
            if (inUse && zero != null && sensors.has(key)) {
                double noise = zero.noise() * channel.map(ChannelSetting::gain).orElse(sensor.gainOr(1));
                if (noise * noise > 1e-24) {
                    variances.computeIfAbsent(key, any -> new ArrayList<>()).add(noise * noise);
                }
            }
        });
        variances.forEach((key, all) ->
                sensors.replace(key, Math.sqrt(all.stream().reduce(0.0, Double::sum) / all.size())));
        return !variances.isEmpty();
    }

    /** Puts the calibrated offset in place of {@code estimator.encoder_offset}, if it is this encoder's. Returns whether it did. */
    boolean replaceOffset(Section root, @Nullable ChannelSetting channel) {
        Calibration.EncoderOffset known = values.encoder();
        Encoder encoder = channel == null ? null : channel.encoder();
        if (known == null || channel == null || encoder == null) {
            return false;
        }
        boolean same = encoder.indexed()
                && known.countsPerTurn() == Math.copySign(encoder.countsPerTurn(), channel.gain())
                && known.polePairs() == root.table("machine").integer("pole_pairs", 1, Integer.MAX_VALUE, 1);
        if (same) {
            root.table("estimator").replace("encoder_offset", known.offset().value());
        } else {
            root.problems()
                    .warn(
                            channel.place(),
                            "the calibrated offset is not used, since it was found with an index and other counts_per_turn, polarity or pole_pairs; run rig calibrate encoder");
        }
        return same;
    }

    /** What a run should be told: which channels lack a step, and which results are past their due date. */
    public List<String> warnings(List<ChannelSetting> channels, LocalDate today) {
        Map<String, List<String>> names = new LinkedHashMap<>();
        BiConsumer<String, String> add = (what, name) ->
                names.computeIfAbsent(what, any -> new ArrayList<>()).add(name);
        Map<String, Map<String, Stamp>> stamps = new LinkedHashMap<>();
        for (ChannelSetting channel : channels) {
            String name = channel.signal().name();
            SensorCalibration known = values.sensor(Calibration.input(channel.input()), channel.signal());
            if (channel.input() < 0 || channel.encoder() != null) {
                continue;
            } else if (known.gain() == null) {
                add.accept("the gain is not calibrated (rig calibrate gain)", name);
            }
            if (known.filter() == null && channel.filter().delay() > 0) {
                add.accept("the filter is not calibrated (rig calibrate filter)", name);
            }
            stamps.put(name, known.stamps());
        }
        values.sensors().keySet().stream()
                .filter(source -> !Calibration.isInput(source))
                .forEach(column -> stamps.putIfAbsent(
                        column,
                        Objects.requireNonNull(values.sensors().get(column)).stamps()));
        values.dacs().forEach((dac, line) -> stamps.put(dac, Map.of("dac", line.stamp())));
        Optional.ofNullable(values.encoder())
                .ifPresent(known -> stamps.put("encoder", Map.of("encoder", known.stamp())));
        stamps.forEach((name, steps) -> steps.forEach((step, stamp) -> {
            if (stamp.overdue(today)) {
                add.accept("past the due date " + stamp.due() + " (rig calibrate " + step + ")", name);
            }
        }));
        return names.entrySet().stream()
                .map(entry -> String.join(", ", entry.getValue()) + ": " + entry.getKey())
                .toList();
    }
}
