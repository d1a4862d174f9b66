package io.fluxrig.acquisition.export;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** A file that appears whole or not at all: it is written under another name and moved into place by {@link #commit}. */
public final class OutputFile implements AutoCloseable {
    private final Path target;
    private final Path draft;
    private final boolean overwrite;

    /**
     * Reserves a draft beside the target, and makes sure that the folder takes a new file.
     *
     * @param overwrite whether a target that has content may be replaced
     */
    public OutputFile(Path target, boolean overwrite) {
        Path parent = target.toAbsolutePath().getParent();
        if (parent == null || (Files.exists(target) && !Files.isRegularFile(target))) {
            throw new BadInputException(target + " is not a plain file; name a file to write");
        } else if (!Files.isDirectory(parent)) {
            throw new BadInputException(target + ": the folder " + parent + " does not exist");
        }
        this.target = target;
        this.overwrite = overwrite;
        requireFree();
        draft = parent.resolve(
                "." + target.getFileName() + "." + ProcessHandle.current().pid() + ".part");
        draft.toFile().deleteOnExit();
        // Only a write shows a read-only mount, a missing permission and a full disk alike.
        try {
            try {
                Files.write(draft, new byte[1]);
            } finally {
                Files.deleteIfExists(draft);
            }
        } catch (IOException e) {
            throw DeviceException.unwritable(target, e);
        }
    }

    private void requireFree() {
        if (!overwrite && target.toFile().length() > 0) {
            throw new BadInputException(target + " already exists; choose another name, or add --force to replace it");
        }
    }

    /** Writes a whole text. */
    public static void write(Path target, boolean overwrite, String text) {
        try (OutputFile file = new OutputFile(target, overwrite)) {
            Files.writeString(file.draft(), text);
            file.commit();
        } catch (IOException e) {
            throw DeviceException.unwritable(target, e);
        }
    }

    /** Where to write. */
    public Path draft() {
        return draft;
    }

    /** Puts the draft in the target's place. */
    public void commit() throws IOException {
        // It may have appeared while the draft was written.
        requireFree();
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    }

    /** Removes a draft that was not committed. */
    @Override
    public void close() {
        try {
            Files.deleteIfExists(draft);
        } catch (IOException e) {
            throw DeviceException.unwritable(draft, e);
        }
    }
}
