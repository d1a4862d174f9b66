package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.testing.tools.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code rig run} against Debian's iiod, in namespaces of its own. iio_bench.py describes the bench. */
class IioIT {
    private static final String UNSHARE = "unshare -mnpf --kill-child --mount-proc";
    private static final double FLUX = 0.9;
    /** (3/2)·ψ²·slip/Rr */
    private static final double TORQUE = 1.5 * FLUX * FLUX * 10 / 3.365;

    private static final String RIG = """
            machine = { type = "induction", pole_pairs = 1, rs = 5.85, rr = 3.365, ls = 0.6578, lr = 0.6578, lm = 0.6340 }
            sensors = { current_noise = "2mA", voltage_noise = 0.2, speed_noise = 0.05 }
            limits = { current = 10, stale = 10 }
            outputs = [{ dac = 0, signal = "flux_alpha", scale = 5 }, { dac = 1, signal = "torque", scale = -1, safe = 1 }]
            [channels]
            scan = { input = 0, gain = 1, unit = "" }
            ia = { input = 1, gain = 0.001 }
            ib = { input = 2, gain = 0.001 }
            ic = { input = 3, gain = 0.001 }
            ua = { input = 4, gain = 0.25 }
            ub = { input = 5, gain = 0.25 }
            uc = { input = 6, gain = 0.25 }
            speed = { input = 7, gain = 0.01 }
            [board]
            type = "iio"
            adc = "adc9"
            inputs = [8, 0, 1, 2, 3, 4, 5, 6]
            dac = "dac2"
            dac_bits = 16
            dac_min = -10
            dac_max = 10
            dac_signed = true
            lines = [{ device = "pins", channel = "voltage0" }]
            """;

    @TempDir
    Path temp;

    /** Runs the rig with the motor started, and returns what it printed on standard error. */
    private String run(String link, int rate, String mode, double timeout, int status) throws Exception {
        Tools.require("iiod", "command -v iiod socat ip");
        assumeTrue(
                System.getenv("FLUXRIG_REQUIRE_TOOLS") != null
                        || new ProcessBuilder("sh", "-c", UNSHARE + " true")
                                        .start()
                                        .waitFor()
                                == 0,
                "needs root, to give iiod namespaces of its own");
        Files.writeString(
                temp.resolve("rig.toml"),
                RIG
                        + (link.equals("tcp")
                                ? "host = \"127.0.0.1\""
                                : "port = \"port\"\nbaud = 921600\ntrigger = \"timer\"")
                        + "\ntimeout = "
                        + timeout + "\n[loop]\nperiod = " + 1.0 / rate + "\nduration = "
                        + (List.of("pull", "kill", "freeze").contains(mode) ? 60 : 1.5));
        List<String> command = new ArrayList<>(List.of(UNSHARE.split(" ")));
        command.addAll(List.of(
                "python3",
                Path.of(IioIT.class.getResource("iio_bench.py").toURI()).toString(),
                link,
                "" + rate,
                mode));
        command.addAll(List.of(
                System.getProperty("fluxrig.home") + "/bin/rig",
                "run",
                "rig.toml",
                "--start",
                "--out",
                "run",
                "--json"));
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(temp.toFile())
                .redirectOutput(temp.resolve("result.json").toFile())
                .redirectError(temp.resolve("err").toFile());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("FLUXRIG_SOCKETS", temp.resolve("s").toString());
        if (mode.equals("kill") || mode.equals("freeze")) {
            builder.environment().put("RIG_JAVA_OPTS", RigProcess.QUICK);
        }
        Process process = builder.start();
        try {
            assertThat(process.waitFor(180, TimeUnit.SECONDS)).isTrue();
        } finally {
            process.destroyForcibly();
        }
        String err = Files.readString(temp.resolve("err"));
        assertThat(process.exitValue()).as(err).isEqualTo(status);
        JsonObject outputs = json("outputs.json");
        assertThat(outputs.get("rate").getAsInt()).isEqualTo(rate);
        assertThat(outputs.get("last").toString())
                .as("safe: 0 V, 1 V and the run line low; or untouched, after a refusal")
                .isEqualTo(mode.equals("fast") ? "[\"7\",\"7\",\"0\"]" : "[\"0\",\"3276\",\"0\"]");
        return err;
    }

    private JsonObject json(String file) throws IOException {
        return JsonParser.parseString(Files.readString(temp.resolve(file))).getAsJsonObject();
    }

    @ParameterizedTest
    @CsvSource({"tcp, 20000, steady", "serial, 2000, pause"})
    @Tag("long")
    void theFluxIsTheClosedFormsAndReachesTheDacs(String link, int rate, String mode) throws Exception {
        run(link, rate, mode, 20, 0);
        assertThat(json("result.json").get("loop_allocated_bytes").getAsLong()).isZero();
        double worst = 0;
        long rows = 0;
        try (RunReader reader = new RunReader(RunFolder.open(temp.resolve("run")), event -> {})) {
            List<Column> columns = reader.manifest().columns();
            int alpha = Column.indexOf(columns, "flux_alpha");
            int scan = Column.indexOf(columns, "scan");
            double[] row = new double[columns.size()];
            for (double last = -1; reader.next(row); last = row[scan]) {
                assertThat(last < 0 || row[scan] == (last + 1) % 4000)
                        .as("sample %s: scan %s follows %s", row[0], row[scan], last)
                        .isTrue();
                double angle = 2 * Math.PI * 50 * row[scan] / rate;
                double miss = Math.hypot(row[alpha] - FLUX * Math.cos(angle), row[alpha + 1] - FLUX * Math.sin(angle));
                worst = rows++ < rate / 2 ? 0 : Math.max(worst, miss / FLUX);
            }
        }
        System.out.printf(
                Locale.ROOT, "iiod over %s at %d Hz: the flux is at most %.3f %% off%n", link, rate, 100 * worst);
        assertThat(rows).isEqualTo(3L * rate / 2);
        assertThat(worst).isLessThan(0.02);
        List<JsonElement> seen = json("outputs.json").getAsJsonArray("running").asList();
        assertThat(seen.stream().map(codes -> codes.getAsJsonArray().get(1).getAsInt() / 3276.8))
                .anySatisfy(volts -> assertThat(volts).isCloseTo(-TORQUE, withinPercentage(1)));
    }

    @Test
    void anAdcThatDoesNotKeepTheRateItReportsIsRefusedBeforeAnyOutputIsSet() throws Exception {
        assertThat(run("tcp", 2000, "fast", 20, 2))
                .containsPattern("needs 2000.0 Hz, but adc9 was measured at 2[45]\\d\\d.\\d Hz")
                .contains("set loop.period");
    }

    @ParameterizedTest
    @ValueSource(strings = {"tcp", "serial"})
    @Tag("long")
    void anAdcThatStopsEndsTheRunWithSafeOutputs(String link) throws Exception {
        assertThat(run(link, 2000, "pull", 2, 3)).contains("no sample came in time");
        assertThat(json("outputs.json").getAsJsonArray("running")).isNotEmpty();
    }

    @ParameterizedTest
    @CsvSource({"tcp, freeze", "serial, kill"})
    void theGuardianSetsTheSafeOutputs(String link, String mode) throws Exception {
        run(link, 2000, mode, 20, 0);
        assertThat(json("outputs.json").getAsJsonArray("running")).hasSizeGreaterThan(20);
    }
}
