package io.fluxrig.core.internal.signals;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.estimators.internal.Trig;
import java.util.List;

/** An expression bound to a row's columns. It does not allocate, and gives the same bits on every JVM. */
final class Evaluator {
    /** The name of the time since the run began. */
    static final String TIME = "t";

    /** A whole power up to this one is multiplied out, which is quick and allows a negative base. */
    private static final int HIGHEST_WHOLE_POWER = 64;

    private final Operation[] operations;

    /** What each instruction pushes: a constant, or a column times a scale unless the column's own flag is down. */
    private final double[] numbers;

    private final int[] columns;
    private final int[] flags;
    private final double[] stack;
    private final double[] cosSin = new double[2];

    /** A signal that the row lacks reads as missing. */
    Evaluator(Expression expression, List<Column> layout, double periodS) {
        List<Expression.Instruction> code = expression.code();
        operations = new Operation[code.size()];
        numbers = new double[code.size()];
        columns = new int[code.size()];
        flags = new int[code.size()];
        stack = new double[code.size()];
        for (int k = 0; k < operations.length; k++) {
            Expression.Instruction step = code.get(k);
            boolean time = step.signal().equals(TIME);
            int column = time ? Column.COUNTER : Column.indexOf(layout, step.signal());
            double scale = time ? periodS : column < 0 ? Double.NaN : 1;
            operations[k] = step.operation();
            numbers[k] = step.operation() == Operation.CONSTANT ? step.constant() : scale;
            columns[k] = Math.max(0, column);
            flags[k] = Column.indexOf(layout, step.signal() + "_valid");
        }
    }

    double evaluate(double[] row) {
        int top = -1;
        for (int k = 0; k < operations.length; k++) {
            Operation operation = operations[k];
            if (operation == Operation.CONSTANT) {
                stack[++top] = numbers[k];
            } else if (operation == Operation.SIGNAL) {
                stack[++top] = flags[k] < 0 || row[flags[k]] == 1 ? numbers[k] * row[columns[k]] : Double.NaN;
            } else {
                double last = stack[top];
                top -= operation.operands - 1;
                stack[top] = apply(operation, stack[top], last);
            }
        }
        return stack[0];
    }

    /** An operation of one operand takes {@code x}. */
    private double apply(Operation operation, double x, double y) {
        return switch (operation) {
            case NEGATE -> -x;
            case ADD -> x + y;
            case SUBTRACT -> x - y;
            case MULTIPLY -> x * y;
            case DIVIDE -> x / y;
            case RAISE -> raise(x, y);
            case ABS -> Math.abs(x);
            case SIGN -> Math.signum(x);
            case SQRT -> Math.sqrt(x);
            case EXP -> StrictMath.exp(x);
            case LOG -> StrictMath.log(x);
            case SIN, COS -> {
                // Trig keeps its accuracy only for moderate angles, and a multiple of t grows without end.
                Trig.cosSin(Trig.wrap(x), cosSin);
                yield cosSin[operation == Operation.COS ? 0 : 1];
            }
            case WRAP -> Trig.wrap(x);
            case ATAN2 -> Trig.atan2(x, y);
            case HYPOT -> Math.sqrt(x * x + y * y);
            case MIN -> Math.min(x, y);
            case MAX -> Math.max(x, y);
            case CONSTANT, SIGNAL -> x;
        };
    }

    /** {@link StrictMath#pow} allocates. */
    private static double raise(double base, double exponent) {
        if (exponent != Math.rint(exponent) || Math.abs(exponent) > HIGHEST_WHOLE_POWER || Double.isNaN(base)) {
            return StrictMath.exp(exponent * StrictMath.log(base));
        }
        double power = 1;
        for (int k = (int) Math.abs(exponent); k > 0; k--) {
            power *= base;
        }
        return exponent < 0 ? 1 / power : power;
    }
}
