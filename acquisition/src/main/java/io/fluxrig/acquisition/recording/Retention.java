package io.fluxrig.acquisition.recording;

/**
 * What a long run keeps. Older rows are deleted a minute at a time, and live on in {@link RunFolder#thinned}.
 *
 * @param lastS at least this much of the end is kept in full, s
 * @param beforeTripS and at least this much before each trip; no more than {@code lastS}
 * @param thinnedPeriodS the time that one row of the thinned record covers, which is rounded to whole samples
 */
public record Retention(double lastS, double beforeTripS, double thinnedPeriodS) {
    public Retention {
        if (!(beforeTripS >= 0 && lastS >= beforeTripS && thinnedPeriodS > 0)) {
            throw new IllegalArgumentException("the times must be positive, and that before a trip within the last");
        }
    }
}
