package io.fluxrig.benchmarks.suite;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.core.config.BundledRigs;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The tail of the loop's wake-ups at 20 kHz while it records, over that of the empty loop in the same audit. */
final class TailPart {
    private TailPart() {}

    static Table measure(Lab lab) throws IOException, InterruptedException {
        Files.writeString(
                lab.folder.resolve("tail.toml"), BundledRigs.text("four-pole") + "[budget]\nlatency = \"1s\"\n");
        Table table = new Table("The other core", "Wake p99.9", "Empty loop's", "Ratio", "Its range");
        int cpu = row(lab, table, "idle", 1.5);
        Process busy =
                new ProcessBuilder("taskset", "-c", cpu == 0 ? "1" : "0", "sh", "-c", "while :; do :; done").start();
        try {
            row(lab, table, "busy", 2);
        } finally {
            busy.destroy();
        }
        return table;
    }

    /** Adds the medians of some audits, and returns the loop's core. */
    private static int row(Lab lab, Table table, String other, double target) throws IOException, InterruptedException {
        List<Double> wakes = new ArrayList<>();
        List<Double> empties = new ArrayList<>();
        List<Double> ratios = new ArrayList<>();
        for (int turn = 0; turn < (lab.quick ? 1 : 9); turn++) {
            Lab.delete(lab.folder.resolve("run"));
            JsonObject audit = lab.rig("audit", "tail.toml", "--period", "50us", "--duration", "5s", "--out", "run")
                    .json();
            wakes.add(tail(audit.getAsJsonObject("stages").getAsJsonObject("wake")));
            empties.add(tail(audit.getAsJsonObject("empty_loop")));
            ratios.add(wakes.get(turn) / empties.get(turn));
        }
        double ratio = Table.median(ratios);
        table.row(
                other,
                Table.time(Table.median(wakes)),
                Table.time(Table.median(empties)),
                Table.number(ratio),
                Table.number(Collections.min(ratios)) + " to " + Table.number(Collections.max(ratios)));
        table.target("With the other core " + other + ", within " + Table.number(target) + " times", ratio <= target);
        JsonElement cpu = JsonParser.parseString(Files.readString(lab.folder.resolve("run/summary.json")))
                .getAsJsonObject()
                .get("pinned_cpu");
        if (cpu.isJsonNull()) {
            throw new IOException("the loop could not be pinned");
        }
        return cpu.getAsInt();
    }

    private static double tail(JsonObject times) {
        return times.get("p99_9").getAsDouble();
    }
}
