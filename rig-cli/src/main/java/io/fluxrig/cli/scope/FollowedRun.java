package io.fluxrig.cli.scope;

import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.LoggerFactory;

/** One run, live or finished, with the threads that follow its recording. */
final class FollowedRun implements AutoCloseable {
    private static final long FOLLOW_NS = 10_000_000;
    private static final long PROBE_NS = 500_000_000;
    private static final long IDLE_NS = 100_000_000;

    final ScopeApi api;
    private final RigMonitor monitor;
    private final Overview overview;
    private final Traces traces;
    private final List<Thread> readers;
    private volatile boolean closed;

    FollowedRun(RunFolder run) {
        Manifest manifest = run.manifest();
        monitor = new RigMonitor(run, manifest);
        overview = new Overview(run, manifest);
        traces = new Traces(run, overview, manifest.columns().size());
        api = new ScopeApi(run, manifest, monitor, overview, traces);
        readers = List.of(repeat("follow", FOLLOW_NS, monitor::follow), repeat("overview", FOLLOW_NS, this::catchUp));
        repeat("probe", PROBE_NS, monitor::probe);
    }

    private void catchUp() {
        for (boolean more = true; more && !closed; ) {
            more = overview.advance();
        }
    }

    private Thread repeat(String name, long pauseNs, Runnable step) {
        Thread thread = new Thread(
                () -> {
                    try {
                        while (!closed) {
                            step.run();
                            LockSupport.parkNanos(
                                    monitor.state() == RigMonitor.State.ENDED ? Math.max(pauseNs, IDLE_NS) : pauseNs);
                        }
                    } catch (RuntimeException e) {
                        api.admit(String.valueOf(e.getMessage()));
                        LoggerFactory.getLogger(FollowedRun.class)
                                .warn("the scope stopped reading: {}", e.getMessage(), e);
                    }
                },
                "fluxrig-scope-" + name);
        thread.setDaemon(true);
        thread.start();
        return thread;
    }

    @Override
    public void close() {
        closed = true;
        try {
            for (Thread reader : readers) {
                reader.join();
            }
        } catch (InterruptedException e) {
            // Closing a queue under its reader would unmap what that reads.
            Thread.currentThread().interrupt();
            return;
        }
        traces.close();
        overview.close();
        monitor.close();
    }
}
