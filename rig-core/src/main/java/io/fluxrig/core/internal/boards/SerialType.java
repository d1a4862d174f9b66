package io.fluxrig.core.internal.boards;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.board.BoardType;
import io.fluxrig.core.board.SerialLink;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.serial.BoardModel;
import io.fluxrig.drivers.serial.SerialSettings;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The serial board's keys. */
public final class SerialType implements BoardType {

    /** The protocol carries the digital lines in one byte. */
    private static final int HIGHEST_LINE = 7;

    @Override
    public String name() {
        return "serial";
    }

    @Override
    public BoardFactory read(Context context) {
        context.requirePeriod();
        Section root = context.root();
        Section board = root.table("board");
        double period = context.period();
        Path port = board.file("port", context.folder());
        Map<Integer, Double> resting = restingCounts(root.table("channels"));
        int baud = SerialSettings.USUAL_BAUD;
        // Without a rate in the file, the board says in the handshake whether its link has one.
        if (board.has("baud")) {
            baud = board.integer("baud", 300, 100_000_000, baud);
            int inputs =
                    resting.keySet().stream().mapToInt(input -> input + 1).max().orElse(1);
            SerialSettings.overload(baud, inputs, period).ifPresent(why -> board.error("baud", why));
        }
        double watchdog = WatchdogKey.read(root, Range.between(1e-3, 10), period);
        double delay = board.number("output_delay", Dimension.TIME, Range.between(0, 0.1), Double.NaN);
        double lag = board.number("output_lag", Dimension.TIME, Range.between(0, 0.1), Double.NaN);
        if (board.has("output_delay") && board.has("output_lag")) {
            board.error("output_delay", "is the whole delay, so it cannot stand beside output_lag; take it out");
        }
        BoardModel model = BoardModel.valueOf(
                board.choice("emulate", List.of("ideal", "mega2560"), "ideal").toUpperCase(Locale.ROOT));

        Section channels = root.table("channels");
        boolean encoder = channels.isTable("speed") && channels.table("speed").has("counts_per_turn");

        VirtualBench bench = null;
        if (board.replaced("type")) {
            // The file describes another board, and the command line has put this one in its place.
            board.skip();
            root.table("bench").skip();
        } else if (root.has("bench") && new VirtualType().read(context) instanceof VirtualBench virtual) {
            bench = virtual;
        }
        return new SerialLink(
                new SerialSettings(port, baud, period, watchdog, delay, resting, Double.isNaN(lag) ? 0 : lag, encoder),
                bench,
                model,
                checkLines(root));
    }

    /** Why the rig cannot run on a serial board, or null. It is no error of the file, whose recorded runs must replay. */
    private static @Nullable String checkLines(Section root) {
        Section inverter = root.has("inverter") ? root.table("inverter") : null;
        if (inverter == null
                || !inverter.text("type", "").equals("analog")
                || !inverter.has("reverse_line")
                || inverter.integer("reverse_line", 1, 30) <= HIGHEST_LINE) {
            return null;
        }
        String why = "a serial board's lines end at " + HIGHEST_LINE
                + ", so the motor would not reverse; choose one from 1 to " + HIGHEST_LINE;
        root.problems().warn(inverter.place("reverse_line"), why);
        return "inverter.reverse_line: " + why;
    }

    private static Map<Integer, Double> restingCounts(Section channels) {
        Map<Integer, Double> counts = new HashMap<>();
        for (String name : channels.keys()) {
            Section channel = channels.table(name);
            if (channel.has("input")) {
                counts.put(channel.integer("input", 0, 255), channel.number("offset", Dimension.NONE, Range.ANY, 0));
            }
        }
        return counts;
    }
}
