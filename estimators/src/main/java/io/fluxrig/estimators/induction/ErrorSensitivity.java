package io.fluxrig.estimators.induction;

import static io.fluxrig.estimators.internal.Fused.dot;
import static io.fluxrig.estimators.internal.Fused.sum;

import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.InverterLoss;
import java.util.Arrays;

/**
 * V = ∂(the filter's state)/∂(each of the {@link BenchErrors} as believed), carried through the filter's own steps:
 *
 * <pre>
 *   predict   V ← F·V + G        G = ∂(one step)/∂errors
 *   correct   C = H·V + D,  V ← V − K·C        D = I for the current's offset
 * </pre>
 *
 * The innovation is then C times what the errors are still wrong by, and noise.
 */
final class ErrorSensitivity {
    private static final int E = StateLayout.ELECTRICAL;

    /** A current surges if its change, other than by turning, has this many times the variance that noise gives it. */
    private static final double SURGE = 100;

    /** True if the current surged in the last prediction. Only that shows σLs. */
    boolean surges;

    /** V, by the filter's state and then by error. */
    final double[][] v;

    /** The α and β rows of the last correction's C. */
    final double[] seenRe;

    final double[] seenIm;

    private final InductionModel model;
    private final StateLayout at;
    private final BenchErrors errors;
    private final Filter filter;
    private final Excitation excitation;
    private final InverterLoss loss;
    private final double[] x;

    /** The current and the flux before the prediction. */
    private final double[] before = new double[E];

    private final int count;
    private final double halfPeriod;
    private final double perLeakage;

    /** Half of G before Φ acts on it, by electrical state. */
    private final double[][] half;

    /** R⁻¹: αα, αβ, ββ. */
    private final double[] precision;

    ErrorSensitivity(
            InductionMachine machine,
            InductionModel model,
            BenchErrors errors,
            Filter filter,
            Excitation excitation,
            InverterLoss loss,
            double period) {
        this.model = model;
        this.errors = errors;
        this.filter = filter;
        this.excitation = excitation;
        this.loss = loss;
        at = model.at;
        x = filter.state();
        count = errors.count;
        halfPeriod = period / 2;
        perLeakage = 1 / machine.leakage();
        v = new double[at.states][count];
        half = new double[E][count];
        seenRe = new double[count];
        seenIm = new double[count];
        double[] r = model.noise.current;
        double determinant = r[0] * r[2] - r[1] * r[1];
        precision = new double[] {r[2] / determinant, -r[1] / determinant, r[0] / determinant};
    }

    /** For a filter that was just seeded with a measured current. */
    void clear() {
        for (double[] row : v) {
            Arrays.fill(row, 0);
        }
        if (errors.currentOffset >= 0) {
            v[0][errors.currentOffset] = -1;
            v[1][errors.currentOffset + 1] = -1;
        }
    }

    void beforePredict() {
        System.arraycopy(x, 0, before, 0, E);
    }

    void afterPredict() {
        double perVolt = halfPeriod * perLeakage * errors.relative(errors.leakage);
        // Without a current there is nothing to learn of the machine or the inverter, only noise to mistake for it.
        double on = excitation.flows ? 1 : 0;
        findParameterSlopes(perVolt, on);
        if (errors.loss >= 0) {
            inStator(errors.loss, -perVolt * on, loss.re, loss.im);
            inStator(errors.loss + 1, -perVolt * on * errors.value[errors.loss], loss.byKneeRe, loss.byKneeIm);
        }
        if (errors.voltageOffset >= 0) {
            inStator(errors.voltageOffset, -perVolt, 1, 0);
            inStator(errors.voltageOffset + 1, -perVolt, 0, 1);
        }
        advance();
        if (errors.acceleration >= 0) {
            v[at.speed][errors.acceleration] += 2 * halfPeriod;
        }
    }

    /** Finds G for the machine's parameters, at the middle of the period. */
    private void findParameterSlopes(double perVolt, double on) {
        double fluxRe = 0.5 * on * (before[2] + x[2]);
        double fluxIm = 0.5 * on * (before[3] + x[3]);
        boolean steady = excitation.steady;
        double iRe = steady ? excitation.re * fluxRe - excitation.im * fluxIm : 0.5 * on * (before[0] + x[0]);
        double iIm = steady ? excitation.re * fluxIm + excitation.im * fluxRe : 0.5 * on * (before[1] + x[1]);
        double rate = model.rotorRate(x);
        double ohms = model.rotorResistance(x);
        // σLs·di/dt = u − Rs·i − dψ/dt,  dψ/dt = RR·i − (1/Tr − jω)·ψ
        if (errors.stator >= 0) {
            inStator(errors.stator, -perVolt * model.statorResistance(x) / errors.value[errors.stator], iRe, iIm);
        }
        if (errors.rotor >= 0 && at.sensorless) {
            // Across the flux Rr does what the speed does, so only its part along the flux is its own.
            inRotor(errors.rotor, (ohms * excitation.re - rate) / errors.value[errors.rotor], fluxRe, fluxIm, perVolt);
        } else if (errors.rotor >= 0) {
            inRotor(
                    errors.rotor,
                    1 / errors.value[errors.rotor],
                    ohms * iRe - rate * fluxRe,
                    ohms * iIm - rate * fluxIm,
                    perVolt);
        }
        if (errors.magnetizing >= 0) {
            inRotor(errors.magnetizing, -rate / errors.value[errors.magnetizing], fluxRe, fluxIm, perVolt);
        }
        if (errors.speedGain >= 0) {
            inRotor(errors.speedGain, model.electricalSpeed(x), -fluxIm, fluxRe, perVolt);
        }
        if (errors.leakage >= 0) {
            findLeakageSlope(iRe, iIm);
        }
    }

    /** This slope is the current's own change, most of which the voltage's noise makes unless the current surges. */
    private void findLeakageSlope(double iRe, double iIm) {
        double turn = 2 * halfPeriod * excitation.turning;
        double changeRe = x[0] - before[0];
        double changeIm = x[1] - before[1];
        double restRe = changeRe + turn * iIm;
        double restIm = changeIm - turn * iRe;
        surges = excitation.flows
                && !excitation.steady
                && restRe * restRe + restIm * restIm > SURGE * model.noise.process[0];
        double weight = 0.5 / errors.value[errors.leakage];
        inStator(errors.leakage, weight, surges ? changeRe : -turn * iIm, surges ? changeIm : turn * iRe);
    }

    /** An error that changes di/dt alone. */
    private void inStator(int error, double weight, double re, double im) {
        half[0][error] = weight * re;
        half[1][error] = weight * im;
    }

    /** An error that changes dψ/dt, and so di/dt as a voltage against the supply would. */
    private void inRotor(int error, double weight, double re, double im, double perVolt) {
        inStator(error, -weight * perVolt, re, im);
        half[2][error] = weight * halfPeriod * re;
        half[3][error] = weight * halfPeriod * im;
    }

    private void advance() {
        if (at.load >= 0) {
            advanceShaft();
        }
        ElectricalStep step = model.step;
        if (at.states == E + 1 && at.speed == E) {
            // The compact kernel leaves the sensitivity to speed in the step.
            step.copySensitivity(model.bySpeed);
        }
        double[] v0 = v[0];
        double[] v1 = v[1];
        double[] v2 = v[2];
        double[] v3 = v[3];
        double[] g0 = half[0];
        double[] g1 = half[1];
        double[] g2 = half[2];
        double[] g3 = half[3];
        // The trapezoid rule: V ← Φ·(V + G/2) + G/2
        for (int j = 0; j < count; j++) {
            double a = v0[j] + g0[j];
            double b = v1[j] + g1[j];
            double c = v2[j] + g2[j];
            double d = v3[j] + g3[j];
            v0[j] = step.currentRe(a, b, c, d) + g0[j];
            v1[j] = step.currentIm(a, b, c, d) + g1[j];
            v2[j] = step.fluxRe(a, b, c, d) + g2[j];
            v3[j] = step.fluxIm(a, b, c, d) + g3[j];
        }
        for (int state = E; state < at.states; state++) {
            if (state != at.load) {
                addThrough(model.sensitivity[state], v[state]);
            }
        }
        if (at.load >= 0) {
            advanceShaft();
        }
    }

    /** Adds what reaches current and flux through another state, given their sensitivity to it and its row of V. */
    private void addThrough(double[] g, double[] row) {
        double[] v0 = v[0];
        double[] v1 = v[1];
        double[] v2 = v[2];
        double[] v3 = v[3];
        double a = g[0];
        double b = g[1];
        double c = g[2];
        double d = g[3];
        for (int j = 0; j < count; j++) {
            double by = row[j];
            v0[j] = sum(v0[j], a, by);
            v1[j] = sum(v1[j], b, by);
            v2[j] = sum(v2[j], c, by);
            v3[j] = sum(v3[j], d, by);
        }
    }

    private void advanceShaft() {
        double[] m = model.shaftRow;
        double[] speed = v[at.speed];
        double[] load = v[at.load];
        for (int j = 0; j < count; j++) {
            speed[j] += dot(m[0], v[0][j], m[1], v[1][j])
                    + dot(m[2], v[2][j], m[3], v[3][j])
                    + dot(m[at.speed], speed[j], m[at.load], load[j]);
        }
    }

    /** Follows a correction. Its gain is K = P·Hᵀ·R⁻¹ with the covariance that it left. */
    void afterCorrect() {
        System.arraycopy(v[0], 0, seenRe, 0, count);
        System.arraycopy(v[1], 0, seenIm, 0, count);
        if (errors.currentOffset >= 0) {
            seenRe[errors.currentOffset]++;
            seenIm[errors.currentOffset + 1]++;
        }
        if (at.filtersSpeed()) {
            correctSpeed();
        }
        for (int state = 0; state < at.states; state++) {
            double withRe = filter.covariance(0, state);
            double withIm = filter.covariance(1, state);
            double gainRe = -dot(withRe, precision[0], withIm, precision[1]);
            double gainIm = -dot(withRe, precision[1], withIm, precision[2]);
            double[] row = v[state];
            for (int j = 0; j < count; j++) {
                row[j] = sum(row[j], gainRe, seenRe[j], gainIm, seenIm[j]);
            }
        }
    }

    private void correctSpeed() {
        // The speed's own row comes last, since every row needs it as it was.
        for (int k = 1; k <= at.states; k++) {
            int state = (at.speed + k) % at.states;
            double gain = filter.covariance(at.speed, state) / model.noise.speed;
            for (int j = 0; j < count; j++) {
                v[state][j] -= gain * v[at.speed][j];
            }
        }
    }
}
