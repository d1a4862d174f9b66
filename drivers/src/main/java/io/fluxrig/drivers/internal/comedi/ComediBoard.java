package io.fluxrig.drivers.internal.comedi;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.internal.guardian.Guardian;
import io.fluxrig.timing.pacing.Pacer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A DAQ card. The loop's own thread reads each scan and writes the outputs that answer it.
 *
 * <p>A card keeps its outputs when its program dies, so it has two defences: a heartbeat on a digital line, and a
 * {@link Guardian}.
 */
public final class ComediBoard implements Board {
    private static final Logger LOG = LoggerFactory.getLogger(ComediBoard.class);

    /** Assumed, from the end of a scan until the outputs are set: the interrupt, the cycle and the bus. */
    private static final long ANSWER_NS = 10_000;

    private final Setup setup;
    private final Scans scans;
    private final CounterReader counters;
    private final CardOutputs outputs;
    private final boolean rehearsing;
    private final int analogInputs;
    private final long ticksPerBeat;

    private Guardian guardian = Guardian.none();
    private @Nullable OutputFrame safe;
    private long dueNs;
    private long frames;
    private boolean expired;
    private boolean closed;

    /** What a board shares with its rehearsals. */
    private record Setup(
            Card card, ComediSettings settings, BoardInfo info, OutputPlan plan, List<Counters.Unit> counters) {}

    private ComediBoard(Setup setup, Scans scans, boolean rehearsing) {
        this.setup = setup;
        this.scans = scans;
        this.rehearsing = rehearsing;
        ComediSettings.Lines lines = setup.settings().outputs().lines();
        counters =
                new CounterReader(setup.card(), setup.counters(), scans.timing().periodNs(), rehearsing);
        outputs = new CardOutputs(setup.card(), setup.plan(), lines, rehearsing);
        analogInputs = setup.info().inputs().size() - setup.counters().size();
        ticksPerBeat =
                Math.max(1, Math.round(0.5 / lines.heartbeatHz() / setup.info().periodS()));
    }

    /**
     * Opens a card and tries its inputs. It sets no output yet.
     *
     * @throws BadInputException if the settings do not fit the card
     * @throws DeviceException if the card cannot be used
     */
    public static ComediBoard open(ComediSettings settings) {
        Card card = Card.open(settings.device());
        try {
            OutputPlan plan = OutputPlan.of(card, settings.outputs());
            AnalogInputs analog = AnalogInputs.open(card, settings.inputs(), settings.periodS());
            analog.doubts().forEach(doubt -> LOG.warn("{}", doubt));
            if (card.uncorrected()) {
                LOG.info("{} {}", card.name(), CardDescription.UNCORRECTED);
            }
            Scans.Timing timing = analog.scans().timing();
            List<BoardInfo.Input> inputs = new ArrayList<>(analog.described());
            List<Counters.Unit> units = new ArrayList<>();
            for (ComediSettings.Counter counter : settings.counters()) {
                Counters.Unit unit = Counters.start(card, counter);
                units.add(unit);
                inputs.add(BoardInfo.Input.counter(
                        "counter" + counter.number(), unit.bits(), (double) timing.scanNs() / 1e9));
            }
            // Of a burst, only the last scan's outputs last. On average that is as late as half of the others.
            long delayNs = timing.scanNs() + ANSWER_NS + (timing.burst() - 1) * timing.periodNs() / 2;
            double statedS = settings.outputs().delayS();
            BoardInfo info = new BoardInfo(
                    card.name(),
                    BoardInfo.Kind.REAL,
                    (double) timing.periodNs() / 1e9,
                    inputs,
                    plan.dacs(),
                    Double.isNaN(statedS) ? (double) delayNs / 1e9 : statedS,
                    List.of());
            return new ComediBoard(new Setup(card, settings, info, plan, units), analog.scans(), false);
        } catch (RuntimeException e) {
            card.close();
            throw e;
        }
    }

    @Override
    public BoardInfo info() {
        return setup.info();
    }

    /** A scan's own length is no overrun. */
    @Override
    public long blockDelayNs() {
        return scans.timing().scanNs();
    }

    @Override
    public void guard(OutputFrame safeOutputs) {
        OutputFrame copy = new OutputFrame(safeOutputs.dac.length);
        copy.set(safeOutputs);
        safe = copy;
        List<Instruction> makeSafe = setup.plan().toSet(copy);
        if (!rehearsing && !makeSafe.isEmpty()) {
            guardian = ComediGuardian.start(
                    setup.card(), makeSafe, setup.settings().outputs().watchdogS());
        }
    }

    @Override
    public void start(Pacer pacer) {
        scans.start(pacer);
    }

    @Override
    public long await() {
        guardian.beat();
        dueNs = scans.await();
        return dueNs;
    }

    @Override
    public void read(RawFrame frame) {
        counters.read(dueNs + scans.timing().scanNs(), frame.values);
        scans.read(frame);
        frames++;
        expired = guardian.takeExpiry();
        if (rehearsing) {
            makeUp(frame);
        }
    }

    /** A small three-phase wave about the middle of each input's range, and a shaft that turns. */
    private void makeUp(RawFrame frame) {
        for (int k = 0; k < frame.values.length; k++) {
            double wave = Math.cos(2 * Math.PI * ((double) frames / 200 - k / 3.0));
            frame.values[k] = k < analogInputs
                    ? Math.rint(info().inputs().get(k).highest() * (0.5 + 0.05 * wave))
                    : (double) frames;
        }
    }

    @Override
    public boolean watchdogExpired() {
        return expired;
    }

    /** The heartbeat goes by the frames that were read, so it stops with the card as well as with the loop. */
    @Override
    public void write(OutputFrame frame) {
        OutputFrame held = safe;
        outputs.write(held != null && guardian.holdsOutputs() ? held : frame, frames / ticksPerBeat % 2 == 1);
    }

    @Override
    public Board rehearsal() {
        return new ComediBoard(setup, scans.rehearsal(), true);
    }

    /** Leaves the outputs safe and the heartbeat low, if it was told what is safe. */
    @Override
    public void close() {
        if (rehearsing || closed) {
            return;
        }
        closed = true;
        boolean isSafe = false;
        try {
            if (safe != null) {
                outputs.write(safe, false);
            }
            isSafe = true;
        } finally {
            guardian.dismiss(isSafe);
            setup.card().close();
        }
    }
}
