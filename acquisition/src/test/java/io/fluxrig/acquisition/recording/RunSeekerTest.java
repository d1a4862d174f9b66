package io.fluxrig.acquisition.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import net.openhft.chronicle.core.time.SetTimeProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RunSeekerTest {
    private static final int END = 300_000;
    private static final List<Column> COLUMNS = List.of(
            new Column("sample", "", Column.Role.SAMPLE, Column.Storage.FLOAT64),
            new Column("x", "A", Column.Role.INPUT, Column.Storage.FLOAT32),
            new Column("count", "", Column.Role.RAW, Column.Storage.INT32));

    @TempDir
    Path folder;

    /** Samples from 100,000 up to 110,000 are not in the run. */
    private static boolean held(long sample) {
        return sample < 100_000 || sample >= 110_000;
    }

    private static double x(long sample) {
        return sample % 977 == 0 ? Double.NaN : (float) (Math.sin((double) sample) * (double) (sample % 1013));
    }

    /** Three files with an hour missing between two, batches of every size, and events among them. */
    private RunFolder record() {
        RunFolder run = RunFolder.create(folder.resolve("run"));
        SetTimeProvider clock = new SetTimeProvider("2030-01-01T00:00:00");
        Random random = new Random(1);
        try (RunWriter writer = new RunWriter(run, Manifest.of(1e-4, COLUMNS, Map.of()), 0, null, clock)) {
            for (long sample = 0; sample < END; sample++) {
                if (held(sample)) {
                    writer.write(new double[] {(double) sample, x(sample), (double) (sample % 3)});
                }
                if (random.nextInt(sample < 50_000 ? 20 : 5000) == 0) {
                    writer.write(new Event(sample, "note", "\1".repeat(random.nextInt(200))));
                }
                clock.advanceMillis(sample == 150_000 ? 3_600_000 : sample == 220_000 ? 7_200_000 : 0);
            }
            writer.finish();
        }
        return run;
    }

    @Test
    void findsAnySampleAcrossFilesWithoutReadingFromTheStart() {
        RunFolder run = record();
        assertThat(run.queue().toFile().list((in, name) -> name.endsWith(".cq4")))
                .hasSize(3);
        Random random = new Random(2);
        try (RunSeeker seeker = new RunSeeker(run, event -> {})) {
            for (int k = 0; k < 400; k++) {
                long wanted = k < 4 ? new long[] {END - 1, 0, 150_001, 109_999}[k] : random.nextInt(END);
                long expected = held(wanted) ? wanted : 110_000;
                assertThat(seeker.seek(wanted)).isTrue();
                assertThat(seeker.sample(0)).isBetween(wanted - 30_000, wanted);
                while (seeker.rowAt(wanted) == seeker.rows()) {
                    assertThat(seeker.next()).isTrue();
                }
                assertThat(seeker.sample(seeker.rowAt(wanted))).isEqualTo(expected);
                assertThat(Double.valueOf(seeker.value(seeker.rowAt(wanted), 1)))
                        .isEqualTo(Double.valueOf(x(expected)));
            }
        }
    }

    @Test
    void findsTheEndOfACopyThatWasCutShort() throws IOException {
        RunFolder run = record();
        assertThat(lastSample(run, true)).isEqualTo(END - 1);
        List<String> names = QueueFiles.names(run.queue());
        try (RandomAccessFile file =
                new RandomAccessFile(run.queue().resolve(names.get(2)).toFile(), "rw")) {
            file.setLength(700_001);
        }
        double[] row = new double[COLUMNS.size()];
        try (RunReader reader = new RunReader(run, event -> {})) {
            while (reader.next(row)) {
                assertThat(row[0]).isLessThan(END - 1);
            }
        }
        assertThat(lastSample(run, false)).isEqualTo((long) row[0]);
    }

    private static long lastSample(RunFolder run, boolean whole) {
        try (RunSeeker seeker = new RunSeeker(run, event -> {})) {
            long last = -1;
            for (boolean more = seeker.seek(Long.MAX_VALUE); more; more = seeker.next()) {
                last = seeker.sample(seeker.rows() - 1);
            }
            assertThat(seeker.whole()).isEqualTo(whole);
            return last;
        }
    }

    @Test
    void followsARunAsItIsWritten() {
        RunFolder run = RunFolder.create(folder.resolve("run"));
        try (RunWriter writer = new RunWriter(run, Manifest.of(1e-4, COLUMNS, Map.of()));
                RunSeeker seeker = new RunSeeker(run, event -> {})) {
            assertThat(seeker.seek(Long.MAX_VALUE)).isFalse();
            for (int k = 0; k < 3; k++) {
                writer.write(new double[] {k, 10 * k, 0});
                writer.write(new Event(k, "note", "after the row"));
                assertThat(seeker.next()).isTrue();
                assertThat(seeker.next()).isFalse();
                assertThat(seeker.value(0, 1)).isEqualTo(10.0 * k);
            }
        }
    }

    @Test
    void anEnvelopeKeepsEveryBucketsExtremesAsItStretches() {
        Envelope envelope = new Envelope(COLUMNS.size(), 0, 1, 100);
        try (RunSeeker seeker = new RunSeeker(record(), event -> {})) {
            while (seeker.next()) {
                envelope.stretchTo(seeker.sample(seeker.rows() - 1));
                envelope.add(seeker, 0, seeker.rows());
            }
        }
        assertThat(envelope.size()).isEqualTo(4096);
        for (int bucket = 0; bucket < envelope.buckets(); bucket++) {
            var plain =
                    values(envelope.start(bucket), envelope.start(bucket + 1)).summaryStatistics();
            assertThat((long) envelope.count(1, bucket)).isEqualTo(plain.getCount());
            if (plain.getCount() == 0) {
                assertThat(envelope.low(1, bucket)).isNaN();
            } else {
                assertThat((double) envelope.low(1, bucket)).isEqualTo(plain.getMin());
                assertThat((double) envelope.high(1, bucket)).isEqualTo(plain.getMax());
            }
        }
        double rms = Math.sqrt(values(0, END).map(x -> x * x).average().orElseThrow());
        assertThat(envelope.statistics(1).rms()).isCloseTo(rms, withinPercentage(1e-3));
        assertThat(envelope.statistics(2).mean()).isCloseTo(1, within(1e-4));
    }

    private static DoubleStream values(long from, long to) {
        return LongStream.range(from, Math.min(END, to))
                .filter(RunSeekerTest::held)
                .mapToDouble(RunSeekerTest::x)
                .filter(Double::isFinite);
    }
}
