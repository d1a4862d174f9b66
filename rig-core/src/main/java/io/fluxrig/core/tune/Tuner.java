package io.fluxrig.core.tune;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.tuning.Search;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlTable;

/** Searches a rig's Q and R on some samples, and judges the result on others. It knows the estimator by names alone. */
public final class Tuner {
    /** How far the search looks from each derived standard deviation, in decades. */
    public static final double USUAL_RANGE = 3;

    /** A decade from a derived value costs this much, so an entry that the samples say nothing of stays near it. */
    private static final double PULL = 2e-4;

    /** The same for the likelihood of all the samples together: a prior whose deviation is 1.4 decades. */
    private static final double PRIOR = 0.25;

    private static final int STRETCHES = 60;
    private static final Set<Objective> EVERYTHING = Set.of(Objective.values());

    private final Trial tuning;
    private final Trial judging;

    /** The samples for judging, with every estimate that has a reference, whether or not its error counts. */
    private final Trial everyEstimate;

    private final NoiseSettings own;
    private final Objective objective;
    private final String judgedOn;
    private final List<String> warnings = new ArrayList<>();

    /**
     * Prepares a tuning.
     *
     * @param samples what to tune on
     * @param fresh what to judge on; null to keep a third of the samples for that
     * @param objective null for the error if an estimate has a reference, and else the likelihood
     * @param signals the estimates whose errors count, each alone or as {@code estimate=reference}; empty for all
     */
    public Tuner(Excerpt samples, @Nullable Excerpt fresh, @Nullable Objective objective, List<String> signals) {
        int count = samples.frames().size();
        tuning = new Trial(samples, k -> fresh != null || !heldOut(k, count), signals);
        if (tuning.derived().process().isEmpty()) {
            throw new BadInputException(
                    samples.rig().name() + ": this estimator has no Q to tune; use filter kf, ekf or ukf");
        }
        List<String> same = tuning.targets().stream()
                .map(t -> t.name() + "=" + t.reference())
                .toList();
        judging = fresh == null
                ? new Trial(samples, k -> heldOut(k, count), signals)
                : new Trial(fresh, k -> true, objective == Objective.LIKELIHOOD ? signals : same);
        judgedOn = fresh == null
                ? "every third stretch of " + samples.source()
                : fresh.simulated() ? "another run of the virtual bench" : fresh.source();
        everyEstimate = fresh == null
                ? new Trial(samples, k -> heldOut(k, count), List.of())
                : new Trial(fresh, k -> true, List.of());
        this.objective = objective != null ? objective : same.isEmpty() ? Objective.LIKELIHOOD : Objective.ERROR;
        if (this.objective == Objective.ERROR && same.isEmpty()) {
            throw new BadInputException(samples.source() + " has no truth or reference sensor for any estimate."
                    + " Name one with --signals ESTIMATE=SIGNAL, or use --objective likelihood");
        }
        TomlTable file = Toml.parse(samples.rig().resolved());
        own = new NoiseSettings(
                numbers(file.getTableOrEmpty("estimator.q")), numbers(file.getTableOrEmpty("estimator.r")));
        Stream.of(samples.rig().warnings(), samples.warnings(), fresh == null ? List.<String>of() : fresh.warnings())
                .flatMap(List::stream)
                .distinct()
                .forEach(warnings::add);
        if (!tuning.mostlyValid() || !judging.mostlyValid()) {
            warnings.add("with the default Q and R the estimate is seldom valid on the samples to "
                    + (tuning.mostlyValid() ? "judge" : "tune") + " on. Tuning cannot mend wrong wiring, a wrong"
                    + " [machine] or an idle motor: rig replay says which it is");
        }
    }

    /** Every third stretch is for judging. The last third would often be steady, and favour a sluggish filter. */
    static boolean heldOut(int sample, int samples) {
        return (long) sample * STRETCHES / samples % 3 == 2;
    }

    private static Map<String, Double> numbers(TomlTable table) {
        return table.keySet().stream().collect(Collectors.toMap(name -> name, name -> table.getDouble(name, () -> 0)));
    }

    /**
     * Searches, then judges.
     *
     * @param range how far to look from each derived standard deviation, in decades
     * @param threads how many candidates to score at once; the result does not depend on it
     */
    public Tuning tune(Search search, double range, int threads, Search.Watcher watcher) {
        Set<Objective> needed = Set.of(objective);
        NoiseSpace space = new NoiseSpace(tuning.derived(), own);
        Performance defaults = tuning.run(NoiseSettings.DERIVED, needed);
        if (objective == Objective.ERROR ? defaults.errors().isEmpty() : Double.isNaN(defaults.logLikelihood())) {
            throw new BadInputException(
                    objective == Objective.ERROR
                            ? "the reference signals are missing in every sample; use --objective likelihood"
                            : "the estimator gave no likelihood: it needs a Kalman filter, and samples that are not missing or clipped");
        }
        boolean overridden = !own.equals(NoiseSettings.DERIVED);
        boolean fromOwn = overridden && tuning.run(own, needed).costOver(defaults, objective) < 0;
        double pull = objective == Objective.ERROR ? PULL : PRIOR / tuning.samples();
        ToDoubleFunction<double[]> cost =
                point -> tuning.run(space.settings(point), needed).costOver(defaults, objective)
                        + pull * Arrays.stream(point).map(x -> x * x).sum();

        Search.Result found;
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            found = search.minimise(cost, space.point(fromOwn ? own : NoiseSettings.DERIVED), range, pool, watcher);
        } finally {
            pool.shutdownNow();
        }
        NoiseSettings best =
                space.settings(found.point().stream().mapToDouble(x -> x).toArray());

        Map<String, Double> before = NoiseSpace.byKey(tuning.derived());
        before.putAll(NoiseSpace.byKey(own));
        Map<String, Tuning.Reference> references = new LinkedHashMap<>();
        judging.targets().forEach(t -> references.put(t.name(), new Tuning.Reference(t.reference(), t.unit())));
        Performance judgedBefore = judging.run(own, EVERYTHING);
        Tuning.Judgement judgement = new Tuning.Judgement(
                judgedOn,
                judging.samples(),
                references,
                judgedBefore,
                overridden ? judging.run(NoiseSettings.DERIVED, EVERYTHING) : judgedBefore,
                judging.run(best, EVERYTHING));
        Map<String, Double> worse = worse(judgement, best);
        return new Tuning(
                search,
                objective,
                tuning.samples(),
                found,
                before,
                best,
                judgement,
                warnings(found, best, range, worse),
                worse);
    }

    private Map<String, Double> worse(Tuning.Judgement judgement, NoiseSettings best) {
        Map<String, Double> before = new LinkedHashMap<>(judgement.before().errors());
        Map<String, Double> after = new LinkedHashMap<>(judgement.tuned().errors());
        if (everyEstimate.targets().stream().anyMatch(target -> !before.containsKey(target.name()))) {
            everyEstimate.run(own, Set.of(Objective.ERROR)).errors().forEach(before::putIfAbsent);
            everyEstimate.run(best, Set.of(Objective.ERROR)).errors().forEach(after::putIfAbsent);
        }
        Map<String, Double> worse = new LinkedHashMap<>();
        before.forEach((name, was) -> {
            double ratio = after.getOrDefault(name, was) / was;
            if (was > 0 && ratio > 1 + Tuning.MARGIN) {
                worse.put(name, ratio);
            }
        });
        return worse;
    }

    private List<String> warnings(Search.Result found, NoiseSettings best, double range, Map<String, Double> worse) {
        List<String> all = new ArrayList<>(warnings);
        List<String> keys = List.copyOf(NoiseSpace.byKey(best).keySet());
        String atEdge = IntStream.range(0, keys.size())
                .filter(k -> Math.abs(found.point().get(k)) > 0.95 * range)
                .mapToObj(keys::get)
                .collect(Collectors.joining(", "));
        if (!atEdge.isEmpty()) {
            all.add(atEdge + " ended at the edge of the search; check [sensors], or widen --range");
        }
        worse.forEach((name, ratio) -> {
            if (ratio > 1.1) {
                all.add("with the tuned values the error of " + name + " is " + RigText.number(ratio, 3)
                        + " times what it was");
            }
        });
        return all;
    }
}
