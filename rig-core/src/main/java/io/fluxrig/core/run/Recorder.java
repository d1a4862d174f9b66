package io.fluxrig.core.run;

import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RowRing;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunWriter;
import io.fluxrig.core.config.RecordingSettings;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.cycle.GapFiller;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.core.result.Accuracy;
import io.fluxrig.core.result.DacAccuracy;
import io.fluxrig.core.run.internal.AgentThread;
import io.fluxrig.core.run.internal.Threads;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.timing.stages.StageLog;
import io.fluxrig.timing.stages.StageTimes;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.NanoClock;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The duty cycle between the ring and the disk. It also keeps the run's statistics, which go on if the disk fails. It
 * makes next to no garbage, since a collection would stop the loop too. A run calls {@link #start} and {@link #finish};
 * a test may instead step it as an {@link Agent}.
 */
final class Recorder implements Agent {
    private static final Logger LOG = LoggerFactory.getLogger(Recorder.class);
    private static final long IDLE_NS = 2_000_000;
    private static final long FLUSH_NS = 20_000_000;
    private static final long INTERVAL_NS = 1_000_000_000;

    /** A step that finds fewer rows has caught up, and counts as idle. */
    private static final int BUSY_ROWS = 64;

    final RowRing ring;
    final Handover handover;
    final StageTimes times = new StageTimes();
    final StageLog stages;
    final Accuracy accuracy;
    final DacAccuracy dacAccuracy;

    private final RunFolder folder;
    private final Manifest manifest;
    private final RecordingSettings settings;
    private final Host host;
    private final EventFinder finder;
    private final List<Consumer<double[]>> listeners = new CopyOnWriteArrayList<>();
    private final Queue<Event> events = new ConcurrentLinkedQueue<>();
    private final AgentThread thread = new AgentThread(this, IDLE_NS, this::die);
    private final CompletableFuture<Boolean> opened = new CompletableFuture<>();
    private @Nullable RunWriter writer;
    private long flushedNs;
    private long rolledNs;
    private volatile @Nullable DeviceException failure;
    private volatile @Nullable Event last;

    /**
     * What a test may replace.
     *
     * @param clock is read once a step, so one that throws kills the recorder
     * @param beforeWrite runs before each write to the queue: it blocks to stall the disk, or throws to fail it
     */
    record Host(NanoClock clock, Runnable beforeWrite) {
        static final Host REAL = new Host(System::nanoTime, () -> {});
    }

    /** {@code trips} gives the loop's trips so far, so that those in unrecorded rows still become events. */
    Recorder(
            RunFolder folder,
            Cycle cycle,
            BoardInfo board,
            RecordingSettings settings,
            Supplier<List<TripReport>> trips,
            Host host) {
        this.settings = settings;
        this.folder = folder;
        this.host = host;
        manifest = Manifest.of(board.periodS(), cycle.columns(), board);
        accuracy = Accuracy.of(cycle);
        dacAccuracy = new DacAccuracy(cycle.columns(), cycle.wiring().outputs());
        finder = new EventFinder(cycle, board.periodS(), trips, this::post);
        ring = new RowRing(
                cycle.row().length, (long) (settings.buffer() / board.periodS()) + GapFiller.LONGEST_GAP, this::take);
        handover = new Handover(ring);
        try {
            stages = new StageLog(times, Files.newOutputStream(folder.timingLog()));
        } catch (IOException e) {
            throw DeviceException.unwritable(folder.timingLog(), e);
        }
    }

    /** Starts the thread and waits until the queue is open. */
    void start() {
        thread.start();
        opened.join();
        DeviceException problem = failure;
        if (problem != null) {
            finish(new Event(0, "failure", String.valueOf(problem.getMessage())));
            throw problem;
        }
    }

    /** Adds an event, from any thread but the loop's. */
    void post(Event event) {
        events.add(event);
    }

    void listen(Consumer<double[]> listener) {
        listeners.add(listener);
    }

    /** Why recording stopped early, if it did. */
    @Nullable
    DeviceException failure() {
        return failure;
    }

    /** Names the run's last event, once the loop has ended, and waits until the thread has written what is left. */
    void finish(Event last) {
        this.last = last;
        thread.close(Threads.FOR_EVER_NS);
    }

    @Override
    public String roleName() {
        return "fluxrig-recorder";
    }

    @Override
    public void onStart() {
        writer = new RunWriter(folder, manifest, settings.freeBytes(), settings.retention());
        // The first excerpt makes the queue's file and loads most of its code. Have that done before the loop arms.
        write(open -> open.write(new Event(0, "start", manifest.started())));
        flushedNs = host.clock().nanoTime();
        rolledNs = flushedNs;
        opened.complete(true);
    }

    @Override
    public int doWork() {
        int rows = ring.drain();
        long nowNs = host.clock().nanoTime();
        if (nowNs - flushedNs > FLUSH_NS) {
            flushedNs = nowNs;
            flush();
        }
        if (nowNs - rolledNs > INTERVAL_NS) {
            rolledNs = nowNs;
            stages.roll();
        }
        return rows < BUSY_ROWS ? 0 : rows;
    }

    /** Writes what is left. Without a last event, as after a failure of its own, the recording is not marked as whole. */
    @Override
    public void onClose() {
        try (stages) {
            Event end = last;
            if (end != null) {
                while (!ring.isEmpty()) {
                    ring.drain();
                }
                finder.end(end.sample());
                post(end);
                flush();
                write(RunWriter::finish);
            }
            write(RunWriter::close);
        }
    }

    private void take(double[] row) {
        accuracy.accept(row);
        dacAccuracy.accept(row);
        finder.accept(row);
        try {
            for (int k = 0; k < listeners.size(); k++) {
                listeners.get(k).accept(row);
            }
            if (writer != null) {
                host.beforeWrite().run();
                writer.write(row);
            }
        } catch (RuntimeException | InternalError e) {
            fail(e);
        }
    }

    private void flush() {
        while (!events.isEmpty()) {
            Event event = events.remove();
            LOG.info("sample {}: {}: {}", event.sample(), event.kind(), event.detail());
            write(open -> open.write(event));
        }
        write(RunWriter::flush);
    }

    /** A fault in a mapped file comes as an {@link InternalError}. */
    private void write(Consumer<RunWriter> action) {
        if (writer != null) {
            try {
                host.beforeWrite().run();
                action.accept(writer);
            } catch (RuntimeException | InternalError e) {
                fail(e);
            }
        }
    }

    /** Nobody may go on waiting for a thread that has died. */
    private void die(Throwable cause) {
        try {
            fail(cause);
        } finally {
            handover.abandon();
            opened.complete(false);
        }
    }

    private void fail(Throwable cause) {
        // The loop is told first, since the log and the queue may block.
        handover.fail();
        RunWriter broken = writer;
        writer = null;
        String why =
                cause instanceof RuntimeException && cause.getMessage() != null ? cause.getMessage() : cause.toString();
        if (failure == null && !opened.isDone()) {
            failure = new DeviceException("cannot record: " + why, cause);
        } else if (failure == null) {
            failure = new DeviceException("recording stopped: " + why, cause);
            LOG.warn(
                    "recording stopped: {}; {}",
                    why,
                    settings.required() ? "the rig trips" : "the rig runs on unrecorded");
        }
        if (broken != null) {
            try {
                broken.close();
            } catch (RuntimeException | InternalError e) {
                LOG.debug("closing the queue failed too", e);
            }
        }
    }
}
