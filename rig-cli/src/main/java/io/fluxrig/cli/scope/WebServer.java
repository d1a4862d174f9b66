package io.fluxrig.cli.scope;

import com.google.gson.JsonObject;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.cli.page.Assets;
import io.fluxrig.core.result.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/** Serves the page on loopback. Each request has a thread, so that a stop never waits behind another. */
final class WebServer implements AutoCloseable {
    private static final List<String> SCRIPTS = List.of(
            "link.js",
            "source.js",
            "canvas.js",
            "lanes.js",
            "xy.js",
            "panels.js",
            "power.js",
            "controls.js",
            "sweep.js",
            "layout.js",
            "save.js",
            "scope.js");
    private static final Map<String, String> HEADERS = Map.of(
            "Content-Security-Policy",
            "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:;"
                    + " base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
            "X-Content-Type-Options",
            "nosniff",
            "Cross-Origin-Resource-Policy",
            "same-origin",
            "Cross-Origin-Opener-Policy",
            "same-origin",
            "Referrer-Policy",
            "same-origin",
            "Cache-Control",
            "no-store");

    private final HttpServer server;
    private final RequestFilter filter;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Map<String, Function<Query, Response>> routes = new HashMap<>();

    private record Response(int status, String type, String body) {
        static Response error(int status, String message) {
            return new Response(status, "text/plain", message);
        }
    }

    /** Starts serving. Questions are GET requests and commands are POST requests, both under {@code /api/}. */
    WebServer(
            int port,
            Map<String, Function<Query, JsonObject>> questions,
            Map<String, Function<Query, JsonObject>> commands) {
        // Otherwise each answer waits 40 ms for an acknowledgement of its header.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        try {
            server = HttpServer.create(
                    new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port), 0);
        } catch (IOException e) {
            throw new DeviceException(
                    "cannot listen on port " + port + " (" + e.getMessage() + "); choose another with --port", e);
        }
        filter = new RequestFilter(server.getAddress().getPort());
        file("/", "text/html", own("index.html").replace("{token}", filter.token));
        file("/scope.css", "text/css", Assets.styles() + own("scope.css"));
        file(
                "/scope.js",
                "text/javascript",
                Assets.scripts() + SCRIPTS.stream().map(WebServer::own).collect(Collectors.joining()));
        questions.forEach((name, answer) -> api("GET", name, answer));
        commands.forEach((name, answer) -> api("POST", name, answer));
        server.createContext("/", this::handle);
        server.setExecutor(threads);
        server.start();
    }

    private static String own(String name) {
        return Assets.text(WebServer.class, name);
    }

    private void file(String path, String type, String body) {
        routes.put("GET " + path, query -> new Response(200, type, body));
    }

    private void api(String method, String name, Function<Query, JsonObject> answer) {
        routes.put(
                method + " /api/" + name,
                query -> new Response(200, "application/json", Json.text(answer.apply(query))));
    }

    URI address() {
        return URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/?token=" + filter.token);
    }

    private void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            Response response = respond(exchange);
            HEADERS.forEach(exchange.getResponseHeaders()::set);
            exchange.getResponseHeaders().set("Content-Type", response.type() + "; charset=utf-8");
            boolean head = exchange.getRequestMethod().equals("HEAD");
            byte[] body = response.body().getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(response.status(), head ? -1 : body.length);
            if (!head) {
                exchange.getResponseBody().write(body);
            }
        }
    }

    private Response respond(HttpExchange exchange) {
        try {
            Query query = new Query(exchange.getRequestURI().getRawQuery());
            Optional<String> refusal = filter.refusal(exchange, query);
            if (refusal.isPresent()) {
                return Response.error(403, refusal.get());
            }
            Function<Query, Response> route = routes.get(
                    exchange.getRequestMethod() + " " + exchange.getRequestURI().getPath());
            return route == null ? Response.error(404, "the scope has no such page") : route.apply(query);
        } catch (BadInputException e) {
            return Response.error(400, String.valueOf(e.getMessage()));
        } catch (DeviceException e) {
            return Response.error(503, String.valueOf(e.getMessage()));
        } catch (RuntimeException e) {
            LoggerFactory.getLogger(WebServer.class).info("a request failed", e);
            return Response.error(500, "the scope failed: " + e);
        }
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdown();
    }
}
