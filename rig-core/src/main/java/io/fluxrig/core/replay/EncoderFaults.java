package io.fluxrig.core.replay;

import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.toml.Range;
import java.util.List;
import java.util.stream.IntStream;

/** Counts each kind of an encoder's faults in a replay, whatever the rig's limits say. */
final class EncoderFaults {
    private static final Encoder.Fault[] FAULTS = Encoder.Fault.values();

    private final int column;
    private final long[] counts = new long[FAULTS.length];
    private final double[] firstTimes = new double[FAULTS.length];

    EncoderFaults(List<Column> columns) {
        column = Column.indexOf(columns, Encoder.FAULT);
    }

    void accept(double time, double[] row) {
        int fault = column < 0 ? 0 : Encoder.Fault.of(row[column]).ordinal();
        if (fault > 0 && counts[fault]++ == 0) {
            firstTimes[fault] = time;
        }
    }

    List<String> found() {
        return IntStream.range(0, FAULTS.length)
                .filter(k -> counts[k] > 0)
                .mapToObj(k -> "at " + Range.plain(firstTimes[k]) + " s"
                        + (counts[k] > 1 ? " and " + (counts[k] - 1) + " more times, " : ", ") + FAULTS[k].reason())
                .toList();
    }
}
