package io.fluxrig.core.compare;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.drivers.board.BoardInfo;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Times estimators' steps on frames that it keeps, in turns, so that the JIT and the machine's load treat all alike. */
final class StepTimer {
    private static final int MOST_FRAMES = 10_000;

    private final BoardInfo board;
    private final List<Rig> rigs;
    private final List<RawFrame> frames = new ArrayList<>();

    StepTimer(BoardInfo board, List<Rig> rigs) {
        this.board = board;
        this.rigs = rigs;
    }

    void keep(RawFrame frame) {
        if (frames.size() < MOST_FRAMES) {
            frames.add(frame.storedCopy());
        }
    }

    /** For each rig, the least of its passes' median times in ns. There is always one pass. */
    double[] measure(Duration each) {
        double[] best = new double[rigs.size()];
        Arrays.fill(best, Double.POSITIVE_INFINITY);
        long endNs = System.nanoTime() + each.toNanos() * rigs.size();
        do {
            Arrays.setAll(best, k -> Math.min(best[k], pass(new Cycle(rigs.get(k), board))));
        } while (System.nanoTime() - endNs < 0);
        return best;
    }

    private double pass(Cycle cycle) {
        long[] times = new long[frames.size()];
        for (int k = 0; k < times.length; k++) {
            cycle.calibrate(frames.get(k));
            long startNs = System.nanoTime();
            cycle.estimate();
            times[k] = System.nanoTime() - startNs;
        }
        Arrays.sort(times);
        return (double) times[times.length / 2];
    }
}
