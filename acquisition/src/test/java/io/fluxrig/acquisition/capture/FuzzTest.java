package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.acquisition.fault.BadInputException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Damaged files of every kind are read or refused with a message, in a JVM of 64 MiB. docs/captures.md has the long run.
 */
class FuzzTest {
    /** A case takes milliseconds; one that takes this long hangs. */
    private static final long PATIENCE_S = 30;

    private static final List<String> WORDS = List.of(
            "",
            "-",
            "9999999999",
            "1e999999",
            "1e-300",
            "NaN",
            ",",
            ";",
            "\t",
            "\n",
            "\"",
            ":",
            "<",
            "</row>",
            "ZZZ",
            "\0\0\0\0",
            "\377\377\377\177",
            "\377\377\377\377",
            "\0\0\0\1",
            "\1\0\0\0",
            "\16",
            "\21");

    @TempDir
    Path temp;

    @Test
    void aDamagedFileIsReadOrRefusedUnderACapOnMemory() throws Exception {
        Path corpus = Files.createDirectory(temp.resolve("corpus"));
        try (Stream<Path> samples = Files.list(SampleFiles.folder())) {
            for (Path sample : samples.toList()) {
                Files.copy(sample, corpus.resolve(sample.getFileName()));
            }
        }
        List<String> texts = List.of(
                LogsAndHeadersTest.YOKOGAWA + Read.rows(9, k -> k + "E-03,1500,20,"),
                LogsAndHeadersTest.TWINCAT,
                Read.rows(9, k -> "DATA:" + k + ",2,3;"),
                Read.rows(9, k -> "12:30:01.250 -> ia=1.5mA ua=" + k + "V"),
                Read.rows(9, k -> "2026-01-31T23:59:5" + k + "+01:00;1,5"),
                Read.rows(9, k -> k * k + "e-3\t" + k),
                "t,ia,angle~" + Read.rows(9, k -> k + "e-3,1," + k));
        for (int k = 0; k < texts.size(); k++) {
            Files.writeString(corpus.resolve(k + ".txt"), texts.get(k).replace('~', '\n'));
        }
        Process fuzzer = new ProcessBuilder(
                        System.getProperty("java.home") + "/bin/java",
                        "-Xmx64m",
                        "-XX:+UseSerialGC",
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        System.getProperty("java.class.path"),
                        FuzzTest.class.getName(),
                        corpus.toString(),
                        System.getenv().getOrDefault("FLUXRIG_FUZZ_CASES", "300"),
                        System.getenv().getOrDefault("FLUXRIG_FUZZ_SEED", "1"))
                .redirectErrorStream(true)
                .start();
        String said = new String(fuzzer.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(fuzzer.waitFor()).as(said).isZero();
        assertThat(said).containsPattern("[1-9]\\d* read, [1-9]\\d* refused, 0 failed");
    }

    /** Takes a folder of sound files, the number of cases and a seed. Each case has a generator of its own. */
    public static void main(String[] args) throws Exception {
        Path folder = Path.of(args[0]);
        List<Path> corpus;
        try (Stream<Path> files = Files.list(folder)) {
            corpus = files.sorted().toList();
        }
        ExecutorService reader = Executors.newSingleThreadExecutor();
        int[] counts = new int[3];
        for (int k = 0; k < Integer.parseInt(args[1]); k++) {
            SplittableRandom random = new SplittableRandom(Long.parseLong(args[2]) << 32 | k);
            String ending = List.of(".txt", ".xlsx", "v5.mat", "v73.mat").get(k % 4);
            List<Path> kind = corpus.stream()
                    .filter(file -> file.toString().endsWith(ending))
                    .toList();
            Path sound = kind.get(random.nextInt(kind.size()));
            Path damaged = Files.write(folder.resolveSibling("case-" + k), damage(sound, random));
            CaptureOptions options = Read.with("", "", random.nextInt(4) == 0 ? 1e-3 : Double.NaN, "");
            try {
                reader.submit(() -> CaptureSummary.of(damaged, options)).get(PATIENCE_S, TimeUnit.SECONDS);
                counts[0]++;
            } catch (ExecutionException e) {
                boolean refused = e.getCause() instanceof BadInputException;
                counts[refused ? 1 : 2]++;
                if (!refused) {
                    System.out.println("case " + k + " from " + sound.getFileName() + ": " + e.getCause()
                            + Arrays.stream(e.getCause().getStackTrace())
                                    .limit(8)
                                    .toList());
                }
            } catch (TimeoutException e) {
                System.out.println("case " + k + " from " + sound.getFileName() + " hangs");
                System.exit(1);
            }
            Files.delete(damaged);
        }
        System.out.println(counts[0] + " read, " + counts[1] + " refused, " + counts[2] + " failed");
        System.exit(counts[2] == 0 ? 0 : 1);
    }

    /** A workbook's checksums would stop nearly everything, so most of its damage goes inside, to a part's XML. */
    private static byte[] damage(Path file, SplittableRandom random) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        if (file.toString().endsWith(".xlsx") && random.nextInt(4) > 0) {
            Map<String, String> parts = SampleFiles.unzip(bytes);
            String part = random.nextBoolean()
                    ? "xl/worksheets/sheet1.xml"
                    : List.copyOf(parts.keySet()).get(random.nextInt(parts.size()));
            parts.computeIfPresent(part, (name, xml) -> damage(xml, false, random));
            return SampleFiles.zip(parts);
        }
        return damage(
                        new String(bytes, StandardCharsets.ISO_8859_1),
                        !file.toString().endsWith(".txt"),
                        random)
                .getBytes(StandardCharsets.ISO_8859_1);
    }

    private static String damage(String sound, boolean inPlace, SplittableRandom random) {
        StringBuilder bytes = new StringBuilder(sound);
        for (int edits = random.nextInt(1, inPlace ? 9 : 4); edits > 0 && !bytes.isEmpty(); edits--) {
            int at = random.nextInt(bytes.length());
            int from = random.nextInt(bytes.length());
            String word = switch (random.nextInt(4)) {
                case 0 -> String.valueOf((char) random.nextInt(256));
                case 1 -> bytes.substring(from, Math.min(bytes.length(), from + random.nextInt(24)));
                default -> WORDS.get(random.nextInt(WORDS.size()));
            };
            bytes.replace(at, at + (inPlace ? word.length() : random.nextInt(3)), word);
        }
        return random.nextInt(20) == 0 ? bytes.substring(0, random.nextInt(bytes.length() + 1)) : bytes.toString();
    }
}
