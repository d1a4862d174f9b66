package io.fluxrig.core.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The {@code pmsm} rig is laid out for 0.15 ms. Its loop bears 0.47 ms, and its field turns by 0.5 rad in 2 ms. */
class LinkWatchTest {
    private static final String DELAY = "delay = \"100us\"";

    @TempDir
    Path scratch;

    /** The rig on a link that makes its outputs late. */
    private static final class Late {
        final SimulatedRig sim;
        final LinkWatch watch;
        final OutputFrame[] sent = new OutputFrame[128];
        int tick = sent.length;
        int drivenTicks;

        Late(Rig rig, BoardInfo.Kind kind) {
            sim = new SimulatedRig(rig);
            watch = new LinkWatch(sim.cycle, new TamperedBoard(rig, kind).info(), sim.operator);
            Arrays.setAll(sent, k -> new OutputFrame(sim.bench.info().dacs().size()));
            Arrays.stream(sent).forEach(frame -> frame.set(sim.cycle.safeOutputs()));
        }

        Trip run(int ticks, IntUnaryOperator ageAtTick) {
            for (int end = tick + ticks; tick < end; tick++) {
                sim.bench.scan(sim.frame);
                sim.operator.read(sim.cycle.commands());
                if (watch.trips(ageAtTick.applyAsInt(tick - 1))) {
                    sim.operator.read(sim.cycle.commands());
                }
                sim.cycle.step(sim.frame);
                drivenTicks += (int) sim.value("running");
                sent[tick % sent.length].set(sim.cycle.outputs());
                sim.bench.write(sent[(tick - ageAtTick.applyAsInt(tick)) % sent.length]);
            }
            return Trip.values()[(int) sim.value("trip")];
        }
    }

    @ParameterizedTest
    @CsvSource({
        "3, 1, NONE",
        "0, 7, NONE",
        "4, 1, LINK_DELAY",
        "12, 1, LINK_DELAY",
        "0, 10, LINK_DELAY",
        "0, 40, LINK_DELAY"
    })
    void aLinkIsEitherBorneOrNamed(int lateTicks, int burstTicks, Trip expected) {
        Late link = new Late(Rigs.edited("pmsm"), BoardInfo.Kind.REAL);
        link.run(3000, tick -> 0);
        assertThat(link.run(5000, tick -> lateTicks + tick % burstTicks)).isEqualTo(expected);
        if (expected == Trip.NONE) {
            assertThat(link.sim.value("true_speed")).isCloseTo(1000 * Math.PI / 30, withinPercentage(1));
        }
    }

    @Test
    void unwatchedTheSameLinkTripsUnderAnotherName() {
        Late link = new Late(Rigs.edited("pmsm"), BoardInfo.Kind.VIRTUAL);
        link.run(3000, tick -> 0);
        assertThat(link.run(9000, tick -> tick % 40)).isNotIn(Trip.NONE, Trip.LINK_DELAY);
    }

    @Test
    void aShortStallIsRiddenThroughAndALongOneIsNot() {
        Late link = new Late(Rigs.edited("pmsm"), BoardInfo.Kind.REAL);
        assertThat(link.run(7000, tick -> tick > 6000 && tick <= 6019 ? tick - 6000 : 0))
                .isEqualTo(Trip.NONE);
        assertThat(link.run(1000, tick -> tick > 8000 && tick <= 8021 ? tick - 8000 : 0))
                .isEqualTo(Trip.LINK_DELAY);
    }

    @Test
    void aStartOnALateLinkIsNeverDrivenAndOneAfterItHasRecoveredIs() {
        Late link = new Late(Rigs.edited("pmsm"), BoardInfo.Kind.REAL);
        link.sim.operator.stop();
        assertThat(link.run(500, tick -> tick % 40)).isEqualTo(Trip.NONE);
        link.sim.operator.start();
        assertThat(link.run(100, tick -> tick % 40)).isEqualTo(Trip.LINK_DELAY);
        assertThat(link.drivenTicks).isZero();
        assertThat(link.sim.cycle.trip(link.sim.cycle.row()).orElseThrow().detail())
                .contains("later than the current loop can bear");
        link.sim.operator.reset();
        assertThat(link.run(600, tick -> 0)).isEqualTo(Trip.NONE);
        link.sim.operator.start();
        assertThat(link.run(100, tick -> 0)).isEqualTo(Trip.NONE);
        assertThat(link.drivenTicks).isEqualTo(100);
    }

    @Test
    void theLongestStatedDelayThatIsAcceptedWorks() {
        Rig rig = Rigs.edited("pmsm", DELAY, "delay = \"1.9ms\"", "[0.5, 0.05]", "[0.5, 0.005]");
        Late link = new Late(rig, BoardInfo.Kind.VIRTUAL);
        LinkWatch.refuseIfSlow(link.sim.cycle, new TamperedBoard(rig, BoardInfo.Kind.REAL));
        assertThat(link.run(9500, tick -> 18)).isEqualTo(Trip.NONE);
        assertThat(link.sim.value("true_speed")).isCloseTo(1000 * Math.PI / 30, withinPercentage(3));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "delay = '4ms' | a voltage acts 4.05 ms after its sample. At the top speed the field turns by 58°",
                "delay = '950us'; current_bandwidth = 200 | bears 0.625 ms. Set controller.current_bandwidth below 125 Hz"
            })
    void aStatedDelayIsRefusedBeforeAnythingIsRecorded(String keys, String reason) {
        Rig rig = Rigs.edited("pmsm", DELAY, keys.replace(';', '\n'));
        Path folder = scratch.resolve("run");
        RunOptions options = new RunOptions(folder, false, RunOptions.Start.LATER);
        assertThatThrownBy(() -> LiveRun.prepare(rig, new TamperedBoard(rig, BoardInfo.Kind.REAL), options))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(reason);
        assertThat(folder).doesNotExist();
    }

    @Test
    void theWaitForABlockCounts() {
        Rig rig = Rigs.edited("pmsm");
        Board inBlocks = new TamperedBoard(rig, BoardInfo.Kind.REAL) {
            @Override
            public long blockDelayNs() {
                return 3_000_000;
            }
        };
        assertThatThrownBy(() -> LinkWatch.refuseIfSlow(new Cycle(rig, inBlocks.info()), inBlocks))
                .hasMessageContaining("a voltage acts 3.00 ms after its sample");
    }
}
