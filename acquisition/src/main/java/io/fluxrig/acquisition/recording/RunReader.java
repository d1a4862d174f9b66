package io.fluxrig.acquisition.recording;

import io.fluxrig.acquisition.fault.BadInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a run's rows in order, in constant memory, also while it is being written. It changes and locks nothing. One
 * thread uses it.
 */
public final class RunReader implements AutoCloseable {
    private final RunFolder folder;
    private final Manifest manifest;
    private final Unpacker unpacker;
    private final int rowBytes;
    private final Consumer<Event> events;
    private final byte[] array = new byte[Excerpts.BUFFER_BYTES];
    private final ByteBuffer buffer = ByteBuffer.wrap(array).order(ByteOrder.LITTLE_ENDIAN);
    private final QueueFiles queue;
    private int rowsLeft;
    private boolean whole;
    private double nextSample;
    private long absent;
    private String stopped = "";

    /** Opens a run. {@code events} is given each event as reading passes it. */
    public RunReader(RunFolder folder, Consumer<Event> events) {
        this.folder = folder;
        this.events = events;
        manifest = folder.manifest();
        unpacker = new Unpacker(manifest.columns());
        rowBytes = manifest.rowBytes();
        if (!Files.isDirectory(folder.queue())) {
            throw new BadInputException(folder.path() + ": the run's queue folder is missing");
        }
        queue = new QueueFiles(folder.queue());
    }

    /** The run's description. */
    public Manifest manifest() {
        return manifest;
    }

    /** Fills {@code row} with the next row, or returns false if there is none yet. */
    public boolean next(double[] row) {
        while (rowsLeft == 0) {
            if (!readExcerpt()) {
                return false;
            }
        }
        unpacker.unpack(array, buffer.position(), row);
        buffer.position(buffer.position() + rowBytes);
        rowsLeft--;
        if (row[Column.COUNTER] != nextSample) {
            if (!(row[Column.COUNTER] > nextSample
                    && row[Column.COUNTER] < 0x1p53
                    && row[Column.COUNTER] == Math.rint(row[Column.COUNTER]))) {
                throw damaged(new IllegalStateException(
                        "sample " + row[Column.COUNTER] + " where " + (long) nextSample + " was due"));
            }
            absent += (long) (row[Column.COUNTER] - nextSample);
        }
        nextSample = row[Column.COUNTER] + 1;
        return true;
    }

    /** True once reading has reached the mark of a run that ended in good order. */
    public boolean whole() {
        return whole;
    }

    /** What the user should know, once {@link #next} has returned false. */
    public List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        if (!whole) {
            warnings.add(String.format(
                    Locale.ROOT,
                    "%s was cut short%s; it holds the first %.3f s",
                    folder.path(),
                    stopped.isEmpty() ? ", or is still being recorded" : " (" + stopped + ")",
                    nextSample * manifest.periodS()));
        }
        if (absent > 0) {
            warnings.add(folder.path() + " has no rows for " + absent + " of its samples"
                    + (folder.isThinned() ? "; " + folder.thinned().path() + " sums up the whole run" : ""));
        }
        return warnings;
    }

    /** For a {@link RunSeeker}, in place of {@link #next}: copies the next excerpt's packed rows, and counts them. */
    int nextBatch(byte[] to) {
        for (rowsLeft = 0; rowsLeft == 0; ) {
            if (!readExcerpt()) {
                return 0;
            }
        }
        buffer.get(to, 0, rowsLeft * rowBytes);
        return rowsLeft;
    }

    QueueFiles.Position position() {
        return queue.position();
    }

    void moveTo(QueueFiles.Position to) throws IOException {
        whole = false;
        queue.moveTo(to);
    }

    private boolean readExcerpt() {
        Event event;
        try {
            int length = whole ? -1 : queue.next(array);
            if (length < 0) {
                return false;
            }
            event = decode(length);
        } catch (IOException e) {
            throw BadInputException.unreadable(folder.queue(), e);
        } catch (RuntimeException e) {
            throw damaged(e);
        }
        if (event != null) {
            stopped = event.kind().equals(RunWriter.STOPPED) ? event.detail() : stopped;
            events.accept(event);
        }
        return true;
    }

    private @Nullable Event decode(int length) {
        buffer.clear().limit(length);
        byte kind = buffer.get();
        int count = buffer.getInt();
        if (kind == Excerpts.ROWS && count > 0 && count <= buffer.remaining() / rowBytes) {
            rowsLeft = count;
        } else if (kind == Excerpts.EVENT && count <= buffer.remaining() - Long.BYTES) {
            long sample = buffer.getLong();
            String[] text = new String(array, buffer.position(), count, StandardCharsets.UTF_8).split("\n", 2);
            return new Event(sample, text[0], text[1]);
        } else if (kind == Excerpts.END && count == 0) {
            whole = true;
        } else {
            throw new IllegalStateException("an excerpt of kind " + kind + " and count " + count);
        }
        return null;
    }

    private BadInputException damaged(RuntimeException cause) {
        return new BadInputException(
                folder.path() + ": the recording is damaged in " + queue.place()
                        + (cause instanceof IllegalStateException ? ": " + cause.getMessage() : ""),
                cause);
    }

    @Override
    public void close() {
        try {
            queue.close();
        } catch (IOException e) {
            throw BadInputException.unreadable(folder.queue(), e);
        }
    }
}
