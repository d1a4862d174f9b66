package io.fluxrig.core.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.machine.EstimatorFactory;
import io.fluxrig.estimators.api.NoiseSettings;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class RigFileTest {
    private static int lineOf(String text, String part) {
        return (int) text.substring(0, text.indexOf(part) + 1).lines().count();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            rs = 5.85 | rz = 5.85 | machine.rz: unknown key; did you mean rs?
            [sensors] | [senosrs] | senosrs: unknown key; did you mean sensors?
            rr = 3.365 | rr = nan | machine.rr: must be a finite number
            rr = 3.365 | rr = -3 | machine.rr: must be above zero
            lm = 0.6340 | lm = 0.6578 | machine.lm: must be below sqrt(ls·lr) = 0.6578 H
            pole_pairs = 1 | pole_pairs = 1.5 | machine.pole_pairs: must be a whole number
            current_noise = "20mA" | current_noise = 0 | sensors.current_noise: must be above zero
            period = "2ms" | period = "2Hz" | loop.period: "Hz" is not a unit of time
            period = "2ms" | period = 0 | loop.period: must be from 1 µs to 1 s
            estimate = [] | estimate = ["sped"] | estimator.estimate: "sped" is not known; did you mean speed?
            type = "virtual" | type = "virtul" | board.type: "virtul" is not known; did you mean virtual?
            type = "induction" | type = "inducton" | machine.type: "inducton" is not known; did you mean induction?
            signal = "flux_beta" | signal = "flux_bta" | outputs[1].signal: "flux_bta" is not known; did you mean flux_beta?
            ib = { input = 1 | ib = { input = 0 | channels.ib: input 0 already carries ia
            uc = { input = 5 | uc = { input = 9 | channels.uc: needs an input from 0 to 6
            current = "9.5A" | current = "11A" | limits.current: is beyond the sensor of ia
            [[0, 0.5], [2, 50]] | [[3, 0.5], [2, 50]] | bench.supply.frequency: must be one number, or points
            rs = 5.85 | rs = 5,85 | not valid TOML
            """)
    void eachMistakeGetsOneMessageWithItsLine(String right, String wrong, String message) {
        String text = Rigs.text("two-pole", right, wrong);
        assertThatThrownBy(() -> Rigs.parse(text))
                .isInstanceOf(BadInputException.class)
                .hasMessageStartingWith("rig.toml:" + lineOf(text, wrong) + ": " + message);
    }

    @Test
    void aCurrentLoopGetsAShortWatchdogOrAWarning() {
        Map<String, Object> serial = new HashMap<>(Map.of("board.type", "serial", "board.port", "/dev/ttyACM0"));
        assertThat(RigFile.load(Path.of("two-pole"), serial).resolved()).contains("watchdog = 0.25");
        assertThat(RigFile.load(Path.of("vector-control"), serial).resolved()).contains("watchdog = 0.02");
        serial.put("board.watchdog", 0.25);
        assertThat(RigFile.load(Path.of("pmsm"), serial).warnings()).anyMatch(warning -> warning.contains("windings"));
    }

    @Test
    void allMistakesComeAtOnce() {
        assertThatThrownBy(() -> Rigs.edited(
                        "two-pole",
                        "rs = 5.85",
                        "rs = inf",
                        "\"1V\"",
                        "\"1A\"",
                        "duration",
                        "duraton",
                        "\"flux_beta\"",
                        "\"flax\""))
                .hasMessageContainingAll(
                        "4 problems", "machine.rs", "sensors.voltage_noise", "loop.duraton", "outputs[1]");
    }

    @Test
    void unknownsThatCannotBeToldApartGiveAWarning() {
        Rig rig = Rigs.edited("four-pole", "\"stator_time_constant\"", "\"speed\"");
        assertThat(rig.warnings()).singleElement().asString().contains("cannot be told apart");
        assertThatThrownBy(() -> Rigs.edited("four-pole", "filter = \"ekf\"", "filter = \"kf\""))
                .hasMessageContaining("use \"ekf\"");
    }

    @Test
    void qAndRCanBeOverriddenByName() {
        Rig rig = Rigs.edited("two-pole", "estimate = []", "q = { flux = 0.25 }\nr = { current = 0.5 }");
        NoiseSettings noise =
                rig.newEstimator(EstimatorFactory.Sampling.NOMINAL).noise();
        assertThat(noise.process().get("flux")).isCloseTo(0.25, within(1e-12));
        assertThat(noise.measurement()).containsEntry("current", 0.5);
        assertThatThrownBy(() -> Rigs.edited("two-pole", "estimate = []", "q = { speed = 1 }"))
                .hasMessageContaining("estimator.q.speed: unknown key");
    }

    static List<String> bundled() {
        return BundledRigs.names();
    }

    @ParameterizedTest
    @MethodSource("bundled")
    void aResolvedFileReadsBackToItself(String name) {
        Rig rig = Rigs.edited(name);
        assertThat(Rigs.parse(rig.resolved()).resolved()).isEqualTo(rig.resolved());
    }

    @Property(tries = 300, seed = "1")
    void aSpoiledValueIsRefusedOrWorksButNeverCrashes(@ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        List<String> names = BundledRigs.names();
        String text = BundledRigs.text(names.get(random.nextInt(names.size())));
        List<MatchResult> values = Pattern.compile("(?<== )(\"[^\"]*\"|[-\\w.]+)")
                .matcher(text)
                .results()
                .toList();
        MatchResult value = values.get(random.nextInt(values.size()));
        List<String> spoilers = List.of(
                "0",
                "-1",
                "nan",
                "1e300",
                "1e14",
                "1e-20",
                "\"\"",
                "true",
                "[]",
                "{}",
                "[[]]",
                "1979-05-27",
                "99999999999");
        String spoiled = text.substring(0, value.start())
                + spoilers.get(random.nextInt(spoilers.size()))
                + text.substring(value.end());
        Throwable thrown = catchThrowable(() -> Rigs.parse(spoiled));
        assertThat(thrown == null || thrown instanceof BadInputException)
                .as("%s", thrown)
                .isTrue();
    }
}
