package io.fluxrig.acquisition.channels.internal;

import java.util.Arrays;
import java.util.function.DoublePredicate;

/**
 * Finds the phase angle φ between two signals of any frequency, in constant memory. Drawn against each other they make
 * an ellipse p·x² + q·y² + r·x·y = 1 with cos φ = −r/(2·√(p·q)). Each whole turn gets an ellipse of its own, and a vote
 * in proportion to its power, so that noise at rest counts for next to nothing.
 */
final class PhaseAngle {
    /** Noise alone goes round in fewer samples than this. */
    private static final int FEWEST_SAMPLES = 8;

    /** A turn is no ellipse if the left side of the equation strays from 1 by more than this, rms. */
    private static final double ROUGHEST = 0.4;

    private static final int FEWEST_TURNS = 2;
    private static final int BINS = 200;

    /** By bin of cos φ: the votes, and the turns that gave them. */
    private final double[] votes = new double[BINS];

    private final long[] turns = new long[BINS];
    private double allVotes;

    /** The turn's normal equations for (p, q, r), row by row, and their right side. */
    private final double[] normal = new double[9];

    private final double[] right = new double[3];
    private final double[] terms = new double[3];
    private long samples;
    private int quadrant;
    private int quarters;

    void add(double x, double y) {
        if (!Double.isFinite(x + y)) {
            return;
        }
        int now = y >= 0 ? (x >= 0 ? 0 : 1) : (x < 0 ? 2 : 3);
        int step = samples == 0 ? 0 : Math.floorMod(now - quadrant, 4);
        quarters += step == 1 ? 1 : step == 3 ? -1 : 0;
        quadrant = now;
        terms[0] = x * x;
        terms[1] = y * y;
        terms[2] = x * y;
        for (int row = 0; row < 3; row++) {
            right[row] += terms[row];
            for (int column = 0; column < 3; column++) {
                normal[3 * row + column] += terms[row] * terms[column];
            }
        }
        samples++;
        if (Math.abs(quarters) == 4) {
            vote();
            Arrays.fill(normal, 0);
            Arrays.fill(right, 0);
            samples = 0;
            quarters = 0;
        }
    }

    private void vote() {
        double whole = determinant(-1);
        double p = determinant(0) / whole;
        double q = determinant(1) / whole;
        double r = determinant(2) / whole;
        double cosine = -r / (2 * Math.sqrt(p * q));
        double misfitSquared = 1 - (p * right[0] + q * right[1] + r * right[2]) / samples;
        double power = (right[0] + right[1]) / samples;
        allVotes += power;
        if (samples >= FEWEST_SAMPLES && misfitSquared < ROUGHEST * ROUGHEST && Math.abs(cosine) < 1) {
            int bin = Math.min(BINS - 1, (int) ((cosine + 1) / 2 * BINS));
            votes[bin] += power;
            turns[bin]++;
        }
    }

    /** That of the normal equations, with the right side in place of one column, as in Cramer's rule. */
    private double determinant(int replaced) {
        double[] m = normal.clone();
        for (int row = 0; replaced >= 0 && row < 3; row++) {
            m[3 * row + replaced] = right[row];
        }
        return m[0] * (m[4] * m[8] - m[5] * m[7])
                - m[1] * (m[3] * m[8] - m[5] * m[6])
                + m[2] * (m[3] * m[7] - m[4] * m[6]);
    }

    /** True if most votes, from more than one turn, are for such a cos φ. */
    boolean mostly(DoublePredicate cosine) {
        double sum = 0;
        long count = 0;
        for (int bin = 0; bin < BINS; bin++) {
            if (cosine.test(2 * (bin + 0.5) / BINS - 1)) {
                sum += votes[bin];
                count += turns[bin];
            }
        }
        return count >= FEWEST_TURNS && sum > allVotes / 2;
    }
}
