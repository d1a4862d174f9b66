package io.fluxrig.drivers.serial;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.timing.pacing.Pacer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;

/**
 * A data acquisition board on a serial port, which keeps its own time and has a watchdog of its own.
 *
 * <p>The outputs written before {@link #start} are the safe ones: the board falls back on them when the host goes quiet.
 * A board that restarts or is unplugged ends the run; it is never started a second time.
 */
public final class SerialBoard implements Board {
    private static final long REPLY_NS = 2_000_000_000L;
    private static final long RETRY_NS = 100_000_000;
    private static final long NAP_NS = 100_000;

    /** How long a board that has failed is asked to stop. */
    private static final long LAST_REPLY_NS = 300_000_000;

    private final Wire wire;
    private final BoardIdentity identity;
    private final SerialSettings settings;
    private final BoardInfo info;
    private final BoardClock clock;
    private final FrameReader reader = new FrameReader();
    private final FrameWriter writer = new FrameWriter();
    private final OutputSender sender;
    private final EncoderFields encoder;
    private final int samplePayload;
    private final int dacWidth;
    private final long leastAgeNs;
    private boolean knowsSafe;
    private boolean started;
    private boolean sleeps;
    private boolean failed;
    private boolean gone;
    private boolean holdsSample;
    private boolean expired;
    private int status;
    private int expiries;
    private int outputAge = UNKNOWN_AGE;
    private int rotationAge = UNKNOWN_AGE;
    private long counter = -1;
    private long filledNs;
    private long skippedBefore;

    SerialBoard(Wire wire, BoardIdentity offered, SerialSettings settings) {
        this.wire = wire;
        identity = settings.used(offered);
        encoder = new EncoderFields(identity.counterBits());
        this.settings = settings;
        info = settings.on(identity);
        clock = new BoardClock(settings.periodNs());
        sender = new OutputSender(identity, info.turnsOutputs(), settings.periodNs());
        samplePayload = identity.samplePayload() + (info.turnsOutputs() ? Protocol.AGES_BYTES : 0);
        dacWidth = Protocol.width(identity.dacBits());
        leastAgeNs = identity.scanNs() + identity.wireNs(samplePayload);
    }

    /**
     * Opens the port and shakes hands. The board does not sample yet.
     *
     * @throws DeviceException if the port cannot be opened or no board answers
     * @throws BadInputException if the board or its line cannot keep the period
     */
    public static SerialBoard open(SerialSettings settings) {
        Wire wire = new PortWire(settings.port(), settings.baud());
        try {
            String port = settings.port().toString();
            return new SerialBoard(wire, Handshake.greet(wire, port, settings.baud(), System::nanoTime), settings);
        } catch (RuntimeException e) {
            wire.close();
            throw e;
        }
    }

    /** Opens a port, asks the board on it what it is, and closes it again. */
    public static BoardIdentity identify(Path port, int baud) {
        try (Wire wire = new PortWire(port, baud)) {
            return Handshake.greet(wire, port.toString(), baud, System::nanoTime);
        }
    }

    @Override
    public BoardInfo info() {
        return info;
    }

    /** Starts sampling, and waits for the first sample. */
    @Override
    public void start(Pacer pacer) {
        if (wire instanceof RehearsalWire rehearsal) {
            rehearsal.start(pacer);
        } else if (!knowsSafe) {
            throw new IllegalStateException("write the safe outputs before starting a serial board");
        }
        int usual = info.turnsOutputs() ? Protocol.START_TIMED : Protocol.START;
        writer.begin(settings.encoder() ? Protocol.START_COUNTING : usual)
                .put(settings.periodNs(), 4)
                .put((int) Math.ceil(settings.watchdogS() / info.periodS() - 1e-9), 4)
                .put(sender.safe.dac, dacWidth);
        if (settings.encoder()) {
            writer.put(info.turnsOutputs() ? 1 : 0, 1);
        }
        if (!request(writer.end(), Protocol.SAMPLE, REPLY_NS + settings.periodNs())) {
            throw failure("does not start sampling; check its cable and firmware");
        }
        started = true;
        sleeps = pacer.sleeps();
        holdsSample = true;
        skippedBefore = reader.skipped();
    }

    /** Sends the writer's frame, and again now and then, until a frame of this type comes. It is then the reader's. */
    private boolean request(int size, int reply, long timeoutNs) {
        long beganNs = System.nanoTime();
        long askAtNs = 0;
        for (long spentNs = 0; spentNs < timeoutNs; spentNs = System.nanoTime() - beganNs) {
            if (spentNs >= askAtNs) {
                send(size);
                askAtNs = spentNs + RETRY_NS;
            }
            while (reader.next()) {
                if (reader.type() == Protocol.IDLE
                        && reader.left() == 1
                        && reader.take(1) == Protocol.REFUSED
                        && !failed) {
                    throw failure("refused its period or its safe outputs; check its firmware");
                } else if (reader.type() == reply) {
                    return true;
                }
            }
            if (fill() == 0) {
                LockSupport.parkNanos(NAP_NS);
            }
        }
        return false;
    }

    @Override
    @SuppressWarnings("ThreadPriorityCheck") // the yield only shortens the wait
    public long await() {
        if (!nextSample()) {
            flush();
            if (fill() == 0 && sleeps) {
                // Spin only from just before the next frame is due until just after.
                long leftNs = clock.dueNs(counter + 1) - System.nanoTime();
                LockSupport.parkNanos(Math.min(10 * NAP_NS, leftNs < -NAP_NS ? NAP_NS : leftNs - 2 * NAP_NS));
                return NOTHING_YET;
            } else if (!nextSample()) {
                // The kernel passes serial data on in a worker thread, which may be waiting for this very core.
                Thread.yield();
                return NOTHING_YET;
            }
        }
        return clock.arrived(counter, filledNs) - leastAgeNs;
    }

    private int fill() {
        int count = reader.fill(wire);
        if (count < 0) {
            throw unplugged();
        } else if (count > 0) {
            filledNs = System.nanoTime();
        }
        return count;
    }

    /** Moves the reader past the next sample's counter and status. Returns false if none has arrived. */
    private boolean nextSample() {
        while (holdsSample || reader.next()) {
            holdsSample = false;
            if (reader.type() == Protocol.IDENTITY || reader.type() == Protocol.IDLE) {
                throw restarted();
            } else if (reader.type() != Protocol.SAMPLE) {
                continue;
            } else if (reader.left() != samplePayload) {
                throw failure("sends samples of another size than it announced; check its firmware");
            }
            // The board counts in 32 bits, and their difference is right across a wrap.
            int step = reader.take(4) - (int) counter;
            if (step < 0) {
                throw restarted();
            } else if (step > 0) {
                counter += step;
                status = reader.take(1);
                expiries += !expired && (status & Protocol.EXPIRED) != 0 ? 1 : 0;
                expired = (status & Protocol.EXPIRED) != 0;
                if ((status & Protocol.HEARD) != 0) {
                    sender.heard();
                }
                if (info.turnsOutputs()) {
                    outputAge = reader.take(2);
                    rotationAge = reader.take(2);
                }
                return true;
            }
        }
        return false;
    }

    @Override
    public void read(RawFrame frame) {
        frame.counter = counter;
        int width = Protocol.width(identity.adcBits());
        for (int k = 0; k < identity.inputs(); k++) {
            frame.values[k] = reader.take(width);
        }
        if (settings.encoder()) {
            encoder.read(reader, status, frame.values, identity.inputs());
        }
        for (int k = 0; k < frame.truth.length; k++) {
            frame.truth[k] = Float.intBitsToFloat(reader.take(4));
        }
        sender.sampleTaken();
    }

    @Override
    public int outputAge() {
        return outputAge;
    }

    @Override
    public int rotationAge() {
        return rotationAge;
    }

    @Override
    public long writeDelayNs() {
        return settings.writeDelayNs(identity);
    }

    @Override
    public boolean watchdogExpired() {
        return expired;
    }

    /**
     * Sends the outputs, unless a newer sample is already waiting to replace them. A change of a digital line or to the
     * safe values always goes at once.
     */
    @Override
    public void write(OutputFrame outputs) {
        if (failed) {
            return;
        } else if (!started) {
            sender.setSafe(outputs);
            knowsSafe = true;
            send(stopFrame());
        } else if (sender.want(outputs, counter)) {
            sendOutputs();
        } else if (reader.waiting() < Protocol.frameBytes(samplePayload)) {
            flush();
        }
    }

    private void flush() {
        if (sender.due(filledNs)) {
            sendOutputs();
        }
    }

    private void sendOutputs() {
        if (sender.deaf()) {
            throw failure("sends samples but does not hear the host; check the line to its receive pin");
        } else if (!sender.send(wire, expired, filledNs)) {
            throw unplugged();
        }
    }

    private int stopFrame() {
        return writer.begin(Protocol.STOP).put(sender.safe.dac, dacWidth).end();
    }

    private void send(int size) {
        if (wire.write(writer.bytes, 0, size) != size) {
            throw unplugged();
        }
    }

    private DeviceException unplugged() {
        gone = true;
        return failure("is gone; check its cable. Its watchdog makes its outputs safe");
    }

    private DeviceException restarted() {
        return failure("has restarted, which leaves its outputs off; check its power and grounding");
    }

    /** Gives the board up. Its line may well work still, so it is told to stop at once. */
    private DeviceException failure(String what) {
        if (knowsSafe && !failed && !gone) {
            wire.write(writer.bytes, 0, stopFrame());
        }
        failed = true;
        return new DeviceException("the " + info.name() + " " + what);
    }

    @Override
    public Board rehearsal() {
        return new SerialBoard(new RehearsalWire(identity, settings), identity, settings);
    }

    @Override
    public List<String> remarks() {
        List<String> remarks =
                new ArrayList<>(Ports.latencyAdvice(settings.port()).stream().toList());
        settings.whyHeld(identity)
                .filter(why -> identity.dacs() > 0)
                .ifPresent(why -> remarks.add("the DACs of the " + info.name()
                        + " are as late as its link, and how late is only estimated, because " + why));
        if (started && reader.skipped() > skippedBefore) {
            remarks.add((reader.skipped() - skippedBefore) + " bytes from the " + info.name()
                    + " were in damaged frames; check the cable's shield and its distance from the motor's");
        }
        if (expiries > 0) {
            remarks.add("the watchdog of the " + info.name() + " made its outputs safe"
                    + (expiries > 1 ? " " + expiries + " times" : "") + ": it heard nothing from the host for "
                    + Math.round(settings.watchdogS() * 1e3) + " ms (board.watchdog)");
        }
        // An emulator, which is what sends truths, has this computer's clock.
        if (info.truths().isEmpty() && counter * info.periodS() > 5 && Math.abs(clock.drift()) > 1e-3) {
            remarks.add(String.format(
                    Locale.ROOT,
                    "the clock of the %s is %.2f %% %s than this computer's, and estimates of frequency and speed share that error",
                    info.name(),
                    100 * Math.abs(clock.drift()),
                    clock.drift() > 0 ? "slower" : "faster"));
        }
        return remarks;
    }

    /** Stops the board and waits until it confirms, since closing a port throws away what is still unsent. */
    @Override
    public void close() {
        try (wire) {
            boolean sound = !failed;
            if (knowsSafe
                    && !gone
                    && !(wire instanceof RehearsalWire)
                    && !request(stopFrame(), Protocol.IDLE, sound ? REPLY_NS : LAST_REPLY_NS)
                    && sound) {
                throw failure("did not confirm that it stopped; its watchdog makes its outputs safe");
            }
        } finally {
            failed = true;
            gone = true;
        }
    }
}
