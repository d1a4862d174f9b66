package io.fluxrig.cli.scope;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.RunFolder;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The runs that the page may lay over its own: those in the same folder, and one from the command line. The page names
 * one from that list, and never gives a path.
 */
final class OtherRuns implements AutoCloseable {
    /** An open run holds its overview in memory. Two let two pages each show their own. */
    private static final int MOST_OPEN = 2;

    private final Path own;
    private final @Nullable RunFolder given;
    private final Map<String, FollowedRun> open = new LinkedHashMap<>(4, 0.75f, true);

    OtherRuns(RunFolder own, @Nullable RunFolder given) {
        this.own = real(own.path());
        this.given = given;
    }

    private static Path real(Path folder) {
        try {
            return folder.toRealPath();
        } catch (IOException e) {
            throw BadInputException.unreadable(folder, e);
        }
    }

    /** Their names, and which of them the command line gave. */
    JsonObject list() {
        JsonArray names = new JsonArray();
        folders().keySet().forEach(names::add);
        JsonObject json = new JsonObject();
        json.add("names", names);
        json.addProperty("given", given == null ? null : nameOf(given));
        return json;
    }

    /** The last name comes first, since runs are named after their time. */
    private Map<String, Path> folders() {
        Map<String, Path> folders = new LinkedHashMap<>();
        if (given != null) {
            folders.put(nameOf(given), given.path());
        }
        File[] beside = own.resolve("..").toFile().listFiles(folder -> new File(folder, "run.json").isFile());
        Arrays.stream(beside == null ? new File[0] : beside)
                .sorted(Comparator.reverseOrder())
                .filter(folder -> !own.endsWith(folder.getName()))
                .forEach(folder -> folders.putIfAbsent(folder.getName(), own.resolveSibling(folder.getName())));
        return folders;
    }

    private String nameOf(RunFolder run) {
        Path path = run.path().toAbsolutePath().normalize();
        return String.valueOf(Objects.equals(path.getParent(), own.getParent()) ? path.getFileName() : path);
    }

    /** Answers a question about the run that the query names. */
    synchronized JsonObject ask(String question, Query query) {
        String name = query.text("run");
        FollowedRun run = open.get(name);
        if (run == null) {
            Path folder = folders().get(name);
            if (folder == null) {
                throw new BadInputException(
                        "there is no run " + name + " beside this one; rig scope --overlay takes any other");
            }
            run = new FollowedRun(RunFolder.open(folder));
            open.put(name, run);
            if (open.size() > MOST_OPEN) {
                Objects.requireNonNull(open.remove(open.keySet().iterator().next()))
                        .close();
            }
        }
        return Objects.requireNonNull(run.api.all().get(question)).apply(query);
    }

    @Override
    public synchronized void close() {
        open.values().forEach(FollowedRun::close);
        open.clear();
    }
}
