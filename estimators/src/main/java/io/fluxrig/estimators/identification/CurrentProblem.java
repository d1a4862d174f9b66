package io.fluxrig.estimators.identification;

import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.DecompositionSolver;
import org.hipparchus.linear.LUDecomposition;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;

/**
 * The least-squares problem of bringing a model's currents to a record's. A point has one coordinate for each free
 * value, which is zero at its start.
 *
 * @param record the samples
 * @param free the values to be fitted
 * @param model what it makes of samples, given those values
 */
record CurrentProblem(DriveRecord record, List<Free> free, BiFunction<DriveRecord, double[], Prediction> model) {
    /** A value that moves by its whole scale costs as much as this share of the misfit: enough to keep it from drifting off. */
    static final double REGULARISATION = 0.1;

    static final double NUDGE = 1e-6;

    /** A positive value stays within a factor of 20 of where it began. */
    private static final double FARTHEST = 3;

    private static final int MOST_ITERATIONS = 40;
    private static final double FIRST_DAMPING = 0.01;
    private static final double MOST_DAMPING = 1e4;

    /** No coordinate moves further at once, since the slopes hold only nearby. */
    private static final double LONGEST_STEP = 0.7;

    /** A step that lowers the cost by less than this share is the last. */
    private static final double LEAST_GAIN = 2e-5;

    /** The same for a solution that is only a start for another. */
    private static final double ROUGH_GAIN = 3e-3;

    /**
     * A value to be fitted.
     *
     * @param start where it begins
     * @param scale its likely size; zero for a positive value, which is then fitted by its logarithm
     * @param hold how many times more than usual it costs to move it
     */
    record Free(double start, double scale, double hold) {
        Free(double start, double scale) {
            this(start, scale, 1);
        }

        static Free positive(double start) {
            return new Free(start, 0);
        }

        double at(double x) {
            return scale == 0 ? start * StrictMath.exp(x) : start + scale * x;
        }

        /** True if the coordinate may go no further from the start. */
        boolean atBound(double x) {
            return scale == 0 && Math.abs(x) >= FARTHEST;
        }
    }

    /** The same problem on other samples, which begin at the same time. */
    CurrentProblem on(DriveRecord samples) {
        return new CurrentProblem(samples, free, model);
    }

    /** The same problem, starting from its solution. */
    CurrentProblem restarted() {
        return startingAt(solve());
    }

    /** The same from a quicker solution, which is good enough to compare one start with another. */
    CurrentProblem roughlyRestarted() {
        return startingAt(solve(new double[free.size()], 0.1 * record.currentSize(), ROUGH_GAIN));
    }

    private CurrentProblem startingAt(double[] point) {
        double[] values = values(point);
        return new CurrentProblem(
                record,
                IntStream.range(0, values.length)
                        .mapToObj(k -> new Free(values[k], free.get(k).scale()))
                        .toList(),
                model);
    }

    double misfitAtStart() {
        return predict(new double[free.size()]).misfit();
    }

    /** The best point, by Levenberg-Marquardt. */
    double[] solve() {
        // The weight that holds the values near their start follows the misfit, which is known only once the values are
        // nearly right.
        double[] rough = solve(new double[free.size()], 0.1 * record.currentSize(), ROUGH_GAIN);
        return solve(rough, Math.min(record.currentSize(), predict(rough).misfit()), LEAST_GAIN);
    }

    /**
     * Steps on the normal equations, which have a row for each value. A library's solver factors the whole Jacobian, with
     * a row for each miss, and that took longer than simulating the machine.
     */
    private double[] solve(double[] start, double misfit, double leastGain) {
        RealVector x = new ArrayRealVector(start);
        RealVector misses = new ArrayRealVector(misses(start), false);
        RealVector weights = weights(misfit, misses.getDimension());
        double cost = misses.dotProduct(misses) + weights.ebeMultiply(x).dotProduct(x);
        double damping = FIRST_DAMPING;
        for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
            RealMatrix slopes = new Array2DRowRealMatrix(slopes(x.toArray(), misses.toArray()), false);
            RealMatrix normal = slopes.multiplyTransposed(slopes);
            RealVector gradient = slopes.operate(misses).add(weights.ebeMultiply(x));
            for (int k = 0; k < start.length; k++) {
                if (free.get(k).atBound(x.getEntry(k)) && x.getEntry(k) * gradient.getEntry(k) < 0) {
                    // It presses on its bound, so the others take this step without it.
                    normal.setRow(k, new double[start.length]);
                    normal.setColumn(k, new double[start.length]);
                    gradient.setEntry(k, 0);
                }
            }
            double before = cost;
            RealVector from = x;
            while (cost == before && damping < MOST_DAMPING) {
                RealVector tried = bounded(from.subtract(step(normal, gradient, weights, damping)));
                RealVector left = new ArrayRealVector(misses(tried.toArray()), false);
                double own = left.dotProduct(left) + weights.ebeMultiply(tried).dotProduct(tried);
                if (own < cost) {
                    x = tried;
                    misses = left;
                    cost = own;
                }
                damping *= own < before ? 0.1 : 5;
            }
            if (before - cost < leastGain * before && (damping < FIRST_DAMPING || cost == before)) {
                break;
            }
        }
        return x.toArray();
    }

    /** What the square of each coordinate costs, beside this many misses of this size. */
    RealVector weights(double misfit, int misses) {
        double usual = Math.pow(REGULARISATION * misfit, 2) * misses;
        return new ArrayRealVector(
                free.stream().mapToDouble(one -> usual * one.hold()).toArray(), false);
    }

    private RealVector bounded(RealVector x) {
        for (int k = 0; k < free.size(); k++) {
            if (free.get(k).atBound(x.getEntry(k))) {
                x.setEntry(k, Math.copySign(FARTHEST, x.getEntry(k)));
            }
        }
        return x;
    }

    /** ((JᵀJ + diag(weights)) with its diagonal raised by the damping)⁻¹·gradient, cut to the longest step. */
    private static RealVector step(RealMatrix normal, RealVector gradient, RealVector weights, double damping) {
        RealMatrix damped = normal.copy();
        for (int k = 0; k < gradient.getDimension(); k++) {
            damped.setEntry(k, k, (normal.getEntry(k, k) + weights.getEntry(k)) * (1 + damping) + Double.MIN_NORMAL);
        }
        DecompositionSolver solver = new LUDecomposition(damped, Double.MIN_VALUE).getSolver();
        RealVector step = solver.isNonSingular() ? solver.solve(gradient) : gradient.mapMultiply(0);
        return step.mapDivide(Math.max(1, step.getLInfNorm() / LONGEST_STEP));
    }

    /** How the misses follow each coordinate. */
    double[][] slopes(double[] x) {
        return slopes(x, misses(x));
    }

    private double[][] slopes(double[] x, double[] base) {
        return IntStream.range(0, x.length)
                .parallel()
                .mapToObj(k -> {
                    double[] moved = misses(nudged(x, k));
                    for (int row = 0; row < moved.length; row++) {
                        moved[row] = (moved[row] - base[row]) * (1 / NUDGE);
                    }
                    return moved;
                })
                .toArray(double[][]::new);
    }

    static double[] nudged(double[] x, int k) {
        double[] moved = x.clone();
        moved[k] += NUDGE;
        return moved;
    }

    Prediction predict(double[] x) {
        return model.apply(record, values(x));
    }

    /** The misses, held finite so that the solver backs away from values at which the model diverges. */
    double[] misses(double[] x) {
        double[] misses = predict(x).misses;
        for (int k = 0; k < misses.length; k++) {
            misses[k] = Math.abs(misses[k]) < 1e9 ? misses[k] : 1e9;
        }
        return misses;
    }

    double[] values(double[] x) {
        return IntStream.range(0, x.length)
                .mapToDouble(k -> free.get(k).at(x[k]))
                .toArray();
    }
}
