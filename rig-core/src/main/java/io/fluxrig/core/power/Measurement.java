package io.fluxrig.core.power;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.core.result.Json;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * The three-phase figures of one stretch of time.
 *
 * @param fromS when it starts
 * @param toS when it ends
 * @param cycles how many whole cycles of the fundamental were averaged
 * @param reversed true if the phases follow in the order a, c, b
 * @param highestHarmonic the last order that the THD counts
 * @param values each figure that could be measured
 * @param currents each phase's rms current, A
 * @param voltages each phase's rms voltage, V
 * @param caveats what limits the figures' meaning
 */
public record Measurement(
        double fromS,
        double toS,
        long cycles,
        boolean reversed,
        int highestHarmonic,
        Map<Figure, Double> values,
        List<Double> currents,
        List<Double> voltages,
        List<Caveat> caveats) {

    /** A figure; NaN if it could not be measured. */
    public double value(Figure figure) {
        return values.getOrDefault(figure, Double.NaN);
    }

    /** The caveats that concern a figure. */
    public List<Caveat> caveats(Figure figure) {
        return caveats.stream().filter(c -> c.figures().contains(figure)).toList();
    }

    /** The object {@code three_phase} of {@code rig inspect --json}. */
    public JsonObject toJson() {
        JsonObject json = new JsonObject();
        json.addProperty("from_s", fromS);
        json.addProperty("to_s", toS);
        json.addProperty("cycles", cycles);
        json.addProperty("phase_order", cycles == 0 ? null : reversed ? "acb" : "abc");
        json.addProperty("highest_harmonic", highestHarmonic);
        Arrays.stream(Figure.values()).forEach(figure -> json.addProperty(figure.field(), Json.number(value(figure))));
        json.add("phase_currents_rms_a", array(currents));
        json.add("phase_voltages_rms_v", array(voltages));
        JsonArray texts = new JsonArray();
        caveats.forEach(caveat -> texts.add(caveat.text()));
        json.add("caveats", texts);
        return json;
    }

    private static JsonArray array(List<Double> numbers) {
        JsonArray array = new JsonArray();
        numbers.forEach(number -> array.add(Json.number(number)));
        return array;
    }
}
