package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Unit;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The {@code [nameplate]} section, in SI. A value that is not given is NaN.
 *
 * @param power at the shaft
 * @param voltage rms between lines
 * @param current rms in a line
 * @param speed at the rated load
 * @param connection {@code star}, {@code delta} or empty
 */
record Nameplate(
        double power,
        double voltage,
        double current,
        double frequency,
        double speed,
        double powerFactor,
        String connection) {
    static final List<String> KEYS = List.of("power", "voltage", "current", "frequency", "speed", "power_factor");
    static final List<String> CONNECTIONS = List.of("star", "delta");

    private static final Pattern WITH_UNIT = Pattern.compile("\\s*(\\d+\\.?\\d*|\\.\\d+)\\s*([^\\d\\s.]\\S*)\\s*");
    private static final Map<String, Double> WATTS = Map.of("w", 1.0, "kw", 1e3, "hp", 745.7, "ps", 735.5, "cv", 735.5);

    /** No cage motor is rated at less slip than this, or at more than the second figure. */
    private static final double LEAST_SLIP = 0.001;

    private static final double MOST_SLIP = 0.25;

    /** Reads the section. Unless all of it is {@code needed}, only the current is. */
    static Nameplate read(Section keys, boolean needed) {
        asOnPlates(keys);
        return new Nameplate(
                power(keys, "power", needed),
                number(keys, "voltage", Dimension.VOLTAGE, needed),
                number(keys, "current", Dimension.CURRENT, true),
                number(keys, "frequency", Dimension.FREQUENCY, needed),
                number(keys, "speed", Dimension.SPEED, needed),
                keys.number("power_factor", Dimension.NONE, Range.between(0.3, 0.99), Double.NaN),
                keys.has("connection") ? keys.choice("connection", CONNECTIONS) : "");
    }

    /** Takes the spellings that plates have for the speed's unit and for the connection. */
    private static void asOnPlates(Section keys) {
        Matcher speed = WITH_UNIT.matcher(keys.isText("speed") ? keys.text("speed") : "");
        if (speed.matches()) {
            Unit.of(speed.group(2))
                    .filter(unit -> unit.dimension() == Dimension.SPEED)
                    .ifPresent(unit ->
                            keys.replace("speed", Double.parseDouble(speed.group(1)) * unit.factor() + " rad/s"));
        }
        String connection =
                keys.isText("connection") ? keys.text("connection").strip().toLowerCase(Locale.ROOT) : "";
        if (connection.matches("star|wye|y|delta|d|δ|∆")) {
            keys.replace("connection", connection.matches("star|wye|y") ? "star" : "delta");
        }
    }

    private static double number(Section keys, String key, Dimension dimension, boolean needed) {
        return needed
                ? keys.number(key, dimension, Range.POSITIVE)
                : keys.number(key, dimension, Range.POSITIVE, Double.NaN);
    }

    /** A power in W, which may be written in kW or in horsepower. */
    static double power(Section keys, String key, boolean needed) {
        if (keys.isText(key)) {
            String text = keys.text(key);
            Matcher parts = WITH_UNIT.matcher(text);
            Double unit = parts.matches() ? WATTS.get(parts.group(2).toLowerCase(Locale.ROOT)) : null;
            if (unit != null) {
                keys.replace(key, Double.parseDouble(parts.group(1)) * unit);
            } else if (!text.matches("\\s*[\\d.]+\\s*")) {
                keys.error(key, "\"" + text + "\" is not a power; write it as \"2.2kW\", \"750W\" or \"3hp\"");
                return Double.NaN;
            }
        }
        return number(keys, key, Dimension.NONE, needed);
    }

    /** True if it has all that a circuit is worked out from. */
    boolean complete() {
        return !Double.isNaN(power + voltage + current + frequency + speed);
    }

    double apparentPower() {
        return Math.sqrt(3) * voltage * current;
    }

    double omega() {
        return 2 * Math.PI * frequency;
    }

    /** The losses of a standard motor of this size, as a share of what it takes in: 23 % at 1.1 kW, and 5 % at 110 kW. */
    double usualLosses() {
        return Math.min(0.55, 0.24 / StrictMath.cbrt(power / 1000));
    }

    /** The pole pairs whose synchronous speed is the next above the rated one, or for a magnet machine the nearest. */
    int polePairs(boolean induction) {
        return (int) Math.min(200, Math.max(1, omega() / speed + (induction ? LEAST_SLIP / 2 : 0.5)));
    }

    double slip(int polePairs) {
        return 1 - polePairs * speed / omega();
    }

    /** Reports values that no induction motor has together. */
    void check(Section keys, int polePairs) {
        double slip = slip(polePairs);
        String synchronous = Math.round(60 * frequency / polePairs) + " rpm";
        // No motor is that fast, but a figure in rpm that is taken for rad/s is 9.5 times too large.
        if (speed > 1.01 * omega() && speed < 10 * omega()) {
            keys.error("speed", "a plain number is in rad/s; write \"" + Range.plain(speed) + "rpm\"");
        } else if (slip < LEAST_SLIP) {
            keys.error(
                    "speed",
                    "must be the speed at the rated load, which is below the synchronous " + synchronous + " of "
                            + polePairs + " pole pairs");
        } else if (slip > MOST_SLIP) {
            keys.error(
                    "speed",
                    "is " + Math.round(100 * slip) + " % below the synchronous " + synchronous + " of " + polePairs
                            + " pole pairs; check the frequency, and give the motor's own speed, before any gearbox");
        }
        double input = apparentPower() * (Double.isNaN(powerFactor) ? 1 : powerFactor);
        String efficiency = Range.plain(power) + " W is " + Math.round(100 * power / input) + " % of the "
                + Math.round(input) + (Double.isNaN(powerFactor) ? " VA" : " W") + " that the motor takes in";
        String pair = "; on a plate such as 230/400 V, 8.5/4.9 A, take the first of both or the second of both";
        if (power >= input) {
            keys.error("power", efficiency + pair);
        } else if (power < 0.15 * input) {
            keys.error("power", efficiency + "; a plain number is in W, so write the unit, as in \"2.2kW\"");
        } else if (power < 0.72 * (1 - usualLosses()) * input * (Double.isNaN(powerFactor) ? 0.8 : 1)) {
            keys.problems().warn(keys.place("power"), efficiency + ", which is low for its size" + pair);
        }
    }
}
