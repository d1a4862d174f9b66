package io.fluxrig.estimators.pmsm;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.filter.FilterKind;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * {@code rig replay} checks a stored run bit for bit, so tuning must not move a rounding of the estimator that such runs
 * have. The digests are those of the release that introduced run format 1.
 */
class PmsmReleasedBitsTest {
    @ParameterizedTest
    @CsvSource({
        "true, 0.01, 100e-6, 1385634585973920643",
        "false, 0.018, 100e-6, 832973096721300320",
        "true, 0.018, 1e-3, 6780981079875041939"
    })
    void givesTheReleasedEstimates(boolean withLoad, double lq, double period, long released) {
        assertThat(digest(withLoad, lq, period)).isEqualTo(released);
    }

    /** Steady running at 300 rad/s with 2 A across the magnet, and one lost current. */
    static long digest(boolean withLoad, double lq, double period) {
        PmsmMachine machine = new PmsmMachine(2, 1.5, 0.01, lq, 0.1, 1e-3, 1e-4);
        PmsmEstimator estimator = new PmsmEstimator(
                machine, withLoad, DriveSensors.ideal(0.02, 0.3, 0), period, NoiseSettings.DERIVED, FilterKind.EKF);
        double[] estimates = new double[estimator.estimates().size()];
        double[] sample = new double[6];
        Random noise = new Random(1);
        long digest = 0;
        for (int k = 0; k < 2000; k++) {
            for (int phase = 0; phase < 3; phase++) {
                double angle = 2 + 300 * period * k - phase * 2 * Math.PI / 3;
                double sin = StrictMath.sin(angle);
                sample[phase] = k == 500 ? Double.NaN : -2 * sin + 0.05 * (noise.nextDouble() - 0.5);
                sample[3 + phase] = -600 * lq * StrictMath.cos(angle) - 33.4 * sin + noise.nextDouble() - 0.5;
            }
            estimator.step(sample, estimates);
            digest = 31 * digest + Arrays.hashCode(estimates);
        }
        return digest;
    }
}
