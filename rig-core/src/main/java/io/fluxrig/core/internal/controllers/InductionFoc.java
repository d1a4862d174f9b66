package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.ChannelSetting;
import io.fluxrig.core.config.OutputSetting;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.machine.MachineKeys;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.bench.Profile;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.estimators.induction.Unknown;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * {@code [controller] type = "foc"} on an induction machine: control of its speed or torque in the frame of the
 * estimated rotor flux. Speeds are mechanical rad/s.
 *
 * @param currentLag by how long their filters delay the currents, s
 * @param flux the inverse-Γ circuit's rotor flux below base speed, Wb
 * @param probeCurrent the size of the {@link FluxProbe}, A
 * @param stallTime for how long the shaft may stand at the torque limit, s
 * @param blindTime for how long it may be driven where it cannot be observed, s
 */
record InductionFoc(
        InverseGamma machine,
        DriveSettings drive,
        double currentLag,
        boolean sensorless,
        boolean torqueMode,
        Setpoint setpoint,
        double flux,
        double topSpeed,
        double acceleration,
        double probeCurrent,
        double stallTime,
        double blindTime)
        implements Control {

    private static final List<Signal> DEMANDS = Stream.concat(
                    DriveSettings.PHASE_COMMANDS.stream(),
                    Stream.of(
                            new Signal("speed_command", "rad/s"),
                            new Signal("torque_command", "N·m"),
                            new Signal("id_command", "A"),
                            new Signal("iq_command", "A"),
                            new Signal("closed_loop", "")))
            .toList();

    /** The magnetising current may take this share of the limit at most, which leaves 44 % for the torque. */
    private static final double MOST_MAGNETIZING = 0.9;

    static Control read(Section root) {
        int before = root.problems().count();
        InverseGamma machine = InverseGamma.of(MachineKeys.induction(root, true));
        Section keys = root.table("controller");
        DriveSettings drive = DriveSettings.read(keys);
        double flux = machine.coupling() * keys.number("flux", Dimension.FLUX, Range.POSITIVE);
        double magnetizing = flux / machine.magnetizing();
        if (root.problems().count() == 0 && magnetizing > MOST_MAGNETIZING * drive.currentLimit()) {
            keys.error(
                    "flux",
                    "takes a magnetising current of " + Range.plain(magnetizing)
                            + " A, which leaves too little of current_limit for torque; both are peak values");
        }
        double mostTorque = machine.torque(flux, drive.currentBeside(magnetizing));
        double top = keys.number("top_speed", Dimension.SPEED, Range.POSITIVE);
        boolean torqueMode =
                keys.choice("mode", List.of("speed", "torque"), "speed").equals("torque");
        // A file may keep both profiles, so that one key changes its mode.
        Profile speed = keys.profile("speed", Dimension.SPEED, 0);
        Profile torque = keys.profile("torque", Dimension.TORQUE, 0);
        Setpoint setpoint = torqueMode
                ? new Setpoint(new Signal("torque", "N·m"), -mostTorque, mostTorque, torque)
                : new Setpoint(new Signal("speed", "rad/s"), -top, top, speed);
        return new InductionFoc(
                machine,
                drive,
                before == 0 ? ChannelSetting.filterDelay(root, "ia") : 0,
                before == 0 && readSensorless(root.table("estimator")),
                torqueMode,
                setpoint,
                flux,
                top,
                keys.number("acceleration", Dimension.NONE, Range.POSITIVE, 0.25 * mostTorque / machine.inertia()),
                keys.number("probe_current", Dimension.CURRENT, Range.NOT_NEGATIVE, 0.3 * magnetizing),
                keys.number("stall_time", Dimension.TIME, Range.POSITIVE, 0.2),
                keys.number("blind_time", Dimension.TIME, Range.POSITIVE, 1));
    }

    private static boolean readSensorless(Section estimator) {
        if (estimator.has("filter") && estimator.text("filter").equals("adaptive")) {
            estimator.error("filter", "the adaptive observer is not valid on a steady supply; control needs \"ekf\"");
        }
        List<String> names = Arrays.stream(Unknown.values()).map(Unknown::key).toList();
        return estimator.choices("estimate", names).contains(Unknown.SPEED.key());
    }

    /** The d current that holds the flux, A. */
    double magnetizingCurrent() {
        return flux / machine.magnetizing();
    }

    /** The torque at that flux and the current limit, N·m. */
    double mostTorque() {
        return machine.torque(flux, drive.currentBeside(magnetizingCurrent()));
    }

    /** The stator frequency at which that flux takes the whole voltage, rad/s. */
    double baseFrequency() {
        return drive.bridge().limit() / (flux + machine.leakage() * magnetizingCurrent());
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
        return new InductionFocController(this, drive.on(board, currentLag), columns);
    }
}
