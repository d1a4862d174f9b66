package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.drivers.board.OutputFrame;
import java.util.ArrayList;
import java.util.List;

/** Sets all of a card's DACs and lines in one system call. The run line falls before the DACs change, and rises after. */
final class CardOutputs {
    static final String PURPOSE = "set its outputs";

    private final Card card;
    private final OutputPlan plan;
    private final InstructionList linesFirst;
    private final InstructionList linesLast;
    private final int dacs;
    private final boolean hasLines;
    private final int[] lineChannels;
    private final int heartbeatBit;
    private boolean directed;

    CardOutputs(Card card, OutputPlan plan, ComediSettings.Lines lines, boolean rehearsing) {
        this.card = card;
        this.plan = plan;
        dacs = plan.writes().size();
        List<Instruction> first = new ArrayList<>(plan.writes());
        List<Instruction> last = new ArrayList<>(plan.writes());
        Instruction setLines = plan.lines();
        hasLines = setLines != null;
        if (setLines != null) {
            first.add(0, setLines);
            last.add(setLines);
        }
        linesFirst = new InstructionList(card, first, PURPOSE, rehearsing);
        linesLast = new InstructionList(card, last, PURPOSE, rehearsing);
        lineChannels = lines.channels().stream().mapToInt(Integer::intValue).toArray();
        heartbeatBit = lines.heartbeat() == ComediSettings.NONE ? 0 : 1 << lines.heartbeat();
        directed = rehearsing || plan.directions().isEmpty();
    }

    /** Only the first call allocates, and one that fails. */
    void write(OutputFrame frame, boolean heartbeat) {
        if (!directed) {
            // A line that becomes an output shows what was last written to it, so that is made low first.
            List<Instruction> setUp = new ArrayList<>(plan.toSet(frame).subList(0, 1));
            setUp.addAll(plan.directions());
            InstructionList.run(card, setUp, "make its lines outputs");
            directed = true;
        }
        boolean running = (frame.digital & OutputFrame.RUN_LINE) != 0;
        InstructionList list = running ? linesLast : linesFirst;
        int firstDac = hasLines && !running ? 1 : 0;
        for (int k = 0; k < dacs; k++) {
            list.set(firstDac + k, 0, frame.dac[k]);
        }
        if (hasLines) {
            int levels = heartbeat ? heartbeatBit : 0;
            for (int k = 0; k < lineChannels.length; k++) {
                levels |= (frame.digital >> k & 1) << lineChannels[k];
            }
            list.set(running ? dacs : 0, 1, levels);
        }
        try {
            list.run();
        } catch (DeviceException e) {
            if (frame.digital == 0) {
                // The list ended at the output that failed, which must not keep the others from being made safe.
                InstructionList.runEach(card, plan.toSet(frame), PURPOSE);
            }
            throw e;
        }
    }
}
