package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.acquisition.table.Heading;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The rows of one file, or of several side by side, mapped and in SI. */
final class FileCapture implements Capture {
    /** Instruments write 9.9e37 for a value out of range. */
    static final double OVER_RANGE = 9e37;

    /** An angle that moves by more than this between two rows has wrapped, even one that turns with 8 pole pairs. */
    private static final double WRAP_RAD = Math.PI / 8;

    private final List<Source> sources = new ArrayList<>();
    private final List<Track> tracks = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();
    private final List<Binding> bindings;
    private final int[] places;
    private final double[] offsets;
    private final long[] empty;
    private long overRange;
    private long rows;
    private long counter = -1;
    private double time;

    /** Opens the files. If {@code strict}, a doubtful column or an unknown period is an error and not a warning. */
    FileCapture(Path file, CaptureOptions options, boolean strict) {
        try {
            sources.add(Source.open(file, options));
            options.joined().forEach(other -> sources.add(Source.open(other, options)));
            List<Field> fields = Field.of(sources);
            List<List<Field>> clocks = IntStream.range(0, sources.size())
                    .mapToObj(s -> TimeColumns.find(
                            sources.get(s),
                            fields.stream().filter(field -> field.source() == s).toList(),
                            options,
                            warnings::add))
                    .toList();
            Consumer<String> doubts = strict
                    ? doubt -> {
                        throw new BadInputException(doubt);
                    }
                    : warnings::add;
            bindings = Binding.of(
                    fields.stream()
                            .filter(field -> !clocks.get(field.source()).contains(field))
                            .toList(),
                    options,
                    file.toString(),
                    doubts);
            if (bindings.isEmpty()) {
                throw new BadInputException(file + ": no column of numbers was found"
                        + (clocks.get(0).isEmpty() ? "" : " beside the time"));
            }
            fields.stream()
                    .filter(field -> !clocks.get(field.source()).contains(field) && !isBound(field))
                    .forEach(field -> warnOfUnread(field, strict));
            bindings.forEach(this::warnOfUnit);
            places = new int[bindings.size()];
            empty = new long[places.length];
            for (int s = 0; s < sources.size(); s++) {
                Track track = new Track(
                        sources.get(s),
                        options.time().equalsIgnoreCase("none") ? List.of() : clocks.get(s),
                        place(s),
                        wraps(s),
                        options);
                if (Double.isNaN(track.period())) {
                    doubts.accept(sources.get(s).file()
                            + ": no time column or sample rate was found; give --rate (capture.rate), or name the column with --time"
                            + (strict
                                    ? warnings.stream().map(hint -> ". " + hint).collect(Collectors.joining())
                                    : ""));
                }
                track.advance();
                tracks.add(track);
                requireAligned(s);
            }
            offsets = offsets(file, options);
        } catch (RuntimeException e) {
            sources.forEach(Source::close);
            throw e;
        }
    }

    /** A replay needs no column of remarks, but one without a name may be a signal in a form that is not understood. */
    private void warnOfUnread(Field field, boolean strict) {
        boolean unnamed = field.path().isEmpty();
        String column = field.file() + ": column " + (unnamed ? field.number() : field.path());
        if (field.heading().content() == Heading.Content.TEXT) {
            if ((unnamed || !strict) && !field.path().equals("Comment")) {
                warnings.add(column + " holds text, and is left out");
            }
        } else if (field.heading().content() == Heading.Content.NOTHING
                && !strict
                && !field.path().matches("(?i)|Comment|X_Value|Start|Increment|.*[=:].*")) {
            warnings.add(column + " has no value in its first rows, and is left out unless --map names it");
        }
    }

    /** For each column to read from a source, the change between two rows that a {@link Resampler} must not bridge. */
    private double[] wraps(int source) {
        return bindings.stream()
                .filter(binding -> binding.field().source() == source)
                .mapToDouble(FileCapture::wrap)
                .toArray();
    }

    private static double wrap(Binding binding) {
        Signal signal = binding.signal();
        if (Names.isCounter(signal)) {
            // Only the rig file knows where an encoder's counter wraps, so any change may be that.
            return Double.MIN_VALUE;
        }
        return Names.isAngle(signal) ? WRAP_RAD / Math.abs(binding.convert(1, 0)) : 0;
    }

    private void warnOfUnit(Binding binding) {
        Signal signal = binding.signal();
        String si = Names.pendulumUnit(signal.name());
        if (!si.isEmpty()
                && Names.dimension(signal.name()) == Dimension.NONE
                && !signal.unit().isEmpty()
                && !signal.unit().equals(si)) {
            warnings.add(binding.field().file() + ": column " + binding.label() + " is in \"" + signal.unit()
                    + "\"; for an estimator that takes it in " + si + ", give --scale " + signal.name()
                    + "=FACTOR (capture.columns)");
        }
    }

    private boolean isBound(Field field) {
        return bindings.stream().anyMatch(binding -> binding.field().equals(field));
    }

    /** The columns to read from a source; notes where each binding stands among them. */
    private int[] place(int source) {
        int[] own = IntStream.range(0, bindings.size())
                .filter(k -> bindings.get(k).field().source() == source)
                .toArray();
        for (int k = 0; k < own.length; k++) {
            places[own[k]] = k;
        }
        return Arrays.stream(own).map(k -> bindings.get(k).field().column()).toArray();
    }

    private void requireAligned(int index) {
        Track first = tracks.get(0);
        Track track = tracks.get(index);
        if (Double.isNaN(track.period()) || Double.isNaN(first.period())) {
            return;
        } else if (Math.abs(track.period() / first.period() - 1) > 1e-4
                || Math.abs(track.time - first.time) > first.period() / 2) {
            throw new BadInputException(sources.get(index).file() + " cannot be joined to "
                    + sources.get(0).file() + ": it starts at " + Timeline.plain(track.time) + " s with rows "
                    + Timeline.plain(track.period()) + " s apart, and the other at " + Timeline.plain(first.time)
                    + " s with rows " + Timeline.plain(first.period()) + " s apart");
        }
    }

    /** A mean takes a pass of its own through the files. */
    private double[] offsets(Path file, CaptureOptions options) {
        double[] found = bindings.stream()
                .mapToDouble(binding -> Double.isNaN(binding.mapping().offset())
                        ? 0
                        : binding.mapping().offset())
                .toArray();
        if (Arrays.stream(found).anyMatch(Double::isInfinite)) {
            Map<String, CaptureOptions.Mapping> bare = new LinkedHashMap<>();
            options.columns()
                    .forEach((signal, m) ->
                            bare.put(signal, new CaptureOptions.Mapping(m.column(), m.unit(), 1, 0, false)));
            List<CaptureSummary.Statistics> columns = CaptureSummary.of(
                            file,
                            new CaptureOptions(
                                    options.period(),
                                    options.time(),
                                    options.timeUnit(),
                                    0,
                                    options.decimalMark(),
                                    options.encoding(),
                                    bare,
                                    options.joined(),
                                    options.resampleTo(),
                                    options.sheet()))
                    .channels();
            Arrays.setAll(
                    found, k -> Double.isInfinite(found[k]) ? columns.get(k).mean() : found[k]);
        }
        return found;
    }

    List<Binding> bindings() {
        return bindings;
    }

    String kind() {
        return sources.stream().map(Source::kind).distinct().collect(Collectors.joining(" and "));
    }

    @Override
    public List<Signal> signals() {
        return bindings.stream().map(Binding::signal).toList();
    }

    @Override
    public double period() {
        return tracks.get(0).period();
    }

    @Override
    public boolean next(RawFrame frame) {
        long soonest = Long.MAX_VALUE;
        for (Track track : tracks) {
            if (!track.ended && track.counter == counter) {
                track.advance();
            }
            if (!track.ended && track.counter < soonest) {
                soonest = track.counter;
                time = track.time;
            }
        }
        if (soonest == Long.MAX_VALUE) {
            return false;
        }
        counter = soonest;
        rows++;
        frame.counter = counter;
        for (int k = 0; k < places.length; k++) {
            Binding binding = bindings.get(k);
            Track track = tracks.get(binding.field().source());
            double written = track.counter == counter ? track.values[places[k]] : Double.NaN;
            double value = binding.convert(written, offsets[k]);
            boolean over = Math.abs(written) > OVER_RANGE || Double.isInfinite(value);
            overRange += over ? 1 : 0;
            empty[k] += Double.isNaN(written) ? 1 : 0;
            frame.values[k] = over ? Double.NaN : value;
        }
        return true;
    }

    @Override
    public double time() {
        return time;
    }

    @Override
    public List<String> warnings() {
        List<String> all = new ArrayList<>(warnings);
        for (int k = 0; k < tracks.size(); k++) {
            Track track = tracks.get(k);
            all.addAll(track.warnings());
            if (track.ended && track.counter < counter) {
                all.add(sources.get(k).file() + " ends " + (counter - track.counter)
                        + " samples before the files it is joined to; the rest is a gap");
            }
        }
        String holes = IntStream.range(0, empty.length)
                .filter(k ->
                        empty[k] > 0 && Names.dimension(bindings.get(k).signal().name()) != Dimension.NONE)
                .mapToObj(k -> empty[k] + " in " + bindings.get(k).label())
                .collect(Collectors.joining(", "));
        if (!holes.isEmpty()) {
            all.add(sources.get(0).file() + ": cells with no value are taken as gaps: " + holes);
        }
        if (counter >= rows) {
            all.add(sources.get(0).file() + ": its times skip " + (counter + 1 - rows)
                    + " samples, which are taken as gaps");
        }
        if (overRange > 0) {
            all.add(sources.get(0).file() + ": " + overRange
                    + " values are infinite or marked as out of range, and are taken as gaps");
        }
        return all;
    }

    @Override
    public void close() {
        sources.forEach(Source::close);
    }
}
