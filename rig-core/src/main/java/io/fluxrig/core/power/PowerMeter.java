package io.fluxrig.core.power;

import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rig;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Measures three-phase figures on rows that it is given in order, in bounded memory. It cuts them into blocks of a few
 * cycles, as IEC 61000-4-7 does, and finds each block's frequency anew. Asking for a result ends the measurement.
 */
public final class PowerMeter {
    /** Ten cycles at 50 Hz, s. A block doubles while it has too few cycles. */
    private static final double USUAL_BLOCK = 0.2;

    private static final int SHORTEST_BLOCK = 64;
    private static final int LONGEST_BLOCK = 1 << 18;

    /** Beside a stretch with this many times its current, a stretch shows only the sensors' hum. */
    private static final double IDLE_RATIO = 20;

    private final Sensors sensors;
    private final double periodS;
    private final double originS;
    private final int usual;
    private final double[][] tracks;
    private int length;
    private int count;

    /** The counter of the tracks' first sample. */
    private long first;

    private @Nullable Means all;
    private @Nullable Means stretch;
    private @Nullable Means steadiest;

    PowerMeter(Sensors sensors, double periodS, double originS) {
        this.sensors = sensors;
        this.periodS = periodS;
        this.originS = originS;
        usual = (int) Math.max(SHORTEST_BLOCK, Math.min(LONGEST_BLOCK, USUAL_BLOCK / periodS));
        length = usual;
        tracks = new double[sensors.flagsTrack + 1][0];
    }

    /**
     * A meter for a rig's rows; empty if they give neither three currents nor three voltages.
     *
     * @param channels the rig's sensors, in the order of the bits of the column {@code clipped}
     * @param rig null if nothing is known of the sensors
     */
    public static Optional<PowerMeter> of(
            List<Column> columns, List<Channel> channels, @Nullable Rig rig, double periodS) {
        Sensors sensors = new Sensors(columns, channels, rig, periodS);
        return sensors.electrical == 0 ? Optional.empty() : Optional.of(new PowerMeter(sensors, periodS, 0));
    }

    /** A meter for the same sensors, which has seen no row. */
    public PowerMeter fresh() {
        return startingAt(originS);
    }

    /** The same, for rows whose sample 0 is at this time. */
    PowerMeter startingAt(double seconds) {
        return new PowerMeter(sensors, periodS, seconds);
    }

    /** True if the sensors can give this figure. */
    public boolean gives(Figure figure) {
        boolean currents = sensors.currents.length > 0;
        boolean voltages = sensors.voltages.length > 0;
        return switch (figure) {
            case FREQUENCY -> true;
            case CURRENT_RMS, CURRENT_THD, CURRENT_UNBALANCE -> currents;
            case VOLTAGE_RMS, LINE_VOLTAGE_RMS, VOLTAGE_THD, VOLTAGE_UNBALANCE -> voltages;
            case SHAFT_SPEED, SHAFT_TORQUE, SHAFT_POWER -> sensors.hasShaft;
            case LOSS, EFFICIENCY -> currents && voltages && sensors.hasShaft;
            default -> currents && voltages;
        };
    }

    /** Takes the next row. Samples that its counter skips are missing. */
    public void add(double[] row) {
        long sample = (long) row[Column.COUNTER];
        if (count > 0 && sample - first - count > usual) {
            flush();
            // No block spans the break, so the samples on its two sides are no one stretch.
            stretch = null;
        }
        first = count == 0 ? sample : first;
        while (first + count <= sample) {
            if (count == tracks[0].length) {
                Arrays.setAll(tracks, k -> Arrays.copyOf(tracks[k], Math.max(SHORTEST_BLOCK, 2 * count)));
            }
            if (first + count == sample) {
                sensors.read(row, tracks, count);
            } else {
                Arrays.stream(tracks).forEach(track -> track[count] = Double.NaN);
                tracks[sensors.flagsTrack][count] = Sensors.MISSING;
            }
            count++;
        }
        // A block is measured only when another follows, so that the last is never short.
        while (count >= 2 * length) {
            step();
        }
    }

    private void step() {
        Fundamental found = Block.fundamental(sensors, tracks, 0, length);
        if (found.slow()
                && 2 * length <= LONGEST_BLOCK
                && Block.fundamental(sensors, tracks, length, length).slow()) {
            length *= 2;
            return;
        }
        int done = measure(length, found);
        count -= done;
        first += done;
        Arrays.stream(tracks).forEach(track -> System.arraycopy(track, done, track, 0, count));
        length = usual;
    }

    private void flush() {
        if (count > 0) {
            measure(count, Block.fundamental(sensors, tracks, 0, count));
        }
        count = 0;
        length = usual;
    }

    private int measure(int samples, Fundamental found) {
        Block block = new Block(sensors, tracks, samples, found, first, periodS);
        Means means = block.means;
        all = all == null ? means : all.followedBy(means);
        Means latest = stretch != null && stretch.continuedBy(means) ? stretch.followedBy(means) : means;
        stretch = latest;
        steadiest = steadiest == null || !better(steadiest, latest) ? latest : steadiest;
        return block.advance;
    }

    /** A supply goes before none, a steady one before one that moves, and then the longer stretch. */
    private static boolean better(Means one, Means other) {
        if ((one.cycles > 0) != (other.cycles > 0)) {
            return one.cycles > 0;
        } else if (one.steady != other.steady) {
            return one.steady;
        } else if (one.current() > IDLE_RATIO * other.current() || other.current() > IDLE_RATIO * one.current()) {
            return one.current() > other.current();
        }
        return one.to - one.from > other.to - other.from;
    }

    /** The figures over all rows; empty if there were none. */
    public Optional<Measurement> overall() {
        flush();
        return read(all);
    }

    /** The figures over the longest stretch at one operating point; empty if there were no rows. */
    public Optional<Measurement> steadiest() {
        flush();
        return read(steadiest);
    }

    private Optional<Measurement> read(@Nullable Means means) {
        return Optional.ofNullable(means)
                .filter(some -> some.get(Means.Of.MISSING) < 1)
                .map(some -> Readout.of(some, sensors, periodS, originS));
    }
}
