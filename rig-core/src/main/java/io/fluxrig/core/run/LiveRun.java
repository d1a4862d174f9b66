package io.fluxrig.core.run;

import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.core.audit.HostRecord;
import io.fluxrig.core.audit.Loopback;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.config.RecordingSettings;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.control.RunContext;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.core.result.Estimates;
import io.fluxrig.core.result.Json;
import io.fluxrig.core.run.internal.Threads;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.timing.host.HostConditions;
import io.fluxrig.timing.pacing.Pacing;
import io.fluxrig.timing.stages.Percentiles;
import io.fluxrig.timing.stages.Stage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A rig running on its board and being recorded. {@link #prepare} checks everything and drives nothing; after
 * {@link #start}, any thread may look at it or stop it. If the JVM shuts down first, the run still ends in order.
 */
public final class LiveRun implements RunContext {
    private static final Logger LOG = LoggerFactory.getLogger(LiveRun.class);

    private final Board board;
    private final Cycle cycle;
    private final RunFolder folder;
    private final Recorder recorder;
    private final LoopState state;
    private final Loop loop;
    private final LoopThread loopThread;
    private final boolean paced;
    private final @Nullable Loopback loopback;
    private final Thread hook = new Thread(this::stopAndFinish, "fluxrig-shutdown");
    private final List<Companion> resources = new CopyOnWriteArrayList<>();
    private @Nullable RunResult result;

    private LiveRun(Rig rig, Board board, RunOptions options, Recorder.Host recording) {
        // The other core does this while the recording is being opened. Warming up waits for it.
        Thread preloading = new Thread(() -> Preloader.preload(Loop.class), "fluxrig-preload");
        preloading.setDaemon(true);
        preloading.start();
        BoardInfo info = board.info();
        if (options.unpaced() && info.kind() == BoardInfo.Kind.REAL) {
            throw new BadInputException("a real board keeps its own time, so it cannot run unpaced");
        }
        this.board = board;
        paced = !options.unpaced();
        cycle = new Cycle(rig, info);
        loopback = rig.loop().loopback();
        LoopbackMarker.check(rig, cycle, info);
        LinkWatch.refuseIfSlow(cycle, board);
        Path chosen = options.folder();
        folder = chosen == null ? RunFolder.createUnder(Path.of("runs")) : RunFolder.create(chosen);
        OutputFile.write(folder.rigFile(), false, rig.resolved());
        state = new LoopState(cycle);
        recorder = new Recorder(folder, cycle, info, recordingOf(rig, options), this::trips, recording);
        double duration = rig.loop().duration();
        long end = Double.isNaN(duration) ? Long.MAX_VALUE : Math.round(duration / info.periodS());
        loop = new Loop(board, cycle, rig, options.script(), recorder.handover, state, recorder.times, end, !paced);
        loopThread =
                new LoopThread(rig, board, cycle, loop, paced ? rig.loop().pacing() : Pacing.UNPACED, options.script());
        if (options.start() == RunOptions.Start.NOW
                || (options.start() == RunOptions.Start.IF_VIRTUAL && info.kind() != BoardInfo.Kind.REAL)) {
            loop.operator.start();
        }
        if (info.kind() == BoardInfo.Kind.REAL && Double.isInfinite(rig.limits().of("ia"))) {
            LOG.warn("{} sets no limits.current, so only a clipped sensor will trip on over-current", rig.name());
        }
        recorder.start();
        try {
            rig.control().ifPresent(this::connect);
        } catch (RuntimeException e) {
            recorder.finish(new Event(0, "failure", String.valueOf(e.getMessage())));
            throw e;
        }
    }

    private static RecordingSettings recordingOf(Rig rig, RunOptions options) {
        RecordingSettings asked = rig.recording();
        if (asked.retention() == null || options.script().equals(Script.NONE)) {
            return asked;
        }
        LOG.warn("recording.keep_last does not apply, since this run is judged from all of its rows");
        return new RecordingSettings(asked.required(), asked.freeBytes(), asked.buffer());
    }

    /** The deprecated method calls {@link Control#openDevice}, unless an older class overrides it. */
    @SuppressWarnings("deprecation")
    private void connect(Control control) {
        attach(control.connect(this));
    }

    /** Opens the rig's own board and the run's folder. */
    public static LiveRun prepare(Rig rig, RunOptions options) {
        BoardFactory factory = rig.board()
                .orElseThrow(() -> new BadInputException(rig.name()
                        + " has no [board], so it can only replay a capture; rig init writes a file that runs"));
        return prepare(rig, factory.open(), options);
    }

    /** The same on any open board, which the run will close. */
    public static LiveRun prepare(Rig rig, Board board, RunOptions options) {
        return prepare(rig, board, options, Recorder.Host.REAL);
    }

    /** The same, for a test that stalls the disk, fails it or kills the recorder. */
    static LiveRun prepare(Rig rig, Board board, RunOptions options, Recorder.Host recording) {
        try {
            return new LiveRun(rig, board, options, recording);
        } catch (RuntimeException e) {
            board.close();
            throw e;
        }
    }

    /** Where the run is recorded. */
    public RunFolder folder() {
        return folder;
    }

    /** What it runs on. */
    @Override
    public BoardInfo board() {
        return board.info();
    }

    /** What each value of a row is. */
    public List<Column> columns() {
        return cycle.columns();
    }

    /** Starts, stops and resets the motor, and takes set-points. */
    @Override
    public Operator operator() {
        return loop.operator;
    }

    /** The controller that the loop steps, for a device link that must follow it whatever the recorder does. */
    @Override
    public Optional<Controller> controller() {
        return cycle.controller();
    }

    /** True if a DAC carries the signal of this name. */
    public boolean drives(String signal) {
        return cycle.wiring().outputs().stream()
                .anyMatch(output -> output.signal().equals(signal));
    }

    /** Has each row given to a listener, on the recorder's thread. It must be quick and make no garbage. */
    public void listen(Consumer<double[]> listener) {
        recorder.listen(listener);
    }

    /** Has a resource closed when the run ends. */
    public void attach(Companion companion) {
        resources.add(companion);
    }

    /** Adds an event to the recording and the log, at the present sample. */
    @Override
    public void note(String kind, String detail) {
        recorder.post(new Event(loop.samples.get() + loop.lost.get(), kind, detail));
    }

    /** Adds an event that names its own sample. */
    public void note(Event event) {
        recorder.post(event);
    }

    /** Warms up and arms, on a thread of its own. */
    public void start() {
        LOG.info("running on {} every {} s, recorded in {}", board().name(), board().periodS(), folder.path());
        Runtime.getRuntime().addShutdownHook(hook);
        loopThread.thread().start();
    }

    /** Asks the run to end after the present cycle. */
    @Override
    public void stop() {
        loop.stop();
    }

    /** True once the run has been told to stop or its loop has ended. A device link must then stop its motor at once. */
    @Override
    public boolean ending() {
        return loop.stopping() || loop.ended();
    }

    /** Waits up to this long, and returns whether the loop has ended. An interrupt stops the run. */
    public boolean ended(Duration wait) {
        try {
            loopThread.thread().join(Math.max(1, wait.toMillis()));
        } catch (InterruptedException e) {
            stop();
            Thread.currentThread().interrupt();
        }
        return !loopThread.thread().isAlive();
    }

    /** The present state, from the loop itself. It waits for neither the loop nor the disk. */
    public RunStatus status() {
        // Emptying the ring of trips now and then keeps room in it.
        state.trips();
        Optional<TripReport> raised = loop.hostTrip();
        double[] row = state.row();
        Map<String, Double> values = new HashMap<>();
        for (int k = 0; k < row.length; k++) {
            values.put(cycle.columns().get(k).name(), row[k]);
        }
        if (loop.ended()) {
            values.put("running", 0.0);
        }
        double seconds = Double.isNaN(row[Column.COUNTER]) ? 0 : row[Column.COUNTER] * board().periodS();
        return new RunStatus(
                loopThread.armed,
                seconds,
                values,
                loop.lost.get(),
                loop.overruns.get(),
                cycle.trip(row).or(() -> raised).orElse(null),
                recorder.handover.unrecorded.get());
    }

    private void stopAndFinish() {
        stop();
        finish();
    }

    /** Waits for the loop to end, closes the board and the recording, and sums up. */
    public synchronized RunResult finish() {
        if (result != null) {
            return result;
        }
        Threads.join(loopThread.thread(), Threads.FOR_EVER_NS);
        // A run that never started has no thread to say so.
        loop.end();
        RuntimeException failure = loopThread.failure;
        List<String> remarks = List.copyOf(board.remarks());
        // While the board is open, so that its adapter can be found.
        HostRecord host = describeHost();
        resources.add(board::close);
        for (Companion companion : resources) {
            try {
                companion.close();
            } catch (RuntimeException e) {
                failure = failure == null ? e : failure;
            }
        }
        // Only now may anything wait for the terminal or the disk.
        remarks.forEach(remark -> LOG.warn("{}", remark));
        if (loop.monitor.saturated() > 0) {
            LOG.warn(
                    "the flux was beyond the range of its DACs in {} samples; lower the scale of its [[outputs]]",
                    loop.monitor.saturated());
        }

        String why = failure != null ? String.valueOf(failure.getMessage()) : loop.stopping() ? "stopped" : "completed";
        recorder.finish(new Event(loop.samples.get() + loop.lost.get(), failure == null ? "end" : "failure", why));
        result = sumUp(host, failure == null ? recordingFailure() : failure);
        try {
            OutputFile.write(folder.summary(), true, Json.text(result.toJson()) + "\n");
            host.write(folder);
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (DeviceException | BadInputException e) {
            LOG.warn("{}", e.getMessage());
        } catch (IllegalStateException e) {
            LOG.debug("the JVM is shutting down", e);
        }
        return result;
    }

    private @Nullable DeviceException recordingFailure() {
        long rows = recorder.handover.unrecorded.get();
        if (recorder.failure() != null || rows == 0) {
            return recorder.failure();
        }
        return new DeviceException("the disk was too slow, so " + rows
                + " rows are not in the recording; use a faster disk, or a longer recording.buffer");
    }

    /** The loop's trips and, once it has ended, one that no cycle came to see. */
    private List<TripReport> trips() {
        boolean ended = loop.ended();
        List<TripReport> trips = new ArrayList<>(state.trips());
        if (ended && (cycle.trip(state.row()).isEmpty() || loop.endedAfterReset())) {
            loop.hostTrip().ifPresent(trips::add);
        }
        return trips;
    }

    private HostRecord describeHost() {
        HostConditions conditions = new HostConditions();
        List<String> remarks = new ArrayList<>(loopThread.grant.refusals());
        remarks.addAll(board.remarks());
        return new HostRecord(
                conditions.describe(),
                paced,
                loop.handoverNs(),
                loopback,
                conditions.list(loopThread.grant),
                remarks,
                loopThread.seen);
    }

    private RunResult sumUp(HostRecord host, @Nullable RuntimeException failure) {
        Map<Stage, Percentiles> timing = new EnumMap<>(Stage.class);
        Arrays.stream(Stage.values()).forEach(stage -> timing.put(stage, recorder.stages.total(stage)));
        if (recorder.times.clamped() > 0) {
            LOG.warn("{} times were beyond the histograms' range and count as its limit", recorder.times.clamped());
        }
        RunResult.Counts counts = new RunResult.Counts(
                loop.samples.get(),
                loop.lost.get(),
                loop.overruns.get(),
                recorder.handover.unrecorded.get(),
                loopThread.allocatedBytes,
                loop.monitor.late.get());
        double lateError = loop.monitor.errorPercent();
        double dacError = recorder.dacAccuracy.percent();
        if (board().kind() == BoardInfo.Kind.VIRTUAL && lateError > 0) {
            // The virtual bench takes each output at its own tick, however late the loop is, so that its runs repeat.
            dacError = Math.hypot(dacError, lateError);
        }
        Estimates estimates = Estimates.of(recorder.accuracy, cycle.columns(), state.row());
        return new RunResult(
                folder,
                board(),
                paced,
                counts,
                loopThread.grant.pin(),
                host,
                timing,
                estimates,
                dacError,
                trips(),
                failure,
                lateError);
    }
}
