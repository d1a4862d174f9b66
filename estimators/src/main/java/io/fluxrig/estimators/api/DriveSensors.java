package io.fluxrig.estimators.api;

import java.util.Set;
import java.util.stream.Stream;

/**
 * How a three-phase machine is measured.
 *
 * @param currentNoise standard deviation of one current channel, A
 * @param voltageNoise standard deviation of one voltage channel, V
 * @param speedNoise standard deviation of the speed channel, rad/s; unused without one
 * @param voltageHeld true if a voltage holds from its sample to the next, false if it is a point sample
 * @param channels the signals that have a sensor of their own, of ia ib ic, ua ub uc, uab ubc uca, and α and β
 * @param filter the filter that currents and voltages have passed
 * @param speedDelay how late the shaft's signal is, s: the speed, or for a fit an encoder's angle
 */
public record DriveSensors(
        double currentNoise,
        double voltageNoise,
        double speedNoise,
        boolean voltageHeld,
        Set<String> channels,
        InputFilter filter,
        double speedDelay) {

    public DriveSensors {
        if (!(currentNoise > 0 && voltageNoise > 0 && speedNoise >= 0)) {
            throw new IllegalArgumentException("sensor noises must be above zero");
        }
        channels = Set.copyOf(channels);
    }

    /** Three unfiltered currents and three phase voltages, sampled at one instant. */
    public static DriveSensors ideal(double currentNoise, double voltageNoise, double speedNoise) {
        Set<String> channels = Set.of("ia", "ib", "ic", "ua", "ub", "uc");
        return new DriveSensors(currentNoise, voltageNoise, speedNoise, false, channels, InputFilter.NONE, 0);
    }

    /** The covariance (αα, αβ, ββ) of the current vector when each sensor has unit variance. */
    public double[] currentCovariance() {
        double cross = 1 / Math.sqrt(3);
        if (vector("i")) {
            return new double[] {1, 0, 1};
        } else if (!channels.contains("ia")) {
            return new double[] {2, 0, 2.0 / 3};
        } else if (!channels.contains("ib")) {
            return new double[] {1, -cross, 5.0 / 3};
        } else if (!channels.contains("ic")) {
            return new double[] {1, cross, 5.0 / 3};
        }
        return new double[] {2.0 / 3, 0, 2.0 / 3};
    }

    /** The mean variance of the voltage vector's two parts, V². */
    public double voltageVariance() {
        long phases = Stream.of("ua", "ub", "uc").filter(channels::contains).count();
        long lines = Stream.of("uab", "ubc", "uca").filter(channels::contains).count();
        double share = phases == 3 ? 2.0 / 3 : lines == 3 ? 2.0 / 9 : lines == 2 ? 4.0 / 9 : 4.0 / 3;
        return (vector("u") && lines < 2 ? 1 : share) * voltageNoise * voltageNoise;
    }

    /** True if a kind of signal, "i" or "u", is read as α and β in place of phases. */
    private boolean vector(String kind) {
        return channels.containsAll(Set.of(kind + "_alpha", kind + "_beta"))
                && Stream.of("a", "b", "c")
                                .filter(phase -> channels.contains(kind + phase))
                                .count()
                        < 2;
    }
}
