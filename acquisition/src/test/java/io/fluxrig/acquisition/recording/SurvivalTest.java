package io.fluxrig.acquisition.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.fault.BadInputException;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.openhft.chronicle.core.time.SetTimeProvider;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.wire.DocumentContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SurvivalTest {
    private static final Manifest MANIFEST = Manifest.of(
            1e-3,
            List.of(
                    new Column("sample", "", Column.Role.SAMPLE, Column.Storage.FLOAT64),
                    new Column("valid", "", Column.Role.STATUS, Column.Storage.INT8)),
            Map.of());

    @TempDir
    Path temp;

    private final SetTimeProvider clock = new SetTimeProvider("2026-01-01T23:59:00");

    private RunWriter writer(RunFolder run) {
        return new RunWriter(run, MANIFEST, 0, null, clock);
    }

    /** Writes batches of uneven sizes, so that every padding occurs. */
    private static void write(RunWriter writer, int from, int to) {
        double[] row = new double[2];
        for (int k = from; k < to; k++) {
            row[0] = k;
            row[1] = k % 100;
            writer.write(row);
            if (k % 7 == 0 || k % 11 == 0) {
                writer.flush();
            }
        }
        writer.flush();
    }

    /** Reads what there is, which must go on from this sample, and returns the next. */
    private static int read(RunReader reader, int from) {
        double[] row = new double[2];
        int next = from;
        for (; reader.next(row); next++) {
            if (row[0] != next || row[1] != next % 100) {
                assertThat(row).containsExactly(next, next % 100);
            }
        }
        return next;
    }

    private static List<Path> files(RunFolder run) throws IOException {
        try (Stream<Path> files = Files.list(run.queue())) {
            return files.filter(file -> file.toString().endsWith(".cq4"))
                    .sorted()
                    .toList();
        }
    }

    @Test
    void aReaderFollowsTheWriterAcrossRollOversAndChronicleReadsTheSame() throws IOException {
        RunFolder run = RunFolder.create(temp.resolve("run"));
        try (RunWriter writer = writer(run);
                RunReader reader = new RunReader(run, event -> {})) {
            assertThat(read(reader, 0)).isZero();
            for (int k = 0; k < 3; k++) {
                write(writer, k * 150_000, (k + 1) * 150_000);
                assertThat(read(reader, k * 150_000)).isEqualTo((k + 1) * 150_000);
                clock.advanceMillis(2 * 3_600_000);
            }
            assertThat(reader.warnings()).singleElement().asString().contains("cut short", "450.000 s");
            writer.finish();
            assertThat(read(reader, 450_000)).isEqualTo(450_000);
            assertThat(reader.warnings()).isEmpty();
        }
        assertThat(files(run)).hasSize(4);
        try (ChronicleQueue queue = Excerpts.queue(run).readOnly(true).build();
                ExcerptTailer tailer = queue.createTailer();
                QueueFiles direct = new QueueFiles(run.queue())) {
            byte[] ours = new byte[Excerpts.BUFFER_BYTES];
            byte[] theirs = new byte[Excerpts.BUFFER_BYTES];
            for (int length = direct.next(ours); length >= 0; length = direct.next(ours)) {
                try (DocumentContext document = tailer.readingDocument()) {
                    assertThat(Arrays.equals(
                                    ours,
                                    0,
                                    length,
                                    theirs,
                                    0,
                                    Objects.requireNonNull(document.wire())
                                            .bytes()
                                            .read(theirs)))
                            .isTrue();
                }
            }
        }
    }

    @Test
    void aCopyCutAnywhereGivesItsWholeRowsAndSaysSo() throws IOException {
        RunFolder run = RunFolder.create(temp.resolve("run"));
        try (RunWriter writer = writer(run)) {
            write(writer, 0, 5000);
            writer.finish();
        }
        Files.delete(run.queue().resolve("metadata.cq4t"));
        Path file = files(run).get(0);
        byte[] whole = Files.readAllBytes(file);
        int before = 0;
        for (int length = 0; length < 110_000; length += 2503) {
            Files.write(file, Arrays.copyOf(whole, length));
            try (RunReader reader = new RunReader(run, event -> {})) {
                int rows = read(reader, 0);
                assertThat(rows).isGreaterThanOrEqualTo(before);
                assertThat(reader.whole()).isFalse();
                before = rows;
            }
        }
        assertThat(before).isBetween(3000, 4999);
        Arrays.fill(whole, 80_000, 80_100, (byte) 7);
        Files.write(file, whole);
        try (RunReader reader = new RunReader(run, event -> {})) {
            double[] row = new double[2];
            assertThatThrownBy(() -> IntStream.range(0, 5000).forEach(k -> reader.next(row)))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("damaged in 20260101-23F.cq4");
        }
    }

    @Test
    void writingMakesNextToNoGarbage() {
        com.sun.management.ThreadMXBean threads = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        try (RunWriter writer = writer(RunFolder.create(temp.resolve("run")))) {
            write(writer, 0, 10_000);
            long before = threads.getCurrentThreadAllocatedBytes();
            // As many flushes as ten minutes take.
            write(writer, 10_000, 150_000);
            assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(4 << 20);
        }
    }
}
