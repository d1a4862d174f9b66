package io.fluxrig.core.cycle;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.OutputSetting;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.board.Rotation;
import io.fluxrig.estimators.internal.Trig;
import java.util.Arrays;
import java.util.List;

/** Puts signals on DACs. A value that is missing or not to be trusted gives the DAC's safe voltage. */
final class DacRouter {
    private final OutputFrame safe;
    private final int[] dacs;
    private final int[] columns;
    private final boolean[] estimated;
    private final boolean[] needsValid;

    // code = (int) (base + slope·value), kept within 0 and top
    private final double[] slope;
    private final double[] base;
    private final int[] top;

    /** What each output shows of the turning flux. */
    private final Part[] parts;

    private final int alphaColumn;
    private final int betaColumn;

    private enum Part {
        NONE,
        ALPHA,
        BETA,
        ANGLE
    }

    DacRouter(List<OutputSetting> outputs, List<BoardInfo.Dac> converters, List<Column> layout) {
        alphaColumn = Column.indexOf(layout, "flux_alpha");
        betaColumn = Column.indexOf(layout, "flux_beta");
        parts = outputs.stream().map(output -> part(output.signal(), layout)).toArray(Part[]::new);
        safe = new OutputFrame(converters.size());
        Arrays.setAll(safe.dac, k -> converters.get(k).code(0));
        dacs = outputs.stream().mapToInt(OutputSetting::dac).toArray();
        columns = outputs.stream()
                .mapToInt(o -> Column.indexOf(layout, o.signal()))
                .toArray();
        estimated = new boolean[dacs.length];
        needsValid = new boolean[dacs.length];
        slope = new double[dacs.length];
        base = new double[dacs.length];
        top = new int[dacs.length];
        for (int k = 0; k < dacs.length; k++) {
            OutputSetting output = outputs.get(k);
            BoardInfo.Dac dac = converters.get(dacs[k]);
            double codesPerVolt = dac.highestCode() / (dac.highestVolts() - dac.lowestVolts());
            slope[k] = output.scale() * codesPerVolt;
            base[k] = (output.offset() - dac.lowestVolts()) * codesPerVolt + 0.5;
            top[k] = dac.highestCode();
            estimated[k] = layout.get(columns[k]).role() == Column.Role.ESTIMATE;
            needsValid[k] = layout.get(columns[k]).role().restsOnEstimate();
            safe.dac[dacs[k]] = dac.code(output.safe());
        }
    }

    private Part part(String signal, List<Column> layout) {
        if (alphaColumn < 0 || betaColumn < 0 || layout.get(alphaColumn).role() != Column.Role.ESTIMATE) {
            return Part.NONE;
        }
        return switch (signal) {
            case "flux_alpha" -> Part.ALPHA;
            case "flux_beta" -> Part.BETA;
            case "angle" -> Part.ANGLE;
            default -> Part.NONE;
        };
    }

    /** True if any DAC shows the flux or its angle. */
    boolean showsFlux() {
        return Arrays.stream(parts).anyMatch(part -> part != Part.NONE);
    }

    /** Every DAC at its safe voltage, which is 0 V for one without a signal, and every line low. */
    OutputFrame safe() {
        return safe;
    }

    /** Sets the routed DACs. Estimates come from {@code ahead}, which starts at the row's {@code firstEstimate}. */
    void route(double[] row, double[] ahead, int firstEstimate, boolean valid, OutputFrame out) {
        for (int k = 0; k < dacs.length; k++) {
            double value = estimated[k] ? ahead[columns[k] - firstEstimate] : row[columns[k]];
            out.dac[dacs[k]] = Double.isFinite(value) && (valid || !needsValid[k])
                    ? Math.max(0, Math.min(top[k], (int) (base[k] + slope[k] * value)))
                    : safe.dac[dacs[k]];
        }
    }

    /** Says how the DACs that {@link #route} has set go on. {@code next} holds the estimates of one tick later. */
    void turn(double[] ahead, double[] next, int firstEstimate, boolean valid, Rotation out) {
        double alpha = ahead[alphaColumn - firstEstimate];
        double beta = ahead[betaColumn - firstEstimate];
        double size = Math.sqrt(alpha * alpha + beta * beta);
        double direction = Trig.atan2(beta, alpha);
        out.step =
                Trig.wrap(Trig.atan2(next[betaColumn - firstEstimate], next[alphaColumn - firstEstimate]) - direction);
        for (int k = 0; k < dacs.length; k++) {
            int dac = dacs[k];
            boolean angle = parts[k] == Part.ANGLE;
            out.centre[dac] = base[k] - 0.5;
            out.amplitude[dac] = slope[k] * (angle ? Math.PI : size);
            out.phase[dac] = angle
                    ? ahead[columns[k] - firstEstimate]
                    : parts[k] == Part.BETA ? direction - Math.PI / 2 : direction;
            // A wave that is centred outside the DAC's range, or swings by more than all of it, is mostly saturated.
            boolean fits = base[k] >= 0 && base[k] <= top[k] + 1 && Math.abs(out.amplitude[dac]) <= top[k];
            boolean turns = parts[k] != Part.NONE && valid && fits && Double.isFinite(out.step);
            out.shape[dac] = !turns ? Rotation.Shape.HELD : angle ? Rotation.Shape.SAWTOOTH : Rotation.Shape.COSINE;
        }
    }
}
