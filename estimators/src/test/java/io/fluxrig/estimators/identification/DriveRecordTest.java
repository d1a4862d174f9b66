package io.fluxrig.estimators.identification;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.InputFilter;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DriveRecordTest {
    private static final double PERIOD = 1e-4;
    private static final double OMEGA = 300;

    private static double[] sampled(DoubleUnaryOperator signal) {
        return IntStream.range(0, 200)
                .mapToDouble(k -> signal.applyAsDouble(k * PERIOD))
                .toArray();
    }

    @Test
    void anEncoderThatIsReadAfterTheTickIsBroughtBackToIt() {
        double skew = 60e-6;
        Map<String, double[]> signals = new HashMap<>();
        for (int phase = 0; phase < 3; phase++) {
            double shift = phase * 2 * Math.PI / 3;
            signals.put("i" + "abc".charAt(phase), sampled(t -> Math.cos(OMEGA * t - shift)));
            signals.put("u" + "abc".charAt(phase), sampled(t -> 10 * Math.cos(OMEGA * t - shift)));
        }
        DriveSensors sensors =
                new DriveSensors(1e-3, 1e-2, 0, false, Set.copyOf(signals.keySet()), InputFilter.NONE, -skew);
        signals.put("angle", sampled(t -> Math.IEEEremainder(OMEGA * (t + skew), 2 * Math.PI)));
        assertThat(DriveRecord.of(signals, PERIOD, sensors).orElseThrow().angle)
                .containsExactly(sampled(t -> OMEGA * t), within(1e-9));
    }
}
