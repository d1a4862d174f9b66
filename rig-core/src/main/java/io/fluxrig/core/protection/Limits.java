package io.fluxrig.core.protection;

import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Place;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.core.toml.Suggestions;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/**
 * The {@code [limits]} section. A limit that is NaN is not checked.
 *
 * @param given false if the file has no such section, or only {@code open_phase} in it
 * @param bounds limits on the size of signals
 * @param currentSum the most that three measured currents may sum to, A
 * @param clipping whether a clipped sensor trips
 * @param stale the longest time without a sample, s
 * @param overruns how many cycles in a row may end late; {@link Integer#MAX_VALUE} for any number
 * @param invalidEstimate the longest time that a controller may go on without a valid estimate, s
 * @param place where the section stands
 * @param motor the limits that judge a motor over time
 * @param lateOutputs how many outputs may be late within any second; {@link Integer#MAX_VALUE} for any number
 */
public record Limits(
        boolean given,
        List<Bound> bounds,
        double currentSum,
        boolean clipping,
        double stale,
        int overruns,
        double invalidEstimate,
        Place place,
        MotorLimits motor,
        int lateOutputs) {
    private static final double USUAL_INVALID_ESTIMATE = 0.01;
    private static final String PLATE = "nameplate";

    /** Limits with none of the {@link MotorLimits}, and none on late outputs. */
    public Limits(
            boolean given,
            List<Bound> bounds,
            double currentSum,
            boolean clipping,
            double stale,
            int overruns,
            double invalidEstimate,
            Place place) {
        this(
                given,
                bounds,
                currentSum,
                clipping,
                stale,
                overruns,
                invalidEstimate,
                place,
                MotorLimits.NONE,
                Integer.MAX_VALUE);
    }

    /**
     * A limit on the size of some signals.
     *
     * @param cause the trip that it gives
     * @param signals each signal's name and its limit; those that the rig lacks are passed over
     * @param place where it stands
     */
    public record Bound(Trip cause, Map<String, Double> signals, Place place) {}

    /** Reads the section. */
    public static Limits read(Section root) {
        return setsAny(root) ? readGiven(root) : unlimited(root);
    }

    /** Every three-phase rig has {@code open_phase}, so a run stores that key even for a file without the section. */
    private static boolean setsAny(Section root) {
        Section keys = root.table("limits");
        return keys.has("rated_current")
                || (root.has("limits") && !keys.keys().equals(List.of(MotorLimits.OPEN_PHASE)));
    }

    private static Limits unlimited(Section root) {
        return new Limits(
                false,
                List.of(),
                Double.NaN,
                true,
                Double.NaN,
                Integer.MAX_VALUE,
                USUAL_INVALID_ESTIMATE,
                root.place("limits"),
                MotorLimits.read(root, false),
                Integer.MAX_VALUE);
    }

    private static Limits readGiven(Section root) {
        Section keys = root.table("limits");
        List<Bound> bounds = new ArrayList<>();
        List<String> defaults =
                keys.has("from_nameplate") ? List.of(keys.text("from_nameplate").split(" ")) : List.of();
        Function<String, Place> place = key -> defaults.contains(key)
                ? new Place(root.place(PLATE).line(), PLATE + " (the default of limits." + key + ")")
                : keys.place(key);
        double current = keys.number("current", Dimension.CURRENT, Range.POSITIVE, Double.NaN);
        bounds.add(new Bound(
                Trip.OVER_CURRENT, Map.of("ia", current, "ib", current, "ic", current), place.apply("current")));
        double phase = keys.number("voltage", Dimension.VOLTAGE, Range.POSITIVE, Double.NaN);
        double line = phase * Math.sqrt(3);
        bounds.add(new Bound(
                Trip.OVER_VOLTAGE,
                Map.of("ua", phase, "ub", phase, "uc", phase, "uab", line, "ubc", line, "uca", line),
                place.apply("voltage")));
        double speed = keys.number("speed", Dimension.SPEED, Range.POSITIVE, Double.NaN);
        bounds.add(new Bound(Trip.OVER_SPEED, Map.of("speed", speed), place.apply("speed")));
        Section signals = keys.table("signals");
        for (String name : signals.keys()) {
            double limit = signals.number(name, Dimension.NONE, Range.POSITIVE);
            bounds.add(new Bound(Trip.SIGNAL_LIMIT, Map.of(name, limit), signals.place(name)));
        }
        bounds.removeIf(bound -> bound.signals().containsValue(Double.NaN));
        return new Limits(
                true,
                List.copyOf(bounds),
                keys.number("current_sum", Dimension.CURRENT, Range.POSITIVE, Double.NaN),
                keys.flag("clipping", true),
                keys.number("stale", Dimension.TIME, Range.between(1e-6, 10), Double.NaN),
                keys.has("overruns") ? keys.integer("overruns", 0, 1_000_000_000) : Integer.MAX_VALUE,
                keys.number("invalid_estimate", Dimension.TIME, Range.between(0, 10), USUAL_INVALID_ESTIMATE),
                root.place("limits"),
                MotorLimits.read(root, true),
                keys.has("late_outputs") ? keys.integer("late_outputs", 0, 1_000_000) : Integer.MAX_VALUE);
    }

    /** Whether clipping trips on this board. Without any {@code [limits]} it does only where a machine is real. */
    public boolean clippingTrips(BoardInfo board) {
        return clipping && (given || board.kind() == BoardInfo.Kind.REAL);
    }

    /** The longest time without a sample, s. A real board always has one. */
    public double stale(BoardInfo board) {
        double otherwise =
                board.kind() == BoardInfo.Kind.REAL ? Math.max(0.1, 5 * board.periodS()) : Double.POSITIVE_INFINITY;
        return Double.isNaN(stale) ? otherwise : stale;
    }

    /** A signal's limit, or infinity. */
    public double of(String signal) {
        return bounds.stream()
                .mapToDouble(bound -> bound.signals().getOrDefault(signal, Double.POSITIVE_INFINITY))
                .min()
                .orElse(Double.POSITIVE_INFINITY);
    }

    /** Reports each limit that could never trip: one beyond its sensor's range, or on a signal that is not there. */
    public void check(BoardInfo board, List<Channel> channels, Set<String> signals, Problems problems) {
        for (Bound bound : bounds) {
            if (bound.signals().keySet().stream()
                    .noneMatch(s -> signals.contains(s) || signals.contains("measured_" + s))) {
                String name = new TreeSet<>(bound.signals().keySet()).first();
                problems.error(
                        bound.place(), "the rig has no signal " + name + "; " + Suggestions.advice(name, signals));
            }
            if (clipping && bound.place().key().startsWith(PLATE)) {
                // A plate knows nothing of the sensors. One that ends before the plate's limit trips as it clips.
                continue;
            }
            channels.stream()
                    .filter(c -> board.kind() != BoardInfo.Kind.CAPTURE
                            && c.input() >= 0
                            && c.input() < board.inputs().size())
                    .filter(c -> limitOf(c, bound) >= reach(c))
                    .findFirst()
                    .ifPresent(c -> problems.error(
                            bound.place(),
                            "is beyond the sensor of " + c.signal().name() + ", which reads only to "
                                    + Range.plain(reach(c)) + " "
                                    + c.signal().unit() + ", so it could never trip"));
        }
        if (!Double.isNaN(currentSum)
                && board.kind() != BoardInfo.Kind.CAPTURE
                && channels.stream()
                                .filter(c -> c.signal().name().matches("i[abc]"))
                                .count()
                        < 3) {
            problems.error(new Place(place.line(), "limits.current_sum"), "needs a sensor on all three currents");
        }
        if (!Double.isNaN(motor.ratedCurrent())) {
            checkRatedCurrent(board, channels, problems);
        }
        if (stale <= board.periodS()) {
            problems.error(new Place(place.line(), "limits.stale"), "must be longer than the period");
        }
    }

    /** What a bound allows a channel, or zero if it does not concern it. A phase's bound holds for α and β too. */
    private static double limitOf(Channel channel, Bound bound) {
        String name = channel.signal().name();
        return bound.signals().getOrDefault(name, bound.signals().getOrDefault(ThreePhase.asPhase(name), 0.0));
    }

    private void checkRatedCurrent(BoardInfo board, List<Channel> channels, Problems problems) {
        Place key = new Place(place.line(), "limits.rated_current");
        List<Channel> sensors = channels.stream()
                .filter(c -> ThreePhase.asPhase(c.signal().name()).matches("i[abc]"))
                .toList();
        if (sensors.isEmpty()) {
            problems.error(key, "needs a sensor on a phase current: ia, ib or ic");
        }
        sensors.stream()
                .filter(c -> c.input() >= 0 && c.input() < board.inputs().size())
                .filter(c -> Math.sqrt(2) * motor.ratedCurrent() >= reach(c))
                .findFirst()
                .ifPresent(c -> problems.error(
                        key,
                        "has its peak beyond the sensor of " + c.signal().name() + ", which reads only to "
                                + Range.plain(reach(c)) + " A, so an overload could not be measured"));
    }

    /** How far a sensor reads in both directions, or in its only one. */
    private static double reach(Channel channel) {
        double counts = Math.min(channel.clipHigh() - channel.offset(), channel.offset() - channel.clipLow());
        return Math.abs(channel.gain()) * counts;
    }
}
