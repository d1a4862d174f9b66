package io.fluxrig.core.cycle;

import io.fluxrig.acquisition.channels.Acquisition;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.core.control.Commands;
import io.fluxrig.core.control.Control;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.control.Setpoint;
import io.fluxrig.core.internal.signals.DerivedSignals;
import io.fluxrig.core.machine.EstimatorFactory;
import io.fluxrig.core.protection.Protection;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.Estimator;
import io.fluxrig.estimators.api.InputFilter;
import io.fluxrig.timing.stages.Stage;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One sample's way from a raw frame and the operator's commands to the outputs. It reads no clock and owns no thread, and stepping it does not
 * allocate, so a live run, a replay and a test all give the same bits. Its results stand in one {@link #row} of named
 * {@link #columns}, which is what gets recorded.
 *
 * <p>A frame with every value missing is a lost sample: it is predicted across, and the outputs hold. A jump in the
 * counter is a break too long for that: the estimator starts again.
 */
public final class Cycle {
    private final Wiring wiring;
    private final @Nullable CommandedVoltage commanded;
    private final Acquisition acquisition;
    private final Estimator estimator;
    private final DerivedSignals derived;
    private final Protection protection;
    private final ControlStage control;
    private final DacRouter router;
    private final List<Setpoint> setpoints;
    private final double[] commands;
    private final List<Column> columns;
    private final double[] row;
    private final int[] inputSignals;
    private final double[] inputs;
    private final double[] estimates;
    private final OutputFrame outputs;
    private final OutputFrame predicted;
    private final double lookAhead;
    private final double period;

    /** The estimates of the next tick; empty unless the board turns the flux on by itself. */
    private final double[] nextEstimates;

    private final RowSchema schema;

    private long next;
    private double resets;
    private boolean wasTripped;
    private boolean gap;
    private Doubt inputDoubt = Doubt.NONE;
    private boolean valid;

    /**
     * Makes the cycle of a rig on a board.
     *
     * @throws BadInputException if the rig file does not fit the board
     */
    public Cycle(Rig rig, BoardInfo board) {
        wiring = Wiring.of(rig, board);
        commanded = rig.bridgeCommand()
                .filter(any -> board.kind() != BoardInfo.Kind.CAPTURE)
                .map(settings -> new CommandedVoltage(settings, wiring, board))
                .orElse(null);
        List<Channel> channels = commanded == null ? wiring.channels() : commanded.channels();
        acquisition = new Acquisition(channels, wiring.inputs(), board.periodS());
        Map<String, Double> delays = new HashMap<>();
        channels.forEach(c -> delays.put(c.signal().name(), c.filter().delay() - c.skew()));
        InputFilter filter = new InputFilter(acquisition.commonFilter().denominator());
        estimator = rig.newEstimator(new EstimatorFactory.Sampling(board.periodS(), delays, filter));
        List<String> names = acquisition.signals().stream().map(Signal::name).toList();

        inputSignals = wiring.inputs().stream()
                .mapToInt(input -> names.indexOf(input.name()))
                .toArray();
        inputs = new double[inputSignals.length];
        estimates = new double[estimator.estimates().size()];
        // A DAC holds its value for a period, so it should be right at the middle of that time.
        lookAhead = board.outputDelayS() + board.periodS() / 2;

        setpoints = rig.control().map(Control::setpoints).orElse(List.of());
        List<Signal> demands = rig.control().map(Control::demands).orElse(List.of());
        schema = new RowSchema(board, acquisition.signals(), estimator.estimates(), setpoints, demands, rig.signals());
        columns = schema.columns();
        row = new double[columns.size()];
        Arrays.fill(row, Double.NaN);

        commands = new double[schema.commands.count()];
        new Operator(setpoints).read(commands);
        derived =
                new DerivedSignals(rig.signals(), columns, acquisition, estimator, rig.voltagesHeld(), board.periodS());
        protection = new Protection(rig.limits(), board, wiring.channels(), columns);
        control =
                new ControlStage(rig.control().orElse(null), board, schema, commanded != null && commanded.holdsBack());
        router = new DacRouter(wiring.outputs(), wiring.dacs(), columns);
        outputs = new OutputFrame(board.dacs().size());
        outputs.set(router.safe());
        predicted = new OutputFrame(board.dacs().size());
        predicted.set(router.safe());
        period = board.periodS();
        nextEstimates = new double[board.turnsOutputs() && router.showsFlux() ? estimates.length : 0];
    }

    /** What each value of the row is. */
    public List<Column> columns() {
        return columns;
    }

    /** The last step's results. The array is used again. */
    public double[] row() {
        return row;
    }

    /** Where the timings start, one per {@link Stage}. The cycle leaves them to whoever has a clock. */
    public int firstTiming() {
        return schema.stages.first();
    }

    /** The next step's {@link Commands}, for the caller to fill. At first they keep the motor stopped. */
    public double[] commands() {
        return commands;
    }

    /** What the operator may set. */
    public List<Setpoint> setpoints() {
        return setpoints;
    }

    /** Describes the trip that one of this cycle's rows shows, if any. Any thread may call it. */
    public Optional<TripReport> trip(double[] someRow) {
        return protection.report(someRow);
    }

    /** The controller that this cycle steps, if the rig has one. */
    public Optional<Controller> controller() {
        return control.controller();
    }

    /** The channels and outputs in use. */
    public Wiring wiring() {
        return wiring;
    }

    /** The signals of the last sample. */
    public Acquisition acquisition() {
        return acquisition;
    }

    /** The estimator, for its statistics. */
    public Estimator estimator() {
        return estimator;
    }

    /** What the board should drive after the last step. */
    public OutputFrame outputs() {
        return outputs;
    }

    /** What the DACs should show after the last step. In a lost sample that is a prediction, which no board is given. */
    public OutputFrame intendedOutputs() {
        return gap && !protection.tripped() ? predicted : outputs;
    }

    /** What the board should drive before the first step and after the last. */
    public OutputFrame safeOutputs() {
        return router.safe();
    }

    /** Runs all three stages. */
    public void step(RawFrame frame) {
        calibrate(frame);
        estimate();
        output();
    }

    /** The first stage: counts to signals, checked against their limits. */
    public void calibrate(RawFrame frame) {
        long skipped = frame.counter - next;
        if (skipped != 0) {
            acquisition.restart(skipped);
            estimator.restart();
            derived.restart();
        }
        next = frame.counter + 1;
        row[Column.COUNTER] = (double) frame.counter;
        gap = true;
        for (int k = 0; k < frame.values.length; k++) {
            row[schema.raw.column(k)] = frame.values[k];
            gap &= Double.isNaN(frame.values[k]);
        }
        schema.truths.write(frame.truth, row);
        double[] values = commanded == null ? frame.values : commanded.complete(frame);
        if (control.restartsEstimator() || (commanded != null && commanded.resumes())) {
            estimator.restart();
        }
        int clippedChannels = acquisition.convert(values, acquisition.equalises() ? estimator.fundamental() : 0);
        for (int k = 0; k < schema.inputs.count(); k++) {
            row[schema.inputs.column(k)] = acquisition.measured(k);
        }
        boolean missing = false;
        for (int k = 0; k < inputs.length; k++) {
            inputs[k] = acquisition.aligned(inputSignals[k]);
            missing |= Double.isNaN(inputs[k]);
        }
        // A clipped channel that the estimator does not use is no reason for doubt.
        inputDoubt = missing && clippedChannels != 0
                ? Doubt.CLIPPED
                : missing && acquisition.distrustsEncoder() ? Doubt.ENCODER : Doubt.NONE;
        row[schema.gap] = gap ? 1 : 0;
        row[schema.clipped] = clippedChannels;
        derived.afterInputs(row);

        schema.commands.write(commands, row);
        wasTripped = protection.tripped();
        if (commands[Commands.RESETS] != resets) {
            resets = commands[Commands.RESETS];
            protection.reset();
        }
        protection.checkHost((int) commands[Commands.HOST_TRIP], commands[Commands.HOST_TRIP_VALUE]);
        protection.checkInputs(row, clippedChannels, gap, skipped);
    }

    /** The second stage: signals to estimates. */
    public void estimate() {
        estimator.step(inputs, estimates);
        schema.estimates.write(estimates, row);
        Doubt doubt = inputDoubt != Doubt.NONE ? inputDoubt : estimator.doubt();
        valid = doubt == Doubt.NONE;
        row[schema.valid] = valid ? 1 : 0;
        row[schema.doubt] = doubt.ordinal();
        derived.afterEstimates(row);
    }

    /** The third stage: estimates to demands and outputs, or to the safe outputs after a trip. */
    public void output() {
        if (control.stalled()) {
            protection.stall();
        }
        protection.checkEstimates(row, valid && !control.rejectsEstimate(), control.needsEstimate());
        int digital = control.step(row, commands, wasTripped || protection.tripped());
        derived.afterControl(row);
        if (protection.tripped()) {
            outputs.set(router.safe());
        } else {
            OutputFrame routed = intendedOutputs();
            estimator.lookAhead(lookAhead, estimates);
            router.route(row, estimates, schema.estimates.first(), valid, routed);
            routed.digital = digital;
            if (nextEstimates.length > 0) {
                System.arraycopy(estimates, 0, nextEstimates, 0, estimates.length);
                estimator.lookAhead(period, nextEstimates);
                router.turn(estimates, nextEstimates, schema.estimates.first(), valid, routed.rotation);
            }
        }
        outputs.load = control.load();
        if (commanded != null) {
            commanded.send(outputs, gap);
        }
        row[schema.digital] = outputs.digital;
        for (int k = 0; k < outputs.dac.length; k++) {
            row[schema.dacs.column(k)] = outputs.dac[k];
        }
    }
}
