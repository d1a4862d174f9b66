package io.fluxrig.core.tune;

import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.core.control.Operator;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.core.replay.Samples;
import io.fluxrig.core.toml.Range;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.board.BoardInfo;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of frames held in memory, so that many cycles can be stepped through it at once. It comes from a run, a
 * capture, or a virtual bench in simulated time, and never from a real board.
 */
public final class Excerpt {
    private static final int FEWEST_SAMPLES = 100;
    private static final double USUAL_BENCH_SECONDS = 10;

    private final Rig rig;
    private final BoardInfo board;
    private final List<RawFrame> frames;
    private final List<String> warnings;
    private final @Nullable Path input;

    /**
     * Which samples to take.
     *
     * @param from seconds to pass over, counted from the first sample
     * @param duration seconds to take; NaN for all, up to {@link #USUAL_SAMPLES}
     */
    public record Span(double from, double duration) {
        /** Without a duration an excerpt ends here, which keeps a long run from taking hours. */
        public static final int USUAL_SAMPLES = 100_000;

        /** The most that are held in memory. */
        public static final int MOST_SAMPLES = 1_000_000;

        /** From the first sample on. */
        public static final Span ALL = new Span(0, Double.NaN);

        public Span {
            if (!(from >= 0 && Double.isFinite(from)) || duration <= 0) {
                throw new BadInputException("--from must not be negative, and --duration must be above zero");
            }
        }

        private long samples(double period) {
            if (duration / period > MOST_SAMPLES) {
                throw new BadInputException("--duration is over " + MOST_SAMPLES + " samples; take at most "
                        + Range.plain(MOST_SAMPLES * period) + " s");
            }
            return Double.isNaN(duration) ? USUAL_SAMPLES : Math.round(duration / period);
        }
    }

    /** Takes frames that are already in memory. They must not change afterwards. */
    public Excerpt(Rig rig, BoardInfo board, List<RawFrame> frames) {
        this(rig, board, frames, List.of(), null);
    }

    private Excerpt(Rig rig, BoardInfo board, List<RawFrame> frames, List<String> warnings, @Nullable Path input) {
        this.input = input;
        if (frames.size() < FEWEST_SAMPLES) {
            throw new BadInputException((input == null ? board.name() : input) + " gave " + frames.size()
                    + " samples, and at least " + FEWEST_SAMPLES + " are needed"
                    + warnings.stream().map(w -> "; " + w).collect(Collectors.joining()));
        }
        this.rig = rig;
        this.board = board;
        this.frames = List.copyOf(frames);
        this.warnings = List.copyOf(warnings);
    }

    /** Reads a run folder, or a capture file as the options say. */
    public static Excerpt read(Rig rig, Path input, CaptureOptions options, Span span) {
        try (Samples samples = Samples.open(input, options)) {
            BoardInfo board = samples.board();
            long skipped = Math.round(span.from() / board.periodS());
            long wanted = span.samples(board.periodS());
            List<RawFrame> frames = new ArrayList<>();
            RawFrame frame = samples.next();
            long first = frame == null ? 0 : frame.counter;
            for (; frame != null && frames.size() < wanted; frame = samples.next()) {
                if (frame.counter - first >= skipped) {
                    frames.add(frame.storedCopy());
                }
            }
            List<String> warnings = new ArrayList<>(samples.warnings());
            if (frame != null && Double.isNaN(span.duration())) {
                warnings.add(shortened(board));
            }
            return new Excerpt(samples.rig().map(rig::onSensorsOf).orElse(rig), board, frames, warnings, input);
        }
    }

    /**
     * Runs the rig on its virtual bench, until the span ends or it trips.
     *
     * @param take 0 for the bench's own noise; another number gives the same bench fresh noise
     */
    public static Excerpt simulate(Rig rig, Span span, int take) {
        if (!(rig.board().orElse(null) instanceof VirtualBench virtual)) {
            throw new BadInputException(
                    rig.name() + " has no virtual bench, and this command never starts a real motor."
                            + " Record with rig run, then name the run folder or a capture file as INPUT");
        }
        BenchSpec spec = virtual.spec();
        Bench bench = new Bench(new BenchSpec(
                spec.plant(), spec.sensors(), spec.converters(), spec.periodS(), spec.leadInS(), spec.seed() + take));
        Cycle cycle = new Cycle(rig, bench.info());
        Operator operator = new Operator(cycle.setpoints());
        operator.start();
        operator.read(cycle.commands());

        List<String> warnings = new ArrayList<>();
        long skipped = Math.round(span.from() / spec.periodS());
        long end = skipped + span.samples(spec.periodS());
        if (Double.isNaN(span.duration())) {
            double seconds = Double.isNaN(rig.loop().duration())
                    ? USUAL_BENCH_SECONDS
                    : rig.loop().duration();
            long whole = Math.round(seconds / spec.periodS());
            if (whole > end) {
                warnings.add(shortened(bench.info()));
            }
            end = Math.min(end, whole);
        }
        List<RawFrame> frames = new ArrayList<>();
        for (long k = 0; k < end; k++) {
            RawFrame frame = bench.info().newFrame();
            bench.scan(frame);
            cycle.step(frame);
            bench.write(cycle.outputs());
            Optional<TripReport> trip = cycle.trip(cycle.row());
            if (trip.isPresent()) {
                warnings.add("the virtual bench tripped at " + RigText.number(k * spec.periodS(), 4) + " s ("
                        + trip.get().cause().key() + ": " + trip.get().detail() + "), so its samples end there");
                break;
            } else if (k >= skipped) {
                frame.stored = true;
                frames.add(frame);
            }
        }
        return new Excerpt(rig, bench.info(), frames, warnings, null);
    }

    private static String shortened(BoardInfo board) {
        return "only " + Span.USUAL_SAMPLES + " samples (" + RigText.number(Span.USUAL_SAMPLES * board.periodS(), 4)
                + " s) are used; --from and --duration choose others";
    }

    /** The rig, on the sensors that the frames were taken with. */
    public Rig rig() {
        return rig;
    }

    /** The board that the frames came from. */
    public BoardInfo board() {
        return board;
    }

    /** For people: the run folder or capture that was read, or else the board. */
    public String source() {
        return input == null ? board.name() : input.toString();
    }

    /** True if a virtual bench was run for these frames. A recording of one is not that. */
    boolean simulated() {
        return input == null && board.kind() == BoardInfo.Kind.VIRTUAL;
    }

    /** The frames, in order. Do not change them. */
    public List<RawFrame> frames() {
        return frames;
    }

    /** What the user should know about them. */
    public List<String> warnings() {
        return warnings;
    }

    /** The signals that were recorded beside the estimates, in SI, each with its column in a cycle's row. */
    public Map<String, Integer> recorded(List<Column> columns) {
        Map<String, Integer> signals = new LinkedHashMap<>();
        for (int k : Column.withRole(columns, Column.Role.INPUT, Column.Role.TRUTH)) {
            signals.put(columns.get(k).name().replaceFirst("^" + Wiring.MEASURED, ""), k);
        }
        if (board.kind() == BoardInfo.Kind.CAPTURE) {
            int[] raw = Column.withRole(columns, Column.Role.RAW);
            for (int k = 0; k < raw.length; k++) {
                signals.putIfAbsent(board.inputs().get(k).name().replaceFirst("^" + Wiring.MEASURED, ""), raw[k]);
            }
        }
        return signals;
    }
}
