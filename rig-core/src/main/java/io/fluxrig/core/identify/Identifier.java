package io.fluxrig.core.identify;

import io.fluxrig.acquisition.channels.Acquisition;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.BridgeCommand;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Suggestions;
import io.fluxrig.core.tune.Excerpt;
import io.fluxrig.core.tune.RigText;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.InputFilter;
import io.fluxrig.estimators.identification.DriveRecord;
import io.fluxrig.estimators.identification.FittedValue;
import io.fluxrig.estimators.identification.Identification;
import io.fluxrig.estimators.identification.InductionFit;
import io.fluxrig.estimators.identification.PmsmFit;
import io.fluxrig.estimators.induction.InductionMachine;
import io.fluxrig.estimators.pmsm.PmsmMachine;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlTable;

/** Fits a rig's machine to an excerpt, starting from the values in its {@code [machine]}. */
public final class Identifier {
    /** For {@code shaft}: use no speed or angle, even if one was recorded. */
    public static final String NO_SHAFT = "none";

    private static final List<String> ELECTRICAL = List.of("ia", "ib", "ic", "ua", "ub", "uc");
    private static final Map<String, String> SHAFT_SIGNALS = Map.of("induction", "speed", "pmsm", "angle");

    private Identifier() {}

    /**
     * Fits the machine.
     *
     * @param shaft the signal with an induction machine's speed or a PMSM's electrical angle; null to look for one
     * @param statorShare the stator's share of an induction machine's leakage, from 0 to 1
     */
    public static IdentifiedMachine identify(Excerpt excerpt, @Nullable String shaft, double statorShare) {
        Rig rig = excerpt.rig();
        String type = rig.machine().name();
        String needed = SHAFT_SIGNALS.get(type);
        if (needed == null) {
            throw new BadInputException(
                    rig.name() + ": only induction and pmsm machines can be identified, not " + type);
        } else if (!(statorShare >= 0 && statorShare <= 1)) {
            throw new BadInputException("--stator-leakage must be from 0 to 1, not " + Range.plain(statorShare));
        }
        TomlTable file = Toml.parse(rig.resolved());
        Cycle cycle = new Cycle(rig, excerpt.board());
        Map<String, Integer> recorded = excerpt.recorded(cycle.columns());
        String source = shaft != null ? shaft : usualShaft(needed, recorded.keySet(), excerpt.board());
        if (!source.equals(NO_SHAFT) && !recorded.containsKey(source)) {
            throw new BadInputException(excerpt.board().name() + " has no signal " + source + "; "
                    + Suggestions.advice(source, recorded.keySet()));
        }

        Acquisition acquisition = cycle.acquisition();
        Map<String, double[]> signals = signals(excerpt, cycle, acquisition, recorded.getOrDefault(source, -1), needed);
        Map<String, Double> delays = new HashMap<>();
        cycle.wiring()
                .channels()
                .forEach(c -> delays.put(c.signal().name(), c.filter().delay() - c.skew()));
        rig.bridgeCommand().ifPresent(any -> BridgeCommand.PHASES.forEach(phase -> delays.putIfAbsent(phase, 0.0)));
        DriveSensors sensors = new DriveSensors(
                number(file, "sensors.current_noise"),
                number(file, "sensors.voltage_noise"),
                number(file, "sensors.speed_noise"),
                "held".equals(file.getString("sensors.voltage_timing")),
                delays.keySet(),
                new InputFilter(acquisition.commonFilter().denominator()),
                delays.getOrDefault(source, 0.0));
        DriveRecord record = DriveRecord.of(signals, excerpt.board().periodS(), sensors)
                .orElseThrow(() -> new BadInputException(excerpt.board().name()
                        + " has no stretch to fit: the current must stand above" + " its noise, with no voltage or "
                        + needed + " missing or clipped. Record a start of the motor"));

        int polePairs = (int) number(file, "machine.pole_pairs");
        ToDoubleFunction<String> given = key -> number(file, "machine." + key);
        Identification fit = type.equals("pmsm")
                ? PmsmFit.of(
                        new PmsmMachine(
                                polePairs,
                                given.applyAsDouble("rs"),
                                given.applyAsDouble("ld"),
                                given.applyAsDouble("lq"),
                                given.applyAsDouble("magnet_flux"),
                                given.applyAsDouble("inertia"),
                                given.applyAsDouble("friction")),
                        record)
                : InductionFit.of(
                        new InductionMachine(
                                polePairs,
                                given.applyAsDouble("rs"),
                                given.applyAsDouble("rr"),
                                given.applyAsDouble("ls"),
                                given.applyAsDouble("lr"),
                                given.applyAsDouble("lm"),
                                given.applyAsDouble("inertia"),
                                given.applyAsDouble("friction")),
                        record,
                        statorShare);
        Map<String, Double> before = fit.machine().stream()
                .map(FittedValue::name)
                .collect(Collectors.toMap(key -> key, given::applyAsDouble, (one, same) -> one, HashMap::new));
        for (String key : IdentifiedMachine.ROUGH.keySet()) {
            double share =
                    given.applyAsDouble(file.isTable("machine.uncertainty") ? "uncertainty." + key : "uncertainty");
            if (share > 0) {
                before.put("uncertainty." + key, share);
            }
        }
        return new IdentifiedMachine(
                type,
                polePairs,
                before,
                fit,
                excerpt.board().periodS(),
                source.equals(NO_SHAFT) ? null : source,
                warnings(excerpt, fit.quality(), type.equals("pmsm") && source.equals(NO_SHAFT)));
    }

    /** A capture's {@code true_} column is its encoder, but a virtual bench's is one that no real rig would have. */
    private static String usualShaft(String needed, Set<String> recorded, BoardInfo board) {
        boolean encoder = board.kind() == BoardInfo.Kind.CAPTURE && recorded.contains("true_" + needed);
        return recorded.contains(needed) ? needed : encoder ? "true_" + needed : NO_SHAFT;
    }

    private static double number(TomlTable file, String key) {
        return file.get(key) instanceof Number value ? value.doubleValue() : 0;
    }

    /** The currents and voltages as the estimator sees them, and the shaft's signal if it has a column. */
    private static Map<String, double[]> signals(
            Excerpt excerpt, Cycle cycle, Acquisition acquisition, int shaftColumn, String shaftName) {
        List<String> names = acquisition.signals().stream().map(Signal::name).toList();
        int[] sources = ELECTRICAL.stream().mapToInt(names::indexOf).toArray();
        List<RawFrame> frames = excerpt.frames();
        double[][] values = new double[sources.length + 1][frames.size()];
        for (int k = 0; k < frames.size(); k++) {
            RawFrame frame = frames.get(k);
            cycle.calibrate(frame);
            cycle.estimate();
            // A jump in the counter has no empty frames to stand for it, so the samples next to it are given up.
            long earlier = frames.get(Math.max(0, k - 3)).counter;
            boolean broken = frame.counter - earlier > 3;
            for (int s = 0; s < sources.length; s++) {
                values[s][k] = broken ? Double.NaN : acquisition.aligned(sources[s]);
            }
            values[sources.length][k] = shaftColumn < 0 ? 0 : cycle.row()[shaftColumn];
        }
        Map<String, double[]> signals = new HashMap<>();
        ELECTRICAL.forEach(name -> signals.put(name, values[ELECTRICAL.indexOf(name)]));
        if (shaftColumn >= 0) {
            signals.put(shaftName, values[sources.length]);
        }
        return signals;
    }

    private static List<String> warnings(Excerpt excerpt, Identification.Quality quality, boolean angleFitted) {
        List<String> warnings = new ArrayList<>(excerpt.warnings());
        if (!quality.fits()) {
            warnings.add(
                    "no machine of this type follows these samples. Check pole_pairs, the channels' order and gains"
                            + " (rig calibrate wiring), voltage_timing and the shaft's signal");
        } else if (quality.misfit() > 2 * quality.noise()) {
            warnings.add("the misfit is " + RigText.number(quality.misfit() / quality.noise(), 2)
                    + " times what [sensors] explains,"
                    + " which widens the uncertainties. Saturation, unequal channels and a coarse encoder do that"
                    + (angleFitted ? ". With no encoder it may also be a false solution: check the result" : ""));
        }
        return warnings;
    }
}
