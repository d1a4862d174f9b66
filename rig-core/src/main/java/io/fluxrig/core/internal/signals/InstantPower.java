package io.fluxrig.core.internal.signals;

import io.fluxrig.acquisition.channels.Acquisition;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.estimators.api.Estimator;
import java.util.Arrays;
import java.util.List;

/** The power that flows into a three-phase machine, sample by sample, from the aligned currents and voltages. */
final class InstantPower {
    static final List<String> PHASES = List.of("ia", "ib", "ic", "ua", "ub", "uc");

    /** A filter is undone by no more than where it passes half the amplitude. */
    private static final double MOST_UNDONE = 4;

    private final Acquisition acquisition;
    private final Estimator estimator;
    private final int[] signals;
    private final double[] filter;
    private final boolean held;
    private final int lostVoltage;

    /** The last sample's currents and voltages, for held voltages. */
    private final double[] before = new double[PHASES.size()];

    InstantPower(Acquisition acquisition, Estimator estimator, boolean held, List<Column> layout) {
        this.acquisition = acquisition;
        this.estimator = estimator;
        this.held = held;
        List<String> names = acquisition.signals().stream().map(Signal::name).toList();
        signals = PHASES.stream().mapToInt(names::indexOf).toArray();
        filter = acquisition.commonFilter().denominator();
        lostVoltage = Column.indexOf(layout, "lost_voltage");
        restart();
    }

    void restart() {
        Arrays.fill(before, Double.NaN);
    }

    /** NaN if a sample is missing or clipped. The row still holds the estimates of the sample before. */
    double step(double[] row) {
        double power = 0;
        double currents = 0;
        double voltages = 0;
        double sizes = 0;
        for (int k = 0; k < 3; k++) {
            double current = acquisition.aligned(signals[k]);
            double voltage = acquisition.aligned(signals[3 + k]);
            if (held) {
                // The last command has acted until now, on the mean of the current at both ends.
                double present = current;
                double command = voltage;
                current = (before[k] + present) / 2;
                voltage = before[3 + k];
                before[k] = present;
                before[3 + k] = command;
            }
            power += voltage * current;
            currents += current;
            voltages += voltage;
            sizes += Math.abs(current);
        }
        // What the voltages have in common does no work in three wires, but would multiply the sensors' offsets.
        power -= voltages * currents * (1.0 / 3);
        if (held && lostVoltage >= 0 && Double.isFinite(row[lostVoltage])) {
            power -= row[lostVoltage] * sizes;
        }
        return filter.length == 1 ? power : power * filterLoss(estimator.fundamental());
    }

    /** 1/|H(jω)|², by Horner's rule. */
    private double filterLoss(double omega) {
        double re = 0;
        double im = 0;
        for (int k = filter.length - 1; k >= 0; k--) {
            double next = filter[k] - im * omega;
            im = re * omega;
            re = next;
        }
        double loss = re * re + im * im;
        return loss < MOST_UNDONE ? loss : Double.isNaN(loss) ? 1 : MOST_UNDONE;
    }
}
