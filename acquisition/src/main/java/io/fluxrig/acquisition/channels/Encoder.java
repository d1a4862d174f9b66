package io.fluxrig.acquisition.channels;

import io.fluxrig.acquisition.signals.Signal;
import java.util.List;

/**
 * An incremental encoder on the shaft, and the counter of its edges.
 *
 * @param countsPerTurn four times its lines, if the counter takes every edge
 * @param modulus after how many counts the counter wraps around; 0 if it never does, or if the board is yet to say
 * @param indexInput the input that holds the count at the last index pulse, or −1
 * @param bandwidth of the speed while it is steady, Hz
 */
public record Encoder(int countsPerTurn, long modulus, int indexInput, double bandwidth) {
    /** The angle turned since the first sample. It is missing from the moment that counts may have been lost. */
    public static final String POSITION = "shaft_position";

    /** The angle within a turn, ±π: from the index once it has passed, or with no index from where counting began. */
    public static final String SHAFT_ANGLE = "shaft_angle";

    /** The ordinal of the {@link Fault} that this sample shows. */
    public static final String FAULT = "encoder_fault";

    /** The counts between the last two index pulses that were apart. */
    public static final String INDEX_COUNTS = "index_counts";

    /** How the count can be seen to be wrong. Recordings store the ordinal, so new faults go at the end. */
    public enum Fault {
        NONE("the encoder is sound"),
        GAP("so many samples were lost that the encoder's counter may have wrapped around unseen"),
        JUMP("the encoder's count jumped or stopped dead; check the shaft, the encoder's cable, and counter_bits"),
        MISCOUNT("the encoder's index pulses were not a turn apart; check counts_per_turn, and the cable for noise"),
        NO_INDEX("over a turn passed with no index pulse; check the index wire, and counts_per_turn"),
        OVERRUN("the encoder's counter missed edges; use one with fewer lines, or check its cable for noise"),
        /** An estimator finds this one, so it is only a trip's source. */
        CONTRADICTED(
                "the encoder disagrees with the machine; check its cable, coupling, polarity and counts_per_turn, and if it was moved, run rig calibrate encoder");

        private static final Fault[] ALL = values();

        private final String reason;

        Fault(String reason) {
            this.reason = reason;
        }

        /** The fault that a value of {@link #FAULT} stands for. A capture's column may hold anything, which is none. */
        public static Fault of(double value) {
            return value > 0 && value < ALL.length ? ALL[(int) value] : NONE;
        }

        /** The fault in words. */
        public String reason() {
            return reason;
        }
    }

    public Encoder {
        if (countsPerTurn < 1 || modulus < 0 || !(bandwidth > 0)) {
            throw new IllegalArgumentException("an encoder needs counts per turn and a bandwidth above zero");
        }
    }

    /** The angle of one count, rad. */
    public double resolution() {
        return 2 * Math.PI / countsPerTurn;
    }

    /** True if its index pulse is wired. */
    public boolean indexed() {
        return indexInput >= 0;
    }

    /** What it gives beside the speed. */
    public List<Signal> signals() {
        List<Signal> all = List.of(
                new Signal(POSITION, "rad"),
                new Signal(SHAFT_ANGLE, "rad"),
                new Signal(FAULT, ""),
                new Signal(INDEX_COUNTS, ""));
        return indexed() ? all : all.subList(0, all.size() - 1);
    }
}
