package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DecimatorTest {
    private static final double PERIOD = 2e-6;

    /** A capture of one function of time, with one sample missing. */
    private static Capture of(DoubleUnaryOperator signal, int rows, long missing) {
        return new Capture() {
            private long counter = -1;

            @Override
            public List<Signal> signals() {
                return List.of(new Signal("ua", "V"));
            }

            @Override
            public double period() {
                return PERIOD;
            }

            @Override
            public boolean next(RawFrame frame) {
                counter += counter + 1 == missing ? 2 : 1;
                frame.counter = counter;
                frame.values[0] = signal.applyAsDouble(time());
                return counter < rows;
            }

            @Override
            public double time() {
                return counter * PERIOD;
            }

            @Override
            public void close() {}
        };
    }

    private static double worstError(DoubleUnaryOperator signal, DoubleUnaryOperator expected) {
        Decimator decimator = new Decimator(of(signal, 20_000, -1), "test", 50);
        RawFrame frame = new RawFrame(1, 0);
        double worst = 0;
        while (decimator.next(frame)) {
            worst = Math.max(worst, Math.abs(frame.values[0] - expected.applyAsDouble(decimator.time())));
        }
        assertThat(frame.counter).isEqualTo(400 - 15);
        return worst;
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 50, 400, 700, 1000})
    void thePassBandKeepsItsSizeAndItsTime(double hertz) {
        DoubleUnaryOperator wave = t -> Math.cos(2 * Math.PI * hertz * t + 0.3);
        assertThat(worstError(wave, wave)).isLessThan(2e-4);
    }

    @ParameterizedTest
    @ValueSource(doubles = {5000, 5200, 9950, 10_000, 20_050, 249_000})
    void whatWouldAliasIs75DecibelsDown(double hertz) {
        assertThat(worstError(t -> Math.cos(2 * Math.PI * hertz * t + 0.3), t -> 0))
                .isLessThan(Math.pow(10, -75 / 20.0));
    }

    @Test
    void rawPwmBecomesItsReference() {
        DoubleUnaryOperator reference = t -> 0.8 * Math.sin(2 * Math.PI * 50 * t);
        DoubleUnaryOperator pwm = t -> reference.applyAsDouble(t) > 4 * Math.abs(t * 7919 % 1 - 0.5) - 1 ? 1 : -1;
        // What is left comes from edges that fall between the scope's own samples.
        assertThat(worstError(pwm, reference)).isLessThan(0.04);
    }

    @Test
    void aSampleWhoseWindowHoldsAGapIsAGap() {
        Decimator decimator = new Decimator(of(t -> 1, 5000, 2510), "test", 50);
        RawFrame frame = new RawFrame(1, 0);
        List<Long> kept = new ArrayList<>();
        while (decimator.next(frame)) {
            assertThat(frame.values[0]).isCloseTo(1, within(1e-12));
            kept.add(frame.counter + 7);
        }
        assertThat(kept).containsSequence(43L, 58L).startsWith(7L).endsWith(92L);
    }

    @Test
    void anAngleThatWrapsIsPickedAndNotFiltered(@TempDir Path temp) throws IOException {
        Path file = Files.writeString(
                temp.resolve("rods.csv"),
                "t (ms),angle,angle2\n"
                        + IntStream.range(0, 100)
                                .mapToObj(k -> k + (k < 50 ? ",3,3\n" : ",-3,-3\n"))
                                .collect(Collectors.joining()));
        Read read = Read.of(file, CaptureOptions.NONE.orDecimatingTo(2e-3));
        assertThat(read.get("angle2")).containsOnly(3, -3).isEqualTo(read.get("angle"));
    }

    @Test
    void aFastCaptureIsDecimatedUnlessToldOtherwise(@TempDir Path temp) throws IOException {
        Path file = Files.writeString(
                temp.resolve("fast.csv"),
                "t (us),ia\n"
                        + IntStream.range(0, 1000).mapToObj(k -> 5 * k + ",1\n").collect(Collectors.joining()));
        assertThat(Read.of(file).period()).isEqualTo(100e-6);
        assertThat(Read.of(file, CaptureOptions.NONE.orDecimatingTo(0)).counters())
                .hasSize(1000);
        assertThatThrownBy(() -> Read.of(file, CaptureOptions.NONE.orDecimatingTo(1e-3)))
                .hasMessageContaining("too short to decimate");
    }
}
