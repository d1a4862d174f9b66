package io.fluxrig.core.result;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.estimators.api.Doubt;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Sums each estimate's error against its {@code true_} column or a sensor, over the rows that are valid. */
public final class Accuracy implements Consumer<double[]> {
    /**
     * How far one estimate was from the truth. A pair {@code x_alpha}, {@code x_beta} is one vector {@code x}.
     *
     * @param name the estimate
     * @param unit its unit
     * @param rms the root mean square of the error
     * @param percent the same over the root mean square of the truth
     * @param sensed true if a sensor that the estimator does not use stands for the truth
     */
    public record Miss(String name, String unit, double rms, double percent, boolean sensed) {
        /** An error against the truth. */
        public Miss(String name, String unit, double rms, double percent) {
            this(name, unit, rms, percent, false);
        }
    }

    private static final class Sum {
        final String unit;
        final boolean angle;

        /** An estimate's column, or a vector's two, and what reads the truth of each from a row. */
        int[] columns = {};

        final List<ToDoubleFunction<double[]>> truths = new ArrayList<>();
        boolean sensed;

        int flag = -1;
        double error;
        double truth;
        long count;

        Sum(String unit) {
            this.unit = unit;
            angle = unit.equals("rad");
        }
    }

    private static final double TELLING_SHARE = 0.1;

    private final Map<String, Sum> byName = new LinkedHashMap<>();
    private final Sum[] sums;
    private final int validColumn;
    private final int doubtColumn;
    private final long[] doubts = new long[Doubt.values().length];
    private long rows;

    /** Finds the estimates that have a truth. */
    public Accuracy(List<Column> columns) {
        this(columns, Map.of());
    }

    /** Finds those of a cycle that have a truth, or else a sensor that the estimator does not use. */
    public static Accuracy of(Cycle cycle) {
        return new Accuracy(cycle.columns(), References.of(cycle));
    }

    /** The same, where any column of a capture may be such a sensor. */
    public static Accuracy of(Rig rig, BoardInfo board, Cycle cycle) {
        return new Accuracy(cycle.columns(), References.of(rig, board, cycle));
    }

    private Accuracy(List<Column> columns, Map<String, ToDoubleFunction<double[]>> sensors) {
        validColumn = Column.indexOf(columns, "valid");
        doubtColumn = Column.indexOf(columns, "doubt");
        for (int k : Column.withRole(columns, Column.Role.ESTIMATE)) {
            Column column = columns.get(k);
            int truth = Column.indexOf(columns, "true_" + column.name());
            ToDoubleFunction<double[]> reference = truth >= 0 ? row -> row[truth] : sensors.get(column.name());
            if (reference != null) {
                Sum sum = byName.computeIfAbsent(vectorName(column.name()), name -> new Sum(column.unit()));
                sum.columns = IntStream.concat(Arrays.stream(sum.columns), IntStream.of(k))
                        .toArray();
                sum.truths.add(reference);
                sum.sensed = truth < 0;
                sum.flag = Column.indexOf(columns, column.name() + "_valid");
            }
        }
        sums = byName.values().toArray(Sum[]::new);
    }

    static String vectorName(String name) {
        return name.replaceFirst("_(alpha|beta)$", "");
    }

    @Override
    public void accept(double[] row) {
        rows++;
        doubts[(int) row[doubtColumn]]++;

        for (Sum sum : sums) {
            double error = 0;
            double truth = 0;
            for (int k = 0; k < sum.columns.length; k++) {
                double actual = sum.truths.get(k).applyAsDouble(row);
                double miss = row[sum.columns[k]] - actual;
                miss = sum.angle ? miss - 2 * Math.PI * Math.rint(miss / (2 * Math.PI)) : miss;
                error += miss * miss;
                truth += actual * actual;
            }
            if (row[validColumn] == 1 && !Double.isNaN(error) && (sum.flag < 0 || row[sum.flag] == 1)) {
                sum.error += error;
                sum.truth += truth;
                sum.count++;
            }
        }
    }

    /** The errors so far. An estimate that was never valid has none. */
    public List<Miss> misses() {
        List<Miss> misses = new ArrayList<>();
        byName.forEach((name, sum) -> {
            if (sum.count > 0) {
                misses.add(new Miss(
                        name,
                        sum.unit,
                        Math.sqrt(sum.error / sum.count),
                        100 * Math.sqrt(sum.error / sum.truth),
                        sum.sensed));
            }
        });
        return misses;
    }

    /** The share of the rows so far that were valid. */
    public double validShare() {
        return rows == 0 ? 0 : (double) doubts[Doubt.NONE.ordinal()] / rows;
    }

    /**
     * The most frequent reason why a row was not valid. A misfit that explains a good part of those rows goes before the
     * rest, since it trips the rig, and the idle machine after it is only its consequence.
     */
    public Doubt commonestDoubt() {
        long misfits = Arrays.stream(Doubt.values())
                .filter(Doubt::misfit)
                .mapToLong(doubt -> doubts[doubt.ordinal()])
                .sum();
        boolean misfitFirst = misfits > TELLING_SHARE * (rows - doubts[Doubt.NONE.ordinal()]);
        return Arrays.stream(Doubt.values())
                .filter(doubt -> doubt != Doubt.NONE && doubts[doubt.ordinal()] > 0 && (doubt.misfit() || !misfitFirst))
                .max(Comparator.comparingLong(doubt -> doubts[doubt.ordinal()]))
                .orElse(Doubt.NONE);
    }
}
