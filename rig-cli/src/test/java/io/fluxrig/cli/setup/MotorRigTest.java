package io.fluxrig.cli.setup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.tune.Excerpt;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class MotorRigTest {
    private static MotorRig of(String options) {
        return new MotorRig(CommandLine.populateCommand(new MotorOptions(), options.split(" "))
                .sections());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--power 120W --voltage 230 --current 0.73 --frequency 50 --speed 1350rpm --power-factor 0.72",
                "--power 2.2kW --voltage 400V --current 4.9A --frequency 50Hz --speed 1435rpm --power-factor 0.8"
                        + " --connection star --dc-resistance 7.4 --no-load 400,3.0,180 --locked-rotor 80,5,430",
                "--power 100hp --voltage 460 --current 114 --frequency 60 --speed 3570rpm"
            })
    void aPlatesRigStartsAndTakesItsLoadWithinItsDefaultLimits(String options) {
        Rig rig = RigFile.parse(of(options).text(), "rig.toml", Path.of(""), Map.of());
        Excerpt run = Excerpt.simulate(rig, Excerpt.Span.ALL, 0);
        assertThat(run.warnings()).isEmpty();
        assertThat(run.frames()).hasSize(15_000);
    }

    @Test
    void readingsAloneGiveAFileForCaptures() {
        MotorRig rig = of("--pole-pairs 2 --dc-resistance 7.4 --no-load 400,3.0,,50 --locked-rotor 80V,5A,430W,50Hz");
        assertThat(rig.circuit()).contains("pole_pairs 2, rs 3.7,");
        assertThat(rig.runs()).isFalse();
    }

    @Test
    void whatIsMissingIsNamed() {
        assertThatThrownBy(() -> of("--power 2.2kW --voltage 400 --frequency 50 --speed 1435rpm"))
                .hasMessageContaining("nameplate.current: missing")
                .hasMessageNotContaining("problems:");
    }
}
