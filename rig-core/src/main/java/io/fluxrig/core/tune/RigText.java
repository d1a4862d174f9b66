package io.fluxrig.core.tune;

import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.core.config.RigFile;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/**
 * A rig file's text, changed one value at a time. Comments, order and layout stay as they are. Each change is parsed
 * again, and is kept only if it changed that value and no other.
 */
public final class RigText {
    /** From a key to the end of its value, which is a number or a text on one line. */
    private static final Pattern VALUE =
            Pattern.compile("[^=\\n]*=[ \\t]*(\"(?:\\\\.|[^\"\\\\\\n])*\"|'[^'\\n]*'|[\\w.+-]+)");

    private static final Pattern INLINE_TABLE = Pattern.compile("[^=\\n]*=[ \\t]*\\{");

    private static final List<String> FILE_KEYS =
            List.of("board.file", "board.port", "calibration.file", "inverter.port", "inverter.map");

    private final String text;
    private final Path folder;
    private final TomlParseResult parsed;

    RigText(String text, Path folder) {
        this.text = text;
        this.folder = folder;
        parsed = Toml.parse(text);
    }

    /** Reads a file that {@link RigFile#load} accepts, or the bundled rig of that name. */
    public static RigText of(Path file) {
        return new RigText(
                Files.exists(file) ? RigFile.readText(file) : BundledRigs.text(file.toString()),
                file.resolveSibling(""));
    }

    /** A number as TOML, to this many significant digits. */
    public static String number(double value, int digits) {
        BigDecimal rounded =
                new BigDecimal(value).round(new MathContext(digits)).stripTrailingZeros();
        return value == 0 || Math.abs(value) >= 1e-4
                ? rounded.toPlainString()
                : rounded.toString().replace('E', 'e');
    }

    /** True if there is a value or a table at a dotted key. */
    public boolean has(String key) {
        return parsed.get(key) != null;
    }

    /** True if there is a value, and not a table. */
    public boolean hasValue(String key) {
        return has(key) && !parsed.isTable(key);
    }

    /** This text with a value, written as TOML, at a dotted key. */
    public RigText with(String key, String value) {
        List<String> path = Toml.parseDottedKey(key);
        Map<String, String> wanted = values(parsed);
        wanted.put(
                Toml.joinKeyPath(path),
                String.valueOf(Toml.parse("v = " + value).get("v")));
        return (parsed.contains(path) ? replacements(path, value) : insertions(path, value))
                .stream()
                        .map(changed -> new RigText(changed, folder))
                        .filter(next ->
                                !next.parsed.hasErrors() && values(next.parsed).equals(wanted))
                        .findFirst()
                        .orElseThrow(() -> new BadInputException(
                                "the rig file's layout leaves no place to write " + key + " = " + value));
    }

    /** This text with a comment line at its end, in place of an earlier one that begins with the same topic. */
    public RigText withNote(String topic, String note) {
        String rest =
                text.replaceAll("(?m)^# " + Pattern.quote(topic) + ".*\\R?", "").stripTrailing();
        return new RigText(rest + newline() + newline() + "# " + topic + note + newline(), folder);
    }

    /** Writes the text to a file. The files that it names are still found if that is in another folder. */
    public void write(Path file, boolean overwrite) {
        Path from = folder.toAbsolutePath().normalize();
        RigText moved = this;
        boolean elsewhere = !from.equals(file.toAbsolutePath().normalize().getParent());
        for (String key : FILE_KEYS) {
            if (elsewhere && parsed.get(key) instanceof String name) {
                moved = moved.with(
                        key, "\"" + Toml.tomlEscape(from.resolve(name).toString()) + "\"");
            }
        }
        OutputFile.write(file, overwrite, moved.text);
    }

    @Override
    public String toString() {
        return text;
    }

    private static Map<String, String> values(TomlTable table) {
        Map<String, String> values = new HashMap<>();
        table.dottedEntrySet()
                .forEach(entry -> values.put(
                        entry.getKey(),
                        entry.getValue() instanceof TomlArray array
                                ? array.toJson()
                                : entry.getValue().toString()));
        return values;
    }

    private List<String> replacements(List<String> path, String value) {
        Matcher old = VALUE.matcher(text).region(offset(path), text.length());
        return old.lookingAt()
                ? List.of(text.substring(0, old.start(1)) + value + text.substring(old.end(1)))
                : List.of();
    }

    /** The places where a new key might go, from its own table outwards. */
    private List<String> insertions(List<String> path, String value) {
        List<String> tries = new ArrayList<>();
        String ended = text.endsWith("\n") ? text : text + newline();
        for (int depth = path.size() - 1; depth > 0; depth--) {
            List<String> outer = path.subList(0, depth);
            if (parsed.get(outer) instanceof TomlTable table) {
                String pair = Toml.joinKeyPath(path.subList(depth, path.size())) + " = " + value;
                Matcher inline = INLINE_TABLE.matcher(text).region(offset(outer), text.length());
                if (inline.lookingAt()) {
                    tries.add(inserted(text, inline.end(), " " + pair + (table.isEmpty() ? " " : ",")));
                }
                // After the table's last key if that can be; a list of several lines or a sub-table may prevent it.
                Stream.concat(
                                Stream.of(offset(outer)),
                                table.keyPathSet().stream()
                                        .map(inner -> offset(Stream.concat(outer.stream(), inner.stream())
                                                .toList())))
                        .map(at -> ended.indexOf('\n', at) + 1)
                        .distinct()
                        .sorted(Comparator.reverseOrder())
                        .forEach(at -> tries.add(inserted(ended, at, pair + newline())));
            }
        }
        String dotted = Toml.joinKeyPath(path.subList(1, path.size())) + " = " + value + newline();
        tries.add(ended + newline() + "[" + path.get(0) + "]" + newline() + dotted);
        tries.add(path.get(0) + "." + dotted + text);
        return tries;
    }

    private static String inserted(String into, int at, String addition) {
        return into.substring(0, at) + addition + into.substring(at);
    }

    private int offset(List<String> path) {
        TomlPosition position = Objects.requireNonNull(parsed.inputPositionOf(path));
        int start = 0;
        for (int line = 1; line < position.line(); line++) {
            start = text.indexOf('\n', start) + 1;
        }
        return text.offsetByCodePoints(start, position.column() - 1);
    }

    private String newline() {
        return text.contains("\r\n") ? "\r\n" : "\n";
    }
}
