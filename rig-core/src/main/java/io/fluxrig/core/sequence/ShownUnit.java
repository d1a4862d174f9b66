package io.fluxrig.core.sequence;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import io.fluxrig.core.toml.Range;
import io.fluxrig.core.toml.Section;
import java.util.List;

/**
 * The unit in which people are answered: the one that they asked in.
 *
 * @param symbol such as {@code rpm}
 * @param size in SI
 */
record ShownUnit(String symbol, double size) {
    /** That of the first of these keys to be written with a unit, or else the SI unit. */
    static ShownUnit of(String si, Section keys, List<String> names) {
        for (String name : names) {
            String written = keys.writtenUnit(name);
            try {
                if (!written.isEmpty() && !written.equals("Nm") && !si.equals("s")) {
                    return new ShownUnit(written, Dimension.ofSymbol(si).parse("1 " + written));
                }
            } catch (BadInputException e) {
                // Reading the key's value reports that.
                break;
            }
        }
        return new ShownUnit(si, 1);
    }

    /** An SI value in this unit, and a short time in ms or µs. */
    String show(double value) {
        if (symbol.equals("s") && value > 0 && value < 1) {
            return value < 1e-3 ? Range.plain(value * 1e6) + " µs" : Range.plain(value * 1e3) + " ms";
        }
        return (Range.plain(value / size) + " " + symbol).strip();
    }
}
