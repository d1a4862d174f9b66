package io.fluxrig.core.sequence;

import io.fluxrig.core.control.Operator;
import io.fluxrig.drivers.bench.Bench;
import org.jspecify.annotations.Nullable;

/** One step of a sequence, bound to a rig. It does not allocate, and only a {@link #fresh} one may keep state. */
interface Step {
    /** What a step works on, in one run. */
    final class Context {
        final Operator operator;

        /** Null on a real bench. */
        final @Nullable Bench bench;

        final Journal journal;

        /** What a step noted when it began. */
        double memory;

        /** How many of the operator's stops were the sequence's own. */
        long stops;

        Context(Operator operator, @Nullable Bench bench, Journal journal) {
            this.operator = operator;
            this.bench = bench;
            this.journal = journal;
        }
    }

    /** How a step stands. */
    enum Progress {
        GOING,
        DONE,
        TIMED_OUT,
        /** It would have started a motor that someone else had stopped. */
        OVERRULED,
        /** It needs a motor that runs. */
        MOTOR_STOPPED
    }

    /**
     * Acts on the rig after a row.
     *
     * @param elapsed samples since the step began; 0 the first time
     */
    Progress advance(Context context, double[] row, long elapsed);

    /** This step for one more run. */
    default Step fresh() {
        return this;
    }

    /** The most events that it notes itself. */
    default int events() {
        return 0;
    }
}
