package io.fluxrig.drivers.iio;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.drivers.board.OutputFrame;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Sets DACs and lines through their {@code raw} attributes, one round trip each. An output buffer would be faster, but a
 * safe value would have to queue behind whatever is in it.
 */
final class OutputWriter {
    /** How many round trips are timed. */
    private static final int ROUND_TRIPS = 15;

    private final IioSettings settings;
    private final List<String> attributes = new ArrayList<>();
    private final byte[][] commands;
    private final long[] sent;
    private final OutputFrame frame;
    private @Nullable String refusal;

    OutputWriter(IioSettings settings, List<Device> devices) {
        this.settings = settings;
        settings.dacs()
                .forEach(d -> attributes.add(
                        Device.find(devices, d.device(), "board.dac").rawOutput(d.channel(), "board.dacs")));
        settings.lines()
                .forEach(l -> attributes.add(
                        Device.find(devices, l.device(), "board.lines").rawOutput(l.channel(), "board.lines")));
        if (Set.copyOf(attributes).size() < attributes.size()) {
            throw new BadInputException("board.lines: a channel is used twice, or is also one of the board.dacs");
        }
        commands = attributes.stream()
                .map(name -> Session.bytes("WRITE " + name + " "))
                .toArray(byte[][]::new);
        sent = new long[commands.length];
        forget();
        frame = new OutputFrame(settings.dacs().size());
    }

    /** Has the next {@link #send} set every output. */
    void forget() {
        Arrays.fill(sent, Long.MIN_VALUE);
    }

    /** About how many bytes it takes, out and back, to change every DAC. */
    int bytes() {
        return IntStream.range(0, frame.dac.length)
                .map(k -> commands[k].length + 14)
                .sum();
    }

    boolean isEmpty() {
        return attributes.isEmpty();
    }

    /** Each attribute's raw value when all lines are low and the DACs have a frame's codes. The run line comes first. */
    Map<String, Integer> safeValues(OutputFrame safe) {
        Map<String, Integer> values = new LinkedHashMap<>();
        for (int k = 0; k < settings.lines().size(); k++) {
            values.put(
                    attributes.get(safe.dac.length + k), settings.lines().get(k).low());
        }
        for (int k = 0; k < safe.dac.length; k++) {
            values.put(attributes.get(k), settings.dacs().get(k).lowestRaw() + safe.dac[k]);
        }
        return values;
    }

    /** What it takes to set one output, s: the median time to read the first, which changes nothing. 0 without outputs. */
    double roundTripS(Session session) throws IOException {
        long[] timesNs = new long[ROUND_TRIPS];
        for (int k = 0; k < timesNs.length && !isEmpty(); k++) {
            timesNs[k] = session.roundTripNs(attributes.get(0));
        }
        Arrays.sort(timesNs);
        return timesNs[ROUND_TRIPS / 2] * 1e-9;
    }

    /**
     * Sends what has changed. The run line falls first and rises last, and stays low after a failure. An output that the
     * server refuses does not keep the others from being set.
     *
     * @return why an output was refused; null if none was
     */
    @Nullable
    String send(Session session, Exchange exchange) throws IOException {
        refusal = null;
        if (exchange.newest(frame)) {
            if (exchange.failure != null) {
                frame.digital &= ~OutputFrame.RUN_LINE;
            }
            if ((frame.digital & OutputFrame.RUN_LINE) == 0 && !settings.lines().isEmpty()) {
                sendLine(session, 0);
            }
            for (int k = 0; k < frame.dac.length; k++) {
                sendOne(session, k, settings.dacs().get(k).lowestRaw() + frame.dac[k]);
            }
            for (int k = settings.lines().size() - 1; k >= 0; k--) {
                sendLine(session, k);
            }
        }
        return refusal;
    }

    private void sendLine(Session session, int number) throws IOException {
        IioSettings.Line line = settings.lines().get(number);
        // Do not start a motor whose reference could not be set.
        boolean high = (frame.digital >> number & 1) == 1 && refusal == null;
        sendOne(session, frame.dac.length + number, high ? line.high() : line.low());
    }

    private void sendOne(Session session, int output, int raw) throws IOException {
        if (sent[output] != raw) {
            // A write whose reply is lost may have been obeyed.
            sent[output] = Long.MIN_VALUE;
            int status = session.write(commands[output], raw);
            sent[output] = status < 0 ? Long.MIN_VALUE : raw;
            if (status < 0) {
                refusal = attributes.get(output) + " cannot be set to " + raw + ": " + Session.error(status);
            }
        }
    }
}
