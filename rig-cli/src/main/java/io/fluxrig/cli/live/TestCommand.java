package io.fluxrig.cli.live;

import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.PowerText;
import io.fluxrig.cli.console.SweepText;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.sequence.Sequence;
import io.fluxrig.core.sequence.SequenceResult;
import io.fluxrig.core.sequence.SweepTable;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code rig test}. */
@Command(name = "test", description = "Run a scripted experiment and check its expectations.")
public final class TestCommand implements Callable<Integer> {
    @Parameters(paramLabel = "SEQUENCE", description = "A sequence file.")
    private Path file = Path.of("");

    @Option(
            names = "--config",
            paramLabel = "FILE",
            description = "The rig to run on, in place of the one that the sequence names.")
    private @Nullable Path config;

    @Option(
            names = "--junit",
            paramLabel = "FILE",
            description = "Write the JUnit XML here too, replacing it. The run folder always gets junit.xml.")
    private @Nullable Path junit;

    @Option(names = "--unpaced", description = "Run a virtual bench as fast as it can.")
    private boolean unpaced;

    @Option(names = "--start", description = "Let the sequence start a real motor.")
    private boolean start;

    @Mixin
    private LoopOptions loop;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() {
        if (junit != null) {
            // Find a bad path before the experiment, not after it.
            new OutputFile(junit, true).close();
        }
        Sequence sequence = new Sequence(file, new Sequence.Options(config, loop::load, loop.folder(), unpaced, start));
        StatusLine.follow(sequence.run(), "The sequence starts the motor by itself.");
        SequenceResult result = sequence.judge();
        output.print(result.toJson(), () -> text(result));
        OutputFile.write(result.run().folder().path().resolve("junit.xml"), true, result.toJUnitXml());
        for (int k = 0; k < result.sweeps().size(); k++) {
            result.sweeps().get(k).write(result.run().folder(), k + 1);
        }
        if (junit != null) {
            OutputFile.write(junit, true, result.toJUnitXml());
        }
        RuntimeException failure = result.run().failure();
        if (failure != null) {
            throw failure;
        }
        return result.failures() == 0 ? Exit.FINE : Exit.FAILED;
    }

    private static String text(SequenceResult result) {
        StringBuilder text = new StringBuilder(result.name()).append('\n');
        for (int k = 0; k < result.sweeps().size(); k++) {
            SweepTable table = result.sweeps().get(k);
            text.append(Format.aligned(SweepText.rows(table, List.of())).indent(2));
            SweepText.caveats(table).forEach(caveat -> text.append(PowerText.note(caveat)));
            text.append("The whole table is ")
                    .append(SweepTable.file(result.run().folder(), k + 1, "csv"))
                    .append(", and rig report draws it.\n\n");
        }
        int width = result.checks().stream()
                .mapToInt(check -> check.name().length())
                .max()
                .orElse(0);
        for (SequenceResult.Check check : result.checks()) {
            String line = (check.passed() ? "  ok    " : "  FAIL  ")
                    + check.name()
                    + " ".repeat(width - check.name().length() + 2)
                    + check.detail();
            text.append(line.stripTrailing()).append('\n');
        }
        result.checks().stream()
                .flatMap(check -> check.caveats().stream())
                .distinct()
                .forEach(caveat -> text.append(PowerText.note(caveat)));
        text.append(result.checks().size() - result.failures())
                .append(" of ")
                .append(result.checks().size())
                .append(" hold. ");
        return text.append("Recorded in ").append(result.run().folder().path()).toString();
    }
}
