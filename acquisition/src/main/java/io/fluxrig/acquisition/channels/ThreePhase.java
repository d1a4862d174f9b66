package io.fluxrig.acquisition.channels;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The signals of a three-wire machine, and how to get those that have no sensor from those that do. */
public final class ThreePhase {
    /** Phase currents, phase voltages and line-to-line voltages. */
    public static final List<String> SIGNALS = List.of("ia", "ib", "ic", "ua", "ub", "uc", "uab", "ubc", "uca");

    /** The stator-frame vectors of the currents and the voltages, with peak-value scaling. */
    public static final List<String> VECTORS = List.of("i_alpha", "i_beta", "u_alpha", "u_beta");

    private ThreePhase() {}

    /** True for one of the {@link #SIGNALS} or the {@link #VECTORS}. */
    public static boolean includes(String signal) {
        return SIGNALS.contains(signal) || VECTORS.contains(signal);
    }

    /** The names of α and β for a kind of signal, "i" or "u". */
    public static List<String> vector(String kind) {
        return List.of(kind + "_alpha", kind + "_beta");
    }

    /** For α or β, a phase that swings as far, and so needs the same range. Any other signal stands for itself. */
    public static String asPhase(String signal) {
        return VECTORS.contains(signal) ? signal.substring(0, 1) + signal.charAt(2) : signal;
    }

    /** The weights of the measured signals whose sum is {@code wanted}; empty if they do not determine it. */
    public static Map<String, Double> weights(String wanted, Set<String> measured) {
        int index = SIGNALS.indexOf(wanted);
        if (measured.contains(wanted)) {
            return Map.of(wanted, 1.0);
        } else if (index < 0) {
            return Map.of();
        }
        Map<String, Double> weights = new TreeMap<>();
        if (add(weights, index, 1, measured)) {
            return weights;
        }
        // ua = (uab − uca)/3, and so on round the phases
        boolean fromLines = index / 3 == 1
                && add(weights, index + 3, 1.0 / 3, measured)
                && add(weights, 6 + (index + 2) % 3, -1.0 / 3, measured);
        return fromLines ? weights : fromVector(index, measured);
    }

    /** xa = α, and xb, xc = −α/2 ± (√3/2)·β */
    private static Map<String, Double> fromVector(int index, Set<String> measured) {
        List<String> parts = vector(index < 3 ? "i" : "u");
        if (index >= 6 || !measured.containsAll(parts)) {
            return Map.of();
        }
        double beta = (index % 3 == 1 ? 1 : -1) * Math.sqrt(3) / 2;
        return index % 3 == 0
                ? Map.of(parts.get(0), 1.0)
                : new TreeMap<>(Map.of(parts.get(0), -0.5, parts.get(1), beta));
    }

    /** Adds a signal, or minus the other two of its set, since each set sums to zero. */
    private static boolean add(Map<String, Double> weights, int index, double weight, Set<String> measured) {
        if (measured.contains(SIGNALS.get(index))) {
            weights.merge(SIGNALS.get(index), weight, Double::sum);
            return true;
        }
        int first = index / 3 * 3;
        List<String> others = List.of(SIGNALS.get(first + (index + 1) % 3), SIGNALS.get(first + (index + 2) % 3));
        if (!measured.containsAll(others)) {
            return false;
        }
        others.forEach(other -> weights.merge(other, -weight, Double::sum));
        return true;
    }
}
