package io.fluxrig.benchmarks.campaign;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.SerialLink;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.inverter.SimulatedInverter;
import io.fluxrig.core.run.FaultyDisk;
import io.fluxrig.core.run.LiveRun;
import io.fluxrig.core.run.RunOptions;
import io.fluxrig.core.run.internal.SimulatedTime;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.bench.VirtualBoard;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.serial.SimulatedLine;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A live run's whole surroundings in simulated time: the bench, the links and the disk, with a scenario's faults. The loop
 * takes it for its board, and time passes as the loop waits for frames. Once the loop has ended, {@link #pass} lets more
 * go by. Times are in s.
 */
final class Testbed implements Board, SimulatedTime {
    /** How long the bench is watched after the motor has stopped and the fault has ended. */
    static final double AFTERMATH = 0.3;

    /** A serial board's defaults, s. */
    private static final double WATCHDOG = 0.25;

    private static final double BRIDGE_WATCHDOG = 0.02;
    private static final double DRIVE_TIMEOUT = 1;

    /** A command DAC counts as off below this, V. */
    private static final double OFF = 0.05;

    /** The recorder catches up this often, in frames. Its smallest ring holds twice as many. */
    private static final int CATCH_UP = 2000;

    final FaultyDisk disk = new FaultyDisk();
    final Witness witness;
    final LiveRun run;

    /** The run is not closed until this completes, so the outputs are judged as the loop alone has left them. */
    final CompletableFuture<Boolean> mayClose = new CompletableFuture<>();

    private final Scenario scenario;
    private final double period;
    private final Board board;
    private final @Nullable SimulatedLine line;
    private final @Nullable SimulatedInverter inverter;
    private final Runnable beforeFrame;
    private long ticks;
    private long nextCounter;
    private long frames;
    private double frozenUntil;
    private int swapped;
    private int swappedWith;

    /** Prepares the run. The loop calls {@code beforeFrame} each time that it begins to wait. */
    Testbed(Scenario scenario, boolean protect, Path folder, Runnable beforeFrame) {
        this.scenario = scenario;
        this.beforeFrame = beforeFrame;
        Rig rig = scenario.rig(protect);
        witness = new Witness((protect ? rig : scenario.rig(true)).limits());
        Double timeouts = protect ? null : (Double) scenario.fault.unprotected().get(Fault.DEVICE_TIMEOUTS);
        boolean modbus = scenario.subject.supply() == Subject.Supply.MODBUS;
        BenchSpec given = SerialLink.benchOf(rig);
        period = given.periodS();
        BenchSpec spec = new BenchSpec(
                () -> new TappedPlant(given.plant().get(), modbus ? this::modbusHertz : null),
                given.sensors(),
                given.converters(),
                period,
                given.leadInS(),
                given.seed());
        line = scenario.serial || rig.hasRealBoard()
                ? new SimulatedLine(
                        spec,
                        SerialLink.modelOf(rig),
                        scenario.lineFaults,
                        Objects.requireNonNullElse(
                                timeouts,
                                scenario.subject.supply() == Subject.Supply.BRIDGE ? BRIDGE_WATCHDOG : WATCHDOG),
                        this::tick)
                : null;
        board = line == null ? new VirtualBoard(spec) : line.host();
        run = disk.prepare(rig, this, new RunOptions(folder, false, RunOptions.Start.NOW));
        run.attach(mayClose::join);
        inverter = modbus
                ? new SimulatedInverter(run, scenario.random, Objects.requireNonNullElse(timeouts, DRIVE_TIMEOUT))
                : null;
    }

    private double modbusHertz() {
        return inverter == null ? Double.NaN : inverter.hertz();
    }

    Bench bench() {
        return line == null ? ((VirtualBoard) board).bench() : line.bench();
    }

    TappedPlant plant() {
        return (TappedPlant) bench().plant();
    }

    Operator operator() {
        return run.operator();
    }

    SimulatedInverter inverter() {
        return Objects.requireNonNull(inverter);
    }

    /** The time of the last scan. */
    double now() {
        return (ticks - 1) * period;
    }

    void freezeLoopUntil(double time) {
        frozenUntil = time;
    }

    void swapInputs(int one, int other) {
        swapped = one;
        swappedWith = other;
    }

    /** Whether the motor's supply is switched on, or is still asked for a voltage or a frequency. */
    boolean driven() {
        if (inverter != null) {
            return !Double.isNaN(inverter.hertz());
        }
        return (bench().digital() & OutputFrame.RUN_LINE) != 0
                || scenario.subject.commandDacs().stream().anyMatch(dac -> Math.abs(bench().readBack(dac)) > OFF);
    }

    /** Lets time pass without the loop. */
    void pass(double seconds) {
        for (double end = now() + seconds; now() < end; ) {
            tick();
        }
    }

    private void tick() {
        if (line == null) {
            board.await();
        } else {
            line.tick();
        }
        ticks++;
        if (inverter != null) {
            inverter.advance(now());
        }
        boolean wasStopped = witness.stopped();
        witness.observe(now(), period, driven(), plant());
        if (witness.stopped() && !wasStopped) {
            // A load that drives the shaft would take it beyond what the bench can integrate.
            plant().setLoad(0);
        }
        while (!scenario.actions.isEmpty() && scenario.actions.element().time() <= now() + period) {
            scenario.actions.remove().change().accept(this);
        }
    }

    @Override
    public long nanoTime() {
        return Math.round(now() * 1e9);
    }

    @Override
    public BoardInfo info() {
        return board.info();
    }

    @Override
    public void start(Pacer pacer) {
        board.start(new Pacer(Pacing.UNPACED, 0));
    }

    @Override
    public long await() {
        beforeFrame.run();
        if (line == null) {
            tick();
            return nanoTime();
        }
        pass(frozenUntil - now());
        long dueNs = board.await();
        return dueNs == NOTHING_YET ? dueNs : Math.round(nextCounter * period * 1e9);
    }

    @Override
    public void read(RawFrame frame) {
        board.read(frame);
        nextCounter = frame.counter + 1;
        double value = frame.values[swapped];
        frame.values[swapped] = frame.values[swappedWith];
        frame.values[swappedWith] = value;
        if (++frames % CATCH_UP == 0) {
            disk.catchUp();
        }
    }

    @Override
    public boolean watchdogExpired() {
        return board.watchdogExpired();
    }

    @Override
    public void write(OutputFrame outputs) {
        board.write(outputs);
    }

    @Override
    public Board rehearsal() {
        throw new UnsupportedOperationException("a loop in simulated time does not warm up");
    }

    @Override
    public void close() {
        board.close();
    }
}
