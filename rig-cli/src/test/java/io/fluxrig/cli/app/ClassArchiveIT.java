package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The launcher's class-data archive. */
class ClassArchiveIT {
    @TempDir
    Path temp;

    @Test
    void itIsMadeUnaskedAndUsed() throws Exception {
        // No archive is made while one of the user's rigs runs.
        Map<String, String> environment =
                Map.of("FLUXRIG_SOCKETS", temp.toString(), "RIG_JAVA_OPTS", "-Xlog:class+load");
        assertThat(new RigProcess(temp, environment, "check", "two-pole")
                        .ends(0)
                        .out())
                .contains("io.fluxrig.core.config.RigFile source: shared objects file");
    }

    @Test
    void oneThatDoesNotFitIsPassedOverQuietly() throws Exception {
        Path archive = Files.write(temp.resolve("other.jsa"), new byte[1 << 16]);
        RigProcess rig = RigProcess.with("-XX:SharedArchiveFile=" + archive, temp, "--version")
                .ends(0);
        assertThat(rig.out() + rig.err()).matches("Fluxrig \\S+\\s*");
    }
}
