package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.internal.Bounds;
import io.fluxrig.estimators.internal.Drift;
import java.util.ArrayList;
import java.util.List;

/** Turns the parameters and the bench's errors into signals, each followed by a flag that is 1 while the measurements determine it. */
final class ParameterReport {
    /** Below this slip·Tr the rotor carries too little current to show its resistance. */
    private static final double LEAST_ROTOR_LOAD = 0.15;

    /** The lost voltage is known once its standard deviation is under 5 % of it, or under this many V. */
    private static final double KNOWN_LOSS = 0.25;

    /** An offset is known once its standard deviation is under this share of what it was at first. */
    private static final double KNOWN_OFFSET = 1.0 / 3;

    final List<Quantity> quantities;
    final int outputs;

    private final InductionMachine machine;
    private final InductionModel model;
    private final StateLayout at;
    private final Parameters parameters;
    private final ErrorTracker tracker;
    private final BenchErrors errors;
    private final InductionReadout readout;
    private final double[] x;
    private final boolean resistance;
    private final double weight;
    private double rotorLoadSquared;

    // The signals as last worked out, their sum, and what they were worked out for.
    private final double[] signals;
    private double sum;
    private boolean fits;
    private boolean rotorShown;
    private long changesSeen = -1;

    ParameterReport(
            InductionMachine machine,
            Tracking tracking,
            InductionModel model,
            double[] x,
            Parameters parameters,
            ErrorTracker tracker,
            InductionReadout readout,
            double period) {
        this.machine = machine;
        this.model = model;
        this.parameters = parameters;
        this.tracker = tracker;
        errors = tracker.errors;
        this.readout = readout;
        at = model.at;
        this.x = x;
        resistance = tracking.resistance();
        weight = Math.min(1, period * machine.rr() / machine.lr());
        List<Quantity> all = new ArrayList<>();
        add(all, parameters.rotor.followed(), Unknown.ROTOR_TIME_CONSTANT.quantity());
        add(all, at.stator >= 0, Unknown.STATOR_TIME_CONSTANT.quantity());
        add(all, at.magnetizing >= 0, Unknown.MAGNETIZING_INDUCTANCE.quantity());
        add(all, resistance, Drift.STATOR_RESISTANCE, Drift.TEMPERATURE_RISE);
        add(all, errors.loss >= 0, Drift.LOST_VOLTAGE);
        add(all, errors.currentOffset >= 0, Drift.CURRENT_OFFSET_ALPHA, Drift.CURRENT_OFFSET_BETA);
        add(all, errors.voltageOffset >= 0, Drift.VOLTAGE_OFFSET_ALPHA, Drift.VOLTAGE_OFFSET_BETA);
        quantities = List.copyOf(all);
        outputs = all.size();
        signals = new double[outputs];
    }

    private static void add(List<Quantity> all, boolean present, Quantity... signals) {
        for (Quantity signal : signals) {
            all.addAll(present ? Drift.flagged(signal) : List.of());
        }
    }

    void clear() {
        rotorLoadSquared = 0;
    }

    /** Writes the signals from {@code out[first]} on, and returns their sum. No flag is set unless the model fits. */
    double write(double[] out, int first, boolean fits) {
        boolean shows = parameters.rotor.followed() && rotorShows();
        // Most samples change none of the signals, or only those of the first stage's parameters.
        boolean stale = fits != this.fits || tracker.changes() != changesSeen;
        this.fits = fits;
        changesSeen = tracker.changes();
        if (stale || shows != rotorShown || at.firstParameter < at.states) {
            rotorShown = shows;
            int next = putParameters(signals);
            if (stale) {
                putErrors(signals, next);
            }
            sum = 0;
            for (int i = 0; i < outputs; i += 2) {
                sum += signals[i];
            }
        }
        System.arraycopy(signals, 0, out, first, outputs);
        return sum;
    }

    private int putParameters(double[] out) {
        int next = 0;
        // A time constant is its inductance over its resistance, unless that inductance has a signal of its own.
        double magnetizing = errors.relative(errors.magnetizing);
        if (parameters.rotor.followed()) {
            boolean known = rotorShown && parameters.rotor.valid();
            next = put(out, next, machine.lr() / machine.rr() / (parameters.rotor.value() * magnetizing), known);
        }
        double stator = parameters.stator.value();
        boolean statorKnown = parameters.stator.valid();
        if (at.stator >= 0) {
            next = put(out, next, machine.ls() / machine.rs() / (stator * magnetizing), statorKnown);
        }
        if (at.magnetizing >= 0) {
            next = put(out, next, machine.lm() / x[at.magnetizing], parameters.magnetizing.valid());
        }
        if (resistance) {
            next = put(out, next, model.statorResistance(x), statorKnown);
            // A rise is counted from rs, so it is no better than that.
            next = put(out, next, Drift.temperatureRise(stator), statorKnown && errors.rough.rs() <= Drift.VALID_ERROR);
        }
        return next;
    }

    private void putErrors(double[] out, int first) {
        int next = first;
        if (errors.loss >= 0) {
            double loss = errors.value[errors.loss];
            next = put(
                    out,
                    next,
                    loss,
                    loss < Drift.HIGHEST_LOST_VOLTAGE
                            && within(errors.loss, Math.max(KNOWN_LOSS, Drift.VALID_ERROR * loss)));
        }
        putOffset(out, putOffset(out, next, errors.currentOffset), errors.voltageOffset);
    }

    /** Without a speed sensor the slip is not known, and only a changing flux shows Tr. */
    private boolean rotorShows() {
        double rate = model.rotorRate(x);
        double slip = at.sensorless ? 0 : readout.slip;
        double shown = (readout.growth * readout.growth + slip * slip) / (rate * rate);
        rotorLoadSquared += weight * (Bounds.atMost(1, shown) - rotorLoadSquared);
        return rotorLoadSquared > LEAST_ROTOR_LOAD * LEAST_ROTOR_LOAD;
    }

    private int putOffset(double[] out, int next, int error) {
        if (error < 0) {
            return next;
        }
        double known = KNOWN_OFFSET * errors.spread[error];
        return put(
                out,
                put(out, next, errors.value[error], within(error, known)),
                errors.value[error + 1],
                within(error + 1, known));
    }

    private boolean within(int error, double deviation) {
        return tracker.variance(error) < deviation * deviation;
    }

    private int put(double[] out, int next, double value, boolean valid) {
        out[next] = value;
        out[next + 1] = valid && fits ? 1 : 0;
        return next + 2;
    }
}
