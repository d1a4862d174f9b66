package io.fluxrig.estimators.identification;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Integrates a machine's equations from one sample to the next by Runge-Kutta steps, under the recorded voltage. */
final class Stepper {
    /** Samples that a voltage between two of them is drawn through. At ten samples a cycle it is right to 0.03 %. */
    private static final int POINTS = 6;

    /** The most that a state may turn or decay in one step, in rad. */
    private static final double REACH = 0.2;

    private static final int MOST_STEPS = 32;

    /** A machine's equations. */
    @FunctionalInterface
    interface Equations {
        /** Writes dx/dt at a position in samples, under the voltage there. */
        void slope(double position, double uRe, double uIm, double[] x, double[] slope);
    }

    private final DriveRecord record;
    private final Equations equations;
    private final int steps;

    /** Lagrange weights, by the interval's place among the points and by half-step within it. */
    private final double[][][] weights;

    private final double[][] slopes;
    private final double[] trial;
    private double uRe;
    private double uIm;

    /** Takes steps short enough for a state that changes at {@code rate} per second. */
    Stepper(DriveRecord record, int states, double rate, Equations equations) {
        this.record = record;
        this.equations = equations;
        steps = (int) Math.max(1, Math.min(MOST_STEPS, Math.ceil(rate * record.period / REACH)));
        slopes = new double[4][states];
        trial = new double[states];
        weights = new double[POINTS - 1][2 * steps + 1][POINTS];
        for (int interval = 0; interval < weights.length; interval++) {
            for (int half = 0; half <= 2 * steps; half++) {
                double at = interval + half / (2.0 * steps);
                Arrays.setAll(
                        weights[interval][half],
                        point -> IntStream.range(0, POINTS)
                                .filter(other -> other != point)
                                .mapToDouble(other -> (at - other) / (point - other))
                                .reduce(1, (a, b) -> a * b));
            }
        }
    }

    /** Takes the state from sample k to the next. */
    void advance(int k, double[] x) {
        double h = record.period / steps;
        voltage(k, 0);
        for (int step = 0; step < steps; step++) {
            equations.slope(k + (double) step / steps, uRe, uIm, x, slopes[0]);
            voltage(k, 2 * step + 1);
            stage(k + (step + 0.5) / steps, x, h / 2, 1);
            stage(k + (step + 0.5) / steps, x, h / 2, 2);
            voltage(k, 2 * step + 2);
            stage(k + (step + 1.0) / steps, x, h, 3);
            for (int i = 0; i < x.length; i++) {
                x[i] += h / 6 * (slopes[0][i] + 2 * (slopes[1][i] + slopes[2][i]) + slopes[3][i]);
            }
        }
    }

    /** Adds the voltage's integral from sample k to the next to a flux, by Simpson's rule. */
    void addVoltage(int k, double[] flux) {
        for (int point = 0; point <= 2; point++) {
            voltage(k, point * steps);
            double seconds = record.period * (point == 1 ? 4.0 / 6 : 1.0 / 6);
            flux[0] += seconds * uRe;
            flux[1] += seconds * uIm;
        }
    }

    private void stage(double position, double[] x, double h, int stage) {
        for (int i = 0; i < x.length; i++) {
            trial[i] = x[i] + h * slopes[stage - 1][i];
        }
        equations.slope(position, uRe, uIm, trial, slopes[stage]);
    }

    private void voltage(int k, int half) {
        if (record.sensors.voltageHeld()) {
            uRe = record.uRe[k];
            uIm = record.uIm[k];
            return;
        }
        int from = Math.max(0, Math.min(record.length - POINTS, k + 1 - POINTS / 2));
        double[] w = weights[k - from][half];
        uRe = 0;
        uIm = 0;
        for (int point = 0; point < POINTS; point++) {
            uRe += w[point] * record.uRe[from + point];
            uIm += w[point] * record.uIm[from + point];
        }
    }
}
