package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.power.Caveat;
import io.fluxrig.core.power.Figure;
import io.fluxrig.core.power.Measurement;
import io.fluxrig.core.power.PowerMeter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Measures the windows of a sweep on the recorded rows, one point at a time. */
final class SweepJudge {
    private final String name;
    private final SweepStep played;
    private final Sweep sweep;
    private final double periodS;
    private final List<SweepTable.Point> points = new ArrayList<>();
    private Optional<PowerMeter> meter;
    private List<Measure.Statistic> means = List.of();
    private long rows;

    SweepJudge(String name, SweepStep played, Optional<PowerMeter> meter, double periodS) {
        this.name = name;
        this.played = played;
        this.meter = meter;
        this.periodS = periodS;
        sweep = played.sweep;
        startPoint();
    }

    private void startPoint() {
        meter = meter.map(PowerMeter::fresh);
        means = sweep.signals().stream()
                .map(probe -> new Measure.Statistic("mean", probe))
                .toList();
        rows = 0;
    }

    void add(double[] row) {
        long sample = (long) row[Column.COUNTER];
        while (points.size() < played.finished && (window() < 0 || sample >= window() + sweep.measure())) {
            endPoint();
        }
        if (points.size() < played.finished && sample >= window()) {
            rows++;
            meter.ifPresent(some -> some.add(row));
            means.forEach(mean -> mean.add(0, row));
        }
    }

    private long window() {
        return played.windows[points.size()];
    }

    private void endPoint() {
        int point = points.size();
        Map<String, Double> values = new HashMap<>();
        for (int k = 0; k < sweep.axes().size(); k++) {
            values.put(field(sweep.axes().get(k)).name(), sweep.value(point, k));
        }
        List<String> caveats = new ArrayList<>();
        String status;
        if (point >= played.finished) {
            status = "not reached";
        } else if (window() < 0) {
            status = "unsettled";
        } else if (rows < sweep.measure()) {
            status = "unrecorded";
        } else {
            status = measure(values, caveats) ? SweepTable.MEASURED : "doubtful";
        }
        values.values().removeIf(value -> !Double.isFinite(value));
        points.add(new SweepTable.Point(status, values, caveats));
        startPoint();
    }

    /** Adds what can be trusted, and returns whether that is all that was measured, and all that is to be drawn. */
    private boolean measure(Map<String, Double> values, List<String> caveats) {
        boolean whole = true;
        values.put("from_s", window() * periodS);
        values.put("to_s", (window() + sweep.measure()) * periodS);
        Optional<Measurement> found = meter.flatMap(PowerMeter::overall);
        found.ifPresent(some -> some.caveats().forEach(caveat -> caveats.add(caveat.text())));
        for (Figure figure : sweep.figures()) {
            boolean trusted = found.filter(some -> some.caveats(figure).stream().noneMatch(Caveat::disqualifies))
                    .isPresent();
            double value = trusted ? found.orElseThrow().value(figure) : Double.NaN;
            values.put(figure.field(), value);
            whole &= trusted && !(Double.isNaN(value) && sweep.plot().contains(figure.key()));
        }
        for (int k = 0; k < means.size(); k++) {
            String signal = sweep.signals().get(k).label();
            if (means.get(k).invalid() == 0 && Double.isFinite(means.get(k).value())) {
                values.put(signal, means.get(k).value());
            } else {
                caveats.add("The signal " + signal + " had no valid value for some of the time.");
                whole = false;
            }
        }
        return whole;
    }

    SweepTable table() {
        while (points.size() < played.windows.length) {
            endPoint();
        }
        List<SweepTable.Field> axes =
                sweep.axes().stream().map(SweepJudge::field).toList();
        List<SweepTable.Field> fields = new ArrayList<>();
        sweep.figures().forEach(figure -> fields.add(field(figure.field(), figure.label(), figure.unit())));
        sweep.signals().forEach(probe -> fields.add(field(probe.label(), probe.label(), probe.unit())));
        fields.add(field("from_s", "From", "s"));
        fields.add(field("to_s", "To", "s"));
        return new SweepTable(
                name,
                axes,
                fields,
                sweep.plot().stream().map(this::fieldName).toList(),
                sweep.against().isEmpty() ? axes.get(axes.size() - 1).name() : fieldName(sweep.against()),
                List.copyOf(points));
    }

    private String fieldName(String key) {
        return sweep.figures().stream()
                .filter(figure -> figure.key().equals(key))
                .map(Figure::field)
                .findFirst()
                .orElse(key);
    }

    private static SweepTable.Field field(Sweep.Axis axis) {
        return new SweepTable.Field(
                axis.name() + "_setpoint",
                axis.name(),
                axis.unit(),
                axis.shown().symbol(),
                axis.shown().size());
    }

    /** A speed is shown in the unit that the sweep's own speeds were written in. */
    private SweepTable.Field field(String column, String label, String unit) {
        List<ShownUnit> written = new ArrayList<>();
        sweep.axes().stream().filter(axis -> axis.unit().equals(unit)).forEach(axis -> written.add(axis.shown()));
        if (sweep.settle().probe().unit().equals(unit)) {
            written.add(sweep.settle().shown());
        }
        ShownUnit shown = unit.equals("rad/s") && !written.isEmpty() ? written.get(0) : new ShownUnit(unit, 1);
        return new SweepTable.Field(column, label, unit, shown.symbol(), shown.size());
    }

    /** Passes if every point was measured. */
    SequenceResult.Check verdict() {
        List<String> faults = IntStream.range(0, points.size())
                .filter(k -> !points.get(k).status().equals(SweepTable.MEASURED))
                .mapToObj(k -> sweep.describe(k) + ": " + points.get(k).status())
                .toList();
        int measured = points.size() - faults.size();
        String problem =
                faults.isEmpty() ? "" : (faults.size() > 1 ? "the first that is not is at " : "") + faults.get(0);
        return new SequenceResult.Check(
                "every point of " + name + " measured",
                faults.isEmpty(),
                measured,
                "",
                "",
                problem,
                measured + " of " + points.size(),
                List.of());
    }
}
