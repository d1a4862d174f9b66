package io.fluxrig.benchmarks.suite;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunSeeker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** How long the user waits, against a release that is built from the checkout's history. The two take turns. */
final class ReleasePart {
    private static final String RELEASE = "199191f";
    private static final long POLL_MS = 20;

    private static final Figure FIRST_SAMPLE = new Figure("`rig run`, to the first sample", 0.5);
    private static final Figure FIRST_SECOND = new Figure("its cycle in the first second, p99", Double.NaN);
    private static final Figure SET = new Figure("`rig set`", 0.3);
    private static final Figure STOP = new Figure("`rig stop`", 0.3);
    private static final Figure REPLAY = new Figure("`rig replay` of a capture of 5,000 rows", 0.6);
    private static final Figure EXPORT = new Figure("`rig export` of 2 million rows as CSV", 0.5);
    private static final Figure PMSM = new Figure("the PMSM's `estimate` stage, p50", 0.5);

    /** What is timed, and the most that it may take as a share of the release's time. */
    private record Figure(String name, double target) {}

    private final Lab lab;
    private final String launcher;
    private final Map<Figure, List<Double>> seconds = new LinkedHashMap<>();

    private ReleasePart(Lab lab, String launcher) {
        this.lab = lab;
        this.launcher = launcher;
    }

    static Table measure(Lab lab) throws IOException, InterruptedException {
        ReleasePart old =
                new ReleasePart(lab, installed(lab, checkOutRelease(lab).resolve("rig")));
        ReleasePart now = new ReleasePart(lab, installed(lab, Path.of(lab.launcher)));
        // Both export and replay what the release recorded, so that they do the same work.
        old.rig(
                "run",
                "two-pole",
                "--unpaced",
                "--period",
                "50us",
                "--duration",
                lab.quick ? "10s" : "100s",
                "--out",
                "long");
        old.rig("run", "two-pole", "--unpaced", "--out", "short");
        old.rig("export", "short", "capture.csv", "--signals", "ia,ib,ic,ua,ub,uc,speed");
        for (int turn = 0; turn < (lab.quick ? 1 : 5); turn++) {
            old.takeTurn();
            now.takeTurn();
        }
        Table table = new Table("", "Release " + RELEASE, "Now", "Ratio");
        for (Figure figure : now.seconds.keySet()) {
            double ratio = now.median(figure) / old.median(figure);
            table.row(figure.name(), time(old.median(figure)), time(now.median(figure)), Table.number(ratio));
            if (!Double.isNaN(figure.target()) && !lab.quick) {
                table.target(
                        figure.name() + " within " + figure.target() + " of the release's", ratio <= figure.target());
            }
        }
        return table;
    }

    private static Path checkOutRelease(Lab lab) throws IOException, InterruptedException {
        Path folder = lab.folder.resolveSibling("release-" + RELEASE);
        if (!Files.exists(folder.resolve("rig"))) {
            Path archive = lab.folder.resolve("release.tar");
            lab.run("git", "-C", lab.root.toString(), "archive", "-o", archive.toString(), RELEASE);
            lab.run(
                    "tar",
                    "-xf",
                    archive.toString(),
                    "-C",
                    Files.createDirectories(folder).toString());
        }
        return folder;
    }

    /** The launcher that a checkout's {@code rig} builds, without that one's search for changed sources. */
    private static String installed(Lab lab, Path rig) throws IOException, InterruptedException {
        lab.run(rig.toString(), "--version");
        Path target = rig.resolveSibling("rig-cli/target");
        if (!Files.isDirectory(target)) {
            return rig.toString();
        }
        try (Stream<Path> found = Files.find(target, 4, (path, any) -> path.endsWith("bin/rig"))) {
            return found.findFirst().orElse(rig).toString();
        }
    }

    private void takeTurn() throws IOException, InterruptedException {
        add(FIRST_SAMPLE, firstSample(start("four-pole", "--period", "50us", "--duration", "1s"), true));
        add(FIRST_SECOND, stage(Files.readString(lab.folder.resolve("run/summary.json")), "cycle", "p99"));
        Process operated = start("two-pole-inverter", "--duration", "60s");
        try {
            firstSample(operated, false);
            add(SET, rig("set", "run", "frequency", "30Hz").seconds());
            add(STOP, rig("stop", "run").seconds());
        } finally {
            operated.destroy();
            operated.waitFor();
        }
        add(REPLAY, rig("replay", "capture.csv", "--config", "two-pole").seconds());
        add(EXPORT, rig("export", "long", "long.csv").seconds());
        Files.delete(lab.folder.resolve("long.csv"));
        Lab.delete(lab.folder.resolve("run"));
        add(
                PMSM,
                stage(
                        rig("run", "pmsm", "--period", "50us", "--out", "run", "--json")
                                .out(),
                        "estimate",
                        "p50"));
    }

    private Lab.Ended rig(String... arguments) throws IOException, InterruptedException {
        return lab.run(Stream.concat(Stream.of(launcher), Stream.of(arguments)).toArray(String[]::new));
    }

    private Process start(String... arguments) throws IOException {
        Lab.delete(lab.folder.resolve("run"));
        return new ProcessBuilder(Stream.concat(Stream.of(launcher, "run", "--out", "run"), Stream.of(arguments))
                        .toList())
                .directory(lab.folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(lab.folder.resolve("live.txt").toFile())
                .start();
    }

    /** The time from now until a run that has just been started has a row on the disk. */
    private double firstSample(Process run, boolean awaitEnd) throws IOException, InterruptedException {
        long startNs = System.nanoTime();
        Path folder = lab.folder.resolve("run");
        while (run.isAlive() && !Files.exists(folder.resolve("run.json"))) {
            Thread.sleep(POLL_MS);
        }
        try (RunSeeker rows = new RunSeeker(RunFolder.open(folder), event -> {})) {
            while (run.isAlive() && !rows.next()) {
                Thread.sleep(POLL_MS);
            }
        }
        double waited = (System.nanoTime() - startNs) / 1e9;
        if (!run.isAlive() || (awaitEnd && run.waitFor() != 0)) {
            throw new IOException("the run failed: " + Files.readString(lab.folder.resolve("live.txt")));
        }
        return waited;
    }

    private static double stage(String summary, String stage, String percentile) {
        JsonObject stages = new Lab.Ended(summary, 0, List.of()).json().getAsJsonObject("timing_ns");
        return stages.getAsJsonObject(stage).get(percentile).getAsDouble() / 1e9;
    }

    private void add(Figure figure, double value) {
        seconds.computeIfAbsent(figure, any -> new ArrayList<>()).add(value);
    }

    private double median(Figure figure) {
        return Table.median(seconds.getOrDefault(figure, List.of()));
    }

    private static String time(double seconds) {
        return seconds < 1 ? Table.time(seconds * 1e9) : Table.number(seconds) + " s";
    }
}
