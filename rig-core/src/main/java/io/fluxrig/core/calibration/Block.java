package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of evenly spaced samples in memory. A lost one is NaN.
 *
 * @param board where they came from
 * @param inputs each input's raw values
 * @param dacs each DAC's codes
 * @param running true if the rig had its motor switched on at any time
 * @param trip the trip that cut it short, if any
 * @param voltages the three phases' as the cycle took them, if a controller commands them and so they may have no input; else none
 */
@SuppressWarnings("ArrayRecordComponent") // never compared, and too large to copy
record Block(
        BoardInfo board,
        double[][] inputs,
        double[][] dacs,
        boolean running,
        @Nullable TripReport trip,
        double[][] voltages) {
    Block(BoardInfo board, double[][] inputs, double[][] dacs, boolean running, @Nullable TripReport trip) {
        this(board, inputs, dacs, running, trip, new double[0][]);
    }

    int length() {
        return inputs.length == 0 ? 0 : inputs[0].length;
    }

    Block slice(int from, int to) {
        return new Block(
                board, slice(inputs, from, to), slice(dacs, from, to), running, trip, slice(voltages, from, to));
    }

    private static double[][] slice(double[][] columns, int from, int to) {
        return Arrays.stream(columns).map(x -> Arrays.copyOfRange(x, from, to)).toArray(double[][]::new);
    }

    /** This block, unless the rig tripped. */
    Block untripped() {
        if (trip != null) {
            throw new Tripped(trip);
        }
        return this;
    }

    /** Ends a step. */
    static final class Tripped extends RuntimeException {
        private static final long serialVersionUID = 1;

        Tripped(TripReport trip) {
            super(trip.cause().key() + ": " + trip.detail());
        }
    }

    /** Gathers a block from frames, or from a cycle's rows. Within its first capacity it makes no garbage. */
    static final class Builder {
        private final BoardInfo board;
        private final int[] sources;
        private final int firstDac;
        private final int firstVoltage;
        private final int runningColumn;
        private final double[][] columns;
        private long first = -1;
        private int length;
        private boolean running;

        /** Takes the layout of the rows, or none for a capture's frames. */
        Builder(BoardInfo board, List<Column> layout, int capacity) {
            this.board = board;
            int[] inputColumns = layout.isEmpty()
                    ? IntStream.range(0, board.inputs().size()).toArray()
                    : Column.withRole(layout, Column.Role.RAW);
            int[] dacColumns = IntStream.range(0, board.dacs().size())
                    .map(k -> Column.indexOf(layout, "dac" + k))
                    .filter(k -> k >= 0)
                    .toArray();
            runningColumn = Column.indexOf(layout, "running");
            int[] voltageColumns = Stream.of("ua", "ub", "uc")
                    .filter(name -> Column.indexOf(layout, name + "_command") >= 0)
                    .mapToInt(name -> Column.indexOf(layout, name))
                    .filter(k -> k >= 0)
                    .toArray();
            sources = Stream.of(inputColumns, dacColumns, voltageColumns)
                    .flatMapToInt(Arrays::stream)
                    .toArray();
            firstDac = inputColumns.length;
            firstVoltage = firstDac + dacColumns.length;
            columns = new double[sources.length][capacity];
        }

        /** Where a sample would stand. */
        long place(long counter) {
            return first < 0 ? 0 : counter - first;
        }

        void add(long counter, double[] row) {
            int at = Math.toIntExact(place(counter));
            first = counter - at;
            for (int k = 0; k < columns.length; k++) {
                if (at >= columns[k].length) {
                    columns[k] = Arrays.copyOf(columns[k], at + at / 2 + 1);
                }
                Arrays.fill(columns[k], length, at, Double.NaN);
                columns[k][at] = row[sources[k]];
            }
            length = at + 1;
            running |= runningColumn >= 0 && row[runningColumn] == 1;
        }

        Block build(@Nullable TripReport trip) {
            double[][] all = slice(columns, 0, length);
            return new Block(
                    board,
                    Arrays.copyOf(all, firstDac),
                    Arrays.copyOfRange(all, firstDac, firstVoltage),
                    running,
                    trip,
                    Arrays.copyOfRange(all, firstVoltage, all.length));
        }
    }
}
