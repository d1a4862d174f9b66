package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.acquisition.signals.Unit;
import io.fluxrig.acquisition.table.Table;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The present row of a table of points. Its numbers may have units, in the header or in each cell. */
final class PointRow {
    private static final Signal TIME = new Signal("time", "s");

    /** Other names that a column may have. */
    private static final Map<String, List<String>> SYNONYMS = Map.of(
            "channel", List.of("signal"),
            "reference", List.of("ref", "applied"),
            "count", List.of("counts", "raw"),
            "reading", List.of("measured", "indicated"),
            "measured", List.of("reading", "meter"));

    private final Path file;
    private final Table table;
    private final Consumer<String> notes;

    private PointRow(Path file, Table table, Consumer<String> notes) {
        this.notes = notes;
        this.file = file;
        this.table = table;
    }

    /**
     * Gives each row of a file to {@code reader}, and the file's warnings to the context's notes. Only flags say how to read
     * it: the rig file's {@code [capture]} describes other files.
     *
     * @param key a column that tells the table's sheet from a workbook's others
     */
    static void each(Path file, String key, StepContext context, Consumer<PointRow> reader) {
        if (Files.isDirectory(file)) {
            throw new BadInputException(
                    file + " is a folder; give a table of points, whose column \"file\" may name runs");
        }
        CaptureOptions flags = context.setup.capture();
        Charset encoding = Objects.requireNonNullElse(flags.encoding(), StandardCharsets.UTF_8);
        try (Table table = Table.open(
                file,
                encoding,
                flags.decimalMark(),
                flags.sheet(),
                sheet -> new PointRow(file, sheet, context.notes::add).has(key))) {
            PointRow row = new PointRow(file, table, context.notes::add);
            while (table.next()) {
                reader.accept(row);
            }
            table.warnings().forEach(context.notes::add);
        }
    }

    private int column(String name) {
        return table.column(Stream.concat(Stream.of(name), SYNONYMS.getOrDefault(name, List.of()).stream())
                .toArray(String[]::new));
    }

    /** True if the table has such a column. */
    boolean has(String name) {
        return column(name) >= 0;
    }

    /** A cell, unless it is empty or there is no such column. */
    Optional<String> text(String name) {
        return has(name) ? Optional.of(table.text(column(name))).filter(cell -> !cell.isEmpty()) : Optional.empty();
    }

    /** A required value of a signal, in SI. */
    double number(String name, Signal signal) {
        String cell = text(name).orElseThrow(() -> error("needs a value in a column \"" + name + "\""));
        if (!Normalizer.normalize(cell, Normalizer.Form.NFKC).matches("[-+−\\d.,eE '’]+")) {
            if (cell.matches("[-+−]?[1-9]\\d{0,2},\\d{3}\\D.*")) {
                notes.accept(table.where(table.line()) + ": the comma of \"" + cell + "\" is taken as a decimal mark");
            }
            return at(() -> TypedValues.typed(cell, signal));
        }
        String unit = table.headings().get(column(name)).unit();
        Dimension dimension = Dimension.ofSymbol(signal.unit());
        double factor = unit.isEmpty() || dimension == Dimension.NONE
                ? 1
                : Unit.of(unit)
                        .filter(known -> known.dimension() == dimension)
                        .orElseThrow(() -> error("the column \"" + name + "\" is in " + unit + ", but " + signal.name()
                                + " is in " + signal.unit()))
                        .factor();
        double value = factor * table.number(column(name));
        if (!(Math.abs(value) < 1e15)) {
            throw error("\"" + cell + "\" is not a usable " + name);
        }
        return value;
    }

    /** An optional time, s. */
    double time(String name, double otherwise) {
        return text(name).isPresent() ? number(name, TIME) : otherwise;
    }

    /** A file that a cell names, relative to the table. */
    Path file(String name) {
        try {
            return file.resolveSibling(text(name).orElse(""));
        } catch (InvalidPathException e) {
            throw new BadInputException("not a file name: " + e.getReason(), e);
        }
    }

    String label() {
        return "the point on line " + table.line();
    }

    BadInputException error(String what) {
        return table.problem(what);
    }

    /** Does something whose refusal is this row's fault. */
    <T> T at(Supplier<T> work) {
        try {
            return work.get();
        } catch (BadInputException e) {
            throw error(String.valueOf(e.getMessage()));
        }
    }
}
