package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import java.nio.file.Path;
import java.util.List;

/** Evenly spaced samples in SI units, read once from start to end. docs/captures.md lists the layouts. */
public interface Capture extends AutoCloseable {
    /** Opens a capture file that needs no mapping. */
    static Capture open(Path file) {
        return open(file, CaptureOptions.NONE);
    }

    /** Opens a capture file. Unless the options say otherwise, one faster than 50 kHz is decimated to about 10 kHz. */
    static Capture open(Path file, CaptureOptions options) {
        Capture capture = new DriveLog(new FileCapture(file, options, true), file.toString(), doubt -> {
            throw new BadInputException(doubt);
        });
        double usual = capture.period() < Decimator.FASTEST_KEPT ? Decimator.USUAL_PERIOD : 0;
        long factor = Math.round(options.orDecimatingTo(usual).decimateTo() / capture.period());
        if (factor > Decimator.LARGEST_FACTOR) {
            capture.close();
            throw new BadInputException(file + ": decimating by " + factor + " is over the limit of "
                    + Decimator.LARGEST_FACTOR + "; give a shorter --decimate-to (capture.decimate_to)");
        }
        return factor > 1 ? new Decimator(capture, file.toString(), (int) factor) : capture;
    }

    /** Its columns, other than time, in the file's order; then any phases that are worked out from a drive's log. */
    List<Signal> signals();

    /** The time between samples, s. */
    double period();

    /**
     * Reads the next sample into {@code frame.values}, one per signal and NaN for an empty cell, and numbers it from 0.
     * Where samples are missing the counter jumps.
     *
     * @return false at the end
     */
    boolean next(RawFrame frame);

    /** The time that the file gives for the sample last read, s. */
    double time();

    /** What the user should know about the samples read so far. */
    default List<String> warnings() {
        return List.of();
    }

    @Override
    void close();
}
