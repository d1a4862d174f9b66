package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Unit;
import io.fluxrig.acquisition.table.Heading;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Finds the columns of one file that hold its time: as the user says, by their names, or by their values. */
final class TimeColumns {
    /** A table of points also starts with a column of even steps, but is short and names it. */
    private static final int FEWEST_NAMED_ROWS = 32;

    private static final int FEWEST_UNNAMED_ROWS = 8;

    /** How far a time may be from its place, in steps. */
    private static final double JITTER = 0.3;

    /** Names of other things that rise evenly. */
    private static final String RAMPS = ".*(ang|theta|phi|pos|freq|speed|vel|ref|setpoint|dist|count).*|f|hz";

    private TimeColumns() {}

    /** The time columns among one source's fields. A guess, or a column that might be the time, is told to {@code notes}. */
    static List<Field> find(Source source, List<Field> fields, CaptureOptions options, Consumer<String> notes) {
        List<Field> named = named(fields, options, source.file());
        return named.isEmpty() && options.time().isEmpty() ? byValues(source, fields, options, notes) : named;
    }

    private static List<Field> named(List<Field> fields, CaptureOptions options, Path file) {
        if (!options.time().isEmpty() && !options.time().equalsIgnoreCase("none")) {
            return List.of(Field.find(fields, options.time(), file + ": for the time"));
        }
        List<Field> filled = fields.stream()
                .filter(field -> field.heading().content() != Heading.Content.NOTHING)
                .toList();
        List<Field> named = filled.stream()
                .filter(field -> Heading.namesTime(field.heading().name()))
                .toList();
        if (named.size() > 1) {
            // Beside a time, T is a temperature or a torque, and a column of text is a date.
            List<Field> likely = named.stream()
                    .filter(field -> field.heading().content() == Heading.Content.NUMBERS
                            && !field.heading().name().equals("T"))
                    .toList();
            String first =
                    likely.isEmpty() ? "" : Heading.key(likely.get(0).heading().name());
            return likely.isEmpty()
                    ? named.subList(0, 1)
                    : likely.stream()
                            .filter(field -> Heading.key(field.heading().name()).equals(first))
                            .toList();
        } else if (named.isEmpty() && !filled.isEmpty()) {
            Heading first = filled.get(0).heading();
            boolean timed = isTime(first.unit().isEmpty() ? first.name() : first.unit());
            return (timed && Names.dimension(Names.signal(first.name(), "")) == Dimension.NONE)
                            || isIndex(filled.get(0))
                    ? filled.subList(0, 1)
                    : List.of();
        }
        return named;
    }

    /** True for a column that counts samples. */
    static boolean isIndex(Field field) {
        String unit = field.heading().unit();
        return unit.equalsIgnoreCase("Sequence")
                || (unit.isEmpty() && Heading.key(field.heading().name()).matches("samples?(no|number|index)?|index"));
    }

    /**
     * Values show that a column is a time, but not its unit. Seconds are taken only for fractions that agree with any
     * known rate: whole numbers may count samples, milliseconds or ticks.
     */
    private static List<Field> byValues(
            Source source, List<Field> fields, CaptureOptions options, Consumer<String> notes) {
        double stated = Double.isNaN(options.period()) ? source.period() : options.period();
        boolean leading = true;
        String hint = "";
        for (Field field : fields) {
            if (field.heading().content() == Heading.Content.TEXT
                    && Double.isNaN(stated)
                    && source.holdsClock(field.column())) {
                return List.of(field);
            } else if (field.heading().content() != Heading.Content.NUMBERS) {
                continue;
            }
            double[] values = isFree(field, options) ? source.firstNumbers(field.column()) : new double[0];
            boolean rises = values.length >= (isUnnamed(field, source) ? FEWEST_UNNAMED_ROWS : FEWEST_NAMED_ROWS)
                    && values[values.length - 1] > values[0]
                    && IntStream.range(1, values.length).allMatch(k -> values[k] >= values[k - 1]);
            boolean whole = IntStream.range(0, values.length).allMatch(k -> values[k] == Math.rint(values[k]));
            if (rises) {
                double step = evenStep(values);
                boolean seconds = !whole && options.timeUnit().isEmpty();
                boolean fits = Double.isNaN(stated)
                        ? step > 0 || options.resampleTo() > 0
                        : Math.abs(step / stated - 1) < 0.01;
                String name = field.heading().name().isEmpty()
                        ? "#" + field.number()
                        : field.heading().name();
                if (leading && fits && (seconds || !options.timeUnit().isEmpty())) {
                    notes.accept(source.file() + ": column " + name + " rises steadily, and is taken as the time"
                            + (seconds ? " in seconds" : "") + "; --time and --time-unit say otherwise");
                    return List.of(field);
                } else if (hint.isEmpty() && Double.isNaN(stated) && (step > 0 || leading)) {
                    hint = source.file() + ": column " + name + " rises steadily; if it is the time, give --time '"
                            + name + "' and its --time-unit"
                            + (step > 0 ? "" : ", and --resample for its uneven steps");
                }
            }
            // The time may follow a column that numbers the rows.
            leading &= rises && whole;
        }
        if (!hint.isEmpty()) {
            notes.accept(hint);
        }
        return List.of();
    }

    /** False for a column that its name, its unit or the user's mapping shows to be something else. */
    private static boolean isFree(Field field, CaptureOptions options) {
        Heading heading = field.heading();
        String signal = Names.signal(heading.name(), heading.unit());
        return (heading.unit().isEmpty() || isTime(heading.unit()))
                && Names.dimension(signal) == Dimension.NONE
                && Names.pendulumUnit(signal).isEmpty()
                && !Heading.key(heading.name()).matches(RAMPS)
                && !options.columns().containsKey(signal)
                && options.columns().values().stream().noneMatch(mapping -> field.answersTo(mapping.column()));
    }

    /** A matrix's columns have only its name and their numbers. */
    private static boolean isUnnamed(Field field, Source source) {
        return field.heading().name().isEmpty()
                || (source instanceof MatSource && field.heading().name().matches(".*_\\d+"));
    }

    /** The step of values that rise evenly, with a few lost among them, or else NaN. */
    private static double evenStep(double[] values) {
        double[] steps = IntStream.range(1, values.length)
                .mapToDouble(k -> values[k] - values[k - 1])
                .sorted()
                .toArray();
        double median = steps[steps.length / 2];
        boolean even = steps[0] > (1 - JITTER) * median && steps[steps.length * 9 / 10] < (1 + JITTER) * median;
        // Printed with few digits, single steps are rough.
        return even
                ? IntStream.range(0, steps.length)
                        .mapToDouble(k -> steps[k])
                        .filter(step -> step < 1.5 * median)
                        .average()
                        .orElse(median)
                : Double.NaN;
    }

    private static boolean isTime(String unit) {
        return Unit.of(unit)
                .filter(known -> known.dimension() == Dimension.TIME)
                .isPresent();
    }
}
