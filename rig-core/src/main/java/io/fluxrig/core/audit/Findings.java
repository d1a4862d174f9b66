package io.fluxrig.core.audit;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.timing.budget.Check;
import io.fluxrig.timing.budget.Tail;
import io.fluxrig.timing.host.Disturbance;
import io.fluxrig.timing.host.RunWatch;
import io.fluxrig.timing.stages.Stage;
import io.fluxrig.timing.stages.StageTimes;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Works an {@link AuditReport} out of a run's rows, which it reads twice so that its memory is constant. */
final class Findings {
    /** The kinds of event that fail a run whatever its times. */
    static final Set<String> MISHAPS = Set.of("trip", "failure", "recording_stopped");

    /** At this percentile, a rig that wakes this many times as late as the empty loop is named as a cause. */
    private static final double TAIL = 99.9;

    private static final int BEYOND_THE_HOST = 3;

    /** FTDI's default latency timer, give or take. */
    private static final long SHORTEST_ADAPTER_NS = 14_000_000;

    private static final long LONGEST_ADAPTER_NS = 18_500_000;

    final TimingHistograms histograms = new TimingHistograms();
    final Timeline timeline;

    private final BoardInfo board;
    private final HostRecord host;
    private final long periodNs;
    private final Stalls stalls;
    private final @Nullable LoopbackDelays loopback;

    /** {@code rows} gives every row to a consumer, each time it is called. */
    Findings(List<Column> columns, BoardInfo board, HostRecord host, Consumer<Consumer<double[]>> rows) {
        this.board = board;
        this.host = host;
        periodNs = Math.round(board.periodS() * 1e9);
        Loopback wire = host.loopback();
        LoopbackDelays delays = wire == null ? null : new LoopbackDelays(wire, columns, board);
        loopback = delays;
        CycleTiming firstPass = new CycleTiming(columns, board.periodS(), host);
        rows.accept(row -> {
            if (firstPass.take(row)) {
                histograms.accept(firstPass);
            }
            if (delays != null) {
                delays.learn(row);
            }
        });

        // An unpaced run has no clock to place a disturbance by.
        RunWatch.Seen seen = host.paced() ? host.seen() : RunWatch.Seen.NOTHING;
        Stalls grouped = new Stalls(new DelayAttribution(histograms, seen, board.kind() == BoardInfo.Kind.REAL));
        Timeline sliced = new Timeline(histograms.lastSample, board.periodS());
        CycleTiming secondPass = new CycleTiming(columns, board.periodS(), host);
        rows.accept(row -> {
            // A run that is still going has grown since the first pass.
            if (row[Column.COUNTER] <= histograms.lastSample && secondPass.take(row)) {
                grouped.accept(secondPass);
                sliced.accept(secondPass);
                if (delays != null) {
                    delays.time(row);
                }
            }
        });
        grouped.close();
        stalls = grouped;
        timeline = sliced;
    }

    /** Judges the run. {@code events} must hold its {@link #MISHAPS} and its end. */
    AuditReport report(String run, Budget budget, @Nullable Histogram emptyLoop, List<Event> events) {
        List<Event> mishaps =
                events.stream().filter(event -> MISHAPS.contains(event.kind())).toList();
        double percentile = budget.percentileFor(histograms.cycles());
        Map<String, AuditReport.Times> stages = new LinkedHashMap<>();
        histograms.rows.forEach((row, times) -> stages.put(
                row, AuditReport.Times.of(times, percentile, budget.limitsNs().getOrDefault(row, periodNs))));
        List<Check> checks = checks(budget, percentile);
        // The last samples may be missing too, which only the run's end shows.
        long samples = events.stream().mapToLong(Event::sample).reduce(histograms.lastSample + 1, Math::max);
        checks.add(Check.count("lost_samples", samples - histograms.cycles(), budget.lostSamples()));
        List<String> remarks = remarks();
        beyondTheHost(emptyLoop).ifPresent(remarks::add);
        if (!mishaps.isEmpty()) {
            checks.add(Check.count("trips and failures", mishaps.size(), 0));
            remarks.add(mishaps.get(0).kind() + " at sample " + mishaps.get(0).sample() + ": "
                    + mishaps.get(0).detail());
        }
        Long cycleNs = Tail.at(histograms.of(Stage.CYCLE), percentile);
        Long computeNs = cycleNs == null ? null : cycleNs + host.handoverNs();
        Long unloadedNs = Tail.at(stalls.unloaded, percentile);
        return new AuditReport(
                run,
                host.computer(),
                periodNs,
                histograms.cycles(),
                checks.stream().allMatch(Check::holds) ? "pass" : "fail",
                checks,
                percentile,
                stages,
                stalls.overruns(),
                stalls.stalls(),
                stalls.longestStreak,
                stalls.shares(),
                stalls.worst(),
                computeNs == null || unloadedNs == null ? null : Math.max(computeNs, unloadedNs),
                computeNs,
                board.kind() == BoardInfo.Kind.REAL ? transport(percentile) : null,
                jvm(),
                host.seen().preemptionNs(),
                emptyLoop == null ? null : AuditReport.Times.of(emptyLoop, percentile, periodNs),
                endToEnd().getTotalCount() == 0
                        ? null
                        : AuditReport.Times.of(
                                endToEnd(), 100, budget.endToEndNs().orElse(periodNs)),
                host.conditions(),
                remarks);
    }

    /** The kernel does not say whose work held the loop up, but the empty loop shows what the host does without a rig. */
    private Optional<String> beyondTheHost(@Nullable Histogram emptyLoop) {
        Long wakeNs = Tail.at(histograms.of(Stage.WAKE), TAIL);
        Long emptyNs = emptyLoop == null ? null : Tail.at(emptyLoop, TAIL);
        if (board.kind() == BoardInfo.Kind.REAL
                || wakeNs == null
                || emptyNs == null
                || wakeNs < Math.max(periodNs, BEYOND_THE_HOST * emptyNs)) {
            return Optional.empty();
        }
        return Optional.of("at p99.9 the rig woke " + wakeNs / Math.max(1, emptyNs)
                + " times as late as the empty loop. If another audit shows that too, the rig itself sets off stalls that are"
                + " counted as the host's, as by writing its recording");
    }

    private Histogram endToEnd() {
        return loopback == null ? StageTimes.newHistogram() : loopback.delays;
    }

    private List<Check> checks(Budget budget, double percentile) {
        List<Check> checks = new ArrayList<>();
        histograms.rows.forEach((row, times) -> {
            if (row.equals(Budget.LATENCY) || budget.limitsNs().containsKey(row)) {
                checks.add(Check.time(row, times, percentile, budget.limitsNs().getOrDefault(row, periodNs)));
            }
        });
        budget.endToEndNs()
                .ifPresent(ns -> checks.add(
                        endToEnd().getTotalCount() > 0
                                ? Check.time("end_to_end", endToEnd(), 100, ns)
                                : new Check("end_to_end max", null, ns, "ns", false, "needs a working loop.loopback")));
        budget.overruns().ifPresent(most -> checks.add(Check.count("overruns", stalls.overruns(), most)));
        budget.streak().ifPresent(most -> checks.add(Check.count("streak", stalls.longestStreak, most)));

        return checks;
    }

    private List<String> remarks() {
        List<String> remarks = new ArrayList<>(host.remarks());
        if (!host.paced()) {
            remarks.add("the run was unpaced: it shows what the stages cost, and nothing of waking on time");
        }
        Loopback wire = host.loopback();
        if (wire != null && endToEnd().getTotalCount() == 0) {
            remarks.add("the wave on DAC " + wire.dac() + " was not seen on input " + wire.input()
                    + ": check the wire, and run for a second or more");
        }
        return remarks;
    }

    private AuditReport.Transport transport(double percentile) {
        long betweenNs = histograms.arrivals.getValueAtPercentile(50);
        boolean bursts = betweenNs > 1.5 * periodNs;
        return new AuditReport.Transport(
                AuditReport.Times.of(histograms.ages, percentile, periodNs),
                bursts ? betweenNs : null,
                bursts ? explainBursts(betweenNs) : "");
    }

    private String explainBursts(long betweenNs) {
        if (4 * stalls.delayNs(Cause.TRANSPORT) < stalls.delayNs(Cause.HOST) + stalls.delayNs(Cause.JVM)) {
            return "but the loop itself was held up so often that they need not be the link's";
        }
        return betweenNs >= SHORTEST_ADAPTER_NS && betweenNs <= LONGEST_ADAPTER_NS
                ? "a USB serial adapter is holding bytes for its 16 ms latency timer; set its latency_timer to 1"
                : "the link delivers more slowly than the board samples, so budget.latency must allow for a burst";
    }

    private AuditReport.Jvm jvm() {
        RunWatch.Seen seen = host.seen();
        if (!seen.pausesKnown()) {
            return new AuditReport.Jvm(null, null, null, seen.compilationNs());
        }
        List<Disturbance> collections = seen.of(Disturbance.Kind.GC);
        List<Disturbance> safepoints = seen.of(Disturbance.Kind.SAFEPOINT);
        long longestNs = Stream.concat(collections.stream(), safepoints.stream())
                .mapToLong(Disturbance::ns)
                .max()
                .orElse(0);
        return new AuditReport.Jvm(collections.size(), safepoints.size(), longestNs, seen.compilationNs());
    }
}
