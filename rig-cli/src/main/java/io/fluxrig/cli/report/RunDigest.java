package io.fluxrig.cli.report;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Envelope;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.cli.page.Stretches;
import io.fluxrig.cli.page.TimingCounts;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.core.power.Measurement;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.power.StoredPower;
import io.fluxrig.core.result.Accuracy;
import io.fluxrig.core.result.Estimates;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** What a report needs of a run's rows, gathered in one pass and in constant memory. */
final class RunDigest {
    private static final int BUCKETS = 1024;
    private static final int MOST_EVENTS = 200;
    private static final double CLOSE_UP_S = 0.2;

    final List<Column> columns;
    final double periodS;
    /** The columns that are plotted. They are the first signals of the envelope. */
    final int[] plotted;
    /** Their signals follow those of {@link #plotted}. */
    final List<Difference> differences = new ArrayList<>();

    final Envelope envelope;
    final List<Event> events = new ArrayList<>();
    /** The rows around the first trip, or else the last rows. */
    final Deque<double[]> closeUp = new ArrayDeque<>();

    /** The three-phase figures of the longest steady stretch, if the run has such signals. */
    final Optional<Measurement> power;

    final Estimates estimates;
    final TimingCounts.Counts counts;
    final List<Stretches.Stretch> stretches;
    final List<String> warnings;
    final boolean whole;
    long eventCount;
    long rows;
    long end;

    /**
     * An estimate less its truth, or less its measurement where the truth is not known.
     *
     * @param estimate the estimate's column
     * @param reference the column that is taken from it
     * @param flag the column that says whether this estimate is valid, or −1 if it has none of its own
     */
    record Difference(int estimate, int reference, int flag) {}

    RunDigest(RunFolder run) {
        try (RunReader reader = new RunReader(run, this::keep)) {
            columns = reader.manifest().columns();
            periodS = reader.manifest().periodS();
            findDifferences();
            plotted = IntStream.range(0, columns.size())
                    .filter(this::worthPlotting)
                    .toArray();
            Stretches marks = new Stretches(columns, plotted.length + differences.size());
            int[] flags = marks.columns();
            envelope = new Envelope(plotted.length + differences.size() + flags.length, 0, 1, BUCKETS);
            Accuracy accuracy = new Accuracy(columns);
            TimingCounts punctuality = new TimingCounts(reader.manifest());
            Optional<PowerMeter> meter = meter(run);
            int valid = Column.indexOf(columns, "valid");
            int trip = Column.indexOf(columns, "trip");
            long kept = Math.max(100, Math.min(2000, Math.round(CLOSE_UP_S / periodS)));
            long keepUntil = Long.MAX_VALUE;
            double[] row = new double[columns.size()];
            while (reader.next(row)) {
                rows++;
                end = (long) row[Column.COUNTER] + 1;
                accuracy.accept(row);
                meter.ifPresent(some -> some.add(row));
                punctuality.add(column -> row[column]);
                reduce(row, row[valid] == 1, flags);
                keepUntil = row[trip] > 0 ? Math.min(keepUntil, rows + kept / 4) : keepUntil;
                if (rows <= keepUntil) {
                    double[] copy = closeUp.size() < kept ? new double[row.length] : closeUp.removeFirst();
                    System.arraycopy(row, 0, copy, 0, row.length);
                    closeUp.addLast(copy);
                }
            }
            estimates = Estimates.of(accuracy, columns, row);
            power = meter.flatMap(PowerMeter::steadiest);
            counts = punctuality.counts();
            stretches = marks.in(envelope, end);
            warnings = reader.warnings();
            whole = reader.whole();
        }
        events.sort(Comparator.comparingLong(Event::sample));
    }

    /** The report's set-up says so if the rig file cannot be read. */
    private static Optional<PowerMeter> meter(RunFolder run) {
        try {
            return StoredPower.meter(run);
        } catch (BadInputException e) {
            return Optional.empty();
        }
    }

    private void findDifferences() {
        for (int k : Column.withRole(columns, Column.Role.ESTIMATE)) {
            String name = columns.get(k).name();
            int truth = Column.indexOf(columns, "true_" + name);
            int reference = truth >= 0 ? truth : Column.indexOf(columns, Wiring.MEASURED + name);
            if (reference >= 0) {
                differences.add(new Difference(k, reference, Column.indexOf(columns, name + "_valid")));
            }
        }
    }

    private boolean worthPlotting(int index) {
        Column column = columns.get(index);
        return switch (column.role()) {
            case INPUT, DERIVED, DERIVED_ESTIMATE -> true;
            case ESTIMATE -> !column.name().endsWith("_valid");
            case OUTPUT -> !column.unit().isEmpty();
            default -> differences.stream().anyMatch(difference -> difference.reference() == index);
        };
    }

    private void reduce(double[] row, boolean valid, int[] flags) {
        long sample = (long) row[Column.COUNTER];
        envelope.stretchTo(sample);
        int signal = 0;
        for (int column : plotted) {
            envelope.add(signal++, sample, row[column]);
        }
        for (Difference pair : differences) {
            double miss = row[pair.estimate()] - row[pair.reference()];
            miss = columns.get(pair.estimate()).unit().equals("rad") ? Math.IEEEremainder(miss, 2 * Math.PI) : miss;
            envelope.add(signal++, sample, valid && (pair.flag() < 0 || row[pair.flag()] == 1) ? miss : Double.NaN);
        }
        for (int column : flags) {
            envelope.add(signal++, sample, row[column]);
        }
    }

    private void keep(Event event) {
        eventCount++;
        if (events.size()
                < (List.of("trip", "failure", "end").contains(event.kind()) ? 2 * MOST_EVENTS : MOST_EVENTS)) {
            events.add(event);
        }
    }

    /** The first event of a kind. */
    Optional<Event> first(String kind) {
        return events.stream().filter(event -> event.kind().equals(kind)).findFirst();
    }
}
