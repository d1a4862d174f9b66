package io.fluxrig.benchmarks.campaign;

import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A bundled motor rig, and what its file does not say of its motor.
 *
 * @param file the bundled rig's name
 * @param ratedCurrent A rms
 * @param load what it carries at any of its speeds, N·m
 * @param topSpeed what its supply takes it to within seconds, rad/s
 */
record Subject(String name, String file, Supply supply, double ratedCurrent, double load, double topSpeed) {
    /** As the value of a key of {@code [limits]}, takes that key out of the file. */
    static final String ABSENT = "absent";

    static final List<Subject> ALL = List.of(
            new Subject("two-pole", Supply.FIXED, 2.8, 2, 314),
            new Subject("practice", Supply.FIXED, 2.8, 2, 314),
            new Subject("four-pole", Supply.FIXED, 1.6, 3.8, 157),
            new Subject("saturated", Supply.FIXED, 1.8, 3.8, 157),
            new Subject("heavy", Supply.FIXED, 10, 4, 60),
            new Subject("heavy-excited", Supply.FIXED, 10, 4, 62),
            new Subject("two-pole-inverter", Supply.ANALOG, 2.8, 2, 314),
            new Subject("arduino-mega", Supply.ANALOG, 2.8, 2, 314),
            new Subject("modbus", "two-pole-inverter", Supply.MODBUS, 2.8, 2, 314),
            new Subject("pmsm", Supply.BRIDGE, 1.3, 0.05, 125),
            new Subject("vector-control", Supply.BRIDGE, 5, 7.3, 314));

    /** What the rig commands besides the run line. */
    enum Supply {
        /** Nothing: the mains, or an inverter on its own profile. */
        FIXED,
        /** An inverter's frequency, by a DAC. */
        ANALOG,
        /** An inverter, by Modbus alone. The rig then has a serial board. */
        MODBUS,
        /** A bridge's voltages, in a closed loop. */
        BRIDGE
    }

    private Subject(String file, Supply supply, double ratedCurrent, double load, double topSpeed) {
        this(file, file, supply, ratedCurrent, load, topSpeed);
    }

    /** The rig, with a thermal limit, no end, and these keys replaced. */
    Rig rig(Map<String, Object> keys) {
        Map<String, Object> overrides =
                new HashMap<>(Map.of("loop.duration", 1e6, "limits.rated_current", ratedCurrent));
        overrides.putAll(keys);
        String text = BundledRigs.text(file);
        for (Map.Entry<String, Object> key : keys.entrySet()) {
            if (key.getValue().equals(ABSENT)) {
                overrides.remove(key.getKey());
                String name = key.getKey().substring("limits.".length());
                text = text.replaceFirst("(?ms)(^\\[limits](?:(?!^\\[).)*?)^" + name + " = [^\\n]*", "$1");
            }
        }
        return RigFile.parse(text, file, Path.of(""), overrides);
    }

    /** Three, or one on the bus where the command stands in for those of the phases. */
    int voltageSensors() {
        return fileHas("\nua = { input") ? 3 : 1;
    }

    boolean hasTachometer() {
        return fileHas("\nspeed = { input");
    }

    boolean fileHas(String text) {
        return BundledRigs.text(file).contains(text);
    }

    double period() {
        return rig(Map.of()).loop().period();
    }

    boolean hasInverter() {
        return supply == Supply.ANALOG || supply == Supply.MODBUS;
    }

    /** The DACs that command the supply, and must be at 0 V when the motor is stopped. */
    List<Integer> commandDacs() {
        return supply == Supply.BRIDGE ? List.of(0, 1) : supply == Supply.ANALOG ? List.of(2) : List.of();
    }
}
