package io.fluxrig.drivers.bench;

import java.util.List;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** The bench's incremental encoder: a disc that the shaft turns, a counter of its edges, and a latch for its index. */
final class ShaftEncoder {
    private final double radiansPerCount;
    private final double modulus;
    private final double indexAngle;
    private final int input;
    private double shaft;
    private double disc;
    private double count;
    private double latched = Double.NaN;

    /** The latch as its input shows it, which stands still while the index wire is broken. */
    private double reported = Double.NaN;

    /** The encoder among some sensors, if any, with its counter at its first count. */
    static @Nullable ShaftEncoder among(List<BenchSpec.Sensor> sensors, DoubleSupplier shaftAngle) {
        List<String> signals = sensors.stream()
                .map(sensor -> sensor.counts() ? sensor.signal() : "")
                .toList();
        int input = signals.indexOf(BenchSpec.Sensor.ENCODER);
        int index = signals.indexOf(BenchSpec.Sensor.INDEX);
        return input < 0
                ? null
                : new ShaftEncoder(
                        input,
                        sensors.get(input),
                        index < 0 ? 0 : sensors.get(index).offset(),
                        shaftAngle.getAsDouble());
    }

    private ShaftEncoder(int input, BenchSpec.Sensor sensor, double indexAngle, double shaftAngle) {
        this.input = input;
        this.indexAngle = indexAngle;
        radiansPerCount = sensor.gain();
        modulus = (double) (1L << sensor.counterBits());
        shaft = shaftAngle;
        disc = shaftAngle;
        count = Math.rint(sensor.offset());
    }

    /**
     * What the counter's input or the latch's reads with the shaft at a new angle.
     *
     * @param share how much of the shaft's turning the coupling passes on
     * @param plugged false if no edge reaches the counter
     */
    double read(int scanned, double angle, double share, boolean plugged) {
        if (scanned == input) {
            turnTo(angle, share, plugged);
            return count;
        }
        reported = plugged ? latched : reported;
        return reported;
    }

    private void turnTo(double angle, double share, boolean plugged) {
        double before = disc;
        disc += share * (angle - shaft);
        shaft = angle;
        if (!plugged) {
            return;
        }
        double turnBefore = Math.floor((before - indexAngle) / (2 * Math.PI));
        double turn = Math.floor((disc - indexAngle) / (2 * Math.PI));
        if (turn != turnBefore) {
            double mark = indexAngle + 2 * Math.PI * (turn > turnBefore ? turn : turn + 1);
            latched = wrapped(count + edges(mark) - edges(before));
        }
        count = wrapped(count + edges(disc) - edges(before));
    }

    /** The index lies in the middle of a count. */
    private double edges(double angle) {
        return Math.rint((angle - indexAngle) / radiansPerCount);
    }

    private double wrapped(double counts) {
        return counts - modulus * Math.floor(counts / modulus);
    }
}
