package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.channels.ThreePhase;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A capture with the phase currents and voltages that it lacks, worked out from what a drive logs in their place: α and
 * β, d and q with their angle, or duty cycles with the bus voltage. They follow the file's own columns.
 */
final class DriveLog implements Capture {
    private static final double HALF_ROOT_THREE = Math.sqrt(3) / 2;

    // Spellings, as patterns for a signal's name.
    private static final String ANGLE = "(measured_)?(angle|theta|θ)(_?(e|el|elec|electrical))?|electrical_angle";
    private static final String BUS = "(dc_)?(bus|link|dc)_voltage|[uv]_?(dc|bus)(_?bus|_?link)?(_v)?";

    /** A duty cycle may be this far outside 0 to 1, as a controller's demand is before it is clamped. */
    private static final double DUTY_MARGIN = 0.2;

    /** Writes three phases from a row of the file. */
    @FunctionalInterface
    private interface Transform {
        void apply(double[] row, double[] phases);
    }

    /** A transform, and the column that each phase goes to: −1 for one that the file has. */
    private record Derived(Transform transform, List<Integer> columns) {}

    private final Capture input;
    private final String file;
    private final Consumer<String> doubts;
    private final List<Signal> own;
    private final List<Signal> signals;
    private final List<Derived> derived = new ArrayList<>();
    private final List<String> notes = new ArrayList<>();
    private final RawFrame sample;
    private final double[] phases = new double[3];
    private final AngleWraps wraps = new AngleWraps();
    private int angle = -1;
    private boolean dutyRefused;

    /** Wraps a capture. {@code doubts} is told of a column that cannot be what its name says. */
    DriveLog(Capture input, String file, Consumer<String> doubts) {
        this.input = input;
        this.file = file;
        this.doubts = doubts;
        own = input.signals();
        signals = new ArrayList<>(own);
        sample = new RawFrame(own.size(), 0);
        for (Signal kind : List.of(new Signal("i", "A"), new Signal("u", "V"))) {
            if (!hasPhases(kind.name())) {
                fromVector(kind)
                        .or(() -> fromRotatingFrame(kind))
                        .or(() -> kind.name().equals("u") ? fromDutyCycles() : Optional.empty())
                        .ifPresent(transform -> derived.add(new Derived(transform, addPhases(kind))));
            }
        }
    }

    private boolean hasPhases(String kind) {
        return ThreePhase.SIGNALS.stream()
                .filter(name -> name.startsWith(kind) && column("(measured_)?" + name) >= 0)
                .collect(Collectors.groupingBy(String::length, Collectors.counting()))
                .values()
                .stream()
                .anyMatch(count -> count >= 2);
    }

    private List<Integer> addPhases(Signal kind) {
        int[] columns = new int[3];
        for (int k = 0; k < 3; k++) {
            String name = kind.name() + "abc".charAt(k);
            columns[k] = column(name) >= 0 ? -1 : signals.size();
            if (columns[k] >= 0) {
                signals.add(new Signal(name, kind.unit()));
            }
        }
        return Arrays.stream(columns).boxed().toList();
    }

    /** The column of the first name that is there, which may be a pattern that just one column fits; or −1. */
    private int column(String... names) {
        for (String name : names) {
            int[] found = IntStream.range(0, own.size())
                    .filter(k -> own.get(k).name().matches(name))
                    .toArray();
            if (found.length == 1) {
                return found[0];
            }
        }
        return -1;
    }

    private Optional<Transform> fromVector(Signal kind) {
        int[] parts =
                ThreePhase.vector(kind.name()).stream().mapToInt(this::column).toArray();
        return parts[0] < 0 || parts[1] < 0
                ? Optional.empty()
                : Optional.of((row, out) -> toPhases(row[parts[0]], row[parts[1]], out));
    }

    private Optional<Transform> fromRotatingFrame(Signal kind) {
        String stem = (kind.name().equals("i") ? "(i_?s?|current)" : "([uv]_?s?|voltage)") + "_?";
        int d = column(kind.name() + "_d", stem + "d(_[av])?");
        int q = column(kind.name() + "_q", stem + "q(_[av])?");
        if (d < 0 || q < 0) {
            return Optional.empty();
        }
        int theta = column("angle", ANGLE, "true_angle");
        if (theta < 0) {
            notes.add(names(d, q) + " give no phases without the electrical angle of their d axis; name it with"
                    + " --map angle=COLUMN (capture.columns)");
            return Optional.empty();
        } else if (!isIn(kind.unit(), d, q) || !isIn("rad", theta)) {
            return Optional.empty();
        }
        angle = theta;
        notes.add(names(d, q) + " are turned into phases by " + names(theta)
                + ", which is taken as the electrical angle from phase a to their d axis");
        return Optional.of((row, out) -> {
            // α + jβ = (d + jq)·e^{jθ}
            double cos = StrictMath.cos(row[theta]);
            double sin = StrictMath.sin(row[theta]);
            toPhases(cos * row[d] - sin * row[q], sin * row[d] + cos * row[q], out);
        });
    }

    private Optional<Transform> fromDutyCycles() {
        int[] duties = IntStream.range(0, 3)
                .map(k -> column(
                        "duty_" + "abc".charAt(k),
                        "duty(_?(cycle|ratio))?_?[" + "abc".charAt(k) + "uvw".charAt(k) + (k + 1) + "]|d_?"
                                + "abc".charAt(k)))
                .toArray();
        if (Arrays.stream(duties).anyMatch(k -> k < 0)) {
            return Optional.empty();
        }
        int bus = column("bus_voltage", BUS);
        if (bus < 0) {
            notes.add(names(duties) + " give no voltages without the DC bus; name it with --map bus_voltage=COLUMN"
                    + " (capture.columns)");
            return Optional.empty();
        } else if (!isIn("V", bus)) {
            return Optional.empty();
        }
        notes.add("the voltages are " + names(duties) + ", from 0 to 1, times " + names(bus)
                + ". They are commands, which need sensors.voltage_timing = \"held\"");
        return Optional.of((row, out) -> {
            Arrays.setAll(out, k -> duty(row, duties[k]));
            // The star point floats, so what the three legs have in common drives no current.
            double common = (out[0] + out[1] + out[2]) / 3;
            Arrays.setAll(out, k -> (out[k] - common) * row[bus]);
        });
    }

    private double duty(double[] row, int column) {
        double duty = own.get(column).unit().equals("%") ? row[column] / 100 : row[column];
        if ((duty < -DUTY_MARGIN || duty > 1 + DUTY_MARGIN) && !dutyRefused) {
            dutyRefused = true;
            String name = names(column);
            doubts.accept(file + ": " + name + " is " + Timeline.plain(duty)
                    + ", but a duty cycle runs from 0 to 1. For each phase give "
                    + (duty < 0
                            ? "--offset " + name + "=-1 --scale " + name + "=0.5 if it runs from −1 to 1"
                            : "--scale " + name + "=0.01 for percent, or one over the timer's period for counts")
                    + " (capture.columns)");
        }
        return duty;
    }

    private boolean isIn(String unit, int... columns) {
        for (int column : columns) {
            Signal signal = own.get(column);
            if (!signal.unit().isEmpty() && !signal.unit().equals(unit)) {
                doubts.accept(file + ": " + signal.name() + " is in \"" + signal.unit() + "\", but must be in " + unit
                        + "; give --scale " + signal.name() + "=FACTOR (capture.columns)");
                return false;
            }
        }
        return true;
    }

    private String names(int... columns) {
        return Arrays.stream(columns).mapToObj(k -> own.get(k).name()).collect(Collectors.joining(", "));
    }

    private static void toPhases(double alpha, double beta, double[] out) {
        out[0] = alpha;
        out[1] = HALF_ROOT_THREE * beta - alpha / 2;
        out[2] = -HALF_ROOT_THREE * beta - alpha / 2;
    }

    @Override
    public boolean next(RawFrame frame) {
        if (!input.next(sample)) {
            return false;
        }
        frame.counter = sample.counter;
        System.arraycopy(sample.values, 0, frame.values, 0, own.size());
        for (Derived set : derived) {
            set.transform.apply(sample.values, phases);
            for (int k = 0; k < 3; k++) {
                if (set.columns.get(k) >= 0) {
                    frame.values[set.columns.get(k)] = phases[k];
                }
            }
        }
        if (angle >= 0 && wraps.revealsWrongScale(sample.values[angle])) {
            doubts.accept(file + ": " + names(angle) + " wraps by about " + Timeline.plain(wraps.size())
                    + ", so it is not in rad; give --unit " + names(angle) + "=deg, or --scale " + names(angle)
                    + "=FACTOR (capture.columns)");
        }
        return true;
    }

    /** Watches where an angle wraps. In rad it does so by whole turns. */
    private static final class AngleWraps {
        /** A step that differs from the one before by more than this, whole turns apart, is no motion. */
        private static final double JUMP = 0.5;

        /** A drive's angle may jump while it aligns the rotor, but not so often by one size. */
        private static final int REPEATS = 3;

        private double last = Double.NaN;
        private double lastStep = Double.NaN;
        private double size;
        private int repeats;
        private boolean told;

        /** Takes the next value. It returns true only once. */
        boolean revealsWrongScale(double value) {
            double step = value - last;
            double jump = Math.abs(step - lastStep);
            last = value;
            boolean wrapped = (jump > JUMP && step * lastStep < 0) || jump > 2 * Math.PI;
            lastStep = wrapped ? Double.NaN : step;
            if (wrapped && Math.abs(Math.IEEEremainder(jump, 2 * Math.PI)) > JUMP && !told) {
                repeats = Math.abs(jump / size - 1) < 0.02 ? repeats + 1 : 1;
                size = jump;
                told = repeats == REPEATS;
                return told;
            }
            return false;
        }

        double size() {
            return Math.rint(100 * size) / 100;
        }
    }

    @Override
    public List<Signal> signals() {
        return List.copyOf(signals);
    }

    @Override
    public double period() {
        return input.period();
    }

    @Override
    public double time() {
        return input.time();
    }

    @Override
    public List<String> warnings() {
        return Stream.concat(input.warnings().stream(), notes.stream().map(note -> file + ": " + note))
                .toList();
    }

    @Override
    public void close() {
        input.close();
    }
}
