package io.fluxrig.drivers.bench;

import io.fluxrig.acquisition.signals.Signal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An emulated machine whose load follows the brake's DAC, since over a serial line nothing else can set it. */
public final class BrakedPlant implements Plant {
    /** A brake's reference: the DAC gives {@code offset + scale·load} volts. */
    public record Brake(int dac, double scale, double offset) {}

    private final Plant plant;
    private final Brake brake;

    private BrakedPlant(Plant plant, Brake brake) {
        this.plant = plant;
        this.brake = brake;
    }

    /** The bench with this brake in place of its own load. */
    public static BenchSpec fit(BenchSpec bench, Brake brake) {
        return new BenchSpec(
                () -> new BrakedPlant(bench.plant().get(), brake),
                bench.sensors(),
                bench.converters(),
                bench.periodS(),
                bench.leadInS(),
                bench.seed());
    }

    @Override
    public void drive(double[] dacVolts, int digital) {
        plant.setLoad((dacVolts[brake.dac()] - brake.offset()) / brake.scale());
        plant.drive(dacVolts, digital);
    }

    @Override
    public List<Signal> sensed() {
        return plant.sensed();
    }

    @Override
    public List<Signal> truths() {
        return plant.truths();
    }

    @Override
    public double[] initialState() {
        return plant.initialState();
    }

    @Override
    public double initialShaftAngle() {
        return plant.initialShaftAngle();
    }

    @Override
    public double longestStep() {
        return plant.longestStep();
    }

    @Override
    public double hold(double time, double[] state) {
        return plant.hold(time, state);
    }

    @Override
    public void evaluate(double time, double[] state, double[] derivative, double[] sensed) {
        plant.evaluate(time, state, derivative, sensed);
    }

    @Override
    public void setLoad(double load) {
        plant.setLoad(load);
    }

    @Override
    public void lock(boolean locked) {
        plant.lock(locked);
    }

    @Override
    public void open(@Nullable OpenPhase phase) {
        plant.open(phase);
    }

    @Override
    public void truth(double[] state, double[] values) {
        plant.truth(state, values);
    }
}
