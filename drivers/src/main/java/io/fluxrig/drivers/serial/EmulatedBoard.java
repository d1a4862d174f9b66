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
    private static final int SHORTEST_PERIOD_NS = 10_000;
    private static final int LONGEST_PERIOD_NS = 1_000_000_000;

    final Cable cable;

    private final BenchSpec spec;
    private final BoardIdentity identity;
    private final Fault[] faults;
    private final boolean[] active;
    private final Consumer<String> events;
    private final FrameReader reader = new FrameReader();
    private final FrameWriter writer = new FrameWriter();
    private final OutputFrame safe;
    private final OutputFrame outputs;
    private final RawFrame frame;
    private final int dacWidth;
    private Bench bench;
    private int periodNs;
    private int watchdog;
    private int status;
    private long counter;
    private long heardAt;
    private long starts;

    EmulatedBoard(BenchSpec spec, String name, List<Fault> faults, Consumer<String> events) {
        this.spec = spec;
        this.faults = faults.toArray(Fault[]::new);
        this.events = events;
        active = new boolean[faults.size()];
        cable = new Cable(spec.seed());
        bench = benchAt(spec.periodS());
        identity = describe(name, spec.converters(), bench.info());
        if (!identity.possible()) {
            throw new BadInputException("this bench has more sensors than one frame of the serial protocol holds");
        }
        frame = bench.info().newFrame();
        dacWidth = Protocol.width(identity.dacBits());
        safe = new OutputFrame(identity.dacs());
        outputs = new OutputFrame(identity.dacs());
        Arrays.fill(safe.dac, identity.dac().code(0));
    }

    private Bench benchAt(double periodS) {
        BenchSpec.Converters given = spec.converters();
        // The protocol applies outputs as they come, so they are never latched.
        BenchSpec.Converters converters = new BenchSpec.Converters(
                given.adcBits(), given.skewS(), given.fifo(), given.dacs(), false, given.dacErrors());
        return new Bench(new BenchSpec(spec.plant(), spec.sensors(), converters, periodS, 0, spec.seed()));
    }

    private static BoardIdentity describe(String name, BenchSpec.Converters converters, BoardInfo info) {
        BoardInfo.Dac dac =
                info.dacs().isEmpty() ? new BoardInfo.Dac(1, 0, 1) : info.dacs().get(0);
        int inputs = info.inputs().size();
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
                Math.max(SHORTEST_PERIOD_NS, (int) Math.ceil(converters.skewS() * 1e9 * inputs) + 1),
                LONGEST_PERIOD_NS,
                1,
                skewNs,
                skewNs * (inputs - 1),
                info.truths());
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
        int codes = identity.dacs() * dacWidth;
        int type = reader.type();
        if (type == Protocol.HELLO) {
            stop("a new host said hello");
            introduce();
        } else if (type == Protocol.STOP && reader.left() == codes) {
            takeCodes(safe);
            stop("stopped by the host");
            idle(Protocol.STOPPED);
        } else if (type == Protocol.START && reader.left() == 8 + codes) {
            start();
        } else if (type == Protocol.OUTPUTS && reader.left() == 2 + codes) {
            drive();
        } else if (type <= Protocol.STOP) {
            stop("the host sent a malformed frame");
            idle(Protocol.REFUSED);
        }
    }

    private void start() {
        int period = reader.take(4);
        int periods = reader.take(4);
        if (periodNs != 0) {
            return;
        } else if (period < identity.shortestPeriodNs() || period > LONGEST_PERIOD_NS || periods <= 0) {
            idle(Protocol.REFUSED);
            return;
        }
        takeCodes(safe);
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
        boolean acknowledged = (reader.take(1) & Protocol.ACKNOWLEDGE) != 0;
        int digital = reader.take(1);
        if (periodNs == 0) {
            idle(Protocol.NOT_STARTED);
            return;
        }
        heardAt = counter;
        status = acknowledged && digital == 0 ? Protocol.HEARD : status | Protocol.HEARD;
        if (!expired()) {
            boolean switched = ((digital ^ outputs.digital) & OutputFrame.RUN_LINE) != 0;
            takeCodes(outputs);
            outputs.digital = digital;
            bench.write(outputs);
            if (switched) {
                report("switched by the host");
            }
        }
    }

    private void takeCodes(OutputFrame into) {
        for (int k = 0; k < into.dac.length; k++) {
            into.dac[k] = Math.min((1 << identity.dacBits()) - 1, reader.take(dacWidth));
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
        outputs.set(safe);
        bench.write(outputs);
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

    private void introduce() {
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
            Arrays.fill(safe.dac, identity.dac().code(0));
            stop("restarted");
            introduce();
            return;
        }
        if (counter - heardAt >= watchdog && !expired()) {
            status |= Protocol.EXPIRED;
            boolean wasSafe = outputs.digital == 0 && Arrays.equals(outputs.dac, safe.dac);
            makeSafe(wasSafe ? "the host is quiet, and left the outputs safe" : "watchdog expired");
        }
        bench.scan(frame);
        writer.begin(Protocol.SAMPLE).put((int) counter, 4).put(status, 1);
        for (double count : frame.values) {
            writer.put((int) count, Protocol.width(identity.adcBits()));
        }
        for (double truth : frame.truth) {
            writer.put(Float.floatToRawIntBits((float) truth), 4);
        }
        send(writer.end());
        status &= ~Protocol.HEARD;
        counter++;
        Fault bursts = inForce(Fault.Kind.BURSTS);
        long perBurst = bursts == null ? 1 : Math.max(1, Math.round(bursts.amount() * 1e9 / periodNs));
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
        IntStream.range(0, identity.inputs()).forEach(input -> bench.setFault(input, SensorFault.NONE));
        for (int k = 0; k < faults.length; k++) {
            Fault.Kind kind = faults[k].kind();
            if (active[k] && (kind == Fault.Kind.DEAD || kind == Fault.Kind.CLIPPED)) {
                bench.setFault(
                        (int) faults[k].amount(), kind == Fault.Kind.DEAD ? SensorFault.DEAD : SensorFault.CLIPPED);
            }
        }
    }
}
