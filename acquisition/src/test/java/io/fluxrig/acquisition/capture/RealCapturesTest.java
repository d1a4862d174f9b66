package io.fluxrig.acquisition.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files as instruments saved them. They are not part of the project, and are read only where they stand beside it. */
class RealCapturesTest {
    @ParameterizedTest
    @CsvSource({
        "tektronix-dpo.csv,10000,4e-6,4", "tektronix-tds.CSV,2500,2e-3,1", "tektronix-tds-cut-short.CSV,1079,2e-3,1",
                "rigol.csv,1200,20e-6,2",
        "keysight.csv,2000,1e-9,2", "siglent.csv,140000,2e-6,1", "picoscope-german.csv,15,11.11e-6,8",
                "picoscope-level4.mat,200,25.005e-6,4",
        "labview-decimal-comma.lvm,10,39.0625e-6,2", "labview.lvm,16384,977e-6,3", "controldesk.mat,15000,200e-6,13",
                "mill-motor-raw.mat,532080,125e-6,7"
    })
    void rowsPeriodAndChannelsAreRight(String name, long rows, double period, int channels) {
        Path file = Path.of(System.getProperty("fluxrig.root"), "../shared/captures", name);
        assumeTrue(Files.exists(file));
        CaptureSummary summary =
                CaptureSummary.of(file, Read.options(name.startsWith("mill") ? period : Double.NaN, Map.of()));
        assertThat(summary.rows()).isEqualTo(rows);
        assertThat(summary.lostSamples()).isZero();
        assertThat(summary.period()).isCloseTo(period, withinPercentage(0.05));
        assertThat(summary.channels()).hasSize(channels);
        // ControlDesk's file has d and q currents, and no column that is named as their angle.
        assertThat(summary.warnings()).hasSize(name.matches(".*cut-short.*|controldesk.mat") ? 1 : 0);
    }

    @ParameterizedTest
    @CsvSource({
        "yokogawa.csv,1250,800e-9,-999.2e-6,2,ch3,0,0.12188",
        "time-in-s.CSV,10000,120e-6,-0.6,3,c1,0,5.416523",
        "numbered-names.csv,256,1.0416667e-3,0,18,2_vgera,0,147.07693",
        "simulink-to-file.mat,2501,2e-3,0,10,data_2,0,24",
        "timeseries-v73.mat,68,0.1,0,19,ans_2,0,-0.8660254",
        "timeseries-v73.mat,68,0.1,0,19,ans_19,67,1350",
        "timetable.mat,191880,1e-2,1e-3,1,data,191879,1.36749935e-05",
        "workbook.xlsx,11,1,0,5,fo,10,86.04",
        "ltspice.txt,1801,1e-6,0,2,v_n002,1800,0.2034553",
        "arduino-log.txt,62,1,0,8,column_1,0,8454"
    })
    void soAreTheirStartAndValues(
            String name, int rows, double period, double start, int channels, String signal, int row, double value) {
        Path file = Path.of(System.getProperty("fluxrig.root"), "../shared/captures", name);
        assumeTrue(Files.exists(file));
        CaptureOptions options = Read.with("", "", name.startsWith("ltspice") ? period : Double.NaN, "")
                .over(Read.options(name.matches("workbook.*|arduino.*") ? period : Double.NaN, Map.of()));
        Read read = Read.of(file, options.orDecimatingTo(0));
        assertThat(read.counters()).hasSize(rows).endsWith(rows - 1L);
        assertThat(read.period()).isCloseTo(period, withinPercentage(1e-3));
        assertThat(read.start()).isCloseTo(start, withinPercentage(1e-6));
        assertThat(read.signals()).hasSize(channels);
        assertThat(read.get(signal)[row]).isCloseTo(value, withinPercentage(1e-6));
    }
}
