package io.fluxrig.drivers.bench;

import io.fluxrig.acquisition.signals.Signal;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The plant and every filter's capacitors as one system, integrated by the classical Runge-Kutta method. */
final class Circuit {
    final double[] state;

    private final Plant plant;
    private final int firstDac;
    private final int[] source;
    private final int[] firstCell;
    private final int firstCapacitor;

    /** Where the shaft's angle stands in the state, and its speed among the signals; −1 unless an encoder needs them. */
    private final int shaftAngle;

    private final int shaftSpeed;

    /** 1/(R·C1), zero for a plain RC, and 1/(R·C2) of each cell. */
    private final double[] rates;

    private final double[] signals;
    private final double[] slope;
    private final double[] sum;
    private final double[] trial;
    private final double longestStep;
    private final @Nullable Stimulus[] stimuli;
    private double time;

    Circuit(Plant plant, List<BenchSpec.Sensor> sensors, int dacs, double startTime) {
        this.plant = plant;
        time = startTime;
        List<String> names = signalNames(plant, dacs);
        firstDac = names.size() - dacs;
        signals = new double[names.size()];
        source = sensors.stream()
                .mapToInt(sensor -> names.indexOf(sensor.counts() ? "speed" : sensor.signal()))
                .toArray();
        stimuli = new Stimulus[sensors.size()];
        firstCell = new int[sensors.size() + 1];
        for (int k = 0; k < sensors.size(); k++) {
            if (source[k] < 0) {
                throw new IllegalArgumentException(
                        "the bench has no signal " + sensors.get(k).signal());
            }
            firstCell[k + 1] = firstCell[k] + sensors.get(k).cells().size();
        }
        rates = sensors.stream()
                .flatMap(sensor -> sensor.cells().stream())
                .flatMapToDouble(c -> DoubleStream.of(c.c1() == 0 ? 0 : 1 / (c.r() * c.c1()), 1 / (c.r() * c.c2())))
                .toArray();
        double[] initial = plant.initialState();
        firstCapacitor = initial.length;
        boolean encoded = sensors.stream().anyMatch(BenchSpec.Sensor::counts);
        shaftAngle = encoded ? firstCapacitor + rates.length : -1;
        shaftSpeed = encoded ? names.indexOf("speed") : -1;
        state = Arrays.copyOf(initial, firstCapacitor + rates.length + (encoded ? 1 : 0));
        slope = new double[state.length];
        sum = new double[state.length];
        trial = new double[state.length];
        longestStep =
                Math.min(plant.longestStep(), 0.4 / Arrays.stream(rates).max().orElse(0));
    }

    static List<String> signalNames(Plant plant, int dacs) {
        return Stream.concat(
                        plant.sensed().stream().map(Signal::name),
                        IntStream.range(0, dacs).mapToObj(k -> "dac" + k))
                .toList();
    }

    void drive(double[] dacVolts, int digital) {
        System.arraycopy(dacVolts, 0, signals, firstDac, dacVolts.length);
        plant.drive(dacVolts, digital);
    }

    /** Integrates up to a time, stopping at every switching. */
    void advanceTo(double target) {
        while (time < target) {
            double end = Math.min(Math.min(target, time + longestStep), plant.hold(time, state));
            step(end - time);
            time = Math.max(time, end);
        }
    }

    /** Makes {@link #sense} give the present values. */
    void settle() {
        plant.hold(time, state);
        plant.evaluate(time, state, slope, signals);
    }

    /** What a sensor's filter puts out. */
    double sense(int sensor) {
        int end = firstCell[sensor + 1];
        return end == firstCell[sensor] ? input(sensor, time) : state[firstCapacitor + 2 * end - 1];
    }

    /** How far the shaft has turned, rad. It is followed only on a bench with an encoder. */
    double turned() {
        return state[shaftAngle];
    }

    void stimulate(int sensor, @Nullable Stimulus stimulus) {
        stimuli[sensor] = stimulus;
    }

    private double input(int sensor, double at) {
        Stimulus s = stimuli[sensor];
        if (s == null) {
            return signals[source[sensor]];
        }
        return s.level()
                + (s.rms() == 0 ? 0 : Math.sqrt(2) * s.rms() * Math.sin(2 * Math.PI * s.hertz() * at))
                + (s.dac() < 0 ? 0 : s.perVolt() * signals[firstDac + s.dac()]);
    }

    private void step(double h) {
        derive(time, state);
        if (h < longestStep / 100) {
            // Between two inputs of a fast multiplexer, one Euler step is as good.
            for (int i = 0; i < state.length; i++) {
                state[i] += h * slope[i];
            }
            return;
        }
        System.arraycopy(slope, 0, sum, 0, sum.length);
        stage(h / 2, 2);
        stage(h / 2, 2);
        stage(h, 1);
        double sixth = h / 6;
        for (int i = 0; i < state.length; i++) {
            state[i] += sixth * sum[i];
        }
    }

    private void stage(double ahead, double weight) {
        for (int i = 0; i < state.length; i++) {
            trial[i] = state[i] + ahead * slope[i];
        }
        derive(time + ahead, trial);
        for (int i = 0; i < state.length; i++) {
            sum[i] += weight * slope[i];
        }
    }

    private void derive(double at, double[] x) {
        plant.evaluate(at, x, slope, signals);
        if (shaftAngle >= 0) {
            slope[shaftAngle] = signals[shaftSpeed];
        }
        for (int sensor = 0; sensor < source.length; sensor++) {
            double in = input(sensor, at);
            for (int cell = firstCell[sensor]; cell < firstCell[sensor + 1]; cell++) {
                int k = firstCapacitor + 2 * cell;
                double acrossFeedback = x[k];
                double out = x[k + 1];
                // Kirchhoff at the two nodes: R·C1·dv1/dt = in − out − 2·v1,  R·C2·dout/dt = v1
                slope[k] = rates[2 * cell] * (in - out - 2 * acrossFeedback);
                slope[k + 1] = rates[2 * cell + 1] * (rates[2 * cell] == 0 ? in - out : acrossFeedback);
                in = out;
            }
        }
    }
}
