package io.fluxrig.benchmarks.suite;

import com.google.gson.JsonObject;
import io.fluxrig.core.config.BundledRigs;
import java.io.IOException;
import java.nio.file.Files;

/**
 * Fluxrig's own time from a scan's arrival to its last output. The stand-in for libcomedi takes both times, so the
 * polling, the calls into C and any backlog count. It has no system calls and no bus, which a real card adds.
 */
final class ComediPart {
    private static final double TARGET_NS = 5_000;

    /** The stand-in counts anything longer as this. */
    private static final double LONGEST_NS = 100_000;

    private ComediPart() {}

    static Table measure(Lab lab) throws IOException, InterruptedException {
        String source =
                lab.root.resolve("benchmarks/src/main/cpp/comedi_card.c").toString();
        String library = lab.folder.resolve("stand-in.so").toString();
        String tool = lab.folder.resolve("comedi_card").toString();
        lab.run("gcc", "-O2", "-U_FORTIFY_SOURCE", "-shared", "-fPIC", "-Wl,-Bsymbolic", source, "-o", library, "-lm");
        lab.run("gcc", "-O2", "-U_FORTIFY_SOURCE", source, "-o", tool, "-lm");
        lab.run(tool, "make", "comedi0");
        // The stand-in's inputs have 18 bits, and its machine is at 50 Hz from the start.
        Files.writeString(
                lab.folder.resolve("rig.toml"),
                BundledRigs.text("daq-card")
                        .replace("/dev/comedi0", "comedi0")
                        .replace("adc_bits = 16", "adc_bits = 18")
                        .replace("32767.5", "131072")
                        .replace("\"25Hz\"", "\"50Hz\"")
                        .replace("\"100us\"", "\"50us\""));
        String options = "RIG_JAVA_OPTS=-Dfluxrig.libcomedi=" + library;
        String seconds = lab.quick ? "3" : "30";
        Lab.Ended run = lab.run(
                "env",
                options,
                lab.launcher,
                "run",
                "rig.toml",
                "--start",
                "--duration",
                seconds,
                "--out",
                "run",
                "--json");
        double[] figures = lab.run(tool, "read", "comedi0").numbers();
        Table table = new Table("From", "Scans", "Lost", "Allocated", "p50", "p99", "p99.9");
        table.row(
                "the scan's arrival",
                Table.count((long) figures[0]),
                Table.count(run.figure("lost_samples")),
                run.figure("loop_allocated_bytes") + " B",
                time(figures[1]),
                time(figures[2]),
                time(figures[3]));
        JsonObject cycle = run.json().getAsJsonObject("timing_ns").getAsJsonObject("cycle");
        table.row(
                "the loop's having it: the stage `cycle`",
                "",
                "",
                "",
                Table.time(cycle.get("p50").getAsDouble()),
                Table.time(cycle.get("p99").getAsDouble()),
                Table.time(cycle.get("p99_9").getAsDouble()));
        return table.target("From a scan's arrival to its last output, under 5 µs at p99", figures[2] < TARGET_NS);
    }

    private static String time(double ns) {
        return (ns < LONGEST_NS ? "" : "over ") + Table.time(ns);
    }
}
