package io.fluxrig.core.internal.boards;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.run.LiveRun;
import io.fluxrig.core.run.RunOptions;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.testing.comedi.StandInCard;
import io.fluxrig.testing.comedi.StandInCard.Slot;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import java.nio.file.Path;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ComediTypeTest {
    @TempDir
    Path temp;

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            device = "/dev/comedi0" |                                 | board.device: missing
            lines = [0]             | lines = [0, 1]                  | board.heartbeat: needs a line of its own
            lines = [0]             | lines = [0, 0]                  | board.lines: lists a channel twice
            lines = [0]             | lines = [32]                    | from 0 to 31
            lines = [0]             |                                 | the [inverter] needs 1
            adc_max = 10            |                                 | board.adc_max: missing
            dac_max = 10            | dac_max = -10                   | must be above dac_min
            watchdog = "250ms"      | heartbeat_frequency = "6kHz"    | at most half the sampling rate
            period = "100us"        | period = "100ms"                | at least three periods
            dacs = 3                | counters = [{ counter = 0 }]    | board.inputs: missing
            dacs = 3                | counters = [{ counter = 0, a = 8 }] | b: missing
            """)
    void aWrongKeyIsNamed(String line, String wrong, String words) {
        assertThatThrownBy(() -> Rigs.edited("daq-card", line, wrong == null ? "" : wrong))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(words);
    }

    private StandInCard plug() throws Exception {
        StandInCard.install();
        return new StandInCard(temp.resolve("comedi0"), StandInCard.Model.M_SERIES);
    }

    @Test
    @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void theBundledRigsEncoderGivesTheShaftsSpeed() throws Exception {
        StandInCard card = plug();
        card.set(Slot.SHAFT_RATE, 0, -40 * 4096);
        Rig rig = Rigs.edited(
                "daq-card",
                "\"/dev/comedi0\"",
                "'" + card.device() + "'",
                "adc_bits = 16",
                "",
                "# inputs =",
                "inputs =",
                "# counters =",
                "counters =",
                "gain = \"0.12207rpm\", offset = 32767.5",
                "counts_per_turn = 4096");
        try (Board board = rig.board().orElseThrow().open()) {
            Cycle cycle = new Cycle(rig, board.info());
            RawFrame frame = board.info().newFrame();
            int speed = Column.indexOf(cycle.columns(), "speed");
            DoubleStream.Builder speeds = DoubleStream.builder();
            board.start(new Pacer(Pacing.SPIN, 1e5));
            for (int known = 0; known < 1001; ) {
                if (board.await() != Board.NOTHING_YET) {
                    board.read(frame);
                    cycle.step(frame);
                    if (!Double.isNaN(frame.values[6]) && !Double.isNaN(cycle.row()[speed])) {
                        speeds.add(cycle.row()[speed]);
                        known++;
                    }
                }
            }
            assertThat(speeds.build().sorted().toArray()[500] / (2 * Math.PI)).isBetween(-40.2, -39.8);
        }
    }

    @Test
    void aCardMayCloseACurrentLoopUnlessItDeliversInBursts() throws Exception {
        StandInCard card = plug();
        String text = Rigs.text("vector-control");
        Rig rig = Rigs.parse(text.substring(0, text.indexOf("[board]"))
                + "[board]\ntype = \"comedi\"\ndacs = 3\nlines = [0]\ndevice = '" + card.device() + "'");
        LiveRun run = LiveRun.prepare(rig, new RunOptions(temp.resolve("prompt"), false, RunOptions.Start.LATER));
        run.finish();
        assertThat(run.board().outputDelayS()).isLessThan(run.board().periodS());

        card.set(Slot.BURST, 0, 16);
        assertThatThrownBy(
                        () -> LiveRun.prepare(rig, new RunOptions(temp.resolve("late"), false, RunOptions.Start.LATER)))
                .hasMessageContaining("the current loop cannot be closed");
    }
}
