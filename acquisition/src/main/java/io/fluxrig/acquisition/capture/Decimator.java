package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Low-pass filters a capture and keeps every n-th sample. The filter is a Kaiser-windowed sinc centred on the sample
 * kept, so it delays nothing, and currents and voltages stay in step. It is flat to 0.02 % up to a tenth of the new rate,
 * and 75 dB down from half of it. A sample whose window holds a gap is a gap; one whose window runs past either end is left out.
 */
final class Decimator implements Capture {
    /** A capture faster than this, s, is decimated unasked. */
    static final double FASTEST_KEPT = 19.9e-6;

    static final double USUAL_PERIOD = 100e-6;
    static final int LARGEST_FACTOR = 200_000;

    /** Half the filter's length, in samples kept. */
    private static final int REACH = 7;

    private static final int OPEN = 2 * REACH + 1;
    private static final double CUTOFF = 0.3;
    private static final double BETA = 8.3;

    private final Capture input;
    private final String name;
    private final int factor;
    private final double[] taps;
    private final RawFrame sample;

    /** An angle or an encoder's count wraps, so it is picked and not filtered. */
    private final boolean[] picked;

    /** The sums of the outputs whose windows are open, each at its number modulo {@link #OPEN}. */
    private final double[][] sums;

    private final double[] times = new double[OPEN];
    private long expected;

    /** The first output whose window starts after the last missing sample. */
    private long firstWhole = REACH;

    private long origin = -1;
    private double time;

    Decimator(Capture input, String name, int factor) {
        this.input = input;
        this.name = name;
        this.factor = factor;
        List<Signal> signals = input.signals();
        sample = new RawFrame(signals.size(), 0);
        sums = new double[OPEN][signals.size()];
        picked = new boolean[signals.size()];
        for (int k = 0; k < picked.length; k++) {
            picked[k] = Names.isAngle(signals.get(k)) || Names.isCounter(signals.get(k));
        }
        taps = new double[REACH * factor + 1];
        // h(x) = sinc(2·cutoff·x) · I0(β·√(1 − (x/reach)²)), x in samples kept
        Arrays.setAll(taps, k -> {
            double x = (double) k / factor;
            double angle = 2 * Math.PI * CUTOFF * x;
            return (k == 0 ? 1 : StrictMath.sin(angle) / angle) * bessel(BETA * Math.sqrt(1 - x * x / (REACH * REACH)));
        });
        double total = 2 * Arrays.stream(taps).sum() - taps[0];
        Arrays.setAll(taps, k -> taps[k] / total);
    }

    private static double bessel(double x) {
        double sum = 1;
        double term = 1;
        for (int k = 1; k < 25; k++) {
            term *= x * x / (4.0 * k * k);
            sum += term;
        }
        return sum;
    }

    @Override
    public boolean next(RawFrame frame) {
        while (input.next(sample)) {
            long n = sample.counter;
            if (n != expected) {
                firstWhole = (n + factor - 1) / factor + REACH;
            }
            expected = n + 1;
            for (long m = Math.max(firstWhole, (n + factor - 1) / factor - REACH); m <= n / factor + REACH; m++) {
                add((int) (m % OPEN), (int) (n - m * factor));
            }
            long done = n / factor - REACH;
            if (n % factor == 0 && done >= firstWhole) {
                origin = origin < 0 ? done : origin;
                frame.counter = done - origin;
                time = times[(int) (done % OPEN)];
                System.arraycopy(sums[(int) (done % OPEN)], 0, frame.values, 0, picked.length);
                return true;
            }
        }
        if (origin < 0) {
            throw new BadInputException(
                    name + ": too short to decimate to " + Timeline.plain(period()) + " s, which takes "
                            + (2L * REACH * factor + 1)
                            + " rows with none missing; give a shorter --decimate-to (capture.decimate_to), or 0 to keep every row");
        }
        return false;
    }

    private void add(int slot, int distance) {
        double[] sum = sums[slot];
        if (distance == -REACH * factor) {
            Arrays.fill(sum, 0);
        } else if (distance == 0) {
            times[slot] = input.time();
        }
        double weight = taps[Math.abs(distance)];
        for (int k = 0; k < sum.length; k++) {
            sum[k] += !picked[k] ? weight * sample.values[k] : distance == 0 ? sample.values[k] : 0;
        }
    }

    @Override
    public List<Signal> signals() {
        return input.signals();
    }

    @Override
    public double period() {
        return new BigDecimal(input.period() * factor)
                .round(new MathContext(12))
                .doubleValue();
    }

    @Override
    public double time() {
        return time;
    }

    @Override
    public List<String> warnings() {
        return Stream.concat(
                        input.warnings().stream(),
                        Stream.of(name + ": filtered and decimated by " + factor + ", to a period of "
                                + Timeline.plain(period()) + " s"))
                .toList();
    }

    @Override
    public void close() {
        input.close();
    }
}
