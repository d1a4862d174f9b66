package io.fluxrig.core.calibration;

import io.fluxrig.acquisition.calibration.Calibration;
import io.fluxrig.acquisition.capture.CaptureSummary;
import io.fluxrig.acquisition.channels.SpikeFilter;
import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.channels.internal.FrameCheck;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fitting.PhaseSet;
import io.fluxrig.drivers.board.BoardInfo;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.complex.Complex;
import org.hipparchus.stat.StatUtils;

/** Finds which channel carries which signal, from a running machine. */
final class WiringStep {
    private static final double SECONDS = 0.5;
    private static final double LONGEST_WAIT_SECONDS = 30;

    /** A channel below this share of the largest of its kind is dead. */
    private static final double DEAD = 0.03;

    /** A channel off by more than this factor is mis-scaled. Less is left to the gain step. */
    private static final double MIS_SCALED = 1.15;

    /** Two answers whose misfits are this close both fit, and one that is worse than {@link #NO_FIT} does not. */
    private static final double CLOSE = 0.15;

    private static final double NO_FIT = 0.4;

    /** Two currents are one and the same if their phases differ from 0° or 180° by less than this, rad. */
    private static final double IN_LINE = Math.toRadians(20);

    private final StepContext context;
    private final boolean generating;
    private final Locus locus;
    private final Map<String, String> map = new LinkedHashMap<>();
    private final List<String> findings = new ArrayList<>();
    private final List<String> assumptions = new ArrayList<>();
    private final Map<String, Integer> sequences = new LinkedHashMap<>();
    private final Set<String> dead = new LinkedHashSet<>();
    private final Map<String, Double> misScaled = new LinkedHashMap<>();
    private WiringReport.Point point =
            new WiringReport.Point(Double.NaN, Double.NaN, Double.NaN, Double.NaN, Double.NaN);
    private double wildPercent = Double.NaN;

    WiringStep(StepContext context, boolean generating) {
        this.context = context;
        this.generating = generating;
        locus = Locus.of(context);
    }

    private List<Sensor> phases(BoardInfo board) {
        List<Sensor> phases =
                context.sensors(board).stream().filter(Sensor::alternates).toList();
        List<String> names = phases.stream().map(Sensor::name).toList();
        if (Stream.of("i.", "u.|u..")
                .anyMatch(kind ->
                        names.stream().filter(name -> name.matches(kind)).count() < 2)) {
            throw new BadInputException("the wiring step needs two or three currents and as many voltages, and "
                    + board.name() + " has " + (names.isEmpty() ? "none" : "only " + String.join(", ", names)));
        }
        return phases;
    }

    void live(Station station) {
        BoardInfo board = station.board();
        List<Sensor> phases = phases(board);
        boolean starts = board.kind() != BoardInfo.Kind.REAL || context.setup.start();
        if (starts
                && board.kind() == BoardInfo.Kind.REAL
                && context.rig
                        .control()
                        .map(c -> c.create(board, station.cycle().columns()).needsEstimate())
                        .orElse(false)) {
            throw new BadInputException(
                    "this rig's controller rests on its sensors, so it must not drive the motor before"
                            + " they are checked; use an open-loop supply for this step");
        } else if (starts) {
            station.operator().start();
        }
        context.progress.accept(
                starts
                        ? "Starting the motor, and waiting until it runs steadily."
                        : "Watching the motor, which this command does not start.");
        double seconds = context.seconds(board, SECONDS);
        Phasors last = null;
        boolean steady = false;
        for (int k = 0; !steady && k < (starts ? Math.max(4, LONGEST_WAIT_SECONDS / seconds) : 4); k++) {
            Phasors now = Phasors.of(context, phases, station.take(0, seconds).untripped())
                    .orElse(null);
            steady = now != null && last != null && now.agrees(last);
            last = now;
        }
        station.operator().stop();
        if (last == null) {
            throw new BadInputException(
                    "no current alternates, so the motor is not running" + (starts ? "" : "; add --start to start it"));
        } else if (!steady) {
            context.notes.add("the motor did not settle, so the result is less sure");
        }
        judge(last, last.block());
    }

    void from(Block block) {
        Path input = context.setup.input();
        if (input != null && Files.isRegularFile(input)) {
            // A file's own check knows what its columns are called, and needs no steady stretch.
            List<String> misnamed = CaptureSummary.misnamed(input, context.capture());
            if (!misnamed.isEmpty()) {
                throw new BadInputException(String.join("\n  ", misnamed));
            }
        }
        judge(
                Phasors.steadiest(context, phases(block.board()), block)
                        .orElseThrow(() -> new BadInputException(context.setup.input()
                                + ": no current alternates steadily in it; record the motor running")),
                block);
    }

    private void judge(Phasors phasors, Block whole) {
        List<Sensor> sensors = context.sensors(whole.board());
        Map<String, Complex> currents = phasors.group(ThreePhase.SIGNALS.subList(0, 3));
        Map<String, Complex> stars = phasors.group(ThreePhase.SIGNALS.subList(3, 6));
        Map<String, Complex> voltages = stars.size() >= 2 ? stars : phasors.group(ThreePhase.SIGNALS.subList(6, 9));
        Optional<Sensor> tacho =
                sensors.stream().filter(s -> s.name().equals("speed")).findFirst();
        sensors.stream()
                .filter(s -> s.alternates() || s.name().equals("speed"))
                .forEach(s -> map.put(s.name(), s.name()));
        sensors.stream()
                .filter(s -> s.alternates() && s.clips(phasors.block()))
                .forEach(s -> context.notes.add(s.name() + " clips"));
        double speed =
                tacho.map(sensor -> speed(sensor, phasors.block(), whole)).orElse(Double.NaN);
        double field = phasors.omega() / context.number("machine.pole_pairs");
        point = new WiringReport.Point(
                phasors.omega() / (2 * Math.PI), Double.NaN, Double.NaN, unmappedPower(phasors), speed);
        if (findMisnamed(sensors, whole) || findOpenPhase(currents, phasors)) {
            map.clear();
            return;
        }
        List<PhaseSet> currentSets = sets("currents", currents, phasors);
        List<PhaseSet> voltageSets = sets("voltages", voltages, phasors);
        List<Pairing> all = Pairing.all(currentSets, voltageSets, locus, phasors.omega());
        if (all.isEmpty()) {
            map.clear();
            return;
        }
        int direction = Math.abs(speed) > 0.05 * field ? (int) Math.signum(speed) : 0;
        boolean trusted = tacho.filter(s -> !s.quantised() || context.known(s).gain() != null)
                .isPresent();
        Pairing chosen =
                choose(all, trusted ? Math.abs(speed) : Double.NaN, direction).simplest(all, direction);
        map.putAll(chosen.map(direction));
        sequences.put("machine", chosen.current().sequence());
        point = new WiringReport.Point(
                point.frequencyHz(), Math.toDegrees(chosen.lag()), chosen.power(), point.unmappedPowerW(), speed);
        checkScales(currents);
        checkScales(voltages);
        if (tacho.isPresent() && chosen.fit().misfit() < NO_FIT && chosen.fit().speed() > 0.7 * field) {
            checkSpeed(
                    direction == 0 || Double.isNaN(speed)
                            ? 0
                            : Math.abs(speed) / chosen.fit().speed());
        }
        describe();
        Map<String, Calibration.Route> routes = new LinkedHashMap<>();
        map.forEach((signal, channel) -> {
            Sensor carrier = Sensor.find(sensors, channel.replace("-", ""));
            routes.put(
                    signal,
                    new Calibration.Route(carrier.source(), channel.startsWith("-") == carrier.gain() < 0 ? 1 : -1));
        });
        context.add(Calibration.ofWiring(new Calibration.Routing(context.stamp(), routes)));
    }

    /** The median speed of the steady part. It also counts the wild samples of the whole. */
    private double speed(Sensor sensor, Block steady, Block whole) {
        SpikeFilter filter = new SpikeFilter(sensor.quantised() ? sensor.gain() : 0);
        long wild = Arrays.stream(sensor.values(whole)).filter(filter::rejects).count();
        wildPercent = 100.0 * wild / whole.length();
        if (wild > 0) {
            findings.add(TypedValues.brief(wildPercent) + " % of the speed samples are wild; the loop rejects them");
        }
        return StatUtils.percentile(
                Arrays.stream(sensor.values(steady)).filter(Double::isFinite).toArray(), 50);
    }

    private static Set<String> silent(Map<String, Complex> group, Phasors phasors) {
        double largest =
                group.values().stream().mapToDouble(Complex::norm).max().orElse(0);
        Set<String> silent = new TreeSet<>(group.keySet());
        silent.removeIf(name -> !phasors.silent().contains(name)
                && Objects.requireNonNull(group.get(name)).norm() > DEAD * largest);
        return silent;
    }

    /** Reports α and β that are named as phases, which no map can mend. */
    private boolean findMisnamed(List<Sensor> sensors, Block whole) {
        List<String> names = sensors.stream().map(Sensor::name).toList();
        List<double[]> values = sensors.stream().map(s -> s.values(whole)).toList();
        FrameCheck check = new FrameCheck(names, names);
        for (int k = 0; check.applies() && k < whole.length(); k++) {
            int sample = k;
            check.add(values.stream().mapToDouble(signal -> signal[sample]).toArray());
        }
        List<String> found = check.findings();
        context.problems.addAll(found);
        return !found.isEmpty();
    }

    /** Reports an open motor phase, whose other two carry one current. Behind a dead sensor they stay 120° apart. */
    private boolean findOpenPhase(Map<String, Complex> currents, Phasors phasors) {
        Set<String> silent = silent(currents, phasors);
        List<String> live = currents.keySet().stream()
                .filter(name -> !silent.contains(name))
                .toList();
        String advice = "; check the motor's cable, terminals and winding. No map can be found until that is mended";
        if (currents.size() == 2 && live.size() == 1) {
            String lost = silent.iterator().next();
            context.problems.add("motor phase " + lost.charAt(1) + " is open, or the sensor of " + lost
                    + " is dead, which two sensors cannot tell apart" + advice);
            return true;
        } else if (live.size() != 2) {
            return false;
        }
        Complex first = Objects.requireNonNull(currents.get(live.get(0)));
        double angle =
                first.divide(Objects.requireNonNull(currents.get(live.get(1)))).getArgument();
        if (Math.abs(Math.sin(angle)) > Math.sin(IN_LINE)) {
            return false;
        }
        String lost = Stream.of("ia", "ib", "ic")
                .filter(name -> !live.contains(name))
                .findFirst()
                .orElseThrow();
        context.problems.add("motor phase " + lost.charAt(1) + " is open"
                + (currents.size() == 2 ? ", or both sensors are on one wire" : "") + ": it carries no current while "
                + String.join(" and ", live) + " carry the same " + TypedValues.brief(first.norm() / Math.sqrt(2))
                + " A rms" + advice);
        return true;
    }

    /** Every balanced reading of one kind of channel. It notes the dead ones and the sequence. */
    private List<PhaseSet> sets(String kind, Map<String, Complex> group, Phasors phasors) {
        Set<String> silent = silent(group, phasors);
        silent.forEach(this::markDead);
        if (group.size() - silent.size() < 2) {
            context.problems.add("fewer than two " + kind + " work, so no map can be found");
            return List.of();
        }
        List<PhaseSet> sets = PhaseSet.all(group, silent);
        if (sets.isEmpty()) {
            context.problems.add("no order or polarity makes " + String.join(", ", group.keySet())
                    + " a three-phase set; two may be on one phase, or one on a signal of another kind");
        }
        sets.stream()
                .filter(set ->
                        set.map().entrySet().stream().allMatch(e -> e.getValue().endsWith(e.getKey())))
                .findFirst()
                .ifPresent(set -> sequences.put(kind, set.sequence()));
        return sets;
    }

    private void markDead(String name) {
        dead.add(name);
        context.problems.add(name + " is dead: it shows nothing while the motor runs; check its sensor and cable");
    }

    private static double unmappedPower(Phasors phasors) {
        return Stream.of("a", "b", "c")
                .mapToDouble(phase -> phasors.values()
                                .getOrDefault("u" + phase, Complex.NaN)
                                .multiply(phasors.values()
                                        .getOrDefault("i" + phase, Complex.NaN)
                                        .conjugate())
                                .getReal()
                        / 2)
                .sum();
    }

    /** Picks the machine's state. {@code speed} is NaN unless it can be trusted to show the slip. */
    private Pairing choose(List<Pairing> all, double speed, int direction) {
        Comparator<Pairing> byFit = Comparator.comparingDouble(p -> p.fit().misfit());
        Pairing motor = all.stream().filter(p -> !p.generating()).min(byFit).orElse(all.get(0));
        Pairing generator = all.stream().filter(Pairing::generating).min(byFit).orElse(motor);
        double margin = generator.fit().misfit() - motor.fit().misfit();
        if (Math.min(motor.fit().misfit(), generator.fit().misfit()) > NO_FIT) {
            context.problems.add(
                    "the currents are too large or too small for these voltages on this machine; check [machine] and the gains");
            assumptions.add("since [machine] fits no answer, the current is taken to lag by about "
                    + (generating ? 125 : 55) + "°");
            double usual = Math.toRadians(generating ? 125 : 55);
            return all.stream()
                    .max(Comparator.comparingDouble(p -> Math.cos(p.lag() - usual)))
                    .orElseThrow();
        } else if (generating) {
            assumptions.add("the machine is generating, as was said"
                    + (margin > CLOSE ? ", though motoring fits it better" : ""));
            return generator;
        } else if (Math.abs(margin) > CLOSE) {
            return margin > 0 ? motor : generator;
        }
        double apart = Math.abs(generator.fit().speed() - motor.fit().speed());
        for (Pairing one : List.of(motor, generator)) {
            if (Math.abs(speed - one.fit().speed()) < 0.3 * apart) {
                assumptions.add(
                        "motoring and generating both fit the currents and voltages; the speed, taken to be right, says "
                                + (one.generating() ? "generating" : "motoring"));
                return one;
            }
        }
        assumptions.add("the machine is motoring. Generating fits too, with "
                + changes(generator.simplest(all, direction).map(direction)) + "; --generating chooses that");
        return motor;
    }

    private static String changes(Map<String, String> some) {
        String changes = some.entrySet().stream()
                .filter(e -> !e.getKey().equals(e.getValue()))
                .map(e -> e.getKey() + " = " + e.getValue())
                .collect(Collectors.joining(", "));
        return changes.isEmpty() ? "the wiring as it is" : changes;
    }

    private void checkScales(Map<String, Complex> group) {
        List<String> live =
                group.keySet().stream().filter(name -> !dead.contains(name)).toList();
        List<Complex> phasors = live.stream()
                .map(name -> Objects.requireNonNull(group.get(name)))
                .toList();
        if (live.size() == 3) {
            double[] scales = PhaseSet.scales(phasors);
            IntStream.range(0, 3).forEach(k -> checkScale(live.get(k), scales[k], "the other two"));
        } else {
            checkScale(
                    live.get(0),
                    phasors.get(0).norm() / phasors.get(1).norm(),
                    live.get(1) + ", which may be the wrong one");
        }
    }

    private void checkSpeed(double scale) {
        if (scale == 0) {
            markDead("speed");
        } else {
            checkScale("speed", scale, "the currents and voltages (is pole_pairs right?)");
        }
    }

    private void checkScale(String name, double scale, String against) {
        if (Math.abs(Math.log(scale)) > Math.log(MIS_SCALED)) {
            misScaled.put(name, scale);
            context.problems.add(name + " is mis-scaled: it reads " + TypedValues.brief(scale)
                    + " times what it should by " + against + "; run rig calibrate gain");
        }
    }

    private void describe() {
        sequences.forEach((kind, sequence) -> {
            if (sequence < 0 && !kind.equals("machine")) {
                findings.add("the " + kind + " run in negative sequence");
            }
        });
        map.forEach((signal, carried) -> {
            String channel = carried.replace("-", "");
            boolean swapped = map.getOrDefault(channel, "").replace("-", "").equals(signal);
            if (swapped && signal.compareTo(channel) < 0) {
                findings.add(signal + " and " + channel + " are swapped");
            } else if (!swapped) {
                findings.add("the channel " + channel + " carries " + signal);
            }
            if (carried.startsWith("-")) {
                findings.add("the channel " + channel + " is reversed");
            }
        });
        if (map.entrySet().stream().anyMatch(e -> !e.getKey().equals(e.getValue()))) {
            assumptions.add(
                    "as few channels as possible are wrong: no measurement tells which phase is called a, or which way is forward");
        }
    }

    WiringReport report(Outcome outcome) {
        return new WiringReport(
                outcome,
                Collections.unmodifiableMap(map),
                List.copyOf(findings),
                List.copyOf(assumptions),
                Collections.unmodifiableMap(sequences),
                List.copyOf(dead),
                Collections.unmodifiableMap(misScaled),
                point,
                wildPercent);
    }
}
