package io.fluxrig.core.cycle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.core.replay.Replay;
import io.fluxrig.core.replay.ReplayResult;
import io.fluxrig.core.replay.Samples;
import io.fluxrig.drivers.bench.SensorFault;
import io.fluxrig.estimators.api.Doubt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An induction machine with an encoder in place of its tachometer. */
class EncoderRigTest {
    private static final int ENCODER = 6;
    private static final String SOUND = "counts_per_turn = 4096";

    private static Rig rig(String believed, String built) {
        return Rigs.edited(
                "two-pole-inverter",
                "speed_noise = \"3rpm\"",
                "",
                "ramp_up = \"3s\"",
                "ramp_up = \"1s\"",
                "gain = \"6.4516rpm\", offset = 512 }",
                believed + " }",
                "{ signal = \"speed\", gain = \"6.4516rpm\", offset = 512, noise = \"2.4rpm\" }",
                "{ signal = \"encoder\", counter_bits = 16, " + built + " }, { signal = \"index\", angle = 2 }");
    }

    private static TripReport runUntilTrip(SimulatedRig sim, double longest) {
        for (int k = 0; k < longest / 0.05 && !(sim.value("trip") > 0); k++) {
            sim.run(0.05);
        }
        return sim.cycle.trip(sim.cycle.row()).orElseThrow();
    }

    @Test
    void itFeedsTheEstimatorAsATachometerDoes() {
        String backwards = SOUND + ", polarity = -1";
        SimulatedRig sim = new SimulatedRig(
                Rigs.parse(rig(backwards + ", index_input = 7", backwards).resolved()));
        double[] turned = {0};
        sim.run(1.5, frame -> {}, row -> turned[0] += sim.value("true_speed") * 1e-3);
        assertThat(sim.value("trip")).isZero();
        assertThat(sim.value("valid")).isOne();
        assertThat(sim.value("speed")).isCloseTo(sim.value("true_speed"), within(0.5));
        assertThat(sim.value("flux_alpha")).isCloseTo(sim.value("true_flux_alpha"), within(0.02));
        // The trapezoidal rule counts half of the last sample.
        assertThat(sim.value("shaft_position")).isCloseTo(turned[0] - sim.value("true_speed") * 0.5e-3, within(0.01));
        assertThat(Math.IEEEremainder(sim.value("shaft_position") - 2 - sim.value("shaft_angle"), 2 * Math.PI))
                .isCloseTo(0, within(0.003));
    }

    /** Replays a capture at 100 kHz, which is decimated, of a shaft at 300 rad/s whose signed count wraps at 16 bits. */
    private static ReplayResult replay(Path folder, String keys, List<Double> speeds) throws IOException {
        StringBuilder text = new StringBuilder("t,ia,ib,ua,ub,Counts\n");
        for (int k = 0; k < 10_000; k++) {
            text.append(k + "e-5,0,0,0,0," + (short) (int) (20_000 + 300 * k * 1e-5 * 4096 / (2 * Math.PI)) + "\n");
        }
        Path file = Files.writeString(folder.resolve("capture.csv"), text);
        try (Samples samples = Samples.open(file, CaptureOptions.NONE)) {
            Replay replay = new Replay(samples, rig(keys, SOUND));
            int speed = Column.require(replay.columns(), "measured_speed");
            return replay.run((time, row) -> speeds.add(row[speed]));
        }
    }

    @Test
    void aCapturesColumnOfCountsIsUnwrappedOrItsJumpIsNamed(@TempDir Path folder) throws IOException {
        List<Double> speeds = new ArrayList<>();
        assertThat(replay(folder, SOUND + ", counter_bits = 16", speeds).faults())
                .isEmpty();
        assertThat(speeds.subList(100, speeds.size()))
                .hasSizeGreaterThan(800)
                .allMatch(speed -> Math.abs(speed - 300) < 0.3);
        speeds.clear();
        assertThat(replay(folder, SOUND, speeds).faults())
                .singleElement()
                .asString()
                .contains("at 0.06", "counter_bits");
        assertThat(speeds).noneMatch(speed -> Math.abs(speed - 300) > 10);
    }

    @Test
    void itFeedsTheSpeedLimit() {
        SimulatedRig sim = new SimulatedRig(rig(SOUND, SOUND));
        sim.run(1);
        sim.bench.plant().setLoad(-3);
        sim.operator.stop();
        TripReport trip = runUntilTrip(sim, 1);
        assertThat(trip.cause()).isEqualTo(Trip.OVER_SPEED);
        assertThat(trip.detail()).startsWith("measured_speed was 34");
    }

    @Test
    void countingBackwardsGivesNoValidEstimate() {
        SimulatedRig sim = new SimulatedRig(rig(SOUND + ", polarity = -1", SOUND));
        sim.run(0.3);
        sim.run(1, frame -> {}, row -> assertThat(sim.value("valid")).isZero());
        assertThat(Doubt.values()[(int) sim.value("doubt")].reason()).contains("check the speed sensor");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "counts_per_turn = 16384 | UNCHECKED_LIMIT | did not confirm its sensor",
                "counts_per_turn = 1024 | OVER_SPEED | speed was",
                "counts_per_turn = 4000, index_input = 7 | ENCODER_FAULT | 4096 counts apart",
                "counts_per_turn = 2048, index_input = 7 | ENCODER_FAULT | no index pulse",
                "counts_per_turn = 4096, modulus = 50000 | ENCODER_FAULT | counter_bits"
            })
    void aWrongDescriptionTrips(String believed, Trip cause, String detail) {
        TripReport trip = runUntilTrip(new SimulatedRig(rig(believed, SOUND)), 4);
        assertThat(trip.cause()).isEqualTo(cause);
        assertThat(trip.detail()).contains(detail);
    }

    @ParameterizedTest
    @CsvSource({"0, 0", "0.3, 0", "1.2, 0", "1.2, 0.7"})
    void anUnpluggedOrSlippingEncoderTrips(double when, double share) {
        SimulatedRig sim = new SimulatedRig(rig(SOUND, SOUND));
        sim.run(when);
        if (share == 0) {
            sim.bench.setFault(ENCODER, SensorFault.DEAD);
        } else {
            sim.bench.slip(ENCODER, share);
        }
        assertThat(runUntilTrip(sim, 3).cause()).isIn(Trip.ENCODER_FAULT, Trip.UNCHECKED_LIMIT);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "gain = 1 | is an encoder's counter",
                "counts_per_turn = 4096, gain = 1 | is for a tachometer",
                "counts_per_turn = 0 | must be a whole number from 16",
                "counts_per_turn = 4096, counter_bits = 24 | wraps around sooner, after 65536",
                "counts_per_turn = 4096, counter_bits = 8 | less than twice limits.speed",
                "counts_per_turn = 4096, index_input = 2 | the board's are 6, 7"
            })
    void aChannelThatCannotWorkIsRefused(String believed, String message) {
        assertThatThrownBy(() -> rig(believed, SOUND)).hasMessageContaining(message);
    }
}
