package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.testing.tools.Tools;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * {@code rig} with the real libcomedi, on the {@code comedi_test} card of Debian's kernel under QEMU. The guest boots once
 * and runs {@code comedi_guest.sh}; each test judges a part of what that saw. It proves function, not timing.
 */
class ComediGuestIT {
    /** Codes of 16 bits over ±10 V: 3 V and −4 V, then 1 V and −2 V. */
    private static final String RUNNING = "42598 19661";

    private static final String SAFE = "36044 26214";

    /** The card streams a sawtooth on input 0, a square wave on 1 and 0 V on the rest. */
    private static final String RIG = """
            machine = { type = "induction", pole_pairs = 1, rs = 5.85, rr = 3.365, ls = 0.6578, lr = 0.6578, lm = 0.6340 }
            sensors = { current_noise = "20mA", voltage_noise = 1, speed_noise = 0.1 }
            [channels]
            first = { input = 0, gain = 1, unit = "" }
            second = { input = 1, gain = 1, unit = "" }
            ia = { input = 2, gain = 0.001, offset = 32767 }
            ib = { input = 3, gain = 0.001, offset = 32767 }
            ua = { input = 4, gain = 0.02, offset = 32767 }
            ub = { input = 5, gain = 0.02, offset = 32767 }
            speed = { input = 6, gain = 0.01, offset = 32767 }
            [[outputs]]
            dac = 0
            signal = "running"
            scale = 3
            safe = 1
            [board]
            type = "comedi"
            device = "/dev/comedi0"
            watchdog = "10s"
            """;

    private static final String STREAM = RIG + """
            convert_time = "10us"
            [loop]
            period = "4ms"
            pacing = "sleep_then_spin"
            [limits]
            current = 10
            stale = 10
            [[outputs]]
            dac = 1
            signal = "running"
            scale = -4
            safe = -2
            """;

    /** By instruction, an input reads the DAC of its number. DAC 1 is given its own code plus 1000, until that trips. */
    private static final String LOOPBACK = RIG + """
            stream = false
            [loop]
            period = "100ms"
            duration = "20s"
            pacing = "sleep_then_spin"
            [limits]
            current = 10
            stale = 10
            signals = { second = 40000 }
            [[outputs]]
            dac = 1
            signal = "second"
            scale = %s
            offset = %s
            safe = -2
            """.formatted(20.0 / 65535, -10 + 1000 * 20.0 / 65535);

    private static final Properties SEEN = new Properties();

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    static Path shared;

    @BeforeAll
    static void boot() throws Exception {
        Tools.require("qemu-system-x86", "command -v qemu-system-x86_64");
        Tools.require(
                "linux-image-amd64, which .ci/guest unpacks into the folder that FLUXRIG_GUEST names",
                "test -f \"$FLUXRIG_GUEST/kernel\"");
        Files.writeString(shared.resolve("term.toml"), STREAM);
        Files.writeString(shared.resolve("kill.toml"), STREAM.replace("comedi0", "comedi1"));
        Files.writeString(shared.resolve("trip.toml"), LOOPBACK.replace("comedi0", "comedi2"));
        Files.writeString(
                shared.resolve("environment"),
                "export JAVA_HOME='%s' FLUXRIG_HOME='%s' RUNNING='%s' SAFE='%s'\n"
                        .formatted(System.getProperty("java.home"), System.getProperty("fluxrig.home"), RUNNING, SAFE));
        copy("comedi_guest.sh", "guest.sh");
        copy("read_dacs.c", "read_dacs.c");
        run("gcc", "read_dacs.c", "-o", "read_dacs", "-lcomedi");
        // The first command also makes the class-data archive, without which the guest would take far longer.
        RigProcess.run(shared, 0, "check", "term.toml");
        RigProcess.run(shared, 0, "check", "trip.toml");
        String guest = System.getenv("FLUXRIG_GUEST");
        List<String> qemu = new ArrayList<>(
                List.of("qemu-system-x86_64 -accel tcg -smp 4 -m 2048 -nic none -nographic -no-reboot".split(" ")));
        qemu.addAll(List.of("-kernel", guest + "/kernel", "-initrd", guest + "/initramfs"));
        qemu.addAll(List.of("-append", "console=ttyS0 quiet panic=-1 mitigations=off no_timer_check"));
        qemu.addAll(List.of("-virtfs", "local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap"));
        qemu.addAll(List.of("-virtfs", "local,path=.,mount_tag=shared,security_model=none"));
        String console = run(qemu.toArray(String[]::new));
        System.out.println(console.replaceAll("\\e[^a-zA-Z]*[a-zA-Z]", ""));
        run("tar", "--extract", "--no-same-owner", "--file", "runs.tar");
        try (Reader seen = Files.newBufferedReader(shared.resolve("seen.properties"))) {
            SEEN.load(seen);
        }
    }

    private static void copy(String resource, String name) throws IOException {
        try (InputStream in = ComediGuestIT.class.getResourceAsStream(resource)) {
            Files.copy(in, shared.resolve(name));
        }
    }

    private static String run(String... command) throws Exception {
        Path log = shared.resolve(command[0] + ".log");
        Process process = new ProcessBuilder(command)
                .directory(shared.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            boolean ended = process.waitFor(20, TimeUnit.MINUTES);
            String said = new String(Files.readAllBytes(log), StandardCharsets.UTF_8);
            assertThat(ended && process.exitValue() == 0).as("%s", said).isTrue();
            return said;
        } finally {
            process.destroyForcibly();
        }
    }

    private static String text(String file) throws IOException {
        return Files.readString(shared.resolve(file));
    }

    private static JsonObject json(String file) throws IOException {
        return JsonParser.parseString(text(file)).getAsJsonObject();
    }

    /** Some columns of each row of a run. */
    private static List<double[]> rows(String run, String... names) {
        List<double[]> rows = new ArrayList<>();
        try (RunReader reader = new RunReader(RunFolder.open(shared.resolve(run)), event -> {})) {
            List<Column> columns = reader.manifest().columns();
            int[] wanted = Column.require(columns, List.of(names));
            double[] row = new double[columns.size()];
            while (reader.next(row)) {
                rows.add(Arrays.stream(wanted).mapToDouble(k -> row[k]).toArray());
            }
        }
        return rows;
    }

    @Test
    void everyScanIsInItsPlaceAlsoAcrossAFreeze() throws IOException {
        double swing = 65535 * 18.0 / 20;
        double countsPerScan = swing * 4000 / 1_000_003;
        for (String run : List.of("term", "kill")) {
            List<double[]> rows = rows(run, "sample", "first", "second", "ia");
            assertThat(rows).hasSizeGreaterThan(500);
            for (int k = 0; k < rows.size(); k++) {
                double[] row = rows.get(k);
                double miss = Math.IEEEremainder(row[1] - rows.get(0)[1] - k * countsPerScan, swing);
                assertThat(row[0]).isEqualTo(k);
                assertThat(miss).as("%s, scan %d", run, k).isCloseTo(0, within(4.0));
                assertThat(Math.abs(row[2] - 32767)).isCloseTo(swing / 2, within(1.0));
                assertThat(row[3]).isZero();
            }
        }
        assertThat(json("term.json").get("samples").getAsInt())
                .isEqualTo(rows("term", "sample").size());
        assertThat(json("term.json").get("lost_samples").getAsInt()).isZero();
        assertThat(json("term.json").get("loop_allocated_bytes").getAsInt()).isZero();
    }

    @Test
    void devicesDescribesACardAndNamesAMissingOne() throws IOException {
        assertThat(json("devices.json").getAsJsonArray("cards").toString())
                .contains("\"/dev/comedi0\"", "\"driver\":\"comedi_test\"", "\"streams\":true")
                .contains("{\"channels\":8,\"bits\":16,\"ranges_v\":[[-10.0,10.0],[-5.0,5.0]]}")
                .contains("cannot open /dev/comedi3: no card is attached");
    }

    @Test
    void theRigReadsItsOwnDacsBackAndTheyAreSafeAfterATrip() throws IOException {
        List<double[]> rows = rows("trip", "first", "second").stream()
                .filter(row -> !Double.isNaN(row[0]))
                .toList();
        // From the safe code of 26214, the 14th step of 1000 passes the limit.
        assertThat(rows).as(text("trip.err")).hasSizeGreaterThan(16);
        for (int k = 0; k < rows.size(); k++) {
            boolean driven = k > 0 && k <= 14;
            assertThat(rows.get(k)).containsExactly(driven ? 42598 : 36044, 26214 + (driven ? 1000 * k : 0));
        }
        assertThat(SEEN).containsEntry("trip.status", "1").containsEntry("trip.after", SAFE);
    }

    @Test
    void theDacsAreSafeAfterSigterm() throws IOException {
        assertThat(SEEN)
                .as(text("term.err"))
                .containsEntry("term.before", RUNNING)
                .containsEntry("term.status", "0")
                .containsEntry("term.after", SAFE);
        assertThat(text("term.err")).doesNotContain("guardian");
    }

    @Test
    void theDacsAreSafeAfterSigstopAndSigkill() throws IOException {
        assertThat(SEEN)
                .as(text("kill.err"))
                .containsEntry("kill.before", RUNNING)
                .containsEntry("kill.frozen", SAFE)
                .containsEntry("kill.resumed", SAFE)
                .containsEntry("kill.restarted", RUNNING)
                .containsEntry("kill.after", SAFE);
        assertThat(text("kill.err")).contains("watchdog", "its guardian has set the safe outputs");
    }
}
