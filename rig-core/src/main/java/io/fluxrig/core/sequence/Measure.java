package io.fluxrig.core.sequence;

import io.fluxrig.core.power.Caveat;
import io.fluxrig.core.power.Figure;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.protection.Trip;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.HdrHistogram.Histogram;

/** Boils the rows of a window down to one number. */
interface Measure {
    /** Takes one row, {@code seconds} into the window. */
    void add(double seconds, double[] row);

    /** The result; NaN if there is none, in which case {@link #lack} says why. */
    double value();

    default String lack() {
        return "no sample in the window";
    }

    /** What limits the result's meaning. */
    default List<Caveat> caveats() {
        return List.of();
    }

    /** A three-phase figure, over the whole cycles in the window. */
    final class ThreePhase implements Measure {
        private final Figure figure;
        private final PowerMeter meter;

        ThreePhase(Figure figure, PowerMeter meter) {
            this.figure = figure;
            this.meter = meter;
        }

        @Override
        public void add(double seconds, double[] row) {
            meter.add(row);
        }

        @Override
        public double value() {
            return meter.overall().map(found -> found.value(figure)).orElse(Double.NaN);
        }

        @Override
        public String lack() {
            return "it could not be measured in the window";
        }

        @Override
        public List<Caveat> caveats() {
            return meter.overall().map(found -> found.caveats(figure)).orElse(List.of());
        }
    }

    /** The mean, rms, peak, least or greatest value. */
    final class Statistic implements Measure {
        static final List<String> KINDS = List.of("mean", "rms", "peak", "lowest", "highest");

        private final String kind;
        private final Probe probe;
        private final DoubleSummaryStatistics values = new DoubleSummaryStatistics();
        private double squares;
        private long invalid;

        Statistic(String kind, Probe probe) {
            this.kind = kind;
            this.probe = probe;
        }

        @Override
        public void add(double seconds, double[] row) {
            invalid += probe.valid(row) ? 0 : 1;
            double value = probe.value(row);
            if (!Double.isNaN(value)) {
                values.accept(value);
                squares += value * value;
            }
        }

        /** How many of the rows had an estimate that was not valid. */
        long invalid() {
            return invalid;
        }

        @Override
        public double value() {
            return values.getCount() == 0
                    ? Double.NaN
                    : switch (kind) {
                        case "mean" -> values.getAverage();
                        case "rms" -> Math.sqrt(squares / values.getCount());
                        case "lowest" -> values.getMin();
                        case "highest" -> values.getMax();
                        default -> Math.max(values.getMax(), -values.getMin());
                    };
        }
    }

    /** The time from which a signal stays within a band to the window's end. An estimate must stay valid too. */
    final class Settling implements Measure {
        private final Probe probe;
        private final double target;
        private final double band;
        private double since = Double.NaN;
        private boolean valid = true;

        Settling(Probe probe, double target, double band) {
            this.probe = probe;
            this.target = target;
            this.band = band;
        }

        @Override
        public void add(double seconds, double[] row) {
            double miss = Math.abs(probe.value(row) - target);
            valid = probe.valid(row);
            if (miss > band || !valid) {
                since = Double.NaN;
            } else if (miss <= band && Double.isNaN(since)) {
                since = seconds;
            }
        }

        @Override
        public double value() {
            return since;
        }

        @Override
        public String lack() {
            return valid ? "it did not settle" : "the estimate was not valid at the end of the window";
        }
    }

    /** The time until a trip of some cause begins. One that was latched before the window does not count. */
    final class TimeToTrip implements Measure {
        private final int column;
        private final Trip cause;
        private boolean clear;
        private double time = Double.NaN;

        TimeToTrip(int column, Trip cause) {
            this.column = column;
            this.cause = cause;
        }

        /** Sees the row just before the window. */
        void before(double[] row) {
            clear = row[column] == 0;
        }

        @Override
        public void add(double seconds, double[] row) {
            if (clear && row[column] == cause.ordinal() && Double.isNaN(time)) {
                time = seconds;
            }
            clear = row[column] == 0;
        }

        @Override
        public double value() {
            return time;
        }

        @Override
        public String lack() {
            return "no such trip in the window";
        }
    }

    /** A percentile of a stage's time, in seconds. */
    final class Timing implements Measure {
        private final int column;
        private final double percentile;
        private final Histogram times = new Histogram(3);

        Timing(int column, double percentile) {
            this.column = column;
            this.percentile = percentile;
        }

        @Override
        public void add(double seconds, double[] row) {
            if (row[column] >= 0) {
                times.recordValue((long) row[column]);
            }
        }

        @Override
        public double value() {
            boolean supported =
                    percentile == 100 ? times.getTotalCount() > 0 : times.getTotalCount() * (100 - percentile) >= 100;
            return supported ? times.getValueAtPercentile(percentile) * 1e-9 : Double.NaN;
        }

        @Override
        public String lack() {
            return times.getTotalCount() + " cycles are too few for this percentile";
        }
    }
}
