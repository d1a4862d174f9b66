package io.fluxrig.core.internal.signals;

import io.fluxrig.acquisition.channels.Acquisition;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Column.Role;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.estimators.api.Estimator;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Computes the derived columns of a cycle's row. Each is computed as soon as what it reads is there, so that a limit on
 * it trips in the same cycle. Stepping does not allocate.
 */
public final class DerivedSignals {
    private static final int AFTER_INPUTS = 0;
    private static final int AFTER_ESTIMATES = 1;
    private static final int AFTER_CONTROL = 2;

    private record Formula(int column, Evaluator evaluator) {}

    /** The formulas of each stage, in the order in which they may be computed. */
    private final Formula[][] stages = new Formula[AFTER_CONTROL + 1][];

    private final @Nullable InstantPower power;
    private final int powerColumn;
    private final int fluxColumn;
    private final int alphaColumn;
    private final int betaColumn;

    /**
     * Binds the signals to a row that has their {@link #columns}.
     *
     * @param held true if the voltages are commands that hold for a period
     */
    public DerivedSignals(
            UserSignals user,
            List<Column> layout,
            Acquisition acquisition,
            Estimator estimator,
            boolean held,
            double periodS) {
        List<Signal> builtIn = user.builtIn(names(layout.stream()
                .filter(column -> column.role() != Role.DERIVED && column.role() != Role.DERIVED_ESTIMATE)
                .toList()));
        fluxColumn = builtIn.contains(UserSignals.FLUX) ? Column.require(layout, UserSignals.FLUX.name()) : -1;
        alphaColumn = Column.indexOf(layout, "flux_alpha");
        betaColumn = Column.indexOf(layout, "flux_beta");
        powerColumn = builtIn.contains(UserSignals.POWER) ? Column.require(layout, UserSignals.POWER.name()) : -1;
        power = powerColumn < 0 ? null : new InstantPower(acquisition, estimator, held, layout);

        int[] stageOf = layout.stream().mapToInt(DerivedSignals::stage).toArray();
        List<Formula> formulas = new ArrayList<>();
        for (UserSignals.Definition one : user.definitions) {
            int column = Column.require(layout, one.signal().name());
            stageOf[column] = one.expression().signals().stream()
                    .mapToInt(name -> Column.indexOf(layout, name))
                    .map(read -> read < 0 ? AFTER_INPUTS : stageOf[read])
                    .max()
                    .orElse(AFTER_INPUTS);
            formulas.add(new Formula(column, new Evaluator(one.expression(), layout, periodS)));
        }
        for (int k = 0; k < stages.length; k++) {
            int stage = k;
            stages[k] =
                    formulas.stream().filter(f -> stageOf[f.column()] == stage).toArray(Formula[]::new);
        }
    }

    private static int stage(Column column) {
        return switch (column.role()) {
            case INPUT, TRUTH, DERIVED -> AFTER_INPUTS;
            case ESTIMATE, DERIVED_ESTIMATE -> AFTER_ESTIMATES;
            default ->
                column.name().equals("clipped")
                        ? AFTER_INPUTS
                        : column.name().equals("valid") ? AFTER_ESTIMATES : AFTER_CONTROL;
        };
    }

    private static Set<String> names(List<Column> columns) {
        return columns.stream().map(Column::name).collect(Collectors.toSet());
    }

    /** The derived columns of a row that has these others. */
    public static List<Column> columns(UserSignals user, List<Column> others) {
        List<Column> all = new ArrayList<>(others);
        user.builtIn(names(others)).forEach(signal -> all.add(column(signal, signal.equals(UserSignals.FLUX))));
        for (UserSignals.Definition one : user.definitions) {
            List<String> read = one.expression().signals();
            boolean estimated = all.stream()
                    .filter(column -> read.contains(column.name()))
                    .anyMatch(column -> column.role().restsOnEstimate());
            all.add(column(one.signal(), estimated));
        }
        return all.subList(others.size(), all.size());
    }

    private static Column column(Signal signal, boolean estimated) {
        return new Column(
                signal.name(), signal.unit(), estimated ? Role.DERIVED_ESTIMATE : Role.DERIVED, Column.Storage.FLOAT32);
    }

    /** Forgets earlier samples, after a break in time. */
    public void restart() {
        if (power != null) {
            power.restart();
        }
    }

    /** Computes what needs only the sensors. */
    public void afterInputs(double[] row) {
        if (power != null) {
            row[powerColumn] = power.step(row);
        }
        compute(AFTER_INPUTS, row);
    }

    /** Computes what needs the estimates too. */
    public void afterEstimates(double[] row) {
        if (fluxColumn >= 0) {
            row[fluxColumn] = Math.sqrt(row[alphaColumn] * row[alphaColumn] + row[betaColumn] * row[betaColumn]);
        }
        compute(AFTER_ESTIMATES, row);
    }

    /** Computes what needs a set-point, a demand or the motor's state. */
    public void afterControl(double[] row) {
        compute(AFTER_CONTROL, row);
    }

    private void compute(int stage, double[] row) {
        for (Formula formula : stages[stage]) {
            row[formula.column()] = formula.evaluator().evaluate(row);
        }
    }
}
