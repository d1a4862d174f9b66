package io.fluxrig.benchmarks.suite;

import ch.qos.logback.classic.Level;
import io.fluxrig.benchmarks.pmsm.PmsmSweep;
import io.fluxrig.benchmarks.pmsm.SalientStarts;
import io.fluxrig.benchmarks.sweep.Sweep;
import io.fluxrig.benchmarks.tuning.TuningBenchmark;
import io.fluxrig.benchmarks.vector.VectorSweep;
import io.fluxrig.timing.host.HostConditions;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What {@code benchmarks/run} starts. It exits with 1 if a part could not be measured, and not for a missed target. */
public final class Suite {
    /** The sweep starts beyond the seeds on which the estimator's constants were chosen. */
    private static final long SWEEP_SEED = 10_000;

    private Suite() {}

    /** One benchmark, which gives a table. */
    private interface Part {
        Table measure(Lab lab) throws IOException, InterruptedException;
    }

    private static Map<String, Part> parts() {
        Map<String, Part> parts = new LinkedHashMap<>();
        parts.put("agree", StepPart::agree);
        parts.put("step", StepPart::time);
        parts.put("default-step", StepPart::timeDefault);
        parts.put("cycle", LoopParts::cycle);
        parts.put("wake", WakePart::measure);
        parts.put("tail", TailPart::measure);
        parts.put("waiting", ReleasePart::measure);
        parts.put("rate", LoopParts::rate);
        parts.put("dacs", DacPart::measure);
        parts.put("comedi", ComediPart::measure);
        parts.put("replay", ReplayPart::measure);
        parts.put("python", PythonPart::measure);
        parts.put("scope", ScopePart::effect);
        parts.put("scope-hour", ScopePart::opening);
        parts.put("soak", LoopParts::soak);
        parts.put("faults", FaultsPart::measure);
        parts.put("pmsm-angle", lab -> Table.of(PmsmSweep.accuracy(PmsmSweep.FRESH_SEED, lab.quick ? 50 : 500)));
        parts.put("pmsm-starts", lab -> Table.of(SalientStarts.table(PmsmSweep.FRESH_SEED, lab.quick ? 4 : 24)));
        parts.put("pmsm-jams", lab -> Table.of(PmsmSweep.jams(PmsmSweep.FRESH_SEED, lab.quick ? 50 : 600)));
        parts.put("vector", lab -> Table.of(VectorSweep.table(VectorSweep.FRESH_SEED, lab.quick ? 5 : 50)));
        parts.put("sweep", lab -> Table.of(new Sweep(SWEEP_SEED, lab.quick ? 40 : 600).table()));
        parts.put("tune-methods", tuning(TuningBenchmark::methods));
        parts.put("tune-study", tuning(TuningBenchmark::study));
        parts.put("tune-study-si", tuning(TuningBenchmark::studyInSi));
        parts.put("tune-sensorless", tuning(TuningBenchmark::sensorless));
        return parts;
    }

    private static Part tuning(Function<TuningBenchmark, String> table) {
        return lab -> Table.of(table.apply(new TuningBenchmark(lab.quick ? 2 : 10)));
    }

    /** Takes the checkout, the launcher, and then the user's words. */
    public static void main(String[] args) throws IOException, InterruptedException {
        ((ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME)).setLevel(Level.WARN);
        PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        List<String> words = new ArrayList<>(List.of(args).subList(2, args.length));
        boolean quick = words.removeIf("--quick"::equals);
        boolean write = words.removeIf("--write"::equals);
        Map<String, Part> parts = parts();
        if (!parts.keySet().containsAll(words)) {
            System.err.println(
                    "usage: benchmarks/run [--quick] [--write] [" + String.join("|", parts.keySet()) + "]...");
            System.exit(2);
        }
        Path root = Path.of(args[0]);
        String computer = new HostConditions().describe();
        boolean failed = false;
        for (String name : words.isEmpty() ? List.copyOf(parts.keySet()) : words) {
            System.err.println("Measuring " + name + "...");
            try (Lab lab = new Lab(root, args[1], quick)) {
                String text =
                        Objects.requireNonNull(parts.get(name)).measure(lab).text() + "\n`benchmarks/run "
                                + (quick ? "--quick " : "") + name + "` on " + computer + ".\n";
                out.println(text);
                if (write) {
                    paste(root.resolve(pageOf(name)), name, text);
                }
            } catch (IOException e) {
                System.err.println(name + " was not measured: " + e.getMessage());
                failed = true;
            }
        }
        System.exit(failed ? 1 : 0);
    }

    private static String pageOf(String part) {
        if (part.equals("sweep")) {
            return "docs/estimators.md";
        }
        if (part.equals("vector")) {
            return "docs/vector-control.md";
        }
        if (part.startsWith("pmsm-")) {
            return "docs/pmsm.md";
        }
        return part.startsWith("tune-")
                ? "benchmarks/README.md"
                : part.equals("faults") ? "docs/protection.md" : "docs/performance.md";
    }

    /** Replaces what stands between a part's two marks in a page. */
    private static void paste(Path page, String name, String text) throws IOException {
        String old = Files.readString(page);
        String opening = "<!-- " + name + " -->\n";
        int from = old.indexOf(opening);
        int to = old.indexOf("<!-- /" + name + " -->");
        if (from < 0 || to < from) {
            throw new IOException(page + " has no marks for it");
        }
        Files.writeString(page, old.substring(0, from) + opening + text + old.substring(to));
    }
}
