package io.fluxrig.cli.setup;

import io.fluxrig.acquisition.fault.BadInputException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.tomlj.Toml;
import picocli.CommandLine.Option;

/** The options of {@code rig init} that describe an induction motor by its plate and its test readings. */
final class MotorOptions {
    private static final List<String> TEST_KEYS = List.of("voltage", "current", "power", "frequency");

    @Option(names = "--power", paramLabel = "2.2kW", description = "The plate's power, at the shaft.")
    private String power = "";

    @Option(names = "--voltage", paramLabel = "400V", description = "The plate's voltage, between lines.")
    private String voltage = "";

    @Option(names = "--current", paramLabel = "4.9A", description = "The plate's current at that voltage.")
    private String current = "";

    @Option(names = "--frequency", paramLabel = "50Hz", description = "The plate's frequency.")
    private String frequency = "";

    @Option(names = "--speed", paramLabel = "1435rpm", description = "The plate's speed, with its unit.")
    private String speed = "";

    @Option(names = "--power-factor", paramLabel = "0.8", description = "The plate's cos φ, if it has one.")
    private String powerFactor = "";

    @Option(names = "--connection", paramLabel = "star|delta", description = "The connection at that voltage.")
    private String connection = "";

    @Option(names = "--pole-pairs", paramLabel = "N", description = "Needed with readings and no plate.")
    private String polePairs = "";

    @Option(names = "--dc-resistance", paramLabel = "OHMS", description = "A reading between two terminals.")
    private String dcResistance = "";

    @Option(
            names = "--no-load",
            paramLabel = "V,A[,W[,Hz]]",
            description = "A no-load test's line voltage, line current, total power and frequency.")
    private String noLoad = "";

    @Option(names = "--locked-rotor", paramLabel = "V,A,W[,Hz]", description = "The same of a locked-rotor test.")
    private String lockedRotor = "";

    /** True if any is given. */
    boolean given() {
        return !(plate() + readings() + polePairs).isEmpty();
    }

    /** The sections of a rig file that say the same. */
    String sections() {
        return "[machine]\ntype = \"induction\"\n" + pair("pole_pairs", polePairs)
                + (plate().isEmpty() ? "" : "\n# Shaft power, and rms line values.\n[nameplate]\n" + plate())
                + (readings().isEmpty()
                        ? ""
                        : "\n# Between terminals; rms line values, and the power of all phases.\n[readings]\n"
                                + readings());
    }

    private String plate() {
        return pair("power", power)
                + pair("voltage", voltage)
                + pair("current", current)
                + pair("frequency", frequency)
                + pair("speed", speed)
                + pair("power_factor", powerFactor)
                + pair("connection", connection);
    }

    private String readings() {
        return pair("dc_resistance", dcResistance) + test("no_load", noLoad) + test("locked_rotor", lockedRotor);
    }

    private static String test(String key, String text) {
        String[] values = text.split(",", -1);
        if (values.length > TEST_KEYS.size()) {
            throw new BadInputException("--" + key.replace('_', '-') + " takes at most " + String.join(", ", TEST_KEYS)
                    + "; write numbers with a decimal point");
        }
        return text.isEmpty()
                ? ""
                : IntStream.range(0, values.length)
                        .mapToObj(k -> pair(TEST_KEYS.get(k), values[k].strip()).strip())
                        .filter(pair -> !pair.isEmpty())
                        .collect(Collectors.joining(", ", key + " = { ", " }\n"));
    }

    private static String pair(String key, String value) {
        boolean plain = value.matches("(0|[1-9]\\d{0,8})(\\.\\d+)?");
        return value.isEmpty() ? "" : key + " = " + (plain ? value : "\"" + Toml.tomlEscape(value) + "\"") + "\n";
    }
}
