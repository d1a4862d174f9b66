package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.timing.pacing.Pacer;

/** A card's analog inputs, scan by scan. The first three methods are those of {@link Board}, with its rules. */
interface Scans {
    void start(Pacer pacer);

    long await();

    /** Sets the frame's counter and its first values. */
    void read(RawFrame frame);

    /** One that runs the same code, but keeps time by its pacer and converts nothing. */
    Scans rehearsal();

    Timing timing();

    /**
     * When a card's samples are taken and handed over.
     *
     * @param periodNs from one scan to the next
     * @param convertNs from one input to the next
     * @param scanNs from the tick until the scan is complete
     * @param burst how many scans usually arrive together
     */
    record Timing(long periodNs, long convertNs, long scanNs, int burst) {}
}
