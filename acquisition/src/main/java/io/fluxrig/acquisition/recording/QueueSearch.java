package io.fluxrig.acquisition.recording;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds a sample's place in a queue by bisecting the bytes of its files. In the middle of a file, it knows an excerpt of
 * rows by its length, kind, count and samples all agreeing.
 */
final class QueueSearch {
    /** Wherever this many bytes begin among rows, they hold a whole excerpt. */
    private static final int WINDOW = 2 * Excerpts.BUFFER_BYTES + 16;

    /** The start of a file holds its header and indexes, and then rows. */
    private static final int FIRST_WINDOWS = 16;

    private final Path folder;
    private final int rowBytes;
    private final Column.Storage counter;
    private final ByteBuffer window = ByteBuffer.allocate(WINDOW).order(ByteOrder.LITTLE_ENDIAN);

    private record Found(long offset, long sample) {}

    QueueSearch(Path folder, Manifest manifest) {
        this.folder = folder;
        rowBytes = manifest.rowBytes();
        counter = manifest.columns().get(0).storage();
    }

    /** A place shortly before a sample's row, or before the last rows if there is no such sample yet. */
    QueueFiles.Position before(long sample) throws IOException {
        List<String> names = QueueFiles.names(folder);
        for (int k = names.size() - 1; k >= 0; k--) {
            try (RandomAccessFile file = QueueFiles.open(folder.resolve(names.get(k)))) {
                if (file == null) {
                    continue;
                }
                Found first = rowsFrom(file, 0, (long) FIRST_WINDOWS * WINDOW);
                if (first != null && first.sample() <= sample) {
                    return new QueueFiles.Position(names.get(k), bisect(file, first.offset(), sample));
                }
            }
        }
        return new QueueFiles.Position("", 0);
    }

    private long bisect(RandomAccessFile file, long first, long sample) throws IOException {
        long low = first;
        for (long high = file.length(); high - low > WINDOW; ) {
            long middle = (low + high) / 2 / Integer.BYTES * Integer.BYTES;
            Found found = rowsFrom(file, middle, Math.min(high, middle + WINDOW));
            if (found != null && found.sample() <= sample) {
                low = found.offset();
            } else {
                high = middle;
            }
        }
        return low;
    }

    /** The first whole excerpt of rows that starts from one offset up to another. */
    private @Nullable Found rowsFrom(RandomAccessFile file, long from, long to) throws IOException {
        int step = WINDOW - Excerpts.BUFFER_BYTES - Integer.BYTES;
        for (long start = from; start < to; start += step) {
            file.seek(start);
            int length = Math.max(0, file.read(window.array()));
            for (int at = 0; at < step && start + at < to; at += Integer.BYTES) {
                long sample = firstSample(at, length);
                if (sample >= 0) {
                    return new Found(start + at, sample);
                }
            }
        }
        return null;
    }

    /** The first sample of the excerpt of rows that starts here in the window; −1 if none does. */
    private long firstSample(int at, int filled) {
        int rows = at + Integer.BYTES + Excerpts.HEADER_BYTES;
        if (rows > filled || window.get(at + Integer.BYTES) != Excerpts.ROWS) {
            return -1;
        }
        long count = window.getInt(at + Integer.BYTES + 1);
        long padding = (long) window.getInt(at) - Excerpts.HEADER_BYTES - count * rowBytes;
        if (count < 1 || padding < 0 || padding >= Long.BYTES || rows + count * rowBytes > filled) {
            return -1;
        }
        double first = counter.get(window.position(rows));
        double last = counter.get(window.position(rows + (int) (count - 1) * rowBytes));
        return first == Math.rint(first) && last == Math.rint(last) && last - first >= (double) (count - 1)
                ? (long) first
                : -1;
    }
}
