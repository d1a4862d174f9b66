package io.fluxrig.core.protection.internal;

import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.estimators.pmsm.PmsmEncoderEstimator;
import java.util.List;
import java.util.stream.Stream;

/** The three currents or the three phase voltages in a row, each from its own sensor or derived from the others. */
public final class Phases {
    /** Noise passes this many standard deviations about once in a billion samples. */
    private static final double NOISE_PEAK = 6;

    /** Offsets and pick-up are taken to stay below this share of a sensor's range. */
    private static final double RANGE_SHARE = 0.01;

    /** A rotor that is held at standstill keeps passing through speeds below this, rad/s. */
    private static final double HELD_SPEED = 1;

    private final int alignedColumn;
    private final int speedColumn;
    private final List<String> names;
    private final int[] columns;
    private final boolean[] measured = new boolean[3];
    private final double noise;
    private final double floor;

    /** Finds those of a {@code kind}, "i" or "u", whose sensors have this rms noise. */
    public Phases(String kind, double noise, List<Channel> channels, List<Column> layout) {
        this.noise = noise;
        names = Stream.of("a", "b", "c").map(phase -> kind + phase).toList();
        columns = names.stream().mapToInt(name -> Column.indexOf(layout, name)).toArray();
        alignedColumn = Column.indexOf(layout, PmsmEncoderEstimator.ALIGNED);
        speedColumn = Column.indexOf(layout, "speed");
        double range = 0;
        for (Channel channel : channels) {
            int phase = names.indexOf(ThreePhase.asPhase(channel.signal().name()));
            double span = Math.abs(channel.gain()) * (channel.clipHigh() - channel.clipLow());
            if (phase >= 0) {
                measured[phase] |= names.contains(channel.signal().name());
                range = Double.isFinite(span) ? Math.max(range, span / 2) : range;
            }
        }
        floor = Math.max(NOISE_PEAK * noise, RANGE_SHARE * range);
    }

    /** A phase's value. Phases count from 0, and on round the three. */
    public double value(double[] row, int phase) {
        return row[columns[phase % 3]];
    }

    /** False if any of the three is missing, or too wild to be squared. */
    public boolean present(double[] row) {
        return Math.abs(value(row, 0)) + Math.abs(value(row, 1)) + Math.abs(value(row, 2)) < 1e9;
    }

    /** True if a magnet motor's encoder shows it to stand. */
    boolean rotorHeld(double[] row) {
        return alignedColumn >= 0 && row[alignedColumn] == 1 && Math.abs(row[speedColumn]) < HELD_SPEED;
    }

    /** The signals' names, in order. */
    public List<String> names() {
        return names;
    }

    /** True if a phase has a sensor of its own. */
    public boolean measured(int phase) {
        return measured[phase];
    }

    /** True if all have. */
    public boolean allMeasured() {
        return measured[0] && measured[1] && measured[2];
    }

    /** A sensor's noise, rms. */
    public double noise() {
        return noise;
    }

    /** The size below which a value may be nothing at all. */
    public double floor() {
        return floor;
    }
}
