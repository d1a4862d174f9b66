package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.CurrentLoopTiming;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.List;
import java.util.Optional;

/**
 * The {@code [controller]} keys that field-oriented control has on every machine: the bridge, the limits and the
 * bandwidths.
 *
 * @param bridge the DACs of the three phase commands, and the peak phase voltage that is never exceeded
 * @param currentLimit the largest peak phase current that is asked for, A
 * @param busVolts the bus voltage at which the bridge has its gain; NaN if it is not stated
 * @param delay what the bridge adds to the board's own delay, s
 * @param currentBandwidth in Hz; NaN leaves it to the delay
 * @param speedBandwidth in Hz; NaN leaves it to the current loop's
 */
record DriveSettings(
        Actuator bridge,
        double currentLimit,
        double busVolts,
        double delay,
        double currentBandwidth,
        double speedBandwidth) {

    /** The first three demands of every drive. */
    static final List<Signal> PHASE_COMMANDS =
            List.of(new Signal("ua_command", "V"), new Signal("ub_command", "V"), new Signal("uc_command", "V"));

    /**
     * The loops as they are laid out for one board.
     *
     * @param period the time between samples, s
     * @param delay from a sample to the middle of the time in which its voltage acts, s
     * @param currentBandwidth rad/s
     * @param speedBandwidth rad/s
     */
    record Loops(double period, double delay, double currentBandwidth, double speedBandwidth) {
        /** What {@link Controller#currentLoop} gives, for this highest electrical frequency in rad/s. */
        Optional<CurrentLoopTiming> timing(double topFrequency) {
            return Optional.of(new CurrentLoopTiming(delay, currentBandwidth, topFrequency));
        }
    }

    static DriveSettings read(Section keys) {
        double current = keys.number("current_limit", Dimension.CURRENT, Range.POSITIVE);
        double voltage = keys.number("voltage_limit", Dimension.VOLTAGE, Range.POSITIVE);
        double bus = keys.number("bus_voltage", Dimension.VOLTAGE, Range.POSITIVE, Double.NaN);
        if (voltage > 1.001 * bus / Math.sqrt(3)) {
            keys.error(
                    "voltage_limit",
                    "is beyond the " + Range.plain(bus / Math.sqrt(3)) + " V that bus_voltage gives a phase");
        }
        return new DriveSettings(
                Actuator.read(keys, PHASE_COMMANDS, voltage),
                current,
                bus,
                keys.number("delay", Dimension.TIME, Range.between(0, 0.1), 0),
                keys.number("current_bandwidth", Dimension.FREQUENCY, Range.POSITIVE, Double.NaN),
                keys.number("speed_bandwidth", Dimension.FREQUENCY, Range.POSITIVE, Double.NaN));
    }

    /** Lays the loops out for a board, and refuses one that cannot carry them. */
    Loops on(BoardInfo board) {
        return on(board, 0);
    }

    /** The same for currents that their filters delay by this long, s. */
    Loops on(BoardInfo board, double currentLag) {
        bridge.check(board, "voltage_limit");
        double period = board.periodS();
        double whole = board.outputDelayS() + delay + currentLag + period / 2;
        // A bandwidth of 1/(4·delay) leaves 75° of phase margin.
        double inner = orElse(currentBandwidth, 0.25 / Math.max(whole, period));
        return new Loops(period, whole, inner, orElse(speedBandwidth, inner / 10));
    }

    /** The current at right angles to this one that the limit leaves, A. */
    double currentBeside(double current) {
        return Math.sqrt(Math.max(0, currentLimit * currentLimit - current * current));
    }

    private static double orElse(double hertz, double radiansPerSecond) {
        return Double.isNaN(hertz) ? radiansPerSecond : 2 * Math.PI * hertz;
    }
}
