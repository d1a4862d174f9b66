package io.fluxrig.acquisition.channels;

import io.fluxrig.acquisition.channels.Encoder.Fault;

/**
 * Turns the readings of a counter that wraps around into a speed and {@link Encoder#signals}. What cannot be known is
 * NaN. It does not allocate.
 */
final class EncoderReader {
    /** A small servo motor's acceleration at its peak torque, which bounds how far a shaft strays unseen, rad/s². */
    private static final double MOST_ACCELERATION = 1e5;

    /** The same bound while the speed is not known: 48,000 rpm. */
    private static final double MOST_SPEED = 5000;

    /** A reading is wild if it misses the prediction by this many times the count's scatter, and this share of a step. */
    private static final double WILD_SCATTER = 8;

    private static final double WILD_SHARE = 0.5;

    /** Up to this many missing samples in a row are filled in on a straight line. After more, tracking starts again. */
    private static final int LONGEST_BRIDGE = 8;

    private final Encoder encoder;
    private final int input;
    private final double radiansPerCount;
    private final double period;
    private final double modulus;
    private final double mostAcceleration;
    private final double mostSpeed;
    private final SpeedTracker tracker;
    private final IndexCheck index;

    private double lastReading = Double.NaN;
    private double lastLatched = Double.NaN;

    /** The count since the first sample, unwrapped. */
    private double count;

    /** Samples since the last reading that was believed. */
    private long elapsed;

    private int wild;
    private boolean countsLost;
    private boolean read;
    private Fault fault = Fault.NONE;

    EncoderReader(Channel channel, Encoder encoder, double period) {
        this.encoder = encoder;
        this.period = period;
        input = channel.input();
        radiansPerCount = Math.copySign(encoder.resolution(), channel.gain());
        modulus = (double) encoder.modulus();
        mostAcceleration = MOST_ACCELERATION * period * period / encoder.resolution();
        mostSpeed = MOST_SPEED * period / encoder.resolution();
        tracker = new SpeedTracker(2 * Math.PI * encoder.bandwidth() * period);
        index = new IndexCheck(encoder.countsPerTurn());
    }

    /** Notes samples that were lost and will not be stepped. */
    void skip(long samples) {
        elapsed += samples;
    }

    void step(double[] raw) {
        double reading = raw[input];
        double latched = encoder.indexed() ? raw[encoder.indexInput()] : Double.NaN;
        fault = Fault.NONE;
        elapsed++;
        read = Double.isFinite(reading);
        if (Double.isInfinite(reading)) {
            fault = Fault.OVERRUN;
            countsLost = true;
            lastReading = Double.NaN;
            tracker.restart();
            index.forget(count);
            return;
        } else if (!read) {
            return;
        } else if (Double.isNaN(lastReading)) {
            // What the index has latched so far belongs to an earlier run.
            lastLatched = latched;
        } else if (!advance(reading)) {
            return;
        }
        lastReading = reading;
        elapsed = 0;
        wild = 0;
        if (fault != Fault.NONE) {
            index.forget(count);
            lastLatched = latched;
        } else if (Double.isFinite(latched) && latched != lastLatched) {
            fault = index.pulse(count + nearestZero(latched - reading));
            lastLatched = latched;
        } else if (encoder.indexed()) {
            fault = index.travel(count);
        }
        countsLost |= fault != Fault.NONE && fault != Fault.NO_INDEX;
    }

    /** Moves the count on to a reading, or returns false if that is wild and not yet believed. */
    private boolean advance(double reading) {
        double samples = (double) elapsed;
        boolean settled = tracker.settled();
        double expected = settled ? tracker.speed() * samples : 0;
        double miss = nearestZero(reading - lastReading - expected);
        double stray = samples
                * (settled ? mostAcceleration * (samples + 1) / 2 + WILD_SCATTER * tracker.scatter() : mostSpeed);
        if (elapsed > 1 + wild && modulus > 0 && stray >= modulus / 2) {
            fault = Fault.GAP;
        } else if (Math.abs(miss) > stray + WILD_SHARE * Math.abs(tracker.speed())) {
            if (wild++ < SpikeFilter.MOST_IN_A_ROW) {
                return false;
            }
            fault = Fault.JUMP;
        }
        double moved = reading - lastReading;
        moved -= modulus > 0 ? modulus * Math.rint((moved - expected) / modulus) : 0;
        count += moved;
        if (fault != Fault.NONE || elapsed > LONGEST_BRIDGE + 1) {
            tracker.restart();
        } else {
            for (long k = 0; k < elapsed; k++) {
                tracker.step(moved / samples);
            }
        }
        // A count that moved by more than the counter's range cannot say in which turn the index was latched.
        if (modulus > 0 && Math.abs(moved) >= modulus / 2) {
            index.forget(count);
        }
        return true;
    }

    private double nearestZero(double counts) {
        return modulus > 0 ? counts - modulus * Math.rint(counts / modulus) : counts;
    }

    /** rad/s. */
    double speed() {
        boolean known = read && tracker.settled() && !index.wrongScale();
        return known ? tracker.speed() * radiansPerCount / period : Double.NaN;
    }

    /** True while the speed is withheld for a fault, and not for a start or lost samples. */
    boolean distrusted() {
        return index.wrongScale();
    }

    /** Writes {@link Encoder#signals}, in their order. */
    void write(double[] values, int first) {
        double now = read ? count + tracker.fraction() + tracker.speed() * (double) elapsed : Double.NaN;
        double turns = (encoder.indexed() ? now - index.mark() : now) / encoder.countsPerTurn();
        int next = first;
        values[next++] = countsLost ? Double.NaN : now * radiansPerCount;
        values[next++] = (turns - Math.rint(turns)) * encoder.countsPerTurn() * radiansPerCount;
        values[next++] = fault.ordinal();
        if (encoder.indexed()) {
            values[next] = index.apart();
        }
    }
}
