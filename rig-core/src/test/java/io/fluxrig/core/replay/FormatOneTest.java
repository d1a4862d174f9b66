package io.fluxrig.core.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.export.ExportOptions;
import io.fluxrig.acquisition.export.RunExport;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.RunFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every release must open this run, so the archive is never made again. It is 100 ms of the two-pole bench. The expected
 * values were decoded from it by a separate program, following docs/formats.md.
 */
class FormatOneTest {
    @TempDir
    Path temp;

    private Path unpack() throws IOException {
        Path run = temp.resolve("run");
        Files.createDirectories(run.resolve("queue"));
        try (ZipInputStream zip =
                new ZipInputStream(Objects.requireNonNull(getClass().getResourceAsStream("run-format-1.zip")))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                Files.copy(zip, run.resolve(entry.getName()));
            }
        }
        return run;
    }

    @Test
    void itOpensWholeAndExportsTheRightValues() throws IOException {
        Path csv = temp.resolve("run.csv");
        List<String> signals = List.of("ia", "flux_alpha", "valid", "raw_0", "true_held_flux_alpha");
        RunExport export = RunExport.write(
                RunFolder.open(unpack()), csv, new ExportOptions(signals, 0, 1, false, false, null, false));
        assertThat(export.whole()).isTrue();
        assertThat(export.warnings()).isEmpty();
        assertThat(export.events())
                .extracting(event -> event.sample() + " " + event.kind())
                .containsExactly("0 start", "0 motor", "14 invalid", "38 valid", "50 end");
        assertThat(Files.readAllLines(csv))
                .hasSize(51)
                .contains("0.0,-0.02146,0.0,0,464,")
                .endsWith("0.098,2.8971,0.6223232944899788,1,600,0.6266388");
    }

    @Test
    void itReplaysWithItsOwnRigFile() throws IOException {
        try (Samples samples = Samples.open(unpack())) {
            Replay replay = new Replay(samples, null);
            int flux = Column.indexOf(replay.columns(), "flux_alpha");
            List<Double> fluxes = new ArrayList<>();
            ReplayResult result = replay.run((time, row) -> fluxes.add(row[flux]));
            assertThat(result.match()).isEqualTo(new ReplayResult.Match(0, ""));
            assertThat(fluxes).hasSize(50);
            assertThat(fluxes.get(49)).isCloseTo(0.622, within(0.03));
        }
    }
}
