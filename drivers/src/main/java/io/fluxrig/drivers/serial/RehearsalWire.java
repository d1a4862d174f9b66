package io.fluxrig.drivers.serial;

import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import java.util.Arrays;

/**
 * A board in memory for the warm-up. It sends three-phase waves in real frames, and now and then nothing, a burst, a
 * split frame or a damaged one, so that the decoder's every branch is compiled.
 */
final class RehearsalWire implements Wire {
    private static final double HZ = 50;

    private final BoardIdentity board;
    private final double periodS;
    private final double[] resting;
    private final int highest;
    private final boolean timed;
    private final FrameWriter writer = new FrameWriter();
    private Pacer pacer = new Pacer(Pacing.UNPACED, 0);
    private long counter;
    private long reads;
    private int sent;
    private int size;

    RehearsalWire(BoardIdentity board, SerialSettings settings) {
        this.board = board;
        periodS = settings.periodS();
        timed = settings.whyHeld(board).isEmpty();
        highest = (1 << board.adcBits()) - 1;
        resting = new double[board.inputs()];
        Arrays.setAll(resting, k -> settings.restingCounts().getOrDefault(k, highest / 2.0));
    }

    void start(Pacer schedule) {
        pacer = schedule;
        pacer.start();
    }

    @Override
    public int read(byte[] bytes, int offset, int most) {
        reads++;
        if (reads % 8 == 0) {
            return 0;
        }
        int total = 0;
        for (int frames = reads % 32 == 1 ? 3 : 1; frames > 0; frames--) {
            if (sent == size) {
                pacer.await(counter);
                scan();
            }
            int count = Math.min(most - total, reads % 64 == 3 ? (size - sent + 1) / 2 : size - sent);
            System.arraycopy(writer.bytes, sent, bytes, offset + total, count);
            sent += count;
            total += count;
        }
        return total;
    }

    private void scan() {
        writer.begin(Protocol.SAMPLE).put((int) counter, 4).put(Protocol.HEARD | EncoderFields.INDEXED, 1);
        if (timed) {
            writer.put((int) (counter % 4), 2).put((int) (counter % 4), 2);
        }
        for (int k = 0; k < resting.length; k++) {
            double wave = 0.05 * highest * Math.sin(2 * Math.PI * (HZ * periodS * counter - k / 3.0));
            writer.put(Math.max(0, Math.min(highest, (int) (resting[k] + wave))), Protocol.width(board.adcBits()));
        }
        if (board.counterBits() > 0) {
            int width = EncoderFields.width(board.counterBits());
            writer.put((int) counter, width).put((int) (counter - counter % 1024), width);
        }
        for (int k = 0; k < board.truths().size(); k++) {
            writer.put(0, 4);
        }
        size = writer.end();
        sent = ++counter % 1000 == 0 ? 1 : 0;
    }

    @Override
    public int write(byte[] bytes, int offset, int count) {
        return count;
    }
}
