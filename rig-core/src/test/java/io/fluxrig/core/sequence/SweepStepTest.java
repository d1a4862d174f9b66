package io.fluxrig.core.sequence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.Rigs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SweepStepTest {
    @TempDir
    Path temp;

    private Sequence open(String rig, String text) throws IOException {
        return new Sequence(
                Files.writeString(temp.resolve("sequence.toml"), text),
                new Sequence.Options(
                        Files.writeString(temp.resolve("rig.toml"), rig),
                        RigFile::load,
                        temp.resolve("run"),
                        true,
                        false));
    }

    private SequenceResult run(String rig, String text) throws IOException {
        Sequence sequence = open(rig, text);
        sequence.run().start();
        return sequence.judge();
    }

    @Test
    void aGridIsTakenToAndFroMeasuredWhenSettledAndRecordedAsEvents() throws IOException {
        SequenceResult result = run(Rigs.text("two-pole-inverter"), """
                [[step]]
                do = "start"
                [[step]]
                do = "sweep"
                name = "map"
                over = [
                  { setpoint = "frequency", values = ["30Hz", "40Hz"] },
                  { setpoint = "load", from = 1, to = 3, points = 3 },
                ]
                settle = { signal = "speed", within = "5rpm", time = "0.4s" }
                time = "0.4s"
                signals = ["true_speed", "true_load_torque"]
                [[step]]
                do = "stop"
                """);
        assertThat(result.failures()).isZero();
        SweepTable table = result.sweeps().get(0);
        assertThat(table.points())
                .extracting(point -> point.values().get("load_setpoint"))
                .containsExactly(1.0, 2.0, 3.0, 3.0, 2.0, 1.0);
        for (SweepTable.Point point : table.points()) {
            double load = point.values().get("load_setpoint");
            assertThat(point.values().get("true_load_torque")).isCloseTo(load, within(1e-3));
            assertThat(point.values().get("frequency_hz"))
                    .isCloseTo(point.values().get("frequency_setpoint"), within(0.05));
            assertThat(point.values().get("shaft_power_w"))
                    .isCloseTo(load * point.values().get("true_speed"), withinPercentage(2));
        }
        assertThat(table.column("shaft_speed_rad_s").heading()).isEqualTo("Shaft speed (rpm)");
        // The inverter's ramp takes 1.8 s to the first frequency.
        double from = table.points().get(0).values().get("from_s");
        assertThat(from).isBetween(2.1, 3.0);

        RunFolder folder = result.run().folder();
        List<Event> events = new ArrayList<>();
        try (RunReader reader = new RunReader(folder, events::add)) {
            double[] row = new double[reader.manifest().columns().size()];
            long rows = 0;
            while (reader.next(row)) {
                rows++;
            }
            assertThat(events).contains(new Event(rows, "step", "3: stop"));
        }
        assertThat(events)
                .filteredOn(event -> event.kind().equals("step"))
                .extracting(Event::detail)
                .containsExactly("1: start", "2 (map): sweep, time 400 ms", "3: stop");
        assertThat(events).filteredOn(event -> event.kind().equals("point")).hasSize(6);
        assertThat(events)
                .contains(new Event(Math.round(from / 1e-3), "settled", "1 of 6: frequency 30 Hz, load 1 N·m"));

        table.write(folder, 1);
        assertThat(SweepTable.of(folder)).containsExactly(table);
        List<String> csv = Files.readAllLines(SweepTable.file(folder, 1, "csv"));
        assertThat(csv).hasSize(7);
        assertThat(csv.get(0))
                .startsWith("frequency_setpoint,load_setpoint,frequency_hz,")
                .endsWith(",status,caveats");
        assertThat(csv.get(4)).startsWith("40,3,").contains(",measured,\"The anti-alias");
    }

    @Test
    void aPointThatIsSteadyAwayFromItsSetpointHasNoValuesAndATripKeepsThoseBefore() throws IOException {
        // The set-point "speed" commands nothing here, and the negative load drives the shaft beyond its limit.
        SequenceResult result = run(Rigs.text("four-pole") + "[setpoints.speed]\nmax = 200\nunit = \"rad/s\"\n", """
                [[step]]
                do = "start"
                [[step]]
                do = "sweep"
                over = [{ setpoint = "speed", values = [145, 100] }]
                settle = { signal = "speed", within = 2, time = 0.2 }
                timeout = 1
                time = 0.2
                [[step]]
                do = "sweep"
                over = [{ setpoint = "load", values = [2, -100, 1] }]
                settle = { signal = "speed", within = 1, time = 0.2 }
                time = 0.2
                """);
        assertThat(result.sweeps().get(0).points())
                .extracting(SweepTable.Point::status)
                .containsExactly("measured", "unsettled");
        assertThat(result.sweeps().get(0).points().get(1).values()).containsOnlyKeys("speed_setpoint");
        assertThat(result.sweeps().get(1).points())
                .extracting(SweepTable.Point::status)
                .containsExactly("measured", "not reached", "not reached");
        assertThat(result.checks()).noneMatch(SequenceResult.Check::passed);
        assertThat(result.checks().get(1).detail()).isEqualTo("1 of 2; speed 100 rad/s: unsettled");
    }

    /** The bench has no friction, so it loses only what its windings' true resistances take. */
    @Test
    @Tag("long")
    void theShippedMapHasTheBenchsOwnEfficiency() throws IOException {
        Path file = Path.of(System.getProperty("fluxrig.root"), "rig-configs", "sequences", "efficiency-map.toml");
        SequenceResult result = run(
                Rigs.text("vector-control"),
                Files.readString(file)
                        .replace("signals = [", "signals = [\"true_speed\", \"true_torque\", \"true_flux\", "));
        assertThat(result.failures()).isZero();
        assertThat(result.sweeps().get(0).points()).hasSize(25).allSatisfy(point -> {
            double torque = point.values().get("true_torque");
            double rotorCurrent = torque / (3 * point.values().get("true_flux"));
            double loss = 3 * 4.44 * Math.pow(point.values().get("current_rms_a"), 2)
                    + 1.5 * 2.1 * rotorCurrent * rotorCurrent;
            double shaft = torque * point.values().get("true_speed");
            assertThat(point.values().get("efficiency_percent")).isCloseTo(100 * shaft / (shaft + loss), within(1.0));
        });
    }

    @Test
    void aStoppedMotorIsNotMeasured() throws IOException {
        SequenceResult result = run(Rigs.text("four-pole"), """
                step = [{ do = "sweep", over = [{ setpoint = "load", values = [1] }], settle = { signal = "ia", within = 1 } }]
                """);
        assertThat(result.checks().get(0).problem()).contains("the motor was not running");
    }

    @Test
    void everyMistakeIsNamedBeforeAnythingRuns() {
        assertThatThrownBy(() -> open(Rigs.text("two-pole-inverter"), """
                [[step]]
                do = "sweep"
                over = [{ setpoint = "frequency", values = [10, 60, 10] }, { setpoint = "lod", values = [1] }]
                settle = { signal = "speed" }
                timeout = "0.1s"
                plot = ["eficiency"]
                [[step]]
                do = "sweep"
                """))
                .hasMessageContainingAll(
                        "not 60",
                        "has a value twice",
                        "\"lod\" is not known",
                        "settle.within: missing",
                        "at least settle.time",
                        "\"eficiency\" is not known",
                        "needs one or two set-points");
    }
}
