package io.fluxrig.core.config;

import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.toml.Section;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * {@code sensors.voltage_source = "command"}: the controller's phase commands stand in for voltage sensors.
 *
 * @param delay what the bridge adds to the board's own delay, s
 * @param busVolts the bus voltage at which the commands are right; NaN if it is not stated
 */
public record BridgeCommand(double delay, double busVolts) {
    /** The signals that the commands give. The demand of each has {@code _command} after its name. */
    public static final List<String> PHASES = List.of("ua", "ub", "uc");

    /** The channel that measures the bus, if there is one. */
    public static final String BUS = "bus_voltage";

    /** Takes the keys that the machine and the controller have read; null if the voltages have sensors. */
    static @Nullable BridgeCommand read(Section root, @Nullable Control control) {
        if (!root.value("sensors.voltage_source").equals(Optional.of("command"))) {
            return null;
        }
        List<String> sent = control == null
                ? List.of()
                : control.outputs().stream().map(OutputSetting::signal).toList();
        if (!PHASES.stream().allMatch(phase -> sent.contains(phase + "_command"))) {
            root.table("sensors")
                    .error("voltage_source", "\"command\" needs a [controller] that commands the three phases");
        }
        Section channels = root.table("channels");
        for (String name : channels.keys()) {
            if (ThreePhase.includes(name) && name.startsWith("u")) {
                channels.error(name, "sensors.voltage_source is \"command\", so take this channel out or rename it");
            }
        }
        if (channels.has(BUS) && !root.table("controller").has(BUS)) {
            channels.error(BUS, "needs controller.bus_voltage, the bus voltage at which controller.gain is right");
        }
        return new BridgeCommand(number(root, "controller.delay", 0), number(root, "controller." + BUS, Double.NaN));
    }

    private static double number(Section root, String key, double otherwise) {
        return root.value(key).orElse(null) instanceof Number value ? value.doubleValue() : otherwise;
    }
}
