package io.fluxrig.acquisition.recording;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.table.TextFile;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/**
 * What a reader must know of a run before its first row.
 *
 * @param format the version of the run folder's format
 * @param started when, in ISO 8601 UTC
 * @param periodS the time between samples, s
 * @param columns the layout of a row
 * @param board the board's description, which belongs to whoever made the run
 * @param revision the {@link #REVISION} of the release that made the run; 0 if the run does not say
 */
public record Manifest(
        int format, String started, double periodS, List<Column> columns, JsonObject board, int revision) {
    /** The format that this release writes, and the newest that it reads. */
    public static final int FORMAT = 1;

    /** Raised in each release that gives other results for the same samples and rig file. */
    public static final int REVISION = 2;

    /** A reader of format 1 knows no other roles, so these are stored as the nearest one and marked as derived. */
    private static final Map<Column.Role, Column.Role> STORED_ROLES =
            Map.of(Column.Role.DERIVED, Column.Role.OUTPUT, Column.Role.DERIVED_ESTIMATE, Column.Role.ESTIMATE);

    private static final int MOST_CHARS = 1 << 21;

    private static final Gson JSON = new GsonBuilder()
            .setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_UNDERSCORES)
            .disableHtmlEscaping()
            .setPrettyPrinting()
            .create();

    public Manifest {
        columns = List.copyOf(columns);
        if (!(periodS > 0)
                || board == null
                || columns.isEmpty()
                || columns.stream()
                        .anyMatch(
                                c -> c.storage() == null || c.role() == null || c.name() == null || c.unit() == null)) {
            throw new IllegalArgumentException("a run needs a period and columns");
        }
    }

    /** A manifest of this release's revision. */
    public Manifest(int format, String started, double periodS, List<Column> columns, JsonObject board) {
        this(format, started, periodS, columns, board, REVISION);
    }

    /** Describes a run that starts now. The board is any record that JSON can hold. */
    public static Manifest of(double periodS, List<Column> columns, Object board) {
        return new Manifest(
                FORMAT,
                Instant.now().toString(),
                periodS,
                columns,
                JSON.toJsonTree(board).getAsJsonObject());
    }

    /** The board's description, as the type that it was written from. */
    public <T> T board(Class<T> type) {
        try {
            return JSON.fromJson(board, type);
        } catch (RuntimeException e) {
            throw new BadInputException("the run's run.json is damaged: it does not describe a board", e);
        }
    }

    int rowBytes() {
        return columns.stream().mapToInt(column -> column.storage().bytes).sum();
    }

    String toJson() {
        JsonObject tree = JSON.toJsonTree(this).getAsJsonObject();
        for (JsonElement element : tree.getAsJsonArray("columns")) {
            JsonObject column = element.getAsJsonObject();
            STORED_ROLES.forEach((role, stored) -> {
                if (column.get("role").getAsString().equals(role.name())) {
                    column.addProperty("role", stored.name());
                    column.addProperty("derived", true);
                }
            });
        }
        return JSON.toJson(tree) + "\n";
    }

    private static void restoreRole(JsonObject column) {
        STORED_ROLES.forEach((role, stored) -> {
            if (column.has("derived") && column.get("role").getAsString().equals(stored.name())) {
                column.addProperty("role", role.name());
            }
        });
    }

    static Manifest read(Path file) {
        try {
            JsonObject tree =
                    JsonParser.parseString(TextFile.read(file, MOST_CHARS)).getAsJsonObject();
            int format = tree.get("format").getAsInt();
            if (format > FORMAT) {
                throw new BadInputException(file + ": run format " + format + " is newer than format " + FORMAT
                        + ", the last that this Fluxrig reads; upgrade Fluxrig");
            }
            tree.getAsJsonArray("columns").forEach(column -> restoreRole(column.getAsJsonObject()));
            return JSON.fromJson(tree, Manifest.class);
        } catch (BadInputException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new BadInputException(file + ": damaged, or not the manifest of a Fluxrig run", e);
        }
    }
}
