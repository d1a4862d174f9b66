package io.fluxrig.acquisition.channels.internal;

import io.fluxrig.acquisition.channels.ThreePhase;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds α and β that are named as two phases, and two phases that are named as α and β. Phases are 120° apart and α and β
 * are 90° apart, at any speed and whatever their scales.
 */
public final class FrameCheck {
    /** An angle within 9° of one of those counts as it. This is the margin of its cosine. */
    private static final double MARGIN = 0.15;

    private record Pair(List<String> names, int first, int second, boolean vector, PhaseAngle angle) {
        /** True if it has the angle of the other kind of pair. */
        boolean misnamed() {
            return angle.mostly(
                    cosine -> vector ? Math.abs(Math.abs(cosine) - 0.5) < MARGIN : Math.abs(cosine) < MARGIN);
        }
    }

    private final List<Pair> pairs = new ArrayList<>();
    private final List<String> labels;

    /**
     * Looks for kinds of signal of which there are just two.
     *
     * @param signals what each value of a row is read as
     * @param labels what the user calls each
     */
    public FrameCheck(List<String> signals, List<String> labels) {
        this.labels = List.copyOf(labels);
        for (String kind : List.of("i", "u")) {
            List<String> phases = Stream.of("a", "b", "c")
                    .map(phase -> kind + phase)
                    .filter(signals::contains)
                    .toList();
            List<String> parts = ThreePhase.vector(kind);
            boolean vector = phases.size() < 2 && signals.containsAll(parts);
            List<String> names = vector ? parts : phases;
            if (names.size() == 2) {
                pairs.add(new Pair(
                        names, signals.indexOf(names.get(0)), signals.indexOf(names.get(1)), vector, new PhaseAngle()));
            }
        }
    }

    /** False if there is no such kind, so that no row need be read. */
    public boolean applies() {
        return !pairs.isEmpty();
    }

    /** Takes the next row. */
    public void add(double[] row) {
        for (Pair pair : pairs) {
            pair.angle.add(row[pair.first], row[pair.second]);
        }
    }

    /** What the rows so far show to be misnamed, in words and with the remedy. */
    public List<String> findings() {
        List<String> findings = new ArrayList<>();
        for (boolean vector : List.of(false, true)) {
            List<Pair> wrong = pairs.stream()
                    .filter(pair -> pair.vector == vector && pair.misnamed())
                    .toList();
            if (!wrong.isEmpty()) {
                String which = wrong.stream()
                        .map(pair -> labels.get(pair.first) + " and " + labels.get(pair.second))
                        .collect(Collectors.joining(", and "));
                String map = wrong.stream().map(this::remedy).collect(Collectors.joining(","));
                findings.add(which
                        + (vector
                                ? " look like two phases, not alpha and beta, which would be 90° apart"
                                : " look like alpha and beta (α, β), not phases: they are 90° apart, and phases are 120°")
                        + ". Read them with --map " + map + " (capture.columns), or rename the channels");
            }
        }
        return findings;
    }

    private String remedy(Pair pair) {
        String kind = pair.names.get(0).substring(0, 1);
        List<String> right = pair.vector ? List.of(kind + "a", kind + "b") : ThreePhase.vector(kind);
        return right.get(0) + "=" + labels.get(pair.first) + "," + right.get(1) + "=" + labels.get(pair.second);
    }
}
