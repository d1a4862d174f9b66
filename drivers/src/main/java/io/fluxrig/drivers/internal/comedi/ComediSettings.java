package io.fluxrig.drivers.internal.comedi;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A Comedi card, as a rig uses it.
 *
 * @param device such as {@code /dev/comedi0}
 * @param periodS the time between scans, s
 * @param inputs the analog inputs
 * @param counters the encoders' counters, which are the board's inputs after the analog ones
 * @param outputs the DACs and digital lines
 */
public record ComediSettings(Path device, double periodS, Inputs inputs, List<Counter> counters, Outputs outputs) {
    /** What an input can be measured against, in the order of Comedi's {@code AREF_…} numbers. */
    public static final List<String> REFERENCES = List.of("ground", "common", "differential", "other");

    /** For a number that is not given. */
    public static final int NONE = -1;

    /** A converter's range, V. */
    public record Span(double lowest, double highest) {
        double width() {
            return highest - lowest;
        }

        @Override
        public String toString() {
            return plain(lowest) + " to " + plain(highest) + " V";
        }

        /** Comedi keeps ranges in microvolts. */
        private static String plain(double volts) {
            return BigDecimal.valueOf(Math.round(volts * 1e6), 6)
                    .stripTrailingZeros()
                    .toPlainString();
        }
    }

    /**
     * The analog inputs.
     *
     * @param channels the card's channels, in the order of the board's inputs
     * @param span their range; null for the widest
     * @param reference one of {@link #REFERENCES}; null for the first that the card has
     * @param bits the resolution that the rig's gains assume, or {@link #NONE}
     * @param stream whether the card's timer paces the scans; null for if it can
     * @param convertS the time from one input's conversion to the next, s; 0 for the shortest
     */
    public record Inputs(
            List<Integer> channels,
            @Nullable Span span,
            @Nullable String reference,
            int bits,
            @Nullable Boolean stream,
            double convertS) {}

    /**
     * An encoder's counter.
     *
     * @param number which of the card's, from 0
     * @param pinA the PFI pin of the encoder's A on an NI card, otherwise {@link #NONE}
     * @param pinB the same for B
     */
    public record Counter(int number, int pinA, int pinB) {}

    /**
     * The outputs.
     *
     * @param dacs how many, from the card's first; {@link #NONE} for two, or as many as it has if that is fewer
     * @param span their range; null for the widest
     * @param lines the digital ones
     * @param watchdogS how long the loop may stand still before the guardian makes the outputs safe, s
     * @param delayS from a tick until its outputs take effect, s; NaN to work it out
     */
    public record Outputs(int dacs, @Nullable Span span, Lines lines, double watchdogS, double delayS) {}

    /**
     * The digital outputs.
     *
     * @param subdevice where they are; {@link #NONE} for the first that has any
     * @param channels the card's channels, from the run line on
     * @param heartbeat the channel for a watchdog relay, or {@link #NONE}
     * @param heartbeatHz the frequency of its square wave
     */
    public record Lines(int subdevice, List<Integer> channels, int heartbeat, double heartbeatHz) {}
}
