package io.fluxrig.drivers.iio;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.timing.pacing.Pacer;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A Linux IIO converter behind iiod, or firmware that speaks its protocol. Other threads do the talking; the loop only
 * takes scans from a ring and leaves outputs in a mailbox.
 *
 * <p>IIO has no watchdog, for which a guardian process stands in, and no sequence number. The counter counts the
 * scans that arrive, and a scan is due when it was sampled, as far as the blocks' arrivals show:
 * the first of a block is a block old when the loop gets it.
 */
public final class IioBoard implements Board {
    private static final long WAIT_NS = 1_000_000;
    private static final long NAP_NS = 50_000;

    private final BoardInfo info;
    private final Exchange exchange;
    private final @Nullable Connection connection;
    private final int[] rehearsed;
    private @Nullable Pacer pacer;
    private long ticks;
    private boolean expired;

    private IioBoard(BoardInfo info, Exchange exchange, @Nullable Connection connection) {
        this.info = info;
        this.exchange = exchange;
        this.connection = connection;
        rehearsed = new int[info.inputs().size()];
    }

    /**
     * Connects, starts the ADC and measures its rate, which takes a second or more. It sets no output yet.
     *
     * @throws BadInputException if the settings do not fit the server's devices, or the rate is not the period's
     * @throws DeviceException if the server cannot be reached, or gives no samples
     */
    public static IioBoard open(IioSettings settings) {
        Connection connection = Connection.open(settings);
        return new IioBoard(connection.info, connection.exchange, connection);
    }

    @Override
    public BoardInfo info() {
        return info;
    }

    @Override
    public long blockDelayNs() {
        return connection == null ? 0 : connection.blockDelayNs;
    }

    @Override
    public void guard(OutputFrame safe) {
        if (connection != null) {
            connection.guard(safe);
        }
    }

    @Override
    public void start(Pacer pacer) {
        this.pacer = pacer;
        pacer.start();
        exchange.started = true;
    }

    @Override
    public long await() {
        Pacer clock = Objects.requireNonNull(pacer);
        exchange.guardian.beat();
        if (connection == null) {
            rehearse(clock);
        }
        long beganNs = System.nanoTime();
        while (exchange.failure == null && exchange.isEmpty()) {
            if (System.nanoTime() - beganNs > WAIT_NS) {
                return NOTHING_YET;
            } else if (clock.sleeps()) {
                LockSupport.parkNanos(NAP_NS);
            }
        }
        String failure = exchange.failure;
        if (failure != null) {
            throw new DeviceException(failure);
        }
        return exchange.sampledNs();
    }

    /** Offers a small three-phase wave about the middle of each input's range. */
    private void rehearse(Pacer clock) {
        for (int k = 0; k < rehearsed.length; k++) {
            BoardInfo.Input input = info.inputs().get(k);
            double wave = Math.cos(2 * Math.PI * (ticks / 200.0 - k / 3.0));
            rehearsed[k] = (int) (input.lowest() + ((double) input.highest() - input.lowest()) * (0.5 + 0.05 * wave));
        }
        exchange.offer(ticks, clock.await(ticks), rehearsed);
        ticks++;
    }

    @Override
    public void read(RawFrame frame) {
        exchange.take(frame);
        expired = exchange.guardian.holdsOutputs();
        if (expired) {
            // The mailbox still has the outputs from before the freeze, which must not go out once the guardian lets
            // go.
            exchange.post(exchange.safe);
            exchange.guardian.takeExpiry();
        }
    }

    @Override
    public boolean watchdogExpired() {
        return expired;
    }

    @Override
    public void write(OutputFrame outputs) {
        exchange.post(outputs);
    }

    @Override
    public Board rehearsal() {
        return new IioBoard(info, new Exchange(rehearsed.length, info.dacs().size(), 16), null);
    }

    @Override
    public List<String> remarks() {
        return connection == null ? List.of() : connection.remarks();
    }

    /** Waits until the server has taken the last outputs, and throws a {@link DeviceException} if it has not. */
    @Override
    public void close() {
        if (connection != null) {
            connection.close();
        }
    }
}
