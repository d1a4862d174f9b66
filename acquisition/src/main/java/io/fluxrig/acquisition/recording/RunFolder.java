package io.fluxrig.acquisition.recording;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** The files of one run. docs/formats.md describes them. */
public record RunFolder(Path path) {
    private static final DateTimeFormatter NAME = DateTimeFormatter.ofPattern("yyyy-MM-dd_HH-mm-ss", Locale.ROOT);

    /** Claims a folder for a new run. It must be absent or empty: a run is never overwritten. */
    public static RunFolder create(Path path) {
        return claim(path)
                .orElseThrow(() -> new BadInputException(path
                        + " already exists and is not an empty folder; a run is never overwritten, so choose another"));
    }

    /** Claims a folder named after the local time, under {@code parent}. */
    public static RunFolder createUnder(Path parent) {
        String name = NAME.format(LocalDateTime.now(ZoneId.systemDefault()));
        Optional<RunFolder> folder = claim(parent.resolve(name));
        for (int k = 2; folder.isEmpty(); k++) {
            folder = claim(parent.resolve(name + "_" + k));
        }
        return folder.get();
    }

    private static Optional<RunFolder> claim(Path path) {
        RunFolder folder = new RunFolder(path);
        if (Files.isRegularFile(path)) {
            return Optional.empty();
        }
        try (Stream<Path> contents = Files.list(Files.isDirectory(path) ? path : Files.createDirectories(path))) {
            // Making the queue's folder is atomic, so of two runs that start together only one wins.
            if (contents.findAny().isPresent()) {
                return Optional.empty();
            }
            return folder.claimQueue() ? Optional.of(folder) : Optional.empty();
        } catch (IOException e) {
            throw DeviceException.unwritable(path, e);
        }
    }

    private boolean claimQueue() throws IOException {
        try {
            Files.createDirectory(queue());
            return true;
        } catch (FileAlreadyExistsException e) {
            return false;
        }
    }

    /** Opens an existing run. */
    public static RunFolder open(Path path) {
        RunFolder folder = new RunFolder(path);
        if (!Files.isRegularFile(folder.manifestFile())) {
            throw new BadInputException(
                    path + (Files.exists(path) ? ": not a run folder; it has no run.json" : ": no such run folder"));
        }
        return folder;
    }

    /** Reads the manifest. */
    public Manifest manifest() {
        return Manifest.read(manifestFile());
    }

    /** The rig file as it was used, with every default written out. */
    public Path rigFile() {
        return path.resolve("rig.toml");
    }

    /** The stage histograms. */
    public Path timingLog() {
        return path.resolve("timing.hlog");
    }

    /** The text log. */
    public Path log() {
        return path.resolve("rig.log");
    }

    /** The result, written when the run ends. */
    public Path summary() {
        return path.resolve("summary.json");
    }

    /** The thinned record of a run with a {@link Retention}, which is a run folder too. Other runs have none. */
    public RunFolder thinned() {
        return new RunFolder(path.resolve("thinned"));
    }

    /** True if the run has a thinned record, and so may have deleted its older rows. */
    public boolean isThinned() {
        return Files.isRegularFile(thinned().manifestFile());
    }

    Path manifestFile() {
        return path.resolve("run.json");
    }

    Path queue() {
        return path.resolve("queue");
    }
}
