package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Event;
import java.util.function.Consumer;

/** Carries a sequence's events from the loop thread, which only stores texts that were made beforehand. */
final class Journal {
    private final long[] samples;
    private final String[] kinds;
    private final String[] details;

    /** Only the loop thread writes it. */
    private volatile int written;

    private volatile int taken;

    Journal(int capacity) {
        samples = new long[capacity];
        kinds = new String[capacity];
        details = new String[capacity];
    }

    /** For the loop thread. */
    void note(long sample, String kind, String detail) {
        int at = written;
        samples[at] = sample;
        kinds[at] = kind;
        details[at] = detail;
        written = at + 1;
    }

    /** For any other thread: hands on the events that are new. */
    void drain(Consumer<Event> events) {
        if (taken < written) {
            synchronized (this) {
                for (int at = taken; at < written; at++) {
                    events.accept(new Event(samples[at], kinds[at], details[at]));
                    taken = at + 1;
                }
            }
        }
    }
}
