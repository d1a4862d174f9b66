package io.fluxrig.core.result;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.estimators.api.Doubt;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What a run or a replay made of the machine.
 *
 * @param validShare the share of the samples whose estimate was valid
 * @param doubt the most frequent reason why one was not
 * @param misses errors against the truth, where it is known
 * @param last the final value of each estimate; NaN for a parameter that the data did not determine
 * @param units the unit of each estimate
 */
public record Estimates(
        double validShare,
        Doubt doubt,
        List<Accuracy.Miss> misses,
        Map<String, Double> last,
        Map<String, String> units) {

    /** Sums up, given the last row. */
    public static Estimates of(Accuracy accuracy, List<Column> columns, double[] lastRow) {
        Map<String, Double> last = new LinkedHashMap<>();
        Map<String, String> units = new LinkedHashMap<>();
        boolean valid = lastRow[Column.indexOf(columns, "valid")] == 1;
        for (int k : Column.withRole(columns, Column.Role.ESTIMATE)) {
            String name = columns.get(k).name();
            int flag = Column.indexOf(columns, name + "_valid");
            if (!name.endsWith("_valid")) {
                last.put(name, valid && (flag < 0 || lastRow[flag] == 1) ? lastRow[k] : Double.NaN);
                units.put(name, columns.get(k).unit());
            }
        }
        return new Estimates(accuracy.validShare(), accuracy.commonestDoubt(), accuracy.misses(), last, units);
    }

    /** One estimate's error, if its truth is known. */
    public Optional<Accuracy.Miss> miss(String name) {
        return misses.stream().filter(miss -> miss.name().equals(name)).findFirst();
    }

    /** Adds this to a JSON result. */
    public void addTo(JsonObject json) {
        json.addProperty("valid_percent", 100 * validShare);
        miss("flux").ifPresent(flux -> json.addProperty("flux_error_percent", Json.number(flux.percent())));
        JsonObject errors = new JsonObject();
        misses.forEach(miss -> errors.addProperty(miss.name(), Json.number(miss.rms())));
        json.add("rms_error", errors);
        JsonArray sensed = new JsonArray();
        misses.stream().filter(Accuracy.Miss::sensed).forEach(miss -> sensed.add(miss.name()));
        json.add("against_sensor", sensed);
        JsonObject values = new JsonObject();
        last.forEach((name, value) -> values.addProperty(name, Json.number(value)));
        json.add("last", values);
    }
}
