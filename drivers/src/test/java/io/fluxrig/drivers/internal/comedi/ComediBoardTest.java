package io.fluxrig.drivers.internal.comedi;

import static io.fluxrig.drivers.internal.comedi.ComediSettings.NONE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.internal.comedi.ComediSettings.Counter;
import io.fluxrig.drivers.internal.comedi.ComediSettings.Span;
import io.fluxrig.testing.comedi.StandInCard;
import io.fluxrig.testing.comedi.StandInCard.Model;
import io.fluxrig.testing.comedi.StandInCard.Slot;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import io.fluxrig.timing.stages.AllocationMeter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The driver against {@link StandInCard}. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ComediBoardTest {
    @TempDir
    Path folder;

    private StandInCard card;
    private ComediBoard board;
    private RawFrame frame;

    // The settings.
    private double periodS = 300e-6;
    private List<Integer> inputs = List.of(0, 1, 2);
    private @Nullable Span span;
    private @Nullable String reference;
    private int bits = NONE;
    private @Nullable Boolean stream;
    private double convertS;
    private List<Counter> counters = List.of();
    private int dacs = NONE;
    private List<Integer> lines = List.of(0, 5);
    private double watchdogS = 60;

    @BeforeAll
    static void install() throws Exception {
        StandInCard.install();
    }

    @AfterEach
    void close() {
        if (board != null) {
            board.close();
        }
    }

    private void plug(Model model) throws IOException {
        card = new StandInCard(folder.resolve("comedi" + model.ordinal()), model);
        for (int k = 0; k < 16; k++) {
            card.set(Slot.LEVEL, k, 100 * k);
            card.set(Slot.RAMP, k, 1);
        }
    }

    private ComediBoard open() {
        return ComediBoard.open(new ComediSettings(
                card.device(),
                periodS,
                new ComediSettings.Inputs(inputs, span, reference, bits, stream, convertS),
                counters,
                new ComediSettings.Outputs(
                        dacs, span, new ComediSettings.Lines(NONE, lines, 7, 100), watchdogS, Double.NaN)));
    }

    private void start() {
        board = board == null ? open() : board;
        frame = board.info().newFrame();
        board.start(new Pacer(Pacing.SPIN, periodS * 1e9));
    }

    private void next() {
        while (board.await() == Board.NOTHING_YET) {
            Thread.onSpinWait();
        }
        board.read(frame);
    }

    private static OutputFrame outputs(int digital, int... codes) {
        OutputFrame outputs = new OutputFrame(codes.length);
        System.arraycopy(codes, 0, outputs.dac, 0, codes.length);
        outputs.digital = digital;
        return outputs;
    }

    private void refused(String... words) {
        assertThatThrownBy(this::open).isInstanceOf(BadInputException.class).hasMessageContainingAll(words);
    }

    private static void until(BooleanSupplier done) throws InterruptedException {
        while (!done.getAsBoolean()) {
            Thread.sleep(5);
        }
    }

    @ParameterizedTest
    @CsvSource({"M_SERIES, 262143, 1.6e-6", "ONE_TIMER, 4095, 100e-6", "S626, 65535, 0"})
    void everyScanComesInOrderAlsoAfterAStall(Model model, int highest, double skewS) throws Exception {
        plug(model);
        // Near the top, so that the highest bit is used and the counts wrap.
        card.set(Slot.LEVEL, 2, highest - 50);
        start();
        assertThat(board.info().inputs().get(1)).isEqualTo(new BoardInfo.Input("ai1", 0, highest, skewS));
        assertThat(board.info().periodS()).isEqualTo(periodS);
        assertThat(board.info().outputDelayS()).isBetween(2 * skewS, periodS);
        for (int scan = 0; scan < 300; scan++) {
            if (scan == 100) {
                Thread.sleep(30);
                assertThat(System.nanoTime() - board.await()).isGreaterThan(25_000_000);
            }
            next();
            assertThat(frame.counter).isEqualTo(scan);
            assertThat(frame.values).containsExactly(scan, 100 + scan, (highest - 50 + scan) & highest);
        }
    }

    @Test
    void theRangesReferenceAndChannelsReachTheCard() throws IOException {
        plug(Model.M_SERIES);
        inputs = List.of(9, 4);
        span = new Span(0, 10);
        reference = "differential";
        convertS = 5e-6;
        start();
        next();
        board.write(outputs(0, 1, 2));
        assertThat(frame.values).containsExactly(900, 400);
        assertThat(board.info().inputs().get(1).skewS()).isEqualTo(5e-6);
        assertThat(board.info().dacs()).containsOnly(new BoardInfo.Dac(65535, 0, 10));
        assertThat(List.of(
                        card.get(Slot.INPUT_RANGE, 9), card.get(Slot.INPUT_REFERENCE, 4), card.get(Slot.DAC_RANGE, 1)))
                .containsOnly(2L);
    }

    @Test
    void whatTheCardLacksIsRefusedWithWhatItHas() throws IOException {
        plug(Model.ONE_TIMER);
        periodS = 200e-6;
        refused("loop.period", "3 inputs every 200 µs", "nearest period that it can make is 200.1 µs");
        periodS = 20e-6;
        refused("nearest period that it can make is 30 µs");
        periodS = 300e-6;
        counters = List.of(new Counter(0, NONE, NONE));
        refused("board.counters", "no quadrature counter");
        inputs = List.of(0, 2, 3);
        refused("board.inputs", "consecutive");
        bits = 16;
        refused("board.adc_bits", "12 bits, not 16");
        inputs = List.of(16);
        refused("no analog input 16; it has 0 to 15");
        reference = "differential";
        refused("board.reference", "it has ground");
        lines = List.of(8);
        refused("board.lines", "no digital line 8; it has 0 to 7");
        span = new Span(0, 20);
        refused("no range of 0 to 20 V; it has -5 to 5 V, -10 to 10 V, 0 to 10 V");
        dacs = 5;
        refused("board.dacs", "has 4 DACs");
    }

    @Test
    void aCardThatCannotBeOpenedNamesTheRemedy() throws IOException {
        plug(Model.M_SERIES);
        assertThat(CardDescription.of(card.device()).busy()).isFalse();
        board = open();
        assertThat(CardDescription.of(card.device()).busy()).isTrue();
        assertThatThrownBy(this::open).isInstanceOf(DeviceException.class).hasMessageContainingAll("busy", "fuser");
        card.set(Slot.OPEN_ERROR, 0, Libcomedi.EACCES);
        assertThatThrownBy(this::open).hasMessageContainingAll("permission denied", "iocard");
        card.set(Slot.OPEN_ERROR, 0, Libcomedi.ENODEV);
        assertThatThrownBy(this::open).hasMessageContainingAll("no card is attached", "modprobe");
        assertThatThrownBy(() -> CardDescription.of(folder.resolve("comedi9")))
                .hasMessageContainingAll("no such device", "modprobe");
        assertThatThrownBy(() -> CardDescription.of(Files.createFile(folder.resolve("comedi0_subd0"))))
                .hasMessageContaining("not a Comedi device");
        assertThat(CardDescription.list(folder)).containsExactly(card.device());
    }

    @Test
    void anOverrunIsAFailureAndGivesNoShiftedScan() throws Exception {
        plug(Model.M_SERIES);
        card.set(Slot.LARGEST_BUFFER, 0, 12_000);
        periodS = 400e-6;
        start();
        Thread.sleep(500);
        assertThatThrownBy(this::next).isInstanceOf(DeviceException.class).hasMessageContaining("buffer overrun");
    }

    @ParameterizedTest
    @CsvSource({"32, FIFO overruns", "19, is lost: No such device"})
    void aStreamThatBreaksIsAFailure(int error, String words) throws IOException {
        plug(Model.M_SERIES);
        start();
        card.set(Slot.READ_ERROR, 0, error);
        assertThatThrownBy(this::next).isInstanceOf(DeviceException.class).hasMessageContaining(words);
    }

    @Test
    void burstsCountInTheOutputsDelay() throws IOException {
        plug(Model.M_SERIES);
        card.set(Slot.BURST, 0, 9);
        board = open();
        assertThat(board.info().outputDelayS()).isBetween(4 * periodS, 5 * periodS);
    }

    @ParameterizedTest
    @CsvSource({"900, 0", "-900, 0", "20000, 1", "-20000, -1"})
    void theClockFollowsDriftAndReportsAWrongRate(int ppm, int slipSign) {
        long periodNs = 1_000_000;
        CardClock clock = new CardClock(periodNs);
        for (long scan = 0; scan < 10_000; scan++) {
            long completeNs = 777 + scan * (periodNs + ppm);
            clock.arrived(scan, completeNs + scan % 3 * 400_000, true);
            if (slipSign == 0) {
                assertThat(clock.completeNs(scan) - completeNs).isBetween(0L, 4_000L);
            }
        }
        assertThat(Math.signum(clock.slipS())).isEqualTo(slipSign);
    }

    @Test
    void aCardAtTheWrongRateFails() throws IOException {
        plug(Model.M_SERIES);
        card.set(Slot.SLOW_PPM, 0, -500_000);
        start();
        assertThatThrownBy(() -> {
                    while (frame.counter < 100_000) {
                        next();
                    }
                })
                .hasMessageContainingAll("does not scan at the period", "ahead of");
    }

    @Test
    void byInstructionAStallIsAGapAndASlowCardIsRefused() throws Exception {
        plug(Model.NO_STREAM);
        card.set(Slot.CONVERSION_NS, 0, 80_000);
        refused("loop.period", "by instruction", "at least");
        periodS = 20e-3;
        stream = true;
        refused("board.stream", "cannot stream");
        stream = null;
        convertS = 20e-6;
        start();
        // Two conversions with their settling. The skew is measured, so a busy computer makes it longer.
        assertThat(board.info().inputs().get(2).skewS()).isBetween(200e-6, periodS);
        next();
        long before = frame.counter;
        Thread.sleep(200);
        next();
        assertThat(frame.counter - before).isGreaterThanOrEqualTo(10);
        assertThat(frame.values).containsExactly(0, 100, 200);
    }

    @ParameterizedTest
    @CsvSource({"M_SERIES, 1, 3, 11, 4, 32", "S626, 4, -1, -1, 1, 24"})
    void aCounterIsSetUpAndReadOnlyWhileItsScanIsFresh(Model model, int number, int a, int b, int mode, int width)
            throws Exception {
        plug(model);
        counters = List.of(new Counter(number, a == NONE ? 8 : NONE, a == NONE ? 10 : NONE));
        refused("board.counters", "a and b");
        counters = List.of(new Counter(6, a, b));
        refused("no counter 6");
        counters = List.of(new Counter(number, a, b));
        card.set(Slot.SHAFT, number, -5);
        start();
        assertThat(board.info().inputs().get(3).modulus()).isEqualTo(1L << width);
        assertThat(card.get(Slot.COUNTER_MODE, number)).isEqualTo(mode);
        assertThat(card.get(Slot.COUNTER_A, number)).isEqualTo(Math.max(0, a));
        assertThat(card.get(Slot.COUNTER_B, number)).isEqualTo(Math.max(0, b));
        do {
            next();
        } while (Double.isNaN(frame.values[3]));
        assertThat(frame.values[3]).isEqualTo((double) ((1L << width) - 5));
        Thread.sleep(10);
        next();
        assertThat(frame.values[3]).isNaN();
    }

    @Test
    void theLoopsJitterDoesNotShowInTheCounts() throws IOException {
        plug(Model.S626);
        counters = List.of(new Counter(0, NONE, NONE));
        // A count each microsecond, down through zero.
        card.set(Slot.SHAFT, 0, 15_000);
        card.set(Slot.SHAFT_RATE, 0, -1_000_000);
        start();
        List<Double> misses = new ArrayList<>();
        while (misses.size() < 200) {
            double before = frame.values[3];
            long dueNs = board.await();
            if (dueNs != Board.NOTHING_YET) {
                while (System.nanoTime() - dueNs < frame.counter % 2 * 30_000) {
                    Thread.onSpinWait();
                }
                board.read(frame);
                if (!Double.isNaN(frame.values[3] - before)) {
                    misses.add(Math.abs(Math.IEEEremainder(frame.values[3] - before + 300, 1 << 24)));
                }
            }
        }
        // Uncorrected, each step would be 30 counts off.
        assertThat(misses.stream().sorted().toList().get(150)).isLessThan(5);
    }

    @ParameterizedTest
    @CsvSource({"M_SERIES, 1", "S626, 0", "NO_STREAM, 0"})
    void theRunLineRisesLastAndFallsFirst(Model model, int directed) throws IOException {
        plug(model);
        periodS = 2e-3;
        board = open();
        board.write(outputs(0, 10, 20));
        assertThat(card.get(Slot.LINE_IS_OUTPUT, 5)).isEqualTo(directed);
        assertThat(card.get(Slot.LINE_RISES, 0)).isZero();
        board.write(outputs(3, 11, 21));
        assertThat(state()).containsExactly(11L, 21L, 1L, 1L);
        assertThat(card.get(Slot.LINE_0_AT_DAC_WRITE, 1)).isZero();
        board.write(outputs(2, 12, 22));
        assertThat(state()).containsExactly(12L, 22L, 0L, 1L);
        assertThat(card.get(Slot.LINE_0_AT_DAC_WRITE, 0)).isZero();
    }

    private List<Long> state() {
        return List.of(card.get(Slot.DAC, 0), card.get(Slot.DAC, 1), card.get(Slot.LINE, 0), card.get(Slot.LINE, 5));
    }

    @Test
    void aBrokenDacDoesNotKeepTheOthersFromBeingSafe() throws IOException {
        plug(Model.M_SERIES);
        board = open();
        board.write(outputs(1, 11, 21));
        card.set(Slot.DAC_ERROR, 0, 5);
        assertThatThrownBy(() -> board.write(outputs(0, 1, 2))).hasMessageContaining("failed to set its outputs");
        assertThat(state()).containsExactly(11L, 2L, 0L, 0L);
    }

    @ParameterizedTest
    @CsvSource({"true", "false"})
    void theLoopAllocatesNothingAndItsRehearsalDrivesNothing(boolean streams) throws IOException {
        plug(Model.M_SERIES);
        stream = streams;
        periodS = 500e-6;
        counters = List.of(new Counter(0, 8, 10));
        board = open();
        OutputFrame running = outputs(1, 11, 21);
        try (Board rehearsal = board.rehearsal()) {
            rehearsal.start(new Pacer(Pacing.UNPACED, 0));
            for (int k = 0; k < 1000; k++) {
                if (rehearsal.await() != Board.NOTHING_YET) {
                    rehearsal.read(board.info().newFrame());
                    rehearsal.write(running);
                }
            }
        }
        assertThat(state()).containsOnly(0L);
        start();
        long fewest = Long.MAX_VALUE;
        // The first rounds may load classes.
        for (int round = 0; round < 4; round++) {
            long before = AllocationMeter.bytes();
            for (int k = 0; k < 50; k++) {
                next();
                board.write(running);
            }
            fewest = Math.min(fewest, AllocationMeter.bytes() - before);
        }
        assertThat(fewest).isZero();
        // 200 scans of 500 µs, at 100 Hz.
        assertThat(card.get(Slot.LINE_RISES, 7)).isEqualTo(10);
    }

    @Test
    void theGuardianActsWhenTheLoopFreezesAndItsOwnDeathIsAFailure() throws Exception {
        plug(Model.M_SERIES);
        watchdogS = 0.1;
        board = open();
        board.guard(outputs(0, 1, 2));
        start();
        for (int freeze = 0; freeze < 2; freeze++) {
            do {
                next();
                board.write(outputs(3, 11, 21));
            } while (board.watchdogExpired() || !state().equals(List.of(11L, 21L, 1L, 1L)));
            until(() -> state().equals(List.of(1L, 2L, 0L, 0L)));
            board.write(outputs(3, 11, 21));
            assertThat(state()).as("a write that was held up").containsExactly(1L, 2L, 0L, 0L);
            next();
            assertThat(board.watchdogExpired()).isTrue();
        }
        ProcessHandle guardian = ProcessHandle.current()
                .children()
                .filter(child -> child.info().commandLine().orElse("").contains(folder.toString()))
                .findFirst()
                .orElseThrow();
        guardian.destroyForcibly();
        assertThatThrownBy(() -> {
                    while (frame.counter < 100_000) {
                        next();
                    }
                })
                .hasMessageContaining("guardian process has ended");
    }

    @Test
    void aGuardianThatCannotOpenTheCardRefusesTheRun() throws IOException {
        plug(Model.M_SERIES);
        board = open();
        card.set(Slot.OPEN_ERROR, 0, Libcomedi.EACCES);
        assertThatThrownBy(() -> board.guard(outputs(0, 1, 2)))
                .hasMessageContainingAll("guardian process did not start", "permission denied");
    }
}
