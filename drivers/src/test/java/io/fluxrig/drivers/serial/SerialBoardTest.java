package io.fluxrig.drivers.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.bench.InductionPlant;
import io.fluxrig.drivers.bench.Mains;
import io.fluxrig.drivers.bench.Profile;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.drivers.board.Rotation;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import io.fluxrig.timing.stages.AllocationMeter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The host's driver against the emulated board, in step and without a clock. */
class SerialBoardTest {
    private static final double PERIOD = 1e-3;
    private static final int WATCHDOG_TICKS = 20;
    private static final int SAFE_CODE = 1234;

    static final BenchSpec SPEC = new BenchSpec(
            () -> new InductionPlant(
                    new InductionPlant.Machine(2, 13.6, 13.3, 0.677, 0.677, 0.638, 0.0018, 0.0006),
                    InductionPlant.Heating.NONE,
                    new Mains(220, 50),
                    Profile.constant(0)),
            List.of(
                    new BenchSpec.Sensor("ia", 1e-4, 1 << 17, 0.01, List.of()),
                    new BenchSpec.Sensor("speed", 1e-3, 1000, 0.1, List.of())),
            new BenchSpec.Converters(18, 2e-6, 64, List.of(new BoardInfo.Dac(4095, -10, 10)), false),
            PERIOD,
            0,
            1);

    private final MemoryWire wire = new MemoryWire();
    private final OutputFrame safe = new OutputFrame(1);
    private final OutputFrame running = new OutputFrame(1);
    private EmulatedBoard emulated;
    private SerialBoard board;
    private RawFrame frame;
    private long nowNs;

    static SerialSettings settings(Path port, double period) {
        return new SerialSettings(port, 1_000_000, period, WATCHDOG_TICKS * period, Double.NaN, Map.of());
    }

    private void start(String... faults) {
        emulated = new EmulatedBoard(
                SPEC,
                "board",
                BoardModel.IDEAL,
                Stream.of(faults).map(f -> Fault.parse(f, SPEC)).toList(),
                event -> {});
        MemoryWire far = new MemoryWire();
        far.peer = wire;
        wire.peer = far;
        emulated.cable.port = far;
        wire.whenEmpty = () -> tick(1);
        BoardIdentity identity = Handshake.greet(wire, "p", 1, () -> nowNs += 100_000_000);
        assertThat(identity).isEqualTo(emulated.identity());
        board = new SerialBoard(wire, identity, settings(Path.of("p"), PERIOD));
        frame = board.info().newFrame();
        safe.dac[0] = SAFE_CODE;
        running.dac[0] = 4000;
        running.digital = OutputFrame.RUN_LINE;
        board.write(safe);
        board.start(new Pacer(Pacing.UNPACED, 0));
    }

    private void tick(int ticks) {
        for (int k = 0; k < ticks; k++) {
            emulated.serve();
            if (emulated.periodNs() != 0) {
                emulated.tick();
            }
            emulated.cable.transmit();
        }
    }

    /** Answers samples with these outputs up to a counter, and returns the counters seen. */
    private List<Long> runTo(long counter, OutputFrame outputs) {
        List<Long> seen = new ArrayList<>();
        for (int turns = 0; turns < 100_000 && (seen.isEmpty() || frame.counter < counter); turns++) {
            if (board.await() != Board.NOTHING_YET) {
                board.read(frame);
                board.write(outputs);
                seen.add(frame.counter);
            }
        }
        emulated.serve();
        assertThat(frame.counter).isGreaterThanOrEqualTo(counter);
        return seen;
    }

    private void assertSafe() {
        assertThat(emulated.bench().digital()).isZero();
        assertThat(emulated.bench().readBack(0))
                .isEqualTo(board.info().dacs().get(0).volts(SAFE_CODE));
    }

    @Test
    void theLinkGivesWhatTheBenchItselfWouldAndClosingMakesItSafe() {
        start();
        Bench direct = new Bench(SPEC);
        RawFrame expected = direct.info().newFrame();
        assertThat(board.info().inputs()).isEqualTo(direct.info().inputs());
        assertThat(board.info().truths()).isEqualTo(direct.info().truths());
        assertThat(board.info().dacs()).isEqualTo(direct.info().dacs());
        for (int k = 0; k < 300; k++) {
            runTo(k, running);
            direct.scan(expected);
            direct.write(running);
            assertThat(frame.values).isEqualTo(expected.values);
            assertThat(frame.truth[0]).isEqualTo((float) expected.truth[0]);
        }
        assertThat(frame.values[1]).as("the motor's speed").isGreaterThan(100_000);
        board.close();
        assertSafe();
        assertThat(board.remarks()).isEmpty();
    }

    @Test
    void afterTheWatchdogOnlyAHostThatHasStoppedTheMotorGetsTheOutputsBack() {
        start();
        runTo(10, running);
        tick(WATCHDOG_TICKS);
        assertThat(emulated.bench().digital()).isEqualTo(OutputFrame.RUN_LINE);
        tick(1);
        assertSafe();
        runTo(200, running);
        assertThat(board.watchdogExpired()).isTrue();
        assertSafe();

        runTo(203, safe);
        assertThat(board.watchdogExpired()).isFalse();
        runTo(205, running);
        assertThat(emulated.bench().digital()).isEqualTo(OutputFrame.RUN_LINE);
        assertThat(board.remarks()).singleElement().asString().contains("watchdog", "20 ms");
    }

    @Test
    void theEmulatorKeepsTheErrorsOfTheBenchsDacs() {
        BenchSpec.Converters erring = new BenchSpec.Converters(
                18, 0, 64, List.of(new BoardInfo.Dac(4095, 2, 10)), false, List.of(new BenchSpec.DacError(1.5, 0.25)));
        BenchSpec spec = new BenchSpec(SPEC.plant(), SPEC.sensors(), erring, PERIOD, 0, 1);
        assertThat(new EmulatedBoard(spec, "", BoardModel.IDEAL, List.of(), event -> {})
                        .bench()
                        .readBack(0))
                .isEqualTo(3.25);
    }

    @Test
    void burstsAndAShortStallLoseNothing() {
        start("bursts=8ms", "stall@100ms+5ms");
        assertThat(runTo(400, running)).hasSize(401).isSorted();
        assertThat(board.watchdogExpired()).isFalse();
    }

    @Test
    void corruptionIsSeenAsGapsAndNeverAsWrongValues() {
        start("corrupt=1e-3@1ms", "clipped=ia");
        int samples = 0;
        while (frame.counter < 3000) {
            samples += runTo(0, running).size();
            assertThat(frame.values[0]).isEqualTo((1 << 18) - 1);
        }
        double intact =
                Math.pow(1 - 1e-3, Protocol.frameBytes(emulated.identity().samplePayload() + Protocol.AGES_BYTES));
        assertThat(samples / 3000.0).isCloseTo(intact, within(0.015));
        assertThat(board.remarks()).singleElement().asString().contains("damaged");
    }

    @Test
    void aCutCableLeavesTheMotorStoppedOnceItIsBack() {
        start("cut@50ms+100ms");
        assertThat(runTo(300, running)).hasSize(201).doesNotContain(50L, 149L);
        assertSafe();
    }

    @Test
    void aDeadSensorAndALockedRotorComeAndGo() {
        start("dead=ia@0.2s+0.1s", "locked@0.2s+0.1s");
        runTo(299, running);
        assertThat(frame.values[0]).isCloseTo(1 << 17, within(500.0));
        assertThat(frame.values[1]).isCloseTo(1000, within(500.0));
        runTo(600, running);
        assertThat(frame.values[1]).isGreaterThan(100_000);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBoardThatRestartsEndsTheRunEvenIfItsAnnouncementIsLost(boolean lost) {
        start("reset@50ms");
        runTo(49, running);
        tick(1);
        if (lost) {
            wire.incoming.clear();
            board.write(safe);
        }
        assertThatThrownBy(() -> runTo(100, running))
                .isInstanceOf(DeviceException.class)
                .hasMessageContaining("has restarted");
        board.close();
        tick(10);
        assertThat(emulated.periodNs()).isZero();
        assertThat(emulated.bench().digital()).isZero();
    }

    @Test
    void theCounterGoesOnPastThirtyTwoBitsButNeverBack() {
        start();
        runTo(0, running);
        wire.whenEmpty = () -> {};
        for (long counter : new long[] {1L << 30, 1L << 31, 3L << 30, (1L << 32) - 1, 1L << 32, (1L << 32) + 1}) {
            inject(counter);
            inject(counter);
            assertThat(runTo(counter, running)).containsExactly(counter);
        }
        inject(0);
        assertThatThrownBy(() -> runTo(0, running)).hasMessageContaining("has restarted");
    }

    private void inject(long counter) {
        FrameWriter writer = new FrameWriter().begin(Protocol.SAMPLE).put((int) counter, 4);
        int size = writer.put(new int[emulated.identity().samplePayload() + Protocol.AGES_BYTES - 4], 1)
                .end();
        wire.peer.write(writer.bytes, 0, size);
    }

    @Test
    void aSilentOrDeafBoardIsNeverSentEnoughToBlockThePort() {
        start();
        runTo(5, running);
        wire.whenEmpty = () -> {};
        long before = wire.written;
        for (int k = 0; k < 10_000; k++) {
            assertThat(board.await()).isEqualTo(Board.NOTHING_YET);
            board.write(safe);
        }
        emulated.serve();
        assertSafe();
        assertThatThrownBy(() -> {
                    for (int k = 6; k < 10_000; k++) {
                        inject(k);
                        runTo(k, k % 2 == 0 ? running : safe);
                    }
                })
                .hasMessageContaining("does not hear the host");
        assertThat(wire.written - before).isLessThan(4096);
    }

    @Test
    void theRehearsalDecodesWithoutAllocating() {
        start();
        try (Board rehearsal = board.rehearsal()) {
            assertThat(rehearsal.info()).isEqualTo(board.info());
            rehearsal.start(new Pacer(Pacing.UNPACED, 0));
            long least = Long.MAX_VALUE;
            for (int round = 0; round < 5; round++) {
                long before = AllocationMeter.bytes();
                for (int k = 0; k < 5000; k++) {
                    if (rehearsal.await() != Board.NOTHING_YET) {
                        rehearsal.read(frame);
                        rehearsal.write(running);
                    }
                }
                least = Math.min(least, AllocationMeter.bytes() - before);
            }
            assertThat(least).isZero();
            assertThat(frame.counter).isGreaterThan(20_000);
        }
        emulated.serve();
        assertSafe();
    }

    /** A wave that answers this sample, at 0.15 rad a tick. */
    private OutputFrame turning(Rotation.Shape shape, double amplitude, long counter) {
        running.rotation.shape[0] = shape;
        running.rotation.centre[0] = 2047.5;
        running.rotation.amplitude[0] = amplitude;
        running.rotation.step = 0.15;
        running.rotation.phase[0] = Math.IEEEremainder(0.15 * counter, 2 * Math.PI);
        return running;
    }

    private double code() {
        return (emulated.bench().readBack(0) + 10) / 20 * 4095;
    }

    @ParameterizedTest
    @CsvSource({"COSINE,1500", "COSINE,-3000", "SAWTOOTH,2000", "SAWTOOTH,-900"})
    void theBoardTurnsAnOutputOnByItsOwnCounterUntilItsWatchdogExpires(Rotation.Shape shape, double amplitude) {
        start();
        runTo(9, running);
        runTo(10, turning(shape, amplitude, 10));
        for (int tick = 11; tick <= 10 + WATCHDOG_TICKS; tick++) {
            tick(1);
            double angle = Math.IEEEremainder(0.15 * tick, 2 * Math.PI);
            double wave = shape == Rotation.Shape.COSINE ? Math.cos(angle) : angle / Math.PI;
            assertThat(code()).isCloseTo(Math.max(0, Math.min(4095, 2047.5 + amplitude * wave)), within(0.8));
        }
        tick(1);
        assertSafe();
        tick(1);
        assertSafe();
    }

    @Test
    void safeValuesEndATurnAtOnceAndTheBoardReportsHowLateEachTickWas() {
        start("bursts=4ms");
        List<Integer> ages = new ArrayList<>();
        List<Integer> rotationAges = new ArrayList<>();
        for (int k = 0; k < 16; k++) {
            runTo(k, turning(Rotation.Shape.COSINE, 1500, k));
            ages.add(board.outputAge());
            rotationAges.add(board.rotationAge());
        }
        // Only the last sample of a burst is answered within its own tick.
        assertThat(ages.subList(4, 16)).containsExactly(0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3);
        assertThat(rotationAges.subList(8, 16)).containsExactly(4, 1, 2, 3, 4, 1, 2, 3);
        runTo(16, safe);
        assertSafe();
        tick(2);
        assertSafe();
    }

    @Test
    void aBoardThatFailsOnAWorkingLineIsStoppedWithoutWaitingForItsWatchdog() {
        start();
        runTo(10, running);
        FrameWriter writer = new FrameWriter();
        wire.peer.write(
                writer.bytes, 0, writer.begin(Protocol.SAMPLE).put(11, 4).end());
        assertThatThrownBy(() -> runTo(11, running)).hasMessageContaining("samples of another size");
        emulated.serve();
        assertSafe();
        assertThat(emulated.periodNs()).isZero();
        board.close();
    }

    @Test
    void outputsAreHeldAndTheUserIsToldWhyWhereTheyCannotBeTurned() {
        BoardIdentity released = new BoardIdentity(
                "b", 7, 10, 3, 10, 0, 5_000_000, 1_000_000, 300_000, 100_000_000, 50_000, 0, 350_000, List.of());
        BoardIdentity present = new BoardIdentity(
                "b",
                7,
                10,
                3,
                10,
                0,
                5_000_000,
                1_000_000,
                300_000,
                100_000_000,
                50_000,
                0,
                350_000,
                List.of(),
                400_000,
                0);
        Path port = Path.of("p");
        SerialSettings filtered = new SerialSettings(port, 1_000_000, 500e-6, 1, Double.NaN, Map.of(), 1e-3, false);
        assertThat(filtered.whyHeld(present)).isEmpty();
        assertThat(filtered.on(present).outputDelayS()).isCloseTo(1.4e-3, within(1e-9));
        assertThat(filtered.whyHeld(released)).get().asString().contains("firmware");
        // The scan, 27 bytes one way, 16 the other, and the filter.
        assertThat(filtered.on(released).outputDelayS()).isCloseTo(1.78e-3, within(1e-9));
        assertThat(settings(port, 400e-6).whyHeld(present)).get().asString().contains("at least 460 µs");

        SerialSettings fixed = new SerialSettings(port, 1_000_000, 1e-3, 1, 3e-3, Map.of());
        assertThat(fixed.whyHeld(present)).get().asString().contains("board.output_lag");
        assertThat(fixed.on(present).turnsOutputs()).isFalse();
        assertThat(fixed.on(present).outputDelayS()).isEqualTo(3e-3);
    }

    @Test
    void aPeriodThatTheBoardOrItsLineCannotKeepIsRefused() {
        BoardIdentity slow =
                new BoardIdentity("b", 7, 10, 0, 0, 0, 0, 115_200, 500_000, 100_000_000, 50_000, 0, 0, List.of());
        assertThatThrownBy(() -> settings(Path.of("p"), 2e-3).on(slow))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("115200 baud is too slow", "148500 baud", "2579 µs");
        for (double period : new double[] {450e-6, 3.01e-3, 0.2}) {
            assertThatThrownBy(() -> settings(Path.of("p"), period).on(slow))
                    .hasMessageContaining("from 500 µs to 100000 µs, in steps of 50 µs");
        }
        assertThat(settings(Path.of("p"), 2.6e-3).on(slow).periodS()).isEqualTo(2.6e-3);
    }

    @Test
    void theHandshakeSaysWhatItHeardInstead() {
        // A wire that is its own peer echoes.
        assertThatThrownBy(() -> Handshake.greet(wire, "p", 9600, () -> nowNs += 100_000_000))
                .hasMessageContaining("no Fluxrig board answers on p at 9600");
        FrameWriter writer = new FrameWriter();
        wire.write(writer.bytes, 0, writer.begin(Protocol.IDENTITY).put(2, 1).end());
        assertThatThrownBy(() -> Handshake.greet(wire, "p", 9600, () -> 0)).hasMessageContaining("protocol version 2");
        wire.incoming.clear();
        wire.write(
                writer.bytes,
                0,
                writer.begin(Protocol.IDENTITY).put(1, 1).put(new int[37], 1).end());
        assertThatThrownBy(() -> Handshake.greet(wire, "p", 9600, () -> 0)).hasMessageContaining("as no board can be");
    }

    @ParameterizedTest
    @CsvSource({
        "fire,the kinds are",
        "dead=ib,'has ia, speed'",
        "stall=5ms,takes no value",
        "corrupt=2,at most 1",
        "cut@-1s,negative",
        "cut@2kg,unit",
        "@1s,KIND"
    })
    void aBadFaultIsExplained(String text, String message) {
        assertThatThrownBy(() -> Fault.parse(text, SPEC))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(text, message);
    }
}
