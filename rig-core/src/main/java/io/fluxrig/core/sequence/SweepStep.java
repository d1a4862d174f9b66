package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * Takes a rig through a sweep's points, on the loop thread. At each it ramps, waits until the rig has settled, and then
 * notes a window in which it stayed so. The window is measured afterwards, on the recording.
 */
final class SweepStep implements Step {
    /** The settling time is cut into this many parts, whose means must agree. */
    private static final int PARTS = 4;

    final Sweep sweep;

    /** The first sample of each point's window; −1 if it has none. */
    final long[] windows;

    /** How many points have been measured or given up. */
    int finished;

    private final int runningColumn;
    private final Sweep.Axis[] axes;
    private final double[][] targets;
    private final String[] descriptions;
    private final double[] starts;
    private final long partLength;
    private final double[] means = new double[PARTS];

    /** The first sample of the present point, and of its window; −1 before each. */
    private long began = -1;

    private long window = -1;
    private long parts;
    private long seen;
    private long counted;
    private double sum;

    SweepStep(Sweep sweep, int runningColumn) {
        this.sweep = sweep;
        this.runningColumn = runningColumn;
        axes = sweep.axes().toArray(Sweep.Axis[]::new);
        int points = sweep.points();
        windows = new long[points];
        Arrays.fill(windows, -1);
        targets = new double[points][axes.length];
        IntStream.range(0, points).forEach(point -> Arrays.setAll(targets[point], axis -> sweep.value(point, axis)));
        descriptions = new String[points];
        Arrays.setAll(descriptions, point -> (point + 1) + " of " + points + ": " + sweep.describe(point));
        starts = new double[axes.length];
        partLength = Math.max(1, sweep.settle().time() / PARTS);
    }

    @Override
    public Step fresh() {
        return new SweepStep(sweep, runningColumn);
    }

    @Override
    public int events() {
        return 2 * windows.length;
    }

    @Override
    public Progress advance(Context context, double[] row, long elapsed) {
        // A start just before this step shows only in the next row.
        if (elapsed > 0 && row[runningColumn] != 1) {
            return Progress.MOTOR_STOPPED;
        }
        long next = (long) row[Column.COUNTER] + 1;
        if (began >= 0 && next - began > sweep.ramp() && watch(row, next)) {
            windows[finished] = window;
            context.journal.note(
                    window < 0 ? next : window, window < 0 ? "unsettled" : "settled", descriptions[finished]);
            began = -1;
            if (++finished == windows.length) {
                return Progress.DONE;
            }
        }
        if (began < 0) {
            begin(context, row, next);
        }
        steer(context, next - began + 1);
        return Progress.GOING;
    }

    private void begin(Context context, double[] row, long next) {
        began = next;
        window = -1;
        parts = 0;
        startPart();
        for (int k = 0; k < axes.length; k++) {
            if (finished > 0 || axes[k].setpoint() < 0) {
                starts[k] = targets[Math.max(0, finished - 1)][k];
            } else {
                double asked = context.operator.asked(axes[k].setpoint());
                starts[k] = Double.isNaN(asked) ? row[axes[k].column()] : asked;
            }
        }
        context.journal.note(next, "point", descriptions[finished]);
    }

    /** The set-points are given in every sample, so that nothing else moves them under the measurement. */
    private void steer(Context context, long samples) {
        for (int k = 0; k < axes.length; k++) {
            double target = targets[finished][k];
            double value = samples >= sweep.ramp() ? target : starts[k] + (target - starts[k]) * samples / sweep.ramp();
            if (axes[k].setpoint() >= 0) {
                context.operator.set(axes[k].setpoint(), value);
            } else {
                Objects.requireNonNull(context.bench).plant().setLoad(value);
            }
        }
    }

    private void startPart() {
        seen = 0;
        counted = 0;
        sum = 0;
    }

    /** Takes a row, and returns true once the point is measured or given up. */
    private boolean watch(double[] row, long next) {
        Probe probe = sweep.settle().probe();
        double value = probe.value(row);
        if (!probe.valid(row)) {
            sum = Double.NaN;
        } else if (!Double.isNaN(value)) {
            sum += value;
            counted++;
        }
        if (++seen == partLength) {
            means[(int) (parts++ % PARTS)] = sum / counted;
            startPart();
            // A rig that moves again during the measurement must settle anew.
            window = parts < PARTS || !settled() ? -1 : window < 0 ? next : window;
        }
        return window < 0 ? next - began - sweep.ramp() >= sweep.timeout() : next - window >= sweep.measure();
    }

    private boolean settled() {
        int own = sweep.settle().axis();
        double lowest = own < 0 ? means[0] : targets[finished][own];
        double highest = lowest;
        for (double mean : means) {
            lowest = Math.min(lowest, mean);
            highest = Math.max(highest, mean);
        }
        return highest - lowest <= sweep.settle().within();
    }
}
