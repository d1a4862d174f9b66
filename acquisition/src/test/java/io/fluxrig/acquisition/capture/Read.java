package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.signals.RawFrame;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Everything that a capture gives, for assertions. */
record Read(double period, double start, List<Long> counters, Map<String, double[]> signals, List<String> warnings) {
    static Read of(Path file, CaptureOptions options) {
        try (Capture capture = Capture.open(file, options)) {
            RawFrame frame = new RawFrame(capture.signals().size(), 0);
            List<double[]> rows = new ArrayList<>();
            List<Long> counters = new ArrayList<>();
            double start = 0;
            while (capture.next(frame)) {
                start = rows.isEmpty() ? capture.time() : start;
                rows.add(frame.values.clone());
                counters.add(frame.counter);
            }
            Map<String, double[]> signals = new LinkedHashMap<>();
            IntStream.range(0, frame.values.length)
                    .forEach(k -> signals.put(
                            capture.signals().get(k).name(),
                            rows.stream().mapToDouble(row -> row[k]).toArray()));
            return new Read(capture.period(), start, counters, signals, capture.warnings());
        }
    }

    static Read of(Path file) {
        return of(file, CaptureOptions.NONE);
    }

    static CaptureOptions options(double period, Map<String, CaptureOptions.Mapping> columns, Path... joined) {
        return new CaptureOptions(period, "", "", Double.NaN, (char) 0, null, columns, List.of(joined));
    }

    static CaptureOptions with(String time, String timeUnit, double resampleTo, String sheet) {
        return new CaptureOptions(
                Double.NaN, time, timeUnit, Double.NaN, (char) 0, null, Map.of(), List.of(), resampleTo, sheet);
    }

    static String rows(int count, IntFunction<String> row) {
        return IntStream.range(0, count).mapToObj(row).collect(Collectors.joining("\n", "", "\n"));
    }

    static CaptureOptions.Mapping from(String column, double scale) {
        return new CaptureOptions.Mapping(column, "", scale, Double.NaN, false);
    }

    double[] get(String signal) {
        return Objects.requireNonNull(signals.get(signal), () -> signal + " is not among " + signals.keySet());
    }
}
