package io.fluxrig.core.tune;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.tomlj.Toml;

class RigTextTest {
    private static String tuned(String text) {
        return new RigText(text, Path.of(""))
                .with("estimator.q.flux", "0.5")
                .with("estimator.r.current", "2e-5")
                .toString();
    }

    @Test
    void changesOnlyTheValuesAndKeepsEveryComment() {
        String before = """
                # µ and 🙂 above
                [estimator]  # mine
                estimate = [
                  "speed",  # flux = 7
                ]

                # Tried on Monday.
                [estimator.q]
                "flux"   =  '3' # too high?
                [loop]
                """;
        assertThat(tuned(before))
                .isEqualTo(before.replace("'3'", "0.5").replace("# mine\n", "# mine\nr.current = 2e-5\n"));
    }

    @Test
    void newKeysFollowTheLastOfTheirSection() {
        assertThat(tuned("[estimator]\r\nfilter = \"kf\"\r\n\r\n# next\r\n[loop]\r\n"))
                .isEqualTo(
                        "[estimator]\r\nfilter = \"kf\"\r\nq.flux = 0.5\r\nr.current = 2e-5\r\n\r\n# next\r\n[loop]\r\n");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "[machine]\nflux = 1",
                "[estimator]",
                "estimator.filter = 'kf'\n[loop]\n",
                "estimator = { filter = 'kf', q = { current = 1, flux = 2 } }",
                "[estimator]\nq = {}\nr = { speed = 1 }\n",
                "[estimator]\nq.current = 1\nq.flux = 1_000\n",
                "[estimator.q]\ncurrent = 1\n[estimator.r]\n",
                "[estimator.q]\ncurrent = 1\n[estimator]\nfilter = 'kf'\n[[outputs]]\ndac = 0\n",
            })
    void worksInEveryWayThatTomlCanWriteATable(String text) {
        Map<String, Object> result = new HashMap<>();
        Toml.parse(tuned(text)).dottedEntrySet().forEach(entry -> result.put(entry.getKey(), entry.getValue()));
        assertThat(result).containsEntry("estimator.q.flux", 0.5).containsEntry("estimator.r.current", 2e-5);
        assertThat(result.keySet()).containsAll(Toml.parse(text).dottedKeySet());
    }

    @ParameterizedTest
    @ValueSource(strings = {"board.file", "board.port", "calibration.file", "inverter.port", "inverter.map"})
    void aNamedFileIsStillFoundFromAnotherFolder(String key, @TempDir Path folder) throws IOException {
        Path other = folder.resolve("new.toml");
        new RigText(key + " = \"a.csv\"\n", folder.resolve("rigs")).write(other, false);
        assertThat(Toml.parse(other).getString(key))
                .isEqualTo(folder.resolve("rigs/a.csv").toString());
    }

    @Test
    void aNoteReplacesAnEarlierOneOnItsTopic() {
        assertThat(new RigText("a = 1\n", Path.of("")).withNote("By ", "one").withNote("By ", "two"))
                .hasToString("a = 1\n\n# By two\n");
    }
}
