package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs each example of the unpacked archive as the manual says to. */
class ExamplesIT {
    private static final Path HOME = Path.of(System.getProperty("fluxrig.home"));

    /** Both idle machines carry 1.5 A through a magnetizing inductance of 0.634 H. */
    private static final double IDLE_FLUX = 1.5 * 0.634;

    @TempDir
    Path folder;

    private void build(String example) throws IOException {
        Path source = HOME.resolve("examples").resolve(example);
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-encoding", "UTF-8", "-d", folder.toString()));
        try (Stream<Path> jars = Files.list(HOME.resolve("lib"))) {
            arguments.addAll(List.of(
                    "-cp",
                    jars.map(Path::toString)
                            .filter(name -> name.endsWith(".jar"))
                            .collect(Collectors.joining(":"))));
        }
        try (Stream<Path> files = Files.walk(source)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Path copy = folder.resolve(source.relativize(file));
                Files.createDirectories(copy.getParent());
                Files.copy(file, copy);
                if (copy.toString().endsWith(".java")) {
                    arguments.add(copy.toString());
                }
            }
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
    }

    private JsonObject rig(String line) throws Exception {
        return RigProcess.extended(folder, (line + " --json").split(" "))
                .ends(0)
                .json();
    }

    private static double last(JsonObject result, String estimate) {
        return result.getAsJsonObject("last").get(estimate).getAsDouble();
    }

    private String java(String main) throws Exception {
        List<String> command = new ArrayList<>(
                List.of(System.getProperty("java.home") + "/bin/java", "@" + HOME.resolve("lib/jvm.options")));
        command.addAll(List.of(RigProcess.QUICK.split(" ")));
        command.addAll(List.of("-cp", HOME + "/lib/*:.", main));
        Path out = folder.resolve(main + ".txt");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(out.toFile())
                .start();
        try {
            assertThat(process.waitFor(3, TimeUnit.MINUTES)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(out)).isZero();
        } finally {
            process.destroyForcibly();
        }
        return Files.readString(out);
    }

    @Test
    void aMachine() throws Exception {
        build("dc-motor");
        assertThat(folder.resolve("capture.csv")).hasContent(java("MakeCapture"));
        JsonObject result = rig("replay capture.csv --config dc-motor.toml");
        // At 12 V and 0.1 N·m the current is 0.1/0.05 A, and the speed (12 − 1.2·2)/0.05 rad/s.
        assertThat(last(result, "speed")).isCloseTo(192, within(1.0));
        assertThat(last(result, "load_torque")).isCloseTo(0.1, within(0.005));
    }

    @Test
    void aBoard() throws Exception {
        build("board");
        JsonObject result = rig("run sine.toml --unpaced");
        assertThat(Math.hypot(last(result, "flux_alpha"), last(result, "flux_beta")))
                .isCloseTo(IDLE_FLUX, within(0.002));
        assertThat(result.get("loop_allocated_bytes").getAsLong()).isZero();
    }

    @Test
    void aControllerForABuiltInMachine() throws Exception {
        build("controller");
        JsonObject result = rig("run slip.toml --unpaced --out run");
        assertThat(last(result, "speed")).isCloseTo(200, within(1.5));
        assertThat(last(result, "torque")).isCloseTo(3, within(0.2));
        assertThat(result.get("loop_allocated_bytes").getAsLong()).isZero();
        rig("replay run");
        assertThat(RigProcess.run(folder, 2, "check", "slip.toml").err())
                .contains("controller.type", "slip_compensation", "foc");
    }

    @Test
    void theLibrary() throws Exception {
        build("library");
        assertThat(java("StepEstimator")).contains(String.format(Locale.ROOT, "flux %.3f Wb, valid: true", IDLE_FLUX));
        // The synchronous speed at 30 Hz is 188.5 rad/s, and the load makes it slip by some 2 %.
        assertThat(java("RunAndRead"))
                .containsPattern("last valid speed 18[3-7] rad/s")
                .doesNotContain("tripped");
    }

    @Test
    void theManualQuotesTheExamplesAsTheyAre() throws IOException {
        StringBuilder sources = new StringBuilder();
        try (Stream<Path> files = Files.walk(HOME.resolve("examples"))) {
            for (Path file :
                    files.filter(name -> name.toString().endsWith(".java")).toList()) {
                sources.append(Files.readString(file).replaceAll("\\s", ""));
            }
        }
        for (String page : List.of("library.md", "own-model.md")) {
            assertThat(Pattern.compile("(?s)```java(.*?)```")
                            .matcher(Files.readString(HOME.resolve("docs").resolve(page)))
                            .results())
                    .isNotEmpty()
                    .allSatisfy(
                            quote -> assertThat(sources).contains(quote.group(1).replaceAll("\\s", "")));
        }
    }
}
