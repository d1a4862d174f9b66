package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.acquisition.fault.DeviceException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.List;

/**
 * Instructions laid out once in C's memory, to be run in one system call as often as needed with no allocation.
 *
 * <pre>
 * comedi_insnlist   0 n_insns   8 *insns
 * comedi_insn       0 insn      4 n        8 *data   16 subdev   20 chanspec   24 unused   40 (its size)
 * </pre>
 *
 * The memory holds the list, then the instructions, then four words of data for each.
 */
final class InstructionList {
    private static final int LIST_BYTES = 16;
    private static final int INSTRUCTION_BYTES = 40;
    private static final int DATA_BYTES = 4 * Integer.BYTES;

    private final Card card;
    private final String purpose;
    private final ByteBuffer memory;
    private final long address;
    private final int dataStart;
    private final int count;

    /**
     * Lays them out.
     *
     * @param purpose what they do, for an error: "the card failed to …"
     * @param rehearsing true for a list that takes the same calls, but that the card sees as empty
     */
    InstructionList(Card card, List<Instruction> instructions, String purpose, boolean rehearsing) {
        this.card = card;
        this.purpose = purpose;
        count = rehearsing ? 0 : instructions.size();
        dataStart = LIST_BYTES + instructions.size() * INSTRUCTION_BYTES;
        memory = Libcomedi.allocate(dataStart + instructions.size() * DATA_BYTES);
        address = Libcomedi.address(memory);
        memory.putInt(0, count).putLong(8, address + LIST_BYTES);
        for (int k = 0; k < instructions.size(); k++) {
            Instruction one = instructions.get(k);
            int at = LIST_BYTES + k * INSTRUCTION_BYTES;
            memory.putInt(at, one.kind())
                    .putInt(at + 4, one.data().size())
                    .putLong(at + 8, address + dataStart + (long) k * DATA_BYTES)
                    .putInt(at + 16, one.subdevice())
                    .putInt(at + 20, one.chanspec());
            for (int word = 0; word < one.data().size(); word++) {
                set(k, word, one.data().get(word));
            }
        }
    }

    /** Runs instructions that are needed only once, up to the first that fails. */
    static void run(Card card, List<Instruction> instructions, String purpose) {
        new InstructionList(card, instructions, purpose, false).run();
    }

    /** Runs each of them, whether or not those before it fail, and then throws the first failure. */
    static void runEach(Card card, List<Instruction> instructions, String purpose) {
        DeviceException first = null;
        for (Instruction one : instructions) {
            try {
                run(card, List.of(one), purpose);
            } catch (DeviceException e) {
                first = first == null ? e : first;
            }
        }
        if (first != null) {
            throw first;
        }
    }

    void run() {
        try {
            if (Libcomedi.comediDoInsnlist(card.handle, address) != count && count > 0) {
                throw card.failure(purpose);
            }
        } finally {
            Reference.reachabilityFence(memory);
        }
    }

    int get(int instruction) {
        return memory.getInt(dataStart + instruction * DATA_BYTES);
    }

    void set(int instruction, int word, int value) {
        memory.putInt(dataStart + instruction * DATA_BYTES + word * Integer.BYTES, value);
    }
}
