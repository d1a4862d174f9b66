package io.fluxrig.cli.tune;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.core.tune.Objective;
import io.fluxrig.core.tune.Performance;
import io.fluxrig.core.tune.Tuning;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class TuneTextTest {
    private static String verdict(double flux, Map<String, Double> worse) {
        Performance before = new Performance(Map.of("flux", 1.0, "speed", 1.0), 0, 1, 1);
        Performance after = new Performance(Map.of("flux", flux, "speed", 0.3), 0, 1, 1);
        Tuning.Judgement judgement = new Tuning.Judgement("a run", 100, Map.of(), before, before, after);
        return TuneText.verdict(
                new Tuning(null, Objective.ERROR, 100, null, Map.of(), null, judgement, List.of(), worse));
    }

    @Test
    void betterIsSaidOnlyIfNoEstimateGotWorse() {
        assertThat(verdict(0.9, Map.of())).isEqualTo("better than before");
        assertThat(verdict(1.17, Map.of("flux", 1.17)))
                .isEqualTo("a trade-off: the combined error is better, but the error is larger in flux by 17 %");
    }
}
