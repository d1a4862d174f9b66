package io.fluxrig.acquisition.matlab;

import java.util.stream.IntStream;

/** The limits on what one file may declare. They are checked before anything of that size is made. */
final class SizeLimits {
    private static final int DEEPEST = 32;
    private static final int MOST_VALUES = 200_000;
    private static final long LARGEST_ARRAY_BYTES = Integer.MAX_VALUE;

    private static final int LONGEST_TEXT = 1024;

    /** An array of any class with nothing in it. */
    static final Value EMPTY = new Value.Matrix(0, 0, (row, column) -> Double.NaN);

    /** Text of many lines, or a long one. It names nothing and is no signal. */
    static final Value PROSE = new Value.Text("");

    private long values;

    /** Counts the arrays that are about to be read at this depth. */
    void enter(int depth, long count) {
        values += count;
        if (depth > DEEPEST) {
            throw new IllegalArgumentException("structs and cells are nested deeper than the limit of " + DEEPEST);
        } else if (count < 0 || values > MOST_VALUES) {
            throw new IllegalArgumentException("it declares more than the limit of " + MOST_VALUES + " arrays");
        }
    }

    static int size(double bytes) {
        if (bytes < 0 || bytes > LARGEST_ARRAY_BYTES) {
            throw new IllegalArgumentException("an array declares " + (long) bytes + " bytes, over the limit of 2 GiB");
        }
        return (int) bytes;
    }

    /** The two dimensions that make a matrix of an array, such as Simulink's 3 × 1 × N; more if there is no such matrix. */
    static int[] axes(int[] sizes) {
        int[] longer =
                IntStream.range(0, sizes.length).filter(k -> sizes[k] != 1).toArray();
        if (sizes.length <= 2 || longer.length == 0) {
            return new int[] {0, 1};
        }
        return longer.length == 1 ? new int[] {longer[0], longer[0] == 0 ? 1 : 0} : longer;
    }

    /** The text in a matrix of character codes, if it is one short line. */
    static Value text(Value.Matrix codes) {
        if (Math.min(codes.rows(), codes.columns()) > 1 || Math.max(codes.rows(), codes.columns()) > LONGEST_TEXT) {
            return PROSE;
        }
        StringBuilder text = new StringBuilder();
        for (int k = 0; k < codes.rows() * codes.columns(); k++) {
            text.append((char) codes.elements().get(k % codes.rows(), k / codes.rows()));
        }
        return new Value.Text(text.toString().trim());
    }
}
