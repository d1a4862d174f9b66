package io.fluxrig.core.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.tomlj.Toml;
import org.tomlj.TomlTable;

class NameplateTest {
    private static final String PLATE = """
            [nameplate]
            power = "2.2kW"
            voltage = "400V"
            current = "4.9A"
            frequency = "50Hz"
            speed = "1435rpm"
            power_factor = 0.8
            connection = "star"
            """;
    private static final List<String> SHARES = List.of("rs", "rr", "lm", "leakage");

    private static TomlTable resolved(String text) {
        return Toml.parse(Rigs.parse(text).resolved());
    }

    private static double number(TomlTable file, String key) {
        return file.get(key) instanceof Number value ? value.doubleValue() : Double.NaN;
    }

    /** For each of the {@link #SHARES}, the ratio to the truth and then the stated uncertainty. */
    private static List<double[]> errors(String text, KnownMotor motor) {
        TomlTable machine = resolved(text).getTableOrEmpty("machine");
        assertThat(number(machine, "pole_pairs")).isEqualTo(motor.polePairs());
        double lm = number(machine, "lm");
        double[] found = {
            number(machine, "rs"), number(machine, "rr"), lm, number(machine, "ls") - lm * lm / number(machine, "lr")
        };
        List<double[]> errors = new ArrayList<>();
        for (int k = 0; k < found.length; k++) {
            errors.add(new double[] {found[k] / motor.symmetric()[k], number(machine, "uncertainty." + SHARES.get(k))});
        }
        return errors;
    }

    /** Each error in stated deviations, taken as factors. */
    private static List<Double> deviations(Function<KnownMotor, String> text) {
        return KnownMotor.ALL.stream()
                .flatMap(motor -> errors(text.apply(motor), motor).stream())
                .map(error -> Math.abs(Math.log(error[0])) / Math.log1p(error[1]))
                .toList();
    }

    @Test
    void aPlateIsAsRoughAsItIsSaidToBe() {
        for (List<Double> found : List.of(
                deviations(KnownMotor::plate),
                deviations(motor -> motor.plate().replaceAll("power_factor.*", "")),
                deviations(motor -> motor.plate() + "[readings]\n" + motor.dc() + motor.noLoad()),
                deviations(motor -> motor.plate() + "[readings]\n" + motor.lockedRotor(1)))) {
            assertThat(found).allMatch(deviations -> deviations < 3.2);
            assertThat(found.stream().filter(deviations -> deviations < 1).count())
                    .isGreaterThan(found.size() * 2 / 3);
            // Nor is it said to be far rougher than it is.
            assertThat(found).anyMatch(deviations -> deviations > 1);
        }
    }

    /** A measured motor with its own plate, from the Modelica Standard Library's IMC_withLosses: delta, at 90 °C. */
    @Test
    void soIsARealMotorsOwnPlate() {
        double star = 3 * 100 * Math.PI;
        KnownMotor motor =
                new KnownMotor("", 18500, 400, 50, 2, 0.714 / 3, 0.538 / 3, 67.92 / star, 68.71 / star, 66.4 / star);
        String plate =
                "nameplate = { power = '18.5kW', voltage = 400, current = 32.85, frequency = 50, speed = '1462rpm',"
                        + " power_factor = 0.9, connection = 'delta' }";
        errors(plate, motor).forEach(error -> assertThat(error[0]).isCloseTo(1, within(Math.min(0.12, error[1]))));
    }

    @Test
    void allThreeReadingsGiveTheCircuitWithOrWithoutAPlate() {
        for (KnownMotor motor : KnownMotor.ALL) {
            String readings = "[readings]\n" + motor.dc() + motor.noLoad() + motor.lockedRotor(0.25);
            String alone = "machine.pole_pairs = " + motor.polePairs()
                    + "\nsensors = { current_noise = 0.1, voltage_noise = 1, speed_noise = 1 }\n";
            errors(alone + readings, motor)
                    .forEach(error -> assertThat(error[0]).as(motor.name()).isCloseTo(1, within(0.03)));
            errors(motor.plate() + readings, motor)
                    .forEach(error -> assertThat(error[0]).as(motor.name()).isCloseTo(1, within(0.07)));
            assertThat(Rigs.parse(motor.plate() + readings).warnings()).hasSize(1);
        }
    }

    @Test
    void aPlateGivesLimitsThatTheFileMayReplaceAndReadsBackTheSame() {
        Rig rig = Rigs.parse(PLATE + "[machine]\nrs = 3.3\n[limits]\nvoltage = 380\n");
        assertThat(rig.warnings()).singleElement().asString().contains("rough: rs ±0 %, rr ±15 %", "leakage ±40 %");
        assertThat(rig.limits().given()).isTrue();
        assertThat(rig.limits().of("ua")).isEqualTo(380);
        assertThat(rig.limits().of("ia")).isCloseTo(14 * Math.sqrt(2) * 4.9, withinPercentage(1));
        assertThat(rig.limits().of("speed")).isCloseTo(1800 * Math.PI / 30, withinPercentage(1));
        assertThat(rig.limits().motor().ratedCurrent()).isEqualTo(4.9);
        assertThat(number(Toml.parse(rig.resolved()), "machine.rs")).isEqualTo(3.3);
        assertThat(resolved(rig.resolved()).dottedEntrySet().stream()
                        .map(Object::toString)
                        .filter(pair -> !pair.contains("estimate"))
                        .sorted()
                        .toList())
                .isEqualTo(Toml.parse(rig.resolved()).dottedEntrySet().stream()
                        .map(Object::toString)
                        .filter(pair -> !pair.contains("estimate"))
                        .sorted()
                        .toList());
    }

    @Test
    void aPlatesOwnSpellingsGiveTheSameRig() {
        String usual = Rigs.parse(PLATE).resolved();
        for (String speed : List.of("1435 r/min", "1435 min-1", "1435 U/min", "1435 1/min", "1435 RPM")) {
            String text = PLATE.replace("1435rpm", speed).replace("star", "Y").replace("2.2kW", "2.2 KW");
            assertThat(Rigs.parse(text).resolved().lines())
                    .containsExactlyInAnyOrderElementsOf(usual.lines().toList());
        }
        assertThat(resolved(PLATE.replace("star", "Δ")).getString("nameplate.connection"))
                .isEqualTo("delta");
    }

    @Test
    void aDefaultBeyondItsSensorIsLeftToClippingOnlyIfThatTrips() {
        String text = Rigs.text("four-pole", "current = \"15A\"", "")
                + KnownMotor.ALL.get(0).plate();
        assertThat(Rigs.parse(Rigs.parse(text).resolved()).limits().of("ia")).isGreaterThan(20);
        assertThatThrownBy(() -> Rigs.parse(text.replace("[limits]", "[limits]\nclipping = false")))
                .hasMessageContaining("the default of limits.current");
    }

    @Test
    void aDeclaredDeltaWindingBecomesItsStarEquivalentOnce() {
        String sensors = "\nsensors = { current_noise = 0.1, voltage_noise = 1, speed_noise = 1 }\n";
        String winding =
                "machine = { type = 'induction', pole_pairs = 2, rs = 11.1, rr = 6.3, ls = '735mH', lr = 0.672, lm = 0.672";
        TomlTable star = resolved(
                Rigs.parse(winding + ", connection = 'delta' }" + sensors).resolved());
        assertThat(number(star, "machine.rs")).isCloseTo(3.7, within(1e-12));
        assertThat(number(star, "machine.ls")).isCloseTo(0.245, within(1e-12));
        assertThat(Rigs.parse(winding + " }\n" + PLATE).warnings())
                .singleElement()
                .asString()
                .contains("connection = \"delta\"");
        assertThat(Rigs.parse(winding + ", connection = 'delta' }\n" + PLATE).warnings())
                .isEmpty();

        TomlTable magnet =
                resolved("machine = { type = 'pmsm', connection = 'delta', pole_pairs = 2, rs = 3, ld = 0.03,"
                        + " lq = 0.06, magnet_flux = 1 }" + sensors);
        assertThat(number(magnet, "machine.lq")).isCloseTo(0.02, within(1e-12));
        assertThat(number(magnet, "machine.magnet_flux")).isCloseTo(1 / Math.sqrt(3), within(1e-12));
        assertThat(number(
                        resolved(PLATE.replace("star", "delta") + "[readings]\nwinding_resistance = 9"), "machine.rs"))
                .isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    "1435rpm"   | 1435                | write "1435rpm"
                    1435rpm     | 1500rpm             | below the synchronous 1500 rpm
                    "2.2kW"     | 2.2                 | write the unit
                    2.2kW       | 2,2 kW              | is not a power
                    400V        | 230V                | take the first of both
                    400V        | 230/400V            | nameplate.voltage
                    0.8         | 80                  | must be from 0.3 to 0.99
                    frequency   | frequence           | frequency
                    [nameplate] | [machine]\\ntype="induction" | so move power, voltage
                    [nameplate] | machine.type="pmsm"\\n[nameplate] | data sheet
                    [nameplate] | machine.ls=0.2\\n[nameplate] | all of ls, lr and lm
                    [nameplate] | readings.no_load={voltage=400,current=3,power=2500}\\n[nameplate] | must be below
                    [nameplate] | readings={dc_resistance=30,locked_rotor={voltage=80,current=5,power=400}}\\n[nameplate] | no induction machine
                    [nameplate] | estimator.track_resistance=false\\n[nameplate] | the circuit is rough
                    """)
    void aMistakeGetsOneErrorWithItsRemedy(String right, String wrong, String message) {
        assertThatThrownBy(() -> Rigs.parse(PLATE.replace(right, wrong.replace("\\n", "\n"))))
                .hasMessageContaining(message)
                .hasMessageNotContaining("problems:");
    }
}
