package io.fluxrig.core.machine;

import io.fluxrig.estimators.induction.CircuitUncertainty;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Works out an induction machine's inverse-Γ circuit from its plate and its test readings. Each thing that is assumed or
 * was read has an error of a likely size, and the circuit's uncertainty is what those errors do to it.
 */
final class RoughCircuit {
    /** The errors, each with its standard deviation as a share. */
    private enum Source {
        /** A plate has two digits of it, for the type and not for this motor. */
        POWER_FACTOR(0.015),
        /** The losses from which the power factor is found, where the plate lacks it. */
        LOSSES(0.35),
        /** A plate's speed is rounded, and may miss the slip by a fifth. */
        SLIP(0.15),
        STATOR_RESISTANCE(0.35),
        LEAKAGE(0.4),
        /** Saturation and iron loss, which differ between a test and the work. */
        MAGNETIZING(0.04),
        OHMMETER(0.02),
        /** Skin effect and saturated slot bridges, which a locked rotor at the rated frequency has and a turning one lacks. */
        LOCKED_RESISTANCE(0.15),
        LOCKED_REACTANCE(0.1);

        final double deviation;

        Source(double deviation) {
            this.deviation = deviation;
        }
    }

    /** ω·σLs over the rated impedance, for a standard motor. */
    private static final double USUAL_LEAKAGE = 0.16;

    /** The leakage takes at most this share of the reactive power. */
    private static final double MOST_LEAKAGE = 0.5;

    /** Friction and windage, as a share of the rated power. */
    private static final double FRICTION = 0.01;

    /** The copper's share of the losses ahead of the air gap. The rest is in the iron and stray. */
    private static final double COPPER_SHARE = 0.7;

    /** The stator's copper loss over the rotor's, for a standard motor. */
    private static final double USUAL_LOSS_RATIO = 1.6;

    /** Above this frequency, rad/s, skin effect may double a deep bar's resistance. Only a plate's slip bounds that. */
    private static final double SKIN_OMEGA = 2 * Math.PI * 25;

    private static final double SKIN_UNCERTAINTY = 0.4;

    /**
     * An inverse-Γ circuit.
     *
     * @param rotor Rr·(Lm/Lr)²
     * @param magnetizing Lm²/Lr
     * @param leakage σLs
     */
    record Values(double rs, double rotor, double magnetizing, double leakage) {
        double ls() {
            return magnetizing + leakage;
        }

        /** Of the T-circuit with ls = lr. */
        double lm() {
            return Math.sqrt(magnetizing * ls());
        }

        /** Of the same. */
        double rr() {
            return rotor * ls() / magnetizing;
        }

        boolean possible() {
            return rs > 0
                    && rotor > 0
                    && leakage > 0
                    && magnetizing > leakage
                    && Double.isFinite(rs + rotor + magnetizing);
        }
    }

    private final @Nullable Nameplate plate;
    private final int polePairs;
    private final Readings readings;

    /** Takes a complete plate, or complete readings, or a complete plate with any readings. */
    RoughCircuit(@Nullable Nameplate plate, int polePairs, Readings readings) {
        this.plate = plate;
        this.polePairs = polePairs;
        this.readings = readings;
    }

    Values values() {
        return solve(source -> 1);
    }

    CircuitUncertainty uncertainty() {
        Readings.Impedance locked = readings.lockedRotor();
        boolean unbounded = plate == null && locked != null && locked.omega() > SKIN_OMEGA;
        return new CircuitUncertainty(
                spread(Values::rs),
                Math.max(unbounded ? SKIN_UNCERTAINTY : 0, spread(Values::rr)),
                spread(Values::lm),
                spread(Values::leakage));
    }

    /** The root of the squared shifts that each error gives by itself, to a whole percent. */
    private double spread(ToDoubleFunction<Values> value) {
        double sum = 0;
        for (Source wrong : Source.values()) {
            double up = value.applyAsDouble(solve(source -> source == wrong ? 1 + source.deviation : 1));
            double down = value.applyAsDouble(solve(source -> source == wrong ? 1 / (1 + source.deviation) : 1));
            double shift = Math.sqrt(Math.max(up / down, down / up)) - 1;
            sum += Double.isNaN(shift) ? 1 : shift * shift;
        }
        return Math.min(1, Math.rint(100 * Math.sqrt(sum)) / 100);
    }

    /** The circuit, with each source of error off by a factor. */
    private Values solve(ToDoubleFunction<Source> off) {
        double rs = readings.rs() * off.applyAsDouble(Source.OHMMETER);
        Values found =
                plate == null ? new Values(rs, Double.NaN, Double.NaN, 0) : atRatedLoad(plate, rs, Double.NaN, off);
        Readings.Impedance idle = readings.noLoad();
        Readings.Impedance locked = readings.lockedRotor();
        // The plate's Lm and the locked rotor's leakage each depend a little on the other.
        for (int round = 0; round < 3; round++) {
            double ls =
                    idle == null ? found.ls() : off.applyAsDouble(Source.MAGNETIZING) * idle.reactance() / idle.omega();
            found = locked == null
                    ? new Values(found.rs, found.rotor, ls - found.leakage, found.leakage)
                    : atStandstill(
                            locked, Double.isNaN(rs) ? Math.min(found.rs, 0.7 * locked.resistance()) : rs, ls, off);
            if (plate != null && locked != null) {
                Values rated = atRatedLoad(plate, found.rs, found.leakage, off);
                // A cold cage has less resistance than at the rated load, so any more is skin effect. And without an
                // ohmmeter the locked rotor's resistance is only a difference from a guess.
                double rotor = Double.isNaN(rs) ? rated.rotor : Math.min(found.rotor, rated.rotor);
                found = new Values(
                        found.rs, rotor, idle == null ? rated.magnetizing : found.magnetizing, found.leakage);
            }
        }
        return found;
    }

    /** From the balance of power at the rated load. {@code rs} and {@code leakage} are NaN unless they are known. */
    private Values atRatedLoad(Nameplate rated, double rs, double leakage, ToDoubleFunction<Source> off) {
        double apparent = rated.apparentPower();
        double cos = Double.isNaN(rated.powerFactor())
                ? Math.min(
                        0.94, rated.power() / (1 - rated.usualLosses() * off.applyAsDouble(Source.LOSSES)) / apparent)
                : Math.min(0.995, rated.powerFactor() * off.applyAsDouble(Source.POWER_FACTOR));
        double sin = Math.sqrt(1 - cos * cos);
        double squares = 3 * rated.current() * rated.current();
        double slip = rated.slip(polePairs) * off.applyAsDouble(Source.SLIP);
        double airGap = (1 + FRICTION) * rated.power() / (1 - slip);

        // Two guesses at the stator's copper loss. The first is a small difference of rounded figures.
        double bySlip = USUAL_LOSS_RATIO * slip * airGap;
        double byBalance = Math.max(bySlip / 2, COPPER_SHARE * (apparent * cos - airGap));
        double resistance = Double.isNaN(rs)
                ? off.applyAsDouble(Source.STATOR_RESISTANCE) * Math.sqrt(byBalance * bySlip) / squares
                : rs;
        double impedance = apparent / squares;
        double reactance = Double.isNaN(leakage)
                ? off.applyAsDouble(Source.LEAKAGE) * Math.min(USUAL_LEAKAGE, MOST_LEAKAGE * sin) * impedance
                : rated.omega() * leakage;

        // What is left of the impedance is RR/s in parallel with jω·LM, which take the air gap's power and the rest of
        // the reactive power.
        double re = impedance * cos - resistance;
        double im = impedance * sin - reactance;
        double emfSquares = squares * (re * re + im * im);
        return new Values(
                resistance,
                slip * emfSquares / airGap,
                off.applyAsDouble(Source.MAGNETIZING) * emfSquares / (squares * im) / rated.omega(),
                reactance / rated.omega());
    }

    /** Solves Z = Rs + jω·Ls + (ω·LM)²/(RR + jω·LM) for RR and LM. */
    private static Values atStandstill(Readings.Impedance locked, double rs, double ls, ToDoubleFunction<Source> off) {
        double re = (locked.resistance() - rs) * off.applyAsDouble(Source.LOCKED_RESISTANCE);
        double im = locked.omega() * ls - locked.reactance() * off.applyAsDouble(Source.LOCKED_REACTANCE);
        double reactance = (re * re + im * im) / im;
        return new Values(rs, reactance * re / im, reactance / locked.omega(), ls - reactance / locked.omega());
    }
}
