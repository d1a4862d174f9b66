package io.fluxrig.cli.console;

import io.fluxrig.core.power.Figure;
import io.fluxrig.core.power.Measurement;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Three-phase figures as people read them, in the terminal, the report and the scope. */
public final class PowerText {
    private static final int WIDTH = 100;

    private PowerText() {}

    /** The stretch that was measured. */
    public static String stretch(Measurement found) {
        return "from " + Format.digits(found.fromS(), 6) + " s to " + Format.digits(found.toS(), 6) + " s"
                + (found.cycles() == 0
                        ? ""
                        : ", over " + Format.count(found.cycles())
                                + (found.cycles() == 1 ? " whole cycle" : " whole cycles"));
    }

    /** Each figure that was measured: its label, its value with the unit, and any more about it. */
    public static List<List<String>> rows(Measurement found) {
        return Arrays.stream(Figure.values())
                .filter(found.values()::containsKey)
                .map(figure -> List.of(figure.label(), value(figure, found.value(figure)), remark(figure, found)))
                .toList();
    }

    private static String value(Figure figure, double value) {
        boolean percent = figure.unit().equals("%");
        return (Format.digits(percent ? Math.rint(value * 100) / 100 : value, 5) + " " + figure.unit()).strip();
    }

    private static String remark(Figure figure, Measurement found) {
        return switch (figure) {
            case FREQUENCY -> "phase order " + (found.reversed() ? "a, c, b" : "a, b, c");
            case VOLTAGE_RMS -> phases(found.voltages());
            case CURRENT_RMS -> phases(found.currents());
            case REACTIVE_POWER, DISPLACEMENT_FACTOR -> "of the fundamental";
            case VOLTAGE_THD, CURRENT_THD -> "to harmonic " + found.highestHarmonic();
            case SHAFT_SPEED -> Format.digits(found.value(figure) * 30 / Math.PI, 5) + " rpm";
            default -> "";
        };
    }

    private static String phases(List<Double> values) {
        return values.stream().map(value -> Format.digits(value, 4)).collect(Collectors.joining(", ", "a, b, c: ", ""));
    }

    /** A caveat as lines of the terminal. */
    public static String note(String caveat) {
        return "Note: "
                + caveat.replaceAll("(.{1," + WIDTH + "})(?: |$)", "      $1\n").stripLeading();
    }
}
