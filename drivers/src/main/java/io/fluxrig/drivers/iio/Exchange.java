package io.fluxrig.drivers.iio;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.internal.guardian.Guardian;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What passes between the loop and the threads that talk to the server, without a lock or an allocation: scans through a
 * ring, and the newest outputs through a mailbox. Each has one writer and one reader.
 */
final class Exchange {
    private final int width;
    private final int capacity;
    private final int[] counts;
    private final long[] counters;
    private final long[] timesNs;
    private final AtomicLong offered = new AtomicLong();
    private final AtomicLong taken = new AtomicLong();

    /** How many scans had been taken when the outputs were last given. */
    private final AtomicLong answered = new AtomicLong();

    private final AtomicIntegerArray outputs;
    /** Odd while the outputs are being changed; zero until they are first given. */
    private final AtomicLong version = new AtomicLong();

    /** While it holds the outputs, {@link #safe} takes the place of whatever is in the mailbox. */
    volatile Guardian guardian = Guardian.none();

    /** Filled before there is a guardian. */
    final OutputFrame safe;

    volatile boolean started;
    volatile @Nullable String failure;

    Exchange(int inputs, int dacs, int capacity) {
        width = inputs;
        this.capacity = capacity;
        counts = new int[inputs * capacity];
        counters = new long[capacity];
        timesNs = new long[capacity];
        outputs = new AtomicIntegerArray(dacs + 1);
        safe = new OutputFrame(dacs);
    }

    /** Adds a scan. If the ring is full it is dropped, which the loop sees as a jump in the counter. */
    void offer(long counter, long sampledNs, int[] scan) {
        long head = offered.get();
        if (head - taken.get() < capacity) {
            int slot = (int) (head % capacity);
            System.arraycopy(scan, 0, counts, slot * width, width);
            counters[slot] = counter;
            timesNs[slot] = sampledNs;
            offered.lazySet(head + 1);
        }
    }

    boolean isEmpty() {
        return offered.get() == taken.get();
    }

    /** True if the outputs are those for the newest scan. */
    boolean caughtUp() {
        return answered.get() == offered.get();
    }

    /** When the oldest scan was sampled. */
    long sampledNs() {
        return timesNs[(int) (taken.get() % capacity)];
    }

    void take(RawFrame frame) {
        int slot = (int) (taken.get() % capacity);
        for (int k = 0; k < width; k++) {
            frame.values[k] = counts[slot * width + k];
        }
        frame.counter = counters[slot];
        taken.lazySet(taken.get() + 1);
    }

    void post(OutputFrame frame) {
        version.lazySet(version.get() + 1);
        for (int k = 0; k < frame.dac.length; k++) {
            outputs.lazySet(k, frame.dac[k]);
        }
        outputs.lazySet(frame.dac.length, frame.digital);
        version.lazySet(version.get() + 1);
        answered.lazySet(taken.get());
    }

    /** Copies the outputs of one cycle, or returns false if there are none yet or they changed meanwhile. */
    boolean newest(OutputFrame frame) {
        if (guardian.holdsOutputs()) {
            frame.set(safe);
            return true;
        }
        long before = version.get();
        for (int k = 0; k < frame.dac.length; k++) {
            frame.dac[k] = outputs.get(k);
        }
        frame.digital = outputs.get(frame.dac.length);
        return before > 0 && before % 2 == 0 && version.get() == before;
    }

    /** Keeps the first failure, for the loop to throw. */
    synchronized void fail(String why) {
        failure = failure == null ? why : failure;
    }
}
