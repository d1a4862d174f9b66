package io.fluxrig.acquisition.channels;

import io.fluxrig.acquisition.signals.Signal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One sensor on one input of a board. Its value is {@code gain·(count − offset)}.
 *
 * @param signal what it measures
 * @param input the board's input, from 0
 * @param gain SI units per count; negative for a reversed sensor
 * @param offset the count at zero
 * @param clipLow counts at or below this are clipped
 * @param clipHigh counts at or above this are clipped
 * @param skew how long after the tick the input is sampled, s
 * @param filter its anti-alias filter
 * @param encoder null unless the input counts an encoder's edges. The gain is then rad per count, and the value a speed
 */
public record Channel(
        Signal signal,
        int input,
        double gain,
        double offset,
        double clipLow,
        double clipHigh,
        double skew,
        AnalogFilter filter,
        @Nullable Encoder encoder) {
    /** An analog sensor. */
    public Channel(
            Signal signal,
            int input,
            double gain,
            double offset,
            double clipLow,
            double clipHigh,
            double skew,
            AnalogFilter filter) {
        this(signal, input, gain, offset, clipLow, clipHigh, skew, filter, null);
    }

    /** What it gives beside its own signal, which is nothing for an analog sensor. */
    public List<Signal> encoderSignals() {
        return encoder == null ? List.of() : encoder.signals();
    }
}
