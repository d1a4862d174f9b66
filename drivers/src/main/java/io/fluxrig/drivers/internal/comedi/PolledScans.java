package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Scans by instruction, on the loop's own clock. Nothing is sampled while the loop is held up, so a tick whose scan would
 * be late is left out, which the run records as a gap.
 */
final class PolledScans implements Scans {
    /** A scan may end this share of a period later than usual. */
    private static final double LATE_SHARE = 0.25;

    /** A scan may take this share of a period, which leaves the rest for lateness, the cycle and the outputs. */
    private static final double SCAN_SHARE = 0.6;

    private static final int LONGEST_PAUSE_NS = 99_000;
    private static final int TRIAL_SCANS = 31;
    private static final String PURPOSE = "read its inputs";

    private final Card card;
    private final List<Instruction> instructions;
    private final InstructionList list;
    private final int inputs;

    /** How many instructions each input takes. The last of them converts. */
    private final int stride;

    private final Timing timing;
    private final long latestNs;
    private Pacer pacer = new Pacer(Pacing.UNPACED, 0);
    private long tick = -1;

    private PolledScans(Card card, List<Instruction> instructions, int inputs, Timing timing, boolean rehearsing) {
        this.card = card;
        this.instructions = instructions;
        this.inputs = inputs;
        this.timing = timing;
        stride = instructions.size() / inputs;
        list = new InstructionList(card, instructions, PURPOSE, rehearsing);
        latestNs = timing.scanNs() + (long) (LATE_SHARE * (double) timing.periodNs());
    }

    /**
     * Times some scans, which gives the skew, and refuses a period that they do not fit in.
     *
     * @param settlingS how long the multiplexer is given before each conversion
     */
    static PolledScans open(Card card, Subdevice from, List<Integer> chanspecs, double periodS, double settlingS) {
        List<Instruction> instructions = new ArrayList<>();
        for (int chanspec : chanspecs) {
            if (settlingS > 0) {
                instructions.add(Instruction.select(from, chanspec));
                instructions.add(Instruction.pause((int) Math.min(LONGEST_PAUSE_NS, Math.round(settlingS * 1e9))));
            }
            instructions.add(Instruction.read(from, chanspec));
        }
        InstructionList list = new InstructionList(card, instructions, PURPOSE, false);
        long[] timesNs = new long[TRIAL_SCANS];
        for (int k = 0; k < timesNs.length; k++) {
            long beganNs = System.nanoTime();
            list.run();
            timesNs[k] = System.nanoTime() - beganNs;
        }
        Arrays.sort(timesNs);
        long scanNs = timesNs[TRIAL_SCANS / 2];
        long periodNs = Math.round(periodS * 1e9);
        if ((double) scanNs > SCAN_SHARE * (double) periodNs) {
            throw card.misfit(
                    "loop.period",
                    "takes " + Math.round((double) scanNs / 1e3) + " µs to read " + chanspecs.size()
                            + " inputs by instruction; choose a period of at least "
                            + (long) Math.ceil((double) scanNs / SCAN_SHARE / 1e3) + " µs, or fewer inputs");
        }
        Timing timing = new Timing(periodNs, scanNs / chanspecs.size(), scanNs, 1);
        return new PolledScans(card, instructions, chanspecs.size(), timing, false);
    }

    @Override
    public Timing timing() {
        return timing;
    }

    @Override
    public Scans rehearsal() {
        return new PolledScans(card, instructions, inputs, timing, true);
    }

    @Override
    public void start(Pacer pacer) {
        this.pacer = pacer;
        pacer.start();
    }

    @Override
    public long await() {
        tick = pacer.paced() ? Math.max(tick + 1, pacer.tickAt(System.nanoTime())) : tick + 1;
        long dueNs = pacer.await(tick);
        if (System.nanoTime() - dueNs > latestNs - timing.scanNs()) {
            return Board.NOTHING_YET;
        }
        list.run();
        return System.nanoTime() - dueNs > latestNs ? Board.NOTHING_YET : dueNs;
    }

    @Override
    public void read(RawFrame frame) {
        for (int k = 0; k < inputs; k++) {
            frame.values[k] = list.get((k + 1) * stride - 1);
        }
        frame.counter = tick;
    }
}
