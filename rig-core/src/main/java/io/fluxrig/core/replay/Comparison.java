package io.fluxrig.core.replay;

import io.fluxrig.acquisition.recording.Column;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Holds a replay's estimates, flags and outputs against the recorded ones, bit for bit. */
final class Comparison {
    private final RunSamples recorded;
    private final List<Column> columns;
    private final int[] replayed;
    private final int[] stored;
    private final boolean[] single;
    private long differing;
    private String first = "";
    private long next;
    private boolean afterBreak;
    private boolean differsBeforeBreak;

    Comparison(RunSamples recorded, List<Column> columns) {
        this.recorded = recorded;
        this.columns = columns;
        // By name, so that a column added in a later release does not spoil an older run.
        replayed = Arrays.stream(Column.withRole(
                        columns,
                        Column.Role.ESTIMATE,
                        Column.Role.STATUS,
                        Column.Role.OUTPUT,
                        Column.Role.DERIVED,
                        Column.Role.DERIVED_ESTIMATE))
                .filter(k -> Column.indexOf(recorded.columns(), columns.get(k).name()) >= 0)
                .toArray();
        stored = Arrays.stream(replayed)
                .map(k -> Column.indexOf(recorded.columns(), columns.get(k).name()))
                .toArray();
        single = new boolean[stored.length];
        for (int k = 0; k < stored.length; k++) {
            single[k] = recorded.columns().get(stored[k]).storage() == Column.Storage.FLOAT32;
        }
    }

    void compare(double[] row) {
        double[] original = recorded.row();
        afterBreak |= (long) row[Column.COUNTER] != next;
        next = (long) row[Column.COUNTER] + 1;
        for (int k = 0; k < replayed.length; k++) {
            double was = original[stored[k]];
            if (Double.doubleToRawLongBits(row[replayed[k]]) == Double.doubleToRawLongBits(was)) {
                continue;
            }
            double value = single[k] ? (float) row[replayed[k]] : row[replayed[k]];
            if (Double.doubleToLongBits(value) != Double.doubleToLongBits(was)) {
                if (differing++ == 0) {
                    differsBeforeBreak = !afterBreak;
                    first = "sample " + (long) row[Column.COUNTER] + ", "
                            + columns.get(replayed[k]).name() + " was "
                            + was + " and is now " + row[replayed[k]]
                            + (afterBreak ? ", after rows that the recording lacks" : "");
                }
                return;
            }
        }
    }

    /** Null if rows were deleted before any differed: what the filter had learnt in them is not to be had again. */
    ReplayResult.@Nullable Match result() {
        if (afterBreak && !differsBeforeBreak && recorded.thinned()) {
            return null;
        }
        return new ReplayResult.Match(differing, first, differing > 0 && recorded.fromEarlierRelease());
    }
}
