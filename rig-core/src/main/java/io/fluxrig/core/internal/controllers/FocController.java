package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.CurrentLoopTiming;
import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.internal.Trig;
import io.fluxrig.estimators.pmsm.PmsmMachine;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A PI speed loop around a {@link CurrentLoop}, closed on the estimated angle and speed. A rotor at rest
 * cannot be seen, so at the start, and for set-points below the lowest speed, a current of fixed size drags it instead.
 *
 * <p>The d current is zero but for what a {@link ProbeCurrent} adds at low speed.
 */
final class FocController implements Controller {
    private static final int SPEED_COMMAND = 3;
    private static final int CURRENT_COMMAND = 4;
    private static final int CLOSED_LOOP = 5;

    /** A dragged rotor is accelerated by this share of the start current's torque; the rest is for the load. */
    private static final double START_SHARE = 0.05;

    /** If the rotor is not found within this many electrical turns at the start speed, it is not following. */
    private static final double START_TURNS = 4;

    /** An angle with this uncertainty is not valid, but still gives 97 % of the torque, rad. */
    private static final double USABLE_UNCERTAINTY = 0.25;

    /** A rotor that should turn has stalled when it has stood for this long, s. A load step stops it for less. */
    private static final double STALL_TIME = 0.2;

    private final FocControl settings;
    private final PmsmMachine machine;
    private final DriveSettings.Loops loops;
    private final CurrentLoop currents;
    private final ProbeCurrent probe;
    private final DragCheck dragged;
    private final double period;
    private final double speedGain;
    private final double loadWeight;

    private final double integralGain;
    private final double startAcceleration;

    /** A per rad/s, and at most what the current limit leaves beside the start current. */
    private final double dampingGain;

    private final double dampingLimit;

    /** A rotor that follows the dragging current is sure to be seen at this speed. */
    private final double plainSpeed;

    private final int validColumn;
    private final int doubtColumn;
    private final int uncertaintyColumn;
    private final int angleColumn;
    private final int speedColumn;
    private final int idColumn;
    private final int iqColumn;
    private final int fluxAlphaColumn;
    private final int fluxBetaColumn;
    private final int loadColumn;

    private final double[] turn = new double[2];
    private boolean wasRunning;
    private boolean closed;
    private boolean stalled;

    /** How long the current has been at its limit at low speed, s. */
    private double strained;

    /** True if the last estimate was not valid, but could be steered by. */
    private boolean excused;

    /** For how much longer the loop may go on with a rotor that was lost near standstill, s. */
    private double grace;

    /** True once the rotor has been seen to follow, since the start or since it was last let rest. */
    private boolean seenTurning;

    /** For how long the rotor has stood while it should turn, less the time that it has turned since, s. */
    private double stood;

    private double reference;
    private double error;
    private double integral;

    private double wanted;
    private double draggedAngle;
    private double searched;

    FocController(FocControl settings, DriveSettings.Loops loops, List<Column> columns) {
        this.settings = settings;
        this.loops = loops;
        machine = settings.machine();
        period = loops.period();
        validColumn = Column.indexOf(columns, "valid");
        doubtColumn = Column.indexOf(columns, "doubt");
        uncertaintyColumn = Column.indexOf(columns, "angle_uncertainty");
        angleColumn = Column.indexOf(columns, "angle");
        speedColumn = Column.indexOf(columns, "speed");
        idColumn = Column.indexOf(columns, "id");
        iqColumn = Column.indexOf(columns, "iq");
        fluxAlphaColumn = Column.indexOf(columns, "flux_alpha");
        fluxBetaColumn = Column.indexOf(columns, "flux_beta");
        loadColumn = Column.indexOf(columns, "load_torque");

        double outer = loops.speedBandwidth();
        currents = new CurrentLoop(
                new CurrentLoop.Winding(machine.rs(), machine.ld(), machine.lq()),
                settings.drive().bridge().limit(),
                loops);
        probe = new ProbeCurrent(settings, period);
        dragged = new DragCheck(settings, period);
        speedGain = outer * machine.inertia();
        loadWeight = Math.min(1, outer * period);

        // This damps the speed loop critically.
        integralGain = speedGain * outer * period / 4;
        double start = settings.startCurrent();
        // The dragged rotor swings at ωn = √(p·Kt·I/J), and a torque of 2·ζ·J·ωn per rad/s gives it the damping ratio
        // ζ.
        dampingGain = 2
                * settings.startDamping()
                * Math.sqrt(machine.polePairs() * start * machine.inertia() / machine.torqueConstant());
        dampingLimit = settings.drive().currentBeside(start);
        plainSpeed = 2 * Math.max(settings.lowestSpeed(), FocControl.visibleSpeed(machine, settings.startCurrent()));
        startAcceleration = Math.min(
                settings.acceleration(),
                START_SHARE * machine.torqueConstant() * settings.startCurrent() / machine.inertia());
    }

    @Override
    public void step(double[] row, double[] setpoints, boolean running, double[] demands) {
        if (!running) {
            wasRunning = false;
            stalled = false;
            closed = false;
            seenTurning = false;
            stood = 0;
            reference = 0;
            searched = 0;
            currents.start(0, 0);
            dragged.start(0);
            Arrays.fill(demands, 0);
            return;
        }
        boolean usable = assess(row);
        boolean fastEnough = Math.abs(setpoints[0]) >= settings.lowestSpeed();
        double speed = row[speedColumn];
        // A rotor that still coasts is taken over at once; a dragged one when it is up to speed and not swinging back.
        boolean ready = wasRunning ? searched > 0 && speed / reference > 0.5 : Math.abs(speed) > settings.lowestSpeed();
        wasRunning = true;
        if (closed) {
            dragged.start(speed);
        } else {
            dragged.step(speed, row[idColumn], row[iqColumn], usable, reference);
        }
        timeStandstill(usable, speed);
        if (!closed && usable && ready && dragged.follows() && !standing()) {
            close(row);
        } else if (closed && usable && !fastEnough && Math.abs(reference) < settings.lowestSpeed()) {
            open(row);
        } else if (closed && (standing() || strained > settings.startSpeed() / startAcceleration)) {
            // Behind a jammed shaft a small error in the resistance can pass for slow turning. Dragging ends that.
            stalled = true;
            reference = speed;
            open(row);
        }
        if (closed) {
            regulate(row, setpoints[0], usable || excused, demands);
        } else {
            drag(row, fastEnough ? Math.copySign(settings.startSpeed(), setpoints[0]) : setpoints[0], demands);
            boolean arrived = fastEnough && Math.abs(reference) == settings.startSpeed();
            searched = arrived ? searched + machine.polePairs() * settings.startSpeed() * period : 0;
        }
        demands[SPEED_COMMAND] = reference;
        demands[CURRENT_COMMAND] = closed ? wanted : 0;
        demands[CLOSED_LOOP] = closed ? 1 : 0;
    }

    /** Returns true if the rotor is followed, be it coarsely. A reversal under load may lose it for a moment. */
    private boolean assess(double[] row) {
        boolean valid = row[validColumn] == 1;
        boolean unseen = uncertaintyColumn >= 0
                && (row[doubtColumn] == Doubt.UNOBSERVABLE.ordinal() || row[doubtColumn] == Doubt.STARTING.ordinal());
        boolean usable = valid || (unseen && row[uncertaintyColumn] < USABLE_UNCERTAINTY);
        if (usable) {
            grace = Math.abs(row[speedColumn]) < settings.startSpeed() ? STALL_TIME : 0;
        } else {
            grace -= period;
        }
        excused = unseen && (usable || grace > 0);
        return usable;
    }

    private void timeStandstill(boolean usable, double speed) {
        boolean due = Math.abs(reference) >= settings.lowestSpeed();
        boolean turning = usable && speed * Math.signum(reference) > settings.lowestSpeed() / 2;
        seenTurning = closed || (due && (seenTurning || usable || Math.abs(reference) > plainSpeed));
        boolean stands = due && ((seenTurning && !turning) || !dragged.follows());
        stood = Math.max(0, Math.min(2 * STALL_TIME, stood + (stands ? period : -period)));
    }

    private boolean standing() {
        return stood > STALL_TIME;
    }

    private void close(double[] row) {
        closed = true;
        stalled = false;
        strained = 0;
        error = 0;
        searched = 0;
        reference = row[speedColumn];
        integral = machine.torqueConstant() * row[iqColumn] - machine.friction() * reference;
        currents.start(row[idColumn], row[iqColumn]);
    }

    /** Puts the dragging current as far ahead of the magnet as gives the present torque. */
    private void open(double[] row) {
        closed = false;
        double across = Math.max(-1, Math.min(1, wanted / settings.startCurrent()));
        draggedAngle = row[angleColumn] + Trig.atan2(across, Math.sqrt(1 - across * across));
        currents.start(0, 0);
    }

    private void regulate(double[] row, double target, boolean steerable, double[] demands) {
        double speed = row[speedColumn];
        double wantedD = probe.step(speed, reference, wanted);
        // Without an estimate the current is held until it comes back or the rig trips.
        if (steerable) {
            double change = ramp(target, settings.acceleration());
            // Smoothed, since above the loop's bandwidth the estimate is mostly noise and the inductance's error.
            error += Math.min(1, 4 * loadWeight) * (reference - speed - error);
            double known = machine.inertia() * change / period + machine.friction() * speed;
            double perAmpere = 1.5
                    * machine.polePairs()
                    * (Math.sqrt(row[fluxAlphaColumn] * row[fluxAlphaColumn]
                                    + row[fluxBetaColumn] * row[fluxBetaColumn])
                            + (machine.ld() - machine.lq()) * wantedD);
            // The integral is drawn to the estimated load. Feeding that forward at once would be unstable with a wrong
            // inductance, which makes each change of current look like one of load.
            integral += loadColumn < 0 ? 0 : loadWeight * (row[loadColumn] - integral);
            double asked = (speedGain * error + integral + known) / perAmpere;
            wanted = Math.max(-settings.currentLimit(), Math.min(settings.currentLimit(), asked));
            boolean straining =
                    Math.abs(wanted) > 0.9 * settings.currentLimit() && Math.abs(speed) < settings.startSpeed() / 2;
            strained = straining ? strained + period : 0;
            // The integral stands still while either limit keeps it from acting.
            if ((asked - wanted) * error <= 0 && currents.shortfall() * error <= 0) {
                // A rotor that a braking load holds at zero speed cannot be seen for long, so it is hurried through.
                boolean stuck =
                        Math.abs(speed) < settings.lowestSpeed() / 2 && Math.abs(reference) >= settings.lowestSpeed();
                integral += integralGain * (stuck ? error + Math.copySign(settings.startSpeed(), reference) : error);
            }
        }
        double omega = machine.polePairs() * speed;
        currents.step(wantedD, wanted, row[idColumn], row[iqColumn], omega, machine.magnetFlux());
        currents.write(row[angleColumn], omega, demands);
    }

    private void drag(double[] row, double target, double[] demands) {
        ramp(target, startAcceleration);
        double omega = machine.polePairs() * reference;
        draggedAngle = Trig.wrap(draggedAngle + omega * period);
        // The estimated current is right in the stator frame even while the estimated angle is wrong.
        Trig.cosSin(row[angleColumn] - draggedAngle, turn);
        double along = turn[0] * row[idColumn] - turn[1] * row[iqColumn];
        double across = turn[1] * row[idColumn] + turn[0] * row[iqColumn];
        // A current against the back-EMF's swing damps it. A speed and its mirror give the same EMF, so this needs no
        // lock.
        double damping = dampingGain * (reference - row[speedColumn] * turn[0]);
        currents.step(
                settings.startCurrent(),
                Math.max(-dampingLimit, Math.min(dampingLimit, damping)),
                along,
                across,
                omega,
                machine.magnetFlux());
        currents.write(draggedAngle, omega, demands);
    }

    /** Moves the reference towards a target, and returns by how much. */
    private double ramp(double target, double acceleration) {
        double before = reference;
        reference = Math.max(before - acceleration * period, Math.min(before + acceleration * period, target));
        return reference - before;
    }

    @Override
    public Optional<CurrentLoopTiming> currentLoop() {
        return loops.timing(machine.polePairs() * settings.speed().highest());
    }

    @Override
    public boolean needsEstimate() {
        return (closed && !excused) || stalled || standing() || searched > 2 * Math.PI * START_TURNS;
    }

    @Override
    public boolean rejectsEstimate() {
        return !dragged.follows() && needsEstimate();
    }
}
