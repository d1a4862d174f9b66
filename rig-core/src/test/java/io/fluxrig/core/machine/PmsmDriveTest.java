package io.fluxrig.core.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.protection.Trip;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Salient starts, MTPA, field weakening and torque control of the {@code pmsm} rig, judged by the bench's true values. */
class PmsmDriveTest {
    // The bench's own machine.
    private static final double RS = 3.74;
    private static final double LD = 0.0121;
    private static final double FLUX = 0.01274;
    private static final double FRICTION = 1e-4;

    private static SimulatedRig rig(double lq, Object... pairs) {
        Map<String, Object> keys = new HashMap<>(Map.of("machine.lq", lq, "bench.machine.lq", lq, "bench.load", 0));
        for (int k = 0; k < pairs.length; k += 2) {
            keys.put((String) pairs[k], pairs[k + 1]);
        }
        String text = Rigs.text("pmsm").replaceFirst("(?s)\nspeed = \\[.*?\n]", "");
        return new SimulatedRig(RigFile.parse(text, "rig.toml", Path.of(""), keys));
    }

    private static double mean(SimulatedRig rig, String column) {
        double[] sum = new double[1];
        rig.run(0.04, frame -> {}, row -> sum[0] += rig.value(column) / 400);
        assertThat(rig.value("trip")).isZero();
        return sum[0];
    }

    @ParameterizedTest
    @CsvSource({"0.02, 0", "0.024, 0.025", "0.03, 0"})
    void aSalientMachineStartsFromAnyAngle(double lq, double load) {
        for (int k = 0; k < 6; k++) {
            SimulatedRig rig = rig(
                    lq,
                    "controller.speed",
                    100,
                    "bench.load",
                    load,
                    "bench.initial_angle",
                    60 * k + 15 + "deg",
                    "bench.seed",
                    k + 1L);
            // A start may take up to three tries.
            for (int step = 0; step < 14 && rig.value("speed_command") != 100; step++) {
                rig.run(0.05);
            }
            rig.run(0.1);
            assertThat(rig.value("true_speed")).as("from angle %d", k).isCloseTo(100, withinPercentage(3));
            assertThat(rig.value("closed_loop")).isOne();
        }
    }

    @Test
    void aSalientMachineTakesTheLeastCurrent() {
        SimulatedRig rig = rig(0.024, "controller.speed", 100, "bench.load", 0.04, "controller.probe_current", 0);
        rig.run(0.6);
        double iq = mean(rig, "true_iq");
        double half = FLUX / (2 * (0.024 - LD));
        assertThat(mean(rig, "true_id")).isCloseTo(half - Math.hypot(half, iq), withinPercentage(6));
    }

    @Test
    void theFieldIsWeakenedAsFarAsTheVoltageNeeds() {
        double speed = 550;
        Object[] keys = {
            "controller.top_speed",
            600,
            "controller.start_speed",
            80,
            "controller.lowest_speed",
            6,
            "limits.speed",
            700,
            "controller.voltage_limit",
            12,
            "machine.friction",
            2e-5,
            "bench.machine.friction",
            2e-5,
            "controller.speed",
            speed,
            "bench.supply.dead_time",
            0,
            "bench.supply.switch_drop",
            0,
            "controller.field_weakening",
            true
        };
        SimulatedRig rig = rig(LD, keys);
        rig.run(0.6);
        assertThat(mean(rig, "true_speed")).isCloseTo(speed, withinPercentage(0.5));
        // |(Rs + jωL)·i + jωψ| = 0.95·12 V is a circle of currents about −jωψ/(Rs + jωL).
        double omega = 2 * speed;
        double impedance = Math.hypot(RS, omega * LD);
        double centre = -omega * FLUX / (impedance * impedance);
        double iq = 2e-5 * speed / (3 * FLUX);
        double id = centre * omega * LD + Math.sqrt(Math.pow(11.4 / impedance, 2) - Math.pow(iq - centre * RS, 2));
        assertThat(mean(rig, "true_id")).isCloseTo(id, withinPercentage(3));

        rig.operator.set("speed", -speed);
        rig.run(
                0.6,
                frame -> {},
                row -> assertThat(Math.hypot(rig.value("true_id"), rig.value("true_iq")))
                        .isLessThan(2.5 * 1.05));
        assertThat(mean(rig, "true_speed")).isCloseTo(-speed, withinPercentage(0.5));

        keys[keys.length - 1] = false;
        SimulatedRig unweakened = rig(LD, keys);
        unweakened.run(0.6);
        assertThat(mean(unweakened, "true_speed")).isLessThan(12 / (2 * FLUX));
    }

    @ParameterizedTest
    @ValueSource(doubles = {LD, 0.024})
    void givesTheTorqueThatIsAskedFor(double lq) {
        SimulatedRig rig = rig(
                lq,
                "controller.mode",
                "torque",
                "machine.friction",
                5e-4,
                "bench.machine.friction",
                5e-4,
                "controller.start_speed",
                60);
        rig.run(0.1);
        assertThat(rig.value("true_speed")).as("nothing is asked for").isCloseTo(0, within(1.0));
        for (double torque : new double[] {0.04, 0.025, -0.045}) {
            rig.operator.set("torque", torque);
            rig.run(0.4);
            assertThat(mean(rig, "true_torque")).isCloseTo(torque, withinPercentage(3));
        }
        rig.operator.set("torque", 0);
        rig.run(0.3);
        assertThat(mean(rig, "true_speed")).isCloseTo(0, within(1.0));
        assertThat(Math.hypot(rig.value("true_id"), rig.value("true_iq"))).isLessThan(0.05);
    }

    @Test
    void aTorqueCannotTakeAFreeShaftBeyondTheTopSpeed() {
        SimulatedRig rig = rig(LD, "controller.mode", "torque", "controller.torque", 0.08);
        double top = 40 * Math.PI;
        rig.run(0.5, frame -> {}, row -> assertThat(rig.value("true_speed")).isLessThan(1.02 * top));
        assertThat(mean(rig, "true_torque")).isCloseTo(FRICTION * rig.value("true_speed"), withinPercentage(5));
        assertThat(rig.value("true_speed")).isCloseTo(top, withinPercentage(1));
    }

    @ParameterizedTest
    @CsvSource({"0.0121, false", "0.0121, true", "0.024, false", "0.024, true"})
    void aShaftThatTheTorqueCannotTurnTrips(double lq, boolean jams) {
        SimulatedRig rig = rig(lq, "controller.mode", "torque", "controller.torque", 0.02);
        rig.run(0.4);
        rig.bench.plant().lock(jams);
        rig.bench.plant().setLoad(0.04);
        rig.run(0.5);
        assertThat(rig.value("trip")).isEqualTo(Trip.INVALID_ESTIMATE.ordinal());
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.06, 0.13, 0.18, 0.4})
    void aSalientMachinesJamTrips(double when) {
        SimulatedRig rig = rig(0.024, "controller.speed", 100);
        rig.run(when);
        rig.bench.plant().lock(true);
        rig.run(0.5);
        assertThat(rig.value("trip")).isEqualTo(Trip.INVALID_ESTIMATE.ordinal());
    }
}
