package io.fluxrig.benchmarks.pmsm;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.drivers.bench.Bench;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;

/** Starts the {@code pmsm} rig from every angle, with ever more saliency and load. */
public final class SalientStarts {
    private static final int[] MILLIHENRIES = {16, 20, 24, 30, 36};
    private static final double[] LOADS = {0, 0.025, 0.05};

    /** The rig's first set-point, which must be reached within this share in this time, s. */
    private static final double SPEED = 1000 * Math.PI / 30;

    private static final double TOLERANCE = 0.03;
    private static final double TIME = 0.6;

    private SalientStarts() {}

    /** A Markdown table of the starts that fail. Each of this many angles has a seed of its own. */
    public static String table(long firstSeed, int angles) {
        StringBuilder table = new StringBuilder("| `lq` | Failed of " + angles
                + ", unloaded | at half load | at the rated load |\n|---|---|---|---|\n");
        for (int lq : MILLIHENRIES) {
            table.append("| ").append(lq).append(" mH |");
            for (double load : LOADS) {
                long failed = IntStream.range(0, angles)
                        .filter(k -> !starts(lq * 1e-3, load, 2 * Math.PI * (k + 0.5) / angles, firstSeed + k))
                        .count();
                table.append(' ').append(failed).append(" |");
            }
            table.append('\n');
        }
        return table.toString();
    }

    private static boolean starts(double lq, double load, double angle, long seed) {
        Rig rig = RigFile.load(
                Path.of("pmsm"),
                Map.of(
                        "machine.lq",
                        lq,
                        "bench.machine.lq",
                        lq,
                        "bench.load",
                        load,
                        "bench.initial_angle",
                        angle,
                        "bench.seed",
                        seed));
        Bench bench = new Bench(((VirtualBench) rig.board().orElseThrow()).spec());
        Cycle cycle = new Cycle(rig, bench.info());
        Operator operator = new Operator(cycle.setpoints());
        RawFrame frame = bench.info().newFrame();
        operator.start();
        operator.read(cycle.commands());
        while (frame.counter * bench.info().periodS() < TIME) {
            bench.scan(frame);
            cycle.step(frame);
            bench.write(cycle.outputs());
        }
        double speed = cycle.row()[Column.indexOf(cycle.columns(), "true_speed")];
        return cycle.trip(cycle.row()).isEmpty() && Math.abs(speed / SPEED - 1) < TOLERANCE;
    }
}
