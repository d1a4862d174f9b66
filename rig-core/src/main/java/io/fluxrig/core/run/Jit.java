package io.fluxrig.core.run;

import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import javax.management.JMException;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Tells when the JIT has finished with what a thread keeps running. Asking pauses the JVM, so it is for warming up only. */
final class Jit {
    /** It must have had little to do for this long. Setting up each rehearsal always leaves it some small methods. */
    private static final long QUIET_NS = 60_000_000;

    private static final long LITTLE_MS = 20;

    private final @Nullable CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
    private long busyNs = System.nanoTime();
    private long compiledMs;

    /** Call it often. */
    boolean done() {
        long totalMs = compiler == null ? 0 : compiler.getTotalCompilationTime();
        busyNs = totalMs - compiledMs > LITTLE_MS ? System.nanoTime() : busyNs;
        compiledMs = totalMs;
        // Its time is counted when a method is finished, so one long compilation looks like quiet.
        return System.nanoTime() - busyNs > QUIET_NS && !queue().contains(" io.fluxrig.");
    }

    /** The methods that are being compiled or wait for it, as HotSpot lists them; empty if it will not. */
    static String queue() {
        try {
            return (String) ManagementFactory.getPlatformMBeanServer()
                    .invoke(
                            new ObjectName("com.sun.management:type=DiagnosticCommand"),
                            "compilerQueue",
                            new Object[0],
                            new String[0]);
        } catch (JMException | RuntimeException e) {
            LoggerFactory.getLogger(Jit.class).debug("the JIT's queue cannot be read", e);
            return "";
        }
    }
}
