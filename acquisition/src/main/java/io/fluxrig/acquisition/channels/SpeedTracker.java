package io.fluxrig.acquisition.channels;

import java.util.ArrayList;
import java.util.List;

/**
 * Finds speed and the position between counts, from how far the count moves in each sample. Units are counts and samples.
 *
 * <p>A third-order tracking loop follows a constant acceleration without lag, but one bandwidth is either noisy or slow
 * after a load step. So several loops run side by side. Rounding to whole counts can move each loop's speed only so far,
 * which gives a band around it. The result is the slowest loop's speed, moved as little as keeps it in the faster ones'
 * bands. It does not allocate.
 */
final class SpeedTracker {
    /** The speed is known once this many samples have been fitted. */
    static final int SETTLING = 6;

    /** From one loop's bandwidth to the next one's. */
    private static final double RATIO = 2.5;

    /** A loop with a higher bandwidth is noisier than a plain difference, rad per sample. */
    private static final double FASTEST = 0.8;

    /** The mean square of the count's second difference from rounding alone is at most this. */
    private static final double ROUNDING_ROUGHNESS = 1;

    /** The roughness is a mean over about this many samples. */
    private static final double MEMORY = 256;

    /** A state below this is set to zero, since arithmetic on subnormal numbers is slow. */
    private static final double NEGLIGIBLE = 1e-12;

    /** Slowest first. */
    private final Loop[] loops;

    private int samples;
    private double lastStep;
    private double roughness;
    private double speed;

    /** Takes the slowest loop's bandwidth, in rad per sample. */
    SpeedTracker(double bandwidth) {
        List<Loop> all = new ArrayList<>();
        double next = Math.min(bandwidth, FASTEST);
        do {
            all.add(new Loop(next));
            next *= RATIO;
        } while (next <= FASTEST);
        loops = all.toArray(Loop[]::new);
    }

    /** Starts again from the present count. */
    void restart() {
        samples = 0;
        speed = 0;
        for (Loop loop : loops) {
            loop.clear();
        }
    }

    /** Takes how far the count has moved since the last sample. */
    void step(double step) {
        samples += samples < Integer.MAX_VALUE ? 1 : 0;
        if (samples > 1) {
            // Uneven lines and a sampling clock that jitters widen the bands. One jolt of the shaft must not.
            double square = (step - lastStep) * (step - lastStep);
            roughness += (Math.min(square, 9 * Math.max(ROUNDING_ROUGHNESS, roughness)) - roughness) / MEMORY;
        }
        lastStep = step;
        double widening = Math.max(1, 1.5 * Math.sqrt(roughness / ROUNDING_ROUGHNESS) - 0.5);
        for (int k = 0; k < loops.length; k++) {
            Loop loop = loops[k];
            loop.step(step, samples);
            double band = widening * loop.band;
            speed = k == 0 ? loop.speed : Math.max(loop.speed - band, Math.min(loop.speed + band, speed));
        }
    }

    boolean settled() {
        return samples >= SETTLING;
    }

    /** Counts per sample. */
    double speed() {
        return speed;
    }

    /** How far the shaft is beyond the middle of its present count, within ±½. */
    double fraction() {
        return Math.max(-0.5, Math.min(0.5, loops[0].ahead));
    }

    /** The size of the count's errors, in counts: 1 for rounding alone. */
    double scatter() {
        return Math.sqrt(Math.max(ROUNDING_ROUGHNESS, roughness));
    }

    /** A critically damped α-β-γ filter. It starts as the least-squares parabola through all samples so far. */
    private static final class Loop {
        private final double alpha;
        private final double beta;
        private final double gamma;

        /** The most that one count moves the speed. */
        final double band;

        /** The position, less the count. */
        double ahead;

        double speed;
        private double acceleration;

        Loop(double bandwidth) {
            double pole = StrictMath.exp(-bandwidth);
            double rest = 1 - pole;
            alpha = 1 - pole * pole * pole;
            beta = 1.5 * rest * rest * (1 + pole);
            gamma = rest * rest * rest;
            double peak = 0;
            for (int k = 0; k == 0 || speed >= peak; k++) {
                peak = speed;
                step(k == 0 ? 1 : 0, Integer.MAX_VALUE);
            }
            band = peak;
            clear();
        }

        void clear() {
            ahead = 0;
            speed = 0;
            acceleration = 0;
        }

        void step(double step, double n) {
            double miss = step - (ahead + speed + acceleration / 2);
            double cube = (n + 1) * (n + 2) * (n + 3);
            boolean growing = 3 * (3 * n * n + 3 * n + 2) > alpha * cube;
            ahead = ((growing ? 3 * (3 * n * n + 3 * n + 2) / cube : alpha) - 1) * miss;
            speed += acceleration + (growing ? 18 * (2 * n + 1) / cube : beta) * miss;
            acceleration += (growing ? 60 / cube : gamma) * miss;
            if (Math.abs(ahead) + Math.abs(acceleration) < NEGLIGIBLE) {
                ahead = 0;
                acceleration = 0;
                speed = Math.abs(speed) < Math.sqrt(NEGLIGIBLE) ? 0 : speed;
            }
        }
    }
}
