package io.fluxrig.acquisition.matlab;

import java.util.List;
import java.util.Map;

/** A MATLAB value. Kinds that cannot hold a capture are read as {@link #OTHER}. */
public sealed interface Value {
    /** Stands for a sparse or complex array, a function, or an array with more than two dimensions that are longer than 1. */
    Value OTHER = new Other();

    /** Gives a matrix's elements. */
    @FunctionalInterface
    interface Elements {
        /** The element at a row and a column, from 0. */
        double get(int row, int column);
    }

    /** A real matrix. */
    record Matrix(int rows, int columns, Elements elements) implements Value {}

    /** One line of characters. */
    record Text(String text) implements Value {}

    /** A struct, by its fields in order. An array of structs is an {@link Items}. An object is one with a field {@code #class}. */
    record Struct(Map<String, Value> fields) implements Value {}

    /** A cell array or an array of structs, flattened. */
    record Items(List<Value> items) implements Value {}

    /** See {@link #OTHER}. */
    record Other() implements Value {}
}
