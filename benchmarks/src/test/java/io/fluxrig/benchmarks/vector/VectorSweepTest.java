package io.fluxrig.benchmarks.vector;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each experiment on two drawn machines. Each takes the next two seeds, so that the suite meets many machines. */
class VectorSweepTest {
    static List<Named<Experiment>> experiments() {
        return Experiment.ALL.stream().map(one -> Named.of(one.name(), one)).toList();
    }

    @ParameterizedTest
    @MethodSource("experiments")
    void otherMachinesMeetTheTarget(Experiment experiment) {
        int first = 2 * Experiment.ALL.indexOf(experiment);
        for (int seed = first; seed < first + 2; seed++) {
            assertThat(experiment.measure(false, seed).figure())
                    .as("seed %d", seed)
                    .isLessThanOrEqualTo(experiment.limit());
        }
    }
}
