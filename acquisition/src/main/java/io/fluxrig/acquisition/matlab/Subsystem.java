package io.fluxrig.acquisition.matlab;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where v5 and v7.3 files keep their objects, which MathWorks does not document. In a variable's place stands a reference,
 * a column of uint32: {@code 0xDD000000, dimensions, sizes…, objects…, class}. The rest is one cell array: an index, an
 * empty cell, the properties' values, and last each class's defaults. The index is in little-endian uint32:
 *
 * <pre>
 * version, count of names, 8 byte offsets     then the names, each ended by a zero, counted from 1
 * offset 0   classes: package's name, own name, 0, 0
 * offset 1   property lists of objects that save themselves
 * offset 2   objects: class, 0, 0, list at offset 1, list at offset 3, another number
 * offset 3   property lists of the others
 * a list     count, then for each: name, kind (0 a name, 1 a cell, 2 a number), value; padded to 8 bytes
 * </pre>
 *
 * Classes, objects and lists each start with an empty entry.
 */
final class Subsystem {
    private static final double REFERENCE = 0xDD000000L;
    private static final int SHORTEST_REFERENCE = 6;
    private static final int LONGEST_REFERENCE = 4096;
    private static final int NAMES_AT = 40;
    private static final int CLASS_WORDS = 4;
    private static final int OBJECT_WORDS = 6;
    private static final int FIRST_VALUE_CELL = 2;
    private static final int LARGEST_INDEX_BYTES = 8 << 20;

    private final SizeLimits limits = new SizeLimits();
    private final Supplier<Value> store;
    private @Nullable Index index;
    private boolean unusable;

    private Subsystem(Supplier<Value> store) {
        this.store = store;
    }

    /** The variables, with each reference replaced by its object. {@code store} is asked only if there is one. */
    static Value.Struct resolve(Map<String, Value> variables, Supplier<Value> store) {
        return (Value.Struct) new Subsystem(store).replace(new Value.Struct(variables), 0);
    }

    static boolean isReference(Value value) {
        return value instanceof Value.Matrix words
                && words.columns() == 1
                && words.rows() >= SHORTEST_REFERENCE
                && words.rows() <= LONGEST_REFERENCE
                && words.elements().get(0, 0) == REFERENCE;
    }

    /** At depth 0 it walks the file's own variables, which have been counted. */
    private Value replace(Value value, int depth) {
        int below = depth == 0 ? 0 : depth + 1;
        if (value instanceof Value.Struct struct) {
            limits.enter(depth, depth == 0 ? 0 : struct.fields().size());
            Map<String, Value> fields = new LinkedHashMap<>();
            struct.fields().forEach((name, inner) -> fields.put(name, replace(inner, below)));
            return new Value.Struct(fields);
        } else if (value instanceof Value.Items items) {
            limits.enter(depth, depth == 0 ? 0 : items.items().size());
            return new Value.Items(
                    items.items().stream().map(item -> replace(item, below)).toList());
        } else if (value instanceof Value.Matrix words && isReference(words)) {
            return depth == 0 ? variable(words) : objects(words, below);
        }
        return value;
    }

    /** An object that cannot be followed is reported as left out, and does not cost the arrays beside it. */
    private Value variable(Value.Matrix reference) {
        try {
            return unusable ? Value.OTHER : objects(reference, 1);
        } catch (RuntimeException e) {
            unusable = index == null;
            return Value.OTHER;
        }
    }

    private Value objects(Value.Matrix reference, int depth) {
        if (index == null) {
            index = new Index(MatValues.items(store.get()));
        }
        List<Value> objects = new ArrayList<>();
        for (int at = 2 + (int) reference.elements().get(1, 0); at < reference.rows() - 1; at++) {
            int id = (int) reference.elements().get(at, 0);
            String kind = index.className(id);
            limits.enter(depth, 1);
            Value properties = MatClasses.isRead(kind) ? replace(index.properties(id), depth) : Value.OTHER;
            objects.add(MatClasses.convert(kind, properties));
        }
        return objects.size() == 1 ? objects.get(0) : objects.isEmpty() ? Value.OTHER : new Value.Items(objects);
    }

    private static final class Index {
        private final List<Value> cells;
        private final int[] words;
        private final List<String> names = new ArrayList<>(List.of(""));
        private final int[] selfSavedLists;
        private final int[] lists;

        Index(List<Value> cells) {
            this.cells = cells;
            Value.Matrix bytes = (Value.Matrix) cells.get(0);
            if (bytes.columns() != 1 || bytes.rows() > LARGEST_INDEX_BYTES) {
                throw new IllegalArgumentException("its index of objects is over the limit of 8 MiB");
            }
            words = new int[bytes.rows() / Integer.BYTES];
            for (int k = 0; k < words.length * Integer.BYTES; k++) {
                words[k / Integer.BYTES] |= (int) bytes.elements().get(k, 0) << (k % Integer.BYTES * Byte.SIZE);
            }
            StringBuilder name = new StringBuilder();
            for (int at = NAMES_AT; at < Math.min(words[2], bytes.rows()) && names.size() <= words[1]; at++) {
                char letter = (char) bytes.elements().get(at, 0);
                if (letter == 0) {
                    names.add(name.toString());
                    name.setLength(0);
                } else {
                    name.append(letter);
                }
            }
            selfSavedLists = listStarts(1);
            lists = listStarts(3);
        }

        private int section(int number) {
            return words[2 + number] / Integer.BYTES;
        }

        private int[] listStarts(int section) {
            IntStream.Builder starts = IntStream.builder();
            long end = section(section + 1);
            for (long at = section(section);
                    at < end;
                    at += (Integer.toUnsignedLong(words[(int) at]) * 3 + 2) / 2 * 2) {
                starts.add((int) at);
            }
            return starts.build().toArray();
        }

        private int[] entry(int section, int size, int id) {
            long at = section(section) + (long) size * id;
            if (id <= 0 || at + size > Math.min(words.length, section(section + 1))) {
                throw new IllegalArgumentException("an object is missing");
            }
            return Arrays.copyOfRange(words, (int) at, (int) at + size);
        }

        String className(int object) {
            int[] kind = entry(0, CLASS_WORDS, entry(2, OBJECT_WORDS, object)[0]);
            return (kind[0] == 0 ? "" : names.get(kind[0]) + ".") + names.get(kind[1]);
        }

        Value properties(int object) {
            int[] entry = entry(2, OBJECT_WORDS, object);
            Map<String, Value> properties = new LinkedHashMap<>();
            if (cells.get(cells.size() - 1) instanceof Value.Items defaults
                    && entry[0] < defaults.items().size()
                    && defaults.items().get(entry[0]) instanceof Value.Struct given) {
                properties.putAll(given.fields());
            }
            int at = entry[3] != 0 ? selfSavedLists[entry[3]] : lists[entry[4]];
            for (int k = 0; k < words[at]; k++) {
                int value = words[at + 3 * k + 3];
                properties.put(
                        names.get(words[at + 3 * k + 1]),
                        switch (words[at + 3 * k + 2]) {
                            case 0 -> new Value.Text(names.get(value));
                            case 1 -> cells.get(value + FIRST_VALUE_CELL);
                            default -> new Value.Matrix(1, 1, (row, column) -> value);
                        });
            }
            // An object that saves itself as a struct has that as its one property.
            return properties.get("any") instanceof Value.Struct saved ? saved : new Value.Struct(properties);
        }
    }
}
