package io.fluxrig.core.run;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.control.Commands;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.CurrentLoopTiming;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.Locale;
import java.util.Optional;

/**
 * Keeps a closed current loop off a link whose delay it cannot bear. Such a loop oscillates, and would otherwise trip as
 * an over-current, an over-speed or an open phase. The link is measured while the motor is stopped too, so a start on
 * a late one is never driven. Only a real board is watched: the virtual bench takes each output at its own tick.
 */
final class LinkWatch {
    /** The outputs' age is averaged over this, s: longer than a USB adapter's bursts. */
    private static final double AVERAGING_S = 0.02;

    private final Operator operator;
    private final double[] row;
    private final double[] commands;
    private final int runningColumn;
    private final double periodS;
    private final double weight;
    private final double statedS;

    /** How much later than stated the outputs may be: on average, and any one of them. */
    private final double mostMeanS;

    private final double mostSingleS;

    private double meanS;
    private double lastRequest;

    LinkWatch(Cycle cycle, BoardInfo board, Operator operator) {
        this.operator = operator;
        row = cycle.row();
        commands = cycle.commands();
        runningColumn = Column.indexOf(cycle.columns(), "running");
        periodS = board.periodS();
        weight = Math.min(1, periodS / AVERAGING_S);
        CurrentLoopTiming loop = watched(cycle, board).orElse(new CurrentLoopTiming(0, 0, 0));
        statedS = loop.delayS();
        mostMeanS = loop.longestDelayS() - statedS;
        mostSingleS = loop.turnTimeS();
    }

    private static Optional<CurrentLoopTiming> watched(Cycle cycle, BoardInfo board) {
        return cycle.controller().flatMap(Controller::currentLoop).filter(loop -> board.kind() == BoardInfo.Kind.REAL);
    }

    /**
     * Checks the delay that the board and the rig file state.
     *
     * @throws BadInputException if the cycle's current loop cannot bear it
     */
    static void refuseIfSlow(Cycle cycle, Board board) {
        watched(cycle, board.info()).ifPresent(loop -> refuseIfSlow(loop, board));
    }

    private static void refuseIfSlow(CurrentLoopTiming loop, Board board) {
        // The board's delay holds the samples' mean wait for their block, but the oldest one waits for all of it.
        double delayS = Math.max(loop.delayS(), board.blockDelayNs() * 1e-9);
        if (delayS <= loop.longestDelayS()) {
            return;
        }
        String reason = delayS > loop.turnTimeS()
                ? String.format(
                        Locale.ROOT,
                        "At the top speed the field turns by %.0f° in that time, and the loop bears %.0f°, which is %s."
                                + " Lower controller.top_speed",
                        Math.toDegrees(delayS * loop.topFrequency()),
                        Math.toDegrees(CurrentLoopTiming.MOST_TURN),
                        millis(loop.turnTimeS()))
                : String.format(
                        Locale.ROOT,
                        "At its bandwidth of %.3g Hz the loop bears %s. Set controller.current_bandwidth below %.3g Hz",
                        loop.bandwidth() / (2 * Math.PI),
                        millis(loop.stableDelayS()),
                        CurrentLoopTiming.MOST_PHASE_LAG / delayS / (2 * Math.PI));
        throw new BadInputException("controller: the current loop cannot be closed through "
                + board.info().name() + ": a voltage acts " + millis(delayS) + " after its sample. " + reason
                + ", or use a board that answers within the period, such as a DAQ card");
    }

    private static String millis(double seconds) {
        return String.format(Locale.ROOT, "%.3g ms", seconds * 1e3);
    }

    /**
     * Takes the outputs' age in ticks, before a cycle whose commands have been read. The loop thread calls it.
     *
     * @return true if it has tripped the rig, so that the commands must be read again
     */
    boolean trips(long age) {
        double lateS = (double) Math.max(0, age) * periodS;
        // One long stall while the motor is stopped must not count against a start soon after it.
        meanS += weight * (Math.min(lateS, 2 * mostSingleS) - meanS);
        double request = commands[Commands.RUN_REQUEST];
        boolean drives = request != 0 && (request != lastRequest || row[runningColumn] == 1);
        lastRequest = request;
        if (!drives || (lateS <= mostSingleS && meanS <= mostMeanS)) {
            return false;
        }
        operator.trip(Trip.LINK_DELAY, statedS + (lateS > mostSingleS ? lateS : meanS));
        return true;
    }
}
