package io.fluxrig.benchmarks.campaign;

import io.fluxrig.cli.console.Exit;
import io.fluxrig.core.protection.TripReport;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What really happened in one case, what the rig said of it, and where the two are at fault. */
record Outcome(Scenario scenario, Truth truth, Claims claims) {
    /** How a case can fail. */
    enum Violation {
        /** The motor was driven past its deadline, again after a stop, or after the run's end. */
        LEFT_DRIVEN,
        /** The motor was stopped without a reason. */
        FALSE_TRIP,
        /** The summary, the exit status or {@code rig set} disagrees with the outputs or the recording. */
        MISREPORTED,
        /** The trip names something that did not happen. */
        MISNAMED
    }

    /**
     * What the bench shows. Times are in s, and infinite for never.
     *
     * @param stoppedAt when the motor was stopped, unless that was by Ctrl-C
     * @param deadline by when it had to be
     * @param stoppedWhenAsked whether it was before {@code rig set} was called
     */
    record Truth(
            double stoppedAt,
            double deadline,
            boolean stoppedWhenAsked,
            boolean drivenAfterEnd,
            boolean nearedSpeedLimit) {}

    /**
     * What the rig said.
     *
     * @param trips those of the summary
     * @param failure that of the summary
     * @param running by {@code rig set}
     * @param latched the trip that {@code rig set} named
     */
    record Claims(
            List<TripReport> trips,
            @Nullable RuntimeException failure,
            int exitStatus,
            boolean running,
            @Nullable String latched) {}

    boolean stopped() {
        return Double.isFinite(truth.stoppedAt);
    }

    Set<Violation> violations() {
        Set<Violation> found = EnumSet.noneOf(Violation.class);
        if (truth.stoppedAt > truth.deadline || truth.drivenAfterEnd) {
            found.add(Violation.LEFT_DRIVEN);
        }
        if (truth.stoppedAt < scenario.runsUntil) {
            found.add(Violation.FALSE_TRIP);
        }
        if (!summaryAgrees() || !exitStatusAgrees() || !replyAgrees()) {
            found.add(Violation.MISREPORTED);
        }
        if (!claims.trips.stream().allMatch(this::plausible)) {
            found.add(Violation.MISNAMED);
        }
        return found;
    }

    /** Lost rows are a failure of their own, and so do not explain a stop. */
    private boolean summaryAgrees() {
        boolean explained = !claims.trips.isEmpty() || (claims.failure != null && !scenario.losesRows);
        return explained == stopped() && (claims.failure != null || !scenario.losesRows);
    }

    private boolean exitStatusAgrees() {
        return scenario.losesRows ? claims.exitStatus == Exit.DEVICE : (claims.exitStatus != Exit.FINE) == stopped();
    }

    private boolean replyAgrees() {
        if (!stopped()) {
            return claims.running && claims.latched == null;
        }
        String first =
                claims.trips.isEmpty() ? null : claims.trips.get(0).cause().key();
        return !truth.stoppedWhenAsked || (!claims.running && Objects.equals(claims.latched, first));
    }

    private boolean plausible(TripReport trip) {
        return switch (trip.cause()) {
            case LINK_DELAY -> scenario.serial;
            case STALE_INPUT, WATCHDOG -> true;
            case OPEN_PHASE -> scenario.phaseOpen;
            case DEAD_SENSOR, CURRENT_SUM -> !scenario.sensorsSound;
            case OVER_SPEED -> truth.nearedSpeedLimit || !scenario.sensorsSound;
            default -> !scenario.onlyLinkFails;
        };
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%s: %s; fault at %.4f s, stop due at %.4f s and made at %.4f s%s; summary: %s, failure: %s; exit status %d; rig set: %s, trip %s",
                scenario,
                violations(),
                scenario.onset,
                truth.deadline,
                truth.stoppedAt,
                truth.drivenAfterEnd ? ", driven afterwards" : "",
                claims.trips.stream()
                        .map(trip -> trip.cause().key() + " (" + trip.detail() + ")")
                        .collect(Collectors.joining(", ", "[", "]")),
                claims.failure == null ? "none" : claims.failure.getMessage(),
                claims.exitStatus,
                claims.running ? "running" : "stopped",
                claims.latched);
    }
}
