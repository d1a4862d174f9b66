package io.fluxrig.acquisition.recording;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/**
 * Writes a run's thinned record: a run folder of its own, with every event, and a row of statistics for each block of
 * samples. Picking every so many rows would alias the supply's frequency and miss the peaks.
 */
final class Thinner implements AutoCloseable {
    private enum Statistic {
        MEAN,
        RMS,
        MIN,
        MAX
    }

    private record Output(int source, Statistic statistic) {}

    private final long block;
    private final int gapColumn;
    private final boolean[] measured;
    private final Output[] outputs;
    private final RunWriter writer;
    private final double[] thinned;
    private final long[] counts;
    private final double[] sums;
    private final double[] squares;
    private final double[] lows;
    private final double[] highs;
    private long index = -1;

    Thinner(RunFolder run, Manifest full, double periodS, long freeBytes) {
        block = Math.max(1, Math.round(periodS / full.periodS()));
        int width = full.columns().size();
        gapColumn = Column.indexOf(full.columns(), "gap");
        measured = new boolean[width];
        List<Column> columns = new ArrayList<>(List.of(full.columns().get(Column.COUNTER)));
        List<Output> chosen = new ArrayList<>();
        for (int k = 0; k < width; k++) {
            Column column = full.columns().get(k);
            measured[k] = column.role() == Column.Role.INPUT || column.role().restsOnEstimate();
            for (Statistic statistic : statistics(column)) {
                chosen.add(new Output(k, statistic));
                // A flag keeps its name, and shows the worst of its block.
                boolean flag = isFlag(column);
                columns.add(new Column(
                        flag
                                ? column.name()
                                : column.name() + "_" + statistic.name().toLowerCase(Locale.ROOT),
                        column.unit(),
                        column.role(),
                        flag ? column.storage() : Column.Storage.FLOAT32));
            }
        }
        outputs = chosen.toArray(Output[]::new);
        thinned = new double[columns.size()];
        counts = new long[width];
        sums = new double[width];
        squares = new double[width];
        lows = new double[width];
        highs = new double[width];
        writer = new RunWriter(
                RunFolder.create(run.thinned().path()),
                new Manifest(full.format(), full.started(), block * full.periodS(), columns, full.board()),
                freeBytes);
    }

    private static boolean isFlag(Column column) {
        return column.role() == Column.Role.STATUS || column.name().endsWith("_valid");
    }

    private static List<Statistic> statistics(Column column) {
        if (isFlag(column)) {
            return List.of(column.name().endsWith("valid") ? Statistic.MIN : Statistic.MAX);
        }
        return switch (column.role()) {
            case INPUT, ESTIMATE, OUTPUT, TRUTH, DERIVED, DERIVED_ESTIMATE -> List.of(Statistic.values());
            case TIMING -> List.of(Statistic.MAX);
            default -> List.of();
        };
    }

    void add(double[] row) {
        long at = (long) row[Column.COUNTER] / block;
        if (at != index) {
            endBlock();
            index = at;
            Arrays.fill(counts, 0);
            Arrays.fill(sums, 0);
            Arrays.fill(squares, 0);
            Arrays.fill(lows, Double.POSITIVE_INFINITY);
            Arrays.fill(highs, Double.NEGATIVE_INFINITY);
        }
        // A lost sample's estimates are predictions.
        boolean gap = gapColumn >= 0 && row[gapColumn] == 1;
        for (int k = 0; k < counts.length; k++) {
            double value = row[k];
            if (!Double.isNaN(value) && !(gap && measured[k])) {
                counts[k]++;
                sums[k] += value;
                squares[k] += value * value;
                lows[k] = value < lows[k] ? value : lows[k];
                highs[k] = value > highs[k] ? value : highs[k];
            }
        }
    }

    private void endBlock() {
        if (index < 0) {
            return;
        }
        thinned[Column.COUNTER] = (double) index;
        for (int k = 0; k < outputs.length; k++) {
            int source = outputs[k].source();
            thinned[k + 1] = counts[source] == 0
                    ? Double.NaN
                    : switch (outputs[k].statistic()) {
                        case MEAN -> sums[source] / (double) counts[source];
                        case RMS -> Math.sqrt(squares[source] / (double) counts[source]);
                        case MIN -> lows[source];
                        case MAX -> highs[source];
                    };
        }
        writer.write(thinned);
    }

    void add(Event event) {
        writer.write(new Event(event.sample() / block, event.kind(), event.detail()));
    }

    void flush() {
        writer.flush();
    }

    void finish() {
        endBlock();
        writer.finish();
    }

    @Override
    public void close() {
        writer.close();
    }
}
