package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Bounds.atLeast;
import static io.fluxrig.estimators.internal.Bounds.atMost;

import io.fluxrig.estimators.internal.Drift;

/**
 * How far the angle may be off: the filter's own variance, and what no filter can see. A wrong inductance or gain turns
 * the angle in proportion to the load, and a voltage that the model lacks turns it the more the slower the rotor is.
 */
final class AngleError {
    /** The variance of an angle of which nothing is known. */
    static final double UNKNOWN = Math.PI * Math.PI / 3;

    /** A measured inductance, and the ratio of the sensors' gains, are likely to be off by this share. */
    private static final double INDUCTANCE_ERROR = 0.0075;

    /** Unequal sensors and windings put this share of the resistive drop across the current. */
    private static final double DROP_ERROR = 0.0003;

    /** This share of the lost voltage has a shape that the model lacks, and more while the currents are near zero. */
    private static final double LOSS_ERROR = 0.004;

    private static final double CROSSING_ERROR = 0.004;

    /** An unseen rotor may creep this fast, however small those errors are, rad/s. */
    private static final double CREEP = 0.15;

    /** The model's errors last, where the filter takes them for white, which makes its variance this much too small. */
    private static final double CORRELATION = 2.3;

    /** The innovations' mean ratio to their variance is taken over this time, s, and kept within these bounds. */
    private static final double FIT_TIME = 0.05;

    private static final double BEST_FIT = 0.1;
    private static final double WORST_FIT = 3;

    /** One innovation counts as no more than this. */
    private static final double LARGEST_RATIO = 10;

    private final PmsmMachine machine;
    private final double period;
    private final double perFlux;
    private final double fitWeight;
    private double drifted;
    private double fit = 1;

    AngleError(PmsmMachine machine, double period) {
        this.machine = machine;
        this.period = period;
        perFlux = 1 / machine.magnetFlux();
        fitWeight = Math.min(1, period / FIT_TIME);
    }

    /** True if an angle with this variance is within the limit of a valid one, by two standard deviations. */
    static boolean tolerable(double variance) {
        return 4 * variance < Drift.VALID_ERROR * Drift.VALID_ERROR;
    }

    void clear() {
        drifted = 0;
        fit = 1;
    }

    /** Takes an innovation's ratio to its variance. */
    void observe(double ratio) {
        fit += fitWeight * ((ratio < LARGEST_RATIO ? ratio : LARGEST_RATIO) - fit);
    }

    /**
     * Scales the filter's variance by the noise that the run has shown. The filter allows for the worst shape of an
     * inverter's loss, and the innovations tell a gentle one from that.
     */
    double calibrate(double variance) {
        return CORRELATION * atLeast(BEST_FIT, atMost(WORST_FIT, fit)) * atLeast(0, variance);
    }

    /** Allows for a current that missed its prediction by this much, A: the rotor did something that was not followed. */
    void shake(double miss) {
        drifted = Math.max(drifted, machine.lq() * miss * perFlux);
    }

    /**
     * Advances a period, and returns the variance that the filter does not know of.
     *
     * @param omega the electrical speed, rad/s
     * @param scaleError by what share the sensors' gains may be off, beyond the usual
     * @param lostVoltage what each phase of the inverter loses, V
     * @param crossing how many phases have a current so small that their loss is in doubt
     */
    double step(double id, double iq, double omega, double scaleError, double lostVoltage, double crossing) {
        double voltage = DROP_ERROR * machine.rs() * (Math.abs(id) + Math.abs(iq))
                + Math.abs(lostVoltage) * (LOSS_ERROR + CROSSING_ERROR * crossing);
        // dδ/dt = voltage/ψf − |ω|·δ: the error grows unseen, and turning brings it to light.
        drifted = atMost(
                2 * Drift.VALID_ERROR,
                drifted * atLeast(0, 1 - Math.abs(omega) * period) + (voltage * perFlux + CREEP) * period);
        double loaded = (INDUCTANCE_ERROR + scaleError) * machine.lq() * iq * perFlux;
        return drifted * drifted + loaded * loaded;
    }
}
