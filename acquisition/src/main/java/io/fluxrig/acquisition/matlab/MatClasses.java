package io.fluxrig.acquisition.matlab;

import static io.fluxrig.acquisition.matlab.MatValues.field;
import static io.fluxrig.acquisition.matlab.MatValues.items;
import static io.fluxrig.acquisition.matlab.MatValues.number;
import static io.fluxrig.acquisition.matlab.MatValues.text;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Turns the saved properties of the classes that hold signals into the structs that {@link MatValues} describes. */
final class MatClasses {
    private static final String SIMULATION = "Simulink.Simulation";

    private MatClasses() {}

    /** True if an object's properties are needed. */
    static boolean isRead(String kind) {
        return kind.matches("timeseries|timetable|table|duration|datetime|tsdata\\.(\\w+metadata|StreamingStorage)")
                || kind.startsWith(SIMULATION);
    }

    static Value convert(String kind, Value saved) {
        Map<String, Value> object = new LinkedHashMap<>();
        object.put(MatValues.CLASS, new Value.Text(kind));
        if (kind.equals("timeseries")) {
            timeseries(saved, object);
        } else if (kind.equals("timetable")) {
            if (rowTimes(field(saved, "rowTimes"), number(saved, "numRows")) instanceof Value.Matrix times) {
                object.put(MatValues.TIME, times);
                object.put(MatValues.TIME_UNIT, new Value.Text("ms"));
                object.put(MatValues.COLUMNS, columns(saved, "varNames", field(saved, "varUnits"), length(times)));
            }
        } else if (kind.equals("table") && field(saved, "data") instanceof Value.Items) {
            Value units = field(field(saved, "props"), "VariableUnits");
            object.put(MatValues.COLUMNS, columns(saved, "varnames", units, (int) number(saved, "nrows")));
        } else if (kind.startsWith(SIMULATION)) {
            container(kind, saved, object);
        } else if (saved instanceof Value.Struct parts) {
            object.putAll(parts.fields());
        }
        return new Value.Struct(object);
    }

    /** Simulink's To File block keeps the values in a storage object, and even times are saved as a start and a step. */
    private static void timeseries(Value saved, Map<String, Value> object) {
        boolean stored = !isFilled(field(saved, "Data_"));
        Value data = stored ? field(field(saved, "Storage_"), "Data") : field(saved, "Data_");
        boolean timeFirst =
                (stored ? number(field(saved, "Storage_"), "IsTimeStorageFirst") : number(saved, "IsTimeFirst_")) != 0;
        if (!(data instanceof Value.Matrix values) || !isFilled(values)) {
            return;
        }
        Value info = field(saved, "TimeInfo");
        Value times = isFilled(field(info, "Time_")) ? field(info, "Time_") : field(saved, "Time_");
        if (!isFilled(times)) {
            double count = number(info, "Length");
            times = even(
                    number(info, "Start_"),
                    number(info, "Increment_"),
                    count > 0 ? count : timeFirst || values.columns() == 1 ? values.rows() : values.columns());
        }
        if (times instanceof Value.Matrix vector && Math.min(vector.rows(), vector.columns()) == 1) {
            int count = length(vector);
            boolean across = values.columns() == count && (values.rows() != count || !timeFirst);
            Value rows = across
                    ? new Value.Matrix(
                            count,
                            values.rows(),
                            (sample, signal) -> values.elements().get(signal, sample))
                    : values;
            String name = text(saved, "Name");
            String unit = text(info, "Units");
            object.put(MatValues.TIME, vector);
            object.put(MatValues.TIME_UNIT, new Value.Text(unit.matches("(seconds)?") ? "s" : unit));
            object.put(
                    MatValues.COLUMNS,
                    new Value.Items(List.of(
                            column(name.equals("unnamed") ? "" : name, unit(field(saved, "DataInfo")), rows, count))));
        }
    }

    /** A text, or an object that Simulink has made from one. */
    private static String unit(Value info) {
        return text(info, "Units").isEmpty() ? text(field(info, "Units"), "Name") : text(info, "Units");
    }

    /** A timetable's times in milliseconds: listed, or as an origin with a step or a rate. */
    private static Value rowTimes(Value times, double rows) {
        if (!text(times, MatValues.CLASS).isEmpty()) {
            return millis(times);
        }
        double step = number(times, "specifiedAsRate") == 1
                ? 1000 / number(times, "sampleRate")
                : number(field(times, "stepSize"), "millis");
        Value origin = field(times, "origin");
        return even(text(origin, MatValues.CLASS).equals("datetime") ? 0 : number(origin, "millis"), step, rows);
    }

    /** A duration's milliseconds, or a datetime's from its first. */
    private static Value millis(Value object) {
        Value values = field(object, text(object, MatValues.CLASS).equals("datetime") ? "data" : "millis");
        if (!(values instanceof Value.Matrix times) || times.columns() != 1 || times.rows() == 0) {
            return Value.OTHER;
        }
        double first = text(object, MatValues.CLASS).equals("datetime")
                ? times.elements().get(0, 0)
                : 0;
        return new Value.Matrix(
                times.rows(), 1, (row, column) -> times.elements().get(row, 0) - first);
    }

    private static Value even(double start, double step, double count) {
        return Double.isFinite(start) && step > 0 && count >= 1
                ? new Value.Matrix((int) count, 1, (row, column) -> start + row * step)
                : Value.OTHER;
    }

    private static Value columns(Value saved, String namesField, Value units, int rows) {
        List<Value> data = items(field(saved, "data"));
        List<Value> columns = new ArrayList<>();
        for (int k = 0; k < data.size(); k++) {
            boolean timed = text(data.get(k), MatValues.CLASS).matches("duration|datetime");
            columns.add(column(
                    item(field(saved, namesField), k),
                    timed ? "ms" : item(units, k),
                    timed ? millis(data.get(k)) : data.get(k),
                    rows));
        }
        return new Value.Items(columns);
    }

    private static String item(Value texts, int index) {
        return index < items(texts).size() && items(texts).get(index) instanceof Value.Text text ? text.text() : "";
    }

    private static Value column(String name, String unit, Value data, int rows) {
        return new Value.Struct(Map.of(
                MatValues.NAME,
                new Value.Text(name),
                MatValues.UNIT,
                new Value.Text(unit),
                MatValues.DATA,
                data instanceof Value.Matrix matrix && matrix.rows() == rows ? matrix : Value.OTHER));
    }

    /** A simulation's output holds variables, a signal its values, and a dataset its elements, however deep it keeps them. */
    private static void container(String kind, Value saved, Map<String, Value> object) {
        Map<String, Value> contents = new LinkedHashMap<>();
        if (kind.equals(SIMULATION + "Output") && field(saved, "Data") instanceof Value.Struct variables) {
            contents.putAll(variables.fields());
        } else if (field(saved, "Values") instanceof Value.Struct values) {
            String name = text(saved, "Name").replace('/', '_');
            contents.put(name.isEmpty() ? "signal" : name, values);
        } else {
            gather(saved, contents);
        }
        if (!contents.isEmpty()) {
            object.put(MatValues.CONTENTS, new Value.Struct(contents));
        }
    }

    private static void gather(Value value, Map<String, Value> contents) {
        String kind = text(value, MatValues.CLASS);
        if (field(value, MatValues.CONTENTS) instanceof Value.Struct inner) {
            inner.fields().forEach((name, item) -> putApart(contents, name, item));
        } else if (kind.matches("timeseries|timetable|.*\\.Signal")) {
            putApart(contents, "element_" + (contents.size() + 1), value);
        } else if (value instanceof Value.Items list) {
            list.items().forEach(item -> gather(item, contents));
        } else if (kind.isEmpty() && value instanceof Value.Struct struct) {
            struct.fields().values().forEach(item -> gather(item, contents));
        }
    }

    /** Elements may share a name. Each then keeps it, under its place in the dataset. */
    private static void putApart(Map<String, Value> contents, String name, Value item) {
        contents.put(contents.containsKey(name) ? (contents.size() + 1) + "/" + name : name, item);
    }

    private static boolean isFilled(Value value) {
        return value instanceof Value.Matrix matrix && matrix.rows() > 0 && matrix.columns() > 0;
    }

    private static int length(Value.Matrix vector) {
        return Math.max(vector.rows(), vector.columns());
    }
}
