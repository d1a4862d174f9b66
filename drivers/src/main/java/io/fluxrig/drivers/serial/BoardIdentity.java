package io.fluxrig.drivers.serial;

import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.drivers.board.BoardInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * What a serial board says of itself in the handshake.
 *
 * @param name for people
 * @param inputs how many analog inputs it scans
 * @param adcBits counts run from 0 to 2^adcBits − 1
 * @param dacs how many analog outputs it has
 * @param dacBits codes run from 0 to 2^dacBits − 1
 * @param dacLowestMicrovolts a DAC's voltage at code 0
 * @param dacHighestMicrovolts its voltage at the highest code
 * @param baud its line's rate; 0 if the link has none, such as native USB or a pty
 * @param shortestPeriodNs the shortest time between scans
 * @param longestPeriodNs the longest
 * @param periodStepNs a period must be a multiple of this
 * @param skewNs from one input's sample to the next one's
 * @param scanNs from a tick until its frame can be sent
 * @param truths the true values that an emulator adds to each sample
 * @param turnDelayNs from a tick until the DACs that the board turns take their codes for it; {@link #NO_TURNING} for a
 *     board that can only hold its outputs
 * @param counterBits the width of its counter of an encoder's edges; 0 if it has none
 */
public record BoardIdentity(
        String name,
        int inputs,
        int adcBits,
        int dacs,
        int dacBits,
        int dacLowestMicrovolts,
        int dacHighestMicrovolts,
        int baud,
        int shortestPeriodNs,
        int longestPeriodNs,
        int periodStepNs,
        int skewNs,
        int scanNs,
        List<Signal> truths,
        int turnDelayNs,
        int counterBits) {
    /** The {@link #turnDelayNs} of a board that can only hold its outputs. */
    public static final int NO_TURNING = -1;

    private static final int FIXED_BYTES = 38;

    public BoardIdentity {
        truths = List.copyOf(truths);
    }

    /** A board that can only hold its outputs. */
    public BoardIdentity(
            String name,
            int inputs,
            int adcBits,
            int dacs,
            int dacBits,
            int dacLowestMicrovolts,
            int dacHighestMicrovolts,
            int baud,
            int shortestPeriodNs,
            int longestPeriodNs,
            int periodStepNs,
            int skewNs,
            int scanNs,
            List<Signal> truths) {
        this(
                name,
                inputs,
                adcBits,
                dacs,
                dacBits,
                dacLowestMicrovolts,
                dacHighestMicrovolts,
                baud,
                shortestPeriodNs,
                longestPeriodNs,
                periodStepNs,
                skewNs,
                scanNs,
                truths,
                NO_TURNING,
                0);
    }

    /** The same board as a rig without an encoder uses it. */
    BoardIdentity withoutCounter() {
        return new BoardIdentity(
                name,
                inputs,
                adcBits,
                dacs,
                dacBits,
                dacLowestMicrovolts,
                dacHighestMicrovolts,
                baud,
                shortestPeriodNs,
                longestPeriodNs,
                periodStepNs,
                skewNs,
                scanNs,
                truths,
                turnDelayNs,
                0);
    }

    /** True if the board can turn its outputs on from tick to tick, and reports how late they came. */
    public boolean turnsOutputs() {
        return turnDelayNs >= 0;
    }

    /** Reads an IDENTITY frame. It gives nothing if some of the TRUTH frames that go before it were lost. */
    static Optional<BoardIdentity> read(
            FrameReader frame, List<Signal> truths, int turnDelayNs, int counterBits, String port) {
        int version = frame.left() == 0 ? 0 : frame.take(1);
        if (version != Protocol.VERSION) {
            throw new DeviceException("the board on " + port + " speaks protocol version " + version
                    + ", and this Fluxrig version " + Protocol.VERSION + "; flash the firmware that came with it");
        } else if (frame.left() < FIXED_BYTES - 1) {
            throw new DeviceException(
                    "the board on " + port + " sent an identity that is too short; check its firmware");
        }
        int inputs = frame.take(1);
        int adcBits = frame.take(1);
        int dacs = frame.take(1);
        int dacBits = frame.take(1);
        int truthCount = frame.take(1);
        int[] w = new int[8];
        Arrays.setAll(w, k -> frame.take(4));
        BoardIdentity identity = new BoardIdentity(
                frame.text(),
                inputs,
                adcBits,
                dacs,
                dacBits,
                w[0],
                w[1],
                w[2],
                w[3],
                w[4],
                w[5],
                w[6],
                w[7],
                truths,
                turnDelayNs,
                counterBits);
        if (!identity.possible()) {
            throw new DeviceException(
                    "the board on " + port + " describes itself as no board can be; check its firmware: " + identity);
        }
        return truthCount == truths.size() ? Optional.of(identity) : Optional.empty();
    }

    /** True if the fields make sense and every frame fits. */
    boolean possible() {
        boolean converters = inputs > 0
                && adcBits > 0
                && adcBits <= 24
                && (counterBits == 0 || (counterBits >= 2 && counterBits <= Integer.SIZE))
                && (dacs == 0 || (dacBits > 0 && dacBits <= 24 && dacHighestMicrovolts > dacLowestMicrovolts));
        boolean times = shortestPeriodNs > 0
                && longestPeriodNs >= shortestPeriodNs
                && periodStepNs > 0
                && Math.min(baud, Math.min(skewNs, scanNs)) >= 0;
        return converters
                && times
                && Math.max(samplePayload(), 8 + dacs * Protocol.width(dacBits)) <= Protocol.LONGEST_PAYLOAD;
    }

    /** True if the longer frames of a timed run fit too. */
    boolean timedFramesFit() {
        return samplePayload() + Protocol.AGES_BYTES <= Protocol.LONGEST_PAYLOAD && dacs <= TurnFrame.MOST_DACS;
    }

    /** Builds the IDENTITY frame, and returns its size. */
    int write(FrameWriter frame) {
        return frame.begin(Protocol.IDENTITY)
                .put(new int[] {Protocol.VERSION, inputs, adcBits, dacs, dacBits, truths.size()}, 1)
                .put(new int[] {dacLowestMicrovolts, dacHighestMicrovolts, baud}, 4)
                .put(new int[] {shortestPeriodNs, longestPeriodNs, periodStepNs, skewNs, scanNs}, 4)
                .text(name)
                .end();
    }

    int samplePayload() {
        return Protocol.samplePayload(inputs, adcBits)
                + EncoderFields.INPUTS * EncoderFields.width(counterBits)
                + 4 * truths.size();
    }

    int outputsPayload() {
        return Protocol.outputsPayload(dacs, dacBits);
    }

    /** How long a frame takes on the line, at ten bits a byte. */
    long wireNs(int payload) {
        return baud == 0 ? 0 : Protocol.frameBytes(payload) * 10_000_000_000L / baud;
    }

    /** Each of its DACs. */
    BoardInfo.Dac dac() {
        return new BoardInfo.Dac((1 << dacBits) - 1, dacLowestMicrovolts / 1e6, dacHighestMicrovolts / 1e6);
    }
}
