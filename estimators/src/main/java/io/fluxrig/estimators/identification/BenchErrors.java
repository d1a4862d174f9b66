package io.fluxrig.estimators.identification;

import io.fluxrig.estimators.identification.CurrentProblem.Free;
import io.fluxrig.estimators.internal.Drift;
import io.fluxrig.estimators.internal.InverterLoss;
import java.util.ArrayList;
import java.util.List;

/**
 * Adds a bench's own errors to a fit, after the machine's values. A commanded voltage has the inverter's loss and its
 * knee, and the currents' offset. A measured one has an offset, which stands for the currents' too.
 */
final class BenchErrors {
    // Where each stands, counted back from the end of the values.
    private static final int OFFSET = 2;
    private static final int KNEE = 3;
    private static final int LOSS = 4;

    /** The knee starts at this share of the current. A wide one would make the loss look like a resistance. */
    private static final double FIRST_KNEE = 0.05;

    private static final double WIDEST_KNEE = 0.25;

    /** An offset's likely size, in deviations of the sensor's noise. */
    private static final double LIKELY_OFFSET = 10;

    /** The loss's likely size is at most this share of the voltage, which is what counts on a low bus. */
    private static final double LIKELY_LOSS = 0.2;

    private BenchErrors() {}

    /** The problem with these errors free too. */
    static CurrentProblem addedTo(CurrentProblem problem) {
        DriveRecord record = problem.record();
        boolean held = record.sensors.voltageHeld();
        double current = record.currentSize();
        List<Free> free = new ArrayList<>(problem.free());
        if (held) {
            free.add(new Free(0, Math.min(Drift.LIKELY_LOST_VOLTAGE, LIKELY_LOSS * record.voltageSize())));
            free.add(Free.positive(FIRST_KNEE * current));
        }
        Free offset =
                new Free(0, LIKELY_OFFSET * (held ? record.sensors.currentNoise() : record.sensors.voltageNoise()));
        free.addAll(List.of(offset, offset));
        return new CurrentProblem(
                record, free, (samples, v) -> problem.model().apply(corrected(samples, v, WIDEST_KNEE * current), v));
    }

    /** The samples as the machine had them. */
    private static DriveRecord corrected(DriveRecord record, double[] v, double widestKnee) {
        boolean held = record.sensors.voltageHeld();
        double[][] s = {record.iRe.clone(), record.iIm.clone(), record.uRe.clone(), record.uIm.clone()};
        for (int part = 0; part < 2; part++) {
            double[] signal = s[held ? part : 2 + part];
            for (int k = 0; k < signal.length; k++) {
                signal[k] -= v[v.length - OFFSET + part];
            }
        }
        InverterLoss loss = new InverterLoss();
        double knee = held ? 1 / (1 / v[v.length - KNEE] + 1 / widestKnee) : 0;
        for (int k = 0; held && k < record.length - 1; k++) {
            // Across a missing current the loss stays as it was.
            if (!Double.isNaN(s[0][k] + s[0][k + 1])) {
                loss.over(s[0][k], s[1][k], s[0][k + 1], s[1][k + 1], knee);
            }
            s[2][k] -= v[v.length - LOSS] * loss.re;
            s[3][k] -= v[v.length - LOSS] * loss.im;
        }
        return record.withTerminals(s);
    }

    /**
     * The lost voltage, and the resistance that it and the winding's make together, which one size of current shows
     * when it shows neither. Both are for a commanded voltage alone.
     *
     * @param rs where the winding's resistance stands among the values
     */
    static List<FittedValue> values(CurrentFit fit, DriveRecord record, int rs) {
        // The fundamental of a square wave of height V is (4/π)·V.
        double ohmsPerVolt = 4 / Math.PI / (Math.sqrt(2) * fit.quality().current());
        return record.sensors.voltageHeld()
                ? List.of(
                        fit.value("lost_voltage", "V", v -> v[v.length - LOSS]),
                        fit.value("rs_with_lost_voltage", "Ω", v -> v[rs] + ohmsPerVolt * v[v.length - LOSS]))
                : List.of();
    }
}
