package io.fluxrig.core.sequence;

import io.fluxrig.core.power.Figure;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What a sweep step asks for. Times are in samples.
 *
 * @param axes one or two; the last changes fastest
 * @param ramp how long the set-points take from one point to the next
 * @param settle when a point has settled
 * @param timeout how long a point may take to settle, after the ramp
 * @param measure how long each point is measured
 * @param figures the three-phase figures that the rig gives
 * @param signals those whose means are measured too
 * @param plot the figures' keys and the signals' names that the report draws
 * @param against the one of those that its curves are drawn over; empty for the last axis
 */
record Sweep(
        List<Axis> axes,
        long ramp,
        Settle settle,
        long timeout,
        long measure,
        List<Figure> figures,
        List<Probe> signals,
        List<String> plot,
        String against) {

    /**
     * One set-point and its values.
     *
     * @param setpoint its place among the rig's; −1 for the load of a virtual bench that has no such set-point
     * @param column where the row shows it in use; −1 for that load
     */
    record Axis(String name, int setpoint, int column, String unit, ShownUnit shown, List<Double> values) {}

    /**
     * A signal has settled when its means over the four quarters of {@code time} differ by no more than {@code within},
     * from each other and from its set-point.
     *
     * @param axis the axis that is its set-point; −1 if none is
     */
    record Settle(Probe probe, double within, ShownUnit shown, long time, int axis) {}

    int points() {
        return axes.stream().mapToInt(axis -> axis.values().size()).reduce(1, Math::multiplyExact);
    }

    /** A set-point's value at the point that is taken in this place. The last axis goes to and fro, so it never jumps. */
    double value(int point, int axis) {
        List<Double> inner = axes.get(axes.size() - 1).values();
        int line = point / inner.size();
        int along = point % inner.size();
        return axis < axes.size() - 1
                ? axes.get(axis).values().get(line)
                : inner.get(line % 2 == 0 ? along : inner.size() - 1 - along);
    }

    /** A point's set-points, for people. */
    String describe(int point) {
        return IntStream.range(0, axes.size())
                .mapToObj(k -> axes.get(k).name() + " " + axes.get(k).shown().show(value(point, k)))
                .collect(Collectors.joining(", "));
    }
}
