package io.fluxrig.core.identify;

import com.google.gson.Gson;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.core.result.Json;
import io.fluxrig.core.tune.RigText;
import io.fluxrig.estimators.identification.FittedValue;
import io.fluxrig.estimators.identification.Identification;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What an {@link Identifier} found.
 *
 * @param type the machine's type
 * @param polePairs as the rig file has them
 * @param before the rig file's values; zero for one that it lacks. A rough circuit's has {@code uncertainty.rs} and the like
 * @param fit the values found
 * @param period the time between samples, s
 * @param shaft the signal that gave the speed or the angle; null if none did
 * @param warnings what the user should know
 */
public record IdentifiedMachine(
        String type,
        int polePairs,
        Map<String, Double> before,
        Identification fit,
        double period,
        @Nullable String shaft,
        List<String> warnings) {
    private static final int DIGITS = 6;
    private static final double USUAL_ERROR = 0.05;

    /** The keys of {@code machine.uncertainty}, each with the value that settles it. */
    static final Map<String, String> ROUGH = Collections.unmodifiableMap(
            new TreeMap<>(Map.of("rs", "rs", "rr", "rr", "lm", "ls", "leakage", "leakage_inductance")));

    /** The names of the values that the samples do not determine. */
    public List<String> undetermined() {
        return all().filter(value -> !value.determined()).map(FittedValue::name).toList();
    }

    /** The names of the values, and of their combinations, that the samples do determine. */
    public List<String> determined() {
        return fit.best().stream()
                .filter(FittedValue::determined)
                .map(FittedValue::name)
                .filter(name -> !undetermined().contains(name))
                .toList();
    }

    /** True if the model fits, and the samples give at least one value for the rig file. */
    public boolean succeeded() {
        return fit.quality().fits() && fit.machine().stream().anyMatch(value -> value.determined() || !kept(value));
    }

    /** What to record next, each with the values that it would show. Nothing if the model does not fit. */
    public List<String> next() {
        return fit.quality().fits() ? Advice.of(type, undetermined(), shaft != null) : List.of();
    }

    private Stream<FittedValue> all() {
        return Stream.concat(fit.machine().stream(), fit.derived().stream());
    }

    /** The values that a rig file can hold: those that neither it nor the samples give are left out. */
    private List<FittedValue> written() {
        return fit.machine().stream().filter(value -> value.value() > 0).toList();
    }

    private boolean kept(FittedValue value) {
        return value.value() == before.getOrDefault(value.name(), 0.0);
    }

    /** A {@code [machine]} section, which says of each value how well it is known. */
    public String section() {
        StringBuilder text =
                new StringBuilder("[machine]                  # per phase of the star equivalent\ntype = \"" + type
                        + "\"\npole_pairs = " + polePairs + "\n");
        for (FittedValue value : written()) {
            String remark = value.determined()
                    ? "±" + RigText.number(100 * value.uncertainty(), 2) + " %"
                    : kept(value)
                            ? "undetermined: as given"
                            : "undetermined: as given, adjusted to the values that were found";
            text.append(String.format(
                    Locale.ROOT, "%-26s # %s\n", value.name() + " = " + RigText.number(value.value(), DIGITS), remark));
        }
        return text.toString();
    }

    /** A rig file's text with the new values. */
    public RigText applyTo(RigText original) {
        RigText text = original;
        // The file's own numbers are then not the ones that the fit started from, so none of them can stay.
        boolean whole = Stream.of("nameplate", "readings", "machine.connection").anyMatch(original::has);
        for (FittedValue value : written()) {
            text = kept(value) && !whole
                    ? text
                    : text.with("machine." + value.name(), RigText.number(value.value(), DIGITS));
        }
        text = original.has("machine.connection") ? text.with("machine.connection", "\"star\"") : text;
        text = withUncertainties(text);
        return text.withNote(
                "[machine] is from rig identify. ",
                undetermined().isEmpty()
                        ? "Every value was determined."
                        : "Undetermined: " + String.join(", ", undetermined()) + ".");
    }

    /** A rough value stays as rough as it was until a fit determines it. */
    private RigText withUncertainties(RigText original) {
        Map<String, Double> left = new LinkedHashMap<>();
        ROUGH.forEach((key, name) -> {
            double given = before.getOrDefault("uncertainty." + key, 0.0);
            if (given > 0) {
                FittedValue found = fit.value(name);
                // The estimator allows any machine this much.
                left.put(
                        key, !found.determined() ? given : found.uncertainty() > USUAL_ERROR ? found.uncertainty() : 0);
            }
        });
        RigText text = original;
        if (original.hasValue("machine.uncertainty")) {
            return left.isEmpty()
                    ? text
                    : text.with("machine.uncertainty", RigText.number(Collections.max(left.values()), 2));
        }
        for (Map.Entry<String, Double> share : left.entrySet()) {
            String key = "machine.uncertainty." + share.getKey();
            text = share.getValue() > 0 || text.has(key) ? text.with(key, RigText.number(share.getValue(), 2)) : text;
        }
        return text;
    }

    /** The result for {@code --json}. */
    public JsonObject toJson() {
        JsonObject machine = new JsonObject();
        machine.addProperty("type", type);
        machine.addProperty("pole_pairs", polePairs);
        written().forEach(value -> machine.addProperty(value.name(), value.value()));
        JsonObject derived = new JsonObject();
        fit.derived().forEach(value -> derived.addProperty(value.name(), value.determined() ? value.value() : null));
        JsonObject uncertainty = new JsonObject();
        all().forEach(value -> uncertainty.addProperty(value.name(), Json.number(100 * value.uncertainty())));
        JsonArray undetermined = new JsonArray();
        undetermined().forEach(undetermined::add);
        JsonArray notes = new JsonArray();
        fit.notes().forEach(notes::add);

        JsonObject json = new JsonObject();
        json.add("machine", machine);
        json.add("derived", derived);
        json.add("uncertainty_percent", uncertainty);
        json.add("undetermined", undetermined);
        json.add("determined", new Gson().toJsonTree(determined()));
        JsonObject best = new JsonObject();
        for (FittedValue value : fit.best()) {
            JsonObject one = new JsonObject();
            one.addProperty("value", value.value() == 0 ? null : Json.number(value.value()));
            one.addProperty("unit", value.unit());
            one.addProperty("uncertainty_percent", Json.number(100 * value.uncertainty()));
            best.add(value.name(), one);
        }
        json.add("best_fit", best);
        json.add("record_next", new Gson().toJsonTree(next()));
        json.addProperty("succeeded", succeeded());
        json.addProperty("fits", fit.quality().fits());
        json.addProperty("samples", fit.quality().samples());
        json.addProperty("shaft_signal", shaft);
        json.addProperty("current_rms", fit.quality().current());
        json.addProperty("misfit_rms", Json.number(fit.quality().misfit()));
        json.addProperty("noise_rms", Json.number(fit.quality().noise()));
        json.add("notes", notes);
        return json;
    }
}
