package io.fluxrig.cli.setup;

import io.fluxrig.cli.console.Format;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.tomlj.Toml;
import org.tomlj.TomlTable;

/** Writes a rig file around a motor's plate or readings, with a virtual bench of that motor to try it on. */
final class MotorRig {
    private static final List<String> SIGNALS = List.of("ia", "ib", "ic", "ua", "ub", "uc", "speed");
    private static final List<String> CIRCUIT = List.of("pole_pairs", "rs", "rr", "ls", "lr", "lm");

    /** Half the range of a 16-bit converter. */
    private static final int MID_SCALE = 32768;

    /** A sensor reads this far beyond its limit. */
    private static final double HEADROOM = 1.25;

    /** The rated torque takes a bare motor to its speed in about this time, s. */
    private static final double RUN_UP = 0.2;

    private static final String TEMPLATE = """
            # An induction motor, described by what is known of it. docs/nameplate.md says how rough that is.
            # Plain numbers are SI. rig check --resolved shows the circuit, which is the star equivalent.
            # Record a start, and rig identify --out writes this file again with better values.

            %s
            [estimator]
            estimate = ["speed"]  # with a speed sensor, [] is more exact
            """;

    private static final String BENCH = """

            # The plate gives [sensors] and [limits] their defaults. A key that you add replaces its default.

            [loop]
            period = "200us"
            duration = "3s"  # leave it out to run until Ctrl-C

            # A capture needs nothing below. For a real bench, describe your sensors and your board, and delete [bench].
            [channels]
            %s
            [board]
            type = "virtual"

            # A stand-in for the motor. It has the very circuit that the plate gave, so your motor's errors will be larger.
            [bench]
            load = [[1.5, 0], [1.5, %s]]  # [time, N·m]
            sensors = [
            %s]

            [bench.machine]
            %sinertia = %s

            [bench.supply]
            type = "mains"
            phase_voltage = %s  # rms
            frequency = %s
            """;

    private static final String WITHOUT_PLATE = """

            # Put in your sensors' noise. This file replays and identifies captures; a run needs [channels] and [board] too.
            [sensors]
            current_noise = "20mA"
            voltage_noise = "1V"
            speed_noise = 0.3
            """;

    private final TomlTable resolved;
    private final String text;

    /** Takes the sections that describe the motor. Whatever is wrong with them is thrown as for a rig file. */
    MotorRig(String sections) {
        boolean plate = sections.contains("[nameplate]");
        String head = TEMPLATE.formatted(sections) + (plate ? "" : WITHOUT_PLATE);
        resolved = Toml.parse(parse(head).resolved());
        text = head + (plate ? bench() : "");
    }

    private static Rig parse(String text) {
        return RigFile.parse(text, "the options as a rig file", Path.of(""), Map.of());
    }

    String text() {
        return text;
    }

    /** The circuit that they give, on one line. */
    String circuit() {
        return CIRCUIT.stream()
                .map(key -> key + " " + Format.digits(number("machine." + key), 3))
                .collect(Collectors.joining(", "));
    }

    boolean runs() {
        return resolved.contains("nameplate");
    }

    private double number(String key) {
        return resolved.get(key) instanceof Number value ? value.doubleValue() : Double.NaN;
    }

    private String bench() {
        double speed = number("nameplate.speed");
        double torque = number("nameplate.power") / speed;
        return BENCH.formatted(
                lines((k, kind) -> SIGNALS.get(k) + " = { input = " + k + ", " + scale(kind) + " }"),
                Format.digits(0.8 * torque, 3),
                lines((k, kind) -> "  { signal = \"" + SIGNALS.get(k) + "\", " + scale(kind) + ", noise = "
                        + Format.digits(number("sensors." + kind + "_noise"), 3) + " },"),
                CIRCUIT.stream()
                        .map(key -> key + " = " + Format.digits(number("machine." + key), 5) + "\n")
                        .collect(Collectors.joining()),
                Format.digits(RUN_UP * torque / speed, 2),
                Format.digits(number("nameplate.voltage") / Math.sqrt(3), 4),
                Format.digits(number("nameplate.frequency"), 4));
    }

    /** A line for each signal, given its number and its kind. */
    private static String lines(BiFunction<Integer, String, String> line) {
        return IntStream.range(0, SIGNALS.size())
                .mapToObj(k ->
                        line.apply(k, List.of("current", "voltage", "speed").get(k / 3)) + "\n")
                .collect(Collectors.joining());
    }

    private String scale(String kind) {
        return "gain = " + Format.digits(HEADROOM * number("limits." + kind) / MID_SCALE, 3) + ", offset = "
                + MID_SCALE;
    }
}
