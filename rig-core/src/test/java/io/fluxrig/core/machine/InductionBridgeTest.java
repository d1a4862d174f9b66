package io.fluxrig.core.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.board.OutputFrame;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The virtual induction machine behind a bridge that takes three phase commands. */
class InductionBridgeTest {
    private static final String MACHINE = """
            pole_pairs = 2
            rs = 4
            rr = 4
            ls = 0.11
            lr = 0.1
            lm = 0.1
            inertia = 0.01
            """;

    private static final String RIG = """
            [machine]
            type = "induction"
            %s
            [sensors]
            current_noise = 0.01
            voltage_noise = 1
            [estimator]
            estimate = ["speed"]
            [loop]
            period = "250us"
            [channels]
            ia = { input = 0, gain = 1e-3, offset = 32768 }
            ib = { input = 2, gain = 1e-3, offset = 32768 }
            ua = { input = 3, gain = 0.02, offset = 32768 }
            ub = { input = 4, gain = 0.02, offset = 32768 }
            [board]
            type = "virtual"
            dacs = 4
            dac_bits = 16
            [bench]
            sensors = [
              { signal = "ia", gain = 1e-3, offset = 32768 },
              { signal = "bus_voltage", gain = 0.02, offset = 0 },
              { signal = "ib", gain = 1e-3, offset = 32768 },
              { signal = "ua", gain = 0.02, offset = 32768 },
              { signal = "ub", gain = 0.02, offset = 32768 },
            ]
            [bench.machine]
            %s
            [bench.supply]
            type = "bridge"
            bus_voltage = 500
            carrier = "4kHz"
            gain = 30
            dead_time = %s
            """;

    /** Along phase a, the three legs' losses of bus·deadTime·carrier add up to 4/3 of one. */
    @ParameterizedTest
    @CsvSource({"0, 0", "3e-6, 8"})
    void aDirectVoltageDrivesWhatOhmsLawLeavesAfterTheDeadTime(double deadTime, double lostVolts) {
        String text = RIG.formatted(MACHINE, MACHINE, deadTime);
        Bench bench = new Bench(((VirtualBench) Rigs.parse(text).board().orElseThrow()).spec());
        OutputFrame outputs = new OutputFrame(4);
        double[] volts = {1, -0.5, -0.5};
        for (int k = 0; k < volts.length; k++) {
            outputs.dac[k] = bench.info().dacs().get(k).code(volts[k]);
        }
        outputs.digital = OutputFrame.RUN_LINE;
        bench.write(outputs);
        RawFrame frame = bench.info().newFrame();
        for (int k = 0; k < 2000; k++) {
            bench.scan(frame);
        }
        assertThat((frame.values[0] - 32768) * 1e-3).isCloseTo((30 - lostVolts) / 4, within(0.05));
        assertThat(frame.values[1] * 0.02).isCloseTo(500, within(0.02));
        assertThat((frame.values[3] - 32768) * 0.02)
                .as("the command, which knows of no loss")
                .isCloseTo(30, within(0.05));
    }
}
