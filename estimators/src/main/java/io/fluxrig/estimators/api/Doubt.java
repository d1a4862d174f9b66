package io.fluxrig.estimators.api;

/** Why an estimate cannot be trusted. Recordings store the ordinal, so new reasons go at the end. */
public enum Doubt {
    NONE("the estimate is valid"),
    STARTING("the filter is still settling"),
    DIVERGED("the filter diverged and was restarted"),
    NO_MEASUREMENT("measurements are missing"),
    CLIPPED("a sensor is clipping"),
    NO_FLUX("the flux is too small to tell from noise"),
    UNOBSERVABLE("the stator frequency is too low to observe the rotor without a sensor"),
    MODEL_MISMATCH("the measurements do not fit the machine; check its parameters, the wiring and the gains"),
    UNDETERMINED("the measurements do not determine every state"),
    NOT_EXCITED("the supply has not varied enough to identify the parameters"),
    IMPLAUSIBLE_RESISTANCE("no temperature explains the stator's resistance; check rs, the leads and the gains"),
    IMPLAUSIBLE_SLIP("no temperature explains the rotor's slip; check the speed sensor, pole_pairs and rr"),
    WRONG_SCALE("the machine draws more or less current than its values give; check the gains of all voltages and of"
            + " all currents, and the inductances, which saturation lowers"),
    DELTA_VALUES("the machine draws three times the current that its values give: are they a delta winding's?"),
    PHASE_ORDER("the currents and the voltages turn opposite ways: are two phases swapped, or is a sensor reversed?"),
    REVERSED_POLARITY(
            "the current leads the voltage: are all currents or all voltages reversed, or a phase out of step?"),
    MISNAMED_INPUTS("alpha and beta are read as phases, or phases as alpha and beta"),
    ROUGH_CIRCUIT("the machine's values are too rough to give the flux within 5 %; rig identify finds better ones"),
    ENCODER("the encoder is contradicted; check its counts_per_turn and polarity, its cable and its coupling");

    private final String reason;

    Doubt(String reason) {
        this.reason = reason;
    }

    /** The reason in words. */
    public String reason() {
        return reason;
    }

    /** True if the measurements contradict the model, which those of a healthy machine do not at any speed. */
    public boolean misfit() {
        return switch (this) {
            case MODEL_MISMATCH,
                    IMPLAUSIBLE_RESISTANCE,
                    IMPLAUSIBLE_SLIP,
                    WRONG_SCALE,
                    DELTA_VALUES,
                    PHASE_ORDER,
                    REVERSED_POLARITY -> true;
            default -> false;
        };
    }
}
