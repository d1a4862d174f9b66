package io.fluxrig.core.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.calibration.Calibrator;
import io.fluxrig.core.calibration.Setup;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.result.Accuracy;
import io.fluxrig.estimators.api.Doubt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hipparchus.complex.Complex;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Logs of a machine in a steady state that is known in closed form: 25 Hz, with a slip of 10 rad/s. */
class DriveLogTest {
    private static final double PERIOD = 400e-6;
    private static final double OMEGA = 50 * Math.PI;
    private static final double SLIP = 10;
    private static final double SPEED = (OMEGA - SLIP) / 2;
    private static final String RIG = """
            machine = { type = "induction", pole_pairs = 2, rs = 3.7, rr = 2.1, ls = 0.245, lr = 0.224, lm = 0.224 }
            sensors = { current_noise = 0.02, voltage_noise = 1, voltage_timing = "held" }
            estimator = { estimate = ["speed"] }
            """;

    /** In the frame of a rotor flux of 0.9 Wb: i = ψ·(1 + j·slip·Tr)/Lm, and u = Rs·i + jω·(σLs·i + ψ). */
    private static final Complex CURRENT = new Complex(0.9 / 0.224, 0.9 * SLIP / 2.1);

    private static final Complex VOLTAGE = CURRENT.multiply(new Complex(3.7, OMEGA * 0.021))
            .add(new Complex(0, OMEGA * 0.9))
            .multiply(turn(0.5));

    @TempDir
    private Path folder;

    private static Complex turn(double samples) {
        return new Complex(0, OMEGA * PERIOD * samples).exp();
    }

    private static double phase(Complex vector, int k, int phase) {
        return vector.multiply(turn(k))
                .multiply(new Complex(0, -2 * Math.PI / 3 * phase).exp())
                .getReal();
    }

    private static double[] vectors(int k) {
        Complex i = CURRENT.multiply(turn(k));
        Complex u = VOLTAGE.multiply(turn(k));
        return new double[] {i.getReal(), i.getImaginary(), u.getReal(), u.getImaginary()};
    }

    private static double[] twoPhases(int k) {
        return new double[] {phase(CURRENT, k, 0), phase(CURRENT, k, 1), phase(VOLTAGE, k, 0), phase(VOLTAGE, k, 1)};
    }

    private static double[] rotating(int k, double turn) {
        return new double[] {
            CURRENT.getReal(), CURRENT.getImaginary(), VOLTAGE.getReal(), VOLTAGE.getImaginary(), turn * (k % 100) / 100
        };
    }

    /** Duty cycles with a third harmonic in common, on a bus with a ripple, logged some samples before they act. */
    private static double[] duties(int k, int early, double scale, double offset) {
        double bus = 400 + 30 * Math.sin(0.7 * k);
        double common = 0.5 + 0.08 * Math.cos(3 * OMEGA * PERIOD * k);
        double[] row = {phase(CURRENT, k, 0), phase(CURRENT, k, 1), 0, 0, 0, bus};
        IntStream.range(0, 3).forEach(p -> row[2 + p] = offset + scale * (common + phase(VOLTAGE, k + early, p) / bus));
        return row;
    }

    /** A log with these columns, after the time and a tachometer in rpm that has a wild sample now and then. */
    private Path log(String names, IntFunction<double[]> row) throws IOException {
        return Files.writeString(
                folder.resolve("log.csv"),
                IntStream.range(0, 1500)
                        .mapToObj(k -> k * PERIOD + "," + (k % 97 == 96 ? 9000 : SPEED * 30 / Math.PI) + ","
                                + Arrays.stream(row.apply(k))
                                        .mapToObj(Double::toString)
                                        .collect(Collectors.joining(",")))
                        .collect(Collectors.joining("\n", "t,rpm," + names + "\n", "\n")));
    }

    private static ReplayResult replay(Path file, String more) {
        Rig rig = Rigs.parse(RIG + more);
        try (Samples samples = Samples.open(file, rig.capture().options())) {
            return new Replay(samples, rig).run((time, row) -> {});
        }
    }

    private static void assertRight(ReplayResult result) {
        assertThat(result.faults()).isEmpty();
        assertThat(result.estimates().validShare()).isGreaterThan(0.7);
        // torque = (3/2)·p·ψ·iq
        assertThat(result.estimates().last().get("torque")).isCloseTo(3 * 0.9 * CURRENT.getImaginary(), within(0.05));
        Accuracy.Miss speed = result.estimates().miss("speed").orElseThrow();
        assertThat(speed.sensed()).isTrue();
        assertThat(speed.rms()).isBetween(1e-6, 0.15);
    }

    @Test
    void everyFormGivesTheMachinesTorqueAndItsSpeedAgainstTheTachometer() throws IOException {
        assertRight(replay(log("i_a,i_b,u_a,u_b", DriveLogTest::twoPhases), ""));
        assertRight(replay(log("Ialpha (A),iβ,V_alpha,u_beta", DriveLogTest::vectors), ""));
        assertRight(replay(log("Id,Iq,Vd,Vq,theta_e", k -> rotating(k, 2 * Math.PI)), ""));
        assertRight(replay(log("i_d,i_q,u_d,u_q,angle (deg)", k -> rotating(k, 360)), ""));
        assertRight(replay(log("ia,ib,duty_a,duty_b,duty_c,bus_voltage", k -> duties(k, 0, 1, 0)), ""));
        assertRight(replay(log("ia,ib,DutyU (%),DutyV (%),DutyW (%),Vdc", k -> duties(k, 0, 100, 0)), ""));
    }

    @Test
    void aCommandThatActsAPeriodLaterIsDeclaredByItsSkew() throws IOException {
        assertRight(replay(
                log("ia,ib,da,db,dc,Vdc", k -> duties(k, 1, 1, 0)),
                "channels = { ua.skew = 400e-6, ub.skew = 400e-6, uc.skew = 400e-6 }"));
        assertRight(replay(
                log("i_alpha,i_beta,u_alpha,u_beta", k ->
                        new double[] {vectors(k)[0], vectors(k)[1], vectors(k + 1)[2], vectors(k + 1)[3]}),
                "channels = { u_alpha.skew = 400e-6, u_beta.skew = 400e-6 }"));
    }

    @Test
    void anAngleOrADutyCycleOnAnotherScaleIsRefusedWithItsRemedy() throws IOException {
        for (int turn : new int[] {1, 360, 4096}) {
            Path file = log("id,iq,ud,uq,theta", k -> rotating(k, turn));
            assertThatThrownBy(() -> replay(file, "")).hasMessageContaining("theta wraps by about " + turn + ",");
        }
        Path percent = log("ia,ib,duty_a,duty_b,duty_c,u_dc", k -> duties(k, 0, 100, 0));
        assertThatThrownBy(() -> replay(percent, "")).hasMessageContaining("--scale duty_a=0.01");
        assertThat(Inspection.of(percent, CaptureOptions.NONE).summary().warnings())
                .anyMatch(w -> w.contains("--scale duty_a"));
        Path signed = log("ia,ib,duty_a,duty_b,duty_c,u_dc", k -> duties(k, 0, 2, -1));
        assertThatThrownBy(() -> replay(signed, "")).hasMessageContaining("from −1 to 1");
        assertRight(replay(
                signed,
                "[capture.columns]\n"
                        + "duty_a = { offset = -1, scale = 0.5 }\nduty_b = { offset = -1, scale = 0.5 }\n"
                        + "duty_c = { offset = -1, scale = 0.5 }"));
    }

    @Test
    void alphaAndBetaNamedAsPhasesAreNamedEverywhereAndNeverValid() throws IOException {
        Path file = log("i_a,i_b,u_a,u_b", DriveLogTest::vectors);
        String remedy = "--map i_alpha=i_a,i_beta=i_b,u_alpha=u_a,u_beta=u_b";
        assertThat(Inspection.of(file, CaptureOptions.NONE).summary().warnings())
                .anyMatch(w -> w.contains(remedy));
        ReplayResult result = replay(file, "");
        assertThat(result.faults()).anyMatch(fault -> fault.contains(remedy));
        assertThat(result.estimates().validShare()).isZero();
        assertThat(result.estimates().doubt()).isEqualTo(Doubt.MISNAMED_INPUTS);
        try (Calibrator calibrator =
                new Calibrator(keys -> Rigs.parse(RIG), Setup.of(file, List.of()), progress -> {})) {
            assertThatThrownBy(() -> calibrator.wiring(false))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining(remedy);
        }
        assertRight(
                replay(file, "capture.columns = { i_alpha = 'i_a', i_beta = 'i_b', u_alpha = 'u_a', u_beta = 'u_b' }"));
    }

    @Test
    void soArePhasesNamedAsAlphaAndBeta() throws IOException {
        assertThat(replay(log("i_alpha,i_beta,u_alpha,u_beta", DriveLogTest::twoPhases), "")
                        .faults())
                .anyMatch(fault -> fault.contains("--map ia=i_alpha,ib=i_beta,ua=u_alpha,ub=u_beta"));
    }

    @Test
    void aSensorThatTheEstimatorUsesIsNoReference() throws IOException {
        Rig rig = Rigs.parse(RIG.replace("\"speed\"", "").replace("voltage_noise", "speed_noise = 0.3, voltage_noise"));
        try (Samples samples = Samples.open(log("ia,ib,ua,ub", DriveLogTest::twoPhases))) {
            assertThat(new Replay(samples, rig)
                            .run((time, row) -> {})
                            .estimates()
                            .misses())
                    .isEmpty();
        }
    }

    @Test
    void aBoardsChannelsMayBeAlphaAndBetaAndKeepTheirLimits() {
        String[] edits = {
            "ia = { input",
            "i_alpha = { input",
            "ib = { input",
            "i_beta = { input",
            "ic = { input",
            "spare = { input",
            "current_sum = \"1A\"",
            ""
        };
        SimulatedRig rig = new SimulatedRig(Rigs.edited("four-pole", edits));
        Accuracy accuracy = Accuracy.of(rig.cycle);
        rig.run(0.5, frame -> frame.values[1] = 32768 + (frame.values[1] - frame.values[2]) / Math.sqrt(3), accuracy);
        assertThat(rig.value("trip")).isZero();
        assertThat(accuracy.validShare()).isGreaterThan(0.7);
        assertThat(accuracy.misses()).anyMatch(miss -> miss.name().equals("flux") && miss.percent() < 1);
        String text = Rigs.text("four-pole", edits);
        assertThatThrownBy(() -> Rigs.parse(text.replace("\"15A\"", "\"25A\"")))
                .hasMessageContaining("beyond the sensor of i_");
        SimulatedRig tight = new SimulatedRig(Rigs.parse(text.replace("\"15A\"", "\"3A\"")));
        tight.run(0.05);
        assertThat(tight.cycle.trip(tight.cycle.row()).orElseThrow().cause().key())
                .isEqualTo("over_current");
    }
}
