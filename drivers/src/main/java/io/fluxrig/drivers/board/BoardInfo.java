package io.fluxrig.drivers.board;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import java.util.List;

/**
 * What a board has. A run stores it, so that a replay needs no board.
 *
 * @param name for people
 * @param kind what is behind it
 * @param periodS the time between samples, s
 * @param inputs its analog inputs and counters
 * @param dacs its analog outputs
 * @param outputDelayS from a tick until the outputs computed for it take effect, s
 * @param truths the true values that come with each frame, each named {@code true_…}
 * @param turnsOutputs true if it follows each output frame's {@link Rotation} from tick to tick
 */
public record BoardInfo(
        String name,
        Kind kind,
        double periodS,
        List<Input> inputs,
        List<Dac> dacs,
        double outputDelayS,
        List<Signal> truths,
        boolean turnsOutputs) {

    /** A board whose DACs hold what they were last given. */
    public BoardInfo(
            String name,
            Kind kind,
            double periodS,
            List<Input> inputs,
            List<Dac> dacs,
            double outputDelayS,
            List<Signal> truths) {
        this(name, kind, periodS, inputs, dacs, outputDelayS, truths, false);
    }

    public BoardInfo {
        inputs = List.copyOf(inputs);
        dacs = List.copyOf(dacs);
        truths = List.copyOf(truths);
    }

    /** What is behind a board. */
    public enum Kind {
        /** A simulation, which gives counts. */
        VIRTUAL,
        /** A file, which gives SI values in inputs named after their signals. */
        CAPTURE,
        /** Hardware, or something that cannot be told from it. It gives counts. */
        REAL
    }

    /**
     * An analog input, or a counter of an incremental encoder's edges.
     *
     * @param name its label
     * @param lowest its lowest count
     * @param highest its highest count
     * @param skewS how long after the tick it is sampled, s
     * @param modulus after how many counts a counter wraps around, such as 2³²; 0 for an analog input
     */
    public record Input(String name, int lowest, int highest, double skewS, long modulus) {
        /** An analog input. */
        public Input(String name, int lowest, int highest, double skewS) {
            this(name, lowest, highest, skewS, 0);
        }

        /**
         * A counter that wraps around, and so never clips. A frame holds its count as it was read, signed or not, or NaN
         * if it was not read, or infinity if the counter knows that it has missed edges. The count that it latched at the
         * last index pulse is another such input, which is NaN until the first pulse.
         *
         * @param bits its width, from 2 to 32
         */
        public static Input counter(String name, int bits, double skewS) {
            if (bits < 2 || bits > Integer.SIZE) {
                throw new IllegalArgumentException("a counter has from 2 to 32 bits, not " + bits);
            }
            return new Input(name, Integer.MIN_VALUE, Integer.MAX_VALUE, skewS, 1L << bits);
        }

        /** True for a counter. */
        public boolean wraps() {
            return modulus > 0;
        }
    }

    /**
     * An analog output.
     *
     * @param highestCode its highest code; the lowest is 0
     * @param lowestVolts its voltage at code 0
     * @param highestVolts its voltage at the highest code
     */
    public record Dac(int highestCode, double lowestVolts, double highestVolts) {
        /** The voltage of a code. */
        public double volts(int code) {
            return lowestVolts + (highestVolts - lowestVolts) * code / highestCode;
        }

        /** The nearest code, saturating at both ends. */
        public int code(double volts) {
            int code = (int) ((volts - lowestVolts) / (highestVolts - lowestVolts) * highestCode + 0.5);
            return Math.max(0, Math.min(highestCode, code));
        }
    }

    /** Makes a frame that fits this board. */
    public RawFrame newFrame() {
        return new RawFrame(inputs.size(), truths.size());
    }
}
