package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.power.Figure;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.timing.stages.Stage;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * One {@code [[expect]]} table.
 *
 * @param name for people
 * @param unit of the measured value
 * @param shown the unit that people see it in
 * @param measures makes what measures it
 * @param lowest the least value that passes
 * @param highest the greatest
 * @param window where it is measured
 * @param trip the trip that it expects, if any
 */
record Expectation(
        String name,
        String unit,
        ShownUnit shown,
        Supplier<Measure> measures,
        double lowest,
        double highest,
        Window window,
        Trip trip) {

    /**
     * A stretch of the run.
     *
     * @param step the step whose beginning its times count from
     * @param endStep the step whose beginning ends it, unless {@code to} does
     * @param from its start, s
     * @param to its end, s; NaN for none
     */
    record Window(int step, int endStep, double from, double to) {}

    /** Reads one. {@code steps} has each step's name, empty if it has none. The result is not used after errors. */
    static Expectation read(Section keys, List<Column> columns, List<String> steps, Optional<PowerMeter> meter) {
        Window window = readWindow(keys, steps);
        List<String> figures = Arrays.stream(Figure.values()).map(Figure::key).toList();
        List<String> kinds = Stream.of(Measure.Statistic.KINDS, List.of("settling_time", "trip", "timing"), figures)
                .flatMap(List::stream)
                .toList();
        String kind = keys.choice("measure", kinds);
        if (kind.isEmpty()) {
            keys.skip();
        }
        if (kind.equals("trip") || kind.isEmpty()) {
            List<String> causes = Arrays.stream(Trip.values()).map(Trip::key).toList();
            Trip cause = kind.isEmpty()
                    ? Trip.NONE
                    : Trip.values()[
                            Math.max(0, causes.indexOf(keys.choice("cause", causes.subList(1, causes.size()))))];
            int column = Column.indexOf(columns, "trip");
            return timed(
                    keys,
                    "time to " + cause.key() + " trip",
                    () -> new Measure.TimeToTrip(column, cause),
                    window,
                    cause);
        } else if (kind.equals("timing")) {
            String stage = keys.choice(
                    "stage", Arrays.stream(Stage.values()).map(Stage::key).toList(), "cycle");
            double percentile = keys.number("percentile", Dimension.NONE, Range.between(1, 100), 99);
            int column = Column.indexOf(columns, stage + "_ns");
            return timed(
                    keys,
                    stage + " time at p" + Range.plain(percentile),
                    () -> new Measure.Timing(column, percentile),
                    window,
                    Trip.NONE);
        } else if (figures.contains(kind)) {
            return threePhase(keys, Figure.values()[figures.indexOf(kind)], meter, window);
        }
        Probe probe = Probe.read(keys, columns);
        if (kind.equals("settling_time")) {
            double target = keys.number("near", probe.dimension(), Range.ANY);
            double band = keys.number("within", probe.dimension(), Range.POSITIVE);
            return timed(
                    keys,
                    "settling time of " + probe.label(),
                    () -> new Measure.Settling(probe, target, band),
                    window,
                    Trip.NONE);
        }
        return bounded(
                keys, kind + " of " + probe.label(), probe.unit(), () -> new Measure.Statistic(kind, probe), window);
    }

    private static Expectation threePhase(Section keys, Figure figure, Optional<PowerMeter> meter, Window window) {
        if (meter.filter(some -> some.gives(figure)).isEmpty()) {
            keys.error("measure", "the rig lacks the three-phase signals that " + figure.key() + " needs");
        }
        Supplier<Measure> measures =
                () -> new Measure.ThreePhase(figure, meter.orElseThrow().fresh());
        return bounded(keys, figure.key(), figure.unit(), measures, window);
    }

    private static Expectation bounded(
            Section keys, String name, String unit, Supplier<Measure> measures, Window window) {
        Dimension dimension = Dimension.ofSymbol(unit);
        double lowest;
        double highest;
        if (keys.has("near")) {
            double near = keys.number("near", dimension, Range.ANY);
            double within = keys.number("within", dimension, Range.POSITIVE);
            lowest = near - within;
            highest = near + within;
        } else {
            lowest = keys.has("min") ? keys.number("min", dimension, Range.ANY) : Double.NEGATIVE_INFINITY;
            highest = keys.has("max") ? keys.number("max", dimension, Range.ANY) : Double.POSITIVE_INFINITY;
            if (Double.isInfinite(lowest) && Double.isInfinite(highest)) {
                keys.error("measure", "needs min, max, or near and within; otherwise it could not fail");
            } else if (highest < lowest) {
                keys.error("max", "must not be below min");
            }
        }
        ShownUnit shown =
                ShownUnit.of(unit, keys, keys.has("near") ? List.of("near", "within") : List.of("min", "max"));
        return new Expectation(keys.text("name", name), unit, shown, measures, lowest, highest, window, Trip.NONE);
    }

    private static Expectation timed(Section keys, String name, Supplier<Measure> measures, Window window, Trip trip) {
        double longest = keys.has("measure")
                        && !keys.problems().anyUnder(keys.place("measure").key())
                ? keys.number("max", Dimension.TIME, Range.POSITIVE)
                : Double.NaN;
        return new Expectation(
                keys.text("name", name),
                "s",
                new ShownUnit("s", 1),
                measures,
                Double.NEGATIVE_INFINITY,
                longest,
                window,
                trip);
    }

    private static Window readWindow(Section keys, List<String> steps) {
        List<String> names = steps.stream().filter(name -> !name.isEmpty()).toList();
        String during = keys.choice("during", names, "");
        String after = keys.choice("after", names, "");
        if (keys.has("during") && keys.has("after")) {
            keys.error("after", "give either during or after");
        }
        double from = keys.number("from", Dimension.TIME, Range.NOT_NEGATIVE, 0);
        double to = keys.number("to", Dimension.TIME, Range.POSITIVE, Double.NaN);
        if (to <= from) {
            keys.error("to", "must be later than from");
        }
        int step = during.isEmpty() && after.isEmpty() ? 0 : steps.indexOf(during.isEmpty() ? after : during);
        return new Window(step, during.isEmpty() ? steps.size() : step + 1, from, to);
    }

    /** What passes, in words. */
    String wanted() {
        if (Double.isInfinite(lowest)) {
            return "at most " + shown.show(highest);
        }
        return Double.isInfinite(highest)
                ? "at least " + shown.show(lowest)
                : shown.show(lowest) + " to " + shown.show(highest);
    }
}
