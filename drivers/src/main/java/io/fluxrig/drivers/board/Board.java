package io.fluxrig.drivers.board;

import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.timing.pacing.Pacer;
import java.util.List;

/**
 * A source of frames with a clock of its own, and the outputs that go with it.
 *
 * <p>It is opened and closed on any thread. In between, the loop thread alone calls {@link #start} and then, for each
 * frame, {@link #await}, {@link #read} and {@link #write}. Those three never allocate, lock or log, except to throw a
 * {@link DeviceException} when the board is lost.
 */
public interface Board extends AutoCloseable {
    /** From {@link #await}: no frame came in a short while. Ask again. */
    long NOTHING_YET = Long.MIN_VALUE;

    /** From {@link #await}: there will be no more frames. */
    long ENDED = Long.MIN_VALUE + 1;

    /** From {@link #outputAge}: the board cannot tell. */
    int UNKNOWN_AGE = -1;

    /** What the board is. It does not change. */
    BoardInfo info();

    /**
     * Says which outputs are safe, once, before {@link #start} and before the loop's thread is pinned. A board without a
     * watchdog of its own arranges here for them to be set if this process dies or freezes. That may take a moment.
     */
    default void guard(OutputFrame safe) {}

    /** Starts sampling, with the counter at 0. A board without a hardware clock keeps time by the pacer. */
    void start(Pacer pacer);

    /** Waits for the next frame, and returns the {@link System#nanoTime} at which it was due. */
    long await();

    /** Takes the frame that {@link #await} announced. Counters rise; a jump means that frames were lost. */
    void read(RawFrame frame);

    /**
     * True if the frame just read says that the board's own watchdog holds the outputs safe, because the host was quiet
     * for too long. The loop then trips. The board lets go once it is written with every digital line low.
     */
    default boolean watchdogExpired() {
        return false;
    }

    /**
     * How late the outputs were in the tick before the frame just read: they were the answer to the sample this many ticks
     * earlier. Where that is {@link #UNKNOWN_AGE}, the loop estimates it from the frames' age.
     */
    default int outputAge() {
        return UNKNOWN_AGE;
    }

    /** The same for the {@link Rotation} that the board followed in that tick. */
    default int rotationAge() {
        return outputAge();
    }

    /** How much of {@link BoardInfo#outputDelayS} passes after {@link #write}, as far as that is known. */
    default long writeDelayNs() {
        return 0;
    }

    /** How long a frame usually waits for the rest of a block that the user has asked for. That wait is no overrun. */
    default long blockDelayNs() {
        return 0;
    }

    /** Sets the outputs. It may also be called before {@link #start}. */
    void write(OutputFrame outputs);

    /**
     * Makes a stand-in that runs the same code as this board, with the same {@link #info}, but drives nothing and keeps
     * time by its pacer. The loop warms up on it.
     */
    Board rehearsal();

    /** What the user should know of how the board did, asked once the loop has ended. */
    default List<String> remarks() {
        return List.of();
    }

    @Override
    void close();
}
