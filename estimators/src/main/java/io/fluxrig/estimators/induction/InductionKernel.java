package io.fluxrig.estimators.induction;

import static io.fluxrig.estimators.internal.Fused.dot;
import static io.fluxrig.estimators.internal.Fused.sum;

import io.fluxrig.estimators.filter.ExtendedFilter;
import io.fluxrig.estimators.filter.Filter;
import java.util.Arrays;

/**
 * {@link ExtendedFilter} on an {@link InductionModel}, with the structure written out. A property test holds the two
 * equal. The transition is [[Φ, G], [0, I]] with Φ complex 2×2, and the measurement picks the first two states. This
 * class handles the shaft and the parameters, and lends the first five states to a {@link CompactKernel}.
 */
final class InductionKernel implements Filter {
    private static final int E = StateLayout.ELECTRICAL;
    private static final int STRIDE = CompactKernel.STRIDE;
    private static final int C1 = STRIDE;
    private static final int C2 = 2 * STRIDE;
    private static final int C3 = 3 * STRIDE;
    private static final int C4 = 4 * STRIDE;
    private static final int C5 = 5 * STRIDE;

    private final InductionModel model;
    private final CompactKernel core;
    private final StateLayout at;
    private final int n;
    private final double[] x;

    /** The columns of P after the electrical block. The block is the core's, and is copied here when it is needed. */
    private final double[] p;

    private final double[] gain;
    private final double[] column;

    /** A state's cross terms with the electrical block are w·gᵀ + g·wᵀ, for its sensitivity g. */
    private final double[] w = new double[E];

    private double innovationSquare;
    private double innovationDeterminant;

    private InductionKernel(InductionModel model) {
        this.model = model;
        at = model.at;
        n = at.states;
        // With a load state, Q is added after the second half of the mechanical step.
        core = new CompactKernel(model, at.load < 0 ? model.noise.process : new double[n]);
        x = core.state();
        p = new double[STRIDE * n];
        gain = new double[n];
        column = new double[n];
    }

    /** The quickest filter for the model's states. */
    static Filter of(InductionModel model) {
        boolean compact = model.at.states == (model.at.speed < 0 ? E : E + 1);
        return compact ? new CompactKernel(model, model.noise.process) : new InductionKernel(model);
    }

    private static int index(int i, int j) {
        return i <= j ? STRIDE * j + i : STRIDE * i + j;
    }

    @Override
    public double[] state() {
        return x;
    }

    @Override
    public double covariance(int row, int column) {
        return row < E && column < E ? core.covariance(row, column) : p[index(row, column)];
    }

    @Override
    public void resetCovariance(double[] variances) {
        Arrays.fill(p, 0);
        for (int i = 0; i < n; i++) {
            p[STRIDE * i + i] = variances[i];
        }
        core.loadBlock(p);
    }

    @Override
    public void predict() {
        if (at.load >= 0) {
            predictShaft();
        }
        model.advanceWindings(x);
        double[] g = model.bySpeed;
        if (at.speed < 0) {
            for (int i = 0; i < E; i++) {
                w[i] = 0.5 * model.noise.speed * g[i];
            }
        } else {
            transformColumn(at.speed);
        }
        core.transformBlock(g, w);
        for (int j = at.speed < 0 ? E : E + 1; j < n; j++) {
            transformColumn(j);
            core.addCrossTerms(model.sensitivity[j], w);
        }
        if (at.load >= 0) {
            predictShaft();
            core.addNoise(model.noise.process);
        }
        for (int i = E; i < n; i++) {
            p[STRIDE * i + i] += model.noise.process[i];
        }
    }

    /** Extra state j: its column c ← Φ·c + G·P(extra, j), by way of w = Φ·c + ½·G·P(extra, j). */
    private void transformColumn(int j) {
        double v0 = 0;
        double v1 = 0;
        double v2 = 0;
        double v3 = 0;
        for (int l = E; l < n; l++) {
            double half = 0.5 * p[index(l, j)];
            double[] g = model.sensitivity[l];
            v3 += g[3] * half;
            v2 += g[2] * half;
            v1 += g[1] * half;
            v0 += g[0] * half;
        }
        ElectricalStep s = model.step;
        int c = STRIDE * j;
        double c3 = p[c + 3];
        double c2 = p[c + 2];
        double c1 = p[c + 1];
        double c0 = p[c];
        w[3] = s.fluxIm(c0, c1, c2, c3) + v3;
        w[2] = s.fluxRe(c0, c1, c2, c3) + v2;
        w[1] = s.currentIm(c0, c1, c2, c3) + v1;
        w[0] = s.currentRe(c0, c1, c2, c3) + v0;
        p[c + 3] = w[3] + v3;
        p[c + 2] = w[2] + v2;
        p[c + 1] = w[1] + v1;
        p[c] = w[0] + v0;
    }

    /** Half a mechanical step. F = I + e·mᵀ changes only the speed's row and column. */
    private void predictShaft() {
        model.advanceShaft(x);
        core.storeBlock(p);
        // The speed and the load are states 4 and 5, and m ends there.
        double[] m = model.shaftRow;
        column[0] = timesShaftRow(p[0], p[C1], p[C2], p[C3], p[C4], p[C5]);
        column[1] = timesShaftRow(p[C1], p[C1 + 1], p[C2 + 1], p[C3 + 1], p[C4 + 1], p[C5 + 1]);
        column[2] = timesShaftRow(p[C2], p[C2 + 1], p[C2 + 2], p[C3 + 2], p[C4 + 2], p[C5 + 2]);
        column[3] = timesShaftRow(p[C3], p[C3 + 1], p[C3 + 2], p[C3 + 3], p[C4 + 3], p[C5 + 3]);
        column[4] = timesShaftRow(p[C4], p[C4 + 1], p[C4 + 2], p[C4 + 3], p[C4 + 4], p[C5 + 4]);
        column[5] = timesShaftRow(p[C5], p[C5 + 1], p[C5 + 2], p[C5 + 3], p[C5 + 4], p[C5 + 5]);
        for (int i = E + 2; i < n; i++) {
            int c = STRIDE * i;
            column[i] = timesShaftRow(p[c], p[c + 1], p[c + 2], p[c + 3], p[c + 4], p[c + 5]);
        }
        double quadratic = 0;
        for (int i = 0; i < n; i++) {
            quadratic += column[i] * m[i];
            p[index(i, E)] += column[i];
        }
        p[C4 + E] += column[E] + quadratic;
    }

    private double timesShaftRow(double p0, double p1, double p2, double p3, double p4, double p5) {
        double[] m = model.shaftRow;
        return 0.0 + p0 * m[0] + p1 * m[1] + p2 * m[2] + p3 * m[3] + p4 * m[4] + p5 * m[5];
    }

    @Override
    public void correct(double[] measurement) {
        double innovation0 = measurement[0] - x[0];
        double innovation1 = measurement[1] - x[1];
        core.storeBlock(p);
        core.loadFifth(p);
        core.correct(measurement);
        correctOthers(innovation0, innovation1);
        core.storeFifth(p);
        innovationSquare = core.innovationSquare();
        innovationDeterminant = core.innovationDeterminant();
        if (at.filtersSpeed()) {
            core.storeBlock(p);
            correctSpeed(measurement[2] - x[at.speed]);
            core.loadBlock(p);
        }
    }

    /** Carries the core's elimination on to the states after the fifth, from the covariance as it was before. */
    private void correctOthers(double innovation0, double innovation1) {
        double[] r = model.noise.current;
        double l = core.l;
        double rest = sum(innovation1, l, innovation0);
        double r10Rest = sum(r[1], l, r[0]);
        double r11Rest = sum(r[2], l, r[1]);
        double a3 = p[C3];
        double b3 = sum(p[C3 + 1], l, a3);
        double a2 = p[C2];
        double b2 = sum(p[C2 + 1], l, a2);
        // Last column first, so that the rows of C that a column needs are still unchanged.
        for (int j = n - 1; j > E; j--) {
            int c = STRIDE * j;
            double u = p[c] * core.perFirst;
            double v = sum(p[c + 1], l, p[c]) * core.perSecond;
            x[j] += u * innovation0 + v * rest;
            for (int i = E; i <= j; i++) {
                p[c + i] -= u * p[STRIDE * i] + v * sum(p[STRIDE * i + 1], l, p[STRIDE * i]);
            }
            p[c + 3] = sum(p[c + 3], -u, a3, -v, b3);
            p[c + 2] = sum(p[c + 2], -u, a2, -v, b2);
            p[c + 1] = dot(u, r[1], v, r11Rest);
            p[c] = dot(u, r[0], v, r10Rest);
        }
    }

    /** The speed sensor, whose noise is independent of the currents', in Joseph's form: P − K·Cᵀ + (K·S − C)·Kᵀ. */
    private void correctSpeed(double innovation) {
        double s = p[index(at.speed, at.speed)] + model.noise.speed;
        innovationDeterminant *= s;
        innovationSquare += s > 0 ? innovation * innovation / s : Double.NaN;
        for (int j = 0; j < n; j++) {
            column[j] = p[index(j, at.speed)];
            gain[j] = column[j] / s;
            x[j] += gain[j] * innovation;
        }
        for (int j = 0; j < n; j++) {
            double residue = gain[j] * s - column[j];
            for (int i = 0; i <= j; i++) {
                p[STRIDE * j + i] = p[STRIDE * j + i] - gain[j] * column[i] + residue * gain[i];
            }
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
