package io.fluxrig.core.internal.controllers;

import io.fluxrig.estimators.internal.Trig;

/** PI control of a three-phase machine's current in a turning frame, with decoupling and anti-windup. */
final class CurrentLoop {
    private static final double HALF_ROOT_THREE = Math.sqrt(3) / 2;

    /** What a quick change of current meets: Ω, and H along each axis. */
    record Winding(double resistance, double ld, double lq) {}

    private final Winding winding;
    private final double gainD;
    private final double gainQ;
    private final double integralGain;
    private final double delay;
    private final double[] turn = new double[2];
    private double voltageLimit;
    private boolean yieldsField;
    private double integralD;
    private double integralQ;
    private double voltageD;
    private double voltageQ;
    private double shortfall;

    CurrentLoop(Winding winding, double voltageLimit, DriveSettings.Loops loops) {
        this.winding = winding;
        this.voltageLimit = voltageLimit;
        delay = loops.delay();
        // The PI's zero cancels the winding's pole, which leaves a first-order loop.
        gainD = loops.currentBandwidth() * winding.ld();
        gainQ = loops.currentBandwidth() * winding.lq();
        integralGain = loops.currentBandwidth() * winding.resistance() * loops.period();
    }

    /** Changes the voltage limit, as the bus does. */
    void limit(double volts) {
        voltageLimit = volts;
    }

    /**
     * Makes the limit cut a positive d voltage before the q voltage, which weakens the field. That is the d voltage of
     * a machine that brakes, whose q current would otherwise run away for want of voltage against the back-EMF.
     */
    void yieldField() {
        yieldsField = true;
    }

    /** Starts as if this current had been steady, so that a change of frame makes no bump. */
    void start(double id, double iq) {
        integralD = winding.resistance() * id;
        integralQ = winding.resistance() * iq;
        shortfall = 0;
        voltageD = 0;
        voltageQ = 0;
    }

    /** Finds the voltage for a frame that turns at {@code omega} with a magnet of this flux on its d axis. */
    void step(double wantedD, double wantedQ, double id, double iq, double omega, double flux) {
        regulate(wantedD, wantedQ, id, iq, -(omega * winding.lq() * iq), omega * (winding.ld() * id + flux));
    }

    /** Finds the voltage, given what the machine itself induces along each axis. */
    void regulate(double wantedD, double wantedQ, double id, double iq, double inducedD, double inducedQ) {
        double askedD = gainD * (wantedD - id) + integralD + inducedD;
        double askedQ = gainQ * (wantedQ - iq) + integralQ + inducedQ;
        // The d axis is served first, so that the field stays in hand at the limit.
        double mostD =
                yieldsField ? Math.sqrt(Math.max(0, voltageLimit * voltageLimit - askedQ * askedQ)) : voltageLimit;
        voltageD = Math.max(-voltageLimit, Math.min(mostD, askedD));
        double room = Math.sqrt(voltageLimit * voltageLimit - voltageD * voltageD);
        voltageQ = Math.max(-room, Math.min(room, askedQ));
        shortfall = askedQ - voltageQ;
        // Each integral follows the current that the limited voltage could have asked for.
        integralD += integralGain * (wantedD - id + (voltageD - askedD) / gainD);
        integralQ += integralGain * (wantedQ - iq - shortfall / gainQ);
    }

    /** The size of the last voltage. */
    double voltage() {
        return Math.sqrt(voltageD * voltageD + voltageQ * voltageQ);
    }

    /** By how many volts the limit cut the last q voltage, with its sign. */
    double shortfall() {
        return shortfall;
    }

    /** Writes the three phase voltages, turned to where the frame will be while they act. */
    void write(double angle, double omega, double[] phases) {
        Trig.cosSin(angle + omega * delay, turn);
        write(turn[0], turn[1], 1, phases);
    }

    /** The same for a frame that will have this cosine and sine, with the voltages multiplied by {@code scale}. */
    void write(double cos, double sin, double scale, double[] phases) {
        double alpha = scale * (cos * voltageD - sin * voltageQ);
        double beta = scale * (sin * voltageD + cos * voltageQ);
        phases[0] = alpha;
        phases[1] = -alpha / 2 + HALF_ROOT_THREE * beta;
        phases[2] = -alpha / 2 - HALF_ROOT_THREE * beta;
    }
}
