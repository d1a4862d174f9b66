package io.fluxrig.cli.report;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.page.Page;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.drivers.board.BoardInfo;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.UnaryOperator;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlTable;

/** The parts of a run's report that come from its rig file: the set-up and the calibration. */
final class ReportSetup {
    private static final List<String> SECTIONS =
            List.of("machine", "estimator", "sensors", "controller", "inverter", "limits");

    /** The units of keys that take only a plain number, by a pattern of the dotted key. */
    private static final Map<String, String> OTHER_UNITS = Map.of(
            "machine.(pole_)?inertia", "kg·m²",
            "machine.(pivot_)?friction", "N·m·s",
            "machine.cart_friction", "N·s/m",
            "machine.((cart|pole)_mass|mass[12])", "kg",
            "machine.(pole_centre|length[12])|sensors.position_noise|controller.(travel|position(_tolerance)?)", "m",
            "machine.gravity", "m/s²",
            "sensors.force_noise|controller.force_limit", "N",
            "controller.acceleration", "rad/s²");

    private ReportSetup() {}

    /** Adds the settings that matter most, and the whole file folded. {@code units} gives that of a dotted key. */
    static void addSettings(Page page, String rigFile, UnaryOperator<String> units) {
        TomlTable file = Toml.parse(rigFile);
        for (String section : SECTIONS) {
            if (file.get(section) instanceof TomlTable table && !table.isEmpty()) {
                StringJoiner settings = new StringJoiner(", ");
                for (Map.Entry<String, Object> entry : table.dottedEntrySet()) {
                    String key = section + "." + entry.getKey();
                    String unit = OTHER_UNITS.entrySet().stream()
                            .filter(other -> key.matches(other.getKey()))
                            .map(Map.Entry::getValue)
                            .findFirst()
                            .orElseGet(() -> units.apply(key));
                    settings.add(entry.getKey() + " = " + plain(entry.getValue(), unit));
                }
                page.fact(section.substring(0, 1).toUpperCase(Locale.ROOT) + section.substring(1), settings.toString());
            }
        }
        page.folded("The whole rig file, in SI units", rigFile);
    }

    private static String plain(Object value, String unit) {
        if (value instanceof TomlArray list) {
            return list.toList().stream()
                    .map(item -> item instanceof TomlArray point && point.size() == 2
                            ? plain(point.get(1), unit) + " at " + plain(point.get(0), "s")
                            : plain(item, unit))
                    .toList()
                    .toString();
        } else if (value instanceof Double number) {
            String rpm = unit.equals("rad/s") ? " (" + Format.digits(number * 30 / Math.PI, 6) + " rpm)" : "";
            return (Format.digits(number, 6) + " " + unit).strip() + rpm;
        }
        return value instanceof TomlTable table ? table.toMap().toString() : value.toString();
    }

    /** Adds each sensor as the run used it, and when it had been calibrated. */
    static void addCalibration(Page page, Rig rig, Manifest manifest) {
        Calibration values = rig.calibration().values();
        Path file = rig.calibration().file();
        page.paragraph(
                file == null
                        ? "The run had no calibration file, so these are the rig file's own values."
                        : "These are the values in use, with the results that " + file.getFileName()
                                + " held at the time.");
        LocalDate day = LocalDate.ofInstant(Instant.parse(manifest.started()), ZoneOffset.UTC);
        List<List<String>> rows = new ArrayList<>();
        for (Channel channel : Wiring.sensors(rig, manifest.board(BoardInfo.class))) {
            StringJoiner steps = new StringJoiner(", ").setEmptyValue("no");
            values.sensor(Calibration.input(channel.input()), channel.signal())
                    .stamps()
                    .forEach((step, stamp) -> steps.add(
                            step + " " + stamp.date().substring(0, 10) + (stamp.overdue(day) ? " (overdue)" : "")));
            rows.add(List.of(
                    channel.signal().name(),
                    String.valueOf(channel.input()),
                    Format.digits(channel.gain(), 6) + " " + channel.signal().unit(),
                    Format.digits(channel.offset(), 6),
                    Format.nanos(channel.skew() * 1e9),
                    channel.filter().delay() > 0 ? Format.nanos(channel.filter().delay() * 1e9) : "-",
                    steps.toString()));
        }
        page.table(List.of("Signal", "Input", "Gain per count", "Offset", "Skew", "Filter delay", "Calibrated"), rows);
    }
}
