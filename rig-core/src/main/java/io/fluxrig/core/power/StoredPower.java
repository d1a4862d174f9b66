package io.fluxrig.core.power;

import io.fluxrig.acquisition.capture.Capture;
import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.playback.CaptureFrames;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Three-phase figures of a run folder or a capture file. */
public final class StoredPower {
    /** A capture is measured at up to this rate, which keeps a bridge's switching ripple, s. */
    private static final double FINEST_PERIOD = 2e-6;

    private StoredPower() {}

    /**
     * A meter for a run's rows; empty if it has no three-phase signals.
     *
     * @throws BadInputException if the run's rig file cannot be read
     */
    public static Optional<PowerMeter> meter(RunFolder run) {
        Manifest manifest = run.manifest();
        if (PowerMeter.of(manifest.columns(), List.of(), null, manifest.periodS())
                .isEmpty()) {
            return Optional.empty();
        }
        Rig rig = RigFile.load(run);
        return PowerMeter.of(
                manifest.columns(), Wiring.sensors(rig, manifest.board(BoardInfo.class)), rig, manifest.periodS());
    }

    /**
     * Measures between two times, either of which may be infinite. If both are, it takes the longest steady stretch.
     *
     * @param rig describes a capture's sensors, if it is given; a run has its own
     * @return empty if there are no three-phase signals, or no samples in that time
     */
    public static Optional<Measurement> measure(
            Path input, CaptureOptions options, @Nullable Rig rig, double fromS, double toS) {
        Optional<PowerMeter> meter = Files.isDirectory(input)
                ? readRun(RunFolder.open(input), fromS, toS)
                : readCapture(input, options, rig, fromS, toS);
        return meter.flatMap(
                Double.isInfinite(fromS) && Double.isInfinite(toS) ? PowerMeter::steadiest : PowerMeter::overall);
    }

    private static Optional<PowerMeter> readRun(RunFolder run, double fromS, double toS) {
        Optional<PowerMeter> meter = meter(run);
        if (meter.isPresent()) {
            try (RunReader reader = new RunReader(run, event -> {})) {
                double period = reader.manifest().periodS();
                double[] row = new double[reader.manifest().columns().size()];
                while (reader.next(row) && row[Column.COUNTER] * period <= toS) {
                    if (row[Column.COUNTER] * period >= fromS) {
                        meter.get().add(row);
                    }
                }
            }
        }
        return meter;
    }

    private static Optional<PowerMeter> readCapture(
            Path file, CaptureOptions options, @Nullable Rig rig, double fromS, double toS) {
        try (Capture capture = Capture.open(file, options.orDecimatingTo(FINEST_PERIOD))) {
            CaptureFrames frames = new CaptureFrames(capture, file.toString(), List.of());
            List<Channel> channels = rig == null ? List.of() : Wiring.sensors(rig, frames.info());
            List<Column> columns = columns(capture.signals());
            Optional<PowerMeter> meter = PowerMeter.of(columns, channels, rig, capture.period());
            RawFrame frame = frames.info().newFrame();
            double[] row = new double[columns.size()];
            for (boolean first = true;
                    meter.isPresent() && frames.next(frame) && capture.time() <= toS;
                    first = false) {
                double origin = capture.time() - frame.counter * capture.period();
                meter = first ? meter.map(any -> any.startingAt(origin)) : meter;
                row[Column.COUNTER] = (double) frame.counter;
                System.arraycopy(frame.values, 0, row, 1, frame.values.length);
                channels.forEach(c -> row[1 + c.input()] = c.gain() * (frame.values[c.input()] - c.offset()));
                if (capture.time() >= fromS) {
                    meter.orElseThrow().add(row);
                }
            }
            return meter;
        }
    }

    /** In an exported run, which has the flag {@code valid}, the torque and the speed are estimates. */
    private static List<Column> columns(List<Signal> signals) {
        boolean exported = signals.stream().anyMatch(signal -> signal.name().equals("valid"));
        List<Column> columns = new ArrayList<>(List.of(new Column("", "", Column.Role.SAMPLE, Column.Storage.FLOAT64)));
        for (Signal signal : signals) {
            boolean estimate = exported && List.of("torque", "speed").contains(signal.name());
            if (!signal.name().startsWith("true_")) {
                Column.Role role = estimate ? Column.Role.ESTIMATE : Column.Role.INPUT;
                columns.add(new Column(signal.name(), signal.unit(), role, Column.Storage.FLOAT64));
            }
        }
        return columns;
    }
}
