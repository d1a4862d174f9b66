package io.fluxrig.drivers.iio;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.drivers.board.BoardInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The threads that talk to an IIO server. Over TCP, inputs and outputs have a connection and a thread each, so a stalled
 * ADC cannot hold up a safe output. On a serial line they take turns.
 */
final class Connection {
    /** How often changed outputs are looked for. */
    private static final long OUTPUT_POLL_NS = 200_000;
    /** From a block's last scan until its outputs are set, beside the time on a serial line, s. An estimate. */
    private static final double TRANSIT = 0.5e-3;
    /** How long a stall of the loop loses nothing, s. */
    private static final double RING_SECONDS = 2;

    final BoardInfo info;
    final Exchange exchange;

    private final IioSettings settings;
    private final Session input;
    private final Session output;
    private final AdcStream adc;
    private final OutputWriter writer;
    private final List<Thread> threads = new ArrayList<>();
    private volatile boolean closing;
    private volatile @Nullable String unsafe;

    private Connection(IioSettings settings, Session input, Session output) throws IOException {
        this.settings = settings;
        this.input = input;
        this.output = output;
        List<Device> devices = Device.parse(input.text("PRINT"));
        Device device = Device.find(devices, settings.adc(), "board.adc");
        adc = new AdcStream(settings, device);
        writer = new OutputWriter(settings, devices);
        // Only a block's last outputs get out, and they hold for a whole block.
        double delay = (settings.block() - 1) * settings.periodS() / 2 + TRANSIT + lineTime();
        info = new BoardInfo(
                device.name() + " at " + settings.address(),
                BoardInfo.Kind.REAL,
                settings.periodS(),
                adc.layout.inputs(),
                settings.dacs().stream().map(IioSettings.Dac::range).toList(),
                delay,
                List.of());
        int capacity = Math.max(4 * settings.block(), (int) (RING_SECONDS / settings.periodS()));
        exchange = new Exchange(info.inputs().size(), info.dacs().size(), capacity);
        adc.open(input, devices);
        adc.read(input, exchange);
    }

    /** Connects, and returns once samples flow. */
    static Connection open(IioSettings settings) {
        List<Session> sessions = new ArrayList<>();
        try {
            sessions.add(connect(settings));
            if (settings.address() instanceof IioSettings.Tcp
                    && settings.dacs().size() + settings.lines().size() > 0) {
                sessions.add(connect(settings));
            }
            Connection connection = new Connection(settings, sessions.get(0), sessions.get(sessions.size() - 1));
            connection.start("fluxrig-iio-in", connection::readInputs);
            if (sessions.size() > 1) {
                connection.start("fluxrig-iio-out", connection::writeOutputs);
            }
            sessions.clear();
            return connection;
        } catch (IOException e) {
            throw new DeviceException("the IIO server at " + settings.address() + ": " + e.getMessage(), e);
        } finally {
            sessions.forEach(Session::close);
        }
    }

    private static Session connect(IioSettings settings) {
        return new Session(Link.open(settings.address(), (int) (1e3 * (settings.timeoutS() + 1))));
    }

    /** What a block and its outputs take on a serial line, s. */
    private double lineTime() {
        if (!(settings.address() instanceof IioSettings.Serial serial)) {
            return 0;
        }
        double bits = 10.0 * (adc.bytes() + writer.bytes());
        double blockS = settings.block() * settings.periodS();
        if (bits / serial.baud() > blockS) {
            throw new BadInputException(
                    "board.baud: this period needs " + (long) Math.ceil(bits / blockS) + " baud, not " + serial.baud()
                            + "; raise it, or choose a longer period, a larger board.block or fewer inputs and DACs");
        }
        return bits / serial.baud();
    }

    private void start(String name, Runnable work) {
        Thread thread = new Thread(work, name);
        thread.setDaemon(true);
        threads.add(thread);
        thread.start();
    }

    private void readInputs() {
        boolean shared = input.equals(output);
        try {
            while (!closing) {
                adc.read(input, exchange);
                if (shared) {
                    sendOutputs();
                }
            }
        } catch (IOException e) {
            exchange.fail(info.name() + ": " + e.getMessage());
        }
        if (shared) {
            writeOutputs();
        }
        try (input) {
            adc.close(input);
        } catch (IOException e) {
            exchange.fail(info.name() + ": " + e.getMessage());
        }
    }

    /** Goes on after any failure, since the loop will still want its safe outputs sent. */
    private void writeOutputs() {
        while (!closing) {
            sendOutputs();
            LockSupport.parkNanos(unsafe == null ? OUTPUT_POLL_NS : 50 * OUTPUT_POLL_NS);
        }
        sendOutputs();
    }

    private void sendOutputs() {
        String problem;
        try {
            problem = writer.send(output, exchange);
        } catch (IOException e) {
            problem = String.valueOf(e.getMessage());
        }
        unsafe = problem;
        if (problem != null) {
            exchange.fail(info.name() + ": " + problem);
        }
    }

    List<String> remarks() {
        List<String> remarks = new ArrayList<>(adc.remarks);
        adc.shortfall().ifPresent(remarks::add);
        return remarks;
    }

    /** A last try, and how it went. Even success is no proof: a write that is held up on the old connection may follow it. */
    private String sendOnNewConnection() {
        try (Session session = connect(settings)) {
            writer.forget();
            String refusal = writer.send(session, exchange);
            return refusal == null ? "; a new connection took the safe outputs, but check the motor" : "";
        } catch (IOException | DeviceException e) {
            return "; a new connection failed too";
        }
    }

    /** Sends the last outputs, waits for that, and disconnects. */
    void close() {
        if (closing) {
            return;
        }
        closing = true;
        boolean interrupted = false;
        long endNs = System.nanoTime() + (long) (4e9 * (settings.timeoutS() + 1));
        while (threads.stream().anyMatch(Thread::isAlive) && System.nanoTime() - endNs < 0) {
            interrupted |= Thread.interrupted();
            LockSupport.parkNanos(1_000_000);
        }
        String problem = threads.get(threads.size() - 1).isAlive() ? "no answer" : unsafe;
        if (!input.equals(output)) {
            output.close();
            if (problem != null && !threads.get(threads.size() - 1).isAlive()) {
                problem += sendOnNewConnection();
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        if (problem != null) {
            String warning = info.name() + " may still hold its last outputs, and IIO has no watchdog: " + problem;
            // The run reports only its first failure, which is seldom this one.
            LoggerFactory.getLogger(Connection.class).warn("{}", warning);
            throw new DeviceException(warning);
        }
    }
}
