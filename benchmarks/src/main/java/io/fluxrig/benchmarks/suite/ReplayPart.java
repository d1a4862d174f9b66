package io.fluxrig.benchmarks.suite;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/** {@code rig replay} on a recording, and on one ten times as long. */
final class ReplayPart {
    private static final double PERIOD_S = 50e-6;

    /** Memory is constant if ten times the length takes less than this much more. */
    private static final double CONSTANT = 1.25;

    private ReplayPart() {}

    static Table measure(Lab lab) throws IOException, InterruptedException {
        Table table = new Table("Samples", "Time", "Range", "Samples a second", "Peak memory", "With mapped files");
        long shorter = lab.quick ? 50_000 : 500_000;
        List<Lab.Ended> replays = new ArrayList<>();
        for (long samples : List.of(shorter, 10 * shorter)) {
            lab.record("four-pole", PERIOD_S, samples * PERIOD_S, "--unpaced");
            List<Lab.Ended> turns = new ArrayList<>();
            for (int turn = 0; turn < (lab.quick ? 1 : 7); turn++) {
                turns.add(replay(lab, samples));
            }
            turns.sort(Comparator.comparingDouble(Lab.Ended::seconds));
            Lab.Ended replay = turns.get(turns.size() / 2);
            replays.add(replay);
            table.row(
                    Table.count(samples),
                    Table.number(replay.seconds()) + " s",
                    Table.number(turns.get(0).seconds()) + " to "
                            + Table.number(turns.get(turns.size() - 1).seconds()) + " s",
                    Table.number(samples / replay.seconds() / 1e6) + " million",
                    Table.megabytes(peak(replay, Lab.Memory::own)),
                    Table.megabytes(peak(replay, Lab.Memory::all)));
        }
        Lab.Ended longer = replays.get(1);
        return lab.quick
                ? table
                : table.target("A million samples a second on the longer one", 10.0 * shorter / longer.seconds() >= 1e6)
                        .target(
                                "Constant memory",
                                peak(longer, Lab.Memory::own) < CONSTANT * peak(replays.get(0), Lab.Memory::own));
    }

    private static Lab.Ended replay(Lab lab, long samples) throws IOException, InterruptedException {
        Lab.Ended replay = lab.rig("replay", "run");
        if (!replay.json().get("identical").getAsBoolean() || replay.figure("samples") != samples) {
            throw new IOException("the replay is not the run: " + replay.out());
        }
        return replay;
    }

    private static long peak(Lab.Ended program, Function<Lab.Memory, Long> kind) {
        return program.memory().stream().map(kind).max(Long::compare).orElse(0L);
    }
}
