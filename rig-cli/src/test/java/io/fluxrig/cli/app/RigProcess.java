package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** The built {@code bin/rig}, run as a user would. */
final class RigProcess implements AutoCloseable {
    /** Long enough for any machine; it is there to end a hang, not to judge speed. */
    private static final long PATIENCE_S = 180;

    static final String QUICK = "-XX:+TieredCompilation -XX:TieredStopAtLevel=1";

    final Process process;
    private final Path out;
    private final Path err;

    /** Starts a command in a folder, and does not wait for it. */
    RigProcess(Path folder, String... arguments) throws IOException {
        this(folder, Map.of(), arguments);
    }

    /** The same without the optimising compiler, which saves most of the warm-up where timing is not judged. */
    static RigProcess quick(Path folder, String... arguments) throws IOException {
        return new RigProcess(folder, Map.of("RIG_JAVA_OPTS", QUICK), arguments);
    }

    /** The same as {@link #quick}, with one more option for the JVM. */
    static RigProcess with(String option, Path folder, String... arguments) throws IOException {
        return new RigProcess(folder, Map.of("RIG_JAVA_OPTS", QUICK + " " + option), arguments);
    }

    /** The same as {@link #quick}, with the classes and service files of its folder. */
    static RigProcess extended(Path folder, String... arguments) throws IOException {
        return new RigProcess(folder, Map.of("RIG_JAVA_OPTS", QUICK, "RIG_CLASSPATH", folder.toString()), arguments);
    }

    RigProcess(Path folder, Map<String, String> environment, String... arguments) throws IOException {
        out = Files.createTempFile(folder, "out", ".txt");
        err = Files.createTempFile(folder, "err", ".txt");
        List<String> command = new ArrayList<>(List.of(System.getProperty("fluxrig.home") + "/bin/rig"));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile());
        builder.environment().putAll(environment);
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        process =
                builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    }

    /** Runs a command to its end, which must have this status. */
    static RigProcess run(Path folder, int status, String... arguments) throws Exception {
        return new RigProcess(folder, arguments).ends(status);
    }

    RigProcess ends(int status) throws Exception {
        try {
            assertThat(process.waitFor(PATIENCE_S, TimeUnit.SECONDS))
                    .as("ended: %s", err())
                    .isTrue();
            assertThat(process.exitValue()).as("%s%s", out(), err()).isEqualTo(status);
            return this;
        } finally {
            close();
        }
    }

    /** Waits until standard error or output holds a text. */
    RigProcess says(String text) throws Exception {
        for (int k = 0; k < PATIENCE_S * 20 && process.isAlive() && !(err() + out()).contains(text); k++) {
            Thread.sleep(50);
        }
        assertThat(err() + out()).contains(text);
        return this;
    }

    /** Sends a signal, such as INT or KILL. */
    RigProcess signal(String name) throws Exception {
        assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
        return this;
    }

    String out() throws IOException {
        return new String(Files.readAllBytes(out), StandardCharsets.UTF_8);
    }

    String err() throws IOException {
        return new String(Files.readAllBytes(err), StandardCharsets.UTF_8);
    }

    JsonObject json() throws IOException {
        return JsonParser.parseString(out()).getAsJsonObject();
    }

    @Override
    public void close() {
        process.destroyForcibly();
    }
}
