package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonObject;
import io.fluxrig.core.config.BundledRigs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SequenceIT {
    /** It waits for what it has commanded, so a late host changes no result, and it ends with the motor running. */
    private static final String LOADED = """
            rig = "rig.toml"
            step = [
              { do = "load", to = 0 },
              { do = "start" },
              { do = "wait_until", signal = "measured_speed", above = "290rpm", timeout = "60s" },
              { do = "load", to = "1Nm" },
              { do = "wait_until", signal = "true_load_torque", above = 0.9, timeout = "60s" },
              { do = "wait_until", signal = "true_dac2", above = 1.9, timeout = "60s" },
              { do = "wait", name = "loaded", time = "0.8s" },
            ]
            [[expect]]
            name = "speed"
            measure = "mean"
            signal = "measured_speed"
            during = "loaded"
            from = "0.6s"
            min = "540rpm"
            max = "595rpm"
            """;

    /** The inverter's reference is DAC 2. The brake's safe value is one that no step gives. */
    private static final String SAFE = ": run line low, DACs 0.00 0.00 0.00 0.25 V";

    @TempDir
    Path temp;

    /** The limits on time are wide, and the frequency is low enough to need no ramp, for a loaded machine. */
    private void writeRigs() throws IOException {
        String virtual = BundledRigs.text("two-pole-inverter")
                        .replace("[limits]\n", "[limits]\nstale = 10\n")
                        .replace("[loop]\n", "[loop]\npacing = \"sleep_then_spin\"\n")
                        .replace("ramp_up = \"3s\"", "ramp_up = \"10ms\"")
                        .replace("\"40Hz\"", "\"10Hz\"")
                        .replace("load = 1 ", "load = 0 ")
                + """
                        [[outputs]]
                        dac = 3
                        signal = "load_setpoint"
                        scale = 2
                        safe = 0.25
                        """;
        Files.writeString(temp.resolve("rig.toml"), virtual);
        Files.writeString(
                temp.resolve("serial.toml"),
                virtual.replace("\"virtual\"", "\"serial\"\nport = \"port\"\nwatchdog = 10"));
    }

    private static double speed(RigProcess test) throws IOException {
        return test.json()
                .getAsJsonArray("checks")
                .get(1)
                .getAsJsonObject()
                .get("value")
                .getAsDouble();
    }

    @Test
    void theSameFilePassesOnAVirtualAndASerialBenchAndAlwaysLeavesTheMotorStopped() throws Exception {
        writeRigs();
        Files.writeString(temp.resolve("loaded.toml"), LOADED);
        Files.writeString(temp.resolve("strict.toml"), LOADED.replace("595rpm", "541rpm"));
        try (RigProcess board = RigProcess.quick(temp, "emulate", "serial.toml", "--link", "port");
                RigProcess other = RigProcess.quick(temp, "emulate", "serial.toml", "--link", "other");
                RigProcess virtual =
                        RigProcess.quick(temp, "test", "loaded.toml", "--unpaced", "--out", "virtual", "--json");
                RigProcess serial = testOn(board, "port", "loaded.toml", "--json");
                RigProcess failed = testOn(other, "other", "strict.toml", "--junit=report.xml")) {
            assertThat(speed(serial.ends(0))).isCloseTo(speed(virtual.ends(0)), withinPercentage(1));
            assertThat(serial.err()).doesNotContain("rig start");
            assertThat(failed.ends(1).out())
                    .containsPattern("ok +all steps completed\\s+FAIL +speed +[\\d.]+ rpm; expected");
            assertThat(temp.resolve("report.xml")).content().contains("name=\"speed\"><failure");
            for (RigProcess emulator : List.of(board, other)) {
                assertThat(emulator.err())
                        .containsOnlyOnce("run line high")
                        .containsSubsequence("run line high", "switched by the host" + SAFE)
                        .endsWith("stopped by the host" + SAFE + "\n");
            }
        } finally {
            // A killed emulator leaves its link.
            Files.deleteIfExists(temp.resolve("port"));
            Files.deleteIfExists(temp.resolve("other"));
        }
    }

    private RigProcess testOn(RigProcess emulator, String port, String sequence, String option) throws Exception {
        emulator.says("Serving");
        return RigProcess.quick(
                temp,
                "test",
                sequence,
                "--config=serial.toml",
                "--port=" + port,
                "--start",
                "--out=on-" + port,
                option);
    }

    @Test
    void aFailedExpectationExitsWithOneAndTheScriptAllocatesNothing() throws Exception {
        Path shipped = Path.of(System.getProperty("fluxrig.root"), "rig-configs", "sequences", "start-and-load.toml");
        Files.writeString(temp.resolve("strict.toml"), Files.readString(shipped).replace("\"12A\"", "\"2A\""));
        JsonObject json = RigProcess.run(temp, 1, "test", "strict.toml", "--unpaced", "--junit", "report.xml", "--json")
                .json();
        assertThat(json.getAsJsonObject("run").get("loop_allocated_bytes").getAsLong())
                .isZero();
        assertThat(temp.resolve("report.xml"))
                .content()
                .contains("name=\"starting current\"><failure", "expected at most 2 A");
    }
}
