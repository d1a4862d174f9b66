package io.fluxrig.core.internal.controllers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.estimators.pmsm.PmsmMachine;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** Against a search of the whole plane of currents, on random machines with a current limit of 10 A and 100 V allowed. */
class OperatingPointTest {
    private static final double LIMIT = 10;
    private static final double VOLTS = 100;
    private static final double FLUX = 0.1;

    private static double voltage(PmsmMachine m, double omega, double id, double iq) {
        double ud = m.rs() * id - omega * m.lq() * iq;
        double uq = m.rs() * iq + omega * (m.ld() * id + FLUX);
        return Math.sqrt(ud * ud + uq * uq);
    }

    private static double perAmpere(PmsmMachine m, double id) {
        return 1.5 * m.polePairs() * (FLUX + (m.ld() - m.lq()) * id);
    }

    @Test
    void givesTheTorqueWithTheLeastCurrentOrElseTheMostTorque() {
        SplittableRandom random = new SplittableRandom(1);
        int[] seen = new int[3];
        for (int run = 0; run < 400; run++) {
            double ld = random.nextDouble(0.004, 0.02);
            double saliency = run % 4 == 0 ? 1 : random.nextDouble(0.8, 3);
            PmsmMachine m = new PmsmMachine(3, random.nextDouble(0.05, 1), ld, saliency * ld, FLUX, 1, 0);
            double omega = random.nextDouble(-1500, 1500);
            double torque = random.nextDouble(-1.1, 1.1) * OperatingPoint.mostTorque(m, LIMIT, true);
            OperatingPoint point = new OperatingPoint(m, LIMIT, VOLTS / OperatingPoint.VOLTAGE_SHARE, true, true, 1e-4);
            point.choose(torque, omega, FLUX);
            double id = point.id();
            double iq = point.limit(torque / perAmpere(m, id));

            double least = Double.POSITIVE_INFINITY;
            double most = 0;
            for (double d = -LIMIT; d < LIMIT; d += 0.002) {
                double q = torque / perAmpere(m, d);
                if (perAmpere(m, d) > 0 && voltage(m, omega, d, q) <= VOLTS) {
                    least = Math.min(least, Math.sqrt(d * d + q * q));
                }
            }
            for (double d = -LIMIT; d < LIMIT && least > LIMIT; d += 0.04) {
                for (double q = 0; d * d + q * q <= LIMIT * LIMIT; q += 0.02) {
                    boolean fits = voltage(m, omega, d, Math.copySign(q, torque)) <= VOLTS;
                    most = fits ? Math.max(most, q * perAmpere(m, d)) : most;
                }
            }
            assertThat(Math.hypot(id, iq)).as("run %d", run).isLessThan(LIMIT + 1e-9);
            assertThat(voltage(m, omega, id, iq)).as("run %d", run).isLessThan(VOLTS + 1e-9);
            if (least <= LIMIT) {
                assertThat(iq * perAmpere(m, id)).as("run %d", run).isCloseTo(torque, within(0.01));
                assertThat(Math.hypot(id, iq)).as("run %d", run).isCloseTo(least, within(0.01));
                seen[voltage(m, omega, id, iq) < 0.99 * VOLTS ? 0 : 1]++;
            } else {
                assertThat(Math.signum(torque) * iq * perAmpere(m, id))
                        .as("run %d", run)
                        .isGreaterThan(0.99 * most);
                seen[2]++;
            }
        }
        assertThat(seen[0]).as("below base speed").isGreaterThan(30);
        assertThat(seen[1]).as("weakened").isGreaterThan(30);
        assertThat(seen[2]).as("limited").isGreaterThan(30);
    }
}
