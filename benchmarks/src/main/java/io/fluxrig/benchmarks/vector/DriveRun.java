package io.fluxrig.benchmarks.vector;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.drivers.bench.Bench;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.DoubleSupplier;

/** A {@link Motor} under vector control with every default, stepped on its virtual bench. Nothing runs after a trip. */
final class DriveRun {
    private static final String RIG = """
            machine = { type = "induction", %s }
            sensors = { current_noise = %s, voltage_noise = 1, voltage_source = "command" }
            estimator = { estimate = [%s] }
            loop = { period = %s }
            board = { type = "virtual", dacs = 4, dac_bits = 16 }
            limits = { current = %s, speed = %s, invalid_estimate = 0.05 }
            [controller]
            type = "foc"
            mode = "%s"
            flux = %s
            top_speed = %s
            current_limit = %s
            voltage_limit = %s
            gain = %s
            delay = %s
            [channels]
            %s
            [bench]
            seed = %s
            sensors = [%s]
            machine = { %s }
            [bench.supply]
            type = "bridge"
            bus_voltage = %s
            carrier = %s
            gain = %s
            dead_time = %s
            switch_drop = 1.44
            switch_capacitance = %s
            """;

    /** The current limit over the rated current. */
    static final double OVERLOAD = 1.5;

    /** What the controller is given and asked for. */
    enum Setup {
        SPEED,
        TORQUE,
        /** Torque control with an encoder, and a rotor resistance that is 30 % off. */
        ENCODER
    }

    final Motor motor;
    final SplittableRandom random;
    final Bench bench;
    final Operator operator;
    private final Cycle cycle;
    private final RawFrame frame;
    private final Map<String, Integer> columns = new HashMap<>();

    DriveRun(Motor motor, Setup setup, SplittableRandom random) {
        this.motor = motor;
        this.random = random;
        Rig rig = RigFile.parse(rigFile(setup), "vector", Path.of(""), Map.of());
        bench = new Bench(((VirtualBench) rig.board().orElseThrow()).spec());
        cycle = new Cycle(rig, bench.info());
        operator = new Operator(cycle.setpoints());
        frame = bench.info().newFrame();
        operator.start();
        step();
    }

    private String rigFile(Setup setup) {
        StringBuilder channels = new StringBuilder();
        StringBuilder sensors = new StringBuilder();
        double noise = 0.003 * motor.ratedCurrent();
        double scale = 3 * motor.ratedCurrent() / 32768;
        List<String> currents = List.of("ia", "ib", "ic");
        for (String signal : currents) {
            channels.append("%s = { input = %s, gain = %s, offset = 32768 }\n"
                    .formatted(signal, currents.indexOf(signal), scale));
            sensors.append("{ signal = \"%s\", gain = %s, offset = %s, noise = %s },"
                    .formatted(
                            signal,
                            scale * random.nextDouble(0.995, 1.005),
                            32768 + random.nextDouble(-3, 3) * noise / scale,
                            noise));
        }
        if (setup == Setup.ENCODER) {
            channels.append("speed = { input = 3, counts_per_turn = 4096 }");
            sensors.append("{ signal = \"encoder\", counts_per_turn = 4096 }");
        }
        double gain = motor.busVolts() / 16;
        double rotorError = setup != Setup.ENCODER ? motor.rotorError() : random.nextBoolean() ? 1.3 : 1 / 1.3;
        return RIG.formatted(
                motor.keys(1, 1),
                noise,
                setup == Setup.ENCODER ? "" : "\"speed\", \"load_torque\"",
                motor.period(),
                2.1 * motor.ratedCurrent(),
                2.4 * motor.ratedSpeed(),
                setup == Setup.SPEED ? "speed" : "torque",
                motor.flux(),
                2 * motor.ratedSpeed(),
                OVERLOAD * motor.ratedCurrent(),
                motor.busVolts() / Math.sqrt(3),
                gain,
                motor.period(),
                channels,
                random.nextInt(1 << 30),
                sensors,
                motor.keys(motor.statorError(), rotorError),
                motor.busVolts(),
                1 / motor.period(),
                gain,
                motor.deadTime(),
                1.4e-10 * motor.ratedCurrent());
    }

    private void step() {
        bench.scan(frame);
        operator.read(cycle.commands());
        cycle.step(frame);
        bench.write(cycle.outputs());
    }

    double value(String column) {
        return cycle.row()[columns.computeIfAbsent(column, name -> Column.indexOf(cycle.columns(), name))];
    }

    double time() {
        return frame.counter * motor.period();
    }

    Optional<TripReport> trip() {
        return cycle.trip(cycle.row());
    }

    /** Runs until a condition holds or the rig trips, at most for this long, and returns how long that took. */
    double until(double seconds, BooleanSupplier condition) {
        double start = time();
        while (time() - start < seconds && value("trip") == 0) {
            step();
            if (condition.getAsBoolean()) {
                break;
            }
        }
        return time() - start;
    }

    void run(double seconds) {
        until(seconds, () -> false);
    }

    /** Runs on, and returns the highest value. */
    double highest(double seconds, DoubleSupplier signal) {
        double[] highest = {0};
        until(seconds, () -> {
            highest[0] = Math.max(highest[0], signal.getAsDouble());
            return false;
        });
        return highest[0];
    }

    /** Sets a speed as a share of the rated one, and waits until the ramp has got there and a little longer. */
    void runAt(double share) {
        double speed = share * motor.ratedSpeed();
        operator.set(0, speed);
        until(30, () -> value("closed_loop") == 1 && Math.abs(value("speed_command") - speed) < 1e-6);
        run(0.5);
    }

    /** Sets a load as a share of the rated torque. A positive one brakes, and a negative one drives forward. */
    void load(double share) {
        bench.plant().setLoad(share * motor.ratedTorque());
    }

    /** The size of the angle between the estimated and the true flux, in degrees. */
    double angleError() {
        double error = Math.atan2(value("flux_beta"), value("flux_alpha"))
                - Math.atan2(value("true_flux_beta"), value("true_flux_alpha"));
        return Math.toDegrees(Math.abs(Math.IEEEremainder(error, 2 * Math.PI)));
    }

    /** The size of the current vector, as a share of the current limit. */
    double current() {
        double squares = Math.pow(value("ia"), 2) + Math.pow(value("ib"), 2) + Math.pow(value("ic"), 2);
        return Math.sqrt(squares / 1.5) / (OVERLOAD * motor.ratedCurrent());
    }
}
