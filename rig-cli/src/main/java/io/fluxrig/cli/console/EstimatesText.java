package io.fluxrig.cli.console;

import io.fluxrig.core.result.Estimates;
import io.fluxrig.estimators.api.Doubt;
import java.util.Locale;
import java.util.stream.Collectors;

/** The lines that a run's and a replay's summaries share. */
public final class EstimatesText {
    private EstimatesText() {}

    public static String of(Estimates estimates) {
        StringBuilder text = new StringBuilder();
        String share =
                String.format(Locale.ROOT, "%.1f %% of the samples", Math.floor(1000 * estimates.validShare()) / 10);
        text.append(Format.line(
                "Valid",
                share
                        + (estimates.doubt() == Doubt.NONE
                                ? ""
                                : "; otherwise mostly because "
                                        + estimates.doubt().reason())));
        estimates
                .miss("flux")
                .ifPresent(flux -> text.append(Format.line(
                        "Flux error", Format.digits(flux.percent(), 2) + " % rms against the truth, while valid")));
        String others = estimates.misses().stream()
                .filter(miss -> !miss.name().equals("flux"))
                .map(miss -> miss.name() + " " + Format.digits(miss.rms(), 2) + " " + miss.unit()
                        + (miss.sensed() ? " against its sensor" : ""))
                .collect(Collectors.joining(", "));
        if (!others.isEmpty()) {
            text.append(Format.line("Rms errors", others));
        }
        if (estimates.last().values().stream().anyMatch(Double::isFinite)) {
            String last = estimates.last().entrySet().stream()
                    .filter(entry -> !entry.getKey().matches(".*_(alpha|beta)"))
                    .map(entry -> entry.getKey() + " "
                            + (entry.getValue().isNaN()
                                    ? "not observable at this operating point"
                                    : (Format.digits(entry.getValue(), 4) + " "
                                                    + estimates.units().get(entry.getKey()))
                                            .strip()))
                    .collect(Collectors.joining(", "));
            text.append(Format.line("At the end", last));
        }
        return text.toString();
    }
}
