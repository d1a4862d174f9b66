package io.fluxrig.estimators.pmsm;

import io.fluxrig.estimators.internal.Drift;
import io.fluxrig.estimators.internal.Trig;

/**
 * Finds the offset from an encoder's angle to the magnet's, and keeps checking it, against the sensorless estimate. An
 * incremental encoder forgets its angle at power-up, and its coupling may have moved since it was calibrated, so no
 * offset is used before the back-EMF has confirmed it in this run. Angles are electrical rad.
 */
final class EncoderAlignment {
    /** The two angles are compared by their mean difference over this travel, and at least this time. */
    private static final double WINDOW_TRAVEL = 4 * Math.PI;

    private static final double WINDOW_S = 0.02;

    /** The shares by which the inductance may be off, and the resistive drop along and across the magnet. */
    private static final double INDUCTANCE_ERROR = 0.1;

    private static final double D_DROP_ERROR = 0.1;
    private static final double Q_DROP_ERROR = 0.03;

    /** With no current the voltage may still be off, by this share of the drop of the short-circuit current. */
    private static final double VOLTAGE_ERROR = 0.02;

    /** A sample whose {@link #margin} is wider than this says nothing of the encoder. */
    private static final double WIDEST_MARGIN = 0.4;

    /** A difference that is this far beyond its margin for this long needs no mean. */
    private static final double GROSS = 0.4;

    private static final double GROSS_S = 0.01;

    /** While the encoder gives no angle, its speed may be under half the estimate's for this long. */
    private static final double STILL_S = 0.1;

    /** A mean replaces the best so far if its margin is at most this share of that one's. */
    private static final double BETTER = 0.9;

    /** A rotor that swings in its start can mislead the filter for a moment, so only this many failed tries count. */
    private static final int MOST_FAILURES = 4;

    /** A contradiction is dropped after this long with nothing to compare, so that a mended encoder can start again. */
    private static final double FORGIVEN_S = 0.5;

    private final PmsmMachine machine;
    private final double calibrated;
    private final double period;

    private double offset = Double.NaN;
    private double best = Double.NaN;
    private double bestMargin;
    private boolean contradicted;
    private int failures;
    private double gross;
    private long disputedSamples;
    private double unseenS;

    private double first;
    private double sum;
    private double marginSum;
    private double travel;
    private int samples;

    /** Takes the offset that calibration found from the index, or NaN. */
    EncoderAlignment(PmsmMachine machine, double calibrated, double period) {
        this.machine = machine;
        this.calibrated = calibrated;
        this.period = period;
    }

    /**
     * How far the sensorless angle may be off on a machine that is only roughly as described. The filter's own
     * uncertainty takes the description for nearly exact, which is too narrow to accuse an encoder by.
     */
    double margin(double uncertainty, double omega, double id, double iq) {
        double volts = machine.rs()
                * (D_DROP_ERROR * Math.abs(id)
                        + Q_DROP_ERROR * Math.abs(iq)
                        + VOLTAGE_ERROR * machine.characteristicCurrent());
        double flux = INDUCTANCE_ERROR * machine.lq() * Math.abs(iq) + volts / Math.abs(omega);
        // A voltage that is taken as held, but is not while the motor coasts, shifts the angle by half a period.
        return uncertainty + flux / machine.magnetFlux() + Math.abs(omega) * period / 2;
    }

    /** Drops the offset, since the encoder's angle has a new origin. */
    void forget() {
        offset = Double.NaN;
        best = Double.NaN;
        disputedSamples = 0;
        gross = 0;
        samples = 0;
    }

    /**
     * Takes a sample.
     *
     * @param difference the sensorless angle less the encoder's; NaN if the encoder has none
     * @param margin the sensorless angle's; infinite if it is not valid
     * @param omega the sensorless speed, rad/s
     * @param encoderOmega the encoder's, or NaN
     */
    void compare(double difference, double margin, double omega, double encoderOmega) {
        if (!(margin < WIDEST_MARGIN)) {
            unseenS += period;
            if (unseenS > FORGIVEN_S) {
                if (disputedSamples > 0) {
                    forget();
                }
                contradicted = false;
                failures = 0;
                gross = 0;
                samples = 0;
            }
            return;
        }
        unseenS = 0;
        if (Double.isNaN(difference)) {
            countGross(encoderOmega / omega < 0.5, STILL_S);
            return;
        }
        if (samples == 0) {
            first = difference;
            sum = 0;
            marginSum = 0;
            travel = 0;
        }
        samples++;
        sum += Trig.wrap(difference - first);
        marginSum += margin;
        travel += Math.abs(omega) * period;
        if (travel >= WINDOW_TRAVEL && samples * period >= WINDOW_S) {
            judge(Trig.wrap(first + sum / samples), marginSum / samples);
            samples = 0;
        }
        countGross(Math.abs(Trig.wrap(difference - (aligned() ? offset : first))) > GROSS + margin, GROSS_S);
    }

    private void countGross(boolean off, double longestS) {
        gross = Math.max(0, gross + (off ? period : -period) / longestS);
        if (gross > 1) {
            contradict();
        }
    }

    /** An offset takes two means that agree, since one alone would fit any count. */
    private void judge(double mean, double margin) {
        if (Math.abs(Trig.wrap(mean - best)) > margin + bestMargin || Math.abs(Trig.wrap(mean - calibrated)) > margin) {
            contradict();
            return;
        }
        boolean second = !Double.isNaN(best);
        if (!second || margin < BETTER * bestMargin) {
            best = mean;
            bestMargin = margin;
        }
        if (second) {
            // A calibrated offset that is neither confirmed nor refuted is passed over for what this run shows.
            offset = Math.abs(Trig.wrap(best - calibrated)) <= Drift.VALID_ERROR ? calibrated : best;
            contradicted = false;
            failures = 0;
        }
    }

    private void contradict() {
        contradicted |= aligned() || ++failures >= MOST_FAILURES;
        forget();
    }

    /**
     * Takes a sample of a sensorless angle that need not be valid, and returns true while the encoder is in doubt. A rotor
     * that stops takes the evidence away, so only agreement for as long as the two disagreed ends the doubt.
     */
    boolean disputes(double difference, double margin) {
        double off = Math.abs(Trig.wrap(difference - offset));
        if (margin < WIDEST_MARGIN && !Double.isNaN(off)) {
            disputedSamples = Math.max(0, disputedSamples + (off > Drift.VALID_ERROR + margin + bestMargin ? 1 : -1));
        }
        return disputedSamples > 0;
    }

    boolean aligned() {
        return !Double.isNaN(offset);
    }

    /** True from when the two disagreed until they agree again, or the rotor has rested. */
    boolean contradicted() {
        return contradicted;
    }

    /** The magnet's angle less the encoder's; NaN unless {@link #aligned}. */
    double offset() {
        return offset;
    }

    /** The offset's likely error: a calibrated one's distance from the best mean, or else a third of that mean's margin. */
    double uncertainty() {
        return offset == calibrated ? Math.abs(Trig.wrap(best - calibrated)) : bestMargin / 3;
    }
}
