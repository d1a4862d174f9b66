package io.fluxrig.acquisition.signals;

import io.fluxrig.acquisition.fault.BadInputException;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A kind of physical value, and the units that people write it in. */
public enum Dimension {
    NONE(""),
    TIME("s", Map.of("sec", 1.0, "min", 60.0, "h", 3600.0)),
    FREQUENCY("Hz", Map.of("hz", 1.0)),
    CURRENT("A"),
    VOLTAGE("V"),
    RESISTANCE("Ω", Map.of("ohm", 1.0, "Ohm", 1.0)),
    INDUCTANCE("H"),
    CAPACITANCE("F"),
    FLUX("Wb", Map.of("Vs", 1.0)),
    TORQUE("N·m", Map.of("Nm", 1.0, "N.m", 1.0)),
    SPEED("rad/s", Map.of("rpm", Math.PI / 30, "RPM", Math.PI / 30, "1/min", Math.PI / 30)),
    ANGLE("rad", Map.of("deg", Math.PI / 180, "°", Math.PI / 180)),
    POWER("W");

    private static final Map<Character, Integer> PREFIXES =
            Map.of('p', -12, 'n', -9, 'u', -6, 'µ', -6, 'μ', -6, 'm', -3, 'k', 3, 'M', 6);
    private static final Pattern VALUE =
            Pattern.compile("([-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d{1,3})?)\\s*(.*)");

    private final String symbol;

    @SuppressWarnings("ImmutableEnumChecker") // Map.of is immutable
    private final Map<String, Double> others;

    Dimension(String symbol) {
        this(symbol, Map.of());
    }

    Dimension(String symbol, Map<String, Double> others) {
        this.symbol = symbol;
        this.others = others;
    }

    /** The SI unit. */
    public String symbol() {
        return symbol;
    }

    /** The dimension whose SI unit this is, or {@link #NONE}. */
    public static Dimension ofSymbol(String symbol) {
        return Arrays.stream(values())
                .filter(d -> d.symbol.equals(symbol))
                .findFirst()
                .orElse(NONE);
    }

    /**
     * Reads a number with or without a unit, such as {@code 400us} or {@code 2.5 mA}, into SI.
     *
     * @throws BadInputException if it is no number, or its unit is not one of this dimension
     */
    public double parse(String text) {
        Matcher parts = VALUE.matcher(text.strip());
        if (!parts.matches() || parts.group(2).startsWith(",")) {
            throw new BadInputException("\"" + text + "\" is not a number" + (this == NONE ? "" : " of " + symbol));
        }
        BigDecimal number = new BigDecimal(parts.group(1));
        String unit = parts.group(2);
        if (unit.isEmpty() || isUnit(unit)) {
            return number.doubleValue() * others.getOrDefault(unit, 1.0);
        }
        Integer power = PREFIXES.get(unit.charAt(0));
        if (power == null || this == NONE || !isUnit(unit.substring(1))) {
            String kind = name().toLowerCase(Locale.ROOT);
            throw new BadInputException(
                    this == NONE
                            ? "\"" + text + "\" must be a plain number in SI units"
                            : "\"" + unit + "\" is not a unit of " + kind + "; write it in " + symbol
                                    + ", with a prefix if needed");
        }
        // Shifting the decimal point makes "400us" the same double as 0.0004.
        return number.scaleByPowerOfTen(power).doubleValue() * others.getOrDefault(unit.substring(1), 1.0);
    }

    /** True if this is one of its units, with or without a prefix. */
    boolean names(String unit) {
        return this != NONE
                && !unit.isEmpty()
                && (isUnit(unit) || (PREFIXES.containsKey(unit.charAt(0)) && isUnit(unit.substring(1))));
    }

    private boolean isUnit(String unit) {
        return unit.equals(symbol) || others.containsKey(unit);
    }
}
