package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.bench.Plant;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.FilterKind;
import io.fluxrig.estimators.filter.FilterType;
import io.fluxrig.estimators.induction.AdaptiveEstimator;
import io.fluxrig.estimators.induction.CircuitUncertainty;
import io.fluxrig.estimators.induction.InductionEstimator;
import io.fluxrig.estimators.induction.InductionMachine;
import io.fluxrig.estimators.induction.Unknown;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The induction machine's keys. */
final class InductionType implements MachineType {
    private static final InductionMachine STAND_IN = new InductionMachine(1, 1, 1, 1, 1, 0.9, 1, 0);

    @Override
    public String name() {
        return "induction";
    }

    @Override
    public EstimatorFactory readEstimator(Section root) {
        Section estimator = root.table("estimator");
        int before = root.problems().count();
        List<String> names = estimator.choices(
                "estimate", Arrays.stream(Unknown.values()).map(Unknown::key).toList());
        boolean namesKnown = root.problems().count() == before;
        Set<Unknown> unknowns = EnumSet.noneOf(Unknown.class);
        names.forEach(name -> unknowns.add(Unknown.valueOf(name.toUpperCase(Locale.ROOT))));
        // Without unknowns the model is linear, and the extended filter is the linear one.
        Map<String, FilterType> filters = new LinkedHashMap<>(Map.of(FilterTypes.LINEAR, FilterKind.EKF));
        filters.putAll(FilterTypes.all());
        List<String> words = Stream.concat(filters.keySet().stream(), Stream.of(FilterTypes.ADAPTIVE))
                .toList();
        String filter = estimator.choice("filter", words, names.isEmpty() ? FilterTypes.LINEAR : FilterKind.EKF.key());
        if (filter.equals(FilterTypes.ADAPTIVE)) {
            return readAdaptive(root, unknowns);
        } else if (filter.equals(FilterTypes.LINEAR) && !names.isEmpty()) {
            estimator.error(
                    "filter", "the linear filter cannot estimate " + String.join(", ", names) + "; use \"ekf\"");
        }
        Unknown.ambiguity(unknowns).ifPresent(reason -> root.problems().warn(estimator.place("estimate"), reason));

        InductionMachine machine = readMachine(root.table("machine"), unknowns.contains(Unknown.LOAD_TORQUE));
        SensorKeys sensors = SensorKeys.read(root, namesKnown && !unknowns.contains(Unknown.SPEED));
        Tracking tracking = TrackingKeys.read(estimator, true);
        boolean tracksBoth = tracking.resistance() && tracking.rotorTimeConstant();
        CircuitUncertainty rough = UncertaintyKeys.read(root.table("machine"), tracksBoth);
        return (sampling, noise) -> InductionEstimator.of(
                machine,
                tracksBoth ? rough : CircuitUncertainty.NONE,
                unknowns,
                tracking,
                sensors.at(sampling),
                sampling.period(),
                noise,
                Objects.requireNonNull(filters.get(filter)));
    }

    private static EstimatorFactory readAdaptive(Section root, Set<Unknown> unknowns) {
        Section keys = root.table("estimator");
        if (unknowns.contains(Unknown.STATOR_TIME_CONSTANT) || unknowns.contains(Unknown.MAGNETIZING_INDUCTANCE)) {
            keys.error(
                    "estimate",
                    "the adaptive observer estimates speed, load_torque and rotor_time_constant; for the others use \"ekf\"");
        }
        InductionMachine machine = readMachine(root.table("machine"), true);
        UncertaintyKeys.read(root.table("machine"), false);
        SensorKeys sensors = SensorKeys.read(root, false);
        boolean three = unknowns.contains(Unknown.ROTOR_TIME_CONSTANT);
        AdaptiveEstimator.Settings own = AdaptiveEstimator.Settings.of(machine, three);
        Section initial = keys.table("initial");
        AdaptiveEstimator.Settings settings = new AdaptiveEstimator.Settings(
                positive(keys, "theta", Dimension.NONE, own.theta()),
                positive(initial, "gamma", Dimension.NONE, own.gamma()),
                positive(initial, "inverse_leakage", Dimension.NONE, own.inverseLeakage()),
                three ? positive(initial, "rotor_time_constant", Dimension.TIME, own.rotorTimeConstant()) : 0);
        if (!keys.has("track_resistance") && !keys.recorded()) {
            root.problems()
                    .warn(
                            keys.place("filter"),
                            "the adaptive observer takes rs as exact, so a warm motor's flux can be far off and still valid;"
                                    + " set track_resistance = true if rs and rr are both known cold, or false to keep it so");
        }
        boolean resistance = keys.flag("track_resistance", false);
        return (sampling, noise) ->
                new AdaptiveEstimator(machine, settings, resistance, sensors.at(sampling), sampling.period(), noise);
    }

    /** An optional number, which is its default after an error too. */
    private static double positive(Section keys, String key, Dimension dimension, double otherwise) {
        double value = keys.number(key, dimension, Range.POSITIVE, otherwise);
        return Double.isNaN(value) ? otherwise : value;
    }

    /** Both {@code [machine]} and {@code [bench.machine]} have these keys. */
    static InductionMachine readMachine(Section keys, boolean needsInertia) {
        int before = keys.problems().count();
        int polePairs = keys.integer("pole_pairs", 1, 200);
        double rs = keys.number("rs", Dimension.RESISTANCE, Range.POSITIVE);
        double rr = keys.number("rr", Dimension.RESISTANCE, Range.POSITIVE);
        double ls = keys.number("ls", Dimension.INDUCTANCE, Range.POSITIVE);
        double lr = keys.number("lr", Dimension.INDUCTANCE, Range.POSITIVE);
        double lm = keys.number("lm", Dimension.INDUCTANCE, Range.POSITIVE);
        double inertia = needsInertia
                ? keys.number("inertia", Dimension.NONE, Range.POSITIVE)
                : keys.number("inertia", Dimension.NONE, Range.POSITIVE, Double.NaN);
        double friction = keys.number("friction", Dimension.NONE, Range.NOT_NEGATIVE, 0);
        if (lm * lm >= ls * lr) {
            keys.error(
                    "lm",
                    "must be below sqrt(ls·lr) = " + Range.plain(Math.sqrt(ls * lr)) + " H, not " + Range.plain(lm)
                            + ", since every machine has leakage; ls and lr include lm");
        }
        return keys.problems().count() > before
                ? STAND_IN
                : new InductionMachine(polePairs, rs, rr, ls, lr, lm, Double.isNaN(inertia) ? 0 : inertia, friction);
    }

    @Override
    public Supplier<Plant> readPlant(Section bench) {
        return InductionBenchKeys.read(bench);
    }

    @Override
    public List<Map.Entry<String, Double>> defaultOutputs() {
        return List.of(Map.entry("flux_alpha", 2.0), Map.entry("flux_beta", 2.0));
    }
}
