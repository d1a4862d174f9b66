package io.fluxrig.drivers.bench;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A virtual bench in simulated time: it scans its sensors, takes outputs, and reads no clock. The same spec and outputs
 * give the same frames. After construction it does not allocate.
 *
 * <p>Besides the plant's truths, each frame tells what the DACs held since the last one ({@code true_dac0}, … in volts)
 * and the true space vectors at the middle of that time ({@code true_held_flux_alpha}, …).
 */
public final class Bench {
    private final BenchSpec spec;
    private final BenchSpec.Sensor[] sensors;

    /** The inputs that are not counters. */
    private final int[] analog;

    private final BoardInfo.Dac[] dacs;
    private final BenchSpec.DacError[] dacErrors;
    private final SensorFault[] faults;
    private final double[] shares;
    private final Plant plant;
    private final Circuit circuit;
    private final @Nullable ShaftEncoder encoder;
    private final BoardInfo info;
    private final SplittableRandom random;
    private final OutputFrame written;
    private final OutputFrame latched;
    private final double[] dacVolts;
    private final double[] midHold;
    private final int[] vectorParts;
    private final double scanTime;
    private final int highestCount;
    private double midHoldTime = Double.POSITIVE_INFINITY;
    private long counter;

    /** Builds the bench, with its DACs nearest to 0 V and its run line low unless the machine already runs. */
    public Bench(BenchSpec spec) {
        this.spec = spec;
        sensors = spec.sensors().toArray(BenchSpec.Sensor[]::new);
        analog = IntStream.range(0, sensors.length)
                .filter(k -> !sensors[k].counts())
                .toArray();
        dacs = spec.converters().dacs().toArray(BoardInfo.Dac[]::new);
        dacErrors = spec.converters().dacErrors().toArray(BenchSpec.DacError[]::new);
        faults = new SensorFault[sensors.length];
        Arrays.fill(faults, SensorFault.NONE);
        shares = new double[sensors.length];
        Arrays.fill(shares, 1);
        plant = spec.plant().get();
        circuit = new Circuit(plant, spec.sensors(), dacs.length, -spec.leadInS());
        random = new SplittableRandom(spec.seed());
        scanTime = spec.converters().skewS() * Math.max(0, analog.length - 1);
        highestCount = (1 << spec.converters().adcBits()) - 1;
        List<Signal> truths = plant.truths();
        vectorParts = IntStream.range(0, truths.size())
                .filter(k -> truths.get(k).name().matches(".*_(alpha|beta)"))
                .toArray();
        midHold = new double[truths.size()];
        Arrays.fill(midHold, Double.NaN);
        info = describe(truths);

        dacVolts = new double[dacs.length];
        written = new OutputFrame(dacs.length);
        latched = new OutputFrame(dacs.length);
        Arrays.setAll(written.dac, k -> dacs[k].code(0));
        written.digital = spec.leadInS() > 0 ? OutputFrame.RUN_LINE : 0;
        latched.set(written);
        apply(written);
        circuit.advanceTo(0);
        encoder = ShaftEncoder.among(spec.sensors(), this::shaftAngle);
    }

    private double shaftAngle() {
        return plant.initialShaftAngle() + circuit.turned();
    }

    /** The names that a sensor can be put on. */
    public static List<String> signals(Plant plant, int dacs) {
        return Circuit.signalNames(plant, dacs);
    }

    private BoardInfo describe(List<Signal> plantTruths) {
        List<Signal> truths = new ArrayList<>();
        plantTruths.forEach(signal -> truths.add(new Signal("true_" + signal.name(), signal.unit())));
        for (int k : vectorParts) {
            truths.add(new Signal(
                    "true_held_" + plantTruths.get(k).name(), plantTruths.get(k).unit()));
        }
        IntStream.range(0, dacs.length).forEach(k -> truths.add(new Signal("true_dac" + k, "V")));
        List<BoardInfo.Input> inputs = IntStream.range(0, sensors.length)
                .mapToObj(k -> sensors[k].counts()
                        ? BoardInfo.Input.counter(sensors[k].signal(), sensors[k].counterBits(), 0)
                        : new BoardInfo.Input(
                                "adc" + k,
                                0,
                                highestCount,
                                Arrays.binarySearch(analog, k)
                                        * spec.converters().skewS()))
                .toList();
        double delay = scanTime + (spec.converters().latched() ? spec.periodS() : 0);
        return new BoardInfo(
                "virtual bench", BoardInfo.Kind.VIRTUAL, spec.periodS(), inputs, List.of(dacs), delay, truths);
    }

    /** The board that this bench is. */
    public BoardInfo info() {
        return info;
    }

    /** The machine, whose load can be set and whose shaft can be locked between scans. */
    public Plant plant() {
        return plant;
    }

    /** Breaks or mends the sensor on an input. */
    public void setFault(int input, SensorFault fault) {
        faults[input] = fault;
        shares[input] = 1;
    }

    /** Makes the sensor on an input read only a share of its signal, as a tachometer on a loose coupling does. */
    public void slip(int input, double share) {
        shares[input] = share;
    }

    /** Puts a reference on the sensor of an input, or with null gives it its own signal back. */
    public void stimulate(int input, @Nullable Stimulus stimulus) {
        circuit.stimulate(input, stimulus);
    }

    /** Sets the outputs that follow the last scan. */
    public void write(OutputFrame outputs) {
        if (Double.compare(outputs.load, written.load) != 0) {
            plant.setLoad(outputs.load);
        }
        written.set(outputs);
    }

    /** The voltage that a DAC was last set to. */
    public double readBack(int dac) {
        return trueVolts(dac, written.dac[dac]);
    }

    private double trueVolts(int dac, int code) {
        return dacErrors[dac].gain() * dacs[dac].volts(code) + dacErrors[dac].offset();
    }

    /** The digital lines as they were last set. */
    public int digital() {
        return written.digital;
    }

    /** Runs on to the next tick and scans the sensors. */
    public void scan(RawFrame frame) {
        double tick = counter * spec.periodS();
        if (counter > 0) {
            apply(spec.converters().latched() ? latched : written);
            latched.set(written);
            midHoldTime = tick + scanTime - spec.periodS() / 2;
        }
        advanceTo(tick);
        plant.truth(circuit.state, frame.truth);
        // Counters are read at the tick, and take no turn at the multiplexer.
        for (int k = 0; encoder != null && k < sensors.length; k++) {
            if (sensors[k].counts()) {
                frame.values[k] = encoder.read(k, shaftAngle(), shares[k], faults[k] == SensorFault.NONE);
            }
        }
        for (int turn = 0; turn < analog.length; turn++) {
            int k = analog[turn];
            BenchSpec.Sensor sensor = sensors[k];
            advanceTo(tick + turn * spec.converters().skewS());
            if (turn == 0 || (scanTime > 0 && sensor.cells().isEmpty())) {
                circuit.settle();
            }
            double signal = faults[k] == SensorFault.DEAD ? 0 : shares[k] * circuit.sense(k);
            signal += sensor.drift().at(tick);
            double count = sensor.offset() + (signal + sensor.noise() * random.nextGaussian()) / sensor.gain();
            frame.values[k] = faults[k] == SensorFault.CLIPPED
                    ? highestCount
                    : Math.max(0, Math.min(highestCount, Math.rint(count)));
        }
        int next = midHold.length;
        for (int k : vectorParts) {
            frame.truth[next++] = midHold[k];
        }
        System.arraycopy(dacVolts, 0, frame.truth, next, dacs.length);
        frame.counter = counter++;
    }

    private void advanceTo(double time) {
        if (midHoldTime <= time) {
            circuit.advanceTo(midHoldTime);
            plant.truth(circuit.state, midHold);
            midHoldTime = Double.POSITIVE_INFINITY;
        }
        circuit.advanceTo(time);
    }

    private void apply(OutputFrame outputs) {
        for (int k = 0; k < dacs.length; k++) {
            dacVolts[k] = trueVolts(k, outputs.dac[k]);
        }
        circuit.drive(dacVolts, outputs.digital);
    }
}
