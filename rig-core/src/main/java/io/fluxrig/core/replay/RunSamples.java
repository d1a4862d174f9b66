package io.fluxrig.core.replay;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.config.BridgeCommand;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The frames of a recorded run. */
final class RunSamples implements Samples {
    private final RunFolder folder;
    private final RunReader reader;
    private final BoardInfo board;
    private final RawFrame frame;
    private final double[] row;
    private final int[] raw;
    private final int[] truths;
    private final int[] voltages;
    private int[] commandColumns = {};

    RunSamples(RunFolder folder) {
        this.folder = folder;
        reader = new RunReader(folder, event -> {});
        board = reader.manifest().board(BoardInfo.class);
        frame = board.newFrame();
        row = new double[columns().size()];
        raw = Column.withRole(columns(), Column.Role.RAW);
        voltages = BridgeCommand.PHASES.stream()
                .mapToInt(name -> Column.indexOf(columns(), name))
                .toArray();
        frame.stored = true;
        truths = Column.withRole(columns(), Column.Role.TRUTH);
        if (raw.length == 0) {
            reader.close();
            throw new BadInputException(folder.path() + " has no samples to replay; give the run that it sums up");
        }
    }

    List<Column> columns() {
        return reader.manifest().columns();
    }

    /** True if the run was made by an earlier release, whose results differ from this one's. */
    boolean fromEarlierRelease() {
        return reader.manifest().revision() < Manifest.REVISION;
    }

    boolean thinned() {
        return folder.isThinned();
    }

    /** The row that the last frame was recorded in. */
    double[] row() {
        return row;
    }

    @Override
    public BoardInfo board() {
        return board;
    }

    @Override
    public @Nullable RawFrame next() {
        if (!reader.next(row)) {
            return null;
        }
        frame.counter = (long) row[Column.COUNTER];
        for (int k = 0; k < raw.length; k++) {
            frame.values[k] = row[raw[k]];
        }
        for (int k = 0; k < truths.length; k++) {
            frame.truth[k] = row[truths[k]];
        }
        for (int k = 0; k < voltages.length; k++) {
            frame.voltages[k] = voltages[k] < 0 ? Double.NaN : row[voltages[k]];
        }
        return frame;
    }

    @Override
    public void commands(List<Column> columns, double[] commands) {
        if (commandColumns.length != commands.length) {
            commandColumns = Arrays.stream(Column.withRole(columns, Column.Role.COMMAND))
                    .map(k -> Column.indexOf(columns(), columns.get(k).name()))
                    .toArray();
        }
        for (int k = 0; k < commands.length; k++) {
            commands[k] = commandColumns[k] < 0 ? commands[k] : row[commandColumns[k]];
        }
    }

    @Override
    public double time() {
        return row[Column.COUNTER] * board.periodS();
    }

    @Override
    public Optional<Rig> rig() {
        return Optional.of(RigFile.load(folder));
    }

    @Override
    public List<String> warnings() {
        return reader.warnings();
    }

    @Override
    public void close() {
        reader.close();
    }
}
