package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Bounds.atLeast;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.Drift;

/**
 * Judges the magnet's flux and the resistance by what temperature can do to them. The filter fits a wrong scale on the
 * voltages or the currents with these two, and such a scale also makes the inductance wrong, and with it the angle.
 */
final class Plausibility {
    /** A magnet that is 60 K colder than where it was measured has this share of its flux. */
    private static final double STRONGEST_MAGNET = 1.075;

    /** One that is weaker than this is held by its bound. */
    private static final double WEAKEST_MAGNET = 1.005 - SlowErrors.MAGNET_RANGE;

    // Temperature usually explains this much. What lies beyond may be an error of scale.
    private static final double USUAL_MAGNET_ERROR = 0.05;
    private static final double LOWEST_USUAL_RESISTANCE = 0.8;
    private static final double HIGHEST_USUAL_RESISTANCE = 1.5;

    // The magnet is judged only while its EMF outweighs the drop and the lost voltage by these factors, so that no
    // error
    // in those could have put it where it is.
    private static final double EMF_OVER_DROP = 3;
    private static final double EMF_OVER_LOSS = 8;

    // The same for the resistance's drop.
    private static final double DROP_OVER_EMF = 0.02;
    private static final double DROP_OVER_LOSS = 1;

    /** A value must be implausible for this long, s. */
    private static final double TOLERATED_TIME = 0.1;

    private final Filter filter;
    private final int toleratedSamples;
    private int samples;
    private Doubt cause = Doubt.NONE;
    private double scaleError;

    Plausibility(Filter filter, double period) {
        this.filter = filter;
        toleratedSamples = (int) Math.ceil(TOLERATED_TIME / period);
    }

    void clear() {
        samples = 0;
        scaleError = 0;
    }

    /**
     * Judges the filter's present state.
     *
     * @param emf the back-EMF of the machine's own magnet at the present speed, V
     * @param drop the drop of the machine's own resistance, V
     * @param lost what the inverter may lose, V
     */
    void step(double emf, double drop, double lost) {
        double magnet = filter.state()[MAGNET];
        double resistance = leastDeparture(RESISTANCE);
        Doubt now = Doubt.NONE;
        scaleError = atLeast(0, Math.abs(leastDeparture(MAGNET) - 1) - USUAL_MAGNET_ERROR);
        if (drop * atLeast(1, resistance) > DROP_OVER_EMF * emf + DROP_OVER_LOSS * lost) {
            if (resistance < LOWEST_USUAL_RESISTANCE || resistance > HIGHEST_USUAL_RESISTANCE) {
                scaleError += Math.max(LOWEST_USUAL_RESISTANCE / resistance, resistance / HIGHEST_USUAL_RESISTANCE) - 1;
            }
            if (resistance < Drift.LOWEST_RESISTANCE || resistance > Drift.HIGHEST_RESISTANCE) {
                now = Doubt.IMPLAUSIBLE_RESISTANCE;
            }
        }
        // The resistance and the loss's fundamental may have traded their volts with the magnet.
        boolean traded =
                2 * Math.abs(filter.state()[RESISTANCE] - 1) * drop + 4 / Math.PI * lost > Math.abs(magnet - 1) * emf;
        if (!traded
                && emf > EMF_OVER_DROP * drop + EMF_OVER_LOSS * lost
                && (magnet > STRONGEST_MAGNET || magnet < WEAKEST_MAGNET)) {
            now = Doubt.WRONG_SCALE;
        }
        samples = Math.max(0, Math.min(2 * toleratedSamples, samples + (now == Doubt.NONE ? -1 : 1)));
        cause = now == Doubt.NONE ? cause : now;
    }

    /** A relative state, two standard deviations nearer to 1. At one steady load, the two trade off freely. */
    private double leastDeparture(int state) {
        double departure = filter.state()[state] - 1;
        double variance = filter.covariance(state, state);
        return 1 + Math.copySign(atLeast(0, Math.abs(departure) - 2 * Math.sqrt(atLeast(0, variance))), departure);
    }

    /** {@link Doubt#NONE}, or what has long been implausible. */
    Doubt verdict() {
        return samples > toleratedSamples ? cause : Doubt.NONE;
    }

    /** The share by which the sensors' gains may be off, if what temperature seldom does is put down to them. */
    double scaleError() {
        return scaleError;
    }
}
