package io.fluxrig.core.machine;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.estimators.api.DriveSensors;
import java.util.List;

/** The {@code [sensors]} of a three-phase machine. */
record SensorKeys(double currentNoise, double voltageNoise, double speedNoise, boolean held) {
    /** Reads the section; a value in error becomes 1. */
    static SensorKeys read(Section root, boolean speedMeasured) {
        Section sensors = root.table("sensors");
        double current = sensors.number("current_noise", Dimension.CURRENT, Range.POSITIVE);
        double voltage = sensors.number("voltage_noise", Dimension.VOLTAGE, Range.POSITIVE);
        double speed = speedMeasured
                ? sensors.number("speed_noise", Dimension.SPEED, Range.POSITIVE)
                : sensors.number("speed_noise", Dimension.SPEED, Range.POSITIVE, Double.NaN);
        boolean commanded = sensors.has("voltage_source")
                && sensors.choice("voltage_source", List.of("sensors", "command"))
                        .equals("command");
        String timing = sensors.choice("voltage_timing", List.of("sampled", "held"), commanded ? "held" : "sampled");
        if (commanded && timing.equals("sampled")) {
            sensors.error("voltage_timing", "a command holds from one sample to the next; leave this key out");
        }
        boolean held = timing.equals("held");
        return new SensorKeys(orOne(current), orOne(voltage), orOne(speed), held);
    }

    private static double orOne(double value) {
        return Double.isNaN(value) ? 1 : value;
    }

    DriveSensors at(EstimatorFactory.Sampling sampling) {
        return new DriveSensors(
                currentNoise,
                voltageNoise,
                speedNoise,
                held,
                sampling.delays().keySet(),
                sampling.filter(),
                sampling.delays().getOrDefault("speed", 0.0));
    }
}
