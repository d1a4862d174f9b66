package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.drivers.internal.guardian.Guardian;
import io.fluxrig.drivers.internal.guardian.GuardianProcess;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The guardian of a card. It has the card open from the start, and the rig locks no output, so it can always write. */
final class ComediGuardian {
    private ComediGuardian() {}

    static Guardian start(Card card, List<Instruction> makeSafe, double timeoutS) {
        List<String> arguments = new ArrayList<>(List.of(Libcomedi.name(), card.device.toString()));
        makeSafe.forEach(instruction -> arguments.add(instruction.encode()));
        return Guardian.start(ComediGuardian.class, arguments, timeoutS);
    }

    public static void main(String[] args) {
        GuardianProcess.serve(args, arguments -> {
            Libcomedi.load(arguments.get(0));
            Card card = Card.open(Path.of(arguments.get(1)));
            List<Instruction> makeSafe =
                    arguments.stream().skip(2).map(Instruction::decode).toList();
            // An empty list loads the code now, and not when it is urgent.
            InstructionList.run(card, List.of(), CardOutputs.PURPOSE);
            return () -> InstructionList.runEach(card, makeSafe, CardOutputs.PURPOSE);
        });
    }
}
