package io.fluxrig.cli.scope;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Picks the dots of one signal against another: whole samples, scattered over a stretch of any length. Even steps could
 * fall in time with a rotation, and show one dot.
 */
final class Scatter {
    /** A stretch up to this long is read whole. */
    static final int MOST_TO_READ = 1 << 15;

    private static final int MOST_DOTS = 3000;

    /** A longer one is read in at most this many pieces, on a grid that stays put as the view rolls. */
    private static final int MOST_PIECES = 250;

    private static final int LONGEST_PIECE = 1024;
    private static final int DOTS_IN_PIECE = MOST_DOTS / MOST_PIECES;

    private final Traces traces;
    private final Map<Piece, List<double[]>> pieces = new LinkedHashMap<>(16, 0.75f, true);

    private record Piece(List<Integer> columns, long from, long to) {}

    Scatter(Traces traces) {
        this.traces = traces;
    }

    /** The dots in the order of time, each with a value for each column. The run must reach {@code to}. */
    synchronized List<double[]> dots(int[] columns, long from, long to) {
        if (to - from <= MOST_TO_READ) {
            return pick(columns, from, to, MOST_DOTS);
        }
        long stride = Long.highestOneBit((to - from) / MOST_PIECES) * 2;
        List<double[]> dots = new ArrayList<>();
        for (long start = from / stride * stride; start < to; start += stride) {
            long first = Math.max(start, from);
            long end = Math.min(to, Math.min(start + stride, first + LONGEST_PIECE));
            dots.addAll(pieces.computeIfAbsent(
                    new Piece(Arrays.stream(columns).boxed().toList(), first, end),
                    piece -> pick(columns, first, end, DOTS_IN_PIECE)));
            if (pieces.size() > 4 * MOST_PIECES) {
                pieces.remove(pieces.keySet().iterator().next());
            }
        }
        return dots;
    }

    /** The newest sample is always among them. */
    private List<double[]> pick(int[] columns, long from, long to, int most) {
        double[][] samples = traces.samples(columns, from, to);
        int length = (int) (to - from);
        int stride = length / most + 1;
        int count = length / stride;
        SplittableRandom random = new SplittableRandom(0);
        return IntStream.range(0, count)
                .map(k -> length - 1 - (count - 1 - k) * stride - (k == count - 1 ? 0 : random.nextInt(stride)))
                .mapToObj(at ->
                        Arrays.stream(samples).mapToDouble(column -> column[at]).toArray())
                .toList();
    }
}
