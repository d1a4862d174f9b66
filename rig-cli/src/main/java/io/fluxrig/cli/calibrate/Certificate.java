package io.fluxrig.cli.calibrate;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.calibration.Line;
import io.fluxrig.acquisition.calibration.Response;
import io.fluxrig.acquisition.calibration.Stamp;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.page.Chart;
import io.fluxrig.cli.page.Page;
import io.fluxrig.cli.page.Palette;
import io.fluxrig.cli.page.Tone;
import io.fluxrig.core.config.Rig;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A rig's calibration as one self-contained page. */
final class Certificate {
    private static final int CURVE_POINTS = 120;

    private final Calibration all;
    private final Page page = new Page("Calibration certificate");

    /** A channel has one colour throughout, for its points and its fit alike. */
    private final Palette palette = new Palette();

    private Certificate(Calibration all) {
        this.all = all;
    }

    static Page of(Rig rig) {
        Certificate certificate = new Certificate(rig.calibration().values());
        certificate.summary(rig);
        certificate.sensors();
        certificate.filters();
        certificate.wiring();
        certificate.dacs();
        certificate.section("Encoder", CalibrationText.encoder(certificate.all));
        certificate.section(
                "Drift at the last re-check", CalibrationText.drift(certificate.all, certificate.all.drift()));
        return certificate.page;
    }

    private void summary(Rig rig) {
        Map<List<String>, List<String>> steps = new LinkedHashMap<>();
        BiConsumer<String, Map<String, Stamp>> add =
                (name, stamps) -> stamps.forEach((step, stamp) -> steps.computeIfAbsent(
                                List.of(
                                        step,
                                        stamp.date().replaceFirst("T.*", ""),
                                        stamp.due(),
                                        stamp.reference().isEmpty() ? "not stated" : stamp.reference(),
                                        stamp.source()),
                                any -> new ArrayList<>())
                        .add(name));
        all.sensors().forEach((source, sensor) -> add.accept(all.label(source), sensor.stamps()));
        Optional.ofNullable(all.wiring()).ifPresent(wiring -> add.accept("all", Map.of("wiring", wiring.stamp())));
        all.dacs().forEach((dac, line) -> add.accept(dac, Map.of("dac", line.stamp())));
        Optional.ofNullable(all.encoder()).ifPresent(known -> add.accept("speed", Map.of("encoder", known.stamp())));
        LocalDate today = LocalDate.now(ZoneId.systemDefault());
        List<String> gaps = rig.calibration().warnings(rig.channels(), today);
        page.subtitle(rig.name() + ", issued " + today)
                .verdict(gaps.isEmpty() ? "COMPLETE" : "INCOMPLETE", gaps.isEmpty() ? Tone.GOOD : Tone.WARN)
                .paragraph(
                        "Each ± is a 95 % interval. It covers noise, rounding and scatter about the fit, and for a gain the"
                                + " reference instrument's accuracy if one was stated.");
        gaps.forEach(gap -> page.note(gap, Tone.WARN));
        page.table(
                List.of("Step", "Date (UTC)", "Due", "Reference instrument", "Data from", "Channels"),
                steps.entrySet().stream()
                        .map(step -> Stream.concat(
                                        step.getKey().stream(), Stream.of(String.join(", ", step.getValue())))
                                .toList())
                        .toList());
    }

    /** Adds a table under a heading, if it has any rows, and says whether it had. */
    private boolean section(String heading, List<List<String>> rows) {
        if (rows.size() > 1) {
            page.heading(heading).table(rows.get(0), rows.subList(1, rows.size()));
        }
        return rows.size() > 1;
    }

    private static <T> double[] each(List<T> points, ToDoubleFunction<T> value) {
        return points.stream().mapToDouble(value).toArray();
    }

    private void sensors() {
        section("Zero", CalibrationText.zeros(all));
        section("Gain", CalibrationText.gains(all));
        Map<String, Map<String, Line>> byUnit = new LinkedHashMap<>();
        Set<String> readings = new TreeSet<>();
        all.sensors()
                .forEach((source, sensor) -> Optional.ofNullable(sensor.gain()).ifPresent(line -> {
                    byUnit.computeIfAbsent(sensor.unit(), any -> new LinkedHashMap<>())
                            .put(all.label(source), line);
                    readings.add(Calibration.isInput(source) ? "count" : "reading");
                }));
        byUnit.forEach((unit, lines) -> lines(
                lines,
                "reference (" + unit + ")",
                String.join(" or ", readings),
                unit,
                (line, reference) -> reference / line.gain().value()
                        + (line.ac() ? 0 : line.offset().value())));
    }

    private void dacs() {
        if (section("DACs", CalibrationText.dacs(all))) {
            lines(
                    all.dacs(),
                    "asked for (V)",
                    "measured (V)",
                    "V",
                    (line, asked) -> line.gain().value() * asked + line.offset().value());
        }
    }

    private void lines(
            Map<String, Line> lines,
            String xLabel,
            String yLabel,
            String unit,
            BiFunction<Line, Double, Double> model) {
        String names = String.join(", ", lines.keySet());
        Chart fits = new Chart("Points and fitted lines: " + names, xLabel, yLabel, palette).height(220);
        Chart residuals = new Chart("Residuals: " + names, xLabel, "off the line (" + unit + ")", palette).height(180);
        List<List<String>> rows =
                new ArrayList<>(List.of(List.of("", xLabel, yLabel, "standard u", "residual (" + unit + ")")));
        lines.forEach((name, line) -> {
            double[] x = each(line.points(), Line.Point::reference);
            fits.points(name, x, each(line.points(), Line.Point::reading))
                    .fit(name, x, each(line.points(), p -> model.apply(line, p.reference())));
            residuals.points(name, x, each(line.points(), Line.Point::residual));
            line.points()
                    .forEach(p -> rows.add(List.of(
                            name,
                            Format.digits(p.reference(), 6),
                            Format.digits(p.reading(), 7),
                            Format.digits(p.uncertainty(), 2),
                            Format.digits(p.residual(), 2))));
        });
        page.chart(fits).chart(residuals).folded("The points of " + names, Format.aligned(rows));
    }

    private void filters() {
        if (!section("Filters", CalibrationText.filters(all))) {
            return;
        }
        Chart gain = new Chart("Gain: measured points and fitted models", "frequency (Hz)", "gain (dB)", palette)
                .logX()
                .linked();
        Chart phase = new Chart("Phase, skew included", "frequency (Hz)", "phase (°)", palette)
                .logX()
                .linked();
        Chart gainLeft = new Chart("Gain residuals", "frequency (Hz)", "off the model (%)", palette)
                .logX()
                .linked()
                .height(180);
        Chart phaseLeft = new Chart("Phase residuals", "frequency (Hz)", "off the model (°)", palette)
                .logX()
                .linked()
                .height(180);
        all.sensors()
                .forEach((source, sensor) -> Optional.ofNullable(sensor.filter())
                        .filter(fit -> !fit.points().isEmpty())
                        .ifPresent(fit -> {
                            String name = all.label(source);
                            double[] x = each(fit.points(), Response.Point::frequencyHz);
                            List<Double> curve = IntStream.rangeClosed(0, CURVE_POINTS)
                                    .mapToObj(k -> x[0] * Math.pow(x[x.length - 1] / x[0], (double) k / CURVE_POINTS))
                                    .toList();
                            gain.points(name, x, each(fit.points(), p -> 20 * Math.log10(p.gain())))
                                    .fit(name, each(curve, f -> f), each(curve, f -> 20 * Math.log10(fit.gainAt(f))));
                            phase.points(name, x, each(fit.points(), Response.Point::phaseDeg))
                                    .fit(name, each(curve, f -> f), each(curve, fit::phaseAt));
                            gainLeft.points(
                                    name,
                                    x,
                                    each(fit.points(), p -> 100 * (p.gain() / fit.gainAt(p.frequencyHz()) - 1)));
                            phaseLeft.points(
                                    name, x, each(fit.points(), p -> p.phaseDeg() - fit.phaseAt(p.frequencyHz())));
                        }));
        page.chart(gain).chart(phase).chart(gainLeft).chart(phaseLeft);
    }

    private void wiring() {
        List<List<String>> rows = new ArrayList<>(List.of(List.of("Signal", "Source", "Polarity")));
        Optional.ofNullable(all.wiring())
                .ifPresent(wiring -> wiring.map()
                        .forEach((signal, route) -> rows.add(
                                List.of(signal, route.source(), route.polarity() > 0 ? "normal" : "reversed"))));
        section("Wiring", rows);
    }
}
