package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes even samples from rows at uneven times. The rows are joined by straight lines, and a sample is their mean over the
 * period around it. So it is not delayed, and a simulator's PWM edges keep their volt-seconds instead of aliasing.
 */
final class Resampler {
    /** A step is a hole if it is this many times longer than the period and than nine in ten of the first steps. */
    private static final double HOLE = 5;

    /** The most samples for one usual step. */
    private static final double MOST_PER_STEP = 1000;

    /** Times this close, in periods, are the same. */
    private static final double SLACK = 1e-6;

    private final Source source;
    private final Supplier<@Nullable Line> lines;
    private final double period;
    private final double longestBridged;
    private final double[] wraps;
    private final long firstIndex;
    private Line from;
    private Line to;
    private boolean drained;
    private long index;
    private double longest;
    private long repeats;

    /** The sample in hand. */
    double[] values = {};

    /**
     * Starts on the first whole multiple of the period, so that joined files share their instants.
     *
     * @param times those of the first rows, of which at least two differ
     * @param wraps for an angle or a count, which is not averaged, the change between rows that is taken for a wrap; or else 0
     */
    Resampler(Source source, Line first, Supplier<@Nullable Line> rest, double[] times, double period, double[] wraps) {
        this.source = source;
        this.period = period;
        this.wraps = wraps.clone();
        lines = rest;
        double[] steps = IntStream.range(1, times.length)
                .mapToDouble(k -> times[k] - times[k - 1])
                .filter(step -> step > 0)
                .sorted()
                .toArray();
        double usual = steps[(steps.length - 1) * 9 / 10];
        if (usual > MOST_PER_STEP * period || Math.abs(first.time()) / period > 1e15) {
            throw new BadInputException(source.file() + ": --resample (capture.resample) of " + Timeline.plain(period)
                    + " s is too short for rows that are about " + Timeline.brief(usual) + " s apart");
        }
        longestBridged = HOLE * Math.max(period, usual);
        from = first;
        to = first;
        firstIndex = (long) Math.ceil(first.time() / period - SLACK);
        index = firstIndex - 1;
    }

    /** Moves to the next sample that the rows reach, or returns false at their end. */
    boolean next() {
        while (true) {
            index++;
            if (sample(index * period)) {
                return true;
            } else if (drained && index * period > to.time()) {
                return false;
            } else if (isHole()) {
                index = Math.max(index, (long) Math.ceil(to.time() / period - SLACK) - 1);
            }
        }
    }

    /** At an end or beside a hole a mean would be lopsided, so the sample is the lines' value at its instant. */
    private boolean sample(double time) {
        double start = time - period / 2;
        double end = time + period / 2;
        double slack = SLACK * period + Math.ulp(time);
        double[] sums = new double[wraps.length];
        double[] point = null;
        double covered = 0;
        do {
            double low = Math.max(start, from.time());
            double high = Math.min(end, to.time());
            if (high > low && !isHole()) {
                covered += high - low;
                for (int k = 0; k < sums.length; k++) {
                    sums[k] += (high - low) * at((low + high) / 2, k);
                }
            }
            if (Math.abs(time - to.time()) <= slack) {
                point = to.values().clone();
            } else if (Math.abs(time - from.time()) <= slack) {
                point = from.values().clone();
            } else if (from.time() < time && time < to.time() && !isHole()) {
                point = IntStream.range(0, sums.length)
                        .mapToDouble(k -> at(time, k))
                        .toArray();
            }
        } while (to.time() < end && advance());
        if (point == null) {
            return false;
        }
        for (int k = 0; k < sums.length && covered >= period - 2 * slack; k++) {
            point[k] = wraps[k] > 0 ? point[k] : sums[k] / covered;
        }
        values = point;
        return true;
    }

    private boolean isHole() {
        return to.time() - from.time() > longestBridged;
    }

    private double at(double time, int column) {
        double share = (time - from.time()) / (to.time() - from.time());
        double before = from.values()[column];
        double after = to.values()[column];
        if (Math.max(Math.abs(before), Math.abs(after)) > FileCapture.OVER_RANGE) {
            return Double.POSITIVE_INFINITY;
        } else if (wraps[column] > 0 && Math.abs(after - before) > wraps[column]) {
            return share < 0.5 ? before : after;
        }
        return before + share * (after - before);
    }

    private boolean advance() {
        Line line = drained ? null : lines.get();
        if (line == null) {
            drained = true;
            return false;
        } else if (line.time() < to.time() || Math.abs(line.time()) / period > 1e15) {
            throw new BadInputException(source.where(line.position()) + ": time "
                    + (line.time() < to.time() ? "runs backwards: " : "jumps out of range: ")
                    + Timeline.plain(line.time())
                    + " s comes after " + Timeline.plain(to.time()) + " s");
        }
        repeats += line.time() == to.time() && !Arrays.equals(line.values(), to.values()) ? 1 : 0;
        from = to;
        to = line;
        longest = isHole() ? longest : Math.max(longest, to.time() - from.time());
        return true;
    }

    /** The sample's number, from 0. */
    long counter() {
        return index - firstIndex;
    }

    double time() {
        return index * period;
    }

    List<String> warnings() {
        List<String> warnings = new ArrayList<>();
        if (longest > 2 * period) {
            warnings.add(source.file() + ": resampled to " + Timeline.plain(period) + " s from rows up to "
                    + Timeline.brief(longest) + " s apart, with straight lines between them");
        }
        if (repeats > 0) {
            warnings.add(source.file() + ": rows with the time of the row before are taken as jumps: " + repeats
                    + " in all; if the times only lack digits, give --time none and --rate instead of --resample");
        }
        return warnings;
    }
}
