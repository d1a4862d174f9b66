package io.fluxrig.drivers.internal.comedi;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * An endless scan of some inputs on the card's own timer: a {@code comedi_cmd} that its driver has agreed to.
 *
 * <pre>
 *  0 subdev          4 flags           8 start_src      12 start_arg    16 scan_begin_src   20 scan_begin_arg
 * 24 convert_src    28 convert_arg    32 scan_end_src   36 scan_end_arg 40 stop_src         44 stop_arg
 * 48 *chanlist      56 chanlist_len   64 *data          72 data_len     80 (its size; the channel list follows)
 * </pre>
 */
final class ScanCommand {
    private static final int FLAGS = 4;
    private static final int START_SRC = 8;
    private static final int SCAN_BEGIN_SRC = 16;
    private static final int SCAN_BEGIN_ARG = 20;
    private static final int CONVERT_SRC = 24;
    private static final int CONVERT_ARG = 28;
    private static final int SCAN_END_SRC = 32;
    private static final int SCAN_END_ARG = 36;
    private static final int STOP_SRC = 40;
    private static final int CHANLIST = 48;
    private static final int CHANLIST_LEN = 56;
    private static final int BYTES = 80;

    /** Hand over each scan as it ends, and not when the card's FIFO is half full. */
    private static final int WAKE_EOS = 0x20;

    private static final int TRIG_NONE = 0x1;
    private static final int TRIG_NOW = 0x2;
    private static final int TRIG_FOLLOW = 0x4;
    private static final int TRIG_TIMER = 0x10;
    private static final int TRIG_COUNT = 0x20;

    // What comedi_command_test returns. With the first two, the driver has put in the nearest values that it can make.
    private static final int OUT_OF_RANGE = 3;
    private static final int ROUNDED = 4;
    private static final int BAD_CHANNEL_LIST = 5;

    /** A driver mends one kind of fault in each test. */
    private static final int MOST_TESTS = 5;

    /** The share by which the card's period may differ from the rig's. The run goes by the card's. */
    private static final double PERIOD_TOLERANCE = 1e-4;

    private final Card card;
    private final ByteBuffer memory;
    private final long address;
    private final int inputs;
    private final Timers timers;

    /** Which timers a card has, the best first. */
    private enum Timers {
        /** One starts each scan, and another spaces its conversions. */
        BOTH(TRIG_TIMER, TRIG_TIMER),
        /** One starts each scan, whose conversions are simultaneous or as quick as they can be. */
        SCAN(TRIG_TIMER, TRIG_NOW),
        /** One spaces the conversions, which fill the whole period. */
        CONVERSION(TRIG_FOLLOW, TRIG_TIMER);

        final int scanSource;
        final int convertSource;

        Timers(int scanSource, int convertSource) {
            this.scanSource = scanSource;
            this.convertSource = convertSource;
        }
    }

    private ScanCommand(
            Card card, Subdevice from, List<Integer> chanspecs, Timers timers, int periodNs, int convertNs) {
        this.card = card;
        this.timers = timers;
        inputs = chanspecs.size();
        memory = Libcomedi.allocate(BYTES + inputs * Integer.BYTES);
        address = Libcomedi.address(memory);
        int spacingNs = timers == Timers.BOTH ? convertNs : (int) Math.round((double) periodNs / inputs);
        memory.putInt(0, from.index())
                .putInt(FLAGS, WAKE_EOS)
                .putInt(START_SRC, TRIG_NOW)
                .putInt(SCAN_BEGIN_SRC, timers.scanSource)
                .putInt(SCAN_BEGIN_ARG, timers == Timers.CONVERSION ? 0 : periodNs)
                .putInt(CONVERT_SRC, timers.convertSource)
                .putInt(CONVERT_ARG, timers == Timers.SCAN ? 0 : spacingNs)
                .putInt(SCAN_END_SRC, TRIG_COUNT)
                .putInt(SCAN_END_ARG, inputs)
                .putInt(STOP_SRC, TRIG_NONE)
                .putLong(CHANLIST, address + BYTES)
                .putInt(CHANLIST_LEN, inputs);
        for (int k = 0; k < inputs; k++) {
            memory.putInt(BYTES + k * Integer.BYTES, chanspecs.get(k));
        }
    }

    /** Finds a command with this period. A driver changes what it cannot make, so the period is read back. */
    static ScanCommand negotiate(Card card, Subdevice from, List<Integer> chanspecs, double periodS, double convertS) {
        int periodNs = (int) Math.round(periodS * 1e9);
        List<Long> possibleNs = new ArrayList<>();
        boolean badList = false;
        for (Timers timers : Timers.values()) {
            ScanCommand command =
                    new ScanCommand(card, from, chanspecs, timers, periodNs, (int) Math.round(convertS * 1e9));
            int verdict = command.settle();
            if (verdict == 0 && Math.abs(command.periodNs() - periodNs) <= PERIOD_TOLERANCE * periodNs) {
                return command;
            } else if (verdict == 0) {
                possibleNs.add(command.periodNs());
            }
            badList |= verdict == BAD_CHANNEL_LIST || verdict < 0;
        }
        if (possibleNs.isEmpty()) {
            throw badList
                    ? card.misfit(
                            "board.inputs",
                            "cannot scan this list; many cards take only consecutive channels, and dmesg may say more")
                    : card.misfit("board.stream", "has no timer for its inputs; set it to false");
        }
        long nearestNs = possibleNs.stream()
                .min(Comparator.comparingLong(ns -> Math.abs(ns - periodNs)))
                .orElseThrow();
        throw card.misfit(
                "loop.period",
                "cannot scan " + chanspecs.size() + " inputs every " + micros(periodNs)
                        + "; the nearest period that it can make is " + micros(nearestNs));
    }

    /** A time as a rig file takes it. */
    static String micros(long nanoseconds) {
        return BigDecimal.valueOf(nanoseconds, 3).stripTrailingZeros().toPlainString() + " µs";
    }

    private int settle() {
        int verdict = OUT_OF_RANGE;
        for (int k = 0; k < MOST_TESTS && (verdict == OUT_OF_RANGE || verdict == ROUNDED); k++) {
            verdict = Libcomedi.comediCommandTest(card.handle, address);
        }
        return verdict;
    }

    long periodNs() {
        return timers == Timers.CONVERSION
                ? convertNs() * inputs
                : Integer.toUnsignedLong(memory.getInt(SCAN_BEGIN_ARG));
    }

    /** False if the card leaves the time between conversions untold. It may or may not be zero. */
    boolean tellsSkew() {
        return timers != Timers.SCAN;
    }

    /** The time between conversions, if the card tells it. */
    long convertNs() {
        return Integer.toUnsignedLong(memory.getInt(CONVERT_ARG));
    }

    void start() {
        if (Libcomedi.comediCommand(card.handle, address) < 0) {
            throw card.failure("start its scans");
        }
    }
}
