package io.fluxrig.core.toml;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.drivers.bench.Profile;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/**
 * A table of a TOML file, read key by key. A bad value is reported to {@link Problems} and reading goes on, with NaN for
 * a number and the default or first allowed value for anything else. The section remembers which keys were asked for, to
 * name those that were not, and what each turned out to be, to write the file again with its defaults.
 */
public final class Section {
    private static final TomlTable EMPTY = Toml.parse("");

    private final Problems problems;
    private final Map<String, Object> overrides;
    private final TomlTable table;
    private final Place place;
    private final Set<String> asked = new LinkedHashSet<>();
    private final Map<String, Object> resolved = new LinkedHashMap<>();
    private final List<Section> children = new ArrayList<>();
    private final Map<String, Object> replacements = new HashMap<>();
    private final Map<String, Dimension> dimensions = new HashMap<>();
    private boolean skipped;
    private boolean recorded;

    private Section(Problems problems, Map<String, Object> overrides, TomlTable table, Place place) {
        this.problems = problems;
        this.overrides = overrides;
        this.table = table;
        this.place = place;
    }

    /**
     * Parses a file's text. Syntax errors are thrown at once, since nothing after them can be trusted.
     *
     * @param overrides values by dotted key, such as from the command line, that replace the file's
     */
    public static Section parse(String text, Problems problems, Map<String, Object> overrides) {
        TomlParseResult result = Toml.parse(text);
        result.errors()
                .forEach(e -> problems.error(new Place(e.position().line(), ""), "not valid TOML: " + e.getMessage()));
        problems.throwIfAny();
        return new Section(problems, overrides, result, new Place(0, ""));
    }

    /** Marks the file as the one that a run stored. Call it on the root, before any key is read. */
    public void markRecorded() {
        recorded = true;
    }

    /**
     * True in the rig file of a recorded run. That file has every default of its release written out, so a state or limit
     * whose key it lacks did not exist then and must default to off: {@code flag("key", !recorded())}.
     */
    public boolean recorded() {
        return recorded;
    }

    /** Where a key stands, or where its table does if it is absent. */
    public Place place(String key) {
        TomlPosition position = table.inputPositionOf(List.of(key));
        return new Place(position == null ? place.line() : position.line(), path(key));
    }

    private String path(String key) {
        return place.key().isEmpty() ? key : place.key() + "." + key;
    }

    /** The file's problems so far. */
    public Problems problems() {
        return problems;
    }

    /** Reports a problem with a key. */
    public void error(String key, String what) {
        boolean overridden = overrides.containsKey(path(key));
        problems.error(overridden ? new Place(0, path(key) + " (from the command line)") : place(key), what);
    }

    /** True if the key is given. Asking makes it a known key. */
    public boolean has(String key) {
        return raw(key) != null;
    }

    /** True if an override gives the key another value than the file does. */
    public boolean replaced(String key) {
        return overrides.containsKey(path(key)) && !Objects.equals(overrides.get(path(key)), table.get(List.of(key)));
    }

    /** True if the key is given as a table. */
    public boolean isTable(String key) {
        return raw(key) instanceof TomlTable;
    }

    /** True if the key is given as text. */
    public boolean isText(String key) {
        return raw(key) instanceof String;
    }

    /** The keys in the file, in their order, for a table whose keys are the user's own names. */
    public List<String> keys() {
        return table.keySet().stream()
                .sorted(Comparator.comparingInt(key -> place(key).line()))
                .toList();
    }

    /** Accepts every key unread, when an earlier error leaves no way to tell what belongs here. */
    public void skip() {
        skipped = true;
    }

    /** Has a key read as this value from now on, unless the command line gives it. */
    public void replace(String key, Object value) {
        replacements.put(key, value);
    }

    private @Nullable Object raw(String key) {
        asked.add(key);
        return overrides.containsKey(path(key))
                ? overrides.get(path(key))
                : replacements.getOrDefault(key, table.get(List.of(key)));
    }

    private <T> T keep(String key, T value) {
        resolved.put(key, value);
        return value;
    }

    private boolean require(String key, String expected) {
        if (!has(key)) {
            problems.missing(place(key), "missing; expected " + expected);
        }
        return has(key);
    }

    /** A required number, plain in SI or as text with a unit. */
    public double number(String key, Dimension dimension, Range range) {
        require(key, "a number" + (dimension == Dimension.NONE ? "" : " in " + dimension.symbol()));
        return number(key, dimension, range, Double.NaN);
    }

    /** An optional number. A NaN default stands for "not given". */
    public double number(String key, Dimension dimension, Range range, double otherwise) {
        Object value = raw(key);
        dimensions.put(key, dimension);
        double number = value == null ? otherwise : toNumber(key, value, dimension, range);
        return Double.isNaN(number) ? number : keep(key, number);
    }

    /** The unit that a number, or a list's first, was written in, such as {@code rpm}; empty for a plain one. */
    public String writtenUnit(String key) {
        Object value = raw(key) instanceof TomlArray list && !list.isEmpty() ? list.get(0) : raw(key);
        return value instanceof String text ? text.strip().replaceFirst("^[-+.\\d]+([eE][-+]?\\d+)?\\s*", "") : "";
    }

    /** The SI unit of a number that was read, by its dotted key below this table; of a profile, that of its values. */
    public String unit(String dottedKey) {
        String[] parts = dottedKey.split("\\.", 2);
        return parts.length == 2 && resolved.get(parts[0]) instanceof Section child
                ? child.unit(parts[1])
                : dimensions.getOrDefault(dottedKey, Dimension.NONE).symbol();
    }

    /** What a key was read as, by its dotted key below this table; empty if it was not read. */
    public Optional<Object> value(String dottedKey) {
        String[] parts = dottedKey.split("\\.", 2);
        return parts.length == 2 && resolved.get(parts[0]) instanceof Section child
                ? child.value(parts[1])
                : Optional.ofNullable(resolved.get(dottedKey));
    }

    private double toNumber(String key, Object value, Dimension dimension, Range range) {
        dimensions.put(key, dimension);
        try {
            double number = value instanceof Number plain ? plain.doubleValue() : dimension.parse(show(value));
            if (!Double.isFinite(number)) {
                error(key, "must be a finite number, not " + show(value));
            } else if (!range.allows().test(number)) {
                error(key, "must be " + range.wording() + ", not " + show(value));
            } else if (number != 0 && (Math.abs(number) > 1e15 || Math.abs(number) < 1e-30)) {
                error(key, show(value) + " is beyond any physical value");
            } else {
                return number;
            }
        } catch (BadInputException e) {
            error(key, String.valueOf(e.getMessage()));
        }
        return Double.NaN;
    }

    private static String show(Object value) {
        return value instanceof TomlArray ? "[…]" : value instanceof TomlTable ? "{…}" : value.toString();
    }

    /** A required whole number. */
    public int integer(String key, int lowest, int highest) {
        require(key, "a whole number from " + lowest + " to " + highest);
        return integer(key, lowest, highest, lowest);
    }

    /** An optional whole number. */
    public int integer(String key, int lowest, int highest, int otherwise) {
        Object value = raw(key);
        double number = value instanceof Number given ? given.doubleValue() : Double.NaN;
        if (number == Math.rint(number) && number >= lowest && number <= highest) {
            return keep(key, (int) number);
        } else if (value != null) {
            error(key, "must be a whole number from " + lowest + " to " + highest + ", not " + quoted(value));
        }
        return keep(key, otherwise);
    }

    private static String quoted(Object value) {
        return value instanceof String ? "\"" + value + "\"" : show(value);
    }

    /** An optional true or false. */
    public boolean flag(String key, boolean otherwise) {
        Object value = raw(key);
        if (value != null && !(value instanceof Boolean)) {
            error(key, "must be true or false, not " + quoted(value));
        }
        return keep(key, value instanceof Boolean given ? given : otherwise);
    }

    /** A required text; empty after an error. */
    public String text(String key) {
        require(key, "a text in quotes");
        return text(key, "");
    }

    /** An optional text. */
    public String text(String key, String otherwise) {
        Object value = raw(key);
        if (value != null && !(value instanceof String)) {
            error(key, "must be a text in quotes, not " + show(value));
        }
        return keep(key, value instanceof String given ? given : otherwise);
    }

    /** A required file name, relative to {@code folder}. The resolved file holds it as an absolute one. */
    public Path file(String key, Path folder) {
        try {
            Path file = folder.resolve(text(key)).normalize();
            keep(key, file.toAbsolutePath().toString());
            return file;
        } catch (InvalidPathException e) {
            error(key, "not a file name: " + e.getReason());
            return folder;
        }
    }

    /** One of some words, required; empty after an error. */
    public String choice(String key, Collection<String> words) {
        return require(key, "one of " + String.join(", ", words)) ? choice(key, words, "") : "";
    }

    /** One of some words, optional. */
    public String choice(String key, Collection<String> words, String otherwise) {
        Object value = raw(key);
        return keep(key, value != null && isWord(key, value, words) ? value.toString() : otherwise);
    }

    private boolean isWord(String key, Object value, Collection<String> words) {
        if (value instanceof String word && words.contains(word)) {
            return true;
        }
        error(key, quoted(value) + " is not known; " + Suggestions.advice(show(value), words));
        return false;
    }

    /** A list of some words, empty by default. */
    public List<String> choices(String key, Collection<String> words) {
        return keep(
                key,
                list(key).stream()
                        .filter(v -> isWord(key, v, words))
                        .map(Object::toString)
                        .distinct()
                        .toList());
    }

    private List<Object> list(String key) {
        Object value = raw(key);
        if (value != null && !(value instanceof TomlArray)) {
            error(key, "must be a list in square brackets, not " + quoted(value));
        }
        return value instanceof TomlArray array ? array.toList() : List.of();
    }

    /** A list of numbers, empty by default. */
    public double[] numbers(String key, Dimension dimension, Range range) {
        List<Double> numbers =
                list(key).stream().map(v -> toNumber(key, v, dimension, range)).toList();
        return (numbers.isEmpty() ? numbers : keep(key, numbers))
                .stream().mapToDouble(v -> v).toArray();
    }

    /** A value over time: one number, or a list of {@code [time, value]} points. Required if the default is NaN. */
    public Profile profile(String key, Dimension dimension, double otherwise) {
        if (!(raw(key) instanceof TomlArray points)) {
            return Profile.constant(
                    Double.isNaN(otherwise)
                            ? number(key, dimension, Range.ANY)
                            : number(key, dimension, Range.ANY, otherwise));
        }
        List<List<Double>> pairs = new ArrayList<>();
        for (Object point : points.toList()) {
            if (point instanceof TomlArray pair && pair.size() == 2) {
                double time = toNumber(key, pair.get(0), Dimension.TIME, Range.ANY);
                pairs.add(List.of(time, toNumber(key, pair.get(1), dimension, Range.ANY)));
            }
        }
        if (pairs.isEmpty()
                || pairs.size() < points.size()
                || IntStream.range(1, pairs.size())
                        .anyMatch(k -> pairs.get(k).get(0) < pairs.get(k - 1).get(0))) {
            error(key, "must be one number, or points [[time, value], …] whose times do not fall");
            return Profile.constant(0);
        }
        return new Profile(keep(key, pairs).stream()
                .flatMap(List::stream)
                .mapToDouble(v -> v)
                .toArray());
    }

    /** A table within this one; empty if it is absent. Asking twice gives the same section. */
    public Section table(String key) {
        if (resolved.get(key) instanceof Section known) {
            return known;
        }
        Object value = raw(key);
        if (value != null && !(value instanceof TomlTable)) {
            error(key, "must be a table, such as [" + path(key) + "]");
        }
        return keep(key, child(value instanceof TomlTable given ? given : EMPTY, place(key)));
    }

    /** A list of tables, empty by default. */
    public List<Section> tables(String key) {
        List<Section> sections = new ArrayList<>();
        List<Object> items = raw(key) instanceof TomlArray array ? array.toList() : List.of();
        for (Object item : items) {
            if (item instanceof TomlTable given) {
                int line = given.keySet().stream()
                        .map(name -> given.inputPositionOf(List.of(name)))
                        .mapToInt(position -> position == null ? 0 : position.line())
                        .min()
                        .orElse(place(key).line());
                sections.add(child(given, new Place(line, path(key) + "[" + sections.size() + "]")));
            }
        }
        if (sections.size() < items.size() || (has(key) && !(raw(key) instanceof TomlArray))) {
            error(key, "must be a list of tables, such as [[" + path(key) + "]]");
        }
        return has(key) ? keep(key, sections) : sections;
    }

    private Section child(TomlTable content, Place where) {
        Section child = new Section(problems, overrides, content, where);
        child.recorded = recorded;
        children.add(child);
        return child;
    }

    /** Reports each key that nothing asked for, here and in every table below. Call it last. */
    public void rejectUnknownKeys() {
        if (skipped) {
            return;
        }
        List<String> absent =
                asked.stream().filter(key -> !table.contains(List.of(key))).toList();
        for (String key : keys()) {
            if (!asked.contains(key)) {
                Optional<String> meant = Suggestions.nearest(key, absent);
                meant.ifPresent(name -> explain(name));
                problems.error(
                        place(key), "unknown key; " + Suggestions.advice(key, meant.isPresent() ? absent : asked));
            }
        }
        children.forEach(Section::rejectUnknownKeys);
    }

    private void explain(String key) {
        problems.explainMissing(path(key));
        if (resolved.get(key) instanceof Section child) {
            child.asked.forEach(child::explain);
        }
    }

    /** The file as it was understood: SI numbers, with defaults and overrides written out. */
    public String toToml() {
        return TomlWriter.write(this);
    }

    Map<String, Object> resolved() {
        return resolved;
    }
}
