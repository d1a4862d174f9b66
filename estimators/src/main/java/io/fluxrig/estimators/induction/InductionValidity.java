package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.Drift;
import io.fluxrig.estimators.internal.Innovations;

/** Judges whether the flux is within 5 %: how uncertain it is, and whether the model fits and has for long enough. */
final class InductionValidity {
    /** The errors' share of the flux's variance counts this many times, since it is found along a straight line. */
    private static final double ERROR_MARGIN = 2;

    /** The errors are corrected for this long before their variance says anything of a wrong rig file. */
    private static final double LEAST_LEARNING_S = 0.05;

    /** A misfit is followed by this many times as long without a valid estimate, up to the second figure. */
    private static final int RECOVERY_PER_MISFIT = 4;

    private static final double LONGEST_RECOVERY_S = 1;

    /** A healthy machine may misfit for up to this long while the filter finds it and the bench's errors. */
    private static final double LASTING_MISFIT_S = 0.3;

    /** Innovations this many times their variance say that Q and R are absurd, and no measure of a harmless miss. */
    private static final double ABSURD_RATIO = 500;

    /** Lm may be this share from the machine's before a wrong scale on the voltages is suspected. */
    private static final double SCALE_TOLERANCE = 0.065;

    /** The same where saturation is expected, for σLs. */
    private static final double LEAKAGE_TOLERANCE = 0.2;

    private final InductionMachine machine;
    private final StateLayout at;
    private final Filter filter;
    private final ErrorTracker tracker;
    private final BenchErrors errors;
    private final Parameters parameters;
    private final Terminals terminals;
    private final Innovations innovations;
    private final MisfitCause cause = new MisfitCause();
    private final double[] x;
    private final double perCoupling;
    private final int longestRecovery;
    private final int lastingMisfit;

    /** The square of the drop per ampere that a likely error of Rs makes, where nothing else allows for it. */
    private final double unseenDropSquared;

    /** The relative variance of Lr/Lm, which scales the flux and comes from the rough values, not from the filter. */
    private final double couplingVariance;

    private double variance;
    private int recoverySamples;
    private Doubt implausible = Doubt.NONE;
    private int misfitSamples;
    private boolean wasValid;

    InductionValidity(
            InductionMachine machine,
            StateLayout at,
            Filter filter,
            ErrorTracker tracker,
            Parameters parameters,
            Terminals terminals,
            Innovations innovations,
            double period) {
        this.machine = machine;
        this.at = at;
        this.filter = filter;
        this.tracker = tracker;
        this.parameters = parameters;
        this.terminals = terminals;
        this.innovations = innovations;
        errors = tracker.errors;
        x = filter.state();
        perCoupling = 1 / machine.coupling();
        longestRecovery = (int) Math.ceil(LONGEST_RECOVERY_S / period);
        lastingMisfit = (int) Math.ceil(LASTING_MISFIT_S / period);
        double drop = at.sensorless && errors.stator < 0 ? Drift.LIKELY_RESISTANCE_ERROR * machine.rs() : 0;
        unseenDropSquared = drop * drop;
        CircuitUncertainty rough = errors.rough;
        couplingVariance =
                (perCoupling - 1) * (perCoupling - 1) * (rough.leakage() * rough.leakage() + rough.lm() * rough.lm());
    }

    void clear() {
        recoverySamples = 0;
        implausible = Doubt.NONE;
        cause.clear();
        misfitSamples = 0;
        wasValid = false;
        terminals.clear();
    }

    /** Finds the flux's variance, given how fast it turns. */
    void follow(double turning) {
        variance = filter.covariance(2, 2) + filter.covariance(3, 3);
        if (errors.count > 0) {
            variance *= innovations.meanRatio() > 1 ? innovations.meanRatio() : 1;
            variance += ERROR_MARGIN * (tracker.stateVariance(2) + tracker.stateVariance(3));
        }
        if (couplingVariance > 0) {
            variance += couplingVariance * (x[2] * x[2] + x[3] * x[3]);
        }
        if (unseenDropSquared > 0) {
            // A wrong drop, integrated, is a wrong flux. At a standstill it is integrated for about Tr.
            double rate = machine.rr() / machine.lr();
            variance += unseenDropSquared * (x[0] * x[0] + x[1] * x[1]) / (turning * turning + rate * rate);
        }
    }

    /** The likely size of the error of the T-circuit's flux, Wb. */
    double fluxUncertainty() {
        return Math.sqrt(Math.abs(variance)) * perCoupling;
    }

    /** True if the flux's uncertainty is under 5 % of it. */
    boolean fluxKnown() {
        return variance < Drift.VALID_ERROR * Drift.VALID_ERROR * (x[2] * x[2] + x[3] * x[3]);
    }

    /** The likely error of an estimated speed that is this far below the field's, both in mechanical rad/s. */
    double speedUncertainty(double slip) {
        // The slip is in proportion to Rr, and to the torque over the flux's square.
        double rotor = parameters.rotor.value();
        double share =
                parameters.rotor.variance() / (rotor * rotor) + 4 * variance / (x[2] * x[2] + x[3] * x[3] + variance);
        return Math.sqrt(Math.abs(filter.covariance(at.speed, at.speed) + slip * slip * share));
    }

    /** True while the errors are still only guesses. */
    boolean learning() {
        return errors.count > 0 && tracker.learntS() < LEAST_LEARNING_S;
    }

    /** True while the innovations are more than noise and more than a harmless share of the current. */
    boolean mismatch() {
        return innovations.mismatch() || innovations.meanRatio() > ABSURD_RATIO;
    }

    /** True while the model does not fit, or fits only with parameters that the machine cannot have. */
    boolean misfit() {
        return mismatch() || implausible != Doubt.NONE;
    }

    /** True in a misfit from which the errors learn nothing true. Under a wrong scale they fit a scaled machine. */
    boolean misled() {
        return mismatch() || (implausible != Doubt.NONE && implausible != Doubt.WRONG_SCALE);
    }

    /** Counts a complete sample. */
    void count() {
        if (misfit()) {
            recoverySamples = Math.min(longestRecovery, recoverySamples + RECOVERY_PER_MISFIT);
            misfitSamples = Math.min(lastingMisfit, misfitSamples + 1);
        } else if (recoverySamples > 0) {
            recoverySamples--;
        } else {
            wasValid = fluxKnown() && !learning();
            if (wasValid && misfitSamples > 0) {
                misfitSamples = 0;
                cause.clear();
            }
        }
    }

    /** True during a misfit, and after it until the model has fitted for long enough. */
    boolean recovering() {
        return recoverySamples > 0 || misfit();
    }

    /** Why the present or the last misfit withholds the estimate. One that is part of a start counts as that. */
    Doubt cause() {
        return misfitSamples >= lastingMisfit || (wasValid && misfit()) ? cause.get() : Doubt.STARTING;
    }

    /** Examines the parameters, and a misfit's cause. Once per window is enough. The speed is NaN without a sensor. */
    void examine(double speed) {
        if (wrongScale()) {
            implausible = Doubt.WRONG_SCALE;
        } else if (errors.pinned(errors.speedGain) || (parameters.rotor.beyondTemperature() && !at.sensorless)) {
            implausible = Doubt.IMPLAUSIBLE_SLIP;
        } else if (parameters.stator.beyondTemperature()) {
            implausible = Doubt.IMPLAUSIBLE_RESISTANCE;
        } else {
            implausible = Doubt.NONE;
        }
        if (misfit()) {
            // Parameters that do not make the model fit say nothing of why it does not.
            boolean told = !mismatch() || implausible == Doubt.IMPLAUSIBLE_SLIP;
            cause.add(terminals.cause(speed, told ? implausible : Doubt.MODEL_MISMATCH));
        }
    }

    /**
     * A wrong scale on all voltages or all currents makes another machine, with every impedance scaled, that fits as
     * well. Its resistances pass for a temperature, so only the inductances give it away. Saturation moves Lm too, but
     * leaves σLs alone.
     */
    private boolean wrongScale() {
        if (errors.leakage < 0) {
            return false;
        }
        double main = parameters.magnetizing.value() - 1;
        double leakage = parameters.leakage.value() - 1;
        boolean leakageKnown = parameters.leakage.known();
        boolean together = leakage * main > main * main / 2;
        if (at.magnetizing >= 0) {
            return together
                    && leakageKnown
                    && Math.abs(leakage) > LEAKAGE_TOLERANCE
                    && Math.abs(main) > LEAKAGE_TOLERANCE + 3 * errors.rough.lm();
        }
        return Math.abs(main) > SCALE_TOLERANCE + 3 * errors.rough.lm() + Math.sqrt(parameters.magnetizing.variance())
                && (together || !leakageKnown);
    }
}
