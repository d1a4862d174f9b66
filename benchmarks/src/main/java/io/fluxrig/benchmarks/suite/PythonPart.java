package io.fluxrig.benchmarks.suite;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.util.function.ToDoubleFunction;

/** How fast the Python package reads a run, and how soon its client has an answer. */
final class PythonPart {
    private static final double PERIOD_S = 50e-6;

    private PythonPart() {}

    static Table measure(Lab lab) throws IOException, InterruptedException {
        long rows = lab.quick ? 200_000 : 2_000_000;
        lab.record("four-pole", PERIOD_S, rows * PERIOD_S, "--unpaced");
        JsonObject json = lab.run(
                        "env",
                        "PYTHONPATH=" + lab.root.resolve("python"),
                        "/usr/bin/python3",
                        lab.root
                                .resolve("benchmarks/src/main/python/measure.py")
                                .toString(),
                        lab.launcher,
                        "run",
                        lab.quick ? "100" : "1000")
                .json();
        if (json.get("rows").getAsLong() != rows) {
            throw new IOException("fluxrig.read gave " + json.get("rows") + " of " + rows + " rows");
        }
        ToDoubleFunction<String> seconds = key -> json.get(key).getAsDouble();
        Table table = new Table("Call", "Median", "Rate, or p99", "Ratio");
        for (String part : new String[] {"all", "used", "three"}) {
            double taken = seconds.applyAsDouble(part);
            table.row(
                    "`read`, " + Table.count(rows) + " rows of "
                            + (!part.equals("three") ? "all " + json.get("columns") + " columns" : "3 signals")
                            + (part.equals("used") ? ", each then used" : ""),
                    Table.time(taken * 1e9),
                    Table.number(rows / taken / 1e6) + " million rows a second",
                    Table.number(taken / seconds.applyAsDouble("bytes")) + "× reading the files' bytes");
        }
        for (String call : new String[] {"values", "set"}) {
            double taken = seconds.applyAsDouble(call + "_50");
            table.row(
                    "`" + call + "`",
                    Table.time(taken * 1e9),
                    Table.time(seconds.applyAsDouble(call + "_99") * 1e9),
                    Table.number(taken / seconds.applyAsDouble("shell_50")) + "× `rig set --json`");
        }
        return table.target("2 million rows a second, with every column", rows / seconds.applyAsDouble("all") >= 2e6)
                .target(
                        "Values and a command each within 20 ms at p99",
                        Math.max(seconds.applyAsDouble("values_99"), seconds.applyAsDouble("set_99")) < 0.02);
    }
}
