package io.fluxrig.estimators.pmsm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.InputFilter;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.ExtendedFilter;
import io.fluxrig.estimators.filter.Filter;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class PmsmKernelTest {
    @Property(tries = 200, seed = "5")
    void equalsThePlainEjmlFilter(@ForAll long seed, @ForAll boolean withLoad, @ForAll boolean withBench) {
        SplittableRandom random = new SplittableRandom(seed);
        double ld = random.nextDouble(0.002, 0.04);
        PmsmMachine machine = new PmsmMachine(
                random.nextInt(1, 6),
                random.nextDouble(0.3, 4),
                ld,
                ld * random.nextDouble(0.8, 2),
                random.nextDouble(0.01, 0.3),
                random.nextDouble(1e-4, 1e-2),
                1e-3);
        double period = random.nextDouble(50e-6, 300e-6);
        Set<String> channels =
                random.nextBoolean() ? Set.of("ia", "ib", "uab", "ubc") : Set.of("ia", "ib", "ic", "ua", "ub", "uc");
        DriveSensors sensors = new DriveSensors(0.02, 1, 0, random.nextBoolean(), channels, InputFilter.NONE, 0);
        Tracking tracking = new Tracking(true, false, withBench, withBench);
        PmsmModel model = new PmsmModel(
                machine,
                withLoad,
                new PmsmNoise(machine, withLoad, tracking, sensors, period, NoiseSettings.DERIVED),
                period);
        model.filterGain = random.nextDouble(0.8, 1);
        model.integrator.resolve(random.nextDouble(0.7) / period);
        Filter tuned = PmsmKernel.of(model, machine, withLoad, period);
        Filter plain = new ExtendedFilter(model);
        double[] all = {
            1, -2, random.nextDouble(-100, 100), random.nextDouble(-3, 3), 0.1, 1.1, 0.95, 0.05, -0.02, 2, 0.3
        };
        double[] start = Arrays.copyOf(all, model.states());
        if (withBench) {
            Arrays.setAll(model.errorByStates, i -> random.nextDouble(-1, 1));
            System.arraycopy(new double[] {2, -0.5, 1}, 0, model.errorByCurrent, 0, 3);
            model.currentOrigin[0] = 0.9;
            model.kneeOrigin = 0.2;
            model.weighResistance(new double[] {0.3, 0, 0, 0, 0, 1.1, 1, 0, 0});
        }
        for (Filter filter : List.of(tuned, plain)) {
            System.arraycopy(start, 0, filter.state(), 0, start.length);
            filter.resetCovariance(new double[] {0.01, 0.01, 1, 0.01, 0.01, 0.01, 1e-3, 1e-3, 1e-3, 1, 0.1});
        }
        for (int k = 0; k < 20; k++) {
            model.integrator.setInput(0, 20, 21, random.nextDouble(22, 25));
            model.integrator.setInput(1, -9, -8, random.nextDouble(-7, 0));
            tuned.predict();
            plain.predict();
            double[] measurement = {
                plain.state()[0] + random.nextGaussian(0, 0.02), plain.state()[1] + random.nextGaussian(0, 0.02)
            };
            tuned.correct(measurement);
            plain.correct(measurement);
        }
        // The plain filter's Jacobian is by finite differences, which sets the tolerance.
        for (int i = 0; i < start.length; i++) {
            assertThat(tuned.state()[i]).isCloseTo(plain.state()[i], within(1e-4 * Math.sqrt(plain.covariance(i, i))));
            for (int j = 0; j < start.length; j++) {
                assertThat(tuned.covariance(i, j))
                        .isCloseTo(
                                plain.covariance(i, j),
                                within(1e-4 * Math.sqrt(plain.covariance(i, i) * plain.covariance(j, j))));
            }
        }
        assertThat(tuned.innovationSquare()).isCloseTo(plain.innovationSquare(), within(1e-3));
        assertThat(tuned.innovationDeterminant()).isCloseTo(plain.innovationDeterminant(), withinPercentage(0.01));
    }
}
