package io.fluxrig.core.identify;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Says what to record next, for the values that a fit left undetermined. */
final class Advice {
    private record Experiment(String what, List<String> shows) {}

    private static final List<Experiment> INDUCTION = List.of(
            new Experiment(
                    "a start from rest with no load, on the mains or on the quickest ramp that the inverter allows",
                    List.of("rs", "rr", "rotor_time_constant", "leakage_inductance", "lr", "lm", "inertia")),
            new Experiment("a second of running with no load at the rated voltage, then a step of load", List.of("ls")),
            new Experiment("two speeds with no load", List.of("friction")));

    private static final List<Experiment> PMSM = List.of(
            new Experiment("a light and a heavy load at one low speed", List.of("rs")),
            new Experiment("steps of the d-axis current, of half the rated current or more", List.of("ld")),
            new Experiment("steps of load at half the rated speed or more", List.of("lq")),
            new Experiment("two speeds with no load, one near the rated speed", List.of("magnet_flux", "friction")),
            new Experiment("a quick change of speed under a steady load", List.of("inertia")));

    private Advice() {}

    /** One line for each experiment that would help. */
    static List<String> of(String type, List<String> undetermined, boolean shaftKnown) {
        boolean pmsm = type.equals("pmsm");
        List<String> lines = new ArrayList<>();
        for (Experiment experiment : pmsm ? PMSM : INDUCTION) {
            String shown =
                    experiment.shows.stream().filter(undetermined::contains).collect(Collectors.joining(", "));
            if (!shown.isEmpty()) {
                lines.add(experiment.what + ", for " + shown);
            }
        }
        if (!shaftKnown && undetermined.stream().anyMatch(name -> !name.equals("friction"))) {
            lines.add(
                    pmsm
                            ? "an encoder's angle beside the currents, which makes every value surer"
                            : "the shaft's speed beside the currents; without it only an unloaded start can be fitted");
        }
        return List.copyOf(lines);
    }
}
