package io.fluxrig.cli.data;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.capture.CaptureSummary;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.PowerText;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.cli.options.Seconds;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.power.Measurement;
import io.fluxrig.core.power.StoredPower;
import io.fluxrig.core.replay.Inspection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code rig inspect}. */
@Command(name = "inspect", description = "Show the channels, period and three-phase power of a capture file or a run.")
public final class InspectCommand implements Callable<Integer> {
    private static final int EVENTS_SHOWN = 20;

    @Mixin
    private InputFiles input;

    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "A rig file that maps a capture's columns and describes its filters.")
    private @Nullable Path config;

    @Option(
            names = "--from",
            paramLabel = "TIME",
            converter = Seconds.Signed.class,
            description =
                    "Measure the power from this time, not in the longest steady stretch. In a run, a negative time counts back from the end.")
    private double from = Double.NEGATIVE_INFINITY;

    @Option(
            names = "--to",
            paramLabel = "TIME",
            converter = Seconds.Signed.class,
            description = "Measure the power up to this time.")
    private double to = Double.POSITIVE_INFINITY;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() {
        Rig rig = config == null ? null : RigFile.load(config, Map.of());
        Inspection found = Inspection.of(input.first(), input.options(rig));
        Terminal.warn(found.summary().warnings());
        Optional<Measurement> power = power(found.summary(), rig);
        JsonObject json = found.toJson();
        json.add("three_phase", power.map(Measurement::toJson).orElse(null));
        output.print(
                json,
                () -> overview(found.summary())
                        + channels(found.summary())
                        + power.map(this::text).orElse("")
                        + events(found));
        return Exit.FINE;
    }

    private boolean stretchGiven() {
        return Double.isFinite(from) || Double.isFinite(to);
    }

    /** What cannot be measured is an error only if the user asked for it, since inspecting is how a mapping is found. */
    private Optional<Measurement> power(CaptureSummary summary, @Nullable Rig rig) {
        Set<String> signals =
                summary.channels().stream().map(c -> c.signal().name()).collect(Collectors.toSet());
        boolean threePhase = Stream.of("ia", "ua")
                .anyMatch(name -> !ThreePhase.weights(name, signals).isEmpty());
        if (!stretchGiven() && (!threePhase || Double.isNaN(summary.period()))) {
            return Optional.empty();
        }
        // A capture's own times may be negative.
        double end = Files.isDirectory(input.first()) ? summary.rows() * summary.period() : 0;
        try {
            Optional<Measurement> found = StoredPower.measure(
                    input.first(), input.options(rig), rig, from < 0 ? end + from : from, to < 0 ? end + to : to);
            if (found.isEmpty() && stretchGiven()) {
                throw new BadInputException(input.first()
                        + (threePhase
                                ? " has no three-phase samples between --from and --to"
                                : " has no three-phase signals for --from and --to to measure; name them with --map"));
            }
            return found;
        } catch (BadInputException e) {
            if (stretchGiven()) {
                throw e;
            }
            Terminal.warn(List.of("no three-phase figures: " + e.getMessage()));
            return Optional.empty();
        }
    }

    private String text(Measurement found) {
        return "\nThree-phase figures " + PowerText.stretch(found)
                + (stretchGiven() ? "" : " (--from and --to choose another stretch)") + "\n"
                + Format.aligned(PowerText.rows(found)).indent(2)
                + found.caveats().stream().map(c -> PowerText.note(c.text())).collect(Collectors.joining());
    }

    private static String overview(CaptureSummary summary) {
        double period = summary.period();
        return Format.line("Layout", summary.kind())
                + Format.line(
                        "Rows",
                        Format.count(summary.rows())
                                + (summary.lostSamples() == 0
                                        ? ""
                                        : "; " + Format.count(summary.lostSamples()) + " samples are lost"))
                + Format.line(
                        "Period",
                        Double.isNaN(period)
                                ? "not in the file"
                                : Format.nanos(period * 1e9) + " (" + Format.digits(1 / period, 6) + " Hz)")
                + (Double.isNaN(period)
                        ? ""
                        : Format.line(
                                "Length",
                                Format.nanos(summary.rows() * period * 1e9) + " from t = "
                                        + Format.digits(summary.start(), 6) + " s"));
    }

    private static String channels(CaptureSummary summary) {
        List<List<String>> rows = new ArrayList<>();
        rows.add(List.of("#", "Column", "Read as", "Unit", "Lowest", "Mean", "Highest", "Missing"));
        summary.channels()
                .forEach(c -> rows.add(List.of(
                        Integer.toString(c.number()),
                        c.name(),
                        c.signal().name(),
                        c.signal().unit(),
                        figure(c.lowest()),
                        figure(c.mean()),
                        figure(c.highest()),
                        c.missing() == 0 ? "" : Format.count(c.missing()))));
        String pattern = IntStream.range(0, rows.get(0).size())
                .mapToObj(k -> (k >= 1 && k <= 3 ? "%-" : "%")
                        + rows.stream()
                                .mapToInt(row -> row.get(k).length())
                                .max()
                                .orElse(1) + "s")
                .collect(Collectors.joining("  "));
        return rows.stream()
                .map(row -> String.format(Locale.ROOT, pattern, row.toArray()).stripTrailing())
                .collect(Collectors.joining("\n", "\n", "\n"));
    }

    private static String figure(double value) {
        boolean extreme = value != 0 && Math.abs(Math.log10(Math.abs(value)) - 2) > 6;
        return extreme ? String.format(Locale.ROOT, "%.3e", value) : Format.digits(value, 5);
    }

    private static String events(Inspection found) {
        return found.events().stream()
                        .limit(EVENTS_SHOWN)
                        .map(event -> String.format(
                                Locale.ROOT,
                                "%n%10.4f s  %-9s %s",
                                event.sample() * found.summary().period(),
                                event.kind(),
                                event.detail()))
                        .collect(Collectors.joining())
                + (found.events().size() > EVENTS_SHOWN ? "\n… rig export --events writes them all" : "");
    }
}
