package io.fluxrig.core.tune;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.run.LiveRun;
import io.fluxrig.core.run.RunOptions;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.tuning.Method;
import io.fluxrig.estimators.tuning.Search;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TunerTest {
    private static final Excerpt.Span SPAN = new Excerpt.Span(0, 0.5);
    private static final Search SEARCH = new Search(Method.DEFAULT, 12, 12, 1);
    private static final String UNKNOWNS = "estimate = [\"rotor_time_constant\", \"stator_time_constant\"]";

    /** The bench's current sensors have 20 mA of noise, and this file says 500 mA. */
    private static final String MISINFORMED = Rigs.text(
            "four-pole", UNKNOWNS, "estimate = [\"speed\"]", "current_noise = \"20mA\"", "current_noise = 0.5");

    private static Tuning tune(String text, @Nullable Objective objective, int threads) {
        Rig rig = Rigs.parse(text);
        return new Tuner(Excerpt.simulate(rig, SPAN, 0), Excerpt.simulate(rig, SPAN, 1), objective, List.of())
                .tune(SEARCH, Tuner.USUAL_RANGE, threads, Search.Watcher.NONE);
    }

    @Test
    void theInnovationsAloneFindTheSensorsRealNoise() {
        Tuning tuning = tune(MISINFORMED, Objective.LIKELIHOOD, 2);
        assertThat(tuning.after().get("r.current")).isCloseTo(0.02, withinPercentage(20));
        assertThat(tuning.judgement().tuned().innovationRatio()).isBetween(0.7, 1.3);
        assertThat(tuning.improved() && tuning.beatDefaults()).isTrue();
    }

    @Test
    void theWrittenFileDoesWhatWasJudgedOnAnyNumberOfThreads() {
        Tuning tuning = tune(MISINFORMED, null, 3);
        assertThat(tuning.objective()).isEqualTo(Objective.ERROR);
        assertThat(tuning.judgement().tuned().errors().get("speed"))
                .isLessThan(0.6 * tuning.judgement().before().errors().get("speed"));
        assertThat(tune(MISINFORMED, null, 1).toJson()).isEqualTo(tuning.toJson());

        String written = tuning.applyTo(new RigText(MISINFORMED, Path.of(""))).toString();
        assertThat(written.lines()).containsSubsequence(MISINFORMED.lines().toList());
        Tuning again = tune(written, null, 2);
        assertThat(again.judgement().before()).isEqualTo(tuning.judgement().tuned());
        assertThat(again.judgement().defaults()).isEqualTo(tuning.judgement().before());
    }

    @Test
    void anEntryThatOnlyTheFileGivesIsPartOfWhatIsJudged() {
        String text = Rigs.text("cart-pole", "[estimator]", "[estimator]\nq.position = 0.01");
        Tuning tuning = tune(text, Objective.LIKELIHOOD, 2);
        String written = tuning.applyTo(new RigText(text, Path.of(""))).toString();
        Rig rig = Rigs.parse(text);
        Excerpt judged = Excerpt.simulate(rig, SPAN, 1);
        Excerpt again = new Excerpt(Rigs.parse(written), judged.board(), judged.frames());
        Tuning next = new Tuner(again, again, Objective.LIKELIHOOD, List.of())
                .tune(new Search(Method.DEFAULT, 4, 1, 1), Tuner.USUAL_RANGE, 1, Search.Watcher.NONE);
        assertThat(next.judgement().before()).isEqualTo(tuning.judgement().tuned());
    }

    @Test
    void anEstimateThatGotWorseIsNamedAlsoIfItsErrorDidNotCount() {
        Rig rig = Rigs.parse(MISINFORMED);
        Excerpt judged = Excerpt.simulate(rig, SPAN, 1);
        Tuning tuning = new Tuner(Excerpt.simulate(rig, SPAN, 0), judged, null, List.of("torque"))
                .tune(SEARCH, Tuner.USUAL_RANGE, 2, Search.Watcher.NONE);
        Trial all = new Trial(judged, k -> true, List.of());
        Map<String, Double> before =
                all.run(NoiseSettings.DERIVED, Set.of(Objective.ERROR)).errors();
        Map<String, Double> ratios =
                new HashMap<>(all.run(tuning.tuned(), Set.of(Objective.ERROR)).errors());
        ratios.replaceAll((name, error) -> error / before.get(name));
        ratios.values().removeIf(ratio -> ratio <= 1.01);
        assertThat(tuning.improved()).isTrue();
        assertThat(tuning.worse()).isNotEmpty().isEqualTo(ratios);
    }

    @Test
    void aRecordingOfTheVirtualBenchIsNamedByItsFolder(@TempDir Path temp) {
        Rig rig = Rigs.parse(MISINFORMED.replaceFirst("(?m)^duration = .*", "duration = 0.2"));
        Path folder = temp.resolve("monday");
        LiveRun live = LiveRun.prepare(rig, new RunOptions(folder, true, RunOptions.Start.NOW));
        live.start();
        live.finish();
        Excerpt run = Excerpt.read(rig, folder, CaptureOptions.NONE, SPAN);
        Search brief = new Search(Method.DEFAULT, 4, 1, 1);
        assertThat(new Tuner(run, null, null, List.of())
                        .tune(brief, 1, 1, Search.Watcher.NONE)
                        .judgement()
                        .source())
                .isEqualTo("every third stretch of " + folder);
        assertThat(new Tuner(run, run, null, List.of())
                        .tune(brief, 1, 1, Search.Watcher.NONE)
                        .judgement()
                        .source())
                .isEqualTo(folder.toString());
    }

    @Test
    void aBenchThatTripsSaysWhy() {
        Rig rig = Rigs.edited("pmsm", "speed = \"2000rpm\"", "speed = \"900rpm\"");
        assertThat(Excerpt.simulate(rig, SPAN, 0).warnings())
                .singleElement()
                .asString()
                .contains("over_speed");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ekf", "ukf"})
    void anotherMachineAndFilterAreTunedByTheirNamesAlone(String filter) {
        Excerpt run = Excerpt.simulate(Rigs.edited("pmsm"), new Excerpt.Span(0, 0.15), 0);
        Rig rig = Rigs.edited(
                "pmsm",
                "filter = \"ekf\"",
                "filter = \"" + filter + "\"",
                "current_noise = \"2mA\"",
                "current_noise = 0.02");
        Tuning tuning = new Tuner(new Excerpt(rig, run.board(), run.frames()), null, Objective.LIKELIHOOD, List.of())
                .tune(new Search(Method.DEFAULT, 8, 10, 1), Tuner.USUAL_RANGE, 2, Search.Watcher.NONE);
        assertThat(tuning.after()).containsKeys("q.angle", "q.load_torque");
        assertThat(tuning.after().get("r.current")).isBetween(0.001, 0.004);
        assertThat(tuning.improved()).isTrue();
    }

    @Test
    void theSamplesForJudgingDoNotSteerTheSearchButCanRefuseItsResult() {
        Excerpt sound = Excerpt.simulate(Rigs.parse(MISINFORMED), SPAN, 0);
        Excerpt spoilt = Excerpt.simulate(Rigs.parse(MISINFORMED), SPAN, 0);
        int count = spoilt.frames().size();
        IntStream.range(0, count)
                .filter(k -> Tuner.heldOut(k, count))
                .forEach(k -> Arrays.fill(spoilt.frames().get(k).truth, 1e6));
        List<Tuning> tunings = Stream.of(sound, spoilt)
                .map(samples ->
                        new Tuner(samples, null, Objective.ERROR, List.of()).tune(SEARCH, 3, 2, Search.Watcher.NONE))
                .toList();
        assertThat(tunings.get(1).tuned()).isEqualTo(tunings.get(0).tuned());
        assertThat(tunings.get(0).improved()).isTrue();
        assertThat(tunings.get(1).improved() || tunings.get(1).beatDefaults()).isFalse();
    }

    @Test
    void aFilterThatSkipsItsSamplesScoresBadly() {
        Excerpt samples = Excerpt.simulate(Rigs.edited("four-pole"), SPAN, 0);
        Trial trial = new Trial(samples, k -> true, List.of());
        Set<Objective> all = Set.of(Objective.values());
        Performance derived = trial.run(NoiseSettings.DERIVED, all);
        Performance deaf = trial.run(
                new NoiseSettings(Map.of("current", 1e-7, "flux", 1e-9), Map.of("current", 1e-6, "speed", 1e-6)), all);
        all.forEach(objective -> assertThat(deaf.costOver(derived, objective)).isGreaterThan(1));
    }

    @Test
    void aReferenceSensorJudgesOnlyIfTheEstimatorDoesNotUseIt() {
        Excerpt sensorless = Excerpt.simulate(Rigs.parse(MISINFORMED), SPAN, 0);
        assertThat(new Trial(sensorless, k -> true, List.of("speed=speed"))
                        .run(NoiseSettings.DERIVED, Set.of(Objective.ERROR))
                        .errors())
                .containsOnlyKeys("speed");
        Excerpt sensed = Excerpt.simulate(Rigs.edited("four-pole"), SPAN, 0);
        assertThatThrownBy(() -> new Tuner(sensed, null, null, List.of("speed=speed")))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("no speed to compare speed with");
        assertThatThrownBy(() -> new Tuner(sensed, null, null, List.of("flus")))
                .hasMessageContaining("did you mean flux?");
    }
}
