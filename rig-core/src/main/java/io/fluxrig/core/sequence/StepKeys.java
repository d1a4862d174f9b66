package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.OpenPhase;
import io.fluxrig.drivers.bench.SensorFault;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Consumer;

/** Reads the {@code [[step]]} tables against the rig that they will run on. */
final class StepKeys {
    private static final List<String> KINDS =
            List.of("start", "stop", "reset", "wait", "wait_until", "set", "ramp", "load", "fault", "sweep");
    private static final List<String> FAULTS =
            List.of("locked_rotor", "dead_sensor", "clipped_sensor", "slipping_sensor", "open_phase", "none");
    private static final List<String> PHASES = List.of("a", "b", "c");

    private final Cycle cycle;
    private final BoardInfo board;
    private final List<String> setpoints;
    private final SweepKeys sweeps;

    StepKeys(Cycle cycle, BoardInfo board, Optional<PowerMeter> meter) {
        this.cycle = cycle;
        this.board = board;
        setpoints = cycle.setpoints().stream().map(s -> s.signal().name()).toList();
        sweeps = new SweepKeys(cycle, board.periodS(), meter, axis -> checkBrake(axis, "setpoint"));
    }

    private static Step once(Consumer<Step.Context> action) {
        return (context, row, elapsed) -> {
            action.accept(context);
            return Step.Progress.DONE;
        };
    }

    /** Reads one step. The result is not used after errors. */
    Step read(Section keys) {
        return switch (keys.choice("do", KINDS)) {
            case "start" -> start();
            case "stop" ->
                once(context -> {
                    context.stops++;
                    context.operator.stop();
                });
            case "reset" -> reset();
            case "wait" -> pause(samples(keys, "time"));
            case "wait_until" -> waitUntil(keys);
            case "set" -> move(keys, false);
            case "ramp" -> move(keys, true);
            case "load" -> load(keys);
            case "fault" -> fault(keys);
            case "sweep" -> new SweepStep(sweeps.read(keys), Column.indexOf(cycle.columns(), "running"));
            default -> {
                keys.skip();
                yield pause(0);
            }
        };
    }

    /** A step that has been read, in a line: what it does, and its plain keys. */
    static String describe(Section keys) {
        StringJoiner text = new StringJoiner(", ").add(keys.text("do", ""));
        for (String key : keys.keys()) {
            Object value = keys.value(key).orElse(null);
            if (value instanceof Double number) {
                text.add(key + " "
                        + ShownUnit.of(keys.unit(key), keys, List.of(key)).show(number));
            } else if (value instanceof String word && !key.equals("do") && !key.equals("name")) {
                text.add(key + " " + word);
            }
        }
        return text.toString();
    }

    private long samples(Section keys, String key) {
        return Math.max(1, Math.round(keys.number(key, Dimension.TIME, Range.POSITIVE) / board.periodS()));
    }

    private static Step pause(long samples) {
        return (context, row, elapsed) -> elapsed >= samples ? Step.Progress.DONE : Step.Progress.GOING;
    }

    /** It looks for another's stop after its own request, so that one which comes in between is not lost. */
    private static Step start() {
        return (context, row, elapsed) -> {
            context.operator.start();
            if (context.operator.stops() == context.stops) {
                return Step.Progress.DONE;
            }
            context.operator.stop();
            return Step.Progress.OVERRULED;
        };
    }

    /** It takes a sample, since the cycle ignores a start that comes together with a reset. */
    private static Step reset() {
        return (context, row, elapsed) -> {
            if (elapsed > 0) {
                return Step.Progress.DONE;
            }
            context.operator.reset();
            return Step.Progress.GOING;
        };
    }

    private Step waitUntil(Section keys) {
        Probe probe = Probe.read(keys, cycle.columns());
        double above = keys.number("above", probe.dimension(), Range.ANY, Double.NaN);
        double below = keys.number("below", probe.dimension(), Range.ANY, Double.NaN);
        if (!keys.has("above") && !keys.has("below")) {
            keys.error("do", "wait_until needs above, below or both");
        } else if (below <= above) {
            keys.error("below", "must be more than above, or it could never hold");
        }
        long timeout = samples(keys, "timeout");

        return (context, row, elapsed) -> {
            double value = probe.value(row);
            boolean known = !Double.isNaN(value) && probe.valid(row);
            if (known && !(value <= above) && !(value >= below)) {
                return Step.Progress.DONE;
            }
            return elapsed >= timeout ? Step.Progress.TIMED_OUT : Step.Progress.GOING;
        };
    }

    private double target(Section keys, int setpoint) {
        Setpoint bounds = cycle.setpoints().get(setpoint);
        return keys.number(
                "to", Dimension.ofSymbol(bounds.signal().unit()), Range.between(bounds.lowest(), bounds.highest()));
    }

    private Step move(Section keys, boolean ramp) {
        int setpoint = setpoints.indexOf(keys.choice("setpoint", setpoints));
        if (setpoint < 0) {
            keys.skip();
            return pause(0);
        }
        double to = target(keys, setpoint);
        if (!ramp) {
            return once(context -> context.operator.set(setpoint, to));
        }
        long samples = samples(keys, "time");
        int inUse = Column.indexOf(cycle.columns(), setpoints.get(setpoint) + "_setpoint");
        return (context, row, elapsed) -> {
            if (elapsed == 0) {
                // A step just before this one may have asked for a value that no row shows yet.
                double asked = context.operator.asked(setpoint);
                context.memory = Double.isNaN(asked) ? row[inUse] : asked;
            }
            context.operator.set(
                    setpoint,
                    elapsed + 1 >= samples ? to : context.memory + (to - context.memory) * (elapsed + 1) / samples);
            return elapsed >= samples ? Step.Progress.DONE : Step.Progress.GOING;
        };
    }

    private void checkBrake(Section keys, String key) {
        if (!setpoints.contains("load") && board.kind() != BoardInfo.Kind.VIRTUAL) {
            keys.error(
                    key,
                    "on a real or emulated bench a load step needs [setpoints.load] in the rig file, sent to the brake's DAC");
        } else if (board.kind() != BoardInfo.Kind.VIRTUAL
                && cycle.wiring().outputs().stream()
                        .noneMatch(output -> output.signal().equals("load_setpoint"))) {
            keys.error(
                    key,
                    "the load would reach no brake; give the rig file an [[outputs]] with signal = \"load_setpoint\"");
        }
    }

    private Step load(Section keys) {
        int setpoint = setpoints.indexOf("load");
        double to = setpoint < 0 ? keys.number("to", Dimension.TORQUE, Range.ANY) : target(keys, setpoint);
        checkBrake(keys, "do");
        return once(context -> {
            if (setpoint >= 0) {
                context.operator.set(setpoint, to);
            } else {
                Objects.requireNonNull(context.bench).plant().setLoad(to);
            }
        });
    }

    private Step fault(Section keys) {
        if (board.kind() != BoardInfo.Kind.VIRTUAL) {
            keys.error(
                    "do",
                    "a fault step needs a virtual bench; on an emulated one, take it out and use rig emulate --fault");
        }
        Consumer<Bench> fault = switch (keys.choice("fault", FAULTS)) {
            case "locked_rotor" -> bench -> bench.plant().lock(true);
            case "dead_sensor" -> broken(input(keys), SensorFault.DEAD);
            case "clipped_sensor" -> broken(input(keys), SensorFault.CLIPPED);
            case "slipping_sensor" -> slipping(keys);
            case "open_phase" -> openPhase(keys);
            default -> this::mend;
        };
        return once(context -> fault.accept(Objects.requireNonNull(context.bench)));
    }

    private int input(Section keys) {
        Map<String, Integer> inputs = new LinkedHashMap<>();
        cycle.wiring().channels().forEach(channel -> inputs.put(channel.signal().name(), channel.input()));
        return inputs.getOrDefault(keys.choice("channel", inputs.keySet()), 0);
    }

    private static Consumer<Bench> broken(int input, SensorFault fault) {
        return bench -> bench.setFault(input, fault);
    }

    private Consumer<Bench> slipping(Section keys) {
        int input = input(keys);
        double share = keys.number("share", Dimension.NONE, Range.between(0, 1));
        return bench -> bench.slip(input, share);
    }

    private Consumer<Bench> openPhase(Section keys) {
        if (board.truths().stream().noneMatch(signal -> signal.name().equals("true_flux_alpha"))) {
            keys.error("fault", "open_phase needs a three-phase machine");
        }
        OpenPhase phase = new OpenPhase(
                Math.max(0, PHASES.indexOf(keys.choice("phase", PHASES))),
                keys.choice("side", List.of("motor", "supply"), "motor").equals("supply"));
        return bench -> bench.plant().open(phase);
    }

    private void mend(Bench bench) {
        bench.plant().lock(false);
        bench.plant().open(null);
        for (int input = 0; input < board.inputs().size(); input++) {
            bench.setFault(input, SensorFault.NONE);
        }
    }
}
