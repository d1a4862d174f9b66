package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterTry;
import net.jqwik.api.lifecycle.BeforeTry;

/** Random values, written in each layout, come back as they were. */
class ReaderPropertiesTest {
    /** The least that makes a workbook around one sheet. */
    private static final Map<String, String> FRAME = Map.of(
            "[Content_Types].xml",
            "<Types/>",
            "xl/_rels/workbook.xml.rels",
            "<Relationships><Relationship Id='a' Target='worksheets/sheet1.xml'/></Relationships>",
            "xl/workbook.xml",
            "<workbook xmlns:r='http://schemas.openxmlformats.org/officeDocument/2006/relationships'>"
                    + "<sheets><sheet name='Run' r:id='a'/></sheets></workbook>");

    private Path file = Path.of("");

    @BeforeTry
    void create() throws IOException {
        file = Files.createTempFile("capture", ".txt");
    }

    @AfterTry
    void delete() throws IOException {
        Files.delete(file);
    }

    private static double[][] values(SplittableRandom random) {
        int rows = random.nextInt(3, 60);
        return Stream.generate(() -> random.doubles(rows)
                        .map(share -> (share - 0.5) * Math.pow(10, random.nextInt(-6, 7)))
                        .toArray())
                .limit(random.nextInt(2, 6))
                .toArray(double[][]::new);
    }

    private static String cells(double[][] values, String separator, IntFunction<String> cell) {
        return IntStream.range(0, values.length).mapToObj(cell).collect(Collectors.joining(separator));
    }

    private static String any(SplittableRandom random, String... choices) {
        return choices[random.nextInt(choices.length)];
    }

    private void assertHolds(double[][] values, CaptureOptions options) {
        Read read = Read.of(file, options);
        assertThat(read.signals().values().toArray(double[][]::new)).isDeepEqualTo(values);
        assertThat(read.period()).isCloseTo(1e-3, within(1e-12));
        assertThat(read.warnings()).isEmpty();
    }

    @Property(tries = 60, seed = "1")
    void aSerialLog(@ForAll long seed) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        double[][] values = values(random);
        String prefix = any(random, "", "DATA:", "log: ", "<", "$", "#", "ADC2=");
        String terminator = any(random, "", ";", ">", "*");
        String separator = any(random, ",", ", ", "\t", " ");
        String sign = any(random, "", ":", "=");
        Files.writeString(
                file,
                Read.rows(
                        values[0].length,
                        row -> prefix
                                + cells(values, separator, k -> (sign.isEmpty() ? "" : "x" + k + sign) + values[k][row])
                                + terminator));
        assertHolds(values, Read.with("none", "", Double.NaN, "").over(Read.options(1e-3, Map.of())));
    }

    @Property(tries = 40, seed = "2")
    void aHeaderWithARowForEachSetting(@ForAll long seed) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        double[][] values = values(random);
        String separator = any(random, ",", ";", "\t");
        List<String> header = new ArrayList<>();
        for (String setting :
                List.of("TraceName=CH#", "BlockSize=1250", "VUnit=V", "HResolution=1e-3", "Gain=#", "HUnit=s")) {
            String[] parts = setting.split("=");
            header.add(
                    random.nextInt(header.size() + 1),
                    parts[0] + separator + cells(values, separator, k -> parts[1].replace("#", "" + k)) + "\n");
        }
        Files.writeString(
                file,
                String.join("", header)
                        + Read.rows(
                                values[0].length,
                                row -> row + "e-3" + separator + cells(values, separator, k -> "" + values[k][row])));
        assertHolds(values, CaptureOptions.NONE);
    }

    @Property(tries = 30, seed = "3")
    void aSheetWithNumbersAndTextAnywhereOnIt(@ForAll long seed) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        double[][] values = values(random);
        String margin = "<c/>".repeat(random.nextInt(3));
        String text = "<c t=\"inlineStr\"><is><t>%s</t></is></c>";
        String mark = any(random, ".", ",");
        String rows = Read.rows(
                values[0].length,
                row -> "<row>" + margin + "<c><v>" + row / 1e3 + "</v></c>"
                        + cells(
                                values,
                                "",
                                k -> random.nextInt(4) == 0
                                        ? text.formatted(
                                                Double.toString(values[k][row]).replace(".", mark))
                                        : "<c><v>" + values[k][row] + "</v></c>")
                        + "</row>");
        Map<String, String> parts = new HashMap<>(FRAME);
        parts.put(
                "xl/worksheets/sheet1.xml",
                "<worksheet><sheetData>" + "<row/>".repeat(random.nextInt(3)) + "<row>" + margin + text.formatted("t")
                        + cells(values, "", k -> text.formatted("x" + k)) + "</row>" + rows
                        + "</sheetData></worksheet>");
        Files.write(file, SampleFiles.zip(parts));
        assertHolds(values, CaptureOptions.NONE);
    }

    @Property(tries = 40, seed = "4")
    void timestampsWithAZoneEach(@ForAll long seed) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        double[][] values = values(random);
        Instant start =
                Instant.ofEpochSecond(900 * random.nextLong(1, 4_000_000)).minusMillis(random.nextInt(30));
        DateTimeFormatter format =
                DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS" + any(random, "XXX", "xx", " X"), Locale.ROOT);
        Files.writeString(
                file,
                Read.rows(
                        values[0].length,
                        row -> format.format(start.plusMillis(row)
                                        .atOffset(ZoneOffset.ofTotalSeconds(900 * random.nextInt(-48, 57))))
                                + "," + cells(values, ",", k -> "" + values[k][row])));
        assertHolds(values, CaptureOptions.NONE);
    }

    @Property(tries = 40, seed = "5")
    void aStraightLineAtAnyTimesResampledToAnyPeriod(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 40) int tenthsOfMs) throws IOException {
        SplittableRandom random = new SplittableRandom(seed);
        double start = random.nextDouble(-1, 1);
        double[] times = IntStream.range(0, 50)
                .mapToDouble(k -> start + 1e-3 * (k + random.nextDouble()))
                .toArray();
        Files.writeString(file, "t,x\n" + Read.rows(50, k -> times[k] + "," + (3 * times[k] + 1)));
        double period = tenthsOfMs * 1e-4;
        Read read = Read.of(file, Read.with("", "", period, ""));
        assertThat(read.get("x"))
                .containsExactly(
                        IntStream.rangeClosed((int) Math.ceil(times[0] / period), (int) Math.floor(times[49] / period))
                                .mapToDouble(k -> 3 * k * period + 1)
                                .toArray(),
                        within(1e-9));
    }
}
