package io.fluxrig.core.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.protection.Trip;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SpeedControlTest {
    private static final double RPM = Math.PI / 30;

    private static double angleError(Trial trial) {
        return Math.toDegrees(Math.IEEEremainder(trial.value("angle") - trial.value("true_angle"), 2 * Math.PI));
    }

    /** Over this time the speed stays within 2 % and the angle within 1°. */
    private static void assertSettled(Trial trial, double seconds, double rpm) {
        assertSettled(trial, seconds, rpm, 1);
    }

    /** The same with bands this many times as wide. */
    private static void assertSettled(Trial trial, double seconds, double rpm, double widths) {
        assertThat(trial.worst(
                        seconds,
                        t -> Math.max(
                                Math.abs(t.value("true_speed") / (rpm * RPM) - 1) / 0.02, Math.abs(angleError(t)))))
                .as("at %s rpm", rpm)
                .isLessThan(widths);
        assertThat(trial.value("closed_loop")).isOne();
    }

    @ParameterizedTest
    @CsvSource({"ekf, false", "ukf, false", "ekf, true", "ukf, true"})
    void theShippedRigStartsTakesItsLoadAndReverses(String filter, boolean ideal) {
        Map<String, Object> keys = new HashMap<>(Map.of("estimator.filter", filter));
        if (ideal) {
            keys.putAll(
                    Map.of("bench.supply.dead_time", 0, "bench.supply.switch_drop", 0, "bench.drift_time", "1000h"));
            keys.putAll(Map.of(
                    "estimator.track_lost_voltage",
                    false,
                    "estimator.track_offsets",
                    false,
                    "controller.probe_current",
                    0));
        }
        Trial trial = new Trial("pmsm", keys);
        for (double rpm : new double[] {1000, 1000, -1000, 100, -100}) {
            assertThat(trial.worst(0.25, t -> Math.hypot(t.value("true_id"), t.value("true_iq"))))
                    .isLessThan(2.5 * 1.05);
            // At 100 rpm the bridge loses nearly as much voltage as the magnet induces.
            assertSettled(trial, 0.25, rpm, ideal || Math.abs(rpm) > 100 ? 1 : 1.5);
        }
    }

    @ParameterizedTest
    @CsvSource({"3.0, 0", "3.0, 0.05", "4.5, 0", "4.5, 0.05"})
    void startsFromAnyAngleWithAWrongResistance(double believed, double load) {
        for (int degrees = 0; degrees < 360; degrees += 60) {
            Trial trial = new Trial(
                    "pmsm", Map.of("machine.rs", believed, "bench.load", load, "bench.initial_angle", degrees + "deg"));
            trial.rig.run(0.3);
            assertSettled(trial, 0.05, 1000);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"11.5mH", "12.7mH"})
    void toleratesAWrongInductance(String believed) {
        Trial trial = new Trial("pmsm", Map.of("machine.ld", believed, "machine.lq", believed));
        trial.rig.run(1.4);
        assertThat(trial.value("true_speed")).isCloseTo(-1000 * RPM, withinPercentage(2));
        assertThat(Math.abs(angleError(trial))).isLessThan(5);
    }

    @Test
    void controlsAnInteriorMachine() {
        Trial trial = new Trial(
                "pmsm",
                Map.of("machine.ld", "6mH", "bench.machine.ld", "6mH", "machine.lq", "9mH", "bench.machine.lq", "9mH"));
        trial.rig.run(1.3);
        assertSettled(trial, 0.1, -1000);
    }

    @Test
    void doesNotWindUpAtTheVoltageLimit() {
        Trial trial = new Trial(
                "pmsm",
                Map.of(
                        "controller.voltage_limit",
                        8,
                        "controller.speed",
                        "1200rpm",
                        "controller.probe_current",
                        0,
                        "controller.field_weakening",
                        false));
        trial.rig.run(0.6);
        assertThat(trial.worst(0.4, t -> t.value("ua_command"))).isBetween(7.9, 8.0 + 1e-9);
        assertThat(trial.value("true_speed")).isLessThan(1100 * RPM);
        trial.rig.operator.set("speed", 500 * RPM);
        trial.rig.run(0.06);
        assertSettled(trial, 0.05, 500);
    }

    @Test
    void stopsAndStartsAgainOnTheOperatorsWord() {
        Trial trial = new Trial("pmsm", Map.of("controller.speed", "1000rpm", "bench.load", 0.002));
        trial.rig.run(0.3);
        trial.rig.operator.stop();
        trial.rig.run(0.04);
        trial.rig.operator.start();
        assertThat(trial.worst(0.1, t -> 1 - t.value("closed_loop")))
                .as("caught while coasting")
                .isZero();
        trial.rig.operator.set("speed", 0);
        trial.rig.run(0.5);
        assertThat(trial.value("true_speed")).isCloseTo(0, within(0.5));
        assertThat(trial.trip()).isEqualTo(Trip.NONE);
        trial.rig.operator.set("speed", -600 * RPM);
        trial.rig.run(0.3);
        assertSettled(trial, 0.05, -600);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.2, 0.3, 0.4, 0.7, 1.3})
    void aJammedShaftTripsAndTheBridgeOpens(double when) {
        Trial trial = new Trial("pmsm", Map.of());
        trial.rig.run(when);
        trial.rig.bench.plant().lock(true);
        trial.rig.run(0.4);
        assertThat(trial.trip()).isEqualTo(Trip.INVALID_ESTIMATE);
        assertThat(trial.rig.bench.digital()).isZero();
        assertThat(trial.rig.bench.readBack(0)).isCloseTo(0, within(1e-3));
    }

    @Test
    void refusesALimitThatTheDacsCannotReach() {
        assertThatThrownBy(() -> new Trial("pmsm", Map.of("controller.gain", 1)))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("voltage_limit is 16")
                .hasMessageContaining("reaches only 10");
    }
}
