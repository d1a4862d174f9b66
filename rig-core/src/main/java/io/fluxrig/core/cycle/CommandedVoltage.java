package io.fluxrig.core.cycle;

import io.fluxrig.acquisition.channels.AnalogFilter;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.config.BridgeCommand;
import io.fluxrig.core.config.OutputSetting;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Works out the phase voltages from what the DACs were given, and offers them as three more channels. Each is the mean
 * that the bridge is to apply from a sample to the next, so the command behind it must be a period old by then.
 *
 * <p>A bridge that is off applies nothing, and its terminals float. The voltages are missing while the current dies,
 * and zero from then on.
 */
final class CommandedVoltage {
    private static final int PHASES = BridgeCommand.PHASES.size();

    /** The bridge's diodes have ended the current by then, s. */
    private static final double QUENCH_TIME = 0.005;

    private final List<Channel> channels;
    private final double[] values;
    private final int firstPhase;
    private final @Nullable Channel bus;
    private final double statedBus;
    private final int quenchSamples;

    // For each phase: its DAC, or −1, and its voltage, which is base + slope·code.
    private final int[] dacs = new int[PHASES];
    private final double[] base = new double[PHASES];
    private final double[] slope = new double[PHASES];

    /** The last commands of each phase, the newest first, back to the one whose time ends after this sample. */
    private final double[][] sent;

    /** For this share of the period the oldest of them still acts. */
    private final double oldestShare;

    private boolean enabled;
    private int sinceOff;
    private double busShare = 1;
    private boolean wasMissing;
    private boolean resumes;

    /** True if the commands must be held back for a period to be old enough, and their codes meanwhile. */
    private final boolean holdsBack;

    private final int[] held = new int[PHASES];

    CommandedVoltage(BridgeCommand settings, Wiring wiring, BoardInfo board) {
        double periods = (board.outputDelayS() + settings.delay()) / board.periodS();
        // A delay that only rounding puts below a period is one.
        holdsBack = periods < 0.999;
        double age = Math.max(1, holdsBack ? periods + 1 : periods);
        sent = new double[PHASES][(int) age + 1];
        oldestShare = age - (int) age;
        quenchSamples = (int) Math.ceil(QUENCH_TIME / board.periodS());
        sinceOff = quenchSamples;
        firstPhase = board.inputs().size();
        values = new double[firstPhase + PHASES];
        statedBus = settings.busVolts();
        bus = wiring.channels().stream()
                .filter(channel -> channel.signal().name().equals(BridgeCommand.BUS))
                .findFirst()
                .orElse(null);
        channels = new ArrayList<>(wiring.channels());
        Arrays.fill(dacs, -1);
        for (int k = 0; k < PHASES; k++) {
            String name = BridgeCommand.PHASES.get(k);
            double any = Double.POSITIVE_INFINITY;
            channels.add(new Channel(new Signal(name, "V"), firstPhase + k, 1, 0, -any, any, 0, AnalogFilter.NONE));
            for (OutputSetting output : wiring.outputs()) {
                if (output.signal().equals(name + "_command") && dacs[k] < 0) {
                    BoardInfo.Dac dac = wiring.dacs().get(output.dac());
                    dacs[k] = output.dac();
                    held[k] = dac.code(output.offset());
                    base[k] = (dac.volts(0) - output.offset()) / output.scale();
                    slope[k] = (dac.highestVolts() - dac.lowestVolts()) / dac.highestCode() / output.scale();
                }
            }
        }
    }

    /** The wiring's channels, and the three phase voltages after them. */
    List<Channel> channels() {
        return channels;
    }

    boolean holdsBack() {
        return holdsBack;
    }

    /** True if the voltages have just come back, after a time of which the estimator can know nothing. */
    boolean resumes() {
        return resumes;
    }

    /** Gives the inputs of those channels. Unless the frame is a stored one, it receives the voltages too. */
    double[] complete(RawFrame frame) {
        if (!frame.stored) {
            follow(frame);
        }
        System.arraycopy(frame.values, 0, values, 0, firstPhase);
        System.arraycopy(frame.voltages, 0, values, firstPhase, PHASES);
        boolean missing = Double.isNaN(frame.voltages[0]);
        resumes = wasMissing && !missing;
        wasMissing = missing;
        return values;
    }

    private void follow(RawFrame frame) {
        if (bus != null && !Double.isNaN(frame.values[bus.input()])) {
            busShare = bus.gain() * (frame.values[bus.input()] - bus.offset()) / statedBus;
        }
        for (int k = 0; k < PHASES; k++) {
            double[] commands = sent[k];
            int oldest = commands.length - 1;
            double mean = commands[oldest - 1] + oldestShare * (commands[oldest] - commands[oldest - 1]);
            // A run stores its signals in single precision, and its replay must get the same bits.
            frame.voltages[k] = enabled ? (float) (busShare * mean) : sinceOff < quenchSamples ? Double.NaN : 0;
        }
    }

    /**
     * Takes the outputs of each sample. If it {@link #holdsBack}, it puts the last sample's commands in their place.
     *
     * @param repeated true in a lost sample, when the outputs are still the last one's
     */
    void send(OutputFrame outputs, boolean repeated) {
        enabled = (outputs.digital & OutputFrame.RUN_LINE) != 0;
        sinceOff = enabled ? -1 : Math.min(quenchSamples, sinceOff + 1);
        for (int k = 0; k < PHASES && dacs[k] >= 0; k++) {
            int code = outputs.dac[dacs[k]];
            if (!repeated || !enabled) {
                outputs.dac[dacs[k]] = holdsBack && enabled ? held[k] : code;
                held[k] = code;
            }
            double[] commands = sent[k];
            for (int age = commands.length - 1; age > 0; age--) {
                commands[age] = commands[age - 1];
            }
            commands[0] = enabled ? base[k] + slope[k] * code : 0;
        }
    }
}
