package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.power.Figure;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads the keys of a sweep step. The result is not used after errors. */
final class SweepKeys {
    private static final int MOST_VALUES = 100;
    private static final List<String> USUAL_PLOTS = List.of("efficiency", "power", "current_rms");

    private final Cycle cycle;
    private final double periodS;
    private final List<Figure> figures;
    private final Consumer<Section> checkBrake;

    /** {@code checkBrake} reports it at an axis if a load would reach no brake. */
    SweepKeys(Cycle cycle, double periodS, Optional<PowerMeter> meter, Consumer<Section> checkBrake) {
        this.cycle = cycle;
        this.periodS = periodS;
        this.checkBrake = checkBrake;
        figures = Arrays.stream(Figure.values())
                .filter(figure -> meter.filter(some -> some.gives(figure)).isPresent())
                .toList();
    }

    Sweep read(Section keys) {
        List<Sweep.Axis> axes = keys.tables("over").stream().map(this::axis).toList();
        List<String> names = axes.stream().map(Sweep.Axis::name).toList();
        if (axes.isEmpty() || axes.size() > 2) {
            keys.error("over", "needs one or two set-points: over = [{ setpoint = \"load\", values = [1, 2, 3] }]");
        } else if (axes.size() == 2 && !names.get(0).isEmpty() && names.get(0).equals(names.get(1))) {
            keys.error("over", "names " + names.get(0) + " twice");
        }
        Section settling = keys.table("settle");
        Probe probe = Probe.read(settling, cycle.columns());
        int own = names.indexOf(probe.label().replaceFirst("^(measured|true)_", ""));
        Sweep.Settle settle = new Sweep.Settle(
                probe,
                settling.number("within", probe.dimension(), Range.POSITIVE),
                ShownUnit.of(probe.unit(), settling, List.of("within")),
                samples(settling, "time", 0.5),
                own >= 0 && axes.get(own).unit().equals(probe.unit()) ? own : -1);
        long timeout = samples(keys, "timeout", Math.max(10, 4 * settle.time() * periodS));
        if (timeout < settle.time()) {
            keys.error("timeout", "must be at least settle.time, or no point could settle");
        }
        Set<String> readable = new TreeSet<>(Probe.known(cycle.columns()).keySet());
        // These are columns of the table already.
        Stream.concat(figures.stream().map(Figure::field), Stream.of("status", "from_s", "to_s", "caveats"))
                .forEach(readable::remove);
        names.forEach(name -> readable.remove(name + "_setpoint"));
        List<String> signals = keys.choices("signals", readable);
        List<String> drawable = Stream.concat(figures.stream().map(Figure::key), signals.stream())
                .distinct()
                .toList();
        if (drawable.isEmpty() && !keys.has("signals")) {
            keys.error("signals", "missing; this rig has no three-phase signals, so name the signals to measure");
        }
        List<String> plot = keys.choices("plot", drawable);
        return new Sweep(
                axes,
                Math.round(keys.number("ramp", Dimension.TIME, Range.NOT_NEGATIVE, 0) / periodS),
                settle,
                timeout,
                samples(keys, "time", 1),
                figures,
                signals.stream()
                        .map(name -> Probe.of(name, "", cycle.columns()))
                        .toList(),
                !plot.isEmpty()
                        ? plot
                        : Stream.concat(USUAL_PLOTS.stream().filter(drawable::contains), signals.stream())
                                .distinct()
                                .toList(),
                keys.has("against") ? keys.choice("against", drawable) : "");
    }

    private long samples(Section keys, String key, double otherwise) {
        return Math.max(1, Math.round(keys.number(key, Dimension.TIME, Range.POSITIVE, otherwise) / periodS));
    }

    private Sweep.Axis axis(Section keys) {
        List<String> setpoints =
                cycle.setpoints().stream().map(s -> s.signal().name()).toList();
        String name = keys.choice(
                "setpoint",
                Stream.concat(setpoints.stream(), Stream.of("load")).distinct().toList());
        if (name.isEmpty()) {
            keys.skip();
            return new Sweep.Axis(name, -1, -1, "", new ShownUnit("", 1), List.of());
        } else if (name.equals("load")) {
            checkBrake.accept(keys);
        }
        int index = setpoints.indexOf(name);
        Setpoint bounds = index < 0 ? null : cycle.setpoints().get(index);
        String unit =
                bounds == null ? Dimension.TORQUE.symbol() : bounds.signal().unit();
        Range range = bounds == null ? Range.ANY : Range.between(bounds.lowest(), bounds.highest());
        List<Double> values = values(keys, Dimension.ofSymbol(unit), range);
        ShownUnit shown = ShownUnit.of(unit, keys, keys.has("values") ? List.of("values") : List.of("from", "to"));
        return new Sweep.Axis(name, index, Column.indexOf(cycle.columns(), name + "_setpoint"), unit, shown, values);
    }

    private static List<Double> values(Section keys, Dimension dimension, Range range) {
        if (!keys.has("values")) {
            double from = keys.number("from", dimension, range);
            double to = keys.number("to", dimension, range);
            int last = keys.integer("points", 2, MOST_VALUES) - 1;
            if (from == to) {
                keys.error("to", "must differ from from");
            }
            return IntStream.rangeClosed(0, last)
                    .mapToObj(k -> k == last ? to : (from * (last - k) + to * k) / last)
                    .toList();
        }
        List<Double> values =
                Arrays.stream(keys.numbers("values", dimension, range)).boxed().toList();
        List<Double> known = new ArrayList<>(values);
        known.removeIf(value -> value.isNaN());
        if (values.isEmpty() || values.size() > MOST_VALUES) {
            keys.error("values", "needs from 1 to " + MOST_VALUES + " values");
        } else if (known.stream().map(value -> value + 0.0).distinct().count() < known.size()) {
            keys.error("values", "has a value twice; to go back the same way, add another sweep");
        }
        return values;
    }
}
