package io.fluxrig.core.run;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.control.Commands;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.cycle.GapFiller;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.core.run.internal.SimulatedTime;
import io.fluxrig.core.toml.Range;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.timing.host.RunWatch;
import io.fluxrig.timing.stages.Stage;
import io.fluxrig.timing.stages.StageTimes;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.agrona.concurrent.NanoClock;
import org.agrona.concurrent.SystemNanoClock;
import org.jspecify.annotations.Nullable;

/**
 * The real-time duty: wait for a frame, step the cycle, drive the outputs, hand the row over. One thread calls
 * {@link #run}, which never allocates, locks, logs or touches a file. Any thread may read the counters.
 */
final class Loop {
    private static final Stage[] STAGES = Stage.values();

    /** A handover that takes longer was stalled, and does not show what one costs. */
    private static final long LONGEST_HANDOVER_NS = 20_000;

    final AtomicLong samples = new AtomicLong();
    final AtomicLong lost = new AtomicLong();
    final AtomicLong overruns = new AtomicLong();

    /** When sample 0 was due, going by the latest sample. */
    final AtomicLong originNs = new AtomicLong(RunWatch.NO_ORIGIN);

    final Operator operator;
    final HostGuard guard;
    final OutputMonitor monitor;

    private final Board board;
    private final NanoClock clock;
    private final Cycle cycle;
    private final Handover handover;
    private final LoopState state;
    private final StageTimes times;
    private final GapFiller gaps;
    private final LinkWatch link;
    private final Script script;
    private final LoopbackMarker marker;
    private final RawFrame frame;
    private final double[] row;
    private final long[] stageNs = new long[STAGES.length];
    private final long overrunNs;
    private final int[] stageColumns;
    private final int overrunsColumn;
    private final double exactPeriodNs;
    private final long end;
    private final boolean waitsForRing;
    private final boolean mustRecord;
    private final BooleanSupplier toldToStop = this::stopping;
    private volatile boolean stopping;

    /** The commands when the loop ended; null until then. */
    private volatile double @Nullable [] lastCommands;

    private long handoversNs;

    /**
     * Sets up a loop.
     *
     * @param end it ends before the sample with this counter
     * @param waitsForRing true for a loop without a deadline, which waits for a slow recorder and is never late
     */
    Loop(
            Board board,
            Cycle cycle,
            Rig rig,
            Script.Factory scripts,
            Handover handover,
            LoopState state,
            StageTimes times,
            long end,
            boolean waitsForRing) {
        this.board = board;
        clock = board instanceof SimulatedTime own ? own : SystemNanoClock.INSTANCE;
        this.cycle = cycle;
        this.handover = handover;
        this.state = state;
        mustRecord = rig.recording().required();
        this.times = times;
        this.end = end;
        this.waitsForRing = waitsForRing;
        operator = new Operator(cycle.setpoints());
        guard = new HostGuard(operator, rig.limits(), board.info());
        link = new LinkWatch(cycle, board.info(), operator);
        marker = new LoopbackMarker(rig, cycle, board.info());
        script = scripts.create(board, cycle.columns(), operator);
        gaps = new GapFiller(board.info());
        frame = board.info().newFrame();
        row = cycle.row();
        exactPeriodNs = board.info().periodS() * 1e9;
        overrunNs = Math.round(exactPeriodNs) + board.blockDelayNs();
        stageColumns = Column.require(cycle.columns(), Stage.columnNames());
        overrunsColumn = Column.indexOf(cycle.columns(), "overruns");
        monitor = new OutputMonitor(cycle, board);
    }

    /** Takes up to this many turns. Returns false when the run is over or has been stopped. */
    boolean run(long turns) {
        for (long k = 0; k < turns; k++) {
            if (stopping || !turn()) {
                return false;
            }
        }
        return true;
    }

    /** Ends {@link #run} after the present turn. Any thread may call it. */
    void stop() {
        stopping = true;
    }

    boolean stopping() {
        return stopping;
    }

    /** Says that no cycle will follow, on the loop's thread. The first call counts, and no later trip is the run's. */
    void end() {
        if (lastCommands == null) {
            double[] commands = new double[cycle.commands().length];
            operator.read(commands);
            lastCommands = commands;
        }
    }

    boolean ended() {
        return lastCommands != null;
    }

    /** True if the loop ended after a reset that no cycle came to see. */
    boolean endedAfterReset() {
        double[] commands = lastCommands;
        return commands != null && commands[Commands.RESETS] != cycle.commands()[Commands.RESETS];
    }

    /** The trip that the host has raised, whether or not a cycle has seen it. A silent board steps none. */
    Optional<TripReport> hostTrip() {
        double[] commands = Objects.requireNonNullElseGet(lastCommands, operator::commands);
        Trip cause = Trip.values()[(int) commands[Commands.HOST_TRIP]];
        if (cause == Trip.NONE) {
            return Optional.empty();
        }
        String amount = Range.plain(commands[Commands.HOST_TRIP_VALUE]) + " " + cause.unit();
        String detail = cause == Trip.STALE_INPUT
                ? "the board fell silent"
                : cause.unit().isEmpty() ? "see the log" : amount;
        return Optional.of(new TripReport(cause, samples.get() + lost.get(), detail));
    }

    /** Handles one frame, if one comes. Returns false when the run is over. */
    private boolean turn() {
        long dueNs = board.await();
        long wokeNs = clock.nanoTime();
        if (dueNs == Board.ENDED) {
            return false;
        } else if (dueNs == Board.NOTHING_YET) {
            if (guard.silent(wokeNs)) {
                board.write(cycle.safeOutputs());
            }
            return guard.lostAfterNs() == 0;
        }
        board.read(frame);
        if (board.watchdogExpired()) {
            operator.trip(Trip.WATCHDOG, 0);
        }
        guard.aged(wokeNs - dueNs);
        operator.read(cycle.commands());
        long readNs = clock.nanoTime();
        long bridgedNs = bridge(dueNs, readNs) ? clock.nanoTime() : readNs;
        if (link.trips(monitor.age())) {
            operator.read(cycle.commands());
        }
        cycle.calibrate(frame);
        long calibratedNs = clock.nanoTime();
        cycle.estimate();
        long estimatedNs = clock.nanoTime();
        cycle.output();
        board.write(marker.outputs(frame.counter));
        long doneNs = clock.nanoTime();

        stageNs[Stage.WAKE.ordinal()] = Math.max(0, wokeNs - dueNs);
        stageNs[Stage.ACQUIRE.ordinal()] = readNs - wokeNs;
        stageNs[Stage.CALIBRATE.ordinal()] = calibratedNs - bridgedNs;
        stageNs[Stage.ESTIMATE.ordinal()] = estimatedNs - calibratedNs + bridgedNs - readNs;
        stageNs[Stage.OUTPUT.ordinal()] = doneNs - estimatedNs;
        stageNs[Stage.CYCLE.ordinal()] = doneNs - wokeNs;
        for (int k = 0; k < STAGES.length; k++) {
            times.record(STAGES[k], stageNs[k]);
            row[stageColumns[k]] = (double) stageNs[k];
        }
        long late = !waitsForRing && doneNs - dueNs > overrunNs ? 1 : 0;
        overruns.lazySet(overruns.get() + late);
        row[overrunsColumn] = (double) overruns.get();
        guard.cycled(late);
        if (waitsForRing) {
            monitor.answered(dueNs, doneNs, 0, 0);
        } else {
            monitor.answered(dueNs, doneNs, board.outputAge(), board.rotationAge());
        }
        guard.lateOutputs(frame.counter, monitor.late.get());
        samples.lazySet(samples.get() + 1);
        lost.lazySet(gaps.lost());
        originNs.lazySet(dueNs - (long) (frame.counter * exactPeriodNs));
        record();
        boolean more = script.after(row) && frame.counter + 1 < end;
        handoversNs += Math.min(LONGEST_HANDOVER_NS, clock.nanoTime() - doneNs);
        return more;
    }

    /** The mean time from the end of a cycle until the loop was free. Ask once it has ended. */
    long handoverNs() {
        return handoversNs / Math.max(1, samples.get());
    }

    /** Predicts across the samples lost before this frame, and returns whether there were any. */
    private boolean bridge(long frameDueNs, long nowNs) {
        boolean any = false;
        for (RawFrame empty = gaps.before(frame.counter); empty != null; empty = gaps.before(frame.counter)) {
            cycle.step(empty);
            for (int column : stageColumns) {
                row[column] = Double.NaN;
            }
            monitor.lost(frameDueNs - (long) ((double) (frame.counter - empty.counter) * exactPeriodNs), nowNs);
            record();
            any = true;
        }
        return any;
    }

    private void record() {
        state.publish(row);
        boolean kept = waitsForRing ? handover.put(row, toldToStop) : handover.offer(row);
        if (!kept && mustRecord) {
            operator.trip(Trip.RECORDING_FAILED, 0);
        }
    }
}
