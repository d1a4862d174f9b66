package io.fluxrig.cli.scope;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.core.power.Caveat;
import io.fluxrig.core.power.Measurement;
import io.fluxrig.core.power.PowerMeter;
import io.fluxrig.core.power.StoredPower;
import java.util.Optional;
import org.slf4j.LoggerFactory;

/** Measures the three-phase figures of the stretch in view. */
final class PowerReadout {
    private static final int MOST_SAMPLES = 1 << 16;

    private final RunFolder run;
    private final Traces traces;
    private Optional<PowerMeter> meter = Optional.empty();
    private boolean opened;

    PowerReadout(RunFolder run, Traces traces) {
        this.run = run;
        this.traces = traces;
    }

    /** The rig file is read on the first question, so that the scope opens without waiting for that. */
    private synchronized Optional<PowerMeter> meter() {
        if (!opened) {
            opened = true;
            try {
                meter = StoredPower.meter(run);
            } catch (BadInputException e) {
                LoggerFactory.getLogger(PowerReadout.class).warn("no three-phase figures: {}", e.getMessage());
            }
        }
        return meter.map(PowerMeter::fresh);
    }

    /** The figures of the last samples that a query names, as {@code rig inspect --json} has them, if there are any. */
    JsonObject answer(Query query, long end) {
        long to = query.within("to", 0, end);
        long from = query.within("from", Math.max(0, to - MOST_SAMPLES), to);
        Optional<PowerMeter> fresh = meter();
        fresh.ifPresent(some -> traces.rows(from, to, some::add));
        Optional<Measurement> found = fresh.flatMap(PowerMeter::overall);
        JsonObject json = new JsonObject();
        json.addProperty("possible", fresh.isPresent());
        json.add("figures", found.map(Measurement::toJson).orElse(null));
        json.addProperty(
                "doubtful",
                found.stream().flatMap(some -> some.caveats().stream()).anyMatch(Caveat::disqualifies));
        return json;
    }
}
