package io.fluxrig.core.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.RunReader;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.Rigs;
import io.fluxrig.core.cycle.SimulatedRig;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.replay.Replay;
import io.fluxrig.core.replay.Samples;
import io.fluxrig.core.run.LiveRun;
import io.fluxrig.core.run.RunOptions;
import io.fluxrig.core.run.Script;
import io.fluxrig.drivers.bench.SensorFault;
import io.fluxrig.drivers.bench.VirtualBoard;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RemoteTest {
    @TempDir
    Path temp;

    private LiveRun prepare(Path folder, Script.Factory script) {
        Rig rig = Rigs.edited(
                "two-pole-inverter",
                "[loop]",
                "[loop]\npacing = \"sleep_then_spin\"",
                "frequency = \"40Hz\"",
                "frequency = 1");
        return LiveRun.prepare(rig, new RunOptions(folder, false, RunOptions.Start.LATER, script));
    }

    private static void check(Reply reply, Reply.Outcome outcome, String words, boolean running) {
        assertThat(reply.message()).contains(words);
        assertThat(reply.outcome()).isEqualTo(outcome);
        assertThat(reply.state().running()).isEqualTo(running);
    }

    @Test
    void eachCommandSaysWhatHappenedAndReplaysExactly() throws IOException {
        Sockets sockets = new Sockets(temp.resolve("s"));
        // Far longer than a socket's path may be.
        Path folder = temp.resolve("x".repeat(200));
        AtomicReference<SensorFault> fault = new AtomicReference<>(SensorFault.NONE);
        LiveRun run = prepare(folder, (board, columns, operator) -> row -> {
            ((VirtualBoard) board).bench().setFault(0, fault.get());
            return true;
        });
        RigServer.serve(run, sockets);
        RigClient rig = RigClient.find(sockets, folder).get(0);
        assertThat(RigClient.find(sockets, temp)).isEmpty();
        assertThat(rig.status().setpoints()).startsWith(new RigState.Setting("frequency", "Hz", -50, 50, 1, true));
        assertThat(rig.status().values()).containsEntry("ia", null);
        run.start();
        // A client that says nothing holds up no other.
        try (SocketChannel idle =
                SocketChannel.open(UnixDomainSocketAddress.of(sockets.list(null).get(0)))) {
            assertThat(idle.isConnected()).isTrue();
            check(rig.start(), Reply.Outcome.DONE, "is started", true);
            check(rig.set(Map.of("frequency", "0.002kHz")), Reply.Outcome.DONE, "frequency is 2 Hz", true);
            assertThatThrownBy(() -> rig.set("frequency", 51))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("frequency must be from -50 to 50");
            assertThatThrownBy(() -> rig.set(new TreeMap<>(Map.of("frequency", "3", "frequenzy", "3"))))
                    .hasMessageContaining("did you mean frequency?");
            assertThatThrownBy(() -> rig.set("frequency", Double.NaN)).hasMessageContaining("not a number");
            assertThat(rig.status().setpoints().get(0).value()).isEqualTo(2);
            RigState state = rig.status();
            assertThat(state.values())
                    .containsEntry("running", 1.0)
                    .containsEntry("sample", Math.rint(state.seconds() / 1e-3));
            assertThat(state.units()).containsEntry("ia", "A").doesNotContainKey("running");
            fault.set(SensorFault.CLIPPED);
            while (rig.status().trip() == null) {
                LockSupport.parkNanos(10_000_000);
            }
            check(rig.start(), Reply.Outcome.REFUSED, "needs a reset", false);
            check(rig.reset(), Reply.Outcome.REFUSED, "the cause remains", false);
            fault.set(SensorFault.NONE);
            check(rig.set(Map.of("frequency", "profile")), Reply.Outcome.DONE, "the rig is tripped", false);
            check(rig.reset(), Reply.Outcome.DONE, "is cleared", false);
            check(rig.start(), Reply.Outcome.DONE, "is started", true);
            check(rig.stop(), Reply.Outcome.DONE, "is stopped", false);
        } finally {
            run.stop();
            run.finish();
        }
        assertThat(sockets.list(null)).isEmpty();
        assertThatThrownBy(rig::stop).isInstanceOf(DeviceException.class).hasMessage("the rig has ended");
        try (Samples samples = Samples.open(folder)) {
            assertThat(new Replay(samples, null).run((time, row) -> {}).match().first())
                    .isEmpty();
        }
        List<Event> events = new ArrayList<>();
        try (RunReader reader = new RunReader(run.folder(), events::add)) {
            double[] row = new double[reader.manifest().columns().size()];
            while (reader.next(row)) {
                assertThat(row[0]).isNotNegative();
            }
        }
        assertThat(events.stream()
                        .filter(e -> e.kind().equals("command"))
                        .map(e -> e.detail().replaceAll(":.*", "")))
                .containsExactly("start", "set", "start", "reset", "set", "reset", "start", "stop");
    }

    @Test
    void onlyAPrivateFolderIsUsedAndADeadSocketIsNoRig() throws IOException {
        Sockets sockets = new Sockets(temp.resolve("s"));
        try (SocketChannel dead = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            dead.bind(UnixDomainSocketAddress.of(sockets.claim(temp)));
        }
        assertThat(sockets.list(temp)).hasSize(1);
        assertThat(RigClient.find(sockets, null)).isEmpty();
        Path killed = Files.move(sockets.list(temp).get(0), sockets.folder().resolve("0123456789abcdef-99999999.sock"));
        assertThat(sockets.claim(temp)).doesNotExist();
        assertThat(killed).doesNotExist();
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(sockets.folder())))
                .isEqualTo("rwx------");
        Files.setPosixFilePermissions(sockets.folder(), PosixFilePermissions.fromString("rwxr-xr-x"));
        assertThatThrownBy(() -> sockets.claim(temp)).hasMessageContaining("mode 700");
        assertThatThrownBy(() -> RigClient.find(sockets, null)).hasMessageContaining("mode 700");
    }

    @Test
    void aResetOfATripThatNoCycleSawDoesNotRestartTheMotor() {
        SimulatedRig rig = new SimulatedRig(Rigs.edited("two-pole"));
        rig.run(0.1);
        rig.operator.trip(Trip.STALE_INPUT, 1);
        rig.operator.reset();
        rig.run(0.1);
        assertThat(rig.value("running")).isZero();
    }
}
