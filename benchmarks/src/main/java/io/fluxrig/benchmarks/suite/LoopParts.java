package io.fluxrig.benchmarks.suite;

import io.fluxrig.core.config.BundledRigs;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The whole loop, as {@code rig run} runs it: pinned, timed and recording. */
final class LoopParts {
    private static final String RIG = "four-pole";

    private static final String DRIVE = "vector-control";

    /** Memory that grows by less than this over the middle of a run is flat. */
    private static final long FLAT_BYTES = 10_000_000;

    private LoopParts() {}

    private record Setting(String rig, double periodS) {}

    /** The cycle's time on two bundled benches, at 20 kHz and at their own periods, and under vector control at 20 kHz. */
    static Table cycle(Lab lab) throws IOException, InterruptedException {
        Table table = new Table("Bench", "Period", "Cycles", "p50", "p99", "max", "Allocated");
        List<Setting> settings = List.of(
                new Setting("two-pole", 50e-6),
                new Setting(RIG, 50e-6),
                new Setting(DRIVE, 50e-6),
                new Setting(RIG, 400e-6),
                new Setting("two-pole", 2e-3));
        boolean met = true;
        boolean driveMet = true;
        String drive = fastDrive(lab);
        List<List<Lab.Ended>> runs = Stream.<List<Lab.Ended>>generate(ArrayList::new)
                .limit(lab.quick ? 3 : settings.size())
                .toList();
        for (int turn = 0; turn < (lab.quick ? 1 : 5); turn++) {
            for (int k = 0; k < runs.size(); k++) {
                String rig = settings.get(k).rig();
                runs.get(k)
                        .add(lab.record(
                                rig.equals(DRIVE) ? drive : rig, settings.get(k).periodS(), lab.quick ? 2 : 10));
            }
        }
        for (int k = 0; k < runs.size(); k++) {
            List<Lab.Ended> turns = runs.get(k);
            Setting setting = settings.get(k);
            double[] medians = cycles(turns, "p50");
            double[] tails = cycles(turns, "p99");
            double p50 = medians[medians.length / 2];
            double p99 = tails[tails.length / 2];
            long allocated = turns.stream()
                    .mapToLong(run -> run.figure("loop_allocated_bytes"))
                    .sum();
            if (setting.rig().equals(DRIVE)) {
                driveMet = p50 < 2000 && allocated == 0;
            } else {
                met &= setting.periodS() > 50e-6 || (p50 <= 1000 && p99 <= 2500);
            }
            table.row(
                    setting.rig(),
                    Table.time(setting.periodS() * 1e9),
                    Table.count(turns.get(0).figure("samples")),
                    Table.time(p50) + range(medians),
                    Table.time(p99) + range(tails),
                    Table.time(cycles(turns, "max")[turns.size() - 1]),
                    allocated + " B");
        }
        return table.target("At 50 µs, p50 ≤ 1 µs and p99 ≤ 2.5 µs", met)
                .target("Under vector control, p50 < 2 µs and nothing allocated", driveMet);
    }

    /** Writes the drive's rig with a bridge that keeps up with 20 kHz and loses the same voltage, and names the file. */
    private static String fastDrive(Lab lab) throws IOException {
        String text = BundledRigs.text(DRIVE)
                .replace("\"250us\"", "\"50us\"")
                .replace("\"4kHz\"", "\"20kHz\"")
                .replace("\"3.5us\"", "\"0.7us\"");
        return Files.writeString(lab.folder.resolve("drive.toml"), text)
                .toAbsolutePath()
                .toString();
    }

    /** One figure of the cycle's time in each run, in rising order. */
    private static double[] cycles(List<Lab.Ended> runs, String figure) {
        return runs.stream()
                .mapToDouble(run -> run.json()
                        .getAsJsonObject("timing_ns")
                        .getAsJsonObject("cycle")
                        .get(figure)
                        .getAsDouble())
                .sorted()
                .toArray();
    }

    private static String range(double[] sorted) {
        return " (" + Table.time(sorted[0]) + " to " + Table.time(sorted[sorted.length - 1]) + ")";
    }

    /** Two long runs, then ever faster short ones until one does not hold. */
    static Table rate(Lab lab) throws IOException, InterruptedException {
        Table table = new Table("Rate", "Length", "Lost", "Overruns", "Longest stall", "Memory growth", "Held");
        int highest = 0;
        for (int kilohertz : List.of(20, 200, 500, 1000)) {
            boolean target = kilohertz <= 200;
            int seconds = lab.quick ? 3 : target ? 60 : 5;
            Lab.Ended run = lab.record(RIG, 1e-3 / kilohertz, seconds);
            long lost = run.figure("lost_samples") + run.figure("unrecorded_samples");
            boolean keptUp =
                    !Files.readString(lab.folder.resolve("run/host.json")).contains("behind real time");
            boolean held = lost == 0 && keptUp;
            long growth = growth(run, seconds);
            table.row(
                    kilohertz + " kHz",
                    seconds + " s",
                    Table.count(lost),
                    Table.number(100.0 * run.figure("overruns") / run.figure("samples")) + " %",
                    Table.time(run.json()
                            .getAsJsonObject("timing_ns")
                            .getAsJsonObject("wake")
                            .get("max")
                            .getAsDouble()),
                    Table.megabytes(growth),
                    held ? "yes" : keptUp ? "no" : "no: the simulation fell behind");
            if (target && !lab.quick) {
                table.target(
                        kilohertz + " kHz for 60 s with no lost sample and flat memory", held && growth < FLAT_BYTES);
            }
            highest = held ? kilohertz : highest;
            if (!held && !target) {
                break;
            }
        }
        return table.note(highest == 0 ? "- No rate held" : "- Highest rate held: " + highest + " kHz");
    }

    /** How much the process's own memory grew from 20 % to 90 % of the run. Readings count back from its end. */
    private static long growth(Lab.Ended run, int seconds) {
        List<Lab.Memory> memory = run.memory();
        double perSecond = memory.size() / run.seconds();
        int last = memory.size() - 1;
        return memory.get(last - (int) (perSecond * Math.max(1, 0.1 * seconds))).own()
                - memory.get(last - (int) (perSecond * 0.8 * seconds)).own();
    }

    /** Ten minutes, to see that nothing makes enough garbage for a collection. */
    static Table soak(Lab lab) throws IOException, InterruptedException {
        int seconds = lab.quick ? 10 : 600;
        Lab.Ended run = lab.record(RIG, 200e-6, seconds);
        Table table = new Table("Rate", "Length", "Lost", "Collections", "Allocated by the loop", "Memory growth");
        table.row(
                "5 kHz",
                seconds + " s",
                Table.count(run.figure("lost_samples") + run.figure("unrecorded_samples")),
                Table.count(run.figure("garbage_collections")),
                run.figure("loop_allocated_bytes") + " B",
                Table.megabytes(growth(run, seconds)));
        return lab.quick ? table : table.target("No collection in 10 minutes", run.figure("garbage_collections") == 0);
    }
}
