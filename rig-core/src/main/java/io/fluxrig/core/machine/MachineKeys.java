package io.fluxrig.core.machine;

import io.fluxrig.core.toml.Section;
import io.fluxrig.estimators.induction.InductionMachine;
import io.fluxrig.estimators.pendulum.Pendulum;
import io.fluxrig.estimators.pmsm.PmsmMachine;

/**
 * Reads the {@code [machine]} of a built-in type, for a controller that is designed from its parameters. After an error,
 * which goes to the section's problems, the result holds stand-in values.
 */
public final class MachineKeys {
    private MachineKeys() {}

    /** Fills in what follows from a nameplate, test readings and a delta connection. Call it before any key is read. */
    public static void complete(Section root) {
        MachineDefaults.apply(root);
    }

    /** A machine of type {@code induction}. Unless it is needed, an absent inertia is zero. */
    public static InductionMachine induction(Section root, boolean needsInertia) {
        return InductionType.readMachine(root.table("machine"), needsInertia);
    }

    /** A machine of type {@code pmsm}. Unless it is needed, an absent inertia is zero. */
    public static PmsmMachine pmsm(Section root, boolean needsInertia) {
        return PmsmType.readMachine(root.table("machine"), needsInertia);
    }

    /** A machine of type {@code cart_pole} or {@code double_pendulum}. */
    public static Pendulum pendulum(Section root) {
        Section keys = root.table("machine");
        boolean twoRods = keys.text("type").equals(PendulumType.DOUBLE.name());
        return (twoRods ? PendulumType.DOUBLE : PendulumType.CART_POLE).readMachine(keys);
    }
}
