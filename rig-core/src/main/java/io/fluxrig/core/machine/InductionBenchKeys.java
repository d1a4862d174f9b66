package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.bench.CommandedBridge;
import io.fluxrig.drivers.bench.InductionPlant;
import io.fluxrig.drivers.bench.Mains;
import io.fluxrig.drivers.bench.Plant;
import io.fluxrig.drivers.bench.Profile;
import io.fluxrig.drivers.bench.Supply;
import io.fluxrig.drivers.bench.VfInverter;
import io.fluxrig.estimators.induction.InductionMachine;
import java.util.List;
import java.util.function.Supplier;

/** The {@code [bench]} keys of a virtual induction machine. */
final class InductionBenchKeys {
    private InductionBenchKeys() {}

    static Supplier<Plant> read(Section bench) {
        InductionMachine m = InductionType.readMachine(bench.table("machine"), true);
        InductionPlant.Machine machine = new InductionPlant.Machine(
                m.polePairs(), m.rs(), m.rr(), m.ls(), m.lr(), m.lm(), m.inertia(), m.friction());
        Section keys = bench.table("heating");
        InductionPlant.Heating heating = new InductionPlant.Heating(
                keys.number("initial_rise", Dimension.NONE, Range.between(-100, 500), 0),
                keys.number("thermal_resistance", Dimension.NONE, Range.NOT_NEGATIVE, 0),
                keys.number("time_constant", Dimension.TIME, Range.between(0.01, 1e6), 600));
        Supplier<Supply> supply = readSupply(bench.table("supply"));
        Profile load = bench.profile("load", Dimension.TORQUE, 0);
        InductionPlant.Saturation saturation = bench.has("saturation")
                ? new InductionPlant.Saturation(
                        bench.table("saturation").number("flux", Dimension.FLUX, Range.POSITIVE),
                        bench.table("saturation").number("exponent", Dimension.NONE, Range.between(1, 20), 7))
                : InductionPlant.Saturation.NONE;
        InductionPlant.Injection injection = bench.has("injection")
                ? new InductionPlant.Injection(
                        bench.table("injection").number("phase_voltage", Dimension.VOLTAGE, Range.NOT_NEGATIVE),
                        bench.table("injection").number("frequency", Dimension.FREQUENCY, Range.between(-1000, 1000)))
                : InductionPlant.Injection.NONE;
        return () -> new InductionPlant(machine, heating, supply.get(), load).with(saturation, injection);
    }

    private static Supplier<Supply> readSupply(Section keys) {
        String type = keys.choice("type", List.of("mains", "inverter", "bridge"));
        if (type.isEmpty()) {
            keys.skip();
            return () -> new Mains(0, 0);
        } else if (type.equals("bridge")) {
            BridgeKeys bridge = BridgeKeys.read(keys, "command");
            double gain = keys.number("gain", Dimension.NONE, Range.POSITIVE);
            return () -> new CommandedBridge(
                    bridge.busVolts(), bridge.carrierHz(), gain, bridge.switches(), bridge.reportsCommand());
        }
        double volts = keys.number("phase_voltage", Dimension.VOLTAGE, Range.NOT_NEGATIVE);
        if (type.equals("mains")) {
            double hz = keys.number("frequency", Dimension.FREQUENCY, Range.between(-1000, 1000));
            return () -> new Mains(volts, hz);
        }
        BridgeKeys bridge = BridgeKeys.read(keys, "terminals");
        VfInverter.Settings settings = new VfInverter.Settings(
                bridge.busVolts(),
                bridge.carrierHz(),
                volts,
                keys.number("rated_frequency", Dimension.FREQUENCY, Range.POSITIVE),
                keys.number("boost", Dimension.VOLTAGE, Range.NOT_NEGATIVE, 0),
                keys.has("reference")
                        ? Profile.constant(0)
                        : keys.profile("frequency", Dimension.FREQUENCY, Double.NaN));
        VfInverter.Reference reference = keys.has("reference") ? readReference(keys.table("reference")) : null;
        return () -> new VfInverter(settings, reference, bridge.switches(), bridge.reportsCommand());
    }

    private static VfInverter.Reference readReference(Section keys) {
        return new VfInverter.Reference(
                keys.integer("dac", 0, 255),
                keys.number("full_scale_voltage", Dimension.VOLTAGE, Range.POSITIVE),
                keys.number("full_scale_frequency", Dimension.FREQUENCY, Range.between(0.1, 2000)),
                keys.has("reverse_line") ? keys.integer("reverse_line", 1, 30) : 0);
    }
}
