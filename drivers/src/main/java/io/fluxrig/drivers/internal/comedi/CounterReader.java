package io.fluxrig.drivers.internal.comedi;

import java.util.List;

/**
 * Reads encoders' counters after each scan. A counter shows the present, so the loop's jitter would pass for a change of
 * speed. Each count is therefore carried back to the scan's end, at the rate since the reading before. It does not allocate.
 */
final class CounterReader {
    /** A reading that is later than this, or half a period, is left out. */
    private static final long LATEST_NS = 50_000;

    /** So is one whose rate would come from a reading more than this many periods old. */
    private static final int OLDEST_RATE = 8;

    private final InstructionList list;
    private final long[] masks;
    private final long[] lastCounts;
    private final long latestNs;
    private final long oldestNs;
    private long lastNs;

    CounterReader(Card card, List<Counters.Unit> units, long periodNs, boolean rehearsing) {
        List<Instruction> reads = units.stream()
                .map(unit -> Instruction.read(unit.subdevice(), unit.channel()))
                .toList();
        list = new InstructionList(card, reads, "read its counters", rehearsing);
        masks = units.stream().mapToLong(unit -> (1L << unit.bits()) - 1).toArray();
        lastCounts = new long[masks.length];
        latestNs = Math.min(LATEST_NS, periodNs / 2);
        oldestNs = OLDEST_RATE * periodNs;
        lastNs = System.nanoTime() - oldestNs;
    }

    /** Sets the last values to the counts at {@code atNs}, which is just past, or to NaN. */
    void read(long atNs, double[] values) {
        if (masks.length == 0) {
            return;
        }
        long beganNs = System.nanoTime();
        list.run();
        long endedNs = System.nanoTime();
        long readNs = beganNs + (endedNs - beganNs) / 2;
        boolean timely = endedNs - atNs <= latestNs;
        boolean known = timely && readNs - lastNs < oldestNs;
        double share = (double) (readNs - atNs) / (double) (readNs - lastNs);
        for (int k = 0; k < masks.length; k++) {
            long count = list.get(k) & masks[k];
            long half = masks[k] / 2 + 1;
            long moved = ((count - lastCounts[k] + half) & masks[k]) - half;
            values[values.length - masks.length + k] =
                    known ? (double) ((count - Math.round((double) moved * share)) & masks[k]) : Double.NaN;
            lastCounts[k] = timely ? count : lastCounts[k];
        }
        lastNs = timely ? readNs : lastNs;
    }
}
