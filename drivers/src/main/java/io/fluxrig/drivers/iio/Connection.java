package io.fluxrig.drivers.iio;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.serial.Ports;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The threads that talk to an IIO server. Over TCP, inputs and outputs have a connection and a thread each, so a stalled
 * ADC cannot hold up a safe output. On a serial line they take turns.
 */
final class Connection {
    private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

    /** How often changed outputs are looked for. */
    private static final long OUTPUT_POLL_NS = 200_000;
    /** On a serial line, the share of a block for which its outputs are waited for. The ADC must be read on. */
    private static final double LOOP_SHARE = 0.25;
    /** How long a stall of the loop loses nothing, s. */
    private static final double RING_SECONDS = 2;

    private static final String CUT_OFF = "; the safe outputs cannot be sent until it takes commands again, so stop the"
            + " motor by hand and reset the board";

    final BoardInfo info;
    final Exchange exchange;
    final long blockDelayNs;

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
        input.greet();
        List<Device> devices = Device.parse(input.text("PRINT"));
        Device device = Device.find(devices, settings.adc(), "board.adc");
        adc = new AdcStream(settings, device);
        writer = new OutputWriter(settings, devices);
        checkBaud();
        double roundTripS = writer.roundTripS(output);
        adc.open(input, devices);
        warnOfSerialLimits(roundTripS);
        double ageS = adc.measure(input);
        // Only the outputs of a block's last scan get out. They hold for a whole block, where other boards' hold for a
        // period, which on average is as late as half the difference.
        double holdS = (settings.block() - 1) * settings.periodS() / 2;
        // DAC k, from 1, is set k round trips later, counting the half that the block's age cannot show.
        double writeS = (settings.dacs().size() + 1) * roundTripS / 2;
        blockDelayNs = Math.round((ageS + 2 * holdS) * 1e9);
        info = new BoardInfo(
                device.name() + " at " + settings.address(),
                BoardInfo.Kind.REAL,
                settings.periodS(),
                adc.layout.inputs(),
                settings.dacs().stream().map(IioSettings.Dac::range).toList(),
                ageS + OUTPUT_POLL_NS * 1e-9 / 2 + writeS + holdS,
                List.of());
        int capacity = Math.max(4 * settings.block(), (int) (RING_SECONDS / settings.periodS()));
        exchange = new Exchange(info.inputs().size(), info.dacs().size(), capacity);
    }

    /** Connects, and returns once samples flow at the right rate. */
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
        return new Session(Link.open(settings.address(), timeoutMs(settings)));
    }

    static int timeoutMs(IioSettings settings) {
        return (int) (1e3 * (settings.timeoutS() + 1));
    }

    void guard(OutputFrame safe) {
        if (!writer.isEmpty()) {
            exchange.safe.set(safe);
            exchange.guardian = IioGuardian.start(settings, writer, safe);
        }
    }

    private void checkBaud() {
        if (!(settings.address() instanceof IioSettings.Serial serial)) {
            return;
        }
        double bits = 10.0 * (adc.bytes() + writer.bytes());
        double blockS = settings.block() * settings.periodS();
        if (bits / serial.baud() > blockS) {
            throw new BadInputException(
                    "board.baud: this period needs " + (long) Math.ceil(bits / blockS) + " baud, not " + serial.baud()
                            + "; raise it, or choose a longer period, a larger board.block or fewer inputs and DACs");
        }
    }

    private void warnOfSerialLimits(double roundTripS) {
        if (!(settings.address() instanceof IioSettings.Serial serial)) {
            return;
        }
        Ports.latencyAdvice(serial.port()).ifPresent(advice -> LOG.warn("{}", advice));
        double turnS = (settings.dacs().size() + 1) * roundTripS;
        if (turnS > settings.block() * settings.periodS()) {
            LOG.warn(
                    "{} needs {} ms to set the DACs and ask for a block, so it may fall behind; raise board.block",
                    serial,
                    String.format(Locale.ROOT, "%.1f", 1e3 * turnS));
        }
        if (!adc.hasTimeout() && !writer.isEmpty()) {
            LOG.warn(
                    "the firmware at {} has no timeout: if its ADC stops, it takes no command, and the safe outputs"
                            + " cannot be sent",
                    serial);
        }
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
                    awaitLoop();
                    sendOutputs();
                }
            }
        } catch (IOException e) {
            // The run records only its first failure, so that must tell if the outputs are cut off.
            boolean cutOff = shared && e instanceof InterruptedIOException && !writer.isEmpty();
            exchange.fail(info.name() + ": " + e.getMessage() + (cutOff ? CUT_OFF : ""));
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

    /** Lets the loop work through the block, or the outputs that go out now would be those of the block before. */
    private void awaitLoop() {
        long endNs = System.nanoTime() + (long) (LOOP_SHARE * settings.block() * settings.periodS() * 1e9);
        while (!writer.isEmpty() && !exchange.caughtUp() && System.nanoTime() - endNs < 0) {
            LockSupport.parkNanos(OUTPUT_POLL_NS);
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
            if (output.recover()) {
                // The server may have been reset meanwhile.
                writer.forget();
            }
            problem = writer.send(output, exchange);
        } catch (IOException e) {
            problem = writer.isEmpty() ? null : String.valueOf(e.getMessage());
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
        } else if (problem != null) {
            problem += "; stop the motor by hand";
        }
        // Whatever the guardian could try has been tried.
        exchange.guardian.dismiss(true);
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        if (problem != null) {
            String warning = info.name() + " may still hold its last outputs, and IIO has no watchdog: " + problem;
            // The run reports only its first failure, which is seldom this one.
            LOG.warn("{}", warning);
            throw new DeviceException(warning);
        }
    }
}
