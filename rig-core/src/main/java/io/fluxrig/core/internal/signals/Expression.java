package io.fluxrig.core.internal.signals;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.core.toml.Suggestions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An arithmetic expression, parsed into postfix order.
 *
 * <pre>
 * sum     = product { ("+" | "-") product }
 * product = signed { ("*" | "/") signed }
 * signed  = ("+" | "-") signed | atom [ ("^" | "**") signed ]
 * atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
 * </pre>
 */
final class Expression {
    /** This bounds the time that one expression takes of a cycle, and the parser's depth. */
    private static final int MOST_CHARS = 500;

    private static final Pattern NUMBER = Pattern.compile("(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d+)?");
    private static final Pattern NAME = Pattern.compile("[A-Za-z_][A-Za-z0-9_]*");
    private static final List<Operation> FUNCTIONS =
            Arrays.stream(Operation.values()).filter(Operation::isFunction).toList();

    /** An operation, with the constant or the signal's name that it pushes, if it is one of those. */
    record Instruction(Operation operation, double constant, String signal) {}

    private final List<Instruction> code = new ArrayList<>();
    private final String text;
    private int at;

    /** @throws BadInputException saying what is wrong, and where */
    Expression(String written) {
        // Formulas are pasted from papers.
        text = written.replace('−', '-').replaceAll("[·×]", "*");
        if (text.length() > MOST_CHARS) {
            throw new BadInputException("is longer than " + MOST_CHARS + " characters; split it into several signals");
        }
        sum();
        if (at < text.length()) {
            throw expected("an operator (+ - * / ^)");
        }
    }

    List<Instruction> code() {
        return code;
    }

    /** The signals that it reads. */
    List<String> signals() {
        return code.stream()
                .filter(step -> step.operation() == Operation.SIGNAL)
                .map(Instruction::signal)
                .distinct()
                .toList();
    }

    private void sum() {
        product();
        for (boolean plus = take("+"); plus || take("-"); plus = take("+")) {
            product();
            emit(plus ? Operation.ADD : Operation.SUBTRACT);
        }
    }

    private void product() {
        signed();
        for (boolean times = take("*"); times || take("/"); times = take("*")) {
            signed();
            emit(times ? Operation.MULTIPLY : Operation.DIVIDE);
        }
    }

    private void signed() {
        if (take("-")) {
            signed();
            emit(Operation.NEGATE);
        } else if (take("+")) {
            signed();
        } else {
            atom();
            if (take("^") || take("**")) {
                signed();
                emit(Operation.RAISE);
            }
        }
    }

    private void atom() {
        if (take("(")) {
            sum();
            close();
            return;
        }
        String number = take(NUMBER);
        String name = number.isEmpty() ? take(NAME) : "";
        if (!number.isEmpty() || name.equals("pi")) {
            double value = number.isEmpty() ? Math.PI : Double.parseDouble(number);
            if (Double.isInfinite(value)) {
                throw new BadInputException(number + " is too large a number");
            }
            code.add(new Instruction(Operation.CONSTANT, value, ""));
        } else if (name.isEmpty()) {
            throw expected("a number, a signal or (");
        } else if (take("(")) {
            call(name);
        } else {
            code.add(new Instruction(Operation.SIGNAL, 0, name));
        }
    }

    private void call(String name) {
        List<String> names = FUNCTIONS.stream().map(Operation::key).toList();
        if (!names.contains(name)) {
            throw new BadInputException("there is no function " + name + "; " + Suggestions.advice(name, names));
        }
        Operation function = FUNCTIONS.get(names.indexOf(name));
        boolean folds = List.of(Operation.MIN, Operation.MAX, Operation.HYPOT).contains(function);
        int given = 0;
        do {
            sum();
            given++;
        } while (take(","));
        close();
        if (folds ? given < 2 : given != function.operands) {
            throw new BadInputException(name + " takes " + function.operands + (folds ? " or more" : "")
                    + (function.operands == 1 ? " value" : " values") + ", not " + given);
        }
        for (int k = function.operands; k <= given; k++) {
            emit(function);
        }
    }

    private void close() {
        if (!take(")")) {
            throw expected("an operator or )");
        }
    }

    private void emit(Operation operation) {
        code.add(new Instruction(operation, 0, ""));
    }

    private boolean take(String symbol) {
        while (at < text.length() && Character.isWhitespace(text.charAt(at))) {
            at++;
        }
        boolean found = text.startsWith(symbol, at);
        at += found ? symbol.length() : 0;
        return found;
    }

    private String take(Pattern token) {
        Matcher matcher = token.matcher(text).region(at, text.length());
        String found = matcher.lookingAt() ? matcher.group() : "";
        at += found.length();
        return found;
    }

    private BadInputException expected(String what) {
        String rest = text.substring(at).strip();
        boolean afterDigit = at > 0 && Character.isDigit(text.charAt(at - 1));
        return new BadInputException("expected " + what + (rest.isEmpty() ? " at its end" : " at \"" + rest + "\"")
                + (afterDigit && rest.matches("(?s)[,\\p{L}].*")
                        ? "; numbers are in SI, with a decimal point and no unit"
                        : ""));
    }
}
