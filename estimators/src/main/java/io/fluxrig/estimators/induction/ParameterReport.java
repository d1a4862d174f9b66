package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.api.Tracking;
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
    private boolean fits;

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
        this.fits = fits;
        int next = first;
        // A time constant is its inductance over its resistance, unless that inductance has a signal of its own.
        double magnetizing = errors.relative(errors.magnetizing);
        if (parameters.rotor.followed()) {
            boolean known = rotorShows() && parameters.rotor.valid();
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
        if (errors.loss >= 0) {
            double loss = errors.value[errors.loss];
            next = put(
                    out,
                    next,
                    loss,
                    loss < Drift.HIGHEST_LOST_VOLTAGE
                            && within(errors.loss, Math.max(KNOWN_LOSS, Drift.VALID_ERROR * loss)));
        }
        next = putOffset(out, putOffset(out, next, errors.currentOffset), errors.voltageOffset);
        double sum = 0;
        for (int i = first; i < next; i += 2) {
            sum += out[i];
        }
        return sum;
    }

    /** Without a speed sensor the slip is not known, and only a changing flux shows Tr. */
    private boolean rotorShows() {
        double rate = model.rotorRate(x);
        double slip = at.sensorless ? 0 : readout.slip;
        double shown = (readout.growth * readout.growth + slip * slip) / (rate * rate);
        rotorLoadSquared += weight * (Math.min(1, shown) - rotorLoadSquared);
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
