package io.fluxrig.core.protection.internal;

import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.toml.Range;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Finds a phase that shows nothing while the next one alternates. A direct current, however long it leaves one phase at
 * zero, is no such evidence. If the motor's phase is open the other two carry one and the same current; if only its
 * sensor is dead they stay 120° apart. Only {@link #describe} allocates.
 */
public final class PhaseLoss {
    /** What the evidence says. */
    public enum Verdict {
        NONE,
        /** The motor's phase is open; with two sensors, this is the phase that has none, or else its sensor is dead. */
        OPEN,
        DEAD_SENSOR
    }

    /** A reversal through 0 Hz can leave one phase near zero for one half-wave of another, but not for this many. */
    private static final int HALF_WAVES = 4;

    /** Longer than a speed loop's ringing stays on one axis of a turning rotor, s. */
    private static final double SHORTEST = 0.04;

    /** A phase shows nothing if it varies by less than this share of the next one's rms, beyond its noise. */
    private static final double SILENT = 0.05;

    /** The same for a phase derived from two sensors, whose gains may differ, and for a sensor's offset. */
    private static final double SILENT_DERIVED = 0.15;

    private static final double OFFSET = 0.4;

    /** The squared correlation of the other two phases is 1 for one current, and 0.25 for two that are 120° apart. */
    private static final double ONE_CURRENT = 0.7;

    /** A magnet's flux through a phase changes by at most twice its size; the rest allows for a wrong value. */
    private static final double FLUX_SWING = 3;

    /** Dead time costs less voltage than the magnet induces at this frequency, rad/s. */
    private static final double BEYOND_DEAD_TIME = 2 * Math.PI * 50;

    /** An inverter may take this long to follow its run line, s. */
    private static final double INVERTER_DELAY = 0.5;

    /** The least time at zero current that makes a phase the suspect, s. */
    private static final double SUSPECT_AFTER = 0.006;

    /** The other phases carry a current if it is this many times their noise. */
    private static final double CARRYING = 6;

    /** A suspect's current stays within its noise and this share of the others'. */
    private static final double CROSSTALK = 0.005;

    /** A sensor's offset is likely to be within this many times its noise. */
    private static final double LIKELY_OFFSET = 3;

    private final Phases phases;
    private final double period;
    private final @Nullable Phases driving;
    private final double magnetFlux;
    private final Watch[] watches = {new Watch(0), new Watch(1), new Watch(2)};
    private int phase;
    private double others;

    /** Watches the phases, sampled every {@code period} seconds. */
    public PhaseLoss(Phases phases, double period) {
        this(phases, period, null, Double.NaN);
    }

    private PhaseLoss(Phases phases, double period, @Nullable Phases driving, double magnetFlux) {
        this.phases = phases;
        this.period = period;
        this.driving = driving;
        this.magnetFlux = magnetFlux;
    }

    /**
     * Watches a machine's currents. A magnet motor may stop before they have alternated, so it has a quicker test too: a
     * phase that takes no current for more volt-seconds than the magnet's flux can explain is open.
     *
     * @param flux the magnet's; NaN for an induction machine
     */
    public static PhaseLoss ofCurrents(
            double flux,
            double currentNoise,
            double voltageNoise,
            List<Channel> channels,
            List<Column> columns,
            double period) {
        Phases voltages = Double.isNaN(flux) ? null : new Phases("u", voltageNoise, channels, columns);
        return new PhaseLoss(new Phases("i", currentNoise, channels, columns), period, voltages, flux);
    }

    /** Takes a row. While the fault lasts, a verdict comes at least at the end of each half-wave. */
    public Verdict step(double[] row) {
        Verdict verdict = Verdict.NONE;
        if (phases.present(row)) {
            boolean held = phases.rotorHeld(row);
            for (Watch watch : watches) {
                // Torque that alternates on a standing rotor keeps the current on one axis, which may miss a phase.
                watch.halfWaves = held ? 0 : watch.halfWaves;
                Verdict own = watch.step(row);
                own = driving != null && driving.present(row) && watch.refuses(row, driving) ? Verdict.OPEN : own;
                verdict = own == Verdict.NONE ? verdict : own;
            }
        }
        return verdict;
    }

    /**
     * Looks for the reason why a controller has just lost its estimate, which an open phase does before any verdict is
     * due. True if one phase has lately carried nothing at all while the other two carried one current.
     */
    public boolean suspects() {
        for (Watch watch : watches) {
            if (watch.suspect()) {
                return true;
            }
        }
        return false;
    }

    /** Forgets the evidence so far. */
    public void clear() {
        for (Watch watch : watches) {
            watch.halfWaves = 0;
            watch.seconds = 0;
            watch.voltSeconds = 0;
            watch.blocked = 0;
        }
    }

    /** The phase of the last verdict, from 0. */
    public int phase() {
        return phase;
    }

    /** What the other two showed then, rms. */
    public double others() {
        return others;
    }

    /** A verdict in words. Any thread may call it. */
    public String describe(Verdict verdict, int lost, double rms) {
        String signal = phases.names().get(lost);
        String amount = Range.plain(Math.rint(rms * 1000) / 1000) + (signal.startsWith("i") ? " A" : " V");
        if (verdict == Verdict.DEAD_SENSOR) {
            return "the sensor of " + signal + " is dead: it shows nothing while the other phases show " + amount
                    + " rms and do not cancel; check the sensor and its cable";
        }
        if (rms < CARRYING * phases.noise()) {
            return "motor phase " + signal.charAt(1)
                    + " is open, or the motor is not fed at all, or the current sensors are"
                    + " dead: the voltage stands along that phase, and no current shows";
        }
        String doubt = phases.allMeasured()
                ? ""
                : phases.measured(lost)
                        ? ", or the sensor of " + signal + " is dead, which two sensors cannot tell apart"
                        : ", or both sensors are on one wire";
        return "motor phase " + signal.charAt(1) + " is open" + doubt
                + ": it carries no current while the other two carry " + amount
                + " between them; check the motor's cable, terminals and winding";
    }

    /** One phase, judged over each half-wave of the next. */
    private final class Watch {
        private final int own;
        private double sign;
        private long samples;
        private double sum;
        private double squares;
        private double nextSquares;
        private double lastSquares;
        private double products;
        private int halfWaves;
        private double seconds;
        private double voltSeconds;
        private double blocked;
        private long quiet;
        private double quietSquare;
        private double quietNextSquare;

        Watch(int own) {
            this.own = own;
        }

        Verdict step(double[] row) {
            double value = phases.value(row, own);
            double next = phases.value(row, own + 1);
            double last = phases.value(row, own + 2);
            Verdict verdict = Verdict.NONE;
            if (Math.abs(next) > phases.floor() && next * sign <= 0) {
                verdict = sign == 0 ? verdict : judge();
                sign = Math.signum(next);
                samples = 0;
                sum = 0;
                squares = 0;
                nextSquares = 0;
                lastSquares = 0;
                products = 0;
            }
            double band = CARRYING * phases.noise() + 2 * CROSSTALK * Math.abs(next) + offset();
            boolean still = Math.abs(value) < band && Math.abs(next + last) < 2 * phases.floor();
            quiet = still ? quiet + 1 : 0;
            // A plain mean at first, then one that forgets what the phase carried before it opened.
            double weight = Math.min(1, Math.max(1.0 / Math.max(1, quiet), period / SUSPECT_AFTER));
            quietSquare += weight * (value * value - quietSquare);
            quietNextSquare += weight * (next * next - quietNextSquare);
            samples++;
            sum += value;
            squares += value * value;
            nextSquares += next * next;
            lastSquares += last * last;
            products += next * last;
            return verdict;
        }

        /** The offset that a suspect's sensor may have. Beside a small current it would hide too much. */
        private double offset() {
            double likely = LIKELY_OFFSET * phases.noise();
            return likely * likely < SILENT * SILENT * quietNextSquare ? likely : 0;
        }

        private Verdict judge() {
            double mean = sum / samples;
            double variance = squares / samples - mean * mean;
            double carried = nextSquares / samples;
            double share = phases.measured(own) ? SILENT : SILENT_DERIVED;
            // Twice the rms noise covers a derived phase too, and the scatter of a short half-wave.
            double noise = 4 * phases.noise() * phases.noise();
            boolean silent = variance < share * share * carried + noise
                    && mean * mean < OFFSET * OFFSET * carried
                    && carried > phases.floor() * phases.floor();
            halfWaves = silent ? Math.min(HALF_WAVES, halfWaves + 1) : 0;
            seconds = silent ? seconds + samples * period : 0;
            if (halfWaves < HALF_WAVES || seconds < SHORTEST) {
                return Verdict.NONE;
            }
            phase = own;
            others = Math.sqrt(carried);
            return products * products > ONE_CURRENT * nextSquares * lastSquares ? Verdict.OPEN : Verdict.DEAD_SENSOR;
        }

        boolean suspect() {
            double carried = quietNextSquare;
            double noise = 4 * phases.noise() * phases.noise();
            if (quiet * period < SUSPECT_AFTER
                    || Math.sqrt(carried) < CARRYING * phases.noise()
                    || quietSquare > noise + offset() * offset() + CROSSTALK * CROSSTALK * carried) {
                return false;
            }
            phase = own;
            others = Math.sqrt(carried);
            return true;
        }

        boolean refuses(double[] row, Phases voltages) {
            double next = phases.value(row, own + 1);
            double uNext = voltages.value(row, own + 1);
            double uLast = voltages.value(row, own + 2);
            // The voltage along this phase's axis, and across it.
            double along = (2 * voltages.value(row, own) - uNext - uLast) / 3;
            double across = (uNext - uLast) / Math.sqrt(3);
            boolean silent = Math.abs(phases.value(row, own)) < phases.floor()
                    && Math.abs(next + phases.value(row, own + 2)) < 2 * phases.floor();
            // Dead time can hold a phase at zero current, but only with less voltage along it than across it.
            boolean driven = Math.abs(along) > Math.max(Math.abs(across), voltages.floor())
                    && Math.abs(next) > 4 * phases.floor();
            voltSeconds = !silent ? 0 : driven ? voltSeconds + along * period : voltSeconds;
            // With the whole voltage along the open phase, no current flows anywhere.
            boolean alone = silent && Math.abs(along) > Math.max(4 * Math.abs(across), BEYOND_DEAD_TIME * magnetFlux);
            blocked = alone ? blocked + period : 0;
            if (Math.abs(voltSeconds) <= FLUX_SWING * magnetFlux && blocked < INVERTER_DELAY) {
                return false;
            }
            phase = own;
            others = Math.abs(next);
            return true;
        }
    }
}
