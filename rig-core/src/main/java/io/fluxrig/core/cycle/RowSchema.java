package io.fluxrig.core.cycle;

import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Column.Role;
import io.fluxrig.acquisition.recording.Column.Storage;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.core.control.Commands;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.internal.signals.DerivedSignals;
import io.fluxrig.core.internal.signals.UserSignals;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.timing.stages.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The columns of a cycle's row, and where each stands. The constructor lists them in the order in which they are
 * recorded. Code outside this package finds a column by its name or role, and assumes nothing of its neighbours.
 */
final class RowSchema {
    /**
     * Columns that are written together.
     *
     * @param first where they start
     * @param count how many there are
     */
    record Group(int first, int count) {
        /** Where the group's column with this number stands. */
        int column(int index) {
            return first + index;
        }

        /** Puts values into a row, from the first column on. */
        void write(double[] values, double[] row) {
            System.arraycopy(values, 0, row, first, values.length);
        }
    }

    final Group inputs;
    final Group estimates;
    final int valid;
    final int doubt;
    final int gap;
    final int clipped;
    final int running;
    final Group setpoints;
    final Group demands;
    final Group dacs;
    final int digital;
    final Group truths;
    final Group commands;
    final Group raw;
    final Group stages;

    private final List<Column> columns = new ArrayList<>();

    /**
     * Lays out the row of a rig on a board.
     *
     * @throws BadInputException if two signals have one name
     */
    RowSchema(
            BoardInfo board,
            List<Signal> measured,
            List<Quantity> estimated,
            List<Setpoint> settable,
            List<Signal> demanded,
            UserSignals computed) {
        List<Signal> estimateSignals =
                estimated.stream().map(q -> new Signal(q.name(), q.unit())).toList();
        add("sample", Role.SAMPLE, Storage.FLOAT64);
        inputs = add(apartFrom(estimateSignals, measured), Role.INPUT, Storage.FLOAT32);
        int position = Column.indexOf(columns, Encoder.POSITION);
        if (position >= 0 && Column.indexOf(columns, Encoder.FAULT) >= 0) {
            // A float would lose single counts within a minute.
            columns.set(position, new Column(Encoder.POSITION, "rad", Role.INPUT, Storage.FLOAT64));
        }
        estimates = add(estimateSignals, Role.ESTIMATE, Storage.FLOAT64);

        valid = add("valid", Role.STATUS, Storage.INT8);
        doubt = add("doubt", Role.STATUS, Storage.INT8);
        gap = add("gap", Role.STATUS, Storage.INT8);
        clipped = add("clipped", Role.STATUS, Storage.INT32);
        add("trip", Role.STATUS, Storage.INT8);
        add("trip_source", Role.STATUS, Storage.INT8);
        add("trip_value", Role.STATUS, Storage.FLOAT32);
        running = add("running", Role.STATUS, Storage.INT8);

        setpoints = add(settable.stream().map(RowSchema::inUse).toList(), Role.OUTPUT, Storage.FLOAT32);
        demands = add(demanded, Role.OUTPUT, Storage.FLOAT32);
        dacs = add(numbered("dac", board.dacs().size()), Role.OUTPUT, Storage.INT32);
        digital = add("digital", Role.OUTPUT, Storage.INT32);
        DerivedSignals.columns(computed, columns).forEach(this::add);
        truths = add(board.truths(), Role.TRUTH, Storage.FLOAT32);
        commands = addCommands(Commands.signals(settable));

        raw = addRaw(board);

        stages = add(
                Stage.columnNames().stream().map(name -> new Signal(name, "ns")).toList(), Role.TIMING, Storage.INT32);
        add("overruns", Role.TIMING, Storage.INT32);
        add("output_age", Role.TIMING, Storage.INT32);
        add("late_outputs", Role.TIMING, Storage.INT32);
    }

    List<Column> columns() {
        return List.copyOf(columns);
    }

    /** A counter of 32 bits uses every value of an INT32, which leaves none for a missing one. */
    private Group addRaw(BoardInfo board) {
        Group group = new Group(columns.size(), board.inputs().size());
        for (int k = 0; k < group.count(); k++) {
            boolean wide = board.kind() == BoardInfo.Kind.CAPTURE
                    || board.inputs().get(k).wraps();
            add("raw_" + k, Role.RAW, wide ? Storage.FLOAT64 : Storage.INT32);
        }
        return group;
    }

    /** The commands before the trip's value are counts and codes. */
    private Group addCommands(List<Signal> signals) {
        Group whole = add(signals.subList(0, Commands.HOST_TRIP_VALUE), Role.COMMAND, Storage.INT32);
        add(signals.subList(Commands.HOST_TRIP_VALUE, signals.size()), Role.COMMAND, Storage.FLOAT64);
        return new Group(whole.first(), signals.size());
    }

    private int add(String name, Role role, Storage storage) {
        return add(List.of(new Signal(name, "")), role, storage).first();
    }

    private Group add(List<Signal> signals, Role role, Storage storage) {
        Group group = new Group(columns.size(), signals.size());
        for (Signal signal : signals) {
            add(new Column(signal.name(), signal.unit(), role, storage));
        }
        return group;
    }

    private void add(Column column) {
        if (Column.indexOf(columns, column.name()) >= 0) {
            throw new BadInputException(
                    "two signals are called " + column.name() + "; rename the channel or the column");
        }
        columns.add(column);
    }

    /** Gives a sensor's column a prefix where an estimate has its name. */
    private static List<Signal> apartFrom(List<Signal> estimates, List<Signal> measured) {
        return measured.stream()
                .map(s -> estimates.stream().anyMatch(e -> e.name().equals(s.name()))
                        ? new Signal(Wiring.MEASURED + s.name(), s.unit())
                        : s)
                .toList();
    }

    private static Signal inUse(Setpoint setpoint) {
        return new Signal(
                setpoint.signal().name() + "_setpoint", setpoint.signal().unit());
    }

    private static List<Signal> numbered(String prefix, int count) {
        return IntStream.range(0, count)
                .mapToObj(k -> new Signal(prefix + k, ""))
                .toList();
    }
}
