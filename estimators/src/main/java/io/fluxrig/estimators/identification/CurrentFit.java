package io.fluxrig.estimators.identification;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.QRDecomposition;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;

/** The solution of a {@link CurrentProblem}, with how well each value is known. */
final class CurrentFit {
    private static final int NOISE_DRAWS = 12;

    /** No sensor's gain is known better than this. */
    static final double LEAST_UNCERTAINTY = 0.001;

    private final CurrentProblem problem;
    private final double[] point;

    /** The coordinates that ended at a bound. */
    private final int[] atBound;

    private final Prediction prediction;
    private final Identification.Quality quality;

    /** JᵀJ, and Jᵀ·(the misses that noise alone causes) for each draw. */
    private final RealMatrix information;

    private final RealMatrix pushes;

    /** The part of JᵀJ that comes of the noise alone, and the slope that the noise gives the cost. */
    private final RealMatrix falseInformation;

    private final RealVector pull;

    /** The slope that holding the values near their start gives the cost. */
    private final RealVector restraint;

    CurrentFit(CurrentProblem problem) {
        this.problem = problem;
        DriveRecord record = problem.record();
        double[] best = problem.solve();
        atBound = IntStream.range(0, best.length)
                .filter(k -> problem.free().get(k).atBound(best[k]))
                .toArray();
        double misfit = problem.predict(best).misfit();

        RealVector misses = new ArrayRealVector(problem.misses(best), false);
        RealMatrix slopes = new Array2DRowRealMatrix(problem.slopes(best), false);
        information = slopes.multiplyTransposed(slopes);
        pushes = new Array2DRowRealMatrix(NOISE_DRAWS, best.length);
        Random random = new Random(1);
        CurrentProblem noisy = problem;
        RealVector caused = misses;
        double squares = 0;
        for (int draw = 0; draw < NOISE_DRAWS; draw++) {
            noisy = problem.on(record.withNoise(random));
            caused = new ArrayRealVector(noisy.misses(best), false).subtract(misses);
            squares += caused.dotProduct(caused);
            pushes.setRowVector(draw, slopes.operate(caused));
        }
        double noise = Math.sqrt(squares / NOISE_DRAWS / misses.getDimension());
        quality = new Identification.Quality(record.first, record.length, record.currentSize(), misfit, noise);

        // Noise on the voltage looks like excitation, and the fit gains by a machine that passes less of it.
        RealMatrix noiseSlopes = new Array2DRowRealMatrix(noisy.slopes(best), false).subtract(slopes);
        double present = Math.min(1, misfit * misfit / (noise * noise));
        falseInformation = noiseSlopes.multiplyTransposed(noiseSlopes).scalarMultiply(present);
        pull = noiseSlopes.operate(caused).mapMultiply(present);
        restraint = problem.weights(misfit, misses.getDimension()).ebeMultiply(new ArrayRealVector(best));
        RealVector correction =
                solved(pull, Math.pow(CurrentProblem.REGULARISATION * misfit, 2) * misses.getDimension());
        // A commanded voltage has no noise, whatever is said of it; and a large correction is beyond a linear one's
        // reach.
        boolean corrects = !record.sensors.voltageHeld() && correction.getLInfNorm() < FittedValue.MOST_UNCERTAINTY;
        point = corrects ? correction.add(new ArrayRealVector(best)).toArray() : best;
        prediction = problem.predict(point).completed();
    }

    /** (JᵀJ + ridge·I)⁻¹·vector */
    private RealVector solved(RealVector vector, double ridge) {
        RealMatrix identity = MatrixUtils.createRealIdentityMatrix(vector.getDimension());
        double least = 1e-13 * information.getTrace() + 1e-100;
        return new QRDecomposition(information.add(identity.scalarMultiply(ridge + least)))
                .getSolver()
                .solve(vector);
    }

    Prediction prediction() {
        return prediction;
    }

    Identification.Quality quality() {
        return quality;
    }

    /** The products and ratios of two values that the samples fix, though they fix neither value. */
    List<FittedValue> combinations(List<Named> values) {
        List<Named> open =
                values.stream().filter(one -> !value(one).determined()).toList();
        List<FittedValue> found = new ArrayList<>();
        for (int k = 0; k < open.size(); k++) {
            Named a = open.get(k);
            for (Named b : open.subList(k + 1, open.size())) {
                found.add(value(
                        a.name + "·" + b.name,
                        a.unit + "·" + b.unit,
                        v -> a.of.applyAsDouble(v) * b.of.applyAsDouble(v)));
                found.add(value(
                        a.name + "/" + b.name,
                        a.unit + "/" + b.unit,
                        v -> a.of.applyAsDouble(v) / b.of.applyAsDouble(v)));
            }
        }
        return found.stream().filter(FittedValue::determined).toList();
    }

    /** A function of the fitted values. */
    record Named(String name, String unit, ToDoubleFunction<double[]> of) {}

    FittedValue value(Named named) {
        return value(named.name, named.unit, named.of);
    }

    /** A function of the fitted values, with its uncertainty. */
    FittedValue value(String name, String unit, ToDoubleFunction<double[]> function) {
        double value = function.applyAsDouble(problem.values(point));
        RealVector gradient = new ArrayRealVector(point.length);
        for (int k = 0; k < point.length; k++) {
            gradient.setEntry(
                    k,
                    (function.applyAsDouble(problem.values(CurrentProblem.nudged(point, k))) / value - 1)
                            / CurrentProblem.NUDGE);
        }
        // What rests on a value at its bound was not found.
        boolean bounded = Arrays.stream(atBound).anyMatch(k -> Math.abs(gradient.getEntry(k)) > LEAST_UNCERTAINTY);
        if (!quality.fits() || bounded || !(gradient.getNorm() > 0) || gradient.isInfinite()) {
            return FittedValue.unknown(name, unit, value);
        }
        RealVector weights = solved(gradient, 0);
        // The effect is how far the current moves, rms, per unit of relative change when all other values make up for
        // it.
        double effect = 1 / Math.sqrt(prediction.misses.length * gradient.dotProduct(weights));
        double scatter =
                pushes.operate(weights).getNorm() / Math.sqrt(NOISE_DRAWS) * quality.misfit() / quality.noise();
        double falseShare = weights.dotProduct(falseInformation.operate(weights)) / gradient.dotProduct(weights);
        // False information misleads the least known value by that share, and this one as far as it follows that value.
        double follows = Math.min(1, 2 * gradient.dotProduct(weights) / weights.getLInfNorm());
        double bias = Math.max(falseShare * follows, Math.abs(weights.dotProduct(pull)));
        double heldBack = weights.dotProduct(restraint);
        // A misfit beyond the noise is the model's own error. At worst, taken as three deviations, it all acts on this
        // value.
        double modelError = quality.modelError() / effect / 3;
        return new FittedValue(
                name,
                unit,
                value,
                Math.sqrt(DoubleStream.of(scatter, bias, heldBack, modelError, LEAST_UNCERTAINTY)
                        .map(v -> v * v)
                        .sum()));
    }
}
