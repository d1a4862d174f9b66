package io.fluxrig.core.replay;

import io.fluxrig.acquisition.capture.Capture;
import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.capture.CaptureSummary;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.control.Commands;
import io.fluxrig.core.cycle.GapFiller;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.playback.CaptureFrames;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The frames of a capture file. */
final class CaptureSamples implements Samples {
    private final Capture capture;
    private final CaptureFrames frames;
    private final GapFiller gaps;
    private final RawFrame frame;
    private final List<String> misnamed;
    private boolean pending;
    private double time;

    CaptureSamples(Path file, CaptureOptions options) {
        capture = Capture.open(file, options);
        try {
            misnamed = CaptureSummary.misnamed(file, options);
        } catch (RuntimeException e) {
            capture.close();
            throw e;
        }
        frames = new CaptureFrames(capture, file.toString(), List.of());
        gaps = new GapFiller(frames.info());
        frame = frames.info().newFrame();
    }

    @Override
    public BoardInfo board() {
        return frames.info();
    }

    @Override
    public @Nullable RawFrame next() {
        if (!pending && !frames.next(frame)) {
            return null;
        }
        RawFrame empty = gaps.before(frame.counter);
        pending = empty != null;
        time = capture.time() - (empty == null ? 0 : (frame.counter - empty.counter) * capture.period());
        return empty == null ? frame : empty;
    }

    @Override
    public void commands(List<Column> columns, double[] commands) {
        commands[Commands.RUN_REQUEST] = 1;
    }

    @Override
    public double time() {
        return time;
    }

    @Override
    public Optional<Rig> rig() {
        return Optional.empty();
    }

    @Override
    public List<String> warnings() {
        return Stream.concat(capture.warnings().stream(), misnamed.stream()).toList();
    }

    /** The columns that are not what their names say, in words. */
    List<String> misnamed() {
        return misnamed;
    }

    @Override
    public void close() {
        capture.close();
    }
}
