package io.fluxrig.core.internal.controllers;

/**
 * Chooses an induction machine's d current: what holds the flux, or less where the voltage would not suffice. It also
 * says how much q current that leaves.
 */
final class FluxLoop {
    /** Field weakening holds the voltage at this share of the limit. The rest lets the current loop act. */
    private static final double VOLTAGE_SHARE = 0.95;

    /** The flux follows this many times as fast as it would by itself. More would amplify its estimate's ripple. */
    private static final double FORCING = 3;

    /** The flux is forced with at most this share of the current limit, unless it needs more to be held. */
    private static final double FORCING_SHARE = 0.7;

    /** Field weakening has this share of the current loop's bandwidth. */
    private static final double WEAKENING_SHARE = 0.2;

    private final InductionFoc settings;
    private final double held;
    private final double most;
    private final double perInductance;
    private final double gain;
    private final double weakeningGain;
    private final double baseFrequency;
    private final double leakage;
    private final double pullOutPerFlux;
    private double current;

    FluxLoop(InductionFoc settings, DriveSettings.Loops loops) {
        this.settings = settings;
        InverseGamma machine = settings.machine();
        leakage = machine.leakage();
        held = settings.magnetizingCurrent();
        most = Math.max(held, FORCING_SHARE * settings.drive().currentLimit());
        perInductance = 1 / machine.magnetizing();
        gain = (FORCING - 1) * perInductance;
        // At first a change of d current moves the voltage by ωs·Lσ times as much.
        weakeningGain = WEAKENING_SHARE * loops.currentBandwidth() * loops.period() / leakage;
        baseFrequency = settings.baseFrequency();
        pullOutPerFlux = 1 / leakage + 1 / machine.magnetizing();
    }

    /** Goes on from this d current. */
    void start(double id) {
        current = id;
    }

    /** The flux that an idle machine has at this stator frequency. */
    double reachable(double frequency, double voltageLimit) {
        double stator = VOLTAGE_SHARE * voltageLimit / Math.abs(frequency);
        return Math.min(settings.flux(), stator / (1 + leakage * perInductance));
    }

    /** Advances a period, given the last voltage's size and its limit, and returns the d current with a probe's. */
    double step(double flux, double frequency, double voltage, double voltageLimit, double probe) {
        double wanted = reachable(frequency, voltageLimit);
        double holding = Math.min(most, wanted * perInductance + gain * (wanted - flux) + probe);
        double room = VOLTAGE_SHARE * voltageLimit - voltage;
        double allowed = current + weakeningGain * room / Math.max(baseFrequency, Math.abs(frequency));
        current = Math.max(-held, Math.min(holding, allowed));
        return current;
    }

    /** The largest q current: within the limit, and no further than where the voltage gives the most torque. */
    double mostTorqueCurrent(double flux, double frequency, double voltageLimit) {
        // There the stator's flux is 45° ahead of the rotor's, and the leakage takes 1/√2 of the voltage.
        double byVoltage = Math.sqrt(0.5) * VOLTAGE_SHARE * voltageLimit / (Math.abs(frequency) * leakage);
        return Math.min(settings.drive().currentBeside(current), Math.min(byVoltage, pullOutPerFlux * flux));
    }
}
