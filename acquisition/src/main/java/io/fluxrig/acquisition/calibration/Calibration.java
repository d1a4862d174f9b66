package io.fluxrig.acquisition.calibration;

import io.fluxrig.acquisition.signals.Signal;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Everything that calibration has found of one rig; docs/calibration.md describes it as a file. A sensor is known by
 * its <i>source</i>, which stays the same when the wiring step gives it another signal: {@code "input 3"} on a board,
 * or the column's name for a rig that only has captures.
 *
 * @param format the version of the file's format
 * @param sensors by source
 * @param dacs by {@code "dac 0"}, {@code "dac 1"}, …
 * @param wiring which source carries each signal; null if the rig file's word stands
 * @param drift what the last re-check of each value found
 * @param encoder where the magnet stands at an encoder's index; null if that is not known
 */
public record Calibration(
        int format,
        Map<String, SensorCalibration> sensors,
        Map<String, Line> dacs,
        @Nullable Routing wiring,
        List<Drift> drift,
        @Nullable EncoderOffset encoder) {
    /** The format that this release writes, and the newest that it reads. */
    public static final int FORMAT = 1;

    /** Nothing is calibrated. */
    public static final Calibration NONE = ofSensors(Map.of());

    private static final String INPUT = "input ";

    public Calibration {
        sensors = ordered(Objects.requireNonNull(sensors, "sensors"));
        dacs = ordered(Objects.requireNonNull(dacs, "dacs"));
        drift = List.copyOf(Objects.requireNonNull(drift, "drift"));
        if (dacs.values().stream().anyMatch(line -> line.gain().value() < 0)) {
            throw new IllegalArgumentException("a DAC's gain must be above zero");
        }
    }

    /** A calibration with no encoder's offset. */
    public Calibration(
            int format,
            Map<String, SensorCalibration> sensors,
            Map<String, Line> dacs,
            @Nullable Routing wiring,
            List<Drift> drift) {
        this(format, sensors, dacs, wiring, drift, null);
    }

    /**
     * The result of the encoder step. It holds only for the encoder and the machine that it was found on.
     *
     * @param offset the magnet's angle at the index, in electrical rad
     * @param countsPerTurn negative with a polarity of −1
     */
    public record EncoderOffset(Stamp stamp, Measured offset, int countsPerTurn, int polePairs) {
        public EncoderOffset {
            Objects.requireNonNull(stamp, "stamp");
            Objects.requireNonNull(offset, "offset");
        }
    }

    /**
     * The result of the wiring step.
     *
     * @param map where each signal comes from
     */
    public record Routing(Stamp stamp, Map<String, Route> map) {
        public Routing {
            Objects.requireNonNull(stamp, "stamp");
            map = ordered(Objects.requireNonNull(map, "map"));
        }
    }

    /**
     * Where one signal comes from.
     *
     * @param polarity 1 if the count rises with the signal, −1 if it falls
     */
    public record Route(String source, int polarity) {
        public Route {
            Objects.requireNonNull(source, "source");
            if (Math.abs(polarity) != 1) {
                throw new IllegalArgumentException("a polarity is 1 or -1");
            }
        }
    }

    private static <T> Map<String, T> ordered(Map<String, T> map) {
        map.forEach((key, value) -> Objects.requireNonNull(value, key));
        Map<String, T> sorted =
                new TreeMap<>(Comparator.comparingInt(String::length).thenComparing(key -> key));
        sorted.putAll(map);
        return Collections.unmodifiableMap(sorted);
    }

    /** Results for some sensors and nothing else. */
    public static Calibration ofSensors(Map<String, SensorCalibration> sensors) {
        return new Calibration(FORMAT, sensors, Map.of(), null, List.of());
    }

    /** Results for some DACs and nothing else. */
    public static Calibration ofDacs(Map<String, Line> dacs) {
        return new Calibration(FORMAT, Map.of(), dacs, null, List.of());
    }

    /** A channel map and nothing else. */
    public static Calibration ofWiring(Routing wiring) {
        return new Calibration(FORMAT, Map.of(), Map.of(), wiring, List.of());
    }

    /** An encoder's offset and nothing else. */
    public static Calibration ofEncoder(EncoderOffset encoder) {
        return new Calibration(FORMAT, Map.of(), Map.of(), null, List.of(), encoder);
    }

    /** The source that is a board's input. */
    public static String input(int input) {
        return INPUT + input;
    }

    /** True for a board's input, false for a capture's column. */
    public static boolean isInput(String source) {
        return source.startsWith(INPUT);
    }

    /** A DAC's key. */
    public static String dac(int dac) {
        return "dac " + dac;
    }

    /** True if it holds no result. */
    public boolean isEmpty() {
        return sensors.isEmpty() && dacs.isEmpty() && wiring == null && encoder == null;
    }

    /** What is known of a source that now measures this signal. Results in another unit were another sensor's. */
    public SensorCalibration sensor(String source, Signal signal) {
        SensorCalibration known = sensors.get(source);
        return known != null && known.unit().equals(signal.unit()) ? known : SensorCalibration.none(signal);
    }

    /** Where the wiring step found a signal. */
    public Optional<Route> route(String signal) {
        return Optional.ofNullable(wiring).map(known -> known.map().get(signal));
    }

    /** The signal that a source carries, or the source itself if it is no sensor's. */
    public String label(String source) {
        return Stream.concat(
                        Stream.ofNullable(wiring)
                                .flatMap(known -> known.map().entrySet().stream())
                                .filter(route -> route.getValue().source().equals(source))
                                .map(Map.Entry::getKey),
                        Stream.ofNullable(sensors.get(source)).map(SensorCalibration::signal))
                .findFirst()
                .orElse(source);
    }

    /** This with newer results in place of its own, and their drift. */
    public Calibration updated(Calibration newer) {
        Map<String, SensorCalibration> allSensors = new HashMap<>(sensors);
        newer.sensors.forEach((source, sensor) -> allSensors.merge(source, sensor, SensorCalibration::updated));
        Map<String, Line> allDacs = new HashMap<>(dacs);
        allDacs.putAll(newer.dacs);
        Map<String, Drift> allDrift = new TreeMap<>();
        Stream.concat(drift.stream(), Drift.between(this, newer).stream())
                .forEach(one -> allDrift.put(one.source() + "." + one.quantity(), one));
        return new Calibration(
                FORMAT,
                allSensors,
                allDacs,
                newer.wiring == null ? wiring : newer.wiring,
                List.copyOf(allDrift.values()),
                newer.encoder == null ? encoder : newer.encoder);
    }
}
