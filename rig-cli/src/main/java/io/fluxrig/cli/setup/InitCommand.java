package io.fluxrig.cli.setup;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.core.config.RigFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code rig init}. */
@Command(
        name = "init",
        description =
                "Write a commented rig file to start from: a bundled one, or one for your motor's plate or test readings.")
public final class InitCommand implements Callable<Integer> {
    @Parameters(arity = "0..1", paramLabel = "FILE", description = "The file to write. Default: rig.toml.")
    private Path file = Path.of("rig.toml");

    @Option(names = "--from", paramLabel = "NAME", description = "The bundled rig to copy. Default: two-pole.")
    private @Nullable String from;

    @Mixin
    private MotorOptions motor;

    @Option(names = "--list", description = "List the bundled rigs, and write nothing.")
    private boolean list;

    @Option(names = "--force", description = "Replace the file if it exists.")
    private boolean force;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() {
        JsonObject json = new JsonObject();
        if (list) {
            StringBuilder text = new StringBuilder();
            for (String name : BundledRigs.names()) {
                String title =
                        BundledRigs.text(name).lines().findFirst().orElse("").replaceFirst("^# *", "");
                json.addProperty(name, title);
                text.append(String.format(Locale.ROOT, "%-24s%s%n", name, title));
            }
            output.print(json, text::toString);
        } else if (motor.given()) {
            writeForMotor(json);
        } else {
            OutputFile.write(file, force, BundledRigs.text(from == null ? BundledRigs.DEFAULT : from));
            json.addProperty("file", file.toString());
            output.print(json, () -> "Wrote " + file + ". Edit it, then: rig run " + file);
        }
        return Exit.FINE;
    }

    private void writeForMotor(JsonObject json) {
        if (from != null) {
            throw new BadInputException("give --from or a motor's plate and readings, not both");
        }
        MotorRig rig = new MotorRig(motor.sections());
        List<String> warnings = RigFile.parse(rig.text(), file.toString(), Path.of(""), Map.of())
                .warnings();
        OutputFile.write(file, force, rig.text());
        Terminal.warn(warnings);
        json.addProperty("file", file.toString());
        json.add("warnings", new Gson().toJsonTree(warnings));
        output.print(
                json,
                () -> Format.line("Written", file.toString())
                        + Format.line("Circuit", rig.circuit() + " (star equivalent, in Ω and H)")
                        + (rig.runs() ? Format.line("Try it", "rig run " + file) : "")
                        + Format.line("Next", "record a start, then: rig identify " + file + " INPUT --out FILE"));
    }
}
