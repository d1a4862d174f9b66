package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.core.control.Controller;
import io.fluxrig.core.control.CurrentLoopTiming;
import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.pmsm.PmsmMachine;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * A PI speed loop, or a torque set-point, around a {@link CurrentLoop}, closed on the estimated angle and speed. A rotor at rest
 * cannot be seen, so at the start, and for set-points below the lowest speed, a {@link Drag} turns it instead. With an
 * encoder that has been aligned, the loop stays closed at any speed.
 *
 * <p>The d current is the {@link OperatingPoint}'s, and what a {@link ProbeCurrent} adds at low speed.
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

    /**
     * A loop that closes on a salient rotor's wrong pole loses it within this time, s. The rotor is then dragged again,
     * this many times at most.
     */
    private static final double PROBATION = 0.1;

    private static final int FURTHER_TRIES = 2;

    private final FocControl settings;
    private final PmsmMachine machine;
    private final DriveSettings.Loops loops;
    private final CurrentLoop currents;
    private final ProbeCurrent probe;
    private final OperatingPoint point;
    private final Drag drag;
    private final DragCheck dragCheck;
    private final RotorEstimate rotor;
    private final double period;
    private final double speedGain;
    private final double loadWeight;

    private final double integralGain;
    private final double startAcceleration;

    /** A rotor that follows the dragging current is sure to be seen at this speed. */
    private final double plainSpeed;

    private final int validColumn;
    private final int doubtColumn;
    private final int uncertaintyColumn;
    private final int loadColumn;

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
    private double searched;
    private double closedFor;
    private int triesLeft;

    FocController(FocControl settings, DriveSettings.Loops loops, List<Column> columns) {
        this.settings = settings;
        this.loops = loops;
        machine = settings.machine();
        period = loops.period();
        validColumn = Column.indexOf(columns, "valid");
        doubtColumn = Column.indexOf(columns, "doubt");
        uncertaintyColumn = Column.indexOf(columns, "angle_uncertainty");
        loadColumn = Column.indexOf(columns, "load_torque");

        double outer = loops.speedBandwidth();
        currents = new CurrentLoop(
                new CurrentLoop.Winding(machine.rs(), machine.ld(), machine.lq()),
                settings.drive().bridge().limit(),
                loops);
        probe = new ProbeCurrent(settings, period);
        point = new OperatingPoint(
                machine,
                settings.currentLimit(),
                settings.drive().bridge().limit(),
                settings.mtpa(),
                settings.fieldWeakening(),
                period);
        drag = new Drag(settings, period);
        dragCheck = new DragCheck(settings, period);
        rotor = new RotorEstimate(columns);
        speedGain = outer * machine.inertia();
        loadWeight = Math.min(1, outer * period);

        // This damps the speed loop critically.
        integralGain = speedGain * outer * period / 4;
        plainSpeed = 2 * Math.max(settings.lowestSpeed(), FocControl.visibleSpeed(machine, settings.startCurrent()));
        startAcceleration = Math.min(
                settings.acceleration(),
                START_SHARE * machine.torqueConstant() * settings.startCurrent() / machine.inertia());
        rest();
    }

    @Override
    public void step(double[] row, double[] setpoints, boolean running, double[] demands) {
        if (!running) {
            rest();
            stalled = false;
            currents.start(0, 0);
            Arrays.fill(demands, 0);
            return;
        }
        rotor.read(row);
        boolean usable = assess(row);
        double setpoint = setpoints[0];
        // A torque needs a rotor that can be seen, so it starts one in its own direction.
        double target = settings.torqueMode() ? Math.signum(setpoint) * settings.startSpeed() : setpoint;
        if (settings.torqueMode()
                && setpoint == 0
                && !rotor.encoded
                && !(closed && Math.abs(rotor.speed) >= settings.lowestSpeed())) {
            rest();
        }
        boolean fastEnough = settings.torqueMode() ? setpoint != 0 : Math.abs(target) >= settings.lowestSpeed();
        chooseMode(usable, fastEnough || rotor.encoded);
        if (closed) {
            regulate(row, setpoint, usable || excused, demands);
        } else if (settings.torqueMode() && setpoint == 0) {
            idle(demands);
        } else {
            drag(target, fastEnough, demands);
        }
        demands[SPEED_COMMAND] = reference;
        demands[CURRENT_COMMAND] = closed ? wanted : 0;
        demands[CLOSED_LOOP] = closed ? 1 : 0;
    }

    private void rest() {
        wasRunning = false;
        closed = false;
        seenTurning = false;
        stood = 0;
        reference = 0;
        searched = 0;
        triesLeft = settings.startsGently() ? FURTHER_TRIES : 0;
        dragCheck.start(0);
        drag.slacken();
    }

    /** Closes the loop on a rotor that is seen to follow, and opens it for one that is to creep or has stalled. */
    private void chooseMode(boolean usable, boolean fastEnough) {
        double speed = rotor.speed;
        // A rotor that still coasts is taken over at once; a dragged one when it is up to speed and not swinging back.
        boolean ready = wasRunning ? searched > 0 && speed / reference > 0.5 : Math.abs(speed) > settings.lowestSpeed();
        wasRunning = true;
        if (closed) {
            dragCheck.start(speed);
        } else {
            dragCheck.step(speed, rotor.id, rotor.iq, usable, reference);
        }
        timeStandstill(usable, speed);
        closedFor = closed ? closedFor + period : 0;
        boolean found = rotor.encoded ? !stalled : ready && dragCheck.follows() && !poleInDoubt();
        if (!closed && usable && found && !standing()) {
            close();
        } else if (closed && usable && !fastEnough && Math.abs(reference) < settings.lowestSpeed()) {
            open();
        } else if (closed && !usable && !excused && triesLeft > 0 && closedFor < PROBATION) {
            triesLeft--;
            reference = Math.copySign(settings.lowestSpeed(), reference);
            open();
        } else if (closed && (standing() || strained > settings.startSpeed() / startAcceleration)) {
            // Behind a jammed shaft a small error in the resistance can pass for slow turning. Dragging ends that.
            stalled = true;
            reference = speed;
            open();
        }
    }

    /**
     * Saliency shows a rotor's axis but not its poles. With those swapped, a rotor that is pulled seems to be held back.
     * The estimator gets half of the search to notice, after which it is believed, since a load may drive the shaft.
     */
    private boolean poleInDoubt() {
        return settings.startsGently() && searched < Math.PI * START_TURNS && rotor.iq * reference < 0;
    }

    /** Returns true if the rotor is followed, be it coarsely. A reversal under load may lose it for a moment. */
    private boolean assess(double[] row) {
        boolean valid = row[validColumn] == 1;
        boolean unseen = uncertaintyColumn >= 0
                && (row[doubtColumn] == Doubt.UNOBSERVABLE.ordinal() || row[doubtColumn] == Doubt.STARTING.ordinal());
        boolean usable = valid || (unseen && row[uncertaintyColumn] < USABLE_UNCERTAINTY);
        if (usable) {
            grace = Math.abs(rotor.speed) < settings.startSpeed() ? STALL_TIME : 0;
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
        boolean stands = due && ((seenTurning && !turning) || !dragCheck.follows());
        stood = Math.max(0, Math.min(2 * STALL_TIME, stood + (stands ? period : -period)));
    }

    private boolean standing() {
        return stood > STALL_TIME;
    }

    private void close() {
        closed = true;
        stalled = false;
        strained = 0;
        error = 0;
        searched = 0;
        reference = rotor.speed;
        double reluctance = settings.mtpa() ? 1.5 * machine.polePairs() * (machine.ld() - machine.lq()) * rotor.id : 0;
        integral = (machine.torqueConstant() + reluctance) * rotor.iq - machine.friction() * reference;
        point.start();
        currents.start(rotor.id, rotor.iq);
    }

    private void open() {
        closed = false;
        drag.takeOver(rotor.angle, wanted);
        currents.start(0, 0);
    }

    private void regulate(double[] row, double setpoint, boolean steerable, double[] demands) {
        double omega = machine.polePairs() * rotor.speed;
        double probing = rotor.encoded ? 0 : probe.step(rotor.speed, reference, currentSize());
        // Without an estimate the current is held until it comes back or the rig trips.
        if (steerable && settings.torqueMode()) {
            giveTorque(row, setpoint, probing);
        } else if (steerable) {
            holdSpeed(row, setpoint, probing);
        }
        currents.step(point.id() + probing, wanted, rotor.id, rotor.iq, omega, machine.magnetFlux());
        currents.write(rotor.angle, omega, demands);
        point.observe(currents.voltage(), rotor.id, rotor.iq);
    }

    /** The speed loop takes over at the top speed. A rotor that it cannot turn counts as stalled, since it cannot be seen. */
    private void giveTorque(double[] row, double torque, double probing) {
        double speed = rotor.speed;
        double top = settings.topSpeed();
        boolean unseen = !rotor.encoded && Math.abs(speed) < settings.lowestSpeed();
        reference = unseen ? Math.copySign(settings.lowestSpeed(), torque) : speed;
        double steady = integral + machine.friction() * speed;
        double given =
                Math.max(steady - speedGain * (top + speed), Math.min(steady + speedGain * (top - speed), torque));
        askFor(given, probing);
        // Without an estimate of the load, the torque's own mean stands for it, which makes the limit a PI loop.
        integral += loadColumn < 0 ? loadWeight / 4 * (given - steady) : loadWeight * (row[loadColumn] - integral);
    }

    private void holdSpeed(double[] row, double target, double probing) {
        double speed = rotor.speed;
        double change = ramp(target, settings.acceleration());
        // Smoothed, since above the loop's bandwidth the estimate is mostly noise and the inductance's error.
        error += Math.min(1, 4 * loadWeight) * (reference - speed - error);
        double known = machine.inertia() * change / period + machine.friction() * speed;
        // The integral is drawn to the estimated load. Feeding that forward at once would be unstable with a wrong
        // inductance, which makes each change of current look like one of load.
        integral += loadColumn < 0 ? 0 : loadWeight * (row[loadColumn] - integral);
        double withheld = askFor(speedGain * error + integral + known, probing);
        boolean straining =
                currentSize() > 0.9 * settings.currentLimit() && Math.abs(speed) < settings.startSpeed() / 2;
        strained = straining ? strained + period : 0;
        // The integral stands still while either limit keeps it from acting.
        if (withheld * error <= 0 && currents.shortfall() * error <= 0) {
            // A rotor that a braking load holds at zero speed cannot be seen for long, so it is hurried through.
            boolean stuck = !rotor.encoded
                    && Math.abs(speed) < settings.lowestSpeed() / 2
                    && Math.abs(reference) >= settings.lowestSpeed();
            integral += integralGain * (stuck ? error + Math.copySign(settings.startSpeed(), reference) : error);
        }
    }

    /** Chooses the currents for a torque, and returns the q current that the limits withhold. */
    private double askFor(double torque, double probing) {
        point.choose(torque, machine.polePairs() * rotor.speed, rotor.flux);
        double activeFlux = rotor.flux + (machine.ld() - machine.lq()) * (point.id() + probing);
        double asked = torque / (1.5 * machine.polePairs() * activeFlux);
        wanted = point.limit(asked);
        return asked - wanted;
    }

    private double currentSize() {
        return Math.sqrt(point.id() * point.id() + wanted * wanted);
    }

    /** Holds the current at zero, which lets the estimator find a rotor that something else turns. */
    private void idle(double[] demands) {
        wasRunning = false;
        double omega = machine.polePairs() * rotor.speed;
        currents.step(0, 0, rotor.id, rotor.iq, omega, machine.magnetFlux());
        currents.write(rotor.angle, omega, demands);
    }

    private void drag(double target, boolean fastEnough, double[] demands) {
        ramp(fastEnough ? Math.copySign(settings.startSpeed(), target) : target, startAcceleration);
        drag.adapt(fastEnough, reference, rotor.speed);
        drag.step(reference, rotor, currents, demands);
        boolean arrived = fastEnough && Math.abs(reference) == settings.startSpeed();
        searched = arrived ? searched + machine.polePairs() * settings.startSpeed() * period : 0;
    }

    /** Moves the reference towards a target, and returns by how much. */
    private double ramp(double target, double acceleration) {
        double before = reference;
        reference = Math.max(before - acceleration * period, Math.min(before + acceleration * period, target));
        return reference - before;
    }

    @Override
    public Optional<CurrentLoopTiming> currentLoop() {
        return loops.timing(machine.polePairs() * settings.topSpeed());
    }

    @Override
    public boolean needsEstimate() {
        return (closed && !excused) || stalled || standing() || searched > 2 * Math.PI * START_TURNS;
    }

    @Override
    public boolean stalled() {
        return stalled && rotor.encoded;
    }

    @Override
    public boolean rejectsEstimate() {
        // Dragging a stalled rotor on would give it a torque that nobody asked for.
        return (!dragCheck.follows() || (stalled && settings.torqueMode())) && needsEstimate();
    }
}
