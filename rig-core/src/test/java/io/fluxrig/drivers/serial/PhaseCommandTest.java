package io.fluxrig.drivers.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.SerialLink;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.BoardInfo;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import java.util.DoubleSummaryStatistics;
import org.junit.jupiter.api.Test;

/** A controller that is not Fluxrig's drives the emulated induction machine, by three phase commands over the protocol. */
class PhaseCommandTest {
    private static final double HERTZ = 25;
    private static final double VOLTS_PER_HERTZ = 6;
    private static final double BRIDGE_GAIN = 32;

    @Test
    void voltsPerHertzTakeTheUnloadedMachineToItsSynchronousSpeed() {
        Rig rig = Rigs.parse(Rigs.text("vector-control").replaceFirst("(?m)^load = .*", "load = 0"));
        Board board = new SteppedBoard(SerialLink.benchOf(rig), SerialLink.modelOf(rig), false).board;
        BoardInfo info = board.info();
        RawFrame frame = info.newFrame();
        OutputFrame outputs = new OutputFrame(info.dacs().size());
        board.write(outputs);
        board.start(new Pacer(Pacing.UNPACED, 0));
        outputs.digital = OutputFrame.RUN_LINE;
        int speed = info.truths().stream().map(truth -> truth.name()).toList().indexOf("true_speed");
        DoubleSummaryStatistics speeds = new DoubleSummaryStatistics();
        double angle = 0;
        while (frame.counter * info.periodS() < 2) {
            if (board.await() != Board.NOTHING_YET) {
                board.read(frame);
                double hertz = HERTZ * Math.min(1, frame.counter * info.periodS());
                angle += 2 * Math.PI * hertz * info.periodS();
                for (int k = 0; k < 3; k++) {
                    double volts = VOLTS_PER_HERTZ * hertz * Math.cos(angle - k * 2 * Math.PI / 3);
                    outputs.dac[k] = info.dacs().get(k).code(volts / BRIDGE_GAIN);
                }
                board.write(outputs);
                if (frame.counter * info.periodS() > 1.2) {
                    speeds.accept(frame.truth[speed]);
                }
            }
        }
        // An unloaded machine on an open loop hunts about that speed.
        assertThat(speeds.getAverage()).isCloseTo(2 * Math.PI * HERTZ / 2, withinPercentage(1));
    }
}
