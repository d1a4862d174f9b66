package io.fluxrig.core.power;

import io.fluxrig.acquisition.fitting.Sinusoid;
import io.fluxrig.core.power.Means.Of;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.hipparchus.complex.Complex;

/**
 * A few cycles of the tracks, measured at their own frequency. Each rms value and power is a mean of a product of two
 * tracks, so it holds everything that was sampled. The harmonics' part of that product is then corrected for the
 * sensors' filters and timing.
 */
final class Block {
    private static final int HIGHEST_HARMONIC = 50;

    /** Currents whose common part is above this share of their rms do not flow in three wires alone. */
    private static final double NEUTRAL_SHARE = 0.03;

    private static final Complex THIRD_OF_A_TURN = new Complex(-0.5, Math.sqrt(3) / 2);

    final Means means;

    /** How many samples the next block should start after this one, so that their weights sum to a constant. */
    final int advance;

    private final Sensors sensors;
    private final double[][] tracks;
    private final double[] weights;

    /** The mean product of each two electrical tracks. */
    private final double[][] products;

    /** Each track's peak phasor at each harmonic, the fundamental first, as at the terminals. */
    private final Complex[][] phasors;

    /** Measures the first samples of the tracks, the first of which has the counter {@code from}. */
    Block(Sensors sensors, double[][] all, int samples, Fundamental found, long from, double periodS) {
        this.sensors = sensors;
        tracks = Arrays.stream(all).map(x -> Arrays.copyOf(x, samples)).toArray(double[][]::new);
        double step = found.refinedStep();
        if (fill(Math.abs(step)) && step != 0) {
            // The holes had shifted the phase a little.
            found = fundamental(sensors, tracks, 0, samples);
            step = found.refinedStep();
            Arrays.setAll(tracks, k -> Arrays.copyOf(all[k], samples));
            fill(Math.abs(step));
        }
        double cycle = 2 * Math.PI / Math.abs(step);
        Window window = step == 0 ? Window.flat(samples) : Window.within(samples, cycle);
        weights = window.weights(samples);
        advance = (int) Math.round(window.span());
        means = new Means(from, from + samples, window.span());
        means.cycles = step == 0 ? 0 : Math.round(window.span() / cycle);
        means.steady = step == 0 || Math.abs(found.growth(step)) < Means.STEADY_SIZE;
        // A harmonic must stay two fundamentals clear of its own alias, or the window could not part them.
        means.highestHarmonic = step == 0 ? 0 : (int) Math.max(1, Math.min(HIGHEST_HARMONIC, cycle / 2 - 0.999));
        means.set(Of.HERTZ, step == 0 ? Double.NaN : step / (2 * Math.PI * periodS));

        products = new double[sensors.electrical][sensors.electrical];
        phasors = new Complex[sensors.electrical][];
        multiply();
        correct(Math.abs(step));
        terminals(step < 0);
        shaft();
        means.set(Of.MISSING, share(Sensors.MISSING));
        means.set(Of.CLIPPED, share(Sensors.CLIPPED));
        means.set(Of.SHAFT_UNKNOWN, share(Sensors.SHAFT_UNKNOWN));
        means.set(Of.LOSS_UNKNOWN, share(Sensors.LOSS_UNKNOWN));
    }

    /** The rotation of the currents or of the voltages, whichever is purer. */
    static Fundamental fundamental(Sensors sensors, double[][] tracks, int from, int samples) {
        Fundamental ofCurrents = rotation(sensors.currents, tracks, from, samples);
        Fundamental ofVoltages = rotation(sensors.voltages, tracks, from, samples);
        return ofVoltages.share > ofCurrents.share ? ofVoltages : ofCurrents;
    }

    private static Fundamental rotation(double[][] phases, double[][] tracks, int from, int samples) {
        double[] alpha = new double[samples];
        double[] beta = new double[samples];
        for (int k = 0; phases.length > 0 && k < phases[0].length; k++) {
            double toAlpha = (2 * phases[0][k] - phases[1][k] - phases[2][k]) / 3;
            double toBeta = (phases[1][k] - phases[2][k]) / Math.sqrt(3);
            for (int n = 0; n < samples && (toAlpha != 0 || toBeta != 0); n++) {
                alpha[n] += toAlpha * tracks[k][from + n];
                beta[n] += toBeta * tracks[k][from + n];
            }
        }
        return new Fundamental(alpha, beta);
    }

    /** Puts each track's own fundamental and mean in place of its missing samples, and says if there were any. */
    private boolean fill(double step) {
        boolean any = false;
        for (int k = 0; k < sensors.electrical; k++) {
            double[] x = tracks[k];
            if (Arrays.stream(x).anyMatch(Double::isNaN)) {
                any = true;
                Sinusoid fit = step != 0
                        ? Sinusoid.fit(x, step)
                        : new Sinusoid(
                                Arrays.stream(x)
                                        .filter(Double::isFinite)
                                        .average()
                                        .orElse(0),
                                Complex.ZERO,
                                0,
                                0);
                Complex phasor = fit.phasor();
                Arrays.setAll(
                        x,
                        n -> Double.isNaN(x[n])
                                ? fit.mean()
                                        + phasor.getReal() * Math.cos(step * n)
                                        - phasor.getImaginary() * Math.sin(step * n)
                                : x[n]);
            }
        }
        return any;
    }

    private void multiply() {
        for (int j = 0; j < products.length; j++) {
            for (int k = 0; k <= j; k++) {
                double sum = 0;
                for (int n = 0; n < weights.length; n++) {
                    sum += weights[n] * tracks[j][n] * tracks[k][n];
                }
                products[j][k] = sum;
                products[k][j] = sum;
            }
        }
    }

    private void correct(double step) {
        Complex[][] sampled = new Complex[phasors.length][];
        for (int k = 0; k < phasors.length; k++) {
            sampled[k] = harmonics(tracks[k], step);
            phasors[k] = new Complex[sampled[k].length];
            for (int h = 0; h < sampled[k].length; h++) {
                phasors[k][h] = sampled[k][h].multiply(sensors.correction(k, (h + 1) * step));
            }
        }
        for (int j = 0; j < phasors.length; j++) {
            for (int k = 0; k < phasors.length; k++) {
                for (int h = 0; h < means.highestHarmonic; h++) {
                    products[j][k] += product(phasors[j][h], phasors[k][h]) - product(sampled[j][h], sampled[k][h]);
                }
            }
        }
    }

    /** The mean product of two sinusoids. */
    private static double product(Complex one, Complex other) {
        return (one.getReal() * other.getReal() + one.getImaginary() * other.getImaginary()) / 2;
    }

    /** Goertzel's recurrence, for all harmonics at once. The phases are those at the last sample. */
    private Complex[] harmonics(double[] x, double step) {
        double[] twiceCos = new double[means.highestHarmonic];
        Arrays.setAll(twiceCos, h -> 2 * Math.cos((h + 1) * step));
        double[] last = new double[twiceCos.length];
        double[] before = new double[twiceCos.length];
        for (int n = 0; n < x.length; n++) {
            double value = 2 * weights[n] * x[n];
            for (int h = 0; h < twiceCos.length; h++) {
                double next = value + twiceCos[h] * last[h] - before[h];
                before[h] = last[h];
                last[h] = next;
            }
        }
        Complex[] found = new Complex[twiceCos.length];
        Arrays.setAll(
                found, h -> new Complex(last[h] - twiceCos[h] / 2 * before[h], Math.sin((h + 1) * step) * before[h]));
        return found;
    }

    private void terminals(boolean reversed) {
        double[][] i = sensors.currents;
        boolean neutral = false;
        if (i.length > 0) {
            set(List.of(Of.IA_SQUARE, Of.IB_SQUARE, Of.IC_SQUARE), phase -> mean(i[phase], i[phase]));
            set(
                    List.of(Of.I_FUNDAMENTAL_SQUARE, Of.I_HARMONICS_SQUARE, Of.I_FORWARD_SQUARE, Of.I_BACKWARD_SQUARE),
                    spectrum(i, reversed));
            neutral = means.cycles > 0 && mean(common(i), common(i)) > Math.pow(NEUTRAL_SHARE * means.current(), 2);
        }
        means.set(Of.NEUTRAL_CURRENT, neutral ? 1 : 0);
        if (sensors.voltages.length == 0) {
            return;
        }
        // In three wires, what the three voltages have in common does no work and never reaches a winding.
        double[] star = neutral ? new double[sensors.electrical] : common(sensors.voltages);
        double[][] u = Arrays.stream(sensors.voltages).map(v -> less(v, star)).toArray(double[][]::new);
        set(List.of(Of.UA_SQUARE, Of.UB_SQUARE, Of.UC_SQUARE), phase -> mean(u[phase], u[phase]));
        set(
                List.of(Of.U_FUNDAMENTAL_SQUARE, Of.U_HARMONICS_SQUARE, Of.U_FORWARD_SQUARE, Of.U_BACKWARD_SQUARE),
                spectrum(u, reversed));
        means.set(Of.LINE_SQUARE, overPhases(k -> mean(less(u[k], u[(k + 1) % 3]), less(u[k], u[(k + 1) % 3]))) / 3);
        if (i.length > 0) {
            means.set(Of.POWER, overPhases(k -> mean(u[k], i[k])));
        }
        if (sensors.followsLoss()) {
            means.set(Of.BRIDGE_LOSS, overPhases(k -> mean(sensors.loss(k), i[k])));
        }
        if (i.length > 0 && means.cycles > 0) {
            means.set(Of.FUNDAMENTAL_POWER, overPhases(k -> product(phasor(u[k], 0), phasor(i[k], 0))));
            means.set(
                    Of.REACTIVE_POWER,
                    overPhases(k -> product(phasor(u[k], 0), phasor(i[k], 0).multiplyPlusI())));
        }
    }

    /** The mean squares of the fundamental, the harmonics, and the sequences with and against the rotation. */
    private IntToDoubleFunction spectrum(double[][] phases, boolean reversed) {
        if (means.cycles == 0) {
            return k -> Double.NaN;
        }
        double[] squares = new double[4];
        for (int h = 0; h < means.highestHarmonic; h++) {
            for (double[] phase : phases) {
                Complex phasor = phasor(phase, h);
                squares[Math.min(h, 1)] += product(phasor, phasor) / 3;
            }
        }
        for (int k = 0; k < 2; k++) {
            // (a + b·turn + c·turn²)/3
            Complex turn = reversed == (k == 0) ? THIRD_OF_A_TURN.conjugate() : THIRD_OF_A_TURN;
            Complex sequence = phasor(phases[0], 0)
                    .add(phasor(phases[1], 0).multiply(turn))
                    .add(phasor(phases[2], 0).multiply(turn.conjugate()))
                    .divide(3);
            squares[2 + k] = product(sequence, sequence);
        }
        return k -> squares[k];
    }

    private void set(List<Of> slots, IntToDoubleFunction value) {
        for (int k = 0; k < slots.size(); k++) {
            means.set(slots.get(k), Math.max(0, value.applyAsDouble(k)));
        }
    }

    private static double overPhases(IntToDoubleFunction value) {
        return value.applyAsDouble(0) + value.applyAsDouble(1) + value.applyAsDouble(2);
    }

    private static double[] common(double[][] phases) {
        double[] common = new double[phases[0].length];
        Arrays.setAll(common, k -> (phases[0][k] + phases[1][k] + phases[2][k]) / 3);
        return common;
    }

    private static double[] less(double[] one, double[] other) {
        double[] difference = new double[one.length];
        Arrays.setAll(difference, k -> one[k] - other[k]);
        return difference;
    }

    /** The mean product of two weighted sums of the tracks. */
    private double mean(double[] one, double[] other) {
        double sum = 0;
        for (int j = 0; j < one.length; j++) {
            for (int k = 0; k < other.length; k++) {
                sum += one[j] * other[k] * products[j][k];
            }
        }
        return sum;
    }

    private Complex phasor(double[] sum, int harmonic) {
        double re = 0;
        double im = 0;
        for (int k = 0; k < sum.length; k++) {
            re += sum[k] * phasors[k][harmonic].getReal();
            im += sum[k] * phasors[k][harmonic].getImaginary();
        }
        return new Complex(re, im);
    }

    private void shaft() {
        double[] speed = tracks[sensors.speedTrack];
        double[] torque = tracks[sensors.torqueTrack];
        means.set(Of.SPEED, meanOfKnown(n -> speed[n]));
        means.set(Of.TORQUE, meanOfKnown(n -> torque[n]));
        means.set(Of.SHAFT_POWER, meanOfKnown(n -> speed[n] * torque[n]));
    }

    private double meanOfKnown(IntToDoubleFunction values) {
        double sum = 0;
        double weight = 0;
        for (int n = 0; n < weights.length; n++) {
            double value = values.applyAsDouble(n);
            if (Double.isFinite(value)) {
                sum += weights[n] * value;
                weight += weights[n];
            }
        }
        return sum / weight;
    }

    private double share(int flag) {
        int count = 0;
        for (double flags : tracks[sensors.flagsTrack]) {
            count += ((int) flags & flag) == 0 ? 0 : 1;
        }
        return (double) count / weights.length;
    }
}
