package io.fluxrig.core.calibration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.calibration.CalibrationFile;
import io.fluxrig.acquisition.calibration.Drift;
import io.fluxrig.acquisition.calibration.Line;
import io.fluxrig.acquisition.calibration.Measured;
import io.fluxrig.acquisition.calibration.Response;
import io.fluxrig.acquisition.capture.CaptureOptions;
import io.fluxrig.acquisition.channels.AnalogFilter;
import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.signals.Signal;
import io.fluxrig.core.board.VirtualBench;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.config.TestSource;
import io.fluxrig.core.config.Wiring;
import io.fluxrig.core.replay.Replay;
import io.fluxrig.core.replay.ReplayResult;
import io.fluxrig.core.replay.Samples;
import io.fluxrig.drivers.bench.Bench;
import io.fluxrig.drivers.bench.BenchSpec;
import io.fluxrig.drivers.board.BoardInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StepsTest {

    @TempDir
    private Path folder = Path.of("");

    private Path file(String name, String text) throws IOException {
        return Files.writeString(folder.resolve(name), text);
    }

    /** Writes a capture of 4000 samples, 1 ms apart, whose one signal is a function of time. */
    private Path capture(String name, String signal, DoubleUnaryOperator value) throws IOException {
        SplittableRandom random = new SplittableRandom(5);
        return file(
                name,
                IntStream.range(0, 4000)
                        .mapToObj(k ->
                                k / 1000.0 + "," + (value.applyAsDouble(k / 1000.0) + 0.02 * random.nextGaussian()))
                        .collect(Collectors.joining("\n", "t," + signal + "\n", "\n")));
    }

    @Test
    void aChargedBusIsNotTakenForItsSensorsZero() {
        Calibrator calibrator = new Calibrator(
                overrides -> RigFile.parse(Rigs.text("vector-control"), "drive.toml", folder, overrides),
                Setup.of(null, List.of()),
                line -> {});
        Outcome outcome = calibrator.zero();
        assertThat(outcome.problems()).isEmpty();
        assertThat(outcome.found().sensors()).as("the three currents").hasSize(3);
    }

    @Test
    void zeroIsRefusedWhileTheMotorCoastsOrIsFed() throws IOException {
        Practice coasting = new Practice(folder, "seed = 1", "lead_in = 1");
        assertThatThrownBy(coasting.live("ia")::zero).hasMessageContainingAll("fed or still coasting", "speed");
        Practice rest = new Practice(folder);
        assertThatThrownBy(rest.on(capture("ac.csv", "ia", t -> 0.3 * Math.sin(314 * t)))::zero)
                .hasMessageContaining("ia alternates by 0.3 A at 50 Hz");
        assertThatThrownBy(rest.on(capture("dc.csv", "ia", t -> 2))::zero)
                .hasMessageContaining("ia is 2 A from its expected zero");
        assertThatThrownBy(rest.on(capture("emf.csv", "ua", t -> 40 * Math.exp(-t / 0.2) * Math.sin(200 * t)))::zero)
                .hasMessageContaining("ua alternates");
        assertThatThrownBy(rest.on(capture("slow.csv", "speed", t -> 4 - t))::zero)
                .hasMessageContaining("speed drifts");
        assertThat(Practice.only(rest.on(capture("rest.csv", "ia", t -> 0.2146)).zero())
                        .offsetOr(0))
                .isCloseTo(475, within(0.1));
    }

    @Test
    void typedPointsTakeCommasAndUnitsAndBadOnesAreRetaken() {
        Practice practice = new Practice(folder);
        Iterator<String> typed = List.of("0,1", "250 mA", "0.3", "", "9", "2,5", "3 V", "−4", "1", "undo", "")
                .iterator();
        Outcome outcome = practice.live("ia").gain(new References(false, 0.003, prompt -> Optional.of(typed.next())));
        assertThat(String.join("\n", practice.said))
                .containsSubsequence(
                        "too narrow",
                        "point 4 (9 A) tripped the rig (over_current",
                        "not a unit of current",
                        "point 6 (1 A) is taken back");
        Line line = Practice.gain(outcome);
        assertThat(line.points()).extracting(Line.Point::reference).containsExactly(0.1, 0.25, 0.3, 2.5, -4.0);
        assertThat(line.gain().value())
                .isCloseTo(practice.truth().sensors().get(0).gain(), withinPercentage(0.1));
        assertThat(line.gain().uncertainty() / line.gain().value())
                .isCloseTo(0.003 / Math.sqrt(3), withinPercentage(3));
    }

    @Test
    void rmsReferencesSeeThroughTheCalibratedFilter() {
        Practice practice = new Practice(folder);
        References ac = new References(true, 0, null);
        assertThat(practice.live("ua").gain(ac).notes())
                .singleElement()
                .asString()
                .contains("calibrate filter first");
        practice.save(practice.live("ua").filter(Loopback.ANY, Sweep.USUAL).outcome());
        Line line = Practice.gain(practice.live("ua").gain(ac));
        assertThat(line.gain().value())
                .isCloseTo(practice.truth().sensors().get(3).gain(), withinPercentage(0.2));
        assertThat(line.offset().value())
                .isCloseTo(practice.truth().sensors().get(3).offset(), within(0.1));
    }

    @Test
    void aTableNamesItsClippedAndOutlyingPoints() throws IOException {
        Path table = file("points.csv", """
                Channel;Reference (mA);Count
                ia;-4000;270,0
                ia;-2000;370,1
                ia;0;469,9
                ia;200;570,0
                ia;4000;670,0
                ia;6000;770,0
                ia;12000;1023
                ib;100;475
                ib;200;480
                ib;300;485
                """);
        Outcome outcome = new Practice(folder).on(table).gain(References.DC);
        assertThat(outcome.notes())
                .hasSize(2)
                .anyMatch(n -> n.contains("line 8 (12 A) is clipped"))
                .anyMatch(n -> n.contains("line 5 (0.2 A) is an outlier: by the other points it was 2 A"));
        assertThat(outcome.problems()).singleElement().asString().startsWith("ib: the range is too narrow");
        assertThat(Practice.gain(outcome).gain().value()).isCloseTo(0.02, withinPercentage(0.02));
    }

    @Test
    void aTypedTableTakesCapitalsThousandsAndTheDecimalFlag() throws IOException {
        Path table = file(
                "points.csv",
                "channel;reference (mA);count\nIA;-4.000;270\nIa;0;470\nia;4\u00A0000;670\nia;2,000 A;570\n");
        Practice practice = new Practice(folder);
        assertThatThrownBy(() -> practice.on(table).gain(References.DC)).hasMessageContaining("--decimal");
        CaptureOptions comma = new CaptureOptions(Double.NaN, "", "", Double.NaN, ',', null, Map.of(), List.of());
        Setup setup = new Setup(table, comma, 0, Double.POSITIVE_INFINITY, List.of(), Double.NaN, false, "", null);
        Outcome outcome = new Calibrator(practice::load, setup, line -> {}).gain(References.DC);
        assertThat(Practice.gain(outcome).gain().value()).isCloseTo(0.02, withinPercentage(1e-6));
        assertThat(outcome.notes()).singleElement().asString().contains("\"2,000 A\" is taken as a decimal mark");
    }

    @Test
    void aRigWithOnlyCapturesHasItsColumnsCorrected() throws IOException {
        capture("steps.csv", "ia", t -> 0.1 + 1.04 * (t < 3 ? 2 * Math.floor(t) - 2 : t));
        Path table = file(
                "points.csv",
                "reference,file,from,to\n-2,steps.csv,0,1\n0,steps.csv,1,2\n2,steps.csv,2,3\n3.5,steps.csv,3,4\n");
        String text = Rigs.text("practice").replaceFirst("(?s)\\[loop].*", "");
        Function<Map<String, Object>, Rig> rigs = overrides -> RigFile.parse(text, "rig.toml", folder, overrides);
        Outcome outcome = new Calibrator(rigs, Setup.of(table, List.of("ia")), line -> {}).gain(References.DC);
        assertThat(outcome.notes()).singleElement().asString().contains("line 5 (3.5 A) is unsettled");
        CalibrationFile.update(folder.resolve("practice.calibration.json"), outcome.found());
        try (Samples samples = Samples.open(folder.resolve("steps.csv"))) {
            Channel ia = Wiring.sensors(rigs.apply(Map.of()), samples.board()).get(0);
            assertThat(new double[] {ia.gain(), ia.offset()})
                    .containsExactly(new double[] {1 / 1.04, 0.1}, within(0.002));
        }
    }

    @Test
    void aMeterTableCalibratesADac() throws IOException {
        Path table = file("dac.csv", "dac,set,measured\n1,-8,-8.06\n1,0,0.1\n1,4,4180 mV\n1,8,8.26\n");
        assertThat(new Practice(folder).on(table).dac(Loopback.ANY).found().dacs())
                .hasEntrySatisfying(
                        "dac 1",
                        line -> assertThat(new double[] {
                                    line.gain().value(), line.offset().value()
                                })
                                .containsExactly(new double[] {1.02, 0.1}, within(1e-9)));
    }

    /** The practice bench with its board's word on timing left as it is, and its true timing changed. */
    private Response swept(Practice practice, double trueSkew, boolean trulyLatched, String... channels) {
        Rig rig = practice.load(Map.of(TestSource.KEY, 0));
        BoardInfo claimed = new Bench(practice.truth()).info();
        BenchSpec spec = ((VirtualBench)
                        practice.load(Map.of("board.skew", trueSkew, "board.dac_latched", trulyLatched))
                                .board()
                                .orElseThrow())
                .spec();
        Station station = new SimulatedStation(rig, spec) {
            @Override
            BoardInfo board() {
                BoardInfo real = super.board();
                return new BoardInfo(
                        "", real.kind(), real.periodS(), claimed.inputs(), real.dacs(), 6 * trueSkew, real.truths());
            }
        };
        StepContext context = new StepContext(rig, Setup.of(null, List.of(channels)), line -> {});
        new FilterStep(context, Sweep.USUAL).live(station, Loopback.ANY);
        practice.said.addAll(context.notes);
        return Objects.requireNonNull(context.outcome(null)
                .found()
                .sensor("input 5", new Signal("uc", "V"))
                .filter());
    }

    @Test
    void aSweepCoversSkewThatTheBoardDoesNotReportAndADacThatIsLate() {
        Practice practice = new Practice(folder);
        BenchSpec.Sensor uc = practice.truth().sensors().get(5);
        assertThat(swept(practice, 28e-6, false, "ia", "ib", "uc").phaseDeg().value())
                .isCloseTo(Practice.phase(uc, 5 * 28e-6, 50), within(0.2));
        Measured late = swept(practice, 0.5e-6, true).phaseDeg();
        assertThat(practice.said).singleElement().asString().contains("later than the board says");
        assertThat(late.value()).isCloseTo(Practice.phase(uc, 2.5e-6, 50), within(Math.min(1, 1.5 * late.interval())));
    }

    @Test
    void aFilterThatTheRigFileLacksIsNoticedAndCanBeFitted() {
        String bare = Rigs.text("four-pole", "[bench]", "[bench]\nfilter = [{ r = 1e4, c1 = 4e-8, c2 = 2e-8 }]");
        Calibrator calibrator = new Calibrator(
                o -> RigFile.parse(bare, "rig.toml", folder, o), Setup.of(null, List.of("ib")), line -> {});
        assertThatThrownBy(() -> calibrator.filter(Loopback.ANY, Sweep.USUAL))
                .hasMessageContaining("a filter that the rig file lacks");
        Sweep.Result result = calibrator.filter(Loopback.ANY, new Sweep(2, 50, "", 4e3));
        assertThat(Practice.only(result.outcome()).filterOr(AnalogFilter.NONE).delay())
                .isCloseTo(4e-4, withinPercentage(0.5));
        double cutoff = 1 / (2 * Math.PI * Math.sqrt(8e-8));
        assertThat(result.aliasing()).singleElement().satisfies(alias -> {
            assertThat(alias.foldedHz()).isCloseTo(1000, within(1e-6));
            assertThat(alias.percent()).isCloseTo(100 / Math.hypot(1, Math.pow(4e3 / cutoff, 2)), withinPercentage(2));
        });
    }

    @Test
    void aTripEndsAStepWithNothingFound() {
        Outcome outcome = new Practice(folder, "\"8.5A\"", "\"1.5A\"")
                .live()
                .wiring(false)
                .outcome();
        assertThat(outcome.trip()).startsWith("over_current");
        assertThat(outcome.found().isEmpty()).isTrue();
    }

    @Test
    void aRealBoardDrivesNoDacUnlessToldAndWarnsUntilItIsCalibrated() {
        Function<Map<String, Object>, Rig> real = more -> {
            Map<String, Object> overrides = new HashMap<>(more);
            overrides.putAll(Map.of(
                    "board.type",
                    "serial",
                    "board.port",
                    folder.resolve("absent").toString()));
            return RigFile.load(Path.of("two-pole-inverter"), overrides);
        };
        Calibrator calibrator = new Calibrator(real, Setup.LIVE, line -> {});
        int reference =
                real.apply(Map.of()).control().orElseThrow().outputs().get(0).dac();
        assertThatThrownBy(() -> calibrator.filter(Loopback.ANY, Sweep.USUAL))
                .hasMessageContaining("--dac, --low and --high");
        assertThatThrownBy(() -> calibrator.dac(new Loopback(reference, 1, 2, 1)))
                .hasMessageContaining("commands the machine");
        assertThat(real.apply(Map.of()).warnings()).anyMatch(warning -> warning.contains("the gain is not calibrated"));
        assertThat(Rigs.edited("two-pole").warnings()).isEmpty();
    }

    @Test
    void aReCheckReportsDriftAndAnOldResultIsOverdue() {
        Practice practice = new Practice(folder, "[calibration]", "[calibration]\nvalid_days = 30");
        practice.save(practice.live("ia", "ib").gain(References.DC));
        Practice later = new Practice(folder, "\"ib\", gain = 0.02146", "\"ib\", gain = 0.02168");
        assertThat(later.live("ia", "ib").gain(References.DC).drift().stream().filter(Drift::significant))
                .singleElement()
                .satisfies(drift -> {
                    assertThat(drift.source() + " " + drift.quantity()).isEqualTo("input 0 gain");
                    assertThat(drift.change().value()).isCloseTo(1.025, within(0.05));
                });
        Rig rig = practice.rig();
        LocalDate today = LocalDate.now(ZoneId.systemDefault());
        assertThat(rig.calibration().warnings(rig.channels(), today.plusDays(29)))
                .noneMatch(w -> w.contains("due"));
        assertThat(rig.calibration().warnings(rig.channels(), today.plusDays(31)))
                .anyMatch(w -> w.startsWith("ia, ib: past the due date"));
    }

    @Test
    void aStepUnderTheLiveLoopReplaysAfterItsCalibrationIsGone() throws IOException {
        Practice practice = new Practice(
                folder,
                "speed = { input = 6",
                "loop = { input = 7, gain = 0.025, offset = 512, unit = \"V\" }\nspeed = { input = 6",
                "noise = \"2.8rpm\" },",
                "noise = \"2.8rpm\" },\n{ signal = \"dac1\", gain = 0.025, offset = 512, noise = 0.02 },");
        practice.save(practice.live("ia", "ub").zero());
        practice.save(practice.live("loop").gain(References.DC));
        Path run = folder.resolve("run");
        Loopback wire = new Loopback(1, -8, 8, Double.NaN);
        Outcome outcome = new Calibrator(
                        practice::load,
                        Setup.of(null, List.of("loop")),
                        line -> {},
                        (rig, setup) ->
                                new LiveStation(rig, rig.board().orElseThrow().open(), run))
                .dac(wire);
        double offset = practice.truth().converters().dacErrors().get(1).offset();
        for (Outcome one : List.of(outcome, practice.on(run, "loop").dac(wire))) {
            assertThat(one.found().dacs())
                    .hasEntrySatisfying(
                            "dac 1", line -> assertThat(line.offset().value()).isCloseTo(offset, within(0.005)));
        }
        Files.delete(folder.resolve("practice.calibration.json"));
        try (Samples samples = Samples.open(run)) {
            Replay replay = new Replay(samples, null);
            int digital = Column.indexOf(replay.columns(), "digital");
            ReplayResult result = replay.run(
                    (time, row) -> assertThat(row[digital]).as("the run line").isZero());
            assertThat(Objects.requireNonNull(result.match()).differing()).isZero();
            assertThat(result.warnings()).isEmpty();
        }
    }
}
