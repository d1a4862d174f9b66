package io.fluxrig.cli.data;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.export.CsvTable;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.cli.console.EstimatesText;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.replay.Replay;
import io.fluxrig.core.replay.ReplayResult;
import io.fluxrig.core.replay.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code rig replay}. */
@Command(name = "replay", description = "Run the estimator over a recorded run or a capture file.")
public final class ReplayCommand implements Callable<Integer> {
    @Mixin
    private InputFiles input;

    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "The rig file. Without it a run uses its own, and is checked bit for bit.")
    private @Nullable Path config;

    @Option(names = "--csv", paramLabel = "FILE", description = "Write the estimates, one row a sample.")
    private @Nullable Path csv;

    @Option(names = "--force", description = "Replace the CSV file if it exists.")
    private boolean force;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() {
        Rig rig = config == null ? null : RigFile.load(config, Map.of());
        CaptureOptions options = input.options(rig);
        if (csv != null) {
            requireNoInput(csv, options);
        }
        ReplayResult result;
        try (Samples samples = Samples.open(input.first(), options)) {
            Replay replay = new Replay(samples, rig);
            result = csv == null ? replay.run((time, row) -> {}) : toCsv(replay, csv);
        }
        Terminal.warn(result.warnings().stream()
                .filter(warning -> !result.faults().contains(warning))
                .toList());
        output.print(result.toJson(), () -> text(result));
        ReplayResult.Match match = result.match();
        return match != null && match.differing() > 0 && !match.earlierRelease() ? Exit.FAILED : Exit.FINE;
    }

    private void requireNoInput(Path file, CaptureOptions options) {
        if (Stream.concat(Stream.of(input.first()), options.joined().stream()).anyMatch(read -> same(read, file))) {
            throw new BadInputException(file + " is the input; write the estimates to another file");
        }
    }

    private static boolean same(Path one, Path other) {
        try {
            return Files.isSameFile(one, other);
        } catch (IOException e) {
            // One of them is not there.
            return false;
        }
    }

    private ReplayResult toCsv(Replay replay, Path file) {
        int[] chosen = IntStream.concat(
                        Arrays.stream(Column.withRole(
                                replay.columns(), Column.Role.ESTIMATE, Column.Role.STATUS, Column.Role.TRUTH)),
                        Arrays.stream(
                                Column.withRole(replay.columns(), Column.Role.DERIVED, Column.Role.DERIVED_ESTIMATE)))
                .toArray();
        try (CsvTable table = new CsvTable(file, force, replay.columns(), chosen)) {
            ReplayResult result = replay.run(table::write);
            table.commit();
            return result;
        }
    }

    private String text(ReplayResult result) {
        StringBuilder text = new StringBuilder(Format.line(
                "Samples",
                Format.count(result.samples()) + " every " + Format.nanos(result.period() * 1e9)
                        + (result.gaps() == 0 ? "" : ", of which " + Format.count(result.gaps()) + " were gaps")));
        ReplayResult.Match match = result.match();
        if (match != null) {
            text.append(Format.line(
                    "Replay",
                    match.differing() == 0
                            ? "identical to the recording, bit for bit"
                            : (match.earlierRelease()
                                            ? "the run is from an earlier release; this one differs in "
                                            : "DIFFERS in ")
                                    + Format.count(match.differing()) + " samples; first at " + match.first()));
        }
        result.faults().forEach(fault -> text.append(Format.line("Fault", fault)));
        text.append(EstimatesText.of(result.estimates()));
        if (Double.isFinite(result.innovationRatio())) {
            text.append(Format.line(
                    "Innovation", Format.digits(result.innovationRatio(), 2) + " times the expected variance"));
        }
        return text.append(csv == null ? "" : Format.line("Written", csv.toString()))
                .toString();
    }
}
