package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.pmsm.PmsmModel.ANGLE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOAD;
import static io.fluxrig.estimators.pmsm.PmsmModel.SPEED;
import static io.fluxrig.estimators.pmsm.PmsmStep.STATES;

import io.fluxrig.estimators.filter.ExtendedFilter;
import io.fluxrig.estimators.filter.Filter;
import java.util.Arrays;

/**
 * The extended Kalman filter on a {@link PmsmModel} without the bench's errors, with its structure written out: only four
 * of its seven states move, and the first two are measured. A test holds it equal to {@link ExtendedFilter}, and another
 * to the bits that stored runs have. Short loops are unrolled by hand, since the JIT
 * spends more on entering one than on its arithmetic.
 */
final class PmsmKernel implements Filter {
    private final PmsmModel model;
    private final PmsmStep step;
    private final double[] x;
    private final double[][] p = new double[STATES][STATES];

    /** The moving rows of F·P. */
    private final double[][] fp = new double[PmsmStep.MOVING][STATES];

    // The two columns of K, and those of P·Hᵀ.
    private final double[] gain0 = new double[STATES];
    private final double[] gain1 = new double[STATES];
    private final double[] cross0 = new double[STATES];
    private final double[] cross1 = new double[STATES];

    private double innovationSquare;
    private double innovationDeterminant;

    private PmsmKernel(PmsmModel model, PmsmMachine machine, boolean withLoad, double period) {
        this.model = model;
        x = new double[model.states()];
        step = new PmsmStep(model, machine, withLoad, period);
    }

    /** The kernel for the model's states. */
    static Filter of(PmsmModel model, PmsmMachine machine, boolean withLoad, double period) {
        return model.states() == PmsmModel.STATES
                ? new TrackingKernel(model, machine, withLoad, period)
                : new PmsmKernel(model, machine, withLoad, period);
    }

    @Override
    public double[] state() {
        return x;
    }

    @Override
    public double covariance(int row, int column) {
        return p[row][column];
    }

    @Override
    public void resetCovariance(double[] variances) {
        for (int i = 0; i < STATES; i++) {
            Arrays.fill(p[i], 0);
            p[i][i] = variances[i];
        }
    }

    @Override
    public void predict() {
        PmsmNoise noise = model.noise;
        double[] currentNoise = noise.ofCurrent(model.turn(x[ANGLE]));
        for (int k = 0; k < model.integrator.steps(); k++) {
            step.advance(x, k);
            propagate();
        }
        p[0][0] += currentNoise[0];
        p[0][1] += currentNoise[1];
        p[1][0] = p[0][1];
        p[1][1] += currentNoise[2];
        for (int i = SPEED; i < STATES; i++) {
            p[i][i] += noise.process[i] + noise.extra[i];
        }
    }

    /** P = F·P·Fᵀ. The rows of F that do not move are those of I. */
    private void propagate() {
        double[][] f = step.transition;
        double[] f0 = f[0];
        double[] f1 = f[1];
        double[] f2 = f[2];
        double[] f3 = f[3];
        double[] fp0 = fp[0];
        double[] fp1 = fp[1];
        double[] fp2 = fp[2];
        double[] fp3 = fp[3];
        for (int j = 0; j < STATES; j++) {
            double[] row = p[j];
            double v0 = dot(f0, row);
            double v1 = dot(f1, row);
            double v2 = dot(f2, row);
            double v3 = dot(f3, row);
            fp0[j] = v0;
            fp1[j] = v1;
            fp2[j] = v2;
            fp3[j] = v3;
            row[0] = v0;
            row[1] = v1;
            row[2] = v2;
            row[3] = v3;
        }
        for (int i = 0; i < PmsmStep.MOVING; i++) {
            System.arraycopy(fp[i], LOAD, p[i], LOAD, STATES - LOAD);
        }
        set(0, 0, dot(fp0, f0));
        set(0, 1, dot(fp0, f1));
        set(0, 2, dot(fp0, f2));
        set(0, 3, dot(fp0, f3));
        set(1, 1, dot(fp1, f1));
        set(1, 2, dot(fp1, f2));
        set(1, 3, dot(fp1, f3));
        set(2, 2, dot(fp2, f2));
        set(2, 3, dot(fp2, f3));
        set(3, 3, dot(fp3, f3));
    }

    private void set(int i, int j, double value) {
        p[i][j] = value;
        p[j][i] = value;
    }

    private static double dot(double[] u, double[] v) {
        return (u[0] * v[0] + u[1] * v[1]) + (u[2] * v[2] + u[3] * v[3]) + (u[4] * v[4] + u[5] * v[5] + u[6] * v[6]);
    }

    @Override
    public void correct(double[] measurement) {
        // S = H·P·Hᵀ + R
        double[] r = model.noise.current;
        double s00 = p[0][0] + r[0];
        double s01 = p[0][1] + r[1];
        double s11 = p[1][1] + r[2];
        double determinant = s00 * s11 - s01 * s01;
        if (!(s00 > 0 && determinant > 0)) {
            innovationSquare = Double.NaN;
            return;
        }
        double perDeterminant = 1 / determinant;
        double miss0 = measurement[0] - x[0];
        double miss1 = measurement[1] - x[1];
        innovationDeterminant = determinant;
        innovationSquare = (s11 * miss0 * miss0 - 2 * s01 * miss0 * miss1 + s00 * miss1 * miss1) * perDeterminant;
        // From the last state up, so that each row finds the gains of those after it.
        for (int i = x.length - 1; i >= 0; i--) {
            // K = P·Hᵀ·S⁻¹,  x += K·ν
            double c0 = p[0][i];
            double c1 = p[1][i];
            double k0 = (c0 * s11 - c1 * s01) * perDeterminant;
            double k1 = (c1 * s00 - c0 * s01) * perDeterminant;
            x[i] += k0 * miss0 + k1 * miss1;
            gain0[i] = k0;
            gain1[i] = k1;
            cross0[i] = c0;
            cross1[i] = c1;
            shrink(i, k0, k1, k0 * s00 + k1 * s01 - c0, k0 * s01 + k1 * s11 - c1);
        }
    }

    /** Row i of Joseph's form, multiplied out: P − K·H·P + E·Kᵀ with E = K·S − P·Hᵀ, from the diagonal on. */
    private void shrink(int i, double k0, double k1, double e0, double e1) {
        double[] row = p[i];
        for (int j = i; j < STATES; j++) {
            double value = row[j] - (k0 * cross0[j] + k1 * cross1[j]) + (e0 * gain0[j] + e1 * gain1[j]);
            row[j] = value;
            p[j][i] = value;
        }
    }

    @Override
    public double innovationSquare() {
        return innovationSquare;
    }

    @Override
    public double innovationDeterminant() {
        return innovationDeterminant;
    }
}
