package io.fluxrig.cli.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Envelope;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunWriter;
import io.fluxrig.cli.page.Chart;
import io.fluxrig.cli.page.Page;
import io.fluxrig.cli.page.Stretches;
import io.fluxrig.cli.page.TimingCounts;
import io.fluxrig.cli.page.Tone;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReportTest {
    @TempDir
    Path folder;

    /** A run that trips at sample 30,000 and is never finished. */
    private RunFolder record() {
        List<Column> columns = new ArrayList<>(List.of(
                new Column("sample", "", Column.Role.SAMPLE, Column.Storage.FLOAT64),
                new Column("ia", "A", Column.Role.INPUT, Column.Storage.FLOAT32),
                new Column("measured_speed", "rad/s", Column.Role.INPUT, Column.Storage.FLOAT32),
                new Column("speed", "rad/s", Column.Role.ESTIMATE, Column.Storage.FLOAT64)));
        Stream.of("valid", "doubt", "trip")
                .forEach(name -> columns.add(new Column(name, "", Column.Role.STATUS, Column.Storage.INT8)));
        RunFolder run = RunFolder.create(folder.resolve("run"));
        try (RunWriter writer = new RunWriter(run, Manifest.of(1e-3, columns, Map.of()))) {
            for (int k = 0; k < 50_000; k++) {
                boolean valid = k >= 100;
                writer.write(new double[] {
                    k, k == 30_000 ? 12.5 : 1, 100, valid ? 102 : 0, valid ? 1 : 0, valid ? 0 : 1, k >= 30_000 ? 1 : 0
                });
            }
            writer.flush();
        }
        return run;
    }

    @Test
    void keepsThePeakAndTheRowsAroundATripAndJudgesOnlyValidEstimates() {
        RunDigest digest = new RunDigest(record());
        assertThat(digest.whole).isFalse();
        assertThat(digest.envelope.statistics(0).max()).isEqualTo(12.5);
        assertThat(digest.closeUp.getFirst()[0]).isEqualTo(29_851);
        assertThat(digest.closeUp.getLast()[0]).isEqualTo(30_050);
        assertThat(digest.envelope.statistics(digest.plotted.length)).isEqualTo(new Envelope.Statistics(2, 2, 2, 2));
        assertThat(digest.stretches).extracting(Stretches.Stretch::name).containsExactly("invalid", "trip");
    }

    @Test
    void countsOverrunsLostSamplesAndLateOutputsAlsoInARunThatLacksTheLoopsCounts() {
        List<Column> columns = Stream.of("sample", "gap", "wake_ns", "cycle_ns", "overruns", "late_outputs")
                .map(name -> new Column(name, "", Column.Role.TIMING, Column.Storage.FLOAT64))
                .toList();
        double[][] rows = {{0, 0, 900_000, 200_000, 1, 0}, {1, 1, Double.NaN, Double.NaN, 1, 1}, {5, 0, 10, 10, 4, 3}};
        TimingCounts present = new TimingCounts(Manifest.of(1e-3, columns, Map.of()));
        TimingCounts earlier = new TimingCounts(Manifest.of(1e-3, columns.subList(0, 4), Map.of()));
        for (double[] row : rows) {
            present.add(column -> row[column]);
            earlier.add(column -> row[column]);
        }
        assertThat(present.counts()).isEqualTo(new TimingCounts.Counts(4, 4, 3L));
        assertThat(earlier.counts()).isEqualTo(new TimingCounts.Counts(1, 4, null));
        assertThat(present.latencies().getTotalCount()).isEqualTo(2);
    }

    @Test
    void theSetUpNamesTheControllerAndEachUnit() {
        Page page = new Page("");
        Rig rig = RigFile.load(Path.of("pmsm"), Map.of());
        ReportSetup.addSettings(page, rig.resolved(), rig::unit);
        assertThat(page.html())
                .contains(">Controller<", "rs = 3.4 Ω", "ld = 0.0121 H", "inertia = 0.0000059 kg·m²", "pole_pairs = 2,")
                .contains("current = 3.5 A", "unchecked = 1 s", "104.72 rad/s (1000 rpm) at 1 s");
    }

    @Test
    void noTextBecomesMarkup() {
        String text = "</script><b onclick=\"x\">&lt;";
        double[] x = {1, 2};
        String html = new Page(text)
                .subtitle(text)
                .verdict(text, Tone.BAD)
                .heading(text)
                .paragraph(text)
                .note(text, Tone.WARN)
                .fact(text, text)
                .table(List.of(text), List.of(List.of(text)))
                .code(text)
                .folded(text, text)
                .chart(new Chart(text, text, text)
                        .line(text, x, x)
                        .limit(text, 1)
                        .mark(text, 1, 2, Tone.BAD)
                        .xTicks(x, List.of(text, text)))
                .html();
        assertThat(html)
                .doesNotContain("<b onclick")
                .contains("&lt;/script&gt;&lt;b onclick=&quot;x&quot;&gt;&amp;lt;");
        assertThat(html.split("</script>", -1)).hasSize(3);
    }
}
