package io.fluxrig.core.power;

import java.util.Locale;

/** One three-phase measurement. docs/power.md defines each. */
public enum Figure {
    FREQUENCY("Frequency", "Hz"),
    VOLTAGE_RMS("Phase voltage, rms", "V"),
    LINE_VOLTAGE_RMS("Line voltage, rms", "V"),
    CURRENT_RMS("Current, rms", "A"),
    POWER("Active power", "W"),
    REACTIVE_POWER("Reactive power", "var"),
    APPARENT_POWER("Apparent power", "VA"),
    POWER_FACTOR("Power factor", ""),
    DISPLACEMENT_FACTOR("cos φ", ""),
    VOLTAGE_THD("Voltage THD", "%"),
    CURRENT_THD("Current THD", "%"),
    VOLTAGE_UNBALANCE("Voltage unbalance", "%"),
    CURRENT_UNBALANCE("Current unbalance", "%"),
    SHAFT_SPEED("Shaft speed", "rad/s"),
    SHAFT_TORQUE("Shaft torque", "N·m"),
    SHAFT_POWER("Shaft power", "W"),
    LOSS("Loss", "W"),
    EFFICIENCY("Efficiency", "%");

    private final String label;
    private final String unit;

    Figure(String label, String unit) {
        this.label = label;
        this.unit = unit;
    }

    /** Its name in a sequence, such as {@code current_rms}. */
    public String key() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Its name in JSON and CSV, which ends in its unit: {@code current_rms_a}. */
    public String field() {
        String suffix = unit.replace("%", "percent").replace("·", "").replace('/', '_');
        return unit.isEmpty() ? key() : key() + "_" + suffix.toLowerCase(Locale.ROOT);
    }

    /** Its name for people. */
    public String label() {
        return label;
    }

    /** The unit of its values. */
    public String unit() {
        return unit;
    }
}
