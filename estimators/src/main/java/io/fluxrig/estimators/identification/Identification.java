package io.fluxrig.estimators.identification;

import java.util.List;
import java.util.stream.Stream;

/**
 * A machine, fitted to samples.
 *
 * @param machine the values of a {@code [machine]} section
 * @param derived what follows from them, whatever convention they are written in
 * @param quality how well the model follows the samples
 * @param notes what was assumed or left out
 * @param best every value where the fit ended, however uncertain. Besides those above it has the inverter's lost
 *     voltage if the voltage is a command, and combinations that are determined when their parts are not
 */
public record Identification(
        List<FittedValue> machine,
        List<FittedValue> derived,
        Quality quality,
        List<String> notes,
        List<FittedValue> best) {
    /** A fit whose best values are these. */
    public Identification(List<FittedValue> machine, List<FittedValue> derived, Quality quality, List<String> notes) {
        this(
                machine,
                derived,
                quality,
                notes,
                Stream.concat(machine.stream(), derived.stream()).toList());
    }

    /**
     * How well a model follows the samples. Currents are rms, in A.
     *
     * @param first the first sample that was fitted
     * @param samples how many were
     * @param current the measured current
     * @param misfit what the model leaves of it unexplained
     * @param noise what the sensors' noise alone would leave
     */
    public record Quality(int first, int samples, double current, double misfit, double noise) {
        /** False if the samples are not of this kind of machine, so that no value can be believed. */
        public boolean fits() {
            return misfit <= Math.max(0.2 * current, 1.5 * noise);
        }

        /** The misfit beyond the noise, with a tenth of the noise's variance to spare. */
        double modelError() {
            return Math.sqrt(Math.max(0, misfit * misfit - 1.1 * noise * noise));
        }
    }

    /** The value of this name. */
    public FittedValue value(String name) {
        return Stream.of(machine, derived, best)
                .flatMap(List::stream)
                .filter(value -> value.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException("no value is called " + name));
    }
}
