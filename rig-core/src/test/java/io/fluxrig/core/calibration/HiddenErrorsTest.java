package io.fluxrig.core.calibration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.calibration.SensorCalibration;
import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.config.TestSource;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.result.Accuracy;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.bench.Plant;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.tomlj.Toml;

class HiddenErrorsTest {
    /** The flux error in percent over the fifth second, when the load is steady. */
    private static double fluxError(SimulatedRig sim) {
        sim.run(4);
        Accuracy accuracy = new Accuracy(sim.cycle.columns());
        sim.run(1, frame -> {}, accuracy);
        return accuracy.misses().stream()
                .filter(miss -> miss.name().equals("flux"))
                .mapToDouble(Accuracy.Miss::percent)
                .findFirst()
                .orElse(100);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void calibrationRecoversThem(int seed, @TempDir Path folder) {
        Practice practice = new Practice(folder, "seed = 1", "seed = " + seed);
        assertThat(practice.rig().warnings())
                .anyMatch(w -> w.contains("ia, ib, ic, ua, ub, uc, speed: the gain is not calibrated"));
        // The wiring step must not depend on the others, nor they on it.
        if (seed == 2) {
            assertThat(fluxError(new SimulatedRig(practice.rig()))).isGreaterThan(10);
            practice.save(practice.live().wiring(false).outcome());
        }
        practice.save(practice.live().zero());
        practice.save(practice.live().gain(References.DC));
        practice.save(practice.live().filter(Loopback.ANY, Sweep.USUAL).outcome());
        WiringReport wiring = practice.live().wiring(false);
        assertThat(wiring.changes()).isEqualTo(seed != 2);
        practice.save(wiring.outcome());
        practice.save(practice.live().dac(Loopback.ANY));

        Rig rig = practice.rig();
        BenchSpec bench = practice.truth();
        assertThat(rig.warnings()).isEmpty();
        SimulatedRig sim = new SimulatedRig(rig);
        double[] worst = new double[3];
        for (Channel channel : sim.cycle.wiring().channels()) {
            BenchSpec.Sensor truth = bench.sensors().get(channel.input());
            assertThat(channel.signal().name()).isEqualTo(truth.signal());
            double omega = 100 * Math.PI;
            double phase = Math.toDegrees(channel.filter().phase(omega) + omega * channel.skew());
            worst[0] = Math.max(worst[0], Math.abs(100 * (channel.gain() / truth.gain() - 1)));
            worst[1] = Math.max(worst[1], Math.abs(channel.offset() - truth.offset()));
            worst[2] = Math.max(worst[2], Math.abs(phase - Practice.phase(truth, channel.input() * 0.5e-6, 50)));
        }
        double flux = fluxError(sim);
        System.out.printf(
                Locale.ROOT,
                "seed %d: gain %.3f %%, offset %.3f counts, phase %.3f deg, flux %.2f %%%n",
                seed,
                worst[0],
                worst[1],
                worst[2],
                flux);
        assertThat(worst[0]).as("gain, %").isLessThan(0.2);
        assertThat(worst[1]).as("offset, counts").isLessThan(0.5);
        assertThat(worst[2]).as("phase, degrees").isLessThan(0.2);
        assertThat(flux).as("flux, %").isLessThan(0.5);

        sim.operator.trip(Trip.OVERRUNS, 0);
        sim.run(0.01);
        assertThat(Math.abs(bench.converters().dacErrors().get(0).offset())).isGreaterThan(0.02);
        assertThat(sim.bench.readBack(0)).as("a safe DAC, within a code").isCloseTo(0, within(0.005));
        assertThat(Toml.parse(rig.resolved()).getDouble("sensors.current_noise"))
                .isNotEqualTo(0.02)
                .isCloseTo(Math.hypot(0.019, 0.02146 / Math.sqrt(12)), withinPercentage(5));
    }

    @Test
    @Tag("long")
    void theStatedIntervalsCoverTheTruth(@TempDir Path folder) {
        Practice practice = new Practice(folder);
        Rig rig = practice.load(Map.of(TestSource.KEY, 0));
        BenchSpec nominal = ((VirtualBench) practice.load(Map.of(
                                "bench.filter_tolerance", 0, "bench.gain_tolerance", 0, "bench.offset_tolerance", 0))
                        .board()
                        .orElseThrow())
                .spec();
        Supplier<Plant> idle = ((VirtualBench) Rigs.edited("four-pole").board().orElseThrow())
                .spec()
                .plant();
        Setup setup = new Setup(null, CaptureOptions.NONE, 0, 1, List.of("ia"), 0.2, false, "", null);
        Map<String, Integer> covered = new TreeMap<>();
        for (int seed = 0; seed < 200; seed++) {
            SplittableRandom random = new SplittableRandom(seed);
            DoubleUnaryOperator off = value -> value * random.nextDouble(0.95, 1.05);
            BenchSpec.Sensor marked = nominal.sensors().get(0);
            BenchSpec.Sensor truth = new BenchSpec.Sensor(
                    "ia",
                    off.applyAsDouble(marked.gain()),
                    marked.offset() + 1024 * random.nextDouble(-0.02, 0.02),
                    marked.noise(),
                    marked.cells().stream()
                            .map(c -> new BenchSpec.Cell(
                                    off.applyAsDouble(c.r()), off.applyAsDouble(c.c1()), off.applyAsDouble(c.c2())))
                            .toList());
            // Only the channel under test has a filter, which makes the bench quick.
            List<BenchSpec.Sensor> sensors = new ArrayList<>(List.of(truth));
            nominal.sensors().stream()
                    .skip(1)
                    .forEach(s ->
                            sensors.add(new BenchSpec.Sensor(s.signal(), s.gain(), s.offset(), s.noise(), List.of())));
            Station station = new SimulatedStation(
                    rig, new BenchSpec(idle, sensors, nominal.converters(), nominal.periodS(), 0, random.nextLong()));
            StepContext context = new StepContext(rig, setup, line -> {});
            new ZeroStep(context).live(station);
            new GainStep(context, References.DC).live(station);
            new FilterStep(context, Sweep.USUAL).live(station, Loopback.ANY);
            Outcome outcome = context.outcome(null);
            assertThat(outcome.problems()).isEmpty();
            assertThat(outcome.notes()).as("points left out").isEmpty();
            SensorCalibration found = Practice.only(outcome);
            Map.of(
                            "zero",
                                    Objects.requireNonNull(found.zero())
                                            .offset()
                                            .covers(truth.offset()),
                            "gain", Practice.gain(outcome).gain().covers(truth.gain()),
                            "offset", Practice.gain(outcome).offset().covers(truth.offset()),
                            "phase",
                                    Objects.requireNonNull(found.filter())
                                            .phaseDeg()
                                            .covers(Practice.phase(truth, 0, 50)))
                    .forEach((what, inside) -> covered.merge(what, inside ? 1 : 0, Integer::sum));
        }
        System.out.println("covered of 200: " + covered);
        assertThat(covered)
                .allSatisfy((what, count) -> assertThat(count).as(what).isBetween(180, 198));
    }
}
