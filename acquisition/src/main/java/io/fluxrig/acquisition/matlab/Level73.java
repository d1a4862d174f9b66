package io.fluxrig.acquisition.matlab;

import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.object.datatype.FixedPoint;
import io.jhdf.object.datatype.FloatingPoint;
import io.jhdf.object.datatype.OrderedDataType;
import io.jhdf.object.datatype.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** MAT v7.3, which is HDF5 with each array transposed, and with cells and struct arrays as references into one group. */
final class Level73 {
    private static final int LARGEST_CHUNK_BYTES = 1 << 26;

    private final SizeLimits limits = new SizeLimits();
    private final Map<Long, Node> referenced = new HashMap<>();

    private Level73() {}

    static Value.Struct read(FileChannel channel) {
        return guarded(() -> variables(channel));
    }

    /** The library allocates whatever size a header declares, and follows a tree's links in a circle. */
    private static <T> T guarded(Supplier<T> reading) {
        try {
            return reading.get();
        } catch (OutOfMemoryError | StackOverflowError e) {
            throw new IllegalArgumentException(
                    "it declares more than fits in memory; it is damaged, or needs RIG_JAVA_OPTS=-Xmx8g", e);
        }
    }

    private static Value.Struct variables(FileChannel channel) {
        // It holds nothing but the channel, which the caller closes.
        HdfFile file = new HdfFile(channel);
        Level73 reader = new Level73();
        if (file.getChildren().get("#refs#") instanceof Group references) {
            references.forEach(node -> reader.referenced.put(node.getAddress(), node));
        }
        return Subsystem.resolve(
                reader.fields(file, 0), () -> reader.array(file.getDatasetByPath("#subsystem#/MCOS"), 1));
    }

    private Map<String, Value> fields(Group group, int depth) {
        limits.enter(depth, group.getChildren().size());
        Map<String, Value> fields = new LinkedHashMap<>();
        for (Node node : group) {
            if (!node.getName().startsWith("#") && !node.isLink()) {
                fields.put(node.getName(), value(node, depth));
            }
        }
        return fields;
    }

    private static String kind(Node node) {
        Attribute kind = node.getAttribute("MATLAB_class");
        return kind == null ? "" : String.valueOf(kind.getData());
    }

    private Value value(Node node, int depth) {
        if (node.getAttribute("MATLAB_empty") != null) {
            return SizeLimits.EMPTY;
        } else if (node.getAttribute("MATLAB_sparse") != null) {
            return Value.OTHER;
        } else if (node.getAttribute("MATLAB_object_decode") != null) {
            Value reference = node instanceof Dataset data ? array(data, depth) : Value.OTHER;
            return Subsystem.isReference(reference) ? reference : Value.OTHER;
        }
        return node instanceof Group group ? struct(group, depth + 1) : array((Dataset) node, depth);
    }

    private Value array(Dataset data, int depth) {
        int[] stored = data.getDimensions();
        int[] sizes = IntStream.range(0, stored.length)
                .map(k -> stored[stored.length - 1 - k])
                .toArray();
        int[] axes = SizeLimits.axes(sizes);
        if (sizes.length < 2 || axes.length != 2 || data.isEmpty()) {
            return Value.OTHER;
        } else if (data.getDataType() instanceof Reference) {
            limits.enter(depth + 1, data.getSize());
            return new Value.Items(Arrays.stream((long[]) data.getDataFlat())
                    .mapToObj(referenced::get)
                    .map(item -> item == null || item.isLink() ? Value.OTHER : value(item, depth + 1))
                    .toList());
        }
        Element element = element(data);
        if (element == null) {
            return Value.OTHER;
        }
        int rows = sizes[axes[0]];
        int columns = sizes[axes[1]];
        SizeLimits.size((double) rows * columns * element.bytes);
        ByteOrder order = ((OrderedDataType) data.getDataType()).getByteOrder();
        Value.Matrix matrix = data instanceof ChunkedDataset chunked
                ? new Value.Matrix(rows, columns, new Chunks(chunked, element, order, axes))
                : element.matrix(((DatasetBase) data).getDataBuffer().slice().order(order), rows, columns);
        return kind(data).equals("char") ? SizeLimits.text(matrix) : matrix;
    }

    /** In an array of structs each field is a list of references with no class of its own. */
    private Value struct(Group group, int depth) {
        Map<String, Value> fields = fields(group, depth);
        boolean array = !fields.isEmpty()
                && fields.entrySet().stream()
                        .allMatch(field -> field.getValue() instanceof Value.Items
                                && kind(group.getChild(field.getKey())).isEmpty());
        if (!array) {
            return new Value.Struct(fields);
        }
        List<Map<String, Value>> structs = new ArrayList<>();
        fields.forEach((name, values) -> {
            List<Value> items = ((Value.Items) values).items();
            for (int k = 0; k < items.size(); k++) {
                if (k == structs.size()) {
                    structs.add(new LinkedHashMap<>());
                }
                structs.get(k).put(name, items.get(k));
            }
        });
        return new Value.Items(structs.stream().<Value>map(Value.Struct::new).toList());
    }

    private static @Nullable Element element(Dataset data) {
        int bytes = data.getDataType().getSize();
        if (data.getDataType() instanceof FixedPoint whole) {
            return Element.valueOf((whole.isSigned() ? "INT" : "UINT") + bytes * Byte.SIZE);
        }
        return data.getDataType() instanceof FloatingPoint && bytes >= Float.BYTES
                ? (bytes == Float.BYTES ? Element.SINGLE : Element.DOUBLE)
                : null;
    }

    /** Keeps inflated only the chunks that reading row after row, or column after column, comes back to. */
    private static final class Chunks implements Value.Elements {
        private final ChunkedDataset data;
        private final Element element;
        private final ByteOrder order;
        private final int columns;
        private final int rows;
        private final int rowAxis;
        private final int columnAxis;
        private final int rowStride;
        private final int columnStride;
        private final boolean tall;
        private final Map<Integer, ByteBuffer> band = new HashMap<>();
        private int along = -1;

        Chunks(ChunkedDataset data, Element element, ByteOrder order, int[] axes) {
            this.data = data;
            this.element = element;
            this.order = order;
            int[] chunk = data.getChunkDimensions();
            rowAxis = chunk.length - 1 - axes[0];
            columnAxis = chunk.length - 1 - axes[1];
            columns = chunk[columnAxis];
            rows = chunk[rowAxis];
            tall = data.getDimensions()[rowAxis] >= data.getDimensions()[columnAxis];
            rowStride = stride(chunk, rowAxis);
            columnStride = stride(chunk, columnAxis);
            if (Arrays.stream(chunk).asDoubleStream().reduce(element.bytes, (a, b) -> a * b) > LARGEST_CHUNK_BYTES) {
                throw new IllegalArgumentException("an array's chunks are over the limit of 64 MiB");
            }
        }

        private static int stride(int[] chunk, int axis) {
            return Arrays.stream(chunk).skip(axis + 1L).reduce(1, (a, b) -> a * b);
        }

        private ByteBuffer inflate(int row, int column) {
            int[] corner = new int[data.getDimensions().length];
            corner[rowAxis] = row - row % rows;
            corner[columnAxis] = column - column % columns;
            return ByteBuffer.wrap(guarded(() -> data.getDecompressedChunk(corner)))
                    .order(order);
        }

        @Override
        public double get(int row, int column) {
            int now = tall ? row / rows : column / columns;
            if (now != along) {
                along = now;
                band.clear();
            }
            ByteBuffer chunk = band.computeIfAbsent(tall ? column / columns : row / rows, key -> inflate(row, column));
            return element.get(chunk, column % columns * columnStride + row % rows * rowStride);
        }
    }
}
