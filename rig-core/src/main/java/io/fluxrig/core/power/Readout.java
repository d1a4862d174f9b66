package io.fluxrig.core.power;

import io.fluxrig.core.power.Means.Of;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Turns means into figures, and says what limits them. */
final class Readout {
    /** With more of the samples missing, the figures rest too much on what was filled in. */
    private static final double MOST_MISSING = 0.05;

    /** A flag that is up for less than this share of the time cannot move a mean by as much. */
    private static final double NEGLIGIBLE = 0.01;

    /** A power of which more than this share rests on an estimate that is not valid cannot be trusted. */
    private static final double MATERIAL_LOSS = 0.05;

    /** An open phase gives 100 %, and so do α and β read as phases, nearly. No sound machine comes close. */
    private static final double FAULTY_UNBALANCE = 25;

    private static final Set<Figure> ALL = Set.copyOf(EnumSet.allOf(Figure.class));
    private static final Set<Figure> THD = Set.of(Figure.CURRENT_THD, Figure.VOLTAGE_THD);
    private static final Set<Figure> BALANCE = Set.of(Figure.LOSS, Figure.EFFICIENCY);
    private static final Set<Figure> SHAFT = with(EnumSet.range(Figure.SHAFT_SPEED, Figure.SHAFT_POWER), BALANCE);
    private static final Set<Figure> POWERS = with(EnumSet.range(Figure.POWER, Figure.DISPLACEMENT_FACTOR), BALANCE);
    private static final Set<Figure> VOLTAGES = Set.of(Figure.VOLTAGE_RMS, Figure.LINE_VOLTAGE_RMS, Figure.VOLTAGE_THD);
    private static final Set<Figure> ELECTRICAL =
            with(EnumSet.range(Figure.VOLTAGE_RMS, Figure.CURRENT_UNBALANCE), BALANCE);

    private final Means means;
    private final Sensors sensors;
    private final Map<Figure, Double> values = new EnumMap<>(Figure.class);
    private final List<Caveat> caveats = new ArrayList<>();

    private Readout(Means means, Sensors sensors) {
        this.means = means;
        this.sensors = sensors;
    }

    private static Set<Figure> with(Set<Figure> some, Set<Figure> more) {
        return Set.copyOf(Stream.concat(some.stream(), more.stream()).toList());
    }

    /** {@code originS} is the time of sample 0. */
    static Measurement of(Means means, Sensors sensors, double periodS, double originS) {
        Readout readout = new Readout(means, sensors);
        readout.terminals();
        readout.shaft();
        readout.judgeSamples();
        readout.judgeWiring();
        readout.judgeBandwidth(periodS);
        readout.judgeCommands();
        readout.judgeShaft();
        return new Measurement(
                originS + means.from * periodS,
                originS + means.to * periodS,
                means.cycles,
                means.get(Of.HERTZ) < 0,
                means.highestHarmonic,
                readout.values,
                readout.roots(Of.IA_SQUARE, Of.IB_SQUARE, Of.IC_SQUARE),
                readout.roots(Of.UA_SQUARE, Of.UB_SQUARE, Of.UC_SQUARE),
                List.copyOf(readout.caveats));
    }

    private List<Double> roots(Of... squares) {
        return Stream.of(squares).map(square -> Math.sqrt(means.get(square))).toList();
    }

    private void put(Figure figure, double value) {
        if (Double.isFinite(value)) {
            values.put(figure, value);
        }
    }

    private double get(Figure figure) {
        return values.getOrDefault(figure, Double.NaN);
    }

    private double percent(Of square, Of reference) {
        return 100 * Math.sqrt(means.get(square) / means.get(reference));
    }

    private void terminals() {
        put(Figure.FREQUENCY, Math.abs(means.get(Of.HERTZ)));
        put(Figure.VOLTAGE_RMS, means.voltage());
        put(Figure.LINE_VOLTAGE_RMS, Math.sqrt(means.get(Of.LINE_SQUARE)));
        put(Figure.CURRENT_RMS, means.current());
        put(Figure.POWER, means.get(Of.POWER));
        put(Figure.REACTIVE_POWER, means.get(Of.REACTIVE_POWER));
        put(Figure.APPARENT_POWER, 3 * means.voltage() * means.current());
        put(Figure.POWER_FACTOR, get(Figure.POWER) / get(Figure.APPARENT_POWER));
        double active = means.get(Of.FUNDAMENTAL_POWER);
        put(Figure.DISPLACEMENT_FACTOR, active / Math.hypot(active, means.get(Of.REACTIVE_POWER)));
        if (means.highestHarmonic > 1) {
            put(Figure.VOLTAGE_THD, percent(Of.U_HARMONICS_SQUARE, Of.U_FUNDAMENTAL_SQUARE));
            put(Figure.CURRENT_THD, percent(Of.I_HARMONICS_SQUARE, Of.I_FUNDAMENTAL_SQUARE));
        }
        put(Figure.VOLTAGE_UNBALANCE, percent(Of.U_BACKWARD_SQUARE, Of.U_FORWARD_SQUARE));
        put(Figure.CURRENT_UNBALANCE, percent(Of.I_BACKWARD_SQUARE, Of.I_FORWARD_SQUARE));
    }

    private void shaft() {
        boolean known = means.get(Of.SHAFT_UNKNOWN) < NEGLIGIBLE;
        put(Figure.SHAFT_SPEED, known || !sensors.speedEstimated ? means.get(Of.SPEED) : Double.NaN);
        put(Figure.SHAFT_TORQUE, known || !sensors.torqueEstimated ? means.get(Of.TORQUE) : Double.NaN);
        double shaft = known ? means.get(Of.SHAFT_POWER) : Double.NaN;
        double power = get(Figure.POWER);
        put(Figure.SHAFT_POWER, shaft);
        put(Figure.LOSS, power - shaft);
        // Output over input. A machine that takes power at both ends gives none.
        put(Figure.EFFICIENCY, 100 * Math.max(0, power < 0 ? power / shaft : shaft / power));
    }

    private void note(Set<Figure> figures, String text) {
        caveats.add(new Caveat(text, figures, false));
    }

    private void disqualify(Set<Figure> figures, String text) {
        caveats.add(new Caveat(text, figures, true));
    }

    private static String digits(double value) {
        return new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
    }

    private void judgeSamples() {
        if (Double.isNaN(means.get(Of.HERTZ))) {
            note(
                    ALL,
                    (means.cycles == 0 ? "This stretch has" : "A part of this stretch has")
                            + " no whole cycle of a supply, so it gives plain means, and no frequency, THD or unbalance.");
        }
        if (!means.steady) {
            note(ALL, "The operating point moves in this stretch, so the figures are means over that change.");
        }
        double missing = means.get(Of.MISSING);
        if (missing > 0) {
            String text =
                    digits(100 * missing) + " % of the samples are missing, and were filled in from the fundamental.";
            caveats.add(new Caveat(text, ALL, missing > MOST_MISSING));
        }
        if (means.get(Of.CLIPPED) > 0) {
            disqualify(ELECTRICAL, "A current or voltage sensor clipped, so the figures are wrong.");
        }
    }

    private void judgeWiring() {
        if (means.get(Of.NEUTRAL_CURRENT) > 0) {
            note(
                    ELECTRICAL,
                    "The three currents do not sum to zero. Unless a neutral carries the rest, a sensor is reversed,"
                            + " mis-scaled, off its zero or too noisy for this current.");
        }
        double unbalance = Stream.of(Figure.CURRENT_UNBALANCE, Figure.VOLTAGE_UNBALANCE)
                .mapToDouble(figure -> values.getOrDefault(figure, 0.0))
                .max()
                .orElse(0);
        if (unbalance > FAULTY_UNBALANCE) {
            note(
                    POWERS,
                    "The unbalance is far beyond a sound machine's: look for an open phase, or for sensors that are"
                            + " swapped or reversed (rig calibrate wiring).");
        }
    }

    private void judgeBandwidth(double periodS) {
        double hertz = get(Figure.FREQUENCY);
        double cutoff = sensors.cutoff();
        if (!sensors.described) {
            note(
                    ELECTRICAL,
                    "Without a rig file (--config), the signals are taken as unfiltered and sampled at one instant.");
        } else if (sensors.gain(hertz) < Sensors.LEAST_GAIN) {
            disqualify(
                    ELECTRICAL,
                    "The fundamental is beyond the anti-alias filter's " + digits(cutoff)
                            + " Hz, too far to be undone, so currents, voltages and powers read too low.");
        } else if (Double.isFinite(cutoff)) {
            note(
                    ELECTRICAL,
                    "The anti-alias filter is undone up to about " + digits(cutoff)
                            + " Hz. It hides the harmonics and the switching ripple above that, so THD, rms values"
                            + " and losses may be higher than shown.");
        }
        if (means.cycles > 0 && means.highestHarmonic < 25 && !(cutoff < 0.5 / periodS)) {
            note(
                    THD,
                    "Samples at " + digits(1 / periodS) + " Hz show no harmonic from " + digits(0.5 / periodS)
                            + " Hz up, so the THD may be higher than shown.");
        }
    }

    private void judgeCommands() {
        if (!sensors.commanded) {
            return;
        }
        Set<Figure> figures = with(POWERS, VOLTAGES);
        if (means.get(Of.LOSS_UNKNOWN) < NEGLIGIBLE) {
            note(
                    figures,
                    "The voltages are the bridge's commands, less the estimate of what it loses to dead time."
                            + " They have no switching ripple, and the power is as good as that estimate.");
        } else if (sensors.followsLoss()) {
            caveats.add(new Caveat(
                    "The voltages are the bridge's commands, less an estimate of what it loses to dead time that is not"
                            + " valid here, so the power may be well off. Changes of load let the filter learn it.",
                    figures,
                    means.get(Of.BRIDGE_LOSS) > MATERIAL_LOSS * Math.abs(get(Figure.POWER))));
        } else {
            note(
                    figures,
                    "The voltages are the bridge's commands, and what it loses to dead time is not known here."
                            + " That loss counts as the machine's, so the power reads high and the efficiency low.");
        }
    }

    private void judgeShaft() {
        if (!sensors.hasShaft) {
            return;
        } else if (!values.containsKey(Figure.SHAFT_POWER)) {
            note(SHAFT, "The shaft's figures need a valid torque and speed throughout, which this stretch lacks.");
            return;
        }
        if (sensors.torqueEstimated) {
            note(
                    with(Set.of(Figure.SHAFT_TORQUE, Figure.SHAFT_POWER), BALANCE),
                    "The torque is the model's estimate, less machine.friction. It knows no iron or stray loss, so a"
                            + " real machine's efficiency is lower. A channel named torque would measure it.");
        }
        if (sensors.speedEstimated) {
            note(with(Set.of(Figure.SHAFT_SPEED, Figure.SHAFT_POWER), BALANCE), "The speed is an estimate.");
        }
        if (get(Figure.LOSS) < 0) {
            disqualify(
                    BALANCE,
                    "More power comes out than goes in: check the sensors' scales and signs, or measure while the"
                            + " speed is steady.");
        }
    }
}
