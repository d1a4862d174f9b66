package io.fluxrig.cli.calibrate;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.calibration.CalibrationFile;
import io.fluxrig.acquisition.calibration.Drift;
import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.StopSignals;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.CaptureFlags;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.cli.options.PortOption;
import io.fluxrig.cli.options.Seconds;
import io.fluxrig.core.calibration.Calibrator;
import io.fluxrig.core.calibration.Outcome;
import io.fluxrig.core.calibration.Setup;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What the steps of {@code rig calibrate} share: their parameters, and how a result is saved and shown. */
final class CalibrationStep {
    @Parameters(index = "0", paramLabel = "CONFIG", description = "A rig file, or a bundled rig's name.")
    private Path config = Path.of("");

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "INPUT",
            description = "Saved data to use in place of the board.")
    private @Nullable Path input;

    @Option(names = "--channel", paramLabel = "NAME", split = ",", description = "Only these channels: ia,ib.")
    private List<String> channels = new ArrayList<>();

    @Option(
            names = "--duration",
            paramLabel = "TIME",
            converter = Seconds.class,
            description = "How long each live reading takes.")
    private double duration = Double.NaN;

    @Option(
            names = "--from",
            paramLabel = "TIME",
            converter = Seconds.class,
            description = "Where to start in INPUT, from its first sample.")
    private double from;

    @Option(names = "--to", paramLabel = "TIME", converter = Seconds.class, description = "Where to end in INPUT.")
    private double to = Double.POSITIVE_INFINITY;

    @Option(
            names = "--instrument",
            paramLabel = "TEXT",
            description = "The reference instrument and its serial number, for the record.")
    private String instrument = "";

    @Option(
            names = "--calibration",
            paramLabel = "FILE",
            description = "The calibration file, in place of the rig file's.")
    private @Nullable Path file;

    @Option(names = "--start", description = "Let this step make a real motor turn.")
    private boolean start;

    @Mixin
    private PortOption port;

    @Option(names = "--out", paramLabel = "DIR", description = "Keep a real board's run in this folder.")
    private @Nullable Path out;

    @Mixin
    private CaptureFlags capture;

    @Mixin
    private JsonOption output;

    /** What to tell of a calibration file that the rig file does not name. */
    private @Nullable String advice;

    /** The rig, with the calibration file that this step uses. */
    Rig rig() {
        return load(Map.of());
    }

    private Rig load(Map<String, Object> more) {
        Map<String, Object> overrides = new HashMap<>(more);
        overrides.putAll(port.overrides());
        if (file != null) {
            overrides.put("calibration.file", file.toAbsolutePath().toString());
        }
        return RigFile.load(config, overrides);
    }

    /** Checks what can be checked before anything is measured, and has Ctrl-C end the step in order. */
    Calibrator calibrator(boolean saves) {
        Rig rig = rig();
        if (saves && rig.calibration().stored()) {
            throw new BadInputException(
                    config
                            + " holds its own copy of a calibration, as a run's rig file does; remove calibration.stored from it first");
        } else if (rig.calibration().file() == null) {
            String name = String.valueOf(config.getFileName()).replaceFirst("\\.toml$", "") + ".calibration.json";
            file = config.resolveSibling(name);
            advice = config + " does not use this file yet; add to it:  [calibration] file = \"" + name
                    + "\"  (on two lines)";
            rig = rig();
        }
        if (saves) {
            CalibrationFile.requireWritable(target(rig));
            new OutputFile(certificateOf(target(rig)), true).close();
        }
        CaptureOptions options = input == null ? CaptureOptions.NONE : capture.options(input, null);
        Calibrator calibrator = new Calibrator(
                this::load,
                new Setup(input, options, from, to, channels, duration, start, instrument, out),
                Terminal.ERR::println);
        StopSignals.handle(() -> {
            calibrator.close();
            Terminal.ERR.println("\nStopped. Nothing of this step is saved.");
            System.exit(Exit.FAILED);
        });
        return calibrator;
    }

    private static Path target(Rig rig) {
        Path path = Objects.requireNonNull(rig.calibration().file());
        Path here = Path.of("").toAbsolutePath();
        return path.startsWith(here) ? here.relativize(path) : path;
    }

    private static Path certificateOf(Path file) {
        return file.resolveSibling(
                String.valueOf(file.getFileName()).replaceFirst("(\\.calibration)?\\.json$", "") + ".certificate.html");
    }

    /** Saves a result unless it is only to be looked at, shows it with the step's own part, and gives the exit status. */
    int finish(Outcome outcome, boolean onlyLook, JsonObject json, String more) {
        List<String> warnings = new ArrayList<>(outcome.notes());
        StringBuilder text = new StringBuilder(CalibrationText.of(outcome)).append(more);
        JsonObject channels = new JsonObject();
        outcome.found().sensors().forEach((source, sensor) -> {
            JsonObject one = CalibrationFile.tree(sensor).getAsJsonObject();
            one.addProperty("source", source);
            channels.add(sensor.signal(), one);
        });
        json.add("channels", channels);
        json.add("dacs", CalibrationFile.tree(outcome.found().dacs()));
        JsonArray drift = new JsonArray();
        for (Drift one : outcome.drift()) {
            JsonObject tree = CalibrationFile.tree(one).getAsJsonObject();
            tree.addProperty("significant", one.significant());
            drift.add(tree);
        }
        json.add("drift", drift);
        json.add("notes", CalibrationFile.tree(outcome.notes()));
        json.add("problems", CalibrationFile.tree(outcome.problems()));
        json.addProperty("trip", outcome.trip());
        json.addProperty("saved", (String) null);
        outcome.problems().forEach(problem -> text.append(Format.line("PROBLEM", problem)));
        Optional.ofNullable(outcome.trip()).ifPresent(trip -> text.append(Format.line("TRIP", trip)));
        // What was measured is shown even if it cannot be saved.
        try {
            if (!onlyLook && !outcome.found().isEmpty()) {
                save(outcome.found(), json, text, warnings);
            }
        } finally {
            Terminal.warn(warnings);
            output.print(json, () -> text.length() == 0 ? "Nothing was calibrated." : text.toString());
        }
        boolean drifted = onlyLook && outcome.drift().stream().anyMatch(Drift::significant);
        return outcome.sound() && !drifted ? Exit.FINE : Exit.FAILED;
    }

    private void save(Calibration found, JsonObject json, StringBuilder text, List<String> warnings) {
        Path target = target(rig());
        CalibrationFile.update(target, found);
        json.addProperty("saved", target.toString());
        text.append(Format.line("Saved", target.toString()));
        Optional.ofNullable(advice).ifPresent(warnings::add);
        Rig calibrated;
        try {
            calibrated = rig();
        } catch (BadInputException e) {
            warnings.add("with this calibration the rig file needs a change: " + e.getMessage());
            return;
        }
        Path page = certificateOf(target);
        Certificate.of(calibrated).write(page, true);
        json.addProperty("certificate", page.toString());
        text.append(Format.line("Certificate", page.toString()));
    }
}
