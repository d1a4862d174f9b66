package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Bounds.atMost;
import static io.fluxrig.estimators.pmsm.PmsmModel.KNEE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOST_VOLTAGE;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;
import static io.fluxrig.estimators.pmsm.PmsmModel.STATES;

import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.Drift;
import java.util.Arrays;

/**
 * Looks after the filter's slow states: keeps each within what physics allows, and remembers them while the rotor is
 * followed. A winding does not cool because the rotor is lost, and a search that may change the resistance freely finds
 * a turning rotor in the drop of a jammed one.
 */
final class SlowErrors {
    /** A rare-earth magnet loses 0.12 % of its flux per kelvin, and works within 100 K of where it was measured. */
    static final double MAGNET_RANGE = 0.12;

    /** An offset or a loss beyond this many times its likely size is a fault. */
    private static final double OFFSET_RANGE = 10;

    /** The knee's logarithm stays in this range about that of its first guess, which is near the sharpest possible. */
    private static final double LOWEST_KNEE = -2;

    private static final double HIGHEST_KNEE = 3;

    /** In a first search the loss stays within this many times its likely size, or it could pass for all the back-EMF. */
    private static final double SEARCH_LOSS_RANGE = 1.5;

    /** Nothing is learnt for this long after a shock, s. */
    private static final double SHOCK_TIME = 0.02;

    /** What is remembered is between one and two of these old, so that it dates from before a disturbance, s. */
    private static final double MEMORY_AGE = 0.04;

    private final PmsmNoise noise;
    private final Filter filter;
    private final double[] x;
    private final int states;
    private final int memorySamples;
    private final int shockSamples;
    private final double likelyLoss;
    private final double[] unshaken = new double[STATES];
    private final double[] lowest = new double[STATES];
    private final double[] highest = new double[STATES];

    // Values, then variances: the latest ones, and those that have since stood for MEMORY_AGE.
    private final double[] recent = new double[2 * STATES];
    private final double[] proven = new double[2 * STATES];

    private int trustedSamples;
    private boolean remembers;
    private boolean holdsLoss;
    private long age;
    private int shakenSamples;

    SlowErrors(PmsmModel model, Filter filter, double period) {
        this.filter = filter;
        noise = model.noise;
        x = filter.state();
        states = model.states();
        memorySamples = (int) Math.ceil(MEMORY_AGE / period);
        shockSamples = (int) Math.ceil(SHOCK_TIME / period);
        likelyLoss = Math.sqrt(noise.opening[LOST_VOLTAGE]);
        lowest[MAGNET] = 1 - MAGNET_RANGE;
        highest[MAGNET] = 1 + MAGNET_RANGE;
        for (int i = MAGNET + 1; i < states; i++) {
            highest[i] = OFFSET_RANGE * Math.sqrt(noise.opening[i]);
            lowest[i] = -highest[i];
        }
        if (noise.followsLoss) {
            // A drive that makes up for its dead time may overdo it a little.
            lowest[LOST_VOLTAGE] = -0.25 * likelyLoss;
            highest[KNEE] = HIGHEST_KNEE;
            lowest[KNEE] = LOWEST_KNEE;
        }
    }

    /** Drops what was learnt. */
    void forget() {
        remembers = false;
        holdsLoss = false;
        shakenSamples = 0;
        trustedSamples = 0;
    }

    /** True if a first search has driven the resistance to its upper bound, where it and the loss can hide the back-EMF. */
    boolean hidesEmf() {
        return noise.followsLoss && !remembers && x[RESISTANCE] > 0.99 * highest[RESISTANCE];
    }

    /** Begins again from the first guesses. Every other attempt holds the loss at zero. */
    void retry() {
        holdsLoss = !holdsLoss;
        seed();
    }

    /** Gives the slow states their first guesses, or what is remembered of them. */
    void seed() {
        Arrays.fill(x, RESISTANCE, states, 0);
        x[RESISTANCE] = 1;
        x[MAGNET] = 1;
        recall();
    }

    private void recall() {
        if (remembers) {
            System.arraycopy(proven, RESISTANCE, x, RESISTANCE, states - RESISTANCE);
        }
    }

    /** Begins a search: goes back to what is remembered, and writes each slow state's variance. */
    void reopen(double[] variances) {
        trustedSamples = 0;
        recall();
        for (int i = RESISTANCE; i < states; i++) {
            variances[i] = remembers
                    ? Math.min(noise.opening[i], proven[STATES + i] + age * noise.process[i])
                    : i == RESISTANCE || (i == LOST_VOLTAGE && noise.followsLoss && !holdsLoss) ? noise.opening[i] : 0;
        }
    }

    /** Frees the slow states once the rotor is found. What a first search made of them is doubted again. */
    void release() {
        for (int i = RESISTANCE; i < states; i++) {
            noise.extra[i] = remembers ? 0 : noise.opening[i];
        }
    }

    /** True if the slow states have been learnt on a rotor that was followed. */
    boolean proven() {
        return remembers;
    }

    /** Notes the slow states before a correction. */
    void mark() {
        System.arraycopy(x, RESISTANCE, unshaken, RESISTANCE, states - RESISTANCE);
    }

    /**
     * Takes back what that correction did to them, at a shock and for a while after. No model describes a jam, and the
     * filter would spread its misfit over every state. Until they are proven, the shock may as well be their own error, and does not prolong that while.
     */
    void shield(boolean shock) {
        boolean shields = remembers || (trustedSamples > 0 && shakenSamples == 0);
        shakenSamples = shock && shields ? shockSamples : Math.max(0, shakenSamples - 1);
        if (shakenSamples > 0) {
            System.arraycopy(unshaken, RESISTANCE, x, RESISTANCE, states - RESISTANCE);
        }
    }

    /** Counts a sample, in which the estimate could be trusted or not. */
    void note(boolean trusted) {
        age++;
        trustedSamples = trusted ? trustedSamples + 1 : 0;
        if (trusted && trustedSamples % memorySamples == 0) {
            if (trustedSamples > memorySamples) {
                System.arraycopy(recent, 0, proven, 0, recent.length);
                remembers = true;
                age = memorySamples;
                trustedSamples = memorySamples;
            }
            for (int i = RESISTANCE; i < states; i++) {
                recent[i] = x[i];
                recent[STATES + i] = filter.covariance(i, i);
            }
        }
    }

    /** Keeps the slow states within their bounds, which for the resistance are narrower during a first search. */
    void bound(boolean found) {
        boolean wide = found || remembers;
        lowest[RESISTANCE] = wide ? 0.5 : 0.7;
        highest[RESISTANCE] = wide ? 2 : 1.4;
        if (noise.followsLoss) {
            highest[LOST_VOLTAGE] =
                    atMost(Drift.HIGHEST_LOST_VOLTAGE, (wide ? OFFSET_RANGE : SEARCH_LOSS_RANGE) * likelyLoss);
        }
        for (int state = RESISTANCE; state < states; state++) {
            if (x[state] < lowest[state] || x[state] > highest[state]) {
                project(state);
            }
        }
    }

    /** Moves to the likeliest state within a bound. Cutting one state alone would let the others run away. */
    private void project(int state) {
        double excess = x[state] - Math.max(lowest[state], Math.min(highest[state], x[state]));
        if (filter.covariance(state, state) > 0) {
            double share = excess / filter.covariance(state, state);
            for (int i = 0; i < states; i++) {
                x[i] -= share * filter.covariance(i, state);
            }
        }
    }
}
