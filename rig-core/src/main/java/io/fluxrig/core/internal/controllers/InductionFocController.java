package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.config.BridgeCommand;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.CurrentLoopTiming;
import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.internal.InverterLoss;
import io.fluxrig.estimators.internal.Trig;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Vector control of an induction machine. It finds out how fast the shaft turns, magnetises the machine at that speed,
 * and then runs a {@link SpeedLoop} and a {@link FluxLoop} around a {@link CurrentLoop} in the estimated flux's frame.
 */
final class InductionFocController implements Controller {
    private static final int SPEED_COMMAND = 3;
    private static final int TORQUE_COMMAND = 4;
    private static final int ID_COMMAND = 5;
    private static final int IQ_COMMAND = 6;
    private static final int CLOSED_LOOP = 7;

    private static final double PER_ROOT_THREE = 1 / Math.sqrt(3);

    /** Torque is asked for once the flux has this share of what it will be. */
    private static final double MAGNETIZED = 0.9;

    /** The bridge stays off until the last run's flux is down to this share. Its back-EMF would drive a surge. */
    private static final double RESIDUAL_FLUX = 0.05;

    /** A flux with this share of uncertainty is not valid, but its angle still gives 97 % of the torque. */
    private static final double USABLE_UNCERTAINTY = 0.25;

    /** A machine rests below these shares of the base frequency and of the most torque. It may do so unobserved. */
    private static final double RESTING_FREQUENCY = 0.03;

    private static final double RESTING_TORQUE = 0.2;

    /** The bus is followed within this factor of its stated voltage, so that a dead sensor leaves the loop stable. */
    private static final double BUS_RANGE = 1.5;

    /** Nothing is divided by less than this share of the flux. */
    private static final double LEAST_FLUX = 0.02;

    /** The lost voltage is compensated in full above about this share of the magnetising current. */
    private static final double KNEE = 0.05;

    private enum Phase {
        STOPPED,
        /** A direct current shows the {@link ShaftSearch} the speed. */
        SEARCHING,
        /** The current turns with the shaft, while the flux and its estimate build up. */
        MAGNETIZING,
        CLOSED
    }

    private final InductionFoc settings;
    private final InverseGamma machine;
    private final double period;
    private final DriveSettings.Loops loops;
    private final CurrentLoop currents;
    private final FluxLoop fluxLoop;
    private final SpeedLoop speedLoop;
    private final ShaftSearch search;
    private final FluxProbe probe;
    private final InverterLoss loss = new InverterLoss();
    private final double[] turn = new double[2];

    private final int iaColumn;
    private final int ibColumn;
    private final int icColumn;
    private final int offsetAlphaColumn;
    private final int offsetBetaColumn;
    private final int fluxAlphaColumn;
    private final int fluxBetaColumn;
    private final int speedColumn;
    private final int busColumn;
    private final int lossColumn;
    private final int uncertaintyColumn;
    private final int doubtColumn;

    private Phase phase = Phase.STOPPED;
    private double elapsed;

    // The frame: the flux's direction and size, how fast it turns, and how fast the rotor does, electrical rad/s.
    private double cos;
    private double sin;
    private double flux;
    private double frequency;
    private double rotorFrequency;

    // The current in that frame, and what is wanted.
    private double id;
    private double iq;
    private double wantedD;
    private double wantedQ;

    private double busShare = 1;
    private double voltageLimit;
    private double blind;
    private boolean excused;

    InductionFocController(InductionFoc settings, DriveSettings.Loops loops, List<Column> columns) {
        this.settings = settings;
        machine = settings.machine();
        period = loops.period();
        this.loops = loops;
        voltageLimit = settings.drive().bridge().limit();
        currents = new CurrentLoop(machine.winding(), voltageLimit, loops);
        currents.yieldField();
        probe = new FluxProbe(settings, period);
        fluxLoop = new FluxLoop(settings, loops);
        speedLoop = new SpeedLoop(settings, loops);
        search = new ShaftSearch(machine, loops);
        iaColumn = Column.indexOf(columns, "ia");
        ibColumn = Column.indexOf(columns, "ib");
        icColumn = Column.indexOf(columns, "ic");
        offsetAlphaColumn = Column.indexOf(columns, "current_offset_alpha");
        offsetBetaColumn = Column.indexOf(columns, "current_offset_beta");
        fluxAlphaColumn = Column.indexOf(columns, "flux_alpha");
        fluxBetaColumn = Column.indexOf(columns, "flux_beta");
        speedColumn = Column.indexOf(columns, "speed");
        busColumn = Column.indexOf(columns, BridgeCommand.BUS);
        lossColumn = Column.indexOf(columns, "lost_voltage");
        uncertaintyColumn = Column.indexOf(columns, "flux_uncertainty");
        doubtColumn = Column.indexOf(columns, "doubt");
    }

    @Override
    public void step(double[] row, double[] setpoints, boolean running, double[] demands) {
        if (!running || (phase == Phase.STOPPED && flux > RESIDUAL_FLUX * settings.flux())) {
            phase = Phase.STOPPED;
            flux -= period * machine.rotorRate() * flux;
            Arrays.fill(demands, 0);
            return;
        }
        advancePhase(row);
        orient(row);
        measure(row);
        followBus(row);
        double torque = 0;
        wantedD = phase == Phase.SEARCHING
                ? settings.magnetizingCurrent()
                : fluxLoop.step(
                        flux,
                        frequency,
                        currents.voltage(),
                        voltageLimit,
                        probe.step(
                                phase == Phase.CLOSED && row[doubtColumn] == Doubt.UNOBSERVABLE.ordinal(), frequency));
        if (phase == Phase.CLOSED) {
            double perAmpere = machine.torque(flux, 1);
            double most = perAmpere * fluxLoop.mostTorqueCurrent(flux, frequency, voltageLimit);
            torque = speedLoop.step(setpoints[0], row[speedColumn], flux, most, currents.shortfall());
            wantedQ = torque / perAmpere;
            assess(row, torque);
        }
        regulate(row, demands);
        demands[SPEED_COMMAND] = phase == Phase.CLOSED ? speedLoop.reference() : rotorFrequency / machine.polePairs();
        demands[TORQUE_COMMAND] = torque;
        demands[ID_COMMAND] = wantedD;
        demands[IQ_COMMAND] = wantedQ;
        demands[CLOSED_LOOP] = phase == Phase.CLOSED ? 1 : 0;
    }

    private void advancePhase(double[] row) {
        elapsed += period;
        if (phase == Phase.STOPPED) {
            enter(settings.sensorless() ? Phase.SEARCHING : Phase.MAGNETIZING);
            cos = 1;
            sin = 0;
            flux = 0;
            rotorFrequency = 0;
            id = 0;
            iq = 0;
            wantedQ = 0;
            blind = 0;
            currents.start(0, 0);
            fluxLoop.start(0);
            search.start();
        } else if (phase == Phase.SEARCHING && search.done()) {
            enter(Phase.MAGNETIZING);
            rotorFrequency = search.frequency();
            // A turning rotor has kept next to none of the direct current's flux.
            flux = rotorFrequency == 0 ? flux : 0;
            fluxLoop.start(wantedD);
        } else if (phase == Phase.MAGNETIZING && magnetized()) {
            enter(Phase.CLOSED);
            speedLoop.start(row[speedColumn]);
        }
    }

    private void enter(Phase next) {
        phase = next;
        elapsed = 0;
    }

    private boolean magnetized() {
        double reachable = fluxLoop.reachable(rotorFrequency, voltageLimit);
        return flux > MAGNETIZED * reachable || elapsed * machine.rotorRate() > 3;
    }

    /** Finds the frame: the estimate's, or until that can be used, one that turns with the rotor. */
    private void orient(double[] row) {
        if (phase == Phase.CLOSED || !settings.sensorless()) {
            rotorFrequency = machine.polePairs() * row[speedColumn];
        }
        if (phase != Phase.CLOSED) {
            frequency = rotorFrequency;
            Trig.cosSin(frequency * period, turn);
            double turned = cos * turn[0] - sin * turn[1];
            sin = sin * turn[0] + cos * turn[1];
            cos = turned;
            flux += period * (machine.rotorResistance() * id - machine.rotorRate() * flux);
            return;
        }
        double alpha = row[fluxAlphaColumn];
        double beta = row[fluxBetaColumn];
        double size = Math.sqrt(alpha * alpha + beta * beta);
        if (size > 0) {
            cos = alpha / size;
            sin = beta / size;
        }
        flux = Math.max(LEAST_FLUX * settings.flux(), machine.coupling() * size);
        frequency = rotorFrequency + machine.rotorResistance() * wantedQ / flux;
    }

    /** Takes the current into the frame. In a lost sample it is taken to have stayed there. */
    private void measure(double[] row) {
        double alpha = (2 * row[iaColumn] - row[ibColumn] - row[icColumn]) / 3 - valueOrZero(row, offsetAlphaColumn);
        double beta = (row[ibColumn] - row[icColumn]) * PER_ROOT_THREE - valueOrZero(row, offsetBetaColumn);
        if (Math.abs(alpha) + Math.abs(beta) < 100 * settings.drive().currentLimit()) {
            double d = cos * alpha + sin * beta;
            double q = cos * beta - sin * alpha;
            // A filter shows the current as it was when the frame was this far back.
            double lag = frequency * settings.currentLag();
            double along = 1 - lag * lag / 2;
            id = along * d - lag * q;
            iq = along * q + lag * d;
        }
    }

    /** A bridge's voltages are in proportion to its bus. */
    private void followBus(double[] row) {
        double share = valueOrZero(row, busColumn) / settings.drive().busVolts();
        if (busColumn >= 0 && !Double.isNaN(share)) {
            busShare = Math.max(1 / BUS_RANGE, Math.min(BUS_RANGE, share));
            voltageLimit = busShare * settings.drive().bridge().limit();
            currents.limit(voltageLimit);
        }
    }

    private static double valueOrZero(double[] row, int column) {
        return column < 0 ? 0 : row[column];
    }

    private void regulate(double[] row, double[] demands) {
        // The frame at the middle of the time in which this voltage will act.
        Trig.cosSin(frequency * (loops.delay() - settings.currentLag()), turn);
        double c = cos * turn[0] - sin * turn[1];
        double s = sin * turn[0] + cos * turn[1];
        double alpha = c * wantedD - s * wantedQ;
        double beta = s * wantedD + c * wantedQ;
        double half = frequency * period / 2;
        loss.over(
                alpha + half * beta,
                beta - half * alpha,
                alpha - half * beta,
                beta + half * alpha,
                KNEE * settings.magnetizingCurrent());
        double lost = phase == Phase.CLOSED ? valueOrZero(row, lossColumn) : 0;
        // u = (Rs + RR)·i + Lσ·di/dt + jωs·Lσ·i − (1/Tr − jω)·ψ, and what the inverter loses
        double reactance = frequency * machine.leakage();
        currents.regulate(
                wantedD,
                wantedQ,
                id,
                iq,
                -reactance * iq - machine.rotorRate() * flux + lost * (c * loss.re + s * loss.im),
                reactance * id + rotorFrequency * flux + lost * (c * loss.im - s * loss.re));
        currents.write(c, s, 1 / busShare, demands);
        if (phase == Phase.SEARCHING) {
            search.add(id, iq, busShare * demands[0], busShare * (demands[1] - demands[2]) * PER_ROOT_THREE);
        }
    }

    /** Decides whether the loop may go on with an estimate that is not valid. */
    private void assess(double[] row, double torque) {
        double doubt = row[doubtColumn];
        boolean unseen = doubt == Doubt.UNOBSERVABLE.ordinal()
                || doubt == Doubt.STARTING.ordinal()
                || doubt == Doubt.NO_FLUX.ordinal();
        boolean resting = Math.abs(frequency) < RESTING_FREQUENCY * settings.baseFrequency()
                && Math.abs(torque) < RESTING_TORQUE * settings.mostTorque();
        boolean usable =
                uncertaintyColumn >= 0 && machine.coupling() * row[uncertaintyColumn] < USABLE_UNCERTAINTY * flux;
        blind = Math.max(0, blind + (unseen && !usable && !resting ? period : -period));
        excused = unseen && blind < settings.blindTime();
    }

    @Override
    public Optional<CurrentLoopTiming> currentLoop() {
        return loops.timing(machine.polePairs() * settings.topSpeed());
    }

    @Override
    public boolean enablesSupply() {
        return phase != Phase.STOPPED;
    }

    @Override
    public boolean needsEstimate() {
        return phase == Phase.CLOSED && !excused;
    }

    @Override
    public boolean stalled() {
        return phase == Phase.CLOSED && speedLoop.stalled();
    }
}
