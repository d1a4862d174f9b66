package io.fluxrig.core.remote;

import com.google.gson.JsonObject;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A running rig, as another process sees it.
 *
 * @param run its run folder, as an absolute path
 * @param board its board's name
 * @param real true if its motor may be a real one
 * @param armed false until its first sample
 * @param seconds the board's time
 * @param running whether the motor runs
 * @param trip the name of the trip that is latched, if any
 * @param tripDetail that trip in words; empty without one
 * @param setpoints what can be set
 * @param values the loop's newest row in SI, by the recording's names; null for a value that is missing or not finite
 * @param units the unit of each of those values that has one
 */
public record RigState(
        String run,
        String board,
        boolean real,
        boolean armed,
        double seconds,
        boolean running,
        @Nullable String trip,
        String tripDetail,
        List<Setting> setpoints,
        Map<String, @Nullable Double> values,
        Map<String, String> units) {
    /** A rig of the first release sends neither values nor units. */
    public RigState {
        values = values == null ? Map.of() : values;
        units = units == null ? Map.of() : units;
    }

    /** The same without values. */
    public RigState(
            String run,
            String board,
            boolean real,
            boolean armed,
            double seconds,
            boolean running,
            @Nullable String trip,
            String tripDetail,
            List<Setting> setpoints) {
        this(run, board, real, armed, seconds, running, trip, tripDetail, setpoints, Map.of(), Map.of());
    }

    /**
     * A set-point, in SI units.
     *
     * @param name what {@link RigClient#set} calls it
     * @param unit its SI unit
     * @param lowest the least that may be asked for
     * @param highest the most
     * @param value what it is now
     * @param followsProfile true until the operator sets it
     */
    public record Setting(
            String name, String unit, double lowest, double highest, double value, boolean followsProfile) {}

    /** The same under snake_case names. */
    public JsonObject toJson() {
        return JsonConnection.GSON.toJsonTree(this).getAsJsonObject();
    }
}
