package io.fluxrig.acquisition.channels;

import io.fluxrig.acquisition.signals.Signal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Turns a raw frame into SI signals. It gives each twice: as measured, for limits and the record, and aligned, for the
 * estimator. Aligned currents and voltages all look as if they had passed {@link #commonFilter} and been sampled at one
 * instant, and a clipped value is missing. A wild sample of {@code speed} is replaced in both by the
 * last good one. An {@link Encoder} adds its own signals after the others. {@link #convert} does not allocate.
 */
public final class Acquisition {
    /** Clipping is reported as one bit per channel. */
    public static final int MOST_CHANNELS = 31;

    private final Channel[] channels;
    private final @Nullable Equaliser[] equalisers;
    private final @Nullable SpikeFilter[] spikes;
    private final List<Signal> signals = new ArrayList<>();
    private final int[][] sources;
    private final double[][] weights;
    private final double[] measured;
    private final double[] aligned;
    private final AnalogFilter commonFilter;
    private final boolean equalises;
    private final @Nullable EncoderReader encoder;
    private final int encoderChannel;

    /**
     * Sets up the conversion.
     *
     * @param wanted signals that must be there, measured or derived from the other phases
     * @param period the time between samples, s
     */
    public Acquisition(List<Channel> channels, List<Signal> wanted, double period) {
        if (channels.size() > MOST_CHANNELS) {
            throw new IllegalArgumentException("at most " + MOST_CHANNELS + " channels");
        }
        this.channels = channels.toArray(Channel[]::new);
        List<String> names = channels.stream().map(c -> c.signal().name()).toList();
        channels.forEach(channel -> signals.add(channel.signal()));
        List<Signal> counted =
                channels.stream().flatMap(c -> c.encoderSignals().stream()).toList();
        List<Signal> derived = wanted.stream()
                .filter(s -> !names.contains(s.name()) && !counted.contains(s))
                .toList();
        signals.addAll(derived);
        sources = new int[derived.size()][];
        weights = new double[derived.size()][];
        for (int k = 0; k < sources.length; k++) {
            Map<String, Double> sum = ThreePhase.weights(derived.get(k).name(), Set.copyOf(names));
            if (sum.isEmpty()) {
                throw new IllegalArgumentException(
                        "no channel gives " + derived.get(k).name());
            }
            sources[k] = sum.keySet().stream().mapToInt(names::indexOf).toArray();
            weights[k] = sum.values().stream().mapToDouble(w -> w).toArray();
        }
        encoderChannel = IntStream.range(0, channels.size())
                .filter(k -> channels.get(k).encoder() != null)
                .findFirst()
                .orElse(-1);
        if (encoderChannel < 0) {
            encoder = null;
        } else {
            Channel channel = channels.get(encoderChannel);
            encoder = new EncoderReader(channel, Objects.requireNonNull(channel.encoder()), period);
            signals.addAll(counted);
        }
        measured = new double[signals.size()];
        aligned = new double[signals.size()];

        // The slowest filter is the common one, so that every other channel needs delaying and none predicting.
        commonFilter = channels.stream()
                .filter(Acquisition::oscillates)
                .map(Channel::filter)
                .max(Comparator.comparingDouble(AnalogFilter::delay))
                .orElse(AnalogFilter.NONE);
        equalisers = new Equaliser[channels.size()];
        spikes = new SpikeFilter[channels.size()];
        for (int k = 0; k < equalisers.length; k++) {
            Channel channel = channels.get(k);
            if (oscillates(channel) && (channel.skew() != 0 || !channel.filter().equals(commonFilter))) {
                equalisers[k] = new Equaliser(channel, commonFilter, period);
            } else if (channel.signal().name().equals("speed")) {
                boolean counts = Double.isFinite(channel.clipLow()) || Double.isFinite(channel.clipHigh());
                spikes[k] = new SpikeFilter(counts ? channel.gain() : 0);
            }
        }
        equalises = Arrays.stream(equalisers).anyMatch(Objects::nonNull);
    }

    private static boolean oscillates(Channel channel) {
        return ThreePhase.includes(channel.signal().name());
    }

    /** The channels' signals in their order, then the derived ones, then an encoder's. */
    public List<Signal> signals() {
        return List.copyOf(signals);
    }

    /** The filter that remains in the aligned currents and voltages. */
    public AnalogFilter commonFilter() {
        return commonFilter;
    }

    /** True if {@link #convert} makes use of the frequency. */
    public boolean equalises() {
        return equalises;
    }

    /**
     * Converts one frame.
     *
     * @param omega the frequency of the currents and voltages, rad/s
     * @return one bit for each channel that is clipped
     */
    public int convert(double[] raw, double omega) {
        int clipped = 0;
        for (int k = 0; k < channels.length; k++) {
            if (k == encoderChannel) {
                continue;
            }
            Channel channel = channels[k];
            double count = raw[channel.input()];
            double value = channel.gain() * (count - channel.offset());
            SpikeFilter filter = spikes[k];
            if (filter != null && filter.rejects(value)) {
                measured[k] = filter.last();
                aligned[k] = filter.last();
                continue;
            }
            measured[k] = value;
            if (count <= channel.clipLow() || count >= channel.clipHigh()) {
                clipped |= 1 << k;
                value = Double.NaN;
            }
            Equaliser equaliser = equalisers[k];
            aligned[k] = equaliser == null ? value : equaliser.apply(value, omega);
        }
        if (encoder != null) {
            encoder.step(raw);
            measured[encoderChannel] = encoder.speed();
            aligned[encoderChannel] = measured[encoderChannel];
            int first = channels.length + sources.length;
            encoder.write(measured, first);
            System.arraycopy(measured, first, aligned, first, measured.length - first);
        }
        for (int k = 0; k < sources.length; k++) {
            measured[channels.length + k] = sum(k, measured);
            aligned[channels.length + k] = sum(k, aligned);
        }
        return clipped;
    }

    private double sum(int derived, double[] values) {
        double sum = 0;
        for (int i = 0; i < sources[derived].length; i++) {
            sum += weights[derived][i] * values[sources[derived][i]];
        }
        return sum;
    }

    /** A signal as its sensor gave it. */
    public double measured(int signal) {
        return measured[signal];
    }

    /** A signal as the estimator should see it. */
    public double aligned(int signal) {
        return aligned[signal];
    }

    /** True while an encoder's speed is withheld because its index contradicts its counts per turn. */
    public boolean distrustsEncoder() {
        return encoder != null && encoder.distrusted();
    }

    /** Forgets earlier samples, after a break in time of unknown length. */
    public void restart() {
        restart(Integer.MAX_VALUE);
    }

    /** The same after this many lost samples, which an encoder's position may outlast. */
    public void restart(long lost) {
        if (encoder != null) {
            encoder.skip(lost > 0 ? lost : Integer.MAX_VALUE);
        }
        for (SpikeFilter filter : spikes) {
            if (filter != null) {
                filter.restart();
            }
        }
        for (Equaliser equaliser : equalisers) {
            if (equaliser != null) {
                equaliser.clear();
            }
        }
    }
}
