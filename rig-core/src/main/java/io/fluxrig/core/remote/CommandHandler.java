package io.fluxrig.core.remote;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.core.run.LiveRun;
import io.fluxrig.core.run.RunStatus;
import io.fluxrig.core.toml.Range;
import io.fluxrig.drivers.board.BoardInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Carries out the operator's commands, and learns from the loop's own state what came of them. */
final class CommandHandler {
    private static final long FIRST_POLL_NS = 1_000_000;
    private static final long LONGEST_POLL_NS = 100_000_000;
    private static final long WARM_UP_NS = 60_000_000_000L;
    /** Long enough for an inverter to restart after a reset. */
    private static final long TIMEOUT_NS = 8_000_000_000L;

    private static final String NO_SAMPLE = "no sample has come to show it";

    private static final String LAST_RESORT = "; use the emergency stop if the motor turns";

    private final LiveRun run;
    private final Operator operator;
    private final String folder;
    private final Map<String, String> units = new LinkedHashMap<>();
    private final AtomicLong stops = new AtomicLong();
    private volatile boolean closed;

    CommandHandler(LiveRun run) throws IOException {
        this.run = run;
        operator = run.operator();
        folder = run.folder().path().toRealPath().toString();
        run.columns().stream()
                .filter(column -> !column.unit().isEmpty())
                .forEach(column -> units.put(column.name(), column.unit()));
    }

    /** Ends all waiting, since the run is over. */
    void close() {
        closed = true;
    }

    RigState state() {
        RunStatus status = run.status();
        List<RigState.Setting> settings = new ArrayList<>();
        for (Setpoint setpoint : operator.setpoints()) {
            double asked = operator.asked(settings.size());
            double value = Double.isNaN(asked) ? setpoint.profile().at(status.seconds()) : asked;
            settings.add(new RigState.Setting(
                    setpoint.signal().name(),
                    setpoint.signal().unit(),
                    setpoint.lowest(),
                    setpoint.highest(),
                    Math.max(setpoint.lowest(), Math.min(setpoint.highest(), value)),
                    Double.isNaN(asked)));
        }
        Map<String, @Nullable Double> values = new LinkedHashMap<>();
        for (Column column : run.columns()) {
            Double value = status.values().get(column.name());
            values.put(column.name(), value != null && Double.isFinite(value) ? value : null);
        }
        TripReport trip = status.trip();
        return new RigState(
                folder,
                run.board().name(),
                run.board().kind() == BoardInfo.Kind.REAL,
                sampled(status),
                status.seconds(),
                trip == null && value(status, "running") == 1,
                trip == null ? null : trip.cause().key(),
                trip == null ? "" : trip.detail(),
                settings,
                values,
                Collections.unmodifiableMap(units));
    }

    /** Carries out a command, and notes it with its result as an event. */
    Reply carryOut(String command, Map<String, String> values) {
        Reply reply = switch (command) {
            case "set" -> set(values);
            case "start" -> start();
            case "stop" -> stop();
            case "reset" -> reset();
            default -> throw new BadInputException("this rig does not know the command " + command);
        };
        run.note("command", command + ": " + reply.message());
        return reply;
    }

    private Reply set(Map<String, String> texts) {
        if (texts.isEmpty()) {
            throw new BadInputException("name a set-point and its value");
        }
        Map<Integer, Double> values = new LinkedHashMap<>();
        StringJoiner said = new StringJoiner(", ");
        texts.forEach((name, text) -> {
            int index = operator.indexOf(name);
            String unit = operator.setpoints().get(index).signal().unit();
            boolean profile = "profile".equals(text);
            double value = profile
                    ? Double.NaN
                    : operator.checked(index, Dimension.ofSymbol(unit).parse(String.valueOf(text)));
            values.put(index, value);
            said.add(name
                    + (profile ? " follows its profile" : (" is " + Range.plain(value) + " " + unit).stripTrailing()));
        });
        values.forEach(operator::set);
        if (!sampled(run.status())) {
            return reply(Reply.Outcome.DONE, said + " from the first sample on");
        } else if (!awaitNextRows()) {
            return reply(Reply.Outcome.UNCONFIRMED, said + ", but " + NO_SAMPLE);
        } else if (values.entrySet().stream()
                .anyMatch(e -> Double.compare(operator.asked(e.getKey()), e.getValue()) != 0)) {
            return reply(Reply.Outcome.REFUSED, "a sequence or another command has set it again");
        }
        RigState state = state();
        String remark = state.trip() != null
                ? "; the rig is " + tripped(state)
                : state.running() ? "" : "; the motor is stopped";
        if (texts.containsKey("load") && run.board().kind() != BoardInfo.Kind.VIRTUAL && !run.drives("load_setpoint")) {
            remark += "; no DAC carries load_setpoint to a brake";
        }
        return new Reply(Reply.Outcome.DONE, said + remark, state);
    }

    /** Starts and resets take turns, as the cycle ignores a start that comes together with a reset. */
    private Reply start() {
        long stopsBefore = stops.get();
        synchronized (this) {
            if (!await(() -> sampled(run.status()), WARM_UP_NS)) {
                return reply(Reply.Outcome.UNCONFIRMED, "not started: the rig has taken no sample");
            }
            RigState before = state();
            if (before.trip() != null) {
                return reply(
                        Reply.Outcome.REFUSED,
                        "not started: the rig is " + tripped(before) + "; it needs a reset first");
            }
            synchronized (stops) {
                if (stops.get() != stopsBefore) {
                    return reply(Reply.Outcome.REFUSED, "not started: a stop came meanwhile");
                }
                operator.start();
            }
            if (!awaitNextRows()) {
                // It must not start by surprise once the samples come back.
                operator.stop();
                return reply(Reply.Outcome.UNCONFIRMED, "the start is withdrawn, since " + NO_SAMPLE);
            }
            RigState after = state();
            if (after.running()) {
                return reply(
                        Reply.Outcome.DONE,
                        before.running() ? "the motor was running already" : "the motor is started");
            }
            return reply(
                    Reply.Outcome.REFUSED,
                    after.trip() == null
                            ? "the motor was stopped again at once"
                            : "on starting, the rig " + tripped(after));
        }
    }

    private Reply stop() {
        synchronized (stops) {
            stops.incrementAndGet();
            operator.stop();
        }
        RigState before = state();
        if (!before.armed()) {
            return reply(Reply.Outcome.DONE, "the rig is warming up, and will not start the motor");
        } else if (!awaitNextRows()) {
            return reply(
                    Reply.Outcome.UNCONFIRMED,
                    (closed ? "the run has just ended" : "the stop is sent, but " + NO_SAMPLE) + LAST_RESORT);
        }
        await(() -> !operator.deviceMayRun() || value(run.status(), "running") == 1, TIMEOUT_NS);
        if (state().running()) {
            return reply(Reply.Outcome.REFUSED, "a sequence or another command has started the motor again");
        }
        return operator.deviceMayRun()
                ? reply(Reply.Outcome.UNCONFIRMED, "the inverter has not acknowledged the stop" + LAST_RESORT)
                : reply(Reply.Outcome.DONE, "the motor is stopped; the rig goes on measuring");
    }

    private synchronized Reply reset() {
        RigState before = state();
        if (before.trip() == null) {
            return reply(Reply.Outcome.DONE, "there is no trip to reset");
        }
        operator.reset();
        if (!await(operator::resetSettled, TIMEOUT_NS) || !awaitNextRows()) {
            return reply(Reply.Outcome.UNCONFIRMED, "the reset is sent, but " + NO_SAMPLE);
        }
        RigState after = state();
        return after.trip() == null
                ? reply(Reply.Outcome.DONE, before.trip() + " is cleared; the motor waits for a start")
                : reply(Reply.Outcome.REFUSED, "the cause remains: the rig is " + tripped(after));
    }

    private static String tripped(RigState state) {
        return "tripped on " + state.trip() + " (" + state.tripDetail() + ")";
    }

    private Reply reply(Reply.Outcome outcome, String message) {
        return new Reply(outcome, message, state());
    }

    /** Waits for a row of a cycle that began after this call, and so has seen every command before it. */
    private boolean awaitNextRows() {
        long reads = operator.reads();
        // The second read from now begins after this call, and its row is out once the third begins.
        return await(() -> operator.reads() >= reads + 3, TIMEOUT_NS);
    }

    private boolean await(BooleanSupplier condition, long timeoutNs) {
        long endNs = System.nanoTime() + timeoutNs + (long) (3e9 * run.board().periodS());
        for (long pollNs = FIRST_POLL_NS;
                !condition.getAsBoolean();
                pollNs = Math.min(pollNs + pollNs / 4, LONGEST_POLL_NS)) {
            if (closed || System.nanoTime() - endNs > 0) {
                return false;
            }
            LockSupport.parkNanos(pollNs);
        }
        return true;
    }

    private static boolean sampled(RunStatus status) {
        return !Double.isNaN(value(status, "sample"));
    }

    private static double value(RunStatus status, String column) {
        return status.values().getOrDefault(column, Double.NaN);
    }
}
