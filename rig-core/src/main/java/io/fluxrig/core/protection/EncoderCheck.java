package io.fluxrig.core.protection;

import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.toml.Range;
import java.util.List;

/** Finds a fault of the encoder while the motor runs with a limit or a controller that may rest on it. */
final class EncoderCheck {
    private static final Encoder.Fault[] FAULTS = Encoder.Fault.values();

    private final int faultColumn;
    private final int countsColumn;
    private final int runningColumn;
    private final boolean speedLimited;
    private final boolean positionLimited;

    EncoderCheck(Limits limits, List<Column> columns) {
        faultColumn = Column.indexOf(columns, Encoder.FAULT);
        countsColumn = Column.indexOf(columns, Encoder.INDEX_COUNTS);
        runningColumn = Column.indexOf(columns, "running");
        speedLimited = Double.isFinite(limits.of("speed"));
        positionLimited = Double.isFinite(Math.min(limits.of(Encoder.POSITION), limits.of(Encoder.SHAFT_ANGLE)));
    }

    /** Returns the ordinal of a fault that should trip, or 0. {@code steered} says that a controller needs the estimate. */
    int step(double[] row, boolean steered) {
        if (faultColumn < 0 || row[runningColumn] != 1) {
            return 0;
        }
        int fault = (int) row[faultColumn];
        // The speed is found again after lost samples, and a controller has limits.invalid_estimate for the meantime.
        boolean matters = positionLimited || (FAULTS[fault] != Encoder.Fault.GAP && (speedLimited || steered));
        return matters ? fault : 0;
    }

    /** The counts between the last two index pulses. */
    double counts(double[] row) {
        return countsColumn < 0 ? 0 : row[countsColumn];
    }

    static String describe(int fault, double counts) {
        return FAULTS[fault].reason()
                + (FAULTS[fault] == Encoder.Fault.MISCOUNT
                        ? " (they were " + Range.plain(counts) + " counts apart)"
                        : "");
    }
}
