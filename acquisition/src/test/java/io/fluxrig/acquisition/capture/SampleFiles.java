package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.testing.tools.Tools;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;

/** The workbooks and MAT files that samples.py writes, once for all tests. */
final class SampleFiles {
    private static @Nullable Path folder;

    private SampleFiles() {}

    static synchronized Path folder() throws Exception {
        if (folder == null) {
            Tools.require("python3-h5py python3-openpyxl", "/usr/bin/python3 -c 'import h5py, openpyxl'");
            Path made = Files.createTempDirectory("samples");
            made.toFile().deleteOnExit();
            Path script = Path.of(Objects.requireNonNull(SampleFiles.class.getResource("samples.py"))
                    .toURI());
            Process python = new ProcessBuilder("/usr/bin/python3", script.toString())
                    .directory(made.toFile())
                    .redirectErrorStream(true)
                    .start();
            String said = new String(python.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            assertThat(python.waitFor()).as(said).isZero();
            try (Stream<Path> files = Files.list(made)) {
                files.forEach(file -> file.toFile().deleteOnExit());
            }
            folder = made;
        }
        return folder;
    }

    static Path get(String name) throws Exception {
        return folder().resolve(name);
    }

    /** The values of the signal with this number. */
    static double[] signal(int number) {
        return IntStream.range(0, 20).mapToDouble(k -> 10 * number + k).toArray();
    }

    /** What most samples hold: signal 1 as ia and signal 2 as ua, a millisecond apart. */
    static void assertUsual(Read read) {
        assertThat(read.period()).isCloseTo(1e-3, within(1e-12));
        assertThat(read.counters()).hasSize(20).endsWith(19L);
        assertThat(read.signals()).containsOnlyKeys("ia", "ua");
        assertThat(read.get("ia")).containsExactly(signal(1), within(1e-12));
        assertThat(read.get("ua")).containsExactly(signal(2));
    }

    /** An archive's parts, a byte to a character. */
    static Map<String, String> unzip(byte[] archive) throws IOException {
        Map<String, String> parts = new LinkedHashMap<>();
        try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(archive))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                parts.put(entry.getName(), new String(zip.readAllBytes(), StandardCharsets.ISO_8859_1));
            }
        }
        return parts;
    }

    static byte[] zip(Map<String, String> parts) throws IOException {
        ByteArrayOutputStream archive = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(archive)) {
            for (Map.Entry<String, String> part : parts.entrySet()) {
                zip.putNextEntry(new ZipEntry(part.getKey()));
                zip.write(part.getValue().getBytes(StandardCharsets.ISO_8859_1));
            }
        }
        return archive.toByteArray();
    }
}
