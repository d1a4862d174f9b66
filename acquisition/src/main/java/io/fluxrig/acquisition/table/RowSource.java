package io.fluxrig.acquisition.table;

import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows of a text file or of a sheet, without the blank ones. */
interface RowSource extends AutoCloseable {
    /** The most characters in a row. */
    int LONGEST_LINE = 1 << 20;

    int MOST_COLUMNS = 4096;

    /** The next row, or null at the end. */
    @Nullable
    Row next();

    /** What stands between cells; a tab for a sheet. */
    char separator();

    /** After the last row: true if the file stops without ending that row's line. */
    boolean endsOpen();

    /** The sheet's name; empty for a text file. */
    default String sheet() {
        return "";
    }

    /** What the user should know about the rows read so far. */
    default List<String> warnings() {
        return List.of();
    }

    @Override
    void close() throws IOException;
}
