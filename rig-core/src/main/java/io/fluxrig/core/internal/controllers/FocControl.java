package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.OutputSetting;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.machine.MachineKeys;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.estimators.pmsm.PmsmMachine;
import java.util.List;
import java.util.stream.Stream;

/**
 * {@code [controller] type = "foc"}: sensorless field-oriented speed or torque control of a permanent-magnet machine. Speeds are
 * mechanical rad/s.
 */
record FocControl(
        PmsmMachine machine,
        Setpoint setpoint,
        boolean torqueMode,
        double topSpeed,
        boolean mtpa,
        boolean fieldWeakening,
        DriveSettings drive,
        double acceleration,
        double startCurrent,
        double leastStartCurrent,
        double startSpeed,
        double lowestSpeed,
        double probeCurrent,
        double startDamping)
        implements Control {

    private static final List<Signal> DEMANDS = Stream.concat(
                    DriveSettings.PHASE_COMMANDS.stream(),
                    Stream.of(
                            new Signal("speed_command", "rad/s"),
                            new Signal("iq_command", "A"),
                            new Signal("closed_loop", "")))
            .toList();

    static Control read(Section root) {
        PmsmMachine machine = MachineKeys.pmsm(root, true);
        Section keys = root.table("controller");
        double top = keys.number("top_speed", Dimension.SPEED, Range.POSITIVE);
        DriveSettings drive = DriveSettings.read(keys);
        double current = drive.currentLimit();
        double quickest = machine.torqueConstant() * current / machine.inertia();
        double start = keys.number("start_current", Dimension.CURRENT, upTo(current, "current_limit"), 0.8 * current);
        double visible = visibleSpeed(machine, start);
        boolean mtpa = keys.flag("mtpa", !keys.recorded());
        boolean weakens = keys.flag("field_weakening", !keys.recorded());
        if (weakens) {
            warnOfEmf(
                    keys,
                    machine.polePairs() * top * machine.magnetFlux(),
                    drive.bridge().limit());
        }
        boolean torqueMode =
                keys.choice("mode", List.of("speed", "torque"), "speed").equals("torque");
        double most = OperatingPoint.mostTorque(machine, current, mtpa);
        return new FocControl(
                machine,
                torqueMode
                        ? new Setpoint(
                                new Signal("torque", "N·m"), -most, most, keys.profile("torque", Dimension.TORQUE, 0))
                        : new Setpoint(
                                new Signal("speed", "rad/s"), -top, top, keys.profile("speed", Dimension.SPEED, 0)),
                torqueMode,
                top,
                mtpa,
                weakens,
                drive,
                keys.number("acceleration", Dimension.NONE, Range.POSITIVE, 0.25 * quickest),
                start,
                keys.number(
                        "least_start_current",
                        Dimension.CURRENT,
                        upTo(start, "start_current"),
                        keys.recorded() ? start : Math.min(start, harmlessCurrent(machine))),
                keys.number(
                        "start_speed",
                        Dimension.SPEED,
                        upTo(top, "top_speed"),
                        Math.min(top, Math.max(0.25 * top, visible))),
                keys.number("lowest_speed", Dimension.SPEED, upTo(top, "top_speed"), 0.05 * top),
                keys.number(
                        "probe_current",
                        Dimension.CURRENT,
                        new Range(value -> value >= 0 && !(value > current / 2), "from zero to half of current_limit"),
                        keys.recorded() ? 0 : 0.15 * current),
                keys.number("start_damping", Dimension.NONE, Range.between(0, 2), keys.recorded() ? 0 : 0.3));
    }

    private static void warnOfEmf(Section keys, double emf, double voltageLimit) {
        if (emf > voltageLimit) {
            keys.problems()
                    .warn(
                            keys.place("top_speed"),
                            "the magnet induces " + Range.plain(emf) + " V at this speed, beyond voltage_limit. After a"
                                    + " trip or a stop nothing weakens the field, and the machine charges the bus through"
                                    + " the bridge's diodes; the bus needs a brake chopper");
        }
    }

    /** The d current that leaves half of the active flux. It is infinite unless Lq exceeds Ld. */
    private static double harmlessCurrent(PmsmMachine machine) {
        return 0.5 * machine.magnetFlux() / Math.max(0, machine.lq() - machine.ld());
    }

    /** The speed at which the back-EMF stands above what a hot winding adds to the drop of this current. */
    static double visibleSpeed(PmsmMachine machine, double current) {
        return 0.3 * machine.rs() * current / (machine.polePairs() * machine.magnetFlux());
    }

    /** True for a machine so salient that the start current is fitted to the load. */
    boolean startsGently() {
        return leastStartCurrent < startCurrent;
    }

    double currentLimit() {
        return drive.currentLimit();
    }

    private static Range upTo(double highest, String name) {
        return new Range(
                value -> value > 0 && (Double.isNaN(highest) || value <= highest), "above zero and at most " + name);
    }

    @Override
    public List<Setpoint> setpoints() {
        return List.of(setpoint);
    }

    @Override
    public List<Signal> demands() {
        return DEMANDS;
    }

    @Override
    public List<OutputSetting> outputs() {
        return drive.bridge().outputs();
    }

    @Override
    public Controller create(BoardInfo board, List<Column> columns) {
        return new FocController(this, drive.on(board), columns);
    }
}
