package io.fluxrig.benchmarks.vector;

import java.util.SplittableRandom;

/**
 * An induction machine's ratings and inverse-Γ circuit, and the bench that it stands on. Currents and voltages are peak
 * values, and all is in SI units.
 *
 * @param ratedSpeed the synchronous speed at the rated frequency
 * @param statorError the true Rs over the rig file's
 * @param rotorError the same for Rr
 */
record Motor(
        int polePairs,
        double rs,
        double rr,
        double leakage,
        double magnetizing,
        double inertia,
        double flux,
        double ratedCurrent,
        double ratedTorque,
        double ratedSpeed,
        double busVolts,
        double period,
        double deadTime,
        double statorError,
        double rotorError) {

    /** The machine and bench of the bundled rig. */
    static final Motor BUNDLED =
            new Motor(2, 3.7, 2.1, 0.021, 0.224, 0.015, 0.9, 7.07, 14.6, 157, 540, 250e-6, 3.5e-6, 1.2, 1);

    /** From 0.37 to 45 kW, with the per-unit values that catalogues show for each size. */
    static Motor draw(SplittableRandom random) {
        double power = 370 * Math.pow(45e3 / 370, random.nextDouble());
        double size = power / 2200;
        double volts = random.nextInt(4) == 0 ? 188 : 326;
        double omega = 2 * Math.PI * (random.nextInt(4) == 0 ? 60 : 50);
        double current = power / (1.5 * volts * 0.66 * Math.pow(size, 0.06));
        double ohms = volts / current;
        int polePairs = random.nextInt(1, 4);
        double magnetizing = random.nextDouble(1.5, 2.1) * Math.pow(size, 0.12) * ohms / omega;
        double flux = 0.86 * volts / omega;
        double torqueCurrent = Math.sqrt(current * current - Math.pow(flux / magnetizing, 2));
        double torque = 0.93 * 1.5 * polePairs * flux * torqueCurrent;
        double runUpTime = 0.1 * Math.pow(6, random.nextDouble());
        return new Motor(
                polePairs,
                random.nextDouble(0.05, 0.08) * Math.pow(size, -0.33) * ohms,
                random.nextDouble(0.035, 0.05) * Math.pow(size, -0.33) * ohms,
                random.nextDouble(0.12, 0.2) * ohms / omega,
                magnetizing,
                runUpTime * torque * polePairs / omega,
                flux,
                current,
                torque,
                omega / polePairs,
                random.nextDouble(1.66, 1.8) * volts,
                new double[] {100e-6, 125e-6, 200e-6, 250e-6}[random.nextInt(4)],
                random.nextDouble(1e-6, 3e-6),
                random.nextDouble(0.9, 1.35),
                random.nextDouble(0.95, 1.2));
    }

    /** The rig file's Tr. */
    double rotorTime() {
        return magnetizing / rr;
    }

    /** How long the rated torque takes to bring the shaft to the rated speed. */
    double runUpTime() {
        return inertia * ratedSpeed / ratedTorque;
    }

    /** By how much the shaft is slower at the rated torque than the rig file's Rr says. */
    double unseenSlip() {
        return (rotorError - 1) * ratedSlip();
    }

    /** By how much the shaft lags the field at the rated torque, by the rig file's Rr. */
    double ratedSlip() {
        return rr * ratedTorque / (1.5 * polePairs * polePairs * flux * flux);
    }

    /** The keys of {@code [machine]}, with the resistances multiplied by these factors. */
    String keys(double statorFactor, double rotorFactor) {
        return "pole_pairs = %s, rs = %s, rr = %s, ls = %s, lr = %s, lm = %s, inertia = %s"
                .formatted(
                        polePairs,
                        statorFactor * rs,
                        rotorFactor * rr,
                        leakage + magnetizing,
                        magnetizing,
                        magnetizing,
                        inertia);
    }
}
