package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.testing.tools.Tools;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/** Headless Chromium, driven through ChromeDriver's HTTP protocol. */
final class Browser implements AutoCloseable {
    /** Long enough for any machine; it is there to end a hang, not to judge speed. */
    private static final long PATIENCE_NS = 120_000_000_000L;

    static final String ENTER = "\uE007";
    private static final String SELECT_ALL = "\uE009a\uE000";
    static final String ESCAPE = "\uE00C";

    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final Process driver;
    private String session = "";

    /** Starts it, or skips the test if it is not installed. */
    Browser() throws Exception {
        Tools.require("chromium-driver", "command -v chromedriver");
        driver = new ProcessBuilder("chromedriver", "--port=0")
                .redirectErrorStream(true)
                .start();
        boolean open = false;
        try {
            session = driver.inputReader(StandardCharsets.UTF_8)
                    .lines()
                    .filter(line -> line.contains("successfully on port"))
                    .map(line -> "http://127.0.0.1:" + line.replaceAll("\\D", "") + "/session")
                    .findFirst()
                    .orElseThrow();
            List<String> flags = new ArrayList<>(List.of(
                    "--headless",
                    "--disable-gpu",
                    "--disable-quic",
                    "--no-first-run",
                    "--disable-background-networking",
                    "--disable-component-update",
                    "--disable-sync",
                    "--disable-dev-shm-usage",
                    "--window-size=1280,900"));
            if (System.getProperty("user.name").equals("root")) {
                flags.add("--no-sandbox");
            }
            Map<String, Object> wanted =
                    Map.of("goog:chromeOptions", Map.of("args", flags), "goog:loggingPrefs", Map.of("browser", "ALL"));
            session += "/"
                    + post("", Map.of("capabilities", Map.of("alwaysMatch", wanted)))
                            .getAsJsonObject()
                            .get("sessionId")
                            .getAsString();
            open = true;
        } finally {
            if (!open) {
                close();
            }
        }
    }

    private JsonElement post(String path, Object body) throws Exception {
        HttpResponse<String> response = http.send(
                HttpRequest.newBuilder(URI.create(session + path))
                        .POST(HttpRequest.BodyPublishers.ofString(new Gson().toJson(body)))
                        .build(),
                HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode())
                .as("%s %s: %s", path, body, response.body())
                .isEqualTo(200);
        return JsonParser.parseString(response.body()).getAsJsonObject().get("value");
    }

    void open(String address) throws Exception {
        post("/url", Map.of("url", address));
    }

    void reload() throws Exception {
        post("/refresh", Map.of());
    }

    /** Clicks the scope's button for a type of file, and waits for that file in a new folder. */
    Path download(String extension, Path folder) throws Exception {
        Map<String, String> saving = Map.of(
                "behavior",
                "allow",
                "downloadPath",
                Files.createDirectory(folder).toString());
        post("/goog/cdp/execute", Map.of("cmd", "Browser.setDownloadBehavior", "params", saving));
        click("#" + extension);
        Path file = folder.resolve(shows("#reply", "Saved .*\\." + extension)
                .substring("Saved ".length())
                .replaceAll("[<>]", "_"));
        for (long endNs = System.nanoTime() + PATIENCE_NS;
                file.toFile().length() == 0 && System.nanoTime() - endNs < 0; ) {
            Thread.sleep(50);
        }
        return file;
    }

    /** Saves a picture of the page, for people to look at, in the folder that FLUXRIG_SCREENSHOTS names, if any. */
    void screenshot(String name) throws Exception {
        String folder = System.getenv("FLUXRIG_SCREENSHOTS");
        if (folder != null) {
            JsonElement picture =
                    post("/goog/cdp/execute", Map.of("cmd", "Page.captureScreenshot", "params", Map.of()));
            Files.write(
                    Path.of(folder, name + ".png"),
                    Base64.getDecoder()
                            .decode(picture.getAsJsonObject().get("data").getAsString()));
        }
    }

    /** Chooses an option of a select by its value. */
    void choose(String select, String value) throws Exception {
        until("[...one(`" + select + "`).options].some(o => o.value == `" + value + "`)", "true");
        JsonObject option = post(
                        "/element",
                        Map.of(
                                "using",
                                "xpath",
                                "value",
                                "//*[@id='" + select.substring(1) + "']/option[.='" + value + "']"))
                .getAsJsonObject();
        post("/element/" + option.asMap().values().iterator().next().getAsString() + "/click", Map.of());
    }

    /** Types over what an input holds, and enters it. */
    void replace(String selector, String text) throws Exception {
        type(selector, SELECT_ALL + text + ENTER);
    }

    void resize(int width, int height) throws Exception {
        post("/window/rect", Map.of("width", width, "height", height));
    }

    /** The value of an expression as a string. In it, {@code one(selector)} finds an element. */
    String value(String expression) throws Exception {
        String script = "const one = (s) => document.querySelector(s); return String(" + expression + ");";
        return post("/execute/sync", Map.of("script", script, "args", List.of()))
                .getAsString();
    }

    /** Waits until an expression's value matches a pattern, and returns it. */
    String until(String expression, String pattern) throws Exception {
        long endNs = System.nanoTime() + PATIENCE_NS;
        String value = value(expression);
        for (; !value.matches(pattern) && System.nanoTime() - endNs < 0; value = value(expression)) {
            Thread.sleep(50);
        }
        assertThat(value).as(expression).matches(pattern);
        return value;
    }

    /** Waits until an element's text matches a pattern, and returns it. */
    String shows(String selector, String pattern) throws Exception {
        return until("one(`" + selector + "`)?.textContent", pattern);
    }

    /** Waits until an element can be used. */
    private JsonObject element(String selector) throws Exception {
        until("one(`" + selector + "`)?.checkVisibility() && !one(`" + selector + "`).matches(':disabled')", "true");
        return post("/element", Map.of("using", "css selector", "value", selector))
                .getAsJsonObject();
    }

    private String path(String selector) throws Exception {
        return "/element/"
                + element(selector).asMap().values().iterator().next().getAsString();
    }

    void click(String selector) throws Exception {
        post(path(selector) + "/click", Map.of());
    }

    void type(String selector, String keys) throws Exception {
        post(path(selector) + "/value", Map.of("text", keys));
    }

    /** Drags across an element, between two distances to the right of its middle. */
    void drag(String selector, int from, int to) throws Exception {
        List<Map<String, Object>> steps = List.of(
                Map.of("type", "pointerMove", "origin", element(selector), "x", from, "y", 0),
                Map.of("type", "pointerDown", "button", 0),
                Map.of("type", "pointerMove", "origin", "pointer", "x", to - from, "y", 0),
                Map.of("type", "pointerUp", "button", 0));
        post("/actions", Map.of("actions", List.of(Map.of("type", "pointer", "id", "mouse", "actions", steps))));
    }

    /** Waits until the canvas in an element has many strongly coloured pixels, which axes and grids do not give. */
    void paints(String selector) throws Exception {
        until(
                "(c => c && c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter((v, k, d) => k % 4 == 3 && v > 100"
                        + " && Math.max(d[k-3], d[k-2], d[k-1]) - Math.min(d[k-3], d[k-2], d[k-1]) > 80).length > 100)"
                        + "(one(`" + selector + " canvas`))",
                "true");
    }

    /** What the console has got since the last call: errors, refused requests and warnings. */
    List<String> complaints() throws Exception {
        return post("/se/log", Map.of("type", "browser")).getAsJsonArray().asList().stream()
                .map(JsonElement::toString)
                .filter(line -> !line.contains("willReadFrequently"))
                .toList();
    }

    @Override
    public void close() {
        try {
            if (!session.isEmpty()) {
                http.send(
                        HttpRequest.newBuilder(URI.create(session)).DELETE().build(),
                        HttpResponse.BodyHandlers.discarding());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            driver.descendants().forEach(ProcessHandle::destroy);
            driver.destroy();
        }
    }
}
