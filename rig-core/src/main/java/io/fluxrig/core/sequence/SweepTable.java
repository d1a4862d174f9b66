package io.fluxrig.core.sequence;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.core.result.Json;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The result of a sweep: a row for each point, in the order in which they were taken.
 *
 * @param name the step's
 * @param axes the set-points
 * @param fields what was measured, with each window's {@code from_s} and {@code to_s}
 * @param plot the names of the fields that are worth drawing
 * @param against the name of the axis or field that curves are drawn over
 */
public record SweepTable(
        String name, List<Field> axes, List<Field> fields, List<String> plot, String against, List<Point> points) {
    /** The status of a point whose values all hold. */
    public static final String MEASURED = "measured";

    private static final Gson GSON = new GsonBuilder()
            .setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_UNDERSCORES)
            .create();

    /**
     * A column of numbers.
     *
     * @param name in CSV and JSON
     * @param label for people
     * @param unit that of its values
     * @param shownUnit the one that people see
     * @param shownSize the size of that in {@code unit}
     */
    public record Field(String name, String label, String unit, String shownUnit, double shownSize) {
        /** The label with the unit that people see. */
        public String heading() {
            return shownUnit.isEmpty() ? label : label + " (" + shownUnit + ")";
        }
    }

    /**
     * One row.
     *
     * @param status {@link #MEASURED}, {@code doubtful}, {@code unsettled}, {@code unrecorded} or {@code not reached}
     * @param values by the names of the axes and fields; one that is not known, or not to be trusted, is absent
     * @param caveats what limits their meaning
     */
    public record Point(String status, Map<String, Double> values, List<String> caveats) {
        /** A value in the unit that people see; NaN if it is absent. */
        public double shown(Field field) {
            return values.getOrDefault(field.name(), Double.NaN) / field.shownSize();
        }
    }

    /** The axes, then the fields. */
    public List<Field> columns() {
        return Stream.concat(axes.stream(), fields.stream()).toList();
    }

    /** The axis or field of a name. */
    public Field column(String columnName) {
        return columns().stream()
                .filter(c -> c.name().equals(columnName))
                .findFirst()
                .orElseThrow();
    }

    /** Each caveat once. */
    public List<String> caveats() {
        return points.stream()
                .flatMap(point -> point.caveats().stream())
                .distinct()
                .toList();
    }

    /** The table as its JSON file holds it. */
    public JsonObject toJson() {
        JsonObject json = GSON.toJsonTree(new SweepTable(name, axes, fields, plot, against, List.of()))
                .getAsJsonObject();
        JsonArray rows = json.getAsJsonArray("points");
        for (Point point : points) {
            JsonObject row = new JsonObject();
            columns()
                    .forEach(column ->
                            row.addProperty(column.name(), point.values().get(column.name())));
            row.addProperty("status", point.status());
            row.add("caveats", GSON.toJsonTree(point.caveats()));
            rows.add(row);
        }
        return json;
    }

    private String toCsv() {
        StringWriter text = new StringWriter();
        try (CsvWriter csv = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(text)) {
            csv.writeRecord(Stream.concat(columns().stream().map(Field::name), Stream.of("status", "caveats"))
                    .toList());
            for (Point point : points) {
                Stream<String> numbers = columns().stream()
                        .map(column -> point.values().get(column.name()))
                        .map(value -> value == null
                                ? ""
                                : new BigDecimal(value, new MathContext(9))
                                        .stripTrailingZeros()
                                        .toPlainString());
                csv.writeRecord(Stream.concat(numbers, Stream.of(point.status(), String.join(" ", point.caveats())))
                        .toList());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }

    /** Where a run keeps a sweep, counted from 1, as {@code csv} or {@code json}. */
    public static Path file(RunFolder run, int number, String extension) {
        return run.path().resolve("sweep-" + number + "." + extension);
    }

    /** Writes both files. */
    public void write(RunFolder run, int number) {
        OutputFile.write(file(run, number, "csv"), true, toCsv());
        OutputFile.write(file(run, number, "json"), true, Json.text(toJson()) + "\n");
    }

    /**
     * The sweeps that a run keeps.
     *
     * @throws BadInputException if the file of one is damaged
     */
    public static List<SweepTable> of(RunFolder run) {
        List<SweepTable> tables = new ArrayList<>();
        for (int number = 1; Files.exists(file(run, number, "json")); number++) {
            Path file = file(run, number, "json");
            try {
                tables.add(
                        fromJson(JsonParser.parseString(Files.readString(file)).getAsJsonObject()));
            } catch (IOException | RuntimeException e) {
                throw new BadInputException(file + ": damaged, or not the table of a sweep", e);
            }
        }
        return tables;
    }

    private static SweepTable fromJson(JsonObject json) {
        JsonArray rows = json.remove("points").getAsJsonArray();
        SweepTable head = GSON.fromJson(json, SweepTable.class);
        head.plot.forEach(head::column);
        head.column(head.against);
        List<Point> points = new ArrayList<>();
        for (JsonElement element : rows) {
            JsonObject row = element.getAsJsonObject();
            Map<String, Double> values = new HashMap<>();
            head.columns().stream()
                    .map(Field::name)
                    .filter(key -> !row.get(key).isJsonNull())
                    .forEach(key -> values.put(key, row.get(key).getAsDouble()));
            List<String> caveats = List.of(GSON.fromJson(row.get("caveats"), String[].class));
            points.add(new Point(row.get("status").getAsString(), values, caveats));
        }
        return new SweepTable(head.name, head.axes, head.fields, head.plot, head.against, points);
    }
}
