package io.fluxrig.acquisition.export;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunReader;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;

/**
 * What an export wrote.
 *
 * @param rows the number of rows
 * @param whole false if the run was cut short or is still going
 * @param gaps the samples in the range that were lost or not recorded
 * @param events the events in the range
 * @param warnings what the user should know
 */
public record RunExport(long rows, boolean whole, long gaps, List<Event> events, List<String> warnings) {
    /** Writes every column of a run as CSV. */
    public static RunExport toCsv(RunFolder run, Path target, boolean overwrite) {
        return write(run, ExportOptions.all(overwrite), csv(() -> new CsvFile(target, overwrite, false, false), false));
    }

    /** Writes a run as CSV to a stream, and leaves that open. A failure may come after some rows. */
    public static RunExport stream(RunFolder run, OutputStream stream, ExportOptions options) {
        return write(
                run, options, csv(() -> new CsvFile(stream, options.decimalComma(), options.units()), options.units()));
    }

    /** Writes a run as CSV or as MAT v5, as the target's name ends. */
    public static RunExport write(RunFolder run, Path target, ExportOptions options) {
        String name = target.toString().toLowerCase(Locale.ROOT);
        Path events = options.events();
        if (!name.endsWith(".csv") && !name.endsWith(".mat")) {
            throw new BadInputException(target + ": the name must end in .csv or .mat");
        } else if (events != null
                && events.toAbsolutePath()
                        .normalize()
                        .equals(target.toAbsolutePath().normalize())) {
            throw new BadInputException(target + ": the events need a file of their own");
        }
        return write(
                run,
                options,
                name.endsWith(".mat")
                        ? (manifest, chosen, noted) ->
                                new MatSheet(target, options.overwrite(), manifest, chosen, noted)
                        : csv(
                                () -> new CsvFile(target, options.overwrite(), options.decimalComma(), options.units()),
                                options.units()));
    }

    /** Starts the sheet of the chosen columns. The events are complete by its commit. */
    private interface Destination {
        Sheet open(Manifest manifest, int[] chosen, List<Event> events);
    }

    private static Destination csv(Supplier<CsvFile> file, boolean units) {
        return (manifest, chosen, events) -> new CsvTable(file.get(), manifest.columns(), chosen, units);
    }

    private static RunExport write(RunFolder run, ExportOptions options, Destination destination) {
        Manifest manifest = run.manifest();
        int[] chosen = options.choose(manifest.columns());
        Window window = new Window(manifest, chosen, options);
        Path eventFile = options.events();
        try (RunReader reader = new RunReader(run, window::add);
                CsvFile log = eventFile == null
                        ? null
                        : new CsvFile(eventFile, options.overwrite(), options.decimalComma(), true);
                Sheet sheet = destination.open(manifest, chosen, window.events)) {
            double[] row = new double[manifest.columns().size()];
            while (reader.next(row)) {
                window.add(row, sheet);
            }
            if (window.rows == 0) {
                throw new BadInputException(String.format(
                        Locale.ROOT,
                        "%s has no rows in that time; it holds %.4f s",
                        run.path(),
                        window.next * manifest.periodS()));
            }
            window.events.sort(Comparator.comparingLong(Event::sample));
            sheet.commit();
            if (log != null) {
                log.write("t", "kind", "detail");
                window.events.forEach(event -> log.write(
                        log.number(Double.toString(CsvFile.tidy(event.sample() * manifest.periodS()))),
                        CsvFile.text(event.kind()),
                        CsvFile.text(event.detail())));
                log.commit();
            }
            return new RunExport(
                    window.rows, reader.whole(), window.gaps, List.copyOf(window.events), reader.warnings());
        }
    }

    /** Passes on the rows and events of the time range, and makes the gaps plain. */
    private static final class Window {
        final List<Event> events = new ArrayList<>();
        long rows;
        long gaps;
        long next;

        private final double period;
        private final double first;
        private final double last;
        private final int gapColumn;
        private final boolean gapShown;
        private final double[] empty;

        Window(Manifest manifest, int[] chosen, ExportOptions options) {
            period = manifest.periodS();
            first = Math.max(0, Math.ceil(options.from() / period - 1e-6));
            last = Math.floor(options.to() / period + 1e-6);
            gapColumn = Column.indexOf(manifest.columns(), "gap");
            gapShown = Arrays.stream(chosen).anyMatch(k -> k == gapColumn);
            empty = new double[manifest.columns().size()];
            Arrays.setAll(empty, k -> k == gapColumn ? 1 : Double.NaN);
        }

        void add(Event event) {
            if (event.sample() >= first && event.sample() <= last) {
                events.add(event);
            }
        }

        void add(double[] row, Sheet sheet) {
            // One empty row stands for a stretch that has none, so that a plot breaks its line there.
            double from = Math.max((double) next, first);
            double absent = Math.min(row[Column.COUNTER] - 1, last) - from + 1;
            if (absent > 0) {
                sheet.write(from * period, empty);
                rows++;
                gaps += (long) absent;
            }
            next = (long) row[Column.COUNTER] + 1;
            if (row[Column.COUNTER] >= first && row[Column.COUNTER] <= last) {
                boolean gap = gapColumn >= 0 && row[gapColumn] == 1;
                // Without the flag beside it, a prediction would pass for a measurement.
                sheet.write(row[Column.COUNTER] * period, gap && !gapShown ? empty : row);
                rows++;
                gaps += gap ? 1 : 0;
            }
        }
    }
}
