package io.fluxrig.estimators.induction;

import static io.fluxrig.estimators.internal.Fused.dot;
import static io.fluxrig.estimators.internal.Fused.sum;

import io.fluxrig.estimators.filter.Filter;
import io.fluxrig.estimators.internal.InverterLoss;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * V = ∂(the filter's state)/∂(each of the {@link BenchErrors} as believed), carried through the filter's own steps:
 *
 * <pre>
 *   predict   V ← F·V + G        G = ∂(one step)/∂errors
 *   correct   C = H·V + D,  V ← V − K·C        D = I for the current's offset
 * </pre>
 *
 * The innovation is then C times what the errors are still wrong by, and noise.
 */
final class ErrorSensitivity {
    private static final int E = StateLayout.ELECTRICAL;

    /** A current surges if its change, other than by turning, has this many times the variance that noise gives it. */
    private static final double SURGE = 100;

    /** True if the current surged in the last prediction. Only that shows σLs. */
    boolean surges;

    /** One error's part of V and G, and of the block's sums. Fields spare the loop over the errors its bounds checks. */
    private static final class Column {
        // V for the current and the flux.
        double v0;
        double v1;
        double v2;
        double v3;

        // Half of G, before Φ acts on it.
        double g0;
        double g1;
        double g2;
        double g3;

        // D, and what G adds to the speed.
        double directRe;
        double directIm;
        double toSpeed;

        // The weighted sum of C since the block began.
        double sumRe;
        double sumIm;
    }

    /** The row of V for a state after the flux. There are seldom over two, which a chain walks quicker than a counted loop. */
    private static final class Row {
        final int state;
        final double[] v;

        /** The current's and the flux's sensitivity to the state. */
        final double[] through;

        final @Nullable Row next;

        // The state's row of −K.
        double gainRe;
        double gainIm;
        double gainSpeed;

        Row(int state, double[] v, double[] through, @Nullable Row next) {
            this.state = state;
            this.v = v;
            this.through = through;
            this.next = next;
        }
    }

    private final Column[] columns;
    private final @Nullable Row firstRow;

    /** V by state. The rows of the current and the flux are filled only by {@link #row}. */
    private final double[][] rows;

    private boolean rowsFilled;

    /** −K for the current and the flux: by the current's α and β, and by a measured speed. */
    private final double[] gains = new double[3 * E];

    /** True from a prediction until V has followed it. That waits for the correction, so that one pass does both. */
    private boolean due;

    private final InductionModel model;
    private final StateLayout at;
    private final BenchErrors errors;
    private final Filter filter;
    private final Excitation excitation;
    private final InverterLoss loss;
    private final double[] x;

    /** The current and the flux before the prediction. */
    private final double[] before = new double[E];

    private final int count;
    private final double halfPeriod;
    private final double perLeakage;

    /** R⁻¹: αα, αβ, ββ. */
    private final double[] precision;

    ErrorSensitivity(
            InductionMachine machine,
            InductionModel model,
            BenchErrors errors,
            Filter filter,
            Excitation excitation,
            InverterLoss loss,
            double period) {
        this.model = model;
        this.errors = errors;
        this.filter = filter;
        this.excitation = excitation;
        this.loss = loss;
        at = model.at;
        x = filter.state();
        count = errors.count;
        halfPeriod = period / 2;
        perLeakage = 1 / machine.leakage();
        columns = new Column[count];
        Arrays.setAll(columns, j -> new Column());
        if (errors.currentOffset >= 0) {
            columns[errors.currentOffset].directRe = 1;
            columns[errors.currentOffset + 1].directIm = 1;
        }
        if (errors.acceleration >= 0) {
            columns[errors.acceleration].toSpeed = period;
        }
        rows = new double[at.states][BenchErrors.MOST];
        Row chain = null;
        for (int state = at.states - 1; state >= E; state--) {
            chain = new Row(state, rows[state], model.sensitivity[state], chain);
        }
        firstRow = chain;
        double[] r = model.noise.current;
        double determinant = r[0] * r[2] - r[1] * r[1];
        precision = new double[] {r[2] / determinant, -r[1] / determinant, r[0] / determinant};
    }

    /** For a filter that was just seeded with a measured current. It drops the sums too. */
    void clear() {
        for (double[] row : rows) {
            Arrays.fill(row, 0);
        }
        for (Column column : columns) {
            column.v0 = -column.directRe;
            column.v1 = -column.directIm;
            column.v2 = 0;
            column.v3 = 0;
            column.sumRe = 0;
            column.sumIm = 0;
        }
        due = false;
        rowsFilled = false;
    }

    /** A state's row of V after a correction, in an array that is used again. */
    double[] row(int state) {
        if (state < E && !rowsFilled) {
            fillRows();
        }
        return rows[state];
    }

    private void fillRows() {
        double[] row0 = rows[0];
        double[] row1 = rows[1];
        double[] row2 = rows[2];
        double[] row3 = rows[3];
        for (int j = 0; j < count; j++) {
            Column column = columns[j];
            row0[j] = column.v0;
            row1[j] = column.v1;
            row2[j] = column.v2;
            row3[j] = column.v3;
        }
        rowsFilled = true;
    }

    /** Gives the α and β rows of C, weighted and summed since the last call. */
    void takeSums(double[] re, double[] im) {
        for (int j = 0; j < count; j++) {
            re[j] = columns[j].sumRe;
            im[j] = columns[j].sumIm;
            columns[j].sumRe = 0;
            columns[j].sumIm = 0;
        }
    }

    void beforePredict() {
        if (due) {
            // The last sample had no correction.
            Arrays.fill(gains, 0);
            for (Row row = firstRow; row != null; row = row.next) {
                row.gainRe = 0;
                row.gainIm = 0;
                row.gainSpeed = 0;
            }
            follow(0);
        }
        before[3] = x[3];
        before[2] = x[2];
        before[1] = x[1];
        before[0] = x[0];
    }

    void afterPredict() {
        double perVolt = halfPeriod * perLeakage * errors.relative(errors.leakage);
        // Without a current there is nothing to learn of the machine or the inverter, only noise to mistake for it.
        double on = excitation.flows ? 1 : 0;
        findParameterSlopes(perVolt, on);
        if (errors.loss >= 0) {
            inStator(errors.loss, -perVolt * on, loss.re, loss.im);
            inStator(errors.loss + 1, -perVolt * on * errors.value[errors.loss], loss.byKneeRe, loss.byKneeIm);
        }
        if (errors.voltageOffset >= 0) {
            inStator(errors.voltageOffset, -perVolt, 1, 0);
            inStator(errors.voltageOffset + 1, -perVolt, 0, 1);
        }
        if (at.states == E + 1 && at.speed == E) {
            // The compact kernel leaves the sensitivity to speed in the step.
            model.step.copySensitivity(model.bySpeed);
        }
        due = true;
    }

    /** Finds G for the machine's parameters, at the middle of the period. */
    private void findParameterSlopes(double perVolt, double on) {
        double fluxRe = 0.5 * on * (before[2] + x[2]);
        double fluxIm = 0.5 * on * (before[3] + x[3]);
        boolean steady = excitation.steady;
        double iRe = steady ? excitation.re * fluxRe - excitation.im * fluxIm : 0.5 * on * (before[0] + x[0]);
        double iIm = steady ? excitation.re * fluxIm + excitation.im * fluxRe : 0.5 * on * (before[1] + x[1]);
        double rate = model.rotorRate(x);
        double ohms = model.rotorResistance(x);
        // σLs·di/dt = u − Rs·i − dψ/dt,  dψ/dt = RR·i − (1/Tr − jω)·ψ
        if (errors.stator >= 0) {
            inStator(errors.stator, -perVolt * model.statorResistance(x) / errors.value[errors.stator], iRe, iIm);
        }
        if (errors.rotor >= 0 && at.sensorless) {
            // Across the flux Rr does what the speed does, so only its part along the flux is its own.
            inRotor(errors.rotor, (ohms * excitation.re - rate) / errors.value[errors.rotor], fluxRe, fluxIm, perVolt);
        } else if (errors.rotor >= 0) {
            inRotor(
                    errors.rotor,
                    1 / errors.value[errors.rotor],
                    ohms * iRe - rate * fluxRe,
                    ohms * iIm - rate * fluxIm,
                    perVolt);
        }
        if (errors.magnetizing >= 0) {
            inRotor(errors.magnetizing, -rate / errors.value[errors.magnetizing], fluxRe, fluxIm, perVolt);
        }
        if (errors.speedGain >= 0) {
            inRotor(errors.speedGain, model.electricalSpeed(x), -fluxIm, fluxRe, perVolt);
        }
        if (errors.leakage >= 0) {
            findLeakageSlope(iRe, iIm);
        }
    }

    /** This slope is the current's own change, most of which the voltage's noise makes unless the current surges. */
    private void findLeakageSlope(double iRe, double iIm) {
        double turn = 2 * halfPeriod * excitation.turning;
        double changeRe = x[0] - before[0];
        double changeIm = x[1] - before[1];
        double restRe = changeRe + turn * iIm;
        double restIm = changeIm - turn * iRe;
        surges = excitation.flows
                && !excitation.steady
                && restRe * restRe + restIm * restIm > SURGE * model.noise.process[0];
        double weight = 0.5 / errors.value[errors.leakage];
        inStator(errors.leakage, weight, surges ? changeRe : -turn * iIm, surges ? changeIm : turn * iRe);
    }

    /** An error that changes di/dt alone. */
    private void inStator(int error, double weight, double re, double im) {
        columns[error].g0 = weight * re;
        columns[error].g1 = weight * im;
    }

    /** An error that changes dψ/dt, and so di/dt as a voltage against the supply would. */
    private void inRotor(int error, double weight, double re, double im, double perVolt) {
        inStator(error, -weight * perVolt, re, im);
        columns[error].g2 = weight * halfPeriod * re;
        columns[error].g3 = weight * halfPeriod * im;
    }

    /** Follows a correction, and adds C with this weight to the sums. The gain is K = P·Hᵀ·R⁻¹ with the P that it left. */
    void afterCorrect(double weight) {
        // Constant indices let the JIT resolve each look-up.
        setGains(3, filter.covariance(0, 3), filter.covariance(1, 3));
        setGains(2, filter.covariance(0, 2), filter.covariance(1, 2));
        setGains(1, filter.covariance(0, 1), filter.covariance(1, 1));
        setGains(0, filter.covariance(0, 0), filter.covariance(1, 0));
        for (Row row = firstRow; row != null; row = row.next) {
            double withRe = filter.covariance(0, row.state);
            double withIm = filter.covariance(1, row.state);
            row.gainRe = -dot(withRe, precision[0], withIm, precision[1]);
            row.gainIm = -dot(withRe, precision[1], withIm, precision[2]);
            row.gainSpeed = speedGain(row.state);
        }
        follow(weight);
    }

    private void setGains(int state, double withRe, double withIm) {
        gains[2 * E + state] = speedGain(state);
        gains[E + state] = -dot(withRe, precision[1], withIm, precision[2]);
        gains[state] = -dot(withRe, precision[0], withIm, precision[1]);
    }

    private double speedGain(int state) {
        return at.filtersSpeed() ? -filter.covariance(at.speed, state) / model.noise.speed : 0;
    }

    /** Carries each column of V through the prediction and the correction. */
    private void follow(double weight) {
        due = false;
        rowsFilled = false;
        ElectricalStep step = model.step;
        double[] k = gains;
        boolean withShaft = at.load >= 0;
        for (int j = 0; j < count; j++) {
            Column column = columns[j];
            if (withShaft) {
                advanceShaft(j, column.v0, column.v1, column.v2, column.v3);
            }
            // The trapezoid rule: V ← Φ·(V + G/2) + G/2
            double a = column.v0 + column.g0;
            double b = column.v1 + column.g1;
            double c = column.v2 + column.g2;
            double d = column.v3 + column.g3;
            double v0 = step.currentRe(a, b, c, d) + column.g0;
            double v1 = step.currentIm(a, b, c, d) + column.g1;
            double v2 = step.fluxRe(a, b, c, d) + column.g2;
            double v3 = step.fluxIm(a, b, c, d) + column.g3;
            for (Row row = firstRow; row != null; row = row.next) {
                double by = row.v[j];
                v3 = sum(v3, row.through[3], by);
                v2 = sum(v2, row.through[2], by);
                v1 = sum(v1, row.through[1], by);
                v0 = sum(v0, row.through[0], by);
            }
            if (withShaft) {
                advanceShaft(j, v0, v1, v2, v3);
            }
            if (column.toSpeed != 0) {
                rows[at.speed][j] += column.toSpeed;
            }

            double seenRe = v0 + column.directRe;
            double seenIm = v1 + column.directIm;
            column.sumRe += weight * seenRe;
            column.sumIm += weight * seenIm;
            if (withShaft && !at.sensorless) {
                double seenSpeed = rows[at.speed][j];
                v3 += k[2 * E + 3] * seenSpeed;
                v2 += k[2 * E + 2] * seenSpeed;
                v1 += k[2 * E + 1] * seenSpeed;
                v0 += k[2 * E] * seenSpeed;
                correctBySpeed(j, seenSpeed);
            }
            column.v3 = sum(v3, k[3], seenRe, k[E + 3], seenIm);
            column.v2 = sum(v2, k[2], seenRe, k[E + 2], seenIm);
            column.v1 = sum(v1, k[1], seenRe, k[E + 1], seenIm);
            column.v0 = sum(v0, k[0], seenRe, k[E], seenIm);
            for (Row row = firstRow; row != null; row = row.next) {
                row.v[j] = sum(row.v[j], row.gainRe, seenRe, row.gainIm, seenIm);
            }
        }
    }

    private void advanceShaft(int error, double v0, double v1, double v2, double v3) {
        double[] m = model.shaftRow;
        double[] speed = rows[at.speed];
        speed[error] += dot(m[0], v0, m[1], v1)
                + dot(m[2], v2, m[3], v3)
                + dot(m[at.speed], speed[error], m[at.load], rows[at.load][error]);
    }

    private void correctBySpeed(int error, double seenSpeed) {
        for (Row row = firstRow; row != null; row = row.next) {
            row.v[error] += row.gainSpeed * seenSpeed;
        }
    }
}
