package io.fluxrig.estimators.identification;

import io.fluxrig.estimators.identification.CurrentFit.Named;
import io.fluxrig.estimators.identification.CurrentProblem.Free;
import io.fluxrig.estimators.induction.InductionMachine;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Fits an induction machine: the inverse-Γ circuit is simulated under the recorded voltage and speed, and its current
 * is brought to the recorded one. Without a speed the shaft is simulated too, with no load but friction.
 */
public final class InductionFit {
    private static final int RS = 0;
    private static final int LEAKAGE = 1;
    private static final int ROTOR_TIME = 2;

    /** Lm²/Lr. */
    private static final int MAGNETIZING = 3;

    private static final int FIRST_CURRENT = 4;
    private static final int FIRST_FLUX = 6;
    private static final int FIRST_SPEED = 8;
    private static final int INERTIA = 9;
    private static final int FRICTION = 10;

    /** Within this factor, one misfit is as good as another. */
    private static final double AS_GOOD = 1.5;

    /** An undetermined leakage that grows by this factor has run away. The fit is then repeated with a firmer hold. */
    private static final double RUNAWAY = 1.5;

    private static final double FIRM_HOLD = 300;

    private final InductionMachine given;
    private final double[] circuit;
    private final double statorShare;
    private final double rate;

    private InductionFit(InductionMachine given, DriveRecord record, double statorShare) {
        this.given = given;
        this.statorShare = statorShare;
        double magnetizing = given.lm() * given.lm() / given.lr();
        circuit = new double[] {given.rs(), given.ls() - magnetizing, given.lr() / given.rr(), magnetizing};
        // Rough values can give any leakage, since it is a small difference of two of them. A real one is near a tenth.
        circuit[LEAKAGE] = Math.max(0.04 * given.ls(), Math.min(0.25 * given.ls(), circuit[LEAKAGE]));
        circuit[MAGNETIZING] = given.ls() - circuit[LEAKAGE];
        rate = Math.max(record.highFrequency(), (given.rs() + given.rr()) / circuit[LEAKAGE]);
    }

    /**
     * Fits the machine.
     *
     * @param rough where to start; its pole pairs must be right
     * @param statorShare the stator's share of the leakage, from 0 to 1, which no measurement at the terminals can tell
     */
    public static Identification of(InductionMachine rough, DriveRecord record, double statorShare) {
        if (!(statorShare >= 0 && statorShare <= 1)) {
            throw new IllegalArgumentException("the stator's share of the leakage must be from 0 to 1: " + statorShare);
        }
        return new InductionFit(rough, record, statorShare).identify(record);
    }

    private Identification identify(DriveRecord record) {
        List<String> notes = new ArrayList<>();
        CurrentFit fit = record.speed.length > 0 ? fit(record) : fitBeforeTheLoadChanges(record);
        Named rs = new Named("rs", "Ω", v -> v[RS]);
        Named rr = new Named("rr", "Ω", v -> split(v)[1] / v[ROTOR_TIME]);
        Named ls = new Named("ls", "H", v -> v[LEAKAGE] + v[MAGNETIZING]);
        Named sigmaLs = new Named("leakage_inductance", "H", v -> v[LEAKAGE]);
        List<FittedValue> machine = new ArrayList<>(
                List.of(fit.value(rs).or(given.rs()), fit.value(rr).or(given.rr())));
        FittedValue leakage = fit.value(sigmaLs);
        List<FittedValue> best = new ArrayList<>(List.of(
                fit.value(rs),
                fit.value(rr),
                fit.value(ls),
                fit.value("lr", "H", v -> split(v)[1]),
                fit.value("lm", "H", v -> split(v)[0])));
        machine.addAll(inductances(best.subList(2, 5), leakage));
        List<FittedValue> shaft;
        if (record.speed.length > 0) {
            shaft = ShaftFit.of(fit, fit.value(ls), record.period, notes);
        } else {
            notes.add(
                    "With no speed signal, the shaft is taken to carry no load but friction, which includes any steady load.");
            FittedValue inertia = fit.value("inertia", "kg·m²", v -> v[INERTIA]);
            shaft = List.of(
                    ShaftFit.steady(fit.prediction().speed) ? FittedValue.unknown("inertia", "kg·m²", 0) : inertia,
                    fit.value("friction", "N·m·s", v -> v[FRICTION]));
        }
        machine.addAll(List.of(shaft.get(0).or(given.inertia()), shaft.get(1).or(given.friction())));
        FittedValue rotorTime = fit.value("rotor_time_constant", "s", v -> v[ROTOR_TIME]);
        best.addAll(shaft);
        best.addAll(List.of(leakage, rotorTime));
        best.addAll(BenchErrors.values(fit, record, RS));
        best.addAll(fit.combinations(List.of(rs, rr, ls, sigmaLs)));
        notes.add("The terminals cannot tell stator leakage from rotor leakage. The stator is given "
                + Math.round(100 * statorShare) + " % of it" + (statorShare == 0.5 ? ", so ls = lr" : "")
                + "; another share changes rr, lr, lm and the flux's scale, and no current, torque or speed.");
        List<FittedValue> derived = List.of(
                leakage.or(given.ls() - given.lm() * given.lm() / given.lr()), rotorTime.or(given.lr() / given.rr()));
        return new Identification(List.copyOf(machine), derived, fit.quality(), List.copyOf(notes), List.copyOf(best));
    }

    /** ls, lr and lm. Where only Ls or only σLs is found, they move together so that the machine stays possible. */
    private List<FittedValue> inductances(List<FittedValue> found, FittedValue leakage) {
        FittedValue ls = found.get(0);
        if (leakage.determined() && found.stream().allMatch(FittedValue::determined)) {
            return List.copyOf(found);
        }
        double scale = ls.determined() ? ls.value() / given.ls() : 1;
        double[] rotor = {scale * given.lm(), scale * given.lr()};
        if (leakage.determined() && leakage.value() < scale * given.ls()) {
            rotor = split(new double[] {0, leakage.value(), 0, scale * given.ls() - leakage.value()});
        }
        return List.of(
                ls.or(given.ls()), FittedValue.unknown("lr", "H", rotor[1]), FittedValue.unknown("lm", "H", rotor[0]));
    }

    /** The T-circuit's Lm and Lr. */
    private double[] split(double[] v) {
        // With total leakage Lt and share s: Lm = Ls − s·Lt, Lr = Lm + (1 − s)·Lt, and Lm²/Lr is known.
        double ls = v[LEAKAGE] + v[MAGNETIZING];
        double b = 2 * statorShare * ls + v[MAGNETIZING] * (1 - 2 * statorShare);
        double c = ls * v[LEAKAGE];
        double total = 2 * c / (b + Math.sqrt(b * b - 4 * statorShare * statorShare * c));
        double lm = ls - statorShare * total;
        return new double[] {lm, lm + (1 - statorShare) * total};
    }

    /** Halves the record until the model follows it, and takes the longest part that does as well as any. */
    private CurrentFit fitBeforeTheLoadChanges(DriveRecord record) {
        List<CurrentFit> fits = new ArrayList<>();
        for (int samples = record.length; samples >= DriveRecord.FEWEST; samples /= 2) {
            CurrentFit fit = fit(record.head(samples));
            fits.add(fit);
            if (fit.quality().misfit() < 1.1 * fit.quality().noise()) {
                break;
            }
        }
        double least =
                fits.stream().mapToDouble(fit -> fit.quality().misfit()).min().orElseThrow();
        return fits.stream()
                .filter(fit -> fit.quality().misfit() <= AS_GOOD * least)
                .findFirst()
                .orElseThrow();
    }

    private CurrentFit fit(DriveRecord record) {
        double current = record.currentSize();
        double flux = circuit[MAGNETIZING] * current;
        List<Free> free = new ArrayList<>();
        Arrays.stream(circuit).forEach(value -> free.add(Free.positive(value)));
        free.add(new Free(record.iRe[0], current));
        free.add(new Free(record.iIm[0], current));
        free.add(new Free(0, flux));
        free.add(new Free(0, flux));
        if (record.speed.length == 0) {
            free.addAll(shaft(record, free));
        }
        CurrentFit fit = new CurrentFit(BenchErrors.addedTo(new CurrentProblem(record, free, this::predict)));
        FittedValue leakage = fit.value("", "", v -> v[LEAKAGE]);
        if (!fit.quality().fits() || leakage.determined() || leakage.value() < RUNAWAY * circuit[LEAKAGE]) {
            return fit;
        }
        // In steady running, only the voltage's noise moves the leakage: a larger one lets less of it into the current.
        for (int k : new int[] {RS, LEAKAGE, ROTOR_TIME}) {
            free.set(k, new Free(circuit[k], 0, FIRM_HOLD));
        }
        return new CurrentFit(BenchErrors.addedTo(new CurrentProblem(record, free, this::predict)));
    }

    /** The first speed, the inertia and the friction, from whichever of a coarse grid follows the currents best. */
    private List<Free> shaft(DriveRecord record, List<Free> electrical) {
        int p = given.polePairs();
        double fast = Math.max(record.highFrequency(), 1 / circuit[ROTOR_TIME]) / p;
        double torque = 1.5 * p * circuit[MAGNETIZING] * record.currentSize() * record.currentSize();
        double slowest = 3 * torque * record.length * record.period / fast;
        List<Free> best = List.of();
        double least = Double.POSITIVE_INFINITY;
        for (double speed : new double[] {0, record.frequency[0] / p}) {
            for (double inertia = slowest; inertia > 1e-4 * slowest; inertia /= 1.3) {
                List<Free> shaft = List.of(new Free(speed, fast), Free.positive(inertia), new Free(0, torque / fast));
                double[] values = Stream.concat(electrical.stream(), shaft.stream())
                        .mapToDouble(Free::start)
                        .toArray();
                double misfit = predict(record, values).misfit();
                if (misfit < least || best.isEmpty()) {
                    least = misfit;
                    best = shaft;
                }
            }
        }
        return best;
    }

    private Prediction predict(DriveRecord record, double[] v) {
        int p = given.polePairs();
        boolean sensed = record.speed.length > 0;
        double decay = 1 / v[ROTOR_TIME];
        double rotorResistance = v[MAGNETIZING] * decay;
        double perLeakage = 1 / v[LEAKAGE];
        Stepper stepper = new Stepper(record, 5, rate, (position, uRe, uIm, x, slope) -> {
            double omega = p * (sensed ? DriveRecord.at(record.speed, position) : x[4]);
            // dψ/dt = R·i − (1/Tr − jω)·ψ
            slope[2] = rotorResistance * x[0] - decay * x[2] - omega * x[3];
            slope[3] = rotorResistance * x[1] - decay * x[3] + omega * x[2];
            // σLs·di/dt = u − Rs·i − dψ/dt
            slope[0] = (uRe - v[RS] * x[0] - slope[2]) * perLeakage;
            slope[1] = (uIm - v[RS] * x[1] - slope[3]) * perLeakage;
            // J·dΩ/dt = (3/2)·p·Im(conj(ψ)·i) − f·Ω
            slope[4] = sensed ? 0 : (1.5 * p * (x[2] * x[1] - x[3] * x[0]) - v[FRICTION] * x[4]) / v[INERTIA];
        });
        double[] x = {
            v[FIRST_CURRENT], v[FIRST_CURRENT + 1], v[FIRST_FLUX], v[FIRST_FLUX + 1], sensed ? 0 : v[FIRST_SPEED]
        };
        Prediction result = new Prediction(record.length, 2);
        for (int k = 0; k < record.length; k++) {
            if (k > 0) {
                stepper.advance(k - 1, x);
            }
            boolean missing = Double.isNaN(record.iRe[k]);
            double iRe = missing ? x[0] : record.iRe[k];
            double iIm = missing ? x[1] : record.iIm[k];
            result.misses[2 * k] = iRe - x[0];
            result.misses[2 * k + 1] = iIm - x[1];
            result.torque[k] = 1.5 * p * (x[2] * iIm - x[3] * iRe);
            result.speed[k] = sensed ? record.speed[k] : x[4];
        }
        return result;
    }
}
