package io.fluxrig.core.internal.signals;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.toml.Place;
import io.fluxrig.core.toml.Problems;
import io.fluxrig.core.toml.Section;
import io.fluxrig.core.toml.Suggestions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The {@code [signals]} of a rig file. */
public final class UserSignals {
    static final Signal FLUX = new Signal("flux", "Wb");
    static final Signal POWER = new Signal("power", "W");

    private static final int MOST = 32;
    private static final String RESERVED = "t|pi|sample|valid|doubt|gap|clipped|trip(_source|_value)?|running|digital"
            + "|resets|overruns|output_age|late_outputs|dac\\d+|(raw|true|measured|host)_.*|.*_(valid|request|ns)";

    /** One signal and its formula. */
    record Definition(Signal signal, Expression expression, Place place) {}

    /** Each stands after those that it reads. */
    final List<Definition> definitions = new ArrayList<>();

    /** Reads the section. Its problems go to the file's list. */
    public UserSignals(Section root) {
        if (!root.has("signals")) {
            return;
        }
        Section section = root.table("signals");
        if (section.keys().size() > MOST) {
            root.error("signals", "at most " + MOST + " signals");
        }
        List<Definition> waiting = new ArrayList<>();
        section.keys().forEach(name -> read(section, name).ifPresent(waiting::add));
        for (Optional<Definition> next = ready(waiting); next.isPresent(); next = ready(waiting)) {
            definitions.add(next.get());
            waiting.remove(next.get());
        }
        if (!waiting.isEmpty()) {
            String names = waiting.stream().map(d -> d.signal().name()).collect(Collectors.joining(", "));
            root.problems().error(waiting.get(0).place(), "a signal cannot be computed from itself; look at " + names);
        }
    }

    private static Optional<Definition> read(Section section, String name) {
        if (!name.matches("[a-z][a-z0-9_]*") || name.matches(RESERVED)) {
            section.error(name, "choose a name of small letters, digits and _ that Fluxrig does not use itself");
        }
        boolean table = section.isTable(name);
        Section keys = table ? section.table(name) : section;
        String key = table ? "expression" : name;
        String text = keys.text(key);
        String unit = table ? keys.text("unit", "") : "";
        try {
            return keys.isText(key)
                    ? Optional.of(new Definition(new Signal(name, unit), new Expression(text), section.place(name)))
                    : Optional.empty();
        } catch (BadInputException e) {
            keys.error(key, String.valueOf(e.getMessage()));
            return Optional.empty();
        }
    }

    /** The first that reads none of those that are still waiting. */
    private static Optional<Definition> ready(List<Definition> waiting) {
        return waiting.stream()
                .filter(one -> waiting.stream()
                        .noneMatch(other -> one.expression()
                                .signals()
                                .contains(other.signal().name())))
                .findFirst();
    }

    /** The built-in signals of a rig with these others. A name that the user has taken stays the user's. */
    List<Signal> builtIn(Set<String> others) {
        return Stream.of(FLUX, POWER)
                .filter(signal -> others.containsAll(
                        signal.equals(FLUX) ? List.of("flux_alpha", "flux_beta") : InstantPower.PHASES))
                .filter(signal -> !others.contains(signal.name())
                        && definitions.stream().noneMatch(d -> d.signal().name().equals(signal.name())))
                .toList();
    }

    /** The names of all computed signals of a rig with these others. */
    public List<String> names(Set<String> others) {
        return Stream.concat(builtIn(others).stream(), definitions.stream().map(Definition::signal))
                .map(Signal::name)
                .toList();
    }

    /** Reports each name that one of the rig's other signals has already, and each that is read but is no signal's. */
    public void check(Set<String> others, Problems problems) {
        Set<String> known = new TreeSet<>(others);
        known.addAll(names(others));
        known.add(Evaluator.TIME);
        for (Definition one : definitions) {
            if (others.contains(one.signal().name())) {
                problems.error(one.place(), "the rig has a signal of this name already");
            }
            one.expression().signals().stream()
                    .filter(name -> !known.contains(name))
                    .forEach(name -> problems.error(
                            one.place(), "the rig has no signal " + name + "; " + Suggestions.advice(name, known)));
        }
    }
}
