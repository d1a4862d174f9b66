package io.fluxrig.drivers.bench;

import io.fluxrig.drivers.board.BoardInfo;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;

/**
 * A virtual bench as it is built, whatever the rig believes of it.
 *
 * @param plant makes the machine, at rest
 * @param sensors one per ADC input, in the order of the scan
 * @param converters the board
 * @param periodS the time between scans, s
 * @param leadInS how long the machine has been running before the first sample, s
 * @param seed of the noise
 */
public record BenchSpec(
        Supplier<Plant> plant, List<Sensor> sensors, Converters converters, double periodS, double leadInS, long seed) {

    public BenchSpec {
        sensors = List.copyOf(sensors);
        if (!(periodS > 0) || converters.skewS() * sensors.size() > periodS) {
            throw new IllegalArgumentException("the period must be above zero and hold a whole scan");
        }
    }

    /**
     * A sensor, which gives {@code offset + (filtered signal + noise + drift)/gain} counts before rounding and clipping.
     *
     * @param signal one of the plant's signals, or {@code dac0}, {@code dac1}, … for a DAC wired back
     * @param gain SI units per count
     * @param offset the count at zero
     * @param noise its standard deviation in SI units
     * @param cells its anti-alias filter
     * @param drift how its zero moves
     * @param counterBits the width of an encoder's counter; 0 for an analog sensor
     */
    public record Sensor(
            String signal, double gain, double offset, double noise, List<Cell> cells, Drift drift, int counterBits) {
        /** The signal of an incremental encoder's counter. */
        public static final String ENCODER = "encoder";

        /** The signal of the count that the encoder's last index pulse latched. */
        public static final String INDEX = "index";

        public Sensor {
            cells = List.copyOf(cells);
        }

        /** An analog sensor. */
        public Sensor(String signal, double gain, double offset, double noise, List<Cell> cells, Drift drift) {
            this(signal, gain, offset, noise, cells, drift, 0);
        }

        /** An encoder's counter, which starts at {@code firstCount}. Negative counts per turn run backwards. */
        public static Sensor encoder(int countsPerTurn, int bits, double firstCount) {
            return new Sensor(ENCODER, 2 * Math.PI / countsPerTurn, firstCount, 0, List.of(), Drift.NONE, bits);
        }

        /** The latch of an index that passes at this angle of the shaft, in rad. */
        public static Sensor index(double angle, int bits) {
            return new Sensor(INDEX, 1, angle, 0, List.of(), Drift.NONE, bits);
        }

        /** True for an encoder's counter or latch. */
        public boolean counts() {
            return counterBits > 0;
        }

        /** An analog sensor with a zero that stays. */
        public Sensor(String signal, double gain, double offset, double noise, List<Cell> cells) {
            this(signal, gain, offset, noise, cells, Drift.NONE);
        }
    }

    /**
     * A sensor's zero as it warms up from the first sample on: {@code amount·(1 − exp(−t/timeConstant))}.
     *
     * @param amount in SI units
     * @param timeConstant s
     */
    public record Drift(double amount, double timeConstant) {
        /** The zero stays. */
        public static final Drift NONE = new Drift(0, 1);

        double at(double time) {
            return amount == 0 ? 0 : -amount * Math.expm1(-time / timeConstant);
        }
    }

    /**
     * A unity-gain Sallen-Key cell with two equal resistors, or a buffered RC if {@code c1} is zero.
     *
     * @param r each resistor, Ω
     * @param c1 the feedback capacitor, F
     * @param c2 the capacitor to ground, F
     */
    public record Cell(double r, double c1, double c2) {}

    /**
     * The board's converters.
     *
     * @param adcBits counts run from 0 to 2^adcBits − 1
     * @param skewS from one input's sample to the next one's, s
     * @param fifo how many scans wait for a late reader; older ones are lost
     * @param dacs the analog outputs
     * @param latched true if outputs take effect one period after the scan, false if as soon as it ends
     * @param dacErrors one for each DAC
     */
    public record Converters(
            int adcBits, double skewS, int fifo, List<BoardInfo.Dac> dacs, boolean latched, List<DacError> dacErrors) {
        public Converters {
            dacs = List.copyOf(dacs);
            dacErrors = List.copyOf(dacErrors);
            if (dacErrors.size() != dacs.size()) {
                throw new IllegalArgumentException("each DAC needs one error");
            }
        }

        /** The same with exact DACs. */
        public Converters(int adcBits, double skewS, int fifo, List<BoardInfo.Dac> dacs, boolean latched) {
            this(adcBits, skewS, fifo, dacs, latched, Collections.nCopies(dacs.size(), new DacError(1, 0)));
        }
    }

    /** A DAC that gives {@code gain} times the voltage of its code, and {@code offset} volts more. */
    public record DacError(double gain, double offset) {}
}
