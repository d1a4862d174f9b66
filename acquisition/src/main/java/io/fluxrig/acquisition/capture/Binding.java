package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.acquisition.signals.Unit;
import io.fluxrig.acquisition.table.Heading;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * A signal and the column that gives it: {@code (x · factor − offset) · scale}, or the reciprocal form.
 *
 * @param field the column
 * @param label the column's name for people
 * @param signal what it gives
 * @param factor from the column's unit to SI
 * @param mapping what the user said of it
 */
record Binding(Field field, String label, Signal signal, double factor, CaptureOptions.Mapping mapping) {
    /** By SI unit, the scales of the units that {@link Unit} does not know. */
    private static final Map<String, Map<String, Double>> SCALES = Map.of(
            "m", Map.of("cm", 1e-2, "mm", 1e-3),
            "m/s", Map.of("cm/s", 1e-2, "mm/s", 1e-3),
            "N", Map.of("kN", 1e3, "mN", 1e-3),
            "rad/s", Map.of("deg/s", Math.PI / 180, "°/s", Math.PI / 180));

    /**
     * Binds the columns other than time, in their order: as the user maps them, or else by their names.
     *
     * @param doubts is told of a column that is named as a signal but cannot be taken for it
     */
    static List<Binding> of(List<Field> fields, CaptureOptions options, String file, Consumer<String> doubts) {
        Map<Field, String> labels = Field.labels(fields);
        Map<String, Field> chosen = new LinkedHashMap<>();
        options.columns().forEach((signal, mapping) -> {
            if (!mapping.column().isEmpty()) {
                chosen.put(signal, Field.find(fields, mapping.column(), file + ": for " + signal));
            }
        });
        Set<Field> mapped = Set.copyOf(chosen.values());
        Map<String, List<Field>> claims = fields.stream()
                .filter(field -> !mapped.contains(field))
                .collect(Collectors.groupingBy(field -> claim(field, labels), LinkedHashMap::new, Collectors.toList()));
        claims.forEach((signal, claimants) -> {
            boolean wanted = Names.dimension(signal) != Dimension.NONE
                    || options.columns().containsKey(signal);
            List<Field> usable = claimants.stream()
                    .filter(field -> wanted || field.heading().content() == Heading.Content.NUMBERS)
                    .toList();
            List<Field> exact = usable.size() == 1
                    ? usable
                    : usable.stream()
                            .filter(field -> field.heading().name().equals(signal))
                            .toList();
            if (!chosen.containsKey(signal) && exact.size() == 1) {
                chosen.put(signal, exact.get(0));
            } else if (!chosen.containsKey(signal) && wanted) {
                doubts.accept(file + ": " + usable.stream().map(labels::get).collect(Collectors.joining(" and "))
                        + " could each be " + signal + "; choose with --map " + signal + "=COLUMN (capture.columns)");
            }
            usable.stream()
                    .filter(field -> !field.equals(chosen.get(signal)))
                    .forEach(field -> chosen.put("column_" + field.number(), field));
        });
        options.columns().keySet().stream()
                .filter(signal -> !chosen.containsKey(signal))
                .findFirst()
                .ifPresent(signal -> {
                    throw new BadInputException(file + ": no column is called " + signal
                            + "; name its column with --map " + signal + "=COLUMN (capture.columns)");
                });
        return chosen.entrySet().stream()
                .map(entry -> bind(
                        entry.getKey(),
                        entry.getValue(),
                        Objects.requireNonNull(labels.get(entry.getValue())),
                        options,
                        file,
                        doubts))
                .sorted(Comparator.comparingInt(binding -> binding.field.number()))
                .toList();
    }

    /** A file of one channel may carry the signal's name in its own, and a Simulink block in the path above its port. */
    private static String claim(Field field, Map<Field, String> labels) {
        String own = Names.signal(field.heading().name(), field.heading().unit());
        String outer =
                own.matches("(in|out)\\d") ? Names.shortName(field.path().replaceFirst("/[^/]*$", "")) : field.stem();
        String other = Names.signal(outer, field.heading().unit());
        if (Names.dimension(own) == Dimension.NONE
                && Names.dimension(other) != Dimension.NONE
                && field.heading().content() == Heading.Content.NUMBERS
                && (own.matches("(in|out)\\d")
                        || labels.keySet().stream()
                                        .filter(f -> f.source() == field.source()
                                                && f.heading().content() == Heading.Content.NUMBERS)
                                        .count()
                                == 1)) {
            return other;
        }
        return own.isEmpty() ? "column_" + field.number() : own;
    }

    private static Binding bind(
            String signal, Field field, String label, CaptureOptions options, String file, Consumer<String> doubts) {
        CaptureOptions.Mapping mapping = options.columns().getOrDefault(signal, CaptureOptions.Mapping.NONE);
        String written = mapping.unit().isEmpty() ? field.heading().unit() : mapping.unit();
        Optional<Unit> unit = Unit.of(written);
        Dimension found = unit.map(Unit::dimension).orElse(Dimension.NONE);
        Dimension needed = Names.dimension(signal);
        boolean scaled = !Double.isNaN(mapping.scale());
        String si = Names.pendulumUnit(signal);
        Double scale = SCALES.getOrDefault(si, Map.of()).get(written);
        if (scale != null && !scaled && !mapping.reciprocal()) {
            return new Binding(
                    field,
                    label,
                    new Signal(signal, si),
                    1,
                    mapping.over(new CaptureOptions.Mapping("", "", scale, Double.NaN, false)));
        }
        boolean fits = needed == Dimension.NONE || written.isEmpty() || found == needed || scaled;
        if (!fits) {
            doubts.accept(file + ": column " + label + " is in \"" + written + "\", but " + signal + " must be in "
                    + needed.symbol() + "; give --scale " + signal + "=FACTOR in " + needed.symbol() + " per "
                    + (unit.isPresent() ? found.symbol() : written) + ", or --unit " + signal
                    + "=UNIT (capture.columns)");
        }
        String symbol = needed != Dimension.NONE && fits
                ? needed.symbol()
                : scaled ? "" : unit.isPresent() ? found.symbol() : written;
        return new Binding(
                field, label, new Signal(signal, symbol), unit.map(Unit::factor).orElse(1.0), mapping);
    }

    /** The signal, from a value in the column's own unit. */
    double convert(double value, double offset) {
        double x = value * factor - offset;
        double scale = Double.isNaN(mapping.scale()) ? 1 : mapping.scale();
        return mapping.reciprocal() ? scale / x : x * scale;
    }
}
