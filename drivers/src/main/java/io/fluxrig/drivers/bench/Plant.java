package io.fluxrig.drivers.bench;

import io.fluxrig.acquisition.signals.Signal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The machine, its supply and its load on a virtual bench, in continuous time. It shares no code and no parameters with
 * any estimator. Only {@link #sensed} and {@link #truths} may allocate.
 */
public interface Plant {
    /** The signals that a sensor can be put on. */
    List<Signal> sensed();

    /** The true values that estimates are judged by, under the estimates' names. */
    List<Signal> truths();

    /** The state at the start. The bench keeps and integrates it, as the first elements of the arrays below. */
    double[] initialState();

    /** The shaft's angle at the start, rad: from where the magnet points along phase a, if there is one. */
    default double initialShaftAngle() {
        return 0;
    }

    /** The longest step that integrates it accurately, s. */
    double longestStep();

    /** Takes the board's outputs, which hold until the next call. */
    void drive(double[] dacVolts, int digital);

    /** Fixes whatever switches, such as an inverter's legs, from {@code time} on, and returns until when that holds. */
    double hold(double time, double[] state);

    /** Writes the state's derivative and the sensed signals. */
    void evaluate(double time, double[] state, double[] derivative, double[] sensed);

    /** Replaces the load's profile by a constant, in N·m or N; NaN goes back to the profile. */
    void setLoad(double load);

    /** Jams the shaft or the cart, or frees it. */
    void lock(boolean locked);

    /** Breaks a lead of a three-phase machine, or with null mends it. Any other plant ignores this. */
    default void open(@Nullable OpenPhase phase) {}

    /** Writes the true values. */
    void truth(double[] state, double[] values);
}
