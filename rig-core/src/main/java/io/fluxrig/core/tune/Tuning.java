package io.fluxrig.core.tune;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.core.result.Json;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.tuning.Search;
import java.util.List;
import java.util.Map;

/**
 * What a {@link Tuner} found.
 *
 * @param search how it searched
 * @param objective what it made small
 * @param samples how many samples each candidate was scored on
 * @param found the search's course; a score is a cost over the defaults, which have zero
 * @param before the entries that were in use, by key; a derived one is its median over the samples
 * @param tuned the best entries
 * @param judgement how they did on other samples
 * @param warnings what the user should know
 * @param worse each estimate whose error grew by over 1 % on the samples for judging, with the ratio of after to before
 */
public record Tuning(
        Search search,
        Objective objective,
        int samples,
        Search.Result found,
        Map<String, Double> before,
        NoiseSettings tuned,
        Judgement judgement,
        List<String> warnings,
        Map<String, Double> worse) {
    /** A gain under 1 % of error, or 0.01 of log-likelihood a sample, is not worth a change. */
    static final double MARGIN = 0.01;

    /** The same with no estimate worse. */
    public Tuning(
            Search search,
            Objective objective,
            int samples,
            Search.Result found,
            Map<String, Double> before,
            NoiseSettings tuned,
            Judgement judgement,
            List<String> warnings) {
        this(search, objective, samples, found, before, tuned, judgement, warnings, Map.of());
    }

    /**
     * What an estimate was compared with.
     *
     * @param signal its name
     * @param unit its unit
     */
    public record Reference(String signal, String unit) {}

    /**
     * Three settings, on samples that the search never scored.
     *
     * @param source where those came from, for people
     * @param samples how many counted
     * @param references what each estimate was compared with
     * @param before the rig file's own settings
     * @param defaults the derived ones, which are the same unless the file overrides them
     * @param tuned the search's best
     */
    public record Judgement(
            String source,
            int samples,
            Map<String, Reference> references,
            Performance before,
            Performance defaults,
            Performance tuned) {}

    /** True if the tuned settings did better than the rig file's on the samples for judging, by the objective. See also {@link #worse}. */
    public boolean improved() {
        return beats(judgement.before());
    }

    /** True if they did better there than the derived ones. */
    public boolean beatDefaults() {
        return beats(judgement.defaults());
    }

    private boolean beats(Performance other) {
        return judgement.tuned().costOver(other, objective) < -MARGIN;
    }

    /** The tuned entries by their keys under {@code [estimator]}. */
    public Map<String, Double> after() {
        return NoiseSpace.byKey(tuned);
    }

    /** A rig file's text with the tuned entries. */
    public RigText applyTo(RigText original) {
        RigText text = original;
        for (Map.Entry<String, Double> entry : after().entrySet()) {
            text = text.with("estimator." + entry.getKey(), RigText.number(entry.getValue(), NoiseSpace.DIGITS));
        }
        return text.withNote(
                "estimator.q and estimator.r are from rig tune: ",
                search.method().key() + ", " + objective.key() + ", seed " + search.seed() + ", " + found.evaluations()
                        + " candidates.");
    }

    /** The result for {@code --json}. */
    public JsonObject toJson() {
        JsonObject json = new JsonObject();
        json.addProperty("method", search.method().key());
        json.addProperty("objective", objective.key());
        json.addProperty("seed", search.seed());
        json.addProperty("evaluations", found.evaluations());
        json.addProperty("interrupted", found.stopped());
        json.addProperty("samples", samples);
        json.add("q", numbers(tuned.process()));
        json.add("r", numbers(tuned.measurement()));
        json.addProperty("judged_on", judgement.source());
        json.addProperty("judged_samples", judgement.samples());
        json.add("before", judgement.before().toJson());
        json.add("defaults", judgement.defaults().toJson());
        json.add("after", judgement.tuned().toJson());
        json.addProperty("improved", improved());
        json.add("worse", numbers(worse));
        json.addProperty("beat_defaults", beatDefaults());
        JsonArray convergence = new JsonArray();
        found.history().forEach(generation -> convergence.add(Json.number(generation.best())));
        json.add("convergence", convergence);
        return json;
    }

    private static JsonObject numbers(Map<String, Double> values) {
        JsonObject json = new JsonObject();
        values.forEach(json::addProperty);
        return json;
    }
}
