package io.fluxrig.core.cycle;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.control.Commands;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.PlainSetpoints;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The part of the cycle that decides whether the motor runs, and steps its controller. */
final class ControlStage {
    private final Setpoint[] setpoints;
    private final @Nullable Controller controller;
    private final double[] targets;
    private final double[] demands;
    private final double period;
    private final RowSchema schema;
    private final int loadSetpoint;
    private final boolean benchHasLoad;
    private double load = Double.NaN;

    /** The start request that was in force during the last trip, and so may not start the motor. */
    private double blockedRequest;

    private boolean running;

    /** With {@code holdsBack} the phase commands leave a period late, which the controller sees as the board's delay. */
    ControlStage(@Nullable Control control, BoardInfo board, RowSchema schema, boolean holdsBack) {
        setpoints = control == null ? new Setpoint[0] : control.setpoints().toArray(Setpoint[]::new);
        controller = control == null ? null : control.create(holdsBack ? later(board) : board, schema.columns());
        targets = new double[setpoints.length];
        demands = new double[control == null ? 0 : control.demands().size()];
        period = board.periodS();
        this.schema = schema;
        loadSetpoint =
                Arrays.stream(setpoints).map(s -> s.signal().name()).toList().indexOf("load");
        benchHasLoad = control instanceof PlainSetpoints plain && plain.leavesLoadToBench();
    }

    private static BoardInfo later(BoardInfo board) {
        return new BoardInfo(
                board.name(),
                board.kind(),
                board.periodS(),
                board.inputs(),
                board.dacs(),
                board.outputDelayS() + board.periodS(),
                board.truths(),
                board.turnsOutputs());
    }

    Optional<Controller> controller() {
        return Optional.ofNullable(controller);
    }

    boolean needsEstimate() {
        return running && controller != null && controller.needsEstimate();
    }

    boolean rejectsEstimate() {
        return running && controller != null && controller.rejectsEstimate();
    }

    boolean restartsEstimator() {
        return controller != null && controller.restartsEstimator();
    }

    boolean stalled() {
        return running && controller != null && controller.stalled();
    }

    /** The last step's {@link OutputFrame#load}. */
    double load() {
        return load;
    }

    /** Steps, and returns the digital lines. {@code blocked} is true while tripped and in the cycle of a reset. */
    int step(double[] row, double[] commands, boolean blocked) {
        double request = commands[Commands.RUN_REQUEST];
        blockedRequest = blocked ? request : blockedRequest;
        running = request != 0 && request != blockedRequest;
        row[schema.running] = running ? 1 : 0;
        if (controller == null) {
            return running ? OutputFrame.RUN_LINE : 0;
        }
        for (int k = 0; k < targets.length; k++) {
            Setpoint setpoint = setpoints[k];
            double asked = commands[Commands.FIRST_SETPOINT + k];
            double value = Double.isNaN(asked) ? setpoint.profile().at(row[Column.COUNTER] * period) : asked;
            targets[k] = Math.max(setpoint.lowest(), Math.min(setpoint.highest(), value));
            if (k == loadSetpoint) {
                load = benchHasLoad && Double.isNaN(asked) ? Double.NaN : targets[k];
            }
        }
        schema.setpoints.write(targets, row);
        controller.step(row, targets, running, demands);
        schema.demands.write(demands, row);
        return running && controller.enablesSupply() ? OutputFrame.RUN_LINE | controller.digital() : 0;
    }
}
