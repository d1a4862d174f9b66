package io.fluxrig.drivers.iio;

import io.fluxrig.drivers.board.BoardInfo;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * An IIO converter, as a rig uses it.
 *
 * @param address where its server is
 * @param adc the input device's name or id
 * @param inputs the scan indices to read, in the order of the board's inputs; empty for all but a timestamp
 * @param trigger the trigger that paces it; empty if it has its own clock
 * @param attributes values to write to the device before it starts
 * @param periodS the time between scans, s
 * @param block how many scans travel together
 * @param timeoutS how long the server may take to answer, s
 * @param dacs the analog outputs
 * @param lines the digital lines, from the run line on
 * @param watchdogS how long the loop may stand still before the guardian makes the outputs safe, s
 */
public record IioSettings(
        Address address,
        String adc,
        List<Integer> inputs,
        String trigger,
        Map<String, String> attributes,
        double periodS,
        int block,
        double timeoutS,
        List<Dac> dacs,
        List<Line> lines,
        double watchdogS) {
    /** With the usual watchdog. */
    public IioSettings(
            Address address,
            String adc,
            List<Integer> inputs,
            String trigger,
            Map<String, String> attributes,
            double periodS,
            int block,
            double timeoutS,
            List<Dac> dacs,
            List<Line> lines) {
        this(address, adc, inputs, trigger, attributes, periodS, block, timeoutS, dacs, lines, USUAL_WATCHDOG_S);
    }

    /** The default of {@link #watchdogS}. */
    public static final double USUAL_WATCHDOG_S = 1;

    /** Where a server is. */
    public sealed interface Address {}

    /** On a network. */
    public record Tcp(String host, int port) implements Address {
        @Override
        public String toString() {
            return host + ":" + port;
        }
    }

    /** On a serial port, 8N1. */
    public record Serial(Path port, int baud) implements Address {
        @Override
        public String toString() {
            return port.toString();
        }
    }

    /** An output channel with this range, whose raw value is {@code lowestRaw} at code 0. */
    public record Dac(String device, String channel, BoardInfo.Dac range, int lowestRaw) {}

    /** An output channel that serves as a digital line, with its two raw values. */
    public record Line(String device, String channel, int low, int high) {}
}
