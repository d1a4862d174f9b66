package io.fluxrig.estimators.induction;

import java.util.Arrays;

/**
 * The Kalman filter on the {@link BenchErrors}. Each error is a random walk, and a measurement is a sum of the fast
 * filter's innovations, which is linear in what the errors are still wrong by.
 */
final class ErrorFilter {
    /** A step along a slope that is only locally right leaves this share of its square as variance. */
    private static final double STEP_DOUBT = 0.1;

    /** What the last {@link #correct} added to each error. */
    final double[] change;

    /** Errors that count in the covariance but do not move, as in Schmidt's filter. */
    final boolean[] held;

    private final BenchErrors errors;
    private final int count;
    private final double[][] p;
    private final double[] column;

    ErrorFilter(BenchErrors errors) {
        this.errors = errors;
        count = errors.count;
        p = new double[count][BenchErrors.MOST];
        column = new double[BenchErrors.MOST];
        change = new double[BenchErrors.MOST];
        held = new boolean[count];
    }

    /** Makes every error as uncertain as before the first sample. */
    void reset() {
        for (int j = 0; j < count; j++) {
            reset(j, errors.spread[j] * errors.spread[j]);
        }
    }

    /** Makes one error independent of the others. */
    void reset(int error, double variance) {
        Arrays.fill(p[error], 0);
        for (double[] row : p) {
            row[error] = 0;
        }
        p[error][error] = variance;
    }

    double variance(int error) {
        return p[error][error];
    }

    /** The variance of the errors' sum with these weights. */
    double variance(double[] weights) {
        multiply(weights);
        return dot(weights, column);
    }

    /** Lets time pass. An error that nothing shows becomes no more uncertain than it was at first. */
    void predict(double seconds) {
        for (int j = 0; j < count; j++) {
            if (p[j][j] < errors.spread[j] * errors.spread[j]) {
                p[j][j] += errors.wander[j] * errors.wander[j] * seconds;
            }
        }
    }

    /** Corrects the errors with two independent measurements of one variance, each given with its slopes. */
    void correct(double missRe, double[] slopesRe, double missIm, double[] slopesIm, double variance) {
        Arrays.fill(change, 0);
        measure(missRe, slopesRe, variance);
        measure(missIm, slopesIm, variance);
        move();
    }

    /** The same with one. */
    void correct(double miss, double[] slopes, double variance) {
        Arrays.fill(change, 0);
        measure(miss, slopes, variance);
        move();
    }

    private void move() {
        for (int j = 0; j < count; j++) {
            // What a bound takes from one error, those that are correlated with it give up too.
            double excess = errors.value[j] + change[j] - bounded(j);
            if (excess != 0) {
                giveUp(j, excess);
            }
        }
        for (int j = 0; j < count; j++) {
            double value = bounded(j);
            change[j] = value - errors.value[j];
            errors.value[j] = value;
            p[j][j] += STEP_DOUBT * change[j] * change[j];
        }
    }

    private void giveUp(int error, double excess) {
        for (int i = 0; i < count; i++) {
            change[i] -= held[i] ? 0 : excess * p[i][error] / p[error][error];
        }
    }

    private double bounded(int error) {
        double value = errors.value[error] + change[error];
        return value < errors.lowest[error]
                ? errors.lowest[error]
                : value > errors.highest[error] ? errors.highest[error] : value;
    }

    /** s = c·P·cᵀ + r,  change += P·cᵀ·(miss − c·change)/s,  P −= P·cᵀ·c·P/s except between two held errors. */
    private void measure(double miss, double[] slopes, double variance) {
        multiply(slopes);
        double reciprocal = 1 / (variance + dot(column, slopes));
        double step = (miss - dot(slopes, change)) * reciprocal;
        double c9 = column[9];
        double c8 = column[8];
        double c7 = column[7];
        double c6 = column[6];
        double c5 = column[5];
        double c4 = column[4];
        double c3 = column[3];
        double c2 = column[2];
        double c1 = column[1];
        double c0 = column[0];
        for (int i = 0; i < count; i++) {
            double[] row = p[i];
            double own = column[i];
            if (held[i]) {
                shrinkHeld(row, own, reciprocal);
                continue;
            }
            change[i] += own * step;
            row[9] -= own * c9 * reciprocal;
            row[8] -= own * c8 * reciprocal;
            row[7] -= own * c7 * reciprocal;
            row[6] -= own * c6 * reciprocal;
            row[5] -= own * c5 * reciprocal;
            row[4] -= own * c4 * reciprocal;
            row[3] -= own * c3 * reciprocal;
            row[2] -= own * c2 * reciprocal;
            row[1] -= own * c1 * reciprocal;
            row[0] -= own * c0 * reciprocal;
        }
    }

    private void shrinkHeld(double[] row, double own, double reciprocal) {
        for (int j = 0; j < count; j++) {
            if (!held[j]) {
                row[j] -= own * column[j] * reciprocal;
            }
        }
    }

    /** column = P·weights, with the weights kept in registers. */
    private void multiply(double[] weights) {
        double w9 = weights[9];
        double w8 = weights[8];
        double w7 = weights[7];
        double w6 = weights[6];
        double w5 = weights[5];
        double w4 = weights[4];
        double w3 = weights[3];
        double w2 = weights[2];
        double w1 = weights[1];
        double w0 = weights[0];
        for (int i = 0; i < count; i++) {
            double[] row = p[i];
            double last = row[9] * w9;
            column[i] = row[0] * w0
                    + row[1] * w1
                    + row[2] * w2
                    + row[3] * w3
                    + row[4] * w4
                    + row[5] * w5
                    + row[6] * w6
                    + row[7] * w7
                    + row[8] * w8
                    + last;
        }
    }

    /** Of two arrays by error. The JIT spends more on entering so short a loop than on its arithmetic. */
    static double dot(double[] a, double[] b) {
        double last = a[9] * b[9];
        return a[0] * b[0]
                + a[1] * b[1]
                + a[2] * b[2]
                + a[3] * b[3]
                + a[4] * b[4]
                + a[5] * b[5]
                + a[6] * b[6]
                + a[7] * b[7]
                + a[8] * b[8]
                + last;
    }
}
