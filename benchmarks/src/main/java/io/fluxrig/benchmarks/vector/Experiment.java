package io.fluxrig.benchmarks.vector;

import io.fluxrig.benchmarks.vector.DriveRun.Setup;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.drivers.bench.OpenPhase;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;

/**
 * Something that is done to a drive, and the one figure that it is judged by.
 *
 * @param limit the most that the figure should be
 */
record Experiment(
        String name, String unit, double limit, Ending ending, Setup setup, ToDoubleFunction<DriveRun> procedure) {

    /** How a run should end. */
    enum Ending {
        RUNNING,
        TRIPPED,
        /** The drive is where it cannot see, and may give up. */
        EITHER
    }

    /** A run's figure, which is infinite if it ended as it should not have, and its trip's cause, if any. */
    record Result(double figure, Trip trip) {}

    static final List<Experiment> ALL = List.of(
            sound(
                    "rated load step at 10 to 80 % speed: back within 1 % of rated speed",
                    "s", 0.4, Experiment::loadStep),
            new Experiment("rated torque step: 90 %", "ms", 5, Ending.RUNNING, Setup.TORQUE, Experiment::torqueRise),
            new Experiment("then, from 10 ms on: error", "%", 3, Ending.RUNNING, Setup.TORQUE, Experiment::torqueError),
            sound("reversal under half load: flux angle", "°", 5, Experiment::reversal),
            sound("regenerating rated load at 10 % speed: flux angle", "°", 5, Experiment::regenerate),
            sound("up to twice rated speed and back: current over its limit", "%", 3, Experiment::twiceRated),
            new Experiment(
                    "encoder, Rr 30 % off: rated torque at standstill",
                    "%", 3, Ending.RUNNING, Setup.ENCODER, Experiment::hold),
            sound("restart at 5 to 150 % speed: dip, of rated speed", "%", 10, Experiment::flyingStart),
            sound("start against rated load after 5 s at rest: speed error", "%", 1, Experiment::restAndStart),
            new Experiment(
                    "rated hoist load at zero speed for 5 s: speed error",
                    "%",
                    20,
                    Ending.EITHER,
                    Setup.SPEED,
                    run -> creep(run, 1, 0)),
            new Experiment(
                    "half of it, lowered at zero stator frequency: speed error",
                    "%",
                    20,
                    Ending.EITHER,
                    Setup.SPEED,
                    run -> creep(run, 0.5, 1)),
            new Experiment("jam: time to the trip", "s", 0.5, Ending.TRIPPED, Setup.SPEED, Experiment::jam),
            new Experiment("open phase: time to the trip", "s", 1, Ending.TRIPPED, Setup.SPEED, Experiment::openPhase));

    private static Experiment sound(String name, String unit, double limit, ToDoubleFunction<DriveRun> procedure) {
        return new Experiment(name, unit, limit, Ending.RUNNING, Setup.SPEED, procedure);
    }

    /** Runs it on the bundled machine, or on one that the seed draws. */
    Result measure(boolean bundled, long seed) {
        SplittableRandom random = new SplittableRandom(seed).split();
        DriveRun run = new DriveRun(bundled ? Motor.BUNDLED : Motor.draw(random), setup, random);
        double figure = procedure.applyAsDouble(run);
        Trip trip = run.trip().map(TripReport::cause).orElse(Trip.NONE);
        boolean due = ending == Ending.EITHER || (trip == Trip.NONE) == (ending == Ending.RUNNING);
        return new Result(due ? figure : Double.POSITIVE_INFINITY, trip);
    }

    /** A share of the rated speed in either direction. The low ones are the hard ones, and are drawn more often. */
    private static double anySpeed(DriveRun run, double lowest, double highest) {
        double share = lowest + (highest - lowest) * Math.pow(run.random.nextDouble(), 2);
        return run.random.nextBoolean() ? share : -share;
    }

    /** The speed's error in per cent of the rated one, less what a wrong Rr hides from any sensorless drive. */
    private static double speedError(DriveRun run, double share) {
        Motor motor = run.motor;
        double error = Math.abs(run.value("true_speed") - share * motor.ratedSpeed());
        return 100 * Math.max(0, error - Math.abs(motor.unseenSlip())) / motor.ratedSpeed();
    }

    private static double loadStep(DriveRun run) {
        double share = anySpeed(run, 0.1, 0.8);
        run.runAt(share);
        run.load(1);
        double start = run.time();
        return run.highest(1, () -> speedError(run, share) > 1 ? run.time() - start : 0);
    }

    /** Runs up under torque control, and steps the torque and the load together, which leaves the speed. */
    private static void stepTorque(DriveRun run) {
        double share = anySpeed(run, 0.2, 0.6);
        double torque = Math.copySign(run.motor.ratedTorque(), share);
        run.operator.set(0, torque / 2);
        run.until(30, () -> run.value("true_speed") / (share * run.motor.ratedSpeed()) > 1);
        run.operator.set(0, 0);
        run.run(0.5);
        run.operator.set(0, torque);
        run.load(1);
    }

    private static double torqueRise(DriveRun run) {
        stepTorque(run);
        return 1000 * run.until(0.1, () -> run.value("true_torque") / run.value("torque_setpoint") > 0.9);
    }

    private static double torqueError(DriveRun run) {
        stepTorque(run);
        run.run(0.01);
        return run.highest(0.3, () -> torqueMiss(run));
    }

    private static double torqueMiss(DriveRun run) {
        return 100 * Math.abs(run.value("true_torque") / run.value("torque_setpoint") - 1);
    }

    /** The load either brakes in both directions, or pulls one way as a hoist's does. */
    private static double reversal(DriveRun run) {
        double share = anySpeed(run, 0.2, 0.8);
        run.runAt(share);
        run.load(run.random.nextBoolean() ? 0.5 : -0.5);
        run.run(0.5);
        run.operator.set(0, -share * run.motor.ratedSpeed());
        double angle = run.highest(5 * Math.abs(share) * run.motor.runUpTime() + 0.7, run::angleError);
        return speedError(run, -share) < 1 ? angle : Double.POSITIVE_INFINITY;
    }

    private static double regenerate(DriveRun run) {
        run.runAt(0.1);
        run.load(-1);
        double angle = run.highest(3, run::angleError);
        return speedError(run, 0.1) < 1 ? angle : Double.POSITIVE_INFINITY;
    }

    private static double twiceRated(DriveRun run) {
        double share = run.random.nextBoolean() ? 2 : -2;
        double time = 8 * run.motor.runUpTime() + 0.5;
        run.runAt(0.1 * share);
        run.load(0.1);
        run.operator.set(0, share * run.motor.ratedSpeed());
        double up = run.highest(time, run::current);
        boolean reached = speedError(run, share) < 1;
        run.operator.set(0, 0.1 * share * run.motor.ratedSpeed());
        double most = Math.max(up, run.highest(time, run::current));
        return reached ? Math.max(0, 100 * (most - 1)) : Double.POSITIVE_INFINITY;
    }

    private static double hold(DriveRun run) {
        run.bench.plant().lock(true);
        run.operator.set(0, run.motor.ratedTorque());
        run.run(2 + 10 * run.motor.rotorTime());
        return run.highest(1, () -> torqueMiss(run));
    }

    /** The pause is anything from a moment to the time in which the flux is gone. */
    private static double flyingStart(DriveRun run) {
        double share = anySpeed(run, 0.05, 1.5);
        run.runAt(share);
        run.operator.stop();
        run.run(run.random.nextDouble(0.01, 6) * run.motor.rotorTime());
        run.operator.start();
        double dip = run.highest(1 + 5 * run.motor.rotorTime(), () -> speedError(run, share));
        return speedError(run, share) < 1 ? dip : Double.POSITIVE_INFINITY;
    }

    private static double restAndStart(DriveRun run) {
        double share = anySpeed(run, 0.1, 0.8);
        run.load(1);
        run.run(5);
        run.runAt(share);
        run.run(0.5);
        return speedError(run, share);
    }

    /** Carries a load that drives the shaft, at this share of the slip's speed. All of it leaves direct currents. */
    private static double creep(DriveRun run, double load, double slipShare) {
        double share = slipShare * load * run.motor.ratedSlip() / run.motor.ratedSpeed();
        run.runAt(share);
        run.run(1.5);
        run.load(-load);
        return run.highest(5, () -> speedError(run, share));
    }

    /** Runs at any speed and load, or one time in five does not start at all, and returns false if that has tripped. */
    private static boolean runUntilFault(DriveRun run) {
        double share = anySpeed(run, 0.05, 1.2);
        run.load(run.random.nextDouble(0.6));
        if (run.random.nextInt(5) == 0) {
            run.operator.set(0, share * run.motor.ratedSpeed());
        } else {
            run.runAt(share);
        }
        return run.trip().isEmpty();
    }

    /** For a fault that is there from the start, the time counts from when the machine has been magnetised. */
    private static double timeToTrip(DriveRun run) {
        run.until(10, () -> run.value("closed_loop") == 1);
        return run.until(5, () -> false);
    }

    private static double jam(DriveRun run) {
        boolean running = runUntilFault(run);
        run.bench.plant().lock(true);
        return running ? timeToTrip(run) : Double.POSITIVE_INFINITY;
    }

    private static double openPhase(DriveRun run) {
        boolean running = runUntilFault(run);
        run.bench.plant().open(new OpenPhase(run.random.nextInt(3), false));
        return running ? timeToTrip(run) : Double.POSITIVE_INFINITY;
    }
}
