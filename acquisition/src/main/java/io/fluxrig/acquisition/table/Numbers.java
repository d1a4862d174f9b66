package io.fluxrig.acquisition.table;

import java.text.Normalizer;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;

/** Reads the numbers of one file, which has one decimal mark. If nobody states it, the first clear case settles it. */
final class Numbers {
    /** A decimal mark that is not known yet. */
    static final char UNKNOWN = 0;

    private static final Set<String> MISSING =
            Set.of("", "-", "--", "---", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none");
    private static final Pattern OVER_RANGE = Pattern.compile("[-+]?(inf|infinity|∞)");
    private static final Pattern SHAPE =
            Pattern.compile("[-+]?(\\d++([.,' ]\\d{3}(?!\\d))*+([.,]\\d++|\\.)?|[.,]\\d++)(e[-+]?\\d{1,4})?");
    private static final Pattern EITHER_WAY = Pattern.compile("[-+]?[1-9]\\d{0,2}[.,]\\d{3}");
    private static final Pattern GROUPED = Pattern.compile("[-+]?[1-9]\\d{0,2}(_\\d{3})+(\\.\\d*)?");

    /** Normalising would make 103 of 10³. */
    private static final Pattern RAISED = Pattern.compile("\\p{No}");

    private static final int LONGEST = 400;

    /** The powers of ten that a double holds exactly. */
    private static final double[] TENS =
            DoubleStream.iterate(1, x -> x * 10).limit(23).toArray();

    private final char separator;
    private final boolean stated;
    private char mark;

    Numbers(char separator, char mark) {
        this.separator = separator;
        this.mark = mark;
        stated = mark != UNKNOWN;
    }

    private static String plain(String cell) {
        return Normalizer.normalize(RAISED.matcher(cell).replaceAll("^"), Normalizer.Form.NFKC)
                .replace('\u2212', '-')
                .replace('’', '\'')
                .strip()
                .toLowerCase(Locale.ROOT);
    }

    /** True if the cell is a number with either decimal mark. */
    static boolean looksNumeric(String cell) {
        return !cell.isEmpty()
                && cell.length() <= LONGEST
                && (!Double.isNaN(quick(cell, '.'))
                        || SHAPE.matcher(plain(cell)).matches());
    }

    /** True if the cell says that there is no value, or none in range. */
    static boolean looksMissing(String cell) {
        String text = plain(cell);
        return MISSING.contains(text) || OVER_RANGE.matcher(text).matches();
    }

    /** Settles the decimal mark, if this cell shows it. */
    void learn(String cell) {
        if (mark != UNKNOWN || !looksNumeric(cell)) {
            return;
        }
        String text = plain(cell);
        int at = Math.max(text.lastIndexOf('.'), text.lastIndexOf(','));
        if (at >= 0 && !EITHER_WAY.matcher(text).matches()) {
            char found = text.charAt(at);
            mark = text.indexOf(found) == at ? found : found == '.' ? ',' : '.';
        }
    }

    /**
     * A cell's value: NaN if it is missing, and infinite if it is marked as out of range.
     *
     * @throws NumberFormatException with words that complete a sentence about the cell
     */
    double parse(String cell) {
        double value = quick(cell, mark);
        if (!Double.isNaN(value) || cell.isEmpty()) {
            return value;
        } else if (!looksNumeric(cell)) {
            if (cell.startsWith("=")) {
                throw new NumberFormatException(
                        "is a formula without its value; open the file in a spreadsheet and save it");
            } else if (!looksMissing(cell)) {
                throw new NumberFormatException(
                        "is not a number; correct it or, unless it is a time, empty the cell to leave a gap");
            }
            return MISSING.contains(plain(cell)) ? Double.NaN : Double.POSITIVE_INFINITY;
        }
        learn(cell);
        String text = plain(cell);
        // Only files with semicolons are likely to come from where a point marks thousands.
        char used = mark == UNKNOWN && separator != ';' ? '.' : mark;
        if (EITHER_WAY.matcher(text).matches()
                && text.indexOf(used) < 0
                && !stated
                && !(separator == ',' && mark == '.')) {
            throw new NumberFormatException(
                    "could have a decimal mark or a thousands mark; say which mark is decimal with --decimal point or comma (capture.decimal)");
        }
        String bare = text.replaceAll(used == ',' ? "[.' ]" : "[,' ]", "_").replace(',', '.');
        if (bare.indexOf('_') >= 0 ? !GROUPED.matcher(bare).matches() : bare.indexOf('.') != bare.lastIndexOf('.')) {
            throw new NumberFormatException(
                    "is not a number in a file with decimal " + (used == ',' ? "commas" : "points"));
        }
        value = Double.parseDouble(bare.replace("_", ""));
        if (Double.isInfinite(value)) {
            throw new NumberFormatException("is too large a number");
        }
        return value;
    }

    /** The same for a look ahead, which leaves the errors to the reading. */
    double parseOrNaN(String cell) {
        try {
            return parse(cell);
        } catch (NumberFormatException e) {
            return Double.NaN;
        }
    }

    /** The value of a cell's last digit. */
    static double resolution(String cell) {
        int exponent = Math.max(cell.indexOf('e'), cell.indexOf('E'));
        int end = exponent < 0 ? cell.length() : exponent;
        int point = Math.max(cell.lastIndexOf('.'), cell.lastIndexOf(','));
        double power = exponent < 0 ? 0 : quick(cell.substring(exponent + 1), '.');
        double place = power - (point < 0 ? 0 : end - point - 1);
        return place <= 0 && -place < TENS.length ? 1 / TENS[(int) -place] : Math.pow(10, place);
    }

    /** A plain number, correctly rounded, or NaN for anything else. Nearly every cell ends here. */
    private static double quick(String cell, char mark) {
        int length = cell.length();
        int at = length > 0 && (cell.charAt(0) == '-' || cell.charAt(0) == '+') ? 1 : 0;
        long digits = 0;
        int count = 0;
        int point = -1;
        for (; at < length; at++) {
            char c = cell.charAt(at);
            if (c >= '0' && c <= '9') {
                digits = digits * 10 + (c - '0');
                count++;
            } else if (c == mark && mark != UNKNOWN && point < 0) {
                point = count;
            } else {
                break;
            }
        }
        int power = at == length ? 0 : exponent(cell, at);
        if (count == 0 || length > LONGEST || power + count > 300) {
            return Double.NaN;
        }
        power -= point < 0 ? 0 : count - point;
        if (count > 15 || Math.abs(power) >= TENS.length) {
            return Double.parseDouble(cell.replace(',', '.'));
        }
        // Both operands are exact, so the one rounding is the right one.
        double value = power < 0 ? digits / TENS[-power] : digits * TENS[power];
        return cell.charAt(0) == '-' ? -value : value;
    }

    /** The exponent that ends a cell, or a huge one if something else does. */
    private static int exponent(String cell, int from) {
        int wrong = 1 << 20;
        int at = from + 1;
        if ((cell.charAt(from) | ' ') != 'e' || at == cell.length() || cell.length() - at > 5) {
            return wrong;
        }
        char sign = cell.charAt(at);
        at += sign == '-' || sign == '+' ? 1 : 0;
        int power = at == cell.length() ? wrong : 0;
        for (; at < cell.length(); at++) {
            char c = cell.charAt(at);
            if (c < '0' || c > '9') {
                return wrong;
            }
            power = power * 10 + (c - '0');
        }
        return sign == '-' && power != wrong ? -power : power;
    }
}
