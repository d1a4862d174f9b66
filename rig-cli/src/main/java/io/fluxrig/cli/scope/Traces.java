package io.fluxrig.cli.scope;

import io.fluxrig.acquisition.recording.Envelope;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunSeeker;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Gives any stretch of a run, as samples or reduced to buckets. Any thread may ask. */
final class Traces implements AutoCloseable {
    private static final int TILE_BUCKETS = 128;
    private static final int MOST_TILES = 200;

    /** A view of more samples than this shows what the overview has, and does not wait for the rest. */
    private static final long MOST_TO_READ = 1 << 22;

    private final RunSeeker reader;
    private final Overview overview;
    private final int width;
    private final Map<List<Long>, Tile> tiles = new LinkedHashMap<>(16, 0.75f, true);

    /** Some buckets of all columns. It is filled as the run grows, so a rolling view reads each row only once. */
    private static final class Tile {
        final Envelope envelope;
        long filled;

        Tile(int width, long first, long size) {
            envelope = new Envelope(width, first, size, TILE_BUCKETS);
            filled = first;
        }
    }

    /** An envelope that holds the samples before {@code filled}. */
    record View(Envelope envelope, long filled) {}

    /** Takes the rows of a batch from one up to another. */
    private interface Rows {
        void take(int from, int to);
    }

    Traces(RunFolder run, Overview overview, int width) {
        this.overview = overview;
        this.width = width;
        reader = new RunSeeker(run, event -> {});
    }

    /** Columns from one sample up to another, in about {@code most} buckets or fewer. Buckets stay put as a view rolls. */
    synchronized View view(int[] columns, long from, long to, int most) {
        long size = 1;
        while ((to - from) / size > most) {
            size *= 2;
        }
        size = to - from > MOST_TO_READ ? Math.max(size, overview.size()) : size;
        long first = from / size * size;
        Envelope view = new Envelope(columns.length, first, size, (int) ((to - first + size - 1) / size));
        if (to - from > MOST_TO_READ || overview.caughtUp() || overview.filled() >= to) {
            long filled = overview.addTo(view, columns);
            if (filled >= 0) {
                return new View(view, filled);
            }
        }
        long span = size * TILE_BUCKETS;
        long filled = first;
        for (long start = first / span * span; start < to; start += span) {
            Tile tile = tile(start, size);
            for (int k = 0; k < columns.length; k++) {
                view.merge(k, tile.envelope, columns[k]);
            }
            filled = tile.filled;
            if (filled < start + span) {
                break;
            }
        }
        return new View(view, filled);
    }

    private Tile tile(long start, long size) {
        Tile tile = tiles.computeIfAbsent(List.of(start, size), key -> new Tile(width, start, size));
        tile.filled = read(tile.filled, tile.envelope.start(TILE_BUCKETS), (a, b) -> tile.envelope.add(reader, a, b));
        if (tiles.size() > MOST_TILES) {
            tiles.remove(tiles.keySet().iterator().next());
        }
        return tile;
    }

    /** Each column's values from one sample up to another, with NaN for those that the run does not hold. */
    synchronized double[][] samples(int[] columns, long from, long to) {
        double[][] values = new double[columns.length][(int) (to - from)];
        Arrays.stream(values).forEach(column -> Arrays.fill(column, Double.NaN));
        read(from, to, (a, b) -> {
            for (int row = a; row < b; row++) {
                int at = (int) (reader.sample(row) - from);
                for (int k = 0; k < columns.length; k++) {
                    values[k][at] = reader.value(row, columns[k]);
                }
            }
        });
        return values;
    }

    /** Hands on each row from one sample up to another, in an array that is used again. */
    synchronized void rows(long from, long to, Consumer<double[]> taker) {
        double[] values = new double[width];
        read(from, to, (a, b) -> {
            for (int row = a; row < b; row++) {
                for (int k = 0; k < width; k++) {
                    values[k] = reader.value(row, k);
                }
                taker.accept(values);
            }
        });
    }

    /** Reads from one sample up to another, and returns how far the run reached. */
    private long read(long from, long to, Rows rows) {
        long reached = from;
        for (boolean more = from < to && reader.seek(from); more; more = reached < to && reader.next()) {
            rows.take(reader.rowAt(from), reader.rowAt(to));
            reached = Math.max(reached, Math.min(to, reader.sample(reader.rows() - 1) + 1));
        }
        return reached;
    }

    @Override
    public synchronized void close() {
        reader.close();
    }
}
