package io.fluxrig.core.protection;

import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.toml.Range;
import io.fluxrig.estimators.api.Doubt;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Times each limit that cannot be checked while the motor runs: one on an estimate that is not valid, or on a sensor
 * that nothing confirms. Time in which it can be checked counts back, so a flickering estimate does not escape.
 */
final class UncheckedLimits {
    /** Below this frequency dead time and a warm winding put a healthy machine off its model, Hz. */
    private static final double CREEPING = 3;

    /** Above this frequency, a healthy machine soon gives a valid estimate, Hz. */
    private static final double TURNING = 10;

    /** Below this share of the speed limit a magnet motor may be dragged unobserved, and a load may slow any motor. */
    private static final double LOW_SPEED = 0.25;

    /** A shaft is running up if its speed's averages over these two times, s, differ by this share of the limit. */
    private static final double RECENT = 0.05;

    private static final double EARLIER = 0.25;
    private static final double RUNNING_UP = 0.002;

    /** The supply confirms a speed sensor if the two differ by less than this share of the limit. */
    private static final double SLIP = 0.1;

    /** A sensor that shows less than this share of the synchronous speed in a misfit may be dead. */
    private static final double STALLED = 0.5;

    /** How fast time counts while a limit is checked, at rest, with a filter that may still settle, and unchecked. */
    private static final double CHECKED = -1;

    private static final double RESTING = -0.1;
    private static final double SETTLING = 0.2;
    private static final double UNCHECKED = 1;

    private static final Doubt[] DOUBTS = Doubt.values();

    /** What a limited column is. */
    private enum Kind {
        ESTIMATE,
        CURRENT,
        VOLTAGE,
        SPEED_SENSOR,
        /** A sensor of a state that the estimator follows too. */
        STATE_SENSOR,
        OTHER_SENSOR
    }

    private final Check[] checks;
    private final Kind[] kinds;
    private final List<Column> columns;
    private final @Nullable Terminals terminals;
    private final double longest;
    private final double period;
    private final double turning;
    private final int doubtColumn;
    private final int gapColumn;
    private final int runningColumn;
    private final double[] counted;
    private final double[] elapsed;
    private final int speedColumn;
    private final double runningUp;
    private double recentSpeed;
    private double earlierSpeed;

    UncheckedLimits(
            Limits limits, List<Check> all, List<Column> columns, @Nullable Terminals terminals, double period) {
        this.columns = columns;
        this.terminals = terminals;
        this.period = period;
        longest = limits.motor().unchecked();
        checks = all.toArray(Check[]::new);
        kinds = all.stream().map(check -> kind(check, columns)).toArray(Kind[]::new);
        counted = new double[checks.length];
        elapsed = new double[checks.length];
        speedColumn = all.stream()
                .filter(check -> kind(check, columns) == Kind.SPEED_SENSOR)
                .mapToInt(Check::column)
                .findFirst()
                .orElse(-1);
        doubtColumn = Column.indexOf(columns, "doubt");
        gapColumn = Column.indexOf(columns, "gap");
        runningColumn = Column.indexOf(columns, "running");
        double top = limits.of("speed");
        runningUp = RUNNING_UP
                * all.stream()
                        .filter(check -> check.column() == speedColumn)
                        .mapToDouble(Check::limit)
                        .min()
                        .orElse(0);
        turning = terminals == null || terminals.machine.induction() || Double.isInfinite(top)
                ? TURNING
                : Math.max(TURNING, LOW_SPEED * top * terminals.machine.polePairs() / (2 * Math.PI));
    }

    private static Kind kind(Check check, List<Column> columns) {
        String name = columns.get(check.column()).name();
        if (check.estimated()) {
            return Kind.ESTIMATE;
        } else if (columns.get(check.column()).role() == Column.Role.DERIVED) {
            return Kind.OTHER_SENSOR;
        } else if (ThreePhase.SIGNALS.contains(name)) {
            return name.startsWith("i") ? Kind.CURRENT : Kind.VOLTAGE;
        } else if (isSpeed(name)) {
            return Kind.SPEED_SENSOR;
        }
        return name.startsWith("measured_") ? Kind.STATE_SENSOR : Kind.OTHER_SENSOR;
    }

    private static boolean isSpeed(String name) {
        return name.equals("speed") || name.equals("measured_speed");
    }

    /** Takes a row with its estimates, and returns the index of a check that has lapsed for too long, or −1. */
    int step(double[] row) {
        // Lost samples are the business of limits.stale.
        if (Double.isNaN(longest) || row[gapColumn] == 1) {
            return -1;
        }
        Doubt doubt = DOUBTS[(int) row[doubtColumn]];
        double speed = speedColumn < 0 ? Double.NaN : Math.abs(row[speedColumn]);
        if (Double.isFinite(speed)) {
            recentSpeed += Math.min(1, period / RECENT) * (speed - recentSpeed);
            earlierSpeed += Math.min(1, period / EARLIER) * (speed - earlierSpeed);
            // Otherwise one jump of the sensor would pass for a run-up for a second.
            earlierSpeed = Math.max(earlierSpeed, recentSpeed - 2 * runningUp);
        }
        int lapsed = -1;
        for (int k = 0; k < checks.length; k++) {
            counted[k] = row[runningColumn] == 1 ? Math.max(0, counted[k] + rate(k, row, doubt) * period) : 0;
            elapsed[k] = counted[k] > 0 ? elapsed[k] + period : 0;
            lapsed = lapsed < 0 && counted[k] > longest ? k : lapsed;
        }
        return lapsed;
    }

    private double rate(int index, double[] row, Doubt doubt) {
        Check check = checks[index];
        Kind kind = kinds[index];
        double value = Math.abs(row[check.column()]);
        Terminals supply = terminals;
        if (Double.isNaN(value) && (kind != Kind.ESTIMATE || doubt == Doubt.NONE)) {
            return UNCHECKED;
        } else if (doubt == Doubt.NONE || kind == Kind.OTHER_SENSOR) {
            return CHECKED;
        } else if (kind == Kind.CURRENT || kind == Kind.VOLTAGE) {
            boolean silent = supply != null && supply.hertz() > turning && supply.silent(kind == Kind.CURRENT);
            return silent ? UNCHECKED : CHECKED;
        } else if (supply == null) {
            return withoutSupply(kind, doubt);
        }
        boolean speed = kind == Kind.SPEED_SENSOR || check.cause() == Trip.OVER_SPEED;
        double synchronous = supply.synchronousSpeed();
        boolean trusted = kind == Kind.SPEED_SENSOR && !mayHideRunaway(value, supply, doubt);
        if (speed && synchronous > check.limit()) {
            return UNCHECKED;
        } else if (trusted && Math.abs(synchronous - value) < SLIP * check.limit()) {
            return CHECKED;
        } else if (kind == Kind.SPEED_SENSOR && value < synchronous && recentSpeed - earlierSpeed > runningUp) {
            // A sound shaft is far behind its supply while it runs up, and under load at a low frequency.
            return RESTING;
        } else if (trusted && value < synchronous && synchronous < LOW_SPEED * check.limit()) {
            return RESTING;
        } else if (blind(doubt)) {
            return kind == Kind.STATE_SENSOR ? CHECKED : UNCHECKED;
        } else if (healthy(doubt)) {
            // A steady supply never excites the adaptive observer or refines a rough circuit, but it does bound the
            // speed.
            boolean excused = supply.hertz() <= turning
                    || (speed && (doubt == Doubt.NOT_EXCITED || doubt == Doubt.ROUGH_CIRCUIT));
            return excused ? RESTING : SETTLING;
        }
        return supply.hertz() > CREEPING ? UNCHECKED : RESTING;
    }

    /** Whether a load may be driving the shaft, far faster than its sensor says. */
    private static boolean mayHideRunaway(double speed, Terminals supply, Doubt doubt) {
        double synchronous = supply.synchronousSpeed();
        // Far beyond pull-out a machine takes much the same current as a stalled one.
        boolean seemsStalled = speed < STALLED * synchronous && !healthy(doubt);
        return seemsStalled || (doubt == Doubt.IMPLAUSIBLE_SLIP && speed < synchronous && supply.generating());
    }

    /** For a machine that has no supply frequency to tell whether it rests. */
    private static double withoutSupply(Kind kind, Doubt doubt) {
        if (kind != Kind.ESTIMATE) {
            return healthy(doubt) || blind(doubt) || doubt == Doubt.UNDETERMINED ? CHECKED : UNCHECKED;
        }
        return doubt == Doubt.STARTING ? SETTLING : healthy(doubt) ? RESTING : UNCHECKED;
    }

    private static boolean blind(Doubt doubt) {
        return doubt == Doubt.NO_MEASUREMENT || doubt == Doubt.CLIPPED || doubt == Doubt.ENCODER;
    }

    /** The reasons of a sound machine. Any other, however new, is a fault. */
    private static boolean healthy(Doubt doubt) {
        return doubt == Doubt.STARTING
                || doubt == Doubt.UNOBSERVABLE
                || doubt == Doubt.NO_FLUX
                || doubt == Doubt.NOT_EXCITED
                || doubt == Doubt.ROUGH_CIRCUIT;
    }

    /** How long ago a check began to lapse, s. */
    double elapsed(int index) {
        return elapsed[index];
    }

    String describe(int index, String seconds) {
        Check check = checks[index];
        Column column = columns.get(check.column());
        String why = switch (kinds[index]) {
            case ESTIMATE -> "its estimate was not valid; check the wiring, the gains and [machine]";
            case CURRENT, VOLTAGE -> "its sensor showed nothing of the supply; check the sensors and the motor's cable";
            case SPEED_SENSOR, STATE_SENSOR ->
                "the other measurements did not confirm its sensor; check that sensor and [machine]";
            case OTHER_SENSOR -> "its sensor gave no value";
        };
        if (column.role() == Column.Role.DERIVED) {
            why = "it had no value; check its expression, and the sensors that it reads";
        } else if (column.role() == Column.Role.DERIVED_ESTIMATE) {
            why = "it had no value, or " + why;
        }
        String limit = check.cause() == Trip.OVERLOAD
                ? "the thermal limit"
                : ("the limit of " + Range.plain(check.limit()) + " " + column.unit()).strip();
        return limit + " on " + column.name() + " could not be checked for " + seconds + " s, beyond "
                + Range.plain(longest) + " s (limits.unchecked): " + why;
    }
}
