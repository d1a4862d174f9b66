package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.calibration.SensorCalibration;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fitting.Level;
import io.fluxrig.acquisition.fitting.Sinusoid;
import io.fluxrig.core.config.BridgeCommand;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Each channel's offset and noise, with the machine at rest. */
final class ZeroStep {
    private static final double SECONDS = 2;

    /** A mean this far from the expected zero, as a share of the converter's range, is a signal and not an offset. */
    private static final double MOST_OFFSET = 0.04;

    private final StepContext context;

    ZeroStep(StepContext context) {
        this.context = context;
    }

    void live(Station station) {
        double seconds = context.seconds(station.board(), SECONDS);
        double settle = context.sensors(station.board()).stream()
                .mapToDouble(Sensor::settling)
                .max()
                .orElse(0);
        context.progress.accept(
                "Reading every channel for " + TypedValues.brief(seconds) + " s with the motor stopped.");
        from(station.take(settle, seconds).untripped());
    }

    void from(Block block) {
        List<Sensor> chosen = context.sensors(block.board());
        List<String> signs =
                new ArrayList<>(block.running() ? List.of("the run had the motor switched on") : List.of());
        // Channels that were not asked for still tell whether the machine is at rest.
        Sensor.all(context.rig, block.board()).stream()
                .filter(sensor -> sensor.alternates() || sensor.name().equals("speed"))
                .forEach(sensor -> movement(sensor, block).ifPresent(signs::add));
        if (!signs.isEmpty()) {
            throw new BadInputException("the motor is fed or still coasting: " + String.join("; ", signs)
                    + ". Switch its supply off, wait until the shaft is at rest, and try again");
        }
        chosen.forEach(sensor -> context.attempt(sensor.name(), () -> measure(sensor, block)));
    }

    private Optional<String> movement(Sensor sensor, Block block) {
        double[] x = sensor.counts(block);
        if (Arrays.stream(x).filter(Double::isFinite).count() < Level.LEAST_SAMPLES
                || (sensor.clips(block)
                        && Arrays.stream(x).filter(Double::isFinite).distinct().count() == 1)) {
            return Optional.empty();
        }
        Level level = Level.of(x, sensor.quantised());
        double noise = Math.max(context.noise(sensor), sensor.quantised() ? 0.5 : 0);
        // A dying back-EMF is plainest at the start.
        for (double[] part : List.of(x, Arrays.copyOf(x, Math.max(Level.LEAST_SAMPLES, x.length / 8)))) {
            double step = Sinusoid.strongest(part);
            Sinusoid tone = Sinusoid.fit(part, step);
            if (sensor.alternates() && tone.share() > 0.5 && tone.amplitude() > 3 * noise) {
                return Optional.of(sensor.name() + " alternates by " + sensor.size(tone.amplitude()) + " at "
                        + TypedValues.brief(step / (2 * Math.PI * block.board().periodS())) + " Hz");
            }
        }
        double away = level.mean().value() - sensor.offset();
        if (Math.abs(away) > mostOffset(sensor, noise)) {
            return Optional.of(sensor.name() + " is " + sensor.size(away) + " from its expected zero");
        } else if (level.drifts(noise / 2)) {
            return Optional.of(sensor.name() + " drifts by "
                    + sensor.size(2 * level.drift().value()));
        }
        return Optional.empty();
    }

    /** Without a converter's range to go by, a limit or the noise gives the scale. */
    private double mostOffset(Sensor sensor, double noise) {
        double limit = context.rig.limits().of(sensor.name()) / Math.abs(sensor.gain());
        if (sensor.quantised()) {
            return MOST_OFFSET * sensor.range();
        }
        return Double.isFinite(limit) ? 0.15 * limit : noise > 0 ? 50 * noise : Double.POSITIVE_INFINITY;
    }

    private void measure(Sensor sensor, Block block) {
        if (sensor.clips(block)) {
            double mean = Level.of(sensor.counts(block), true).mean().value();
            if (!sensor.unipolar() || Math.abs(mean - sensor.offset()) > MOST_OFFSET * sensor.range()) {
                throw new BadInputException("it is clipped at rest; check the sensor's supply and its cable");
            }
            context.notes.add(
                    sensor.name() + " rests at the end of its range, which hides its zero; the gain step finds it");
            return;
        }
        Level level = Level.of(sensor.counts(block), sensor.quantised());
        // A bus stays charged while the motor is stopped.
        if (sensor.name().equals(BridgeCommand.BUS)
                && Math.abs(level.mean().value() - sensor.offset()) > mostOffset(sensor, level.noise())) {
            context.notes.add(
                    sensor.name() + " shows a charged bus, so its zero stays as it is; the gain step finds it");
            return;
        }
        if (context.noise(sensor) > 0 && level.noise() > 5 * context.noise(sensor)) {
            context.notes.add(sensor.name() + " is " + TypedValues.brief(level.noise() / context.noise(sensor))
                    + " times as noisy as the rig expected; check its screen and ground");
        }
        context.add(
                sensor,
                new SensorCalibration.Zero(context.stamp(), level.mean(), level.noise(), level.samples()),
                null,
                null);
    }
}
