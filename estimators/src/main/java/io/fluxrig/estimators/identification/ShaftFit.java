package io.fluxrig.estimators.identification;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;
import org.hipparchus.linear.SingularValueDecomposition;
import org.jspecify.annotations.Nullable;

/**
 * Fits torque = J·dΩ/dt + f·Ω + load to means over blocks of samples. The load is not known: it is taken to be steady
 * between changes, and those are found from the samples.
 */
final class ShaftFit {
    private static final int SHORTEST_BLOCK = 4;
    private static final int FEWEST_ROWS = 100;
    private static final int MOST_ROWS = 600;
    private static final int ROUNDS = 5;
    private static final int STEADY_BLOCKS = 20;

    /** A speed that varies by less than this share of its size says nothing of the shaft. */
    private static final double LEAST_VARIATION = 0.05;

    /** A change of load must take this many variances off the misfit, times the logarithm of the rows. */
    private static final double PRICE_OF_A_CHANGE = 4;

    /** A load is never quite steady between its changes, which leaves the inertia this uncertain. */
    private static final double LEAST_UNCERTAINTY = 0.005;

    private final int rows;
    private final double[] acceleration;
    private final double[] speed;
    private final double[] torque;

    /** The variance of one row's acceleration and torque, from the noise on their samples. */
    private final double accelerationNoise;

    private final double torqueNoise;

    /** How far the torque may be off besides, since it is no better than the currents that it comes from, N·m. */
    private final double torqueError;

    private final double currentError;
    private double inertia;

    /** Where each steady load begins, and the end. */
    private int[] edges = {};

    private ShaftFit(double[] speeds, double[] torques, double period, int block, double currentError) {
        this.currentError = currentError;
        acceleration = differences(speeds, block, period);
        speed = differences(integral(speeds, period), block, period);
        torque = differences(integral(torques, period), block, period);
        rows = torque.length;
        accelerationNoise = 2 * square(DriveRecord.roughness(speeds) / (block * period)) / block;
        torqueNoise = 2.0 / 3 * square(DriveRecord.roughness(torques)) / block;
        torqueError = currentError * Math.sqrt(dot(torque, torque) / rows);
    }

    /**
     * The inertia and the friction, from the torque and speed of a fit. Each is zero if it does not show. What it assumes is added to the notes.
     *
     * @param flux the fitted value that the flux, and so the torque, is in proportion to
     */
    static List<FittedValue> of(CurrentFit fit, FittedValue flux, double period, List<String> notes) {
        List<FittedValue> found =
                List.of(FittedValue.unknown("inertia", "kg·m²", 0), FittedValue.unknown("friction", "N·m·s", 0));
        ShaftFit shaft = flux.determined() ? aroundTheFastestChange(fit, period) : null;
        if (shaft != null && shaft.findChanges()) {
            found = shaft.values(notes);
        }
        return List.of(found.get(0).widened(flux.uncertainty()), found.get(1).widened(flux.uncertainty()));
    }

    /** True if a speed hardly changes, other than by jitter. A shaft with next to no inertia would follow noise so. */
    static boolean steady(double[] speed) {
        int block = speed.length / STEADY_BLOCKS;
        double[] means = IntStream.range(0, STEADY_BLOCKS)
                .mapToDouble(b -> Arrays.stream(speed, b * block, (b + 1) * block)
                        .average()
                        .orElse(0))
                .toArray();
        DoubleSummaryStatistics range = Arrays.stream(means).summaryStatistics();
        return !(range.getMax() - range.getMin() > LEAST_VARIATION * largest(means));
    }

    /** Chooses the blocks, each as long as the speed at its fastest takes to cross an eighth of its span. Null if it is steady. */
    private static @Nullable ShaftFit aroundTheFastestChange(CurrentFit fit, double period) {
        Prediction trace = fit.prediction();
        double[] smooth = differences(integral(trace.speed, period), SHORTEST_BLOCK, period);
        DoubleSummaryStatistics range = Arrays.stream(smooth).summaryStatistics();
        double span = range.getMax() - range.getMin();
        if (!(span > LEAST_VARIATION * largest(smooth))) {
            return null;
        }
        for (int lag = 1; lag < smooth.length; lag += 1 + lag / 8) {
            for (int k = lag; k < smooth.length; k++) {
                if (Math.abs(smooth[k] - smooth[k - lag]) > span / 4) {
                    int block = SHORTEST_BLOCK * Math.max(1, Math.min(lag / 2, smooth.length / FEWEST_ROWS));
                    int from = Math.max(
                            0,
                            Math.min(
                                    SHORTEST_BLOCK * k - block * MOST_ROWS / 4,
                                    trace.speed.length - block * MOST_ROWS));
                    int to = Math.min(trace.speed.length, from + block * MOST_ROWS);
                    return new ShaftFit(
                            Arrays.copyOfRange(trace.speed, from, to),
                            Arrays.copyOfRange(trace.torque, from, to),
                            period,
                            block,
                            fit.quality().modelError() / fit.quality().current());
                }
            }
        }
        return null;
    }

    private static double[] integral(double[] x, double period) {
        double[] result = new double[x.length];
        for (int k = 1; k < x.length; k++) {
            result[k] = result[k - 1] + (x[k] + x[k - 1]) * period / 2;
        }
        return result;
    }

    /** The slope from each block's mean to the next one's. */
    private static double[] differences(double[] x, int block, double period) {
        return IntStream.range(0, x.length / block - 1)
                .mapToDouble(b -> IntStream.range(b * block, (b + 1) * block)
                                .mapToDouble(k -> x[k + block] - x[k])
                                .sum()
                        / (block * period * block))
                .toArray();
    }

    /**
     * From each of a range of inertias, takes turns at finding the load's changes and at fitting J and f between them.
     * False if the best of these needs so many changes that it explains nothing.
     */
    private boolean findChanges() {
        double price = PRICE_OF_A_CHANGE * StrictMath.log(rows);
        double heaviest = 2 * largest(torque) / largest(acceleration);
        double least = Double.POSITIVE_INFINITY;
        for (double start = heaviest; start > heaviest / 300; start /= 1.3) {
            double[] values = {start, 0};
            for (int round = 0; round < ROUNDS && values[0] > 0; round++) {
                double[] load = load(values);
                double variance = square(values[0]) * accelerationNoise
                        + torqueNoise
                        + square(torqueError)
                        + square(CurrentFit.LEAST_UNCERTAINTY * largest(torque));
                int[] cut = LoadChanges.edges(load, price * variance);
                double[] misses = LoadChanges.centred(load, cut);
                double cost = dot(misses, misses) / variance + price * cut.length;
                if (cost < least) {
                    least = cost;
                    edges = cut;
                    inertia = values[0];
                }
                values = regress(cut);
            }
        }
        return edges.length > 0 && edges.length < rows / 3;
    }

    private double[] load(double[] values) {
        return IntStream.range(0, rows)
                .mapToDouble(k -> torque[k] - values[0] * acceleration[k] - values[1] * speed[k])
                .toArray();
    }

    /** J and f by plain least squares within the stretches, with the acceleration's noise allowed for. */
    private double[] regress(int[] cut) {
        double[] a = LoadChanges.centred(acceleration, cut);
        double[] w = LoadChanges.centred(speed, cut);
        double aa = dot(a, a) - accelerationNoise * (rows - cut.length);
        double determinant = aa * dot(w, w) - square(dot(a, w));
        double friction = Math.max(0, (dot(w, torque) * aa - dot(a, torque) * dot(a, w)) / determinant);
        return new double[] {(dot(a, torque) - friction * dot(a, w)) / aa, friction};
    }

    private List<FittedValue> values(List<String> notes) {
        boolean fromRest = Math.abs(speed[0]) < 0.2 * largest(speed);
        List<FittedValue> free = solve(false);
        FittedValue firstLoad = free.get(2);
        boolean unloaded =
                fromRest && (firstLoad.uncertainty() > 1.0 / 3 || Math.abs(firstLoad.value()) < 0.01 * largest(torque));
        List<FittedValue> found = unloaded ? solve(true) : free;
        List<FittedValue> result = List.of(
                found.get(0).widened(currentError),
                // Without the inertia, what the acceleration takes would pass for friction.
                found.get(1)
                        .widened(
                                found.get(0).widened(currentError).determined()
                                        ? torqueError / (found.get(1).value() * largest(speed))
                                        : Double.POSITIVE_INFINITY));
        if (result.get(0).determined()) {
            notes.add("The load is taken to be steady between the changes that the samples show."
                    + (unloaded && result.get(1).determined()
                            ? " Before the first, all that brakes the shaft is counted as friction."
                            : ""));
        }
        return result;
    }

    /** The inertia, the friction and the first load, with neighbouring rows weighted for the noise that they share. */
    private List<FittedValue> solve(boolean unloaded) {
        List<double[]> columns = new ArrayList<>(List.of(acceleration, speed));
        for (int s = unloaded ? 2 : 1; s < edges.length; s++) {
            double[] steady = new double[rows];
            Arrays.fill(steady, edges[s - 1], edges[s], 1);
            columns.add(steady);
        }
        // A row that spans a change has part of each load, so it gets a load of its own.
        Arrays.stream(edges, 1, edges.length - 1)
                .flatMap(edge -> IntStream.of(edge - 1, edge))
                .distinct()
                .forEach(row -> {
                    double[] own = new double[rows];
                    own[row] = 1;
                    columns.add(own);
                });
        double fromSpeed = accelerationNoise * square(inertia);
        double share = fromSpeed / (fromSpeed + torqueNoise + square(torqueError) + Double.MIN_NORMAL);
        // A difference of means shares −1/2 of its noise with the next one, and a mean under a triangle shares 1/4.
        double correlation = Math.max(-0.499, -0.5 * share + 0.25 * (1 - share));
        RealMatrix design = new Array2DRowRealMatrix(
                        columns.stream().map(x -> whitened(x, correlation)).toArray(double[][]::new))
                .transpose();
        RealVector target = new ArrayRealVector(whitened(torque, correlation));
        SingularValueDecomposition decomposition = new SingularValueDecomposition(design);
        RealMatrix inverse = decomposition.getSolver().getInverse();
        RealVector values = inverse.operate(target);
        double deviation =
                design.operate(values).getDistance(target) / Math.sqrt(Math.max(1, rows - decomposition.getRank()));
        double[] relative = IntStream.range(0, columns.size())
                .mapToDouble(k -> deviation * inverse.getRowVector(k).getNorm() / Math.abs(values.getEntry(k)))
                .toArray();
        // Noise on the acceleration makes the inertia seem smaller by this share.
        double pull = share * rows * square(relative[0]);
        List<FittedValue> found = new ArrayList<>(List.of(
                new FittedValue("inertia", "kg·m²", values.getEntry(0), Math.hypot(relative[0], pull))
                        .widened(LEAST_UNCERTAINTY),
                new FittedValue("friction", "N·m·s", values.getEntry(1), relative[1])));
        if (!unloaded) {
            found.add(new FittedValue("load", "N·m", values.getEntry(2), relative[2]));
        }
        return found;
    }

    /** Solves L·y = x, where L·Lᵀ has ones on its diagonal and the correlation beside it. */
    private static double[] whitened(double[] x, double correlation) {
        double[] y = x.clone();
        double diagonal = 1;
        for (int k = 1; k < x.length; k++) {
            double beside = correlation / diagonal;
            diagonal = Math.sqrt(1 - beside * beside);
            y[k] = (x[k] - beside * y[k - 1]) / diagonal;
        }
        return y;
    }

    private static double largest(double[] x) {
        return Arrays.stream(x).map(Math::abs).max().orElse(0);
    }

    private static double dot(double[] x, double[] y) {
        return IntStream.range(0, x.length).mapToDouble(k -> x[k] * y[k]).sum();
    }

    private static double square(double value) {
        return value * value;
    }
}
