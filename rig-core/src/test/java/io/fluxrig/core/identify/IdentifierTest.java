package io.fluxrig.core.identify;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.config.ChannelSetting;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.machine.KnownMotor;
import io.fluxrig.core.tune.Excerpt;
import io.fluxrig.core.tune.RigText;
import io.fluxrig.estimators.identification.FittedValue;
import io.fluxrig.estimators.identification.Identification;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.tomlj.Toml;
import org.tomlj.TomlTable;

class IdentifierTest {
    private static final Map<String, Double> FOUR_POLE = Map.of(
            "rs",
            13.6324,
            "rr",
            13.3072,
            "ls",
            0.67679275,
            "lr",
            0.67679275,
            "lm",
            0.638,
            "inertia",
            0.00177007,
            "friction",
            0.000643777);
    private static final Map<String, Double> TWO_POLE = Map.of(
            "rs", 5.85, "rr", 3.365, "ls", 0.6578, "lr", 0.6578, "lm", 0.634, "inertia", 2.69e-3, "friction", 0.611e-3);

    /** A bundled rig whose [machine] is 40 % off, up or down by the bits of {@code signs}. Its bench stays as it is. */
    private static Rig rough(String name, Map<String, Double> truth, int signs, String... edits) {
        Map<String, Object> overrides = new HashMap<>();
        List<String> groups = List.of("rs", "rr ld", "ls lr lm lq", "inertia friction magnet_flux");
        truth.forEach((key, value) -> IntStream.range(0, groups.size())
                .filter(k -> List.of(groups.get(k).split(" ")).contains(key))
                .forEach(k -> overrides.put("machine." + key, value * ((signs >> k & 1) == 1 ? 1.4 : 0.6))));
        return RigFile.parse(Rigs.text(name, edits), name, Path.of(""), overrides);
    }

    private static Excerpt run(Rig rig, double from, double seconds) {
        return Excerpt.simulate(rig, new Excerpt.Span(from, seconds), 0);
    }

    /** The named values are within a tolerance, and every determined one is within what its uncertainty claims. */
    private static void assertFound(IdentifiedMachine result, Map<String, Double> truth, double percent, String names) {
        for (String name : names.split(" ")) {
            assertThat(result.fit().value(name).determined()).as(name).isTrue();
            assertThat(result.fit().value(name).value()).as(name).isCloseTo(truth.get(name), withinPercentage(percent));
        }
        assertHonest(result, truth);
    }

    private static void assertHonest(IdentifiedMachine result, Map<String, Double> truth) {
        result.fit().machine().stream()
                .filter(FittedValue::determined)
                .forEach(value -> assertThat(value.value())
                        .as(value.toString())
                        .isCloseTo(truth.get(value.name()), withinPercentage(400 * value.uncertainty())));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 10, 15})
    void aStartOnTheMainsGivesTheMachineFromFortyPercentOff(int signs) {
        IdentifiedMachine result = Identifier.identify(
                run(rough("four-pole", FOUR_POLE, signs, "seed = 1", "seed = " + signs), 0, 0.6), null, 0.5);
        assertFound(result, FOUR_POLE, 2, "rs rr ls lr lm inertia");
        assertFound(result, FOUR_POLE, 8, "friction");
    }

    @Test
    void anInverterRampBehindFiltersGivesItToo() {
        assertFound(
                Identifier.identify(run(rough("two-pole", TWO_POLE, 6), 0, 6), null, 0.5),
                TWO_POLE,
                2,
                "rs rr ls lr lm inertia");
    }

    @Test
    void withNoSpeedSensorTheStartBeforeTheLoadIsEnough() {
        IdentifiedMachine result =
                Identifier.identify(run(rough("four-pole", FOUR_POLE, 9), 0, 0.8), Identifier.NO_SHAFT, 0.5);
        assertFound(result, FOUR_POLE, 2, "rs rr ls lr lm inertia");
        assertThat(result.fit().quality().samples() * result.period()).isLessThan(0.25);
    }

    @ParameterizedTest
    @ValueSource(strings = {"speed", Identifier.NO_SHAFT})
    void aSteadyRunNamesWhatItCannotTellAndKeepsTheGivenValues(String shaft) {
        IdentifiedMachine result = Identifier.identify(run(rough("four-pole", FOUR_POLE, 5), 1, 0.5), shaft, 0.5);
        assertThat(result.undetermined()).contains("rs", "leakage_inductance", "inertia");
        assertThat(result.fit().value("rs").value()).isEqualTo(1.4 * 13.6324);
        assertThat(result.section()).contains("undetermined: as given");
        assertThat(result.next()).anyMatch(advice -> advice.contains("a start from rest") && advice.contains("rs"));
        assertThat(result.toJson()
                        .getAsJsonObject("best_fit")
                        .getAsJsonObject("rs")
                        .get("value")
                        .getAsDouble())
                .isPositive()
                .isNotEqualTo(1.4 * 13.6324);
        // Without a speed, a steady run has two equations for five unknowns.
        assertThat(result.succeeded()).isEqualTo(result.fit().machine().stream().anyMatch(FittedValue::determined));
        assertThat(result.succeeded() && shaft.equals(Identifier.NO_SHAFT)).isFalse();
        result.fit().machine().stream()
                .filter(value -> value.determined() && !value.name().equals("friction"))
                .forEach(value -> assertThat(value.value())
                        .isCloseTo(FOUR_POLE.get(value.name()), withinPercentage(400 * value.uncertainty())));
    }

    @Test
    void theLeakagesSplitChangesTheCircuitButNotWhatTheTerminalsSee() {
        Excerpt samples = run(rough("four-pole", FOUR_POLE, 0), 0, 0.3);
        for (double share : new double[] {0, 0.3, 1}) {
            IdentifiedMachine result = Identifier.identify(samples, null, share);
            Rig written =
                    Rigs.parse(result.applyTo(RigText.of(Path.of("four-pole"))).toString());
            TomlTable machine = Toml.parse(written.resolved()).getTableOrEmpty("machine");
            double ls = machine.getDouble("ls", () -> 0);
            double lr = machine.getDouble("lr", () -> 0);
            double lm = machine.getDouble("lm", () -> 0);
            assertThat((ls - lm) / (ls + lr - 2 * lm)).isCloseTo(share, within(1e-4));
            assertThat(ls - lm * lm / lr).isCloseTo(0.67679275 - 0.638 * 0.638 / 0.67679275, withinPercentage(1));
            assertThat(lr / machine.getDouble("rr", () -> 0)).isCloseTo(0.67679275 / 13.3072, withinPercentage(1));
        }
    }

    @Test
    void lostSamplesAreBridgedAndALongGapEndsTheStretch() {
        Excerpt samples = run(rough("four-pole", FOUR_POLE, 3), 0, 0.6);
        IntStream.concat(IntStream.of(50, 400, 401), IntStream.range(1000, 1100))
                .forEach(k -> Arrays.fill(samples.frames().get(k).values, Double.NaN));
        IdentifiedMachine result = Identifier.identify(samples, null, 0.5);
        assertFound(result, FOUR_POLE, 2, "rs rr ls lm inertia");
        assertThat(result.fit().quality().samples()).isBetween(990, 1000);
    }

    @Test
    void aSalientPmsmIsFoundWithAnEncoder() {
        assertFound(
                Identifier.identify(salientStart(0.016, "130deg", 5), "true_angle", 0.5),
                pmsm(0.016),
                2,
                "rs ld lq magnet_flux inertia friction");
    }

    /** Three cases as they were drawn, and then one that the search does not solve. */
    @Test
    void withoutAnEncoderEverySalientPmsmIsFoundOrSaidToBeInDoubt() {
        Random random = new Random(1);
        int found = 0;
        for (int k = 0; k < 3; k++) {
            double lq = 0.016 + 0.005 * (k % 3);
            Excerpt samples = salientStart(lq, random.nextInt(360) + "deg", random.nextInt(16));
            found += foundOrInDoubt(Identifier.identify(samples, Identifier.NO_SHAFT, 0.5), lq) ? 1 : 0;
        }
        assertThat(found).isGreaterThanOrEqualTo(2);
        foundOrInDoubt(Identifier.identify(salientStart(0.02, "56deg", 14), Identifier.NO_SHAFT, 0.5), 0.02);
    }

    /** No machine follows a record in which the voltages' gain changes, so any solution is a false one. */
    @Test
    void aFalseSolutionGivesAWarningAndNoInductances() {
        Excerpt whole = salientStart(0.02, "25deg", 12);
        Excerpt samples = new Excerpt(whole.rig(), whole.board(), whole.frames().subList(0, 800));
        ChannelSetting ua = whole.rig().channels().stream()
                .filter(c -> c.signal().name().equals("ua"))
                .findFirst()
                .orElseThrow();
        samples.frames().stream()
                .skip(400)
                .forEach(frame -> frame.values[ua.input()] += 0.25 * (frame.values[ua.input()] - ua.offset()));
        IdentifiedMachine result = Identifier.identify(samples, Identifier.NO_SHAFT, 0.5);
        assertThat(result.undetermined()).contains("ld", "lq");
        assertThat(result.fit().value("ld").value()).isEqualTo(0.6 * 0.0121);
        assertThat(result.warnings()).anyMatch(warning -> warning.contains("false solution"));
    }

    /** Short stretches with dead time and no start: the saliency's sign is hidden in one, and the flux in the other. */
    @Test
    void aStretchOfARunningPmsmGivesNothingThatIsWrong() {
        Excerpt whole =
                run(RigFile.load(Path.of("pmsm"), Map.of("machine.lq", 0.016, "bench.machine.lq", 0.016)), 0.5, 0.35);
        for (int from : new int[] {0, 2000}) {
            Excerpt samples = new Excerpt(
                    rough("pmsm", pmsm(0.016), from == 0 ? 4 : 13),
                    whole.board(),
                    whole.frames().subList(from, from + 1500));
            assertHonest(
                    Identifier.identify(samples, from == 0 ? Identifier.NO_SHAFT : "true_angle", 0.5), pmsm(0.016));
        }
    }

    private static boolean foundOrInDoubt(IdentifiedMachine result, double lq) {
        Identification.Quality quality = result.fit().quality();
        boolean converged = quality.misfit() <= 2 * quality.noise();
        if (converged) {
            assertFound(result, pmsm(lq), 3, "rs ld lq magnet_flux");
        } else {
            assertHonest(result, pmsm(lq));
            assertThat(result.warnings()).anyMatch(warning -> warning.contains("false solution"));
        }
        return converged;
    }

    @Test
    void theInvertersLostVoltageIsFittedAndNotTakenForResistance() {
        KnownMotor motor = KnownMotor.ALL.get(2);
        Rig rig = Rigs.parse(
                "machine = { type = 'induction', pole_pairs = 2, rs = 5, rr = 1.5, ls = 0.3, lr = 0.3, lm = 0.28 }\n"
                        + motor.plate() + motor.bench(motor.inverter(0.5), 0));
        IdentifiedMachine result = Identifier.identify(run(rig, 0, 1.4), null, 1);
        // The bus, times the dead time, times the carrier.
        assertThat(result.fit().value("lost_voltage").value()).isCloseTo(680 * 2e-6 * 2500, withinPercentage(8));
        assertThat(result.determined()).contains("lost_voltage", "rs", "ls");
        assertThat(result.fit().value("rs").value()).isCloseTo(motor.rs(), withinPercentage(2));
    }

    private static Map<String, Double> pmsm(double lq) {
        return Map.of("rs", 3.74, "ld", 0.0121, "lq", lq, "magnet_flux", 0.01274, "inertia", 5.9e-6, "friction", 1e-4);
    }

    /** The drive that makes the samples needs the right values; only the fit starts from rough ones. It knows no dead time. */
    private static Excerpt salientStart(double lq, String angle, int signs) {
        Map<String, Object> keys =
                new HashMap<>(Map.of("machine.lq", lq, "bench.machine.lq", lq, "bench.initial_angle", angle));
        keys.putAll(Map.of("bench.supply.dead_time", 0, "bench.supply.switch_drop", 0, "bench.drift_time", "1000h"));
        keys.putAll(Map.of("controller.start_damping", 0, "controller.probe_current", 0));
        keys.putAll(Map.of("estimator.track_lost_voltage", false, "estimator.track_offsets", false));
        Rig drive = RigFile.load(Path.of("pmsm"), keys);
        Excerpt samples = run(drive, 0, 0.7);
        return new Excerpt(rough("pmsm", pmsm(lq), signs), samples.board(), samples.frames());
    }

    @Test
    void wrongWiringGivesNoMachine() {
        Rig rig = rough(
                "four-pole",
                FOUR_POLE,
                0,
                "ib = { input = 1",
                "ib = { input = 2",
                "ic = { input = 2",
                "ic = { input = 1");
        IdentifiedMachine result = Identifier.identify(run(rig, 0, 0.3), null, 0.5);
        assertThat(result.fit().quality().fits()).isFalse();
        assertThat(result.fit().machine()).noneMatch(FittedValue::determined);
    }

    @Test
    void aMotorThatIsOffIsBadInput() {
        Excerpt samples = run(Rigs.edited("four-pole"), 0, 0.1);
        samples.frames().forEach(frame -> Arrays.fill(frame.values, 32768));
        assertThatThrownBy(() -> Identifier.identify(samples, null, 0.5))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("Record a start");
    }
}
