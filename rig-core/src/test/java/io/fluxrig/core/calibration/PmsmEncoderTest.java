package io.fluxrig.core.calibration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.calibration.CalibrationFile;
import io.fluxrig.acquisition.calibration.Measured;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.drivers.bench.SensorFault;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A permanent-magnet machine that takes its angle from an encoder, and the step that finds the offset. */
class PmsmEncoderTest {
    private static final int ENCODER = 6;
    private static final String PLAIN = "counts_per_turn = 4096";
    private static final String INDEXED = PLAIN + ", index_input = 7";

    @TempDir
    Path folder;

    private double worstValidError;

    /** The bench's encoder has 4096 counts, and its index at this angle of the shaft. */
    private static String text(String believed, double indexAngle) {
        return Rigs.text(
                        "pmsm",
                        "[\"speed\", \"angle\", \"load_torque\"]",
                        "[\"load_torque\"]",
                        "[channels]\n",
                        "[channels]\nspeed = { input = 6, " + believed + " }\n",
                        "\n]\n\n# Warmer",
                        "\n{ signal = \"encoder\", counts_per_turn = 4096, counter_bits = 16, offset = 60000 },"
                                + " { signal = \"index\", angle = " + indexAngle + " }]\n\n# Warmer")
                + "\n[calibration]\nfile = \"found.json\"\n";
    }

    private Rig load(String text, Map<String, Object> overrides) {
        return RigFile.parse(text, "rig.toml", folder, overrides);
    }

    private SimulatedRig started(String text) {
        SimulatedRig sim = new SimulatedRig(load(text, Map.of()));
        sim.bench.plant().setLoad(0);
        return sim;
    }

    private Outcome calibrate(String text) {
        return new Calibrator(overrides -> load(text, overrides), Setup.of(null, List.of()), line -> {}).encoder();
    }

    private void run(SimulatedRig sim, double seconds) {
        sim.run(seconds, frame -> {}, watch(sim));
    }

    private Consumer<double[]> watch(SimulatedRig sim) {
        return row -> {
            if (sim.value("valid") == 1 && sim.value("encoder_aligned") == 1) {
                double error = Math.IEEEremainder(sim.value("angle") - sim.value("true_angle"), 2 * Math.PI);
                worstValidError = Math.max(worstValidError, Math.abs(error));
            }
        };
    }

    private static Trip trip(SimulatedRig sim) {
        return Trip.values()[(int) sim.value("trip")];
    }

    @Test
    void withNoIndexItLearnsTheOffsetAndThenHoldsRatedTorqueAtStandstill() {
        SimulatedRig sim = started(text(PLAIN, 1));
        run(sim, 0.01);
        assertThat(sim.value("valid") + sim.value("encoder_aligned")).isZero();
        run(sim, 0.5);
        assertThat(sim.value("encoder_aligned")).isOne();
        sim.operator.set("speed", 0);
        run(sim, 0.2);
        sim.bench.plant().setLoad(-0.05);
        run(sim, 0.3);
        double position = sim.value("shaft_position");
        sim.run(0.5, frame -> {}, watch(sim).andThen(row -> {
            assertThat(sim.value("valid") * sim.value("closed_loop")).isOne();
            assertThat(sim.value("true_speed")).isCloseTo(0, within(1.0));
        }));
        assertThat(sim.value("shaft_position")).isCloseTo(position, within(0.05));
        assertThat(sim.value("torque")).isCloseTo(-0.05, within(0.0025));
        assertThat(sim.value("load_torque")).isCloseTo(-0.05, within(0.0025));

        sim.bench.plant().setLoad(0);
        run(sim, 0.1);
        sim.operator.stop();
        run(sim, 0.1);
        sim.operator.set("speed", 1);
        sim.operator.start();
        run(sim, 0.2);
        assertThat(sim.value("closed_loop")).isOne();
        double before = sim.value("shaft_position");
        run(sim, 0.2);
        assertThat(sim.value("shaft_position") - before).isCloseTo(0.2, within(0.02));
        assertThat(trip(sim)).isEqualTo(Trip.NONE);
        assertThat(worstValidError).isLessThan(0.05);
    }

    @ParameterizedTest
    @CsvSource({"3.2, 11.2, 1000", "4.4, 13, 10000"})
    void aMachineOffItsDescriptionCoastsToRestAndGivesTorqueOnALockedShaft(double rs, double millihenries, int counts) {
        String inductances = "ld = \"" + millihenries + "mH\"\nlq = \"" + millihenries + "mH\"";
        SimulatedRig sim = started(text(PLAIN, 1)
                .replace("= 4096", "= " + counts)
                .replaceFirst("rs = 3.74\n.*\n.*", "rs = " + rs + "\n" + inductances)
                .replaceFirst("(?s)speed = \\[ .*?\n]", "mode = \"torque\"\ntorque = 0.01"));
        run(sim, 0.6);
        sim.operator.set("torque", 0);
        run(sim, 0.3);
        sim.bench.plant().lock(true);
        sim.operator.set("torque", -0.05);
        sim.run(0.4, frame -> {}, row -> assertThat(sim.value("valid")).isOne());
        assertThat(sim.value("true_torque")).isCloseTo(-0.05, within(0.0025));
        assertThat(trip(sim)).isEqualTo(Trip.NONE);
    }

    @Test
    void torqueThatAlternatesOnAStandingRotorIsNoOpenPhase() {
        SimulatedRig sim =
                started(text(PLAIN, 1).replaceFirst("(?s)speed = \\[ .*?\n]", "mode = \"torque\"\ntorque = 0.004"));
        run(sim, 0.6);
        // With the magnet along phase a, the q current misses that phase.
        while (Math.abs(sim.value("true_angle")) > 0.02 && sim.frame.counter < 20_000) {
            run(sim, 1e-4);
        }
        sim.bench.plant().lock(true);
        for (int k = 0; k < 12; k++) {
            sim.operator.set("torque", k % 2 == 0 ? 0.02 : -0.02);
            run(sim, 0.02);
        }
        assertThat(sim.value("ia")).isCloseTo(0, within(0.02));
        assertThat(trip(sim)).isEqualTo(Trip.NONE);
    }

    @Test
    void aCalibratedOffsetIsUsedOnlyOnceTheMachineHasConfirmedIt() {
        Outcome outcome = calibrate(text(INDEXED, 2));
        Measured offset = Objects.requireNonNull(outcome.found().encoder()).offset();
        // Two pole pairs.
        assertThat(offset.value()).isCloseTo(2 * 2 - 2 * Math.PI, within(0.005));
        assertThat(offset.covers(2 * 2 - 2 * Math.PI)).isTrue();
        Calibration saved = CalibrationFile.update(folder.resolve("found.json"), outcome.found());
        assertThat(CalibrationFile.read(folder.resolve("found.json"))).isEqualTo(saved);

        SimulatedRig sim = started(text(INDEXED, 2));
        sim.bench.plant().setLoad(Double.NaN);
        run(sim, 1.3);
        assertThat(sim.value("encoder_aligned")).isOne();
        assertThat(trip(sim)).isEqualTo(Trip.NONE);
        assertThat(worstValidError).isLessThan(0.02);

        for (double moved : List.of(0.06, -0.06, 1.5)) {
            SimulatedRig remounted = started(text(INDEXED, 2 + moved));
            remounted.run(
                    0.8,
                    frame -> {},
                    row -> assertThat(remounted.value("encoder_aligned")).isZero());
            assertThat(remounted.cycle.trip(remounted.cycle.row()).orElseThrow().detail())
                    .contains("rig calibrate encoder");
        }

        Rig other = load(text(INDEXED + ", polarity = -1", 2), Map.of());
        assertThat(other.resolved()).doesNotContain("encoder_offset");
        assertThat(other.warnings()).anyMatch(warning -> warning.contains("the calibrated offset is not used"));
    }

    @Test
    void theStepNeedsNoVoltageSensors() {
        String text = text(INDEXED, 0.3)
                .replaceAll("(?m)^u[abc] = .*$", "")
                .replaceFirst("voltage_timing = .*", "voltage_source = \"command\"");
        Measured offset =
                Objects.requireNonNull(calibrate(text).found().encoder()).offset();
        assertThat(offset.value()).isCloseTo(2 * 0.3, within(0.005));
    }

    @Test
    void withNoIndexNoOffsetIsSavedOrTaken() {
        Outcome outcome = calibrate(text(PLAIN, 2));
        assertThat(outcome.found().isEmpty()).isTrue();
        assertThat(outcome.notes()).anyMatch(note -> note.contains("forgotten at power-up"));
        assertThatThrownBy(() -> load(text(PLAIN, 2), Map.of("estimator.encoder_offset", 1.0)))
                .hasMessageContaining("needs channels.speed.index_input");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"4096, polarity = -1 | polarity = 1", "4000 | gives about 409"})
    void aWrongDescriptionIsNamedByTheStepAndTripsARun(String believed, String message) {
        String text = text("counts_per_turn = " + believed, 2);
        assertThatThrownBy(() -> calibrate(text)).hasMessageContaining(message);
        SimulatedRig sim = started(text);
        sim.run(1, frame -> {}, row -> assertThat(sim.value("encoder_aligned")).isZero());
        assertThat(trip(sim)).isEqualTo(Trip.ENCODER_FAULT);
    }

    @ParameterizedTest
    @CsvSource({
        "0, 100, 0, 0",
        "0.5, 100, 0, 0",
        "0.5, 20, 0, 0",
        "0.5, 3, 0, 0",
        "0.5, 0, -0.05, 0",
        "0.5, 100, 0, 0.99"
    })
    void anUnpluggedOrSlippingEncoderTrips(double when, double speed, double load, double share) {
        SimulatedRig sim = started(text(INDEXED, 2));
        run(sim, when);
        sim.operator.set("speed", speed);
        run(sim, when / 2);
        if (share == 0) {
            sim.bench.setFault(ENCODER, SensorFault.DEAD);
        } else {
            sim.bench.slip(ENCODER, share);
        }
        sim.bench.plant().setLoad(load);
        int steps = 0;
        do {
            run(sim, 0.01);
        } while (trip(sim) == Trip.NONE && ++steps < 70);
        assertThat(trip(sim)).isEqualTo(Trip.ENCODER_FAULT);
        assertThat(worstValidError).isLessThan(0.5);
    }

    @Test
    void lostSamplesAcrossAWrapKeepTheAngleAndAJamTrips() {
        SimulatedRig sim = started(text(PLAIN, 2));
        run(sim, 0.5);
        sim.run(
                0.3,
                frame -> {
                    if (frame.counter % 97 < 5) {
                        Arrays.fill(frame.values, Double.NaN);
                    }
                },
                watch(sim));
        assertThat(sim.value("encoder_aligned")).isOne();
        assertThat(trip(sim)).isEqualTo(Trip.NONE);
        assertThat(worstValidError).isLessThan(0.05);
        sim.operator.set("speed", 10);
        run(sim, 0.2);
        sim.bench.plant().lock(true);
        run(sim, 0.3);
        assertThat(trip(sim)).isEqualTo(Trip.STALL);
    }
}
