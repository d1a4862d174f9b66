package io.fluxrig.acquisition.export;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;

/**
 * A growing buffer of ASCII that takes numbers, laid out as {@link Double#toString} does, in as few digits as read back
 * to the same value. An export spends nearly all of its time on that, and Java 17's own method takes several times as long.
 *
 * <p>A value is scaled by a power of ten, with twice a double's precision, until its last digit is a unit. Every whole number
 * within half of the value's last place then reads back to it, and the one with the most trailing zeros is taken.
 */
final class NumberText {
    private static final int LONGEST = 32;
    private static final int DOUBLE_DIGITS = 17;
    private static final int FLOAT_DIGITS = 9;

    /** Numbers beyond 10 to plus or minus this power are left to the JDK. */
    private static final int REACH = 40;

    private static final int FIRST_POWER = -REACH;

    /** Keeps the scaling's own error from letting in a neighbour. */
    private static final double INSIDE = 1 - 1e-5;

    /** 2²⁷ + 1, which splits a double into halves whose products are exact (Dekker). */
    private static final double SPLITTER = 0x1p27 + 1;

    private static final double LOG10_OF_2 = 0.3010299956639812;

    /** Each power of ten as the sum of two doubles. */
    private static final double[] HIGH = new double[2 * REACH + DOUBLE_DIGITS];

    private static final double[] LOW = new double[HIGH.length];

    static {
        for (int k = 0; k < HIGH.length; k++) {
            BigDecimal exact = BigDecimal.ONE.scaleByPowerOfTen(FIRST_POWER + k);
            HIGH[k] = exact.doubleValue();
            LOW[k] = exact.subtract(new BigDecimal(HIGH[k]), MathContext.DECIMAL128)
                    .doubleValue();
        }
    }

    private final byte point;
    private final byte[] digits = new byte[LONGEST];
    private byte[] bytes = new byte[1 << 10];
    private int length;

    NumberText(char decimalMark) {
        point = (byte) decimalMark;
    }

    byte[] bytes() {
        return bytes;
    }

    int length() {
        return length;
    }

    void clear() {
        length = 0;
    }

    private void makeRoom() {
        if (length + LONGEST > bytes.length) {
            bytes = Arrays.copyOf(bytes, 2 * bytes.length);
        }
    }

    void addChar(char character) {
        makeRoom();
        put(character);
    }

    /** Adds again a number that stands from one index up to another. */
    void repeat(int from, int to) {
        makeRoom();
        System.arraycopy(bytes, from, bytes, length, to - from);
        length += to - from;
    }

    void addInteger(int value) {
        makeRoom();
        if (value < 0) {
            put('-');
        }
        copy(spell(Math.abs((long) value)), LONGEST);
    }

    void addFloat(float value) {
        float size = Math.abs(value);
        if (!add(value, size - Math.nextDown(size), FLOAT_DIGITS)) {
            addText(Float.toString(value));
        }
    }

    void addDouble(double value) {
        double size = Math.abs(value);
        if (!add(value, size - Math.nextDown(size), DOUBLE_DIGITS)) {
            addText(Double.toString(value));
        }
    }

    private void addText(String text) {
        for (int k = 0; k < text.length(); k++) {
            put(text.charAt(k) == '.' ? point : text.charAt(k));
        }
    }

    /** Adds a value whose nearer neighbour is {@code spacing} away, or returns false if it is out of reach. */
    private boolean add(double value, double spacing, int precision) {
        makeRoom();
        double size = Math.abs(value);
        int magnitude = (int) Math.floor(Math.getExponent(size) * LOG10_OF_2);
        if (Math.abs(magnitude) > REACH) {
            return false;
        }
        int power = precision - 1 - magnitude;
        double scale = HIGH[power - FIRST_POWER];
        double product = size * scale;
        long whole = (long) product;
        double rest = (product - (double) whole) + productError(size, scale, product) + size * LOW[power - FIRST_POWER];
        double half = 0.5 * INSIDE * spacing * scale;
        long lowest = whole + (long) Math.ceil(rest - half);
        long highest = whole + (long) Math.floor(rest + half);
        if (lowest > highest) {
            return false;
        }
        // The value is kept in tenths of the last digit, to round it by.
        long tenths = 10 * whole + (long) Math.floor(10 * rest);
        while ((lowest + 9) / 10 <= highest / 10) {
            lowest = (lowest + 9) / 10;
            highest /= 10;
            tenths /= 10;
            power--;
        }
        if (value < 0) {
            put('-');
        }
        int first = spell(Math.max(lowest, Math.min(highest, (tenths + 5) / 10)));
        layOut(first, LONGEST - first - 1 - power);
        return true;
    }

    /** What rounding took from a product. */
    private static double productError(double a, double b, double product) {
        double aHigh = SPLITTER * a - (SPLITTER * a - a);
        double bHigh = SPLITTER * b - (SPLITTER * b - b);
        double aLow = a - aHigh;
        double bLow = b - bHigh;
        return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
    }

    /** Writes a number's digits to the end of {@link #digits}, and returns where they start. */
    private int spell(long number) {
        int at = LONGEST;
        long left = number;
        for (; left >= 100; left /= 100) {
            int pair = (int) (left % 100);
            digits[--at] = (byte) ('0' + pair % 10);
            digits[--at] = (byte) ('0' + pair / 10);
        }
        digits[--at] = (byte) ('0' + (int) left % 10);
        if (left >= 10) {
            digits[--at] = (byte) ('0' + (int) left / 10);
        }
        return at;
    }

    /** Writes the digits from {@code first} on, of which that one stands for 10 to the {@code exponent}. */
    private void layOut(int first, int exponent) {
        boolean plain = exponent >= -3 && exponent < 7;
        if (plain && exponent < 0) {
            put('0');
            put(point);
            zeros(-exponent - 1);
            copy(first, LONGEST);
            return;
        }
        int fraction = first + 1 + (plain ? exponent : 0);
        copy(first, Math.min(fraction, LONGEST));
        zeros(fraction - LONGEST);
        put(point);
        if (fraction < LONGEST) {
            copy(fraction, LONGEST);
        } else {
            put('0');
        }
        if (!plain) {
            put('E');
            addInteger(exponent);
        }
    }

    private void zeros(int count) {
        for (int k = 0; k < count; k++) {
            put('0');
        }
    }

    private void copy(int from, int to) {
        System.arraycopy(digits, from, bytes, length, to - from);
        length += to - from;
    }

    private void put(int character) {
        bytes[length++] = (byte) character;
    }
}
