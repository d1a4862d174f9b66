package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.model.Dynamics;
import java.util.Arrays;

/**
 * The induction machine in the blocks of the adaptive observer: the current, x² = ρ2·(a − jω)·ψ with ψ the inverse-Γ
 * flux, the speed and the load. The parameters ρ1 = γ, ρ2 = 1/(σLs) and perhaps a = 1/Tr are relative to their first guesses.
 */
final class AdaptiveModel implements Dynamics {
    static final int SPEED = 4;
    static final int LOAD = 5;
    static final int GAMMA = 6;
    static final int INVERSE_LEAKAGE = 7;
    private static final int ROTOR_RATE = 8;

    /** What the last {@link #derivative} found on its way. */
    double fluxRe;

    double fluxIm;
    double torque;
    double rotorRate;

    /** 1/|H|² of the anti-alias filter, by which the torque seems too small. */
    double torqueGain = 1;

    /** True while Rs is a fixed share of the resistance in γ, and not {@link #resistance}. */
    boolean followsHeat;

    /** Rs, Ω. */
    double resistance;

    private final InductionMachine machine;
    private final AdaptiveEstimator.Settings guess;
    private final double leastRate;

    /** The stator's part of Rs + Rr·(Lm/Lr)², which stays the same while both windings warm. */
    private final double statorShare;

    AdaptiveModel(InductionMachine machine, AdaptiveEstimator.Settings guess) {
        resistance = machine.rs();
        statorShare = machine.rs() / (machine.rs() + machine.referredRotorResistance());
        this.machine = machine;
        this.guess = guess;
        leastRate = 0.1 * machine.rr() / machine.lr();
    }

    @Override
    public void derivative(double[] z, double[] u, double[] slope) {
        double gamma = guess.gamma() * z[GAMMA];
        double perLeakage = guess.inverseLeakage() * z[INVERSE_LEAKAGE];
        double kappa = gamma - (followsHeat ? statorShare * gamma : resistance * perLeakage);
        double a = z.length > ROTOR_RATE
                ? z[ROTOR_RATE] / guess.rotorTimeConstant()
                : kappa / Math.max(1, machine.ls() * perLeakage - 1);
        rotorRate = Math.max(leastRate, a);
        double omega = machine.polePairs() * z[SPEED];
        // ψ = x²/(ρ2·(a − jω))
        double scale = 1 / (perLeakage * (rotorRate * rotorRate + omega * omega));
        fluxRe = scale * (z[2] * rotorRate - z[3] * omega);
        fluxIm = scale * (z[3] * rotorRate + z[2] * omega);
        torque = 1.5 * machine.polePairs() * torqueGain * (fluxRe * z[1] - fluxIm * z[0]);

        Arrays.fill(slope, 0);
        // dx¹/dt = x² − ρ1·x¹ + ρ2·u
        slope[0] = z[2] - gamma * z[0] + perLeakage * u[0];
        slope[1] = z[3] - gamma * z[1] + perLeakage * u[1];
        slope[SPEED] = (torque - z[LOAD] - machine.friction() * z[SPEED]) / machine.inertia();
        // dx²/dt = (jω − a)·(x² − κ·x¹) − j·(dω/dt)·ρ2·ψ
        double re = z[2] - kappa * z[0];
        double im = z[3] - kappa * z[1];
        double speeding = machine.polePairs() * slope[SPEED] * perLeakage;
        slope[2] = -rotorRate * re - omega * im + speeding * fluxIm;
        slope[3] = -rotorRate * im + omega * re - speeding * fluxRe;
    }
}
