package io.fluxrig.drivers.serial;

import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.Signal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Asks whatever is on a wire what it is. A board that was sampling stops, and makes its outputs safe.
 *
 * <p>Opening its port resets an Arduino into its boot loader. Left alone, that starts the firmware within two seconds, but
 * any byte holds it for up to nine more. So the host listens first, and speaks once it hears a frame. If it hears none, it
 * asks a few times, and then keeps silent for long enough to let go of a boot loader that was slow.
 */
final class Handshake {
    private static final Logger LOG = LoggerFactory.getLogger(Handshake.class);

    /** When to ask a board that has sent no frame, from the opening of its port. */
    private static final long[] ASK_AT_MS = {2000, 2200, 2600, 13_000};

    /** When to tell the user why nothing happens. */
    private static final long EXPLAIN_AT_MS = 3500;

    private static final long TIMEOUT_MS = 13_500;
    private static final long RETRY_MS = 200;

    private final Wire wire;
    private final String port;
    private final FrameReader reader = new FrameReader();
    private final FrameWriter writer = new FrameWriter();
    private final List<Signal> truths = new ArrayList<>();
    private int turnDelayNs = BoardIdentity.NO_TURNING;
    private int counterBits;
    private boolean awake;
    private int asked;
    private int answersWithoutFeatures;
    private long askAtMs = ASK_AT_MS[0];

    private Handshake(Wire wire, String port) {
        this.wire = wire;
        this.port = port;
    }

    /** Returns the board's identity, or throws a {@link DeviceException} that says what was heard instead. */
    static BoardIdentity greet(Wire wire, String port, int baud, LongSupplier clockNs) {
        return new Handshake(wire, port).run(baud, clockNs);
    }

    private BoardIdentity run(int baud, LongSupplier clockNs) {
        long openedNs = clockNs.getAsLong();
        long heardBytes = 0;
        boolean explained = false;
        for (long nowMs = 0; nowMs < TIMEOUT_MS; nowMs = (clockNs.getAsLong() - openedNs) / 1_000_000) {
            int count = reader.fill(wire);
            if (count < 0) {
                throw new DeviceException(port + " went away during the handshake; check its cable");
            }
            heardBytes += count;
            while (reader.next()) {
                BoardIdentity identity = take();
                if (identity != null) {
                    return identity;
                }
            }
            if (nowMs >= askAtMs) {
                ask(nowMs);
            } else if (!awake && !explained && nowMs >= EXPLAIN_AT_MS) {
                explained = true;
                LOG.warn("no answer on {} yet; waiting 10 s more, in case a boot loader is in the way", port);
            } else if (count == 0) {
                LockSupport.parkNanos(500_000);
            }
        }
        throw new DeviceException("no Fluxrig board answers on " + port + " at " + baud + " baud: "
                + (heardBytes == 0
                        ? "nothing came back; check the port, the board's power and firmware, and the baud rate"
                        : heardBytes + " bytes came back, but no identity; check the baud rate and the firmware"));
    }

    private void ask(long nowMs) {
        // A board without FEATURES passes over QUERY.
        wire.write(writer.bytes, 0, writer.begin(Protocol.QUERY).end());
        wire.write(writer.bytes, 0, writer.begin(Protocol.HELLO).end());
        asked++;
        askAtMs = awake ? nowMs + RETRY_MS : asked < ASK_AT_MS.length ? ASK_AT_MS[asked] : TIMEOUT_MS;
    }

    /** Takes the reader's frame, and returns the identity once that is complete. */
    private @Nullable BoardIdentity take() {
        if (reader.type() >= Protocol.IDENTITY && !awake) {
            awake = true;
            askAtMs = 0;
        }
        if (reader.type() == Protocol.TRUTH) {
            String[] words = reader.text().split(" ", 2);
            truths.add(new Signal("true_" + words[0], words.length > 1 ? words[1] : ""));
        } else if (reader.type() == Protocol.FEATURES && reader.left() >= Protocol.FEATURES_PAYLOAD) {
            int flags = reader.take(1);
            int delayNs = reader.take(4);
            turnDelayNs = (flags & Protocol.CAN_TURN) != 0 ? delayNs : BoardIdentity.NO_TURNING;
            counterBits = (flags & Protocol.CAN_COUNT) != 0 && reader.left() > 0 ? reader.take(1) : 0;
        } else if (reader.type() == Protocol.IDENTITY) {
            Optional<BoardIdentity> identity = BoardIdentity.read(reader, truths, turnDelayNs, counterBits, port);
            truths.clear();
            // One identity without FEATURES proves nothing: it may be the one sent at power-up, or a frame was damaged.
            if (identity.isPresent()
                    && (identity.get().turnsOutputs() || (asked > 0 && ++answersWithoutFeatures > 1))) {
                return identity.get();
            }
            askAtMs = identity.isPresent() ? 0 : askAtMs;
        }
        return null;
    }
}
