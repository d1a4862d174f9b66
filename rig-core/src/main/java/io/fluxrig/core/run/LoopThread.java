package io.fluxrig.core.run;

import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.run.internal.SimulatedTime;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.timing.host.RunWatch;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import io.fluxrig.timing.pinning.Placement;
import io.fluxrig.timing.stages.AllocationMeter;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The loop's thread, from pinning to the last safe output. However it ends, the outputs are made safe first. */
final class LoopThread {
    private static final Logger LOG = LoggerFactory.getLogger(LoopThread.class);

    private final Rig rig;
    private final Board board;
    private final Cycle cycle;
    private final Loop loop;
    private final Pacing pacing;
    private final Script.Factory scripts;
    private final Thread thread = new Thread(this::work, "fluxrig-loop");

    volatile boolean armed;
    volatile Placement.Grant grant = Placement.Grant.NOTHING;
    volatile RunWatch.Seen seen = RunWatch.Seen.NOTHING;
    volatile long allocatedBytes;
    volatile @Nullable RuntimeException failure;

    LoopThread(Rig rig, Board board, Cycle cycle, Loop loop, Pacing pacing, Script.Factory scripts) {
        this.scripts = scripts;
        this.rig = rig;
        this.board = board;
        this.cycle = cycle;
        this.loop = loop;
        this.pacing = pacing;
    }

    Thread thread() {
        return thread;
    }

    private void work() {
        Placement placement = null;
        RunWatch watch = new RunWatch(loop.originNs::get);
        try {
            try {
                board.write(cycle.safeOutputs());
                board.guard(cycle.safeOutputs());
                Pacer pacer = new Pacer(pacing, board.info().periodS() * 1e9);
                if (!(board instanceof SimulatedTime)) {
                    new WarmUp(rig, board, scripts).run(pacing, loop::stopping);
                    watch.awaitReady();
                    // Threads inherit their maker's core, so pin only after warming up has made the JVM start its own.
                    placement = new Placement(rig.loop().placement(pacer));
                    grant = placement.grant();
                    grant.refusals().forEach(refusal -> LOG.warn("{}", refusal));
                    // Collect the garbage of starting up now, so that the run begins with an empty young generation.
                    System.gc();
                }
                runArmed(pacer, watch);
            } finally {
                // Before the write, which may block: an inverter's link sends its stop on this.
                loop.end();
                board.write(cycle.safeOutputs());
            }
        } catch (RuntimeException e) {
            failure = failure == null ? e : failure;
        } catch (Error e) {
            failure = new IllegalStateException("the loop died: " + e, e);
        } finally {
            seen = watch.end();
            if (placement != null) {
                placement.close();
            }
        }
    }

    private void runArmed(Pacer pacer, RunWatch watch) {
        // The first reading loads classes, which must not delay the first sample.
        AllocationMeter.bytes();
        watch.begin();
        armed = true;
        board.start(pacer);
        long before = AllocationMeter.bytes();
        try {
            loop.run(Long.MAX_VALUE);
        } catch (RuntimeException e) {
            failure = e;
        }
        allocatedBytes = AllocationMeter.bytes() - before;
        if (loop.guard.lostAfterNs() > 0) {
            failure = new DeviceException(board.info().name() + " has sent nothing for "
                    + loop.guard.lostAfterNs() / 1_000_000 + " ms; check its cable and power");
        }
    }
}
