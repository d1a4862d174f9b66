package io.fluxrig.core.tune;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.toml.Suggestions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * An estimate that has something to be compared with. A pair {@code x_alpha}, {@code x_beta} is one vector {@code x}.
 *
 * @param name the estimate
 * @param unit its unit
 * @param reference the signal that it is compared with
 * @param parts the columns of each part and of its reference
 */
record Target(String name, String unit, String reference, List<int[]> parts) {
    /**
     * Finds the targets of an excerpt.
     *
     * @param wanted estimates, each alone or as {@code estimate=signal}; empty for all that have a reference
     */
    static List<Target> find(Excerpt excerpt, Cycle cycle, List<String> wanted) {
        List<Column> columns = cycle.columns();
        Map<String, Integer> recorded = excerpt.recorded(columns);
        // A sensor that feeds the estimator is no judge of it: copying its noise would score best.
        cycle.wiring().inputs().forEach(input -> recorded.remove(input.name()));
        Map<String, List<Integer>> estimates = new LinkedHashMap<>();
        for (int k : Column.withRole(columns, Column.Role.ESTIMATE)) {
            estimates
                    .computeIfAbsent(columns.get(k).name().replaceFirst("_(alpha|beta)$", ""), any -> new ArrayList<>())
                    .add(k);
        }
        List<Target> targets = new ArrayList<>();
        for (String entry : wanted.isEmpty() ? estimates.keySet() : wanted) {
            int sign = entry.indexOf('=');
            String name = sign < 0 ? entry : entry.substring(0, sign);
            List<Integer> parts = estimates.get(name);
            if (parts == null) {
                throw new BadInputException(
                        "there is no estimate " + name + "; " + Suggestions.advice(name, estimates.keySet()));
            }
            List<String> references = sign < 0 ? List.of("true_" + name, name) : List.of(entry.substring(sign + 1));
            Optional<Target> target = references.stream()
                    .map(reference -> new Target(
                            name,
                            columns.get(parts.get(0)).unit(),
                            reference,
                            parts.stream()
                                    .map(k -> new int[] {
                                        k,
                                        recorded.getOrDefault(
                                                reference
                                                        + columns.get(k).name().substring(name.length()),
                                                -1)
                                    })
                                    .toList()))
                    .filter(found -> found.parts.stream().allMatch(pair -> pair[1] >= 0))
                    .findFirst();
            if (target.isEmpty() && !wanted.isEmpty()) {
                throw new BadInputException(excerpt.source() + " has no " + String.join(" or ", references)
                        + " to compare " + name + " with; besides the estimator's inputs it has "
                        + (recorded.isEmpty() ? "nothing" : String.join(", ", recorded.keySet())));
            }
            target.ifPresent(targets::add);
        }
        return targets;
    }

    /** The square of the error in one row; NaN if the reference is missing there. */
    double squaredError(double[] row) {
        double sum = 0;
        for (int k = 0; k < parts.size(); k++) {
            int[] pair = parts.get(k);
            double miss = row[pair[0]] - row[pair[1]];
            if (Math.abs(miss) > Math.PI && unit.equals("rad")) {
                miss -= 2 * Math.PI * Math.rint(miss / (2 * Math.PI));
            }
            sum += miss * miss;
        }
        return sum;
    }
}
