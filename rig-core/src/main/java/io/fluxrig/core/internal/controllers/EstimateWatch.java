package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.estimators.api.Doubt;
import java.util.List;

/** Decides whether an induction drive may go on with an estimate that is not valid, or must distrust one that is. */
final class EstimateWatch {
    /** A flux with this share of uncertainty is not valid, but its angle still gives 97 % of the torque. */
    private static final double USABLE_UNCERTAINTY = 0.25;

    /** Beyond that, time counts towards the blind time by the uncertainty's square, up to this many times as fast. */
    private static final double FASTEST_BLINDING = 16;

    /** An estimated flux is wrong if it is this share of the full flux from what the d current makes. */
    private static final double PLAUSIBLE = 0.6;

    /** A machine rests below these shares of the base frequency and of the most torque. It may do so unobserved. */
    private static final double RESTING_FREQUENCY = 0.03;

    private static final double RESTING_TORQUE = 0.2;

    private final InductionFoc settings;
    private final double period;
    private final double restingFrequency;
    private final double restingTorque;
    private final int uncertaintyColumn;
    private final int doubtColumn;

    /** For how long the machine has been driven unobserved, weighted by how unsure the estimate was, s. */
    private double blind;

    private boolean excused;
    private boolean implausible;

    EstimateWatch(InductionFoc settings, double period, List<Column> columns) {
        this.settings = settings;
        this.period = period;
        restingFrequency = RESTING_FREQUENCY * settings.baseFrequency();
        restingTorque = RESTING_TORQUE * settings.mostTorque();
        uncertaintyColumn = Column.indexOf(columns, "flux_uncertainty");
        doubtColumn = Column.indexOf(columns, "doubt");
    }

    void start() {
        blind = 0;
    }

    /** Takes a row of the closed loop, its estimated flux and that of the d current, and its frequency and torque. */
    void step(double[] row, double flux, double modelFlux, double frequency, double torque) {
        double doubt = row[doubtColumn];
        boolean resting = Math.abs(frequency) < restingFrequency && Math.abs(torque) < restingTorque;
        // With direct currents a large machine's drop is a small part of the lost voltage, and Rs may stray for a
        // while.
        boolean unseen = doubt == Doubt.UNOBSERVABLE.ordinal()
                || doubt == Doubt.STARTING.ordinal()
                || doubt == Doubt.NO_FLUX.ordinal()
                || (resting && doubt == Doubt.IMPLAUSIBLE_RESISTANCE.ordinal());
        double rate = -1;
        if (unseen && !resting) {
            double unsure = uncertaintyColumn < 0
                    ? 1
                    : settings.machine().coupling() * row[uncertaintyColumn] / (USABLE_UNCERTAINTY * flux);
            rate = unsure >= 1 ? Math.min(unsure * unsure, FASTEST_BLINDING) : rate;
        }
        blind = Math.max(0, blind + rate * period);
        // A filter that has lost the machine before it was ever valid still calls itself starting.
        implausible = Math.abs(flux - modelFlux) > PLAUSIBLE * settings.flux();
        excused = unseen && !implausible && blind < settings.blindTime();
    }

    /** True while the loop may go on although the estimate is not valid. */
    boolean excused() {
        return excused;
    }

    /** True while the estimate is wrong, whatever it says of itself. */
    boolean implausible() {
        return implausible;
    }
}
