package io.fluxrig.drivers.internal.comedi;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/**
 * One thing for a card to do at once: a {@code comedi_insn}.
 *
 * @param kind an {@code INSN_…} of {@code comedi.h}
 * @param chanspec the channel, with its range and reference
 * @param data the words that it starts with
 */
record Instruction(int kind, int subdevice, int chanspec, List<Integer> data) {
    private static final int READ = 0x4000000;
    private static final int WRITE = 0x8000001;
    private static final int BITS = 0xc000002;
    private static final int CONFIG = 0xc000003;
    private static final int WAIT = 0xa000005;

    /** Comedi's {@code CR_PACK}. */
    static int chanspec(int channel, int range, int reference) {
        return reference << 24 | range << 16 | channel;
    }

    static Instruction read(Subdevice from, int chanspec) {
        return new Instruction(READ, from.index(), chanspec, List.of(0));
    }

    /** Switches the multiplexer, and converts nothing. */
    static Instruction select(Subdevice from, int chanspec) {
        return new Instruction(READ, from.index(), chanspec, List.of());
    }

    /** The kernel takes less than 100 µs. */
    static Instruction pause(int nanoseconds) {
        return new Instruction(WAIT, 0, 0, List.of(nanoseconds));
    }

    static Instruction write(Subdevice to, int chanspec, int code) {
        return new Instruction(WRITE, to.index(), chanspec, List.of(code));
    }

    /** Sets the digital lines of a mask to its second word, which starts as all low and is replaced by what they read. */
    static Instruction lines(Subdevice to, int mask) {
        return new Instruction(BITS, to.index(), 0, List.of(mask, 0));
    }

    static Instruction configure(Subdevice which, int channel, Integer... words) {
        return new Instruction(CONFIG, which.index(), channel, List.of(words));
    }

    /** As one word of a command line. */
    String encode() {
        List<Integer> words = new ArrayList<>(List.of(kind, subdevice, chanspec));
        words.addAll(data);
        return words.stream().map(String::valueOf).collect(Collectors.joining(","));
    }

    static Instruction decode(String text) {
        List<Integer> words =
                Arrays.stream(text.split(",", -1)).map(Integer::valueOf).toList();
        return new Instruction(words.get(0), words.get(1), words.get(2), words.subList(3, words.size()));
    }
}
