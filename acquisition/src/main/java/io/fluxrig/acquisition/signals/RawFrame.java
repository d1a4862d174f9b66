package io.fluxrig.acquisition.signals;

import java.util.Arrays;

/** One scan of a board's inputs. The reader owns it and has it refilled, so that no sample allocates. */
public final class RawFrame {
    /** One value per input: ADC counts, or SI for a capture. NaN where there is none. */
    public final double[] values;

    /** The true values that a virtual bench or a capture knows. No estimator sees them. */
    public final double[] truth;

    /** The board's sample counter, from 0. It is the rig's only notion of time. */
    public long counter;

    /**
     * The three phase voltages of a rig that takes its own command for them, V. The cycle works them out and leaves them
     * here, unless the frame is {@link #stored}.
     */
    public final double[] voltages = {Double.NaN, Double.NaN, Double.NaN};

    /** True if the machine has had its voltages already, so that another pass through a cycle cannot change them. */
    public boolean stored;

    /** Makes a frame with every value missing. */
    public RawFrame(int inputs, int truths) {
        values = new double[inputs];
        truth = new double[truths];
        Arrays.fill(values, Double.NaN);
        Arrays.fill(truth, Double.NaN);
    }

    /** Makes a copy that is {@link #stored}. */
    public RawFrame storedCopy() {
        RawFrame copy = new RawFrame(values.length, truth.length);
        copy.counter = counter;
        copy.stored = true;
        System.arraycopy(values, 0, copy.values, 0, values.length);
        System.arraycopy(truth, 0, copy.truth, 0, truth.length);
        System.arraycopy(voltages, 0, copy.voltages, 0, voltages.length);
        return copy;
    }
}
