package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.calibration.CalibrationFile;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.TestSource;
import io.fluxrig.core.control.Control;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The calibration steps of one rig. Each measures and returns what it found; {@link CalibrationFile#update} saves it.
 * Each reads the rig again, so it sees what the one before has saved.
 *
 * <p>On a board the limits hold throughout, but for those that a step itself must break: see {@link StepLimits}.
 */
public final class Calibrator implements AutoCloseable {
    private final Function<Map<String, Object>, Rig> rigs;
    private final Setup setup;
    private final Consumer<String> progress;
    private final BiFunction<Rig, Setup, Station> stations;
    private volatile @Nullable Station station;

    /**
     * Sets up the steps.
     *
     * @param rigs reads the rig file with some keys replaced, as {@link RigFile#load} does
     * @param progress is told what is going on, a line at a time
     */
    public Calibrator(Function<Map<String, Object>, Rig> rigs, Setup setup, Consumer<String> progress) {
        this(rigs, setup, progress, (rig, given) -> Station.open(rig, given.folder()));
    }

    Calibrator(
            Function<Map<String, Object>, Rig> rigs,
            Setup setup,
            Consumer<String> progress,
            BiFunction<Rig, Setup, Station> stations) {
        this.rigs = rigs;
        this.setup = setup;
        this.progress = progress;
        this.stations = stations;
    }

    private StepContext context() {
        return new StepContext(rigs.apply(Map.of()), setup, progress);
    }

    private Station openAtRest(StepContext context) {
        return open(context, -1, StepLimits.atRest(context.rig));
    }

    /** Opens the board, in place of any earlier station. {@code dac} is the one to drive, or −1. */
    private Station open(StepContext context, int dac, Map<String, Object> limits) {
        close();
        Map<String, Object> overrides = new HashMap<>(limits);
        overrides.put("loop.duration", StepLimits.NEVER);
        if (dac >= 0) {
            overrides.put(TestSource.KEY, dac);
        }
        if (context.rig.hasRealBoard()) {
            progress.accept("Warming up on the board. Ctrl-C ends the step, and saves nothing.");
        }
        Station opened = stations.apply(rigs.apply(overrides), setup);
        station = opened;
        if (setup.input() == null) {
            context.on(opened.board());
        }
        return opened;
    }

    private Outcome run(StepContext context, Runnable work) {
        try {
            work.run();
            return context.outcome(null);
        } catch (Block.Tripped e) {
            return context.outcome(e.getMessage());
        } finally {
            close();
        }
    }

    /** Finds each channel's offset and noise. It is refused while the motor is fed or still coasting. */
    public Outcome zero() {
        StepContext context = context();
        ZeroStep step = new ZeroStep(context);
        Path input = setup.input();
        return run(
                context, input == null ? () -> step.live(openAtRest(context)) : () -> step.from(context.saved(input)));
    }

    /** Finds each channel's gain and offset. The input, if there is one, is a table of points. */
    public Outcome gain(References references) {
        StepContext context = context();
        GainStep step = new GainStep(context, references);
        Path input = setup.input();
        if (input != null) {
            return run(
                    context,
                    () -> step.from(input, () -> Optional.ofNullable(station).orElseGet(() -> openAtRest(context))));
        } else if (references.prompt() == null
                && context.rig.board().filter(b -> !(b instanceof VirtualBench)).isPresent()) {
            throw new BadInputException(
                    "only a virtual bench applies references by itself; type them, or give a table");
        }
        return run(context, () -> step.live(openAtRest(context)));
    }

    /** Finds each channel's frequency response. */
    public Sweep.Result filter(Loopback loopback, Sweep sweep) {
        StepContext context = context();
        FilterStep step = new FilterStep(context, sweep);
        Path input = setup.input();
        Outcome outcome = run(
                context,
                input == null
                        ? () -> step.live(openDriving(context, loopback), loopback)
                        : () -> step.from(context.saved(input), loopback));
        return new Sweep.Result(outcome, step.aliasing());
    }

    /** Finds a DAC's gain and offset; on a virtual bench, every DAC's unless one is named. */
    public Outcome dac(Loopback loopback) {
        StepContext context = context();
        DacStep step = new DacStep(context);
        Path input = setup.input();
        if (input != null) {
            return run(
                    context,
                    Files.isDirectory(input)
                            ? () -> step.from(context.saved(input), loopback)
                            : () -> step.from(input, loopback));
        }
        int count = loopback.dac() < 0 && context.rig.board().orElse(null) instanceof VirtualBench bench
                ? bench.spec().converters().dacs().size()
                : 1;
        return run(context, () -> {
            for (int k = 0; k < Math.max(1, count); k++) {
                Loopback one =
                        count > 1 ? new Loopback(k, loopback.low(), loopback.high(), loopback.perVolt()) : loopback;
                step.live(openDriving(context, one), one);
            }
        });
    }

    /** Opens the board with a DAC under test, once it is clear that driving it is meant and is safe. */
    private Station openDriving(StepContext context, Loopback loopback) {
        int dac = Math.max(0, loopback.dac());
        if (context.rig.hasRealBoard()) {
            if (loopback.dac() < 0 || Double.isNaN(loopback.low() + loopback.high())) {
                throw new BadInputException(
                        "say which DAC is wired back and what the inputs can take, with --dac, --low and --high");
            } else if (commandsMachine(context.rig, dac) && !setup.start()) {
                throw new BadInputException(
                        "DAC " + dac
                                + " commands the machine, which could turn; unplug it from there and add --start, or use another");
            }
        }
        context.rig.board().flatMap(BoardFactory::expected).ifPresent(loopback::on);
        // Through a DAC that commands the machine the motor may run, unless the currents' sensors are unplugged for it.
        boolean mayRun = commandsMachine(context.rig, dac)
                && !setup.channels().isEmpty()
                && setup.channels().stream().noneMatch(ThreePhase.SIGNALS::contains);
        return open(context, dac, mayRun ? StepLimits.running(context.rig) : StepLimits.atRest(context.rig));
    }

    private static boolean commandsMachine(Rig rig, int dac) {
        Control control = rig.control().orElse(null);
        return control != null
                && Stream.concat(
                                control.outputs().stream(),
                                rig.outputs().orElse(List.of()).stream()
                                        .filter(output -> output.signal().endsWith("_setpoint")
                                                || control.demands().stream()
                                                        .anyMatch(d -> d.name().equals(output.signal()))))
                        .anyMatch(output -> output.dac() == dac);
    }

    /**
     * Finds which channel carries which signal, from the running machine.
     *
     * @param generating true if the machine is known to be generating; otherwise the data decide, or else motoring
     */
    public WiringReport wiring(boolean generating) {
        if (!setup.channels().isEmpty()) {
            throw new BadInputException("the wiring step looks at all channels together, so it takes no --channel");
        }
        StepContext context = context();
        WiringStep step = new WiringStep(context, generating);
        Path input = setup.input();
        return step.report(run(
                context,
                input == null
                        ? () -> step.live(open(context, -1, StepLimits.running(context.rig)))
                        : () -> step.from(context.saved(input))));
    }

    /** Checks a permanent-magnet machine's encoder against its back-EMF, and finds the magnet's angle at the index. */
    public Outcome encoder() {
        StepContext context = context();
        Map<String, Object> sensorless = EncoderStep.overrides(context);
        EncoderStep step = new EncoderStep(context, rigs.apply(sensorless));
        Path input = setup.input();
        return run(
                context,
                input == null ? () -> step.live(open(context, -1, sensorless)) : () -> step.from(context.saved(input)));
    }

    /** Ends a step that is in progress, with the outputs safe. Any thread may call it. */
    @Override
    public void close() {
        Station open = station;
        if (open != null) {
            open.close();
            station = null;
        }
    }
}
