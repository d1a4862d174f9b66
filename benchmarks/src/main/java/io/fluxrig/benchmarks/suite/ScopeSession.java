package io.fluxrig.benchmarks.suite;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A rig command that serves a scope, and the browser that shows it. */
final class ScopeSession implements AutoCloseable {
    private static final Pattern ADDRESS = Pattern.compile("http://\\S+?token=[0-9a-f]{32}");

    final Process rig;

    private final Lab lab;
    private String address = "";
    private @Nullable Process browser;

    ScopeSession(Lab lab, String... arguments) throws IOException {
        this.lab = lab;
        rig = new ProcessBuilder(Stream.of(List.of(lab.launcher), List.of(arguments), List.of("--json"))
                        .flatMap(List::stream)
                        .toList())
                .directory(lab.folder.toFile())
                .redirectOutput(lab.folder.resolve("out.txt").toFile())
                .redirectError(lab.folder.resolve("err.txt").toFile())
                .start();
    }

    private String address() throws IOException, InterruptedException {
        while (address.isEmpty()) {
            boolean ended = rig.waitFor(20, TimeUnit.MILLISECONDS);
            String said =
                    Files.readString(lab.folder.resolve("out.txt")) + Files.readString(lab.folder.resolve("err.txt"));
            Matcher found = ADDRESS.matcher(said);
            if (found.find()) {
                address = found.group();
            } else if (ended) {
                throw new IOException("the scope did not start: " + said);
            }
        }
        return address;
    }

    /** Asks what the page would ask. */
    JsonObject ask(String question, String query) throws IOException, InterruptedException {
        try (InputStream in = URI.create(address().replace("/?", "/api/" + question + "?" + query + "&"))
                .toURL()
                .openStream()) {
            return JsonParser.parseString(new String(in.readAllBytes(), StandardCharsets.UTF_8))
                    .getAsJsonObject();
        }
    }

    long status(String key) throws IOException, InterruptedException {
        return ask("status", "events=0").get(key).getAsLong();
    }

    /** Opens the page in headless Chromium, whose command follows these words. */
    void browse(List<String> prefix) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(prefix);
        command.addAll(List.of(
                "chromium",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--window-size=1440,900",
                "--remote-debugging-port=0",
                "--user-data-dir=" + lab.folder.resolve("profile"),
                address()));
        if (System.getProperty("user.name").equals("root")) {
            command.add("--no-sandbox");
        }
        browser = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
    }

    /** Sends a signal, such as STOP, to the scope's process and to all of the browser's. */
    void signal(String name) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>(List.of("kill", "-" + name));
        watchers().forEach(process -> command.add(String.valueOf(process.pid())));
        new ProcessBuilder(command)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
    }

    private List<ProcessHandle> watchers() {
        return Stream.concat(
                        rig.descendants(),
                        Stream.ofNullable(browser)
                                .flatMap(open -> Stream.concat(Stream.of(open.toHandle()), open.descendants())))
                .toList();
    }

    @Override
    public void close() {
        List<ProcessHandle> watchers = watchers();
        rig.destroy();
        rig.onExit().join();
        watchers.forEach(ProcessHandle::destroyForcibly);
        if (browser != null) {
            browser.onExit().join();
        }
    }
}
