package io.fluxrig.core.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.result.Accuracy;
import io.fluxrig.estimators.api.Doubt;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class InductionRigsTest {
    private static final double INVERSE_LEAKAGE = 1 / (0.097 - 0.091);
    private static final double GAMMA = (0.63 + 0.4) * INVERSE_LEAKAGE;

    @ParameterizedTest
    @CsvSource({"1.2, 0.8, 20", "0.8, 1.2, 20", "0.8, 0.8, 3", "1.2, 1.2, 100"})
    void theAdaptiveObserverFindsTheHeavyMachine(double gamma, double leakage, double theta) {
        Trial trial = new Trial(
                "heavy",
                Map.of(
                        "estimator.initial.gamma", gamma * GAMMA,
                        "estimator.initial.inverse_leakage", leakage * INVERSE_LEAKAGE,
                        "estimator.theta", theta));
        assertThat(trial.errors(10).get("flux").percent()).isLessThan(theta > 50 ? 4 : 3);
        assertThat(trial.value("gamma")).isCloseTo(GAMMA, withinPercentage(1));
        assertThat(trial.value("inverse_leakage")).isCloseTo(INVERSE_LEAKAGE, withinPercentage(1));
        assertThat(trial.value("speed")).isCloseTo(trial.value("true_speed"), withinPercentage(2));
        assertThat(trial.value("excitation")).as("on a steady supply").isLessThan(1);
    }

    @Test
    void aSecondFrequencyIdentifiesTheRotor() {
        Trial trial = new Trial("heavy-excited", Map.of());
        trial.rig.run(0.5);
        Map<String, Accuracy.Miss> errors = trial.errors(1.5);
        assertThat(errors.get("rotor_time_constant").percent()).isLessThan(0.5);
        assertThat(errors.get("speed").rms()).isLessThan(0.05);
        assertThat(trial.value("gamma")).isCloseTo(GAMMA, withinPercentage(0.5));
        assertThat(trial.value("excitation")).isGreaterThan(1);
    }

    @ParameterizedTest
    @CsvSource({"heavy, 70", "heavy-excited, 40", "heavy-excited, 80"})
    void theAdaptiveObserverFollowsAWarmMotor(String rig, double rise) {
        Trial trial = new Trial(rig, Map.of("bench.heating.initial_rise", rise));
        trial.rig.run(2);
        assertThat(trial.errors(1).get("flux").percent()).isLessThan(4);
    }

    @Test
    void oneFrequencyDoesNotAndItSaysSo() {
        Trial trial = new Trial("heavy-excited", Map.of("bench.injection.phase_voltage", 0));
        assertThat(trial.worst(2, t -> t.value("rotor_time_constant_valid") + t.value("valid")))
                .isZero();
        assertThat(trial.value("doubt")).isEqualTo(Doubt.NOT_EXCITED.ordinal());
        assertThat(trial.value("excitation")).isLessThan(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"ekf", "ukf"})
    void saturationIsFollowed(String filter) {
        Trial trial = new Trial(
                "saturated",
                Map.of(
                        "estimator.filter",
                        filter,
                        "estimator.track_resistance",
                        false,
                        "estimator.track_rotor_time_constant",
                        false));
        trial.rig.run(0.5);
        Map<String, Accuracy.Miss> errors = trial.errors(1);
        assertThat(trial.value("true_magnetizing_inductance")).isLessThan(0.85 * 0.638);
        assertThat(errors.get("magnetizing_inductance").percent()).isLessThan(1.5);
        assertThat(errors.get("flux").percent()).isLessThan(1.6);
        assertThat(errors.get("speed").rms()).isLessThan(1);
    }

    @Test
    void aFixedInductanceMissesTheSpeedOfTheSaturatedMachine() {
        SimulatedRig rig = new SimulatedRig(Rigs.edited(
                "saturated",
                ", \"magnetizing_inductance\"]",
                "]\ntrack_resistance = false\ntrack_rotor_time_constant = false"));
        rig.run(1);
        assertThat(Math.abs(rig.value("speed") - rig.value("true_speed"))).isGreaterThan(2);
    }

    @Test
    void saturationThatNobodyExpectsIsFlaggedAndOneThatIsExpectedIsValid() {
        SimulatedRig rig = new SimulatedRig(Rigs.edited("saturated", ", \"magnetizing_inductance\"]", "]"));
        rig.run(1);
        assertThat(rig.value("doubt")).isEqualTo(Doubt.WRONG_SCALE.ordinal());
        Trial trial = new Trial("saturated", Map.of());
        trial.rig.run(0.5);
        assertThat(trial.errors(1).get("flux").percent()).isLessThan(3);
        assertThat(trial.value("valid")).isOne();
    }
}
