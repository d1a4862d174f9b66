package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Unit;
import io.fluxrig.acquisition.table.Heading;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One file's rows with their sample numbers, from its time column or from a rate. */
final class Track {
    private static final int MOST_VALUES_AHEAD = 1 << 20;
    private static final double SECONDS_A_DAY = 86_400;
    private static final Map<String, Double> LONG_UNITS =
            Map.of("minutes", 60.0, "h", 3600.0, "hours", 3600.0, "d", SECONDS_A_DAY, "days", SECONDS_A_DAY);

    private final Source source;
    private final int[] columns;
    private final List<Field> clocks;
    private final double[] toSeconds;
    private final Deque<Line> ahead = new ArrayDeque<>();
    private final List<String> warnings = new ArrayList<>();
    private final @Nullable Timeline timeline;
    private final @Nullable Resampler resampler;
    private final double period;
    private final boolean indexed;
    private boolean drained;
    private long position;
    private boolean toldOfBlank;

    /** The row in hand. */
    double[] values = {};

    long counter = -1;
    double time;
    boolean ended;

    /**
     * Reads {@code columns}, timed by the first of {@code clocks}; any others must agree with it.
     *
     * @param wraps for each column, as a {@link Resampler} takes them
     */
    Track(Source source, List<Field> clocks, int[] columns, double[] wraps, CaptureOptions options) {
        this.source = source;
        this.clocks = clocks;
        this.columns = columns.clone();
        indexed = !clocks.isEmpty()
                && TimeColumns.isIndex(clocks.get(0))
                && options.timeUnit().isEmpty();
        double given = Double.isNaN(options.period()) ? source.period() : options.period();
        toSeconds = clocks.stream()
                .mapToDouble(clock -> indexed ? 1 : factor(clock, options))
                .toArray();
        int most = Math.min(Timeline.ROWS_FOR_PERIOD, MOST_VALUES_AHEAD / (columns.length + 1));
        for (Line line = read(); line != null; line = ahead.size() < most ? read() : null) {
            ahead.add(line);
        }
        if (ahead.isEmpty()) {
            throw new BadInputException(source.file() + ": there is not one whole row of numbers");
        }
        if (options.resampleTo() > 0) {
            if (clocks.isEmpty() || indexed) {
                throw new BadInputException(
                        source.file()
                                + ": --resample (capture.resample) needs a time column; name it with --time, and its --time-unit");
            }
            period = options.resampleTo();
            timeline = null;
            double[] times = firstTimes();
            resampler = new Resampler(source, agreed(ahead.remove()), this::take, times, period, wraps);
            return;
        }
        resampler = null;
        timeline = clocks.isEmpty() ? null : new Timeline(firstTimes(), indexed ? 1 : given);
        period = timeline == null ? given : indexed ? given * timeline.period() : timeline.period();
        if (timeline != null
                && !indexed
                && lacksUnit(options)
                && countsDays(ahead.getFirst().time(), period)) {
            throw new BadInputException(source.file() + ": its times look like a spreadsheet's or MATLAB's day numbers;"
                    + " give --time-unit d (capture.time_unit) if they are, and --time-unit s if not");
        }
        double own = timeline == null || indexed ? source.period() : period;
        if (Math.abs(own / options.period() - 1) > 0.01 && !options.time().equalsIgnoreCase("none")) {
            throw new BadInputException(source.file() + ": its rows are " + Timeline.plain(own)
                    + " s apart, but the rate given makes that " + Timeline.plain(options.period())
                    + " s; leave the rate out, or add --time none (capture.time) to overrule the file");
        } else if (timeline != null && timeline.coarse() && Double.isNaN(given)) {
            warnings.add(source.file() + ": the times have too few digits to show each step; the rows are taken as "
                    + Timeline.plain(period) + " s apart");
        } else if (timeline != null && !indexed && period >= 0.05 && lacksUnit(options)) {
            warnings.add(source.file() + ": the time has no unit and is taken as seconds, so rows are "
                    + Timeline.plain(period) + " s apart; --time-unit ms (capture.time_unit) says otherwise");
        }
    }

    private boolean lacksUnit(CaptureOptions options) {
        Heading heading = clocks.get(0).heading();
        return options.timeUnit().isEmpty() && heading.unit().isEmpty() && heading.content() != Heading.Content.TEXT;
    }

    /** True for a date of this century with a step that is a round time only if it is in days. */
    private static boolean countsDays(double first, double step) {
        boolean date = (first > 36_526 && first < 73_051) || (first > 730_486 && first < 767_011);
        return date && isRound(step * SECONDS_A_DAY) && !isRound(step) && !(step > 1e-4 && isRound(1 / step));
    }

    private static boolean isRound(double value) {
        return Math.abs(Double.parseDouble(Timeline.brief(value)) / value - 1) < 1e-4;
    }

    private double factor(Field clock, CaptureOptions options) {
        Heading heading = clock.heading();
        String written = options.timeUnit().isEmpty() ? heading.unit() : options.timeUnit();
        if (written.isEmpty() || heading.content() == Heading.Content.TEXT) {
            return Unit.of(heading.name())
                    .filter(unit -> unit.dimension() == Dimension.TIME)
                    .map(Unit::factor)
                    .orElse(1.0);
        }
        return Unit.of(written)
                .filter(unit -> unit.dimension() == Dimension.TIME)
                .map(Unit::factor)
                .or(() -> Optional.ofNullable(LONG_UNITS.get(written)))
                .orElseThrow(
                        () -> new BadInputException(
                                source.file() + ": the time column " + heading.name() + " is in \"" + written
                                        + "\", which is not a unit of time; give --time-unit (capture.time_unit), or name another column with --time"));
    }

    private double[] firstTimes() {
        double[] times = ahead.stream().mapToDouble(line -> line.times()[0]).toArray();
        if (IntStream.range(1, times.length).noneMatch(k -> times[k] > times[k - 1])) {
            long second =
                    ahead.stream().limit(2).mapToLong(Line::position).max().orElse(1);
            throw new BadInputException(source.where(second) + ": "
                    + (times.length > 1 && times[1] < times[0]
                            ? "time runs backwards"
                            : "a capture needs at least two rows with rising times"));
        }
        return times;
    }

    private @Nullable Line read() {
        drained = drained || !source.next();
        if (drained) {
            return null;
        }
        if (clocks.isEmpty() && position > 0 && source.position() > position + 1 && !toldOfBlank) {
            toldOfBlank = true;
            warnings.add(source.where(position + 1)
                    + ": lines with no values are skipped; with no time column, a lost sample needs a row of NaN");
        }
        position = source.position();
        double[] times = new double[toSeconds.length];
        for (int k = 0; k < times.length; k++) {
            times[k] = source.time(clocks.get(k).column()) * toSeconds[k];
        }
        if (times.length > 0 && !(Math.abs(times[0]) < 1e18)) {
            throw new BadInputException(source.where(source.position())
                    + ": the time is missing or out of range; fill it in, or delete the row");
        }
        double[] row = new double[columns.length];
        for (int k = 0; k < row.length; k++) {
            row[k] = source.number(columns[k]);
        }
        boolean matters = times.length > 0 && !indexed;
        return new Line(
                source.position(),
                times,
                matters ? source.resolution(clocks.get(0).column()) * toSeconds[0] : 0,
                row);
    }

    /** The time between rows, s; NaN if nothing tells. */
    double period() {
        return period;
    }

    /** Moves to the next row, or sets {@link #ended}. */
    void advance() {
        if (resampler != null) {
            ended = !resampler.next();
            if (!ended) {
                values = resampler.values;
                counter = resampler.counter();
                time = resampler.time();
            } else if (counter < 0) {
                throw new BadInputException(source.file() + ": it is shorter than the period to resample to");
            }
            return;
        }
        Line line = take();
        if (line == null) {
            ended = true;
            return;
        }
        values = line.values();
        try {
            counter = timeline == null ? counter + 1 : timeline.advance(line.times()[0], line.resolution());
        } catch (IllegalArgumentException e) {
            throw new BadInputException(source.where(line.position()) + ": " + e.getMessage(), e);
        }
        time = timeline == null
                ? source.start() + counter * period
                : indexed ? source.start() + timeline.time() / timeline.period() * period : timeline.time();
    }

    private @Nullable Line take() {
        Line line = ahead.isEmpty() ? read() : ahead.remove();
        return line == null ? null : agreed(line);
    }

    private Line agreed(Line line) {
        for (int k = 1; k < toSeconds.length; k++) {
            if (Math.abs(line.times()[k] - line.times()[0]) > period / 2) {
                throw new BadInputException(source.where(line.position()) + ": the time columns "
                        + clocks.get(0).number() + " and " + clocks.get(k).number()
                        + " disagree; choose one with --time");
            }
        }
        return line;
    }

    List<String> warnings() {
        return Stream.of(source.warnings(), warnings, resampler == null ? List.<String>of() : resampler.warnings())
                .flatMap(List::stream)
                .toList();
    }
}
