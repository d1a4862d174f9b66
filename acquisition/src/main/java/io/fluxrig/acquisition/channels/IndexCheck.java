package io.fluxrig.acquisition.channels;

/** Finds where an encoder's index is, and checks that it comes once a turn. Positions are unwrapped counts. */
final class IndexCheck {
    /** An ungated index pulse is a line wide, so the count at its edge depends on the direction. */
    private static final double TOLERANCE = 4;

    /** A pulse is overdue this many turns from the last one. */
    private static final double OVERDUE = 1.5;

    private final double turn;
    private double mark = Double.NaN;
    private double apart = Double.NaN;
    private boolean wrongScale;
    private double lowest;
    private double highest;

    IndexCheck(int countsPerTurn) {
        turn = countsPerTurn;
    }

    /** Forgets the index, since counts may have been lost. */
    void forget(double position) {
        mark = Double.NaN;
        lowest = position;
        highest = position;
    }

    /** Takes a pulse. */
    Encoder.Fault pulse(double position) {
        double distance = Math.abs(position - mark);
        mark = position;
        if (!(distance > TOLERANCE)) {
            return Encoder.Fault.NONE;
        }
        boolean right = Math.abs(distance - turn * Math.rint(distance / turn)) <= TOLERANCE;
        // Noise or a loose plug gives another distance each time.
        wrongScale = !right && (wrongScale || Math.abs(distance - apart) <= TOLERANCE);
        apart = distance;
        return right ? Encoder.Fault.NONE : Encoder.Fault.MISCOUNT;
    }

    /** Takes the position in a sample with no pulse. */
    Encoder.Fault travel(double position) {
        lowest = Math.min(lowest, position);
        highest = Math.max(highest, position);
        // The first pulse goes unseen if it latches the same count as one before the run did.
        boolean overdue = Double.isNaN(mark)
                ? highest - lowest > (OVERDUE + 1) * turn
                : Math.abs(position - mark) > OVERDUE * turn;
        if (overdue) {
            forget(position);
        }
        return overdue ? Encoder.Fault.NO_INDEX : Encoder.Fault.NONE;
    }

    /** Where the last pulse was; NaN if there was none, or if the counts per turn are wrong. */
    double mark() {
        return wrongScale ? Double.NaN : mark;
    }

    /** The counts between the last two pulses that were apart. */
    double apart() {
        return apart;
    }

    /** True once pulses have twice been the same wrong distance apart, until they are a turn apart. */
    boolean wrongScale() {
        return wrongScale;
    }
}
