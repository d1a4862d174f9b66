package io.fluxrig.core.internal.signals;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.power.Figure;
import io.fluxrig.core.power.Measurement;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.timing.stages.AllocationMeter;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpressionTest {
    private static final List<Column> LAYOUT = Stream.of("sample", "x", "y", "doubted", "doubted_valid")
            .map(name -> new Column(name, "", Column.Role.INPUT, Column.Storage.FLOAT64))
            .toList();
    private static final double[] ROW = {2000, 3, -4, 1, 0};

    private static double value(String text) {
        return new Evaluator(new Expression(text), LAYOUT, 1e-3).evaluate(ROW);
    }

    private static Rig rig(String name, String more) {
        return Rigs.parse(Rigs.text(name) + "\n" + more);
    }

    @Test
    void arithmeticHasItsUsualPrecedenceAndValues() {
        Map.ofEntries(
                        Map.entry("1 + 2*x - y/8 - 1", 6.5),
                        Map.entry("24 / x / 2", 4.0),
                        Map.entry("-x^2", -9.0),
                        Map.entry("2^x^2", 512.0),
                        Map.entry("y**3 * 2^-1", -32.0),
                        Map.entry("x^.5", Math.sqrt(3)),
                        Map.entry("(x − y)·1.5e-1", 1.05),
                        Map.entry("hypot(x, y, 12)", 13.0),
                        Map.entry("min(x, y, 0) + max(x, 7)", 3.0),
                        Map.entry("abs(y) * sign(y) + sqrt(x + 1)", -2.0),
                        Map.entry("atan2(y, x)", Math.atan2(-4, 3)),
                        Map.entry("sin(x) + 2 * cos(y)", Math.sin(3) + 2 * Math.cos(-4)),
                        Map.entry("exp(x) + log(x)", Math.exp(3) + Math.log(3)),
                        Map.entry("wrap(y)", 2 * Math.PI - 4),
                        Map.entry("pi * t", 2 * Math.PI))
                .forEach((text, wanted) -> assertThat(value(text)).as(text).isCloseTo(wanted, within(1e-11)));
        assertThat(value("max(doubted, 5)")).isNaN();
        assertThat(value("doubted^0")).isNaN();
    }

    @Test
    void evaluatingAllocatesNothing() {
        Evaluator all = new Evaluator(
                new Expression("sin(x)+cos(t)*exp(y)-log(x)/x^1.5+y^3+atan2(x,y)+wrap(hypot(x,y))+min(abs(x),sign(y))"),
                LAYOUT,
                1);
        int allocating = 0;
        for (int k = 0; k < 1000; k++) {
            long before = AllocationMeter.bytes();
            all.evaluate(ROW);
            allocating += AllocationMeter.bytes() == before ? 0 : 1;
        }
        // The JVM itself allocates when it loads a class or compiles a method.
        assertThat(allocating).isLessThan(10);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            a = "ia *"                   | signals.a: expected a number, a signal or ( at its end
            a = "(ia + ib"               | expected an operator or ) at its end
            a = "speed - 1500rpm"        | with a decimal point and no unit
            a = "1,5 * ia"               | with a decimal point and no unit
            a = "ia.length()"            | expected an operator (+ - * / ^) at ".length()"
            a = "sqr(ia)"                | there is no function sqr; did you mean
            a = "atan2(ia)"              | atan2 takes 2 values, not 1
            a = "torqe * speed"          | the rig has no signal torqe; did you mean
            a = "a + 1"                  | cannot be computed from itself
            a = 5                        | must be a text in quotes
            a = { unit = "W" }           | signals.a.expression: missing
            torque = "1"                 | has a signal of this name already
            a_valid = "1"                | choose a name
            """)
    void aMistakeIsNamed(String line, String message) {
        assertThatThrownBy(() -> rig("two-pole", "[signals]\n" + line))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void signalsReadEachOtherInAnyOrderAndFromTheirOwnSample() {
        Rig rig = rig("two-pole-inverter", """
                [signals]
                twice = "2 * sum + frequency_demand"
                sum = { expression = "ia + torque", unit = "A" }
                power = "ua * ia"
                """);
        SimulatedRig run = new SimulatedRig(Rigs.parse(rig.resolved()));
        run.run(0.3, frame -> {}, row -> {
            assertThat(run.value("twice"))
                    .isEqualTo(2 * (run.value("ia") + run.value("torque")) + run.value("frequency_demand"));
            assertThat(run.value("power")).isEqualTo(run.value("ua") * run.value("ia"));
            assertThat(run.value("flux"))
                    .isCloseTo(Math.hypot(run.value("flux_alpha"), run.value("flux_beta")), within(1e-12));
        });
    }

    @Test
    void aLimitTripsInTheSampleThatPassesItAlsoWithoutAValidEstimate() {
        SimulatedRig run = new SimulatedRig(rig("two-pole", """
                [signals]
                ramp = { expression = "1000 * pi * t + 0 * ia", unit = "rad/s" }
                [limits.signals]
                ramp = 15
                """));
        run.run(0.006);
        assertThat(run.value("trip")).isZero();
        run.run(0.002);
        assertThat(run.value("valid")).isZero();
        assertThat(run.cycle.trip(run.cycle.row()))
                .contains(new TripReport(Trip.SIGNAL_LIMIT, 3, "ramp was 18.8496 rad/s, beyond 15 rad/s"));
    }

    @ParameterizedTest
    @CsvSource({"sqrt(-1 - abs(ia))", "sqrt(-1 - flux)"})
    void aLimitOnASignalWithoutAValueDoesNotLapse(String expression) {
        SimulatedRig run = new SimulatedRig(
                rig("two-pole", "[signals]\nnone = \"" + expression + "\"\n[limits.signals]\nnone = 5"));
        run.run(2);
        TripReport trip = run.cycle.trip(run.cycle.row()).orElseThrow();
        assertThat(trip.cause()).isEqualTo(Trip.UNCHECKED_LIMIT);
        assertThat(trip.detail()).contains("on none", "it had no value");
    }

    @Test
    void aDacShowsAnExpressionOfEstimatesOnlyWhileTheyAreValid() {
        SimulatedRig run = new SimulatedRig(rig("two-pole", """
                [signals]
                estimated = "5 + 0 * flux"
                measured = "5 + 0 * ia"
                [[outputs]]
                dac = 2
                signal = "estimated"
                scale = 1
                [[outputs]]
                dac = 3
                signal = "measured"
                scale = 1
                """));
        run.run(0.004);
        assertThat(List.of(run.value("valid"), run.value("dac2"), run.value("dac3")))
                .containsExactly(0.0, 2048.0, 3071.0);
        run.run(2);
        assertThat(List.of(run.value("valid"), run.value("dac2"))).containsExactly(1.0, 3071.0);
    }

    /** One rig has filters and skew; the other has commands that hold, and dead time. */
    @ParameterizedTest
    @CsvSource({"two-pole, 3, 1", "pmsm, 0.7, 0.29"})
    void theMeanOfThePowerSignalIsTheMeasuredPower(String name, double settled, double window) {
        Rig rig = Rigs.edited(name);
        SimulatedRig run = new SimulatedRig(rig);
        run.run(settled);
        PowerMeter meter = PowerMeter.of(
                        run.cycle.columns(),
                        run.cycle.wiring().channels(),
                        rig,
                        run.bench.info().periodS())
                .orElseThrow();
        DoubleSummaryStatistics power = new DoubleSummaryStatistics();
        run.run(window, frame -> {}, row -> {
            meter.add(row);
            power.accept(run.value("power"));
        });
        Measurement found = meter.overall().orElseThrow();
        // Against the apparent power, as wattmeters are rated, since one machine is idling.
        assertThat(power.getAverage())
                .isCloseTo(found.value(Figure.POWER), within(1e-3 * found.value(Figure.APPARENT_POWER)));
    }
}
