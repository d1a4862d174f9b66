package io.fluxrig.core.power;

/**
 * Weights that average over whole cycles, also when a cycle is no whole number of samples. They rise smoothly over
 * {@code taper} samples and fall in the same way {@code span} samples later. That is a rectangle of {@code span}
 * convolved with a pulse, so it keeps the rectangle's zero at each harmonic, and has no edge to fall between samples.
 *
 * @param span the length of the whole cycles, in samples
 * @param taper in samples
 */
record Window(double span, double taper) {
    /** The most cycles of {@code cycle} samples that leave a taper of one cycle; of fewer than two, one. */
    static Window within(int samples, double cycle) {
        double span = Math.max(1, Math.floor(samples / cycle - 1)) * cycle;
        return new Window(span, samples - span);
    }

    /** Equal weights, for a stretch without a cycle. */
    static Window flat(int samples) {
        return new Window(samples, 1e-9);
    }

    /** The weights of that many samples. They sum to 1. */
    double[] weights(int samples) {
        double[] weights = new double[samples];
        double sum = 0;
        for (int n = 0; n < samples; n++) {
            weights[n] = rise((n + 0.5) / taper) - rise((n + 0.5 - span) / taper);
            sum += weights[n];
        }
        for (int n = 0; n < samples; n++) {
            weights[n] /= sum;
        }
        return weights;
    }

    /** From 0 to 1, with no slope and no curvature at either end. */
    private static double rise(double x) {
        return x <= 0 ? 0 : x >= 1 ? 1 : x * x * x * (10 + x * (6 * x - 15));
    }
}
