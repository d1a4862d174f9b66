package io.fluxrig.core.internal.boards;

import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.board.BoardType;
import io.fluxrig.core.board.DacKeys;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.bench.Plant;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The virtual board's keys, and those of the sensors on its bench. */
public final class VirtualType implements BoardType {
    /** The default FIFO holds this long a stall of the reader, s. */
    private static final double FIFO_SECONDS = 0.5;

    /** The default time constant of the sensors' drift, s. */
    private static final double WARM_UP_SECONDS = 60;

    private static final List<String> COUNTED = List.of(BenchSpec.Sensor.ENCODER, BenchSpec.Sensor.INDEX);

    @Override
    public String name() {
        return "virtual";
    }

    @Override
    public BoardFactory read(Context context) {
        context.requirePeriod();
        Section board = context.root().table("board");
        Section bench = context.root().table("bench");
        int seed = bench.integer("seed", 0, Integer.MAX_VALUE, 1);
        Errors errors = new Errors(bench, seed);
        List<BoardInfo.Dac> dacs = DacKeys.read(board);
        BenchSpec.Converters converters = new BenchSpec.Converters(
                board.integer("adc_bits", 4, 24, 16),
                board.number("skew", Dimension.TIME, Range.NOT_NEGATIVE, 0),
                board.integer("fifo", 1, 1 << 24, (int) Math.max(64, FIFO_SECONDS / context.period())),
                dacs,
                board.flag("dac_latched", false),
                dacs.stream().map(errors::of).toList());
        double leadIn = bench.number("lead_in", Dimension.TIME, Range.between(0, 600), 0);
        Supplier<Plant> plant = context.machine().readPlant(bench);
        List<BenchSpec.Sensor> sensors = readSensors(bench, plant.get(), dacs.size(), seed).stream()
                .map(sensor -> sensor.counts() ? sensor : errors.of(sensor, converters.adcBits()))
                .toList();
        if (converters.skewS() * sensors.size() > context.period()) {
            board.error("skew", sensors.size() + " inputs this far apart do not fit in one period");
        }
        return new VirtualBench(() -> new BenchSpec(plant, sensors, converters, context.period(), leadIn, seed));
    }

    /** Draws each sensor's and DAC's gain and offset from within their tolerances. */
    private static final class Errors {
        private final double gains;
        private final double offsets;
        private final SplittableRandom random;

        Errors(Section bench, int seed) {
            gains = bench.number("gain_tolerance", Dimension.NONE, Range.between(0, 0.5), 0);
            offsets = bench.number("offset_tolerance", Dimension.NONE, Range.between(0, 0.5), 0);
            random = new SplittableRandom(seed).split();
        }

        private double within(double tolerance) {
            return tolerance * random.nextDouble(-1, 1);
        }

        BenchSpec.DacError of(BoardInfo.Dac dac) {
            return new BenchSpec.DacError(
                    1 + within(gains), within(offsets) * (dac.highestVolts() - dac.lowestVolts()));
        }

        BenchSpec.Sensor of(BenchSpec.Sensor s, int bits) {
            double gain = s.gain() * (1 + within(gains));
            return new BenchSpec.Sensor(
                    s.signal(), gain, s.offset() + within(offsets) * (1 << bits), s.noise(), s.cells(), s.drift());
        }
    }

    private static List<BenchSpec.Sensor> readSensors(Section bench, Plant plant, int dacs, int seed) {
        List<BenchSpec.Cell> cells =
                bench.tables("filter").stream().map(VirtualType::readCell).toList();
        double tolerance = bench.number("filter_tolerance", Dimension.NONE, Range.between(0, 0.5), 0);
        double driftTime = bench.number("drift_time", Dimension.TIME, Range.POSITIVE, WARM_UP_SECONDS);
        SplittableRandom parts = new SplittableRandom(~seed);
        DoubleUnaryOperator scatter = value -> value * (1 + tolerance * parts.nextDouble(-1, 1));
        List<BenchSpec.Sensor> sensors = new ArrayList<>();
        List<String> signals = new ArrayList<>(Bench.signals(plant, dacs));
        if (signals.contains("speed")) {
            signals.addAll(COUNTED);
        }
        for (Section keys : bench.tables("sensors")) {
            String signal = keys.choice("signal", signals);
            if (COUNTED.contains(signal)) {
                sensors.add(readCounter(keys, signal, sensors));
                continue;
            }
            Dimension dimension = plant.sensed().stream()
                    .filter(sensed -> sensed.name().equals(signal))
                    .map(sensed -> Dimension.ofSymbol(sensed.unit()))
                    .findFirst()
                    .orElse(Dimension.VOLTAGE);
            double gain = keys.number("gain", dimension, Range.NOT_ZERO);
            double offset = keys.number("offset", Dimension.NONE, Range.ANY, 0);
            double noise = keys.number("noise", dimension, Range.NOT_NEGATIVE, 0);
            BenchSpec.Drift drift = new BenchSpec.Drift(keys.number("drift", dimension, Range.ANY, 0), driftTime);
            List<BenchSpec.Cell> own = (keys.flag("filtered", ThreePhase.SIGNALS.contains(signal))
                            ? cells.stream()
                            : Stream.<BenchSpec.Cell>empty())
                    .map(c -> new BenchSpec.Cell(
                            scatter.applyAsDouble(c.r()), scatter.applyAsDouble(c.c1()), scatter.applyAsDouble(c.c2())))
                    .toList();
            sensors.add(new BenchSpec.Sensor(signal, gain, offset, noise, own, drift));
        }
        if (sensors.isEmpty()) {
            bench.error("sensors", "a virtual bench needs a list of sensors, one per ADC input");
        }
        return sensors;
    }

    private static BenchSpec.Sensor readCounter(Section keys, String signal, List<BenchSpec.Sensor> before) {
        List<BenchSpec.Sensor> counters =
                before.stream().filter(BenchSpec.Sensor::counts).toList();
        if (counters.size() != COUNTED.indexOf(signal)) {
            keys.error("signal", "a bench has at most one encoder, and after it at most one index");
        }
        if (signal.equals(BenchSpec.Sensor.INDEX)) {
            return BenchSpec.Sensor.index(
                    keys.number("angle", Dimension.ANGLE, Range.ANY, 0),
                    counters.isEmpty() ? Integer.SIZE : counters.get(0).counterBits());
        }
        double polarity = keys.number("polarity", Dimension.NONE, new Range(v -> Math.abs(v) == 1, "1 or -1"), 1);
        return BenchSpec.Sensor.encoder(
                keys.integer("counts_per_turn", 16, 1 << 30) * (polarity < 0 ? -1 : 1),
                keys.integer("counter_bits", 2, Integer.SIZE, Integer.SIZE),
                keys.number("offset", Dimension.NONE, Range.ANY, 0));
    }

    private static BenchSpec.Cell readCell(Section keys) {
        double r = keys.number("r", Dimension.RESISTANCE, Range.POSITIVE);
        double c1 = keys.number("c1", Dimension.CAPACITANCE, Range.NOT_NEGATIVE, 0);
        double c2 = keys.number("c2", Dimension.CAPACITANCE, Range.POSITIVE);
        if (r * (c1 > 0 ? Math.min(c1, c2) : c2) < 1e-6) {
            keys.error("r", "with these capacitors the cell is faster than 1 µs, which the bench cannot simulate");
        }
        return new BenchSpec.Cell(r, c1, c2);
    }
}
