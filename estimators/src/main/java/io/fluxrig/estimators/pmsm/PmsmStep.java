package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.pmsm.PmsmModel.ANGLE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOAD;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;
import static io.fluxrig.estimators.pmsm.PmsmModel.SPEED;

import io.fluxrig.estimators.internal.Integrator;

/** One Runge-Kutta step of a {@link PmsmModel} for {@link PmsmKernel}, on the states that move, with its Jacobian in closed form. */
final class PmsmStep {
    /** The two currents, the speed and the angle. */
    static final int MOVING = 4;

    /** Those before the bench's errors. */
    static final int STATES = PmsmModel.CURRENT_OFFSET;

    /** The moving rows of the last step's Jacobian F. */
    final double[][] transition = new double[MOVING][STATES];

    private final PmsmModel model;
    private final PmsmMachine machine;
    private final double period;
    private final double perLd;
    private final double perLq;
    private final double perInertia;

    // The moving states at which the next slopes are taken, and the weighted sum of the slopes so far.
    private final double[] trial = new double[MOVING];
    private final double[] slope = new double[MOVING];
    private final double[] sum = new double[MOVING];

    /** The columns of A = h·∂f/∂x, without the angle's row, which is {@link #turning} in the speed's column. */
    private final double[][] a = new double[STATES][ANGLE];

    private double turning;

    PmsmStep(PmsmModel model, PmsmMachine machine, boolean withLoad, double period) {
        this.model = model;
        this.machine = machine;
        this.period = period;
        perLd = 1 / machine.ld();
        perLq = 1 / machine.lq();
        perInertia = withLoad ? 1 / machine.inertia() : 0;
    }

    /** Advances x through part k of the period. */
    void advance(double[] x, int k) {
        Integrator integrator = model.integrator;
        double h = period / integrator.steps();
        double[] u = integrator.inputsAt(k);
        model.slopes(x, x, u[0], u[1], sum);
        u = integrator.inputsAt(k + 1.0);
        double endRe = u[0];
        double endIm = u[1];
        u = integrator.inputsAt(k + 0.5);
        stage(x, sum, h / 2, u[0], u[1], 2);
        stage(x, slope, h / 2, u[0], u[1], 2);
        stage(x, slope, h, endRe, endIm, 1);
        for (int i = 0; i < MOVING; i++) {
            double after = x[i] + h / 6 * sum[i];
            trial[i] = 0.5 * (x[i] + after);
            x[i] = after;
        }
        differentiate(x, u, h);
        exponentiate();
    }

    private void stage(double[] x, double[] along, double ahead, double uRe, double uIm, double weight) {
        trial[3] = x[3] + ahead * along[3];
        trial[2] = x[2] + ahead * along[2];
        trial[1] = x[1] + ahead * along[1];
        trial[0] = x[0] + ahead * along[0];
        model.slopes(trial, x, uRe, uIm, slope);
        sum[3] += weight * slope[3];
        sum[2] += weight * slope[2];
        sum[1] += weight * slope[1];
        sum[0] += weight * slope[0];
    }

    /** A at the middle of the step, which is in {@link #trial}. The currents' slopes are found along and across the magnet. */
    private void differentiate(double[] x, double[] u, double h) {
        double[] turn = model.turn(trial[ANGLE]);
        double cos = turn[0];
        double sin = turn[1];
        double id = cos * trial[0] + sin * trial[1];
        double iq = cos * trial[1] - sin * trial[0];
        double ud = cos * u[0] + sin * u[1];
        double uq = cos * u[1] - sin * u[0];
        int pairs = machine.polePairs();
        double omega = pairs * trial[SPEED];
        double magnet = machine.magnetFlux() * model.filterGain;
        double flux = magnet * x[MAGNET];
        double saliency = machine.ld() - machine.lq();
        double rs = model.resistance(x);

        // d = ud/Ld + dByD·id + dByQ·iq,  q = (uq − ω·ψf)/Lq + qByD·id + qByQ·iq
        double dByD = -rs * perLd;
        double dByQ = -omega * saliency * perLd;
        double qByD = -omega * saliency * perLq;
        double qByQ = -rs * perLq;
        double d = ud * perLd + dByD * id + dByQ * iq;
        double across = (uq - omega * flux) * perLq + qByD * id + qByQ * iq;
        turned(a[0], dByD * cos - dByQ * sin, qByD * cos - qByQ * sin, turn, h);
        turned(a[1], dByD * sin + dByQ * cos, qByD * sin + qByQ * cos, turn, h);
        turned(a[SPEED], -pairs * saliency * iq * perLd, -pairs * (flux + saliency * id) * perLq, turn, h);
        turned(a[ANGLE], uq * perLd + dByD * iq - dByQ * id - across, -ud * perLq + qByD * iq - qByQ * id + d, turn, h);
        double learning = -machine.rs() * model.resistanceWeight;
        turned(a[RESISTANCE], learning * id * perLd, learning * iq * perLq, turn, h);
        turned(a[MAGNET], 0, -omega * magnet * perLq, turn, h);

        double push = h * perInertia * 1.5 * pairs / (model.filterGain * model.filterGain);
        double byD = push * saliency * iq;
        double byQ = push * (flux + saliency * id);
        a[0][SPEED] = byD * cos - byQ * sin;
        a[1][SPEED] = byD * sin + byQ * cos;
        a[SPEED][SPEED] = -h * perInertia * machine.friction();
        a[ANGLE][SPEED] = byD * iq - byQ * id;
        a[LOAD][SPEED] = -h * perInertia;
        a[MAGNET][SPEED] = push * magnet * iq;
        turning = h * pairs;
    }

    private static void turned(double[] column, double along, double across, double[] turn, double h) {
        double cos = turn[0];
        double sin = turn[1];
        column[1] = h * (sin * along + cos * across);
        column[0] = h * (cos * along - sin * across);
    }

    /** F = I + A + A/2·(A + A/3·A), a column at a time. */
    private void exponentiate() {
        double[] f0 = transition[0];
        double[] f1 = transition[1];
        double[] f2 = transition[2];
        double[] f3 = transition[3];
        double[] a0 = a[0];
        double[] a1 = a[1];
        double[] a2 = a[2];
        double[] a3 = a[3];
        for (int j = 0; j < STATES; j++) {
            double[] v = a[j];
            double v2 = v[2];
            double v1 = v[1];
            double v0 = v[0];
            double v3 = j == SPEED ? turning : 0;
            double w0 = v0 + (a0[0] * v0 + a1[0] * v1 + (a2[0] * v2 + a3[0] * v3)) * (1.0 / 3);
            double w1 = v1 + (a0[1] * v0 + a1[1] * v1 + (a2[1] * v2 + a3[1] * v3)) * (1.0 / 3);
            double w2 = v2 + (a0[2] * v0 + a1[2] * v1 + (a2[2] * v2 + a3[2] * v3)) * (1.0 / 3);
            double w3 = v3 + turning * v2 * (1.0 / 3);
            double n0 = v0 + 0.5 * (a0[0] * w0 + a1[0] * w1 + (a2[0] * w2 + a3[0] * w3));
            double n1 = v1 + 0.5 * (a0[1] * w0 + a1[1] * w1 + (a2[1] * w2 + a3[1] * w3));
            double n2 = v2 + 0.5 * (a0[2] * w0 + a1[2] * w1 + (a2[2] * w2 + a3[2] * w3));
            f0[j] = n0;
            f1[j] = n1;
            f2[j] = n2;
            f3[j] = v3 + 0.5 * turning * w2;
        }
        f0[0] += 1;
        f1[1] += 1;
        f2[2] += 1;
        f3[3] += 1;
    }
}
