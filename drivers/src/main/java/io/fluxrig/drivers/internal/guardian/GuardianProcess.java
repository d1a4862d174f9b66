package io.fluxrig.drivers.internal.guardian;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;
import io.fluxrig.acquisition.fault.DeviceException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sets a board's safe outputs when the rig's process dies, which ends this one's standard input, or when its loop stops
 * beating. It prints only after it has acted, since a paused terminal would hold it up.
 */
public final class GuardianProcess {
    /** Its line on standard output once it is on guard. Any other says why it cannot be. */
    static final String READY = "on guard";

    // What the rig sends as it closes the board.
    static final int LEAVE = 'L';
    static final int MAKE_SAFE = 'S';

    private static final int RIG_DIED = -1;
    private static final int NO_ORDER = -2;

    private static final long POLL_NS = 5_000_000;

    /** After the rig's death it tries for this long. The kernel may not have closed the rig's port yet. */
    private static final long RETRY_NS = 3_000_000_000L;

    private static final long RETRY_PAUSE_NS = 100_000_000;

    /** SIGHUP, SIGINT, SIGQUIT and SIGTERM. */
    private static final int[] IGNORED_SIGNALS = {1, 2, 3, 15};

    private static final Pointer SIG_IGN = Pointer.createConstant(1);

    private final Pulse pulse;
    private final double timeoutNs;
    private final SafeOutputs outputs;
    private final AtomicInteger order = new AtomicInteger(NO_ORDER);

    /** The way to a board's safe outputs. */
    @FunctionalInterface
    public interface SafeOutputs {
        /** Sets as many as it can, the run line first, and throws if any is left. */
        void set() throws IOException;
    }

    private GuardianProcess(Pulse pulse, double timeoutS, SafeOutputs outputs) {
        this.pulse = pulse;
        timeoutNs = timeoutS * 1e9;
        this.outputs = outputs;
    }

    /**
     * Guards until the rig has ended.
     *
     * @param arguments those of {@code main}
     * @param board takes the arguments that were given to {@link Guardian#start}
     */
    public static void serve(String[] arguments, Function<List<String>, SafeOutputs> board) {
        GuardianProcess guardian;
        try {
            detach();
            guardian = new GuardianProcess(
                    new Pulse(Path.of(arguments[0])),
                    Double.parseDouble(arguments[1]),
                    board.apply(List.of(arguments).subList(2, arguments.length)));
        } catch (IOException | DeviceException | LinkageError e) {
            System.out.println(String.valueOf(e.getMessage()).replace('\n', ' '));
            return;
        }
        guardian.guard();
    }

    /** Leaves the rig's process group, so that what stops or ends all of that, such as Ctrl-Z, spares this process. */
    private static void detach() {
        if (Platform.isWindows()) {
            return;
        }
        NativeLibrary libc = NativeLibrary.getInstance(Platform.C_LIBRARY_NAME);
        libc.getFunction("setsid").invokeInt(new Object[0]);
        for (int signal : IGNORED_SIGNALS) {
            libc.getFunction("signal").invokePointer(new Object[] {signal, SIG_IGN});
        }
    }

    private void guard() {
        Thread watcher = Thread.currentThread();
        Thread listener = new Thread(() -> {
            order.set(awaitOrder());
            LockSupport.unpark(watcher);
        });
        listener.setDaemon(true);
        listener.start();
        System.out.println(READY);
        watchBeats();
        if (order.get() == LEAVE) {
            return;
        }
        long beganNs = System.nanoTime();
        String problem = makeSafe();
        while (problem != null && order.get() == RIG_DIED && System.nanoTime() - beganNs < RETRY_NS) {
            LockSupport.parkNanos(RETRY_PAUSE_NS);
            problem = makeSafe();
        }
        if (problem != null) {
            System.err.println("rig: the guardian cannot set the safe outputs, so stop the motor by hand: " + problem);
        } else if (order.get() == RIG_DIED) {
            System.err.println("rig: the rig's process died, and its guardian has set the safe outputs");
        }
    }

    private static int awaitOrder() {
        try {
            return System.in.read();
        } catch (IOException e) {
            return RIG_DIED;
        }
    }

    private void watchBeats() {
        int seen = 0;
        long seenNs = 0;
        boolean expired = false;
        boolean safe = false;
        while (order.get() == NO_ORDER) {
            // The time is taken first, so that a stall of this process is not mistaken for one of the loop.
            long nowNs = System.nanoTime();
            int beats = pulse.beats();
            if (beats != seen) {
                seen = beats;
                seenNs = System.nanoTime();
                expired = false;
                safe = false;
            } else if (beats != 0 && !safe && (double) (nowNs - seenNs) > timeoutNs) {
                if (!expired) {
                    // First, so that a loop that wakes now does not undo the safe outputs.
                    pulse.expire();
                    expired = true;
                }
                safe = makeSafe() == null;
            }
            LockSupport.parkNanos(expired && !safe ? RETRY_PAUSE_NS : POLL_NS);
        }
    }

    /** Returns what went wrong, or null. */
    private @Nullable String makeSafe() {
        try {
            outputs.set();
            return null;
        } catch (IOException | DeviceException e) {
            return String.valueOf(e.getMessage());
        }
    }
}
