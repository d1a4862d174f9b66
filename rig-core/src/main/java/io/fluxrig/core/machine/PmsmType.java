package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.bench.CommandedBridge;
import io.fluxrig.drivers.bench.Plant;
import io.fluxrig.drivers.bench.PmsmPlant;
import io.fluxrig.drivers.bench.Profile;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.FilterType;
import io.fluxrig.estimators.pmsm.PmsmEncoderEstimator;
import io.fluxrig.estimators.pmsm.PmsmEstimator;
import io.fluxrig.estimators.pmsm.PmsmMachine;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** The permanent-magnet machine's keys. */
final class PmsmType implements MachineType {
    private static final PmsmMachine STAND_IN = new PmsmMachine(1, 1, 1, 1, 1, 1, 0);

    @Override
    public String name() {
        return "pmsm";
    }

    @Override
    public EstimatorFactory readEstimator(Section root) {
        Section estimator = root.table("estimator");
        List<String> estimated = estimator.choices("estimate", List.of("speed", "angle", "load_torque"));
        boolean withLoad = estimated.contains("load_torque");
        FilterType kind = FilterTypes.read(estimator);
        PmsmMachine machine = readMachine(root.table("machine"), withLoad);
        SensorKeys sensors = SensorKeys.read(root, false);
        if (estimator.recorded() && !estimator.has("track_resistance")) {
            // A run that was stored without the track_ keys had the resistance followed all the same.
            return (sampling, noise) ->
                    new PmsmEstimator(machine, withLoad, sensors.at(sampling), sampling.period(), noise, kind);
        }
        Tracking tracking = TrackingKeys.read(estimator, false);
        Section channels = root.table("channels");
        boolean encoder = channels.isTable("speed") && channels.table("speed").has("counts_per_turn");
        double offset = encoder ? readOffset(estimator, channels.table("speed")) : Double.NaN;
        // After an error this key may be the one at fault, and reading it again would report it twice.
        int counts = encoder && root.problems().count() == 0
                ? channels.table("speed").integer("counts_per_turn", 1, Integer.MAX_VALUE)
                : 1;
        return (sampling, noise) -> {
            DriveSensors at = sensors.at(sampling);
            PmsmEstimator sensorless =
                    new PmsmEstimator(machine, withLoad, tracking, at, sampling.period(), noise, kind);
            return encoder && !estimated.contains("angle")
                    ? new PmsmEncoderEstimator(sensorless, machine, offset, counts, at.speedDelay(), sampling.period())
                    : sensorless;
        };
    }

    private static double readOffset(Section estimator, Section encoder) {
        if (estimator.has("encoder_offset") && !encoder.has("index_input")) {
            estimator.error(
                    "encoder_offset",
                    "needs channels.speed.index_input; without an index the angle is forgotten at power-up");
        }
        return estimator.number("encoder_offset", Dimension.ANGLE, Range.ANY, Double.NaN);
    }

    /** Both {@code [machine]} and {@code [bench.machine]} have these keys. */
    static PmsmMachine readMachine(Section keys, boolean needsInertia) {
        int polePairs = keys.integer("pole_pairs", 1, 200);
        double rs = keys.number("rs", Dimension.RESISTANCE, Range.POSITIVE);
        double ld = keys.number("ld", Dimension.INDUCTANCE, Range.POSITIVE);
        double lq = keys.number("lq", Dimension.INDUCTANCE, Range.POSITIVE);
        double flux = keys.number("magnet_flux", Dimension.FLUX, Range.POSITIVE);
        double inertia =
                needsInertia || keys.has("inertia") ? keys.number("inertia", Dimension.NONE, Range.POSITIVE) : 0;
        double friction = keys.number("friction", Dimension.NONE, Range.NOT_NEGATIVE, 0);
        return Double.isNaN(rs + ld + lq + flux + inertia + friction)
                ? STAND_IN
                : new PmsmMachine(polePairs, rs, ld, lq, flux, inertia, friction);
    }

    @Override
    public Supplier<Plant> readPlant(Section bench) {
        PmsmMachine m = readMachine(bench.table("machine"), true);
        PmsmPlant.Machine machine =
                new PmsmPlant.Machine(m.polePairs(), m.rs(), m.ld(), m.lq(), m.magnetFlux(), m.inertia(), m.friction());
        double angle = bench.number("initial_angle", Dimension.ANGLE, Range.ANY, 0);
        Profile load = bench.profile("load", Dimension.TORQUE, 0);
        Section supply = bench.table("supply");
        BridgeKeys bridge = BridgeKeys.read(supply, "command");
        double gain = supply.number("gain", Dimension.NONE, Range.POSITIVE);
        return () -> new PmsmPlant(
                machine,
                new CommandedBridge(
                        bridge.busVolts(), bridge.carrierHz(), gain, bridge.switches(), bridge.reportsCommand()),
                load,
                angle);
    }

    @Override
    public List<Map.Entry<String, Double>> defaultOutputs() {
        return List.of(Map.entry("angle", Math.PI), Map.entry("speed", 500.0));
    }
}
