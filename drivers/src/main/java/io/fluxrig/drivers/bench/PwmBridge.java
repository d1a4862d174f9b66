package io.fluxrig.drivers.bench;

/** Three ideal legs on a DC bus, switched by a triangular carrier with min-max injection. */
final class PwmBridge {

    private final double busVolts;
    private final double halfPeriod;
    private final double[] edges = new double[3];
    private final int[] legs = new int[3];
    private long half = Long.MIN_VALUE;
    private double end = Double.NEGATIVE_INFINITY;

    PwmBridge(double busVolts, double carrierHz) {
        this.busVolts = busVolts;
        halfPeriod = 0.5 / carrierHz;
    }

    double halfPeriod() {
        return halfPeriod;
    }

    /** True if the carrier has turned, so that a new reference is needed. */
    boolean due(double time) {
        return time >= end;
    }

    /** Sets the mean voltage for the half period that holds {@code time}. */
    void modulate(double time, double alpha, double beta) {
        half = Math.max(half + 1, (long) Math.floor(time / halfPeriod));
        end = (half + 1) * halfPeriod;
        Terminals.phases(alpha, beta, edges, 0);
        double middle =
                (Math.max(edges[0], Math.max(edges[1], edges[2])) + Math.min(edges[0], Math.min(edges[1], edges[2])))
                        / 2;
        for (int k = 0; k < 3; k++) {
            double duty = Math.max(0, Math.min(1, 0.5 + (edges[k] - middle) / busVolts));
            edges[k] = end - halfPeriod * ((half & 1) == 0 ? duty : 1 - duty);
        }
    }

    /** Sets the legs, and returns the time of the next switching. Legs turn on in even halves and off in odd ones. */
    double hold(double time) {
        double next = end;
        for (int k = 0; k < 3; k++) {
            boolean passed = time >= edges[k];
            legs[k] = passed == ((half & 1) == 0) ? 1 : 0;
            next = passed ? next : Math.min(next, edges[k]);
        }
        return next;
    }

    void voltage(double[] vector) {
        vector[0] = busVolts * (2 * legs[0] - legs[1] - legs[2]) / 3;
        vector[1] = busVolts * (legs[1] - legs[2]) / Math.sqrt(3);
    }
}
