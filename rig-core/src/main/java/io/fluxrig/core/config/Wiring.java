package io.fluxrig.core.config;

import io.fluxrig.acquisition.channels.Acquisition;
import io.fluxrig.acquisition.channels.AnalogFilter;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.machine.EstimatorFactory;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Suggestions;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.estimators.api.Estimator;
import io.fluxrig.estimators.api.Quantity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A rig's channels and outputs, joined to one board and checked against it.
 *
 * @param channels the sensors
 * @param inputs what the estimator takes
 * @param outputs the DACs' signals, the machine's defaults if the rig names none
 * @param dacs the board's DACs, with the voltages that calibration found
 */
public record Wiring(
        List<Channel> channels, List<Signal> inputs, List<OutputSetting> outputs, List<BoardInfo.Dac> dacs) {
    /** The prefix of a sensor's column when an estimate has the same name. */
    public static final String MEASURED = "measured_";

    /** A sensor whose zero is within this share of the range from one end of it is unipolar. */
    private static final double UNIPOLAR_MARGIN = 0.05;

    /**
     * Joins them.
     *
     * @throws BadInputException listing everything that does not fit
     */
    public static Wiring of(Rig rig, BoardInfo board) {
        Problems problems = new Problems(rig.name());
        Wiring wiring = check(rig, board, problems);
        problems.throwIfAny();
        return wiring;
    }

    /** The rig's sensors that a board or a capture has, even if they are too few for the estimator. */
    public static List<Channel> sensors(Rig rig, BoardInfo board) {
        if (board.kind() == BoardInfo.Kind.CAPTURE) {
            // A speed that the estimator does without is still worth checking.
            List<Signal> wanted = new ArrayList<>(inputs(rig.newEstimator(EstimatorFactory.Sampling.NOMINAL)));
            wanted.add(new Signal("speed", "rad/s"));
            return fromCapture(rig, board, wanted);
        }
        Problems problems = new Problems(rig.name());
        List<Channel> channels = fromCounts(rig, board, problems);
        problems.throwIfAny();
        return channels;
    }

    private static List<Signal> inputs(Estimator estimator) {
        return estimator.inputs().stream()
                .map(q -> new Signal(q.name(), q.unit()))
                .toList();
    }

    static Wiring check(Rig rig, BoardInfo board, Problems problems) {
        Estimator trial = rig.newEstimator(EstimatorFactory.Sampling.NOMINAL);
        List<Signal> inputs = inputs(trial);
        boolean capture = board.kind() == BoardInfo.Kind.CAPTURE;
        List<Channel> channels = capture ? fromCapture(rig, board, inputs) : fromCounts(rig, board, problems);
        Set<String> measured =
                new HashSet<>(!capture && rig.bridgeCommand().isPresent() ? BridgeCommand.PHASES : List.of());
        channels.forEach(channel -> measured.add(channel.signal().name()));
        channels.forEach(channel -> channel.encoderSignals().forEach(signal -> measured.add(signal.name())));
        List<String> lacking = inputs.stream()
                .map(Signal::name)
                .filter(name -> ThreePhase.weights(name, measured).isEmpty())
                .toList();
        if (!lacking.isEmpty()) {
            String what = String.join(", ", lacking) + ", which the estimator needs"
                    + (lacking.contains(Encoder.SHAFT_ANGLE)
                            ? " (give the encoder's column with --map counts=COLUMN, or add \"angle\" to estimator.estimate)"
                            : lacking.contains("speed")
                                    ? " (without a speed sensor, add \"speed\" to estimator.estimate)"
                                    : lacking.contains("ua")
                                                    && !capture
                                                    && rig.control().isPresent()
                                            ? " (a [controller] needs no voltage sensors with sensors.voltage_source = \"command\")"
                                            : "");
            if (capture) {
                throw new BadInputException(board.name() + ": no column gives " + what + "; it has "
                        + board.inputs().stream().map(BoardInfo.Input::name).collect(Collectors.joining(", "))
                        + "; name the columns with --map ia=COLUMN (capture.columns). A drive's log may have i_alpha and i_beta; i_d, i_q and"
                        + " angle; the same for u; or duty_a, duty_b, duty_c and bus_voltage");
            }
            problems.error(rig.place("channels"), "no channel gives " + what);
        }

        Set<String> signals = new TreeSet<>(List.of("valid", "clipped"));
        List<String> estimates = trial.estimates().stream().map(Quantity::name).toList();
        signals.addAll(estimates);
        Stream.concat(measured.stream(), inputs.stream().map(Signal::name))
                .forEach(name -> signals.add(estimates.contains(name) ? MEASURED + name : name));
        board.truths().forEach(truth -> signals.add(truth.name()));
        // Replaying a capture drives nothing, so outputs that it has no DAC for are no error.
        List<OutputSetting> outputs = capture && board.dacs().isEmpty() ? List.of() : outputs(rig, board);
        Set<String> all = new TreeSet<>(signals);
        all.addAll(List.of("running", "trip"));
        rig.control().ifPresent(control -> {
            control.demands().forEach(demand -> all.add(demand.name()));
            control.setpoints().forEach(setpoint -> all.add(setpoint.signal().name() + "_setpoint"));
        });
        // A calibration's test source takes the controller's place, and an expression then finds its signals missing.
        if (!(rig.control().orElse(null) instanceof TestSource)) {
            rig.signals().check(all, problems);
        }
        signals.addAll(rig.signals().names(all));
        rig.limits().check(board, channels, signals, problems);
        all.addAll(signals);
        checkOutputs(outputs, board, all, problems);
        return new Wiring(channels, inputs, outputs, rig.calibration().apply(board.dacs()));
    }

    private static List<Channel> fromCounts(Rig rig, BoardInfo board, Problems problems) {
        List<Channel> channels = new ArrayList<>();
        Map<Integer, String> taken = new HashMap<>();
        if (rig.channels().size() > Acquisition.MOST_CHANNELS) {
            problems.error(rig.place("channels"), "at most " + Acquisition.MOST_CHANNELS + " channels");
        }
        for (ChannelSetting c : rig.channels()) {
            boolean exists = c.input() >= 0 && c.input() < board.inputs().size();
            String other = taken.put(c.input(), c.signal().name());
            if (!exists) {
                problems.error(
                        c.place(), "needs an input from 0 to " + (board.inputs().size() - 1) + ", which the board has");
            } else if (other != null) {
                problems.error(c.place(), "input " + c.input() + " already carries " + other);
            }
            if (Double.isNaN(c.gain())) {
                problems.error(c.place(), "needs a gain, in SI units per count");
            }
            BoardInfo.Input input = exists ? board.inputs().get(c.input()) : new BoardInfo.Input("", 0, 0, 0);
            Encoder encoder = c.encoder();
            if (encoder != null && exists) {
                channels.add(EncoderKeys.onBoard(rig, c, encoder, board, problems));
                continue;
            } else if (input.wraps()) {
                problems.error(
                        c.place(),
                        "input " + c.input()
                                + " is an encoder's counter, so it is for channels.speed, with counts_per_turn in place of a gain");
            }
            // A unipolar sensor rests on its rail at zero, which is no clipping. The margin allows for its offset.
            double margin = UNIPOLAR_MARGIN * ((double) input.highest() - input.lowest());
            channels.add(new Channel(
                    c.signal(),
                    c.input(),
                    c.gain(),
                    c.offset(),
                    c.offset() - input.lowest() < margin ? Double.NEGATIVE_INFINITY : input.lowest(),
                    input.highest() - c.offset() < margin ? Double.POSITIVE_INFINITY : input.highest(),
                    Double.isNaN(c.skew()) ? input.skewS() : c.skew(),
                    c.filter()));
        }
        return channels;
    }

    /** Where a signal stands among a capture's columns, or −1. */
    static int column(List<String> columns, String name) {
        return columns.indexOf(columns.contains(MEASURED + name) ? MEASURED + name : name);
    }

    /**
     * A capture is in SI already. Of a channel's settings only the filter and the skew still apply, and for a signal
     * with no input on a board, what calibration found of its column.
     */
    private static List<Channel> fromCapture(Rig rig, BoardInfo board, List<Signal> inputs) {
        Map<String, ChannelSetting> settings = new HashMap<>();
        Map<String, String> units = new LinkedHashMap<>();
        ThreePhase.SIGNALS.forEach(name -> units.put(name, name.startsWith("i") ? "A" : "V"));
        inputs.forEach(signal -> units.put(signal.name(), signal.unit()));
        for (ChannelSetting setting : rig.channels()) {
            settings.put(setting.signal().name(), setting);
            units.put(setting.signal().name(), setting.signal().unit());
        }
        List<String> columns =
                board.inputs().stream().map(BoardInfo.Input::name).toList();
        for (String kind : List.of("i", "u")) {
            List<String> vector = ThreePhase.vector(kind);
            if (settings.keySet().containsAll(vector) && columns.containsAll(vector)) {
                // The phases then follow from these channels, with their skews and filters.
                units.keySet().removeIf(name -> name.matches(kind + "[abc]") && !settings.containsKey(name));
            }
        }
        List<Channel> channels = new ArrayList<>();
        units.forEach((name, unit) -> {
            int input = column(columns, name);
            ChannelSetting setting = settings.get(name);
            AnalogFilter common = ThreePhase.includes(name) ? rig.antiAlias() : AnalogFilter.NONE;
            if (channels.stream().anyMatch(c -> c.encoderSignals().contains(new Signal(name, unit)))) {
                return;
            }
            Optional<Channel> counted = setting == null ? Optional.empty() : EncoderKeys.inCapture(setting, columns);
            if (counted.isPresent()) {
                channels.add(counted.get());
            } else if (input >= 0) {
                Channel nominal = new Channel(
                        new Signal(name, unit),
                        input,
                        1,
                        0,
                        Double.NEGATIVE_INFINITY,
                        Double.POSITIVE_INFINITY,
                        setting == null || Double.isNaN(setting.skew()) ? 0 : setting.skew(),
                        setting == null ? common : setting.filter());
                channels.add(
                        setting != null && setting.input() >= 0
                                ? nominal
                                : rig.calibration().apply(nominal, columns));
            }
        });
        return channels;
    }

    /** The controller's outputs and the file's; if the file has none, the machine's defaults on the DACs left. */
    private static List<OutputSetting> outputs(Rig rig, BoardInfo board) {
        List<OutputSetting> outputs =
                new ArrayList<>(rig.control().map(Control::outputs).orElse(List.of()));
        if (rig.outputs().isPresent()) {
            outputs.addAll(rig.outputs().get());
            return outputs;
        }
        Set<Integer> taken = outputs.stream().map(OutputSetting::dac).collect(Collectors.toSet());
        Iterator<Map.Entry<String, Double>> defaults =
                rig.machine().defaultOutputs().iterator();
        for (int k = 0; k < board.dacs().size() && defaults.hasNext(); k++) {
            if (!taken.contains(k)) {
                Map.Entry<String, Double> fullScale = defaults.next();
                BoardInfo.Dac dac = board.dacs().get(k);
                double middle = (dac.highestVolts() + dac.lowestVolts()) / 2;
                double scale = (dac.highestVolts() - middle) / fullScale.getValue();
                outputs.add(new OutputSetting(k, fullScale.getKey(), scale, middle, middle, rig.place("outputs")));
            }
        }
        return outputs;
    }

    private static void checkOutputs(
            List<OutputSetting> outputs, BoardInfo board, Set<String> signals, Problems problems) {
        Set<Integer> taken = new HashSet<>();
        for (OutputSetting output : outputs) {
            if (!signals.contains(output.signal())) {
                problems.error(
                        output.place(),
                        "\"" + output.signal() + "\" is not known; " + Suggestions.advice(output.signal(), signals));
            }
            if (output.dac() >= board.dacs().size()) {
                problems.error(
                        output.place(),
                        "goes to DAC " + output.dac() + ", but the board has "
                                + board.dacs().size() + ", counted from 0");
            } else if (!taken.add(output.dac())) {
                problems.error(output.place(), "goes to DAC " + output.dac() + ", which already has a signal");
            } else {
                BoardInfo.Dac dac = board.dacs().get(output.dac());
                if (output.safe() < dac.lowestVolts() || output.safe() > dac.highestVolts()) {
                    problems.error(
                            output.place(),
                            "its safe value " + Range.plain(output.safe()) + " V is outside the DAC's range");
                }
            }
        }
    }
}
