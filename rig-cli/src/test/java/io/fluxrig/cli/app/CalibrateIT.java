package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalibrateIT {
    /** No file can have a name of over 255 bytes, and the draft's is longer than this one. */
    @Test
    void aStepThatCouldNotSaveMeasuresNothing(@TempDir Path folder) throws Exception {
        String name = "a".repeat(250) + ".json";
        RigProcess step = RigProcess.run(folder, 3, "calibrate", "zero", "practice", "--calibration", name);
        assertThat(step.err()).startsWith("rig: cannot write " + name);
        assertThat(step.out()).isEmpty();
    }

    @Test
    void thePracticeRigIsCalibratedAtAPromptAndFromItsRunningMotor(@TempDir Path folder) throws Exception {
        JsonObject proposed = RigProcess.run(folder, 0, "calibrate", "wiring", "practice", "--json")
                .json();
        assertThat(proposed.get("map"))
                .isEqualTo(JsonParser.parseString("{ia: ib, ib: ia, ic: ic, ua: ua, ub: ub, uc: '-uc', speed: speed}"));
        assertThat(folder.resolve("practice.calibration.json")).doesNotExist();

        RigProcess typed = new RigProcess(
                folder, "calibrate", "gain", "practice", "--prompt", "--channel", "ic", "--instrument", "meter <7>");
        try (OutputStream keys = typed.process.getOutputStream()) {
            keys.write("-4\n250 mA\n2,5\n".getBytes(StandardCharsets.UTF_8));
        }
        assertThat(typed.ends(0).out()).contains("A per count", "3 DC", "practice.calibration.json");
        assertThat(folder.resolve("practice.certificate.html"))
                .content(StandardCharsets.UTF_8)
                .contains("meter &lt;7&gt;", "Residuals: ic", "INCOMPLETE");

        Files.writeString(folder.resolve("points.csv"), "reference,count\n-4,270\n0,455\n4,640\n");
        RigProcess check =
                RigProcess.run(folder, 1, "calibrate", "gain", "practice", "points.csv", "--channel", "ic", "--check");
        assertThat(check.out()).containsPattern("ic gain .* DRIFTED");
        assertThat(folder.resolve("practice.calibration.json.history")).doesNotExist();
    }
}
