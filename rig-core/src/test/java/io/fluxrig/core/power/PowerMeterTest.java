package io.fluxrig.core.power;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PowerMeterTest {
    private static final double U1 = 325;
    private static final double U5 = 13;
    private static final double I1 = 10;
    private static final double I5 = 1.2;
    private static final double I7 = 0.5;
    private static final double BACKWARD = 0.6;
    private static final double LAG = 0.6;
    private static final double POWER = 1.5 * (U1 * I1 * Math.cos(LAG) + U5 * I5 * Math.cos(1));
    private static final double CURRENT = Math.sqrt((I1 * I1 + I5 * I5 + I7 * I7 + BACKWARD * BACKWARD) / 2);
    private static final double VOLTAGE = Math.sqrt((U1 * U1 + U5 * U5) / 2);
    private static final List<String> NAMES = List.of("ia", "ib", "ic", "ua", "ub", "uc", "uab", "ubc");

    /** A meter that sees only these of the signals. */
    private static PowerMeter meter(double period, String... seen) {
        List<Column> columns = Stream.concat(Stream.of("sample"), NAMES.stream())
                .map(name -> seen.length == 0 || List.of(seen).contains(name) ? name : "unseen")
                .map(name -> new Column(name, "", Column.Role.INPUT, Column.Storage.FLOAT64))
                .toList();
        return PowerMeter.of(columns, List.of(), null, period).orElseThrow();
    }

    /** A distorted, unbalanced supply whose voltages are measured to the bus's negative rail. */
    private static double[] row(long sample, double angle, int order) {
        double[] row = new double[1 + NAMES.size()];
        row[0] = (double) sample;
        for (int k = 0; k < 3; k++) {
            double own = angle - order * k * 2 * Math.PI / 3;
            row[1 + k] = I1 * Math.cos(own - LAG)
                    + I5 * Math.cos(5 * own - 1)
                    + I7 * Math.cos(7 * own)
                    + BACKWARD * Math.cos(2 * angle - own + 2);
            row[4 + k] = U1 * Math.cos(own) + U5 * Math.cos(5 * own) + 270 + 50 * Math.cos(3 * angle);
        }
        row[7] = row[4] - row[5];
        row[8] = row[5] - row[6];
        return row;
    }

    private static void assertClosedForm(Measurement found, double hertz, double percent) {
        assertThat(found.value(Figure.FREQUENCY)).isCloseTo(hertz, withinPercentage(percent));
        assertThat(found.value(Figure.POWER)).isCloseTo(POWER, withinPercentage(percent));
        assertThat(found.value(Figure.CURRENT_RMS)).isCloseTo(CURRENT, withinPercentage(percent));
        assertThat(found.value(Figure.VOLTAGE_RMS)).isCloseTo(VOLTAGE, withinPercentage(percent));
        assertThat(found.value(Figure.LINE_VOLTAGE_RMS)).isCloseTo(Math.sqrt(3) * VOLTAGE, withinPercentage(percent));
        assertThat(found.value(Figure.REACTIVE_POWER))
                .isCloseTo(1.5 * U1 * I1 * Math.sin(LAG), withinPercentage(percent));
        assertThat(found.value(Figure.POWER_FACTOR))
                .isCloseTo(POWER / (3 * VOLTAGE * CURRENT), withinPercentage(percent));
        assertThat(found.value(Figure.DISPLACEMENT_FACTOR)).isCloseTo(Math.cos(LAG), withinPercentage(percent));
        assertThat(found.value(Figure.CURRENT_UNBALANCE)).isCloseTo(100 * BACKWARD / I1, within(percent));
    }

    @Test
    void anyFrequencyRateAndLengthGiveTheClosedForm() {
        Random random = new Random(1);
        for (int trial = 0; trial < 60; trial++) {
            double hertz = 0.3 * Math.pow(3000, random.nextDouble());
            double cycle = 20 * Math.pow(30, random.nextDouble());
            double cycles = 1.4 * Math.pow(30, random.nextDouble());
            int order = random.nextBoolean() ? 1 : -1;
            double start = 7 * random.nextDouble();
            PowerMeter meter =
                    trial % 2 == 0 ? meter(1 / hertz / cycle) : meter(1 / hertz / cycle, "ia", "ic", "uab", "ubc");
            for (int n = 0; n < cycle * cycles; n++) {
                meter.add(row(n, start + 2 * Math.PI * n / cycle, order));
            }
            Measurement found = meter.steadiest().orElseThrow();
            assertClosedForm(found, hertz, 0.02);
            assertThat(found.reversed()).isEqualTo(order < 0);
            assertThat(found.toS() * hertz).isCloseTo(cycles, within(0.1));
            assertThat(found.fromS()).isZero();
            assertThat(found.value(Figure.CURRENT_THD))
                    .isCloseTo(100 * Math.hypot(I5, I7) / Math.hypot(I1, BACKWARD), within(0.1));
            assertThat(found.value(Figure.VOLTAGE_THD)).isCloseTo(100 * U5 / U1, within(0.1));
        }
    }

    @Test
    void noiseAndLostSamplesAreBorneAndTheLossIsStated() {
        Random random = new Random(2);
        PowerMeter meter = meter(1e-3);
        for (int n = 0; n < 4000; n++) {
            double[] row = row(n, 2 * Math.PI * 47.3e-3 * n, 1);
            for (int k = 1; k < row.length; k++) {
                row[k] += random.nextGaussian() * (k < 4 ? 0.05 : 2);
            }
            if (random.nextDouble() > 0.01) {
                meter.add(row);
            }
        }
        Measurement found = meter.overall().orElseThrow();
        assertClosedForm(found, 47.3, 0.1);
        assertThat(found.caveats()).anyMatch(c -> c.text().contains("missing") && !c.disqualifies());
    }

    @Test
    void theLongestSteadyStretchIsFoundAmongStandstillAndARamp() {
        Random random = new Random(3);
        PowerMeter meter = meter(1e-3);
        double angle = 0;
        for (int n = 0; n < 12_000; n++) {
            angle += 2 * Math.PI * 1e-3 * Math.max(0, Math.min(31, (n - 5000) * 0.01));
            double[] row = row(n, angle, 1);
            for (int k = 1; k < row.length && (n < 5000 || n > 11_000); k++) {
                row[k] = 0.02 * random.nextGaussian();
            }
            meter.add(row);
        }
        Measurement steady = meter.steadiest().orElseThrow();
        assertClosedForm(steady, 31, 0.05);
        assertThat(steady.fromS()).isBetween(7.9, 8.5);
        assertThat(steady.toS()).isBetween(10.6, 11.1);
        assertThat(steady.caveats()).noneMatch(c -> c.text().contains("moves"));
        Measurement all = meter.overall().orElseThrow();
        assertThat(all.value(Figure.POWER)).isCloseTo(POWER / 2, withinPercentage(1));
        assertThat(all.value(Figure.FREQUENCY)).isNaN();
        assertThat(all.caveats()).anyMatch(c -> c.text().contains("moves"));
    }

    @Test
    void aCaptureIsMeasuredBetweenItsOwnTimes(@TempDir Path folder) throws IOException {
        StringBuilder csv = new StringBuilder("t,ia,ib,uab,ubc,torque,speed\n");
        for (int n = 0; n < 2000; n++) {
            double[] row = row(n, 2 * Math.PI * 61.7 * n / 4000, 1);
            double scale = n < 1400 ? 2 : 1;
            csv.append((n - 1600) / 4000.0 + "," + scale * row[1] + "," + scale * row[2] + "," + row[7] + "," + row[8]
                    + ",20,180\n");
        }
        Path file = Files.writeString(folder.resolve("scope.csv"), csv);
        double end = Double.POSITIVE_INFINITY;
        Measurement found = StoredPower.measure(file, CaptureOptions.NONE, null, -0.0401, end)
                .orElseThrow();
        assertClosedForm(found, 61.7, 0.02);
        assertThat(found.fromS()).isCloseTo(-0.04, within(1e-9));
        assertThat(found.toJson().get("efficiency_percent").getAsDouble()).isCloseTo(100 * 3600 / POWER, within(0.02));
        assertThat(found.toJson().keySet())
                .contains(
                        "frequency_hz",
                        "power_w",
                        "power_factor",
                        "current_rms_a",
                        "current_thd_percent",
                        "current_unbalance_percent");
        assertThat(StoredPower.measure(file, CaptureOptions.NONE, null, 1, end)).isEmpty();
    }

    @Test
    void directCurrentHasAPowerButNoFrequency() {
        PowerMeter meter = meter(1e-3);
        for (int n = 0; n < 1000; n++) {
            meter.add(new double[] {n, 2, -1, -1, 10, -5, -5, 15, 0});
        }
        Measurement found = meter.steadiest().orElseThrow();
        assertThat(found.value(Figure.POWER)).isCloseTo(30, within(1e-9));
        assertThat(found.values()).doesNotContainKeys(Figure.FREQUENCY, Figure.CURRENT_THD, Figure.REACTIVE_POWER);
    }

    @Test
    void wrongWiringIsNamed() {
        Consumer<double[]> reversed = row -> row[2] = -row[2];
        Consumer<double[]> swapped = row -> {
            double b = row[2];
            row[2] = row[3];
            row[3] = b;
        };
        for (Consumer<double[]> fault : List.of(reversed, swapped)) {
            PowerMeter meter = meter(1e-3);
            for (int n = 0; n < 300; n++) {
                double[] row = row(n, 0.2 * n, 1);
                fault.accept(row);
                meter.add(row);
            }
            assertThat(meter.overall().orElseThrow().caveats(Figure.POWER))
                    .anyMatch(c -> c.text().contains("swapped or reversed"));
        }
    }

    /**
     * The bench's own balance of energy is the reference: its true torque and speed, and its windings' losses. One rig
     * has filters, skew and ten samples a cycle; the other has commands for voltages, and dead time.
     */
    @ParameterizedTest
    @CsvSource({"two-pole, 5.85, 1, 0.611e-3, anti-alias", "pmsm, 3.74, 2, 1e-4, commands"})
    void aBenchsPowerIsWhatItsShaftAndItsWindingsTake(
            String name, double rs, int polePairs, double friction, String caveat) {
        Rig rig = Rigs.edited(name);
        SimulatedRig run = new SimulatedRig(rig);
        boolean magnet = name.equals("pmsm");
        run.run(magnet ? 0.7 : 8);
        PowerMeter meter = PowerMeter.of(
                        run.cycle.columns(),
                        run.cycle.wiring().channels(),
                        rig,
                        run.bench.info().periodS())
                .orElseThrow();
        DoubleSummaryStatistics torques = new DoubleSummaryStatistics();
        DoubleSummaryStatistics speeds = new DoubleSummaryStatistics();
        run.run(magnet ? 0.29 : 1, frame -> {}, row -> {
            meter.add(row);
            torques.accept(run.value("true_torque"));
            speeds.accept(run.value("true_speed"));
        });
        Measurement found = meter.overall().orElseThrow();
        double torque = torques.getAverage();
        double speed = speeds.getAverage();
        double airGap = torque * 2 * Math.PI * found.value(Figure.FREQUENCY) / polePairs;
        double power = airGap + 3 * rs * Math.pow(found.value(Figure.CURRENT_RMS), 2);
        assertThat(found.value(Figure.POWER)).isCloseTo(power, withinPercentage(0.5));
        assertThat(found.value(Figure.SHAFT_POWER))
                .isCloseTo((torque - friction * speed) * speed, withinPercentage(0.5));
        assertThat(found.caveats(Figure.EFFICIENCY))
                .anyMatch(c -> c.text().contains(caveat))
                .anyMatch(c -> c.text().contains("torque is the model's estimate"));
    }
}
