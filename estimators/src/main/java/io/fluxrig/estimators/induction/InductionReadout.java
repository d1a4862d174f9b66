package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.InputFilter;
import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.internal.Trig;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Turns the filter's state into estimates for the present: T-circuit flux, with the anti-alias filter undone. */
final class InductionReadout {
    private static final int FLUX_ALPHA = 0;
    private static final int FLUX_BETA = 1;
    private static final int TORQUE = 2;
    private static final int SPEED = 3;

    /** Below this slip·Tr the rotor carries too little current to show its resistance. */
    private static final double LEAST_ROTOR_LOAD = 0.15;

    final List<Quantity> quantities;

    /** How fast the flux turns: the imaginary part of its complex frequency (dψ/dt)/ψ. */
    double turning;

    private final InductionMachine machine;
    private final InductionModel model;
    private final StateLayout at;
    private final InductionSeed seed;
    private final InputFilter inputFilter;
    private final double perCoupling;
    private final double leastFluxPerCurrentSquared;
    private final double weight;
    private final double[] inverse = {1, 0, 0};
    private final double[] turn = new double[2];
    /** How fast the flux grows: the real part of (dψ/dt)/ψ. */
    private double growth;

    private double acceleration;
    private double rotorLoadSquared;

    InductionReadout(
            InductionMachine machine,
            Set<Unknown> unknowns,
            InductionModel model,
            InductionSeed seed,
            InputFilter inputFilter,
            double period) {
        this.machine = machine;
        this.model = model;
        this.seed = seed;
        this.inputFilter = inputFilter;
        at = model.at;
        perCoupling = 1 / machine.coupling();
        leastFluxPerCurrentSquared = 0.1 * machine.leakage() * machine.leakage();
        weight = Math.min(1, period * machine.rr() / machine.lr());
        List<Quantity> all = new ArrayList<>(List.of(
                new Quantity("flux_alpha", "Wb"),
                new Quantity("flux_beta", "Wb"),
                new Quantity("torque", "N·m"),
                Unknown.SPEED.quantity()));
        for (Unknown unknown : Unknown.values()) {
            if (unknown != Unknown.SPEED && unknowns.contains(unknown)) {
                all.add(unknown.quantity());
                if (unknown != Unknown.LOAD_TORQUE) {
                    all.add(new Quantity(unknown.key() + "_valid", ""));
                }
            }
        }
        quantities = List.copyOf(all);
        clear();
    }

    void clear() {
        rotorLoadSquared = 0;
        inverse[2] = inputFilter.delay();
    }

    /** How late the filtered signals are at the present frequency, s. */
    double groupDelay() {
        return inverse[2];
    }

    /** Writes every estimate, and returns their sum, which is finite only if each is. */
    double write(double[] x, double measuredSpeed, double[] out) {
        double speed = at.speed < 0 ? measuredSpeed : x[at.speed];
        double rate = model.rotorRate(x);
        // (dψ/dt)/ψ = RR·i/ψ − 1/Tr + jω, held within the pull-out slip's order when there is hardly a flux
        double fluxSquared = x[2] * x[2] + x[3] * x[3];
        double least = leastFluxPerCurrentSquared * (x[0] * x[0] + x[1] * x[1]) + Double.MIN_NORMAL;
        double scale = model.rotorResistance(x) / (fluxSquared > least ? fluxSquared : least);
        double slip = scale * (x[2] * x[1] - x[3] * x[0]);
        growth = scale * (x[2] * x[0] + x[3] * x[1]) - rate;
        turning = slip + machine.polePairs() * speed;
        if (inputFilter.delay() > 0) {
            inputFilter.invert(growth, turning, inverse);
            inverse[2] = inverse[2] > 0 ? inverse[2] : 0;
        }
        acceleration = at.load < 0 ? 0 : model.acceleration(x);

        out[FLUX_ALPHA] = perCoupling * (x[2] * inverse[0] - x[3] * inverse[1]);
        out[FLUX_BETA] = perCoupling * (x[2] * inverse[1] + x[3] * inverse[0]);
        out[TORQUE] = model.torque(x) * (inverse[0] * inverse[0] + inverse[1] * inverse[1]);
        out[SPEED] = speed + acceleration * inverse[2];
        double sum = out[FLUX_ALPHA] + out[FLUX_BETA] + out[TORQUE] + out[SPEED];
        int next = SPEED + 1;
        if (at.load >= 0) {
            out[next++] = x[at.load];
        }
        if (at.rotor >= 0) {
            // Without a speed sensor the slip is not known, and only a changing flux shows Tr.
            double shown = (at.sensorless ? growth * growth : growth * growth + slip * slip) / (rate * rate);
            rotorLoadSquared += weight * (Math.min(1, shown) - rotorLoadSquared);
            out[next++] = machine.lr() / machine.rr() / x[at.rotor];
            out[next++] = seed.determined(at.rotor) && rotorLoadSquared > LEAST_ROTOR_LOAD * LEAST_ROTOR_LOAD ? 1 : 0;
        }
        if (at.stator >= 0) {
            out[next++] = machine.ls() / machine.rs() / x[at.stator];
            out[next++] = seed.determined(at.stator) ? 1 : 0;
        }
        if (at.magnetizing >= 0) {
            out[next++] = machine.lm() / x[at.magnetizing];
            out[next++] = seed.determined(at.magnetizing) ? 1 : 0;
        }
        for (int i = SPEED + 1; i < next; i++) {
            sum += out[i];
        }
        return sum;
    }

    /** ψ(t + Δ) = ψ(t)·exp((growth + j·turning)·Δ) */
    void lookAhead(double seconds, double[] out) {
        Trig.cosSin(turning * seconds, turn);
        double g = growth * seconds;
        double size = 1 + g * (1 + 0.5 * g);
        double alpha = out[FLUX_ALPHA];
        out[FLUX_ALPHA] = size * (alpha * turn[0] - out[FLUX_BETA] * turn[1]);
        out[FLUX_BETA] = size * (alpha * turn[1] + out[FLUX_BETA] * turn[0]);
        out[SPEED] += acceleration * seconds;
    }
}
