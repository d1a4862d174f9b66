package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Bounds.atLeast;
import static io.fluxrig.estimators.internal.Bounds.atMost;
import static io.fluxrig.estimators.pmsm.PmsmModel.ANGLE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOAD;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.SPEED;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.DriveSensors;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.api.Tracking;
import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.filter.FilterKind;
import io.fluxrig.estimators.filter.FilterType;
import io.fluxrig.estimators.internal.Clarke;
import io.fluxrig.estimators.internal.SupervisedEstimator;
import io.fluxrig.estimators.internal.SupplyTracker;
import io.fluxrig.estimators.internal.Trig;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the angle, speed and load of a surface or interior permanent-magnet machine from its phase currents and
 * voltages. It needs no initial angle: the estimate becomes valid once the rotor has turned far enough to show it.
 */
public final class PmsmEstimator extends SupervisedEstimator {
    private static final List<Quantity> ESTIMATES = List.of(
            new Quantity("flux_alpha", "Wb"),
            new Quantity("flux_beta", "Wb"),
            new Quantity("torque", "N·m"),
            new Quantity("speed", "rad/s"),
            new Quantity("angle", "rad"),
            new Quantity("id", "A"),
            new Quantity("iq", "A"),
            new Quantity("load_torque", "N·m"));

    private static final int SPEED_OUT = 3;
    private static final int ANGLE_OUT = 4;

    /** Without a {@link Tracking}, the filter alone must know the angle this well, rad. */
    private static final double VALID_SPREAD = 0.15;

    /** A misfit that lasts this many windows is taken for a wrong state. */
    private static final int MISFIT_WINDOWS = 4;

    /** A usual innovation above this is a lasting misfit. */
    private static final double LASTING = 25;

    /** A back-EMF of this share of the resistive drop is no small error of the resistance. */
    private static final double CLEAR_EMF = 0.1;

    /** An innovation's normalised square of this many usual ones, ten standard deviations, is a shock. */
    private static final double SHOCK = 100;

    /** The load's variance grows by this many times its steady one for each usual innovation beyond two. */
    private static final double AGILITY = 500;

    private final PmsmMachine machine;
    private final DriveSensors sensors;
    private final boolean withLoad;
    private final PmsmModel model;
    private final PmsmNoise noise;
    private final Filter filter;
    private final SupplyTracker supply;
    private final RotorLock lock;
    private final SlowErrors slow;
    private final AngleError angleError;
    private final @Nullable DeadTimeInput deadTime;
    private final @Nullable PmsmReadout readout;
    private final List<Quantity> estimates;
    private final int firstReadout;
    private final InductanceCheck inductance;
    private final Plausibility plausibility;
    private final double period;

    /** The quicker axis's Rs/L, 1/s. */
    private final double windingRate;

    private final double harmlessSquared;
    private double angleVariance;

    /** The drop of the machine's own resistance at the last sample, V. */
    private double drop;

    private final double[] x;
    private final double[] measurement = new double[2];
    private final double[] turn = new double[2];
    private final double[] inverse = {1, 0, 0};
    private double iRe;
    private double iIm;
    private double surprise;
    private double usual;
    private boolean lasting;
    private double acceleration;

    /**
     * Makes an estimator for a bench without dead time or offsets. It follows the resistance, but gives neither that nor
     * an uncertainty, and is valid as soon as it has found the rotor.
     */
    public PmsmEstimator(
            PmsmMachine machine,
            boolean withLoad,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterKind kind) {
        this(machine, withLoad, sensors, period, overrides, (FilterType) kind);
    }

    /** The same on any filter. */
    public PmsmEstimator(
            PmsmMachine machine,
            boolean withLoad,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterType kind) {
        this(machine, withLoad, new Tracking(true, false, false, false), false, sensors, period, overrides, kind);
    }

    /**
     * Makes the estimator. It is valid while its angle is within 0.05 rad.
     *
     * @param withLoad whether to estimate the load torque, which needs the inertia and follows the speed more closely
     * @param tracking the bench's slow errors to follow and report
     * @param period the time between samples, s
     * @param overrides entries of Q and R to use in place of the derived ones
     */
    public PmsmEstimator(
            PmsmMachine machine,
            boolean withLoad,
            Tracking tracking,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterType kind) {
        this(machine, withLoad, tracking, true, sensors, period, overrides, kind);
    }

    private PmsmEstimator(
            PmsmMachine machine,
            boolean withLoad,
            Tracking tracking,
            boolean reports,
            DriveSensors sensors,
            double period,
            NoiseSettings overrides,
            FilterType kind) {
        super(2, (int) Math.max(16, Math.ceil(machine.timeConstant() / period)));
        if (withLoad && machine.inertia() == 0) {
            throw new IllegalArgumentException("estimating load_torque needs the machine's inertia");
        }
        this.machine = machine;
        this.sensors = sensors;
        this.withLoad = withLoad;
        noise = new PmsmNoise(machine, withLoad, tracking, sensors, period, overrides);
        model = new PmsmModel(machine, withLoad, noise, period);
        // The kernel is the extended filter, written out for this model. Any other type makes its own.
        filter = kind == FilterKind.EKF ? PmsmKernel.of(model, machine, withLoad, period) : kind.create(model);
        x = filter.state();
        supply = new SupplyTracker(period, machine.timeConstant(), sensors.voltageVariance());
        slow = new SlowErrors(model, filter, period);
        angleError = new AngleError(machine, period);
        deadTime = noise.followsLoss ? new DeadTimeInput(model, filter, machine, sensors, period) : null;
        inductance = new InductanceCheck(model, machine, sensors, period);
        plausibility = new Plausibility(filter, period);
        this.period = period;
        windingRate = machine.rs() / Math.min(machine.ld(), machine.lq());
        // However quiet the sensors are said to be, a passing miss counts only from 2 % of the short-circuit current,
        // which 1° of angle makes.
        double harmless = 0.02 * machine.characteristicCurrent();
        harmlessSquared = harmless * harmless;
        readout = reports ? new PmsmReadout(machine, tracking, noise, filter, deadTime) : null;
        firstReadout = withLoad ? ESTIMATES.size() : ESTIMATES.size() - 1;
        estimates = Stream.concat(
                        ESTIMATES.stream().limit(firstReadout),
                        readout == null ? Stream.empty() : readout.quantities().stream())
                .toList();
        lock = new RotorLock(machine, withLoad, noise, filter, slow, Math.sqrt(sensors.voltageVariance()), period);
        restart();
        fixSizes();
    }

    @Override
    public List<Quantity> inputs() {
        return Clarke.TERMINALS;
    }

    @Override
    public List<Quantity> estimates() {
        return estimates;
    }

    @Override
    protected void forget() {
        model.filterGain = 1;
        usual = 1;
        lasting = false;
        supply.clear();
        slow.forget();
        angleError.clear();
        inductance.clear();
        plausibility.clear();
        if (deadTime != null) {
            deadTime.clear();
        }
        x[ANGLE] = 0;
        surprise = 1;
        lock.search(0, 0);
    }

    @Override
    protected boolean read(double[] inputs) {
        iRe = Clarke.alpha(inputs, Clarke.CURRENTS);
        iIm = Clarke.beta(inputs, Clarke.CURRENTS);
        double uRe = Clarke.alpha(inputs, Clarke.VOLTAGES);
        supply.update(uRe, Clarke.beta(inputs, Clarke.VOLTAGES), iRe, iIm);
        return !Double.isNaN(iRe) && !Double.isNaN(uRe);
    }

    @Override
    protected void start() {
        search(unsettled());
    }

    private void search(Doubt why) {
        settle(why, 0);
        surprise = 1;
        lock.search(iRe, iIm);
    }

    @Override
    protected void track(boolean complete) {
        predict();
        if (!Double.isNaN(iRe)) {
            correct();
        }
        lock.follow(!innovations.mismatch() && !innovations.blind());
    }

    @Override
    protected void supervise(boolean complete) {
        boolean misfit = innovations.mismatch();
        if ((complete || !misfit) && misfitOutlasts(misfit, MISFIT_WINDOWS)) {
            search(Doubt.MODEL_MISMATCH);
        }
    }

    private void predict() {
        noise.extraVoltage = supply.feed(model.integrator, sensors.voltageHeld());
        if (deadTime != null) {
            noise.extraVoltage += deadTime.prepare(fundamental() * period, lock.found());
            // Near standstill a changed resistance would pass for speed, so what is proven is not put in doubt there.
            if (!lock.found() || !slow.proven() || emf() > CLEAR_EMF * drop) {
                deadTime.relearn(lock.found());
            }
        }
        if (readout != null) {
            model.weighResistance(x);
            noise.extraVoltage += lock.found() ? inductance.doubt(x) : 0;
            inductance.measure(x, supply.gapVariance > 0 ? Double.NaN : iRe, iIm, doubt() == Doubt.NONE);
        }
        if (noise.surprised >= 0) {
            // A load comes in steps, which no steady noise describes: let it move while the innovations stand out.
            double excess = atLeast(0, surprise / usual - 2);
            noise.extra[noise.surprised] = noise.process[noise.surprised] * AGILITY * excess;
        }
        model.integrator.resolve(windingRate + Math.abs(fundamental()));
        filter.predict();
    }

    private void correct() {
        double variance = noise.current[0] + noise.current[2];
        double miss = (iRe - x[0]) * (iRe - x[0]) + (iIm - x[1]) * (iIm - x[1]);
        if (innovations.wild(miss, variance + filter.covariance(0, 0) + filter.covariance(1, 1))) {
            return;
        }
        measurement[0] = iRe;
        measurement[1] = iIm;
        slow.mark();
        filter.correct(measurement);
        boolean shock = readout != null && lock.found() && filter.innovationSquare() > SHOCK * usual;
        slow.shield(shock);
        if (shock) {
            angleError.shake(Math.sqrt(miss));
        }
        // A lasting miss counts from 1 % of the current.
        lasting = usual > LASTING && usual * variance > HARMLESS_MISS_SQUARED * (iRe * iRe + iIm * iIm);
        innovations.add(filter.innovationSquare(), filter.innovationDeterminant(), variance, harmlessSquared);
        angleError.observe(innovations.ratio());
        surprise += (atMost(100 * usual, innovations.ratio()) - surprise) / 8;
        // What lasts is noise or a wrong model, not a step, and must not be explained away as load.
        usual = atLeast(1, usual + (atMost(4 * usual, surprise) - usual) / (8 * window));
    }

    /** Writes every estimate with the anti-alias filter undone, and returns their sum. */
    @Override
    protected double write(double[] out) {
        System.arraycopy(model.turn(x[ANGLE]), 0, turn, 0, 2);
        double id = turn[0] * model.current(x, 0) + turn[1] * model.current(x, 1);
        double iq = turn[0] * model.current(x, 1) - turn[1] * model.current(x, 0);

        double torque = model.torque(x, id, iq);
        acceleration = model.acceleration(torque, x[LOAD], x[SPEED]);
        double lag = 0;
        if (sensors.filter().delay() > 0) {
            sensors.filter().invert(0, fundamental(), inverse);
            model.filterGain = Math.max(0.1, 1 / Math.sqrt(inverse[0] * inverse[0] + inverse[1] * inverse[1]));
            lag = Trig.atan2(inverse[1], inverse[0]);
        }
        double flux = machine.magnetFlux() * x[MAGNET];
        out[0] = flux * turn[0];
        out[1] = flux * turn[1];
        out[2] = torque;
        out[SPEED_OUT] = x[SPEED] + acceleration * inverse[2];
        out[ANGLE_OUT] = x[ANGLE];
        out[5] = id / model.filterGain;
        out[6] = iq / model.filterGain;
        if (withLoad) {
            out[7] = x[LOAD];
        }
        if (lag != 0) {
            rotate(lag, out);
        }
        double sum = out[0] + out[1] + torque + out[SPEED_OUT] + id + iq + x[LOAD];
        if (readout == null) {
            return sum;
        }
        appraise(id, iq);
        return sum + readout.write(angleVariance, doubt() == Doubt.NONE, out, firstReadout);
    }

    /** Finds how far the angle may be off. */
    private void appraise(double id, double iq) {
        drop = machine.rs() * Math.sqrt(id * id + iq * iq);
        double lost = deadTime == null ? 0 : deadTime.size();
        double crossing = deadTime == null ? 0 : deadTime.crossing();
        double seen = lock.found() ? 1 : 0;
        plausibility.step(seen * emf(), seen * drop, lost);
        double unseen = angleError.step(id, iq, fundamental(), plausibility.scaleError(), lost, crossing);
        // Innovations above their variance show by how much the filter overrates itself.
        angleVariance = lock.found()
                ? angleError.calibrate(filter.covariance(ANGLE, ANGLE)) * usual + unseen
                : AngleError.UNKNOWN;
    }

    /** The back-EMF of the machine's own magnet, V. */
    private double emf() {
        return Math.abs(fundamental()) * machine.magnetFlux();
    }

    private void rotate(double angle, double[] out) {
        Trig.cosSin(angle, turn);
        double alpha = out[0];
        out[0] = alpha * turn[0] - out[1] * turn[1];
        out[1] = alpha * turn[1] + out[1] * turn[0];
        out[ANGLE_OUT] = Trig.wrap(out[ANGLE_OUT] + angle);
    }

    @Override
    protected Doubt judge() {
        Doubt doubt = weigh();
        slow.note(doubt == Doubt.NONE && readout != null);
        return doubt;
    }

    private Doubt weigh() {
        if (inductance.verdict() != Doubt.NONE) {
            return inductance.verdict();
        } else if (plausibility.verdict() != Doubt.NONE) {
            return plausibility.verdict();
        } else if (innovations.mismatch() || lasting) {
            return Doubt.MODEL_MISMATCH;
        } else if (!lock.found()) {
            return lock.tooSlow() ? Doubt.UNOBSERVABLE : unsettled();
        }
        recovered();
        if (readout == null) {
            return filter.covariance(ANGLE, ANGLE) < VALID_SPREAD * VALID_SPREAD ? Doubt.NONE : Doubt.UNOBSERVABLE;
        }
        return AngleError.tolerable(angleVariance) ? Doubt.NONE : Doubt.UNOBSERVABLE;
    }

    @Override
    public void lookAhead(double seconds, double[] estimates) {
        rotate(machine.polePairs() * (estimates[SPEED_OUT] + 0.5 * acceleration * seconds) * seconds, estimates);
        estimates[SPEED_OUT] += acceleration * seconds;
    }

    @Override
    public double fundamental() {
        return machine.polePairs() * x[SPEED];
    }

    @Override
    public NoiseSettings noise() {
        return noise.settings();
    }

    Filter filter() {
        return filter;
    }
}
