package io.fluxrig.core.power;

import java.util.Arrays;
import org.hipparchus.complex.Complex;
import org.hipparchus.transform.DftNormalization;
import org.hipparchus.transform.FastFourierTransformer;
import org.hipparchus.transform.TransformType;

/** The strongest rotation of a space vector in a stretch of samples. */
final class Fundamental {
    /** Fewer cycles than this do not show their own length. */
    private static final double FEWEST_CYCLES = 1.25;

    /** A stretch with fewer cycles is made longer if it can be. */
    private static final double AMPLE_CYCLES = 4;

    /** A supply explains this much of the variance. Each sequence of a single-phase one explains half. */
    private static final double LEAST_SHARE = 0.25;

    /** The strongest line of white noise explains less than this many samples' variance. */
    private static final double NOISE_LINE = 12;

    /** A rotation with less than this share of the mean's power is ripple on a direct current. */
    private static final double RIPPLE = 0.1;

    private static final int REFINEMENTS = 12;

    /** Radians a sample, negative for the phase order a, c, b; 0 if nothing rotates. */
    final double step;

    /** The share of the variance that it explains. */
    final double share;

    private final double[] alpha;
    private final double[] beta;

    /** Takes over the two parts of a vector, in which a missing sample is NaN. */
    Fundamental(double[] alpha, double[] beta) {
        this.alpha = alpha;
        this.beta = beta;
        int n = alpha.length;
        double direct = Math.pow(centre(alpha), 2) + Math.pow(centre(beta), 2);
        double variance = 0;
        for (int k = 0; k < n; k++) {
            variance += (alpha[k] * alpha[k] + beta[k] * beta[k]) / n;
        }
        int length = Integer.highestOneBit(Math.max(n, 2) - 1) * (n < 1024 ? 16 : 4);
        double[][] lines = {Arrays.copyOf(alpha, length), Arrays.copyOf(beta, length)};
        FastFourierTransformer.transformInPlace(lines, DftNormalization.STANDARD, TransformType.FORWARD);
        int peak = 0;
        double power = 0;
        for (int k = 1; k < length; k++) {
            double line = (lines[0][k] * lines[0][k] + lines[1][k] * lines[1][k]) / n / n;
            peak = line > power ? k : peak;
            power = Math.max(power, line);
        }
        double found = 2 * Math.PI * (peak > length / 2 ? peak - length : peak) / length;
        boolean ripple = power < RIPPLE * direct && cycles(found) >= AMPLE_CYCLES;
        // A constant leaves only the rounding of its mean.
        boolean clear = variance > 1e-20 * direct && power > variance * Math.max(LEAST_SHARE, NOISE_LINE / n);
        step = clear && !ripple ? found : 0;
        share = step == 0 ? 0 : power / variance;
    }

    /** Removes the mean, which it returns, and puts zero for what is missing. */
    private static double centre(double[] x) {
        double sum = 0;
        int present = 0;
        for (double value : x) {
            if (!Double.isNaN(value)) {
                sum += value;
                present++;
            }
        }
        double mean = sum / Math.max(1, present);
        Arrays.setAll(x, k -> Double.isNaN(x[k]) ? 0 : x[k] - mean);
        return mean;
    }

    private double cycles(double someStep) {
        return Math.abs(someStep) * alpha.length / (2 * Math.PI);
    }

    /** True if something moves, but too slowly for this stretch. */
    boolean slow() {
        return step != 0 && cycles(step) < AMPLE_CYCLES;
    }

    /**
     * The step at which the first and the last whole cycles have the same phase; 0 if there are too few. Over whole
     * cycles, neither harmonics nor unbalance nor an offset shift that phase.
     */
    double refinedStep() {
        double refined = step;
        for (int k = 0; k < REFINEMENTS && cycles(refined) > 1.05; k++) {
            double[] weights = endWeights(refined);
            double turn = ratioOfEnds(refined, weights).getArgument();
            refined += turn / (alpha.length - weights.length);
            if (Math.abs(turn) < 1e-6) {
                break;
            }
        }
        return cycles(refined) >= FEWEST_CYCLES && Math.abs(refined) < Math.PI ? refined : 0;
    }

    /** The share by which the amplitude changes from the first cycles to the last. */
    double growth(double refined) {
        return ratioOfEnds(refined, endWeights(refined)).norm() - 1;
    }

    private double[] endWeights(double someStep) {
        double cycle = 2 * Math.PI / Math.abs(someStep);
        // The ends of a short stretch overlap, so that each has a whole cycle and a taper.
        int samples = (int) (cycles(someStep) < AMPLE_CYCLES ? (alpha.length + cycle) / 2 : alpha.length / 2.0);
        return Window.within(samples, cycle).weights(samples);
    }

    private Complex ratioOfEnds(double someStep, double[] weights) {
        return phasor(someStep, weights, alpha.length - weights.length).divide(phasor(someStep, weights, 0));
    }

    private Complex phasor(double someStep, double[] weights, int from) {
        double cos = Math.cos(someStep);
        double sin = Math.sin(someStep);
        double turnRe = Math.cos(someStep * from);
        double turnIm = -Math.sin(someStep * from);
        double re = 0;
        double im = 0;
        for (int k = 0; k < weights.length; k++) {
            re += weights[k] * (alpha[from + k] * turnRe - beta[from + k] * turnIm);
            im += weights[k] * (alpha[from + k] * turnIm + beta[from + k] * turnRe);
            double next = turnRe * cos + turnIm * sin;
            turnIm = turnIm * cos - turnRe * sin;
            turnRe = next;
        }
        return new Complex(re, im);
    }
}
