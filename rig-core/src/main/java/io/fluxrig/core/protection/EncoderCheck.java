package io.fluxrig.core.protection;

import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.toml.Range;
import io.fluxrig.estimators.api.Doubt;
import java.util.List;

/** Finds a fault of the encoder while the motor runs with a limit or a controller that may rest on it. */
final class EncoderCheck {
    private static final Encoder.Fault[] FAULTS = Encoder.Fault.values();

    private final int faultColumn;
    private final int countsColumn;
    private final int runningColumn;
    private final int doubtColumn;
    private final boolean speedLimited;
    private final boolean positionLimited;

    private final double longestDoubt;
    private final double period;
    private double doubted;

    EncoderCheck(Limits limits, List<Column> columns, double period) {
        this.period = period;
        // Just before a controller would trip for want of an estimate, so that the trip names the cause.
        longestDoubt = limits.invalidEstimate() - 2 * period;
        faultColumn = Column.indexOf(columns, Encoder.FAULT);
        countsColumn = Column.indexOf(columns, Encoder.INDEX_COUNTS);
        runningColumn = Column.indexOf(columns, "running");
        doubtColumn = Column.indexOf(columns, "doubt");
        speedLimited = Double.isFinite(limits.of("speed"));
        positionLimited = Double.isFinite(Math.min(limits.of(Encoder.POSITION), limits.of(Encoder.SHAFT_ANGLE)));
    }

    /** Returns the ordinal of a fault that should trip, or 0. {@code steered} says that a controller needs the estimate. */
    int step(double[] row, boolean steered) {
        if (faultColumn < 0 || row[runningColumn] != 1) {
            doubted = 0;
            return 0;
        }
        int fault = Encoder.Fault.of(row[faultColumn]).ordinal();
        // Once an encoder is in doubt, the estimate may go on to fail in other ways.
        boolean inDoubt = row[doubtColumn] == Doubt.ENCODER.ordinal()
                || (doubted > 0 && row[doubtColumn] != Doubt.NONE.ordinal());
        doubted = inDoubt ? doubted + period : 0;
        if (fault == 0 && inDoubt && doubted > longestDoubt) {
            fault = Encoder.Fault.CONTRADICTED.ordinal();
        }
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
