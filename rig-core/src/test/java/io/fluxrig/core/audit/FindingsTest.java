package io.fluxrig.core.audit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.timing.budget.Check;
import io.fluxrig.timing.host.Disturbance;
import io.fluxrig.timing.host.RunWatch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A model loop with delays of known kinds and sizes, in simulated time. */
class FindingsTest {
    private static final long PERIOD = 100_000;
    private static final long MS = 1_000_000;
    private static final List<Column> COLUMNS = Stream.of(
                    "sample",
                    "trip",
                    "raw_0",
                    "wake_ns",
                    "acquire_ns",
                    "calibrate_ns",
                    "estimate_ns",
                    "output_ns",
                    "cycle_ns")
            .map(name -> new Column(name, "", Column.Role.TIMING, Column.Storage.FLOAT64))
            .toList();

    private final List<Disturbance> seen = new ArrayList<>();
    private long period = PERIOD;
    private int samples = 20_000;
    private BoardInfo.Kind kind = BoardInfo.Kind.VIRTUAL;
    private Loopback loopback;
    private Histogram emptyLoop;

    /** By sample: when the loop could first see it, counted from when it was due. */
    private LongUnaryOperator held = sample -> 0;

    private LongUnaryOperator estimate = sample -> 700;
    private LongUnaryOperator adc = sample -> 0;

    private AuditReport audit(String budget) {
        List<double[]> rows = new ArrayList<>();
        long free = 0;
        for (long k = 0; k < samples; k++) {
            long woke = Math.max(free, k * period + 50 + held.applyAsLong(k));
            long cycle = 300 + estimate.applyAsLong(k);
            rows.add(new double[] {k, 0, adc.applyAsLong(k), woke - k * period, 100, 100, cycle - 300, 100, cycle});
            free = woke + cycle + 200;
        }
        BoardInfo board = new BoardInfo(
                "model",
                kind,
                period / 1e9,
                List.of(new BoardInfo.Input("adc0", 0, 1023, 5e-6)),
                List.of(),
                0,
                List.of());
        HostRecord host = new HostRecord(
                "model", true, 200, loopback, List.of(), List.of(), new RunWatch.Seen(true, 0L, 0L, seen));
        Budget limits = Budget.of(Rigs.edited("four-pole", "[loop]", "[budget]\n" + budget + "\n[loop]")
                .budgetSettings());
        return new Findings(COLUMNS, board, host, rows::forEach).report("run", limits, emptyLoop, List.of());
    }

    private void stopAt(long at, long ns) {
        LongUnaryOperator before = held;
        held = sample -> sample == at ? ns : before.applyAsLong(sample);
    }

    private void slowAt(long at, long ns) {
        LongUnaryOperator before = estimate;
        estimate = sample -> sample == at ? ns : before.applyAsLong(sample);
    }

    private void saw(Disturbance.Kind what, long sample, long ns) {
        seen.add(new Disturbance(what, sample * period, sample * period + ns, ns));
    }

    private static List<String> blamed(AuditReport report) {
        return report.worst().stream()
                .filter(worst -> worst.overruns() > 0)
                .sorted(Comparator.comparingLong(AuditReport.Worst::sample))
                .map(worst -> worst.sample() + " " + worst.cause() + " " + worst.detail())
                .toList();
    }

    @Test
    void aStallOfTenPeriodsIsCountedOnce() {
        stopAt(5000, 10 * PERIOD - 20_000);
        AuditReport report = audit("");
        assertThat(List.of(report.stalls(), report.overruns(), report.longestStreak(), report.cycles()))
                .containsExactly(1L, 9L, 9L, 20_000L);
        assertThat(report.worst().get(0))
                .isEqualTo(new AuditReport.Worst(0.5, 5000, 981_050, 9, Cause.HOST, Reason.LATE_WAKE.wording));
        assertThat(report.worst().get(1).overruns()).isZero();
        assertThat(report.causes().get(Cause.HOST.ordinal()).delayNs()).isCloseTo(980_000, within(1_000L));
        assertThat(report.passed()).isTrue();
        assertThat(audit("streak = 8").passed()).isFalse();
        assertThat(audit("overruns = 9").passed()).isTrue();
        assertThat(audit("percentile = 100").passed()).isFalse();
    }

    @Test
    void aTailThatTheEmptyLoopLacksIsPutDownToTheRig() {
        stopAt(5000, 10 * MS);
        emptyLoop = new Histogram(3);
        emptyLoop.recordValueWithCount(50, 20_000);
        assertThat(audit("").remarks()).anyMatch(remark -> remark.contains("the rig itself"));
        emptyLoop.recordValueWithCount(6 * MS, 100);
        assertThat(audit("").remarks()).isEmpty();
    }

    @Test
    void eachKindOfDelayIsBlamedOnItsCause() {
        slowAt(1000, 3 * MS);
        stopAt(3000, 3 * MS);
        slowAt(5000, 3 * MS);
        saw(Disturbance.Kind.GC, 5000, 3 * MS);
        stopAt(7000, MS);
        saw(Disturbance.Kind.SAFEPOINT, 7000, MS);
        slowAt(9000, 3 * MS);
        saw(Disturbance.Kind.PREEMPTION, 9000, 3 * MS);
        slowAt(11_000, MS / 2);
        saw(Disturbance.Kind.COMPILATION, 11_100, 20 * MS);
        // A short pause does not explain a long stall that it happens to fall in.
        stopAt(15_000, 3 * MS);
        saw(Disturbance.Kind.GC, 15_000, MS / 10);
        assertThat(blamed(audit("")))
                .containsExactly(
                        "1000 COMPUTE the estimate stage",
                        "3000 HOST " + Reason.LATE_WAKE.wording,
                        "5000 JVM garbage collection",
                        "7000 JVM a safepoint",
                        "9000 HOST another task had the core",
                        "11000 JVM " + Reason.COMPILATION.wording,
                        "15000 HOST " + Reason.LATE_WAKE.wording);
    }

    @Test
    void aLoneSpikeOnAHostThatOftenStopsIsTheHostsButFrequentOnesAreNot() {
        held = sample -> sample % 100 == 50 ? 300_000 : 0;
        slowAt(1000, 400_000);
        assertThat(audit("").worst().get(0).detail()).isEqualTo(Reason.INTERRUPTION.wording);
        estimate = sample -> sample % 100 == 0 ? 400_000 : 700;
        assertThat(audit("").worst().get(0).cause()).isEqualTo(Cause.COMPUTE);
    }

    @Test
    void anEstimatorThatIsTooSlowFailsAndThePeriodThatIsOfferedHolds() {
        estimate = sample -> 130_000;
        AuditReport report = audit("");
        assertThat(report.verdict()).isEqualTo("fail");
        assertThat(blamed(report)).containsExactly("0 COMPUTE the estimate stage");
        assertThat(report.shortestPeriodNs()).isCloseTo(130_500, withinPercentage(0.2));
        period = report.shortestPeriodNs();
        assertThat(audit("").overruns()).isZero();
    }

    @Test
    void theShortestPeriodAllowsForTheHostsJitter() {
        held = sample -> sample % 20 == 0 ? 30_000 : 0;
        AuditReport report = audit("");
        assertThat(report.shortestPeriodNs()).isCloseTo(31_050, withinPercentage(0.2));
        assertThat(report.shortestComputePeriodNs()).isEqualTo(1_200);
    }

    @ParameterizedTest
    @CsvSource({"16, true", "4, false"})
    void burstsAreTheTransportsAndASixteenMillisecondAdapterIsNamed(long burstMs, boolean named) {
        kind = BoardInfo.Kind.REAL;
        period = MS;
        held = sample -> (burstMs - 1 - sample % burstMs) * MS;
        AuditReport report = audit("");
        assertThat(report.transport().burstNs()).isCloseTo(burstMs * MS, withinPercentage(1));
        assertThat(report.transport().finding().contains("16 ms latency timer")).isEqualTo(named);
        assertThat(report.transport().age().p50()).isCloseTo((burstMs - 1) * MS, withinPercentage(1));
        assertThat(report.causes().get(Cause.TRANSPORT.ordinal()).stalls())
                .isEqualTo(samples / burstMs)
                .isEqualTo(report.stalls());
        assertThat(report.passed()).isFalse();
        assertThat(audit("latency = \"16ms\"").passed()).isTrue();
    }

    @Test
    void aLoopThatKeepsLosingItsCoreDoesNotAccuseTheAdapter() {
        kind = BoardInfo.Kind.REAL;
        period = MS;
        held = sample -> (15 - sample % 16) * MS;
        IntStream.range(0, samples / 16).forEach(burst -> saw(Disturbance.Kind.PREEMPTION, 16L * burst, 15 * MS));
        AuditReport report = audit("");
        assertThat(report.transport().finding()).doesNotContain("adapter");
        assertThat(report.causes().get(Cause.HOST.ordinal()).stalls()).isEqualTo(report.stalls());
    }

    @Test
    void aPercentileThatTheRunCannotSupportIsWithheldAndCannotPass() {
        samples = 10_000;
        AuditReport.Times cycle = audit("").stages().get("cycle");
        assertThat(Arrays.asList(cycle.p999(), cycle.p9999())).containsExactly(1000L, null);
        assertThat(audit("percentile = 99.9").passed()).isTrue();
        samples = 9_999;
        AuditReport report = audit("percentile = 99.9");
        assertThat(report.passed()).isFalse();
        assertThat(report.checks().get(0).remark()).isEqualTo("needs 10000 cycles, and the run has 9999");
        assertThat(report.shortestPeriodNs()).isNull();
        samples = 500;
        assertThat(audit("").checks().get(0).name()).isEqualTo("latency p90");
    }

    @Test
    void aStageIsHeldToItsOwnLimit() {
        AuditReport report = audit("estimate = \"350ns\"");
        assertThat(report.stages().get("estimate").budgetShare()).isEqualTo(2);
        assertThat(report.checks())
                .filteredOn(check -> !check.holds())
                .extracting(Check::name)
                .containsExactly("estimate p99");
        assertThat(audit("estimate = \"700ns\"").passed()).isTrue();
    }

    @Test
    void aLoopbackGivesTheDelayOfEachEdgeWhateverItsGain() {
        loopback = new Loopback(0, 0, 1);
        long level = Loopback.levelSamples(period / 1e9);
        SplittableRandom noise = new SplittableRandom(1);
        adc = sample -> 500 - 40 * ((sample - (sample / level == 5 ? 9 : 3)) / level % 2) + noise.nextInt(5);
        AuditReport report = audit("end_to_end = \"1ms\"");
        assertThat(report.endToEnd().count()).isEqualTo(19);
        assertThat(report.endToEnd().max()).isCloseTo(9 * PERIOD + 5_000, withinPercentage(0.1));
        assertThat(report.passed()).isTrue();
        assertThat(audit("end_to_end = \"0.9ms\"").passed()).isFalse();

        adc = sample -> 500 + noise.nextInt(50);
        report = audit("end_to_end = \"1ms\"");
        assertThat(report.remarks()).anyMatch(remark -> remark.contains("check the wire"));
        assertThat(report.passed()).isFalse();
    }

    @Test
    void twoAuditsCompareFigureByFigure() {
        AuditReport before = audit("");
        estimate = sample -> 1400;
        assertThat(AuditComparison.of(before, audit("")).changes())
                .contains(
                        new AuditComparison.Change("estimate p99", "ns", 700, 1400, 2.0),
                        new AuditComparison.Change("stalls", "", 0, 0, null))
                .noneMatch(change -> change.name().contains("p99.99"));
    }

    @Test
    void badBudgetsAreNamed() {
        assertThatThrownBy(() -> audit("percentile = 101\ncycle = \"3A\"\nstreek = 1"))
                .hasMessageContainingAll("budget.percentile", "budget.cycle", "streak");
    }
}
