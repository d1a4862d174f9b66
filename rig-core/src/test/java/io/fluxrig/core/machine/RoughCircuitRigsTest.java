package io.fluxrig.core.machine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.identify.IdentifiedMachine;
import io.fluxrig.core.identify.Identifier;
import io.fluxrig.core.tune.Excerpt;
import io.fluxrig.core.tune.RigText;
import io.fluxrig.estimators.api.Doubt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.tomlj.Toml;

/** Rigs that know only their motor's plate, on benches that have its real circuit. */
class RoughCircuitRigsTest {
    private static final String SENSORLESS = "estimator.estimate = ['speed']\n";

    @TempDir
    private Path folder;

    private static double fluxError(SimulatedRig rig, KnownMotor motor) {
        // The plate's circuit has ls = lr, which scales the flux.
        double scale = Math.sqrt(motor.ls() / motor.lr());
        double alpha = scale * rig.value("true_flux_alpha");
        double beta = scale * rig.value("true_flux_beta");
        return Math.hypot(rig.value("flux_alpha") - alpha, rig.value("flux_beta") - beta) / Math.hypot(alpha, beta);
    }

    /** The share of 2 s, the second under load, that is valid and over 5 % off, for a motor that already turns. */
    private static double misleading(KnownMotor motor, String keys) {
        SimulatedRig rig = new SimulatedRig(Rigs.parse(keys + motor.plate() + motor.bench(motor.mains(), 1.5)));
        int[] count = {0};
        rig.run(2, frame -> {}, row -> count[0] += rig.value("valid") == 1 && fluxError(rig, motor) > 0.05 ? 1 : 0);
        if (!keys.contains("uncertainty")) {
            assertThat(rig.value("trip")).as(motor.name()).isZero();
            assertThat(rig.value("temperature_rise_valid")).isZero();
            assertThat(rig.value("doubt")).as(motor.name()).isEqualTo(Doubt.ROUGH_CIRCUIT.ordinal());

            assertThat(fluxError(rig, motor))
                    .as(motor.name())
                    .isLessThan(1.5
                            * rig.value("flux_uncertainty")
                            / Math.hypot(rig.value("flux_alpha"), rig.value("flux_beta")));
            assertThat(Math.abs(rig.value("speed") - rig.value("true_speed")))
                    .as(motor.name())
                    .isLessThan(2 * rig.value("speed_uncertainty"));
        }
        return count[0] / 5000.0;
    }

    @Test
    void anEstimateFromAPlateIsNeverValidAndWrongAsItWouldBeIfThePlateWereTakenAsExact() {
        for (KnownMotor motor : KnownMotor.ALL) {
            assertThat(misleading(motor, SENSORLESS)).as(motor.name()).isLessThan(0.01);
        }
        assertThat(misleading(KnownMotor.ALL.get(1), SENSORLESS + "machine.uncertainty = 0\n"))
                .isGreaterThan(0.2);
    }

    private Rig identified(KnownMotor motor) throws IOException {
        String text = motor.plate() + motor.bench(motor.mains(), 0);
        IdentifiedMachine result =
                Identifier.identify(Excerpt.simulate(Rigs.parse(text), new Excerpt.Span(0, 0.6), 0), null, 0.5);
        assertThat(result.succeeded()).isTrue();
        String[] names = {"rs", "rr", "lm", "leakage_inductance"};
        for (int k = 0; k < names.length; k++) {
            assertThat(result.fit().value(names[k]).value())
                    .as(motor + " " + names[k])
                    .isCloseTo(motor.symmetric()[k], withinPercentage(3));
        }
        return Rigs.parse(result.applyTo(RigText.of(Files.writeString(folder.resolve("rig.toml"), text)))
                .toString());
    }

    @Test
    void identifyingAStartTakesThePlatesRoughnessAway() throws IOException {
        for (int k : new int[] {0, 2, 6}) {
            assertThat(identified(KnownMotor.ALL.get(k)).warnings()).isEmpty();
        }
    }

    /** Noise on the voltage pulls the leakage and the rotor's resistance far off here, and nothing holds them. */
    @Test
    void anIdleRunGivesLsAndLeavesTheRestRough() throws IOException {
        KnownMotor motor = KnownMotor.ALL.get(2);
        String text = motor.plate() + motor.bench(motor.mains(), 1);
        IdentifiedMachine result =
                Identifier.identify(Excerpt.simulate(Rigs.parse(text), new Excerpt.Span(0, 0.3), 0), null, 0.5);
        assertThat(result.fit().value("ls").value()).isCloseTo(motor.ls(), withinPercentage(1));
        assertThat(result.undetermined())
                .contains("rr", "leakage_inductance", "inertia")
                .doesNotContain("ls");
        Rig written = Rigs.parse(result.applyTo(RigText.of(Files.writeString(folder.resolve("rig.toml"), text)))
                .toString());
        assertThat(written.warnings()).singleElement().asString().contains("rr ±15 %", "lm ±0 %", "leakage ±40 %");
    }

    @Test
    void aDeltaWindingsFileIsWrittenBackAsItsStarEquivalent() throws IOException {
        String text = Rigs.text(
                "four-pole",
                "rs = 13.6324",
                "connection = 'delta'\nrs = 40",
                "rr = 13.3072",
                "rr = 40",
                "ls = 0.67679275",
                "ls = 2",
                "lr = 0.67679275",
                "lr = 2",
                "lm = 0.6380",
                "lm = 1.9");
        IdentifiedMachine result =
                Identifier.identify(Excerpt.simulate(Rigs.parse(text), new Excerpt.Span(0, 0.2), 0), null, 0.5);
        Rig written = Rigs.parse(result.applyTo(RigText.of(Files.writeString(folder.resolve("rig.toml"), text)))
                .toString());
        assertThat(Toml.parse(written.resolved()).getDouble("machine.lm", () -> 0))
                .isCloseTo(0.638, withinPercentage(1));
    }
}
