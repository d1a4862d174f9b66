package io.fluxrig.estimators.identification;

import java.util.function.Consumer;

/**
 * What a model makes of a record. It has the misses of the current, in A and zero where the current is missing, and
 * the torque and the mechanical speed at each sample.
 */
final class Prediction {
    final double[] misses;
    final double[] torque;

    /** Fills the speed, for a model that would spend more time on it than on the misses. */
    Consumer<double[]> speedFinder = unchanged -> {};

    final double[] speed;

    Prediction(int samples, int missesPerSample) {
        misses = new double[samples * missesPerSample];
        torque = new double[samples];
        speed = new double[samples];
    }

    /** This prediction, with its speed filled. */
    Prediction completed() {
        speedFinder.accept(speed);
        return this;
    }

    /** The misses' rms. */
    double misfit() {
        double sum = 0;
        for (double miss : misses) {
            sum += miss * miss;
        }
        return Double.isNaN(sum) ? Double.POSITIVE_INFINITY : Math.sqrt(sum / misses.length);
    }
}
