package io.fluxrig.core.run;

import io.fluxrig.acquisition.channels.Channel;
import io.fluxrig.acquisition.channels.Encoder;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.core.cycle.Cycle;
import io.fluxrig.core.protection.TripReport;
import io.fluxrig.estimators.api.Doubt;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Finds events in the rows, on the recorder's thread, so that the loop need not describe anything. */
final class EventFinder implements Consumer<double[]> {
    /** A flag that flickers gives at most one event in this long, s. The rows keep every change. */
    private static final double HOLD_OFF = 0.25;

    private static final Doubt[] DOUBTS = Doubt.values();

    private final Consumer<Event> events;
    private final Cycle cycle;
    private final Supplier<List<TripReport>> trips;
    private final int tripColumn;
    private final int runningColumn;
    private final List<Channel> channels;
    private final int gapColumn;
    private final int doubtColumn;
    private final int clippedColumn;
    private final int encoderColumn;
    private final long holdOff;
    private long next;
    private double trip;
    private double running;
    private long gapStart;
    private long gapSamples;
    private long gapQuietUntil;
    private Doubt doubt = Doubt.STARTING;
    private long doubtQuietUntil;
    private long clipQuietUntil;
    private long encoderQuietUntil;

    EventFinder(Cycle cycle, double period, Supplier<List<TripReport>> trips, Consumer<Event> events) {
        this.trips = trips;
        this.events = events;
        this.cycle = cycle;
        tripColumn = Column.indexOf(cycle.columns(), "trip");
        runningColumn = Column.indexOf(cycle.columns(), "running");
        channels = cycle.wiring().channels();
        gapColumn = Column.indexOf(cycle.columns(), "gap");
        doubtColumn = Column.indexOf(cycle.columns(), "doubt");
        clippedColumn = Column.indexOf(cycle.columns(), "clipped");
        encoderColumn = Column.indexOf(cycle.columns(), Encoder.FAULT);
        holdOff = (long) (HOLD_OFF / period);
    }

    @Override
    public void accept(double[] row) {
        long sample = (long) row[Column.COUNTER];
        if (sample > next) {
            reportBreak(sample);
            reportUnrecordedTrips(sample);
        }
        next = sample + 1;
        if (row[gapColumn] == 1) {
            gapStart = gapSamples++ == 0 ? sample : gapStart;
        } else if (gapSamples > 0 && sample >= gapQuietUntil) {
            reportGaps();
            gapQuietUntil = sample + holdOff;
        }
        findTrips(sample, row);
        Doubt now = DOUBTS[(int) row[doubtColumn]];
        if (now != doubt && sample >= doubtQuietUntil) {
            doubt = now;
            doubtQuietUntil = now == Doubt.NONE ? sample + holdOff : sample;
            events.accept(new Event(sample, now == Doubt.NONE ? "valid" : "invalid", now.reason()));
        }
        Encoder.Fault miscount = encoderColumn < 0 ? Encoder.Fault.NONE : Encoder.Fault.of(row[encoderColumn]);
        if (miscount != Encoder.Fault.NONE) {
            if (sample >= encoderQuietUntil) {
                events.accept(new Event(sample, "encoder", miscount.reason()));
            }
            encoderQuietUntil = sample + 1 + holdOff;
        }
        int clipped = (int) row[clippedColumn];
        if (clipped != 0) {
            if (sample >= clipQuietUntil) {
                events.accept(new Event(sample, "clipping", names(clipped)));
            }
            clipQuietUntil = sample + 1 + holdOff;
        }
    }

    /** Reports what is still open when the run ends before this sample. */
    void end(long sample) {
        if (gapSamples > 0) {
            reportGaps();
        }
        if (sample > next) {
            reportBreak(sample);
        }
        reportUnrecordedTrips(Long.MAX_VALUE);
    }

    private void reportBreak(long sample) {
        events.accept(new Event(next, "break", (sample - next) + " samples are not in the recording"));
    }

    /** Reports the loop's trips from the last row until before this sample, which no row here shows. */
    private void reportUnrecordedTrips(long sample) {
        for (TripReport report : trips.get()) {
            if (report.sample() >= next && report.sample() < sample) {
                trip = report.cause().ordinal();
                events.accept(event(report));
            }
        }
    }

    private static Event event(TripReport report) {
        return new Event(report.sample(), "trip", report.cause().key() + ": " + report.detail());
    }

    private void reportGaps() {
        events.accept(new Event(gapStart, "gap", gapSamples + " lost, and predicted across"));
        gapSamples = 0;
    }

    private void findTrips(long sample, double[] row) {
        if (row[tripColumn] != trip) {
            trip = row[tripColumn];
            events.accept(
                    cycle.trip(row).map(EventFinder::event).orElse(new Event(sample, "reset", "the trip is cleared")));
        }
        if (row[runningColumn] != running) {
            running = row[runningColumn];
            events.accept(new Event(sample, "motor", running == 1 ? "started" : "stopped"));
        }
    }

    private String names(int mask) {
        return IntStream.range(0, channels.size())
                .filter(k -> (mask >> k & 1) == 1)
                .mapToObj(k -> channels.get(k).signal().name())
                .collect(Collectors.joining(", "));
    }
}
