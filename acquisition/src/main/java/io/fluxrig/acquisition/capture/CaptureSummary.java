package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.channels.internal.FrameCheck;
import io.fluxrig.acquisition.signals.RawFrame;
import io.fluxrig.acquisition.signals.Signal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a capture holds, before any decimation.
 *
 * @param kind its layout, for people
 * @param rows the rows in the file
 * @param lostSamples the samples that its times skip
 * @param period the time between samples, s; NaN if nothing tells
 * @param start the first row's time, s
 * @param channels its columns other than time
 * @param warnings what the user should know
 */
public record CaptureSummary(
        String kind,
        long rows,
        long lostSamples,
        double period,
        double start,
        List<Statistics> channels,
        List<String> warnings) {
    /**
     * One column, in its signal's unit. The figures are NaN if it has no value.
     *
     * @param number its place in the file, from 1
     * @param name what to call it in a mapping
     * @param signal what it is read as
     * @param missing the rows in which it has no value
     */
    public record Statistics(
            int number, String name, Signal signal, double lowest, double mean, double highest, long missing) {}

    /** Sums up columns a row at a time. */
    public static final class Tally {
        private final DoubleSummaryStatistics[] columns;
        private long rows;

        /** Starts with no rows. */
        public Tally(int width) {
            columns =
                    Stream.generate(DoubleSummaryStatistics::new).limit(width).toArray(DoubleSummaryStatistics[]::new);
        }

        /** Adds a row. */
        public void add(double[] row) {
            rows++;
            for (int k = 0; k < columns.length; k++) {
                if (!Double.isNaN(row[k])) {
                    columns[k].accept(row[k]);
                }
            }
        }

        /** The rows so far. */
        public long rows() {
            return rows;
        }

        /** One column's figures, under the names given. */
        public Statistics of(int column, int number, String name, Signal signal) {
            DoubleSummaryStatistics seen = columns[column];
            double none = seen.getCount() == 0 ? Double.NaN : 0;
            return new Statistics(
                    number,
                    name,
                    signal,
                    seen.getMin() + none,
                    seen.getAverage() + none,
                    seen.getMax() + none,
                    rows - seen.getCount());
        }
    }

    /** Reads a capture to its end. What would only stop a replay, such as an unknown rate, is a warning here. */
    public static CaptureSummary of(Path file, CaptureOptions options) {
        try (FileCapture capture = new FileCapture(file, options, false)) {
            List<Binding> bindings = capture.bindings();
            List<String> doubts = new ArrayList<>();
            Capture log = new DriveLog(capture, file.toString(), doubts::add);
            FrameCheck check = frameCheck(bindings);
            RawFrame frame = new RawFrame(log.signals().size(), 0);
            Tally tally = new Tally(bindings.size());
            double start = Double.NaN;
            while (log.next(frame)) {
                check.add(frame.values);
                start = tally.rows() == 0 ? capture.time() : start;
                tally.add(frame.values);
            }
            List<Statistics> channels = IntStream.range(0, bindings.size())
                    .mapToObj(k -> tally.of(
                            k,
                            bindings.get(k).field().number(),
                            bindings.get(k).label(),
                            bindings.get(k).signal()))
                    .toList();
            return new CaptureSummary(
                    capture.kind(),
                    tally.rows(),
                    frame.counter + 1 - tally.rows(),
                    capture.period(),
                    start,
                    channels,
                    Stream.of(log.warnings(), doubts, findings(file, check))
                            .flatMap(List::stream)
                            .toList());
        }
    }

    /** What a capture's first million rows show of α and β that are named as phases, or the reverse, in words. */
    public static List<String> misnamed(Path file, CaptureOptions options) {
        try (FileCapture capture = new FileCapture(file, options, false)) {
            FrameCheck check = frameCheck(capture.bindings());
            RawFrame frame = new RawFrame(capture.bindings().size(), 0);
            for (int row = 0; check.applies() && row < 1_000_000 && capture.next(frame); row++) {
                check.add(frame.values);
            }
            return findings(file, check);
        }
    }

    private static FrameCheck frameCheck(List<Binding> bindings) {
        return new FrameCheck(
                bindings.stream().map(binding -> binding.signal().name()).toList(),
                bindings.stream().map(Binding::label).toList());
    }

    private static List<String> findings(Path file, FrameCheck check) {
        return check.findings().stream().map(finding -> file + ": " + finding).toList();
    }
}
