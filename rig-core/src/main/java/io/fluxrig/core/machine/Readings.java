package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import org.jspecify.annotations.Nullable;

/**
 * The {@code [readings]} section: an induction machine's DC, no-load and locked-rotor tests, per phase of the star equivalent.
 *
 * @param rs Ω; NaN if it was not measured
 */
record Readings(
        double rs, @Nullable Impedance noLoad, @Nullable Impedance lockedRotor) {
    static final Readings NONE = new Readings(Double.NaN, null, null);

    /** The power factor of a motor without load, where no wattmeter gave it. The reactance hardly depends on it. */
    private static final double IDLE_POWER_FACTOR = 0.15;

    /** What a test showed, in Ω at {@code omega} rad/s. */
    record Impedance(double resistance, double reactance, double omega) {}

    /** Reads the section. The plate, if there is one, gives the tests' usual frequency and the connection. */
    static Readings read(Section keys, @Nullable Nameplate plate) {
        double frequency = plate == null ? Double.NaN : plate.frequency();
        double rs = keys.number("dc_resistance", Dimension.RESISTANCE, Range.POSITIVE, Double.NaN) / 2;
        if (keys.has("winding_resistance")) {
            String connection = plate == null ? "" : plate.connection();
            if (keys.has("dc_resistance")) {
                keys.error("winding_resistance", "give it or dc_resistance, not both");
            } else if (connection.isEmpty()) {
                keys.error(
                        "winding_resistance",
                        "needs nameplate.connection; or give dc_resistance, between two terminals");
            }
            rs = keys.number("winding_resistance", Dimension.RESISTANCE, Range.POSITIVE)
                    / (connection.equals("delta") ? 3 : 1);
        }
        return new Readings(
                rs,
                keys.has("no_load") ? test(keys.table("no_load"), frequency, false) : null,
                keys.has("locked_rotor") ? test(keys.table("locked_rotor"), frequency, true) : null);
    }

    private static Impedance test(Section keys, double usualFrequency, boolean needsPower) {
        double voltage = keys.number("voltage", Dimension.VOLTAGE, Range.POSITIVE);
        double current = keys.number("current", Dimension.CURRENT, Range.POSITIVE);
        double power = Nameplate.power(keys, "power", needsPower);
        double frequency = Double.isNaN(usualFrequency) && keys.problems().count() == 0
                ? keys.number("frequency", Dimension.FREQUENCY, Range.POSITIVE)
                : keys.number("frequency", Dimension.FREQUENCY, Range.POSITIVE, usualFrequency);
        double apparent = Math.sqrt(3) * voltage * current;
        if (power >= apparent) {
            keys.error(
                    "power",
                    "must be below √3·voltage·current = " + Range.plain(apparent)
                            + " VA; the voltage is between two lines, and the power is that of all three phases");
        }
        double size = voltage / Math.sqrt(3) / current;
        double cos = Double.isNaN(power) ? IDLE_POWER_FACTOR : power / apparent;
        return new Impedance(size * cos, size * Math.sqrt(1 - cos * cos), 2 * Math.PI * frequency);
    }

    /** True if they give a circuit without a plate. */
    boolean complete() {
        return !Double.isNaN(rs) && noLoad != null && lockedRotor != null;
    }
}
