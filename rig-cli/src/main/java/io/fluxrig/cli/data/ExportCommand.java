package io.fluxrig.cli.data;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.export.ExportOptions;
import io.fluxrig.acquisition.export.RunExport;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunSeeker;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.cli.options.Seconds;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code rig export}. */
@Command(name = "export", description = "Write a run's signals to a CSV or MATLAB file, or to standard output.")
public final class ExportCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "RUN", description = "A run folder.")
    private Path run = Path.of("");

    @Parameters(
            index = "1",
            paramLabel = "FILE",
            description = "The file to write, ending in .csv or .mat; or - for CSV on standard output.")
    private Path file = Path.of("");

    @Option(
            names = "--signals",
            paramLabel = "NAME",
            split = ",",
            description = "The signals, such as ia,torque,'flux_*'. Default: all; rig inspect lists them.")
    private List<String> signals = new ArrayList<>();

    @Option(
            names = "--from",
            paramLabel = "TIME",
            converter = Seconds.Signed.class,
            description =
                    "The first time, such as 1.5s. A negative one counts back from the end: --from=-1s is the last second.")
    private double from;

    @Option(
            names = "--to",
            paramLabel = "TIME",
            converter = Seconds.Signed.class,
            description = "The last time; negative, from the end.")
    private double to = Double.POSITIVE_INFINITY;

    @Option(names = "--units", description = "Give a CSV file a second line, of units. A MAT file always has them.")
    private boolean units;

    @Option(
            names = "--events",
            paramLabel = "FILE",
            description = "Write the events to this CSV file. A MAT file always has them.")
    private @Nullable Path events;

    @Option(names = "--decimal-comma", description = "Write CSV with semicolons and decimal commas.")
    private boolean decimalComma;

    @Option(names = "--force", description = "Replace files that exist.")
    private boolean force;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() {
        RunFolder folder = RunFolder.open(run);
        double end = from < 0 || to < 0 ? end(folder) : 0;
        if (to < 0 && end + to < 0) {
            throw new BadInputException(
                    "--to lies before the start of " + run + ", which holds " + Format.digits(end, 6) + " s");
        }
        ExportOptions options = new ExportOptions(
                signals, from < 0 ? end + from : from, to < 0 ? end + to : to, units, decimalComma, events, force);
        if (file.toString().equals("-")) {
            return toStandardOutput(folder, options);
        }
        RunExport export = RunExport.write(folder, file, options);
        Terminal.warn(export.warnings());
        JsonObject json = new JsonObject();
        json.addProperty("file", file.toString());
        json.addProperty("rows", export.rows());
        json.addProperty("gaps", export.gaps());
        json.addProperty("events", export.events().size());
        json.addProperty("whole", export.whole());
        output.print(
                json,
                () -> "Wrote " + Format.count(export.rows()) + " rows to " + file
                        + (events == null
                                ? ""
                                : " and " + Format.count(export.events().size()) + " events to " + events)
                        + (export.gaps() == 0 ? "" : "; " + Format.count(export.gaps()) + " samples are gaps"));
        return Exit.FINE;
    }

    /** The time that a run holds: up to one period after its last sample. */
    private static double end(RunFolder folder) {
        try (RunSeeker seeker = new RunSeeker(folder, event -> {})) {
            long samples = 0;
            for (boolean more = seeker.seek(Long.MAX_VALUE); more; more = seeker.next()) {
                samples = seeker.sample(seeker.rows() - 1) + 1;
            }
            return samples * folder.manifest().periodS();
        }
    }

    private int toStandardOutput(RunFolder folder, ExportOptions options) {
        if (output.wanted()) {
            throw new BadInputException(
                    "--json and the rows cannot share standard output; name a file, or leave --json out");
        }
        try {
            // System.out would hide a full disk.
            Terminal.warn(RunExport.stream(folder, new FileOutputStream(FileDescriptor.out), options)
                    .warnings());
        } catch (DeviceException e) {
            // A reader such as head may leave once it has enough. The events come last, and would then be lost.
            if (events != null || !String.valueOf(e.getMessage()).endsWith("Broken pipe")) {
                throw e;
            }
        }
        return Exit.FINE;
    }
}
