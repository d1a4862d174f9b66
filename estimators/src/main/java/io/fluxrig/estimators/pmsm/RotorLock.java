package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Bounds.atLeast;
import static io.fluxrig.estimators.internal.Bounds.atMost;
import static io.fluxrig.estimators.pmsm.PmsmModel.ANGLE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOAD;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;
import static io.fluxrig.estimators.pmsm.PmsmModel.SPEED;
import static io.fluxrig.estimators.pmsm.PmsmModel.STATES;

import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.Trig;
import java.util.Arrays;

/**
 * Finds the rotor from an unknown angle, and notices when it is lost.
 *
 * <p>At any instant (Ω, θ) and its mirror (−Ω, θ + π) give the same back-EMF. While searching, the angle is let loose, so
 * that the filter follows whichever of the two it meets. Over a stretch of travel they differ: in the mirror the angle
 * moves against the speed.
 */
final class RotorLock {
    /** The angle's widest spread, rad. An unscented filter's points must stay within a quarter turn. */
    private static final double ANGLE_SPREAD = 0.55;

    /** The same with the bench's errors as states, since those points reach further the more states there are. */
    private static final double NARROW_ANGLE_SPREAD = 0.45;

    /** Four samples to a turn, rad. */
    private static final double FASTEST_TURN = Math.PI / 2;

    /** The travel over which angle and speed are compared, rad. */
    private static final double STRETCH = 0.7;

    /** While searching, the angle's variance grows by this per radian of travel. */
    private static final double LOOSENESS = 0.02;

    /** The rotor counts as found only while the back-EMF is this share of the resistive drop, or more. */
    private static final double CLEAR = 0.2;

    /** With the resistance followed, its drop is trusted to this share, and a voltage's offset to this share of its noise. */
    private static final double DROP_ERROR = 0.007;

    private static final double OFFSET_ERROR = 0.2;

    /** The rotor is lost when those errors could have turned the angle this far, and further than it has moved, rad. */
    private static final double MOST_DRIFT = 0.25;

    private final PmsmMachine machine;
    private final PmsmNoise noise;
    private final Filter filter;
    private final SlowErrors slow;
    private final double angleVariance;
    private final double[] x;
    private final double[] variances = new double[STATES];
    private final double period;
    private final double turnPerSpeed;
    private final double highestSpeed;
    private final double offset;
    private final double loadSpread;
    private double lastAngle;
    private double travelled;
    private double expected;
    private double drop;
    private int steps;
    private int agreements;
    private int failures;
    private double drift;
    private double moved;
    private boolean found;

    RotorLock(
            PmsmMachine machine,
            boolean withLoad,
            PmsmNoise noise,
            Filter filter,
            SlowErrors slow,
            double voltageNoise,
            double period) {
        this.machine = machine;
        this.noise = noise;
        this.filter = filter;
        this.period = period;
        this.slow = slow;
        double spread = noise.followsBench ? NARROW_ANGLE_SPREAD : ANGLE_SPREAD;
        angleVariance = spread * spread;
        x = filter.state();
        turnPerSpeed = machine.polePairs() * period;
        highestSpeed = 2 / turnPerSpeed;
        offset = OFFSET_ERROR * voltageNoise;
        loadSpread = withLoad ? machine.torqueConstant() * machine.characteristicCurrent() : 0;
    }

    /** True once the angle has moved as the speed says. */
    boolean found() {
        return found;
    }

    /** True if the back-EMF has been too small to see the rotor by. */
    boolean tooSlow() {
        return drift > MOST_DRIFT;
    }

    /** Starts a search from the present angle, with this current and nothing else known. */
    void search(double iRe, double iIm) {
        x[0] = iRe;
        x[1] = iIm;
        x[SPEED] = 0;
        x[LOAD] = 0;
        slow.seed();
        drift = 0;
        moved = 0;
        failures = 0;
        widen(0.1 / turnPerSpeed);
    }

    private void widen(double speedSpread) {
        variances[0] = noise.current[0];
        variances[1] = noise.current[2];
        variances[SPEED] = speedSpread * speedSpread;
        variances[ANGLE] = angleVariance;
        variances[LOAD] = loadSpread * loadSpread;
        slow.reopen(variances);
        filter.resetCovariance(variances);
        Arrays.fill(noise.extra, 0);
        found = false;
        agreements = 0;
        lastAngle = x[ANGLE];
        beginStretch();
    }

    private void beginStretch() {
        travelled = 0;
        expected = 0;
        drop = 0;
        steps = 0;
    }

    /** Follows one step of the filter, keeps its state in bounds, and sets the next step's extra noise. */
    void follow(boolean fits) {
        x[SPEED] = atLeast(-highestSpeed, atMost(highestSpeed, x[SPEED]));
        if (noise.followsBench && Math.abs(x[SPEED]) * turnPerSpeed > FASTEST_TURN) {
            // Nothing can be followed this fast, and the further states keep a filter there that has been thrown off.
            search(x[0], x[1]);
        }
        slow.bound(found);
        double turn = x[SPEED] * turnPerSpeed;
        travelled += x[ANGLE] - lastAngle;
        moved += found ? x[ANGLE] - lastAngle : turn;
        expected += turn;
        double current = Math.sqrt(x[0] * x[0] + x[1] * x[1]);
        drop += machine.rs() * current * period / machine.magnetFlux();
        steps = Math.min(steps + 1, 1 << 30);
        x[ANGLE] = Trig.wrap(x[ANGLE]);
        lastAngle = x[ANGLE];

        double unsure = offset + DROP_ERROR * machine.rs() * current;
        drift = atMost(2 * MOST_DRIFT, drift + unsure * period / machine.magnetFlux());
        if (Math.abs(moved) > atLeast(0.6 * MOST_DRIFT, drift)) {
            moved = 0;
            drift = 0;
        }
        Arrays.fill(noise.extra, 0);
        if (found && tooSlow()) {
            widen(unsure / (machine.magnetFlux() * machine.polePairs()));
        } else if ((Math.abs(expected) > STRETCH || Math.abs(travelled) > 4 * STRETCH) && steps >= 4) {
            judge(travelled / expected, fits && Math.abs(travelled) > CLEAR * drop);
        }
        double room = angleVariance - filter.covariance(ANGLE, ANGLE);
        double loose = found ? 0 : LOOSENESS * Math.abs(turn) + turn * turn;
        noise.extra[ANGLE] = atLeast(-noise.process[ANGLE], atMost(loose, room));
    }

    private void judge(double agreement, boolean fits) {
        double seenSpeed = travelled / (steps * turnPerSpeed);
        beginStretch();
        failures = Math.abs(agreement - 1) > 0.5 ? failures + 1 : 0;
        if (failures > 4) {
            // A salient machine under load has false states besides the mirror. Try from another side.
            failures = 0;
            x[ANGLE] = Trig.wrap(x[ANGLE] + Math.PI / 2);
            x[SPEED] = seenSpeed;
            x[RESISTANCE] = 1;
            widen(0.1 * Math.abs(seenSpeed));
        } else if (agreement > 1.5 && !found && slow.hidesEmf()) {
            slow.retry();
            x[SPEED] = seenSpeed;
            widen(0.1 * Math.abs(seenSpeed));
        } else if (agreement < -0.3) {
            x[ANGLE] = Trig.wrap(x[ANGLE] + Math.PI);
            x[SPEED] = -x[SPEED];
            x[LOAD] = -x[LOAD];
            widen(Math.abs(x[SPEED]));
        } else if (Math.abs(agreement - 1) > (found ? 0.8 : 0.5)) {
            agreements = 0;
            if (found) {
                widen(Math.abs(x[SPEED]));
            }
        } else if (!fits || tooSlow()) {
            agreements = 0;
        } else if (!found && ++agreements >= 2) {
            found = true;
            slow.release();
        }
    }
}
