package io.fluxrig.drivers.internal.guardian;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Two counters in memory that a rig shares with its guardian. Each has one writer, and no method allocates. */
final class Pulse {
    private static final VarHandle INTS = MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.nativeOrder());

    // A cache line apart.
    private static final int BEATS = 0;
    private static final int EXPIRIES = 64;
    private static final int BYTES = 128;

    private final ByteBuffer memory;

    /** One that is shared with nobody. */
    Pulse() {
        memory = ByteBuffer.allocateDirect(BYTES);
    }

    Pulse(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            memory = channel.map(FileChannel.MapMode.READ_WRITE, 0, BYTES);
        }
    }

    /** Odd, and different after each beat. It is 0 until the first. */
    int beats() {
        return (int) INTS.getAcquire(memory, BEATS);
    }

    void beat() {
        INTS.setRelease(memory, BEATS, (beats() + 2) | 1);
    }

    /** How often the guardian has found the beats stopped. */
    int expiries() {
        return (int) INTS.getVolatile(memory, EXPIRIES);
    }

    void expire() {
        INTS.setVolatile(memory, EXPIRIES, expiries() + 1);
    }
}
