package io.fluxrig.estimators.pmsm;

import static io.fluxrig.estimators.internal.Fused.dot;
import static io.fluxrig.estimators.internal.Fused.sum;
import static io.fluxrig.estimators.pmsm.PmsmModel.ANGLE;
import static io.fluxrig.estimators.pmsm.PmsmModel.CURRENT_OFFSET;
import static io.fluxrig.estimators.pmsm.PmsmModel.KNEE;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOAD;
import static io.fluxrig.estimators.pmsm.PmsmModel.LOST_VOLTAGE;
import static io.fluxrig.estimators.pmsm.PmsmModel.MAGNET;
import static io.fluxrig.estimators.pmsm.PmsmModel.RESISTANCE;
import static io.fluxrig.estimators.pmsm.PmsmModel.SPEED;

import io.fluxrig.estimators.internal.Integrator;

/**
 * One Runge-Kutta step of a {@link PmsmModel} for {@link TrackingKernel}, with its Jacobian F in closed form. It takes one
 * sine and cosine, at the step's start, and turns them on by a series.
 */
final class TrackingStep {
    /** The series holds to 1e-7 up to this turn, rad. The integrator's parts keep a step to half of that. */
    private static final double LONGEST_TURN = 0.5;

    /** How far into the step each stage's slopes are carried for the next, and their weights in the result. */
    private static final double[] AHEAD = {0.5, 0.5, 1, 0};

    private static final double[] WEIGHTS = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};

    /** A state's effect on the two currents, the speed and the angle: a column of F − I. */
    private static final class Column {
        double re;
        double im;
        double speed;
        double angle;
    }

    // The currents' offsets have the currents' columns with the other sign, since the machine has their difference.
    private final Column byRe = new Column();
    private final Column byIm = new Column();
    private final Column bySpeed = new Column();
    private final Column byAngle = new Column();
    private final Column byLoad = new Column();
    private final Column byResistance = new Column();
    private final Column byMagnet = new Column();
    private final Column byLoss = new Column();
    private final Column byKnee = new Column();
    private final Column[] columns = {byRe, byIm, bySpeed, byAngle, byLoad, byResistance, byMagnet, byLoss, byKnee};

    private final PmsmModel model;
    private final PmsmMachine machine;
    private final double period;
    private final double pairs;
    private final double saliency;
    private final double perLd;
    private final double perLq;
    private final double perInertia;

    // The middle of the last step: the machine's own current, its voltage less the errors that do not depend on that
    // current, the speed, and the angle's cosine and sine.
    private double midRe;
    private double midIm;
    private double midVoltageRe;
    private double midVoltageIm;
    private double midSpeed;
    private double midCos;
    private double midSin;

    TrackingStep(PmsmModel model, PmsmMachine machine, boolean withLoad, double period) {
        this.model = model;
        this.machine = machine;
        this.period = period;
        pairs = machine.polePairs();
        saliency = machine.ld() - machine.lq();
        perLd = 1 / machine.ld();
        perLq = 1 / machine.lq();
        perInertia = withLoad ? 1 / machine.inertia() : 0;
    }

    /** Advances x through part k of the period. */
    void advance(double[] x, int k, int parts) {
        double share = parts == 1 ? 1 : 1.0 / parts;
        integrate(x, k * share, share);
        differentiate(x, period * share);
    }

    /** The slopes are those of {@link PmsmModel#slopes}. The step begins at {@code from} and lasts {@code share} periods. */
    private void integrate(double[] x, double from, double share) {
        Integrator input = model.integrator;
        double h = period * share;
        double[] turn = model.turn(x[ANGLE]);
        double startCos = turn[0];
        double startSin = turn[1];
        double[] r = model.errorByCurrent;
        double errorRe = model.voltageError(x, 0, 0, 0);
        double errorIm = model.voltageError(x, 0, 0, 1);
        double rs = model.resistance(x);
        double flux = model.flux(x);
        double push = push(1);
        double startRe = x[0] - x[CURRENT_OFFSET];
        double startIm = x[1] - x[CURRENT_OFFSET + 1];
        double startSpeed = x[SPEED];

        double re = startRe;
        double im = startIm;
        double speed = startSpeed;
        double cos = startCos;
        double sin = startSin;
        double time = from;
        double meanRe = 0;
        double meanIm = 0;
        double meanAcceleration = 0;
        double meanOmega = 0;
        for (int stage = 0; stage < WEIGHTS.length; stage++) {
            double uRe = sum(input.inputAt(0, time) - errorRe, -r[0], re, -r[1], im);
            double uIm = sum(input.inputAt(1, time) - errorIm, -r[1], re, -r[2], im);
            double id = dot(cos, re, sin, im);
            double iq = dot(cos, im, -sin, re);
            double omega = pairs * speed;
            double active = sum(flux, saliency, id);
            double d = sum(dot(cos, uRe, sin, uIm), -rs, id, -omega * saliency, iq) * perLd;
            double q = sum(dot(cos, uIm, -sin, uRe), -rs, iq, -omega, active) * perLq;
            double slopeRe = dot(cos, d, -sin, q);
            double slopeIm = dot(sin, d, cos, q);
            double acceleration = sum(-perInertia * sum(x[LOAD], machine.friction(), speed), push * iq, active);
            double weight = WEIGHTS[stage];
            meanRe = sum(meanRe, weight, slopeRe);
            meanIm = sum(meanIm, weight, slopeIm);
            meanAcceleration = sum(meanAcceleration, weight, acceleration);
            meanOmega = sum(meanOmega, weight, omega);

            double ahead = AHEAD[stage] * h;
            time = sum(from, AHEAD[stage], share);
            re = sum(startRe, ahead, slopeRe);
            im = sum(startIm, ahead, slopeIm);
            speed = sum(startSpeed, ahead, acceleration);
            // After the last stage the angle goes to the step's middle, for the Jacobian.
            double angle = stage < WEIGHTS.length - 1 ? ahead * omega : 0.5 * h * meanOmega;
            double y = angle * angle;
            if (y < LONGEST_TURN * LONGEST_TURN) {
                double c = sum(sum(1, y, -0.5), y * y, sum(1.0 / 24, y, -1.0 / 720));
                double s = angle * sum(sum(1, y, -1.0 / 6), y * y, sum(1.0 / 120, y, -1.0 / 5040));
                cos = dot(startCos, c, -startSin, s);
                sin = dot(startSin, c, startCos, s);
            } else {
                turn = model.turn(x[ANGLE] + angle);
                cos = turn[0];
                sin = turn[1];
            }
        }
        midRe = sum(startRe, 0.5 * h, meanRe);
        midIm = sum(startIm, 0.5 * h, meanIm);
        midVoltageRe = input.inputAt(0, from + 0.5 * share) - errorRe;
        midVoltageIm = input.inputAt(1, from + 0.5 * share) - errorIm;
        midSpeed = sum(startSpeed, 0.5 * h, meanAcceleration);
        midCos = cos;
        midSin = sin;
        x[ANGLE] = sum(x[ANGLE], h, meanOmega);
        x[SPEED] = sum(startSpeed, h, meanAcceleration);
        x[1] = sum(x[1], h, meanIm);
        x[0] = sum(x[0], h, meanRe);
    }

    /** The change of speed over this time for each Wb·A of active flux times iq. */
    private double push(double time) {
        double push = time * perInertia * 1.5 * pairs;
        return model.filterGain == 1 ? push : push / (model.filterGain * model.filterGain);
    }

    /** Finds A = h·∂f/∂x at the step's middle. The currents' slopes are differentiated along and across the magnet. */
    private void differentiate(double[] x, double h) {
        double cos = midCos;
        double sin = midSin;
        double[] r = model.errorByCurrent;
        double id = dot(cos, midRe, sin, midIm);
        double iq = dot(cos, midIm, -sin, midRe);
        double uRe = sum(midVoltageRe, -r[0], midRe, -r[1], midIm);
        double uIm = sum(midVoltageIm, -r[1], midRe, -r[2], midIm);
        double ud = dot(cos, uRe, sin, uIm);
        double uq = dot(cos, uIm, -sin, uRe);
        double omega = pairs * midSpeed;
        double magnet = machine.magnetFlux() * model.filterGain;
        double active = sum(magnet * x[MAGNET], saliency, id);
        double rs = model.resistance(x);
        double reactance = omega * saliency;

        // What a volt along d and one along q do to the α and β currents, and the same for a volt along α and β.
        double dRe = h * perLd * cos;
        double dIm = h * perLd * sin;
        double qRe = -h * perLq * sin;
        double qIm = h * perLq * cos;
        double reRe = dot(dRe, cos, -qRe, sin);
        double reIm = dot(dIm, cos, -qIm, sin);
        double imIm = dot(dIm, sin, qIm, cos);

        // Ld·d = ud − Rs·id − X·iq,  Lq·q = uq − Rs·iq − X·id − ω·ψf,  with X = ω·(Ld − Lq)
        double twice = 2 * reactance * cos * sin;
        double cross = reactance * dot(cos, cos, -sin, sin);
        double ohmsReRe = rs + r[0] - twice;
        double ohmsReIm = r[1] + cross;
        double ohmsImIm = rs + r[2] + twice;
        byRe.re = -dot(reRe, ohmsReRe, reIm, ohmsReIm);
        byRe.im = -dot(reIm, ohmsReRe, imIm, ohmsReIm);
        byIm.re = -dot(reRe, ohmsReIm, reIm, ohmsImIm);
        byIm.im = -dot(reIm, ohmsReIm, imIm, ohmsImIm);
        double speedD = -pairs * saliency * iq;
        double speedQ = -pairs * active;
        bySpeed.re = dot(dRe, speedD, qRe, speedQ);
        bySpeed.im = dot(dIm, speedD, qIm, speedQ);
        // Turning the frame changes what is along each axis, and turns the slopes.
        double netD = sum(ud, -rs, id, -reactance, iq);
        double netQ = sum(uq, -rs, iq, -omega, active);
        double angleD = sum(sum(uq, -rs, iq, reactance, id), -machine.ld() * perLq, netQ);
        double angleQ = sum(sum(-ud, rs, id, -reactance, iq), machine.lq() * perLd, netD);
        byAngle.re = dot(dRe, angleD, qRe, angleQ);
        byAngle.im = dot(dIm, angleD, qIm, angleQ);
        double learning = -machine.rs() * model.resistanceWeight;
        byResistance.re = learning * dot(dRe, id, qRe, iq);
        byResistance.im = learning * dot(dIm, id, qIm, iq);
        byMagnet.re = -omega * magnet * qRe;
        byMagnet.im = -omega * magnet * qIm;
        double[] e = model.errorByStates;
        byLoss.re = -dot(reRe, e[0], reIm, e[2]);
        byLoss.im = -dot(reIm, e[0], imIm, e[2]);
        byKnee.re = -dot(reRe, e[1], reIm, e[3]);
        byKnee.im = -dot(reIm, e[1], imIm, e[3]);

        double push = push(h);
        double byD = push * saliency * iq;
        double byQ = push * active;
        byRe.speed = dot(byD, cos, -byQ, sin);
        byIm.speed = dot(byD, sin, byQ, cos);
        bySpeed.speed = -h * perInertia * machine.friction();
        byAngle.speed = dot(byD, iq, -byQ, id);
        byLoad.speed = -h * perInertia;
        byMagnet.speed = push * magnet * iq;
        exponentiate(h * pairs);
    }

    /** Turns A into F − I = Φ·A, with Φ = I + M/2 + M²/6 for A's moving block M. The angle's row of A is {@code turning} by the speed. */
    private void exponentiate(double turning) {
        double m00 = byRe.re;
        double m10 = byRe.im;
        double m20 = byRe.speed;
        double m01 = byIm.re;
        double m11 = byIm.im;
        double m21 = byIm.speed;
        double m02 = bySpeed.re;
        double m12 = bySpeed.im;
        double m22 = bySpeed.speed;
        double m03 = byAngle.re;
        double m13 = byAngle.im;
        double m23 = byAngle.speed;
        // Φ = I + (M/6)·(3·I + M)
        double n00 = 3 + m00;
        double n11 = 3 + m11;
        double n22 = 3 + m22;
        double sixth = 1.0 / 6;
        double f00 = sum(1, sixth, sum(m00 * n00, m01, m10, m02, m20));
        double f10 = sixth * sum(m10 * n00, m11, m10, m12, m20);
        double f20 = sixth * sum(m20 * n00, m21, m10, m22, m20);
        double f30 = sixth * turning * m20;
        double f01 = sixth * sum(m00 * m01, m01, n11, m02, m21);
        double f11 = sum(1, sixth, sum(m10 * m01, m11, n11, m12, m21));
        double f21 = sixth * sum(m20 * m01, m21, n11, m22, m21);
        double f31 = sixth * turning * m21;
        double f02 = sixth * sum(dot(m00, m02, m01, m12), m02, n22, m03, turning);
        double f12 = sixth * sum(dot(m10, m02, m11, m12), m12, n22, m13, turning);
        double f22 = sum(1, sixth, sum(dot(m20, m02, m21, m12), m22, n22, m23, turning));
        double f32 = sixth * turning * n22;
        double f03 = sixth * sum(m03 * n00, m01, m13, m02, m23);
        double f13 = sixth * sum(m10 * m03, n11, m13, m12, m23);
        double f23 = sixth * sum(m20 * m03, m21, m13, n22, m23);
        double f33 = sum(1, sixth * turning, m23);
        byLoad.re = 0;
        byLoad.im = 0;
        byResistance.speed = 0;
        byLoss.speed = 0;
        byKnee.speed = 0;
        for (Column column : columns) {
            double re = column.re;
            double im = column.im;
            double speed = column.speed;
            column.re = sum(f00 * re, f01, im, f02, speed);
            column.im = sum(f10 * re, f11, im, f12, speed);
            column.speed = sum(f20 * re, f21, im, f22, speed);
            column.angle = sum(f30 * re, f31, im, f32, speed);
        }
        bySpeed.re = sum(bySpeed.re, f03, turning);
        bySpeed.im = sum(bySpeed.im, f13, turning);
        bySpeed.speed = sum(bySpeed.speed, f23, turning);
        bySpeed.angle = sum(bySpeed.angle, f33, turning);
    }

    /** Multiplies each of the first {@code count} vectors by the last step's F. */
    void transform(double[][] vectors, int count) {
        // The JIT would load these again for each vector.
        double reByKnee = byKnee.re;
        double imByKnee = byKnee.im;
        double speedByKnee = byKnee.speed;
        double angleByKnee = byKnee.angle;
        double reByLoss = byLoss.re;
        double imByLoss = byLoss.im;
        double speedByLoss = byLoss.speed;
        double angleByLoss = byLoss.angle;
        double reByMagnet = byMagnet.re;
        double imByMagnet = byMagnet.im;
        double speedByMagnet = byMagnet.speed;
        double angleByMagnet = byMagnet.angle;
        double reByResistance = byResistance.re;
        double imByResistance = byResistance.im;
        double speedByResistance = byResistance.speed;
        double angleByResistance = byResistance.angle;
        double reByLoad = byLoad.re;
        double imByLoad = byLoad.im;
        double speedByLoad = byLoad.speed;
        double angleByLoad = byLoad.angle;
        double reByAngle = byAngle.re;
        double imByAngle = byAngle.im;
        double speedByAngle = byAngle.speed;
        double angleByAngle = byAngle.angle;
        double reBySpeed = bySpeed.re;
        double imBySpeed = bySpeed.im;
        double speedBySpeed = bySpeed.speed;
        double angleBySpeed = bySpeed.angle;
        double reByIm = byIm.re;
        double imByIm = byIm.im;
        double speedByIm = byIm.speed;
        double angleByIm = byIm.angle;
        double reByRe = byRe.re;
        double imByRe = byRe.im;
        double speedByRe = byRe.speed;
        double angleByRe = byRe.angle;
        for (int j = 0; j < count; j++) {
            double[] v = vectors[j];
            double knee = v[KNEE];
            double loss = v[LOST_VOLTAGE];
            double magnet = v[MAGNET];
            double resistance = v[RESISTANCE];
            double load = v[LOAD];
            double angle = v[ANGLE];
            double speed = v[SPEED];
            double im = v[1] - v[CURRENT_OFFSET + 1];
            double re = v[0] - v[CURRENT_OFFSET];
            double newRe = sum(v[0], reByKnee, knee, reByLoss, loss, reByMagnet, magnet);
            newRe = sum(newRe, reByResistance, resistance, reByLoad, load, reByAngle, angle);
            v[0] = sum(newRe, reBySpeed, speed, reByIm, im, reByRe, re);
            double newIm = sum(v[1], imByKnee, knee, imByLoss, loss, imByMagnet, magnet);
            newIm = sum(newIm, imByResistance, resistance, imByLoad, load, imByAngle, angle);
            v[1] = sum(newIm, imBySpeed, speed, imByIm, im, imByRe, re);
            double newSpeed = sum(speed, speedByKnee, knee, speedByLoss, loss, speedByMagnet, magnet);
            newSpeed = sum(newSpeed, speedByResistance, resistance, speedByLoad, load, speedByAngle, angle);
            v[SPEED] = sum(newSpeed, speedBySpeed, speed, speedByIm, im, speedByRe, re);
            double newAngle = sum(angle, angleByKnee, knee, angleByLoss, loss, angleByMagnet, magnet);
            newAngle = sum(newAngle, angleByResistance, resistance, angleByLoad, load, angleByAngle, angle);
            v[ANGLE] = sum(newAngle, angleBySpeed, speed, angleByIm, im, angleByRe, re);
        }
    }
}
