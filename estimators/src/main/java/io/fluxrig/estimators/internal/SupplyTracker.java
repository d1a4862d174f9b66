package io.fluxrig.estimators.internal;

import static io.fluxrig.estimators.internal.Bounds.atMost;

/**
 * Follows the stator's frequency and back-EMF from the terminals alone. It needs no state of the filter, so it can seed
 * one and tell when one has locked onto a false solution. It averages products that do not turn with the supply.
 */
public final class SupplyTracker {
    /** The latest voltage, measured or carried on along its arc. */
    public double voltageRe;

    public double voltageIm;

    /** The voltage one period before. */
    public double previousRe;

    public double previousIm;

    /** How far the arc's middle stands beyond its chord's: 1/cos(θ/2) − 1 for a turn θ in one period. */
    public double bulge;

    /** The variance, beyond the sensors' noise, of the voltage's mean between the two samples if it is not held. */
    public double jumpVariance;

    /** The same because samples are missing. */
    public double gapVariance;

    private final double period;
    private final double weight;
    private final double noiseVariance;
    private int samples;
    private int missing;
    private double cos;
    private double sin;
    private double turnRe;
    private double turnIm;
    private double voltageSquared;
    private double currentSquared;
    private double powerRe;
    private double powerIm;

    /** Averages over {@code window} seconds. */
    public SupplyTracker(double period, double window, double noiseVariance) {
        this.period = period;
        this.noiseVariance = noiseVariance;
        weight = Math.min(0.5, period / window);
        clear();
    }

    public void clear() {
        samples = 0;
        missing = 1;
        cos = 1;
        sin = 0;
        bulge = 0;
        voltageRe = 0;
        voltageIm = 0;
        turnRe = 0;
        turnIm = 0;
        voltageSquared = 0;
        currentSquared = 0;
        powerRe = 0;
        powerIm = 0;
    }

    /** Takes one sample; either vector may be NaN. */
    public void update(double uRe, double uIm, double iRe, double iIm) {
        previousRe = voltageRe;
        previousIm = voltageIm;
        voltageRe = previousRe * cos - previousIm * sin;
        voltageIm = previousRe * sin + previousIm * cos;
        // A guessed voltage is taken as 10 % wrong, and the error lasts, so it adds up coherently.
        gapVariance = 0.01 * voltageSquared * missing;
        if (Double.isNaN(uRe + uIm)) {
            missing += missing < Integer.MAX_VALUE ? 1 : 0;
            jumpVariance = 0;
            return;
        }
        // A jump that noise cannot explain happened anywhere in the period: its mean has variance jump²/12.
        double jump = (uRe - voltageRe) * (uRe - voltageRe) + (uIm - voltageIm) * (uIm - voltageIm);
        jumpVariance = jump > 50 * noiseVariance ? jump * (1.0 / 12) : 0;
        voltageRe = uRe;
        voltageIm = uIm;
        if (missing == 0 && !Double.isNaN(iRe + iIm)) {
            average(iRe, iIm);
        }
        missing = 0;
    }

    private void average(double iRe, double iIm) {
        // A plain mean at first, then an exponential one.
        double w = settled() ? weight : Math.max(weight, 1.0 / ++samples);
        turnRe += w * (voltageRe * previousRe + voltageIm * previousIm - turnRe);
        turnIm += w * (voltageIm * previousRe - voltageRe * previousIm - turnIm);
        voltageSquared += w * (voltageRe * voltageRe + voltageIm * voltageIm - voltageSquared);
        currentSquared += w * (iRe * iRe + iIm * iIm - currentSquared);
        powerRe += w * (voltageRe * iRe + voltageIm * iIm - powerRe);
        powerIm += w * (voltageIm * iRe - voltageRe * iIm - powerIm);
        if (fed()) {
            double perSize = 1 / Math.sqrt(turnRe * turnRe + turnIm * turnIm);
            cos = turnRe * perSize;
            sin = turnIm * perSize;
        } else {
            cos = 1;
            sin = 0;
        }
        // 1/cos(θ/2) = (1 − v)^−½ with v = sin²(θ/2); the series is within 1e-4 down to six samples a turn.
        double v = atMost(0.5, 0.5 - 0.5 * cos);
        bulge = v * (0.5 + v * (0.375 + v * (0.3125 + v * (0.2734375 + v * 0.24609375))));
    }

    /** Gives an integrator the voltage over the last period, and returns its mean's variance beyond the noise. */
    public double feed(InputHolder integrator, boolean held) {
        double endRe = held ? previousRe : voltageRe;
        double endIm = held ? previousIm : voltageIm;
        double arc = held ? 0.5 : 0.5 * (1 + bulge);
        integrator.setInput(0, previousRe, arc * (previousRe + endRe), endRe);
        integrator.setInput(1, previousIm, arc * (previousIm + endIm), endIm);
        return held ? gapVariance : gapVariance + jumpVariance;
    }

    /** True once a whole window has been averaged. */
    public boolean settled() {
        return samples * weight >= 1;
    }

    /** True if there is a voltage above the noise. */
    public boolean fed() {
        return turnRe * turnRe + turnIm * turnIm > 64 * noiseVariance * noiseVariance;
    }

    /** The stator frequency, rad/s. */
    public double frequency() {
        return Trig.atan2(sin, cos) / period;
    }

    public double voltageSquared() {
        return voltageSquared;
    }

    public double currentSquared() {
        return currentSquared;
    }

    /** The mean square of the current that no constant admittance explains. A steady sine leaves only noise in it. */
    public double unsteadyCurrentSquared() {
        return currentSquared - (powerRe * powerRe + powerIm * powerIm) / (voltageSquared + noiseVariance);
    }

    /** The mean |e|² of the back-EMF e = u − (r + j·x)·i. */
    public double emfSquared(double r, double x) {
        return voltageSquared - 2 * (r * powerRe + x * powerIm) + (r * r + x * x) * currentSquared;
    }

    /** The mean Im(u·conj(i)), which is the reactive power less the factor 3/2. */
    public double reactivePower() {
        return powerIm;
    }

    /** The mean Re(e·conj(i)), which is the air-gap power less the factor 3/2. */
    public double gapPower(double r) {
        return powerRe - r * currentSquared;
    }
}
