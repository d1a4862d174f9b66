package io.fluxrig.cli.calibrate;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.calibration.Drift;
import io.fluxrig.acquisition.calibration.Measured;
import io.fluxrig.acquisition.calibration.Response;
import io.fluxrig.acquisition.calibration.SensorCalibration;
import io.fluxrig.cli.console.Format;
import io.fluxrig.core.calibration.Outcome;
import io.fluxrig.core.calibration.Sweep;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Calibration results as tables, for the terminal and the certificate alike. The first row of each is its header. */
final class CalibrationText {
    private CalibrationText() {}

    /** What one step found. */
    static String of(Outcome outcome) {
        Calibration found = outcome.found();
        return Stream.of(
                        zeros(found),
                        gains(found),
                        filters(found),
                        dacs(found),
                        encoder(found),
                        drift(found, outcome.drift()))
                .filter(rows -> rows.size() > 1)
                .map(rows -> Format.aligned(rows) + "\n")
                .collect(Collectors.joining());
    }

    /** A value and its 95 % interval, to two digits of the interval. */
    private static String interval(Measured m) {
        if (m.interval() <= 1e-9 * Math.max(Math.abs(m.value()), 1e-3)) {
            return Format.digits(Math.rint(m.value() * 1e12) / 1e12, 7) + " ± 0";
        }
        int decimals = 1 - (int) Math.floor(Math.log10(m.interval()));
        return BigDecimal.valueOf(m.value())
                        .setScale(decimals, RoundingMode.HALF_EVEN)
                        .toPlainString() + " ± "
                + BigDecimal.valueOf(m.interval())
                        .setScale(decimals, RoundingMode.HALF_EVEN)
                        .toPlainString();
    }

    /** What a sensor's readings are in. */
    private static String counts(String source, SensorCalibration sensor) {
        return Calibration.isInput(source) ? "counts" : sensor.unit();
    }

    private static List<List<String>> table(String... header) {
        return new ArrayList<>(List.of(List.of(header)));
    }

    static List<List<String>> zeros(Calibration all) {
        List<List<String>> rows = table("Channel", "Source", "Offset (95 %)", "Noise", "Samples");
        all.sensors()
                .forEach((source, sensor) -> Optional.ofNullable(sensor.zero())
                        .ifPresent(zero -> rows.add(List.of(
                                all.label(source),
                                source,
                                interval(zero.offset()) + " " + counts(source, sensor),
                                Format.digits(zero.noise(), 3) + " " + counts(source, sensor),
                                Integer.toString(zero.samples())))));
        return rows;
    }

    static List<List<String>> gains(Calibration all) {
        List<List<String>> rows =
                table("Channel", "Source", "Gain (95 %)", "Standard u", "Offset (95 %)", "Non-linearity", "Points");
        all.sensors()
                .forEach((source, sensor) -> Optional.ofNullable(sensor.gain())
                        .ifPresent(line -> rows.add(List.of(
                                all.label(source),
                                source,
                                interval(line.gain())
                                        + (Calibration.isInput(source) ? " " + sensor.unit() + " per count" : ""),
                                relative(line.gain()),
                                interval(line.offset()) + " " + counts(source, sensor),
                                percent(line.nonlinearityPercent()),
                                line.points().size() + (line.ac() ? " AC" : " DC")))));
        return rows;
    }

    private static String relative(Measured m) {
        return percent(100 * m.uncertainty() / Math.abs(m.value()));
    }

    private static String percent(double value) {
        return Format.digits(value < 1e-9 ? 0 : value, 2) + " %";
    }

    static List<List<String>> filters(Calibration all) {
        List<List<String>> rows =
                table("Channel", "Source", "Order", "−3 dB at", "Skew", "At", "Gain", "Phase (95 %)", "Mismatch");
        List<Response> fits = all.sensors().values().stream()
                .map(SensorCalibration::filter)
                .filter(Objects::nonNull)
                .toList();
        all.sensors()
                .forEach((source, sensor) -> Optional.ofNullable(sensor.filter())
                        .ifPresent(fit -> {
                            double hertz = fit.frequencyHz();
                            double mean = fits.stream()
                                    .mapToDouble(other -> other.phaseAt(hertz))
                                    .average()
                                    .orElse(0);
                            rows.add(List.of(
                                    all.label(source),
                                    source,
                                    Integer.toString(fit.denominator().size() - 1),
                                    Format.digits(fit.filter().cutoff(), 3) + " Hz",
                                    Format.digits(fit.skewS() * 1e6, 3) + " µs",
                                    Format.digits(hertz, 4) + " Hz",
                                    String.format(Locale.ROOT, "%.4f", fit.gainAt(hertz)),
                                    interval(fit.phaseDeg()) + "°",
                                    String.format(Locale.ROOT, "%+.2f°", fit.phaseAt(hertz) - mean)));
                        }));
        return rows;
    }

    static List<List<String>> dacs(Calibration all) {
        List<List<String>> rows = table("DAC", "Gain (95 %)", "Standard u", "Offset (95 %)", "Non-linearity", "Points");
        all.dacs()
                .forEach((dac, line) -> rows.add(List.of(
                        dac,
                        interval(line.gain()),
                        relative(line.gain()),
                        interval(line.offset()) + " V",
                        percent(line.nonlinearityPercent()),
                        Integer.toString(line.points().size()))));
        return rows;
    }

    static List<List<String>> encoder(Calibration all) {
        List<List<String>> rows = table("Magnet at the index (electrical, 95 %)", "Counts per turn", "Pole pairs");
        Optional.ofNullable(all.encoder())
                .ifPresent(known -> rows.add(List.of(
                        interval(known.offset().times(180 / Math.PI)) + "°",
                        Integer.toString(known.countsPerTurn()),
                        Integer.toString(known.polePairs()))));
        return rows;
    }

    static List<List<String>> drift(Calibration all, List<Drift> drift) {
        List<List<String>> rows = table("Drift of", "Since", "Change (95 %)", "Verdict");
        drift.forEach(one -> rows.add(List.of(
                all.label(one.source()) + " " + one.quantity(),
                one.since().replaceFirst("T.*", ""),
                interval(one.change()) + (one.unit().equals("°") ? "" : " ") + one.unit(),
                one.significant() ? "DRIFTED" : "within uncertainty")));
        return rows;
    }

    /** For each carrier, the channel that lets most of it through. */
    static String aliasing(List<Sweep.Alias> aliasing) {
        Map<Double, Sweep.Alias> worst = new TreeMap<>();
        aliasing.forEach(one -> worst.merge(one.carrierHz(), one, (a, b) -> a.percent() >= b.percent() ? a : b));
        return worst.values().stream()
                .map(one -> Format.line(
                        "Aliasing",
                        "a PWM carrier of " + Format.digits(one.carrierHz(), 5) + " Hz folds to "
                                + Format.digits(Math.rint(one.foldedHz()), 5) + " Hz, with "
                                + (one.percent() < 1e-3 ? "under 0.001" : Format.digits(one.percent(), 3))
                                + " % of its size ("
                                + Math.round(20 * Math.log10(one.percent() / 100)) + " dB by the model of "
                                + one.signal() + ")"))
                .collect(Collectors.joining());
    }
}
