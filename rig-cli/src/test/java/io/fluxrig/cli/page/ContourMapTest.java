package io.fluxrig.cli.page;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class ContourMapTest {
    private static final double[] XS = {0, 1, 4};
    private static final double[] YS = {0, 2};

    private static List<String> paths(String svg, String kind) {
        return Pattern.compile("class=\"" + kind + "\"[^>]* d=\"([^\"]*)")
                .matcher(svg)
                .results()
                .map(found -> found.group(1))
                .toList();
    }

    /** The corners of a path as x and y of the grid, which spans 816 by 400 from (64, 414). */
    private static List<double[]> corners(String path) {
        return Pattern.compile("[ML]([\\d.]+) ([\\d.]+)")
                .matcher(path)
                .results()
                .map(found -> new double[] {
                    (Double.parseDouble(found.group(1)) - 64) / 204, (414 - Double.parseDouble(found.group(2))) / 200
                })
                .toList();
    }

    @Test
    void theContoursOfAPlaneAreItsLevelLines() {
        // 0.5 + 2·x + y
        String svg =
                new ContourMap("<z>", "x", XS, "y", YS, new double[][] {{0.5, 2.5}, {2.5, 4.5}, {8.5, 10.5}}).svg();
        List<String> contours = paths(svg, "contour");
        assertThat(contours).hasSize(10);
        for (int k = 0; k < contours.size(); k++) {
            int level = 10 - k;
            assertThat(corners(contours.get(k)))
                    .isNotEmpty()
                    .allSatisfy(at -> assertThat(0.5 + 2 * at[0] + at[1]).isCloseTo(level, within(2e-3)));
        }
        assertThat(svg).doesNotContain("<z>");
    }

    @Test
    void nothingIsDrawnTowardsAPointWithoutAValue() {
        String svg =
                new ContourMap("z", "x", XS, "y", YS, new double[][] {{7, 7}, {7, 7}, {Double.NaN, Double.NaN}}).svg();
        assertThat(corners(paths(svg, "band").get(0))).isNotEmpty().allMatch(at -> at[0] <= 1);
        assertThat(svg).contains("4, 2: not measured");
    }
}
