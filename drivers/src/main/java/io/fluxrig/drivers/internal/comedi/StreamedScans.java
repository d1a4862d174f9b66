package io.fluxrig.drivers.internal.comedi;

import com.sun.jna.Native;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;

/**
 * Scans on the card's own timer, which the loop's thread takes from the kernel's buffer.
 *
 * <p>The stream has no sequence numbers or marks, so nothing after a loss could be placed in time or among the channels.
 * An overrun is therefore a failure.
 */
final class StreamedScans implements Scans {
    private static final int F_SETFL = 4;
    private static final int O_NONBLOCK = 0x800;

    private static final long WAIT_NS = 1_000_000;

    // A loop that may sleep does so in naps, and not this close to a scan.
    private static final long SPIN_MARGIN_NS = 200_000;
    private static final long NAP_NS = 20_000;

    // The trial before a run watches this many arrivals, but no longer than this and three periods.
    private static final int TRIAL_ARRIVALS = 50;
    private static final long TRIAL_NS = 1_000_000_000;

    private final Card card;
    private final Subdevice from;
    private final ScanCommand command;
    private final Timing timing;
    private final boolean rehearsing;
    private final int descriptor;
    private final int inputs;
    private final boolean longSamples;
    private final int scanBytes;
    private final CardClock clock;

    /** As large as the kernel's buffer. What lies from {@link #taken} to {@link #filled} is not handed on yet. */
    private final ByteBuffer buffer;

    private final long address;
    private int taken;
    private int filled;
    private long counter;
    private boolean awaited;
    private boolean polled;
    private Pacer pacer = new Pacer(Pacing.UNPACED, 0);

    private StreamedScans(
            Card card, Subdevice from, ScanCommand command, int inputs, int bytes, Timing timing, boolean rehearsing) {
        this.card = card;
        this.from = from;
        this.command = command;
        this.inputs = inputs;
        this.timing = timing;
        this.rehearsing = rehearsing;
        descriptor = Libcomedi.comediFileno(card.handle);
        longSamples = from.has(Subdevice.LONG_SAMPLES);
        scanBytes = inputs * (longSamples ? Integer.BYTES : Short.BYTES);
        clock = new CardClock(timing.periodNs());
        buffer = Libcomedi.allocate(bytes);
        address = Libcomedi.address(buffer);
    }

    /**
     * Takes the largest buffer that is allowed, and streams for a moment to see how the scans arrive.
     *
     * @param convertNs the time between conversions
     */
    static StreamedScans open(Card card, Subdevice from, ScanCommand command, int inputs, long convertNs) {
        long periodNs = command.periodNs();
        // If this fails, the buffer stays as it is.
        Libcomedi.comediSetBufferSize(
                card.handle, from.index(), Libcomedi.comediGetMaxBufferSize(card.handle, from.index()));
        int bytes = Libcomedi.comediGetBufferSize(card.handle, from.index());
        if (bytes <= 0 || Libcomedi.fcntl(Libcomedi.comediFileno(card.handle), F_SETFL, O_NONBLOCK) < 0) {
            throw card.failure("set up its buffer");
        }
        Timing timing = new Timing(periodNs, convertNs, (inputs - 1) * convertNs, 1);
        int burst = new StreamedScans(card, from, command, inputs, bytes, timing, false).usualBurst();
        return new StreamedScans(
                card, from, command, inputs, bytes, new Timing(periodNs, convertNs, timing.scanNs(), burst), false);
    }

    /** The median number of scans that arrive together. A stall of this thread makes one large burst, which it ignores. */
    private int usualBurst() {
        List<Integer> bursts = new ArrayList<>();
        command.start();
        try {
            long endNs = System.nanoTime() + TRIAL_NS + 3 * timing.periodNs();
            for (boolean over = false; !over && bursts.size() < TRIAL_ARRIVALS; ) {
                over = System.nanoTime() - endNs > 0;
                if (receive()) {
                    bursts.add(filled / scanBytes);
                    taken = filled - filled % scanBytes;
                }
            }
        } finally {
            Libcomedi.comediCancel(card.handle, from.index());
        }
        if (bursts.isEmpty()) {
            throw new DeviceException(card.name() + " took the command but gave no scan; dmesg may show that it has no"
                    + " interrupt. With board.stream = false it needs none");
        }
        return bursts.stream().sorted().toList().get((bursts.size() - 1) / 2);
    }

    @Override
    public Timing timing() {
        return timing;
    }

    @Override
    public Scans rehearsal() {
        return new StreamedScans(card, from, command, inputs, 4 * scanBytes, timing, true);
    }

    @Override
    public void start(Pacer pacer) {
        this.pacer = pacer;
        pacer.start();
        if (!rehearsing) {
            command.start();
        }
    }

    @Override
    public long await() {
        if (filled - taken < scanBytes) {
            long beganNs = System.nanoTime();
            while (!receive()) {
                awaited = true;
                long nowNs = System.nanoTime();
                if (nowNs - beganNs > WAIT_NS) {
                    return Board.NOTHING_YET;
                } else if (clock.started()) {
                    idle(clock.completeNs(counter) - nowNs);
                }
            }
            clock.arrived(counter + filled / scanBytes - 1, System.nanoTime(), awaited);
            awaited = false;
            polled = false;
            if (clock.slipS() != 0 && !rehearsing) {
                throw slipped();
            }
        }
        return clock.completeNs(counter) - timing.scanNs();
    }

    private void idle(long leftNs) {
        if (!polled && leftNs < -timing.periodNs() / 4) {
            // A scan whose last sample missed the interrupt would wait for the next. Not every driver can be asked.
            polled = true;
            Libcomedi.comediPoll(card.handle, from.index());
        } else if (pacer.sleeps() && Math.abs(leftNs) > SPIN_MARGIN_NS) {
            LockSupport.parkNanos(NAP_NS);
        }
    }

    /** Takes all that the kernel has, and returns whether a whole scan is here. Less than one must be left from before. */
    private boolean receive() {
        if (taken > 0) {
            filled -= taken;
            for (int k = 0; k < filled; k++) {
                buffer.put(k, buffer.get(taken + k));
            }
            taken = 0;
        }
        long count = Libcomedi.read(descriptor, address + filled, rehearsing ? 0 : (long) buffer.capacity() - filled);
        if (rehearsing) {
            pacer.await(counter);
            count = scanBytes;
        }
        if (count > buffer.capacity() / 2) {
            // A card with DMA writes over unread samples before its driver notices, so a buffer that may have been full
            // is not believed.
            throw overran();
        } else if (count > 0) {
            filled += (int) count;
        } else {
            checkError(count == 0 ? Libcomedi.EPIPE : Native.getLastError());
        }
        return filled >= scanBytes;
    }

    private void checkError(int error) {
        if (error == Libcomedi.EPIPE) {
            throw new DeviceException(card.name() + " stopped after " + counter + " scans, as it does when its FIFO"
                    + " overruns; dmesg says why. Choose a longer loop.period or fewer inputs");
        } else if (error != Libcomedi.EAGAIN && error != Libcomedi.EINTR) {
            throw new DeviceException(card.name() + " is lost: " + Libcomedi.comediStrerror(error));
        }
    }

    private DeviceException overran() {
        return new DeviceException(String.format(
                Locale.ROOT,
                "%s: buffer overrun after %d scans: the loop fell more than %.2g s behind; rig audit shows what holds it up",
                card.name(),
                counter,
                buffer.capacity() / 2.0 / scanBytes * (double) timing.periodNs() * 1e-9));
    }

    private DeviceException slipped() {
        return new DeviceException(String.format(
                Locale.ROOT,
                "%s does not scan at the period that its driver gives: after %d scans it is %.0f ms %s this computer's"
                        + " clock; try another loop.period, or board.stream = false",
                card.name(),
                counter,
                1e3 * Math.abs(clock.slipS()),
                clock.slipS() > 0 ? "behind" : "ahead of"));
    }

    @Override
    public void read(RawFrame frame) {
        for (int k = 0; k < inputs; k++) {
            frame.values[k] =
                    longSamples ? buffer.getInt(taken + k * Integer.BYTES) : buffer.getChar(taken + k * Short.BYTES);
        }
        taken += scanBytes;
        frame.counter = counter++;
    }
}
