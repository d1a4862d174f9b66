package io.fluxrig.acquisition.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.capture.CaptureSummary;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunWriter;
import io.fluxrig.testing.tools.Tools;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RunExportTest {
    private static final List<Column> COLUMNS = List.of(
            new Column("sample", "", Column.Role.SAMPLE, Column.Storage.FLOAT64),
            new Column("ia", "A", Column.Role.INPUT, Column.Storage.FLOAT32),
            new Column("torque", "N·m", Column.Role.ESTIMATE, Column.Storage.FLOAT64),
            new Column("gap", "", Column.Role.STATUS, Column.Storage.INT8));

    @TempDir
    Path temp;

    /** Sample 3 is lost, and 5 to 9 are not recorded. */
    private RunFolder run() {
        RunFolder folder = RunFolder.create(temp.resolve("run"));
        try (RunWriter writer = new RunWriter(folder, Manifest.of(1e-3, COLUMNS, Map.of()))) {
            IntStream.range(0, 5005)
                    .filter(k -> k < 5 || k > 9)
                    .forEach(k -> writer.write(new double[] {k, k == 3 ? Double.NaN : k / 4.0, -k, k == 3 ? 1 : 0}));
            writer.write(new Event(4, "note", "=SUM(A1), 5 µs \"Ω\""));
            writer.write(new Event(2, "note", "3-4"));
            writer.write(new Event(4000, "note", ""));
            writer.finish();
        }
        return folder;
    }

    @Test
    void csvHasTheChosenSignalsAndTimesWithPlainGapsAndTextThatStaysText() throws IOException {
        Path csv = temp.resolve("out.csv");
        Path events = temp.resolve("events.csv");
        RunExport export = RunExport.write(
                run(), csv, new ExportOptions(List.of("TORQUE", "i*"), 0.002, 0.01, true, false, events, false));
        assertThat(Files.readAllLines(csv))
                .containsExactly(
                        "\uFEFFt,torque,ia",
                        "s,N·m,A",
                        "0.002,-2.0,0.5",
                        "0.003,,",
                        "0.004,-4.0,1.0",
                        "0.005,,",
                        "0.01,-10.0,2.5");
        assertThat(Files.readAllLines(events))
                .containsExactly("\uFEFFt,kind,detail", "0.002,note,'3-4", "0.004,note,\"'=SUM(A1), 5 µs \"\"Ω\"\"\"");
        assertThat(export.gaps()).isEqualTo(6);
    }

    @Test
    void aStreamGetsTheBytesOfTheFileAndNoHeadingWithoutRows() throws IOException {
        RunFolder run = run();
        ExportOptions options = new ExportOptions(List.of(), 0, 99, true, true, null, false);
        RunExport.write(run, temp.resolve("out.csv"), options);
        ByteArrayOutputStream stream = new ByteArrayOutputStream();
        assertThatThrownBy(() ->
                        RunExport.stream(run, stream, new ExportOptions(List.of(), 50, 99, false, false, null, false)))
                .hasMessageContaining("no rows in that time");
        RunExport.stream(run, stream, options);
        assertThat(stream.toByteArray()).isEqualTo(Files.readAllBytes(temp.resolve("out.csv")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"out.csv", "out.MAT"})
    void anExportReadsBackAsACapture(String name) {
        RunExport.write(run(), temp.resolve(name), new ExportOptions(List.of(), 0, 99, true, true, null, false));
        CaptureSummary summary = CaptureSummary.of(temp.resolve(name), CaptureOptions.NONE);
        assertThat(summary.rows() + summary.lostSamples()).isEqualTo(5005);
        assertThat(summary.period()).isEqualTo(1e-3);
        assertThat(summary.channels())
                .extracting(CaptureSummary.Statistics::highest)
                .containsExactly(1251.0, 0.0, 1.0);
        assertThat(summary.channels().get(0).missing()).isEqualTo(2);
    }

    @Test
    void sciPyOpensTheMatFile() throws Exception {
        Tools.require("python3-scipy", "/usr/bin/python3 -c 'import scipy.io'");
        RunExport.write(run(), temp.resolve("out.mat"), ExportOptions.all(false));
        String script = """
                import numpy as n, scipy.io as s
                m = s.loadmat('out.mat', simplify_cells=True)
                k = n.r_[0:6, 10:5005]
                n.testing.assert_allclose(m['t'], k * 1e-3)
                n.testing.assert_array_equal(m['ia'], n.where((k == 3) | (k == 5), n.nan, k / 4))
                n.testing.assert_array_equal(m['torque'], n.where(k == 5, n.nan, -k))
                assert list(k[m['gap'] == 1]) == [3, 5] and m['period_s'] == 1e-3
                assert m['units']['torque'] == 'N\\u00b7m', m['units']
                assert list(m['events']['t']) == [0.002, 0.004, 4]
                assert m['events']['detail'][1] == '=SUM(A1), 5 \\u00b5s "\\u03a9"', m['events']
                print('agreed')
                """;
        Process python = new ProcessBuilder("/usr/bin/python3", "-W", "error::UserWarning", "-c", script)
                .directory(temp.toFile())
                .redirectErrorStream(true)
                .start();
        assertThat(new String(python.getInputStream().readAllBytes(), StandardCharsets.UTF_8))
                .isEqualTo("agreed\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"out.csv", "out.mat"})
    void aRefusedExportLeavesNothingAndReplacesNothing(String name) throws IOException {
        RunFolder run = run();
        Path target = temp.resolve(name);
        Path events = temp.resolve("events.csv");
        assertThatThrownBy(() ->
                        RunExport.write(run, target, new ExportOptions(List.of(), 50, 60, false, false, events, false)))
                .hasMessageContaining("no rows in that time");
        assertThatThrownBy(() -> RunExport.write(
                        run, target, new ExportOptions(List.of("ib"), 0, 1, false, false, events, false)))
                .hasMessageContaining("no signal ib");
        Files.writeString(target, "mine");
        assertThatThrownBy(() ->
                        RunExport.write(run, target, new ExportOptions(List.of(), 0, 1, false, false, events, false)))
                .hasMessageContaining("--force");
        assertThat(temp.toFile().list()).containsExactlyInAnyOrder("run", name);
        assertThat(target).hasContent("mine");
    }
}
