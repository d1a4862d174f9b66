package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A rig's outputs, fitted to a card.
 *
 * @param dacs each as the board declares it
 * @param writes the instruction that sets each
 * @param lines the instruction that sets all digital lines, the heartbeat among them; null if there are none
 * @param directions the instructions that make those lines outputs
 */
record OutputPlan(
        List<BoardInfo.Dac> dacs,
        List<Instruction> writes,
        @Nullable Instruction lines,
        List<Instruction> directions) {
    private static final int USUAL_DACS = 2;
    private static final int INSN_CONFIG_DIO_OUTPUT = 1;

    /** Checks the settings against the card, and drives nothing. */
    static OutputPlan of(Card card, ComediSettings.Outputs wanted) {
        Subdevice analog = card.first(Subdevice.ANALOG_OUT).orElse(new Subdevice(0, Subdevice.ANALOG_OUT, 0, 0));
        int count = wanted.dacs() == ComediSettings.NONE ? Math.min(USUAL_DACS, analog.channels()) : wanted.dacs();
        if (count > analog.channels()) {
            throw card.misfit("board.dacs", "has " + analog.channels() + " DACs, not " + count);
        }
        List<BoardInfo.Dac> dacs = new ArrayList<>();
        List<Instruction> writes = new ArrayList<>();
        for (int k = 0; k < count; k++) {
            Card.Range range = card.range(analog, k, wanted.span(), "board.dac_min and dac_max");
            dacs.add(new BoardInfo.Dac(
                    card.highestCount(analog, k),
                    range.span().lowest(),
                    range.span().highest()));
            writes.add(Instruction.write(analog, Instruction.chanspec(k, range.index(), 0), 0));
        }

        List<Integer> channels = new ArrayList<>(wanted.lines().channels());
        if (wanted.lines().heartbeat() != ComediSettings.NONE) {
            channels.add(wanted.lines().heartbeat());
        }
        if (channels.isEmpty()) {
            return new OutputPlan(dacs, writes, null, List.of());
        }
        Subdevice digital = digital(card, wanted.lines().subdevice());
        List<Instruction> directions = new ArrayList<>();
        int mask = 0;
        for (int channel : channels) {
            String key = channel == wanted.lines().heartbeat() ? "board.heartbeat" : "board.lines";
            card.requireChannel(digital, channel, key, "digital line");
            mask |= 1 << channel;
            // The 626's lines need no direction, and its driver switches on every line that it is told is an output.
            if (digital.type() == Subdevice.DIGITAL_IN_OUT && !card.driver.equals("s626")) {
                directions.add(Instruction.configure(digital, channel, INSN_CONFIG_DIO_OUTPUT));
            }
        }
        return new OutputPlan(dacs, writes, Instruction.lines(digital, mask), directions);
    }

    private static Subdevice digital(Card card, int index) {
        List<Subdevice> all =
                card.subdevices.stream().filter(Subdevice::drivesLines).toList();
        return all.stream()
                .filter(one -> index == ComediSettings.NONE || one.index() == index)
                .findFirst()
                .orElseThrow(() -> all.isEmpty()
                        ? card.misfit("board.lines", "has no digital outputs; take out lines and heartbeat")
                        : card.misfit(
                                "board.line_subdevice",
                                "has no digital outputs on subdevice " + index + "; it has them on "
                                        + all.stream().map(Subdevice::index).toList()));
    }

    /** What takes every line low, and then sets the DACs to a frame's codes. */
    List<Instruction> toSet(OutputFrame safe) {
        List<Instruction> all = new ArrayList<>();
        if (lines != null) {
            all.add(lines);
        }
        for (Instruction write : writes) {
            int code = safe.dac[writes.indexOf(write)];
            all.add(new Instruction(write.kind(), write.subdevice(), write.chanspec(), List.of(code)));
        }
        return all;
    }
}
