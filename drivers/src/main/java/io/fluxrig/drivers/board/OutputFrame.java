package io.fluxrig.drivers.board;

/** Everything that a board drives. The writer owns it and refills it. */
public final class OutputFrame {
    /** The digital line that lets the motor's supply run. Low is safe. */
    public static final int RUN_LINE = 1;

    /** One code per DAC. */
    public final int[] dac;

    /** One bit per digital line. */
    public int digital;

    /** How the DACs go on, for a board that turns its outputs. Other boards pass over it. */
    public final Rotation rotation;

    /** The load for a virtual bench's machine, or NaN to leave it its own. A real brake takes its load from a DAC. */
    public double load = Double.NaN;

    /** Makes a frame with every line low. */
    public OutputFrame(int dacs) {
        dac = new int[dacs];
        rotation = new Rotation(dacs);
    }

    /** Takes another frame's values. */
    public void set(OutputFrame other) {
        System.arraycopy(other.dac, 0, dac, 0, dac.length);
        digital = other.digital;
        load = other.load;
        rotation.set(other.rotation);
    }
}
