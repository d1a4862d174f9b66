package io.fluxrig.estimators.induction;

import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.SupplyTracker;

/** Gives a filter its starting state, and recognises the states that it must be pulled out of. */
final class InductionSeed {
    /** A parameter is taken to be within about this share of the machine's. */
    private static final double PARAMETER_SPREAD = 0.3;

    static final double LOWEST_PARAMETER = 0.2;
    static final double HIGHEST_PARAMETER = 5;

    private final InductionMachine machine;
    private final InductionModel model;
    private final StateLayout at;
    private final InductionNoise noise;
    private final Filter filter;
    private final SupplyTracker supply;
    private final double[] x;
    private final double[] variances;
    private final double currentVariance;
    private final double highestSpeed;

    InductionSeed(InductionMachine machine, InductionModel model, Filter filter, SupplyTracker supply, double period) {
        this.machine = machine;
        this.model = model;
        this.filter = filter;
        this.supply = supply;
        at = model.at;
        noise = model.noise;
        x = filter.state();
        variances = new double[at.states];
        currentVariance = noise.current[0] + noise.current[2];
        highestSpeed = Math.PI / (machine.polePairs() * period);
    }

    /** True if a current of this squared size is more than noise. */
    boolean flows(double currentSquared) {
        return currentSquared > 16 * currentVariance;
    }

    /** Puts the parameters back to the machine's. */
    void forgetParameters() {
        for (int i = at.firstParameter; i < at.states; i++) {
            x[i] = 1;
            variances[i] = PARAMETER_SPREAD * PARAMETER_SPREAD;
        }
    }

    /** Carries the parameters' present uncertainty into the next seed. */
    void keepParameters() {
        for (int i = at.firstParameter; i < at.states; i++) {
            variances[i] = filter.covariance(i, i);
        }
    }

    /** Starts from one sample with no flux, as uncertain as the flux that this current could hold. */
    void fromSample(double iRe, double iIm, double speed) {
        double inductance = machine.lm() * machine.coupling();
        double fluxVariance = inductance * inductance * (iRe * iRe + iIm * iIm + currentVariance);
        if (!at.sensorless) {
            // A coasting machine has flux but no current. With the speed known a wide prior does no harm.
            double perVolt = machine.transientTime();
            fluxVariance +=
                    (supply.voltageRe * supply.voltageRe + supply.voltageIm * supply.voltageIm) * perVolt * perVolt;
        }
        set(iRe, iIm, 0, 0, fluxVariance, speed);
    }

    /** Starts from the steady state that the terminals show: ψ = e/(j·ωs), slip = RR·Re(e·conj(i))·ωs/|e|². */
    void fromSupply(double iRe, double iIm, double resistance) {
        double frequency = supply.frequency();
        double reactance = frequency * machine.leakage();
        double emfSquared = supply.emfSquared(resistance, reactance);
        if (Math.abs(frequency) * machine.lr() < 0.1 * machine.rr() || !(emfSquared > 0)) {
            fromSample(iRe, iIm, 0);
            return;
        }
        double fluxRe = (supply.voltageIm - resistance * iIm - reactance * iRe) / frequency;
        double fluxIm = -(supply.voltageRe - resistance * iRe + reactance * iIm) / frequency;
        double slip = machine.referredRotorResistance() * supply.gapPower(resistance) * frequency / emfSquared;
        double fluxVariance = 0.01 * (fluxRe * fluxRe + fluxIm * fluxIm);
        set(iRe, iIm, fluxRe, fluxIm, fluxVariance, (frequency - slip) / machine.polePairs());
    }

    private void set(double iRe, double iIm, double fluxRe, double fluxIm, double fluxVariance, double speed) {
        x[0] = iRe;
        x[1] = iIm;
        x[2] = fluxRe;
        x[3] = fluxIm;
        variances[0] = noise.current[0];
        variances[1] = noise.current[2];
        variances[2] = fluxVariance;
        variances[3] = fluxVariance;
        double pullOutSlip = 1 / (machine.polePairs() * machine.transientTime());
        if (at.speed >= 0) {
            x[at.speed] = speed;
            variances[at.speed] = at.sensorless ? 0.1 * pullOutSlip * pullOutSlip : noise.speed;
        }
        if (at.load >= 0) {
            double torque = 1.5 * machine.polePairs() * (fluxRe * iIm - fluxIm * iRe);
            double spread =
                    0.75 * machine.polePairs() * fluxVariance / machine.leakage() + machine.inertia() * pullOutSlip;
            x[at.load] = torque - machine.friction() * speed;
            variances[at.load] = spread * spread;
        }
        filter.resetCovariance(variances);
        bound();
    }

    /** Keeps the speed below half the sample rate and the parameters positive. */
    void bound() {
        if (at.speed >= 0) {
            clamp(at.speed, -highestSpeed, highestSpeed);
        }
        for (int i = at.firstParameter; i < at.states; i++) {
            clamp(i, LOWEST_PARAMETER, HIGHEST_PARAMETER);
        }
    }

    private void clamp(int state, double lowest, double highest) {
        if (x[state] < lowest) {
            x[state] = lowest;
        } else if (x[state] > highest) {
            x[state] = highest;
        }
    }

    /**
     * True if the terminals show a clear back-EMF and the filter's flux is under half of what would induce it. A small
     * flux with a huge speed fits the currents too, and a sensorless filter stays there for good.
     */
    boolean falseLock(double resistance) {
        if (!supply.settled() || !supply.fed()) {
            return false;
        }
        double frequency = supply.frequency();
        double emfSquared = supply.emfSquared(resistance, frequency * machine.leakage());
        double fluxSquared = x[2] * x[2] + x[3] * x[3];
        // Behind a lossy inverter, a back-EMF near the drop shows no frequency that could overrule a plausible flux.
        boolean drowned = resistance > model.statorResistance(x)
                && emfSquared < 4 * resistance * resistance * supply.currentSquared()
                && fluxSquared > 4 * machine.leakage() * machine.leakage() * supply.currentSquared();
        return !drowned
                && Math.abs(frequency) * machine.lr() > machine.rr()
                && emfSquared > 0.1 * supply.voltageSquared()
                && fluxSquared * frequency * frequency < 0.25 * emfSquared;
    }
}
