package io.fluxrig.estimators.induction;

import static io.fluxrig.estimators.internal.Fused.dot;
import static io.fluxrig.estimators.internal.Fused.sum;

import io.fluxrig.estimators.filter.Filter;
import java.lang.invoke.VarHandle;

/**
 * The filter on the four electrical states and a fifth, which is all of it unless the load or a parameter is unknown.
 * {@link InductionKernel} adds those around it.
 *
 * <p>One triangle of P is kept, so it cannot lose symmetry. It stands in fields, and nothing here loops: at this size,
 * bounds checks and loops of one turn cost a third as much as the arithmetic. Recordings replay bit for bit only while
 * the order of the operations stays as it is.
 */
final class CompactKernel implements Filter {
    /** In an array, P(i, j) with i ≤ j stands at {@code STRIDE·j + i}. */
    static final int STRIDE = 16;

    private static final int E = StateLayout.ELECTRICAL;
    private static final int C1 = STRIDE;
    private static final int C2 = 2 * STRIDE;
    private static final int C3 = 3 * STRIDE;
    private static final int C4 = 4 * STRIDE;

    // The last correction's S = L·D·Lᵀ, as L⁻¹ = [[1, 0], [l, 1]] and the diagonal of D⁻¹.
    double l;
    double perFirst;
    double perSecond;

    private final InductionModel model;
    private final ElectricalStep step;
    private final double[] x;
    private final double[] q;
    private final double halfSpeedNoise;
    private final double r00;
    private final double r01;
    private final double r11;
    private double p00;
    private double p01;
    private double p11;
    private double p02;
    private double p12;
    private double p22;
    private double p03;
    private double p13;
    private double p23;
    private double p33;
    private double p04;
    private double p14;
    private double p24;
    private double p34;
    private double p44;
    private double w0;
    private double w1;
    private double w2;
    private double w3;
    private double innovationSquare;
    private double innovationDeterminant;

    /** Takes the array that holds each state's noise, to be added with the electrical step. */
    CompactKernel(InductionModel model, double[] processNoise) {
        this.model = model;
        step = model.step;
        x = new double[model.at.states];
        q = processNoise;
        halfSpeedNoise = 0.5 * model.noise.speed;
        r00 = model.noise.current[0];
        r01 = model.noise.current[1];
        r11 = model.noise.current[2];
    }

    @Override
    public double[] state() {
        return x;
    }

    @Override
    public double covariance(int row, int column) {
        return switch (STRIDE * Math.max(row, column) + Math.min(row, column)) {
            case 0 -> p00;
            case C1 -> p01;
            case C1 + 1 -> p11;
            case C2 -> p02;
            case C2 + 1 -> p12;
            case C2 + 2 -> p22;
            case C3 -> p03;
            case C3 + 1 -> p13;
            case C3 + 2 -> p23;
            case C3 + 3 -> p33;
            case C4 -> p04;
            case C4 + 1 -> p14;
            case C4 + 2 -> p24;
            case C4 + 3 -> p34;
            case C4 + 4 -> p44;
            default -> throw new IndexOutOfBoundsException(Math.max(row, column));
        };
    }

    @Override
    public void resetCovariance(double[] variances) {
        p01 = p02 = p12 = p03 = p13 = p23 = p04 = p14 = p24 = p34 = 0;
        p00 = variances[0];
        p11 = variances[1];
        p22 = variances[2];
        p33 = variances[3];
        p44 = x.length > E ? variances[E] : 0;
    }

    /** Takes the electrical block from an array. */
    void loadBlock(double[] p) {
        p33 = p[C3 + 3];
        p23 = p[C3 + 2];
        p13 = p[C3 + 1];
        p03 = p[C3];
        p22 = p[C2 + 2];
        p12 = p[C2 + 1];
        p02 = p[C2];
        p11 = p[C1 + 1];
        p01 = p[C1];
        p00 = p[0];
    }

    void storeBlock(double[] p) {
        p[C3 + 3] = p33;
        p[C3 + 2] = p23;
        p[C3 + 1] = p13;
        p[C3] = p03;
        p[C2 + 2] = p22;
        p[C2 + 1] = p12;
        p[C2] = p02;
        p[C1 + 1] = p11;
        p[C1] = p01;
        p[0] = p00;
    }

    /** Takes the fifth state's column from an array. */
    void loadFifth(double[] p) {
        p44 = p[C4 + 4];
        p34 = p[C4 + 3];
        p24 = p[C4 + 2];
        p14 = p[C4 + 1];
        p04 = p[C4];
    }

    void storeFifth(double[] p) {
        p[C4 + 4] = p44;
        p[C4 + 3] = p34;
        p[C4 + 2] = p24;
        p[C4 + 1] = p14;
        p[C4] = p04;
    }

    @Override
    public void predict() {
        ElectricalStep s = step;
        if (x.length > E) {
            s.advance(x, x[E]);
            transformSpeedColumn();
        } else {
            s.advance(x, model.speedInput());
            w0 = halfSpeedNoise * s.g0;
            w1 = halfSpeedNoise * s.g1;
            w2 = halfSpeedNoise * s.g2;
            w3 = halfSpeedNoise * s.g3;
        }
        transformBlock();
    }

    /** The speed's column c ← Φ·c + g·p44, by way of w = Φ·c + ½·g·p44. */
    private void transformSpeedColumn() {
        ElectricalStep s = step;
        double half = 0.5 * p44;
        double v0 = half * s.g0;
        double v1 = half * s.g1;
        double v2 = half * s.g2;
        double v3 = half * s.g3;
        w0 = s.currentRe(p04, p14, p24, p34) + v0;
        w1 = s.currentIm(p04, p14, p24, p34) + v1;
        w2 = s.fluxRe(p04, p14, p24, p34) + v2;
        w3 = s.fluxIm(p04, p14, p24, p34) + v3;
        p04 = w0 + v0;
        p14 = w1 + v1;
        p24 = w2 + v2;
        p34 = w3 + v3;
        p44 += q[E];
    }

    /** Transforms the electrical block alone, with this sensitivity to speed and this w. */
    void transformBlock(double[] g, double[] w) {
        step.g3 = g[3];
        step.g2 = g[2];
        step.g1 = g[1];
        step.g0 = g[0];
        w3 = w[3];
        w2 = w[2];
        w1 = w[1];
        w0 = w[0];
        transformBlock();
    }

    /**
     * The electrical block: P ← Φ·P·Φᵀ + w·gᵀ + g·wᵀ + Q, where g is the sensitivity to speed. For a measured speed of
     * variance σ², w = ½·σ²·g.
     */
    private void transformBlock() {
        ElectricalStep s = step;
        double[] q = this.q;
        double o00 = p00;
        double o01 = p01;
        double o11 = p11;
        double o02 = p02;
        double o12 = p12;
        double o22 = p22;
        double o03 = p03;
        double o13 = p13;
        double o23 = p23;
        double o33 = p33;
        // Each row of T = Φ·P, then that row of T·Φᵀ from the diagonal on. The correction waits for the first two.
        double t0 = s.currentRe(o00, o01, o02, o03);
        double t1 = s.currentRe(o01, o11, o12, o13);
        double t2 = s.currentRe(o02, o12, o22, o23);
        double t3 = s.currentRe(o03, o13, o23, o33);
        p00 = sum(s.currentRe(t0, t1, t2, t3) + q[0], s.g0 + s.g0, w0);
        p01 = sum(s.currentIm(t0, t1, t2, t3), w0, s.g1, s.g0, w1);
        p02 = sum(s.fluxRe(t0, t1, t2, t3), w0, s.g2, s.g0, w2);
        p03 = sum(s.fluxIm(t0, t1, t2, t3), w0, s.g3, s.g0, w3);
        t0 = s.currentIm(o00, o01, o02, o03);
        t1 = s.currentIm(o01, o11, o12, o13);
        t2 = s.currentIm(o02, o12, o22, o23);
        t3 = s.currentIm(o03, o13, o23, o33);
        p11 = sum(s.currentIm(t0, t1, t2, t3) + q[1], s.g1 + s.g1, w1);
        p12 = sum(s.fluxRe(t0, t1, t2, t3), w1, s.g2, s.g1, w2);
        p13 = sum(s.fluxIm(t0, t1, t2, t3), w1, s.g3, s.g1, w3);
        // The JIT would begin all four rows at once, and run out of registers. On x86 this fence is no instruction.
        VarHandle.acquireFence();
        t0 = s.fluxRe(o00, o01, o02, o03);
        t1 = s.fluxRe(o01, o11, o12, o13);
        t2 = s.fluxRe(o02, o12, o22, o23);
        t3 = s.fluxRe(o03, o13, o23, o33);
        p22 = sum(s.fluxRe(t0, t1, t2, t3) + q[2], s.g2 + s.g2, w2);
        p23 = sum(s.fluxIm(t0, t1, t2, t3), w2, s.g3, s.g2, w3);
        t0 = s.fluxIm(o00, o01, o02, o03);
        t1 = s.fluxIm(o01, o11, o12, o13);
        t2 = s.fluxIm(o02, o12, o22, o23);
        t3 = s.fluxIm(o03, o13, o23, o33);
        p33 = sum(s.fluxIm(t0, t1, t2, t3) + q[3], s.g3 + s.g3, w3);
    }

    /** Adds w·gᵀ + g·wᵀ to the electrical block. */
    void addCrossTerms(double[] g, double[] w) {
        p33 += 2 * w[3] * g[3];
        p23 += w[2] * g[3] + g[2] * w[3];
        p13 += w[1] * g[3] + g[1] * w[3];
        p03 += w[0] * g[3] + g[0] * w[3];
        p22 += 2 * w[2] * g[2];
        p12 += w[1] * g[2] + g[1] * w[2];
        p02 += w[0] * g[2] + g[0] * w[2];
        p11 += 2 * w[1] * g[1];
        p01 += w[0] * g[1] + g[0] * w[1];
        p00 += 2 * w[0] * g[0];
    }

    void addNoise(double[] variances) {
        p33 += variances[3];
        p22 += variances[2];
        p11 += variances[1];
        p00 += variances[0];
    }

    /**
     * P ← P − C·S⁻¹·Cᵀ with C = P·Hᵀ, as Cholesky elimination with S = L·D·Lᵀ, which is backward stable. The currents'
     * own rows are where that difference would cancel and lose definiteness, so they take the equal product R·S⁻¹·Cᵀ.
     */
    @Override
    public void correct(double[] measurement) {
        double[] x = this.x;
        double innovation1 = measurement[1] - x[1];
        double innovation0 = measurement[0] - x[0];
        double b3 = p13;
        double a3 = p03;
        double b2 = p12;
        double a2 = p02;
        double b1 = p11;
        double a1 = p01;
        double a0 = p00;
        double s00 = a0 + r00;
        double s01 = a1 + r01;
        double determinant = s00 * (b1 + r11) - s01 * s01;
        double perFirst = determinant > 0 && s00 > 0 ? 1 / s00 : Double.NaN;
        double perSecond = s00 / determinant;
        double l = -s01 * perFirst;
        // L⁻¹ = [[1, 0], [l, 1]] takes from each second component what the first explains.
        // Row i of C·L⁻ᵀ is (ai, bi); over D, (ui, vi).
        double rest = sum(innovation1, l, innovation0);
        double r10Rest = sum(r01, l, r00);
        double r11Rest = sum(r11, l, r01);
        b1 = sum(b1, l, a1);
        b2 = sum(b2, l, a2);
        b3 = sum(b3, l, a3);

        if (x.length > E) {
            double a4 = p04;
            double b4 = sum(p14, l, a4);
            double u4 = a4 * perFirst;
            double v4 = b4 * perSecond;
            x[4] = sum(x[4], u4, innovation0, v4, rest);
            p44 = sum(p44, -u4, a4, -v4, b4);
            p34 = sum(p34, -u4, a3, -v4, b3);
            p24 = sum(p24, -u4, a2, -v4, b2);
            p14 = dot(u4, r01, v4, r11Rest);
            p04 = dot(u4, r00, v4, r10Rest);
        }
        double u0 = a0 * perFirst;
        double v0 = sum(a1, l, a0) * perSecond;
        double u1 = a1 * perFirst;
        double v1 = b1 * perSecond;
        double u2 = a2 * perFirst;
        double v2 = b2 * perSecond;
        double u3 = a3 * perFirst;
        double v3 = b3 * perSecond;
        x[3] = sum(x[3], u3, innovation0, v3, rest);
        x[2] = sum(x[2], u2, innovation0, v2, rest);
        x[1] = sum(x[1], u1, innovation0, v1, rest);
        x[0] = sum(x[0], u0, innovation0, v0, rest);
        p33 = sum(p33, -u3, a3, -v3, b3);
        p23 = sum(p23, -u3, a2, -v3, b2);
        p13 = dot(u3, r01, v3, r11Rest);
        p03 = dot(u3, r00, v3, r10Rest);
        p22 = sum(p22, -u2, a2, -v2, b2);
        p12 = dot(u2, r01, v2, r11Rest);
        p02 = dot(u2, r00, v2, r10Rest);
        p11 = dot(u1, r01, v1, r11Rest);
        p01 = dot(u1, r00, v1, r10Rest);
        p00 = dot(u0, r00, v0, r10Rest);
        this.l = l;
        this.perFirst = perFirst;
        this.perSecond = perSecond;
        innovationDeterminant = determinant;
        innovationSquare = innovation0 * innovation0 * perFirst + rest * rest * perSecond;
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
