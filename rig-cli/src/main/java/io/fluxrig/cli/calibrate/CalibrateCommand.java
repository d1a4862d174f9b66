package io.fluxrig.cli.calibrate;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.calibration.CalibrationFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.calibration.Calibrator;
import io.fluxrig.core.calibration.Loopback;
import io.fluxrig.core.calibration.Outcome;
import io.fluxrig.core.calibration.References;
import io.fluxrig.core.calibration.Sweep;
import io.fluxrig.core.calibration.WiringReport;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code rig calibrate}. */
@Command(
        name = "calibrate",
        description = "Calibrate the sensors, their filters, the wiring, the DACs and an encoder.",
        subcommands = {
            CalibrateCommand.Zero.class,
            CalibrateCommand.Gain.class,
            CalibrateCommand.Filter.class,
            CalibrateCommand.Wires.class,
            CalibrateCommand.Dac.class,
            CalibrateCommand.Shaft.class,
            CalibrateCommand.Certify.class,
        })
public final class CalibrateCommand {
    private CalibrateCommand() {}

    /** A step that saves what it finds, unless it is only to check the last calibration. */
    abstract static class Saving implements Callable<Integer> {
        @Mixin
        CalibrationStep step;

        @Option(
                names = "--check",
                description = "Compare with the last calibration, and save nothing. Drift gives exit status 1.")
        private boolean check;

        Calibrator calibrator() {
            return step.calibrator(!check);
        }

        int finish(Outcome outcome) {
            return finish(outcome, new JsonObject(), "");
        }

        int finish(Outcome outcome, JsonObject json, String more) {
            return step.finish(outcome, check, json, more);
        }
    }

    /** How a DAC is wired back. */
    static final class LoopbackOptions {
        @Option(names = "--dac", paramLabel = "N", description = "The DAC that is wired back, from 0.")
        private int dac = -1;

        @Option(names = "--low", paramLabel = "VOLTS", description = "The lowest voltage that it may give.")
        private @Nullable String low;

        @Option(names = "--high", paramLabel = "VOLTS", description = "The highest.")
        private @Nullable String high;

        Loopback loopback(double perVolt) {
            if (dac < -1 || dac > 255) {
                throw new BadInputException("--dac is a DAC's number, from 0");
            }
            return new Loopback(dac, value(low, Dimension.VOLTAGE), value(high, Dimension.VOLTAGE), perVolt);
        }
    }

    private static double value(@Nullable String text, Dimension dimension) {
        return text == null ? Double.NaN : dimension.parse(text);
    }

    /** {@code rig calibrate zero}. */
    @Command(name = "zero", description = "Find each channel's offset and noise, with the motor at rest.")
    static final class Zero extends Saving {
        @Override
        public Integer call() {
            return finish(calibrator().zero());
        }
    }

    /** {@code rig calibrate gain}. */
    @Command(
            name = "gain",
            description = "Find each channel's gain and offset from reference points: typed, or in the table INPUT.")
    static final class Gain extends Saving {
        @Option(names = "--ac", description = "The references are rms values of a sinusoid.")
        private boolean ac;

        @Option(
                names = "--accuracy",
                paramLabel = "PERCENT",
                description = "The reference instrument's limit of error, such as 0.05%%.")
        private String accuracy = "0";

        @Option(names = "--prompt", description = "Ask for the references on a virtual bench too.")
        private boolean prompt;

        @Override
        public Integer call() {
            Calibrator calibrator = calibrator();
            BufferedReader typed = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
            References references = new References(
                    ac,
                    Dimension.NONE.parse(accuracy.replace("%", "").replace(',', '.')) / 100,
                    prompt || step.rig().hasRealBoard() ? question -> ask(typed, question) : null);
            return finish(calibrator.gain(references));
        }

        private static Optional<String> ask(BufferedReader typed, String question) {
            Terminal.ERR.print(question);
            Terminal.ERR.flush();
            try {
                String line = typed.readLine();
                if (line == null || !Terminal.interactive()) {
                    Terminal.ERR.println(line == null ? "" : line);
                }
                return Optional.ofNullable(line);
            } catch (IOException e) {
                throw new DeviceException("standard input failed: " + e.getMessage(), e);
            }
        }
    }

    /** {@code rig calibrate filter}. */
    @Command(name = "filter", description = "Find each channel's frequency response, from a DAC's sweep or from INPUT.")
    static final class Filter extends Saving {
        @Mixin
        private LoopbackOptions wires;

        @Option(
                names = "--order",
                paramLabel = "N",
                description = "The filter's order. Default: that of the rig file's.")
        private int order = -1;

        @Option(names = "--at", paramLabel = "FREQUENCY", description = "Where to state the phase. Default: 50Hz.")
        private String at = "50Hz";

        @Option(
                names = "--excitation",
                paramLabel = "COLUMN",
                description = "The column of INPUT that holds what was fed in.")
        private String excitation = "";

        @Option(
                names = "--carrier",
                paramLabel = "FREQUENCY",
                description = "The inverter's PWM frequency, such as 8kHz.")
        private @Nullable String carrier;

        @Override
        public Integer call() {
            Sweep sweep =
                    new Sweep(order, value(at, Dimension.FREQUENCY), excitation, value(carrier, Dimension.FREQUENCY));
            Sweep.Result result = calibrator().filter(wires.loopback(Double.NaN), sweep);
            JsonObject json = new JsonObject();
            json.add("aliasing", CalibrationFile.tree(result.aliasing()));
            return finish(result.outcome(), json, CalibrationText.aliasing(result.aliasing()));
        }
    }

    /** {@code rig calibrate wiring}. */
    @Command(
            name = "wiring",
            description = "Find swapped, reversed, dead and mis-scaled channels, from the running motor.")
    static final class Wires implements Callable<Integer> {
        @Mixin
        private CalibrationStep step;

        @Option(names = "--apply", description = "Save the map in the calibration file, so that the rig uses it.")
        private boolean apply;

        @Option(names = "--generating", description = "The machine is generating.")
        private boolean generating;

        @Override
        public Integer call() {
            WiringReport report = step.calibrator(apply).wiring(generating);
            return step.finish(report.outcome(), !apply, WiringText.json(report), WiringText.of(report, apply));
        }
    }

    /** {@code rig calibrate dac}. */
    @Command(name = "dac", description = "Find a DAC's gain and offset, by loopback or from a table of meter readings.")
    static final class Dac extends Saving {
        @Mixin
        private LoopbackOptions wires;

        @Option(
                names = "--per-volt",
                paramLabel = "VALUE",
                description = "What the channel reads, in SI, for one volt from the DAC. Default: 1.")
        private double perVolt = Double.NaN;

        @Override
        public Integer call() {
            return finish(calibrator().dac(wires.loopback(perVolt)));
        }
    }

    /** {@code rig calibrate encoder}. */
    @Command(
            name = "encoder",
            description = "Check a PMSM's encoder, and find the magnet's angle at its index. The motor runs both ways.")
    static final class Shaft extends Saving {
        @Override
        public Integer call() {
            Outcome outcome = calibrator().encoder();
            JsonObject json = new JsonObject();
            json.add(
                    "encoder",
                    Optional.ofNullable(outcome.found().encoder())
                            .map(CalibrationFile::tree)
                            .orElse(null));
            return finish(outcome, json, "");
        }
    }

    /** {@code rig calibrate certificate}. */
    @Command(
            name = "certificate",
            description = "Write the certificate of a rig's calibration, or of the one that a run used.")
    static final class Certify implements Callable<Integer> {
        @Parameters(
                index = "0",
                paramLabel = "CONFIG|RUN",
                description = "A rig file, a bundled rig's name or a run folder.")
        private Path config = Path.of("");

        @Parameters(index = "1", paramLabel = "FILE.html", description = "The page to write.")
        private Path page = Path.of("");

        @Option(names = "--force", description = "Replace the page if it exists.")
        private boolean force;

        @Mixin
        private JsonOption output;

        @Override
        public Integer call() {
            Rig rig = RigFile.load(
                    Files.isDirectory(config) ? RunFolder.open(config).rigFile() : config, Map.of());
            if (rig.calibration().values().isEmpty()) {
                throw new BadInputException(config + " has no calibration; see rig calibrate --help");
            }
            Certificate.of(rig).write(page, force);
            JsonObject json = new JsonObject();
            json.addProperty("certificate", page.toString());
            output.print(json, () -> Format.line("Certificate", page.toString()));
            return Exit.FINE;
        }
    }
}
