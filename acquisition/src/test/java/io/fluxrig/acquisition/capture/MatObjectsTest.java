package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MatObjectsTest {
    private static final List<String> VERSIONS = List.of("-v5.mat", "-v73.mat");

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "timeseries|",
                "table|",
                "simulation|",
                "timetable|log/note",
                "timetable-by-step|log/note",
                "timetable-by-rate|log/note",
                "too-deep|not read: deep",
                "two-rates|slow/time, slow; name their time with --time",
                "beside-arrays|figure (matlab.ui.Figure)",
                "beside-arrays|cube"
            })
    void signalsWithEqualTimesAreReadTogetherAndTheRestIsNamed(String name, String leftOut) throws Exception {
        for (String version : VERSIONS) {
            Read read = Read.of(SampleFiles.get(name + version));
            SampleFiles.assertUsual(read);
            assertThat(read.start()).isCloseTo(0.5, within(1e-12));
            assertThat(read.warnings()).hasSize(leftOut == null ? 0 : 1).allMatch(warning -> warning.contains(leftOut));
        }
    }

    @Test
    void theObjectSaysWhichWayItsSamplesRun() throws Exception {
        for (String version : VERSIONS) {
            Read square = Read.of(SampleFiles.get("to-file" + version));
            assertThat(square.signals()).hasSize(20);
            assertThat(square.get("ans_8")).containsExactly(SampleFiles.signal(7));
            Read vectors = Read.of(SampleFiles.get("vectors" + version));
            assertThat(vectors.get("ic")).containsExactly(SampleFiles.signal(3));
        }
    }

    @Test
    void anotherTimeBaseIsNamed() throws Exception {
        Read slow = Read.of(SampleFiles.get("two-rates-v5.mat"), Read.with("slow/time", "", Double.NaN, ""));
        assertThat(slow.period()).isEqualTo(1e-2);
        assertThat(slow.get("slow")).containsExactly(SampleFiles.signal(3));
    }
}
