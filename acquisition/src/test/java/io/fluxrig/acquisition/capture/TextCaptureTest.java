package io.fluxrig.acquisition.capture;

import static io.fluxrig.acquisition.capture.Read.rows;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.fault.BadInputException;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextCaptureTest {
    private static final String CLEAN = "t,ia,ua\n0,1.5,-1200.25\n0.001,2.5,30\n0.002,-3.5,40\n";

    @TempDir
    Path temp;

    /** In a test's text, ~ is a line end. */
    private Path file(String name, String text) throws IOException {
        return Files.writeString(temp.resolve(name), text.replace('~', '\n'));
    }

    private Path file(String text) throws IOException {
        return file("c.csv", text);
    }

    private static void assertClean(Read read) {
        assertThat(read.period()).isCloseTo(1e-3, within(1e-12));
        assertThat(read.counters()).containsExactly(0L, 1L, 2L);
        assertThat(read.get("ia")).containsExactly(new double[] {1.5, 2.5, -3.5}, within(1e-12));
        assertThat(read.get("ua")).containsExactly(new double[] {-1200.25, 30, 40}, within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "t,ia,ua\r0,1.5,-1200.25\r\n0.001,2.5,30\r0.002,-3.5,40",
                "Motor 5\" frame, run 2~~Values,,~Time , I_A ,Va,~0,1.5,-1200.25,~,,,~0.001,2.5,30,~  ~0.002,-3.5,40,~,,,~",
                "sep=;~Zeit;Ia;Ua~(ms);(mA);(kV)~~0;1500;-1,20025~1;2500;0,03~2;-3500;0,04~",
                "t;ia;ua~0;1,5;-1.200,25~0,001;2,5;30~0,002;-3,5;40~",
                "t;ia;ua~0;1,5;\u22121\u00A0200,25~0,001;2,5;30~0,002;-3,5;40~",
                "\"t\",\"ia\",\"ua\"~\"0\",\"1,5\",\"-1200,25\"~\"0,001\",\"2,5\",\"30\"~\"0,002\",\"-3,5\",\"40\"~",
                "Remark,ua [V],\"Ia\n(mA)\",time_us~\"a, b\",\"-1,200.25\",1500,0~,30,2500,1000~c,40,-3500,2000~",
                "Time/ms\tCurrent A（mA）\tUan in V~0\t1500\t-1200.25~1\t2500\t30~2\t-3500\t40~",
                "ms,mA,V~t,ia,ua~0,1500,-1200.25~1,2500,30~2,-3500,40~",
                "  t (ms)   ia   ua~  0   1.5  -1200.25~  1   2.5  30~  2  -3.5  40~",
                "# t ia ua~0 1.5 -1200.25~1e-3 2.5 30~# a note~2e-3 -3.5 40~",
                "```csv~,t,ia,ua~0,0,1.5,-1200.25~1,0.001,2.5,30~2,0.002,-3.5,40~```",
                "Timestamp,ia,ua~2026-01-31 23:59:59.999,1.5,-1200.25~2026-02-01 00:00:00.000,2.5,30~2026-02-01 00:00:00.001,-3.5,40~",
                "Sample rate,1,kS/s~ia,ua~1.5,-1200.25~2.5,30~-3.5,40~",
                "Sample rate,1.000,KHz~ia,ua~1.5,-1200.25~2.5,30~-3.5,40~",
                "Sample interval,1,[ms]~ia,ua~1.5,-1200.25~2.5,30~-3.5,40~",
                "Sample rate: 1 kHz~ia,ua~1.5,-1200.25~2.5,30~-3.5,40~"
            })
    void aTableAsPeopleSaveItReadsAsTheCleanOne(String text) throws IOException {
        assertClean(Read.of(file(text)));
    }

    @ParameterizedTest
    @CsvSource({"UTF-8,true", "UTF-16LE,true", "UTF-16BE,true", "UTF-16LE,false", "UTF-32LE,true", "windows-1252,false"
    })
    void soDoesAnyUsualEncoding(String encoding, boolean marked) throws IOException {
        String text = "t (µs),ia,ua,Öl (°C)\n0,1.5,-1200.25,1\n1000,2.5,30,1\n2000,-3.5,40,1\n";
        assertClean(Read.of(
                Files.writeString(temp.resolve("e.csv"), (marked ? "\uFEFF" : "") + text, Charset.forName(encoding))));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "Sample rate,100.000 Hz~ia,ib~1,2~3,4~|100",
                "Sample rate;2,500 Hz~ia;ib~1,5;2~3;4~|2.5",
                "Sample rate;2.500 Hz~ia;ib~1.5;2~3;4~|2.5"
            })
    void aStatedRateHasTheFilesDecimalMark(String text, double hertz) throws IOException {
        try (Capture capture = Capture.open(file(text), CaptureOptions.NONE)) {
            assertThat(capture.period()).isEqualTo(1 / hertz);
        }
    }

    @Test
    void anotherCodePageIsNamedOrItsUnitRefused() throws IOException {
        Charset cyrillic = Charset.forName("windows-1251");
        Path file = Files.writeString(
                temp.resolve("e.csv"), "t (мс),ia,ua\n0,1.5,-1200.25\n1,2.5,30\n2,-3.5,40\n", cyrillic);
        assertThatThrownBy(() -> Read.of(file)).hasMessageContaining("not a unit of time");
        assertClean(Read.of(
                file, new CaptureOptions(Double.NaN, "", "", Double.NaN, (char) 0, cyrillic, Map.of(), List.of())));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Model,MSO54~Zoom,1~Mode,2~Gain,3~Width,4~Depth,5~Count,6~Gate,7~Sample Interval,0.001~Vertical Units,V,V~Label,,~TIME,CH1,CH2~-1e-3,0.15,-1200.25~0,0.25,30~1e-3,-0.35,40~",
                "Record Length,3,,-1e-3,0.15,,Record Length,3,,-1e-3,-1200.25,~Source,CH1,,0,0.25,,Source,CH2,,0,30,~,,,1e-3,-0.35,,,,,1e-3,40,~",
                "X,CH1,CH2,Start,Increment,~Sequence,Volt,Volt,-1.0e-03,1.0e-03~0,0.15,-1200.25,~1,0.25,30,~2,-0.35,40,~",
                "CH1V,CH2V,t0 = -1e-3s, tInc = 1e-3,~0.15,-1200.25,,~0.25,30,,~-0.35,40,,~",
                "x-axis,1,2~second,Volt,Volt~-1.0E-03,150E-03,-1200.25~+0.0E+00,250E-03,30~+1.0E-03,-350E-03,40~",
                "Record Length,Analog:3~Sample Interval,CH1:0.001 CH2:0.001~Source,CH1,CH2~Second,Value,Value~-0.001,0.15,-1200.25~0,0.25,30~0.001,-0.35,40~",
                "Time,Channel A,Channel B~(ms),(mV),(V)~~-1,150,-1200.25~0,250,30~1,-350,40~",
                "LabVIEW Measurement,~Separator,Comma~***End_of_Header***,~Channels,2,~Y_Unit_Label,Volts,Volts~X0,-0.001,-0.001~Delta_X,0.001,0.001~***End_of_Header***,~"
                        + "X_Value,CH1,CH2,Comment~,0.15,-1200.25,first~,0.25,30~~Channels,2,~Delta_X,0.001,0.001~***End_of_Header***,~X_Value,CH1,CH2,Comment~,-0.35,40~"
            })
    void anInstrumentsLayoutIsFoundByItsStructure(String text) throws IOException {
        Path file = file(text);
        List<CaptureSummary.Statistics> channels =
                CaptureSummary.of(file, CaptureOptions.NONE).channels();
        assertThat(channels).hasSize(2);
        Read read = Read.of(
                file,
                Read.options(
                        Double.NaN,
                        Map.of(
                                "ia",
                                Read.from(channels.get(0).name(), 10),
                                "ua",
                                Read.from(channels.get(1).name(), Double.NaN))));
        assertClean(read);
        assertThat(read.start()).isCloseTo(-1e-3, within(1e-12));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "t,ia~0,1~0.001,1~0.002,1~0.0015,1~|:5: time runs backwards",
                "t,ia~0,1~0.001,1~0.001,1~0.002,1~|:4: time does not advance",
                "t,ia~0,1~0.001,1~0.002,1~0.0035,1~|:5: samples are not evenly spaced",
                "t,ia~0,one~0.001,1~0.002,1~|:2: column ia: \"one\" is not a number",
                "t,ia~0,1~0.001,10³~0.002,1~|:3: column ia: \"10³\" is not a number",
                "t,ia~0,1~,1~0.002,1~|:3: the time is missing",
                "t,ia,ib~0,1,2~0.001,1~0.002,1,2~|:3: 2 values for 3 columns",
                "t,ia~0,000,1,5~0,001,2,5~|save the file with semicolons",
                "t;ia~0;1,234~1;2,345~|:2: column ia: \"1,234\" could have a decimal mark or a thousands mark",
                "t;ia~0,001;1,5~0,002;2.5~|:3: column ia: \"2.5\" is not a number in a file with decimal commas",
                "t,ia,note~0,1,\"open~0.001,1,~0.002,1,~|:2: a quote is not closed",
                "t,ia~0,1~0.001,1~t,ia~0.002,1~0.003,1~0.004,1~|:4: column t",
                "t,Ia,i_a~0,1,2~0.001,1,2~|Ia and i_a could each be ia",
                "t,ia (V)~0,1~0.001,1~|give --scale ia=FACTOR in A per V",
                "t,speed (%)~0,1~0.001,1~|speed must be in rad/s",
                "ia,ib~1,2~3,4~|give --rate",
                "Sample rate;10,000 Hz~ia;ib~1;2~3;4~|give --rate",
                "Sample rate;2.500~ia;ib~1;2~3;4~|give --rate",
                "t,ia~|no rows of numbers"
            })
    void whatIsBrokenOrAmbiguousIsNamed(String text, String message) throws IOException {
        Path file = file(text);
        assertThatThrownBy(() -> Read.of(file))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("c.csv")
                .hasMessageContaining(message);
    }

    @Test
    void whatIsMissingIsAGapAndNeverZero() throws IOException {
        Read read = Read.of(file("t,ia,N (rpm)~0,,30~0.001,n/a,60~0.002,∞,9.9E+37~0.005,4,NaN~"));
        assertThat(read.counters()).containsExactly(0L, 1L, 2L, 5L);
        assertThat(read.get("ia")).containsExactly(Double.NaN, Double.NaN, Double.NaN, 4);
        assertThat(read.get("speed")).containsExactly(Math.PI, 2 * Math.PI, Double.NaN, Double.NaN);
        assertThat(String.join("\n", read.warnings())).contains("2 in ia", "skip 2 samples", "2 values are infinite");
    }

    @Test
    void aPendulumsUnitsAreConvertedOrPointedOut() throws IOException {
        Path file = file(
                "t,position (mm),force (kN),angular_velocity2 (deg/s),velocity (in/s)~0,250,2,180,1~0.001,750,3,90,1~");
        Read read = Read.of(file);
        assertThat(read.get("position")).containsExactly(0.25, 0.75);
        assertThat(read.get("force")).containsExactly(2000, 3000);
        assertThat(read.get("angular_velocity2")).containsExactly(Math.PI, Math.PI / 2);
        assertThat(read.warnings()).singleElement().asString().contains("--scale velocity=");

        Read mapped = Read.of(
                file,
                Read.options(
                        Double.NaN,
                        Map.of(
                                "position",
                                        new CaptureOptions.Mapping(
                                                "", "", Double.NaN, CaptureOptions.Mapping.MEAN, false),
                                "force", Read.from("", 1000),
                                "velocity", Read.from("", 0.0254))));
        assertThat(mapped.get("position")).containsExactly(-0.25, 0.25);
        assertThat(mapped.get("force")).containsExactly(2000, 3000);
        assertThat(mapped.warnings()).isEmpty();
    }

    @Test
    void aFileCutInItsLastNumberLosesThatRowOnly() throws IOException {
        String whole = "t,ia,ib\n" + rows(20, k -> k + "e-3,1.250,2.125");
        assertThat(Read.of(file(whole.strip())).counters()).hasSize(20);
        for (int cut = 2; cut < 16; cut++) {
            Read read = Read.of(file(whole.substring(0, whole.length() - cut)));
            assertThat(read.get("ib")).hasSize(19).containsOnly(2.125);
            assertThat(read.warnings()).singleElement().asString().contains(":21: the file ends in the middle");
        }
    }

    @Test
    void timesWithTooFewDigitsAreNotTakenForGaps() throws IOException {
        for (String format : List.of("%.4f,1", "%.3f,1")) {
            Read read = Read.of(file("t,ia\n" + rows(6000, k -> String.format(Locale.ROOT, format, k * 125e-6))));
            assertThat(read.period()).isCloseTo(125e-6, withinPercentage(0.01));
            assertThat(read.counters()).hasSize(6000).endsWith(5999L);
        }
        Read scope = Read.of(file("TIME,CH1\n" + rows(30_000, k -> String.format(Locale.ROOT, "%.4e,1", k * 4e-5))));
        assertThat(scope.counters()).hasSize(30_000).endsWith(29_999L);
    }

    @ParameterizedTest
    @CsvSource({"1,20", "1,10", "2,10", "2,3"})
    void norAreRegularlyLostSamplesTakenForRounding(int milliseconds, int every) throws IOException {
        List<Long> kept = IntStream.range(0, 12_000)
                .filter(k -> (k + 1) % every != 0 || k < 9)
                .mapToObj(k -> (long) k)
                .toList();
        // Without trailing zeros, as a spreadsheet writes them.
        Read read = Read.of(file("t,ia\n"
                + rows(
                        kept.size(),
                        k -> BigDecimal.valueOf(kept.get(k) * milliseconds, 3)
                                        .stripTrailingZeros()
                                        .toPlainString() + ",1")));
        assertThat(read.period()).isEqualTo(milliseconds * 1e-3);
        assertThat(read.counters()).isEqualTo(kept);
    }

    @Test
    void aRateThatChangesOrContradictsTheFileIsRefused() throws IOException {
        Path drifting = file("t,ia\n" + rows(6000, k -> (k < 5000 ? k : 5000 + (k - 5000) * 1.1) / 1e3 + ",1"));
        assertThatThrownBy(() -> Read.of(drifting)).hasMessageContaining("the sample rate changes");
        assertThatThrownBy(() -> Read.of(file(CLEAN), Read.options(2e-3, Map.of())))
                .hasMessageContaining("--time none");
    }

    @Test
    void countsWithNoNamesAreMappedAndScaled() throws IOException {
        Read read = Read.of(
                file("510,100~512,200~517,0~"),
                Read.options(
                        1e-3,
                        Map.of(
                                "ia", new CaptureOptions.Mapping("1", "", 0.5, CaptureOptions.Mapping.MEAN, false),
                                "speed", new CaptureOptions.Mapping("2", "", 1000, Double.NaN, true))));
        assertThat(read.get("ia")).containsExactly(-1.5, -0.5, 2);
        assertThat(read.get("speed")).containsExactly(10, 5, Double.NaN);
        assertThatThrownBy(() -> Read.of(file(CLEAN), Read.options(Double.NaN, Map.of("ib", Read.from("CH9", 1)))))
                .hasMessageContaining("no column is called \"CH9\"; it has ia, ua");
    }

    @Test
    void filesOfOneChannelAreJoinedIfTheirTimesAgree() throws IOException {
        Path current = file("F1.csv", "t,CH1~0,1.5~0.001,2.5~0.002,-3.5~");
        Map<String, CaptureOptions.Mapping> map = Map.of("ia", Read.from("F1", Double.NaN));
        assertClean(
                Read.of(current, Read.options(Double.NaN, map, file("Ua.csv", "t (ms),CH1~0,-1200.25~1,30~2,40~"))));
        Read shorter = Read.of(current, Read.options(Double.NaN, map, file("Ua.csv", "t,CH1~0,1~0.001,2~")));
        assertThat(shorter.get("ua")).containsExactly(1, 2, Double.NaN);
        assertThatThrownBy(
                        () -> Read.of(current, Read.options(Double.NaN, map, file("late.csv", "t,CH1~1,1~1.001,2~"))))
                .hasMessageContaining("cannot be joined");
    }

    @Test
    void aLineOrAHeaderPastTheLimitsIsRefused() {
        for (String line : List.of("9".repeat(3 << 20), "1,".repeat(5000), "1 ".repeat(5000))) {
            assertThatThrownBy(() -> Read.of(file(line + "\n")))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining(":1: the line is over the limit");
        }
    }

    @Test
    void aDamagedFileIsReadOrRefusedButNeverCrashes() throws IOException {
        SplittableRandom random = new SplittableRandom(2);
        int refused = 0;
        for (int k = 0; k < 400; k++) {
            StringBuilder text = new StringBuilder("Sample Interval,1e-3\n" + CLEAN.replace("ua\n", "ua\ns,mA,V\n"));
            for (int edits = random.nextInt(1, 6); edits > 0; edits--) {
                text.setCharAt(random.nextInt(text.length()), "0189,;.\t\n\"e-(:/ ".charAt(random.nextInt(16)));
            }
            Path file = file(text.toString());
            Throwable thrown = catchThrowable(() -> Read.of(file));
            if (thrown != null) {
                assertThat(thrown).as("%s", text).isInstanceOf(BadInputException.class);
                refused++;
            }
        }
        assertThat(refused).isBetween(1, 399);
    }
}
