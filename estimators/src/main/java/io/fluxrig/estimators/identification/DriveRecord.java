package io.fluxrig.estimators.identification;

import io.fluxrig.estimators.api.DriveSensors;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A three-phase machine's samples as space vectors, made ready for a fit: cut to the longest stretch in which the
 * machine is fed, with short gaps bridged and the shaft's signals lined up with the filtered currents and voltages.
 */
public final class DriveRecord {
    /** The fewest samples that a fit is tried on. */
    static final int FEWEST = 80;

    private static final int LONGEST_BRIDGE = 2;

    /** A signal is present if it is this many deviations of its noise from zero. */
    private static final double PRESENT = 6;

    private static final double FREQUENCY_WINDOW = 0.01;

    final double period;
    final DriveSensors sensors;
    final int first;
    final int length;

    /** NaN where the current is missing. */
    final double[] iRe;

    final double[] iIm;
    final double[] uRe;
    final double[] uIm;

    /** Mechanical rad/s; empty if it is not known. */
    final double[] speed;

    /** Electrical rad, unwrapped; empty if it is not known. */
    final double[] angle;

    /** The supply's frequency, rad/s. */
    final double[] frequency;

    private DriveRecord(double period, DriveSensors sensors, int first, double[][] signals) {
        this(period, sensors, first, signals, null);
    }

    private DriveRecord(double period, DriveSensors sensors, int first, double[][] signals, double @Nullable [] known) {
        this.period = period;
        this.sensors = sensors;
        this.first = first;
        iRe = signals[0];
        iIm = signals[1];
        uRe = signals[2];
        uIm = signals[3];
        speed = signals[4];
        angle = signals[5];
        length = iRe.length;
        frequency = known == null ? frequency() : known;
    }

    /**
     * Prepares samples.
     *
     * @param signals ia, ib, ic, ua, ub and uc, and speed or angle if known, in SI with NaN where one is missing
     * @return nothing if no stretch long enough has current and all its voltages
     */
    public static Optional<DriveRecord> of(Map<String, double[]> signals, double period, DriveSensors sensors) {
        double[][] current = vector(signals, "i");
        double[][] voltage = vector(signals, "u");
        double[][] all = {
            current[0],
            current[1],
            bridged(voltage[0]),
            bridged(voltage[1]),
            bridged(signals.getOrDefault("speed", new double[0])),
            bridged(unwrapped(signals.getOrDefault("angle", new double[0])))
        };
        int first = 0;
        int end = 0;
        int start = -1;
        int idle = 0;
        for (int k = 0; k < current[0].length; k++) {
            int at = k;
            boolean whole = Arrays.stream(all).skip(2).noneMatch(x -> x.length > 0 && Double.isNaN(x[at]));
            boolean flows = Math.hypot(all[0][k], all[1][k]) > PRESENT * sensors.currentNoise();
            // A machine whose terminals are open has a voltage too, but a step in it cannot be placed between samples.
            boolean fed = flows
                    || (start >= 0
                            && Math.hypot(all[2][k], all[3][k]) > PRESENT * Math.sqrt(sensors.voltageVariance()));
            idle = fed ? 0 : idle + 1;
            if (!whole || (idle > FEWEST && !sensors.voltageHeld())) {
                start = -1;
            } else if (flows) {
                start = start < 0 ? k : start;
                if (k + 1 - start > end - first) {
                    first = start;
                    end = k + 1;
                }
            }
        }
        if (end - first < FEWEST) {
            return Optional.empty();
        }
        DriveRecord record = new DriveRecord(period, sensors, first, cut(all, first, end));
        record.undoFilter();
        return Optional.of(record);
    }

    /** x = (2/3)·(xa + xb·e^{j2π/3} + xc·e^{−j2π/3}) */
    private static double[][] vector(Map<String, double[]> signals, String prefix) {
        double[][] phases = Stream.of("a", "b", "c")
                .map(phase -> Objects.requireNonNull(signals.get(prefix + phase), prefix + phase))
                .toArray(double[][]::new);
        double[][] parts = new double[2][phases[0].length];
        Arrays.setAll(parts[0], k -> (2 * phases[0][k] - phases[1][k] - phases[2][k]) / 3);
        Arrays.setAll(
                parts[1], k -> Double.isNaN(parts[0][k]) ? Double.NaN : (phases[1][k] - phases[2][k]) / Math.sqrt(3));
        return parts;
    }

    private static double[] bridged(double[] values) {
        double[] result = values.clone();
        int last = -1;
        for (int k = 0; k < values.length; k++) {
            if (!Double.isNaN(values[k])) {
                for (int gap = last + 1; last >= 0 && k - last <= LONGEST_BRIDGE + 1 && gap < k; gap++) {
                    result[gap] = values[last] + (values[k] - values[last]) * (gap - last) / (k - last);
                }
                last = k;
            }
        }
        return result;
    }

    static double[] unwrapped(double[] angles) {
        double[] result = angles.clone();
        double last = 0;
        for (int k = 0; k < angles.length; k++) {
            if (!Double.isNaN(angles[k])) {
                last += Math.IEEEremainder(angles[k] - last, 2 * Math.PI);
                result[k] = last;
            }
        }
        return result;
    }

    private static double[][] cut(double[][] signals, int from, int to) {
        return Arrays.stream(signals)
                .map(x -> x.length == 0 ? x : Arrays.copyOfRange(x, from, to))
                .toArray(double[][]::new);
    }

    private double[][] signals() {
        return new double[][] {iRe, iIm, uRe, uIm, speed, angle};
    }

    private double[] frequency() {
        // ω = arg(Σ u[k]·conj(u[k−1])) / T
        double[] along = new double[length];
        double[] across = new double[length];
        for (int k = 1; k < length; k++) {
            along[k] = along[k - 1] + uRe[k] * uRe[k - 1] + uIm[k] * uIm[k - 1];
            across[k] = across[k - 1] + uIm[k] * uRe[k - 1] - uRe[k] * uIm[k - 1];
        }
        int reach = (int) Math.ceil(FREQUENCY_WINDOW / period);
        double[] result = new double[length];
        for (int k = 0; k < length; k++) {
            int from = Math.max(0, k - reach);
            int to = Math.min(length - 1, k + reach);
            result[k] = StrictMath.atan2(across[to] - across[from], along[to] - along[from]) / period;
        }
        return result;
    }

    /** Filtered signals show the machine as it was a group delay ago, smaller by |H| and turned by H's phase. */
    private void undoFilter() {
        double[] lateSpeed = speed.clone();
        double[] lateAngle = angle.clone();
        double[] inverse = new double[3];
        // Beyond this lies the filter's stop band, where a frequency can only be the noise's.
        double highest = 3.5 / sensors.filter().delay();
        for (int k = 0; k < length; k++) {
            double omega = Math.max(-highest, Math.min(highest, frequency[k]));
            sensors.filter().invert(0, omega, inverse);
            double gain = Math.min(2, StrictMath.hypot(inverse[0], inverse[1]));
            iRe[k] *= gain;
            iIm[k] *= gain;
            uRe[k] *= gain;
            uIm[k] *= gain;
            double then = k - (inverse[2] - sensors.speedDelay()) / period;
            if (speed.length > 0) {
                speed[k] = at(lateSpeed, then);
            }
            if (angle.length > 0) {
                double turn = StrictMath.atan2(inverse[1], inverse[0]) - omega * inverse[2];
                angle[k] = at(lateAngle, then) - Math.IEEEremainder(turn, 2 * Math.PI);
            }
        }
    }

    /** A signal between its samples, or a little outside them, on a straight line. */
    static double at(double[] values, double position) {
        int k = (int) Math.max(0, Math.min(values.length - 2, position));
        int span = position < 0 ? Math.min(values.length - 1, (int) Math.ceil(-position)) : 1;
        return values[k] + (position - k) * (values[k + span] - values[k]) / span;
    }

    /** This record with slightly other currents and voltages, in the order iRe, iIm, uRe, uIm. */
    DriveRecord withTerminals(double[][] s) {
        return new DriveRecord(
                period, sensors, first, new double[][] {s[0], s[1], s[2], s[3], speed, angle}, frequency);
    }

    /** The first samples alone. */
    DriveRecord head(int samples) {
        return new DriveRecord(period, sensors, first, cut(signals(), 0, samples));
    }

    /** These samples with the sensors' noise added once more. */
    DriveRecord withNoise(Random random) {
        double[] shape = sensors.currentCovariance();
        double current = sensors.currentNoise() * Math.sqrt((shape[0] + shape[2]) / 2);
        double voltage = Math.sqrt(sensors.voltageVariance());
        double[] deviations = {current, current, voltage, voltage, roughness(speed), roughness(angle)};
        double[][] noisy = cut(signals(), 0, length);
        for (int s = 0; s < noisy.length; s++) {
            for (int k = 0; k < noisy[s].length; k++) {
                noisy[s][k] += deviations[s] * random.nextGaussian();
            }
        }
        return new DriveRecord(period, sensors, first, noisy, frequency);
    }

    /** The deviation of the white noise on a smooth signal, from its second differences. */
    static double roughness(double[] x) {
        return Math.sqrt(IntStream.range(2, x.length)
                        .mapToDouble(k -> x[k] - 2 * x[k - 1] + x[k - 2])
                        .map(d -> d * d)
                        .average()
                        .orElse(0)
                / 6);
    }

    /** The rms of one part of the current vector. */
    double currentSize() {
        return Math.sqrt(IntStream.range(0, length)
                .mapToDouble(k -> (iRe[k] * iRe[k] + iIm[k] * iIm[k]) / 2)
                .filter(Double::isFinite)
                .average()
                .orElseThrow());
    }

    /** The rms of the voltage vector's size. */
    double voltageSize() {
        return Math.sqrt(IntStream.range(0, length)
                        .mapToDouble(k -> uRe[k] * uRe[k] + uIm[k] * uIm[k])
                        .sum()
                / length);
    }

    /** The supply's highest frequency, leaving out brief peaks, rad/s. */
    double highFrequency() {
        return Arrays.stream(frequency).map(Math::abs).sorted().toArray()[length * 9 / 10];
    }
}
