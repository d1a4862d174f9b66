package io.fluxrig.cli.tune;

import io.fluxrig.cli.page.Chart;
import io.fluxrig.cli.page.Page;
import io.fluxrig.cli.page.Tone;
import io.fluxrig.core.tune.Tuning;
import io.fluxrig.estimators.tuning.Search;
import java.util.List;

/** A tuning's result as a page, with its convergence. */
final class TunePage {
    private TunePage() {}

    static Page of(Tuning tuning, String rig) {
        List<Search.Generation> history = tuning.found().history();
        double[] tried =
                history.stream().mapToDouble(Search.Generation::evaluations).toArray();
        double[] best = history.stream()
                .mapToDouble(g -> TuneText.shown(tuning, g.best()))
                .toArray();
        Chart chart = new Chart("Convergence, on the samples tuned on", "candidates tried", TuneText.scale(tuning))
                .line("best so far", tried, best)
                .limit("defaults", TuneText.shown(tuning, 0));
        boolean plain =
                tuning.improved() && tuning.beatDefaults() && tuning.worse().isEmpty();
        Page page = new Page("Tuning of " + rig)
                .subtitle(TuneText.search(tuning))
                .verdict(plain ? "BETTER" : tuning.improved() ? "MIXED" : "NO GAIN", plain ? Tone.GOOD : Tone.WARN)
                .note("Verdict: " + TuneText.verdict(tuning) + ".", plain ? Tone.GOOD : Tone.WARN);
        tuning.warnings().forEach(warning -> page.note(warning, Tone.WARN));
        List<List<String>> judgement = TuneText.judgement(tuning);
        List<List<String>> entries = TuneText.entries(tuning);
        return page.heading("Before and after")
                .paragraph("Judged on " + TuneText.judgedOn(tuning) + ".")
                .table(judgement.get(0), judgement.subList(1, judgement.size()))
                .heading("Search")
                .chart(chart)
                .table(entries.get(0), entries.subList(1, entries.size()));
    }
}
