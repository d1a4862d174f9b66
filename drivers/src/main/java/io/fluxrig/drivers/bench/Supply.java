package io.fluxrig.drivers.bench;

/** What feeds a virtual three-phase machine. Its terminals are open while the run line is low. */
public interface Supply {
    /** Takes the board's outputs. */
    void drive(double[] dacVolts, int digital);

    /** Takes the stator-frame current that it delivers, just before each {@link #hold}. */
    default void carry(double currentAlpha, double currentBeta) {}

    /** The voltage of its DC bus, if a sensor can be put on that; otherwise NaN. */
    default double busVolts() {
        return Double.NaN;
    }

    /** Fixes its switches from {@code time} on, and returns until when that holds. */
    double hold(double time);

    /** Writes the stator-frame voltage (α, β), or returns false if the terminals are open. */
    boolean voltage(double time, double[] vector);

    /** Replaces that voltage by the one that the supply reports, if it reports one in place of its switching. */
    default void reported(double[] vector) {}
}
