package io.fluxrig.core.control;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Suggestions;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * The mailbox through which any thread commands a running rig. The loop reads it once a cycle, without a lock. Apart
 * from {@link #commands} and what takes a name, nothing here allocates, so code on the loop thread may command the rig too.
 */
public final class Operator {
    private static final Trip[] TRIPS = Trip.values();
    private static final long CAUSE_MASK = 0xFF;
    private static final int UNREAD_SHIFT = 8;
    private static final int RESETS_SHIFT = 16;

    private final List<Setpoint> setpoints;
    private final AtomicLongArray values;

    /**
     * The host's trips, in one word so that they change together. They stand here, not in {@link #values}.
     *
     * <pre>
     * bits 0-7    the ordinal of the first cause since the last reset
     * bits 8-15   that of the first cause that the loop has not yet read
     * bits 16-63  how many resets came before that one
     * </pre>
     */
    private final AtomicLong hostTrips = new AtomicLong();

    /** A value for each cause, so that threads that trip at once cannot pair one's cause with another's value. */
    private final AtomicLongArray tripValues = new AtomicLongArray(TRIPS.length);

    private final AtomicLong starts = new AtomicLong();
    private final AtomicLong stops = new AtomicLong();
    private final AtomicLong resets = new AtomicLong();
    private final AtomicLong reads = new AtomicLong();
    private volatile long settledResets = Long.MAX_VALUE;
    private volatile boolean deviceMayRun;
    private double resetsRead;

    /** Starts with the motor stopped and every set-point on its profile. */
    public Operator(List<Setpoint> setpoints) {
        this.setpoints = List.copyOf(setpoints);
        values = new AtomicLongArray(Commands.FIRST_SETPOINT + setpoints.size());
        for (int k = Commands.FIRST_SETPOINT; k < values.length(); k++) {
            put(k, Double.NaN);
        }
    }

    /** What can be set. */
    public List<Setpoint> setpoints() {
        return setpoints;
    }

    /** Asks for the motor to run. A tripped rig ignores it, also once it is reset. */
    public void start() {
        put(Commands.RUN_REQUEST, (double) starts.incrementAndGet());
    }

    /** Stops the motor. The rig goes on measuring. */
    public void stop() {
        stops.incrementAndGet();
        put(Commands.RUN_REQUEST, 0);
    }

    /** How many stops have been asked for. Each counts before it takes effect. */
    public long stops() {
        return stops.get();
    }

    /** Clears a trip whose cause is gone. The motor stays stopped. */
    public void reset() {
        Trip seen = hostTrip();
        if (seen != Trip.NONE) {
            // A silent board steps no cycle, so the trip may not have blocked the start request.
            put(Commands.RUN_REQUEST, 0);
            // Only the trip that was seen is cleared: one that comes during the reset stands.
            long trips = hostTrips.get();
            while (standing(trips) == seen.ordinal() && !hostTrips.compareAndSet(trips, trips & ~CAUSE_MASK)) {
                trips = hostTrips.get();
            }
        }
        put(Commands.RESETS, (double) resets.incrementAndGet());
    }

    /** How many resets have been asked for. */
    public long resets() {
        return resets.get();
    }

    /** Lets a device with faults of its own say how many resets it has dealt with, tripping again where it had to. */
    public void settle(long resetsDealtWith) {
        settledResets = resetsDealtWith;
    }

    /** False while such a device is still dealing with a reset. */
    public boolean resetSettled() {
        return settledResets >= resets.get();
    }

    /** Lets such a device say that it is about to be started, or that it has acknowledged a stop. */
    public void deviceMayRun(boolean may) {
        deviceMayRun = may;
    }

    /** True from such a device's start until it has acknowledged a stop. */
    public boolean deviceMayRun() {
        return deviceMayRun;
    }

    /** What {@link #trip} has reported since the last reset, whether or not a cycle has seen it. */
    public Trip hostTrip() {
        return TRIPS[standing(hostTrips.get())];
    }

    private static int standing(long trips) {
        return (int) (trips & CAUSE_MASK);
    }

    private static int unread(long trips) {
        return (int) (trips >> UNREAD_SHIFT & CAUSE_MASK);
    }

    /** Trips the rig for a cause outside the cycle; the first cause stands. If the cause lasts, call it again after each reset. */
    public void trip(Trip cause, double value) {
        for (long trips = hostTrips.get(); cause != Trip.NONE && standing(trips) == 0; trips = hostTrips.get()) {
            tripValues.set(cause.ordinal(), Double.doubleToRawLongBits(value));
            long waiting =
                    unread(trips) != 0 ? trips : resets.get() << RESETS_SHIFT | (long) cause.ordinal() << UNREAD_SHIFT;
            if (hostTrips.compareAndSet(trips, waiting | cause.ordinal())) {
                return;
            }
        }
    }

    /**
     * Sets a set-point, in SI units.
     *
     * @throws BadInputException if there is none of that name, or the value is out of its bounds
     */
    public void set(String name, double value) {
        int index = indexOf(name);
        set(index, checked(index, value));
    }

    /**
     * A set-point's place in {@link #setpoints}.
     *
     * @throws BadInputException if there is none of that name
     */
    public int indexOf(String name) {
        List<String> names = setpoints.stream().map(s -> s.signal().name()).toList();
        int index = names.indexOf(name);
        if (index < 0 && name.equals("load")) {
            throw new BadInputException(
                    "this rig has no set-point load; give its file a [setpoints.load] with a max, such as \"10Nm\"");
        } else if (index < 0) {
            throw new BadInputException(
                    names.isEmpty()
                            ? "this rig has no set-points; an [inverter], a [controller] or [setpoints] in its file gives it some"
                            : "this rig has no set-point " + name + "; " + Suggestions.advice(name, names));
        }
        return index;
    }

    /**
     * Returns a value that a set-point may take.
     *
     * @throws BadInputException if it is out of bounds
     */
    public double checked(int index, double value) {
        Setpoint setpoint = setpoints.get(index);
        Range range = Range.between(setpoint.lowest(), setpoint.highest());
        if (!range.allows().test(value)) {
            throw new BadInputException(setpoint.signal().name() + " must be " + range.wording() + " "
                    + setpoint.signal().unit() + ", not " + Range.plain(value));
        }
        return value;
    }

    /** Sets a set-point by its place in {@link #setpoints}. The cycle holds it within its bounds. */
    public void set(int setpoint, double value) {
        put(Commands.FIRST_SETPOINT + setpoint, value);
    }

    /** What the operator last asked of a set-point; NaN while it follows its profile. */
    public double asked(int setpoint) {
        return get(Commands.FIRST_SETPOINT + setpoint);
    }

    private double get(int index) {
        return Double.longBitsToDouble(values.get(index));
    }

    private void put(int index, double value) {
        values.set(index, Double.doubleToRawLongBits(value));
    }

    /**
     * Copies the present commands, for the loop. A trip that was reset before any cycle saw it is given out once all the
     * same, and its reset a cycle later, so that it is recorded and reported like any other.
     */
    public void read(double[] commands) {
        long trips = copy(commands);
        while (unread(trips) != 0 && !hostTrips.compareAndSet(trips, standing(trips))) {
            trips = copy(commands);
        }
        if (unread(trips) != 0 && unread(trips) != standing(trips)) {
            commands[Commands.RESETS] = Math.max(resetsRead, (double) (trips >> RESETS_SHIFT));
            putTrip(commands, unread(trips));
        }
        resetsRead = commands[Commands.RESETS];
        reads.lazySet(reads.get() + 1);
    }

    /** How often {@link #read} has been called, which the loop does once a cycle. */
    public long reads() {
        return reads.get();
    }

    /** The present commands, for a thread other than the loop's. */
    public double[] commands() {
        double[] commands = new double[values.length()];
        copy(commands);
        return commands;
    }

    /** A reset is read before the trip that it clears, and a trip before its value. Returns the trips as read. */
    private long copy(double[] commands) {
        for (int k = 0; k < commands.length; k++) {
            commands[k] = get(k);
        }
        long trips = hostTrips.get();
        putTrip(commands, standing(trips));
        return trips;
    }

    private void putTrip(double[] commands, int cause) {
        commands[Commands.HOST_TRIP] = cause;
        commands[Commands.HOST_TRIP_VALUE] = Double.longBitsToDouble(tripValues.get(cause));
    }
}
