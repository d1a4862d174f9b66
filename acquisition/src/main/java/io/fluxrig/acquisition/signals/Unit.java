package io.fluxrig.acquisition.signals;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A unit as files spell it.
 *
 * @param dimension what it measures
 * @param factor its size in SI
 */
public record Unit(Dimension dimension, double factor) {
    /** Spellings, in small letters, that {@link Dimension#parse} does not take from a rig file. */
    private static final List<Map.Entry<Pattern, String>> SPELLINGS = Stream.of(
                    Map.entry("s|secs?|seconds?|sek|sekunden?|с|сек", "s"),
                    Map.entry("ms|msecs?|millis|milliseconds?|мс", "ms"),
                    Map.entry("[uµμ](s|secs?)|micros|microseconds?|мкс", "us"),
                    Map.entry("ns|nsecs?|nanoseconds?", "ns"),
                    Map.entry("v|volts?|в", "V"),
                    Map.entry("mv|millivolts?|мв", "mV"),
                    Map.entry("kv", "kV"),
                    Map.entry("a|amps?|amperes?|а", "A"),
                    Map.entry("ma|milliamps?|milliamperes?|ма", "mA"),
                    Map.entry("rpm|r/min|rev/min|u/min|tr/min|min\\^?-1|min⁻¹|об/мин", "rpm"),
                    Map.entry("rad/s|rad/sec|rad_s|rads", "rad/s"),
                    Map.entry("n[ *·.-]m", "Nm"),
                    Map.entry("deg|degrees?", "deg"))
            .map(spelling -> Map.entry(Pattern.compile(spelling.getKey()), spelling.getValue()))
            .toList();

    /** The unit that a text names, if it is a known one. */
    public static Optional<Unit> of(String text) {
        String lower = text.strip().toLowerCase(Locale.ROOT);
        String usual = SPELLINGS.stream()
                .filter(spelling -> spelling.getKey().matcher(lower).matches())
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(text.strip());
        return Arrays.stream(Dimension.values())
                // In a heading, W is the third of the phases U, V and W as often as it is a unit.
                .filter(dimension -> dimension != Dimension.POWER && dimension.names(usual))
                .findFirst()
                .map(dimension -> new Unit(dimension, dimension.parse("1 " + usual)));
    }
}
