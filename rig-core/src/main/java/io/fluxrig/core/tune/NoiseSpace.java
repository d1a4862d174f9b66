package io.fluxrig.core.tune;

import io.fluxrig.estimators.api.NoiseSettings;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.DoubleStream;

/** Maps Q and R to a search's coordinates: each entry's distance from its derived value, in decades. */
final class NoiseSpace {
    /** Candidates are rounded as they will be written, so the file holds exactly what was judged. */
    static final int DIGITS = 4;

    private final NoiseSettings centre;

    /** An entry whose derived value is zero takes its scale from the rig file's own, or else is left out. */
    NoiseSpace(NoiseSettings derived, NoiseSettings own) {
        centre = new NoiseSettings(
                scales(derived.process(), own.process()), scales(derived.measurement(), own.measurement()));
    }

    private static Map<String, Double> scales(Map<String, Double> derived, Map<String, Double> own) {
        Map<String, Double> kept = new HashMap<>(derived);
        kept.values().removeIf(value -> value == 0);
        own.forEach(kept::putIfAbsent);
        return kept;
    }

    /** The point of some overrides; an entry that they lack is at zero. */
    double[] point(NoiseSettings noise) {
        return DoubleStream.concat(
                        decades(centre.process(), noise.process()), decades(centre.measurement(), noise.measurement()))
                .toArray();
    }

    private static DoubleStream decades(Map<String, Double> from, Map<String, Double> to) {
        return from.entrySet().stream()
                .mapToDouble(entry ->
                        StrictMath.log10(to.getOrDefault(entry.getKey(), entry.getValue()) / entry.getValue()));
    }

    NoiseSettings settings(double[] point) {
        return new NoiseSettings(
                scaled(centre.process(), point, 0),
                scaled(centre.measurement(), point, centre.process().size()));
    }

    private static Map<String, Double> scaled(Map<String, Double> entries, double[] point, int first) {
        Map<String, Double> scaled = new HashMap<>();
        entries.forEach((name, value) -> scaled.put(
                name,
                Double.valueOf(RigText.number(value * StrictMath.pow(10, point[first + scaled.size()]), DIGITS))));
        return scaled;
    }

    /** Every entry by its key under {@code [estimator]}, in the order of the coordinates. */
    static Map<String, Double> byKey(NoiseSettings noise) {
        Map<String, Double> all = new LinkedHashMap<>();
        noise.process().forEach((name, value) -> all.put("q." + name, value));
        noise.measurement().forEach((name, value) -> all.put("r." + name, value));
        return all;
    }
}
