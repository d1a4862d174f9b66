package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.power.Caveat;
import java.util.List;

/** Measures one expectation over its window of the recorded rows. */
final class Judge {
    private final Expectation expectation;
    private final Measure measure;
    private final double period;

    private final long first;
    private final long end;
    private final String unreached;
    private long rows;

    Judge(Expectation expectation, Player played, double period) {
        this.expectation = expectation;
        this.period = period;
        measure = expectation.measures().get();

        Expectation.Window window = expectation.window();
        long began = played.began(window.step());
        long ended = played.began(window.endStep());
        first = began + Math.round(window.from() / period);
        end = Double.isNaN(window.to()) ? ended : began + Math.round(window.to() / period);
        if (began < 0 || end < 0) {
            unreached = "the sequence did not get that far";
        } else {
            unreached = ended >= 0 && end > ended ? "the window goes past the end of its step or of the sequence" : "";
        }
    }

    void add(double[] row) {
        if (row[Column.COUNTER] < first && measure instanceof Measure.TimeToTrip trip) {
            trip.before(row);
        } else if (row[Column.COUNTER] >= first && row[Column.COUNTER] < end) {
            rows++;

            measure.add((row[Column.COUNTER] - first) * period, row);
        }
    }

    SequenceResult.Check verdict() {
        double value = unreached.isEmpty() ? measure.value() : Double.NaN;
        List<Caveat> caveats = unreached.isEmpty() ? measure.caveats() : List.of();
        String problem = unreached;
        if (problem.isEmpty() && rows < end - first) {
            problem = (end - first - rows) + " samples of the window were not recorded";
        } else if (problem.isEmpty() && measure instanceof Measure.Statistic statistic && statistic.invalid() > 0) {
            problem = "the estimate was not valid in " + statistic.invalid() + " of " + rows + " samples";
        } else if (problem.isEmpty() && Double.isNaN(value)) {
            problem = measure.lack();
        } else if (problem.isEmpty() && caveats.stream().anyMatch(Caveat::disqualifies)) {
            problem = "it cannot be trusted";
        }
        boolean passed = problem.isEmpty() && value >= expectation.lowest() && value <= expectation.highest();
        return new SequenceResult.Check(
                expectation.name(),
                passed,
                value,
                expectation.unit(),
                expectation.wanted(),
                problem,
                Double.isNaN(value) ? "" : expectation.shown().show(value),
                caveats.stream().map(Caveat::text).toList());
    }
}
