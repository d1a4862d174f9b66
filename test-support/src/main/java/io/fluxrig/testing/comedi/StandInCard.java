package io.fluxrig.testing.comedi;

import io.fluxrig.testing.tools.Tools;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A card behind {@code stand_in.c}, which takes libcomedi's place. Any process that has loaded it can open the card. */
public final class StandInCard {
    /** The system property that makes Fluxrig load another library. */
    public static final String PROPERTY = "fluxrig.libcomedi";

    private static final int CHANNELS = 32;
    private static final int LATENCY_BINS = 4000;

    private static @Nullable Path library;

    private final Path device;
    private final LongBuffer slots;

    /** Each has 16 inputs, 4 DACs and 8 lines, and takes commands as its driver's source does. */
    public enum Model {
        /** 18 bits, a timer each for scans and conversions, and two counters of 32 bits. */
        M_SERIES,
        /** 12 bits, and one timer, for conversions of consecutive channels. */
        ONE_TIMER,
        /** 14 bits, read by instruction alone. */
        NO_STREAM,
        /** 16 bits, conversions that are slow or untimed, and six counters of 24 bits. */
        S626
    }

    /** The fields of the C source's {@code struct slots}, each by channel. Errors are errno values. */
    public enum Slot {
        MODEL,
        OPEN_ERROR,
        READ_ERROR,
        DAC_ERROR,
        BURST,
        SLOW_PPM,
        LARGEST_BUFFER,
        CONVERSION_NS,
        /** An input is its level, plus its ramp for each scan, plus a wave of 50 Hz, in counts. */
        LEVEL,
        RAMP,
        AMPLITUDE,
        PHASE_DEGREES,
        /** What an armed counter reads, and by how much that grows in each second of a stream. */
        SHAFT,
        SHAFT_RATE,
        /** The ranges are ±5 V, ±10 V, 0 to 10 V and 0 to 20 mA. */
        INPUT_RANGE,
        INPUT_REFERENCE,
        DAC,
        DAC_RANGE,
        LINE,
        LINE_IS_OUTPUT,
        LINE_RISES,
        LINE_0_AT_DAC_WRITE,
        COUNTER_ARMED,
        /** Counts for each line of the encoder; 0 if it is not set up for one. */
        COUNTER_MODE,
        COUNTER_A,
        COUNTER_B
    }

    /** Makes the card's file. */
    public StandInCard(Path device, Model model) throws IOException {
        this.device = device;
        try (FileChannel file = FileChannel.open(
                device, StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            long bytes = (long) Long.BYTES * (Slot.values().length * CHANNELS + LATENCY_BINS);
            slots = file.map(FileChannel.MapMode.READ_WRITE, 0, bytes)
                    .order(ByteOrder.nativeOrder())
                    .asLongBuffer();
        }
        set(Slot.MODEL, 0, model.ordinal());
        set(Slot.LARGEST_BUFFER, 0, 2 << 20);
    }

    /** Has this JVM use the stand-in, or skips the test if that cannot be compiled. */
    public static void install() throws IOException, InterruptedException {
        Tools.require("gcc", "command -v gcc");
        Tools.require("libcomedi-dev", "test -f /usr/include/comedilib.h");
        System.setProperty(PROPERTY, library().toString());
    }

    /** The library's file, compiled once for each JVM. */
    public static synchronized Path library() throws IOException, InterruptedException {
        if (library != null) {
            return library;
        }
        Path file = Files.createTempFile("libcomedi-stand-in", ".so");
        file.toFile().deleteOnExit();
        Process gcc = new ProcessBuilder(
                        "gcc",
                        "-O2",
                        "-Wall",
                        "-Werror",
                        "-U_FORTIFY_SOURCE",
                        "-shared",
                        "-fPIC",
                        "-Wl,-Bsymbolic",
                        "-o",
                        file.toString(),
                        "-xc",
                        "-",
                        "-lm")
                .redirectErrorStream(true)
                .start();
        try (InputStream source = Objects.requireNonNull(StandInCard.class.getResourceAsStream("stand_in.c"));
                OutputStream in = gcc.getOutputStream()) {
            source.transferTo(in);
        }
        String said = new String(gcc.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        if (gcc.waitFor() != 0) {
            throw new IOException("the stand-in for libcomedi needs gcc and libcomedi-dev:\n" + said);
        }
        library = file;
        return file;
    }

    public Path device() {
        return device;
    }

    public long get(Slot slot, int channel) {
        return slots.get(slot.ordinal() * CHANNELS + channel);
    }

    public void set(Slot slot, int channel, long value) {
        slots.put(slot.ordinal() * CHANNELS + channel, value);
    }
}
