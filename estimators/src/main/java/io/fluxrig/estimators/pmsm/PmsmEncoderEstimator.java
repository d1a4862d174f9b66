package io.fluxrig.estimators.pmsm;

import io.fluxrig.estimators.api.Doubt;
import io.fluxrig.estimators.api.Estimator;
import io.fluxrig.estimators.api.NoiseSettings;
import io.fluxrig.estimators.api.Quantity;
import io.fluxrig.estimators.internal.Drift;
import io.fluxrig.estimators.internal.Trig;
import java.util.List;
import java.util.stream.Stream;

/**
 * A permanent-magnet machine with an incremental encoder. It gives a {@link PmsmEstimator}'s estimates until that has
 * {@linkplain EncoderAlignment aligned} the encoder. From then on the angle and speed are the encoder's, down to
 * standstill, and the sensorless filter only checks them.
 */
public final class PmsmEncoderEstimator implements Estimator {
    /** The estimate that is 1 while the angle is the encoder's. */
    public static final String ALIGNED = "encoder_aligned";

    /** A fault other than 0 says that the angle's origin may have moved. */
    private static final List<Quantity> ENCODER = List.of(
            new Quantity("speed", "rad/s"), new Quantity("shaft_angle", "rad"), new Quantity("encoder_fault", ""));

    /** A missing angle is predicted for this long, s. */
    private static final double LONGEST_PREDICTION_S = 0.002;

    /** A step of current at standstill puts a filter whose own angle has strayed off its model for less than this, s. */
    private static final double PASSING_MISFIT_S = 0.02;

    /** Of the load's observer, rad/s. */
    private static final double LOAD_BANDWIDTH = 100;

    private final PmsmEstimator sensorless;
    private final PmsmMachine machine;
    private final EncoderAlignment alignment;
    private final double period;
    private final double delay;
    private final double halfCount;
    private final int firstInput;
    private final int fluxAlphaOut;
    private final int fluxBetaOut;
    private final int torqueOut;
    private final int speedOut;
    private final int angleOut;
    private final int idOut;
    private final int iqOut;
    private final int loadOut;
    private final int uncertaintyOut;
    private final int fluxUncertaintyOut;
    private final int alignedOut;
    private final double[] turn = new double[2];

    private double speed;
    private double angle;
    private double load;
    private double missingS;
    private double misfitS;
    private Doubt doubt = Doubt.STARTING;

    /**
     * Adds an encoder to an estimator that reports its angle's uncertainty.
     *
     * @param offset the magnet's angle at the encoder's index, in electrical rad; NaN to learn the offset in each run
     * @param countsPerTurn the encoder's
     * @param delay how late the encoder is read, s
     * @param period the time between samples, s
     */
    public PmsmEncoderEstimator(
            PmsmEstimator sensorless,
            PmsmMachine machine,
            double offset,
            int countsPerTurn,
            double delay,
            double period) {
        this.sensorless = sensorless;
        this.machine = machine;
        this.period = period;
        this.delay = delay;
        halfCount = Math.PI * machine.polePairs() / countsPerTurn;
        alignment = new EncoderAlignment(machine, offset, period);
        firstInput = sensorless.inputs().size();
        List<String> names = sensorless.estimates().stream().map(Quantity::name).toList();
        fluxAlphaOut = names.indexOf("flux_alpha");
        fluxBetaOut = names.indexOf("flux_beta");
        torqueOut = names.indexOf("torque");
        speedOut = names.indexOf("speed");
        angleOut = names.indexOf("angle");
        idOut = names.indexOf("id");
        iqOut = names.indexOf("iq");
        loadOut = names.indexOf("load_torque");
        uncertaintyOut = names.indexOf("angle_uncertainty");
        fluxUncertaintyOut = names.indexOf(Drift.FLUX_UNCERTAINTY.name());
        alignedOut = names.size();
        if (uncertaintyOut < 0) {
            throw new IllegalArgumentException("the sensorless estimator must be made with a Tracking");
        }
    }

    @Override
    public List<Quantity> inputs() {
        return Stream.concat(sensorless.inputs().stream(), ENCODER.stream()).toList();
    }

    @Override
    public List<Quantity> estimates() {
        return Stream.concat(sensorless.estimates().stream(), Stream.of(new Quantity(ALIGNED, "")))
                .toList();
    }

    @Override
    public void step(double[] inputs, double[] out) {
        if (inputs.length < firstInput + ENCODER.size() || out.length <= alignedOut) {
            throw new IllegalArgumentException("an array is shorter than this estimator's inputs or estimates");
        }
        sensorless.step(inputs, out);
        int next = firstInput;
        double measuredSpeed = inputs[next++];
        double measuredAngle = inputs[next++];
        if (inputs[next] > 0) {
            alignment.forget();
        }
        double before = speed;
        speed = Double.isFinite(measuredSpeed) ? measuredSpeed : speed;
        int pairs = machine.polePairs();
        double electrical = pairs * (measuredAngle + speed * delay);
        Doubt own = sensorless.doubt();
        double omega = pairs * out[speedOut];
        double difference = out[angleOut] - electrical;
        double margin = alignment.margin(out[uncertaintyOut], omega, out[idOut], out[iqOut]);
        alignment.compare(
                difference, own == Doubt.NONE ? margin : Double.POSITIVE_INFINITY, omega, pairs * measuredSpeed);
        out[alignedOut] = alignment.aligned() ? 1 : 0;
        if (!alignment.aligned()) {
            load = loadOut < 0 ? 0 : out[loadOut];
            doubt = alignment.contradicted() ? Doubt.ENCODER : own;
            return;
        }
        boolean seen = Double.isFinite(electrical);
        angle = Trig.wrap(seen ? electrical + alignment.offset() : angle + pairs * speed * period);
        missingS = seen ? 0 : missingS + period;
        boolean disputed = alignment.disputes(difference, margin);
        write(out, speed - before);
        // That the filter cannot see the rotor no longer matters.
        misfitS = own == Doubt.MODEL_MISMATCH ? misfitS + period : Math.max(0, misfitS - period);
        misfitS = Math.min(misfitS, 2 * PASSING_MISFIT_S);
        boolean excused = own == Doubt.UNOBSERVABLE
                || own == Doubt.STARTING
                || (own == Doubt.MODEL_MISMATCH && misfitS < PASSING_MISFIT_S);
        doubt = excused ? Doubt.NONE : own;
        if (missingS > LONGEST_PREDICTION_S) {
            doubt = Doubt.NO_MEASUREMENT;
        } else if (disputed) {
            doubt = Doubt.ENCODER;
        }
    }

    /** Moves the sensorless estimates into the encoder's frame. Their current is right in the stator's at any angle. */
    private void write(double[] out, double speedChange) {
        Trig.cosSin(out[angleOut] - angle, turn);
        double id = turn[0] * out[idOut] - turn[1] * out[iqOut];
        double iq = turn[1] * out[idOut] + turn[0] * out[iqOut];
        double flux = Math.sqrt(out[fluxAlphaOut] * out[fluxAlphaOut] + out[fluxBetaOut] * out[fluxBetaOut]);
        // torque = (3/2)·p·(ψ + (Ld − Lq)·id)·iq
        double torque = 1.5 * machine.polePairs() * (flux + (machine.ld() - machine.lq()) * id) * iq;
        // load = torque − friction·ω − J·dω/dt, through a low-pass filter
        double net = torque - machine.friction() * speed - machine.inertia() * speedChange / period;
        load += Math.min(1, LOAD_BANDWIDTH * period) * (net - load);
        place(angle, flux, out);
        out[torqueOut] = torque;
        out[speedOut] = speed;
        out[idOut] = id;
        out[iqOut] = iq;
        if (loadOut >= 0) {
            out[loadOut] = load;
        }
        // The filter's flux uncertainty is ψ·√(the angle's variance + the magnet's), of which the second part stays.
        double relative = out[fluxUncertaintyOut] / machine.magnetFlux();
        double magnet = Math.max(0, relative * relative - out[uncertaintyOut] * out[uncertaintyOut]);
        double uncertainty = alignment.uncertainty() + halfCount;
        out[uncertaintyOut] = uncertainty;
        out[fluxUncertaintyOut] = machine.magnetFlux() * Math.sqrt(magnet + uncertainty * uncertainty);
    }

    private void place(double at, double flux, double[] out) {
        Trig.cosSin(at, turn);
        out[fluxAlphaOut] = flux * turn[0];
        out[fluxBetaOut] = flux * turn[1];
        out[angleOut] = at;
    }

    @Override
    public void lookAhead(double seconds, double[] out) {
        if (alignment.aligned()) {
            double flux = Math.sqrt(out[fluxAlphaOut] * out[fluxAlphaOut] + out[fluxBetaOut] * out[fluxBetaOut]);
            place(Trig.wrap(out[angleOut] + machine.polePairs() * out[speedOut] * seconds), flux, out);
        } else {
            sensorless.lookAhead(seconds, out);
        }
    }

    @Override
    public Doubt doubt() {
        return doubt;
    }

    @Override
    public double fundamental() {
        return alignment.aligned() ? machine.polePairs() * speed : sensorless.fundamental();
    }

    @Override
    public void restart() {
        sensorless.restart();
        alignment.forget();
        doubt = Doubt.STARTING;
    }

    @Override
    public double innovationRatio() {
        return sensorless.innovationRatio();
    }

    @Override
    public double logLikelihood() {
        return sensorless.logLikelihood();
    }

    @Override
    public NoiseSettings noise() {
        return sensorless.noise();
    }
}
