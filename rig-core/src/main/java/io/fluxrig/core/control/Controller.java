package io.fluxrig.core.control;

import java.util.Optional;

/** Turns set-points and signals into demands, once a cycle. It reads no clock and does not allocate. */
public interface Controller {
    /**
     * Advances one period, lost samples included.
     *
     * @param row this sample's inputs, estimates and flags
     * @param setpoints each within its bounds
     * @param running false while the motor is stopped or tripped, when the controller should come to rest
     * @param demands receives the demands; NaN gives a DAC its safe voltage
     */
    void step(double[] row, double[] setpoints, boolean running, double[] demands);

    /** True while the demands rest on the estimate, so that losing it must trip. */
    boolean needsEstimate();

    /** True while the controller knows the estimate to be wrong, so that it counts as lost even if it is valid. */
    default boolean rejectsEstimate() {
        return false;
    }

    /** The timing of its closed current loop, if it has one, by which a live run judges the link. Not asked on the loop's thread. */
    default Optional<CurrentLoopTiming> currentLoop() {
        return Optional.empty();
    }

    /** True if the last step found the estimator in a state that it should start afresh from. */
    default boolean restartsEstimator() {
        return false;
    }

    /** True once the shaft has stood for too long against all the torque that it may give. The rig then trips. */
    default boolean stalled() {
        return false;
    }

    /** False while it holds the run line low although the motor is to run, as it may until a rotor's flux has decayed. */
    default boolean enablesSupply() {
        return true;
    }

    /** The digital lines to raise beside the run line, while the motor runs. */
    default int digital() {
        return 0;
    }
}
