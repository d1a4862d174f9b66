package io.fluxrig.core.config;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.table.TextFile;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.machine.MachineKeys;
import io.fluxrig.core.machine.MachineType;
import io.fluxrig.core.machine.MachineTypes;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Section;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/** Reads rig files. Every problem in a file is reported in one {@link BadInputException}, with line and key. */
public final class RigFile {
    private static final int MOST_CHARS = 1 << 20;

    private RigFile() {}

    /**
     * Reads a file, or the bundled rig of that name if there is no such file.
     *
     * @param overrides values by dotted key, such as {@code loop.period}, that replace the file's
     */
    public static Rig load(Path file, Map<String, Object> overrides) {
        if (!Files.exists(file) && BundledRigs.names().contains(file.toString())) {
            return parse(BundledRigs.text(file.toString()), file.toString(), Path.of(""), overrides);
        } else if (!Files.exists(file)) {
            throw new BadInputException(
                    file + ": no such file; the bundled rigs are " + String.join(", ", BundledRigs.names()));
        }
        return parse(readText(file), file.toString(), file.resolveSibling(""), overrides);
    }

    /** Reads the rig file that a run stored. States and limits that are newer than the run are off. */
    public static Rig load(RunFolder run) {
        return parse(readText(run.rigFile()), run.rigFile().toString(), run.path(), Map.of(), true);
    }

    /**
     * The text of a TOML file as people save it: in any encoding that {@link TextFile} knows, and perhaps pasted from a
     * web page with its no-break spaces or its code fence. Lines keep their numbers.
     */
    public static String readText(Path file) {
        return TextFile.read(file, MOST_CHARS).replace('\u00A0', ' ').replaceAll("(?m)^```\\w*$", "");
    }

    /**
     * Reads a rig file's text.
     *
     * @param name what messages call it
     * @param folder where its relative file names start
     */
    public static Rig parse(String text, String name, Path folder, Map<String, Object> overrides) {
        return parse(text, name, folder, overrides, false);
    }

    private static Rig parse(String text, String name, Path folder, Map<String, Object> overrides, boolean recorded) {
        Problems problems = new Problems(name);
        Section root = Section.parse(text, problems, overrides);
        if (recorded) {
            root.markRecorded();
        }
        MachineKeys.complete(root);
        Map<String, MachineType> types = MachineTypes.all();
        MachineType machine = types.get(root.table("machine").choice("type", types.keySet()));
        if (machine == null) {
            // Nearly every other key depends on the machine.
            problems.throwIfAny();
        }
        Rig rig = new Rig(name, folder, root, Objects.requireNonNull(machine));
        root.rejectUnknownKeys();
        // With a mistake in one of these, checking the wiring would only report it again in other words.
        if (!problems.anyUnder(
                "board",
                "bench",
                "loop.period",
                "estimator.estimate",
                "channel",
                "output",
                "signals",
                "limits",
                "controller",
                "inverter")) {
            rig.board().flatMap(BoardFactory::expected).ifPresent(board -> Wiring.check(rig, board, problems));
        }
        problems.throwIfAny();
        return rig;
    }
}
