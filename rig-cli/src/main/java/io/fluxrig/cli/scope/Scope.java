package io.fluxrig.cli.scope;

import com.google.gson.JsonObject;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.core.remote.RigClient;
import java.net.URI;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The scope of one run, live or finished: a web server that answers from its recording and commands its rig. */
public final class Scope implements AutoCloseable {
    private final RunFolder run;
    private final FollowedRun followed;
    private final OtherRuns others;
    private final WebServer server;

    /**
     * Starts serving on 127.0.0.1.
     *
     * @param port the port, or 0 for any free one
     */
    public Scope(RunFolder run, int port) {
        this(run, port, null);
    }

    /** The same, with a second run that the page lays over the first. */
    Scope(RunFolder run, int port, @Nullable RunFolder overlay) {
        this.run = run;
        others = new OtherRuns(run, overlay);
        followed = new FollowedRun(run);
        Map<String, Function<Query, JsonObject>> questions = new HashMap<>();
        followed.api
                .all()
                .forEach((name, answer) ->
                        questions.put(name, query -> query.has("run") ? others.ask(name, query) : answer.apply(query)));
        questions.put("runs", query -> others.list());
        try {
            server = new WebServer(port, questions, commands());
        } catch (DeviceException e) {
            followed.close();
            throw e;
        }
    }

    /** Commands go to the first run's rig alone. */
    private Map<String, Function<Query, JsonObject>> commands() {
        return Map.of(
                "start", query -> rig().start().toJson(),
                "stop", query -> rig().stop().toJson(),
                "reset", query -> rig().reset().toJson(),
                "set",
                        query -> rig().set(Map.of(query.text("name"), query.text("value")))
                                .toJson());
    }

    private RigClient rig() {
        return RigClient.of(run.path())
                .orElseThrow(() -> new DeviceException("the rig of this run is no longer running"));
    }

    /** The page's address, with the token that lets it in. */
    public URI address() {
        return server.address();
    }

    @Override
    public void close() {
        server.close();
        others.close();
        followed.close();
    }
}
