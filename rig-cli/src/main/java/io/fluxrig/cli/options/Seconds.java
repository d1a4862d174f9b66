package io.fluxrig.cli.options;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.signals.Dimension;
import picocli.CommandLine;

/** Reads a time on the command line, such as {@code 10s} or {@code 100us}. It must not be negative. */
public final class Seconds implements CommandLine.ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
        double seconds = new Signed().convert(text);
        if (seconds < 0) {
            throw new CommandLine.TypeConversionException("this time cannot be negative, and is " + text);
        }
        return seconds;
    }

    /** The same for an option that gives a negative time a meaning. */
    public static final class Signed implements CommandLine.ITypeConverter<Double> {
        @Override
        public Double convert(String text) {
            try {
                return Dimension.TIME.parse(text);
            } catch (BadInputException e) {
                throw new CommandLine.TypeConversionException(e.getMessage());
            }
        }
    }
}
