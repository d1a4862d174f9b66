package io.fluxrig.core.config;

import io.fluxrig.acquisition.recording.Retention;
import io.fluxrig.acquisition.recording.RunWriter;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code [recording]} section.
 *
 * @param required whether the rig trips when it can no longer record, or only warns
 * @param freeBytes recording stops when less than this is free on the disk
 * @param buffer how long a stalled disk can be waited out, s
 * @param retention what a long run keeps; null for everything
 */
public record RecordingSettings(
        boolean required,
        long freeBytes,
        double buffer,
        @Nullable Retention retention) {
    /** What a rig file without the section gets. */
    public static final RecordingSettings DEFAULT = new RecordingSettings(false, RunWriter.LEAST_FREE_BYTES, 2);

    private static final int MIB_BITS = 20;

    /** Settings that keep everything. */
    public RecordingSettings(boolean required, long freeBytes, double buffer) {
        this(required, freeBytes, buffer, null);
    }

    static RecordingSettings read(Section root) {
        Section keys = root.table("recording");
        int least = (int) (DEFAULT.freeBytes >> MIB_BITS);
        return new RecordingSettings(
                keys.choice("on_failure", List.of("warn", "trip"), "warn").equals("trip"),
                (long) keys.integer("keep_free_mib", least, Integer.MAX_VALUE, least) << MIB_BITS,
                keys.number("buffer", Dimension.TIME, Range.between(0.1, 600), DEFAULT.buffer),
                readRetention(keys));
    }

    private static @Nullable Retention readRetention(Section keys) {
        if (!keys.has("keep_last")) {
            Stream.of("keep_before_trip", "thinned_period")
                    .filter(keys::has)
                    .forEach(key -> keys.error(key, "needs keep_last, without which every row is kept"));
            return null;
        }
        int before = keys.problems().count();
        double last = keys.number("keep_last", Dimension.TIME, Range.POSITIVE);
        double beforeTrip = keys.number("keep_before_trip", Dimension.TIME, Range.NOT_NEGATIVE, last);
        double period = keys.number("thinned_period", Dimension.TIME, Range.between(0.01, 3600), 0.1);
        if (beforeTrip > last) {
            keys.error(
                    "keep_before_trip", "cannot be more than keep_last, since older rows are gone when a trip comes");
        }
        return keys.problems().count() > before ? null : new Retention(last, beforeTrip, period);
    }
}
