package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.run.Script;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.VirtualBoard;
import io.fluxrig.drivers.board.Board;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Takes the steps one after another, on the loop thread, and notes the sample at which each began. */
final class Player implements Script {
    /** Makes players, and keeps the first, which is the one on the real board. */
    static final class Maker implements Script.Factory {
        private final List<Step> steps;
        private final List<String> descriptions;
        private final Set<Trip> expected;
        private @Nullable Player first;

        Maker(List<Step> steps, List<String> descriptions, Set<Trip> expected) {
            this.descriptions = descriptions;
            this.steps = steps;
            this.expected = expected;
        }

        @Override
        public Script create(Board board, List<Column> columns, Operator operator) {
            Bench bench = board instanceof VirtualBoard virtual ? virtual.bench() : null;
            Journal journal = new Journal(
                    steps.size() + steps.stream().mapToInt(Step::events).sum());
            Player player =
                    new Player(this, new Step.Context(operator, bench, journal), Column.indexOf(columns, "trip"));
            first = first == null ? player : first;
            return player;
        }

        Player first() {
            return Objects.requireNonNull(first);
        }
    }

    private final Step[] steps;
    private final String[] descriptions;
    private final Step.Context context;
    private final boolean[] endsRun;
    private final int tripColumn;

    /** The first sample that each step could affect, then the one after the last step; −1 if never reached. */
    private final long[] began;

    private int current;
    private Step.Progress progress = Step.Progress.GOING;

    private Player(Maker maker, Step.Context context, int tripColumn) {
        steps = maker.steps.stream().map(Step::fresh).toArray(Step[]::new);
        descriptions = maker.descriptions.toArray(String[]::new);
        this.context = context;
        this.tripColumn = tripColumn;
        began = new long[steps.length + 1];
        Arrays.fill(began, -1);
        endsRun = new boolean[Trip.values().length];
        Arrays.stream(Trip.values())
                .forEach(trip -> endsRun[trip.ordinal()] = trip != Trip.NONE && !maker.expected.contains(trip));
    }

    @Override
    public boolean after(double[] row) {
        if (endsRun[(int) row[tripColumn]]) {
            return false;
        }
        long next = (long) row[Column.COUNTER] + 1;
        for (; current < steps.length; current++) {
            if (began[current] < 0) {
                began[current] = next;
                context.journal.note(next, "step", descriptions[current]);
            }
            progress = steps[current].advance(context, row, next - began[current]);
            if (progress != Step.Progress.DONE) {
                return progress == Step.Progress.GOING;
            }
        }
        began[current] = next;
        return false;
    }

    Journal journal() {
        return context.journal;
    }

    /** The sweeps among its steps, with the points that they have reached. */
    List<SweepStep> sweeps() {
        return Arrays.stream(steps)
                .filter(SweepStep.class::isInstance)
                .map(SweepStep.class::cast)
                .toList();
    }

    /** When a step began, or for one past the last when the sequence ended; −1 if it did not get there. */
    long began(int step) {
        return began[step];
    }

    /** The step that it stopped in; one past the last if it finished. */
    int reached() {
        return current;
    }

    /** Why it stopped in that step, unless a trip or a failure ended the run. */
    String whyStopped() {
        return switch (progress) {
            case TIMED_OUT -> "timed out";
            case OVERRULED -> "the operator had stopped the motor, so the sequence did not start it";
            case MOTOR_STOPPED -> "the motor was not running, and a sweep needs it started";
            default -> "the run was stopped";
        };
    }
}
