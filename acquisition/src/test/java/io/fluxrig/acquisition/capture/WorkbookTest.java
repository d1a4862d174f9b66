package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.table.Table;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The workbooks come from openpyxl. */
class WorkbookTest {
    private static final String SHEET = "xl/worksheets/sheet1.xml";

    @TempDir
    Path temp;

    /** The plain workbook, with the first match in its sheet replaced. */
    private Path edited(String pattern, String replacement) throws Exception {
        Map<String, String> parts = SampleFiles.unzip(Files.readAllBytes(SampleFiles.get("plain.xlsx")));
        assertThat(parts.get(SHEET)).containsPattern(pattern);
        parts.computeIfPresent(SHEET, (name, xml) -> xml.replaceFirst(pattern, replacement));
        return Files.write(temp.resolve("edited.xlsx"), SampleFiles.zip(parts));
    }

    private static void assertRefused(Path file, String cause) {
        assertThatThrownBy(() -> Read.of(file))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @ValueSource(strings = {"plain", "offset", "typed", "unit-in-format", "dates", "times-of-day"})
    void aSheetAsPeopleFillItReadsAsThePlainOne(String name) throws Exception {
        Read read = Read.of(SampleFiles.get(name + ".xlsx"));
        SampleFiles.assertUsual(read);
        assertThat(read.warnings()).isEmpty();
    }

    @Test
    void theSheetThatFitsIsChosenAndTheOthersAreNamed() throws Exception {
        Path file = SampleFiles.get("sheets.xlsx");
        Read read = Read.of(file);
        SampleFiles.assertUsual(read);
        assertThat(read.warnings()).singleElement().asString().contains("\"Notes\", \"Points\", \"Idle\"; --sheet");
        for (String sheet : List.of("idle", "4")) {
            assertThat(Read.of(file, Read.with("", "", Double.NaN, sheet)).get("ia"))
                    .containsOnly(0);
        }
        assertThatThrownBy(() -> Read.of(file, Read.with("", "", Double.NaN, "Load")))
                .hasMessageContaining("no sheet is called \"Load\"; it has \"Notes\"");
        List<Double> counts = new ArrayList<>();
        try (Table points =
                Table.open(file, StandardCharsets.UTF_8, (char) 0, "", table -> table.column("count") >= 0)) {
            while (points.next()) {
                counts.add(points.number(points.column("count")));
            }
        }
        assertThat(counts).containsExactly(270.125, 470.0, 670.5);
    }

    @Test
    void whatACellLacksOrHidesIsSaid() throws Exception {
        Read holes = Read.of(SampleFiles.get("holes.xlsx"));
        assertThat(holes.get("ia")).containsExactly(1, Double.NaN, 3);
        assertThat(holes.get("ua")).containsExactly(Double.NaN, 2, 4);
        assertThat(String.join("\n", holes.warnings())).contains("1 in ia, 1 in ua", "column 5 holds text");
        assertThat(Read.of(SampleFiles.get("hidden-row.xlsx")).warnings())
                .singleElement()
                .asString()
                .contains("hidden");
        assertRefused(SampleFiles.get("uncalculated.xlsx"), "[Run]:2: column ua: \"=B2+10\" is a formula");
        SampleFiles.assertUsual(Read.of(edited("<v>20</v>", "<f>B2+10</f><v>20</v>")));
    }

    @Test
    void sizesAndNestingPastTheLimitsAreRefused() throws Exception {
        assertRefused(edited("<sheetData>", "<sheetData>" + "<a/>".repeat(5 << 20)), "it unpacks to");
        assertRefused(edited("<sheetData>", "<sheetData>" + "<a>".repeat(100)), "nested deeper");
        assertRefused(edited("<v>20</v>", "<v>" + "9".repeat(5 << 20) + "</v>"), "limit of 4 MiB");
        assertRefused(edited("<v>20</v>", "<v>" + "9".repeat(40_000) + "</v>"), "limit of 32767");
        assertRefused(edited("r=\"C2\"", "r=\"ZZZZZZ2\""), "outside the sheet");
        assertRefused(edited("r=\"C2\"", "r=\"XFD2\""), "4096 columns");
        assertRefused(
                edited("<c r=\"C2\".*?</c>", "<c r=\"C2\" t=\"s\"><v>2000000000</v></c>"), "a text that it lacks");
    }

    @Test
    void damageGivesAnErrorOrTheSameValuesButNeverOthers() throws Exception {
        byte[] whole = Files.readAllBytes(SampleFiles.get("plain.xlsx"));
        int sheet = new String(whole, StandardCharsets.ISO_8859_1).indexOf(SHEET) + SHEET.length();
        int refused = 0;
        for (int at = sheet; at < sheet + 600; at += 19) {
            byte[] changed = whole.clone();
            changed[at] ^= (byte) (1 << at % 8);
            try {
                SampleFiles.assertUsual(Read.of(Files.write(temp.resolve("damaged.xlsx"), changed)));
            } catch (BadInputException e) {
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(20);
        assertRefused(Files.write(temp.resolve("cut.xlsx"), Arrays.copyOf(whole, 3000)), "cut short");
        assertRefused(Files.write(temp.resolve("a.zip"), SampleFiles.zip(Map.of("a.csv", "t"))), "unpack it");
    }
}
