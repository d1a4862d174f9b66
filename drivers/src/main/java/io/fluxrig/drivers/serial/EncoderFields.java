package io.fluxrig.drivers.serial;

/**
 * What START_COUNTING adds to each SAMPLE: an encoder's count and its count at the last index pulse after the analog
 * inputs, and two fields of the status. An instance is the host's reader of them.
 */
final class EncoderFields {
    /** The status flag of a board that has seen an index pulse since it was started. */
    static final int INDEXED = 4;

    /** The status counts from this bit up, in 3 bits, the samples in which the counter missed edges. */
    private static final int MISSES_SHIFT = 5;

    /** The count and the latch. */
    static final int INPUTS = 2;

    private final int width;
    private int misses;

    EncoderFields(int bits) {
        width = width(bits);
    }

    /** The bytes of each of the two counts. */
    static int width(int bits) {
        return bits == 0 ? 0 : bits <= Short.SIZE ? 2 : 4;
    }

    /** Takes the two counts from a frame with this status, as {@link io.fluxrig.drivers.board.BoardInfo.Input#counter} has them. */
    void read(FrameReader frame, int status, double[] values, int first) {
        int count = frame.take(width);
        int latched = frame.take(width);
        // A count, where a flag would be lost with its frame.
        int missesNow = status >> MISSES_SHIFT;
        values[first] = missesNow == misses ? count : Double.POSITIVE_INFINITY;
        values[first + 1] = (status & INDEXED) != 0 ? latched : Double.NaN;
        misses = missesNow;
    }
}
