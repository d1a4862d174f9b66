package io.fluxrig.cli.scope;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.StopSignals;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.timing.pinning.Bystander;
import io.fluxrig.timing.pinning.CorePin;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code rig scope}. */
@Command(name = "scope", description = "Show a run in a browser, live or finished, and command its rig from there.")
public final class ScopeCommand implements Callable<Integer> {
    /** Long enough for an open page to fetch the run's last rows. */
    private static final long LINGER_MS = 400;

    @Parameters(index = "0", paramLabel = "RUN", description = "A run folder.")
    private Path run = Path.of("");

    @Option(names = "--port", paramLabel = "N", description = "The port on 127.0.0.1. Default: any free one.")
    private int port;

    @Option(
            names = "--overlay",
            paramLabel = "RUN",
            description = "A second run, to lay over the first. The page also offers those in the same folder.")
    private @Nullable Path overlay;

    /** Given by {@code rig run --scope}: print the bare address, and end when standard input does. */
    @Option(names = "--attached", hidden = true)
    private boolean attached;

    @Mixin
    private JsonOption output;

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (port < 0 || port > 65_535) {
            throw new BadInputException("--port must be from 1 to 65535, not " + port);
        }
        RunFolder folder = RunFolder.open(run);
        if (!Files.exists(folder.summary())) {

            Bystander.standAside(loopCpu(folder));
            String others = allowedCpus("self");
            // The first process has the cores that every program gets, which leave out isolated ones.
            if (!others.equals(allowedCpus("1"))) {
                Terminal.ERR.println(
                        "A browser that shares the loop's core delays it. On this computer, start it as: taskset -c "
                                + others + " BROWSER");
            }
        }
        try (Scope scope = new Scope(folder, port, overlay == null ? null : RunFolder.open(overlay))) {
            if (attached) {
                Terminal.OUT.println(scope.address());
                System.in.transferTo(OutputStream.nullOutputStream());
                Thread.sleep(LINGER_MS);
            } else {
                CountDownLatch stop = new CountDownLatch(1);
                StopSignals.handle(stop::countDown);
                JsonObject json = new JsonObject();
                json.addProperty("url", scope.address().toString());
                output.print(json, () -> scope.address().toString());
                Terminal.ERR.println(
                        "Open that address in a browser. Ctrl-C closes the scope, and leaves a rig running.");
                stop.await();
            }
        }
        return Exit.FINE;
    }

    /** The cores that a process may use, as taskset takes them; empty where that is not known. */
    private static String allowedCpus(String process) {
        try (Stream<String> lines = Files.lines(Path.of("/proc", process, "status"))) {
            return lines.filter(line -> line.startsWith("Cpus_allowed_list:"))
                    .map(line -> line.substring(line.indexOf(':') + 1).strip())
                    .findFirst()
                    .orElse("");
        } catch (IOException e) {
            return "";
        }
    }

    private static int loopCpu(RunFolder folder) {
        try {
            return RigFile.load(folder).loop().cpu();
        } catch (BadInputException e) {
            return CorePin.ANY;
        }
    }
}
