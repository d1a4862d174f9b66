package io.fluxrig.core.compare;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.control.Commands;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.replay.Samples;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The frames of a rig that runs on its virtual bench in simulated time, its own controller closing the loop. */
public final class SimulatedSamples implements Samples {
    private final Rig rig;
    private final Bench bench;
    private final Cycle cycle;
    private final RawFrame frame;
    private final long count;
    private final List<String> warnings = new ArrayList<>();
    private long done;

    /**
     * Builds the bench and starts its motor.
     *
     * @param variation added to the bench's seed of the noise
     * @throws BadInputException if the rig has no virtual bench or no duration
     */
    public SimulatedSamples(Rig rig, int variation) {
        if (!(rig.board().orElse(null) instanceof VirtualBench virtual)) {
            throw new BadInputException(
                    rig.name() + " has no virtual bench to simulate; give a run folder or a capture");
        } else if (!Double.isFinite(rig.loop().duration())) {
            throw new BadInputException(rig.name() + " needs loop.duration to be simulated");
        }
        this.rig = rig;
        BenchSpec s = virtual.spec();
        bench = new Bench(
                new BenchSpec(s.plant(), s.sensors(), s.converters(), s.periodS(), s.leadInS(), s.seed() + variation));
        cycle = new Cycle(rig, bench.info());
        cycle.commands()[Commands.RUN_REQUEST] = 1;
        frame = bench.info().newFrame();
        count = Math.round(rig.loop().duration() / s.periodS());
    }

    @Override
    public BoardInfo board() {
        return bench.info();
    }

    @Override
    public @Nullable RawFrame next() {
        if (done == count) {
            return null;
        }
        bench.scan(frame);
        frame.stored = false;
        cycle.step(frame);
        frame.stored = true;
        bench.write(cycle.outputs());
        if (++done == count) {
            cycle.trip(cycle.row())
                    .ifPresent(trip -> warnings.add(
                            rig.name() + " tripped on " + trip.cause().key() + ": " + trip.detail()));
        }
        return frame;
    }

    @Override
    public void commands(List<Column> columns, double[] commands) {
        commands[Commands.RUN_REQUEST] = 1;
    }

    @Override
    public double time() {
        return frame.counter * bench.info().periodS();
    }

    @Override
    public Optional<Rig> rig() {
        return Optional.of(rig);
    }

    @Override
    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    @Override
    public void close() {
        // Nothing stays open.
    }
}
