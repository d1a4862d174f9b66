package io.fluxrig.acquisition.channels;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.channels.Encoder.Fault;
import io.fluxrig.acquisition.signals.Signal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An encoder's channel, on shafts whose motion has a closed form. */
class EncoderTest {
    private static final int TURN = 4096;
    private static final double COUNT = 2 * Math.PI / TURN;
    private static final double PERIOD = 200e-6;
    private static final double INDEX_ANGLE = 1;

    /** A shaft, its counter and the channel that reads it. */
    private static final class Shaft {
        final List<Fault> faults = new ArrayList<>();
        final Acquisition acquisition;
        final DoubleUnaryOperator angle;
        final long modulus;
        double trueCount = COUNT;
        double extraCounts;
        boolean indexWired = true;
        long sample = -1;
        private double latched = Double.NaN;

        Shaft(DoubleUnaryOperator angle, long modulus, boolean indexed) {
            this.angle = angle;
            this.modulus = modulus;
            Encoder encoder = new Encoder(TURN, modulus, indexed ? 1 : -1, 50);
            double far = Double.POSITIVE_INFINITY;
            Channel channel =
                    new Channel(new Signal("speed", "rad/s"), 0, COUNT, 0, -far, far, 0, AnalogFilter.NONE, encoder);
            acquisition = new Acquisition(List.of(channel), List.of(), PERIOD);
        }

        double time() {
            return sample * PERIOD;
        }

        /** A signed counter that starts just below its wrap. */
        double reading(double at) {
            return (double) (Math.floorMod((long) (Math.floor(at / trueCount) + extraCounts) - 50, modulus)
                    - modulus / 2);
        }

        void step() {
            double before = Math.floor((angle.applyAsDouble(time()) - INDEX_ANGLE) / (2 * Math.PI));
            sample++;
            double turn = Math.floor((angle.applyAsDouble(time()) - INDEX_ANGLE) / (2 * Math.PI));
            if (turn != before && indexWired) {
                latched = reading(INDEX_ANGLE + 2 * Math.PI * Math.max(turn, before));
            }
            acquisition.convert(new double[] {reading(angle.applyAsDouble(time())), latched}, 0);
            if (get(Encoder.FAULT) != 0) {
                faults.add(Fault.values()[(int) get(Encoder.FAULT)]);
            }
        }

        void run(double seconds) {
            for (long k = Math.round(seconds / PERIOD); k > 0; k--) {
                step();
            }
        }

        void lose(int samples) {
            for (int k = 0; k < samples; k++) {
                sample++;
                acquisition.convert(new double[] {Double.NaN, Double.NaN}, 0);
            }
        }

        double get(String name) {
            return acquisition.measured(
                    acquisition.signals().stream().map(Signal::name).toList().indexOf(name));
        }

        double slope() {
            return (angle.applyAsDouble(time() + 1e-7) - angle.applyAsDouble(time() - 1e-7)) / 2e-7;
        }

        double turned() {
            return angle.applyAsDouble(time()) - angle.applyAsDouble(0);
        }
    }

    /** The rms errors of the channel's speed, of a difference over one sample, and of one over 10 ms. */
    private static double[] errors(DoubleUnaryOperator angle) {
        Shaft shaft = new Shaft(angle, 1 << 16, false);
        shaft.run(0.1);
        int samples = 2000;
        double[] squares = new double[3];
        for (int k = 0; k < samples; k++) {
            shaft.step();
            double[] speeds = {shaft.get("speed"), difference(shaft, PERIOD), difference(shaft, 0.01)};
            for (int i = 0; i < speeds.length; i++) {
                squares[i] += Math.pow(speeds[i] - shaft.slope(), 2) / samples;
            }
            assertThat(shaft.get(Encoder.POSITION)).isCloseTo(shaft.turned(), within(1.5 * COUNT));
        }
        assertThat(shaft.faults).isEmpty();
        return Arrays.stream(squares).map(Math::sqrt).toArray();
    }

    private static double difference(Shaft shaft, double span) {
        double now = Math.floor(shaft.angle.applyAsDouble(shaft.time()) / COUNT);
        return (now - Math.floor(shaft.angle.applyAsDouble(shaft.time() - span) / COUNT)) * COUNT / span;
    }

    @ParameterizedTest
    @CsvSource({"0.1, 5", "1, 30", "-30, 8", "300, 20", "-1000, 20"})
    void aSteadySpeedIsFarQuieterThanADifference(double speed, double times) {
        double[] rms = errors(t -> speed * t);
        assertThat(rms[0]).isLessThan(rms[1] / times).isLessThan(0.15);
    }

    @Test
    void aRampThroughStandstillHasNoLag() {
        double[] rms = errors(t -> -300 * t + 500 * t * t);
        // A difference over 10 ms is 5 ms late.
        assertThat(rms[2]).isCloseTo(1000 * 0.005, within(0.05));
        assertThat(rms[0]).isLessThan(0.15).isLessThan(rms[1] / 20);
    }

    @Test
    void aLoadStepIsFollowedBetterThanByEitherDifference() {
        double[] rms = errors(t -> 300 * t - (t > 0.3 ? 2500 * (t - 0.3) * (t - 0.3) : 0));
        assertThat(rms[0]).isLessThan(rms[1] / 4).isLessThan(rms[2] / 20);
    }

    @Test
    void aSwingingShaftIsFollowed() {
        double[] rms = errors(t -> 100 * t + 0.2 * Math.sin(2 * Math.PI * 10 * t));
        assertThat(rms[0]).isLessThan(rms[1] / 2).isLessThan(rms[2] / 2);
    }

    @Test
    void aShaftThatHasStoppedReadsZero() {
        Shaft shaft = new Shaft(t -> t < 0.1 ? 100 * t - 500 * t * t : 5, 1 << 16, false);
        shaft.run(0.4);
        assertThat(shaft.get("speed")).isZero();
        assertThat(shaft.get(Encoder.POSITION)).isCloseTo(5, within(COUNT));
    }

    @Test
    void aSamplingClockThatJittersIsNoFaultAndLittleNoise() {
        double[] late = new SplittableRandom(1).doubles(4000, 0, 20e-6).toArray();
        Shaft shaft = new Shaft(t -> 300 * (t + late[(int) Math.round(t / PERIOD) + 1]), 1 << 16, false);
        shaft.run(0.3);
        for (int k = 0; k < 2000; k++) {
            shaft.step();
            // A difference is off by up to 300·20/200 rad/s.
            assertThat(shaft.get("speed")).isCloseTo(300, within(1.5));
        }
        assertThat(shaft.faults).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"1000, 1", "4096, 8", "65536, 9", "65536, 100", "4294967296, 4000"})
    void samplesLostAcrossAWrapLoseNoCounts(long modulus, int lost) {
        Shaft shaft = new Shaft(t -> 300 * t + 30 * t * t, modulus, false);
        for (int k = 0; k < 40; k++) {
            shaft.run(0.01);
            shaft.lose(lost);
            assertThat(shaft.get("speed")).isNaN();
            shaft.run(0.002);
            assertThat(shaft.get(Encoder.POSITION)).isCloseTo(shaft.turned(), within(1.5 * COUNT));
            assertThat(shaft.get("speed")).isCloseTo(shaft.slope(), within(5.0));
        }
        assertThat(shaft.faults).isEmpty();
    }

    @Test
    void aGapThatCouldHideAWrapEndsThePositionButNotTheSpeed() {
        Shaft shaft = new Shaft(t -> 300 * t, 1 << 16, true);
        shaft.run(0.1);
        shaft.sample += 5000;
        shaft.acquisition.restart(5000);
        shaft.step();
        assertThat(shaft.get(Encoder.SHAFT_ANGLE)).isNaN();
        shaft.run(0.1);
        assertThat(shaft.faults).containsExactly(Fault.GAP);
        assertThat(shaft.get(Encoder.POSITION)).isNaN();
        assertThat(shaft.get("speed")).isCloseTo(300, within(0.3));
        assertThat(Math.IEEEremainder(shaft.get(Encoder.SHAFT_ANGLE) - shaft.turned() + INDEX_ANGLE, 2 * Math.PI))
                .isCloseTo(0, within(1.5 * COUNT));
    }

    @Test
    void aWildReadingIsPassedOverAndALastingJumpIsAFault() {
        Shaft shaft = new Shaft(t -> 100 * t, 1 << 16, false);
        shaft.run(0.1);
        shaft.extraCounts = 256;
        shaft.step();
        shaft.extraCounts = 0;
        shaft.step();
        assertThat(shaft.faults).isEmpty();
        assertThat(shaft.get(Encoder.POSITION)).isCloseTo(shaft.turned(), within(1.5 * COUNT));
        shaft.extraCounts = 256;
        for (int k = 0; k < 100; k++) {
            shaft.step();
            assertThat(Math.abs(shaft.get("speed") - 100) > 5).isFalse();
        }
        assertThat(shaft.faults).containsExactly(Fault.JUMP);
        assertThat(shaft.get(Encoder.POSITION)).isNaN();
        assertThat(shaft.get("speed")).isCloseTo(100, within(0.3));
    }

    @Test
    void aCounterThatHasMissedEdgesEndsThePosition() {
        Shaft shaft = new Shaft(t -> 100 * t, 1 << 16, false);
        shaft.run(0.1);
        shaft.sample++;
        shaft.acquisition.convert(new double[] {Double.POSITIVE_INFINITY}, 0);
        assertThat(shaft.get(Encoder.FAULT)).isEqualTo(Fault.OVERRUN.ordinal());
        shaft.run(0.1);
        assertThat(shaft.get(Encoder.POSITION)).isNaN();
        assertThat(shaft.get("speed")).isCloseTo(100, within(0.3));
    }

    @Test
    void theIndexGivesTheAngleThroughReversals() {
        Shaft shaft = new Shaft(t -> 20 * Math.sin(10 * t), 1 << 16, true);
        shaft.run(0.004);
        assertThat(shaft.get(Encoder.SHAFT_ANGLE)).isNaN();
        for (int k = 0; k < 400; k++) {
            shaft.run(0.002);
            assertThat(Math.IEEEremainder(shaft.get(Encoder.SHAFT_ANGLE) - shaft.turned() + INDEX_ANGLE, 2 * Math.PI))
                    .isCloseTo(0, within(1.5 * COUNT));
        }
        assertThat(shaft.faults).isEmpty();
        assertThat(shaft.get(Encoder.INDEX_COUNTS)).isEqualTo(TURN);
    }

    @ParameterizedTest
    @CsvSource({"4000", "2048", "1024", "5000"})
    void theIndexExposesWrongCountsPerTurn(int real) {
        Shaft shaft = new Shaft(t -> 100 * t, 1 << 16, true);
        shaft.trueCount = 2 * Math.PI / real;
        shaft.run(0.3);
        assertThat(shaft.faults).isNotEmpty().containsOnly(Fault.MISCOUNT);
        assertThat(shaft.get(Encoder.INDEX_COUNTS)).isEqualTo(real);
        assertThat(shaft.get("speed")).isNaN();
        assertThat(shaft.acquisition.distrustsEncoder()).isTrue();
    }

    @Test
    void anIndexThatStopsComingIsAFault() {
        Shaft shaft = new Shaft(t -> 100 * t, 1 << 16, true);
        shaft.run(0.1);
        shaft.indexWired = false;
        shaft.run(0.1);
        assertThat(shaft.faults).containsExactly(Fault.NO_INDEX);
        assertThat(shaft.get(Encoder.SHAFT_ANGLE)).isNaN();
    }
}
