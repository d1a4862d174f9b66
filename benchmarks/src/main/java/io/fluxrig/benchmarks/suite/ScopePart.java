package io.fluxrig.benchmarks.suite;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunSeeker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.HdrHistogram.Histogram;

/** What an open scope costs the loop, and how soon it shows a long run. */
final class ScopePart {
    private static final String RIG = "four-pole";
    private static final double PERIOD_S = 50e-6;

    /** Left out after each switch: the scope catches up, and the recording lags. */
    private static final long SETTLE_MS = 150;

    private static final long TURN_MS = 500;
    private static final int RESAMPLES = 400;

    private ScopePart() {}

    /** From one sample up to another. */
    private record Stretch(long from, long to) {}

    /**
     * Within one run the scope and its browser are frozen and let go in turns. From one run to the next, p99 differs by more than the effect that is sought.
     */
    static Table effect(Lab lab) throws IOException, InterruptedException {
        JsonElement cpu = lab.record(RIG, PERIOD_S, 0.1).json().get("pinned_cpu");
        if (cpu.isJsonNull() || cpu.getAsInt() == 0) {
            throw new IOException("the loop has no core of its own");
        }
        int pairs = lab.quick ? 25 : 120;
        Table table = new Table(
                "Browser",
                "Cycle p99, closed",
                "Open",
                "Change",
                "95 % interval",
                "Wake p99, closed",
                "Open",
                "Views a second",
                "Lost");
        double apart =
                watch(lab, table, "on the other cores", pairs, List.of("taskset", "-c", "0-" + (cpu.getAsInt() - 1)));
        double anywhere = watch(lab, table, "on any core", pairs, List.of());
        return table.target("Cycle p99 changes by under 10 %, browser on the other cores", Math.abs(apart) < 10)
                .target("Cycle p99 changes by under 10 %, browser on any core", Math.abs(anywhere) < 10);
    }

    /** Adds a row, and returns the change in percent. */
    private static double watch(Lab lab, Table table, String name, int pairs, List<String> prefix)
            throws IOException, InterruptedException {
        Path run = lab.folder.resolve("run");
        Lab.delete(run);
        List<Stretch> closed = new ArrayList<>();
        List<Stretch> open = new ArrayList<>();
        double viewsPerSecond;
        try (ScopeSession session = new ScopeSession(
                lab, "run", RIG, "--period", "50us", "--duration", "3600s", "--out", "run", "--scope")) {
            session.browse(prefix);
            while (session.status("end") * PERIOD_S < 10) {
                Thread.sleep(1000);
            }
            long views = session.status("views");
            long startNs = System.nanoTime();
            Thread.sleep(5000);
            viewsPerSecond = (double) (session.status("views") - views) * 1e9 / (double) (System.nanoTime() - startNs);
            if (viewsPerSecond == 0) {
                throw new IOException("the page drew nothing");
            }
            try (RunSeeker newest = new RunSeeker(RunFolder.open(run), event -> {})) {
                for (int pair = 0; pair < pairs; pair++) {
                    closed.add(turn(session, "STOP", newest));
                    open.add(turn(session, "CONT", newest));
                }
            }
        }
        List<Histogram> without = times(run, "cycle_ns", closed);
        List<Histogram> with = times(run, "cycle_ns", open);
        int[] all = IntStream.range(0, pairs).toArray();
        double change = change(without, with, all);
        Random random = new Random(1);
        double[] resampled = DoubleStream.generate(
                        () -> change(without, with, random.ints(pairs, 0, pairs).toArray()))
                .limit(RESAMPLES)
                .sorted()
                .toArray();
        JsonObject summary = JsonParser.parseString(Files.readString(run.resolve("summary.json")))
                .getAsJsonObject();
        table.row(
                name,
                Table.time(p99(without, all)),
                Table.time(p99(with, all)),
                percent(change),
                percent(resampled[RESAMPLES / 40]) + " to " + percent(resampled[RESAMPLES - 1 - RESAMPLES / 40]),
                Table.time(p99(times(run, "wake_ns", closed), all)),
                Table.time(p99(times(run, "wake_ns", open), all)),
                Table.number(viewsPerSecond),
                Table.count(summary.get("lost_samples").getAsLong()
                        + summary.get("unrecorded_samples").getAsLong()));
        return change;
    }

    private static Stretch turn(ScopeSession session, String signal, RunSeeker newest)
            throws IOException, InterruptedException {
        session.signal(signal);
        Thread.sleep(SETTLE_MS);
        long from = end(newest);
        Thread.sleep(TURN_MS);
        long to = end(newest);
        if (to == from) {
            throw new IOException("the run has stopped");
        }
        return new Stretch(from, to);
    }

    private static long end(RunSeeker reader) {
        boolean more = reader.seek(Long.MAX_VALUE);
        while (more) {
            more = reader.next();
        }
        return reader.sample(reader.rows() - 1);
    }

    private static List<Histogram> times(Path run, String name, List<Stretch> stretches) {
        RunFolder folder = RunFolder.open(run);
        int column = Column.indexOf(folder.manifest().columns(), name);
        List<Histogram> all = new ArrayList<>();
        try (RunSeeker reader = new RunSeeker(folder, event -> {})) {
            for (Stretch stretch : stretches) {
                Histogram times = new Histogram(3);
                for (boolean more = reader.seek(stretch.from());
                        more && reader.sample(0) < stretch.to();
                        more = reader.next()) {
                    for (int row = reader.rowAt(stretch.from()); row < reader.rowAt(stretch.to()); row++) {
                        times.recordValue((long) reader.value(row, column));
                    }
                }
                all.add(times);
            }
        }
        return all;
    }

    private static double p99(List<Histogram> turns, int[] chosen) {
        Histogram sum = new Histogram(3);
        Arrays.stream(chosen).forEach(turn -> sum.add(turns.get(turn)));
        return (double) sum.getValueAtPercentile(99);
    }

    private static double change(List<Histogram> without, List<Histogram> with, int[] chosen) {
        return 100 * (p99(with, chosen) / p99(without, chosen) - 1);
    }

    private static String percent(double change) {
        return String.format(Locale.ROOT, "%+.1f %%", change);
    }

    /** An hour at 20 kHz takes about 19 GB of the checkout's disk. */
    static Table opening(Lab lab) throws IOException, InterruptedException {
        int seconds = lab.quick ? 60 : 3600;
        lab.record(RIG, PERIOD_S, seconds, "--unpaced");
        Table table = new Table("A run of " + seconds + " s at 20 kHz", "Time");
        long startNs = System.nanoTime();
        try (ScopeSession scope = new ScopeSession(lab, "scope", "run")) {
            long end = scope.status("end");
            view(scope, end - 4000, end);
            table.row("From the command to a view of its end", since(startNs));
            long jumpNs = System.nanoTime();
            view(scope, end / 2, end / 2 + 20_000);
            table.row("A jump to one second in its middle", since(jumpNs));
            while (scope.status("read") < end) {
                Thread.sleep(100);
            }
            table.row("From the command until all of it is read", since(startNs));
            long allNs = System.nanoTime();
            view(scope, 0, end);
            table.row("Then, a view of all of it", since(allNs));
            return table;
        }
    }

    private static String since(long startNs) {
        return Table.number((double) (System.nanoTime() - startNs) / 1e9) + " s";
    }

    private static void view(ScopeSession scope, long from, long to) throws IOException, InterruptedException {
        if (scope.ask("view", "signals=ia,ib,ic,torque&buckets=1000&from=" + from + "&to=" + to)
                        .get("filled")
                        .getAsLong()
                < to) {
            throw new IOException("the scope gave only a part of a view");
        }
    }
}
