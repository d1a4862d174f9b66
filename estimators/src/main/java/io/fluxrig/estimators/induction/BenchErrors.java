package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.internal.Drift;

/**
 * The slow errors of a bench as they are now believed to be: where each stands in {@link #value}, or −1 if it is not
 * followed, how far off it may be at first, how fast it wanders, and what physics allows it. A parameter that is a
 * state of the filter itself is not among them.
 */
final class BenchErrors {
    /** No rig has more errors. Every array by error has this length, and {@link ErrorFilter} is written out for it. */
    static final int MOST = 10;

    /** An aluminium cage runs hotter than the stator, and its resistance rises with the slip too. */
    static final double HIGHEST_ROTOR_RESISTANCE = 2;

    /** Heating goes one way for minutes, so it needs more room than a random walk of the same size. Per √s. */
    private static final double HEATING_WANDER = 2 * Drift.RESISTANCE_WANDER;

    private static final double NEAR_BOUND = 0.02;

    private static final double MAGNETIZING_SPREAD = 0.05;
    private static final double LEAKAGE_SPREAD = 0.1;

    /** An inductance wanders by this share per √s, as saturation follows the operating point. */
    private static final double INDUCTANCE_WANDER = 0.001;

    /** An inductance may move by this factor, which is well beyond what is valid, so that a wrong scale shows. */
    private static final double INDUCTANCE_RANGE = 2;

    /** A tachometer is good to about this share, and is faulty beyond the second. */
    private static final double SPEED_GAIN_SPREAD = 0.005;

    private static final double SPEED_GAIN_RANGE = 0.03;
    private static final double SPEED_GAIN_WANDER = 1e-4;

    /** More than any shaft does, rad/s². */
    private static final double ANY_ACCELERATION = 1e5;

    /** An offset wanders by this share of its likely size per √s, and stays within this many times that size. */
    private static final double OFFSET_WANDER = 0.02;

    private static final double OFFSET_RANGE = 30;

    /** The inverter's loss follows the bus and the switches' temperature, by this many V per √s. */
    private static final double LOSS_WANDER = 0.03;

    /** The logarithm of its knee follows the current's ripple, by this per √s. */
    private static final double KNEE_WANDER = 0.05;

    /** The knee starts at this many standard deviations of the current's noise, and stays above one. */
    private static final double FIRST_KNEE = 5;

    /** A knee above this share of the current would make the loss look like a resistance. */
    private static final double WIDEST_KNEE = 0.2;

    /** The knee's logarithm moves by at most this at once, within which the loss is nearly linear in it. */
    private static final double KNEE_STEP = 0.3;

    /** Rs, Rr, 1/Lm and 1/σLs relative to the machine's, and the shaft's speed over its sensor's reading. */
    final int stator;

    final int rotor;
    final int magnetizing;
    final int leakage;
    final int speedGain;

    /** The inverter's full loss in V, and after it the logarithm of a correction to {@link #knee}. */
    final int loss;

    /** An offset's α part, and after it the β part. */
    final int currentOffset;

    final int voltageOffset;

    /**
     * Without a speed sensor, the acceleration that the shaft's model lacks. The speed lags by it, and that lag would
     * otherwise pass for a change of resistance. It is unknown afresh in each block.
     */
    final int acceleration;

    final int count;

    /** How much rougher than usual the machine's values are. */
    final CircuitUncertainty rough;

    final double[] value = new double[MOST];
    final double[] first = new double[MOST];
    final double[] spread = new double[MOST];
    final double[] wander = new double[MOST];
    final double[] lowest = new double[MOST];
    final double[] highest = new double[MOST];

    /** The current below which the inverter's loss fades, A. */
    double knee;

    private final double currentNoise;
    private int added;

    BenchErrors(Tracking tracking, CircuitUncertainty rough, StateLayout at, DriveSensors sensors) {
        this.rough = rough;
        currentNoise = sensors.currentNoise();
        stator = resistance(tracking.resistance() && at.stator < 0, Drift.HIGHEST_RESISTANCE, rough.rs());
        rotor = resistance(tracking.rotorTimeConstant() && at.rotor < 0, HIGHEST_ROTOR_RESISTANCE, rough.rr());
        // An error in an inductance or in the speed's scale would otherwise pass for a change of resistance.
        boolean heats = tracking.resistance() || tracking.rotorTimeConstant();
        magnetizing = inductance(heats && at.magnetizing < 0, MAGNETIZING_SPREAD, rough.lm());
        leakage = inductance(heats, LEAKAGE_SPREAD, rough.leakage());
        speedGain = add(
                tracking.rotorTimeConstant() && !at.sensorless,
                1,
                SPEED_GAIN_SPREAD,
                SPEED_GAIN_WANDER,
                1 - SPEED_GAIN_RANGE,
                1 + SPEED_GAIN_RANGE);
        loss = add(
                tracking.lostVoltage() && sensors.voltageHeld(),
                0,
                Drift.LIKELY_LOST_VOLTAGE,
                LOSS_WANDER,
                0,
                Drift.HIGHEST_LOST_VOLTAGE);
        add(loss >= 0, 0, 1, KNEE_WANDER, -KNEE_STEP, KNEE_STEP);
        currentOffset = offsets(tracking.offsets(), sensors.currentNoise());
        voltageOffset = offsets(tracking.offsets() && !sensors.voltageHeld(), sensors.voltageNoise());
        acceleration = add(
                at.sensorless && added > 0, 0, ANY_ACCELERATION, 0, Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);
        count = added;
        forget();
    }

    /** The factor by which a value of this uncertainty may be off: three standard deviations. */
    static double room(double uncertainty) {
        return 1 + 3 * uncertainty;
    }

    /** A usual likely error, widened by a value's own uncertainty. */
    static double widened(double usual, double uncertainty) {
        return uncertainty == 0 ? usual : Math.sqrt(usual * usual + uncertainty * uncertainty);
    }

    private int resistance(boolean followed, double most, double uncertainty) {
        double room = room(uncertainty);
        return add(
                followed,
                1,
                widened(Drift.LIKELY_RESISTANCE_ERROR, uncertainty),
                HEATING_WANDER,
                Drift.LOWEST_RESISTANCE / room,
                most * room);
    }

    private int inductance(boolean followed, double likely, double uncertainty) {
        double range = Math.max(INDUCTANCE_RANGE, room(1.5 * uncertainty));
        return add(followed, 1, widened(likely, uncertainty), INDUCTANCE_WANDER, 1 / range, range);
    }

    private int offsets(boolean followed, double noise) {
        double likely = Drift.LIKELY_OFFSET * noise;
        int alpha = add(followed, 0, likely, OFFSET_WANDER * likely, -OFFSET_RANGE * likely, OFFSET_RANGE * likely);
        add(followed, 0, likely, OFFSET_WANDER * likely, -OFFSET_RANGE * likely, OFFSET_RANGE * likely);
        return alpha;
    }

    private int add(boolean followed, double start, double likely, double perRootSecond, double least, double most) {
        if (!followed) {
            return -1;
        }
        first[added] = start;
        spread[added] = likely;
        wander[added] = perRootSecond;
        lowest[added] = least;
        highest[added] = most;
        return added++;
    }

    /** Takes the sum of the three currents. No star carries one, so it shows how large the sensors' offsets are. */
    void expectCurrentOffset(double currentSum) {
        if (currentOffset >= 0) {
            double likely = Math.max(Drift.LIKELY_OFFSET * currentNoise, Math.abs(currentSum) / Math.sqrt(3));
            spread[currentOffset] = Math.min(likely, highest[currentOffset]);
            spread[currentOffset + 1] = spread[currentOffset];
        }
    }

    /** Goes back to a bench without errors. */
    void forget() {
        System.arraycopy(first, 0, value, 0, count);
        knee = FIRST_KNEE * currentNoise;
    }

    /** A relative value, or 1 if it is not followed. */
    double relative(int index) {
        return index < 0 ? 1 : value[index];
    }

    /** The α (0) or β (1) part of an offset, or 0 if it is not followed. */
    double offset(int index, int part) {
        return index < 0 ? 0 : value[index + part];
    }

    /** True if an error is followed and presses on a bound, from which noise keeps it a little way off. */
    boolean pinned(int index) {
        if (index < 0) {
            return false;
        }
        double margin = NEAR_BOUND * (highest[index] - lowest[index]);
        return value[index] < lowest[index] + margin || value[index] > highest[index] - margin;
    }

    /** Moves the knee by its correction, which is then zero again. */
    void moveKnee(double currentSquared) {
        double step = value[loss + 1];
        boolean room = step < 0 ? knee > currentNoise : knee * knee < WIDEST_KNEE * WIDEST_KNEE * currentSquared;
        knee *= room ? 1 + step : 1;
        value[loss + 1] = 0;
    }
}
