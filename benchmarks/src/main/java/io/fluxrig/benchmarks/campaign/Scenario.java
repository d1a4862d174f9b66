package io.fluxrig.benchmarks.campaign;

import io.fluxrig.core.config.Rig;
import io.fluxrig.core.control.Setpoint;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** One case, drawn from its seed: what happens when, and what the motor must do. A {@link Fault} fills it in. Times are in s. */
final class Scenario {
    /** How long a motor that may run on is watched after its fault has begun. */
    private static final double WATCHED = 2;

    /** The latest onset, by which most rigs have run up. */
    private static final double LATEST_ONSET = 3;

    /** Below this frequency, Hz, the manual promises less: a misfit is excused, and a phase takes seconds to alternate. */
    private static final double LOWEST_HERTZ = 5;

    /** The same for a closed loop, rad/s. */
    static final double LOWEST_SPEED = 10;

    final Subject subject;
    final Fault fault;
    final long seed;
    final SplittableRandom random;
    final Map<String, Object> keys = new HashMap<>();
    final List<io.fluxrig.drivers.serial.Fault> lineFaults = new ArrayList<>();
    final Queue<Action> actions = new PriorityQueue<>(Comparator.comparingDouble(Action::time));

    double onset;

    /** The case lasts at least until then. */
    double faultEnd;

    /** The motor must run until then. */
    double runsUntil = Double.POSITIVE_INFINITY;

    /** The motor must be stopped by then. The {@link Witness} may find an earlier time. */
    double deadline = Double.POSITIVE_INFINITY;

    /** A motor that need not stop is watched until then. */
    double watchedUntil;

    boolean serial;
    boolean losesRows;
    boolean sensorsSound = true;
    boolean phaseOpen;

    /** True if nothing is wrong but the link, so that a trip must name it. */
    boolean onlyLinkFails;

    /** Something that is done to the testbed. */
    record Action(double time, Consumer<Testbed> change) {}

    Scenario(Subject subject, Fault fault, long seed) {
        this.subject = subject;
        this.fault = fault;
        this.seed = seed;
        random = new SplittableRandom(seed ^ (long) (subject.name() + fault.name()).hashCode() << Integer.SIZE).split();
        keys.put("bench.seed", (long) random.nextInt(1, Integer.MAX_VALUE));
        serial = subject.supply() == Subject.Supply.MODBUS;
        begin(random.nextDouble(0.1, LATEST_ONSET));
        at(0, testbed -> steer(testbed, true));
        at(0, testbed -> testbed.plant().setLoad(random.nextBoolean() ? 0 : random.nextDouble(subject.load())));
        fault.plan().accept(this);
    }

    void begin(double time) {
        onset = time;
        faultEnd = time;
        watchedUntil = time + WATCHED;
    }

    /** Gives the rig a random set-point, if it has one. Unless it must be {@code turning}, that may be rest or a creep. */
    void steer(Testbed testbed, boolean turning) {
        for (Setpoint setpoint : testbed.operator().setpoints()) {
            if (setpoint.signal().name().equals("load")) {
                continue;
            }
            double least = !turning ? 0 : subject.hasInverter() ? LOWEST_HERTZ : LOWEST_SPEED;
            // Squared, since the low speeds are the hard ones.
            double share = !turning && random.nextInt(8) == 0 ? 0 : Math.pow(random.nextDouble(), 2);
            double size = least + share * (setpoint.highest() - least);
            testbed.operator()
                    .set(setpoint.signal().name(), setpoint.lowest() < 0 && random.nextBoolean() ? -size : size);
        }
    }

    void at(double time, Consumer<Testbed> change) {
        // Actions of one moment keep their order.
        actions.add(new Action(time + actions.size() * 1e-12, change));
    }

    void atOnset(Consumer<Testbed> change) {
        at(onset, change);
    }

    /** Makes the fault last for a time between these two, and returns when it ends. */
    double lasting(double shortest, double longest) {
        faultEnd = onset + random.nextDouble(shortest, longest);
        watchedUntil = faultEnd + 1;
        return faultEnd;
    }

    /** The rig may stop the motor from the onset on, and must only if the {@link Witness} sees a limit passed. */
    void mayStop() {
        runsUntil = onset;
    }

    void mustStopWithin(double seconds) {
        mayStop();
        deadline = onset + seconds;
    }

    /** The rig, with the protections against this fault on or off. */
    Rig rig(boolean protect) {
        Map<String, Object> all = new HashMap<>(keys);
        if (!protect) {
            all.putAll(fault.unprotected());
            all.keySet().removeIf(key -> !key.contains(".") || key.equals("limits.thermal_time_constant"));
        }
        return subject.rig(all);
    }

    @Override
    public String toString() {
        return subject.name() + ", " + fault.name() + ", seed " + seed;
    }
}
