package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.export.ExportOptions;
import io.fluxrig.acquisition.export.RunExport;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunWriter;
import java.awt.image.BufferedImage;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import javax.imageio.ImageIO;

/** The part of {@link ScopeIT} that lays a second run over the bench's start, and saves and reloads that view. */
record ScopeComparison(Browser page, Path folder, Path run) {
    private static final double RPM = 30 / Math.PI;
    private static final String SPEED_LANE = ".lane:has([data-signal=speed])";

    /** All that a reload must bring back, as the user sees it. */
    private static final String SEEN = "[...document.querySelectorAll('.legend, #span, #between, #fired, #locus-note,"
            + " :is(main, aside) :is(input, select, [aria-pressed]), details')]"
            + ".map(e => e.open ?? e.ariaPressed ?? e.value ?? e.textContent).join('|')";

    /** At another period than the bench's, its speed rises by 1000 rpm a second from 1 s on, up to 2500 rpm. */
    private void recordRamp() {
        List<Column> columns = List.of(
                new Column("sample", "", Column.Role.SAMPLE, Column.Storage.FLOAT64),
                new Column("speed", "rad/s", Column.Role.ESTIMATE, Column.Storage.FLOAT64),
                new Column("torque", "N·m", Column.Role.ESTIMATE, Column.Storage.FLOAT64),
                new Column("valid", "", Column.Role.STATUS, Column.Storage.INT8));
        try (RunWriter writer = new RunWriter(
                RunFolder.create(folder.resolve("ramp")), Manifest.of(5e-3, columns, Map.of("name", "closed form")))) {
            for (int k = 0; k < 2400; k++) {
                double rpm = Math.max(0, Math.min(2500, 1000 * (k * 5e-3 - 1)));
                writer.write(new double[] {k, rpm / RPM, rpm / 500, k < 200 ? 0 : 1});
            }
            writer.finish();
        }
    }

    void check() throws Exception {
        recordRamp();
        page.click("#cursors");
        page.click("#overlay");
        page.choose("#overlay", "ramp");
        page.until("one('#all').click() ?? one('#span').textContent", "12 s");
        page.shows("[data-signal=speed′]", "speed′mean\\d+↓0↑2500");
        page.choose("#x", "speed");
        page.choose("#y", "torque");
        page.shows("#locus-note", "over 10 s");
        page.paints("#locus");
        page.screenshot("overlay");

        fixesARangeAndChangesTheUnit();
        double shift = aligns();
        page.choose("#stage", "estimate");
        page.click("#enlarge");
        page.click("#cursors");
        page.shows("[data-signal=speed′]", "speed′A\\d.*");
        savesWhatIsShown(shift);

        page.click("[data-role=STATUS] summary");
        page.choose("#speed-unit", "rad/s");
        page.until("location.hash", ".*rad%2Fs.*STATUS.*");
        page.shows("[data-signal=speed′]", "speed′A\\d.*");
        page.shows("#locus-note", "over 2 s");
        String seen = page.value(SEEN);
        page.reload();
        page.until(SEEN, Pattern.quote(seen));
        page.screenshot("reloaded");
    }

    private void fixesARangeAndChangesTheUnit() throws Exception {
        page.click(SPEED_LANE + " .range button");
        page.replace(SPEED_LANE + " input", "0");
        page.replace(SPEED_LANE + " input + input", "1500");
        page.until("one('" + SPEED_LANE + " em').hidden", "false");
        page.choose("#speed-unit", "rad/s");
        page.shows("[data-signal=speed′]", ".*↑261.8");
        page.until("one('" + SPEED_LANE + " input + input').value", "157.0796");
        page.shows(".meter:nth-child(2)", "speed3\\d\\d\\.\\drad/s");
        assertThat(page.value("document.body.innerText.replace(/Speed in\\s+rpm/, '')"))
                .doesNotContain("rpm");
        page.choose("#speed-unit", "rpm");
        page.replace(SPEED_LANE + " input + input", "3500");
        page.until("one('" + SPEED_LANE + " em').hidden", "true");
        assertThat(page.value("document.body.innerText.replace(/Speed in\\s+rpm\\s+rad.s/, '')"))
                .doesNotContain("rad/s");
    }

    /** Puts the two runs' passes through 1000 rpm on each other, and returns the shift. The ramp's is at 2 s. */
    private double aligns() throws Exception {
        page.click("#trigger");
        page.choose("#source", "speed");
        page.replace("#level", "1000");
        page.click("#longer");
        page.click("#longer");
        page.shows("#span", "2 s");
        double fired = Double.parseDouble(page.shows("#fired", "at .* s").split(" ", -1)[1]);
        page.click("#align");
        double shift = Double.parseDouble(page.until("one('#shift').value", "-.*"));
        assertThat(shift).isCloseTo(fired - 2, within(1e-3));
        return shift;
    }

    private void savesWhatIsShown(double shift) throws Exception {
        List<String[]> saved = table(page.download("csv", folder.resolve("csv")));
        List<String> names = List.of(saved.get(0));
        int speed = names.indexOf("speed");
        int second = names.indexOf("t_2");
        assertThat(names).contains("valid", "gap", "speed_2", "valid_2");
        assertThat(saved.get(1)[speed]).isEqualTo("rpm");
        Path file = folder.resolve("exported.csv");
        double last = Double.parseDouble(saved.get(saved.size() - 1)[0]);
        assertThat(last).isCloseTo(shift + 2 + 1.5, within(3e-3));
        RunExport.write(
                RunFolder.open(run),
                file,
                new ExportOptions(
                        List.of("speed", "ia"), Double.parseDouble(saved.get(2)[0]), last, true, false, null, false));
        List<String[]> exported = table(file);
        assertThat(saved).hasSameSizeAs(exported);
        for (int k = 2; k < saved.size(); k++) {
            String[] row = saved.get(k);
            assertThat(Double.parseDouble(row[speed]))
                    .isCloseTo(RPM * Double.parseDouble(exported.get(k)[1]), within(1e-9));
            assertThat(Float.parseFloat(row[names.indexOf("ia")])).isEqualTo(Float.parseFloat(exported.get(k)[2]));
        }
        String[] row = saved.get(200);
        assertThat(Double.parseDouble(row[names.indexOf("speed_2")]))
                .isCloseTo(1000 * (Double.parseDouble(row[second]) - shift - 1), within(1e-4));

        Path png = page.download("png", folder.resolve("png"));
        BufferedImage picture = ImageIO.read(png.toFile());
        int[] pixels = picture.getRGB(0, 0, picture.getWidth(), picture.getHeight(), null, 0, picture.getWidth());
        assertThat(picture.getWidth()).isGreaterThan(1000);
        assertThat(Arrays.stream(pixels)
                        .filter(rgb -> (rgb >> 8 & 255) - (rgb >> 16 & 255) > 60)
                        .count())
                .as("pixels of the blue and green traces")
                .isGreaterThan(1000);
    }

    private static List<String[]> table(Path file) throws Exception {
        return Files.readAllLines(file).stream()
                .map(line -> line.split(",", -1))
                .toList();
    }
}
