package io.fluxrig.core.protection;

import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.protection.internal.PhaseLoss;
import io.fluxrig.core.toml.Range;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks each row against the limits, and latches the first trip until a reset. It is part of the cycle: it reads no
 * clock, and only {@link #report} allocates.
 */
public final class Protection {
    private static final Trip[] TRIPS = Trip.values();
    private static final int NO_SOURCE = -1;

    /** The sources of an over-speed that the {@link SpeedBackup} found. */
    private static final int BY_SUPPLY = -2;

    private static final int BY_ESTIMATE = -3;

    /** Among the sources of a dead sensor, the voltages follow the three currents. */
    private static final int FIRST_VOLTAGE = 3;

    private final List<Column> columns;
    private final List<Channel> channels;
    private final Check[] checks;
    private final int[] currents;
    private final Overload overload;
    private final CurrentSum currentSum;
    private final @Nullable Terminals terminals;
    private final SpeedBackup speedBackup;
    private final UncheckedLimits uncheckedLimits;
    private final EncoderCheck encoder;
    private final boolean deadCurrentTrips;
    private final boolean deadVoltageTrips;
    private final Limits limits;
    private final boolean clippingTrips;
    private final double stale;
    private final double period;
    private final int tripColumn;
    private final int sourceColumn;
    private final int valueColumn;
    private Trip trip = Trip.NONE;
    private int source = NO_SOURCE;
    private double value;
    private long missing;
    private long invalid;

    /** Sets up the checks. The columns must hold {@code trip}, {@code trip_source} and {@code trip_value}. */
    public Protection(Limits limits, BoardInfo board, List<Channel> channels, List<Column> columns) {
        this.limits = limits;
        this.columns = columns;
        this.channels = channels;
        period = board.periodS();
        stale = limits.stale(board);
        clippingTrips = limits.clippingTrips(board);
        tripColumn = Column.indexOf(columns, "trip");
        sourceColumn = Column.indexOf(columns, "trip_source");
        valueColumn = Column.indexOf(columns, "trip_value");
        List<Check> all = new ArrayList<>();
        for (Limits.Bound bound : limits.bounds()) {
            new TreeMap<>(bound.signals()).forEach((name, limit) -> {
                // A sensor counts before an estimate of the same signal.
                int measured = Column.indexOf(columns, "measured_" + name);
                int column = measured >= 0 ? measured : Column.indexOf(columns, name);
                if (column >= 0) {
                    Column.Role role = columns.get(column).role();
                    all.add(new Check(
                            bound.cause(), column, limit, role != Column.Role.INPUT && role != Column.Role.DERIVED));
                }
            });
        }
        checks = all.toArray(Check[]::new);
        currents = Stream.of("ia", "ib", "ic")
                .mapToInt(name -> Column.indexOf(columns, name))
                .filter(k -> k >= 0)
                .toArray();
        MotorLimits motor = limits.motor();
        overload = new Overload(motor, currents);
        currentSum = new CurrentSum(limits, currents);
        MotorLimits.Machine machine = motor.machine();
        terminals = machine == null ? null : new Terminals(machine, channels, columns, period);
        speedBackup = new SpeedBackup(limits, columns, terminals, period);
        if (!Double.isNaN(motor.ratedCurrent())) {
            Arrays.stream(currents).forEach(k -> all.add(new Check(Trip.OVERLOAD, k, motor.ratedCurrent(), false)));
        }
        uncheckedLimits = new UncheckedLimits(limits, all, columns, terminals, period);
        encoder = new EncoderCheck(limits, columns, period);
        deadCurrentTrips = motor.deadSensor() && anyOn(all, "i[abc]");
        deadVoltageTrips = motor.deadSensor() && anyOn(all, "u[abc]");
    }

    private boolean anyOn(List<Check> some, String names) {
        return some.stream()
                .anyMatch(check -> columns.get(check.column()).name().matches(names));
    }

    /** True while a trip is latched. */
    public boolean tripped() {
        return trip != Trip.NONE;
    }

    /** Lets go of the latch. A cause that is still there trips again in the same cycle. */
    public void reset() {
        trip = Trip.NONE;
        source = NO_SOURCE;
        value = 0;
        if (terminals != null) {
            terminals.currentLoss.clear();
            terminals.voltageLoss.clear();
        }
    }

    /** Latches a trip that the host reports, by its ordinal. */
    public void checkHost(int cause, double causeValue) {
        if (cause != 0) {
            latch(TRIPS[cause], NO_SOURCE, causeValue);
        }
    }

    /** Latches the trip for a shaft that its controller finds stalled. */
    public void stall() {
        latch(Trip.STALL, NO_SOURCE, 0);
    }

    /**
     * Checks what the sensors gave.
     *
     * @param skipped how many samples were lost just before this one, and not stepped
     */
    public void checkInputs(double[] row, int clipped, boolean gap, long skipped) {
        checkBounds(row, false);
        if (currentSum.step(row)) {
            latch(Trip.CURRENT_SUM, NO_SOURCE, currentSum.sum());
        }
        if (clipped != 0 && clippingTrips) {
            latch(Trip.SENSOR_CLIPPING, Integer.numberOfTrailingZeros(clipped), 0);
        }
        int hot = overload.step(row, (1 + Math.max(0, skipped)) * period);
        if (hot >= 0) {
            latch(Trip.OVERLOAD, hot, overload.current(hot));
        }
        if (terminals != null) {
            checkPhases(row, terminals);
        }
        missing = gap ? missing + 1 : skipped;
        if (missing * period > stale) {
            latch(Trip.STALE_INPUT, NO_SOURCE, missing * period);
        }
    }

    private void checkPhases(double[] row, Terminals watched) {
        watched.measureSupply(row);
        PhaseLoss loss = watched.currentLoss;
        PhaseLoss.Verdict verdict = loss.step(row);
        if (verdict == PhaseLoss.Verdict.OPEN && limits.motor().openPhase()) {
            latch(Trip.OPEN_PHASE, loss.phase(), loss.others());
        } else if (verdict == PhaseLoss.Verdict.DEAD_SENSOR && deadCurrentTrips) {
            latch(Trip.DEAD_SENSOR, loss.phase(), loss.others());
        }
        if (deadVoltageTrips && watched.voltageLoss.step(row) == PhaseLoss.Verdict.DEAD_SENSOR) {
            latch(Trip.DEAD_SENSOR, FIRST_VOLTAGE + watched.voltageLoss.phase(), watched.voltageLoss.others());
        }
    }

    /** Checks what the estimator gave. {@code needed} says whether a running controller rests on it. */
    public void checkEstimates(double[] row, boolean valid, boolean needed) {
        if (valid) {
            checkBounds(row, true);
        }
        int miscounted = encoder.step(row, needed);
        if (miscounted != 0) {
            latch(Trip.ENCODER_FAULT, miscounted, encoder.counts(row));
        }
        invalid = needed && !valid ? invalid + 1 : 0;
        if (invalid * period > limits.invalidEstimate()) {
            if (limits.motor().openPhase() && terminals != null && terminals.currentLoss.suspects()) {
                latch(Trip.OPEN_PHASE, terminals.currentLoss.phase(), terminals.currentLoss.others());
            }
            latch(Trip.INVALID_ESTIMATE, NO_SOURCE, invalid * period);
        }
        if (speedBackup.step(row, valid)) {
            latch(Trip.OVER_SPEED, valid ? BY_ESTIMATE : BY_SUPPLY, speedBackup.speed());
        }
        int lapsed = uncheckedLimits.step(row);
        if (lapsed >= 0) {
            latch(Trip.UNCHECKED_LIMIT, lapsed, uncheckedLimits.elapsed(lapsed));
        }
        row[tripColumn] = trip.ordinal();
        row[sourceColumn] = source;
        row[valueColumn] = value;
    }

    private void checkBounds(double[] row, boolean estimated) {
        for (int k = 0; k < checks.length; k++) {
            Check check = checks[k];
            if (check.estimated() == estimated && Math.abs(row[check.column()]) > check.limit()) {
                latch(check.cause(), k, row[check.column()]);
            }
        }
    }

    private void latch(Trip cause, int causeSource, double causeValue) {
        if (trip == Trip.NONE) {
            trip = cause;
            source = causeSource;
            value = causeValue;
        }
    }

    /** Describes the trip that a row shows, if any. Any thread may call it. */
    public Optional<TripReport> report(double[] row) {
        if (!(row[tripColumn] > 0)) {
            return Optional.empty();
        }
        Trip cause = TRIPS[(int) row[tripColumn]];
        String detail = describe(cause, (int) row[sourceColumn], row[valueColumn]);
        return Optional.of(new TripReport(cause, (long) row[Column.COUNTER], detail));
    }

    private String describe(Trip cause, int index, double size) {
        String amount = Range.plain(size);
        if (cause == Trip.CURRENT_SUM) {
            return "the three currents summed to " + amount + " A, beyond " + Range.plain(limits.currentSum())
                    + " A; look for a leak to earth, or a sensor that is dead, reversed or mis-scaled";
        } else if (cause == Trip.INVALID_ESTIMATE) {
            return "the controller had no valid estimate for " + amount + " s, beyond "
                    + Range.plain(limits.invalidEstimate()) + " s";
        } else if (cause == Trip.LINK_DELAY) {
            return "a voltage acted " + amount + " s after its sample, later than the current loop can bear; the link"
                    + " delivers in bursts, or it or the host stalled. Use a board that answers within the period";
        } else if (cause == Trip.STALL) {
            return "the shaft stood for too long against the controller's torque; look for a jam, a load beyond what"
                    + " controller.current_limit carries, or a speed sensor that is unplugged";
        } else if (index == NO_SOURCE) {
            // A drive that was stopped at its keypad has no fault code.
            return cause.unit().isEmpty() || (cause == Trip.INVERTER_FAULT && size == 0)
                    ? "see the log"
                    : amount + " " + cause.unit();
        } else if (index == BY_SUPPLY || index == BY_ESTIMATE) {
            return speedBackup.describe(index == BY_ESTIMATE, amount);
        }
        return switch (cause) {
            case SENSOR_CLIPPING -> channels.get(index).signal().name() + " is at the end of its range";
            case OVERLOAD -> overload.describe(columns.get(currents[index]).name(), amount);
            case UNCHECKED_LIMIT -> uncheckedLimits.describe(index, amount);
            case ENCODER_FAULT -> EncoderCheck.describe(index, size);
            case OPEN_PHASE, DEAD_SENSOR -> describeLoss(cause, index, size);
            default -> {
                Column column = columns.get(checks[index].column());
                String unit = column.unit().isEmpty() ? "" : " " + column.unit();
                yield column.name() + " was " + amount + unit + ", beyond " + Range.plain(checks[index].limit()) + unit;
            }
        };
    }

    private String describeLoss(Trip cause, int index, double others) {
        Terminals watched = Objects.requireNonNull(terminals);
        PhaseLoss loss = index < FIRST_VOLTAGE ? watched.currentLoss : watched.voltageLoss;
        return loss.describe(
                cause == Trip.OPEN_PHASE ? PhaseLoss.Verdict.OPEN : PhaseLoss.Verdict.DEAD_SENSOR,
                index % FIRST_VOLTAGE,
                others);
    }
}
