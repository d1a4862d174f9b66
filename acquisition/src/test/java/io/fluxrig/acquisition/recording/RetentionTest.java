package io.fluxrig.acquisition.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RetentionTest {
    private static final int RATE = 100;
    private static final int MINUTE = 60 * RATE;
    private static final int TRIP = 5 * MINUTE + 17;
    private static final int END = 15 * MINUTE;
    private static final List<Column> COLUMNS = List.of(
            new Column("sample", "", Column.Role.SAMPLE, Column.Storage.FLOAT64),
            new Column("ia", "A", Column.Role.INPUT, Column.Storage.FLOAT64),
            new Column("valid", "", Column.Role.STATUS, Column.Storage.INT8),
            new Column("raw_0", "", Column.Role.RAW, Column.Storage.FLOAT32));

    @TempDir
    Path temp;

    /** A sine of 25 Hz and 3 A on 1 A, which every hundredth row alone would show as a constant. */
    private static void write(RunWriter writer, int from, int to) {
        for (int k = from; k < to; k++) {
            writer.write(new double[] {k, 1 + 3 * Math.sin(Math.PI * k / 2), k == TRIP ? 0 : 1, 0});
            if (k == TRIP + 5) {
                writer.write(new Event(TRIP, "trip", "over_current"));
            } else if (k % RATE == 0) {
                writer.flush();
            }
        }
    }

    private static RunWriter open(RunFolder run) {
        return new RunWriter(run, Manifest.of(1.0 / RATE, COLUMNS, Map.of()), 0, new Retention(120, 90, 1));
    }

    @Test
    void theEndAndWhatLedToATripStayAndTheRestIsSummedUp() {
        RunFolder run = RunFolder.create(temp.resolve("run"));
        try (RunWriter writer = open(run)) {
            write(writer, 0, END);
            writer.finish();
        }
        BitSet kept = new BitSet();
        try (RunReader reader = new RunReader(run, event -> {})) {
            for (double[] row = new double[4]; reader.next(row); ) {
                kept.set((int) row[0]);
            }
            assertThat(reader.whole()).isTrue();
            assertThat(reader.warnings()).singleElement().asString().contains("thinned");
        }
        assertThat(kept.nextClearBit(END - 2 * MINUTE)).isEqualTo(END);
        assertThat(kept.nextClearBit(TRIP - 90 * RATE)).isGreaterThan(TRIP + RATE);
        assertThat(kept.get(0, 2 * MINUTE).isEmpty()).isTrue();
        assertThat(kept.get(7 * MINUTE, 10 * MINUTE).isEmpty()).isTrue();

        List<Event> events = new ArrayList<>();
        try (RunReader reader = new RunReader(run.thinned(), events::add)) {
            assertThat(reader.manifest().periodS()).isEqualTo(1);
            assertThat(reader.manifest().columns().stream().map(Column::name))
                    .containsExactly("sample", "ia_mean", "ia_rms", "ia_min", "ia_max", "valid");
            int second = 0;
            for (double[] row = new double[6]; reader.next(row); second++) {
                double valid = second == TRIP / RATE ? 0 : 1;
                assertThat(row).containsExactly(new double[] {second, 1, Math.sqrt(5.5), -2, 4, valid}, within(1e-6));
            }
            assertThat(second).isEqualTo(END / RATE);
            assertThat(reader.warnings()).isEmpty();
        }
        assertThat(events).containsExactly(new Event(TRIP / RATE, "trip", "over_current"));
    }

    @Test
    void aComputedSignalIsThinnedTooAndStoredUnderARoleOfFormatOne() throws IOException {
        RunFolder run = RunFolder.create(temp.resolve("run"));
        List<Column> columns =
                List.of(COLUMNS.get(0), new Column("power", "W", Column.Role.DERIVED, Column.Storage.FLOAT32));
        new RunWriter(run, Manifest.of(1, columns, Map.of()), 0, new Retention(60, 60, 1)).close();
        assertThat(run.manifest().columns()).isEqualTo(columns);
        assertThat(Files.readString(run.manifestFile())).contains("OUTPUT").doesNotContain("DERIVED");
        assertThat(run.thinned().manifest().columns())
                .anyMatch(column -> column.name().equals("power_mean"));
    }

    @Test
    void aReaderWhoseFilesAreDeletedGoesOnWithThoseThatStay() {
        RunFolder run = RunFolder.create(temp.resolve("run"));
        try (RunWriter writer = open(run);
                RunSeeker seeker = new RunSeeker(run, event -> {})) {
            write(writer, 0, 2 * MINUTE);
            assertThat(seeker.seek(200) && seeker.seek(2 * MINUTE - 500)).isTrue();
            write(writer, 2 * MINUTE, 5 * MINUTE);
            assertThat(seeker.seek(200)).isTrue();
            assertThat(seeker.sample(0)).isBetween(201L, 3L * MINUTE);
        }
    }
}
