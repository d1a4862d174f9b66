package io.fluxrig.core.machine;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import org.hipparchus.complex.Complex;

/**
 * A motor whose T-circuit has been published, and the plate and the test readings that this circuit gives. They are
 * worked out forwards, with iron loss and friction, and rounded as a plate and a meter would have them.
 */
public record KnownMotor(
        String name,
        double watts,
        double volts,
        double hertz,
        int polePairs,
        double rs,
        double rr,
        double ls,
        double lr,
        double lm) {
    /** Those in hp are the generic motors of the Modelica Buildings Library, and the 1.6 MW one is Soft4PES's. */
    public static final List<KnownMotor> ALL = List.of(
            new KnownMotor("the four-pole bench", 750, 381, 50, 2, 13.6324, 13.3072, 0.67679, 0.67679, 0.638),
            new KnownMotor("a milling machine", 1120, 208, 60, 2, 2.448, 1.5461, 0.1694, 0.1694, 0.1619),
            new KnownMotor("motulator's 2.2 kW", 2200, 400, 50, 2, 3.7, 2.1, 0.245, 0.224, 0.224),
            new KnownMotor("the two-pole bench, in delta", 3000, 380, 50, 1, 1.95, 1.1217, 0.21927, 0.21927, 0.21133),
            new KnownMotor("5 hp", 3730, 400, 50, 2, 1.405, 1.395, 0.178039, 0.178039, 0.1722),
            new KnownMotor("10 hp", 7460, 460, 60, 2, 0.6837, 0.451, 0.152752, 0.152752, 0.1486),
            new KnownMotor("20 hp", 14900, 400, 50, 2, 0.2147, 0.2205, 0.065181, 0.065181, 0.06419),
            new KnownMotor("50 hp", 37300, 460, 60, 2, 0.09961, 0.05837, 0.031257, 0.031257, 0.03039),
            new KnownMotor("200 hp", 149000, 400, 50, 2, 0.01379, 0.007728, 0.007842, 0.007842, 0.00769),
            new KnownMotor("1.6 MW", 1.587e6, 3300, 50, 5, 0.05761, 0.04889, 0.042554, 0.041891, 0.04001));

    private static final double IRON_LOSS = 0.025;
    private static final double FRICTION = 0.012;

    private Complex rotor(double slip, double omega) {
        return new Complex(rr / slip, omega * (lr - lm));
    }

    private Complex airGap(double slip, double omega) {
        return new Complex(IRON_LOSS * watts / (volts * volts), -1 / (omega * lm))
                .add(rotor(slip, omega).reciprocal())
                .reciprocal();
    }

    private Complex impedance(double slip, double omega) {
        return new Complex(rs, omega * (ls - lm)).add(airGap(slip, omega));
    }

    private double omega() {
        return 2 * Math.PI * hertz;
    }

    /** The slip at which the shaft gives this power. */
    private double slipAt(double shaftWatts) {
        double slip = 1e-6;
        while (true) {
            double rotorAmps = airGap(slip, omega())
                            .divide(impedance(slip, omega()))
                            .divide(rotor(slip, omega()))
                            .norm()
                    * volts;
            if (rotorAmps * rotorAmps * rr * (1 - slip) / slip >= shaftWatts + FRICTION * watts) {
                return slip;
            }
            slip *= 1.002;
        }
    }

    /** The rated current, A rms. */
    public double amps() {
        return volts / Math.sqrt(3) / impedance(slipAt(watts), omega()).norm();
    }

    /** The rated speed, rad/s. */
    public double speed() {
        return (1 - slipAt(watts)) * omega() / polePairs;
    }

    /** The {@code [nameplate]} section. */
    public String plate() {
        return String.format(
                Locale.ROOT,
                "[nameplate]\npower = %s\nvoltage = %s\ncurrent = %s\nfrequency = %s\nspeed = \"%drpm\"\npower_factor = %.2f\n",
                watts,
                volts,
                digits(amps()),
                hertz,
                Math.round(speed() * 30 / Math.PI),
                Math.cos(impedance(slipAt(watts), omega()).getArgument()));
    }

    String dc() {
        return "dc_resistance = " + digits(2 * rs) + "\n";
    }

    String noLoad() {
        return test("no_load", impedance(slipAt(0), omega()), volts, hertz);
    }

    /** At the rated current, and this share of the rated frequency. */
    String lockedRotor(double share) {
        Complex z = impedance(1, share * omega());
        return test("locked_rotor", z, Math.sqrt(3) * amps() * z.norm(), share * hertz);
    }

    private static String test(String key, Complex z, double lineVolts, double frequency) {
        double amps = lineVolts / Math.sqrt(3) / z.norm();
        return key + " = { voltage = " + digits(lineVolts) + ", current = " + digits(amps) + ", power = "
                + digits(3 * amps * amps * z.getReal()) + ", frequency = " + frequency + " }\n";
    }

    private static String digits(double value) {
        return new BigDecimal(value).round(new MathContext(3)).toPlainString();
    }

    /** Its rs, rr, lm and σLs, as a T-circuit with ls = lr has them. */
    public double[] symmetric() {
        return new double[] {rs, rr * ls / lr, lm * Math.sqrt(ls / lr), ls - lm * lm / lr};
    }

    /** Sensors, and a virtual bench of the motor, which takes its rated load after a second. */
    public String bench(String supply, double leadIn) {
        StringBuilder channels = new StringBuilder("[channels]\n");
        StringBuilder sensors = new StringBuilder();
        List<String> signals = List.of("ia", "ib", "ic", "ua", "ub", "uc", "speed");
        for (int k = 0; k < signals.size(); k++) {
            double peak = k < 3 ? Math.sqrt(2) * amps() : k < 6 ? Math.sqrt(2.0 / 3) * volts : speed();
            String scale = "gain = " + (k < 3 ? 30 : 2) * peak / 32768 + ", offset = 32768";
            channels.append(signals.get(k) + " = { input = " + k + ", " + scale + " }\n");
            sensors.append("{ signal = \"" + signals.get(k) + "\", " + scale + ", noise = " + 0.004 * peak + " },");
        }
        double torque = watts / speed();
        return channels + (supply.contains("inverter") ? "[sensors]\nvoltage_timing = \"held\"\n" : "")
                + "[loop]\nperiod = \"400us\"\n[board]\ntype = \"virtual\"\n[bench]\nlead_in = " + leadIn
                + "\nload = [[1, 0], [1, " + torque + "]]\nsensors = [" + sensors + "]\n"
                + String.format(
                        Locale.ROOT,
                        "machine = { pole_pairs = %d, rs = %s, rr = %s, ls = %s, lr = %s, lm = %s, inertia = %s }\n"
                                + "supply = { phase_voltage = %s, %s }\n",
                        polePairs,
                        rs,
                        rr,
                        ls,
                        lr,
                        lm,
                        0.25 * torque / speed(),
                        volts / Math.sqrt(3),
                        supply);
    }

    /** A supply for {@link #bench}. */
    public String mains() {
        return "type = \"mains\", frequency = " + hertz;
    }

    /** Another, with dead time and no voltage sensors, which ramps to this share of the rated frequency. */
    public String inverter(double share) {
        return "type = \"inverter\", bus_voltage = " + 1.7 * volts + ", carrier = 2500, rated_frequency = " + hertz
                + ", boost = " + 0.7 * rs * amps() + ", frequency = [[0, 0], [0.7, " + share * hertz
                + "]], sensed = \"command\", dead_time = 2e-6";
    }

    @Override
    public String toString() {
        return name;
    }
}
