package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Bounds.atLeast;
import static io.fluxrig.estimators.internal.Bounds.atMost;
import static io.fluxrig.estimators.pmsm.PmsmModel.KNEE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOST_VOLTAGE;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.InverterLoss;

/**
 * Linearises the inverter's loss for the model before each period, and tells the filter how far to trust it. The loss
 * is taken at the predicted current: the noise of a measured one would be in the innovation too, and bias the estimate.
 */
final class DeadTimeInput {
    private static final double HALF_ROOT_THREE = Math.sqrt(3) / 2;

    /** While a phase's current changes sign, this share of its loss is in doubt, since real knees have other shapes. */
    private static final double SHAPE_ERROR = 0.06;

    /** That error is no white noise. The filter is told that it lasts as long as the crossing, but at most this, s. */
    private static final double LONGEST_CROSSING = 0.002;

    /** Until the rotor is found, the loss is allowed for at this share of its likely size. */
    private static final double SEARCH_SHARE = 0.4;

    /** No knee can be told that is sharper than this many times the current's noise. */
    private static final double SHARPEST_KNEE = 6;

    /**
     * What was learnt at a small current says little of a large one, as the knee looks like a resistance. Each time the
     * current grows e-fold beyond the largest so far, each of these states gets back this share of its first variance.
     */
    private static final int[] RELEARNT = {LOST_VOLTAGE, KNEE, RESISTANCE, MAGNET};

    private static final double[] RELEARNT_SHARES = {0.1, 0.25, 0.25, 0.1};

    /** That holds in full up to this many times the knee, and ever less beyond. */
    private static final double KNEE_REACH = 15;

    /** The current's square is smoothed over the first of these times, and its largest value fades in the second, s. */
    private static final double SMOOTHING = 0.005;

    private static final double FADING = 3;

    private final PmsmModel model;
    private final PmsmNoise noise;
    private final Filter filter;
    private final double[] x;
    private final InverterLoss loss = new InverterLoss();
    private final double smoothing;
    private final double fading;
    private final double longestCrossing;
    private final double firstKnee;
    private final double steepest;
    private double knee;
    private double sizeSquared;
    private double smoothSquared;
    private double largestSquared;

    DeadTimeInput(PmsmModel model, Filter filter, PmsmMachine machine, DriveSensors sensors, double period) {
        this.model = model;
        this.filter = filter;
        smoothing = Math.min(1, period / SMOOTHING);
        fading = 1 - period / FADING;
        longestCrossing = LONGEST_CROSSING / period;
        noise = model.noise;
        x = filter.state();
        // Within the knee the loss acts as a resistance. One above L/period would reverse the current within a period.
        steepest = machine.ld() / period;
        firstKnee = Math.max(SHARPEST_KNEE * sensors.currentNoise(), Math.sqrt(noise.opening[LOST_VOLTAGE]) / steepest);
    }

    void clear() {
        knee = firstKnee;
        sizeSquared = 0;
        smoothSquared = 0;
        largestSquared = firstKnee * firstKnee;
    }

    /**
     * Prepares a period in which the rotor turns by {@code turn} rad.
     *
     * @return the variance of the voltage that is still unexplained, V²
     */
    double prepare(double turn, boolean found) {
        double re = model.current(x, 0);
        double im = model.current(x, 1);
        double endRe = re - turn * im;
        double endIm = im + turn * re;
        // exp(k) ≈ (1 + k/8)^8
        double growth = 1 + x[KNEE] * 0.125;
        growth *= growth;
        growth *= growth;
        knee = firstKnee * growth * growth;
        loss.over(re, im, endRe, endIm, knee);
        double volts = x[LOST_VOLTAGE];
        model.errorByStates[0] = loss.re;
        model.errorByStates[1] = volts * loss.byKneeRe;
        model.errorByStates[2] = loss.im;
        model.errorByStates[3] = volts * loss.byKneeIm;
        model.kneeOrigin = x[KNEE];
        lineariseByCurrent(0.5 * (re + endRe), 0.5 * (im + endIm), atLeast(0, volts));

        double squared = re * re + im * im;
        smoothSquared += (squared - smoothSquared) * smoothing;
        sizeSquared = found
                ? volts * volts + filter.covariance(LOST_VOLTAGE, LOST_VOLTAGE)
                : SEARCH_SHARE * SEARCH_SHARE * noise.opening[LOST_VOLTAGE];
        double crossingSamples = 2 * knee / Math.sqrt(squared * turn * turn + Double.MIN_NORMAL);
        double lasting = atLeast(1, atMost(longestCrossing, crossingSamples));
        return SHAPE_ERROR * SHAPE_ERROR * sizeSquared * loss.crossing * lasting;
    }

    /** (2/3)·Σ slope·e·eᵀ over the phases' axes e. It lets the times of the zero crossings show the sensors' offsets. */
    private void lineariseByCurrent(double re, double im, double volts) {
        double a = slope(re, volts);
        double b = slope(HALF_ROOT_THREE * im - 0.5 * re, volts);
        double c = slope(-HALF_ROOT_THREE * im - 0.5 * re, volts);
        model.errorByCurrent[0] = (4 * a + b + c) * (1.0 / 6);
        model.errorByCurrent[1] = (c - b) * (HALF_ROOT_THREE / 3);
        model.errorByCurrent[2] = 0.5 * (b + c);
        model.currentOrigin[0] = re;
        model.currentOrigin[1] = im;
    }

    /** d/di of volts·i/√(i² + knee²), Ω. */
    private double slope(double current, double volts) {
        double squared = current * current + knee * knee;
        double slope = volts * knee * knee / (squared * Math.sqrt(squared));
        return slope < steepest ? slope : steepest;
    }

    /** Puts the slow states in doubt again as far as the current is larger than any that they were learnt at. */
    void relearn(boolean found) {
        largestSquared = atLeast(firstKnee * firstKnee, largestSquared * fading);
        if (smoothSquared > largestSquared) {
            double growth = found ? 0.5 * (1 - largestSquared / smoothSquared) : 0;
            double reach = KNEE_REACH * Math.max(knee, firstKnee);
            growth *= Math.min(1, reach * reach / smoothSquared);
            largestSquared = smoothSquared;
            for (int k = 0; k < RELEARNT.length; k++) {
                noise.extra[RELEARNT[k]] += growth * RELEARNT_SHARES[k] * noise.opening[RELEARNT[k]];
            }
        }
    }

    /** What a phase may lose, with the estimate's own uncertainty, V. */
    double size() {
        return Math.sqrt(sizeSquared);
    }

    /** See {@link InverterLoss#crossing}. */
    double crossing() {
        return loss.crossing;
    }

    /** The square of the largest current of the last seconds, A². */
    double largestSquared() {
        return largestSquared;
    }

    double knee() {
        return knee;
    }
}
