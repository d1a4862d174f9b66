package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A service, a container and a remote shell often have no usable locale. */
class LocaleIT {
    @TempDir
    Path temp;

    @ParameterizedTest
    @ValueSource(strings = {"C", "xx_XX.UTF-8"})
    void namesOutsideAsciiAreOpened(String locale) throws Exception {
        // The shell makes and removes the names, since this JVM may not be able to spell them.
        String script = """
                name=$(printf 'Pr\\303\\274fstand 1')
                mkdir "$name" && cd "$name" && printf 't,ia\\n0,1\\n0.001,3\\n' >"$name.csv" && "$0" inspect "$name.csv"
                status=$?
                cd .. && rm -r "$name" && exit $status
                """;
        ProcessBuilder shell = new ProcessBuilder("sh", "-c", script, System.getProperty("fluxrig.home") + "/bin/rig")
                .directory(temp.toFile())
                .redirectErrorStream(true);
        shell.environment().keySet().removeIf(name -> name.startsWith("LC_"));
        shell.environment().put("LANG", locale);
        shell.environment().put("JAVA_HOME", System.getProperty("java.home"));
        shell.environment().put("RIG_JAVA_OPTS", RigProcess.QUICK);
        Process process = shell.start();
        String said = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(process.waitFor()).as(said).isZero();
        assertThat(said).contains("1 ms (1000 Hz)");
    }
}
