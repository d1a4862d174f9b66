package io.fluxrig.cli.remote;

import io.fluxrig.cli.options.JsonOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The usual forms of {@code rig stop} and {@code rig set}, without the parser and the log. Setting those up takes longer
 * than all the rest of the command, and a motor is waiting.
 */
public final class Shortcut {
    private Shortcut() {}

    /** The command, which gives the exit status; null if these words need the parser. */
    public static @Nullable IntSupplier of(String... args) {
        if (args.length == 0) {
            return null;
        }
        List<String> words = new ArrayList<>(List.of(args).subList(1, args.length));
        JsonOption output = new JsonOption(words.remove("--json"));
        for (String word : words) {
            if (!isPlain(word)) {
                return null;
            }
        }
        if (args[0].equals("stop") && words.size() <= 1) {
            Path run = words.isEmpty() ? null : Path.of(words.get(0));
            return () -> RunningRig.print(RunningRig.find(run).stop(), output);
        }
        return args[0].equals("set") ? () -> SetCommand.run(words, output) : null;
    }

    /** True for a word in ASCII that is no option. */
    private static boolean isPlain(String word) {
        return word.matches("(-\\d|[ -,.-~])[ -~]*");
    }
}
