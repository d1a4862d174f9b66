package io.fluxrig.drivers.internal.comedi;

/**
 * Places a card's scans on the host's clock. A scan can only arrive late, so the promptest arrivals show when they are
 * complete. It does not allocate.
 */
final class CardClock {
    /** The two clocks may drift apart by this share: a crystal's error, and the 500 ppm at which NTP slews. */
    private static final double DRIFT = 1e-3;

    /** Beyond this share, and {@link #SLACK_NS}, the card's period is not what its driver says. */
    private static final double WRONG_RATE = 5e-3;

    private static final long SLACK_NS = 20_000_000;

    /** The rate is judged by the promptest scan in each stretch of this length. */
    private static final long WINDOW_NS = 1_000_000_000;

    private static final long UNKNOWN = Long.MAX_VALUE;

    private final long periodNs;

    // Each is a time at which scan 0 was complete, going by later scans.
    private long originNs = UNKNOWN;
    private long firstWindowNs = UNKNOWN;
    private long windowNs = UNKNOWN;

    private long lastScan;
    private long windowScan;
    private double slipS;

    CardClock(long periodNs) {
        this.periodNs = periodNs;
    }

    /**
     * Notes that a scan was there at some time.
     *
     * @param awaited false if it may have lain in the buffer, because the loop was behind
     */
    void arrived(long scan, long nowNs, boolean awaited) {
        long seenNs = nowNs - scan * periodNs;
        long creepNs = (long) (DRIFT * (double) ((scan - lastScan) * periodNs));
        originNs = originNs == UNKNOWN ? seenNs : Math.min(seenNs, originNs + creepNs);
        lastScan = scan;
        windowNs = Math.min(windowNs, seenNs);
        if (awaited && (scan - windowScan) * periodNs >= WINDOW_NS) {
            firstWindowNs = firstWindowNs == UNKNOWN ? windowNs : firstWindowNs;
            double elapsedNs = (double) (scan * periodNs);
            double apartNs = (double) (windowNs - firstWindowNs);
            slipS = Math.abs(apartNs) > SLACK_NS + WRONG_RATE * elapsedNs ? apartNs * 1e-9 : 0;
            windowScan = scan;
            windowNs = UNKNOWN;
        }
    }

    boolean started() {
        return originNs != UNKNOWN;
    }

    /** When a scan is complete. */
    long completeNs(long scan) {
        return originNs + scan * periodNs;
    }

    /** How far the scans have fallen behind the host's clock, s, if that is more than drift explains; otherwise 0. */
    double slipS() {
        return slipS;
    }
}
