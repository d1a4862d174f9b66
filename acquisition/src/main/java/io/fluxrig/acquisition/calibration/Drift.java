package io.fluxrig.acquisition.calibration;

import io.fluxrig.acquisition.signals.Signal;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How far a value has moved between two calibrations.
 *
 * @param source the sensor or the DAC
 * @param quantity {@code gain}, {@code offset} or {@code phase}
 * @param since the earlier one's date
 * @param change the later value less the earlier, with the uncertainty of both
 * @param unit of the change
 */
public record Drift(String source, String quantity, String since, Measured change, String unit) {
    public Drift {
        Stream.of(source, quantity, since, change, unit).forEach(part -> Objects.requireNonNull(part, "drift"));
    }

    /** True if the change is more than 1.5 times its 95 % interval, which chance gives once in some 300 times. */
    public boolean significant() {
        return Math.abs(change.value()) > 1.5 * change.interval();
    }

    /** Compares each result of {@code later} with the same step's in {@code earlier}. */
    public static List<Drift> between(Calibration earlier, Calibration later) {
        List<Drift> drift = new ArrayList<>();
        later.sensors().forEach((source, now) -> {
            SensorCalibration then = earlier.sensor(source, new Signal(now.signal(), now.unit()));
            String counts = Calibration.isInput(source) ? "counts" : now.unit();
            if (then.zero() != null && now.zero() != null) {
                Measured change = change(then.zero().offset(), now.zero().offset());
                drift.add(new Drift(source, "offset", then.zero().stamp().date(), change, counts));
            }
            drift.addAll(ofLines(source, then.gain(), now.gain(), counts));
            Response before = then.filter();
            Response after = now.filter();
            if (before != null && after != null) {
                Measured phase = before.phaseDeg();
                Measured change =
                        change(phase.plus(before.phaseAt(after.frequencyHz()) - phase.value()), after.phaseDeg());
                drift.add(new Drift(source, "phase", before.stamp().date(), change, "°"));
            }
        });
        later.dacs()
                .forEach((dac, now) -> drift.addAll(ofLines(dac, earlier.dacs().get(dac), now, "V")));
        Calibration.EncoderOffset before = earlier.encoder();
        Calibration.EncoderOffset after = later.encoder();
        if (before != null && after != null) {
            Measured change = change(before.offset(), after.offset());
            Measured shortest = change.plus(Math.IEEEremainder(change.value(), 2 * Math.PI) - change.value());
            drift.add(new Drift("encoder", "offset", before.stamp().date(), shortest.times(180 / Math.PI), "°"));
        }
        return drift;
    }

    private static List<Drift> ofLines(String source, @Nullable Line then, @Nullable Line now, String unit) {
        if (then == null || now == null) {
            return List.of();
        }
        double size = Math.abs(then.gain().value());
        Measured gain = change(size(then.gain()), size(now.gain())).times(100 / size);
        return List.of(
                new Drift(source, "gain", then.stamp().date(), gain, "%"),
                new Drift(source, "offset", then.stamp().date(), change(then.offset(), now.offset()), unit));
    }

    private static Measured size(Measured gain) {
        return gain.times(Math.signum(gain.value()));
    }

    private static Measured change(Measured then, Measured now) {
        return new Measured(
                now.value() - then.value(),
                Math.hypot(now.uncertainty(), then.uncertainty()),
                Math.hypot(now.interval(), then.interval()));
    }
}
