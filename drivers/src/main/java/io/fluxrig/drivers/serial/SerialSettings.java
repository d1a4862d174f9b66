package io.fluxrig.drivers.serial;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.drivers.board.BoardInfo;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * How to run a serial board.
 *
 * @param port its device, or a link to it
 * @param baud the rate to open the port at
 * @param periodS the time between samples to ask for, s
 * @param watchdogS how long the board may go without outputs before it makes them safe, s
 * @param outputDelayS from a tick until its outputs take effect, link and filter included, s. A board that is given one
 *     holds its outputs. NaN leaves their timing to the board
 * @param restingCounts by input, the count that its sensor gives at zero; the warm-up's samples swing about it
 * @param outputLagS the lag of the filters behind the DACs, s; not used with an {@code outputDelayS}
 * @param encoder true to have the board count an encoder, on the two inputs after its analog ones
 */
public record SerialSettings(
        Path port,
        int baud,
        double periodS,
        double watchdogS,
        double outputDelayS,
        Map<Integer, Double> restingCounts,
        double outputLagS,
        boolean encoder) {
    /** The rate of the reference firmware. */
    public static final int USUAL_BAUD = 1_000_000;

    /** A line that is always full could never catch up after a delay. */
    private static final double HEADROOM = 1.1;

    public SerialSettings {
        restingCounts = Map.copyOf(restingCounts);
    }

    /** Settings for DACs without a filter, and no encoder. */
    public SerialSettings(
            Path port,
            int baud,
            double periodS,
            double watchdogS,
            double outputDelayS,
            Map<Integer, Double> restingCounts) {
        this(port, baud, periodS, watchdogS, outputDelayS, restingCounts, 0, false);
    }

    /** Says why a line cannot carry this many inputs, of up to 16 bits, once a period; empty if it can. */
    public static Optional<String> overload(int baud, int inputs, double periodS) {
        return overloadBy(Protocol.samplePayload(inputs, 16), baud, periodS);
    }

    private static Optional<String> overloadBy(int payload, int baud, double periodS) {
        int bytes = Protocol.frameBytes(payload);
        double bits = HEADROOM * 10 * bytes;
        return bits / periodS > baud
                ? Optional.of(baud + " baud is too slow for a " + bytes + "-byte frame every " + micros(periodS * 1e9)
                        + "; that takes " + (long) Math.ceil(bits / periodS - 1e-6) + " baud, or a period of at least "
                        + micros(1e3 * Math.ceil(bits / baud * 1e6 - 1e-6)))
                : Optional.empty();
    }

    static String micros(double ns) {
        return BigDecimal.valueOf(Math.round(ns), 3).stripTrailingZeros().toPlainString() + " µs";
    }

    int periodNs() {
        return (int) Math.round(periodS * 1e9);
    }

    /** Says why the board must hold its outputs until the next ones arrive, and the remedy; empty if it turns them. */
    Optional<String> whyHeld(BoardIdentity board) {
        if (!board.turnsOutputs()) {
            return Optional.of("its firmware cannot turn them on by itself; flash the one that came with this Fluxrig");
        } else if (!Double.isNaN(outputDelayS)) {
            return Optional.of(
                    "board.output_delay fixes their delay; take it out, and give only the output filter's lag, as board.output_lag");
        } else if (!board.timedFramesFit()) {
            return Optional.of("the frames that would turn them have no room for so many channels");
        }
        // A vector takes two DACs. More may turn while the line has room, which it has whenever samples come in bursts.
        int answer = board.outputsPayload() + Protocol.STAMP_BYTES + Protocol.frameBytes(TurnFrame.payload(2));
        int longest = Math.max(board.samplePayload() + Protocol.AGES_BYTES, answer);
        return board.wireNs(longest) > periodNs()
                ? Optional.of("the line is too slow for the frames that would turn them; choose a period of at least "
                        + micros((double) board.wireNs(longest)))
                : Optional.empty();
    }

    /** From writing outputs that are held until they take effect, as far as that is known. */
    long writeDelayNs(BoardIdentity board) {
        return board.wireNs(board.outputsPayload()) + Math.round(outputLagS * 1e9);
    }

    /** As much of a board as these settings use. It throws a {@link BadInputException} if it lacks a counter for them. */
    BoardIdentity used(BoardIdentity board) {
        if (encoder && board.counterBits() == 0) {
            throw new BadInputException(
                    "channels.speed: the " + board.name() + " on " + port
                            + " cannot count an encoder; flash the firmware that came with this Fluxrig, or give an emulator's bench an encoder");
        }
        return encoder ? board : board.withoutCounter();
    }

    /** What this board is at these settings. It throws a {@link BadInputException} if it cannot keep the period. */
    BoardInfo on(BoardIdentity board) {
        String name = board.name() + " on " + port;
        int periodNs = periodNs();
        int over = periodNs % board.periodStepNs();
        if (periodNs < board.shortestPeriodNs() || periodNs > board.longestPeriodNs() || over != 0) {
            throw new BadInputException("loop.period: the " + name + " cannot sample every " + micros(periodNs)
                    + "; choose a period from " + micros(board.shortestPeriodNs()) + " to "
                    + micros(board.longestPeriodNs()) + ", in steps of " + micros(board.periodStepNs()));
        }
        Optional<String> overload =
                overloadBy(Math.max(board.samplePayload(), board.outputsPayload()), board.baud(), periodS);
        if (board.baud() > 0 && overload.isPresent()) {
            throw new BadInputException("loop.period: for the " + name + ", " + overload.get());
        }
        boolean turns = whyHeld(board).isEmpty();
        double delayNs = turns
                ? board.turnDelayNs() + outputLagS * 1e9
                : (double) (board.scanNs() + board.wireNs(board.samplePayload()) + writeDelayNs(board));
        List<BoardInfo.Input> inputs = new ArrayList<>();
        for (int k = 0; k < board.inputs(); k++) {
            inputs.add(new BoardInfo.Input("adc" + k, 0, (1 << board.adcBits()) - 1, k * (board.skewNs() / 1e9)));
        }
        if (board.counterBits() > 0) {
            inputs.add(BoardInfo.Input.counter("encoder", board.counterBits(), 0));
            inputs.add(BoardInfo.Input.counter("index", board.counterBits(), 0));
        }
        return new BoardInfo(
                name,
                BoardInfo.Kind.REAL,
                periodNs / 1e9,
                inputs,
                Collections.nCopies(board.dacs(), board.dac()),
                Double.isNaN(outputDelayS) ? delayNs / 1e9 : outputDelayS,
                board.truths(),
                turns);
    }
}
