package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.toml.Range;
import io.fluxrig.drivers.bench.Stimulus;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Each channel's gain and offset, from references that are typed, listed in a table or applied by a virtual bench. */
final class GainStep {
    private static final double SECONDS = 1;
    private static final int OWN_POINTS = 7;
    private static final double VIRTUAL_HERTZ = 50;

    private final StepContext context;
    private final References references;

    GainStep(StepContext context, References references) {
        this.context = context;
        this.references = references;
    }

    void live(Station station) {
        Function<String, Optional<String>> prompt = references.prompt();
        for (Sensor sensor : context.sensors(station.board())) {
            GainPoints points = new GainPoints(context, sensor, references);
            boolean more = true;
            if (prompt == null) {
                applyOwn(station, points);
            } else {
                more = converse(station, points, prompt);
            }
            station.bench().ifPresent(bench -> bench.stimulate(sensor.channel().input(), null));
            if (prompt == null || points.size() > 0) {
                context.attempt(sensor.name(), points::finish);
            }
            if (!more) {
                return;
            }
        }
    }

    private void applyOwn(Station station, GainPoints points) {
        Sensor sensor = points.sensor();
        double reach = sensor.reach(context.rig, 0.75) / (references.ac() ? Math.sqrt(2) : 1);
        double lowest = sensor.unipolar() || references.ac() ? reach / OWN_POINTS : -reach;
        context.progress.accept(
                sensor.name() + ": applying " + OWN_POINTS + " references from " + TypedValues.brief(lowest) + " to "
                        + TypedValues.brief(reach) + " " + sensor.signal().unit());
        for (int k = 0; k < OWN_POINTS; k++) {
            double reference = lowest + (reach - lowest) * k / (OWN_POINTS - 1);
            try {
                take(station, points, label(k + 1, reference, sensor), reference);
            } catch (BadInputException e) {
                points.leftOut(String.valueOf(e.getMessage()));
            }
        }
    }

    private static String label(int number, double reference, Sensor sensor) {
        return "point " + number + " ("
                + (Range.plain(reference) + " " + sensor.signal().unit()).strip() + ")";
    }

    /** Asks for points until the user is done with this channel. Returns false at the end of input. */
    private boolean converse(Station station, GainPoints points, Function<String, Optional<String>> prompt) {
        Sensor sensor = points.sensor();
        context.progress.accept(sensor.name() + " on " + sensor.source() + ": apply a steady reference and type its "
                + (references.ac() ? "rms " : "")
                + "value. Enter ends the channel, \"undo\" takes a point back, and \"skip\" drops them all.");
        for (int number = 1; ; ) {
            Optional<String> typed = prompt.apply(
                            sensor.name() + " [" + sensor.signal().unit() + "] point " + number + ": ")
                    .map(String::strip);
            if (typed.isEmpty()) {
                return false;
            }
            try {
                switch (typed.get()) {
                    case "undo" -> context.progress.accept("  " + points.undo());
                    case "skip" -> {
                        while (points.size() > 0) {
                            points.undo();
                        }
                        return true;
                    }
                    case "" -> {
                        Optional<String> outlier = points.removeOutlier();
                        if (outlier.isEmpty()) {
                            if (points.size() > 0) {
                                points.line();
                            }
                            return true;
                        }
                        points.leftOut(outlier.get());
                        context.progress.accept(
                                "  " + outlier.get() + ". Take it again, or press Enter to do without.");
                    }
                    default -> {
                        double reference = TypedValues.typed(typed.get(), sensor.signal());
                        context.progress.accept("  the rig reads "
                                + take(station, points, label(number, reference, sensor), reference));
                        number++;
                    }
                }
            } catch (BadInputException e) {
                context.progress.accept("  " + e.getMessage()
                        + (typed.get().isEmpty() ? ". Add points, or type \"skip\"." : ". Take it again."));
            }
        }
    }

    private String take(Station station, GainPoints points, String label, double reference) {
        Sensor sensor = points.sensor();
        double hertz = Math.min(VIRTUAL_HERTZ, 0.2 / station.board().periodS());
        station.bench()
                .ifPresent(bench -> bench.stimulate(
                        sensor.channel().input(),
                        references.ac() ? Stimulus.ac(reference, hertz) : Stimulus.dc(reference)));
        // An earlier reference may have tripped the rig. A reset never starts the motor.
        if (station.take(sensor.settling(), 0).trip() != null) {
            station.operator().reset();
        }
        return points.add(label, reference, sensor, station.take(0, context.seconds(station.board(), SECONDS)));
    }

    /** Works through a table. Rows with only a reference are applied on a station, which is opened for the first. */
    void from(Path file, Supplier<Station> stations) {

        Map<String, GainPoints> channels = new LinkedHashMap<>();
        PointRow.each(file, "reference", context, row -> {
            String name = row.text("channel")
                    // A spreadsheet capitalises what is typed.
                    .map(typed -> typed.matches("(?i)[iu][abc]{1,2}|speed") ? typed.toLowerCase(Locale.ROOT) : typed)
                    .orElseGet(() -> onlyChannel(file));
            if (!context.setup.channels().isEmpty() && !context.setup.channels().contains(name)) {
                return;
            }
            GainPoints points = channels.computeIfAbsent(
                    name, any -> new GainPoints(context, row.at(() -> Sensor.named(context.rig, name)), references));
            Sensor sensor = points.sensor();
            double reference = row.number("reference", sensor.signal());
            Runnable adding = adding(row, points, reference, stations);
            try {
                adding.run();
            } catch (BadInputException e) {
                points.leftOut(String.valueOf(e.getMessage()));
            }
        });
        if (channels.isEmpty()) {
            throw new BadInputException(file + " has no points for "
                    + (context.setup.channels().isEmpty()
                            ? "any channel"
                            : String.join(", ", context.setup.channels())));
        }
        channels.forEach((name, points) -> context.attempt(name, points::finish));
    }

    /** Reads a row, where a mistake is the table's. What it returns adds the point, where a fault is the point's. */
    private Runnable adding(PointRow row, GainPoints points, double reference, Supplier<Station> stations) {
        Sensor sensor = points.sensor();
        String label = row.label() + " (" + Range.plain(reference) + " "
                + sensor.signal().unit() + ")";
        if (row.text("count").isPresent()) {
            double count = row.number("count", new Signal("count", ""));
            return () -> points.add(label, reference, count);
        } else if (row.text("reading").isPresent()) {
            double reading = row.number("reading", sensor.signal());
            return () -> points.add(
                    label, reference, references.ac() ? Math.abs(reading / sensor.gain()) : sensor.count(reading));
        } else if (row.text("file").isPresent()) {
            Block block = row.at(() -> SavedData.read(
                    row.file("file"),
                    context.capture(),
                    row.time("from", 0),
                    row.time("to", Double.POSITIVE_INFINITY),
                    context.notes::add));
            Sensor source = row.at(() -> Sensor.find(Sensor.all(context.rig, block.board()), sensor.name()));
            return () -> points.add(label, reference, source, block);
        } else if (!(context.rig.board().orElse(null) instanceof VirtualBench)
                || Stream.of("count", "reading", "file").anyMatch(row::has)) {
            throw row.error("needs a count, a reading or a file; only a virtual bench applies references by itself");
        }
        Station station = stations.get();
        return () -> {
            try {
                take(station, points, label, reference);
            } finally {
                station.bench()
                        .ifPresent(bench -> bench.stimulate(sensor.channel().input(), null));
            }
        };
    }

    private String onlyChannel(Path file) {
        if (context.setup.channels().size() != 1) {
            throw new BadInputException(
                    file
                            + " does not say which channel each point is for; add a column \"channel\", or name one with --channel");
        }
        return context.setup.channels().get(0);
    }
}
