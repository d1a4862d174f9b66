package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.export.OutputFile;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.core.run.LiveRun;
import io.fluxrig.core.run.RunOptions;
import io.fluxrig.core.run.RunResult;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Section;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A scripted experiment, checked against its rig and ready to run once. docs/sequences.md describes the file. */
public final class Sequence {
    /** The steps end the run, whatever duration the rig file has. */
    private static final double FOR_EVER = 1e9;

    private final String name;
    private final Rig rig;
    private final List<String> stepNames = new ArrayList<>();
    private final List<String> stepPlaces = new ArrayList<>();
    private final List<String> descriptions = new ArrayList<>();
    private final List<String> sweepNames = new ArrayList<>();
    private final Optional<PowerMeter> meter;
    private final List<Expectation> expectations;
    private final Player.Maker players;
    private final LiveRun run;

    /**
     * How to run a sequence.
     *
     * @param config a rig file to use in place of the one that the sequence names; null for none
     * @param rigs reads a rig file, given overrides that it must apply
     * @param folder the run's folder; null for a new one under {@code runs/}
     * @param unpaced true to run a virtual bench as fast as it can
     * @param mayStart true to let the sequence start a real motor
     */
    public record Options(
            @Nullable Path config,
            BiFunction<Path, Map<String, Object>, Rig> rigs,
            @Nullable Path folder,
            boolean unpaced,
            boolean mayStart) {}

    /**
     * Reads a sequence, opens its rig's board and checks the one against the other. Nothing is driven yet.
     *
     * @throws BadInputException listing every problem in the file
     */
    public Sequence(Path file, Options options) {
        Problems problems = new Problems(file.toString());
        Section root = Section.parse(RigFile.readText(file), problems, Map.of());
        name = root.text("name", String.valueOf(file.getFileName()).replaceFirst("\\.toml$", ""));
        rig = options.rigs().apply(rigFile(root, file, options.config()), Map.of("loop.duration", FOR_EVER));
        Board board = rig.board()
                .orElseThrow(() -> new BadInputException(rig.name() + " has no [board] to run on"))
                .open();
        try {
            Cycle cycle = new Cycle(rig, board.info());
            meter = PowerMeter.of(
                    cycle.columns(),
                    cycle.wiring().channels(),
                    rig,
                    board.info().periodS());
            List<Step> steps = readSteps(root, new StepKeys(cycle, board.info(), meter));
            expectations = root.tables("expect").stream()
                    .map(keys -> Expectation.read(keys, cycle.columns(), stepNames, meter))
                    .toList();
            root.rejectUnknownKeys();
            problems.throwIfAny();
            if (board.info().kind() == BoardInfo.Kind.REAL && !options.mayStart()) {
                throw new BadInputException(file + " would move a real motor; make the bench safe, then add --start");
            }
            players = new Player.Maker(
                    steps,
                    descriptions,
                    expectations.stream().map(Expectation::trip).collect(Collectors.toSet()));
        } catch (RuntimeException e) {
            board.close();
            throw e;
        }
        run = LiveRun.prepare(
                rig, board, new RunOptions(options.folder(), options.unpaced(), RunOptions.Start.LATER, players));
        Journal journal = players.first().journal();
        Consumer<Event> events = run::note;
        run.listen(row -> journal.drain(events));
        run.attach(() -> journal.drain(events));
        OutputFile.write(run.folder().path().resolve("sequence.toml"), false, root.toToml());
    }

    private static Path rigFile(Section root, Path file, @Nullable Path chosen) {
        String named = root.text("rig", BundledRigs.DEFAULT);
        Path beside = root.has("rig") ? root.file("rig", file.resolveSibling("")) : Path.of(named);
        root.problems().throwIfAny();
        if (chosen != null) {
            return chosen;
        }
        return !Files.exists(beside) && BundledRigs.names().contains(named) ? Path.of(named) : beside;
    }

    private List<Step> readSteps(Section root, StepKeys reader) {
        List<Step> steps = new ArrayList<>();
        for (Section keys : root.tables("step")) {
            steps.add(reader.read(keys));
            String label = keys.text("name", "");
            if (!label.isEmpty() && stepNames.contains(label)) {
                keys.error("name", "another step is called " + label);
            }
            stepNames.add(label);
            descriptions.add(
                    steps.size() + (label.isEmpty() ? "" : " (" + label + ")") + ": " + StepKeys.describe(keys));
            if (steps.get(steps.size() - 1) instanceof SweepStep) {
                sweepNames.add(label.isEmpty() ? "sweep " + (sweepNames.size() + 1) : label);
            }
            stepPlaces.add("step " + steps.size() + " (line " + keys.place("do").line() + ")");
        }
        if (steps.isEmpty()) {
            root.error("step", "a sequence needs at least one [[step]]");
        }
        return steps;
    }

    /** The run, for the caller to start and to finish. */
    public LiveRun run() {
        return run;
    }

    /** Waits for the run to end, and measures each expectation and sweep on its recording. */
    public SequenceResult judge() {
        RunResult result = run.finish();
        Player played = players.first();
        List<Judge> judges = expectations.stream()
                .map(expectation ->
                        new Judge(expectation, played, result.board().periodS()))
                .toList();
        List<SweepJudge> sweeps = IntStream.range(0, sweepNames.size())
                .mapToObj(k -> new SweepJudge(
                        sweepNames.get(k),
                        played.sweeps().get(k),
                        meter,
                        result.board().periodS()))
                .toList();
        try (RunReader reader = new RunReader(result.folder(), event -> {})) {
            double[] row = new double[run.columns().size()];
            while (reader.next(row)) {
                judges.forEach(judge -> judge.add(row));
                sweeps.forEach(sweep -> sweep.add(row));
            }
        }
        String problem = whyUnfinished(played, result);
        List<SequenceResult.Check> checks = new ArrayList<>();
        checks.add(new SequenceResult.Check("all steps completed", problem.isEmpty(), Double.NaN, "", "", problem));
        List<SweepTable> tables = sweeps.stream().map(SweepJudge::table).toList();
        sweeps.forEach(sweep -> checks.add(sweep.verdict()));
        judges.forEach(judge -> checks.add(judge.verdict()));
        return new SequenceResult(name, checks, result, tables);
    }

    private String whyUnfinished(Player played, RunResult result) {
        String where = played.reached() < stepPlaces.size() ? stepPlaces.get(played.reached()) + ": " : "";
        RuntimeException failure = result.failure();
        Optional<TripReport> surprise = result.trips().stream()
                .filter(trip -> expectations.stream().noneMatch(expectation -> expectation.trip() == trip.cause()))
                .findFirst();
        if (failure != null) {
            return where + failure.getMessage();
        } else if (surprise.isPresent()) {
            return where + "unexpected " + surprise.get().cause().key() + " trip: "
                    + surprise.get().detail();
        }
        return where.isEmpty() ? "" : where + played.whyStopped();
    }
}
