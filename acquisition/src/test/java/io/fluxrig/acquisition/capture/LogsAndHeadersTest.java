package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.fault.BadInputException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Headers that look like data, numbers inside other text, and formats that are refused. In a text, ~ is a line end. */
class LogsAndHeadersTest {
    static final String YOKOGAWA =
            "\"Header Size\",9~\"Model Name\",\"DLM \"~\"BlockNumber\",1,1~\"TraceName\",\"ia \",\"ua \"~"
                    + "\"BlockSize\",3,3~\"VUnit\",\"mA \",\"V \"~\"HResolution\",1.0E-03,1.0E-03~\"HOffset\",-1.0E-03,-1.0E-03~"
                    + "\"HUnit\",\"s \",\"s \"~\"DisplayPointNo.\",1,1~\"Time\",\"12:33:56.1\",\"12:33:56.1\"~~";
    static final String TWINCAT =
            "Name\tYT Project~Starttime of export\t132456789012345678\tMonday~~Name\tia\tName\tua~"
                    + "Data-Type\tREAL64\tData-Type\tINT16~SampleTime[ms]\t1\tSampleTime[ms]\t1~Offset\t0\tOffset\t0~"
                    + "ScaleFactor\t1,0\tScaleFactor\t1~Unit\tmA (None)\tUnit\t(None)~~"
                    + "-1\t1500,0\t-1\t20~0\t-2500,0\t0\t30~1\t3500,0\t1\t40~EOF";

    @TempDir
    Path temp;

    private Path file(String text) throws IOException {
        return Files.writeString(temp.resolve("c.csv"), text.replace('~', '\n'));
    }

    private static void assertValues(Read read, String first, String second) {
        assertThat(read.signals()).containsOnlyKeys(first, second);
        assertThat(read.get(first)).containsExactly(new double[] {1.5, -2.5, 3.5}, within(1e-12));
        assertThat(read.get(second)).containsExactly(20, 30, 40);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                YOKOGAWA + "-1E-03,1500,20,~0,-2500,30,~1E-03,3500,40,~",
                YOKOGAWA + ",1500,20~,-2500,30~,3500,40~",
                YOKOGAWA + "1500,20~-2500,30~3500,40~",
                TWINCAT,
                "Name,ia,Name,ua~-1,1.5,-1,20~0,-2.5,0,30~1,3.5,1,40~",
                "VERT_UNITS,ms,mA,V~SIGNAL,TIME,ia,ua~DATA~-1,1500,20~0,-2500,30~1,3500,40~",
                "in ms,ia in mA,ua in V~-1,1500,20~0,-2500,30~1,3500,40~",
                "1-Time (ms),2-Ia,3-Va~-1,1.5,20~0,-2.5,30~1,3.5,40~"
            })
    void namesUnitsAndTimesComeFromTheSettings(String text) throws IOException {
        Read read = Read.of(file(text));
        assertValues(read, "ia", "ua");
        assertThat(read.period()).isCloseTo(1e-3, within(1e-15));
        assertThat(read.start()).isCloseTo(-1e-3, within(1e-15));
        assertThat(read.warnings()).isEmpty();
    }

    @Test
    void whatAHeaderSaysAgainstAChannelIsPassedOn() throws IOException {
        Read slower = Read.of(file(TWINCAT.replace("ms]\t1~", "ms]\t2~").replace("\t1\t40", "")));
        assertThat(slower.signals()).containsOnlyKeys("ia");
        assertThat(slower.warnings()).singleElement().asString().contains("ua is sampled more slowly");
        assertThat(Read.of(file(TWINCAT.replace("Factor\t1~", "Factor\t0,1~"))).warnings())
                .singleElement()
                .asString()
                .contains("ua is read as written");
        assertThatThrownBy(() -> Read.of(file(TWINCAT.replace("\t1\t40", "\t5\t40"))))
                .hasMessageContaining("disagree");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "DATA:%s,%s;|column_1|column_2",
                "DATA: %s, %s;|column_1|column_2",
                "ADC1:%s;%s|column_1|column_2",
                "<%s,%s>|column_1|column_2",
                "[%s, %s]|column_1|column_2",
                "$%s %s;|column_1|column_2",
                "12:30:01.250 -> %s,%s|column_1|column_2",
                "12:30:01.250 -> %s %s|column_1|column_2",
                "ia:%s,ua:%s|ia|ua",
                "ia: %s\tua: %s|ia|ua",
                "ia: %s, ua: %s|ia|ua",
                "ia: %s ua: %s|ia|ua",
                "ia = %se3 mA ua = %s V|ia|ua",
                "b'%s,%s\\r\\n'|column_1|column_2",
                "I1=%se3mA U1=%sV|ia|ua",
                "LOG: ia=%s,ua=%s;|ia|ua"
            })
    void numbersAreFoundInsideALinesOtherText(String line, String first, String second) throws IOException {
        String text = Stream.of(line.formatted(1.5, 20), line.formatted(-2.5, 30), line.formatted(3.5, 40))
                .collect(Collectors.joining("~", "", "~"));
        assertValues(Read.of(file(text), Read.options(1e-3, Map.of())), first, second);
    }

    @Test
    void aLogsFragmentsAndMessagesAreCountedAndNeverRead() throws IOException {
        String rows = "DATA:8454,12;~".repeat(10);
        Read read = Read.of(file("54,12;~" + rows + "overload~" + rows + "DATA:8454,1"), Read.options(1e-3, Map.of()));
        assertThat(read.get("column_1")).hasSize(20).containsOnly(8454);
        assertThat(read.get("column_2")).containsOnly(12);
        assertThat(read.warnings())
                .anyMatch(warning -> warning.contains(":1: lines without") && warning.contains("3 in all"));
        assertThatThrownBy(() -> Read.of(file("t,ia~" + Read.rows(10, k -> k + (k == 7 ? ",900 mA" : ",1.1 A")))))
                .hasMessageContaining(":9: column ia: \"900 mA\"");
    }

    @Test
    void aLogThatCouldBeReadTwoWaysIsNotGuessedAt() throws IOException {
        CaptureOptions rate = Read.options(1e-3, Map.of());
        assertThatThrownBy(() -> Read.of(file("I:1,2~U:3,4~".repeat(9)), rate))
                .hasMessageContaining("different labels");
        Path pairs = file("12,50;~".repeat(9));
        assertThatThrownBy(() -> Read.of(pairs, rate)).hasMessageContaining("could be two numbers");
        CaptureOptions points = new CaptureOptions(1e-3, "", "", Double.NaN, '.', null, Map.of(), List.of());
        assertThat(Read.of(pairs, points).get("column_2")).containsOnly(50);
        assertThat(Read.of(file("A-5,1~".repeat(9)), rate).signals()).containsOnlyKeys("column_2");
        assertThat(Read.of(file("ia,ua~" + "1,2~".repeat(9) + "# 3,4~".repeat(9)), rate)
                        .get("ia"))
                .hasSize(9)
                .containsOnly(1);
    }

    @Test
    void nothingAboveOrBesideTheValuesVanishes() throws IOException {
        String rows = Read.rows(12, k -> k + "e-3," + k);
        assertThat(Read.of(file("t,ia~" + rows)).warnings()).isEmpty();
        assertThat(Read.of(file("5,6~7,8~t,ia~" + rows)).warnings())
                .singleElement()
                .asString()
                .contains("above the header");
        assertThat(Read.of(file("1,0x1F~2,0x2A~"), Read.options(1e-3, Map.of())).warnings())
                .singleElement()
                .asString()
                .contains("column 2 holds text");
        assertThat(Read.of(file("ia,ua~NaN,NaN~" + rows), Read.options(1e-3, Map.of()))
                        .get("ua"))
                .hasSize(13)
                .startsWith(Double.NaN, 0);
        String stamped = Read.rows(9, k -> "12:00:0" + (k + 1) + ",1");
        assertThatThrownBy(() -> Read.of(file("Time,ia~12:00:00,#DIV/0!~" + stamped)))
                .hasMessageContaining(":2: column ia");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            ignoreLeadingAndTrailingWhitespace = false,
            value = {
                "TDSm\16^^^i\22^^|TDMS",
                "MDF     4.10    |MDF4",
                "UnFinMF 4.10    |MDF4",
                "Bay 1,Relay,1999~6,4A,2D~1,IA,A,,A,0.5,0,0,-32767,32767,1,1,P~|COMTRADE",
                "--- file type: CFG ---~Bay 1,Relay,2013~|COMTRADE",
                "\17\17:WFM#003|Tektronix WFM",
                ":WFMPRE:BYT_NR 2;|Tektronix ISF",
                "#9000001350WAVEDESC^^|LeCroy",
                "AG10\1\2^^\1^^^|Keysight",
                "RG01\1\2^^\1^^^|Rigol",
                "\u00D0\u00CF\21\u00E0|Excel 97",
                "\2^^^\377\1\2\3|a binary file"
            })
    void aFormatThatIsNotReadIsNamedWithTheWayOut(String start, String name) throws IOException {
        Path file = Files.writeString(
                temp.resolve("c.csv"), start.replace('~', '\n').replace('^', '\0'), StandardCharsets.ISO_8859_1);
        assertThatThrownBy(() -> Read.of(file))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(name, "CSV");
    }

    @Test
    void comtradesCountsAreNotTakenForATable() throws IOException {
        Path counts = Files.writeString(temp.resolve("fault.DAT"), "1,0,512\n2,250,520\n");
        assertThat(CaptureSummary.of(counts, CaptureOptions.NONE).rows()).isEqualTo(2);
        Files.writeString(temp.resolve("fault.CFG"), "Bay 1,Relay,1999\r\n1,1A,0D\r\n");
        assertThatThrownBy(() -> Read.of(counts)).hasMessageContaining("COMTRADE");
    }
}
