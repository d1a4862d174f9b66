package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.filter.Consistency;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.filter.FilterKind;
import java.util.Arrays;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InductionConsistencyTest {
    private static final double PERIOD = 400e-6;

    @ParameterizedTest
    @CsvSource({
        "EKF, ''",
        "UKF, ''",
        "EKF, SPEED LOAD_TORQUE",
        "UKF, SPEED LOAD_TORQUE",
        "EKF, ROTOR_TIME_CONSTANT STATOR_TIME_CONSTANT",
        "UKF, ROTOR_TIME_CONSTANT MAGNETIZING_INDUCTANCE"
    })
    void theCovarianceIsHonest(FilterKind kind, String names) {
        StateLayout at = new StateLayout(Pattern.compile(" ")
                .splitAsStream(names)
                .filter(name -> !name.isEmpty())
                .map(Unknown::valueOf)
                .collect(Collectors.toSet()));
        InductionNoise noise = new InductionNoise(
                Motor.FOUR_POLE, at, DriveSensors.ideal(0.02, 1, 0.3), PERIOD, NoiseSettings.DERIVED);
        noise.follow(0.9, 0);
        InductionModel model = new InductionModel(Motor.FOUR_POLE, at, noise, PERIOD);
        model.setSpeed(146);
        Motor motor = new Motor(Motor.FOUR_POLE, 311);
        motor.load = 3.8;
        motor.run(0.5);
        double coupling = Motor.FOUR_POLE.coupling();
        double[] start = {motor.x[0], motor.x[1], coupling * motor.x[2], coupling * motor.x[3], 1, 1};
        double[] spreads = {0.02, 0.02, 0.02, 0.02, 0.03, 0.03};
        if (at.sensorless) {
            start[at.speed] = motor.x[4];
            spreads[at.speed] = 3;
            start[at.load] = motor.load;
            spreads[at.load] = 0.5;
        }
        Filter filter = kind == FilterKind.EKF ? InductionKernel.of(model) : kind.create(model);
        Consistency.of(
                        model,
                        filter,
                        Arrays.copyOf(start, at.states),
                        Arrays.copyOf(spreads, at.states),
                        100,
                        100,
                        step -> {
                            double[] u = motor.voltage((step + 0.5) * PERIOD);
                            model.step.setVoltage(u[0], u[1], u[0], u[1], 0);
                        })
                .assertHonest();
    }
}
