package io.fluxrig.drivers.serial;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.bench.SensorFault;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The board's side of the protocol on a virtual bench. It reads no clock: whoever owns it calls {@link #tick} once a
 * period while it samples, and {@link #serve} in between. Each start builds a new bench, with its machine at rest.
 */
final class EmulatedBoard {
    final Cable cable;

    private final BenchSpec spec;
    private final BoardIdentity identity;
    private final Fault[] faults;
    private final boolean[] active;
    private final Consumer<String> events;
    private final FrameReader reader = new FrameReader();
    private final FrameWriter writer = new FrameWriter();
    private final BoardModel model;
    private final EmulatedOutputs outputs;
    private final RawFrame frame;
    private final int dacWidth;
    private Bench bench;
    private boolean timed;
    private boolean counting;
    private long requests;
    private int periodNs;
    private int watchdog;
    private int status;
    private long counter;
    private long heardAt;
    private long starts;

    EmulatedBoard(BenchSpec spec, String name, BoardModel model, List<Fault> faults, Consumer<String> events) {
        this.model = model;
        this.spec = spec;
        this.faults = faults.toArray(Fault[]::new);
        this.events = events;
        active = new boolean[faults.size()];
        cable = new Cable(spec.seed());
        bench = benchAt(spec.periodS());
        identity = describe(name, model, spec.converters(), bench.info());
        if (!identity.possible()) {
            throw new BadInputException("this bench has more sensors than one frame of the serial protocol holds");
        }
        frame = bench.info().newFrame();
        dacWidth = Protocol.width(identity.dacBits());
        outputs = new EmulatedOutputs(identity);
    }

    private Bench benchAt(double periodS) {
        BenchSpec.Converters given = spec.converters();
        // The protocol applies outputs as they come, so they are never latched.
        BenchSpec.Converters converters = new BenchSpec.Converters(
                given.adcBits(), given.skewS(), given.fifo(), given.dacs(), false, given.dacErrors());
        return new Bench(new BenchSpec(spec.plant(), spec.sensors(), converters, periodS, 0, spec.seed()));
    }

    private static BoardIdentity describe(
            String name, BoardModel model, BenchSpec.Converters converters, BoardInfo info) {
        BoardInfo.Dac dac =
                info.dacs().isEmpty() ? new BoardInfo.Dac(1, 0, 1) : info.dacs().get(0);
        int inputs =
                (int) info.inputs().stream().takeWhile(input -> !input.wraps()).count();
        List<BoardInfo.Input> counters =
                info.inputs().subList(inputs, info.inputs().size());
        if (!counters.stream().allMatch(BoardInfo.Input::wraps)) {
            throw new BadInputException(
                    "bench.sensors: a serial board has its encoder after its analog inputs, so put it last");
        }
        int skewNs = (int) Math.round(converters.skewS() * 1e9);
        return new BoardIdentity(
                name,
                inputs,
                converters.adcBits(),
                info.dacs().size(),
                Integer.bitCount(dac.highestCode()),
                (int) Math.round(dac.lowestVolts() * 1e6),
                (int) Math.round(dac.highestVolts() * 1e6),
                0,
                Math.max(model.shortestPeriodNs, (int) Math.ceil(converters.skewS() * 1e9 * inputs) + 1),
                model.longestPeriodNs,
                model.periodStepNs,
                skewNs,
                skewNs * (inputs - 1),
                info.truths(),
                skewNs * (inputs - 1),
                counters.isEmpty()
                        ? 0
                        : Long.numberOfTrailingZeros(counters.get(0).modulus()));
    }

    BoardIdentity identity() {
        return identity;
    }

    Bench bench() {
        return bench;
    }

    /** The time between ticks; 0 while the board is idle. */
    int periodNs() {
        return periodNs;
    }

    /** The counter of the next tick. */
    long counter() {
        return counter;
    }

    /** How often it has been started. */
    long starts() {
        return starts;
    }

    /** How many frames it has had from hosts. */
    long requests() {
        return requests;
    }

    boolean expired() {
        return (status & Protocol.EXPIRED) != 0;
    }

    /** The fault of this kind that is in force, if any. */
    @Nullable
    Fault inForce(Fault.Kind kind) {
        for (int k = 0; k < faults.length; k++) {
            if (active[k] && faults[k].kind() == kind) {
                return faults[k];
            }
        }
        return null;
    }

    /** Acts on what the host has sent, and sends what is due. */
    void serve() {
        while (reader.fill(cable) > 0) {
            while (reader.next()) {
                obey();
            }
        }
        cable.transmit();
    }

    private void obey() {
        requests++;
        int codes = identity.dacs() * dacWidth;
        int type = reader.type();
        if (type == Protocol.HELLO) {
            stop("a new host said hello");
            introduce();
        } else if (type == Protocol.QUERY) {
            send(writer.begin(Protocol.FEATURES)
                    .put(Protocol.CAN_TURN | (identity.counterBits() > 0 ? Protocol.CAN_COUNT : 0), 1)
                    .put(identity.turnDelayNs(), 4)
                    .put(identity.counterBits(), 1)
                    .end());
        } else if (type == Protocol.STOP && reader.left() == codes) {
            outputs.takeSafeCodes(reader);
            stop("stopped by the host");
            idle(Protocol.STOPPED);
        } else if ((type == Protocol.START || type == Protocol.START_TIMED) && reader.left() == 8 + codes) {
            start(type);
        } else if (type == Protocol.START_COUNTING && reader.left() == 9 + codes && identity.counterBits() > 0) {
            start(type);
        } else if (type == Protocol.OUTPUTS
                && (reader.left() == 2 + codes || reader.left() == 2 + codes + Protocol.STAMP_BYTES)) {
            drive();
        } else if (type == Protocol.TURN && TurnFrame.fits(reader.left(), identity.dacs())) {
            outputs.takeTurn(reader, counter - 1);
            bench.write(outputs.frame);
        } else if (type <= Protocol.START_COUNTING) {
            stop("the host sent a malformed frame");
            idle(Protocol.REFUSED);
        }
    }

    private void start(int type) {
        int period = reader.take(4);
        int periods = reader.take(4);
        if (periodNs != 0) {
            return;
        } else if (period < identity.shortestPeriodNs()
                || period > identity.longestPeriodNs()
                || period % identity.periodStepNs() != 0
                || periods <= 0) {
            idle(Protocol.REFUSED);
            return;
        }
        outputs.takeSafeCodes(reader);
        counting = type == Protocol.START_COUNTING;
        timed = counting ? reader.take(1) != 0 : type == Protocol.START_TIMED;
        if (timed && !(counting ? identity : identity.withoutCounter()).timedFramesFit()) {
            idle(Protocol.REFUSED);
            return;
        }
        outputs.restart();
        bench = benchAt(period / 1e9);
        periodNs = period;
        watchdog = periods;
        status = 0;
        counter = 0;
        heardAt = 0;
        starts++;
        makeSafe("sampling every " + SerialSettings.micros(period));
    }

    private void drive() {
        int flags = reader.take(1);
        int digital = reader.take(1);
        if (periodNs == 0) {
            idle(Protocol.NOT_STARTED);
            return;
        }
        heardAt = counter;
        status = (flags & Protocol.ACKNOWLEDGE) != 0 && digital == 0 ? Protocol.HEARD : status | Protocol.HEARD;
        if (!expired()) {
            boolean switched = ((digital ^ outputs.frame.digital) & OutputFrame.RUN_LINE) != 0;
            outputs.takeOutputs(reader, digital, (flags & Protocol.KEEP_TURNING) != 0, counter - 1);
            bench.write(outputs.frame);
            if (switched) {
                report("switched by the host");
            }
        }
    }

    private void stop(String why) {
        if (periodNs != 0) {
            makeSafe(why);
            periodNs = 0;
            Arrays.fill(active, false);
            cable.cut = false;
            cable.corruption = 0;
            cable.clear();
        }
    }

    private void makeSafe(String why) {
        outputs.makeSafe();
        bench.write(outputs.frame);
        report(why);
    }

    /** Tells what the bench itself is being given. */
    private void report(String why) {
        String volts = IntStream.range(0, identity.dacs())
                .mapToObj(k -> String.format(Locale.ROOT, " %.2f", Math.round(bench.readBack(k) * 100) / 100.0))
                .collect(Collectors.joining("", ", DACs", " V"));
        say(why + ": run line " + ((bench.digital() & OutputFrame.RUN_LINE) != 0 ? "high" : "low")
                + (identity.dacs() == 0 ? "" : volts));
    }

    private void say(String what) {
        events.accept(String.format(Locale.ROOT, "%8.3f s  %s", counter * 1e-9 * periodNs, what));
    }

    /** Says what it is, as a board does at power-up. */
    void introduce() {
        for (Signal truth : identity.truths()) {
            String name = truth.name().substring("true_".length());
            send(writer.begin(Protocol.TRUTH).text(name + " " + truth.unit()).end());
        }
        send(identity.write(writer));
        cable.release();
    }

    private void idle(int reason) {
        send(writer.begin(Protocol.IDLE).put(reason, 1).end());
        cable.release();
    }

    private void send(int size) {
        cable.write(writer.bytes, 0, size);
    }

    /** Scans the bench and sends the sample. */
    void tick() {
        updateFaults();
        if (inForce(Fault.Kind.RESET) != null && counter > 0) {
            outputs.setSafeCodes(identity.dac().code(0));
            stop("restarted");
            introduce();
            return;
        }
        if (counter - heardAt >= watchdog && !expired()) {
            status |= Protocol.EXPIRED;
            boolean wasSafe = outputs.isSafe();
            makeSafe(wasSafe ? "the host is quiet, and left the outputs safe" : "watchdog expired");
        }
        bench.scan(frame);
        int latch = identity.inputs() + 1;
        boolean indexed = counting && latch < frame.values.length && !Double.isNaN(frame.values[latch]);
        writer.begin(Protocol.SAMPLE).put((int) counter, 4).put(status | (indexed ? EncoderFields.INDEXED : 0), 1);
        if (timed) {
            outputs.putAges(writer, counter);
        }
        outputs.turnTo(counter);
        bench.write(outputs.frame);
        for (int k = 0; k < identity.inputs(); k++) {
            writer.put((int) frame.values[k], Protocol.width(identity.adcBits()));
        }
        int counterWidth = counting ? EncoderFields.width(identity.counterBits()) : 0;
        if (counting) {
            writer.put((int) (long) frame.values[identity.inputs()], counterWidth)
                    .put(indexed ? (int) (long) frame.values[latch] : 0, counterWidth);
        }
        for (double truth : frame.truth) {
            writer.put(Float.floatToRawIntBits((float) truth), 4);
        }
        send(writer.end());
        status &= ~Protocol.HEARD;
        counter++;
        int realPayload = Protocol.samplePayload(identity.inputs(), identity.adcBits())
                + EncoderFields.INPUTS * counterWidth
                + (timed ? Protocol.AGES_BYTES : 0);
        Fault bursts = inForce(Fault.Kind.BURSTS);
        long perBurst = bursts == null
                ? model.samplesPerBurst(periodNs, Protocol.frameBytes(realPayload))
                : Math.max(1, Math.round(bursts.amount() * 1e9 / periodNs));
        if (counter % perBurst == 0 && inForce(Fault.Kind.STALL) == null) {
            cable.release();
        }
    }

    private void updateFaults() {
        boolean changed = false;
        for (int k = 0; k < faults.length; k++) {
            if (active[k] != faults[k].activeAt(counter * periodNs)) {
                active[k] = !active[k];
                changed = true;
                say("fault " + faults[k].kind().key() + (active[k] ? " begins" : " ends"));
            }
        }
        if (!changed) {
            return;
        }
        Fault corrupt = inForce(Fault.Kind.CORRUPT);
        cable.corruption = corrupt == null ? 0 : corrupt.amount();
        cable.cut = inForce(Fault.Kind.CUT) != null;
        bench.plant().lock(inForce(Fault.Kind.LOCKED) != null);
        IntStream.range(0, frame.values.length).forEach(input -> bench.setFault(input, SensorFault.NONE));
        for (int k = 0; k < faults.length; k++) {
            Fault.Kind kind = faults[k].kind();
            if (active[k] && (kind == Fault.Kind.DEAD || kind == Fault.Kind.CLIPPED)) {
                bench.setFault(
                        (int) faults[k].amount(), kind == Fault.Kind.DEAD ? SensorFault.DEAD : SensorFault.CLIPPED);
            }
        }
    }
}
