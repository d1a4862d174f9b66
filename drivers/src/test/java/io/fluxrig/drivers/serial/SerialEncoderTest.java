package io.fluxrig.drivers.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.board.Board;
import io.fluxrig.drivers.board.OutputFrame;
import io.fluxrig.timing.pacing.Pacer;
import io.fluxrig.timing.pacing.Pacing;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An encoder's counts from the emulated board to the host. */
class SerialEncoderTest {
    private static final BenchSpec ANALOG = SerialBoardTest.SPEC;

    private long nowNs;

    private SerialBoard open(BenchSpec spec, boolean encoder, double outputDelay) {
        EmulatedBoard emulated = new EmulatedBoard(spec, "board", BoardModel.IDEAL, List.of(), event -> {});
        MemoryWire wire = new MemoryWire();
        MemoryWire far = new MemoryWire();
        far.peer = wire;
        wire.peer = far;
        emulated.cable.port = far;
        wire.whenEmpty = () -> {
            emulated.serve();
            if (emulated.periodNs() != 0) {
                emulated.tick();
            }
            emulated.cable.transmit();
        };
        return new SerialBoard(
                wire,
                Handshake.greet(wire, "p", 1, () -> nowNs += 100_000_000),
                new SerialSettings(Path.of("p"), 1_000_000, spec.periodS(), 1, outputDelay, Map.of(), 0, encoder));
    }

    private static BenchSpec withEncoder(int bits) {
        List<BenchSpec.Sensor> sensors = new ArrayList<>(ANALOG.sensors());
        sensors.add(BenchSpec.Sensor.encoder(4096, bits, -3000));
        sensors.add(BenchSpec.Sensor.index(5, bits));
        return new BenchSpec(ANALOG.plant(), sensors, ANALOG.converters(), ANALOG.periodS(), 0, 1);
    }

    private static List<double[]> run(SerialBoard board, int samples) {
        OutputFrame outputs = new OutputFrame(1);
        board.write(outputs);
        board.start(new Pacer(Pacing.UNPACED, 0));
        outputs.digital = OutputFrame.RUN_LINE;
        RawFrame frame = board.info().newFrame();
        List<double[]> rows = new ArrayList<>();
        while (rows.size() < samples) {
            if (board.await() != Board.NOTHING_YET) {
                board.read(frame);
                board.write(outputs);
                rows.add(frame.values.clone());
            }
        }
        return rows;
    }

    @ParameterizedTest
    @CsvSource({"16, NaN", "24, 1e-3", "32, NaN"})
    void theCountAndTheLatchArriveAcrossAWrap(int bits, double outputDelay) {
        SerialBoard board = open(withEncoder(bits), true, outputDelay);
        long modulus = 1L << bits;
        assertThat(board.info().inputs())
                .extracting(input -> input.modulus())
                .containsExactly(0L, 0L, modulus, modulus);
        List<double[]> rows = run(board, 300);
        assertThat(Math.floorMod((long) rows.get(0)[2], modulus)).isEqualTo(modulus - 3000);
        assertThat(rows.get(0)[3]).isNaN();
        // The tachometer, at 1e-3 rad/s a count, tells how far the shaft has turned.
        double counts = rows.stream().mapToDouble(row -> (row[1] - 1000) * 1e-6).sum() * 4096 / (2 * Math.PI);
        double[] last = rows.get(rows.size() - 1);
        assertThat(last[2] + 3000).isBetween(0.99 * counts, 1.01 * counts).isGreaterThan(3 * 4096);
        assertThat(Math.floorMod((long) last[3] + 3000, 4096)).isEqualTo((int) Math.round(5 * 4096 / (2 * Math.PI)));
    }

    @Test
    void aHostThatAsksForNoCountsGetsTheFramesOfABoardWithoutThem() {
        List<double[]> without = run(open(ANALOG, false, Double.NaN), 50);
        List<double[]> unasked = run(open(withEncoder(16), false, Double.NaN), 50);
        assertThat(unasked).containsExactlyElementsOf(without);
    }

    @Test
    void aBoardThatCannotCountIsRefusedBeforeItStarts() {
        assertThatThrownBy(() -> open(ANALOG, true, Double.NaN))
                .hasMessageContaining("cannot count an encoder; flash the firmware");
    }
}
