package io.fluxrig.acquisition.export;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.charset.StandardCharsets;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class NumberTextTest {
    private static String text(Consumer<NumberText> number) {
        NumberText text = new NumberText('.');
        number.accept(text);
        return new String(text.bytes(), 0, text.length(), StandardCharsets.US_ASCII);
    }

    private static void assertReadsBack(double value) {
        assertThat(Double.parseDouble(text(t -> t.addDouble(value)))).isEqualTo(value);
        assertThat(Float.parseFloat(text(t -> t.addFloat((float) value)))).isEqualTo((float) value);
    }

    @Test
    void everyValueReadsBack() {
        SplittableRandom random = new SplittableRandom(1);
        for (int k = 0; k < 50_000; k++) {
            assertReadsBack(Math.scalb(random.nextDouble(-2, 2), random.nextInt(-160, 160)));
        }
        for (int k = -160; k <= 160; k++) {
            for (double edge : new double[] {Math.scalb(1.0, k), Double.parseDouble("1e" + k / 3)}) {
                assertReadsBack(edge);
                assertReadsBack(Math.nextUp(edge));
                assertReadsBack(Math.nextDown(edge));
                assertReadsBack(Math.nextUp((float) edge));
                assertReadsBack(Math.nextDown((float) edge));
            }
        }
    }

    @Test
    void aShortDecimalKeepsItsDigits() {
        SplittableRandom random = new SplittableRandom(2);
        for (int k = 0; k < 20_000; k++) {
            BigDecimal typed = BigDecimal.valueOf(random.nextLong(), random.nextInt(12, 36))
                    .round(new MathContext(random.nextInt(1, 15)));
            assertThat(new BigDecimal(text(t -> t.addDouble(typed.doubleValue()))))
                    .isEqualByComparingTo(typed);
        }
    }

    @Test
    void theLayoutIsTheJdks() {
        double[] values = {
            0,
            -0.0,
            1,
            -1.5,
            100,
            0.001,
            0.00099,
            0.0123,
            1234567,
            9999999,
            1e7,
            1.25e7,
            1e-300,
            1 / 3.0,
            Double.MAX_VALUE,
            Double.NEGATIVE_INFINITY
        };
        for (double value : values) {
            assertThat(text(t -> t.addDouble(value))).isEqualTo(Double.toString(value));
            assertThat(text(t -> t.addFloat((float) value))).isEqualTo(Float.toString((float) value));
            assertThat(text(t -> t.addInteger((int) value))).isEqualTo(Integer.toString((int) value));
        }
    }
}
