package io.fluxrig.cli.tune;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.identify.IdentifiedMachine;
import io.fluxrig.core.identify.Identifier;
import io.fluxrig.core.tune.RigText;
import io.fluxrig.estimators.identification.FittedValue;
import io.fluxrig.estimators.identification.Identification;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code rig identify}. */
@Command(name = "identify", description = "Fit the machine's parameters to a recorded start or excitation run.")
public final class IdentifyCommand implements Callable<Integer> {
    @Mixin
    private ExcerptOptions source;

    @Option(
            names = "--shaft",
            paramLabel = "SIGNAL",
            description = "The signal with an induction machine's speed or a PMSM's electrical angle, or none."
                    + " Default: speed or angle, else a capture's true_speed or true_angle.")
    private @Nullable String shaft;

    @Option(
            names = "--stator-leakage",
            paramLabel = "SHARE",
            description = "The stator's share of an induction machine's leakage. Default: 0.5, which makes ls = lr.")
    private double statorShare = 0.5;

    @Option(names = "--out", paramLabel = "FILE", description = "Write a copy of the rig file with the new [machine].")
    private @Nullable Path out;

    @Option(names = "--force", description = "Replace that file if it exists.")
    private boolean force;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() {
        Rig rig = source.rig();
        if (out != null) {
            new OutputFile(out, force).close();
        }
        IdentifiedMachine result = Identifier.identify(source.excerpt(rig, 0), shaft, statorShare);
        Terminal.warn(result.warnings());
        Path file = result.succeeded() ? out : null;
        if (file != null) {
            result.applyTo(RigText.of(source.config())).write(file, force);
        }
        JsonObject json = result.toJson();
        json.addProperty("file", file == null ? null : file.toString());
        output.print(json, () -> text(result) + (file == null ? "" : "\n" + Format.line("Written", file.toString())));
        return result.succeeded() ? Exit.FINE : Exit.FAILED;
    }

    private static String text(IdentifiedMachine result) {
        Identification.Quality quality = result.fit().quality();
        StringBuilder text = new StringBuilder()
                .append(Format.line(
                        "Samples",
                        Format.count(quality.samples()) + " over "
                                + Format.nanos(quality.samples() * result.period() * 1e9)
                                + (result.shaft() == null
                                        ? ", with no shaft signal"
                                        : ", with " + result.shaft() + " for the shaft")))
                .append(Format.line(
                        "Misfit",
                        Format.digits(quality.misfit(), 2) + " A rms of " + Format.digits(quality.current(), 3)
                                + " A; the sensors' noise explains " + Format.digits(quality.noise(), 2) + " A"));
        text.append('\n').append(table(result)).append('\n');
        if (!quality.fits()) {
            return text.append(
                            Format.line("Verdict", "the model does not fit, so none of these values can be believed"))
                    .toString();
        }
        text.append(Format.line(
                "Determined", result.determined().isEmpty() ? "nothing" : String.join(", ", result.determined())));
        result.next().forEach(experiment -> text.append(Format.line("Record", experiment)));
        text.append('\n');
        result.fit().notes().forEach(note -> text.append(note).append('\n'));
        return text.append('\n')
                .append(
                        result.succeeded()
                                ? result.section()
                                : Format.line(
                                        "Verdict",
                                        "these samples determine no value of [machine], so nothing is written"))
                .toString();
    }

    private static String table(IdentifiedMachine result) {
        List<List<String>> rows = new ArrayList<>(List.of(List.of("", "given", "best fit", "", "")));
        for (FittedValue value : result.fit().best()) {
            double given = result.before().getOrDefault(value.name(), 0.0);
            rows.add(List.of(
                    value.name() + ", " + value.unit(),
                    given > 0 ? Format.digits(given, 5) : "",
                    value.value() == 0 ? "-" : Format.digits(value.value(), value.determined() ? 5 : 3),
                    uncertainty(value),
                    !value.determined()
                            ? "undetermined"
                            : result.determined().contains(value.name()) ? "" : "of no use without the leakage"));
        }
        return Format.aligned(rows);
    }

    /** A share says little of a value that may be zero, so that gets a size. */
    private static String uncertainty(FittedValue value) {
        if (!Double.isFinite(value.uncertainty())) {
            return "";
        }
        return value.uncertainty() < 1
                ? "± " + Format.digits(100 * value.uncertainty(), 2) + " %"
                : "± " + Format.digits(Math.abs(value.value()) * value.uncertainty(), 2) + " " + value.unit();
    }
}
