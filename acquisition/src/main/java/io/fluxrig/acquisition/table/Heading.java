package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.signals.Unit;
import java.text.Normalizer;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a file says of one column.
 *
 * @param name its name without the unit; empty if it has none
 * @param unit its unit as written; empty if it has none
 * @param content what its first rows hold
 */
public record Heading(String name, String unit, Content content) {
    private static final Pattern BRACKETED = Pattern.compile("(.*?)[\\s_]*[(\\[{]([^()\\[\\]{}]*)[)\\]}]");
    private static final Pattern APPENDED = Pattern.compile("(.+?)(?:\\s*/\\s*|,\\s*|\\s+in\\s+)(.+)");
    private static final Pattern PUNCTUATION = Pattern.compile("[^\\p{L}\\p{N}]");
    private static final Pattern TIME = Pattern.compile(
            "t|time|times|timestamp|datetime|zeitstempel|elapsed(time)?|rel(ative)?time|tout|zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間|xvalue|xaxis");
    private static final Pattern NUMBERED = Pattern.compile("^\\d{1,3} ?[-_.:)] ?(?=\\p{L})");
    private static final int LONGEST = 500;

    /** A column that the layout has accounted for, and that is no channel. */
    static final Heading UNUSED = new Heading("", "", Content.NOTHING);

    /** What a column holds. */
    public enum Content {
        NUMBERS,
        TEXT,
        NOTHING
    }

    /** Takes the unit out of a label such as {@code ia (mA)}, {@code ia [mA]} or {@code ia/mA}, unless one is given apart. */
    static Heading of(String label, String unitCell, Content content) {
        String name = label.substring(0, Math.min(label.length(), LONGEST))
                .replaceAll("[（［【]", "(")
                .replaceAll("[）］】]", ")")
                .replaceFirst("^(#|%|//)\\s*", "")
                .replaceAll("\\s+", " ");
        String unit = bare(unitCell);
        Matcher bracketed = BRACKETED.matcher(name);
        Matcher appended = APPENDED.matcher(name);
        boolean inBrackets = bracketed.matches()
                && !bracketed.group(1).isEmpty()
                && !bracketed.group(1).matches("[iIuUvV]");
        if (inBrackets && (unit.isEmpty() || Unit.of(bracketed.group(2)).isPresent())) {
            return new Heading(bracketed.group(1).replaceFirst("\\s*/$", ""), bare(bracketed.group(2)), content);
        } else if (appended.matches()
                && Unit.of(name).isEmpty()
                && Unit.of(appended.group(2)).isPresent()) {
            return new Heading(appended.group(1), appended.group(2), content);
        } else if (unit.isEmpty() && name.matches("in .+|[(\\[].+[)\\]]")) {
            // A unit with no name before it, as in "in s".
            String only = bare(name.replaceFirst("^in ", ""));
            unit = Unit.of(only).isPresent() ? only : "";
        }
        return new Heading(name, unit, content);
    }

    /** A unit without its brackets; a dash is none. */
    static String bare(String unit) {
        String text = unit.replaceAll("^[(\\[{（［【]|[)\\]}）］】]$", "").strip();
        return text.matches("-|1|(?i)value") ? "" : text;
    }

    /** A name with letter case, spaces and punctuation taken out, for comparing. */
    public static String key(String name) {
        String start = name.substring(0, Math.min(name.length(), LONGEST));
        return PUNCTUATION
                .matcher(Normalizer.normalize(start, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT))
                .replaceAll("");
    }

    /** A name without the number that counts its column, as in {@code 1-Time}. */
    public static String unnumbered(String name) {
        return NUMBERED.matcher(name).replaceFirst("");
    }

    /** True if this is a usual name for a time column. */
    public static boolean namesTime(String name) {
        return TIME.matcher(key(unnumbered(name))).matches();
    }
}
