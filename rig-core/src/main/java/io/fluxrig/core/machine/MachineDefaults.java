package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.estimators.induction.CircuitUncertainty;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Completes a three-phase machine's keys before anything else reads them. A delta winding's values become the star
 * equivalent's, and {@code [nameplate]} and {@code [readings]} give what {@code [machine]}, {@code [sensors]} and
 * {@code [limits]} lack. The resolved file holds the results, so a run never depends on how they were worked out.
 */
final class MachineDefaults {
    private static final List<String> INDUCTANCES = List.of("ls", "lr", "lm");
    private static final List<String> CIRCUIT = List.of("rs", "rr", "ls", "lr", "lm");
    private static final RoughCircuit.Values STAND_IN = new RoughCircuit.Values(1, 1, 1, 0.1);

    /** A motor breaker trips at once at about this many times the rated current, which a start on the mains stays below. */
    private static final double MAINS_OVERCURRENT = 14;

    /** An inverter starts a motor with far less. */
    private static final double DRIVE_OVERCURRENT = 3;

    private static final double OVERVOLTAGE = 1.3;
    private static final double OVERSPEED = 1.2;

    /** An ordinary sensor's noise, as a share of the rated peak. */
    private static final double USUAL_NOISE = 0.005;

    private final Section root;
    private final Section machine;

    private MachineDefaults(Section root) {
        this.root = root;
        machine = root.table("machine");
    }

    static void apply(Section root) {
        new MachineDefaults(root).apply();
    }

    private void apply() {
        if (!machine.has("type") && (root.has("nameplate") || root.has("readings"))) {
            machine.replace("type", "induction");
        }
        String type = machine.isText("type") ? machine.text("type") : "";
        boolean induction = type.equals("induction");
        if (!induction && !type.equals("pmsm")) {
            return;
        }
        boolean declared = machine.has("connection");
        toStar(machine);
        if (root.has("bench")) {
            toStar(root.table("bench").table("machine"));
        }
        boolean lacking = induction && !CIRCUIT.stream().allMatch(machine::has);
        boolean tested = induction && root.has("readings");
        if (!root.has("nameplate") && !tested) {
            requireCircuit(induction);
            return;
        }
        int before = root.problems().count();
        Nameplate plate = root.has("nameplate") ? Nameplate.read(root.table("nameplate"), lacking) : null;
        Readings readings = tested ? Readings.read(root.table("readings"), plate) : Readings.NONE;
        if (plate != null) {
            boolean tells = !Double.isNaN(plate.frequency() + plate.speed());
            if (tells || root.problems().count() > before) {
                otherwise(machine, "pole_pairs", tells ? plate.polePairs(induction) : 1);
            }
            sensorsAndLimits(plate, induction);
        }
        if (!induction) {
            requireCircuit(false);
            return;
        }
        int polePairs = machine.integer("pole_pairs", 1, 200);
        if (plate != null && plate.complete() && root.problems().count() == before) {
            plate.check(root.table("nameplate"), polePairs);
        } else if (plate == null && lacking && !readings.complete()) {
            root.error("readings", "without a [nameplate] it needs all of dc_resistance, no_load and locked_rotor");
        }
        boolean sound = root.problems().count() == before;
        if (lacking) {
            fillCircuit(plate, polePairs, readings, sound);
        } else if (plate != null && sound && !declared && !root.recorded()) {
            checkStarEquivalent(plate, polePairs);
        }
    }

    /** One error in place of one for each key, for a user who has only the motor's plate. */
    private void requireCircuit(boolean induction) {
        List<String> circuit = induction ? CIRCUIT : List.of("rs", "ld", "lq", "magnet_flux");
        List<String> misplaced =
                Nameplate.KEYS.stream().filter(machine.keys()::contains).toList();
        if (circuit.stream().noneMatch(machine::has)) {
            root.error(
                    "machine",
                    "has no circuit (" + String.join(", ", circuit) + "). "
                            + (induction
                                    ? "A [nameplate] section with " + String.join(", ", Nameplate.KEYS)
                                            + " may stand in its place"
                                            + (misplaced.isEmpty()
                                                    ? ""
                                                    : ", so move " + String.join(", ", misplaced) + " there")
                                            + "; rig init --help shows how to write one"
                                    : "A magnet motor's plate does not give it, but its data sheet does: halve a"
                                            + " resistance or an inductance that is given between two terminals"));
            root.problems().throwIfAny();
        }
    }

    /** A delta winding has three times the impedance of the star that stands for it, and √3 times the voltage. */
    private static void toStar(Section keys) {
        if (!keys.has("connection")
                || !keys.choice("connection", Nameplate.CONNECTIONS).equals("delta")) {
            return;
        }
        Stream.of("rs", "rr").forEach(key -> divide(keys, key, Dimension.RESISTANCE, 3));
        Stream.of("ls", "lr", "lm", "ld", "lq").forEach(key -> divide(keys, key, Dimension.INDUCTANCE, 3));
        divide(keys, "magnet_flux", Dimension.FLUX, Math.sqrt(3));
        keys.replace("connection", "star");
        if (!keys.choice("connection", Nameplate.CONNECTIONS).equals("star")) {
            keys.error("connection", "can be declared only in the file");
        }
    }

    private static void divide(Section keys, String key, Dimension dimension, double divisor) {
        // Asking for a key makes it a known one, so the other type's keys are left for the check of unknown keys.
        boolean own = key.equals("rs") || CIRCUIT.contains(key) == !keys.keys().contains("magnet_flux");
        if (own && keys.has(key)) {
            double star = keys.number(key, dimension, Range.POSITIVE) / divisor;
            if (!Double.isNaN(star)) {
                keys.replace(key, star);
                if (keys.number(key, dimension, Range.POSITIVE) != star) {
                    keys.error(key, "a delta winding's values can be given only in the file");
                }
            }
        }
    }

    private void fillCircuit(@Nullable Nameplate plate, int polePairs, Readings readings, boolean sound) {
        double rs = machine.number("rs", Dimension.RESISTANCE, Range.POSITIVE, readings.rs());
        RoughCircuit rough =
                new RoughCircuit(plate, polePairs, new Readings(rs, readings.noLoad(), readings.lockedRotor()));
        boolean usable = sound && rough.values().possible();
        if (sound && !usable) {
            root.error(
                    root.has("readings") ? "readings" : "nameplate",
                    "no induction machine has these values together. Voltages are between two lines, currents are in a"
                            + " line, powers are of all three phases, and dc_resistance is between two terminals");
        }
        long given = INDUCTANCES.stream().filter(machine::has).count();
        if (given == 1 || given == 2) {
            root.error("machine", "give all of ls, lr and lm, or none of them");
        }
        RoughCircuit.Values values = usable && given % 3 == 0 ? rough.values() : STAND_IN;
        CircuitUncertainty spread = usable ? rough.uncertainty() : CircuitUncertainty.NONE;
        double rr = values.rr();
        if (given == 3) {
            double ratio = machine.number("lr", Dimension.INDUCTANCE, Range.POSITIVE)
                    / machine.number("lm", Dimension.INDUCTANCE, Range.POSITIVE);
            rr = Double.isNaN(ratio) ? rr : values.rotor() * ratio * ratio;
        } else if (given > 0) {
            INDUCTANCES.forEach(key -> machine.replace(key, key.equals("lm") ? values.lm() : values.ls()));
        }
        if (!machine.has("uncertainty") || machine.isTable("uncertainty")) {
            Section shares = machine.table("uncertainty");
            otherwise(shares, "rs", machine.has("rs") ? 0 : spread.rs());
            otherwise(shares, "rr", machine.has("rr") ? 0 : spread.rr());
            otherwise(shares, "lm", given > 0 ? 0 : spread.lm());
            otherwise(shares, "leakage", given > 0 ? 0 : spread.leakage());
        }
        otherwise(machine, "rs", rounded(values.rs(), 5));
        otherwise(machine, "rr", rounded(rr, 5));
        otherwise(machine, "ls", rounded(values.ls(), 5));
        otherwise(machine, "lr", rounded(values.ls(), 5));
        otherwise(machine, "lm", rounded(values.lm(), 5));
        if (usable && plate != null && root.has("readings")) {
            compare(new RoughCircuit(plate, polePairs, Readings.NONE).values(), values);
        }
    }

    /** Warns of readings that are further from the plate than its roughness explains. */
    private void compare(RoughCircuit.Values plate, RoughCircuit.Values read) {
        String far = Stream.of(
                        Map.entry("rs", read.rs() / plate.rs()),
                        Map.entry("rr", read.rr() / plate.rr()),
                        Map.entry("ls", read.ls() / plate.ls()),
                        Map.entry("the leakage", read.leakage() / plate.leakage()))
                .filter(ratio -> Math.max(ratio.getValue(), 1 / ratio.getValue())
                        > (ratio.getKey().equals("ls") ? 1.6 : 2.5))
                .map(ratio -> ratio.getKey() + " " + Range.plain(rounded(ratio.getValue(), 2)) + " times")
                .collect(Collectors.joining(" and "));
        if (!far.isEmpty()) {
            root.problems()
                    .warn(
                            root.place("readings"),
                            "they make " + far
                                    + " what the plate suggests; were they taken between lines, in the plate's connection?");
        }
    }

    private void checkStarEquivalent(Nameplate plate, int polePairs) {
        double ratio = plate.complete()
                ? machine.number("ls", Dimension.INDUCTANCE, Range.POSITIVE)
                        / new RoughCircuit(plate, polePairs, Readings.NONE)
                                .values()
                                .ls()
                : Double.NaN;
        if (ratio > 2 || (Double.isNaN(ratio) && plate.connection().equals("delta"))) {
            String why = ratio > 2
                    ? "ls is " + Range.plain(rounded(ratio, 2)) + " times what the plate suggests"
                    : "the plate says delta";
            root.problems()
                    .warn(
                            root.place("machine"),
                            "its values are taken as the star equivalent's, but " + why
                                    + "; if they are a delta winding's, add connection = \"delta\" to [machine], and otherwise \"star\"");
        }
    }

    private void sensorsAndLimits(Nameplate plate, boolean induction) {
        double current = Math.sqrt(2) * plate.current();
        double voltage = Math.sqrt(2.0 / 3) * plate.voltage();
        Section sensors = root.table("sensors");
        boolean inError = root.problems().count() > 0;
        Map.of("current_noise", current, "voltage_noise", voltage, "speed_noise", plate.speed())
                .forEach((key, peak) -> {
                    if (!Double.isNaN(peak) || inError) {
                        otherwise(sensors, key, Double.isNaN(peak) ? 1 : rounded(USUAL_NOISE * peak, 2));
                    }
                });
        if (inError || root.recorded()) {
            return;
        }
        Section limits = root.table("limits");
        boolean drive = root.has("inverter") || root.has("controller");
        otherwise(limits, "rated_current", plate.current());
        double synchronous = Double.isNaN(plate.frequency() + plate.speed())
                ? plate.speed()
                : plate.omega() / plate.polePairs(induction);
        List<String> taken = new ArrayList<>();
        new TreeMap<>(Map.of(
                        "current",
                        (drive ? DRIVE_OVERCURRENT : MAINS_OVERCURRENT) * current,
                        "voltage",
                        OVERVOLTAGE * voltage,
                        "speed",
                        OVERSPEED * synchronous))
                .forEach((key, limit) -> {
                    if (!Double.isNaN(limit) && !limits.has(key)) {
                        limits.replace(key, rounded(limit, 3));
                        taken.add(key);
                    }
                });
        if (!limits.has("from_nameplate")) {
            limits.replace("from_nameplate", String.join(" ", taken));
        }
    }

    private static void otherwise(Section keys, String key, double value) {
        if (!keys.has(key)) {
            keys.replace(key, value);
        }
    }

    private static double rounded(double value, int digits) {
        return new BigDecimal(value).round(new MathContext(digits)).doubleValue();
    }
}
