package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.core.replay.Inspection;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Captures, exports and recordings, as a user meets them. */
class FilesIT {
    @TempDir
    Path temp;

    @Test
    void aScopesFilesAreJoinedMappedAndReplayedAndABadRowLeavesNoOutput() throws Exception {
        StringBuilder currents = new StringBuilder("Time;Channel A;Channel B\n(ms);(mV);(mV)\n");
        StringBuilder voltages = new StringBuilder("TIME,Va,Vb,Speed (rpm)\n");
        for (int k = 0; k < 50; k++) {
            currents.append(k).append(",0;150,5;-75,5\n");
            voltages.append(k).append("e-3,10,-5,0\n");
        }
        Files.writeString(temp.resolve("i.csv"), currents);
        Files.writeString(temp.resolve("u.csv"), voltages);
        JsonObject found = RigProcess.run(
                        temp, 0, "inspect", "i.csv", "u.csv", "--map", "ia=Channel A", "--scale", "ia=10", "--json")
                .json();
        assertThat(found.get("rows").getAsInt()).isEqualTo(50);
        assertThat(found.get("period_s").getAsDouble()).isEqualTo(1e-3);
        assertThat(found.getAsJsonArray("channels")
                        .get(0)
                        .getAsJsonObject()
                        .get("max")
                        .getAsDouble())
                .isCloseTo(1.505, within(1e-12));

        Files.writeString(
                temp.resolve("rig.toml"),
                BundledRigs.text("two-pole")
                        + "[capture.columns]\nia = { column = 2, scale = 10 }\nib = { column = 3, scale = 10 }\n");
        RigProcess.run(temp, 0, "replay", "i.csv", "u.csv", "--config", "rig.toml", "--csv", "good.csv");
        assertThat(Files.readAllLines(temp.resolve("good.csv"))).hasSize(51);
        assertThat(RigProcess.run(
                                temp,
                                2,
                                "replay",
                                "i.csv",
                                "--join",
                                "u.csv",
                                "--config",
                                "rig.toml",
                                "--csv",
                                "u.csv",
                                "--force")
                        .err())
                .contains("is the input");
        Files.writeString(temp.resolve("u.csv"), voltages + "10e-3,1,1,1\n");
        assertThat(RigProcess.run(temp, 2, "replay", "i.csv", "u.csv", "--config", "rig.toml", "--csv", "bad.csv")
                        .err())
                .contains("u.csv:52: time runs backwards");
        assertThat(temp.toFile().list()).noneMatch(name -> name.contains("bad"));
    }

    @Test
    void aKilledRunOpensWithEveryRowThatWasEverSeenAndSaysThatItWasCutShort() throws Exception {
        Path folder = temp.resolve("run");
        long seen = 0;
        try (RigProcess run = RigProcess.quick(temp, "run", "--out", "run")) {
            while (seen < 200 && run.process.isAlive()) {
                Thread.sleep(200);
                seen = Files.exists(folder.resolve("run.json"))
                        ? Inspection.of(folder, CaptureOptions.NONE).summary().rows()
                        : 0;
            }
            run.signal("KILL").ends(128 + 9);
        }
        RigProcess replay = RigProcess.run(temp, 0, "replay", "run", "--json");
        assertThat(replay.err()).contains("was cut short");
        assertThat(replay.json().get("samples").getAsLong()).isGreaterThanOrEqualTo(seen);
        assertThat(replay.json().get("identical").getAsBoolean()).isTrue();
    }

    /** The run is read back through a read-only mount. */
    @ParameterizedTest
    @ValueSource(strings = {"warn", "trip"})
    @Tag("long")
    void aFullDiskEndsTheRecordingCleanly(String onFailure) throws Exception {
        Files.createDirectory(temp.resolve("disk"));
        String mount = "mount -t tmpfs -o size=3m tmpfs disk";
        assumeTrue(inOwnMounts(mount) == 0, "needs user namespaces, to mount a small disk");
        Files.writeString(
                temp.resolve("rig.toml"),
                BundledRigs.text("two-pole") + "[recording]\non_failure = \"" + onFailure + "\"\n");
        int status = inOwnMounts(mount + """
                 && "$0" run rig.toml --unpaced --duration 60s --out disk/run --json >run.json 2>run.txt
                echo "status $?" >>run.txt
                mount --options-source disable -o remount,bind,ro disk && "$0" replay disk/run >replay.txt 2>&1
                """);
        assertThat(Files.readString(temp.resolve("run.txt")))
                .contains("warning: recording stopped", "MiB free", "status 3");
        JsonObject result = JsonParser.parseString(Files.readString(temp.resolve("run.json")))
                .getAsJsonObject();
        assertThat(result.get("samples").getAsInt()).isEqualTo(30_000);
        assertThat(result.get("trip").toString()).isEqualTo(onFailure.equals("trip") ? "\"recording_failed\"" : "null");
        assertThat(Files.readString(temp.resolve("replay.txt")))
                .contains("was cut short (the disk", "identical to the recording");
        assertThat(status).isZero();
    }

    private int inOwnMounts(String script) throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(
                "env", "unshare", "-rm", "sh", "-c", script, System.getProperty("fluxrig.home") + "/bin/rig");
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        return builder.directory(temp.toFile())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
    }
}
