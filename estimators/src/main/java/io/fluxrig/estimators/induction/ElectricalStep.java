package io.fluxrig.estimators.induction;

import static io.fluxrig.estimators.internal.Fused.dot;
import static io.fluxrig.estimators.internal.Fused.sum;

/**
 * Advances current and flux over one period at a constant speed, exactly to within 1e-8.
 *
 * <pre>
 *   dψ/dt     = RR·i − (a − jω)·ψ         a = 1/Tr, inverse-Γ circuit
 *   σLs·di/dt = u − Rs·i − dψ/dt
 * </pre>
 *
 * With x = (i, ψ) complex this is dx/dt = A·x + B·u. By Cayley-Hamilton every power series of M = A·h is p·I + q·M, so
 * the exponential and its integrals φ1, φ2, φ3 take one Horner recurrence in two complex numbers. The voltage is the
 * parabola u(τ) = u0 + u1·τ + u2·τ² over τ from 0 to 1.
 */
final class ElectricalStep {
    private static final int MOST_TERMS = 40;
    private static final double[] INVERSE_FACTORIAL = new double[MOST_TERMS + 2];

    /** The squared size of M's eigenvalues up to which a series ending at each power is accurate. */
    private static final double[] REACH = new double[MOST_TERMS + 1];

    static {
        INVERSE_FACTORIAL[0] = 1;
        for (int k = 1; k < INVERSE_FACTORIAL.length; k++) {
            INVERSE_FACTORIAL[k] = INVERSE_FACTORIAL[k - 1] / k;
            REACH[k - 1] = StrictMath.pow(1e-8 / INVERSE_FACTORIAL[k], 2.0 / k);
        }
    }

    private static final int SHORT_TERMS = 6;
    private static final double SHORT_REACH = REACH[SHORT_TERMS];

    // The transition matrix: ii, iψ, ψi, ψψ, each real and imaginary.
    double iiRe;
    double iiIm;
    double ifRe;
    double ifIm;
    double fiRe;
    double fiIm;
    double ffRe;
    double ffIm;

    // A sensitivity of (i, ψ): to the speed after a step, and to something else after viaRotor.
    double g0;
    double g1;
    double g2;
    double g3;

    private final double period;
    private final double statedPolePairs;
    private final double statedPerLeakage;
    private final double statedPeriodPerLeakage;
    private double polePairs;
    private double halfTurnPerSpeed;
    private double currentPerFlux;
    private double periodPerLeakage;
    private double archScale;

    // What does not depend on the speed: the real parts of M, of its trace and of d = −det M, and the series' start.
    private double m11;
    private double m21;
    private double m22Re;
    private double traceRe;
    private double traceReSquared;
    private double drop;
    private double dRe;
    private double p4ShortRe;
    private double q4ShortRe;

    /** Where a longer series stands at the 4th power: p and q, each real and imaginary. */
    private final double[] tail = new double[4];

    private double u0Re;
    private double u0Im;
    private double u1Re;
    private double u1Im;
    private double u2Re;
    private double u2Im;

    ElectricalStep(double leakage, double polePairs, double period) {
        this.period = period;
        statedPolePairs = polePairs;
        statedPerLeakage = 1 / leakage;
        statedPeriodPerLeakage = period / leakage;
        setScales(1, 1);
    }

    /** Sets 1/σLs relative to the machine's, and a factor on the speed. The circuit and the voltage must be set after it. */
    void setScales(double relative, double speedGain) {
        polePairs = statedPolePairs * speedGain;
        halfTurnPerSpeed = polePairs * (period / 2);
        currentPerFlux = -statedPerLeakage * relative;
        periodPerLeakage = statedPeriodPerLeakage * relative;
        // The series weighs τ² by 2·φ3.
        archScale = -2 * periodPerLeakage;
    }

    /** Sets Rs, RR and 1/Tr. */
    void setCircuit(double statorResistance, double rotorResistance, double rotorRate) {
        m11 = -(statorResistance + rotorResistance) * periodPerLeakage;
        m21 = rotorResistance * period;
        m22Re = -rotorRate * period;
        traceRe = m11 + m22Re;
        traceReSquared = traceRe * traceRe;
        // m12 = −m22/σLs, so d = m22·Rs·h/σLs
        drop = statorResistance * periodPerLeakage;
        dRe = drop * m22Re;
        p4ShortRe = 1.0 / 24 + 1.0 / 720 * dRe;
        q4ShortRe = 1.0 / 120 + 1.0 / 720 * traceRe;
    }

    /** Sets the voltage from its two ends. {@code bulge} is how far its middle stands beyond the chord, as a share. */
    void setVoltage(double startRe, double startIm, double endRe, double endIm, double bulge) {
        double scale = periodPerLeakage;
        double archRe = (bulge + bulge) * (startRe + endRe);
        double archIm = (bulge + bulge) * (startIm + endIm);
        u0Re = scale * startRe;
        u0Im = scale * startIm;
        u1Re = scale * (endRe - startRe + archRe);
        u1Im = scale * (endIm - startIm + archIm);

        u2Re = archScale * archRe;
        u2Im = archScale * archIm;
    }

    /** Advances x[0..3] at a shaft speed, and leaves the transition matrix and the sensitivity to that speed. */
    void advance(double[] x, double speed) {
        double m22Im = polePairs * speed * period;
        double dIm = drop * m22Im;
        double size = traceReSquared + m22Im * m22Im;
        if (size > SHORT_REACH) {
            sumTail(m22Im, dIm, size);
            advance(x, m22Im, dIm, tail[0], tail[1], tail[2], tail[3]);
        } else {
            // Up to the 6th power the series starts from real constants and needs no loop. That reaches to a period
            // of some 0.5 ms for a machine on the mains.
            advance(x, m22Im, dIm, p4ShortRe, 1.0 / 720 * dIm, q4ShortRe, 1.0 / 720 * m22Im);
        }
    }

    /** The terms from the last that matters down to the 4th power. */
    private void sumTail(double m22Im, double dIm, double size) {
        int last = SHORT_TERMS + 1;
        while (last < MOST_TERMS && size > REACH[last]) {
            last++;
        }
        double pRe = INVERSE_FACTORIAL[last - 1];
        double pIm = 0;
        double qRe = INVERSE_FACTORIAL[last];
        double qIm = 0;
        for (int k = last - 2; k >= 4; k--) {
            double nextRe = sum(pRe, qRe, traceRe, qIm, -m22Im);
            double nextIm = sum(pIm, qRe, m22Im, qIm, traceRe);
            pRe = sum(INVERSE_FACTORIAL[k], qRe, dRe, qIm, -dIm);
            pIm = dot(qRe, dIm, qIm, dRe);
            qRe = nextRe;
            qIm = nextIm;
        }
        tail[0] = pRe;
        tail[1] = pIm;
        tail[2] = qRe;
        tail[3] = qIm;
    }

    private void advance(double[] x, double m22Im, double dIm, double p4Re, double p4Im, double q4Re, double q4Im) {
        double x3 = x[3];
        double x2 = x[2];
        double x1 = x[1];
        double x0 = x[0];
        // The JIT would repeat a plain negation at each use.
        double minusDIm = -0.0 - dIm;
        double minusM22Im = -0.0 - m22Im;

        // (p, q) ← (1/k! + q·d, p + q·trace), since M² = trace·M + d·I
        double p3Re = sum(1.0 / 6, q4Re, dRe, q4Im, minusDIm);
        double p3Im = dot(q4Re, dIm, q4Im, dRe);
        double q3Re = sum(p4Re, q4Re, traceRe, q4Im, minusM22Im);
        double q3Im = sum(p4Im, q4Re, m22Im, q4Im, traceRe);
        double p2Re = sum(0.5, q3Re, dRe, q3Im, minusDIm);
        double p2Im = dot(q3Re, dIm, q3Im, dRe);
        double q2Re = sum(p3Re, q3Re, traceRe, q3Im, minusM22Im);
        double q2Im = sum(p3Im, q3Re, m22Im, q3Im, traceRe);
        double p1Re = sum(1, q2Re, dRe, q2Im, minusDIm);
        double p1Im = dot(q2Re, dIm, q2Im, dRe);
        double q1Re = sum(p2Re, q2Re, traceRe, q2Im, minusM22Im);
        double q1Im = sum(p2Im, q2Re, m22Im, q2Im, traceRe);
        double p0Re = sum(1, q1Re, dRe, q1Im, minusDIm);
        double p0Im = dot(q1Re, dIm, q1Im, dRe);
        double q0Re = sum(p1Re, q1Re, traceRe, q1Im, minusM22Im);
        double q0Im = sum(p1Im, q1Re, m22Im, q1Im, traceRe);

        // Φ = p0·I + q0·M
        double turnRe = dot(q0Re, m22Re, q0Im, minusM22Im);
        double turnIm = dot(q0Re, m22Im, q0Im, m22Re);
        iiRe = sum(p0Re, q0Re, m11);
        iiIm = sum(p0Im, q0Im, m11);
        ifRe = turnRe * currentPerFlux;
        ifIm = turnIm * currentPerFlux;
        fiRe = q0Re * m21;
        fiIm = q0Im * m21;
        ffRe = p0Re + turnRe;
        ffIm = p0Im + turnIm;

        // x ← Φ·x + (φ1·u0 + φ2·u1 + 2·φ3·u2)·B·h
        double pRe = sum(dot(p3Re, u2Re, p2Re, u1Re), p1Re, u0Re) - sum(dot(p3Im, u2Im, p2Im, u1Im), p1Im, u0Im);
        double pIm = sum(sum(dot(p3Re, u2Im, p3Im, u2Re), p2Re, u1Im, p2Im, u1Re), p1Re, u0Im, p1Im, u0Re);
        double qRe = sum(dot(q3Re, u2Re, q2Re, u1Re), q1Re, u0Re) - sum(dot(q3Im, u2Im, q2Im, u1Im), q1Im, u0Im);
        double qIm = sum(sum(dot(q3Re, u2Im, q3Im, u2Re), q2Re, u1Im, q2Im, u1Re), q1Re, u0Im, q1Im, u0Re);
        x[0] = currentRe(x0, x1, x2, x3) + sum(pRe, qRe, m11);
        x[1] = currentIm(x0, x1, x2, x3) + sum(pIm, qIm, m11);
        x[2] = sum(fluxRe(x0, x1, x2, x3), qRe, m21);
        x[3] = sum(fluxIm(x0, x1, x2, x3), qIm, m21);

        // ∂(dψ/dt)/∂Ω = j·p·ψ
        double turn = halfTurnPerSpeed;
        viaRotor(-turn * x3, turn * x2, -turn * x[3], turn * x[2]);
    }

    /**
     * The sensitivity to something that changes dψ/dt by v, and so di/dt by −v/σLs, by the trapezoid rule:
     * (h/2)·(Φ·b·v(0) + b·v(h)) with b = (−1/σLs, 1). It shapes the gain only, so second order is enough. The
     * caller has multiplied v by h/2.
     */
    void viaRotor(double startRe, double startIm, double endRe, double endIm) {
        double toCurrentRe = sum(ifRe, iiRe, currentPerFlux);
        double toCurrentIm = sum(ifIm, iiIm, currentPerFlux);
        double toFluxRe = sum(ffRe, fiRe, currentPerFlux);
        double toFluxIm = sum(ffIm, fiIm, currentPerFlux);
        g3 = sum(endIm, toFluxRe, startIm, toFluxIm, startRe);
        g2 = sum(endRe, toFluxRe, startRe, toFluxIm, -startIm);
        g1 = sum(dot(toCurrentRe, startIm, toCurrentIm, startRe), endIm, currentPerFlux);
        g0 = sum(dot(toCurrentRe, startRe, toCurrentIm, -startIm), endRe, currentPerFlux);
    }

    void copySensitivity(double[] to) {
        to[3] = g3;
        to[2] = g2;
        to[1] = g1;
        to[0] = g0;
    }

    /** The first row of the transition, as a real 4×4 matrix, times a vector. The next three methods are the others. */
    double currentRe(double v0, double v1, double v2, double v3) {
        return dot(iiRe, v0, ifRe, v2) - dot(iiIm, v1, ifIm, v3);
    }

    double currentIm(double v0, double v1, double v2, double v3) {
        return dot(iiIm, v0, ifIm, v2) + dot(iiRe, v1, ifRe, v3);
    }

    double fluxRe(double v0, double v1, double v2, double v3) {
        return dot(fiRe, v0, ffRe, v2) - dot(fiIm, v1, ffIm, v3);
    }

    double fluxIm(double v0, double v1, double v2, double v3) {
        return dot(fiIm, v0, ffIm, v2) + dot(fiRe, v1, ffRe, v3);
    }
}
