package io.fluxrig.core.config;

import io.fluxrig.acquisition.channels.AnalogFilter;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.audit.Budget;
import io.fluxrig.core.board.BoardFactory;
import io.fluxrig.core.board.BoardType;
import io.fluxrig.core.board.BoardTypes;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.control.ControlTypes;
import io.fluxrig.core.control.PlainSetpoints;
import io.fluxrig.core.internal.signals.UserSignals;
import io.fluxrig.core.machine.EstimatorFactory;
import io.fluxrig.core.machine.MachineType;
import io.fluxrig.core.protection.Limits;
import io.fluxrig.core.toml.Place;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import io.fluxrig.estimators.api.Estimator;
import io.fluxrig.estimators.api.NoiseSettings;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A rig file that has been read and found sound. {@link RigFile} makes it. */
public final class Rig {
    // Fields that are not final change only in a fresh copy, before it is handed out.
    private final String name;
    private final MachineType machine;
    private final EstimatorFactory estimator;
    private NoiseSettings noise;
    private final LoopSettings loop;
    private AnalogFilter antiAlias;
    private List<ChannelSetting> channels;
    private final List<OutputSetting> outputs;
    private final boolean outputsGiven;
    private final @Nullable BoardFactory board;
    private final UserSignals signals;
    private final Limits limits;
    private final BudgetSettings budget;
    private final CaptureSettings capture;
    private final RecordingSettings recording;
    private @Nullable Control control;
    private @Nullable BridgeCommand bridgeCommand;
    private CalibrationSettings calibration;
    private final Section root;

    /** Reads every section. Problems go to the section's list, and the caller must look there. */
    Rig(String name, Path folder, Section root, MachineType machine) {
        this.name = name;
        this.root = root;
        this.machine = machine;
        ChannelSetting encoder = EncoderKeys.read(root);
        EstimatorFactory stated = machine.readEstimator(root);
        Estimator trial = stated.create(EstimatorFactory.Sampling.NOMINAL, NoiseSettings.DERIVED);
        noise = readNoise(root.table("estimator"), trial.noise());
        loop = LoopSettings.read(root.table("loop"));
        AnalogFilter common = root.has("anti_alias") ? FilterKeys.read(root.table("anti_alias")) : AnalogFilter.NONE;
        antiAlias = common;
        Map<String, String> units = new HashMap<>();
        Stream.concat(trial.estimates().stream(), trial.inputs().stream()).forEach(q -> units.put(q.name(), q.unit()));
        Section keys = root.table("channels");
        calibration = CalibrationSettings.read(root, folder);
        channels = calibration.apply(
                keys.keys().stream()
                        .map(key ->
                                encoder != null && key.equals(encoder.signal().name())
                                        ? encoder
                                        : ChannelSetting.read(keys, key, units, common))
                        .toList(),
                root.problems());
        boolean noiseMeasured =
                root.problems().count() == 0 && calibration.replaceNoise(root.table("sensors"), channels);
        boolean offsetMeasured = root.problems().count() == 0 && calibration.replaceOffset(root, encoder);
        estimator = noiseMeasured || offsetMeasured ? machine.readEstimator(root) : stated;
        List<OutputSetting> given =
                root.tables("outputs").stream().map(OutputSetting::read).toList();
        signals = new UserSignals(root);
        limits = Limits.read(root);
        budget = BudgetSettings.read(root);
        capture = CaptureSettings.read(root);
        recording = RecordingSettings.read(root);
        control = PlainSetpoints.around(ControlTypes.read(root, folder), root).orElse(null);
        bridgeCommand = BridgeCommand.read(root, control);
        Section testing = root.table("calibration");
        if (testing.has("test_dac")) {
            List<OutputSetting> usual = new ArrayList<>(given);
            usual.addAll(control == null ? List.of() : control.outputs());
            control = new TestSource(testing.integer("test_dac", 0, 255), usual, testing.place("test_dac"));
        }
        outputs = testing.has("test_dac") ? List.of() : given;
        outputsGiven = root.has("outputs") || testing.has("test_dac");
        board = root.has("board") || root.table("board").has("type")
                ? readBoard(new BoardType.Context(root, folder, machine, loop.period()))
                : null;
    }

    private Rig(Rig other) {
        name = other.name;
        root = other.root;
        machine = other.machine;
        estimator = other.estimator;
        noise = other.noise;
        loop = other.loop;
        antiAlias = other.antiAlias;
        channels = other.channels;
        outputs = other.outputs;
        outputsGiven = other.outputsGiven;
        board = other.board;
        signals = other.signals;
        limits = other.limits;
        budget = other.budget;
        capture = other.capture;
        recording = other.recording;
        control = other.control;
        bridgeCommand = other.bridgeCommand;
        calibration = other.calibration;
    }

    private static NoiseSettings readNoise(Section estimator, NoiseSettings derived) {
        return new NoiseSettings(
                readNoise(estimator.table("q"), derived.process().keySet()),
                readNoise(estimator.table("r"), derived.measurement().keySet()));
    }

    private static Map<String, Double> readNoise(Section keys, Set<String> names) {
        Map<String, Double> given = new HashMap<>();
        names.forEach(name -> given.put(name, keys.number(name, Dimension.NONE, Range.POSITIVE, Double.NaN)));
        given.values().removeIf(value -> value.isNaN());
        return given;
    }

    private static @Nullable BoardFactory readBoard(BoardType.Context context) {
        Map<String, BoardType> types = BoardTypes.all();
        Section keys = context.root().table("board");
        BoardType type = types.get(keys.choice("type", types.keySet()));
        if (type == null) {
            keys.skip();
            context.root().table("bench").skip();
            return null;
        }
        return type.read(context);
    }

    /** The file's name, for messages. */
    public String name() {
        return name;
    }

    /** The kind of machine. */
    public MachineType machine() {
        return machine;
    }

    /** Makes a new estimator, with the file's Q and R. */
    public Estimator newEstimator(EstimatorFactory.Sampling sampling) {
        return estimator.create(sampling, noise);
    }

    /** The loop's settings. */
    public LoopSettings loop() {
        return loop;
    }

    /** The filter of every current and voltage that has none of its own. */
    public AnalogFilter antiAlias() {
        return antiAlias;
    }

    /** The sensors, in the file's order, as calibration found them. */
    public List<ChannelSetting> channels() {
        return channels;
    }

    /** The DACs' signals; absent if the file leaves them to the machine's defaults. */
    public Optional<List<OutputSetting>> outputs() {
        return outputsGiven ? Optional.of(outputs) : Optional.empty();
    }

    /** The board; absent in a file that is only for replay. */
    public Optional<BoardFactory> board() {
        return Optional.ofNullable(board);
    }

    /** What a timing audit holds the rig to. */
    public BudgetSettings budgetSettings() {
        return budget;
    }

    /**
     * The same as the audit takes it.
     *
     * @deprecated use {@code Budget.of(rig.budgetSettings())}
     */
    @Deprecated
    public Budget budget() {
        return Budget.of(budget);
    }

    /** How to read a capture file. */
    public CaptureSettings capture() {
        return capture;
    }

    /** How a run is recorded. */
    public RecordingSettings recording() {
        return recording;
    }

    /** The calibration in use, and where it is kept. */
    public CalibrationSettings calibration() {
        return calibration;
    }

    /** The signals that the file defines by expressions. */
    public UserSignals signals() {
        return signals;
    }

    /** When to trip. */
    public Limits limits() {
        return limits;
    }

    /** What commands the motor; absent if the rig only switches its run line. */
    public Optional<Control> control() {
        return Optional.ofNullable(control);
    }

    /** What a dotted key such as {@code machine.friction} was read as, or its default; empty if the rig has none. */
    public Optional<Object> setting(String key) {
        return root.value(key);
    }

    /** The SI unit of such a key; empty if it takes no unit. */
    public String unit(String key) {
        return root.unit(key);
    }

    /** True if the voltages are a bridge's commands, each of which holds until the next sample. */
    public boolean voltagesHeld() {
        return setting("sensors.voltage_timing").equals(Optional.of("held"));
    }

    /** Present if the controller's commands stand in for voltage sensors. */
    public Optional<BridgeCommand> bridgeCommand() {
        return Optional.ofNullable(bridgeCommand);
    }

    /** Where a top-level section stands. */
    public Place place(String section) {
        return root.place(section);
    }

    /**
     * What is legal but doubtful in the file. That includes channels that are uncalibrated or overdue, on a real board
     * or wherever there is a calibration file.
     */
    public List<String> warnings() {
        List<String> warnings = new ArrayList<>(root.problems().warnings());
        if (!calibration.stored() && (calibration.file() != null || hasRealBoard())) {
            calibration
                    .warnings(channels, LocalDate.now(ZoneId.systemDefault()))
                    .forEach(warning -> warnings.add(name + ": " + warning));
        }
        return warnings;
    }

    /** True if its board may have a real machine on it. */
    public boolean hasRealBoard() {
        return board != null
                && !List.of("virtual", "playback").contains(root.table("board").text("type"));
    }

    /** The file as it was understood, with every default written out. It reads back to the same rig. */
    public String resolved() {
        return "# The rig file as Fluxrig understood it: SI units, defaults written out.\n" + root.toToml();
    }

    /** This rig with other entries of Q and R. {@link #resolved} does not follow. */
    public Rig withNoise(NoiseSettings overrides) {
        Rig copy = new Rig(this);
        copy.noise = overrides;
        return copy;
    }

    /** This rig on another's sensors, unless it describes its own: how another estimator is tried on a recording. */
    public Rig onSensorsOf(Rig recorded) {
        Rig copy = new Rig(this);
        boolean ownFilter = root.has("anti_alias");
        if (channels.isEmpty()) {
            copy.calibration = calibration.file() == null ? recorded.calibration : calibration;
            copy.antiAlias = ownFilter ? antiAlias : recorded.antiAlias;
            copy.bridgeCommand = recorded.bridgeCommand;
            copy.channels = recorded.channels.stream()
                    .map(c -> ownFilter && ThreePhase.includes(c.signal().name())
                            ? new ChannelSetting(
                                    c.signal(), c.input(), c.gain(), c.offset(), c.skew(), antiAlias, c.place())
                            : c)
                    .toList();
        }
        return copy;
    }
}
