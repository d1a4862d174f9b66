package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Section;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads one signal from a row. A pair {@code x_alpha}, {@code x_beta} can be read as {@code x}, its size. With a second
 * signal it reads their difference; for two vectors that is the size of the difference, so a phase error counts.
 *
 * @param label what it reads, for people
 * @param unit its unit
 * @param columns one column, or the two of a vector
 * @param minus as many to subtract, or none
 * @param flags the columns that say whether the estimates that it reads are valid; none if it reads no estimate
 * @param gap if it reads an expression of estimates, the column of lost samples, in which alone that may lack a value;
 *     otherwise −1
 */
@SuppressWarnings("ArrayRecordComponent") // private to the package, and read on the loop thread
record Probe(String label, String unit, int[] columns, int[] minus, int[] flags, int gap) {
    /** Reads the keys {@code signal} and {@code minus}. */
    static Probe read(Section keys, List<Column> layout) {
        Map<String, int[]> known = known(layout);
        String name = keys.choice("signal", known.keySet());
        String other = keys.choice("minus", known.keySet(), "");
        Probe probe = of(name, other, layout);
        if (!name.isEmpty()
                && probe.minus.length > 0
                && (probe.minus.length != probe.columns.length
                        || !probe.unit.equals(layout.get(probe.minus[0]).unit()))) {
            keys.error("minus", other + " is not the same kind of signal as " + name);
        }
        return probe;
    }

    /** The columns of each signal that can be read, by its name. */
    static Map<String, int[]> known(List<Column> layout) {
        Map<String, int[]> known = new TreeMap<>();
        for (int k = 0; k < layout.size(); k++) {
            String name = layout.get(k).name();
            known.putIfAbsent(name, new int[] {k});
            String vector = name.replaceFirst("_alpha$", "");
            int beta = Column.indexOf(layout, vector + "_beta");
            if (!vector.equals(name) && beta >= 0) {
                known.put(vector, new int[] {k, beta});
            }
        }
        return known;
    }

    /** Reads one signal, less another unless that name is empty. */
    static Probe of(String name, String other, List<Column> layout) {
        Map<String, int[]> known = known(layout);
        // A difference takes a vector's two parts, also where its size has a column of its own.
        int own = other.isEmpty() ? Column.indexOf(layout, name) : -1;
        int[] columns = own >= 0 ? new int[] {own} : known.getOrDefault(name, new int[1]);
        int[] minus = known.getOrDefault(other, new int[0]);
        String unit = layout.get(columns[0]).unit();
        int[] flags = IntStream.concat(Arrays.stream(columns), Arrays.stream(minus))
                .mapToObj(layout::get)
                .filter(column -> column.role().restsOnEstimate())
                .flatMap(column -> Stream.of("valid", column.name() + "_valid"))
                .mapToInt(flag -> Column.indexOf(layout, flag))
                .filter(k -> k >= 0)
                .toArray();
        boolean computed = IntStream.concat(Arrays.stream(columns), Arrays.stream(minus))
                .anyMatch(k -> layout.get(k).role() == Column.Role.DERIVED_ESTIMATE);
        return new Probe(
                other.isEmpty() ? name : name + " - " + other,
                unit,
                columns,
                minus,
                flags,
                computed ? Column.indexOf(layout, "gap") : -1);
    }

    Dimension dimension() {
        return Dimension.ofSymbol(unit);
    }

    /** False if it reads an estimate that is not valid in this row. */
    boolean valid(double[] row) {
        for (int flag : flags) {
            if (row[flag] != 1) {
                return false;
            }
        }
        return gap < 0 || row[gap] == 1 || !Double.isNaN(value(row));
    }

    double value(double[] row) {
        double first = part(row, 0);
        if (columns.length == 1) {
            return minus.length > 0 && unit.equals(Dimension.ANGLE.symbol())
                    ? first - 2 * Math.PI * Math.rint(first / (2 * Math.PI))
                    : first;
        }
        double second = part(row, 1);
        return Math.sqrt(first * first + second * second);
    }

    private double part(double[] row, int k) {
        return row[columns[k]] - (minus.length > 0 ? row[minus[k]] : 0);
    }
}
