package io.fluxrig.drivers.bench;

import io.fluxrig.acquisition.signals.Signal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An induction machine in stator and rotor flux linkages, with windings that heat, a supply and a braking load. */
public final class InductionPlant implements Plant {
    /** The T-circuit with cold windings, and the shaft, in SI units. */
    public record Machine(
            int polePairs, double rs, double rr, double ls, double lr, double lm, double inertia, double friction) {}

    /**
     * How each winding heats: τ·dθ/dt = thermalResistance·(its copper loss) − θ.
     *
     * @param initialRise θ at the start, K
     * @param thermalResistance K/W
     * @param timeConstant τ, s
     */
    public record Heating(double initialRise, double thermalResistance, double timeConstant) {
        /** The windings stay cold. */
        public static final Heating NONE = new Heating(0, 0, 1);
    }

    /**
     * How the main flux path saturates: Lm falls to Lm/(1 + (ψ/flux)^exponent), while the leakages stay.
     *
     * @param flux the air-gap flux at which Lm has halved, Wb
     */
    public record Saturation(double flux, double exponent) {
        /** The iron is linear. */
        public static final Saturation NONE = new Saturation(Double.POSITIVE_INFINITY, 1);
    }

    /**
     * A second balanced voltage in series with the supply, which excites the machine at another frequency.
     *
     * @param phaseVolts rms
     * @param hertz negative for the reverse sequence
     */
    public record Injection(double phaseVolts, double hertz) {
        /** The supply is alone. */
        public static final Injection NONE = new Injection(0, 0);
    }

    private static final double PER_KELVIN = 0.0039;
    private static final double STEP = 100e-6;

    /** How fast the current dies when the supply opens, s. */
    private static final double QUENCH = 4 * STEP;

    // The state: the two flux linkages, the speed, and each winding's rise in temperature.
    private static final int STATOR_ALPHA = 0;
    private static final int STATOR_BETA = 1;
    private static final int ROTOR_ALPHA = 2;
    private static final int ROTOR_BETA = 3;
    private static final int SPEED = 4;
    private static final int STATOR_RISE = 5;
    private static final int ROTOR_RISE = 6;

    /** Where the bus voltage stands among the sensed signals. */
    private static final int BUS = Terminals.signals().size();

    private final Machine machine;
    private final Heating heating;
    private final Supply supply;
    private final Shaft shaft;

    private final double[] voltage = new double[2];
    private final Saturation saturation;
    private final Injection injection;
    private final boolean saturates;
    private @Nullable OpenPhase openPhase;

    // The inductances at the flux that was last looked at, and 1/(Ls·Lr − Lm²).
    private double ls;
    private double lr;
    private double lm;
    private double perDeterminant;

    /** A positive load in N·m brakes in either direction; a negative one drives the shaft forward. */
    public InductionPlant(Machine machine, Heating heating, Supply supply, Profile load) {
        this(
                machine,
                heating,
                supply,
                new Shaft(machine.inertia(), machine.friction(), load, QUENCH),
                Saturation.NONE,
                Injection.NONE);
    }

    private InductionPlant(
            Machine machine, Heating heating, Supply supply, Shaft shaft, Saturation saturation, Injection injection) {
        this.machine = machine;
        this.heating = heating;
        this.supply = supply;
        this.shaft = shaft;
        this.saturation = saturation;
        this.injection = injection;
        saturates = Double.isFinite(saturation.flux());
        magnetize(machine.lm());
    }

    /** This machine with iron that saturates and a second voltage. It takes over the supply and the load. */
    public InductionPlant with(Saturation iron, Injection second) {
        return new InductionPlant(machine, heating, supply, shaft, iron, second);
    }

    private void magnetize(double inductance) {
        lm = inductance;
        ls = machine.ls() + (lm - machine.lm());
        lr = machine.lr() + (lm - machine.lm());
        perDeterminant = 1 / (ls * lr - lm * lm);
    }

    /** The air-gap flux lies between the stator's and the rotor's, nearer to the one with less leakage. */
    private void saturate(double[] x) {
        if (saturates) {
            double share = (machine.lr() - machine.lm()) / (machine.ls() + machine.lr() - 2 * machine.lm());
            double alpha = x[ROTOR_ALPHA] + share * (x[STATOR_ALPHA] - x[ROTOR_ALPHA]);
            double beta = x[ROTOR_BETA] + share * (x[STATOR_BETA] - x[ROTOR_BETA]);
            double level = Math.sqrt(alpha * alpha + beta * beta) / saturation.flux();
            magnetize(machine.lm() / (1 + Math.pow(level, saturation.exponent())));
        }
    }

    @Override
    public List<Signal> sensed() {
        List<Signal> signals = new ArrayList<>(Terminals.signals());
        if (!Double.isNaN(supply.busVolts())) {
            signals.add(new Signal("bus_voltage", "V"));
        }
        return signals;
    }

    @Override
    public List<Signal> truths() {
        List<Signal> truths = List.of(
                new Signal("flux_alpha", "Wb"),
                new Signal("flux_beta", "Wb"),
                new Signal("torque", "N·m"),
                new Signal("speed", "rad/s"),
                new Signal("load_torque", "N·m"),
                new Signal("rotor_time_constant", "s"),
                new Signal("stator_time_constant", "s"),
                new Signal("magnetizing_inductance", "H"));
        return saturates ? truths : truths.subList(0, truths.size() - 1);
    }

    @Override
    public double[] initialState() {
        return new double[] {0, 0, 0, 0, 0, heating.initialRise(), heating.initialRise()};
    }

    @Override
    public double longestStep() {
        return Math.min(STEP, 0.05 / ((machine.rs() * machine.lr() + machine.rr() * machine.ls()) * perDeterminant));
    }

    @Override
    public void drive(double[] dacVolts, int digital) {
        supply.drive(dacVolts, digital);
    }

    @Override
    public double hold(double time, double[] state) {
        shaft.hold(time);
        supply.carry(
                (lr * state[STATOR_ALPHA] - lm * state[ROTOR_ALPHA]) * perDeterminant,
                (lr * state[STATOR_BETA] - lm * state[ROTOR_BETA]) * perDeterminant);
        return supply.hold(time);
    }

    @Override
    public void evaluate(double time, double[] x, double[] dx, double[] sensed) {
        saturate(x);
        // is = (Lr·ψs − Lm·ψr)/D,  ir = (Ls·ψr − Lm·ψs)/D
        double statorA = (lr * x[STATOR_ALPHA] - lm * x[ROTOR_ALPHA]) * perDeterminant;
        double statorB = (lr * x[STATOR_BETA] - lm * x[ROTOR_BETA]) * perDeterminant;
        double rotorA = (ls * x[ROTOR_ALPHA] - lm * x[STATOR_ALPHA]) * perDeterminant;
        double rotorB = (ls * x[ROTOR_BETA] - lm * x[STATOR_BETA]) * perDeterminant;
        double rs = machine.rs() * (1 + PER_KELVIN * x[STATOR_RISE]);
        double rr = machine.rr() * (1 + PER_KELVIN * x[ROTOR_RISE]);
        double omega = machine.polePairs() * x[SPEED];

        // dψr/dt = −Rr·ir + jω·ψr,  dψs/dt = u − Rs·is
        dx[ROTOR_ALPHA] = -rr * rotorA - omega * x[ROTOR_BETA];
        dx[ROTOR_BETA] = -rr * rotorB + omega * x[ROTOR_ALPHA];
        // Open terminals take whatever voltage makes the current die and stay dead.
        double quench = rs - 1 / (perDeterminant * lr * QUENCH);
        double floatingA = lm / lr * dx[ROTOR_ALPHA] + quench * statorA;
        double floatingB = lm / lr * dx[ROTOR_BETA] + quench * statorB;
        if (supply.voltage(time, voltage)) {
            feed(time, floatingA, floatingB, dx);
        } else {
            dx[STATOR_ALPHA] = floatingA;
            dx[STATOR_BETA] = floatingB;
            voltage[0] = floatingA;
            voltage[1] = floatingB;
        }
        dx[STATOR_ALPHA] -= rs * statorA;
        dx[STATOR_BETA] -= rs * statorB;
        dx[SPEED] = shaft.acceleration(torque(x), x[SPEED]);
        double heat = 1.5 * heating.thermalResistance();
        dx[STATOR_RISE] =
                (heat * rs * (statorA * statorA + statorB * statorB) - x[STATOR_RISE]) / heating.timeConstant();
        dx[ROTOR_RISE] = (heat * rr * (rotorA * rotorA + rotorB * rotorB) - x[ROTOR_RISE]) / heating.timeConstant();

        Terminals.sense(statorA, statorB, voltage, x[SPEED], sensed);
        if (!Double.isNaN(supply.busVolts())) {
            sensed[BUS] = supply.busVolts();
        }
    }

    /** From the supply's {@link #voltage}, writes the windings' to {@code windings} and leaves the sensors' in its place. */
    private void feed(double time, double floatingA, double floatingB, double[] windings) {
        double injectedA = 0;
        double injectedB = 0;
        if (injection.phaseVolts() > 0) {
            double angle = 2 * Math.PI * injection.hertz() * time;
            injectedA = Math.sqrt(2) * injection.phaseVolts() * Math.cos(angle);
            injectedB = Math.sqrt(2) * injection.phaseVolts() * Math.sin(angle);
        }
        windings[0] = voltage[0] + injectedA;
        windings[1] = voltage[1] + injectedB;
        OpenPhase open = openPhase;
        if (open != null) {
            // Along the open winding the voltage floats; across it, the supply still sets it.
            double across = open.alpha() * (floatingA - windings[0]) + open.beta() * (floatingB - windings[1]);
            windings[0] += across * open.alpha();
            windings[1] += across * open.beta();
            if (open.supplySide()) {
                voltage[0] += across * open.alpha();
                voltage[1] += across * open.beta();
            }
        }
        supply.reported(voltage);
        voltage[0] += injectedA;
        voltage[1] += injectedB;
    }

    /** torque = (3/2)·p·(Lm/D)·Im(ψs·conj(ψr)) */
    private double torque(double[] x) {
        return 1.5
                * machine.polePairs()
                * lm
                * perDeterminant
                * (x[STATOR_BETA] * x[ROTOR_ALPHA] - x[STATOR_ALPHA] * x[ROTOR_BETA]);
    }

    @Override
    public void setLoad(double torque) {
        shaft.setLoad(torque);
    }

    @Override
    public void lock(boolean jammed) {
        shaft.lock(jammed);
    }

    @Override
    public void open(@Nullable OpenPhase phase) {
        openPhase = phase;
    }

    @Override
    public void truth(double[] x, double[] values) {
        saturate(x);
        // In the order of truths().
        int next = 0;
        values[next++] = x[ROTOR_ALPHA];
        values[next++] = x[ROTOR_BETA];
        values[next++] = torque(x);
        values[next++] = x[SPEED];
        values[next++] = shaft.braking(x[SPEED]);
        values[next++] = lr / (machine.rr() * (1 + PER_KELVIN * x[ROTOR_RISE]));
        values[next++] = ls / (machine.rs() * (1 + PER_KELVIN * x[STATOR_RISE]));
        if (saturates) {
            values[next] = lm;
        }
    }
}
