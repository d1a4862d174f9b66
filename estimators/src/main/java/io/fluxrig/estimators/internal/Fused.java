package io.fluxrig.estimators.internal;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/**
 * Fused multiply-adds that give the same bits on every processor. Where there is no such instruction, {@link Math#fma}
 * falls back on BigDecimal, which is slow and allocates, so it is emulated in doubles there.
 */
public final class Fused {
    private static final boolean IN_HARDWARE = inHardware();

    /** 2^27 + 1, which splits a double into two halves whose products are exact. */
    private static final double SPLITTER = 134_217_729;

    /** The emulation is exact while nothing in it overflows or underflows. */
    private static final double HUGE = 0x1p500;

    private static final double TINY = 0x1p-900;

    private Fused() {}

    private static boolean inHardware() {
        try {
            HotSpotDiagnosticMXBean vm = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
            return Boolean.parseBoolean(vm.getVMOption("UseFMA").getValue());
        } catch (RuntimeException | LinkageError e) {
            return false;
        }
    }

    /** c + a·x, rounded once. */
    public static double sum(double c, double a, double x) {
        return IN_HARDWARE ? Math.fma(a, x, c) : emulate(c, a, x);
    }

    /** c + a·x + b·y. Put the factors that are ready last at the end. */
    public static double sum(double c, double a, double x, double b, double y) {
        return sum(sum(c, a, x), b, y);
    }

    /** c + a·x + b·y + d·z */
    public static double sum(double c, double a, double x, double b, double y, double d, double z) {
        return sum(sum(c, a, x, b, y), d, z);
    }

    /** a·x + b·y */
    public static double dot(double a, double x, double b, double y) {
        return sum(a * x, b, y);
    }

    /** Boldo and Melquiond's method: split product and sum exactly, and add the two small parts rounding to odd. */
    static double emulate(double c, double a, double x) {
        double product = a * x;
        if (a == 0 || x == 0 || (Math.abs(product) < TINY && Math.abs(c) > 0x1p60 * TINY)) {
            return c + product;
        } else if (!(Math.abs(a) < HUGE && Math.abs(x) < HUGE && Math.abs(c) < HUGE && Math.abs(product) >= TINY)) {
            return Math.fma(a, x, c);
        }
        double aHigh = high(a);
        double xHigh = high(x);
        double productRest =
                (aHigh * xHigh - product) + aHigh * (x - xHigh) + (a - aHigh) * xHigh + (a - aHigh) * (x - xHigh);
        double sum = c + product;
        double sumRest = roundingOf(sum, c, product);
        double rest = sumRest + productRest;
        double lost = roundingOf(rest, sumRest, productRest);
        if (lost != 0 && (Double.doubleToRawLongBits(rest) & 1) == 0) {
            rest = lost > 0 ? Math.nextUp(rest) : Math.nextDown(rest);
        }
        return sum + rest;
    }

    private static double high(double value) {
        double scaled = SPLITTER * value;
        return scaled - (scaled - value);
    }

    /** What was lost when a + b was rounded to this sum. */
    private static double roundingOf(double sum, double a, double b) {
        double ofB = sum - a;
        return (a - (sum - ofB)) + (b - ofB);
    }
}
