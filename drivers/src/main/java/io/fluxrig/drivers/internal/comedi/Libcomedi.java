package io.fluxrig.drivers.internal.comedi;

import com.sun.jna.FunctionMapper;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Platform;
import com.sun.jna.Pointer;
import io.fluxrig.acquisition.fault.DeviceException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Locale;
import java.util.Map;

/**
 * The functions of {@code comedilib.h}, with a capital where C has an underscore, and two of the C library. They are
 * mapped directly and take addresses as numbers, so a call allocates nothing. Call {@link #load} first.
 */
final class Libcomedi {
    /** The system property that names another file than the system's library. */
    static final String PROPERTY = "fluxrig.libcomedi";

    // From errno.h.
    static final int ENOENT = 2;
    static final int EINTR = 4;
    static final int EAGAIN = 11;
    static final int EACCES = 13;
    static final int EBUSY = 16;
    static final int ENODEV = 19;
    static final int ENOTTY = 25;
    static final int EPIPE = 32;

    private static boolean loaded;

    private Libcomedi() {}

    /** The library's name or path. */
    static String name() {
        return System.getProperty(PROPERTY, "libcomedi.so.0");
    }

    /** Loads the library, unless that is done. */
    static synchronized void load(String name) {
        if (loaded) {
            return;
        } else if (!Platform.isLinux() || !Platform.is64Bit()) {
            throw new DeviceException("a Comedi card needs 64-bit Linux and a 64-bit Java");
        }
        FunctionMapper underscores = (library, method) ->
                method.getName().replaceAll("([A-Z])", "_$1").toLowerCase(Locale.ROOT);
        try {
            Native.register(
                    Libcomedi.class,
                    NativeLibrary.getInstance(name, Map.of(Library.OPTION_FUNCTION_MAPPER, underscores)));
        } catch (UnsatisfiedLinkError e) {
            throw new DeviceException(
                    "Comedi's library " + name
                            + " cannot be loaded; install it (Debian and Ubuntu: apt install libcomedi0)",
                    e);
        }
        comediLoglevel(0);
        loaded = true;
    }

    /** Zeroed memory for C, which lasts as long as the buffer is referred to. */
    static ByteBuffer allocate(int bytes) {
        return ByteBuffer.allocateDirect(Math.max(1, bytes)).order(ByteOrder.nativeOrder());
    }

    static long address(ByteBuffer memory) {
        return Pointer.nativeValue(Native.getDirectBufferPointer(memory));
    }

    /** Why the library's last call failed. */
    static String lastError() {
        return comediStrerror(comediErrno());
    }

    static native long comediOpen(String path);

    static native int comediClose(long card);

    static native int comediLoglevel(int level);

    static native int comediErrno();

    static native String comediStrerror(int error);

    static native int comediFileno(long card);

    static native String comediGetDriverName(long card);

    static native String comediGetBoardName(long card);

    static native int comediGetNSubdevices(long card);

    static native int comediGetReadSubdevice(long card);

    static native int comediGetSubdeviceType(long card, int subdevice);

    static native int comediGetSubdeviceFlags(long card, int subdevice);

    static native int comediGetNChannels(long card, int subdevice);

    static native int comediGetMaxdata(long card, int subdevice, int channel);

    static native int comediGetNRanges(long card, int subdevice, int channel);

    static native long comediGetRange(long card, int subdevice, int channel, int range);

    static native int comediGetBufferSize(long card, int subdevice);

    static native int comediGetMaxBufferSize(long card, int subdevice);

    static native int comediSetBufferSize(long card, int subdevice, int bytes);

    static native int comediLock(long card, int subdevice);

    static native int comediDoInsnlist(long card, long list);

    static native int comediCommandTest(long card, long command);

    static native int comediCommand(long card, long command);

    static native int comediCancel(long card, int subdevice);

    static native int comediPoll(long card, int subdevice);

    // The dynamic linker finds these two among the library's own dependencies.

    static native long read(int descriptor, long memory, long bytes);

    static native int fcntl(int descriptor, int command, int argument);
}
