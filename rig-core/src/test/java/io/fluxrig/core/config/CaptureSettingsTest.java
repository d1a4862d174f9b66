package io.fluxrig.core.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.capture.CaptureOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CaptureSettingsTest {
    private static Rig with(String sections) {
        return Rigs.parse(Rigs.text("two-pole") + sections);
    }

    @Test
    void theMappingIsReadAndSurvivesBeingWrittenOut() {
        Rig rig = with("""
                [capture]
                rate = "8kHz"
                decimal = "comma"
                resample = "50us"
                sheet = 2
                [capture.columns]
                ua = "CH2"
                ub = 5
                ia = { column = 1, scale = 0.5, offset = "mean" }
                speed = { unit = "rpm", offset = 2 }
                """);
        CaptureOptions options = rig.capture().options();
        assertThat(options.period()).isEqualTo(125e-6);
        assertThat(options.resampleTo()).isEqualTo(50e-6);
        assertThat(options.sheet()).isEqualTo("2");
        assertThat(options.decimalMark()).isEqualTo(',');
        assertThat(options.columns().values())
                .containsExactly(
                        new CaptureOptions.Mapping("CH2", "", Double.NaN, Double.NaN, false),
                        new CaptureOptions.Mapping("5", "", Double.NaN, Double.NaN, false),
                        new CaptureOptions.Mapping("1", "", 0.5, CaptureOptions.Mapping.MEAN, false),
                        new CaptureOptions.Mapping("", "rpm", Double.NaN, 2, false));
        assertThat(Rigs.parse(rig.resolved()).capture()).isEqualTo(rig.capture());
    }

    @Test
    void mistakesAreNamed() {
        assertThatThrownBy(
                        () -> with(
                                "[capture]\nrate = 1\nperiod = 1\nencoding = \"x y\"\n[capture.columns]\nCH1 = \"ia\"\nib = { scal = 2 }\n"))
                .hasMessageContainingAll("not both", "not a known encoding", "the key is the signal", "scale");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "windows-1252"})
    void aRigFileReadsTheSameHoweverItWasSaved(String encoding, @TempDir Path temp) throws IOException {
        String text = Rigs.text("two-pole").replaceAll("[^\\x00-\\x7F]", "?") + "[capture]\ntime_unit\u00A0= \"µs\"\n";
        Path file =
                Files.write(temp.resolve("rig.toml"), text.replace("\n", "\r\n").getBytes(encoding));
        assertThat(RigFile.load(file, Map.of()).resolved())
                .isEqualTo(with("[capture]\ntime_unit = \"µs\"\n").resolved());
    }
}
