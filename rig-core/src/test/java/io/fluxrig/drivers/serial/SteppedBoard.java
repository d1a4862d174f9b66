package io.fluxrig.drivers.serial;

import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The serial driver on an emulated board in memory, whose clock ticks whenever the host has nothing left to read. */
public final class SteppedBoard {
    /** The host's end. */
    public final SerialBoard board;

    private final EmulatedBoard emulated;
    private final Deque<Byte> toHost = new ArrayDeque<>();
    private final Deque<Byte> toBoard = new ArrayDeque<>();

    /** {@code turns} is false for a board with the firmware of protocol 1 alone. */
    public SteppedBoard(BenchSpec spec, BoardModel model, boolean turns, String... faults) {
        List<Fault> parsed = Stream.of(faults).map(f -> Fault.parse(f, spec)).toList();
        emulated = new EmulatedBoard(spec, "board", model, parsed, event -> {});
        emulated.cable.port = end(toBoard, toHost, () -> {});
        BoardIdentity i = emulated.identity();
        BoardIdentity identity = new BoardIdentity(
                i.name(),
                i.inputs(),
                i.adcBits(),
                i.dacs(),
                i.dacBits(),
                i.dacLowestMicrovolts(),
                i.dacHighestMicrovolts(),
                i.baud(),
                i.shortestPeriodNs(),
                i.longestPeriodNs(),
                i.periodStepNs(),
                i.skewNs(),
                i.scanNs(),
                i.truths(),
                turns ? i.turnDelayNs() : BoardIdentity.NO_TURNING,
                i.counterBits());
        board = new SerialBoard(
                end(toHost, toBoard, this::tick),
                identity,
                new SerialSettings(
                        Path.of("memory"),
                        1_000_000,
                        spec.periodS(),
                        0.25,
                        Double.NaN,
                        Map.of(),
                        0,
                        i.counterBits() > 0));
    }

    private static Wire end(Deque<Byte> in, Deque<Byte> out, Runnable whenEmpty) {
        return new Wire() {
            @Override
            public int read(byte[] bytes, int offset, int most) {
                if (in.isEmpty()) {
                    whenEmpty.run();
                }
                int count = Math.min(most, in.size());
                for (int k = 0; k < count; k++) {
                    bytes[offset + k] = in.remove();
                }
                return count;
            }

            @Override
            public int write(byte[] bytes, int offset, int count) {
                for (int k = 0; k < count; k++) {
                    out.add(bytes[offset + k]);
                }
                return count;
            }
        };
    }

    private void tick() {
        emulated.serve();
        if (emulated.periodNs() != 0) {
            emulated.tick();
        }
        emulated.cable.transmit();
    }

    /** The board's time: when its latest scan ended. */
    public long nowNs() {
        return (emulated.counter() - 1) * emulated.periodNs()
                + emulated.identity().scanNs();
    }

    /** The bench, once the board has acted on all that was sent. */
    public Bench bench() {
        emulated.serve();
        return emulated.bench();
    }
}
