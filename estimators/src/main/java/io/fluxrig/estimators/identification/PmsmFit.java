package io.fluxrig.estimators.identification;

import io.fluxrig.estimators.identification.CurrentFit.Named;
import io.fluxrig.estimators.identification.CurrentProblem.Free;
import io.fluxrig.estimators.internal.Trig;
import io.fluxrig.estimators.pmsm.PmsmMachine;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;

/**
 * Fits a permanent-magnet machine. With an encoder's angle, whose zero is fitted too, the stator flux is simulated and
 * its current is brought to the recorded one. Without, the angle is that of the active flux ψs − Lq·i, and its size is
 * brought to ψf + (Ld − Lq)·id.
 */
public final class PmsmFit {
    private static final int RS = 0;
    private static final int LD = 1;
    private static final int LQ = 2;
    private static final int MAGNET = 3;
    private static final int FIRST_FLUX = 4;
    private static final int ZERO = 6;
    private static final int ANGLES_TRIED = 4;
    private static final double[] FACTORS = {1, 0.7, 1.5};
    private static final double AS_GOOD_AS_NOISE = 1.3;
    private static final int FIRST_SAMPLES = 1500;
    private static final int MIRRORED_SAMPLES = 3 * FIRST_SAMPLES;

    /** Two solutions whose misfits are within this factor cannot be told apart. */
    private static final double AS_GOOD_A_MISFIT = 1.05;

    /** Every false solution that has been simulated leaves more than this share of the current unexplained. */
    private static final double SUSPECT_ERROR = 0.01;
    /** The flux integrator's drift is taken out at this share of the supply's frequency. */
    private static final double DRIFT_GAIN = 0.3;

    private final PmsmMachine given;
    private final double frequency;
    private final double rate;

    private PmsmFit(PmsmMachine given, DriveRecord record) {
        this.given = given;
        frequency = record.highFrequency();
        rate = Math.max(frequency, given.rs() / Math.min(given.ld(), given.lq()));
    }

    /** Fits the machine, starting from rough values whose pole pairs must be right. */
    public static Identification of(PmsmMachine rough, DriveRecord record) {
        List<CurrentProblem> solutions = new PmsmFit(rough, record).solutions(record);
        CurrentFit fit = new CurrentFit(solutions.get(0));
        List<String> notes = new ArrayList<>();
        List<Named> circuit = List.of(
                new Named("rs", "Ω", v -> v[RS]),
                new Named("ld", "H", v -> v[LD]),
                new Named("lq", "H", v -> v[LQ]),
                new Named("magnet_flux", "Wb", v -> v[MAGNET]));
        List<FittedValue> best =
                new ArrayList<>(circuit.stream().map(fit::value).toList());
        Identification.Quality quality = fit.quality();
        boolean suspect = false;
        if (record.angle.length == 0 && quality.misfit() > 2 * quality.noise()) {
            notes.add(
                    "With no encoder, a misfit above the noise may be a false solution, which the uncertainties do not cover. Try again from closer values.");
            // In a false solution the resistance and the flux are within their uncertainties, but Ld may be doubled.
            suspect = quality.modelError() > SUSPECT_ERROR * quality.current();
        }
        if (suspect) {
            notes.add("This misfit is large enough for one, so ld and lq are left as given.");
        } else if (solutions.size() > 1) {
            suspect = true;
            notes.add("With no encoder, another saliency fits these samples as well, so ld and lq are left as given.");
        }
        if (!best.get(MAGNET).determined()) {
            // The voltage that the magnet should explain may then have gone to any other value.
            double emf = record.highFrequency()
                    * Math.max(rough.magnetFlux(), best.get(MAGNET).value());
            IntStream.of(RS, LD, LQ).forEach(k -> best.set(k, best.get(k).widened(emf / record.voltageSize())));
        }
        if (record.angle.length == 0 && !best.get(LQ).determined()) {
            // The d axis is found by way of Lq.
            best.set(LD, best.get(LD).widened(best.get(LQ).uncertainty()));
        }
        if (suspect) {
            best.set(LD, FittedValue.unknown("ld", "H", best.get(LD).value()));
            best.set(LQ, FittedValue.unknown("lq", "H", best.get(LQ).value()));
        }
        best.addAll(ShaftFit.of(fit, best.get(MAGNET), record.period, notes));
        double[] given = {rough.rs(), rough.ld(), rough.lq(), rough.magnetFlux(), rough.inertia(), rough.friction()};
        List<FittedValue> machine = IntStream.range(0, given.length)
                .mapToObj(k -> best.get(k).or(given[k]))
                .toList();
        best.addAll(BenchErrors.values(fit, record, RS));
        best.addAll(suspect || !best.get(MAGNET).determined() ? List.of() : fit.combinations(circuit));
        return new Identification(machine, List.of(), quality, List.copyOf(notes), List.copyOf(best));
    }

    /** The best solution with the bench's errors, and after it any other that fits as well. */
    private List<CurrentProblem> solutions(DriveRecord record) {
        CurrentProblem found = BenchErrors.addedTo(search(record));
        if (record.angle.length > 0) {
            return List.of(found);
        }
        // The search knew nothing of those errors, which can hide the saliency's sign.
        found = found.restarted();
        List<Free> free = new ArrayList<>(found.free());
        free.set(
                LQ,
                Free.positive(free.get(LD).start()
                        * free.get(LD).start()
                        / free.get(LQ).start()));
        CurrentProblem mirrored =
                new CurrentProblem(record.head(Math.min(record.length, MIRRORED_SAMPLES)), free, found.model());
        mirrored = mirrored.restarted().on(record);
        double apart = Math.abs(
                Math.log(mirrored.free().get(LQ).start() / found.free().get(LQ).start()));
        double ratio = mirrored.misfitAtStart() / found.misfitAtStart();
        if (apart < FittedValue.MOST_UNCERTAINTY || ratio > AS_GOOD_A_MISFIT) {
            return List.of(found);
        }
        return ratio < 1 / AS_GOOD_A_MISFIT ? List.of(mirrored) : List.of(found, mirrored);
    }

    /** Fits the record's beginning and then ever more of it: with a rough resistance, a slow stretch would lose the angle. */
    private CurrentProblem search(DriveRecord record) {
        int samples = Math.min(record.length, Math.max(FIRST_SAMPLES, record.length / 16));
        List<double[]> guesses = new ArrayList<>();
        // Without an encoder the resistance and the inductances decide the angle, so other values are tried too.
        int factors = record.angle.length > 0 ? 1 : FACTORS.length;
        for (int k = 0; k < factors * factors; k++) {
            double inductance = FACTORS[k % factors];
            guesses.add(new double[] {
                FACTORS[k / factors] * given.rs(), inductance * given.ld(), inductance * given.lq(), given.magnetFlux()
            });
        }
        CurrentProblem best = bestStart(record.head(samples), guesses, List.of());
        // The rotor may have stood still until now, so its first angle is sought again with the values found.
        // Saliency of the wrong sign can fit nearly as well as the right one, so that is tried too.
        samples = Math.min(record.length, 3 * samples);
        best = best.on(record.head(samples)).restarted();
        double[] found = best.values(new double[best.free().size()]);
        double[] mirrored = found.clone();
        mirrored[LQ] = found[LD] * found[LD] / found[LQ];
        best = bestStart(best.record(), List.of(mirrored, found), List.of(best));
        for (samples *= 3; samples < record.length; samples *= 3) {
            best = best.on(record.head(samples)).restarted();
        }
        return best.on(record);
    }

    /** Solves from each guess at each of several first angles, until one leaves nothing but noise. */
    private CurrentProblem bestStart(DriveRecord head, List<double[]> guesses, List<CurrentProblem> earlier) {
        List<CurrentProblem> tried = new ArrayList<>(earlier);
        for (int k = 0; k < ANGLES_TRIED * guesses.size(); k++) {
            if (!tried.isEmpty()
                    && tried.get(tried.size() - 1).misfitAtStart() < AS_GOOD_AS_NOISE * head.sensors.currentNoise()) {
                break;
            }
            List<Free> free = startingAt(head, 2 * Math.PI * k / ANGLES_TRIED, guesses.get(k / ANGLES_TRIED));
            tried.add(solved(head, free));
        }
        return Collections.min(tried, Comparator.comparingDouble(CurrentProblem::misfitAtStart));
    }

    /** The problem on these samples, starting from the solution that these values lead to. */
    private CurrentProblem solved(DriveRecord head, List<Free> free) {
        if (head.angle.length > 0) {
            return new CurrentProblem(head, free, this::withEncoder).restarted();
        }
        // The flux's miss is divided by Ld. The search holds that divisor, or any large Ld would seem to fit better.
        List<Free> near = new CurrentProblem(head, free, (record, v) -> fromActiveFlux(record, v, given.ld()))
                .roughlyRestarted()
                .free();
        return new CurrentProblem(head, near, (record, v) -> fromActiveFlux(record, v, v[LD]));
    }

    private static List<Free> startingAt(DriveRecord record, double angle, double[] guess) {
        double magnet = guess[MAGNET];
        List<Free> free = new ArrayList<>();
        Arrays.stream(guess, 0, FIRST_FLUX).forEach(value -> free.add(Free.positive(value)));
        free.add(new Free(magnet * StrictMath.cos(angle) + guess[LQ] * record.iRe[0], magnet));
        free.add(new Free(magnet * StrictMath.sin(angle) + guess[LQ] * record.iIm[0], magnet));
        if (record.angle.length > 0) {
            free.add(new Free(angle - record.angle[0], 1));
        }
        return free;
    }

    private Prediction withEncoder(DriveRecord record, double[] v) {
        double[] i = new double[2];
        Stepper stepper = new Stepper(record, 2, rate, (position, uRe, uIm, flux, slope) -> {
            current(v, flux, DriveRecord.at(record.angle, position) + v[ZERO], i);
            // dψs/dt = u − Rs·i
            slope[0] = uRe - v[RS] * i[0];
            slope[1] = uIm - v[RS] * i[1];
        });
        double[] flux = {v[FIRST_FLUX], v[FIRST_FLUX + 1]};
        Prediction result = new Prediction(record.length, 2);
        for (int k = 0; k < record.length; k++) {
            if (k > 0) {
                stepper.advance(k - 1, flux);
            }
            current(v, flux, record.angle[k] + v[ZERO], i);
            if (!Double.isNaN(record.iRe[k])) {
                result.misses[2 * k] = record.iRe[k] - i[0];
                result.misses[2 * k + 1] = record.iIm[k] - i[1];
            }
            result.torque[k] = torque(flux, i[0] + result.misses[2 * k], i[1] + result.misses[2 * k + 1]);
        }
        result.speedFinder = speed -> differentiate(record.angle, record.period, speed);
        return result;
    }

    /** ψd = Ld·id + ψf, ψq = Lq·iq */
    private static void current(double[] v, double[] flux, double angle, double[] i) {
        Trig.cosSin(angle, i);
        double cos = i[0];
        double sin = i[1];
        double d = (cos * flux[0] + sin * flux[1] - v[MAGNET]) / v[LD];
        double q = (cos * flux[1] - sin * flux[0]) / v[LQ];
        i[0] = cos * d - sin * q;
        i[1] = sin * d + cos * q;
    }

    private Prediction fromActiveFlux(DriveRecord record, double[] v, double inductance) {
        Stepper stepper = new Stepper(record, 0, 0, (position, uRe, uIm, x, slope) -> {});
        double gain = Math.min(0.5, DRIFT_GAIN * frequency * record.period);
        double[] flux = {v[FIRST_FLUX], v[FIRST_FLUX + 1]};
        double[][] active = new double[2][record.length];
        Prediction result = new Prediction(record.length, 1);
        double iRe = record.iRe[0];
        double iIm = record.iIm[0];
        for (int k = 0; k < record.length; k++) {
            boolean missing = Double.isNaN(record.iRe[k]);
            if (k > 0) {
                double nextRe = missing ? iRe : record.iRe[k];
                double nextIm = missing ? iIm : record.iIm[k];
                stepper.addVoltage(k - 1, flux);
                flux[0] -= v[RS] * record.period * (iRe + nextRe) / 2;
                flux[1] -= v[RS] * record.period * (iIm + nextIm) / 2;
                iRe = nextRe;
                iIm = nextIm;
            }
            double activeRe = flux[0] - v[LQ] * iRe;
            double activeIm = flux[1] - v[LQ] * iIm;
            double size = Math.sqrt(activeRe * activeRe + activeIm * activeIm);
            double id = (iRe * activeRe + iIm * activeIm) / size;
            double miss = missing ? 0 : v[MAGNET] + (v[LD] - v[LQ]) * id - size;
            result.misses[k] = miss / inductance;
            result.torque[k] = torque(flux, iRe, iIm);
            active[0][k] = activeRe;
            active[1][k] = activeIm;
            // Down the miss's gradient, which saliency tilts away from the active flux.
            double tilt = (v[LQ] - v[LD]) * (iIm * activeRe - iRe * activeIm) / (size * size);
            double step = gain * miss / (size * (1 + tilt * tilt));
            flux[0] += step * (activeRe - tilt * activeIm);
            flux[1] += step * (activeIm + tilt * activeRe);
        }
        result.speedFinder = speed -> {
            double[] angle = new double[record.length];
            Arrays.setAll(angle, k -> FastMath.atan2(active[1][k], active[0][k]));
            differentiate(DriveRecord.unwrapped(angle), record.period, speed);
        };
        return result;
    }

    /** (3/2)·p·Im(conj(ψs)·i) */
    private double torque(double[] flux, double iRe, double iIm) {
        return 1.5 * given.polePairs() * (flux[0] * iIm - flux[1] * iRe);
    }

    private void differentiate(double[] angle, double period, double[] speed) {
        Arrays.setAll(speed, k -> {
            int from = Math.max(0, k - 1);
            int to = Math.min(angle.length - 1, k + 1);
            return (angle[to] - angle[from]) / ((to - from) * period * given.polePairs());
        });
    }
}
