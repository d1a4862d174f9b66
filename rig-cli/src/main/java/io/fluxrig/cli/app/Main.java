package io.fluxrig.cli.app;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.cli.audit.AuditCommand;
import io.fluxrig.cli.calibrate.CalibrateCommand;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Logs;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.data.ExportCommand;
import io.fluxrig.cli.data.InspectCommand;
import io.fluxrig.cli.data.ReplayCommand;
import io.fluxrig.cli.live.RunCommand;
import io.fluxrig.cli.live.TestCommand;
import io.fluxrig.cli.remote.ResetCommand;
import io.fluxrig.cli.remote.SetCommand;
import io.fluxrig.cli.remote.Shortcut;
import io.fluxrig.cli.remote.StartCommand;
import io.fluxrig.cli.remote.StopCommand;
import io.fluxrig.cli.report.ReportCommand;
import io.fluxrig.cli.scope.ScopeCommand;
import io.fluxrig.cli.setup.CheckCommand;
import io.fluxrig.cli.setup.DevicesCommand;
import io.fluxrig.cli.setup.EmulateCommand;
import io.fluxrig.cli.setup.InitCommand;
import io.fluxrig.cli.tune.CompareCommand;
import io.fluxrig.cli.tune.IdentifyCommand;
import io.fluxrig.cli.tune.TuneCommand;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.IntSupplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The {@code rig} command. */
@Command(
        name = "rig",
        description = "Fluxrig: a real-time motor test rig controller.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        usageHelpAutoWidth = true,
        footer = {"", "Exit status: 0 fine, 1 a trip or a failed verdict, 2 bad input, 3 a device or the disk failed."})
public final class Main {
    private static final List<Class<?>> COMMANDS = List.of(
            RunCommand.class,
            SetCommand.class,
            StartCommand.class,
            StopCommand.class,
            ResetCommand.class,
            ScopeCommand.class,
            TestCommand.class,
            ReplayCommand.class,
            ExportCommand.class,
            ReportCommand.class,
            InspectCommand.class,
            AuditCommand.class,
            CalibrateCommand.class,
            IdentifyCommand.class,
            TuneCommand.class,
            CompareCommand.class,
            InitCommand.class,
            CheckCommand.class,
            DevicesCommand.class,
            EmulateCommand.class,
            CompletionCommand.class);

    @Option(
            names = "--verbose",
            scope = CommandLine.ScopeType.INHERIT,
            description = "Show the log, and a stack trace with an error.")
    private boolean verbose;

    /** Runs a command and exits with its status. */
    public static void main(String[] args) {
        System.exit(execute(args));
    }

    static int execute(String... args) {
        Main main = new Main();
        IntSupplier shortcut = Shortcut.of(args);
        try {
            return shortcut == null ? parseAndExecute(main, args) : shortcut.getAsInt();
        } catch (RuntimeException e) {
            return main.failed(e);
        }
    }

    private static int parseAndExecute(Main main, String[] args) {
        CommandLine commands = new CommandLine(main);
        commandsFor(args.length == 0 ? "" : args[0]).forEach(commands::addSubcommand);
        commands.setOut(Terminal.OUT)
                .setErr(Terminal.ERR)
                .setExpandAtFiles(false)
                .registerConverter(Path.class, Main::path)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler(Main::misused)
                .setExecutionExceptionHandler((failure, command, parsed) -> main.failed(failure));
        commands.setExecutionStrategy(parsed -> {
            Logs.toConsole(main.verbose);
            return new CommandLine.RunLast().execute(parsed);
        });
        try {
            return commands.execute(args.length == 0 ? new String[] {"--help"} : args);
        } catch (OutOfMemoryError e) {
            return main.failed(
                    new DeviceException("out of memory; allow more with RIG_JAVA_OPTS=-Xmx8g, or use less data", e));
        }
    }

    /** The command of this name, or else all. Describing every one takes a third of a second. */
    private static List<Class<?>> commandsFor(String word) {
        List<Class<?>> named = COMMANDS.stream()
                .filter(type -> type.getSimpleName().toLowerCase(Locale.ROOT).equals(word + "command"))
                .toList();
        return named.isEmpty() || named.contains(CompletionCommand.class) ? COMMANDS : named;
    }

    private static Path path(String name) {
        try {
            return Path.of(name);
        } catch (InvalidPathException e) {
            throw new CommandLine.TypeConversionException(
                    "the locale cannot spell the name " + name + "; set LC_ALL to a UTF-8 locale that locale -a lists");
        }
    }

    private static int misused(CommandLine.ParameterException problem, String[] args) {
        Terminal.ERR.println("rig: " + problem.getMessage());
        CommandLine.UnmatchedArgumentException.printSuggestions(problem, Terminal.ERR);
        Terminal.ERR.println("See " + problem.getCommandLine().getCommandSpec().qualifiedName() + " --help.");
        return Exit.BAD_INPUT;
    }

    private int failed(Exception failure) {
        boolean expected = failure instanceof BadInputException || failure instanceof DeviceException;
        Terminal.ERR.println("rig: "
                + (expected
                        ? failure.getMessage()
                        : "internal error: " + failure + (verbose ? "" : " (--verbose shows where)")));
        if (verbose) {
            failure.printStackTrace(Terminal.ERR);
        }
        return Exit.of(failure);
    }

    /** The version in the jar's manifest. */
    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"Fluxrig " + Main.class.getPackage().getImplementationVersion()};
        }
    }
}
