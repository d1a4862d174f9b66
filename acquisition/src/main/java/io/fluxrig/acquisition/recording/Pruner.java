package io.fluxrig.acquisition.recording;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;

/** Deletes the files of a queue that are too old to keep, unless a trip needs them. */
final class Pruner {
    /** A trip's event may be stored this long after its row, and this much after the trip is kept with it, s. */
    private static final double MARGIN = 1;

    private final long last;
    private final long beforeTrip;
    private final long margin;

    /** The finished files that may still be deleted, oldest first. */
    private final Deque<Span> files = new ArrayDeque<>();

    private final Deque<Long> trips = new ArrayDeque<>();
    private long covered;

    /** A file with the samples from one up to another. */
    private record Span(Path file, long from, long to) {}

    Pruner(Retention retention, double periodS) {
        last = (long) Math.ceil(retention.lastS() / periodS);
        beforeTrip = (long) Math.ceil(retention.beforeTripS() / periodS);
        margin = (long) Math.ceil(MARGIN / periodS);
    }

    void tripped(long sample) {
        trips.add(sample);
    }

    /** Takes a file that the queue has left, and the sample after its last. */
    void finished(Path file, long end) throws IOException {
        files.add(new Span(file, covered, end));
        covered = end;
        while (!files.isEmpty() && files.element().to() + last + margin <= end) {
            Span old = files.remove();
            trips.removeIf(trip -> trip + margin < old.from());
            if (trips.stream().noneMatch(trip -> trip - beforeTrip < old.to())) {
                Files.deleteIfExists(old.file());
            }
        }
    }
}
