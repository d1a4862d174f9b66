package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import io.fluxrig.core.config.BundledRigs;
import io.fluxrig.testing.comedi.StandInCard;
import io.fluxrig.testing.comedi.StandInCard.Slot;
import io.fluxrig.timing.pinning.CorePin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The bundled rig {@code daq-card} on a {@link StandInCard}. {@link ComediGuestIT} has the real library and kernel. */
class ComediIT {
    /** 0 V on three DACs, and the run line low. */
    private static final List<Long> SAFE = List.of(32768L, 32768L, 32768L, 0L);

    @TempDir
    Path temp;

    private StandInCard card;
    private String standIn;

    @BeforeEach
    void plug() throws Exception {
        StandInCard.install();
        standIn = "-D" + StandInCard.PROPERTY + "=" + StandInCard.library();
        card = new StandInCard(temp.resolve("comedi0"), StandInCard.Model.M_SERIES);
    }

    @Test
    void devicesDescribesACardOrNamesTheMissingLibrary() throws Exception {
        assertThat(RigProcess.with(standIn, temp, "devices", "comedi0").ends(0).out())
                .contains("16 inputs of 18 bits, streamed", "76.294 µV a count, 0 V at count 131071.5")
                .contains("8 digital lines on subdevice 2", "2 encoder counters of 32 bits");
        String absent = "-D" + StandInCard.PROPERTY + "=" + temp.resolve("absent.so");
        assertThat(RigProcess.with(absent, temp, "devices", "comedi0", "--json")
                        .ends(3)
                        .json()
                        .getAsJsonArray("cards")
                        .toString())
                .contains("apt install libcomedi0");
    }

    @Test
    void theOutputsAreSafeAfterAFreezeAndAfterAKill() throws Exception {
        // The stand-in has 18 bits, and a motor that stands still whatever it is given.
        for (int k = 0; k < 7; k++) {
            card.set(Slot.LEVEL, k, 131072);
        }
        Files.writeString(
                temp.resolve("rig.toml"),
                BundledRigs.text("daq-card")
                        .replace("/dev/comedi0", "comedi0")
                        .replace("adc_bits = 16", "adc_bits = 18")
                        .replace("32767.5", "131072")
                        .replace("\"100us\"", "\"1ms\"")
                        .replace("\"250ms\"", "\"1s\""));
        try (RigProcess rig = RigProcess.with(standIn, temp, "run", "rig.toml", "--start", "--out", "run")) {
            until(rig, () -> card.get(Slot.LINE, 0) == 1 && card.get(Slot.DAC, 2) > 33000);
            ProcessHandle guardian = rig.process.children().findFirst().orElseThrow();
            assertKeepsOffTheLoopsCore(guardian, rig.process.toHandle());

            rig.signal("STOP");
            until(rig, () -> outputs().equals(SAFE) && card.get(Slot.LINE, 1) == 0);
            long beats = card.get(Slot.LINE_RISES, 1);
            assertThat(beats).isPositive();
            rig.signal("CONT").says("watchdog");
            until(rig, () -> card.get(Slot.LINE_RISES, 1) > beats + 100);
            assertThat(outputs()).as("the trip holds").isEqualTo(SAFE);

            RigProcess.run(temp, 0, "reset", "run");
            RigProcess.run(temp, 0, "start", "run");
            until(rig, () -> card.get(Slot.LINE, 0) == 1 && card.get(Slot.DAC, 2) > 33000);
            rig.signal("KILL");
            until(rig, () -> rig.err().contains("its guardian has set the safe outputs"));
            assertThat(outputs()).isEqualTo(SAFE);
        }
    }

    private List<Long> outputs() {
        return List.of(card.get(Slot.DAC, 0), card.get(Slot.DAC, 1), card.get(Slot.DAC, 2), card.get(Slot.LINE, 0));
    }

    private static void until(RigProcess rig, Callable<Boolean> done) throws Exception {
        for (int k = 0; !done.call(); k++) {
            assertThat(k).as("in time: %s%s", rig.out(), rig.err()).isLessThan(6000);
            Thread.sleep(10);
        }
    }

    private static void assertKeepsOffTheLoopsCore(ProcessHandle guardian, ProcessHandle rig) throws IOException {
        BitSet loop = cores(rig, "fluxrig-loop");
        // The loop is not pinned where other rigs have every core, and has no core to itself where there is only one.
        if (loop.cardinality() == 1 && Runtime.getRuntime().availableProcessors() > 1) {
            assertThat(cores(guardian, "").intersects(loop)).isFalse();
        }
    }

    /** Where the threads of a process whose names start so may run. */
    private static BitSet cores(ProcessHandle process, String name) throws IOException {
        BitSet cores = new BitSet();
        try (Stream<Path> threads = Files.list(Path.of("/proc/" + process.pid() + "/task"))) {
            for (Path thread : threads.toList()) {
                String status = Files.readString(thread.resolve("status"));
                if (status.startsWith("Name:\t" + name)) {
                    cores.or(CorePin.parseCpuList(status.replaceAll("(?s).*Cpus_allowed_list:\\s*(\\S+).*", "$1")));
                }
            }
        }
        assertThat(cores.isEmpty()).isFalse();
        return cores;
    }
}
