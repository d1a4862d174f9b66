package io.fluxrig.core.internal.controllers;

import io.fluxrig.core.control.Control;
import io.fluxrig.core.control.ControllerType;
import io.fluxrig.core.toml.Section;

/** {@code [controller] type = "foc"}. */
public final class FocType implements ControllerType {
    @Override
    public String name() {
        return "foc";
    }

    @Override
    public boolean controls(String machine) {
        return machine.equals("pmsm") || machine.equals("induction");
    }

    @Override
    public Control read(Context context) {
        Section root = context.root();
        return root.table("machine").text("type").equals("pmsm") ? FocControl.read(root) : InductionFoc.read(root);
    }
}
