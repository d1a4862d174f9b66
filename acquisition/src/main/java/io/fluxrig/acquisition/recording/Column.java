package io.fluxrig.acquisition.recording;

import io.fluxrig.acquisition.fault.BadInputException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One value of a recorded row. In memory a row is an array of doubles, with NaN for a missing value.
 *
 * @param name unique within a run
 * @param unit its SI unit, or empty
 * @param role what kind of value it is
 * @param storage how it is stored
 */
public record Column(String name, String unit, Role role, Storage storage) {
    /** Where the board's sample counter stands in every row. */
    public static final int COUNTER = 0;

    /** What kind of value a column holds. */
    public enum Role {
        /** The board's sample counter; always the first column. */
        SAMPLE,
        /** A board's input as it arrived. */
        RAW,
        /** What the operator asked for. With the raw values, it is all that a replay needs. */
        COMMAND,
        /** A sensor's signal in SI. */
        INPUT,
        ESTIMATE,
        /** A flag or a code. */
        STATUS,
        /** What the rig drives: a controller's demand, a DAC code or the digital lines. */
        OUTPUT,
        /** Known only to a virtual bench or a capture. */
        TRUTH,
        /** A stage's time in nanoseconds. */
        TIMING,
        /** Computed from other columns, none of which is an estimate. */
        DERIVED,
        /** Computed from an estimate, and so no more valid than that. */
        DERIVED_ESTIMATE;

        /** True for a value that counts only while the column {@code valid} is 1. */
        public boolean restsOnEstimate() {
            return this == ESTIMATE || this == DERIVED_ESTIMATE;
        }
    }

    /** Little-endian encodings. An integer's lowest value stands for a missing one. */
    public enum Storage {
        INT8(1),
        INT32(4),
        FLOAT32(4),
        FLOAT64(8);

        final int bytes;

        Storage(int bytes) {
            this.bytes = bytes;
        }

        void put(ByteBuffer to, double value) {
            switch (this) {
                case INT8 -> to.put(Double.isNaN(value) ? Byte.MIN_VALUE : (byte) value);
                case INT32 -> to.putInt(Double.isNaN(value) ? Integer.MIN_VALUE : (int) value);
                case FLOAT32 -> to.putFloat((float) value);
                case FLOAT64 -> to.putDouble(value);
            }
        }

        double get(ByteBuffer from) {
            return switch (this) {
                case INT8 -> orMissing(from.get(), Byte.MIN_VALUE);
                case INT32 -> orMissing(from.getInt(), Integer.MIN_VALUE);
                case FLOAT32 -> from.getFloat();
                case FLOAT64 -> from.getDouble();
            };
        }

        static double orMissing(int value, int missing) {
            return value == missing ? Double.NaN : value;
        }
    }

    /** Where the column of this name stands, or −1. */
    public static int indexOf(List<Column> columns, String name) {
        return IntStream.range(0, columns.size())
                .filter(k -> columns.get(k).name().equals(name))
                .findFirst()
                .orElse(-1);
    }

    /**
     * Where the column of this name stands.
     *
     * @throws BadInputException if there is none
     */
    public static int require(List<Column> columns, String name) {
        int index = indexOf(columns, name);
        if (index < 0) {
            throw new BadInputException("the signal " + name + " is needed, but there are only "
                    + String.join(", ", columns.stream().map(Column::name).toList()));
        }
        return index;
    }

    /** The same for several names, in their order. */
    public static int[] require(List<Column> columns, List<String> names) {
        return names.stream().mapToInt(name -> require(columns, name)).toArray();
    }

    /** Where the columns with any of these roles stand. */
    public static int[] withRole(List<Column> columns, Role... roles) {
        return IntStream.range(0, columns.size())
                .filter(k -> List.of(roles).contains(columns.get(k).role()))
                .toArray();
    }
}
