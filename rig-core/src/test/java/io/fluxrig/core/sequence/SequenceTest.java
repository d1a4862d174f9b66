package io.fluxrig.core.sequence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.replay.Replay;
import io.fluxrig.core.replay.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.w3c.dom.Document;

class SequenceTest {
    private static final String START = "rig = \"four-pole\"\n[[step]]\ndo = \"start\"\n";

    @TempDir
    Path temp;

    private Sequence open(Path file, Path config) {
        return new Sequence(file, new Sequence.Options(config, RigFile::load, temp.resolve("run"), true, false));
    }

    private Sequence open(String text, Path config) throws IOException {
        return open(Files.writeString(temp.resolve("sequence.toml"), text), config);
    }

    private static SequenceResult run(Sequence sequence) {
        sequence.run().start();
        return sequence.judge();
    }

    static List<Path> shipped() throws IOException {
        try (Stream<Path> files = Files.list(Path.of(System.getProperty("fluxrig.root"), "rig-configs", "sequences"))) {
            return files.filter(Files::isRegularFile).sorted().toList();
        }
    }

    @ParameterizedTest
    @MethodSource("shipped")
    @Tag("long")
    void theShippedSequencesHoldAndReplay(Path file) {
        SequenceResult result = run(open(file, null));
        assertThat(result.checks())
                .hasSizeGreaterThan(2)
                .allMatch(check -> check.passed() || check.name().contains("cycles"));
        try (Samples samples = Samples.open(result.run().folder().path())) {
            assertThat(new Replay(samples, null).run((time, row) -> {}).match().first())
                    .isEmpty();
        }
    }

    @Test
    void measuresOfAKnownRampHaveTheirClosedFormsAndFailuresAreReported() throws Exception {
        Path rig =
                Files.writeString(temp.resolve("brake.toml"), Rigs.text("four-pole") + "[setpoints.load]\nmax = 10\n");
        String ramp = "signal = \"load_setpoint\", during = \"ramp\"";
        SequenceResult result = run(open("""
                name = "<a> & b"
                step = [
                  { do = "load", to = 1 },
                  { do = "ramp", name = "ramp", setpoint = "load", to = 3, time = "0.4s" },
                  { do = "wait", time = "10ms" },
                ]
                expect = [
                  { measure = "mean", RAMP, near = 2, within = 0.01 },
                  { measure = "rms", RAMP, max = 2 },
                  { measure = "lowest", RAMP, from = "0.2s", min = 2 },
                  { measure = "settling_time", RAMP, near = 3, within = 0.501, max = "1s" },
                  { measure = "peak", RAMP, to = "1s", max = 5 },
                  { measure = "trip", cause = "over_speed", max = "1s" },
                  { measure = "mean", signal = "flux", max = 5 },
                  { measure = "timing", percentile = 99.99, max = "1s" },
                ]
                """.replace("RAMP", ramp), rig));

        List<SequenceResult.Check> checks = result.checks();
        assertThat(checks)
                .extracting(SequenceResult.Check::passed)
                .containsExactly(true, true, false, true, true, false, false, false, false);
        assertThat(result.run().counts().samples()).isEqualTo(1 + 1000 + 25);
        assertThat(checks.get(1).value()).isCloseTo(2.001, within(1e-6));
        assertThat(checks.get(2).value()).isCloseTo(Math.sqrt(13.0 / 3), within(2e-3));
        assertThat(checks.get(3).value()).isCloseTo(2.002, within(1e-6));
        assertThat(checks.get(4).value()).isCloseTo(0.2996, within(1e-9));
        assertThat(checks.get(5).problem()).contains("past the end");
        assertThat(checks.get(7).problem()).contains("not valid");
        assertThat(checks.get(8).problem()).contains("too few");

        Document xml = DocumentBuilderFactory.newDefaultInstance()
                .newDocumentBuilder()
                .parse(Files.writeString(temp.resolve("junit.xml"), result.toJUnitXml())
                        .toFile());
        assertThat(xml.getDocumentElement().getAttribute("name")).isEqualTo("<a> & b");
        assertThat(xml.getElementsByTagName("testcase").getLength()).isEqualTo(9);
        assertThat(xml.getElementsByTagName("failure").getLength()).isEqualTo(5);
    }

    @Test
    void threePhaseFiguresAreJudgedWithTheirCaveatsAndAnswersKeepTheirUnit() throws IOException {
        List<SequenceResult.Check> checks = run(open("""
                rig = "four-pole"
                step = [{ do = "load", to = 3.8 }, { do = "start" }, { do = "wait", name = "on", time = "1s" }]
                expect = [
                  { measure = "voltage_rms", during = "on", from = 0.6, near = 220, within = 0.22 },
                  { measure = "shaft_power", during = "on", from = 0.6, near = "0.553kW", within = "11W" },
                  { measure = "mean", signal = "speed", during = "on", from = 0.6, min = "1500rpm" },
                  { measure = "efficiency", during = "on", to = "5ms", min = 0 },
                ]
                """, null)).checks();
        assertThat(checks).extracting(SequenceResult.Check::passed).containsExactly(true, true, true, false, false);
        assertThat(checks.get(2).detail()).endsWith("kW; expected 0.542 kW to 0.564 kW");
        assertThat(checks.get(2).caveats()).anyMatch(caveat -> caveat.contains("model's estimate"));
        assertThat(checks.get(3).detail()).matches("13\\d\\d[.\\d]* rpm; expected at least 1500 rpm");
        assertThat(checks.get(3).value()).isBetween(140.0, 150.0);
        assertThat(checks.get(4).caveats()).anyMatch(caveat -> caveat.contains("valid torque"));
    }

    @Test
    void anEstimateCountsOnlyWhileItAndItsOwnFlagAreValid() throws IOException {
        // Without a load there is no slip, so the flux is known but the rotor's time constant is not.
        SequenceResult result = run(open(
                """
                rig = "four-pole"
                step = [
                  { do = "load", to = 0 },
                  { do = "stop" },
                  { do = "start" },
                  { do = "wait", name = "idle", time = "1s" },
                  { do = "wait_until", ROTOR, above = 0, timeout = "10ms" },
                ]
                expect = [
                  { measure = "mean", signal = "flux", LATE, min = 0 },
                  { measure = "mean", ROTOR, LATE, min = 0 },
                  { measure = "settling_time", ROTOR, LATE, near = 0, within = 1, max = "1s" },
                  { measure = "settling_time", signal = "flux", during = "idle", near = 0, within = 9, max = "1ms" },
                ]
                """.replace("ROTOR", "signal = \"rotor_time_constant\"")
                        .replace("LATE", "during = \"idle\", from = 0.9"),
                null));
        List<SequenceResult.Check> checks = result.checks();
        assertThat(checks).extracting(SequenceResult.Check::passed).containsExactly(false, true, false, false, false);
        assertThat(checks.get(0).problem()).endsWith("timed out");
        assertThat(checks.get(2).problem()).contains("not valid in 250 of 250");
        assertThat(checks.get(3).problem()).contains("not valid");
        assertThat(checks.get(4).value()).as("until the filter has started").isBetween(0.002, 0.1);
    }

    @Test
    void aPhaseOpensAndATachometerSlipsUntilBothAreMended() throws IOException {
        String rig = Rigs.text("two-pole")
                .replaceAll("(?s)\\[limits].*?\n\n", "[limits]\nopen_phase = false\nclipping = false\n\n");
        SequenceResult result = run(open("""
                step = [
                  { do = "load", to = 0 },
                  { do = "start" },
                  { do = "wait", time = "2.5s" },
                  { do = "fault", fault = "open_phase", phase = "b" },
                  { do = "wait", name = "open", time = "0.2s" },
                  { do = "fault", fault = "none" },
                  { do = "fault", fault = "slipping_sensor", channel = "speed", share = 0.5 },
                  { do = "wait", name = "slipping", time = "0.5s" },
                  { do = "fault", fault = "none" },
                  { do = "wait", name = "mended", time = "0.1s" },
                ]
                expect = [
                  { measure = "rms", signal = "ib", during = "open", from = 0.1, max = 0.1 },
                  { measure = "rms", signal = "ia", during = "open", from = 0.1, min = 1 },
                  { measure = "mean", signal = "measured_speed", during = "slipping", from = 0.3, near = 157, within = 2 },
                  { measure = "mean", signal = "measured_speed", during = "mended", from = 0.05, near = 314, within = 4 },
                  { measure = "rms", signal = "ib", during = "mended", min = 0.8 },
                ]
                """, Files.writeString(temp.resolve("unlimited.toml"), rig)));
        assertThat(result.checks()).hasSize(6).allMatch(SequenceResult.Check::passed);
    }

    @Test
    void aSequenceDoesNotStartAMotorThatTheOperatorHasStopped() throws IOException {
        Sequence sequence = open(START + "[[step]]\ndo = \"wait\"\ntime = 0.1\n", null);
        sequence.run().operator().stop();
        SequenceResult result = run(sequence);
        assertThat(result.checks().get(0).problem()).contains("step 1", "the operator had stopped the motor");
        assertThat(result.run().counts().samples()).isOne();
    }

    @Test
    void aTimeoutEndsTheRunAndFails() throws IOException {
        SequenceResult result = run(
                open(START + "[[step]]\ndo = \"wait_until\"\nsignal = \"speed\"\nabove = 200\ntimeout = 0.2\n", null));
        assertThat(result.checks().get(0).problem()).isEqualTo("step 2 (line 5): timed out");
        assertThat(result.failures()).isOne();
    }

    @Test
    void anUnexpectedTripEndsTheRunAndFails() throws IOException {
        SequenceResult result = run(open(START + """
                [[step]]
                do = "fault"
                fault = "dead_sensor"
                channel = "ib"
                [[step]]
                do = "wait"
                time = "1h"
                """, null));
        assertThat(result.checks().get(0).problem()).contains("unexpected current_sum trip");
    }

    @Test
    void everyMistakeIsNamedBeforeAnythingRuns() {
        assertThatThrownBy(() -> open(START + """
                [[step]]
                do = "wiat"
                time = 1
                [[step]]
                do = "set"
                setpoint = "frequency"
                [[expect]]
                measure = "mean"
                signal = "sped"
                during = "nothing"
                """, null))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(
                        "5 problems",
                        ":5: step[1].do",
                        "did you mean wait?",
                        "step[2].setpoint",
                        "did you mean speed?",
                        "during",
                        "could not fail");
        assertThat(temp.resolve("run")).doesNotExist();
    }
}
