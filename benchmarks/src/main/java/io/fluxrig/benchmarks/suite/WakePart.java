package io.fluxrig.benchmarks.suite;

import com.google.gson.JsonElement;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.timing.stages.StageTimes;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramLogReader;

/** How late the loop wakes, against cyclictest and a bare spin loop in C, on one core and at one period. */
final class WakePart {
    private static final int PERIOD_US = 400;
    private static final int CYCLICTEST_RANGE_US = 100_000;

    private WakePart() {}

    /** The loops take turns, since a computer's stalls come in spells. */
    static Table measure(Lab lab) throws IOException, InterruptedException {
        int seconds = lab.quick ? 1 : 4;
        String ticks = String.valueOf(seconds * 1_000_000 / PERIOD_US);
        Files.writeString(
                lab.folder.resolve("fifo.toml"),
                BundledRigs.text("four-pole").replace("[loop]\n", "[loop]\npriority = 80\nlock_memory = true\n"));
        Histogram spinning = StageTimes.newHistogram();
        Histogram sleeping = StageTimes.newHistogram();
        Histogram bare = StageTimes.newHistogram();
        Histogram reference = StageTimes.newHistogram();
        for (int turn = 0; turn < (lab.quick ? 1 : 10); turn++) {
            JsonElement cpu =
                    lab.record("four-pole", PERIOD_US / 1e6, seconds).json().get("pinned_cpu");
            if (cpu.isJsonNull()) {
                throw new IOException("the loop could not be pinned");
            }
            addWakes(lab, spinning);
            Arrays.stream(lab.run(lab.compile("spin.c", "gcc", "-O2"), cpu.getAsString(), PERIOD_US + "000", ticks)
                            .numbers())
                    .forEach(ns -> bare.recordValue((long) ns));
            lab.record("fifo.toml", PERIOD_US / 1e6, seconds);
            addWakes(lab, sleeping);
            reference.add(cyclictest(lab, cpu.getAsString(), ticks));
        }
        boolean granted = Files.readString(lab.folder.resolve("run/host.json")).contains("SCHED_FIFO 80");
        Map<String, long[]> loops = new LinkedHashMap<>();
        loops.put("Fluxrig, spin", summary(spinning));
        loops.put("Fluxrig, sleep then spin" + (granted ? ", SCHED_FIFO" : ""), summary(sleeping));
        loops.put("C, spin", summary(bare));
        loops.put("cyclictest, SCHED_FIFO", summary(reference));

        long toBeat = reference.getValueAtPercentile(99);
        Table table = new Table("Loop", "p50", "p99", "p99.9", "max", "p99 / cyclictest's");
        loops.forEach((name, ns) -> table.row(
                name,
                Table.time((double) ns[0]),
                Table.time((double) ns[1]),
                lab.quick ? "-" : Table.time((double) ns[2]),
                Table.time((double) ns[3]),
                Table.number((double) ns[1] / Math.max(1, toBeat))));
        return table.target("Spinning, p99 below cyclictest's", spinning.getValueAtPercentile(99) < toBeat)
                .target("Sleeping then spinning, p99 below cyclictest's", sleeping.getValueAtPercentile(99) < toBeat);
    }

    /** Adds the last run's wake-ups. */
    private static void addWakes(Lab lab, Histogram to) throws IOException {
        try (HistogramLogReader log =
                new HistogramLogReader(lab.folder.resolve("run/timing.hlog").toFile())) {
            while (log.nextIntervalHistogram() instanceof Histogram interval) {
                if (interval.getTag().equals("wake")) {
                    to.add(interval);
                }
            }
        }
    }

    private static long[] summary(Histogram times) {
        return DoubleStream.of(50, 99, 99.9, 100)
                .mapToLong(times::getValueAtPercentile)
                .toArray();
    }

    /** Its histogram has a line for each whole microsecond, and leaves out what is beyond its range. */
    private static Histogram cyclictest(Lab lab, String cpu, String ticks) throws IOException, InterruptedException {
        String out = lab.run(
                        "cyclictest",
                        "--quiet",
                        "--default-system",
                        "--mlockall",
                        "--priority=80",
                        "--affinity=" + cpu,
                        "--interval=" + PERIOD_US,
                        "--loops=" + ticks,
                        "--histogram=" + CYCLICTEST_RANGE_US)
                .out();
        Histogram times = StageTimes.newHistogram();
        Matcher line = Pattern.compile("(?m)^(\\d+)\\s+0*([1-9]\\d*)\\s*$").matcher(out);
        while (line.find()) {
            times.recordValueWithCount(1000 * Long.parseLong(line.group(1)), Long.parseLong(line.group(2)));
        }
        if (times.getTotalCount() == 0) {
            throw new IOException("cyclictest gave no histogram");
        }
        for (long k = times.getTotalCount(); k < Long.parseLong(ticks); k++) {
            times.recordValue(1000L * CYCLICTEST_RANGE_US);
        }
        return times;
    }
}
