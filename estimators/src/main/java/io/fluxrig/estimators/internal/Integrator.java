package io.fluxrig.estimators.internal;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Steps a differential equation over one period by the classical Runge-Kutta method, and linearises that step. */
public final class Integrator implements InputHolder {
    /** A finite difference moves a state by this share of its size. */
    private static final double NUDGE = 1e-7;

    private static final int MOST_STEPS = 16;

    private final Equation dynamics;
    private final double[] scales;
    private final double period;

    // u(τ) = level + τ·(rise + τ·curve), for τ from 0 to 1
    private final double[] level;
    private final double[] rise;
    private final double[] curve;

    private final double[] u;
    private final double[] slope;
    private final double[] sum;
    private final double[] trial;
    private final double[] middle;
    private final DMatrixRMaj a;
    private final DMatrixRMaj factor;
    private final DMatrixRMaj product;
    private int steps = 1;

    /** {@code scales} holds a typical size of each state. */
    public Integrator(Equation dynamics, double[] scales, int inputs, double period) {
        if (!(period > 0)) {
            throw new IllegalArgumentException("the period must be above zero: " + period);
        }
        int n = scales.length;
        this.dynamics = dynamics;
        this.scales = scales.clone();
        this.period = period;
        level = new double[inputs];
        rise = new double[inputs];
        curve = new double[inputs];
        u = new double[inputs];
        slope = new double[n];
        sum = new double[n];
        trial = new double[n];
        middle = new double[n];
        a = new DMatrixRMaj(n, n);
        factor = new DMatrixRMaj(n, n);
        product = new DMatrixRMaj(n, n);
    }

    @Override
    public void setInput(int input, double start, double halfway, double end) {
        level[input] = start;
        curve[input] = 2 * (start + end) - 4 * halfway;
        rise[input] = end - start - curve[input];
    }

    /** Splits the period so that a mode of this rate, in 1/s, moves by at most a quarter in each part. */
    public void resolve(double rate) {
        steps = 1 + (int) Bounds.atMost(MOST_STEPS - 1, 4 * rate * period);
    }

    /** Advances x by a period. */
    public void advance(double[] x) {
        for (int k = 0; k < steps; k++) {
            step(x, k);
        }
    }

    /** Advances x by a period, and writes the Jacobian of that step. */
    public void advance(double[] x, DMatrixRMaj transition) {
        for (int k = 0; k < steps; k++) {
            System.arraycopy(x, 0, middle, 0, x.length);
            step(x, k);
            for (int i = 0; i < x.length; i++) {
                middle[i] = 0.5 * (middle[i] + x[i]);
            }
            inputsAt(k + 0.5);
            differentiate();
            // exp(A) ≈ I + A·(I + A/2·(I + A/3))
            CommonOps_DDRM.scale(1.0 / 3, a, factor);
            addIdentity(factor);
            CommonOps_DDRM.mult(0.5, a, factor, product);
            addIdentity(product);
            CommonOps_DDRM.mult(a, product, factor);
            addIdentity(factor);
            if (k == 0) {
                transition.setTo(factor);
            } else {
                CommonOps_DDRM.mult(factor, transition, product);
                transition.setTo(product);
            }
        }
    }

    /** Writes by how much a period moves each state from x when an input is off by {@code error}, to first order. */
    public void respond(double[] x, int input, double error, double[] change) {
        inputsAt(0.5 * steps);
        dynamics.derivative(x, u, slope);
        u[input] += error;
        dynamics.derivative(x, u, change);
        for (int i = 0; i < x.length; i++) {
            change[i] = period * (change[i] - slope[i]);
        }
    }

    /** A = h·∂f/∂x at the middle of a step. */
    private void differentiate() {
        dynamics.derivative(middle, u, slope);
        for (int j = 0; j < middle.length; j++) {
            double value = middle[j];
            middle[j] += NUDGE * (Math.abs(value) + scales[j]);
            double weight = period / (steps * (middle[j] - value));
            dynamics.derivative(middle, u, trial);
            middle[j] = value;
            for (int i = 0; i < middle.length; i++) {
                a.unsafe_set(i, j, weight * (trial[i] - slope[i]));
            }
        }
    }

    private static void addIdentity(DMatrixRMaj matrix) {
        for (int i = 0; i < matrix.numRows; i++) {
            matrix.data[i * (matrix.numCols + 1)] += 1;
        }
    }

    /** How many parts a period is split into. */
    public int steps() {
        return steps;
    }

    /** Advances x through part k of the period. */
    public void step(double[] x, int k) {
        double h = period / steps;
        inputsAt(k);
        dynamics.derivative(x, u, slope);
        System.arraycopy(slope, 0, sum, 0, x.length);
        inputsAt(k + 0.5);
        stage(x, h / 2, 2);
        stage(x, h / 2, 2);
        inputsAt(k + 1.0);
        stage(x, h, 1);
        for (int i = 0; i < x.length; i++) {
            x[i] += h / 6 * sum[i];
        }
    }

    private void stage(double[] x, double ahead, double weight) {
        for (int i = 0; i < x.length; i++) {
            trial[i] = x[i] + ahead * slope[i];
        }
        dynamics.derivative(trial, u, slope);
        for (int i = 0; i < x.length; i++) {
            sum[i] += weight * slope[i];
        }
    }

    /** One input at this share of the period. */
    public double inputAt(int input, double share) {
        return level[input] + share * (rise[input] + share * curve[input]);
    }

    /** The inputs this many parts into the period, in an array that is used again. */
    public double[] inputsAt(double step) {
        double part = step / steps;
        for (int k = 0; k < u.length; k++) {
            u[k] = inputAt(k, part);
        }
        return u;
    }
}
