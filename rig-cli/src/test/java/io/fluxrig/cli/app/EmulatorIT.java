package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.fluxrig.core.config.BundledRigs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code rig run} against {@code rig emulate}, which tells what its bench's outputs are given. */
class EmulatorIT {
    private static final String RUNNING = "switched by the host: run line high";

    /** The first DAC's safe value is one that nothing else would give. */
    private static final String SAFE = ": run line low, DACs -7.50 0.00 0.00 0.00 V";

    @TempDir
    Path temp;

    /** The limits on time are wide, for a loaded machine. */
    @BeforeEach
    void writeRig() throws IOException {
        Files.writeString(
                temp.resolve("rig.toml"),
                BundledRigs.text("two-pole")
                        .replace("[limits]\n", "[limits]\nstale = 10\n")
                        .replace("[loop]\n", "[loop]\npacing = \"sleep_then_spin\"\n")
                        .replace("[board]\n", "[board]\nwatchdog = 1.5\n")
                        .replace("signal = \"flux_alpha\"\n", "signal = \"flux_alpha\"\nsafe = -7.5\n"));
    }

    /** A killed emulator leaves its link. */
    @AfterEach
    void removeLink() throws IOException {
        Files.deleteIfExists(temp.resolve("port"));
    }

    private RigProcess emulate(String... faults) throws Exception {
        Stream<String> options = Stream.of(faults).map(fault -> "--fault=" + fault);
        return new RigProcess(
                        temp,
                        Stream.concat(Stream.of("emulate", "--link", "port"), options)
                                .toArray(String[]::new))
                .says("Serving");
    }

    private RigProcess run(String... options) throws IOException {
        Stream<String> common = Stream.of("run", "rig.toml", "--port", "port", "--start", "--json");
        return new RigProcess(temp, Stream.concat(common, Stream.of(options)).toArray(String[]::new));
    }

    @Test
    void fiveKilohertzInBurstsLosesNothingAndCtrlCLeavesTheOutputsSafe() throws Exception {
        try (RigProcess board = emulate("bursts=4ms", "stall@1s+50ms");
                RigProcess run = run("--period", "200us", "--duration", "1h", "--out", "run")) {
            board.says(RUNNING);
            assertThat(RigProcess.run(temp, 3, "devices", "port").out()).contains("busy");
            board.says("fault stall ends");
            JsonObject json = run.signal("INT").ends(0).json();
            board.says("switched by the host" + SAFE).says("stopped by the host" + SAFE);

            assertThat(json.get("samples").getAsLong()).isGreaterThan(4500);
            assertThat(json.get("lost_samples").getAsLong()).isZero();
            assertThat(json.get("loop_allocated_bytes").getAsLong()).isZero();
            assertThat(json.get("flux_error_percent").getAsDouble()).isLessThan(2);
            assertThat(json.getAsJsonObject("timing_ns")
                            .getAsJsonObject("wake")
                            .get("max")
                            .getAsLong())
                    .as("the stall's age")
                    .isGreaterThan(30_000_000);
            assertThat(RigProcess.run(temp, 0, "replay", "run").out()).contains("bit for bit");
            board.signal("TERM").ends(0);
            assertThat(Files.isSymbolicLink(temp.resolve("port"))).isFalse();
        }
    }

    @Test
    void anAuditFindsAnAdaptersLatencyTimer() throws Exception {
        try (RigProcess board = emulate("bursts=16ms")) {
            JsonObject json = RigProcess.quick(
                            temp, "audit", "rig.toml", "--port", "port", "--duration", "2s", "--json")
                    .ends(1)
                    .json();
            JsonObject transport = json.getAsJsonObject("transport");
            assertThat(transport.get("burst_ns").getAsLong()).as(board.err()).isBetween(14_000_000L, 18_500_000L);
            assertThat(transport.get("finding").getAsString()).contains("16 ms latency timer");
        }
    }

    @Test
    void theWatchdogCoversAKilledHostAndTheNextOneStopsOnSigterm() throws Exception {
        try (RigProcess board = emulate()) {
            try (RigProcess run = run("--duration", "1h")) {
                board.says(RUNNING);
                run.signal("KILL");
                board.says("watchdog expired" + SAFE);
            }
            try (RigProcess run = run("--duration", "1h")) {
                run.says("rpm");
                assertThat(board.err().strip().lines().reduce((first, second) -> second))
                        .get()
                        .asString()
                        .contains(RUNNING);
                run.signal("TERM").ends(0);
                board.says("switched by the host" + SAFE).says("stopped by the host" + SAFE);
            }
        }
    }

    @Test
    void aTripMakesTheOutputsSafeAndCorruptionIsCounted() throws Exception {
        try (RigProcess board = emulate("corrupt=1e-3@0.1s+0.5s", "clipped=ia@1s+0.1s");
                RigProcess run = run("--duration", "1h", "--out", "run")) {
            board.says(RUNNING).says("switched by the host" + SAFE).says("fault clipped ends");
            JsonObject json = run.signal("TERM").ends(1).json();
            assertThat(json.get("trip").getAsString()).isIn("sensor_clipping", "over_current");
            assertThat(json.get("lost_samples").getAsLong()).isBetween(5L, 50L);
            assertThat(json.get("loop_allocated_bytes").getAsLong()).isZero();
            assertThat(run.err()).contains("damaged frames");
            assertThat(board.err()).containsOnlyOnce(RUNNING);
            assertThat(temp.resolve("run/rig.log")).content().contains("lost, and predicted across");
        }
    }

    @Test
    void aHostThatFreezesTripsWhenItWakesAndLeavesTheMotorStopped() throws Exception {
        try (RigProcess board = emulate();
                RigProcess run = run("--duration", "1h")) {
            board.says(RUNNING);
            run.signal("STOP");
            board.says("watchdog expired" + SAFE);
            run.signal("CONT").says("TRIP watchdog");
            assertThat(run.signal("TERM").ends(1).err()).contains("board.watchdog");
            assertThat(board.says("stopped by the host" + SAFE).err()).containsOnlyOnce(RUNNING);
        }
    }

    @Test
    void aPulledCableEndsTheRunAndTheWatchdogStopsTheMotor() throws Exception {
        try (RigProcess board = emulate("disconnect@1s");
                RigProcess run = run()) {
            assertThat(run.ends(3).err()).contains("is gone; check its cable");
            assertThat(board.ends(0).err()).containsSubsequence(RUNNING, "disconnect", "watchdog expired" + SAFE);
        }
    }
}
