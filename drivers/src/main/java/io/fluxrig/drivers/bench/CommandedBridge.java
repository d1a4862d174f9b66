package io.fluxrig.drivers.bench;

import io.fluxrig.drivers.board.OutputFrame;

/**
 * A PWM bridge whose three phase voltages follow the first three DACs. Like a real one, it takes its commands over once
 * in each carrier period, and can report the mean voltage that it means to apply until the next.
 */
public final class CommandedBridge implements Supply {
    private final PwmBridge bridge;
    private final double busVolts;
    private final double gain;
    private final double reach;
    private final boolean reportsCommand;
    private final double[] commanded = new double[2];
    private final double[] applied = new double[2];
    private long carrierPeriod = Long.MIN_VALUE;
    private boolean enabled;
    private boolean switching;

    /** An ideal bridge that reports its command. {@code gain} is the phase voltage for one volt of a DAC. */
    public CommandedBridge(double busVolts, double carrierHz, double gain) {
        this(busVolts, carrierHz, gain, Switches.IDEAL, true);
    }

    /** The same with real switches. Unless it {@code reportsCommand}, the voltage sensors see its pulses. */
    public CommandedBridge(double busVolts, double carrierHz, double gain, Switches switches, boolean reportsCommand) {
        this.reportsCommand = reportsCommand;
        this.busVolts = busVolts;
        this.gain = gain;
        bridge = new PwmBridge(busVolts, carrierHz, switches);
        reach = busVolts / Math.sqrt(3);
    }

    @Override
    public void drive(double[] dacVolts, int digital) {
        enabled = (digital & OutputFrame.RUN_LINE) != 0;
        switching &= enabled;
        if (dacVolts.length >= 3) {
            commanded[0] = gain * (2 * dacVolts[0] - dacVolts[1] - dacVolts[2]) / 3;
            commanded[1] = gain * (dacVolts[1] - dacVolts[2]) / Math.sqrt(3);
        }
    }

    @Override
    public double busVolts() {
        return busVolts;
    }

    @Override
    public void carry(double currentAlpha, double currentBeta) {
        bridge.carry(currentAlpha, currentBeta);
    }

    @Override
    public double hold(double time) {
        double now = time + PwmBridge.SLACK;
        if (bridge.due(now)) {
            long present = bridge.carrierPeriod(now);
            if (present != carrierPeriod) {
                carrierPeriod = present;
                switching = enabled;
                double size = Math.sqrt(commanded[0] * commanded[0] + commanded[1] * commanded[1]);
                double share = size > reach ? reach / size : 1;
                applied[0] = share * commanded[0];
                applied[1] = share * commanded[1];
            }
            bridge.modulate(now, applied[0], applied[1]);
        }
        return bridge.hold(now);
    }

    @Override
    public boolean voltage(double time, double[] vector) {
        bridge.voltage(vector);
        return switching;
    }

    @Override
    public void reported(double[] vector) {
        if (reportsCommand) {
            System.arraycopy(applied, 0, vector, 0, 2);
        }
    }
}
