package io.fluxrig.acquisition.matlab;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/**
 * MAT v5 to v7: tagged elements, each top one perhaps deflated. Libraries for it load every array at its declared size;
 * this maps them instead, after inflating large ones to a temporary file.
 */
final class Level5 {
    private static final int MATRIX = 14;
    private static final int COMPRESSED = 15;
    private static final int UTF8 = 16;
    private static final int CELL_CLASS = 1;
    private static final int STRUCT_CLASS = 2;
    private static final int CHAR_CLASS = 4;
    private static final int FIRST_NUMERIC_CLASS = 6;
    private static final int LAST_NUMERIC_CLASS = 15;
    private static final int OBJECT_CLASS = 17;
    private static final int MOST_DIMENSIONS = 32;
    private static final int COMPLEX_FLAG = 0x800;
    private static final int TAG_BYTES = 8;
    private static final long MOST_HEAP_BYTES = 32L << 20;
    private static final long MOST_INFLATED_BYTES = 8L << 30;

    /** Deflate cannot pack better than this. */
    private static final long BEST_RATIO = 1032;

    private final SizeLimits limits = new SizeLimits();
    private long inflated;

    /** The bytes of the variable without a name, which holds the insides of the objects. */
    private ByteBuffer subsystem = ByteBuffer.allocate(0);

    private record Part(int type, ByteBuffer data) {}

    private Level5() {}

    static Value.Struct read(FileChannel channel, long from, ByteOrder order) throws IOException {
        Level5 reader = new Level5();
        Map<String, Value> variables = new LinkedHashMap<>();
        for (long at = from; at < channel.size(); ) {
            reader.limits.enter(0, 1);
            ByteBuffer tag = MatFile.map(channel, at, TAG_BYTES, order);
            long bytes = Integer.toUnsignedLong(tag.getInt(4));
            ByteBuffer data = MatFile.map(channel, at + TAG_BYTES, bytes, order);
            if (tag.getInt(0) != MATRIX && tag.getInt(0) != COMPRESSED) {
                throw new IllegalArgumentException("it is damaged at byte " + at);
            }
            Map.Entry<String, Value> variable = reader.array(tag.getInt(0) == MATRIX ? data : reader.inflate(data), 0);
            if (!variable.getKey().isEmpty()) {
                variables.put(variable.getKey(), variable.getValue());
            }
            at += TAG_BYTES + bytes;
        }
        return Subsystem.resolve(variables, reader::objectStore);
    }

    /** The subsystem is a small MAT file: a short header, and a struct whose one field is an object around a cell array. */
    private Value objectStore() {
        return MatValues.field(
                array(part(subsystem.position(TAG_BYTES)).data(), 1).getValue(), "MCOS");
    }

    private ByteBuffer inflate(ByteBuffer packed) throws IOException {
        Inflater inflater = new Inflater();
        try {
            inflater.setInput(packed);
            int bytes = SizeLimits.size((double) Integer.toUnsignedLong(
                    take(inflater, ByteBuffer.allocate(TAG_BYTES).order(packed.order()))
                            .getInt(4)));
            inflated += bytes;
            if (bytes > BEST_RATIO * packed.limit() || inflated > MOST_INFLATED_BYTES) {
                throw new IllegalArgumentException("an array declares " + bytes
                        + " bytes: more than it holds, or over the limit of 8 GiB for a file");
            }
            ByteBuffer data =
                    inflated <= MOST_HEAP_BYTES ? take(inflater, ByteBuffer.allocate(bytes)) : spill(inflater, bytes);
            // Reading on to the end has the checksum verified.
            inflater.inflate(new byte[TAG_BYTES]);
            return data.order(packed.order());
        } catch (DataFormatException e) {
            throw new IllegalArgumentException("a compressed array is damaged", e);
        } finally {
            inflater.end();
        }
    }

    private static ByteBuffer spill(Inflater inflater, int bytes) throws IOException, DataFormatException {
        Path temporary = Files.createTempFile("fluxrig", ".array");
        try (FileChannel out = FileChannel.open(
                temporary, StandardOpenOption.READ, StandardOpenOption.WRITE, StandardOpenOption.DELETE_ON_CLOSE)) {
            ByteBuffer block = ByteBuffer.allocate(1 << 16);
            OutputStream stream = Channels.newOutputStream(out);
            for (int left = bytes; left > 0; left -= block.limit()) {
                take(inflater, block.clear().limit(Math.min(left, block.capacity())));
                stream.write(block.array(), 0, block.limit());
            }
            return out.map(FileChannel.MapMode.READ_ONLY, 0, bytes);
        }
    }

    private static ByteBuffer take(Inflater inflater, ByteBuffer to) throws DataFormatException {
        while (to.hasRemaining()) {
            if (inflater.inflate(to) == 0) {
                throw new IllegalArgumentException("a compressed array holds less than it declares");
            }
        }
        return to.flip();
    }

    /** Takes the next element. One of up to four bytes shares eight with its tag. */
    private static Part part(ByteBuffer from) {
        int first = from.getInt();
        boolean small = first >>> 16 != 0;
        int bytes = small ? first >>> 16 : from.getInt();
        if (bytes < 0 || bytes > from.remaining()) {
            throw new IllegalArgumentException(
                    "an array declares " + Integer.toUnsignedLong(bytes) + " bytes but holds " + from.remaining());
        }
        ByteBuffer data = from.slice(from.position(), bytes).order(from.order());
        from.position((int) Math.min(from.limit(), from.position() + (small ? 4 : (bytes + 7L) / 8 * 8)));
        return new Part(first & 0xFFFF, data);
    }

    private Map.Entry<String, Value> array(ByteBuffer from, int depth) {
        if (!from.hasRemaining()) {
            return Map.entry("", SizeLimits.EMPTY);
        }
        int flags = part(from).data().getInt(0);
        int kind = flags & 0xFF;
        if (kind == OBJECT_CLASS) {
            return object(from, depth + 1);
        }
        IntBuffer dimensions = part(from).data().asIntBuffer();
        String name = name(part(from).data());
        int[] sizes = new int[Math.min(dimensions.limit(), MOST_DIMENSIONS)];
        dimensions.get(sizes);
        int[] axes = SizeLimits.axes(sizes);
        int rows = sizes[axes[0]];
        int columns = sizes[axes[1]];
        Value value = Value.OTHER;
        if (axes.length == 2
                && !dimensions.hasRemaining()
                && kind <= LAST_NUMERIC_CLASS
                && (flags & COMPLEX_FLAG) == 0) {
            if (kind == CELL_CLASS) {
                value = cells(from, (long) rows * columns, depth + 1);
            } else if (kind == STRUCT_CLASS) {
                value = structs(from, (long) rows * columns, depth + 1);
            } else if (kind == CHAR_CLASS || kind >= FIRST_NUMERIC_CLASS) {
                Part values = part(from);
                subsystem = depth == 0 && name.isEmpty() ? values.data() : subsystem;
                if (values.type() == UTF8) {
                    value = rows > 1 ? SizeLimits.PROSE : new Value.Text(name(values.data()));
                } else {
                    Value.Matrix matrix = element(values.type()).matrix(values.data(), rows, columns);
                    value = kind == CHAR_CLASS ? SizeLimits.text(matrix) : matrix;
                }
            }
        }
        return Map.entry(name, value);
    }

    /** An object has its name, its type system and its class, and then a reference or, once in a file, the store itself. */
    private Map.Entry<String, Value> object(ByteBuffer from, int depth) {
        limits.enter(depth, 1);
        String name = name(part(from).data());
        boolean known = name(part(from).data()).equals("MCOS");
        boolean store = known && name(part(from).data()).equals("FileWrapper__");
        Value inside = known ? array(part(from).data(), depth).getValue() : Value.OTHER;
        return Map.entry(name, store || Subsystem.isReference(inside) ? inside : Value.OTHER);
    }

    private static String name(ByteBuffer bytes) {
        String text = StandardCharsets.UTF_8
                .decode(bytes.limit(Math.min(bytes.limit(), 256)))
                .toString();
        return text.indexOf(0) < 0 ? text : text.substring(0, text.indexOf(0));
    }

    private Value cells(ByteBuffer from, long count, int depth) {
        limits.enter(depth, count);
        List<Value> items = new ArrayList<>();
        for (long k = 0; k < count; k++) {
            items.add(array(part(from).data(), depth).getValue());
        }
        return new Value.Items(items);
    }

    private Value structs(ByteBuffer from, long count, int depth) {
        int length = Math.max(1, part(from).data().getInt(0));
        ByteBuffer names = part(from).data();
        limits.enter(depth, count);
        limits.enter(depth, count * (names.limit() / length));
        List<Value> items = new ArrayList<>();
        for (long k = 0; k < count; k++) {
            Map<String, Value> fields = new LinkedHashMap<>();
            for (int at = 0; at + length <= names.limit(); at += length) {
                fields.put(
                        name(names.slice(at, length)),
                        array(part(from).data(), depth).getValue());
            }
            items.add(new Value.Struct(fields));
        }
        return count == 1 ? items.get(0) : new Value.Items(items);
    }

    private static Element element(int type) {
        return switch (type) {
            case 1 -> Element.INT8;
            case 2 -> Element.UINT8;
            case 3 -> Element.INT16;
            case 4, 17 -> Element.UINT16;
            case 5 -> Element.INT32;
            case 6, 18 -> Element.UINT32;
            case 7 -> Element.SINGLE;
            case 9 -> Element.DOUBLE;
            case 12 -> Element.INT64;
            case 13 -> Element.UINT64;
            default -> throw new IllegalArgumentException("an array has the unknown type " + type);
        };
    }
}
