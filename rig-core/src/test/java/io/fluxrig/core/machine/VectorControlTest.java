package io.fluxrig.core.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.compare.SimulatedSamples;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.replay.Replay;
import io.fluxrig.drivers.bench.SensorFault;
import io.fluxrig.timing.stages.AllocationMeter;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The bundled induction drive on other sensors, links and bridges, and the keys that it refuses. */
class VectorControlTest {
    private static final String RIG = "vector-control";
    private static final String BUS_CHANNEL = "bus_voltage = { input = 3, gain = 0.05, unit = \"V\" }";
    private static final String BUS_SENSOR = "{ signal = \"bus_voltage\", gain = 0.05, offset = 0, noise = \"0.3V\" },";
    private static final String SENSORLESS = "[\"speed\", \"load_torque\"]";

    private static Named<Rig> variant(String name, String... pairs) {
        return Named.of(name, Rigs.edited(RIG, pairs));
    }

    private static Rig withEncoder() {
        return Rigs.edited(
                RIG,
                SENSORLESS,
                "[]",
                BUS_CHANNEL,
                "speed = { input = 3, counts_per_turn = 4096 }",
                BUS_SENSOR,
                "{ signal = \"encoder\", counts_per_turn = 4096 },");
    }

    static Stream<Named<Rig>> variants() {
        String cell = "{ r = \"1kohm\", c2 = \"100nF\" }";
        return Stream.of(
                variant("a stated bus", BUS_CHANNEL, ""),
                variant(
                        "a measured bus that is a tenth below the stated one",
                        "bus_voltage = 540\ncarrier = \"4kHz\"\ngain = 32",
                        "bus_voltage = 486\ncarrier = \"4kHz\"\ngain = 28.8"),
                variant(
                        "a bridge that takes its command at once",
                        "delay = \"250us\"",
                        "delay = \"25us\"",
                        "\"4kHz\"",
                        "\"40kHz\"",
                        "\"3.5us\"",
                        "\"0.35us\"",
                        "\"1nF\"",
                        "\"0.1nF\""),
                variant(
                        "currents that a filter delays by 0.1 ms",
                        "[limits]",
                        "[anti_alias]\ntype = \"cells\"\ncells = [" + cell + "]\n[limits]",
                        "seed = 1",
                        "filter = [" + cell + "]"),
                variant(
                        "a bridge that reports its voltages",
                        "voltage_source = \"command\"",
                        "voltage_timing = \"held\"",
                        BUS_CHANNEL,
                        "ua = { input = 3, gain = 0.04, offset = 8192 }\nub = { input = 4, gain = 0.04, offset = 8192 }",
                        BUS_SENSOR,
                        "{ signal = \"ua\", gain = 0.04, offset = 8192 }, { signal = \"ub\", gain = 0.04, offset = 8192 },"),
                variant(
                        "a tachometer",
                        SENSORLESS,
                        "[]",
                        "[sensors]",
                        "[sensors]\nspeed_noise = 0.2",
                        BUS_CHANNEL,
                        "speed = { input = 3, gain = 0.05, offset = 8192 }",
                        BUS_SENSOR,
                        "{ signal = \"speed\", gain = 0.05, offset = 8192, noise = 0.2 },"),
                Named.of("an encoder", withEncoder()),
                variant("no load among the states", SENSORLESS, "[\"speed\"]"),
                variant("the unscented filter", "\"ekf\"", "\"ukf\""),
                variant("iron that saturates", "[bench.supply]", "[bench.saturation]\nflux = 1.3\n[bench.supply]"));
    }

    private static double fluxError(SimulatedRig rig) {
        return Math.hypot(
                rig.value("flux_alpha") - rig.value("true_flux_alpha"),
                rig.value("flux_beta") - rig.value("true_flux_beta"));
    }

    private static void assertHolds(SimulatedRig rig, double speed) {
        assertThat(rig.cycle.trip(rig.cycle.row())).isEmpty();
        assertThat(rig.value("valid")).isOne();
        assertThat(rig.value("true_speed")).isCloseTo(speed, within(1.5));
        assertThat(fluxError(rig)).isLessThan(0.03);
    }

    @ParameterizedTest
    @MethodSource("variants")
    void itTakesRatedLoadAndCatchesItsShaftAgain(Rig variant) {
        SimulatedRig rig = new SimulatedRig(variant);
        rig.operator.set("speed", 100);
        rig.run(0.6);
        rig.operator.set("load", 14.6);
        rig.run(0.4);
        assertHolds(rig, 100);

        rig.operator.set("load", 0);
        rig.operator.stop();
        rig.run(0.02);
        rig.operator.start();
        rig.run(0.2);
        assertThat(rig.value("digital"))
                .as("the bridge waits for the flux to decay")
                .isZero();
        rig.run(0.7, frame -> {}, row -> assertThat(rig.value("true_speed")).isBetween(88.0, 112.0));
        assertHolds(rig, 100);
    }

    @Test
    void theVoltageIsWhatTheBridgeAppliesFromEachSampleOn() {
        SimulatedRig rig = new SimulatedRig(Rigs.edited(
                RIG,
                BUS_CHANNEL,
                "reported = { input = 3, gain = 0.04, offset = 8192 }",
                BUS_SENSOR,
                "{ signal = \"ub\", gain = 0.04, offset = 8192 },"));
        rig.run(0.5, frame -> {}, row -> assertThat(rig.value("ub")).isCloseTo(rig.value("reported"), within(0.03)));
        assertThat(Math.hypot(rig.value("ua"), rig.value("ub"))).isGreaterThan(100);
    }

    @Test
    void anotherEstimatorIsGivenTheVoltagesThatTheMachineHad() {
        Rig recorded = Rigs.edited(RIG, "\"6s\"", "\"0.8s\"");
        String text = Rigs.text(RIG, "voltage_source = \"command\"", "voltage_timing = \"held\"");
        // The first has no controller, and the second's would have commanded something else.
        for (Rig other : List.of(
                Rigs.parse(text.substring(0, text.indexOf("[controller]"))),
                Rigs.edited(RIG, "\"0.9Wb\"", "\"0.5Wb\""))) {
            Replay replay = new Replay(new SimulatedSamples(recorded, 0), other);
            double[] last = new double[replay.columns().size()];
            replay.run((time, row) -> System.arraycopy(row, 0, last, 0, last.length));
            assertThat(last[Column.indexOf(replay.columns(), "speed")]).isCloseTo(40 * Math.PI, within(1.0));
        }
    }

    @Test
    void aMagnetMachineTakesItsCommandToo() {
        String text = Rigs.text("pmsm", "voltage_timing = \"held\"", "voltage_source = \"command\"");
        SimulatedRig rig = new SimulatedRig(Rigs.parse(text.replaceAll("(?m)^u[abc] = .*$", "")));
        rig.run(0.8);
        assertThat(rig.value("valid")).isOne();
        assertThat(rig.value("true_speed")).isCloseTo(104.7, within(1.0));
    }

    @Test
    void aTorqueFadesAtTheTopSpeed() {
        SimulatedRig rig = new SimulatedRig(Rigs.edited(
                RIG,
                "type = \"foc\"",
                "type = \"foc\"\nmode = \"torque\"",
                "top_speed = \"3000rpm\"",
                "top_speed = 100"));
        rig.operator.set("torque", -10);
        rig.run(0.6, frame -> {}, row -> assertThat(rig.value("true_speed")).isGreaterThan(-102));
        assertHolds(rig, -100);
    }

    @Test
    void aFewLostSamplesAreRiddenThrough() {
        SimulatedRig rig = new SimulatedRig(Rigs.edited(RIG, "[limits]", "[limits]\nstale = \"5ms\""));
        rig.run(
                1.4,
                frame -> {
                    if (frame.counter % 150 < 2) {
                        Arrays.fill(frame.values, Double.NaN);
                    }
                },
                row -> {});
        assertHolds(rig, 40 * Math.PI);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ia = { input = 0 | ia = { input = 1                | ib = { input = 1 | ib = { input = 0
            ib = { input = 1 | ib = { input = 2                | ic = { input = 2 | ic = { input = 1
            """)
    void aWrongWireTripsDuringTheStart(String one, String wrongOne, String other, String wrongOther) {
        SimulatedRig rig = new SimulatedRig(Rigs.edited(RIG, one, wrongOne, other, wrongOther));
        rig.run(0.1);
        assertThat(rig.cycle.trip(rig.cycle.row()).orElseThrow().cause()).isEqualTo(Trip.OVER_CURRENT);
    }

    @ParameterizedTest
    @ValueSource(doubles = {15, 120})
    void anEncoderThatStopsCountingTripsBeforeTheShaftRunsAway(double speed) {
        SimulatedRig rig = new SimulatedRig(withEncoder());
        rig.operator.set("speed", speed);
        rig.run(0.6);
        assertHolds(rig, speed);
        rig.bench.setFault(3, SensorFault.DEAD);
        rig.run(0.5, frame -> {}, row -> assertThat(rig.value("true_speed")).isLessThan(speed + 30));
        assertThat(rig.cycle.trip(rig.cycle.row())).isPresent();
    }

    @Test
    void aWholeRunAllocatesNothing() {
        long least = Long.MAX_VALUE;
        // The first pass loads classes, and the JIT may allocate on this thread in any one of them.
        for (int pass = 0; pass < 4 && least > 0; pass++) {
            SimulatedRig rig = new SimulatedRig(Rigs.edited(RIG));
            long before = AllocationMeter.bytes();
            rig.run(0.5);
            rig.operator.stop();
            rig.run(0.01);
            rig.operator.start();
            rig.run(0.8);
            least = Math.min(least, AllocationMeter.bytes() - before);
            assertThat(rig.value("closed_loop")).isOne();
        }
        assertThat(least).isZero();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            flux = "0.9Wb"             | flux = "2.4Wb"             | controller.flux: takes a magnetising current of 10.7
            voltage_limit = "311V"     | voltage_limit = "318V"     | controller.voltage_limit: is beyond the 311.7
            bus_voltage = "540V"       | #                          | channels.bus_voltage: needs controller.bus_voltage
            voltage_source = "command" | #                          | needs no voltage sensors with sensors.voltage_source
            [sensors]                  | [sensors]~voltage_timing = "sampled" | sensors.voltage_timing: a command holds
            bus_voltage = { input = 3, | ua = { input = 3,          | channels.ua: sensors.voltage_source is "command"
            filter = "ekf"             | filter = "adaptive"        | estimator.filter: the adaptive observer
            inertia = 0.015            | #                          | machine.inertia: missing
            """)
    void whatCannotWorkIsRefusedByName(String good, String bad, String message) {
        assertThatThrownBy(() -> Rigs.edited(RIG, good, bad.replace('~', '\n'))).hasMessageContaining(message);
    }

    @Test
    void theCommandNeedsAController() {
        assertThatThrownBy(() -> Rigs.edited("two-pole", "[sensors]", "[sensors]\nvoltage_source = \"command\""))
                .hasMessageContaining("needs a [controller] that commands the three phases");
    }
}
