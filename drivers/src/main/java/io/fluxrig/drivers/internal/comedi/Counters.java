package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.drivers.internal.comedi.ComediSettings.Counter;
import java.util.ArrayList;
import java.util.List;

/** A card's quadrature counters. Comedi has no common way to set one up, so each driver's is spelt out here. */
final class Counters {
    // INSN_CONFIG_… and NI_GPCT_… of comedi.h
    private static final int ARM = 31;
    private static final int RESET = 34;
    private static final int SET_GATE_SOURCE = 2001;
    private static final int SET_OTHER_SOURCE = 2005;
    private static final int SET_COUNTER_MODE = 4097;
    private static final int ENCODER_A = 0;
    private static final int ENCODER_B = 1;
    private static final int ENCODER_Z = 2;
    private static final int DISABLED = 0x8000;
    private static final int QUADRATURE_X4 = 0x3 << 16;
    private static final int HARDWARE_UP_DOWN = 0x2 << 24;
    private static final int IMMEDIATELY = 0;

    private static final String KEY = "board.counters";

    /**
     * One counter.
     *
     * @param countsPerLine how many edges it counts for each of the encoder's lines
     * @param routed true if its pins are chosen
     */
    record Unit(Subdevice subdevice, int channel, int bits, int countsPerLine, boolean routed) {}

    private Counters() {}

    /** The counters that can follow an encoder, in the order of their numbers. */
    static List<Unit> of(Card card) {
        List<Unit> units = new ArrayList<>();
        for (Subdevice one : card.subdevices) {
            int bits = one.type() == Subdevice.COUNTER ? card.bits(one, 0) : 0;
            // Of NI's cards only the M series decodes quadrature, and only it has 32 bits. Each counter is a subdevice.
            if (card.driver.equals("ni_pcimio") && bits == Integer.SIZE) {
                units.add(new Unit(one, 0, bits, 4, true));
            } else if (card.driver.equals("s626") && bits > 0) {
                for (int channel = 0; channel < one.channels(); channel++) {
                    units.add(new Unit(one, channel, bits, 1, false));
                }
            }
        }
        return units;
    }

    /** Starts a counter from zero. */
    static Unit start(Card card, Counter wanted) {
        List<Unit> units = of(card);
        if (units.isEmpty()) {
            throw card.misfit(
                    KEY, "has no quadrature counter that can be used; NI's M series and Sensoray's 626 have them");
        } else if (wanted.number() >= units.size()) {
            throw card.misfit(KEY, "has no counter " + wanted.number() + "; it has 0 to " + (units.size() - 1));
        }
        Unit unit = units.get(wanted.number());
        if (unit.routed() != (wanted.pinA() != ComediSettings.NONE)) {
            throw card.misfit(
                    KEY,
                    unit.routed()
                            ? "needs a and b, the numbers of the PFI pins that the encoder is wired to"
                            : "has fixed pins for each counter; take out a and b");
        }
        // The one word that the 626's driver takes is the count to start from.
        InstructionList.run(
                card,
                unit.routed()
                        ? niSetUp(unit.subdevice(), wanted)
                        : List.of(Instruction.configure(unit.subdevice(), unit.channel(), 0)),
                "set up counter " + wanted.number());
        return unit;
    }

    /** The index pulse is left out: it would reload the count, which would look like a jump of the shaft. */
    private static List<Instruction> niSetUp(Subdevice counter, Counter wanted) {
        return List.of(
                Instruction.configure(counter, 0, RESET),
                Instruction.write(counter, 0, 0),
                Instruction.configure(counter, 0, SET_GATE_SOURCE, 0, DISABLED),
                Instruction.configure(counter, 0, SET_OTHER_SOURCE, ENCODER_A, pfi(wanted.pinA())),
                Instruction.configure(counter, 0, SET_OTHER_SOURCE, ENCODER_B, pfi(wanted.pinB())),
                Instruction.configure(counter, 0, SET_OTHER_SOURCE, ENCODER_Z, DISABLED),
                Instruction.configure(counter, 0, SET_COUNTER_MODE, QUADRATURE_X4 | HARDWARE_UP_DOWN),
                Instruction.configure(counter, 0, ARM, IMMEDIATELY));
    }

    /** {@code NI_USUAL_PFI_SELECT}. */
    private static int pfi(int pin) {
        return pin < 10 ? 0x1 + pin : 0xb + pin;
    }
}
