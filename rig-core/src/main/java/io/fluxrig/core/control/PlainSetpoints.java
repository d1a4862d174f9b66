package io.fluxrig.core.control;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.OutputSetting;
import io.fluxrig.core.run.Companion;
import io.fluxrig.core.run.LiveRun;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.bench.Profile;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The {@code [setpoints]} of a rig file, added to its controller's. Each is there to be sent to a DAC, such as the
 * reference of a brake. The one named {@code load} also brakes a virtual bench.
 */
public final class PlainSetpoints implements Control {
    private final @Nullable Control inner;
    private final List<Setpoint> setpoints;
    private final boolean leavesLoadToBench;

    private PlainSetpoints(@Nullable Control inner, List<Setpoint> setpoints, boolean leavesLoadToBench) {
        this.leavesLoadToBench = leavesLoadToBench;
        this.inner = inner;
        this.setpoints = List.copyOf(setpoints);
    }

    /** Reads the section, and gives the rig's control with those set-points after its own. */
    public static Optional<Control> around(Optional<Control> control, Section root) {
        Section section = root.table("setpoints");
        List<Setpoint> all = new ArrayList<>(control.map(Control::setpoints).orElse(List.of()));
        boolean leavesLoadToBench = false;
        for (String name : section.keys()) {
            if (!name.matches("[a-z][a-z0-9_]*")
                    || name.equals("run")
                    || all.stream().anyMatch(s -> s.signal().name().equals(name))) {
                section.error(name, "choose a name of small letters, digits and _ that the rig does not use already");
            }
            Section keys = section.table(name);
            String unit = keys.text("unit", name.equals("load") ? Dimension.TORQUE.symbol() : "");
            Dimension dimension = Dimension.ofSymbol(unit);
            double lowest = keys.number("min", dimension, Range.ANY, 0);
            double highest = keys.number("max", dimension, Range.ANY);
            if (highest <= lowest) {
                keys.error("max", "must be above min");
            }
            boolean benchLoad = name.equals("load") && !keys.has("value") && isVirtual(root);
            leavesLoadToBench |= benchLoad;
            Profile profile = benchLoad && dimension == Dimension.TORQUE
                    ? root.table("bench").profile("load", dimension, 0)
                    : keys.profile("value", dimension, 0);
            if (!benchLoad && (profile.lowest() < lowest || profile.highest() > highest)) {
                keys.error("value", "must stay within min and max");
            }
            all.add(new Setpoint(new Signal(name, unit), lowest, highest, profile));
        }
        return section.keys().isEmpty()
                ? control
                : Optional.of(new PlainSetpoints(control.orElse(null), all, leavesLoadToBench));
    }

    private static boolean isVirtual(Section root) {
        Section board = root.table("board");
        return board.has("type") && board.text("type", "").equals("virtual");
    }

    /** True if a virtual bench follows {@code bench.load} until the set-point {@code load} is set. */
    public boolean leavesLoadToBench() {
        return leavesLoadToBench;
    }

    @Override
    public List<Setpoint> setpoints() {
        return setpoints;
    }

    @Override
    public List<Signal> demands() {
        return inner == null ? List.of() : inner.demands();
    }

    @Override
    public List<OutputSetting> outputs() {
        return inner == null ? List.of() : inner.outputs();
    }

    @Override
    public DeviceLink openDevice(RunContext run) {
        return inner == null ? Control.super.openDevice(run) : inner.openDevice(run);
    }

    @Deprecated
    @Override
    public Companion connect(LiveRun run) {
        return inner == null ? Control.super.connect(run) : inner.connect(run);
    }

    @Override
    public Controller create(BoardInfo board, List<Column> columns) {
        return inner == null ? new Idle() : inner.create(board, columns);
    }

    private static final class Idle implements Controller {
        @Override
        public void step(double[] row, double[] setpoints, boolean running, double[] demands) {
            // The cycle itself puts the set-points in the row.
        }

        @Override
        public boolean needsEstimate() {
            return false;
        }
    }
}
