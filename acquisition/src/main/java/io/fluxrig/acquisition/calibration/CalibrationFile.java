package io.fluxrig.acquisition.calibration;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import com.google.gson.JsonSyntaxException;
import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads and writes a {@link Calibration} as JSON. */
public final class CalibrationFile {
    private static final Gson JSON = new GsonBuilder()
            .setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_UNDERSCORES)
            .disableHtmlEscaping()
            .create();

    /** A run's rig file holds a copy, and may itself be 1 MiB. */
    private static final int LARGEST_BYTES = 900_000;

    private CalibrationFile() {}

    /** Reads a file; one that does not exist yet holds nothing. */
    public static Calibration read(Path file) {
        try {
            if (!Files.exists(file)) {
                return Calibration.NONE;
            } else if (!Files.isRegularFile(file) || Files.size(file) > 2L * LARGEST_BYTES) {
                throw new BadInputException(file + ": not a calibration file");
            }
            return parse(new String(Files.readAllBytes(file), StandardCharsets.UTF_8), file.toString());
        } catch (IOException e) {
            throw BadInputException.unreadable(file, e);
        }
    }

    /** Reads a file's text. {@code name} is what messages call it. */
    public static Calibration parse(String text, String name) {
        try {
            JsonElement tree = JsonParser.parseString(text);
            if (!tree.isJsonObject() || !tree.getAsJsonObject().has("format")) {
                throw new JsonSyntaxException("it has no \"format\"");
            }
            int format = tree.getAsJsonObject().get("format").getAsInt();
            if (format > Calibration.FORMAT) {
                throw new BadInputException(name + ": calibration format " + format + " is newer than format "
                        + Calibration.FORMAT + ", the last that this Fluxrig reads; upgrade Fluxrig");
            }
            return JSON.fromJson(tree, Calibration.class);
        } catch (BadInputException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new BadInputException(
                    name + ": damaged, or not a calibration file (" + reason(e) + "); earlier versions are in " + name
                            + ".history",
                    e);
        }
    }

    private static String reason(Throwable failure) {
        Throwable cause = failure.getCause();
        if (cause != null) {
            return reason(cause);
        }
        String message =
                String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
        return failure instanceof NullPointerException
                ? message + " is missing"
                : message.replaceFirst("Use JsonReader.* to accept ", "");
    }

    /** Any part of a calibration, as the file has it. */
    public static JsonElement tree(Object part) {
        return JSON.toJsonTree(part);
    }

    /** A calibration on one line. */
    public static String compact(Calibration calibration) {
        return JSON.toJson(calibration);
    }

    /**
     * Puts new results into a file, which changes whole or not at all. The version that it replaces is kept in the
     * folder {@code <file>.history}, as 1.json, 2.json and so on.
     *
     * @return what the file now holds
     */
    public static Calibration update(Path file, Calibration found) {
        Calibration all = read(file).updated(found);
        if (compact(all).length() > LARGEST_BYTES * 3 / 4) {
            throw new BadInputException(file + " would be too large for a run to store; use fewer points");
        }
        // A point, or a value with its uncertainty, is easier to read on one line.
        String text = Pattern.compile("[{\\[][^{}\\[\\]]*[}\\]]")
                .matcher(JSON.newBuilder().setPrettyPrinting().create().toJson(all))
                .replaceAll(flat -> Matcher.quoteReplacement(flat.group().replaceAll("\n *", " ")));
        try (OutputFile output = new OutputFile(Files.exists(file) ? file.toRealPath() : file, true)) {
            Files.writeString(output.draft(), text + "\n");
            try (FileChannel draft = FileChannel.open(output.draft(), StandardOpenOption.WRITE)) {
                draft.force(true);
            }
            if (Files.exists(file)) {
                keep(file);
            }
            output.commit();
        } catch (IOException e) {
            throw DeviceException.unwritable(file, e);
        }
        return all;
    }

    /** Throws now what {@link #update} would for want of a place to write, so that nothing is measured in vain. */
    public static void requireWritable(Path file) {
        try {
            new OutputFile(Files.exists(file) ? file.toRealPath() : file, true).close();
        } catch (IOException e) {
            throw DeviceException.unwritable(file, e);
        }
        Path history = historyOf(file);
        if (Files.isDirectory(history)) {
            new OutputFile(history.resolve("0.json"), true).close();
        } else if (Files.exists(file) && Files.exists(history)) {
            throw new BadInputException(history + " must be a folder, for the earlier versions of " + file);
        }
    }

    private static Path historyOf(Path file) {
        return file.resolveSibling(file.getFileName() + ".history");
    }

    private static void keep(Path file) throws IOException {
        Path history = Files.createDirectories(historyOf(file));
        try (Stream<Path> kept = Files.list(history)) {
            int last = kept.map(path -> String.valueOf(path.getFileName()))
                    .filter(name -> name.matches("\\d{1,9}\\.json"))
                    .mapToInt(name -> Integer.parseInt(name.replace(".json", "")))
                    .max()
                    .orElse(0);
            Files.copy(file, history.resolve((last + 1) + ".json"));
        }
    }
}
