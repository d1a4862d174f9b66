package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.testing.tools.Tools;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.HdrHistogram.HistogramLogReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditIT {
    @TempDir
    Path temp;

    private void rigFile(String name, String budget) throws IOException {
        Files.writeString(temp.resolve(name), BundledRigs.text("four-pole") + "\n[budget]\n" + budget);
    }

    @Test
    void aRigIsAuditedAndItsRunIsJudgedAgainAndCompared() throws Exception {
        rigFile("easy.toml", "latency = \"60s\"\nlost_samples = 1000000\n");
        rigFile("hard.toml", "estimate = \"1ns\"\n");
        JsonObject json = RigProcess.run(temp, 0, "audit", "easy.toml", "--duration", "1s", "--out", "run", "--json")
                .json();
        assertThat(json.get("verdict").getAsString()).isEqualTo("pass");
        assertThat(json.get("cycles")).isEqualTo(json.get("samples"));
        assertThat(json.get("loop_allocated_bytes").getAsLong()).isZero();
        JsonObject cycle = json.getAsJsonObject("stages").getAsJsonObject("cycle");
        assertThat(cycle.get("p50"))
                .isEqualTo(json.getAsJsonObject("timing_ns")
                        .getAsJsonObject("cycle")
                        .get("p50"));
        assertThat(cycle.get("p99_9").isJsonNull()).isTrue();
        assertThat(json.getAsJsonObject("empty_loop").get("count").getAsLong())
                .isEqualTo(json.get("samples").getAsLong());
        assertThat(temp.resolve("run/audit/cycle.hgrm")).content().contains("Percentile", "#[Max");
        assertThat(temp.resolve("run/audit/audit.html")).content().contains("Time by percentile", "PASS");
        try (HistogramLogReader log =
                new HistogramLogReader(temp.resolve("run/empty-loop.hlog").toFile())) {
            assertThat(log.nextIntervalHistogram().getTag()).isEqualTo("empty_loop");
        }

        assertThat(RigProcess.run(temp, 1, "audit", "run", "--config", "hard.toml", "--against", "run/audit/audit.json")
                        .out())
                .contains("FAIL on estimate p", "Against     run (pass)", "empty loop", "kernel preemption")
                .containsPattern("estimate p50 .* 1\n");
        String page = Files.readString(temp.resolve("run/audit/audit.html"));
        assertThat(page)
                .contains(
                        "<tr class=\"bad\"><td>estimate p",
                        "<tr class=\"bad\"><td>estimate</td>",
                        "<tr><td>calibrate</td>");
        List<String> colours = Pattern.compile("\"name\":\"cycle\",[^}]*?\"colour\":(\\d+)")
                .matcher(page)
                .results()
                .map(found -> found.group(1))
                .toList();
        assertThat(colours).hasSize(2).containsOnly(colours.get(0));
        assertThat(RigProcess.run(temp, 2, "audit", "run", "--period", "1ms").err())
                .contains("--period is for a new run");
        assertThat(RigProcess.run(temp, 2, "audit", "--against", "run/summary.json")
                        .err())
                .contains("not the JSON of an audit");
        assertThat(temp.resolve("runs")).doesNotExist();
    }

    @Test
    void hdrHistogramJsReadsTheLogAndPrintsTheSameDistribution() throws Exception {
        Path root = Path.of(System.getProperty("fluxrig.root"));
        Path modules = root.resolve("config/web/node_modules");
        Tools.require("nodejs, and then .ci/web", "command -v node && test -d '" + modules + "/hdr-histogram-js'");
        RigProcess.quick(temp, "run", "four-pole", "--duration", "2.5s", "--out", "run")
                .ends(0);
        rigFile("easy.toml", "latency = \"60s\"\nlost_samples = 1000000\n");
        RigProcess.run(temp, 0, "audit", "run", "--config", "easy.toml");

        ProcessBuilder node = new ProcessBuilder(
                        "node",
                        root.resolve("rig-cli/src/test/js/sum-intervals.js").toString(),
                        "run/timing.hlog",
                        "cycle")
                .directory(temp.toFile())
                .redirectErrorStream(true);
        node.environment().put("NODE_PATH", modules.toString());
        assertThat(node.start().inputReader(StandardCharsets.UTF_8).lines().toList())
                .hasSizeGreaterThan(20)
                .isEqualTo(Files.readAllLines(temp.resolve("run/audit/cycle.hgrm")));
    }
}
