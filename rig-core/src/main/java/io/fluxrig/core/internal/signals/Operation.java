package io.fluxrig.core.internal.signals;

import java.util.Locale;

/** One instruction of an expression's stack machine. */
enum Operation {
    CONSTANT(0),
    SIGNAL(0),
    NEGATE(1),
    ADD(2),
    SUBTRACT(2),
    MULTIPLY(2),
    DIVIDE(2),
    RAISE(2),
    // The functions, which an expression calls by their names.
    ABS(1),
    SIGN(1),
    SQRT(1),
    EXP(1),
    LOG(1),
    SIN(1),
    COS(1),
    WRAP(1),
    ATAN2(2),
    HYPOT(2),
    MIN(2),
    MAX(2);

    /** How many values it takes from the stack. It puts one back. */
    final int operands;

    Operation(int operands) {
        this.operands = operands;
    }

    boolean isFunction() {
        return compareTo(ABS) >= 0;
    }

    String key() {
        return name().toLowerCase(Locale.ROOT);
    }
}
