package io.fluxrig.estimators.induction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.InputFilter;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.ExtendedFilter;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.filter.FilterKind;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class InductionKernelTest {
    static DMatrixRMaj covariance(Filter filter) {
        int n = filter.state().length;
        DMatrixRMaj p = new DMatrixRMaj(n, n);
        IntStream.range(0, n * n).forEach(k -> p.set(k / n, k % n, filter.covariance(k / n, k % n)));
        return p;
    }

    @Property(tries = 150, seed = "3")
    void equalsThePlainEjmlFilter(@ForAll long seed, @ForAll Set<Unknown> unknowns, @ForAll boolean tracks) {
        SplittableRandom random = new SplittableRandom(seed);
        InductionMachine machine = Motor.random(random);
        double period = random.nextDouble(50e-6, 1e-3);
        Set<String> channels =
                random.nextBoolean() ? Set.of("ia", "ib", "uab", "ubc") : Set.of("ia", "ib", "ic", "ua", "ub", "uc");
        DriveSensors sensors = new DriveSensors(0.02, 1, 0.3, random.nextBoolean(), channels, InputFilter.NONE, 0);
        Tracking tracking = tracks ? Tracking.ALL : Tracking.NONE;
        InductionEstimator tuned = InductionEstimator.of(
                machine, unknowns, tracking, sensors, period, NoiseSettings.DERIVED, FilterKind.EKF);
        InductionEstimator plain = new InductionEstimator(
                machine,
                CircuitUncertainty.NONE,
                unknowns,
                tracking,
                sensors,
                period,
                NoiseSettings.DERIVED,
                ExtendedFilter::new);
        Motor motor = new Motor(machine, 300);
        double[] estimates = new double[tuned.estimates().size()];
        for (int k = 0; k < 200; k++) {
            double[] sample = motor.sample();
            tuned.step(sample, estimates);
            plain.step(sample, estimates);
            motor.run(period);
        }
        Filter a = tuned.filter();
        Filter b = plain.filter();
        for (int i = 0; i < a.state().length; i++) {
            assertThat(a.state()[i]).isCloseTo(b.state()[i], within(1e-6 * Math.sqrt(b.covariance(i, i))));
            for (int j = 0; j <= i; j++) {
                assertThat(a.covariance(i, j))
                        .isCloseTo(
                                b.covariance(i, j), within(1e-6 * Math.sqrt(b.covariance(i, i) * b.covariance(j, j))));
            }
        }
        assertThat(tuned.logLikelihood()).isCloseTo(plain.logLikelihood(), within(1e-5));
    }

    @Test
    @Tag("long")
    void theCovarianceStaysPositiveDefiniteOverAHundredMillionSteps() {
        double period = 400e-6;
        Motor motor = new Motor(Motor.FOUR_POLE, 311);
        motor.load = 3;
        motor.run(2);
        // A whole number of mains periods, so that it can be played in a circle.
        double[][] samples = new double[5000][];
        for (int k = 0; k < samples.length; k++) {
            samples[k] = motor.sample();
            motor.run(period);
        }
        InductionEstimator estimator = new InductionEstimator(
                Motor.FOUR_POLE,
                Set.of(Unknown.SPEED),
                DriveSensors.ideal(0.02, 1, 0.3),
                period,
                NoiseSettings.DERIVED);
        double[] estimates = new double[estimator.estimates().size()];
        long doubted = 0;
        for (int lap = 0; lap < 20_000; lap++) {
            for (double[] sample : samples) {
                estimator.step(sample, estimates);
                doubted += lap > 0 && estimator.doubt() != Doubt.NONE ? 1 : 0;
            }
            assertThat(MatrixFeatures_DDRM.isPositiveDefinite(covariance(estimator.filter())))
                    .isTrue();
        }
        assertThat(doubted).as("a restart would hide a lost covariance").isZero();
        assertThat(estimates[3]).isCloseTo(motor.x[4], within(1.5));
    }
}
