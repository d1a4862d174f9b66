package io.fluxrig.core.run;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.OutputSetting;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.board.Rotation;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Works out what the DACs held in each tick, and compares it with what the cycle meant for that tick. It needs no truth,
 * only the outputs' age: the board's own report, or else an estimate from when each cycle ended.
 *
 * <p>A tick is judged once it is past, which is usually in the next row. The loop thread calls it, and it does not
 * allocate. Any thread may read {@link #late}.
 */
final class OutputMonitor {
    /** How many ticks it looks back. Older outputs are taken to be as wrong as the oldest that it has. */
    private static final int HISTORY = 1024;

    /** A prediction that reaches further than this is late, however well it fits, s. It spans an FTDI adapter's 16 ms. */
    private static final double LONGEST_PREDICTION_S = 0.025;

    /** So is one that is off by this share of its amplitude, the bound of a valid estimate. */
    private static final double PREDICTION_TOLERANCE = 0.05;

    /** A DAC that shows no flux is late when it is this share of its range off, which a slow ramp is not. */
    private static final double LEVEL_TOLERANCE = 0.005;

    /** The time over which the host's usual latency is taken, s. */
    private static final double AVERAGING_S = 1;

    private static final long NOT_WRITTEN = Long.MIN_VALUE;

    /** How many ticks the DACs did not hold what was meant for them. */
    final AtomicLong late = new AtomicLong();

    private final Cycle cycle;
    private final double[] row;
    private final int dacs;
    private final int[] highestCodes;
    private final double[] webersPerCode;
    private final double[] zeroCodes;
    private final long longestPredictionTicks;
    private final long outputDelayNs;
    private final long halfPeriodNs;
    private final long leastPathNs;
    private final long averagedTicks;
    private final int validColumn;
    private final int tripColumn;
    private final int ageColumn;
    private final int lateColumn;

    // By tick, modulo HISTORY. The rotations are kept only for a board that follows them.
    private final int[] codes;
    private final boolean[] showedEstimate = new boolean[HISTORY];
    private final long[] dueNs = new long[HISTORY];
    private final long[] writtenNs = new long[HISTORY];
    private final OutputFrame[] rotations;

    private long newest = -1;
    private long unjudged;
    private long answered = -1;
    private long turnedFrom = -1;
    private long unexamined;
    private long age;
    private long saturated;
    private double meanLatencyNs;
    private double missSquares;
    private double fluxSquares;

    OutputMonitor(Cycle cycle, Board board) {
        this.cycle = cycle;
        BoardInfo info = board.info();
        row = cycle.row();
        List<BoardInfo.Dac> converters = cycle.wiring().dacs();
        dacs = converters.size();
        highestCodes = converters.stream().mapToInt(BoardInfo.Dac::highestCode).toArray();
        webersPerCode = new double[dacs];
        zeroCodes = new double[dacs];
        for (OutputSetting output : cycle.wiring().outputs()) {
            if (output.signal().equals("flux_alpha") || output.signal().equals("flux_beta")) {
                BoardInfo.Dac dac = converters.get(output.dac());
                double voltsPerCode = dac.volts(1) - dac.volts(0);
                webersPerCode[output.dac()] = voltsPerCode / output.scale();
                zeroCodes[output.dac()] = (output.offset() - dac.lowestVolts()) / voltsPerCode;
            }
        }
        longestPredictionTicks = Math.max(2, Math.round(LONGEST_PREDICTION_S / info.periodS()));
        outputDelayNs = Math.round(info.outputDelayS() * 1e9);
        halfPeriodNs = Math.round(info.periodS() * 0.5e9);
        leastPathNs = info.kind() == BoardInfo.Kind.REAL ? board.writeDelayNs() : outputDelayNs;
        averagedTicks = Math.max(1, Math.round(AVERAGING_S / info.periodS()));
        validColumn = Column.indexOf(cycle.columns(), "valid");
        tripColumn = Column.indexOf(cycle.columns(), "trip");
        ageColumn = Column.indexOf(cycle.columns(), "output_age");
        lateColumn = Column.indexOf(cycle.columns(), "late_outputs");
        codes = new int[HISTORY * dacs];
        Arrays.setAll(codes, k -> cycle.safeOutputs().dac[k % dacs]);
        rotations = new OutputFrame[info.turnsOutputs() ? HISTORY : 0];
        Arrays.setAll(rotations, k -> new OutputFrame(dacs));
    }

    /** Notes the row of a lost sample, which the board gets no answer to. */
    void lost(long dueAtNs, long nowNs) {
        keep(dueAtNs, NOT_WRITTEN);
        if (rotations.length == 0) {
            judgeByClock(nowNs);
        } else {
            judgeAllButNewest();
        }
    }

    /** Notes a row whose outputs were written at {@code doneNs}, with the ages that came with its frame. */
    void answered(long dueAtNs, long doneNs, int outputAge, int rotationAge) {
        keep(dueAtNs, doneNs);
        if (outputAge == Board.UNKNOWN_AGE) {
            meanLatencyNs +=
                    ((double) (doneNs - dueAtNs) - meanLatencyNs) / (double) Math.min(averagedTicks, newest + 1);
            judgeByClock(doneNs);
        } else {
            answered = newest - 1 - outputAge;
            turnedFrom = newest - 1 - rotationAge;
            judgeAllButNewest();
        }
    }

    private void keep(long dueAtNs, long doneNs) {
        long counter = (long) row[Column.COUNTER];
        if (counter != newest + 1) {
            // After a break, the history is that of other ticks.
            unjudged = counter;
            unexamined = counter;
        }
        newest = counter;
        int slot = slot(counter);
        OutputFrame intended = cycle.intendedOutputs();
        System.arraycopy(intended.dac, 0, codes, slot * dacs, dacs);
        showedEstimate[slot] = row[validColumn] == 1 && row[tripColumn] == 0;
        dueNs[slot] = dueAtNs;
        writtenNs[slot] = doneNs;
        if (rotations.length > 0) {
            rotations[slot].set(intended);
        }
    }

    private void judgeAllButNewest() {
        while (unjudged < newest) {
            judgeNext();
        }
        fillRow();
    }

    /**
     * Judges each tick whose hold is half over, by the last outputs that took effect before then. Those may also be a later
     * tick's, where the board's delay allows for a link's bursts or blocks.
     */
    private void judgeByClock(long nowNs) {
        // Whatever part of the board's delay the host's latency does not explain passes after the write.
        long pathNs = Math.max(leastPathNs, outputDelayNs - (long) meanLatencyNs);
        while (unjudged <= newest) {
            long deadlineNs = dueNs[slot(unjudged)] + outputDelayNs + halfPeriodNs - pathNs;
            if (nowNs - deadlineNs <= 0 && newest - unjudged < HISTORY / 2) {
                break;
            }
            for (unexamined = remembered(unexamined); unexamined <= newest; unexamined++) {
                long atNs = writtenNs[slot(unexamined)];
                if (atNs != NOT_WRITTEN && atNs - deadlineNs > 0) {
                    break;
                }
                answered = atNs == NOT_WRITTEN ? answered : unexamined;
            }
            turnedFrom = answered;
            judgeNext();
        }
        fillRow();
    }

    private void judgeNext() {
        age = unjudged - answered;
        if (isLate(unjudged++)) {
            late.lazySet(late.get() + 1);
        }
    }

    private void fillRow() {
        row[ageColumn] = (double) age;
        row[lateColumn] = (double) late.get();
    }

    private boolean isLate(long tick) {
        int meantAt = slot(tick);
        int heldAt = slot(remembered(answered));
        long turnedAt = remembered(turnedFrom);
        boolean bothFlux = showedEstimate[meantAt] && showedEstimate[heldAt];
        boolean isLate = false;
        boolean atRail = false;
        for (int k = 0; k < dacs; k++) {
            int meant = codes[meantAt * dacs + k];
            double miss = codes[heldAt * dacs + k] - meant;
            double tolerance = bothFlux && webersPerCode[k] != 0 ? 0 : LEVEL_TOLERANCE * highestCodes[k];
            if (rotations.length > 0
                    && bothFlux
                    && rotations[slot(turnedAt)].rotation.shape[k] != Rotation.Shape.HELD) {
                Rotation rotation = rotations[slot(turnedAt)].rotation;
                miss = Math.max(0, Math.min(highestCodes[k], Math.rint(rotation.code(k, tick - turnedAt)))) - meant;
                double amplitude = Math.abs(rotation.amplitude[k]);
                if (rotation.shape[k] == Rotation.Shape.SAWTOOTH) {
                    // The two ends of an angle's range are one direction, and the tolerance is in radians.
                    miss = Math.PI * (miss - 2 * amplitude * Math.rint(miss / (2 * amplitude)));
                }
                tolerance = Math.max(PREDICTION_TOLERANCE * amplitude, LEVEL_TOLERANCE * highestCodes[k]);
                isLate |= tick - turnedFrom > longestPredictionTicks;
            }
            isLate |= Math.abs(miss) > tolerance;
            if (bothFlux) {
                atRail |= webersPerCode[k] != 0 && (meant == 0 || meant == highestCodes[k]);
                double flux = (meant - zeroCodes[k]) * webersPerCode[k];
                missSquares += miss * miss * webersPerCode[k] * webersPerCode[k];
                fluxSquares += flux * flux;
            }
        }
        saturated += atRail ? 1 : 0;
        return isLate;
    }

    private long remembered(long counter) {
        return Math.max(newest - HISTORY + 1, counter);
    }

    private static int slot(long counter) {
        return (int) counter & (HISTORY - 1);
    }

    /** By how many ticks the outputs were late in the last tick that was judged. */
    long age() {
        return age;
    }

    /** In how many ticks the flux was at an end of a DAC's range. Ask once the loop has ended. */
    long saturated() {
        return saturated;
    }

    /** The rms flux error that lateness added to the DACs, in percent; NaN if they showed none. Ask once the loop has ended. */
    double errorPercent() {
        return 100 * Math.sqrt(missSquares / fluxSquares);
    }
}
