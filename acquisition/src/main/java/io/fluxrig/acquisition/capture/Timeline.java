package io.fluxrig.acquisition.capture;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Turns a file's times into sample numbers: it finds the period, sees where samples are missing, and refuses the rest. */
final class Timeline {
    /** The period is taken over this many rows, since times are printed with few digits. */
    static final int ROWS_FOR_PERIOD = 4096;

    /** How far a step may be from a whole number of periods. */
    private static final double JITTER = 0.3;

    private final double period;

    /** The value of the times' last digit where that is too coarse to show each step, or else 0. */
    private final double quantum;

    private long counter = -1;
    private double start;
    private double time;
    private double mostDigits;
    private double blockTime;
    private double blockSteps;

    /** Takes the first times, of which at least two differ, and the period that is stated elsewhere, or NaN. */
    Timeline(double[] times, double statedPeriod) {
        double[] steps = IntStream.range(1, times.length)
                .mapToDouble(k -> times[k] - times[k - 1])
                .toArray();
        double[] rising = Arrays.stream(steps).filter(step -> step > 0).sorted().toArray();
        double median = rising[(rising.length - 1) / 2];
        quantum = quantum(times, steps, rising, statedPeriod);
        double[] single =
                Arrays.stream(rising).filter(step -> step < 1.5 * median).toArray();
        double mean =
                quantum > 0 ? slope(times) : Arrays.stream(single).average().orElse(median);
        double spread = quantum > 0 ? quantum : single[single.length - 1] - single[0];
        boolean agrees = Math.abs(mean / statedPeriod - 1) * times.length < Math.min(JITTER, 1e-3 * times.length);
        period = agrees ? statedPeriod : shortest(mean, Math.min(1e-6 * mean, spread / times.length));
    }

    /** The number of fewest digits, up to nine, within a tolerance of this one. */
    private static double shortest(double value, double tolerance) {
        double rounded = value;
        for (int digits = 1; digits <= 9; digits++) {
            rounded = new BigDecimal(value).round(new MathContext(digits)).doubleValue();
            if (Math.abs(rounded - value) <= tolerance) {
                break;
            }
        }
        return rounded;
    }

    /** The power of ten that the times are rounded to, if that alone explains their uneven steps; or else 0. */
    private static double quantum(double[] times, double[] steps, double[] rising, double statedPeriod) {
        double median = rising[(rising.length - 1) / 2];
        double quantum = Math.pow(10, Math.floor(Math.log10(rising[0] * 1.001)));
        double mean = (times[times.length - 1] - times[0]) / steps.length;
        long odd = Arrays.stream(steps)
                .filter(step -> Math.abs(step / median - 1) > JITTER)
                .count();
        // A few double steps are lost samples, and a few repeated times a fault. Rounding makes one step in six or
        // more.
        boolean likely = odd >= Math.max(5, steps.length / 6) || (odd > 0 && Math.abs(mean / statedPeriod - 1) < 1e-3);
        boolean rounded = Arrays.stream(steps)
                        .allMatch(step -> Math.abs(step / quantum - Math.rint(step / quantum)) < 0.01
                                && Math.abs(step - mean) < quantum)
                && IntStream.range(0, times.length)
                        .allMatch(k -> Math.abs(times[k] - times[0] - k * mean) <= 1.01 * quantum);
        return likely && rounded && mean > 0 ? quantum : 0;
    }

    private static double slope(double[] times) {
        double n = times.length;
        return IntStream.range(0, times.length)
                        .mapToDouble(k -> (k - (n - 1) / 2) * (times[k] - times[0]))
                        .sum()
                * 12
                / (n * (n * n - 1));
    }

    double period() {
        return period;
    }

    /** True if the times have too few digits to show a single missing sample. */
    boolean coarse() {
        return quantum > 0;
    }

    /**
     * The sample number of the next row.
     *
     * @param resolution the value of the time's last digit, or 0
     * @throws IllegalArgumentException with the cause
     */
    long advance(double now, double resolution) {
        if (counter < 0) {
            start = now;
            time = now;
            return ++counter;
        }
        double steps = (now - time) / period;
        double whole = Math.rint(steps);
        double onGrid = start + (counter + 1) * period;
        if (quantum == 0 && isRounded(now, resolution, onGrid)) {
            time = onGrid;
            return ++counter;
        } else if (quantum > 0 && steps >= 0) {
            whole = now - time - period <= 1.01 * quantum ? 1 : whole;
        } else if (steps <= 0) {
            throw new IllegalArgumentException("time " + (steps < 0 ? "runs backwards" : "does not advance") + ": "
                    + plain(now) + " s comes after " + plain(time) + " s" + (steps < 0 ? "" : advice()));
        } else if (steps < 0.5 || steps > 1e15 || Math.abs(steps - whole) > JITTER + 1e-3 * steps) {
            throw new IllegalArgumentException("samples are not evenly spaced: " + plain(now) + " s comes after "
                    + plain(time) + " s, at a period of " + plain(period) + " s" + advice());
        }
        watchRate(now - time, whole);
        time = now;
        counter += (long) whole;
        return counter;
    }

    /**
     * Whether a time is the next sample's, printed with the few significant digits that run out in a long record. Trailing
     * zeros may be left off, so the most digits that any time had count.
     */
    private boolean isRounded(double now, double resolution, double onGrid) {
        mostDigits = resolution > 0 ? Math.max(mostDigits, Math.abs(now) / resolution) : mostDigits;
        if (resolution <= JITTER * period || mostDigits < 1e3) {
            return false;
        }
        double size = Math.min(Math.abs(now), Math.abs(onGrid));
        double last = Math.pow(10, Math.floor(Math.log10(size)) - Math.floor(Math.log10(mostDigits)));
        return last > JITTER * period && Math.abs(now - onGrid) <= 0.51 * Math.min(last, resolution) + 0.1 * period;
    }

    /** A rate that changes by less than the jitter allowed shows only over many rows. */
    private void watchRate(double elapsed, double steps) {
        blockTime += elapsed;
        blockSteps += steps;
        if (Math.abs(blockTime - blockSteps * period) > (2 + 0.005 * blockSteps) * period + 2 * quantum) {
            throw new IllegalArgumentException(
                    "the sample rate changes: rows come every " + plain(blockTime / blockSteps) + " s here, but every "
                            + plain(period) + " s on average" + advice());
        } else if (blockSteps >= 1024) {
            blockTime = 0;
            blockSteps = 0;
        }
    }

    private String advice() {
        return "; for uneven steps, give --resample (capture.resample) with a period such as " + brief(period)
                + "; if the rows are evenly spaced and only the times are wrong, add --time none and --rate";
    }

    /** The time of the last row, s. */
    double time() {
        return quantum > 0 ? start + counter * period : time;
    }

    /** To two digits. */
    static String brief(double value) {
        return plain(new BigDecimal(value).round(new MathContext(2)).doubleValue());
    }

    static String plain(double value) {
        return new BigDecimal(value)
                .round(new MathContext(12))
                .stripTrailingZeros()
                .toPlainString();
    }
}
