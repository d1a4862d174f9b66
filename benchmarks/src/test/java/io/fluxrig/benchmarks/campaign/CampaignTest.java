package io.fluxrig.benchmarks.campaign;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.benchmarks.campaign.Outcome.Claims;
import io.fluxrig.benchmarks.campaign.Outcome.Violation;
import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.protection.TripReport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The quick campaign: each rig once without a fault, and each fault once, on the rigs in turn. */
class CampaignTest {
    @TempDir
    Path scratch;

    static Stream<Scenario> cases() {
        List<Scenario> cases = new ArrayList<>();
        Subject.ALL.forEach(subject -> cases.add(new Scenario(subject, Faults.NONE, 1)));
        for (Fault fault : Faults.ALL.subList(1, Faults.ALL.size())) {
            List<Subject> fitting = Subject.ALL.stream().filter(fault.fits()).toList();
            cases.add(new Scenario(fitting.get(cases.size() % fitting.size()), fault, 1));
        }
        cases.add(scenario("pmsm", "jam"));
        // Bursts of 4 ms make the current loop oscillate, which looks like an over-speed.
        cases.add(scenario("pmsm", "bursts", 1002));
        return cases.stream();
    }

    private static Scenario scenario(String rig, String fault) {
        return scenario(rig, fault, 1);
    }

    private static Scenario scenario(String rig, String fault, long seed) {
        return new Scenario(
                Subject.ALL.stream()
                        .filter(one -> one.name().equals(rig))
                        .findFirst()
                        .orElseThrow(),
                Faults.ALL.stream()
                        .filter(one -> one.name().contains(fault))
                        .findFirst()
                        .orElseThrow(),
                seed);
    }

    @ParameterizedTest
    @MethodSource("cases")
    void theMotorDoesWhatItMustAndTheRigSaysSo(Scenario scenario) {
        Outcome outcome = Campaign.run(scenario, true, scratch);
        assertThat(outcome.violations()).as("%s", outcome).isEmpty();
    }

    @Test
    void everyBundledMotorRigWithABenchTakesPart() {
        assertThat(Subject.ALL.stream().map(Subject::file).distinct())
                .containsExactlyInAnyOrderElementsOf(BundledRigs.names().stream()
                        .filter(name -> BundledRigs.text(name).contains("pole_pairs"))
                        .filter(name -> BundledRigs.text(name).contains("\n[bench"))
                        .toList());
    }

    @ParameterizedTest
    @CsvSource({"four-pole, jam", "two-pole, open phase", "arduino-mega, loop frozen", "modbus, no reply for 0.8"})
    void aFaultWithoutItsProtectionIsCaught(String rig, String fault) {
        assertThat(Campaign.run(scenario(rig, fault), false, scratch).violations())
                .contains(Violation.LEFT_DRIVEN);
    }

    @Test
    void aLimitThatIsTooTightIsCaught() {
        Scenario healthy = scenario("four-pole", "none");
        healthy.keys.put("limits.current", 1.0);
        assertThat(Campaign.run(healthy, true, scratch).violations()).containsExactly(Violation.FALSE_TRIP);
    }

    @Test
    void eachWrongReportIsCaught() {
        Outcome real = Campaign.run(scenario("four-pole", "open phase"), true, scratch);
        List<TripReport> trips = real.claims().trips();
        String latched = real.claims().latched();
        assertThat(violations(real, new Claims(trips, null, 1, false, latched))).isEmpty();
        for (Claims wrong : List.of(
                new Claims(List.of(), null, 1, false, null),
                new Claims(trips, null, 0, false, latched),
                new Claims(trips, null, 1, true, latched),
                new Claims(trips, null, 1, false, null))) {
            assertThat(violations(real, wrong)).containsExactly(Violation.MISREPORTED);
        }
        Claims blamesSensor =
                new Claims(List.of(new TripReport(Trip.DEAD_SENSOR, 0, "")), null, 1, false, "dead_sensor");
        assertThat(violations(real, blamesSensor)).containsExactly(Violation.MISNAMED);
    }

    private static Iterable<Violation> violations(Outcome real, Claims claims) {
        return new Outcome(real.scenario(), real.truth(), claims).violations();
    }
}
