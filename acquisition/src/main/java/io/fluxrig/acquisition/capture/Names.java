package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.acquisition.signals.Unit;
import io.fluxrig.acquisition.table.Heading;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The usual spellings of the signals. */
final class Names {
    private static final Map<String, Pattern> SPELLINGS = spellings();
    private static final Pattern SUFFIXED = Pattern.compile("(.+?)[ _]+(rad_s|[^ _]+)");

    private Names() {}

    private static Map<String, Pattern> spellings() {
        Map<String, Pattern> all = new LinkedHashMap<>();
        for (int k = 0; k < 3; k++) {
            char letter = "abc".charAt(k);
            char next = "bca".charAt(k);
            String phase = "(" + letter + "|l" + (k + 1) + "|" + "uvw".charAt(k) + ")";
            String worded = "(phase)?" + phase;
            all.put(
                    "i" + letter,
                    Pattern.compile("is?" + phase + "|i" + (k + 1) + "|(current|strom)" + worded + "|phase" + phase
                            + "current"));
            all.put(
                    "u" + letter,
                    Pattern.compile("[uv]s?(" + letter + "|l" + (k + 1) + ")n?|u" + (k + 1) + "n?|(voltage|spannung)"
                            + worded + "|phase" + phase + "voltage"));
            all.put(
                    "u" + letter + next,
                    Pattern.compile("([uv]|voltage)" + letter + next + "|ul?" + (k + 1) + "l?" + ((k + 1) % 3 + 1)));
        }
        all.put("i_alpha", Pattern.compile("(is?|current)(alpha|alfa|α)"));
        all.put("i_beta", Pattern.compile("(is?|current)(beta|β)"));
        all.put("u_alpha", Pattern.compile("([uv]s?|voltage)(alpha|alfa|α)"));
        all.put("u_beta", Pattern.compile("([uv]s?|voltage)(beta|β)"));
        all.put("speed", Pattern.compile("(rotor|shaft|motor|mechanical)?speed|drehzahl|omegam|rpm"));
        return all;
    }

    /** A path's last part. */
    static String shortName(String name) {
        return name.substring(name.lastIndexOf('/') + 1);
    }

    /** A heading by its short name, with the unit taken out of a name such as {@code time_ms} or {@code Ia mA}. */
    static Heading plain(Heading heading) {
        String name = shortName(heading.name());
        Matcher parts = SUFFIXED.matcher(name);
        if (parts.matches() && known(name).isEmpty()) {
            Dimension dimension = Heading.namesTime(parts.group(1))
                    ? Dimension.TIME
                    : dimension(signal(parts.group(1), parts.group(2)));
            if (Unit.of(parts.group(2))
                    .filter(unit -> unit.dimension() == dimension)
                    .isPresent()) {
                return new Heading(
                        parts.group(1), heading.unit().isEmpty() ? parts.group(2) : heading.unit(), heading.content());
            }
        }
        boolean isUnit = heading.unit().isEmpty() && Heading.key(name).equals("rpm");
        return new Heading(name, isUnit ? "rpm" : heading.unit(), heading.content());
    }

    private static Optional<String> known(String name) {
        String key = Heading.key(Heading.unnumbered(name));
        return SPELLINGS.entrySet().stream()
                .filter(entry -> entry.getValue().matcher(key).matches())
                .map(Map.Entry::getKey)
                .findFirst();
    }

    /** The signal that a column's name and unit stand for; for an unknown one, its name as a rig file would write it. */
    static String signal(String name, String unit) {
        boolean turning = Unit.of(unit)
                .filter(found -> found.dimension() == Dimension.SPEED)
                .isPresent();
        if (turning && Heading.key(name).matches("n|w|ω|omega")) {
            return "speed";
        }
        return known(name)
                .orElse(name.toLowerCase(Locale.ROOT)
                        .replaceAll("[^\\p{L}\\p{N}]+", "_")
                        .replaceAll("^_|_$", ""));
    }

    /** The SI unit of a pendulum's signal, or nothing. A motor's capture may use these names for other things. */
    static String pendulumUnit(String signal) {
        return switch (signal.replaceAll("^(true|measured)_|(?<=angle|angular_velocity)\\d$", "")) {
            case "position" -> "m";
            case "velocity" -> "m/s";
            case "force", "load_force" -> "N";
            case "angle" -> "rad";
            case "angular_velocity" -> "rad/s";
            default -> "";
        };
    }

    /** True for an angle, which wraps and so must not be filtered or averaged. */
    static boolean isAngle(Signal signal) {
        return signal.name().matches(".*angle\\d*|(measured_)?(angle|theta|θ)(_?(e|el|elec|electrical|m|mech))?")
                || signal.unit().equals("rad");
    }

    /** True for an encoder's counter, which wraps too. */
    static boolean isCounter(Signal signal) {
        return signal.name().matches("counts|index_latch");
    }

    /** What a signal measures, or {@link Dimension#NONE} if its name does not tell. */
    static Dimension dimension(String signal) {
        String name = signal.replaceFirst("^(true|measured)_", "");
        if (ThreePhase.includes(name)) {
            return name.startsWith("i") ? Dimension.CURRENT : Dimension.VOLTAGE;
        }
        return switch (name) {
            case "speed" -> Dimension.SPEED;
            case "angle" -> Dimension.ANGLE;
            case "torque", "load_torque" -> Dimension.TORQUE;
            case "flux_alpha", "flux_beta" -> Dimension.FLUX;
            default -> Dimension.NONE;
        };
    }
}
