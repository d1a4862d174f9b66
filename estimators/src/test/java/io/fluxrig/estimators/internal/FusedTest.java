package io.fluxrig.estimators.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class FusedTest {
    private final SplittableRandom random = new SplittableRandom(1);

    private static void assertFused(double c, double a, double x) {
        if (Double.compare(Fused.emulate(c, a, x), Math.fma(a, x, c)) != 0) {
            throw new AssertionError(String.format(Locale.ROOT, "%a + %a * %a", c, a, x));
        }
    }

    /** Few bits, far apart, make the ties that a second rounding gets wrong. */
    private double sparse(int exponents) {
        double mantissa = 1 + Math.scalb(1.0, -random.nextInt(1, 54)) - Math.scalb(1.0, -random.nextInt(1, 54));
        return Math.scalb(random.nextBoolean() ? mantissa : -mantissa, random.nextInt(-exponents, exponents));
    }

    @Test
    void theEmulationGivesTheBitsOfMathFma() {
        int unfusedWrong = 0;
        for (int k = 0; k < 300_000; k++) {
            double a = k % 2 == 0 ? sparse(30) : random.nextGaussian();
            double x = k % 2 == 0 ? sparse(30) : random.nextGaussian();
            double c = sparse(60);
            assertFused(c, a, x);
            assertFused(-a * x, a, x);
            assertFused(Math.nextUp(-a * x), a, x);
            assertFused(sparse(1075), sparse(600), sparse(600));
            unfusedWrong += c + a * x == Math.fma(a, x, c) ? 0 : 1;
        }
        assertThat(unfusedWrong).as("cases that tell fused from unfused").isGreaterThan(1000);
    }

    @Test
    void andAtTheEdgesOfTheRange() {
        double[] edges = DoubleStream.of(
                        0,
                        Double.MIN_VALUE,
                        Double.MIN_NORMAL,
                        0x1p-900,
                        0x1.8p-451,
                        1,
                        0x1.fp499,
                        Double.MAX_VALUE,
                        Double.POSITIVE_INFINITY,
                        Double.NaN)
                .flatMap(edge -> DoubleStream.of(edge, -edge))
                .toArray();
        for (double c : edges) {
            for (double a : edges) {
                Arrays.stream(edges).forEach(x -> assertFused(c, a, x));
            }
        }
    }
}
