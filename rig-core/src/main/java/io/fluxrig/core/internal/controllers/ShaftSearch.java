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
 * squares. The current's noise is in X too, and would make ω come out low, so the sums are taken with Z, which is X
 * from two samples before and has other noise (an instrumental variable).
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

    private final Axis alpha = new Axis(0);
    private final Axis beta = new Axis(1);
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
        alpha.clear();
        beta.clear();
    }

    /** Takes a sample's stator-frame current, and the voltage that was commanded in answer to it. */
    void add(double currentAlpha, double currentBeta, double voltageAlpha, double voltageBeta) {
        if (samples >= first) {
            double time = samples - first - (length - 1) / 2.0;
            alpha.add(currentAlpha, time);
            beta.add(currentBeta, time);
            squares += alpha.z.value * alpha.x.value + beta.z.value * beta.x.value;
            products += alpha.z.value * beta.y.value - beta.z.value * alpha.y.value;
        }
        samples++;
        alpha.last = currentAlpha;
        beta.last = currentBeta;
        System.arraycopy(sent, 0, sent, 2, sent.length - 2);
        sent[0] = voltageAlpha;
        sent[1] = voltageBeta;
    }

    boolean done() {
        return samples >= first + length;
    }

    /** The rotor's electrical speed once the search is done, rad/s; zero if it is too slow to tell. */
    double frequency() {
        double omega = (products - trend(alpha.z, beta.y) + trend(beta.z, alpha.y))
                / (squares - trend(alpha.z, alpha.x) - trend(beta.z, beta.x));
        return Math.abs(omega) > LEAST_TURN * machine.rotorRate() && Math.abs(omega) * period < 1 ? omega : 0;
    }

    /** The part of the sum of two series' products that straight lines in time explain. */
    private double trend(Series one, Series other) {
        double n = length;
        return one.sum * other.sum / n + one.moment * other.moment / (n * (n * n - 1) / 12);
    }

    /** A signal's last value, its sum, and its sum times the time from the window's middle. */
    private static final class Series {
        double value;
        double sum;
        double moment;

        void clear() {
            value = 0;
            sum = 0;
            moment = 0;
        }

        void add(double next, double time) {
            value = next;
            sum += next;
            moment += time * next;
        }
    }

    /** The α or the β part of X, Z and the equation's left side. */
    private final class Axis {
        final Series x = new Series();
        final Series y = new Series();
        final Series z = new Series();
        double last;
        private final int index;
        private double integral;
        private double earlier;

        Axis(int index) {
            this.index = index;
        }

        void clear() {
            x.clear();
            y.clear();
            z.clear();
            integral = 0;
            earlier = 0;
        }

        /** Adds the period that ends with this current. X is taken at its middle. */
        void add(double current, double time) {
            int newer = 2 * wholeDelay + index;
            double voltage = (1 - partDelay) * sent[newer] + partDelay * sent[newer + 2];
            double mean = (current + last) / 2;
            double emf = voltage - machine.rs() * mean - machine.leakage() * (current - last) / period;
            z.add(earlier, time);
            earlier = x.value;
            x.add(integral + emf * period / 2, time);
            integral += emf * period;
            y.add(emf - machine.rotorResistance() * mean + machine.rotorRate() * x.value, time);
        }
    }
}
