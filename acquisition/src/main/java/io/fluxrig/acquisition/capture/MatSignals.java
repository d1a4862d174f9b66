package io.fluxrig.acquisition.capture;

import static io.fluxrig.acquisition.matlab.MatValues.field;
import static io.fluxrig.acquisition.matlab.MatValues.items;
import static io.fluxrig.acquisition.matlab.MatValues.text;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.matlab.MatValues;
import io.fluxrig.acquisition.matlab.Value;
import io.fluxrig.acquisition.table.Heading;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Finds the signals among a MAT file's variables: plain arrays, ControlDesk's and Simulink's structs, and objects. */
final class MatSignals {
    private static final int MOST_COLUMNS = 4096;

    /** Every vector, and every column of a matrix. */
    final List<Series> series = new ArrayList<>();

    /** Single numbers, by the {@link Heading#key} of their names. */
    final Map<String, Double> scalars = new HashMap<>();

    /** The variables that may hold signals, but are of a kind that is not read. */
    final List<String> unread = new ArrayList<>();

    /** For people; empty for plain arrays. */
    String layout = "";

    private final Path file;

    /** The times of the objects so far. Objects with equal times form one group. */
    private final List<Series> clocks = new ArrayList<>();

    /** A column of a matrix, or a row if the samples run {@code across}, and the group of signals that share its times. */
    record Series(Heading heading, String group, Value.Matrix matrix, boolean across, int index) {
        int length() {
            return across ? matrix.columns() : matrix.rows();
        }

        double get(int sample) {
            return across
                    ? matrix.elements().get(index, sample)
                    : matrix.elements().get(sample, index);
        }

        boolean isTime() {
            return Heading.namesTime(Names.shortName(heading.name()));
        }
    }

    MatSignals(Path file, Value.Struct variables) {
        this.file = file;
        collect("", variables, "");
        joinPlainArrays();
    }

    private void collect(String path, Value value, String unit) {
        String prefix = path.isEmpty() ? "" : path + "/";
        if (value instanceof Value.Matrix matrix && (long) matrix.rows() * matrix.columns() == 1) {
            scalars.putIfAbsent(
                    Heading.key(Names.shortName(path)), matrix.elements().get(0, 0));
        } else if (value instanceof Value.Matrix) {
            add(path, unit, "", value);
        } else if (value instanceof Value.Items items) {
            for (int k = 0; k < items.items().size(); k++) {
                collect(path + "_" + (k + 1), items.items().get(k), "");
            }
        } else if (!text(value, MatValues.CLASS).isEmpty()) {
            object(path, value);
        } else if (value instanceof Value.Struct struct) {
            if (has(field(struct, "X"), "Data") && has(field(struct, "Y"), "Data")) {
                controlDesk(prefix, struct);
            } else if (has(field(struct, "signals"), "values")) {
                simulink(path, struct);
            } else {
                // An export of ours has these two beside its signals.
                Value units = field(struct, "units");
                struct.fields().forEach((name, inner) -> {
                    if (!(name.equals("events") && units instanceof Value.Struct)) {
                        collect(prefix + name, inner, text(units, name));
                    }
                });
            }
        } else if (value instanceof Value.Other) {
            unread.add(path);
        }
    }

    private void object(String path, Value object) {
        String kind = text(object, MatValues.CLASS);
        if (field(object, MatValues.TIME) instanceof Value.Matrix time) {
            layout = ", " + kind;
            Series clock = new Series(
                    new Heading(path + "/time", text(object, MatValues.TIME_UNIT), Heading.Content.NUMBERS),
                    "#" + clocks.size(),
                    time,
                    time.rows() < time.columns(),
                    0);
            Series same = clocks.stream()
                    .filter(other -> agree(other, clock))
                    .findFirst()
                    .orElse(null);
            if (same == null) {
                clocks.add(clock);
                series.add(clock);
            }
            columns(path, object, (same == null ? clock : same).group());
        } else if (field(object, MatValues.COLUMNS) instanceof Value.Items) {
            layout = ", " + kind;
            columns(path, object, path);
        } else if (field(object, MatValues.CONTENTS) instanceof Value.Struct contents) {
            collect(path, contents, "");
        } else if (!kind.equals("string")) {
            unread.add(path + " (" + kind + ")");
        }
    }

    private void columns(String path, Value object, String group) {
        for (Value column : items(field(object, MatValues.COLUMNS))) {
            String own = text(column, MatValues.NAME).replace('/', '_');
            // A variable's own name says more than that of a block's port, unless MATLAB or a cell gave it.
            boolean named = text(object, MatValues.CLASS).equals("timeseries") && !path.matches("ans|.*_\\d+");
            String name = own.isEmpty() || named ? path : path + "/" + own;
            if (field(column, MatValues.DATA) instanceof Value.Matrix data) {
                add(name, text(column, MatValues.UNIT), group, data, false);
            } else {
                unread.add(name);
            }
        }
    }

    private static boolean agree(Series one, Series other) {
        double scale = seconds(one) / seconds(other);
        return one.length() == other.length()
                && IntStream.range(0, one.length())
                        .allMatch(k ->
                                Math.abs(one.get(k) * scale - other.get(k)) <= 1e-12 * Math.abs(other.get(k)) + 1e-15);
    }

    private static double seconds(Series time) {
        return switch (time.heading().unit()) {
            case "", "s" -> 1;
            case "ms" -> 1e-3;
            default -> Double.NaN;
        };
    }

    /** Simulink saves {@code tout} and plain arrays beside its timeseries. Where the times are equal, they are one capture. */
    private void joinPlainArrays() {
        for (Series clock : clocks) {
            List<Series> times = series.stream()
                    .filter(some -> some.group().isEmpty() && some.isTime() && some.length() == clock.length())
                    .toList();
            if (!times.isEmpty() && times.stream().allMatch(time -> agree(time, clock))) {
                series.remove(clock);
                series.replaceAll(some -> some.group().equals(clock.group())
                        ? new Series(some.heading(), "", some.matrix(), some.across(), some.index())
                        : some);
            }
        }
    }

    private void controlDesk(String prefix, Value.Struct struct) {
        layout = ", dSPACE ControlDesk";
        List<Value> rasters = items(field(struct, "X"));
        for (int k = 0; k < rasters.size(); k++) {
            String unit = text(rasters.get(k), "Unit");
            add(
                    rasters.size() == 1 ? prefix + "time" : prefix + "X" + (k + 1) + "/time",
                    unit.isEmpty() ? "s" : unit,
                    prefix + (k + 1),
                    field(rasters.get(k), "Data"));
        }
        for (Value signal : items(field(struct, "Y"))) {
            int raster = field(signal, "XIndex") instanceof Value.Matrix index && index.rows() > 0 && rasters.size() > 1
                    ? (int) index.elements().get(0, 0)
                    : 1;
            String path = text(signal, "Path");
            add(
                    ((path.isEmpty() ? "" : path + "/") + text(signal, "Name"))
                            .replace("\"", "")
                            .replaceAll("\\s+", " "),
                    text(signal, "Unit"),
                    prefix + raster,
                    field(signal, "Data"));
        }
    }

    private void simulink(String path, Value.Struct struct) {
        layout = ", Simulink";
        if (field(struct, "time") instanceof Value.Matrix time) {
            add(path + "/time", "s", "", time);
        }
        List<Value> signals = items(field(struct, "signals"));
        for (int k = 0; k < signals.size(); k++) {
            String label = text(signals.get(k), "label");
            add(
                    label.isEmpty() ? path + (signals.size() == 1 ? "" : "_" + (k + 1)) : path + "/" + label,
                    "",
                    "",
                    field(signals.get(k), "values"));
        }
    }

    /** Nothing says which way the samples run in a plain matrix, so they take the longer side. */
    private void add(String name, String unit, String group, Value value) {
        if (value instanceof Value.Matrix matrix) {
            add(name, unit, group, matrix, matrix.rows() < matrix.columns());
        } else {
            unread.add(name);
        }
    }

    private void add(String name, String unit, String group, Value.Matrix matrix, boolean across) {
        int count = matrix.rows() == 0 || matrix.columns() == 0 ? 0 : across ? matrix.rows() : matrix.columns();
        if (count > MOST_COLUMNS - series.size()) {
            throw new BadInputException(
                    file + ": " + name + " takes it over the limit of " + MOST_COLUMNS + " columns");
        }
        for (int k = 0; k < count; k++) {
            Heading heading = new Heading(count == 1 ? name : name + "_" + (k + 1), unit, Heading.Content.NUMBERS);
            series.add(new Series(heading, group, matrix, across, k));
        }
    }

    private static boolean has(Value structs, String name) {
        return items(structs).stream().anyMatch(item -> field(item, name) instanceof Value.Matrix);
    }
}
