package io.fluxrig.core.internal.controllers;

import io.fluxrig.estimators.induction.InductionMachine;

/**
 * An induction machine as its inverse-Γ circuit, which has all the leakage on the stator's side. In SI units:
 *
 * <pre>
 * dψ/dt    = RR·i − (RR/LM − jω)·ψ
 * Lσ·di/dt = u − Rs·i − dψ/dt
 * </pre>
 *
 * @param rotorResistance RR
 * @param rotorRate 1/Tr, which is RR/LM
 * @param leakage Lσ
 * @param magnetizing LM
 * @param coupling Lm/Lr, which takes the T-circuit's rotor flux to ψ
 */
record InverseGamma(
        int polePairs,
        double rs,
        double rotorResistance,
        double rotorRate,
        double leakage,
        double magnetizing,
        double coupling,
        double inertia,
        double friction) {

    static InverseGamma of(InductionMachine m) {
        double coupling = m.lm() / m.lr();
        double magnetizing = coupling * m.lm();
        return new InverseGamma(
                m.polePairs(),
                m.rs(),
                coupling * coupling * m.rr(),
                m.rr() / m.lr(),
                m.ls() - magnetizing,
                magnetizing,
                coupling,
                m.inertia(),
                m.friction());
    }

    /** σTr: how fast torque follows slip, s. */
    double transientTime() {
        return leakage / (leakage + magnetizing) / rotorRate;
    }

    /** What a quick change of current meets. */
    CurrentLoop.Winding winding() {
        return new CurrentLoop.Winding(rs + rotorResistance, leakage, leakage);
    }

    /** The torque of a current at right angles to the flux. */
    double torque(double flux, double iq) {
        return 1.5 * polePairs * flux * iq;
    }
}
