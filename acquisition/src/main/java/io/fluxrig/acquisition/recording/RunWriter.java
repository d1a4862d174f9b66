package io.fluxrig.acquisition.recording;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.core.time.SystemTimeProvider;
import net.openhft.chronicle.core.time.TimeProvider;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.rollcycles.LegacyRollCycles;
import net.openhft.chronicle.wire.DocumentContext;
import org.jspecify.annotations.Nullable;

/**
 * Writes rows and events to a run's queue. One thread makes, uses and closes it. When the disk fills it ends the
 * recording with an event that says so, and throws {@link DeviceException}; then only {@link #close} may follow.
 */
public final class RunWriter implements AutoCloseable {
    /** The least that must stay free: room for the next file's header and for the run's summary. */
    public static final long LEAST_FREE_BYTES = 1 << 20;

    /** The kind of the event that ends a recording early. */
    static final String STOPPED = "recording_stopped";

    private static final int LONGEST_EVENT_CHARS = 4096;

    private final File folder;
    private final long freeBytes;
    private final Column.Storage[] storage;
    private final int rowBytes;
    private final byte[] array = new byte[Excerpts.BUFFER_BYTES];
    private final ByteBuffer buffer = ByteBuffer.wrap(array).order(ByteOrder.LITTLE_ENDIAN);
    private final ChronicleQueue queue;
    private final ExcerptAppender appender;
    private @Nullable Reservation reservation;
    private final @Nullable Pruner pruner;
    private final @Nullable Thinner thinner;
    private @Nullable File file;
    private long stored;
    private int cycle;
    private int rows;
    private long nextSample;

    /** Writes the manifest and opens the queue. */
    public RunWriter(RunFolder run, Manifest manifest) {
        this(run, manifest, LEAST_FREE_BYTES);
    }

    /** The same, stopping when fewer than {@code freeBytes} are left on the disk. */
    public RunWriter(RunFolder run, Manifest manifest, long freeBytes) {
        this(run, manifest, freeBytes, null, SystemTimeProvider.INSTANCE);
    }

    /** The same, keeping only what a retention asks for; with null, everything. */
    public RunWriter(RunFolder run, Manifest manifest, long freeBytes, @Nullable Retention retention) {
        this(run, manifest, freeBytes, retention, SystemTimeProvider.INSTANCE);
    }

    /** The same, with the clock that says when the queue rolls over to a new file. */
    RunWriter(RunFolder run, Manifest manifest, long freeBytes, @Nullable Retention retention, TimeProvider clock) {
        folder = run.path().toFile();
        this.freeBytes = Math.max(freeBytes, LEAST_FREE_BYTES);
        storage = manifest.columns().stream().map(Column::storage).toArray(Column.Storage[]::new);
        rowBytes = manifest.rowBytes();
        if (rowBytes > Excerpts.LARGEST_BYTES - Excerpts.HEADER_BYTES) {
            throw new BadInputException("a row of " + storage.length + " columns is too wide to record");
        } else if (folder.getUsableSpace() < this.freeBytes) {
            throw new DeviceException(lowDisk());
        }
        try {
            // Whenever the process dies, the manifest is whole or absent.
            Path draft = Files.writeString(run.path().resolve(".run.json.part"), manifest.toJson());
            Files.move(draft, run.manifestFile(), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw DeviceException.unwritable(run.manifestFile(), e);
        }
        if (retention == null) {
            pruner = null;
            thinner = null;
            queue = Excerpts.queue(run).timeProvider(clock).build();
        } else {
            pruner = new Pruner(retention, manifest.periodS());
            thinner = new Thinner(run, manifest, retention.thinnedPeriodS(), freeBytes);
            // A file for each minute of the run's own time, which an unpaced run has too.
            long startMs = clock.currentTimeMillis();
            queue = Excerpts.queue(run)
                    .rollCycle(LegacyRollCycles.MINUTELY)
                    .timeProvider(() -> startMs + (long) (1e3 * manifest.periodS() * (double) nextSample))
                    .build();
        }
        appender = queue.createAppender();
        buffer.position(Excerpts.HEADER_BYTES);
    }

    /** Adds a row. It reaches the queue when a batch is full, or on {@link #flush}. */
    public void write(double[] row) {
        if (buffer.position() + rowBytes > Excerpts.LARGEST_BYTES) {
            flush();
        }
        for (int k = 0; k < storage.length; k++) {
            storage[k].put(buffer, row[k]);
        }
        if (thinner != null) {
            thinner.add(row);
        }
        rows++;
        nextSample = (long) row[Column.COUNTER] + 1;
    }

    /** Adds an event, after the rows so far. */
    public void write(Event event) {
        flush();
        awaitWritable();
        if (pruner != null && event.kind().equals("trip")) {
            pruner.tripped(event.sample());
        }
        makeRoom(append(event));
        if (thinner != null) {
            thinner.add(event);
        }
    }

    /** Puts the rows so far in the queue, where they outlive this process. */
    public void flush() {
        if (rows > 0) {
            int count = rows;
            rows = 0;
            awaitWritable();
            makeRoom(append(Excerpts.ROWS, count));
            stored = nextSample;
            if (thinner != null) {
                thinner.flush();
            }
        }
    }

    /** Marks the run as whole, and waits until it is on the disk. */
    public void finish() {
        flush();
        append(Excerpts.END, 0);
        if (thinner != null) {
            thinner.finish();
        }
        try {
            if (reservation != null) {
                reservation.sync();
            }
        } catch (IOException e) {
            throw DeviceException.unwritable(folder.toPath(), e);
        }
    }

    private void awaitWritable() {
        try {
            if (reservation != null) {
                reservation.awaitWritable();
            }
        } catch (IOException e) {
            throw DeviceException.unwritable(folder.toPath(), e);
        }
    }

    private long append(Event event) {
        String text = event.kind() + "\n" + event.detail();
        byte[] bytes =
                text.substring(0, Math.min(text.length(), LONGEST_EVENT_CHARS)).getBytes(StandardCharsets.UTF_8);
        buffer.putLong(event.sample()).put(bytes);
        return append(Excerpts.EVENT, bytes.length);
    }

    /** Writes the buffer as an excerpt, and returns where it ends in the file. */
    private long append(byte kind, int count) {
        int length = buffer.position();
        buffer.put(0, kind).putInt(1, count).position(Excerpts.HEADER_BYTES);
        try (DocumentContext document = appender.writingDocument()) {
            Bytes<?> bytes = Objects.requireNonNull(document.wire()).bytes();
            bytes.write(array, 0, length);
            return bytes.writePosition();
        }
    }

    /** Secures the room for the next excerpt, or ends the recording in what is left. */
    private void makeRoom(long position) {
        boolean rolled = reservation == null || appender.cycle() != cycle;
        String problem;
        try {
            if (reservation == null || rolled) {
                release();
                cycle = appender.cycle();
                if (pruner != null && file != null) {
                    pruner.finished(file.toPath(), stored);
                }
                file = Objects.requireNonNull(appender.currentFile());
                reservation = new Reservation(file);
            }
            reservation.cover(position);
            if (folder.getUsableSpace() >= freeBytes) {
                return;
            }
            problem = lowDisk();
        } catch (IOException e) {
            problem = "cannot write to " + folder + ": " + e.getMessage();
        }
        if (!rolled) {
            append(new Event(nextSample, STOPPED, problem));
        }
        throw new DeviceException(problem);
    }

    private String lowDisk() {
        return folder.exists()
                ? "the disk that holds " + folder + " has less than " + (freeBytes >> 20) + " MiB free"
                : folder + " has been moved or deleted";
    }

    private void release() throws IOException {
        Reservation old = reservation;
        reservation = null;
        if (old != null) {
            old.close();
        }
    }

    @Override
    public void close() {
        try (queue;
                thinner) {
            release();
        } catch (IOException e) {
            throw DeviceException.unwritable(folder.toPath(), e);
        }
    }
}
