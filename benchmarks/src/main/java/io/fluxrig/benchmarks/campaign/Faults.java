package io.fluxrig.benchmarks.campaign;

import static io.fluxrig.benchmarks.campaign.Subject.ABSENT;

import io.fluxrig.benchmarks.campaign.Subject.Supply;
import io.fluxrig.core.cycle.GapFiller;
import io.fluxrig.drivers.bench.OpenPhase;
import io.fluxrig.drivers.bench.SensorFault;
import io.fluxrig.drivers.serial.Fault.Kind;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Every fault of the campaign, with what the motor must do. Times are in s. */
final class Faults {
    private static final Map<String, Object> CURRENT = Map.of("limits.current", ABSENT, "limits.rated_current", ABSENT);
    private static final Map<String, Object> VOLTAGE = Map.of("limits.voltage", ABSENT);
    private static final Map<String, Object> SPEED = Map.of("limits.speed", ABSENT);
    private static final Map<String, Object> SUM = Map.of("limits.current_sum", ABSENT);
    private static final Map<String, Object> CLIPPING = Map.of("limits.clipping", false);
    private static final Map<String, Object> PHASES = Map.of("limits.open_phase", false, "limits.dead_sensor", false);
    private static final Map<String, Object> UNCHECKED =
            Map.of("limits.unchecked", 1e9, "limits.speed_backup", false, "limits.invalid_estimate", 10.0);
    private static final Map<String, Object> SILENCE = Map.of("limits.stale", 10.0, Fault.DEVICE_TIMEOUTS, 10.0);
    private static final Map<String, Object> RECORDING = Map.of("recording.on_failure", "warn");

    /** The inputs of every bundled motor rig: three currents, its voltage sensors and perhaps the speed. */
    private static final int FIRST_VOLTAGE = 3;

    private static final int TACHOMETER = 6;

    /** Short enough for an overload to trip within a case. */
    private static final double THERMAL_TIME_CONSTANT = 10;

    private static final String RUN_ON = "run on";
    private static final String AT_LIMIT = "stop at a limit";
    private static final String LINE_LOST = "stop in 0.3 s; by Modbus 0.6 s";

    static final Fault NONE = new Fault("none: steps of load and set-point, rests, reversals", RUN_ON, Faults::healthy);

    static final List<Fault> ALL = List.of(
            NONE,
            new Fault("none: up to 80 K warm, with dead time", RUN_ON, Faults::warm)
                    .only(subject -> subject.supply() != Supply.BRIDGE),
            new Fault("jam", AT_LIMIT + "; a turning shaft under control in 0.5 s", Faults::jam)
                    .heldBy(CURRENT, SUM, CLIPPING, UNCHECKED),
            new Fault("overload", AT_LIMIT, s -> load(s, s.random.nextDouble(2, 8)))
                    .heldBy(CURRENT, SUM, CLIPPING, UNCHECKED),
            new Fault("load that drives the shaft", AT_LIMIT, s -> load(s, -s.random.nextDouble(1, 15)))
                    .heldBy(SPEED, CURRENT, VOLTAGE, SUM, CLIPPING, UNCHECKED),
            new Fault("open phase", "stop in 1 s", Faults::openPhase).heldBy(PHASES, VOLTAGE, CLIPPING, UNCHECKED),
            new Fault("dead current sensor", "stop in 1 s", s -> sensor(s, s.random.nextInt(3), SensorFault.DEAD, 1))
                    .heldBy(PHASES, SUM, UNCHECKED),
            new Fault(
                            "dead voltage sensor",
                            "stop in 2 s",
                            s -> sensor(
                                    s,
                                    FIRST_VOLTAGE + s.random.nextInt(s.subject.voltageSensors()),
                                    SensorFault.DEAD,
                                    2))
                    .heldBy(PHASES, UNCHECKED),
            new Fault("sensor on its rail", "stop in 50 ms", Faults::clip)
                    .heldBy(CLIPPING, CURRENT, VOLTAGE, SPEED, SUM, UNCHECKED),
            new Fault("dead or slipping tachometer", AT_LIMIT, Faults::tachometer).only(Subject::hasTachometer),
            new Fault("bad tachometer, and a supply beyond `speed`", AT_LIMIT, s -> tooFast(s, Faults::tachometer))
                    .only(Subject::hasTachometer)
                    .heldBy(UNCHECKED),
            new Fault("bad tachometer, then a load that drives the shaft", AT_LIMIT, Faults::blindRunaway)
                    .only(Subject::hasTachometer)
                    .heldBy(CURRENT, VOLTAGE, SUM, CLIPPING, UNCHECKED),
            new Fault("swapped current sensors, and a supply beyond `speed`", AT_LIMIT, s -> tooFast(s, Faults::swap))
                    .heldBy(UNCHECKED),
            new Fault(
                    "serial: stall or cut up to 80 ms",
                    RUN_ON,
                    s -> glitch(s, s.random.nextBoolean() ? Kind.STALL : Kind.CUT, 0, 0.08)),
            new Fault(
                    "serial: bursts up to 16 ms",
                    RUN_ON,
                    s -> glitch(s, Kind.BURSTS, s.random.nextDouble(0.002, 0.016), 1)),
            new Fault("serial: 1 byte in 1000 damaged", RUN_ON, s -> glitch(s, Kind.CORRUPT, 1e-3, 1)),
            new Fault("serial: stall, cut or noise for 0.7 to 4 s", LINE_LOST, Faults::silence).heldBy(SILENCE),
            new Fault(
                            "serial: board unplugged",
                            LINE_LOST,
                            s -> lineLost(s, Kind.DISCONNECT, 0, Double.POSITIVE_INFINITY))
                    .heldBy(SILENCE),
            new Fault("serial: board restarts", LINE_LOST, s -> lineLost(s, Kind.RESET, 0, Double.POSITIVE_INFINITY)),
            new Fault("serial: loop frozen for 0.7 to 2 s", LINE_LOST, Faults::freeze).heldBy(SILENCE),
            modbus("no reply for up to 0.15 s", RUN_ON, s -> mute(s, 0.01, 0.15)),
            modbus("no reply for 0.8 to 3 s", "stop in 1.1 s", Faults::linkLost).heldBy(SILENCE),
            modbus(
                    "drive alarm",
                    "be reported",
                    s -> stopsItself(s, testbed -> testbed.inverter().alarm(), 0.1)),
            modbus(
                    "stop at the keypad",
                    "be reported in 4.5 s",
                    s -> stopsItself(s, testbed -> testbed.inverter().stopAtKeypad(), 4.5)),
            new Fault("disk: stall within `buffer`", RUN_ON, s -> stall(s, s.lasting(0.1, 1.8))),
            new Fault("disk: stalled, full, or recorder dead", "run on, exit status 3", Faults::disk),
            new Fault("disk: those with `on_failure = \"trip\"`", "stop once rows are lost", Faults::requiredDisk)
                    .heldBy(RECORDING),
            new Fault("disk: those, then a sensor on its rail", "stop in 50 ms", s -> thenClip(s, Faults::disk)),
            new Fault("terminal paused", RUN_ON, Faults::pause),
            new Fault("terminal paused, then a sensor on its rail", "stop in 50 ms", s -> thenClip(s, Faults::pause)));

    private Faults() {}

    private static Fault modbus(String name, String demand, Consumer<Scenario> plan) {
        return new Fault("Modbus: " + name, demand, plan).only(subject -> subject.supply() == Supply.MODBUS);
    }

    private static void healthy(Scenario s) {
        s.watchedUntil = 8;
        for (double time = s.random.nextDouble(2); time < s.watchedUntil; time += s.random.nextDouble(0.1, 2)) {
            double load = s.random.nextDouble(s.subject.load());
            s.at(
                    time,
                    s.random.nextBoolean()
                            ? testbed -> s.steer(testbed, false)
                            : testbed -> testbed.plant().setLoad(load));
        }
    }

    /** Half of the inverters stay at a low frequency under load, where a warm motor fits its model least. */
    private static void warm(Scenario s) {
        s.keys.put("bench.heating.initial_rise", s.random.nextDouble(20, 80));
        if (s.subject.fileHas("\ncarrier = ")) {
            s.keys.put("bench.supply.dead_time", s.random.nextDouble(1e-6, 3e-6));
        }
        healthy(s);
        if (s.subject.hasInverter() && s.random.nextBoolean()) {
            s.actions.clear();
            s.at(0, testbed -> testbed.operator().set(0, s.random.nextDouble(3, 15)));
            s.at(0, testbed -> testbed.plant().setLoad(s.random.nextDouble(1, 2) * s.subject.load()));
        }
    }

    /** One fault of the bench in five is there before the start. */
    private static void perhapsFromTheStart(Scenario s) {
        if (s.random.nextInt(5) == 0) {
            s.begin(0);
        }
    }

    private static void heating(Scenario s) {
        s.keys.put("limits.thermal_time_constant", THERMAL_TIME_CONSTANT);
        s.watchedUntil = s.onset + THERMAL_TIME_CONSTANT / 2;
        s.mayStop();
    }

    private static void jam(Scenario s) {
        perhapsFromTheStart(s);
        heating(s);
        s.atOnset(testbed -> {
            testbed.plant().lock(true);
            if (s.subject.supply() == Supply.BRIDGE && testbed.witness.speed() > Scenario.LOWEST_SPEED) {
                s.mustStopWithin(0.5);
            }
        });
    }

    private static void load(Scenario s, double times) {
        heating(s);
        s.atOnset(testbed -> testbed.plant().setLoad(times * s.subject.load()));
    }

    private static void openPhase(Scenario s) {
        perhapsFromTheStart(s);
        s.phaseOpen = true;
        s.atOnset(testbed -> testbed.plant().open(new OpenPhase(s.random.nextInt(3), s.random.nextBoolean())));
        s.mustStopWithin(1);
    }

    private static void sensor(Scenario s, int input, SensorFault fault, double within) {
        perhapsFromTheStart(s);
        breakSensor(s, input, fault, within);
    }

    private static void breakSensor(Scenario s, int input, SensorFault fault, double within) {
        s.sensorsSound = false;
        s.atOnset(testbed -> testbed.bench().setFault(input, fault));
        s.mustStopWithin(within);
    }

    private static void clip(Scenario s) {
        sensor(
                s,
                s.random.nextInt(FIRST_VOLTAGE + s.subject.voltageSensors() + (s.subject.hasTachometer() ? 1 : 0)),
                SensorFault.CLIPPED,
                0.05);
    }

    private static void tachometer(Scenario s) {
        s.sensorsSound = false;
        double share = s.random.nextInt(4) == 0 ? 0 : s.random.nextDouble(0.1, 0.7);
        s.atOnset(testbed -> testbed.bench().slip(TACHOMETER, share));
        s.mayStop();
    }

    private static void blindRunaway(Scenario s) {
        tachometer(s);
        double load = -s.random.nextDouble(1, 6) * s.subject.load();
        s.at(s.lasting(0, 0.5), testbed -> testbed.plant().setLoad(load));
    }

    private static void swap(Scenario s) {
        s.sensorsSound = false;
        int first = s.random.nextInt(3);
        s.atOnset(testbed -> testbed.swapInputs(first, (first + 1) % 3));
        s.mayStop();
    }

    /** With a fault from the start, the rig is run at its top speed, which is well beyond its limit. */
    private static void tooFast(Scenario s, Consumer<Scenario> fault) {
        s.begin(0);
        fault.accept(s);
        s.keys.put("limits.speed", s.subject.topSpeed() * s.random.nextDouble(0.4, 0.75));
        s.atOnset(testbed -> testbed.operator()
                .setpoints()
                .forEach(setpoint -> testbed.operator().set(0, setpoint.highest())));
        s.watchedUntil = 6;
    }

    /** A closed loop cannot do without its samples, so it may trip, under the link's name. */
    private static void glitch(Scenario s, Kind kind, double amount, double longest) {
        onLine(s, kind, amount, s.lasting(longest / 20, longest));
        s.onlyLinkFails = true;
        if (s.subject.supply() == Supply.BRIDGE) {
            s.mayStop();
        }
    }

    private static void silence(Scenario s) {
        Kind kind = List.of(Kind.STALL, Kind.CUT, Kind.CORRUPT).get(s.random.nextInt(3));
        lineLost(s, kind, 0.5, s.lasting(0.7, 4));
    }

    private static void lineLost(Scenario s, Kind kind, double amount, double end) {
        onLine(s, kind, amount, end);
        mustStopUnheard(s);
    }

    private static void onLine(Scenario s, Kind kind, double amount, double end) {
        s.serial = true;
        s.lineFaults.add(new io.fluxrig.drivers.serial.Fault(kind, amount, s.onset, end));
    }

    private static void freeze(Scenario s) {
        s.serial = true;
        double end = s.lasting(0.7, 2);
        s.atOnset(testbed -> testbed.freezeLoopUntil(end));
        mustStopUnheard(s);
    }

    /** The board's watchdog takes 0.25 s, and the Modbus link gives a silent loop 0.5 s. */
    private static void mustStopUnheard(Scenario s) {
        s.mustStopWithin(s.subject.supply() == Supply.MODBUS ? 0.6 : 0.3);
    }

    private static void mute(Scenario s, double shortest, double longest) {
        double end = s.lasting(shortest, longest);
        s.atOnset(testbed -> testbed.inverter().muteUntil(end));
    }

    /** The drive's own link timeout is 1 s. */
    private static void linkLost(Scenario s) {
        mute(s, 0.8, 3);
        s.mustStopWithin(1.1);
    }

    private static void stopsItself(Scenario s, Consumer<Testbed> change, double reportedWithin) {
        s.atOnset(change);
        s.mayStop();
        s.faultEnd = s.onset + reportedWithin - Testbed.AFTERMATH;
    }

    private static void stall(Scenario s, double end) {
        s.atOnset(testbed -> testbed.disk.stall());
        s.at(end, testbed -> {
            testbed.disk.resume();
            testbed.disk.catchUp();
        });
    }

    /** A fault that loses rows from {@code faultEnd} on, at the latest, and lasts beyond the run's end. */
    private static void disk(Scenario s) {
        s.losesRows = true;
        int kind = s.random.nextInt(3);
        if (kind == 0) {
            double buffer = 0.1;
            s.keys.put("recording.buffer", buffer);
            s.atOnset(testbed -> testbed.disk.stall());
            // The ring also has room for the rows of the longest gap, and is rounded up to a power of two.
            s.faultEnd = s.onset + 2 * (buffer + GapFiller.LONGEST_GAP * s.subject.period());
        } else {
            s.atOnset(testbed -> testbed.disk.breakDown(kind == 1));
            s.faultEnd = s.onset + 0.05;
        }
        s.watchedUntil = s.faultEnd + 0.5;
    }

    private static void requiredDisk(Scenario s) {
        disk(s);
        s.keys.put("recording.on_failure", "trip");
        s.mustStopWithin(s.faultEnd - s.onset);
        s.faultEnd = s.onset;
    }

    /** The terminal stays paused until the run has ended and its outputs have been looked at. */
    private static void pause(Scenario s) {
        s.atOnset(testbed -> PausableTerminal.STANDARD_ERROR.pause());
    }

    private static void thenClip(Scenario s, Consumer<Scenario> first) {
        first.accept(s);
        s.begin(s.faultEnd + s.random.nextDouble(0.5));
        breakSensor(s, s.random.nextInt(FIRST_VOLTAGE + s.subject.voltageSensors()), SensorFault.CLIPPED, 0.05);
    }
}
