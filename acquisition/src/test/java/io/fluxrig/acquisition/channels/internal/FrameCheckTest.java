package io.fluxrig.acquisition.channels.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FrameCheckTest {
    private static final List<String> NAMES = List.of("ia", "ib");

    /** Rest, then a ramp either way with a step of load, a fifth harmonic, noise and unequal gains. */
    private static List<String> findings(int seed, double degreesApart) {
        Random random = new Random(seed);
        FrameCheck check = new FrameCheck(NAMES, NAMES);
        double fastest = (random.nextBoolean() ? 1 : -1) * (0.02 + 0.5 * random.nextDouble());
        double noise = 0.08 * random.nextDouble();
        double gain = 0.7 + 0.6 * random.nextDouble();
        double angle = 0;
        for (int k = -2000; k < 4000; k++) {
            angle += fastest * Math.max(0, k) / 4000;
            double size = k < 0 ? 0 : k < 3000 ? 1 : 2.5;
            double other = angle - Math.toRadians(degreesApart);
            check.add(new double[] {
                size * (Math.cos(angle) + 0.05 * Math.cos(5 * angle)) + noise * random.nextGaussian(),
                gain * size * (Math.cos(other) + 0.05 * Math.cos(5 * other)) + noise * random.nextGaussian()
            });
        }
        return check.findings();
    }

    @Test
    void onlyAQuarterTurnApartIsTakenForAlphaAndBeta() {
        for (int seed = 0; seed < 60; seed++) {
            assertThat(findings(seed, 90)).as("seed " + seed).hasSize(1);
            // Phases, unbalanced ones, one of them reversed, and an open phase.
            for (double degrees : new double[] {120, 108, 132, 60, 180}) {
                assertThat(findings(seed, degrees))
                        .as(degrees + "°, seed " + seed)
                        .isEmpty();
            }
        }
    }

    @Test
    void noiseAloneIsNothingHoweverItIsFiltered() {
        for (int seed = 0; seed < 100; seed++) {
            Random random = new Random(seed);
            FrameCheck check = new FrameCheck(NAMES, NAMES);
            double weight = Math.pow(10, -2 * random.nextDouble());
            double[] once = new double[2];
            double[] twice = new double[2];
            for (int k = 0; k < 5000; k++) {
                for (int c = 0; c < 2; c++) {
                    once[c] += weight * (random.nextGaussian() - once[c]);
                    twice[c] += weight * (once[c] - twice[c]);
                }
                check.add(twice);
            }
            assertThat(check.findings()).as("seed " + seed).isEmpty();
        }
    }
}
