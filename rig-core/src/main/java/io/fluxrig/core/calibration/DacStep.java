package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.calibration.Line;
import io.fluxrig.acquisition.calibration.Measured;
import io.fluxrig.acquisition.calibration.SensorCalibration;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fitting.Level;
import io.fluxrig.acquisition.fitting.LineFit;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.drivers.bench.Stimulus;
import io.fluxrig.drivers.board.BoardInfo;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.TreeMap;

/** A DAC's gain and offset, read back through a channel or by a meter. */
final class DacStep {
    private static final double SECONDS = 0.5;
    private static final int LEVELS = 9;
    private static final Signal VOLTS = new Signal("volts", "V");

    private final StepContext context;

    DacStep(StepContext context) {
        this.context = context;
    }

    /** The channel that was named, or on a virtual bench the best known one. */
    private Sensor reader(BoardInfo board, boolean free) {
        if (context.setup.channels().size() > 1 || (context.setup.channels().isEmpty() && !free)) {
            throw new BadInputException("name the one channel that the DAC is wired to, with --channel");
        }
        return context.sensors(board).stream()
                .max(Comparator.comparing((Sensor s) -> context.known(s).gain() != null)
                        .thenComparing(s -> !s.unipolar()))
                .orElseThrow();
    }

    private static Stimulus wired(Sensor sensor, Loopback loop) {
        if (Double.isNaN(loop.perVolt()) && !sensor.signal().unit().equals("V")) {
            throw new BadInputException(
                    sensor.name() + " does not measure volts; say with --per-volt what it reads for one volt");
        } else if (loop.perVolt() == 0 || Double.isInfinite(loop.perVolt())) {
            throw new BadInputException("--per-volt must be a number other than zero");
        }
        return Stimulus.loopBack(loop.dac(), Double.isNaN(loop.perVolt()) ? 1 : Math.abs(loop.perVolt()), 0);
    }

    void live(Station station, Loopback wanted) {
        BoardInfo board = station.board();
        Loopback loop = wanted.on(board);
        Sensor sensor = reader(board, station.bench().isPresent());
        Stimulus wiring =
                station.bench().isPresent() ? loop.to(sensor, sensor.reach(context.rig, 0.75)) : wired(sensor, loop);
        station.bench().ifPresent(bench -> bench.stimulate(sensor.channel().input(), wiring));
        context.progress.accept("Stepping DAC " + loop.dac() + " from " + TypedValues.brief(loop.low()) + " to "
                + TypedValues.brief(loop.high()) + " V, read by " + sensor.name() + ".");
        List<Block> blocks = new ArrayList<>();
        for (int k = 0; k < LEVELS; k++) {
            station.drive(loop.low() + (loop.high() - loop.low()) * k / (LEVELS - 1), 0, 1);
            blocks.add(station.take(sensor.settling() + 2 * board.outputDelayS(), context.seconds(board, SECONDS))
                    .untripped());
        }
        station.drive(0, 0, 0);
        context.attempt(Calibration.dac(loop.dac()), () -> fit(blocks, sensor, wiring));
    }

    /** Takes each stretch of a run in which the DAC stood still. */
    void from(Block run, Loopback wanted) {
        Loopback loop = wanted.on(run.board());
        Sensor sensor = reader(run.board(), false);
        Stimulus wiring = wired(sensor, loop);
        double[] codes = run.dacs()[loop.dac()];
        int settle = (int) Math.ceil((sensor.settling() + 2 * run.board().outputDelayS())
                / run.board().periodS());
        Map<Double, Block> levels = new TreeMap<>();
        int start = 0;
        for (int k = 1; k <= codes.length; k++) {
            if (k == codes.length || codes[k] != codes[start]) {
                if (k - start >= settle + 2 * Level.LEAST_SAMPLES) {
                    levels.put(codes[start], run.slice(start + settle, k));
                }
                start = k;
            }
        }
        context.attempt(Calibration.dac(loop.dac()), () -> fit(List.copyOf(levels.values()), sensor, wiring));
    }

    private void fit(List<Block> blocks, Sensor sensor, Stimulus wiring) {
        String dac = Calibration.dac(wiring.dac());
        List<Line.Point> points = new ArrayList<>();
        for (Block block : blocks) {
            double code = Arrays.stream(block.dacs()[wiring.dac()])
                    .filter(Double::isFinite)
                    .findFirst()
                    .orElse(0);
            double asked = block.board().dacs().get(wiring.dac()).volts((int) code);
            Level level = Level.of(sensor.counts(block), true);
            Measured value = level.mean().plus(-sensor.offset()).times(Math.abs(sensor.gain()));
            if (sensor.clips(block) || level.drifts(1e-3 * sensor.range())) {
                context.notes.add(dac + ": the point at " + TypedValues.brief(asked) + " V is "
                        + (sensor.clips(block) ? "clipped" : "unsettled") + ", so it is left out");
            } else {
                points.add(new Line.Point(asked, value.value(), value.uncertainty(), 0));
            }
        }
        // The channel's polarity says how it sits on the machine, not on the DAC.
        double sign = line(points).slope().value() < 0 ? -1 : 1;
        LineFit fit = line(points.stream()
                .map(p -> new Line.Point(
                        p.reference(),
                        (sign * p.reading() - wiring.level()) / wiring.perVolt(),
                        p.uncertainty() / wiring.perVolt(),
                        0))
                .toList());
        SensorCalibration known = context.known(sensor);
        Line gain = known.gain();
        if (gain == null) {
            context.notes.add(sensor.name()
                    + " is not calibrated, so its errors are taken for the DAC's; run rig calibrate gain first");
        }
        double share = gain == null
                ? 0
                : gain.gain().uncertainty() / Math.abs(gain.gain().value());
        double zero = known.offset().map(Measured::uncertainty).orElse(0.0) * Math.abs(sensor.gain());
        add(dac, fit, share, Math.hypot(zero, share * wiring.level()) / wiring.perVolt());
    }

    /** Takes a table of what was asked for and what a meter read. */
    void from(Path file, Loopback loop) {
        Map<Integer, List<Line.Point>> dacs = new TreeMap<>();
        PointRow.each(file, "set", context, row -> {
            double dac = row.text("dac").isPresent() ? row.number("dac", new Signal("dac", "")) : loop.dac();
            if (dac != Math.rint(dac) || dac < 0 || dac > 255) {
                throw row.error("needs the DAC's number, in a column \"dac\" or from --dac");
            } else if (loop.dac() < 0 || dac == loop.dac()) {
                dacs.computeIfAbsent((int) dac, any -> new ArrayList<>())
                        .add(new Line.Point(row.number("set", VOLTS), row.number("measured", VOLTS), 0, 0));
            }
        });
        if (dacs.isEmpty()) {
            throw new BadInputException(file + " has no points" + (loop.dac() < 0 ? "" : " for DAC " + loop.dac()));
        }
        dacs.forEach((dac, points) ->
                context.attempt(Calibration.dac(dac), () -> add(Calibration.dac(dac), line(points), 0, 0)));
    }

    private static LineFit line(List<Line.Point> points) {
        long levels = points.stream().map(Line.Point::reference).distinct().count();
        if (levels < LineFit.LEAST_POINTS) {
            throw new BadInputException(
                    "it was read at " + levels + " steady levels, and needs at least " + LineFit.LEAST_POINTS);
        }
        return new LineFit(points, false);
    }

    private void add(String dac, LineFit all, double gainDoubt, double offsetDoubt) {
        LineFit fit = all;
        OptionalInt outlier = all.outlier();
        if (outlier.isPresent()) {
            List<Line.Point> rest = new ArrayList<>(all.points());
            context.notes.add(dac + ": the point at "
                    + TypedValues.brief(rest.remove(outlier.getAsInt()).reference())
                    + " V is an outlier, so it is left out");
            fit = line(rest);
        }
        Measured gain = fit.slope();
        if (!(gain.value() > 0.8 && gain.value() < 1.25)) {
            throw new BadInputException(
                    "it seems to give " + TypedValues.brief(gain.value())
                            + " times what is asked, which is no gain error; check the wire, --per-volt and the DAC's range in [board]");
        } else if (gain.interval() > 0.01 || fit.nonlinearityPercent() > 2) {
            throw new BadInputException("the points scatter too much for their range: they fix the gain only to "
                    + TypedValues.brief(100 * gain.interval()) + " %");
        }
        context.add(Calibration.ofDacs(Map.of(
                dac,
                new Line(
                        context.stamp(),
                        false,
                        gain.widened(gainDoubt * gain.value()),
                        fit.intercept().widened(offsetDoubt),
                        fit.nonlinearityPercent(),
                        fit.points()))));
    }
}
