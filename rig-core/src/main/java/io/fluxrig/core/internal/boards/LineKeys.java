package io.fluxrig.core.internal.boards;

import io.fluxrig.core.toml.Section;

/** What {@code board.lines} must hold, for a board whose digital lines the rig file chooses. */
final class LineKeys {
    private LineKeys() {}

    static void check(Section root, int lines) {
        Section board = root.table("board");
        Section inverter = root.has("inverter") ? root.table("inverter") : null;
        String type = inverter == null ? "" : inverter.text("type", "");
        if (lines > Integer.SIZE - 1) {
            board.error("lines", "at most 31");
        } else if (inverter != null && type.equals("analog")) {
            int needed = 1 + (inverter.has("reverse_line") ? inverter.integer("reverse_line", 1, 30) : 0);
            if (lines < needed) {
                board.error("lines", "the [inverter] needs " + needed + ", of which the first is the run line");
            }
        } else if (lines == 0 && type.isEmpty()) {
            root.problems().warn(board.place("lines"), "without a run line, a trip cannot stop the motor");
        }
    }
}
