package io.fluxrig.core.internal.controllers;

/**
 * Finds how fast an unmagnetised induction machine turns, without a sensor. A direct current that is switched on leaves
 * a flux in the rotor which turns with it and decays. With y = u − (Rs + RR)·i − Lσ·di/dt and X = ∫(y + RR·i)dt, the
 * machine's equations give
 *
 * <pre>
 * y + X/Tr = jω·X + a + b·t
 * </pre>
 *
 * where a and b take up the flux at the start, the inverter's lost voltage and the error of Rs. This fits ω by least
 * squares.
 */
final class ShaftSearch {
    /** The current has risen after this many time constants of its loop. */
    private static final double RISE = 6;

    /** The fit covers this share of Tr. */
    private static final double WINDOW = 0.5;

    /** A rotor that turns by less than this angle in Tr cannot be told from a standing one, electrical rad. */
    private static final double LEAST_TURN = 1.5;

    private final InverseGamma machine;
    private final double period;
    private final int first;
    private final int length;

    /** The last commands, α and β in turn, from the newest. */
    private final double[] sent;

    private final int wholeDelay;
    private final double partDelay;

    // For α and β: the last current, X, and the sums of X and of the left side Y, plain and times the centred time.
    private final double[] last = new double[2];
    private final double[] integral = new double[2];
    private final double[] left = new double[2];
    private final double[] sumX = new double[2];
    private final double[] sumY = new double[2];
    private final double[] momentX = new double[2];
    private final double[] momentY = new double[2];
    private double squares;
    private double products;
    private int samples;

    ShaftSearch(InverseGamma machine, DriveSettings.Loops loops) {
        this.machine = machine;
        period = loops.period();
        double delay = Math.max(0, loops.delay() / period - 0.5);
        wholeDelay = (int) delay;
        partDelay = delay - wholeDelay;
        sent = new double[2 * (wholeDelay + 2)];
        first = wholeDelay + 2 + (int) (RISE / (loops.currentBandwidth() * period));
        length = (int) Math.max(8, WINDOW / (machine.rotorRate() * period));
    }

    void start() {
        samples = 0;
        squares = 0;
        products = 0;
        for (int k = 0; k < 2; k++) {
            integral[k] = 0;
            sumX[k] = 0;
            sumY[k] = 0;
            momentX[k] = 0;
            momentY[k] = 0;
        }
    }

    /** Takes a sample's stator-frame current, and the voltage that was commanded in answer to it. */
    void add(double currentAlpha, double currentBeta, double voltageAlpha, double voltageBeta) {
        if (samples >= first) {
            double time = samples - first - (length - 1) / 2.0;
            double alpha = accumulate(0, currentAlpha, time);
            double beta = accumulate(1, currentBeta, time);
            squares += alpha * alpha + beta * beta;
            products += alpha * left[1] - beta * left[0];
        }
        samples++;
        last[0] = currentAlpha;
        last[1] = currentBeta;
        System.arraycopy(sent, 0, sent, 2, sent.length - 2);
        sent[0] = voltageAlpha;
        sent[1] = voltageBeta;
    }

    /** Adds one axis of the period that has just ended, and returns X at its middle. */
    private double accumulate(int axis, double current, double time) {
        double voltage = (1 - partDelay) * sent[2 * wholeDelay + axis] + partDelay * sent[2 * wholeDelay + 2 + axis];
        double mean = (current + last[axis]) / 2;
        double emf = voltage - machine.rs() * mean - machine.leakage() * (current - last[axis]) / period;
        double x = integral[axis] + emf * period / 2;
        integral[axis] += emf * period;
        left[axis] = emf - machine.rotorResistance() * mean + machine.rotorRate() * x;
        sumX[axis] += x;
        sumY[axis] += left[axis];
        momentX[axis] += time * x;
        momentY[axis] += time * left[axis];
        return x;
    }

    boolean done() {
        return samples >= first + length;
    }

    /** The rotor's electrical speed once the search is done, rad/s; zero if it is too slow to tell. */
    double frequency() {
        double n = length;
        double timeSquares = n * (n * n - 1) / 12;
        // What a straight line in time explains is taken out of both sums.
        double spread = squares
                - (sumX[0] * sumX[0] + sumX[1] * sumX[1]) / n
                - (momentX[0] * momentX[0] + momentX[1] * momentX[1]) / timeSquares;
        double turning = products
                - (sumX[0] * sumY[1] - sumX[1] * sumY[0]) / n
                - (momentX[0] * momentY[1] - momentX[1] * momentY[0]) / timeSquares;
        double omega = turning / spread;
        return Math.abs(omega) > LEAST_TURN * machine.rotorRate() && Math.abs(omega) * period < 1 ? omega : 0;
    }
}
