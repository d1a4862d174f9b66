package io.fluxrig.core.replay;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import io.fluxrig.core.result.Estimates;
import io.fluxrig.core.result.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a replay found.
 *
 * @param samples rows stepped, gaps included
 * @param gaps those with no measurement
 * @param period the time between them, s
 * @param estimates what it made of the machine
 * @param innovationRatio the mean normalised innovation over valid rows; near 1 if the noises and the model are right
 * @param match how it compares with the recording; null for a capture or another rig file
 * @param warnings about the input and the rig file
 * @param faults each misnamed pair of columns, open phase and dead current sensor that the samples show, in words
 */
public record ReplayResult(
        long samples,
        long gaps,
        double period,
        Estimates estimates,
        double innovationRatio,
        @Nullable Match match,
        List<String> warnings,
        List<String> faults) {

    /** A result without faults. */
    public ReplayResult(
            long samples,
            long gaps,
            double period,
            Estimates estimates,
            double innovationRatio,
            @Nullable Match match,
            List<String> warnings) {
        this(samples, gaps, period, estimates, innovationRatio, match, warnings, List.of());
    }

    /**
     * A replay against its recording.
     *
     * @param differing rows in which any estimate, flag or output differs by a bit
     * @param first the first difference in words; empty if there is none
     * @param earlierRelease true if rows differ, and the run is from an earlier release that computed them in another way
     */
    public record Match(long differing, String first, boolean earlierRelease) {
        /** The match of a run from this release. */
        public Match(long differing, String first) {
            this(differing, first, false);
        }
    }

    /** The result as {@code rig replay --json} prints it. */
    public JsonObject toJson() {
        JsonObject json = new JsonObject();
        json.addProperty("samples", samples);
        json.addProperty("gaps", gaps);
        json.addProperty("period_s", period);
        json.addProperty("identical", match == null ? null : match.differing() == 0);
        json.addProperty("differing_samples", match == null ? null : match.differing());
        json.addProperty("earlier_release", match == null ? null : match.earlierRelease());
        json.addProperty("innovation_ratio", Json.number(innovationRatio));
        json.add("faults", new Gson().toJsonTree(faults));
        estimates.addTo(json);
        return json;
    }
}
