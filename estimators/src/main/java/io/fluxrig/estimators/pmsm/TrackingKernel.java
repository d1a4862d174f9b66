package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Fused.dot;
import static io.fluxrig.estimators.internal.Fused.sum;
import static io.fluxrig.estimators.pmsm.PmsmModel.ANGLE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOAD;
import static io.fluxrig.estimators.pmsm.PmsmModel.SPEED;
import static io.fluxrig.estimators.pmsm.PmsmModel.STATES;

import io.fluxrig.estimators.filter.ExtendedFilter;
import io.fluxrig.estimators.filter.Filter;
import java.util.Arrays;

/**
 * The extended Kalman filter on a {@link PmsmModel} with all eleven states. Only four of them move, and the first two are
 * measured. A test holds it equal to {@link ExtendedFilter}. Each row of P is worked on in straight code, since the JIT
 * spends more on entering a short loop than on its arithmetic.
 */
final class TrackingKernel implements Filter {
    private final PmsmModel model;
    private final TrackingStep step;
    private final double[] x = new double[STATES];
    private final double[][] p = new double[STATES][STATES];

    private double innovationSquare;
    private double innovationDeterminant;

    TrackingKernel(PmsmModel model, PmsmMachine machine, boolean withLoad, double period) {
        this.model = model;
        step = new TrackingStep(model, machine, withLoad, period);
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
        int parts = model.integrator.steps();
        for (int k = 0; k < parts; k++) {
            step.advance(x, k, parts);
            // F·P·Fᵀ = (F·(F·P)ᵀ)ᵀ, and F changes only the first four entries of a vector.
            step.transform(p, STATES);
            transposeMovingColumns();
            step.transform(p, LOAD);
        }
        double[] p0 = p[0];
        double[] p1 = p[1];
        double[] p2 = p[2];
        double[] p3 = p[3];
        p0[0] += currentNoise[0];
        p0[1] += currentNoise[1];
        p1[1] += currentNoise[2];
        // Rounding has made the two triangles differ.
        p1[0] = p0[1];
        p2[0] = p0[2];
        p2[1] = p1[2];
        p3[0] = p0[3];
        p3[1] = p1[3];
        p3[2] = p2[3];
        for (int i = SPEED; i < STATES; i++) {
            p[i][i] += noise.process[i] + noise.extra[i];
        }
    }

    /** Makes the first four rows what the first four columns are. */
    private void transposeMovingColumns() {
        double[] p0 = p[0];
        double[] p1 = p[1];
        double[] p2 = p[2];
        double[] p3 = p[3];
        for (int j = LOAD; j < STATES; j++) {
            double[] row = p[j];
            p3[j] = row[3];
            p2[j] = row[2];
            p1[j] = row[1];
            p0[j] = row[0];
        }
        swap(p0, 1, p1, 0);
        swap(p0, 2, p2, 0);
        swap(p0, 3, p3, 0);
        swap(p1, 2, p2, 1);
        swap(p1, 3, p3, 1);
        swap(p2, 3, p3, 2);
    }

    private static void swap(double[] one, int i, double[] other, int j) {
        double value = one[i];
        one[i] = other[j];
        other[j] = value;
    }

    @Override
    public void correct(double[] measurement) {
        // S = H·P·Hᵀ + R = L·Lᵀ
        double[] r = model.noise.current;
        double[] p0 = p[0];
        double[] p1 = p[1];
        double s00 = p0[0] + r[0];
        double s01 = p0[1] + r[1];
        double determinant = s00 * (p1[1] + r[2]) - s01 * s01;
        if (!(s00 > 0 && determinant > 0)) {
            innovationSquare = Double.NaN;
            return;
        }
        // L⁻¹ = [first, 0; mixed, second]
        double first = Math.sqrt(1 / s00);
        double second = Math.sqrt(s00 / determinant);
        double mixed = -s01 / s00 * second;
        double miss0 = measurement[0] - x[0];
        double white0 = first * miss0;
        double white1 = dot(mixed, miss0, second, measurement[1] - x[1]);
        innovationDeterminant = determinant;
        innovationSquare = dot(white0, white0, white1, white1);

        // [a b] = P·Hᵀ·L⁻ᵀ,  x += [a b]·L⁻¹·ν,  P −= a·aᵀ + b·bᵀ, which is symmetric to the last bit.
        double a10 = first * p0[10];
        double b10 = dot(mixed, p0[10], second, p1[10]);
        double a9 = first * p0[9];
        double b9 = dot(mixed, p0[9], second, p1[9]);
        double a8 = first * p0[8];
        double b8 = dot(mixed, p0[8], second, p1[8]);
        double a7 = first * p0[7];
        double b7 = dot(mixed, p0[7], second, p1[7]);
        double a6 = first * p0[6];
        double b6 = dot(mixed, p0[6], second, p1[6]);
        double a5 = first * p0[5];
        double b5 = dot(mixed, p0[5], second, p1[5]);
        double a4 = first * p0[4];
        double b4 = dot(mixed, p0[4], second, p1[4]);
        double a3 = first * p0[3];
        double b3 = dot(mixed, p0[3], second, p1[3]);
        double a2 = first * p0[2];
        double b2 = dot(mixed, p0[2], second, p1[2]);
        double a1 = first * p0[1];
        double b1 = dot(mixed, p0[1], second, p1[1]);
        double a0 = first * p0[0];
        double b0 = dot(mixed, p0[0], second, p1[0]);
        for (int i = 0; i < STATES; i++) {
            double[] row = p[i];
            double a = -first * row[0];
            double b = dot(-mixed, row[0], -second, row[1]);
            x[i] -= dot(a, white0, b, white1);
            row[10] = sum(row[10], a, a10, b, b10);
            row[9] = sum(row[9], a, a9, b, b9);
            row[8] = sum(row[8], a, a8, b, b8);
            row[7] = sum(row[7], a, a7, b, b7);
            row[6] = sum(row[6], a, a6, b, b6);
            row[5] = sum(row[5], a, a5, b, b5);
            row[4] = sum(row[4], a, a4, b, b4);
            row[3] = sum(row[3], a, a3, b, b3);
            row[2] = sum(row[2], a, a2, b, b2);
            row[1] = sum(row[1], a, a1, b, b1);
            row[0] = sum(row[0], a, a0, b, b0);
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
