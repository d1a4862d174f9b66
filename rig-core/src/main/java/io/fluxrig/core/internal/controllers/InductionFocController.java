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

    /** The bus is followed within this factor of its stated voltage, so that a dead sensor leaves the loop stable. */
    private static final double BUS_RANGE = 1.5;

    /** The search takes this share of the magnetising current, whose square brakes a slow shaft. */
    private static final double SEARCH_CURRENT = 0.5;

    /** Torque is asked for after this many Tr in any case. */
    private static final double LONGEST_MAGNETIZING = 3;

    /** After this many σTr a turning current has made a back-EMF, and an estimator that began on one has settled. */
    private static final double CATCH_TIME = 4;

    /** Below these shares of the base frequency a shaft is taken to stand, which brakes it, and to be slow. */
    private static final double STANDING = 0.04;

    private static final double SLOW = 0.2;

    /** An estimated speed within this share of the search's is the same. */
    private static final double AGREEING = 0.3;

    /** Nothing is divided by less than this share of the flux. */
    private static final double LEAST_FLUX = 0.02;

    /** The lost voltage is compensated in full above about this share of the magnetising current. */
    private static final double KNEE = 0.05;

    private enum Phase {
        STOPPED,
        /** A direct current shows the {@link ShaftSearch} the speed. */
        SEARCHING,
        /** The flux builds up in a frame that turns as the sensor says, or stands with the shaft. */
        MAGNETIZING,
        /** It builds up at the speed that the search found, until the estimator finds that too. */
        CATCHING,
        /** It then goes on in the estimate's frame, which makes no torque. */
        FOLLOWING,
        CLOSED
    }

    private final InductionFoc settings;
    private final InverseGamma machine;
    private final double period;
    private final double baseFrequency;
    private final double magnetizingCurrent;
    private final DriveSettings.Loops loops;
    private final CurrentLoop currents;
    private final FluxLoop fluxLoop;
    private final SpeedLoop speedLoop;
    private final ShaftSearch search;
    private final FluxProbe probe;
    private final EstimateWatch watch;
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

    /** The flux that the d current makes by the rig file's Tr. It needs no estimate, and decays while the bridge is off. */
    private double modelFlux;

    /** For how long the estimated speed has agreed with the search's, s. */
    private double agreed;

    private boolean restarted;
    private boolean restartsEstimator;
    private double busShare = 1;
    private double voltageLimit;

    InductionFocController(InductionFoc settings, DriveSettings.Loops loops, List<Column> columns) {
        this.settings = settings;
        machine = settings.machine();
        period = loops.period();
        this.loops = loops;
        baseFrequency = settings.baseFrequency();
        magnetizingCurrent = settings.magnetizingCurrent();
        watch = new EstimateWatch(settings, period, columns);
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
        doubtColumn = Column.indexOf(columns, "doubt");
    }

    @Override
    public void step(double[] row, double[] setpoints, boolean running, double[] demands) {
        modelFlux += period * (machine.rotorResistance() * id - machine.rotorRate() * modelFlux);
        modelFlux = phase == Phase.STOPPED && modelFlux < RESIDUAL_FLUX * settings.flux() ? 0 : modelFlux;
        restartsEstimator = false;
        // An estimator that has started before any current flows knows that there is no flux, and learns from its rise.
        boolean ready = modelFlux == 0 && row[doubtColumn] != Doubt.NO_MEASUREMENT.ordinal();
        if (!running || (phase == Phase.STOPPED && !ready)) {
            phase = Phase.STOPPED;
            id = 0;
            Arrays.fill(demands, 0);
            return;
        }
        advancePhase(row);
        orient(row);
        measure(row);
        followBus(row);
        double torque = 0;
        wantedD = phase == Phase.SEARCHING
                ? SEARCH_CURRENT * magnetizingCurrent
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
            watch.step(row, flux, modelFlux, frequency, torque);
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
            rotorFrequency = 0;
            iq = 0;
            wantedQ = 0;
            watch.start();
            agreed = 0;
            restarted = false;
            currents.start(0, 0);
            fluxLoop.start(0);
            search.start();
        } else if (phase == Phase.SEARCHING && search.done()) {
            double found = search.frequency();
            rotorFrequency = Math.abs(found) > STANDING * baseFrequency ? found : 0;
            enter(rotorFrequency == 0 ? Phase.MAGNETIZING : Phase.CATCHING);
            // A turning rotor has kept next to none of the direct current's flux.
            modelFlux = rotorFrequency == 0 ? modelFlux : 0;
            fluxLoop.start(wantedD);
        } else if (phase == Phase.CATCHING) {
            catchShaft(row);
        } else if (phase != Phase.CLOSED && phase != Phase.SEARCHING && magnetized()) {
            enter(Phase.CLOSED);
            speedLoop.start(row[speedColumn]);
        }
    }

    /** Waits for the estimator to see what the search found. The direct current may have left it a standing rotor. */
    private void catchShaft(double[] row) {
        double miss = machine.polePairs() * row[speedColumn] - rotorFrequency;
        // A fresh start is the last resort, and at a low frequency it would do worse than the estimator does by itself.
        boolean mayRestart = !restarted && Math.abs(rotorFrequency) > SLOW * baseFrequency;
        boolean fits = row[doubtColumn] == Doubt.NONE.ordinal() || row[doubtColumn] == Doubt.UNOBSERVABLE.ordinal();
        agreed = Math.abs(miss) < AGREEING * Math.abs(rotorFrequency) && (fits || !mayRestart) ? agreed + period : 0;
        boolean overdue = elapsed > CATCH_TIME * machine.transientTime();
        if (agreed > (restarted ? 2 : 1) * machine.transientTime() || (overdue && !mayRestart && magnetized())) {
            enter(Phase.FOLLOWING);
        } else if (overdue && agreed == 0 && mayRestart) {
            restartsEstimator = true;
            restarted = true;
            elapsed = 0;
        }
    }

    private void enter(Phase next) {
        phase = next;
        elapsed = 0;
    }

    private boolean magnetized() {
        double reachable = fluxLoop.reachable(rotorFrequency, voltageLimit);
        return flux > MAGNETIZED * reachable || elapsed * machine.rotorRate() > LONGEST_MAGNETIZING;
    }

    /** Finds the frame: the estimate's, or until that can be used, one that turns with the rotor. */
    private void orient(double[] row) {
        boolean onEstimate = phase == Phase.CLOSED || phase == Phase.FOLLOWING;
        if (onEstimate || !settings.sensorless()) {
            rotorFrequency = machine.polePairs() * row[speedColumn];
        }
        if (!onEstimate) {
            frequency = rotorFrequency;
            Trig.cosSin(frequency * period, turn);
            double turned = cos * turn[0] - sin * turn[1];
            sin = sin * turn[0] + cos * turn[1];
            cos = turned;
            flux = modelFlux;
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
                KNEE * magnetizingCurrent);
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

    @Override
    public Optional<CurrentLoopTiming> currentLoop() {
        return loops.timing(machine.polePairs() * settings.topSpeed());
    }

    @Override
    public boolean enablesSupply() {
        return phase != Phase.STOPPED;
    }

    @Override
    public boolean restartsEstimator() {
        return restartsEstimator;
    }

    @Override
    public boolean needsEstimate() {
        return phase == Phase.CLOSED && !watch.excused();
    }

    @Override
    public boolean rejectsEstimate() {
        return phase == Phase.CLOSED && watch.implausible();
    }

    @Override
    public boolean stalled() {
        return phase == Phase.CLOSED && speedLoop.stalled();
    }
}
