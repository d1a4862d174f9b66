package io.fluxrig.cli.remote;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.cli.console.Exit;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.options.JsonOption;
import io.fluxrig.core.remote.RigClient;
import io.fluxrig.core.remote.RigState;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Stack;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code rig set}. */
@Command(
        name = "set",
        description = "Change set-points of a running rig, or show them.",
        customSynopsis = "rig set [RUN] [NAME VALUE | NAME=VALUE]... [--json]",
        footer = {
            "%nExamples:",
            "  rig set frequency 30Hz",
            "  rig set runs/a frequency=-20 load=2Nm",
            "  rig set frequency profile"
        },
        preprocessor = SetCommand.NegativeValues.class)
public final class SetCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "NAME VALUE",
            description = "A set-point and its value, in SI or with a unit. Without any, the rig's state is shown. "
                    + "If several rigs run, put the run folder first.")
    private List<String> words = new ArrayList<>();

    @Mixin
    private JsonOption output;

    /** Lets {@code -30Hz} be a value. */
    static final class NegativeValues implements CommandLine.IParameterPreprocessor {
        @Override
        @SuppressWarnings("JdkObsolete") // picocli's signature
        public boolean preprocess(
                Stack<String> args,
                CommandLine.Model.CommandSpec spec,
                CommandLine.Model.ArgSpec arg,
                Map<String, Object> info) {
            spec.parser().unmatchedOptionsArePositionalParams(true);
            return false;
        }
    }

    @Override
    public Integer call() {
        return run(words, output);
    }

    static int run(List<String> words, JsonOption output) {
        Deque<String> left = new ArrayDeque<>(words);
        Path run = null;
        if (!left.isEmpty() && isFolder(left.getFirst())) {
            run = Path.of(left.removeFirst());
        } else if (!left.isEmpty() && isFolder(left.getLast())) {
            run = Path.of(left.removeLast());
        }
        Map<String, String> values = pairs(left);
        RigClient rig = RunningRig.find(run);
        if (!values.isEmpty()) {
            return RunningRig.print(rig.set(values), output);
        }
        RigState state = rig.status();
        output.print(state.toJson(), () -> text(state));
        return Exit.FINE;
    }

    private static boolean isFolder(String word) {
        return Files.isRegularFile(Path.of(word, "run.json")) || word.matches("[^-+\\d=][^=]*/.*|/.*");
    }

    private static Map<String, String> pairs(Deque<String> words) {
        Map<String, String> values = new LinkedHashMap<>();
        while (!words.isEmpty()) {
            String word = words.removeFirst();
            int equals = word.indexOf('=');
            if (word.startsWith("-")) {
                throw new BadInputException(word + " is neither an option nor a set-point's name; see rig set --help");
            } else if (equals < 0 && words.isEmpty()) {
                throw new BadInputException(
                        word + " has no value; write NAME VALUE or NAME=VALUE, with no space before a unit");
            }
            String name = equals < 0 ? word : word.substring(0, equals);
            if (values.put(name, equals < 0 ? words.removeFirst() : word.substring(equals + 1)) != null) {
                throw new BadInputException(name + " is given twice");
            }
        }
        return values;
    }

    private static String text(RigState state) {
        StringBuilder text = new StringBuilder(
                        Format.line("Run", state.run() + ", at " + Format.digits(state.seconds(), 4) + " s"))
                .append(Format.line("Motor", RunningRig.motor(state)));
        for (RigState.Setting s : state.setpoints()) {
            text.append(Format.line(
                    s.name() + " ",
                    Format.digits(s.value(), 6) + " " + s.unit() + "  (" + Format.digits(s.lowest(), 6) + " to "
                            + Format.digits(s.highest(), 6)
                            + (s.followsProfile() ? "; as the rig file has it)" : ")")));
        }
        return text + (state.setpoints().isEmpty() ? "This rig has no set-points." : "");
    }
}
