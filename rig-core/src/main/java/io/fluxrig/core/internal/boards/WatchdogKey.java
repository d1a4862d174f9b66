package io.fluxrig.core.internal.boards;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;

/** {@code board.watchdog}: how long a board may hold its outputs without the loop. */
final class WatchdogKey {
    private static final double USUAL = 0.25;

    /** Phase commands that are held put a direct voltage on the windings, and the current then rises at once. */
    private static final double WITH_PHASE_COMMANDS = 0.02;

    private WatchdogKey() {}

    static double read(Section root, Range range, double period) {
        Section board = root.table("board");
        boolean phases = root.has("controller")
                && root.table("controller").text("type", "").equals("foc");
        double usual = Math.max(phases ? WITH_PHASE_COMMANDS : USUAL, 5 * period);
        double watchdog = board.number("watchdog", Dimension.TIME, range, usual);
        if (watchdog < 3 * period) {
            board.error("watchdog", "must be at least three periods");
        } else if (phases && watchdog > usual && !root.recorded()) {
            root.problems()
                    .warn(
                            board.place("watchdog"),
                            "if the loop or the link dies, the last phase commands stay on the windings for this long;"
                                    + " the default for a current loop is " + Math.round(usual * 1e3) + " ms");
        }
        return watchdog;
    }
}
