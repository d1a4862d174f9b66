package io.fluxrig.cli.app;

import java.nio.file.Path;

/**
 * Goes once through the common commands on a virtual bench, so that the JVM can list the classes for the launcher's
 * class-data archive. The launcher gives it a folder and sockets of its own.
 */
final class Training {
    private static final long POLL_MS = 100;

    private Training() {}

    /** Takes an empty folder to work in. */
    public static void main(String[] args) throws InterruptedException {
        String run = Path.of(args[0], "run").toString();
        String capture = Path.of(args[0], "capture.csv").toString();
        Thread rig = new Thread(() -> Main.execute("run", "two-pole-inverter", "--duration", "0.5s", "--out", run));
        rig.start();
        while (rig.isAlive() && Main.execute("set", run, "frequency", "10Hz") != 0) {
            rig.join(POLL_MS);
        }
        Main.execute("set", "--json");
        Main.execute("stop");
        rig.join();
        Main.execute("replay", run, "--json");
        Main.execute("export", run, capture, "--signals", "ia,ib,ic,ua,ub,uc,speed");
        Main.execute("replay", capture, "--config", "two-pole-inverter");
        Main.execute("inspect", capture);
        Main.execute("check", "pmsm");
        Main.execute("--help");
        System.exit(0);
    }
}
