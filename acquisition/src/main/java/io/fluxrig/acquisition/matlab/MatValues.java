package io.fluxrig.acquisition.matlab;

import java.util.List;

/** Looks into MATLAB values, and names the fields of the struct that stands for an object. No MATLAB field starts with #. */
public final class MatValues {
    /** The object's class. An object with no other field is of a kind that is not read. */
    public static final String CLASS = "#class";

    /** A vector with a time for each row. */
    public static final String TIME = "#time";

    public static final String TIME_UNIT = "#timeUnit";

    /** A list of structs, each with {@link #NAME}, {@link #UNIT} and {@link #DATA}. */
    public static final String COLUMNS = "#columns";

    public static final String NAME = "name";
    public static final String UNIT = "unit";

    /** A matrix with a row for each time. */
    public static final String DATA = "data";

    /** A struct of the variables in a container, such as a simulation's output. */
    public static final String CONTENTS = "#contents";

    private MatValues() {}

    /** The items of a cell array or an array of structs; anything else is one item. */
    public static List<Value> items(Value value) {
        return value instanceof Value.Items list ? list.items() : List.of(value);
    }

    /** A struct's field, or {@link Value#OTHER}. */
    public static Value field(Value value, String name) {
        return value instanceof Value.Struct struct ? struct.fields().getOrDefault(name, Value.OTHER) : Value.OTHER;
    }

    /** A field's text, or nothing. */
    public static String text(Value value, String name) {
        return field(value, name) instanceof Value.Text text ? text.text() : "";
    }

    /** A field's single number, or NaN. */
    public static double number(Value value, String name) {
        return field(value, name) instanceof Value.Matrix matrix && matrix.rows() == 1 && matrix.columns() == 1
                ? matrix.elements().get(0, 0)
                : Double.NaN;
    }
}
