package io.fluxrig.acquisition.export;

import io.fluxrig.acquisition.recording.Column;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Writes rows as CSV: one line of bare names, {@code t} first, and an empty cell for a missing value. */
public final class CsvTable implements Sheet {
    private static final int BLOCK_VALUES = 1 << 16;

    /** So many blocks may be turning into text on other threads. */
    private static final int MOST_PENDING = Math.min(4, Runtime.getRuntime().availableProcessors());

    private final CsvFile file;
    private final int[] chosen;
    private final Column.Storage[] storage;
    private final Deque<CompletableFuture<Block>> pending = new ArrayDeque<>();
    private Block block;

    /** Starts a table of the {@code chosen} columns. Nothing appears at {@code target} before {@link #commit}. */
    public CsvTable(Path target, boolean overwrite, List<Column> columns, int[] chosen) {
        this(new CsvFile(target, overwrite, false, false), columns, chosen, false);
    }

    /** The same, with a second line of units if asked. */
    CsvTable(CsvFile file, List<Column> columns, int[] chosen, boolean units) {
        this.file = file;
        this.chosen = chosen.clone();
        storage = new Column.Storage[chosen.length + 1];
        Arrays.setAll(
                storage,
                k -> k == 0
                        ? Column.Storage.FLOAT64
                        : columns.get(chosen[k - 1]).storage());
        block = new Block();
        heading(columns, "t", Column::name);
        if (units) {
            heading(columns, "s", Column::unit);
        }
    }

    private void heading(List<Column> columns, String time, Function<Column, String> part) {
        String[] cells = new String[storage.length];
        Arrays.setAll(cells, k -> k == 0 ? time : CsvFile.text(part.apply(columns.get(chosen[k - 1]))));
        file.write(cells);
    }

    @Override
    public void write(double time, double[] row) {
        if (block.filled + storage.length > block.values.length) {
            pending.add(CompletableFuture.supplyAsync(block::format));
            block = pending.size() > MOST_PENDING ? store(pending.remove().join()) : new Block();
        }
        block.values[block.filled] = CsvFile.tidy(time);
        for (int k = 0; k < chosen.length; k++) {
            block.values[block.filled + 1 + k] = row[chosen[k]];
        }
        block.filled += storage.length;
    }

    /** Writes a block's text, and returns it empty. */
    private Block store(Block formatted) {
        file.write(formatted.text);
        formatted.text.clear();
        formatted.filled = 0;
        return formatted;
    }

    @Override
    public void commit() {
        while (!pending.isEmpty()) {
            store(pending.remove().join());
        }
        store(block.format());
        file.commit();
    }

    @Override
    public void close() {
        file.close();
    }

    /** Some rows, and their text. */
    private final class Block {
        private final double[] values = new double[Math.max(BLOCK_VALUES, storage.length)];
        private final NumberText text = new NumberText(file.decimalMark());

        // Where each cell of the last row stands in the text. Many columns seldom change.
        private final int[] starts = new int[storage.length];
        private final int[] ends = new int[storage.length];
        private int filled;

        Block format() {
            for (int at = 0; at < filled; at += storage.length) {
                formatRow(at);
            }
            return this;
        }

        private void formatRow(int at) {
            int width = storage.length;
            char separator = file.separator();
            for (int k = 0; k < width; k++) {
                double value = values[at + k];
                int start = text.length();
                if (at > 0 && Double.compare(value, values[at + k - width]) == 0) {
                    text.repeat(starts[k], ends[k]);
                } else if (!Double.isNaN(value)) {
                    switch (storage[k]) {
                        case INT8, INT32 -> text.addInteger((int) value);
                        case FLOAT32 -> text.addFloat((float) value);
                        case FLOAT64 -> text.addDouble(value);
                    }
                }
                starts[k] = start;
                ends[k] = text.length();
                text.addChar(k == width - 1 ? '\n' : separator);
            }
        }
    }
}
