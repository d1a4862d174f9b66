package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.capture.MatSignals.Series;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.matlab.MatFile;
import io.fluxrig.acquisition.table.Heading;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The signals of a MAT file that share one time base, as a source. */
final class MatSource implements Source {
    private static final int FIRST_ROWS = 1000;
    private static final int MOST_NAMED = 8;

    private final Path file;
    private final MatFile mat;
    private final List<String> warnings = new ArrayList<>();
    private final MatSignals found;
    private final List<Series> series;
    private int row = -1;

    /** Of several time bases, {@code time} names the one to read. */
    MatSource(Path file, MatFile mat, String time) {
        this.file = file;
        this.mat = mat;
        found = new MatSignals(file, mat.variables());
        Map<String, List<Series>> groups = found.series.stream()
                .collect(Collectors.groupingBy(
                        s -> s.group() + ":" + s.length(), LinkedHashMap::new, Collectors.toList()));
        String unread = found.unread.isEmpty()
                ? ""
                : "left out, since they are of a kind that is not read: " + list(found.unread)
                        + "; save any signal among them as an array of real numbers";
        series = groups.values().stream()
                .max(Comparator.<List<Series>, Boolean>comparing(group ->
                                group.stream().anyMatch(s -> s.heading().name().equals(time)))
                        .thenComparing(
                                group -> group.size() > 1 && group.stream().anyMatch(Series::isTime))
                        .thenComparingLong(
                                group -> (long) group.size() * group.get(0).length()))
                .orElseThrow(() -> new BadInputException(file + ": holds no vector or matrix of real numbers"
                        + (unread.isEmpty() ? "" : "; " + unread)));
        groups.values().forEach(group -> {
            if (!group.get(0).equals(series.get(0))) {
                warnings.add(file + ": left out, since they have other times or another length ("
                        + group.get(0).length() + "): "
                        + list(group.stream().map(s -> s.heading().name()).toList())
                        + (group.stream().anyMatch(Series::isTime)
                                ? "; name their time with --time to read them instead"
                                : ""));
            }
        });
        if (!unread.isEmpty()) {
            warnings.add(file + ": " + unread);
        }
    }

    private static String list(List<String> names) {
        return names.stream().limit(MOST_NAMED).collect(Collectors.joining(", "))
                + (names.size() > MOST_NAMED ? " and " + (names.size() - MOST_NAMED) + " more" : "");
    }

    private double scalar(String... names) {
        return Arrays.stream(names)
                .filter(found.scalars::containsKey)
                .mapToDouble(found.scalars::get)
                .findFirst()
                .orElse(Double.NaN);
    }

    @Override
    public Path file() {
        return file;
    }

    @Override
    public String kind() {
        return "MAT " + mat.version() + found.layout;
    }

    @Override
    public List<Heading> headings() {
        return series.stream().map(Series::heading).toList();
    }

    @Override
    public double period() {
        double period = scalar("tinterval", "sampleinterval", "periods", "dt");
        double stated = Double.isNaN(period) ? 1 / scalar("samplerate", "fs") : period;
        return stated > 0 && Double.isFinite(stated) ? stated : Double.NaN;
    }

    @Override
    public double start() {
        return Double.isFinite(scalar("tstart")) ? scalar("tstart") : 0;
    }

    @Override
    public boolean next() {
        row = Math.min(row + 1, series.get(0).length());
        return row < series.get(0).length();
    }

    @Override
    public double[] firstNumbers(int column) {
        return IntStream.range(0, Math.min(FIRST_ROWS, series.get(column).length()))
                .mapToDouble(k -> number(column, k))
                .toArray();
    }

    @Override
    public double number(int column) {
        return number(column, row);
    }

    private double number(int column, int sample) {
        try {
            return series.get(column).get(sample);
        } catch (RuntimeException e) {
            throw MatFile.damaged(file, e);
        }
    }

    @Override
    public double resolution(int column) {
        return 0;
    }

    @Override
    public long position() {
        return row + 1L;
    }

    @Override
    public String where(long position) {
        return file + ": row " + position;
    }

    @Override
    public List<String> warnings() {
        return warnings;
    }

    @Override
    public void close() {
        mat.close();
    }
}
