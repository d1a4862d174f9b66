package io.fluxrig.core.replay;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.result.Accuracy;
import io.fluxrig.core.result.Estimates;
import io.fluxrig.estimators.api.Doubt;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Steps a cycle through stored samples, as fast as it can and in constant memory. */
public final class Replay {
    /** Is given each row of a replay. */
    @FunctionalInterface
    public interface Listener {
        /** Takes the row for a time in seconds. The array is used again. */
        void accept(double time, double[] row);
    }

    private final Samples samples;
    private final Rig rig;
    private final Cycle cycle;
    private final @Nullable Comparison comparison;

    /**
     * Sets up a replay.
     *
     * @param other the rig to replay with; null for a run's own, whose results are then checked against the recording
     */
    public Replay(Samples samples, @Nullable Rig other) {
        this.samples = samples;
        Optional<Rig> own = samples.rig();
        rig = other != null
                ? own.map(other::onSensorsOf).orElse(other)
                : own.orElseThrow(() -> new BadInputException(
                        samples.board().name() + " is a capture, so it needs a rig file: add --config FILE"));
        cycle = new Cycle(rig, samples.board());
        comparison = other == null && samples instanceof RunSamples run ? new Comparison(run, cycle.columns()) : null;
    }

    /** What each value of a row is. */
    public List<Column> columns() {
        return cycle.columns();
    }

    /** Replays to the end. */
    public ReplayResult run(Listener listener) {
        Accuracy accuracy = Accuracy.of(rig, samples.board(), cycle);
        List<String> misnamed = samples instanceof CaptureSamples capture ? capture.misnamed() : List.of();
        PhaseFaults faults = new PhaseFaults(rig, cycle, samples.board().periodS());
        EncoderFaults miscounts = new EncoderFaults(columns());
        double[] row = cycle.row();
        int gapColumn = Column.indexOf(columns(), "gap");
        int validColumn = Column.indexOf(columns(), "valid");
        int doubtColumn = Column.indexOf(columns(), "doubt");
        long rows = 0;
        long gaps = 0;
        long innovations = 0;
        double ratioSum = 0;
        for (RawFrame frame = samples.next(); frame != null; frame = samples.next()) {
            samples.commands(columns(), cycle.commands());
            cycle.step(frame);
            if (!misnamed.isEmpty()) {
                // Currents and voltages that are bent alike can still fit the machine, so the filter need not notice.
                row[validColumn] = 0;
                row[doubtColumn] = Doubt.MISNAMED_INPUTS.ordinal();
            }
            rows++;
            gaps += (long) row[gapColumn];
            double ratio = cycle.estimator().innovationRatio();
            if (row[validColumn] == 1 && !Double.isNaN(ratio)) {
                ratioSum += ratio;
                innovations++;
            }
            accuracy.accept(row);
            faults.accept(samples.time(), row);
            miscounts.accept(samples.time(), row);
            if (comparison != null) {
                comparison.compare(row);
            }
            listener.accept(samples.time(), row);
        }
        return new ReplayResult(
                rows,
                gaps,
                samples.board().periodS(),
                Estimates.of(accuracy, columns(), row),
                ratioSum / innovations,
                comparison == null || rows == 0 ? null : comparison.result(),
                Stream.concat(rig.warnings().stream(), samples.warnings().stream())
                        .toList(),
                Stream.of(misnamed, faults.found(), miscounts.found())
                        .flatMap(List::stream)
                        .toList());
    }
}
