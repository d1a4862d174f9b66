package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Time columns with odd names, timestamps, and uneven steps. */
class TimesTest {
    @TempDir
    Path temp;

    private Path file(String text) throws IOException {
        return Files.writeString(temp.resolve("c.csv"), text.replace('~', '\n'));
    }

    private static CaptureOptions resampled(double period) {
        return Read.with("", "", period, "");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "Aika,x~", "n,Aika,x~"})
    void aColumnOfEvenFractionsIsTheTimeAndShowsItsGaps(String header) throws IOException {
        String rows = Read.rows(
                50, k -> (header.startsWith("n") ? k + "," : "") + (k < 30 ? k : k + 2) * 25 + "e-5," + k % 3);
        Read read = Read.of(file(header + rows));
        assertThat(read.period()).isEqualTo(25e-5);
        assertThat(read.counters()).hasSize(50).endsWith(51L);
        assertThat(read.warnings()).anyMatch(warning -> warning.contains("is taken as the time in seconds"));
    }

    @Test
    void otherRampsAreNot() throws IOException {
        String ramp = Read.rows(50, k -> k + "e-2," + k % 3);
        for (String text : List.of("ma,x~" + Read.rows(11, k -> k + "e-1,1"), "theta,x~" + ramp, "a (V),x~" + ramp)) {
            assertThatThrownBy(() -> Read.of(file(text))).hasMessageContaining("give --rate");
        }
        assertThat(Read.of(file(ramp), Read.options(1e-3, Map.of())).signals()).hasSize(2);
        assertThat(Read.of(file(ramp), Read.options(1e-2, Map.of("ia", Read.from("1", 1))))
                        .signals())
                .hasSize(2);
        Path ticks = file(Read.rows(50, k -> 1000 + 4 * k + ",7"));
        assertThatThrownBy(() -> Read.of(ticks)).hasMessageContaining("if it is the time, give --time '#1'");
        assertThat(Read.of(ticks, Read.with("", "ms", Double.NaN, "")).period()).isEqualTo(4e-3);
    }

    @Test
    void aSpreadsheetsDayNumbersAreNotTakenForSeconds() throws IOException {
        Path days = file("Time,ia~" + Read.rows(50, k -> 46085.5 + k / 86400.0 + ",1"));
        assertThatThrownBy(() -> Read.of(days)).hasMessageContaining("--time-unit d");
        assertThat(Read.of(days, Read.with("", "d", Double.NaN, "")).period()).isCloseTo(1, within(1e-6));
        assertThat(Read.of(file("Time,ia~" + Read.rows(50, k -> 46085.5 + k / 960.0 + ",1")))
                        .period())
                .isCloseTo(1 / 960.0, within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "2026-03-29T01:59:59+01:00,1~2026-03-29T03:00:00+02:00,2~2026-03-29T01:00:01Z,3~",
                "2026-10-25 02:59:59 +0200,1~2026-10-25 02:00:00 +0100,2~2026-10-24 21:30:01-03:30,3~",
                "23:59:59,1~00:00:00,2~00:00:01,3~",
                "01/02/2026 11:59:59 PM,1~01/03/2026 12:00:00 AM,2~01/03/2026 12:00:01 AM,3~",
                "31.01.2026 23:59:59,1~01.02.2026 00:00:00,2~01.02.2026 00:00:01,3~"
            })
    void timestampsRunOnAcrossZonesAndMidnight(String rows) throws IOException {
        for (String header : List.of("Timestamp,ia~", "Aika,ia~", "")) {
            Read read = Read.of(file(header + rows));
            assertThat(read.period()).isEqualTo(1);
            assertThat(read.counters()).containsExactly(0L, 1L, 2L);
            assertThat(read.warnings()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "12:00:00+01:00,1~12:00:01,2~|:3: \"12:00:01\" has no zone",
                "01/02/2026 12:00:00,1~03/02/2026 12:00:01,2~|its day or its month first",
                "2026-02-30 12:00:00,1~2026-02-30 12:00:01,2~|is not a date"
            })
    void timestampsThatLeaveItOpenAreRefused(String rows, String message) {
        assertThatThrownBy(() -> Read.of(file("t,ia~" + rows))).hasMessageContaining(message);
    }

    @Test
    void unevenStepsAreResampledOnRequestWithTheGainOfAMeanAndNoDelay() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        StringBuilder text = new StringBuilder("t,ia,theta_e~");
        for (double t = 0; t < 0.02; t += random.nextDouble(1e-6, 2e-5)) {
            text.append(t + "," + Math.sin(628 * t) + "," + Math.IEEEremainder(2000 * t, 2 * Math.PI) + "~");
        }
        Path file = file(text.toString());
        assertThatThrownBy(() -> Read.of(file)).hasMessageContaining("give --resample");
        Read read = Read.of(file, resampled(1e-4));
        assertThat(read.counters()).hasSize(200).endsWith(199L);
        double gain = Math.sin(0.0314) / 0.0314;
        for (int k = 0; k < 200; k++) {
            assertThat(read.get("ia")[k]).isCloseTo(gain * Math.sin(0.0628 * k), within(2e-5));
            assertThat(Math.IEEEremainder(read.get("theta_e")[k] - 0.2 * k, 2 * Math.PI))
                    .isCloseTo(0, within(0.02));
        }
    }

    @Test
    void pwmKeepsItsVoltSeconds() throws IOException {
        String pulses =
                Read.rows(40, k -> "%d,0~%d,600~%d,600~%d,0".formatted(50 * k, 50 * k, 50 * k + 15, 50 * k + 15));
        double[] volts = Read.of(file("t (us),ua~" + pulses), resampled(1e-4)).get("ua");
        assertThat(Arrays.copyOfRange(volts, 1, volts.length))
                .hasSize(19)
                .containsOnly(new double[] {180}, within(1e-9));
    }

    @Test
    void anEncodersCountIsNeverAveragedAcrossItsWrap() throws IOException {
        Path file = file("t (ms),counts~0,65530~0.9,65533~2.2,1~2.9,3~4,6~");
        assertThat(Read.of(file, resampled(1e-3)).get("counts")).containsExactly(65530, 65533, 1, 3, 6);
    }

    @Test
    void resamplingInventsNoValues() throws IOException {
        String rows = Read.rows(60, k -> (k < 30 ? k : k + 100) + "," + (k == 10 ? "" : k == 20 ? "9.9E37" : "1"));
        Read read = Read.of(file("t (ms),ia~" + rows), resampled(2e-3));
        assertThat(read.counters()).containsSequence(14L, 65L).endsWith(79L);
        assertThat(read.get("ia")).containsOnly(1, Double.NaN);
        assertThat(new double[] {read.get("ia")[5], read.get("ia")[10]}).containsOnly(Double.NaN);
        assertThat(read.warnings()).anyMatch(warning -> warning.contains("skip 50 samples"));
        assertThatThrownBy(() -> Read.of(file("t,ia~0,1~2,1~1,1~"), resampled(1)))
                .hasMessageContaining(":4: time runs backwards");
        assertThatThrownBy(() -> Read.of(file("t,ia~0,1~2,1~"), resampled(1e-9)))
                .hasMessageContaining("too short");
        assertThatThrownBy(() -> Read.of(file("ia~1~2~"), resampled(1))).hasMessageContaining("needs a time column");
    }
}
