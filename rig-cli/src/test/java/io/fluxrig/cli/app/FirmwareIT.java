package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fazecast.jSerialComm.SerialPort;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.SerialLink;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.serial.Ports;
import io.fluxrig.testing.tools.Tools;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The Mega's compiled image under simavr, behind its boot loader and USB bridge, with a motor's waveforms on its pins. */
class FirmwareIT {
    private static final double STEP = 50e-6;
    private static final double SECONDS = 2.5;
    private static final String BOOT_LOADER =
            "/usr/share/arduino/hardware/arduino/avr/bootloaders/stk500v2/stk500boot_v2_mega2560.hex";

    /** The true flux at each step, α then β. */
    private static final double[][] FLUX = new double[(int) ((SECONDS + 0.1) / STEP)][];

    @TempDir
    static Path built;

    @TempDir
    Path temp;

    private Process chip;

    @BeforeAll
    static void build() throws Exception {
        Tools.require("gcc-avr", "command -v avr-gcc");
        Tools.require("avr-libc", "echo '#include <avr/io.h>' | avr-gcc -mmcu=atmega2560 -E -");
        Tools.require("make", "command -v make");
        Tools.require("libsimavr-dev", "echo '#include <simavr/sim_avr.h>' | cc -E -");
        Tools.require("libelf-dev", "echo '#include <libelf.h>' | cc -E -");
        Tools.require("arduino-core-avr", "test -f " + BOOT_LOADER);
        Process make = new ProcessBuilder(
                        "make",
                        "-C",
                        System.getProperty("fluxrig.root") + "/drivers/firmware",
                        "OUT=" + built,
                        "all",
                        "simulator")
                .redirectErrorStream(true)
                .start();
        String log = new String(make.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(make.waitFor()).as(log).isZero();
        recordWaveforms();
    }

    /** The two-pole machine from halfway up its ramp, through the shipped rig's sensors, in millivolts. */
    private static void recordWaveforms() throws IOException {
        BenchSpec shipped = SerialLink.benchOf(RigFile.load(Path.of("arduino-mega"), Map.of()));
        double perCount = 5000.0 / 1023;
        List<BenchSpec.Sensor> sensors = shipped.sensors().stream()
                .map(s -> new BenchSpec.Sensor(
                        s.signal(), s.gain() / perCount, s.offset() * perCount, s.noise(), s.cells()))
                .toList();
        Bench bench = new Bench(new BenchSpec(
                SerialLink.benchOf(RigFile.load(Path.of("two-pole"), Map.of())).plant(),
                sensors,
                new BenchSpec.Converters(16, 0, 1, List.of(), false),
                STEP,
                1.2,
                1));
        RawFrame frame = bench.info().newFrame();
        ByteBuffer rows = ByteBuffer.allocate(FLUX.length * 2 * sensors.size()).order(ByteOrder.LITTLE_ENDIAN);
        for (int k = 0; k < FLUX.length; k++) {
            bench.scan(frame);
            Arrays.stream(frame.values).forEach(millivolts -> rows.putShort((short) millivolts));
            FLUX[k] = Arrays.copyOf(frame.truth, 2);
        }
        Files.write(built.resolve("waveforms"), rows.array());
    }

    @BeforeEach
    void powerUp() throws Exception {
        powerUpWith();
    }

    private void powerUpWith(String... encoder) throws Exception {
        Stream<String> usual = Stream.of(
                built + "/mega", built + "/mega2560.hex", BOOT_LOADER, temp + "/port", built + "/waveforms", "50");
        chip = new ProcessBuilder(Stream.concat(usual, Stream.of(encoder)).toList())
                .redirectOutput(temp.resolve("pins").toFile())
                .redirectErrorStream(true)
                .start();
        while (chip.isAlive() && !Files.exists(temp.resolve("port"))) {
            Thread.sleep(10);
        }
    }

    @AfterEach
    void powerDown() throws Exception {
        chip.getOutputStream().close();
        assertThat(chip.waitFor()).isZero();
    }

    /** In the middle of each hold: the time, the time since the host's last byte, the digital lines and three DACs. */
    private List<double[]> pins() throws IOException {
        String text = Files.readString(temp.resolve("pins"));
        return text.substring(0, text.lastIndexOf('\n') + 1)
                .lines()
                .filter(line -> line.matches("(idle )?\\d.*"))
                .map(line -> Stream.of(line.replace("idle ", "").split(" "))
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .toList();
    }

    /** The true flux at a time, α then β. */
    private static double[] trueFlux(double seconds) {
        int before = (int) (seconds / STEP);
        double share = seconds / STEP - before;
        return IntStream.range(0, 2)
                .mapToDouble(k -> (1 - share) * FLUX[before][k] + share * FLUX[before + 1][k])
                .toArray();
    }

    /** The rms error in percent of rows that each hold a time and a flux. */
    private static double errorPercent(Stream<double[]> rows) {
        double[] sums = new double[2];
        rows.forEach(row -> {
            double[] truth = trueFlux(row[0]);
            sums[0] += Math.pow(row[1] - truth[0], 2) + Math.pow(row[2] - truth[1], 2);
            sums[1] += truth[0] * truth[0] + truth[1] * truth[1];
        });
        return 100 * Math.sqrt(sums[0] / sums[1]);
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-3, 500e-6})
    @Tag("long")
    void thePwmRegistersHoldTheTrueFluxInEveryTick(double period) throws Exception {
        // The limits on time are wide, for a loaded machine.
        Files.writeString(
                temp.resolve("rig.toml"),
                BundledRigs.text("arduino-mega")
                        .replace("[limits]\n", "[limits]\nstale = 10\n")
                        .replace("[loop]\n", "[loop]\npacing = \"sleep_then_spin\"\n")
                        .replace("\"250ms\"", "10"));
        String command =
                "run rig.toml --port port --start --out run --json --period " + period + " --duration " + SECONDS;
        JsonObject json = RigProcess.run(temp, 0, command.split(" ")).json();
        int samples = (int) Math.round(SECONDS / period);
        assertThat(json.get("samples").getAsLong()).isEqualTo(samples);
        assertThat(json.get("lost_samples").getAsLong()).isZero();
        assertThat(json.get("overruns").getAsLong())
                .as("samples come in bursts")
                .isGreaterThan(samples / 2);

        RigProcess.run(temp, 0, "export", "run", "run.csv", "--signals", "flux_alpha,flux_beta");
        double estimate = errorPercent(Files.readAllLines(temp.resolve("run.csv")).stream()
                .skip(1 + samples / 5)
                .map(line -> Stream.of(line.split(","))
                        .mapToDouble(Double::parseDouble)
                        .toArray()));
        List<double[]> pins = pins();
        List<double[]> live = pins.subList(samples / 5, samples - 1);
        // 2.5 V + 1.5 V/Wb, on 1023 codes over 5 V.
        double registers = errorPercent(live.stream().map(pin ->
                new double[] {pin[0], (pin[3] - 511.5) * 5 / 1023 / 1.5, (pin[4] - 511.5) * 5 / 1023 / 1.5}));
        System.out.printf(
                Locale.ROOT,
                "Flux error through the firmware at %.0f µs: %.2f %% in the estimate, %.2f %% in the PWM registers%n",
                period * 1e6,
                estimate,
                registers);
        assertThat(estimate).isLessThan(1.5);
        assertThat(registers).isLessThan(1.5);

        assertThat(live.get(live.size() - 1)[0]).isCloseTo((samples - 1.5) * period + 350e-6, within(20e-6));
        assertThat(live).allMatch(pin -> pin[2] == 1);
        // The inverter's reference ramps at 5 V in 3 s, and cannot be ahead of that.
        assertThat(live).allMatch(pin -> pin[5] <= 1023 * pin[0] / 3 + 1).anyMatch(pin -> pin[5] > 0);
        assertThat(pins.get(pins.size() - 1)).endsWith(0, 512, 512, 0);
    }

    /** An encoder's place in counts: it swings both ways for 0.3 s, and then speeds up by 100,000 counts a second each second. */
    private static double shaftCounts(double seconds) {
        double running = Math.max(0, seconds - 0.3);
        return 100 + 700 * Math.sin(2 * Math.PI * Math.min(seconds, 0.3) / 0.24) + 50_000 * running * running;
    }

    @Test
    @Tag("long")
    void itCountsEveryQuadratureEdgeOrSaysThatItMissedSome() throws Exception {
        double period = 500e-6;
        int turn = 400;
        ByteBuffer shaft = ByteBuffer.allocate(FLUX.length * Double.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        IntStream.range(0, FLUX.length).forEach(k -> shaft.putDouble(shaftCounts(k * STEP)));
        powerDown();
        powerUpWith(Files.write(temp.resolve("shaft"), shaft.array()).toString(), Integer.toString(turn));
        Files.writeString(
                temp.resolve("rig.toml"),
                BundledRigs.text("arduino-mega")
                        .replaceAll("(?s)\\[limits].*?\n\n", "[limits]\nstale = 10\n\n")
                        .replaceAll("(?s)\nemulate = .*", "\n")
                        .replace("[loop]\n", "[loop]\npacing = \"sleep_then_spin\"\n")
                        .replace("\"250ms\"", "10")
                        .replace(
                                "input = 6, gain = \"3.9101rpm\"",
                                "input = 7, index_input = 8, counts_per_turn = " + turn));
        RigProcess.run(temp, 0, ("run rig.toml --port port --out run --duration 1.5 --period " + period).split(" "));
        RigProcess.run(temp, 0, "export run run.csv --signals shaft_position,shaft_angle,encoder_fault,gap".split(" "));
        List<double[]> rows = Files.readAllLines(temp.resolve("run.csv")).stream()
                .skip(1)
                .map(line -> Stream.of(line.split(",", -1))
                        .mapToDouble(cell -> cell.isEmpty() ? Double.NaN : Double.parseDouble(cell))
                        .toArray())
                .toList();
        List<double[]> sound =
                rows.stream().takeWhile(row -> row[3] == 0 && row[4] == 0).toList();
        double fastest = 100_000 * (sound.size() * period - 0.3);
        System.out.printf(
                Locale.ROOT, "At %.0f µs the firmware keeps up with %.0f edges a second%n", period * 1e6, fastest);
        assertThat(fastest).isGreaterThan(60_000);
        assertThat(rows).anyMatch(row -> row[3] == Encoder.Fault.OVERRUN.ordinal());
        double perRadian = turn / (2 * Math.PI);
        assertThat(rows.stream().filter(row -> !Double.isNaN(row[1])))
                .allSatisfy(row -> assertThat(row[1] * perRadian)
                        .as("at %s s", row[0])
                        .isCloseTo(shaftCounts(row[0]) - shaftCounts(0), within(2.0)));
        assertThat(sound.subList((int) (0.03 / period), sound.size()))
                .allSatisfy(row -> assertThat(Math.IEEEremainder(row[2] * perRadian - shaftCounts(row[0]), turn))
                        .isCloseTo(0, within(2.5)));
    }

    /** A frame made from the protocol's description, with 16-bit fields. */
    private static byte[] frame(int type, int... words) {
        ByteBuffer payload = ByteBuffer.allocate(2 * words.length).order(ByteOrder.LITTLE_ENDIAN);
        Arrays.stream(words).forEach(word -> payload.putShort((short) word));
        return frame(type, payload.array());
    }

    private static byte[] frame(int type, byte[] payload) {
        int length = payload.length;
        ByteBuffer bytes = ByteBuffer.allocate(length + 8).order(ByteOrder.LITTLE_ENDIAN);
        bytes.put((byte) 0xA5)
                .put((byte) type)
                .put((byte) length)
                .put((byte) ~(type + length))
                .put(payload);
        CRC32 crc = new CRC32();
        crc.update(bytes.array(), 0, length + 4);
        return bytes.putInt((int) crc.getValue()).array();
    }

    private static byte[] outputs(int flags, int digital, int code) {
        return frame(3, flags | digital << 8, code, code, code);
    }

    /** Waits for the identity that the firmware sends once the boot loader has started it. */
    private void awaitBoot(SerialPort port) throws InterruptedException {
        while (chip.isAlive() && port.readBytes(new byte[4096], 4096) <= 0) {
            Thread.sleep(5);
        }
    }

    /** Sends frames, and returns the pins a few scans after the chip has them all. */
    private double[] send(SerialPort port, double quietS, byte[]... frames) throws Exception {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        Stream.of(frames).forEach(all::writeBytes);
        double before =
                pins().stream().mapToDouble(pin -> pin[0] - pin[1]).max().orElse(-1);
        port.writeBytes(all.toByteArray(), all.size());
        while (chip.isAlive()) {
            Optional<double[]> after = pins().stream()
                    .filter(pin -> pin[0] - pin[1] > before + 1e-4 && pin[1] >= quietS)
                    .findFirst();
            if (after.isPresent()) {
                return after.get();
            }
            port.readBytes(new byte[4096], 4096);
            Thread.sleep(5);
        }
        throw new AssertionError("the simulator ended");
    }

    @Test
    void itTurnsEachShapeByItsOwnCounterUntilToldToHold() throws Exception {
        double step = -0.0123 * 2 * Math.PI;
        ByteBuffer waves = ByteBuffer.allocate(27).order(ByteOrder.LITTLE_ENDIAN);
        waves.putShort((short) 0).putInt((int) Math.round(step / Math.PI * 0x1p31));
        // A cosine; an inverted one that saturates, an eighth of a turn ahead; a sawtooth. 64 levels are one code.
        int[][] fields = {{0, 32768, 25600, 0}, {1 | 0x40, 16384, 57600, 8192}, {2 | 0x80, 32768, 32000, 0}};
        for (int[] wave : fields) {
            waves.put((byte) wave[0])
                    .putShort((short) wave[1])
                    .putShort((short) wave[2])
                    .putShort((short) wave[3]);
        }
        byte[] turn = frame(7, waves.array());
        SerialPort port = Ports.open(temp.resolve("port"), 1_000_000);
        try {
            awaitBoot(port);
            // Every 1 ms, with a watchdog of 60 s.
            send(port, 0.01, frame(6, 1_000_000 & 0xFFFF, 1_000_000 >> 16, 60_000, 0, 11, 22, 33));
            double[] last = send(port, 0.3, frame(3, 2 | 1 << 8, 7, 7, 7, 0), turn);
            List<double[]> turned = pins().stream()
                    .filter(pin -> pin[0] > last[0] - 0.29 && pin[0] <= last[0])
                    .toList();
            assertThat(turned).hasSizeGreaterThan(280).allSatisfy(pin -> {
                double angle = step * Math.floor(pin[0] / 1e-3);
                assertThat(pin[3]).isCloseTo(512 + 400 * Math.cos(angle), within(0.6));
                assertThat(pin[4])
                        .isCloseTo(Math.max(0, Math.min(1023, 256 - 900 * Math.cos(angle + Math.PI / 4))), within(0.7));
                assertThat(pin[5]).isCloseTo(512 + 500 * Math.IEEEremainder(angle, 2 * Math.PI) / Math.PI, within(0.6));
            });
            assertThat(send(port, 0.004, frame(3, 0, 11, 22, 33, 0), turn)).endsWith(0, 11, 22, 33);
        } finally {
            Ports.close(port);
        }
    }

    @Test
    void itsWatchdogLatchesAndDamageCostsOnlyItsOwnFrame() throws Exception {
        assertThat(RigProcess.run(temp, 0, "devices", "port").out())
                .contains("Arduino Mega 2560: 7 inputs of 10 bits", "500 µs");
        SerialPort port = Ports.open(temp.resolve("port"), 1_000_000);
        try {
            awaitBoot(port);
            // Every 2 ms, with a watchdog of 50 periods.
            byte[] start = frame(2, 2_000_000 & 0xFFFF, 2_000_000 >> 16, 50, 0, 11, 22, 33);
            byte[] flipped = outputs(0, 0xFF, 999);
            flipped[6] ^= 4;
            byte[] cut = Arrays.copyOf(outputs(0, 0xFF, 999), 9);
            assertThat(send(port, 0.096, start, cut, outputs(0, 3, 700), flipped))
                    .endsWith(3, 700, 700, 700);
            assertThat(send(port, 0.104, new byte[] {0})).endsWith(0, 11, 22, 33);

            assertThat(send(port, 0.004, start, outputs(0, 0, 700), outputs(1, 1, 700)))
                    .endsWith(0, 11, 22, 33);
            assertThat(send(port, 0.004, outputs(1, 0, 700), outputs(0, 1, 5000)))
                    .endsWith(1, 1023, 1023, 1023);
        } finally {
            Ports.close(port);
        }
    }
}
