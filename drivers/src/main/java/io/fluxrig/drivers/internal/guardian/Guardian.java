package io.fluxrig.drivers.internal.guardian;

import com.fazecast.jSerialComm.SerialPort;
import com.sun.jna.Native;
import io.fluxrig.acquisition.fault.DeviceException;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The rig's end of a {@link GuardianProcess}. The loop thread calls {@link #beat} and {@link #takeExpiry}, and any thread
 * {@link #holdsOutputs}. They never allocate, except to throw.
 *
 * <p>Start it before the loop's thread is pinned. Pinning then moves it off that core, with every other child process.
 */
public final class Guardian {
    private static final Logger LOG = LoggerFactory.getLogger(Guardian.class);

    /** Enough for a JVM to start on the slowest computer, an emulated one included. */
    private static final long START_TIMEOUT_S = 300;

    private static final long END_TIMEOUT_S = 30;

    /** Memory that no disk is behind, so that a beat never waits for one. */
    private static final Path SHARED_MEMORY = Path.of("/dev/shm");

    private static final List<String> JVM_OPTIONS = List.of(
            "-XX:+IgnoreUnrecognizedVMOptions",
            "--enable-native-access=ALL-UNNAMED",
            "-Xrs",
            "-Xmx16m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:-UsePerfData",
            "-Dslf4j.internal.verbosity=ERROR");

    private final Pulse pulse;
    private final @Nullable Process process;
    private final CompletableFuture<Process> ended;
    private volatile int takenExpiries;

    private Guardian(Pulse pulse, @Nullable Process process) {
        this.pulse = pulse;
        this.process = process;
        ended = process == null ? new CompletableFuture<>() : process.onExit();
    }

    /** One without a process, for a board that drives nothing. */
    public static Guardian none() {
        return new Guardian(new Pulse(), null);
    }

    /**
     * Starts a guardian, and waits until it is on guard.
     *
     * @param main a class whose {@code main} calls {@link GuardianProcess#serve}
     * @param arguments what that class needs to set the safe outputs
     * @param timeoutS how long the beats may stop; infinite to act only on this process's death
     * @throws DeviceException if it does not start
     */
    public static Guardian start(Class<?> main, List<String> arguments, double timeoutS) {
        try {
            Path folder =
                    Files.isWritable(SHARED_MEMORY) ? SHARED_MEMORY : Path.of(System.getProperty("java.io.tmpdir"));
            Path file = Files.createTempFile(folder, "fluxrig-guardian", null);
            try {
                Pulse pulse = new Pulse(file);
                List<String> command = new ArrayList<>(List.of(System.getProperty("java.home") + "/bin/java"));
                command.addAll(JVM_OPTIONS);
                // Where JNA may unpack itself and find libraries.
                System.getProperties().stringPropertyNames().stream()
                        .filter(name -> name.startsWith("jna.") || name.equals("java.io.tmpdir"))
                        .forEach(name -> command.add("-D" + name + "=" + System.getProperty(name)));
                command.addAll(List.of("-cp", classPath(), main.getName(), file.toString(), String.valueOf(timeoutS)));
                command.addAll(arguments);
                Process process = new ProcessBuilder(command)
                        .redirectError(ProcessBuilder.Redirect.INHERIT)
                        .start();
                awaitReady(process);
                return new Guardian(pulse, process);
            } finally {
                Files.delete(file);
            }
        } catch (IOException | URISyntaxException e) {
            throw new DeviceException(
                    "the guardian process did not start, so the outputs were not armed: " + e.getMessage(), e);
        }
    }

    /** Only the jars that a guardian needs, wherever this program's class loader found them. */
    private static String classPath() throws URISyntaxException {
        List<String> entries = new ArrayList<>();
        for (Class<?> needed :
                List.of(Guardian.class, DeviceException.class, Native.class, SerialPort.class, Logger.class)) {
            CodeSource source = needed.getProtectionDomain().getCodeSource();
            boolean isFile =
                    source != null && source.getLocation().getProtocol().equals("file");
            entries.add(
                    source != null && isFile
                            ? Path.of(source.getLocation().toURI()).toString()
                            : System.getProperty("java.class.path"));
        }
        return String.join(File.pathSeparator, entries);
    }

    private static void awaitReady(Process process) throws IOException {
        CompletableFuture<Void> deadline = CompletableFuture.runAsync(
                process::destroyForcibly, CompletableFuture.delayedExecutor(START_TIMEOUT_S, TimeUnit.SECONDS));
        BufferedReader lines = process.inputReader(StandardCharsets.UTF_8);
        String last = "it ended, or was not ready within " + START_TIMEOUT_S + " s";
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            if (line.equals(GuardianProcess.READY)) {
                deadline.cancel(false);
                return;
            }
            last = line;
        }
        throw new IOException(last);
    }

    /**
     * Says that the loop is alive. The timeout runs from the first call.
     *
     * @throws DeviceException if the guardian has ended
     */
    public void beat() {
        pulse.beat();
        if (ended.isDone()) {
            throw new DeviceException(
                    "the guardian process has ended, so nothing would stop the motor if this one died");
        }
    }

    /** True from when the guardian finds the beats stopped until the loop has learnt of it. Write no other outputs then. */
    public boolean holdsOutputs() {
        return pulse.expiries() != takenExpiries;
    }

    /** True once after each time that the guardian has set the safe outputs. The loop must then trip. */
    public boolean takeExpiry() {
        int expiries = pulse.expiries();
        if (expiries == takenExpiries) {
            return false;
        }
        takenExpiries = expiries;
        return true;
    }

    /**
     * Ends the guardian, and waits for that.
     *
     * @param outputsAreSafe false to have it try to set the safe outputs first
     */
    public void dismiss(boolean outputsAreSafe) {
        if (process == null) {
            return;
        }
        try {
            try (OutputStream orders = process.getOutputStream()) {
                orders.write(outputsAreSafe ? GuardianProcess.LEAVE : GuardianProcess.MAKE_SAFE);
            }
            process.waitFor(END_TIMEOUT_S, TimeUnit.SECONDS);
            process.destroyForcibly();
        } catch (IOException e) {
            LOG.debug("the guardian has ended already", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
