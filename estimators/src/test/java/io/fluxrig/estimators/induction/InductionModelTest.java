package io.fluxrig.estimators.induction;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.filter.Filter;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.MatrixFeatures_DDRM;
import org.junit.jupiter.api.Test;

class InductionModelTest {
    private static InductionModel model(InductionMachine machine, Set<Unknown> unknowns, double period) {
        StateLayout at = new StateLayout(unknowns);
        DriveSensors sensors = DriveSensors.ideal(0.02, 1, 0.3);
        return new InductionModel(
                machine, at, new InductionNoise(machine, at, sensors, period, NoiseSettings.DERIVED), period);
    }

    @Property(tries = 60, seed = "1")
    void theStepEqualsTheIntegratedEquations(@ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        InductionMachine machine = Motor.random(random);
        double period = random.nextDouble(50e-6, 4e-3);
        Motor motor = new Motor(machine, 300);
        motor.speedHeld = true;
        motor.omega = 0;
        Arrays.setAll(motor.x, i -> random.nextDouble(-1, 1) * (i == 4 ? 400.0 / machine.polePairs() : 1));
        double k = machine.coupling();
        double[] x = {motor.x[0], motor.x[1], k * motor.x[2], k * motor.x[3]};

        InductionModel model = model(machine, Set.of(), period);
        model.setSpeed(motor.x[4]);
        model.step.setVoltage(300, 0, 300, 0, 0);
        model.advance(x);
        motor.run(period);

        assertThat(Math.hypot(x[0] - motor.x[0], x[1] - motor.x[1]) * machine.leakage())
                .isLessThan(1e-6);
        assertThat(Math.hypot(x[2] - k * motor.x[2], x[3] - k * motor.x[3])).isLessThan(1e-6);
    }

    @Test
    void aRotatingVoltageIsFollowedAlongItsArc() {
        double period = 2e-3;
        Motor motor = new Motor(Motor.FOUR_POLE, 311);
        motor.speedHeld = true;
        double[] start = motor.voltage(0);
        double[] end = motor.voltage(period);
        motor.run(period);
        InductionModel model = model(Motor.FOUR_POLE, Set.of(), period);
        DoubleUnaryOperator error = bulge -> {
            double[] x = new double[4];
            model.step.setVoltage(start[0], start[1], end[0], end[1], bulge);
            model.advance(x);
            return Math.hypot(x[0] - motor.x[0], x[1] - motor.x[1]) / Math.hypot(motor.x[0], motor.x[1]);
        };
        assertThat(error.applyAsDouble(1 / Math.cos(motor.omega * period / 2) - 1))
                .isLessThan(1e-3);
        assertThat(error.applyAsDouble(0)).as("along the chord").isGreaterThan(0.03);
    }

    /** The worst column's distance from central differences, relative to how far that column is from the identity's. */
    private static double jacobianError(InductionModel model, double[] x, DMatrixRMaj jacobian) {
        double worst = 0;
        for (int j = 0; j < x.length; j++) {
            double[] above = x.clone();
            double[] below = x.clone();
            above[j] += 1e-4;
            below[j] -= 1e-4;
            model.advance(above);
            model.advance(below);
            double miss = 0;
            double size = 0;
            for (int i = 0; i < x.length; i++) {
                double slope = (above[i] - below[i]) / 2e-4;
                miss = Math.hypot(miss, slope - jacobian.get(i, j));
                size = Math.hypot(size, slope - (i == j ? 1 : 0));
            }
            worst = Math.max(worst, miss / size);
        }
        return worst;
    }

    @Property(tries = 60, seed = "2")
    void theJacobianEqualsFiniteDifferences(@ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        InductionMachine machine = Motor.random(random);
        InductionModel model = model(machine, EnumSet.allOf(Unknown.class), 100e-6);
        double amps = 1 / machine.lm();
        double[] x = {amps, -2 * amps, 0.7, 0.5, random.nextDouble(-80, 80), 3, 1.2, 0.9, 1.1};
        model.step.setVoltage(200, 100, 195, 108, 1e-4);
        DMatrixRMaj jacobian = new DMatrixRMaj(9, 9);
        model.linearise(x.clone(), jacobian, new DMatrixRMaj(9, 9));

        assertThat(jacobianError(model, x, jacobian)).isLessThan(0.01);
        jacobian.set(1, 4, -jacobian.get(1, 4));
        assertThat(jacobianError(model, x, jacobian))
                .as("with one sign slipped")
                .isGreaterThan(0.1);
    }

    @Test
    void theSettledCovarianceSolvesTheRiccatiEquation() {
        InductionModel model = model(Motor.FOUR_POLE, Set.of(), 400e-6);
        model.setSpeed(140);
        Filter filter = InductionKernel.of(model);
        filter.resetCovariance(new double[] {1, 1, 1, 1});
        for (int k = 0; k < 5000; k++) {
            filter.predict();
            filter.correct(new double[2]);
        }
        DMatrixRMaj p = InductionKernelTest.covariance(filter);
        DMatrixRMaj f = new DMatrixRMaj(4, 4);
        DMatrixRMaj q = new DMatrixRMaj(4, 4);
        model.linearise(new double[4], f, q);

        // In information form: P⁻¹ = (F·P·Fᵀ + Q)⁻¹ + Hᵀ·R⁻¹·H
        CommonOps_DDRM.multAddTransB(CommonOps_DDRM.mult(f, p, null), f, q);
        CommonOps_DDRM.invert(q);
        q.add(0, 0, 1.5 / (0.02 * 0.02));
        q.add(1, 1, 1.5 / (0.02 * 0.02));
        assertThat(MatrixFeatures_DDRM.isIdentity(CommonOps_DDRM.mult(q, p, null), 1e-8))
                .isTrue();
    }
}
