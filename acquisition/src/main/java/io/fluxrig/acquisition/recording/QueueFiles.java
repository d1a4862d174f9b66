package io.fluxrig.acquisition.recording;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a queue's excerpts in order, straight from its files. Chronicle's own tailer maps them and trusts a metadata
 * file, so a copy that is cut short can kill it; this only reads. After each file's header, documents follow each other:
 *
 * <pre>
 *   | uint32: bit 31 unfinished, bit 30 Chronicle's own, bits 0-29 length | content | padding to 4 bytes |
 * </pre>
 */
final class QueueFiles implements AutoCloseable {
    private static final int METADATA = 1 << 30;
    private static final int WORD = Integer.BYTES;

    private final Path folder;
    private final ByteBuffer word = ByteBuffer.allocate(WORD).order(ByteOrder.LITTLE_ENDIAN);
    private @Nullable RandomAccessFile file;
    private String name = "";
    private long position;

    /** Where a document starts, in the file of this name. The empty name stands before the first file. */
    record Position(String file, long offset) {}

    QueueFiles(Path folder) {
        this.folder = folder;
    }

    /** Reads the next excerpt into the start of an array, and returns its length; −1 if there is none yet. */
    int next(byte[] to) throws IOException {
        int length = read(to);
        while (length < 0) {
            Optional<String> later = laterFile();
            // The writer may have added to this file just before it began the next.
            length = read(to);
            if (length >= 0 || later.isEmpty()) {
                return length;
            }
            moveTo(new Position(later.get(), 0));
            length = read(to);
        }
        return length;
    }

    Position position() {
        return new Position(name, position);
    }

    void moveTo(Position to) throws IOException {
        if (!to.file().equals(name)) {
            close();
            name = to.file();
            file = name.isEmpty() ? null : open(folder.resolve(name));
        }
        position = to.offset();
    }

    /** Opens a file of a queue; null if a long run has deleted it meanwhile. */
    static @Nullable RandomAccessFile open(Path path) throws IOException {
        try {
            return new RandomAccessFile(path.toFile(), "r");
        } catch (FileNotFoundException e) {
            if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
                throw e;
            }
            return null;
        }
    }

    private Optional<String> laterFile() throws IOException {
        return names(folder).stream().filter(other -> other.compareTo(name) > 0).findFirst();
    }

    /** A queue's files. They are named after their time, so they sort in order. */
    static List<String> names(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(path -> String.valueOf(path.getFileName()))
                    .filter(other -> other.matches("\\d.*\\.cq4"))
                    .sorted()
                    .toList();
        }
    }

    private int read(byte[] to) throws IOException {
        // The writer finishes the header last, so the content is read only after it.
        while (fill(position, word.array(), WORD) && word.getInt(0) > 0) {
            int length = word.getInt(0) & ~METADATA;
            boolean excerpt = length == word.getInt(0);
            if (excerpt && (length > to.length || position == 0)) {
                throw new IllegalStateException("an excerpt of " + length + " bytes");
            } else if (excerpt && !fill(position + WORD, to, length)) {
                return -1;
            }
            position += WORD + (length + WORD - 1) / WORD * WORD;
            if (excerpt) {
                return length;
            }
        }
        return -1;
    }

    private boolean fill(long from, byte[] to, int length) throws IOException {
        if (file == null) {
            return false;
        }
        ByteBuffer target = ByteBuffer.wrap(to, 0, length);
        int count = 0;
        while (target.hasRemaining() && count >= 0) {
            count = file.getChannel().read(target, from + target.position());
        }
        return !target.hasRemaining();
    }

    /** The file and byte that reading has reached. */
    String place() {
        return name + " at byte " + position;
    }

    @Override
    public void close() throws IOException {
        if (file != null) {
            file.close();
        }
    }
}
