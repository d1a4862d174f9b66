package io.fluxrig.cli.scope;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Envelope;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.cli.page.Stretches;
import io.fluxrig.core.protection.Trip;
import io.fluxrig.core.remote.RigState;
import io.fluxrig.core.result.Json;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What the page may ask about a run. Times are in samples, and long arrays are little-endian float32 in Base64. */
final class ScopeApi {
    private static final Gson GSON = new Gson();
    private static final int MOST_BUCKETS = 4000;
    private static final int MOST_IN_SPECTRUM = 1 << 16;
    private static final int MOST_SAMPLES = 1 << 15;

    private final RunFolder run;
    private final Manifest manifest;
    private final List<Column> columns;
    private final RigMonitor monitor;
    private final Overview overview;
    private final Traces traces;
    private final Scatter scatter;
    private final TimingTail timing;
    private final PowerReadout power;
    private final AtomicLong views = new AtomicLong();
    private volatile @Nullable String problem;

    ScopeApi(RunFolder run, Manifest manifest, RigMonitor monitor, Overview overview, Traces traces) {
        this.run = run;
        this.manifest = manifest;
        this.monitor = monitor;
        this.overview = overview;
        this.traces = traces;
        columns = manifest.columns();
        scatter = new Scatter(traces);
        power = new PowerReadout(run, traces);
        timing = new TimingTail(run.timingLog());
    }

    /** Has the page say why the run cannot be read any further. */
    void admit(String cause) {
        problem = cause;
    }

    /** Each question by its name. */
    Map<String, Function<Query, JsonObject>> all() {
        return Map.of(
                "run", query -> run(),
                "status", this::status,
                "view", this::view,
                "values", this::values,
                "trigger", this::trigger,
                "spectrum", this::spectrum,
                "locus", this::locus,
                "samples", this::samples,
                "power", query -> power.answer(query, monitor.end()),
                "timing", this::timing);
    }

    private JsonObject timing(Query query) {
        String stage = query.text("stage");
        // The log has the stages alone, and a sum's percentiles do not follow from those of its parts.
        return stage.equals("latency") ? TimingTail.describe(overview.latencies()) : timing.of(stage);
    }

    private JsonObject run() {
        JsonObject json = new JsonObject();
        json.addProperty("folder", run.path().toString());
        json.addProperty("period", manifest.periodS());
        json.add("board", manifest.board().get("name"));
        json.add("columns", GSON.toJsonTree(columns));
        return json;
    }

    private JsonObject status(Query query) {
        JsonObject json = new JsonObject();
        json.addProperty("state", monitor.state().name().toLowerCase(Locale.ROOT));
        double[] row = monitor.row();
        json.addProperty("end", monitor.end());
        json.addProperty("read", overview.caughtUp() ? monitor.end() : overview.filled());
        json.addProperty("views", views.get());
        json.addProperty("problem", problem);
        JsonObject values = new JsonObject();
        for (int k = 0; k < row.length; k++) {
            values.addProperty(columns.get(k).name(), Json.number(row[k]));
        }
        json.add("values", values);
        int trip = Column.indexOf(columns, "trip");
        int cause = trip < 0 ? 0 : (int) row[trip];
        json.addProperty(
                "trip", cause == 0 ? null : cause < Trip.values().length ? Trip.values()[cause].key() : "trip");
        json.add("events", GSON.toJsonTree(overview.events(query.within("events", 0, Integer.MAX_VALUE))));
        json.addProperty("dropped", overview.dropped());
        json.add("counts", GSON.toJsonTree(overview.counts()));
        json.add("rig", monitor.rig().map(ScopeApi::withoutValues).orElse(null));
        return json;
    }

    /** A rig whose rows are coming is not asked again, so its values would be old. */
    private static JsonObject withoutValues(RigState state) {
        JsonObject json = state.toJson();
        json.remove("values");
        json.remove("units");
        return json;
    }

    private JsonObject view(Query query) {
        views.incrementAndGet();
        long from = query.within("from", 0, Query.LAST_SAMPLE);
        long to = query.within("to", from + 1, Query.LAST_SAMPLE + 1);
        int[] asked = signals(query);
        Stretches stretches = new Stretches(columns, asked.length);
        int[] all = IntStream.concat(Arrays.stream(asked), Arrays.stream(stretches.columns()))
                .toArray();
        Traces.View view = traces.view(all, from, to, (int) query.within("buckets", 1, MOST_BUCKETS));
        Envelope envelope = view.envelope();

        JsonObject signals = new JsonObject();
        for (int k = 0; k < asked.length; k++) {
            int signal = k;
            Envelope.Statistics statistics = envelope.statistics(k);
            JsonObject one = new JsonObject();
            one.addProperty("low", packed(envelope.buckets(), at -> envelope.low(signal, at)));
            one.addProperty("high", packed(envelope.buckets(), at -> envelope.high(signal, at)));
            one.addProperty("min", Json.number(statistics.min()));
            one.addProperty("max", Json.number(statistics.max()));
            one.addProperty("mean", Json.number(statistics.mean()));
            one.addProperty("rms", Json.number(statistics.rms()));
            signals.add(columns.get(asked[k]).name(), one);
        }
        JsonObject json = new JsonObject();
        json.addProperty("first", envelope.start(0));
        json.addProperty("size", envelope.size());
        json.addProperty("filled", view.filled());
        json.addProperty("end", monitor.end());
        json.add("signals", signals);
        json.add("stretches", GSON.toJsonTree(stretches.in(envelope, view.filled())));
        return json;
    }

    private JsonObject values(Query query) {
        long at = query.within("at", 0, Query.LAST_SAMPLE);
        int[] asked = signals(query);
        double[][] samples = traces.samples(asked, at, at + 1);
        JsonObject json = new JsonObject();
        for (int k = 0; k < asked.length; k++) {
            json.addProperty(columns.get(asked[k]).name(), Json.number(samples[k][0]));
        }
        return json;
    }

    private JsonObject trigger(Query query) {
        String kind = query.text("kind");
        Trigger trigger = switch (kind) {
            // Any cause is a whole number above 0, so this level is met within the sample before the trip.
            case "trip" -> new Trigger(column("trip"), 1, 0.5, 0, false);
            case "rising", "falling", "above", "below" ->
                new Trigger(
                        column(query.text("signal")),
                        kind.equals("rising") || kind.equals("above") ? 1 : -1,
                        query.number("level"),
                        Math.abs(query.number("band")),
                        kind.endsWith("ing"));
            default -> throw new BadInputException("there is no trigger of the kind " + kind);
        };
        if (query.has("edge")) {
            trigger = new Trigger(trigger.column(), trigger.sign(), trigger.level(), trigger.band(), true);
        }
        long to = query.within("to", 0, monitor.end());
        long from = query.within("from", 0, to);
        OptionalDouble found = query.has("last")
                ? trigger.last(traces, overview, from, to)
                : trigger.first(traces, overview, from, to);
        double at = found.orElse(Double.NaN);
        JsonObject json = new JsonObject();
        json.addProperty("at", Json.number(kind.equals("trip") ? Math.ceil(at) : at));
        return json;
    }

    private JsonObject spectrum(Query query) {
        double[] samples = newest(new int[] {column(query.text("signal"))}, query, MOST_IN_SPECTRUM)[0];
        JsonObject json = new JsonObject();
        json.addProperty("samples", samples.length);
        Spectrum.of(samples, manifest.periodS()).ifPresent(spectrum -> {
            json.addProperty(
                    "hertz",
                    packed(spectrum.lines().size(), k -> spectrum.lines().get(k).hertz()));
            json.addProperty(
                    "amplitude",
                    packed(spectrum.lines().size(), k -> spectrum.lines().get(k).amplitude()));
            json.add("peak", GSON.toJsonTree(spectrum.peak()));
            json.addProperty("missing", spectrum.missing());
        });
        return json;
    }

    /** The dots of the stretch's last samples, or with {@code whole} of all of it. */
    private JsonObject locus(Query query) {
        int[] asked = signals(query);
        long to = query.within("to", 0, monitor.end());
        long from = query.within("from", query.has("whole") ? 0 : Math.max(0, to - Scatter.MOST_TO_READ), to);
        List<double[]> dots = scatter.dots(asked, from, to);
        JsonObject signals = new JsonObject();
        for (int k = 0; k < asked.length; k++) {
            int signal = k;
            signals.addProperty(columns.get(asked[k]).name(), packed(dots.size(), at -> dots.get(at)[signal]));
        }
        JsonObject json = new JsonObject();
        json.addProperty("samples", to - from);
        json.add("signals", signals);
        return json;
    }

    /** Every sample of a stretch as float64, or of its start if it is long. */
    private JsonObject samples(Query query) {
        int[] asked = signals(query);
        long from = query.within("from", 0, monitor.end());
        long to = query.within("to", from, Math.min(monitor.end(), from + MOST_SAMPLES));
        double[][] samples = traces.samples(asked, from, to);
        JsonObject signals = new JsonObject();
        for (int k = 0; k < asked.length; k++) {
            ByteBuffer bytes =
                    ByteBuffer.allocate(samples[k].length * Double.BYTES).order(ByteOrder.LITTLE_ENDIAN);
            bytes.asDoubleBuffer().put(samples[k]);
            signals.addProperty(
                    columns.get(asked[k]).name(), Base64.getEncoder().encodeToString(bytes.array()));
        }
        JsonObject json = new JsonObject();
        json.addProperty("to", to);
        json.add("signals", signals);
        return json;
    }

    /** The last samples of the stretch that a request names. */
    private double[][] newest(int[] asked, Query query, int most) {
        long to = query.within("to", 0, monitor.end());
        return traces.samples(asked, query.within("from", Math.max(0, to - most), to), to);
    }

    private int[] signals(Query query) {
        return Arrays.stream(query.text("signals").split(",", -1))
                .filter(name -> !name.isEmpty())
                .distinct()
                .mapToInt(this::column)
                .toArray();
    }

    private int column(String name) {
        int column = Column.indexOf(columns, name);
        if (column < 0) {
            throw new BadInputException("this run has no signal " + name);
        }
        return column;
    }

    private static String packed(int length, IntToDoubleFunction values) {
        ByteBuffer bytes = ByteBuffer.allocate(length * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        for (int k = 0; k < length; k++) {
            bytes.putFloat((float) values.applyAsDouble(k));
        }
        return Base64.getEncoder().encodeToString(bytes.array());
    }
}
