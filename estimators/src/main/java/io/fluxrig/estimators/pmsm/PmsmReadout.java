package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Bounds.atLeast;
import static io.fluxrig.estimators.pmsm.PmsmModel.CURRENT_OFFSET;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOST_VOLTAGE;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;
import static io.fluxrig.estimators.pmsm.PmsmModel.VOLTAGE_OFFSET;

import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.Drift;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The signals that report the estimate's uncertainty and the slow errors that are followed, each with its flag. */
final class PmsmReadout {
    private static final Quantity ANGLE_UNCERTAINTY = new Quantity("angle_uncertainty", "rad");

    /** The filter must know the resistance far better than a valid one need be, as it takes its model for exact. */
    private static final double RESISTANCE_SPREAD = Drift.VALID_ERROR / 5;

    /** The loss's first guess is wide, so it must come down to this share of its variance. */
    private static final double LOSS_LEARNT = 4e-4;

    /** An offset is reported once its variance is down to this share of what it was before any measurement. */
    private static final double LEARNT = 0.04;

    /** The resistance is told from the inverter's loss only by a drop of this share of that loss, or more. */
    private static final double LEAST_DROP = 1;

    /** The full loss is seen only at a current of this many times its knee, or more. */
    private static final double LEAST_KNEES = 20;

    /** Reports {@code scale·(state − zero)}, which is valid while the state's variance is below {@code variance}. */
    private record Report(int state, double zero, double scale, double variance) {}

    private final List<Quantity> quantities = new ArrayList<>(List.of(ANGLE_UNCERTAINTY, Drift.FLUX_UNCERTAINTY));
    private final Report[] reports;
    private final Filter filter;
    private final double[] x;
    private final double magnetFlux;
    private final double rs;
    private final @Nullable DeadTimeInput deadTime;

    PmsmReadout(
            PmsmMachine machine, Tracking tracking, PmsmNoise noise, Filter filter, @Nullable DeadTimeInput deadTime) {
        this.deadTime = deadTime;
        rs = machine.rs();
        this.filter = filter;
        x = filter.state();
        magnetFlux = machine.magnetFlux();
        List<Report> all = new ArrayList<>();
        if (tracking.resistance()) {
            double variance = RESISTANCE_SPREAD * RESISTANCE_SPREAD;
            add(all, Drift.STATOR_RESISTANCE, new Report(RESISTANCE, 0, machine.rs(), variance));
            add(all, Drift.TEMPERATURE_RISE, new Report(RESISTANCE, 1, Drift.temperatureRise(2), variance));
        }
        if (noise.followsLoss) {
            add(all, Drift.LOST_VOLTAGE, plain(LOST_VOLTAGE, LOSS_LEARNT, noise));
        }
        if (tracking.offsets()) {
            add(all, Drift.CURRENT_OFFSET_ALPHA, plain(CURRENT_OFFSET, LEARNT, noise));
            add(all, Drift.CURRENT_OFFSET_BETA, plain(CURRENT_OFFSET + 1, LEARNT, noise));
        }
        if (noise.followsVoltageOffsets) {
            add(all, Drift.VOLTAGE_OFFSET_ALPHA, plain(VOLTAGE_OFFSET, LEARNT, noise));
            add(all, Drift.VOLTAGE_OFFSET_BETA, plain(VOLTAGE_OFFSET + 1, LEARNT, noise));
        }
        reports = all.toArray(Report[]::new);
    }

    private static Report plain(int state, double share, PmsmNoise noise) {
        return new Report(state, 0, 1, share * noise.opening[state]);
    }

    private void add(List<Report> all, Quantity signal, Report report) {
        all.add(report);
        quantities.addAll(Drift.flagged(signal));
    }

    List<Quantity> quantities() {
        return quantities;
    }

    /** Writes the signals from {@code out[first]} on, and returns their sum. No flag is set unless {@code trusted}. */
    double write(double angleVariance, boolean trusted, double[] out, int first) {
        int next = first;
        out[next++] = Math.sqrt(angleVariance);
        double sum = magnetFlux * Math.sqrt(angleVariance + atLeast(0, filter.covariance(MAGNET, MAGNET)));
        out[next++] = sum;
        for (Report report : reports) {
            double value = report.scale * (x[report.state] - report.zero);
            sum += value;
            out[next++] = value;
            out[next++] = trusted && known(report) ? 1 : 0;
        }
        return sum;
    }

    private boolean known(Report report) {
        if (!(filter.covariance(report.state, report.state) < report.variance)) {
            return false;
        } else if (deadTime == null) {
            return true;
        }
        double largest = deadTime.largestSquared();
        double knee = deadTime.knee();
        return switch (report.state) {
            case RESISTANCE -> rs * rs * largest > LEAST_DROP * LEAST_DROP * x[LOST_VOLTAGE] * x[LOST_VOLTAGE];
            case LOST_VOLTAGE -> largest > LEAST_KNEES * LEAST_KNEES * knee * knee;
            default -> true;
        };
    }
}
