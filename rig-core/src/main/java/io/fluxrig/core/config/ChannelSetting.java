package io.fluxrig.core.config;

import io.fluxrig.acquisition.channels.AnalogFilter;
import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.toml.Place;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One table of {@code [channels]}.
 *
 * @param signal what it measures
 * @param input the board's input; −1 if not given, which is enough for a capture
 * @param gain SI units per count, with the polarity's sign; NaN if not given
 * @param offset the count at zero
 * @param skew seconds from the tick to its sample; NaN to take the board's word
 * @param filter its anti-alias filter
 * @param place where it stands in the rig file
 * @param encoder null for an analog sensor
 */
public record ChannelSetting(
        Signal signal,
        int input,
        double gain,
        double offset,
        double skew,
        AnalogFilter filter,
        Place place,
        @Nullable Encoder encoder) {

    /** An analog sensor. */
    public ChannelSetting(
            Signal signal, int input, double gain, double offset, double skew, AnalogFilter filter, Place place) {
        this(signal, input, gain, offset, skew, filter, place, null);
    }

    /** By how long a current's or a voltage's anti-alias filter delays it, as a rig file states that filter, s. */
    public static double filterDelay(Section root, String name) {
        Section channels = root.table("channels");
        Section holder = channels.isTable(name) && channels.table(name).has("anti_alias") ? channels.table(name) : root;
        return holder.has("anti_alias")
                ? FilterKeys.read(holder.table("anti_alias")).delay()
                : 0;
    }

    static double polarity(Section keys) {
        return keys.number("polarity", Dimension.NONE, new Range(v -> Math.abs(v) == 1, "1 or -1"), 1);
    }

    static double skew(Section keys) {
        return keys.number("skew", Dimension.TIME, Range.between(-0.1, 0.1), Double.NaN);
    }

    static ChannelSetting read(Section channels, String name, Map<String, String> units, AnalogFilter common) {
        Section keys = channels.table(name);
        if (!name.matches("[a-z][a-z0-9_]*")
                || name.matches(
                        "t|sample|valid|doubt|gap|clipped|trip|running|digital|resets|(raw|true|measured)_.*")) {
            channels.error(name, "choose a name of small letters, digits and _ that Fluxrig does not use itself");
        }
        if (keys.has(EncoderKeys.COUNTS_PER_TURN)) {
            keys.error(EncoderKeys.COUNTS_PER_TURN, "only the channel called speed can be an encoder");
        }
        boolean phase = ThreePhase.includes(name);
        String known = phase ? (name.startsWith("i") ? "A" : "V") : units.get(name);
        String unit = known == null ? keys.text("unit", "") : known;
        int input = keys.has("input") ? keys.integer("input", 0, 255) : -1;
        double gain = keys.number("gain", Dimension.ofSymbol(unit), Range.NOT_ZERO, Double.NaN);
        double offset = keys.number("offset", Dimension.NONE, Range.ANY, 0);
        double polarity = polarity(keys);
        double skew = skew(keys);
        AnalogFilter filter =
                keys.has("anti_alias") ? FilterKeys.read(keys.table("anti_alias")) : phase ? common : AnalogFilter.NONE;
        // A gain in error is reported already; 1 keeps it from being reported again as missing.
        double signed = keys.has("gain") && Double.isNaN(gain * polarity) ? 1 : gain * polarity;
        return new ChannelSetting(new Signal(name, unit), input, signed, offset, skew, filter, channels.place(name));
    }
}
