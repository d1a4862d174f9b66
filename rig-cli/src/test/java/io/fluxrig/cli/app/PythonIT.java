package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.testing.tools.Tools;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the tests in python/tests against the built {@code bin/rig}. */
class PythonIT {
    private static final String PYTHON = "/usr/bin/python3";

    @Test
    void thePythonPackagePassesItsTests(@TempDir Path temp) throws Exception {
        Tools.require("python3", PYTHON + " -V");
        Tools.require("python3-numpy", PYTHON + " -c 'import numpy'");
        Tools.require("python3-pytest", PYTHON + " -c 'import pytest'");
        Path out = temp.resolve("out.txt");
        ProcessBuilder builder = new ProcessBuilder(
                        PYTHON, "-m", "pytest", "-q", "-rs", "-p", "no:cacheprovider", "--basetemp", temp + "/tests")
                .directory(Path.of(System.getProperty("fluxrig.root"), "python").toFile())
                .redirectErrorStream(true)
                .redirectOutput(out.toFile());
        builder.environment().put("RIG", System.getProperty("fluxrig.home") + "/bin/rig");
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("PYTHONDONTWRITEBYTECODE", "1");
        Process pytest = builder.start();
        try {
            boolean passed = pytest.waitFor(5, TimeUnit.MINUTES) && pytest.exitValue() == 0;
            assertThat(passed).as("%s", Files.readString(out)).isTrue();
        } finally {
            pytest.descendants().forEach(ProcessHandle::destroyForcibly);
            pytest.destroyForcibly();
        }
    }
}
