package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonObject;
import io.fluxrig.cli.console.Format;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The scope and the report in a real browser, on real runs of the virtual bench. */
class ScopeIT {
    private static final String MARKUP = "<img src=x onerror=alert(1)>";

    @TempDir
    Path folder;

    private static String address(RigProcess rig) throws Exception {
        Matcher address =
                Pattern.compile("http://\\S+").matcher(rig.says("?token=").out() + rig.err());
        assertThat(address.find()).isTrue();
        return address.group();
    }

    /** The bench with an inverter at 20 Hz, which trips above 30 Hz. */
    private void writeRig() throws Exception {
        String rig =
                Files.readString(Path.of(System.getProperty("fluxrig.root"), "rig-configs", "two-pole-inverter.toml"));
        Files.writeString(
                folder.resolve("rig.toml"),
                rig.replace("3250rpm", "1800rpm")
                        .replace("\"40Hz\"", "\"20Hz\"")
                        .replace("[limits]", "[setpoints.brake]\nunit = \"rad/s\"\nmax = \"3000rpm\"\n[limits]")
                        .replace("[loop]", "[loop]\npacing = \"sleep_then_spin\""));
    }

    @Test
    @Tag("long")
    void commandsALiveRigAndSaysWhenItHasGone() throws Exception {
        writeRig();
        try (Browser page = new Browser();
                RigProcess rig = RigProcess.quick(folder, "run", "rig.toml", "--scope", "--out", "run")) {
            page.open(address(rig));
            page.shows("#state", "Running");
            page.shows("#spectrum-note", ".* A at (19\\.9\\d|20|20\\.0\\d) Hz");
            page.shows("#frequency_hz", "(19\\.9\\d|20|20\\.0\\d) Hz");
            for (String plot : List.of(".lane", "#locus", "#spectrum", "#timing")) {
                page.paints(plot);
            }
            assertThat(page.value("one('#stage').value")).isEqualTo("latency");
            rig.signal("STOP");
            Thread.sleep(100);
            rig.signal("CONT");
            page.shows("#overruns.warn", "[\\d,]+ overruns");
            page.shows("#late.warn", "[\\d,]+ late outputs");
            ProcessHandle child = rig.process.children().findFirst().orElseThrow();
            String stat = Files.readString(Path.of("/proc/" + child.pid() + "/stat"));
            assertThat(Integer.parseInt(stat.substring(stat.lastIndexOf(')')).split(" ", -1)[17]))
                    .as("niceness")
                    .isGreaterThanOrEqualTo(10);

            page.click("#trigger");
            page.shows("#fired", "at .* s");
            page.screenshot("live");
            page.type("body", Browser.ESCAPE);
            page.shows("#state", "Stopped");
            page.shows("#reply", "stop: the motor is stopped.*");

            page.shows("label:has([name=brake])", "brake, 0 to 3000 rpm");
            page.type("[name=brake]", "3000" + Browser.ENTER);
            page.shows("#reply", "set: brake is 3000 rpm.*");
            page.choose("#speed-unit", "rad/s");
            page.until("one('[name=brake]')?.placeholder", "314.16");

            page.type("[name=frequency]", "51" + Browser.ENTER);
            assertThat(page.value("one('[name=frequency]').validity.rangeOverflow"))
                    .isEqualTo("true");
            // The rig refuses it too, if the page's own check is passed by.
            page.value("Link.command('set', {name: 'frequency', value: 51}).catch(e => window.refusal = e.message)");
            page.until("window.refusal", "frequency must be .*50.*");
            assertThat(page.complaints()).allMatch(line -> line.contains("api/set") || line.contains("TimeoutError"));
            page.type("[name=frequency]", "\b\b45" + Browser.ENTER);
            page.until("one('[name=frequency]').placeholder", "45");
            page.shows("#reply", "set: frequency is 45 Hz.*");
            page.type("#kind", "Trip");
            page.click("#single");
            page.shows("#fired", "waiting");
            page.click("#start");
            page.shows("#alarm", "Tripped on over_speed: (?!.*rpm).* rad/s.*");
            page.choose("#speed-unit", "rpm");
            page.shows("#alarm", "Tripped on over_speed: (?!.*rad/s).* 1800 rpm.*");
            page.shows("#fired", "at .* s");
            page.until("parseInt(one('.meter:nth-child(2) span').textContent) < 1500", "true");
            page.click("#reset");
            page.shows("#state", "Stopped");

            page.resize(500, 400);
            page.until(
                    "(b => document.elementFromPoint(b.left + 5, b.bottom - 5).id)(one('#stop').getBoundingClientRect())",
                    "stop");

            // A scope of its own outlives the rig, so it can tell a frozen one from a dead one.
            try (RigProcess scope = new RigProcess(folder, "scope", "run")) {
                page.open(address(scope));
                page.shows("#state", "Stopped");
                rig.signal("STOP");
                page.shows("#state", "No data");
                rig.signal("KILL");
                page.shows("#state", "Rig gone");
                page.click("#stop");
                page.shows("#alarm", "The stop is not confirmed: .*");
                // A process that has ended but is not yet reaped has no command.
                for (int k = 0; k < 6000 && child.info().command().isPresent(); k++) {
                    Thread.sleep(20);
                }
                assertThat(child.info().command())
                        .as("the killed rig's own scope")
                        .isEmpty();
                scope.signal("TERM").ends(0);
                page.shows("#state", "No contact");
            }
        }
    }

    @Test
    @Tag("long")
    void showsAndReportsAFinishedRunWithItsTextAsText() throws Exception {
        try (Browser page = new Browser()) {
            JsonObject summary = RigProcess.quick(folder, "run", "--unpaced", "--out", MARKUP, "--json")
                    .ends(0)
                    .json();
            try (RigProcess scope = new RigProcess(folder, "scope", MARKUP)) {
                page.open(address(scope));
                page.shows("#state", "Run ended");
                page.shows("#span", "10 s");
                assertThat(page.value("one('#folder').textContent + document.images.length"))
                        .isEqualTo(MARKUP + 0);
                assertThat(page.value("one('#start').matches(':disabled')")).isEqualTo("true");
                page.shows(".lane:last-child .legend", ".*speed.*measured_speed.*true_speed.*");
                page.click("nav [value=ua]");
                page.shows("[data-signal=ua]", "uarms\\d+.*");
                page.paints(".lane");

                page.drag(".lane .u-over", 200, 230);
                page.shows("#span", "\\d+ ms");
                page.shows("#spectrum-note", ".* A at (49\\.9\\d|50|50\\.0\\d) Hz");
                page.click("#cursors");
                String before = page.shows("#between", "Δt \\d+ ms.*");
                page.shows("[data-signal=ia]", "iaA−?\\d.*B−?\\d.*Δ.*");
                page.drag(".lane .grip", 0, -100);
                page.until("parseInt(one('#between').textContent.slice(3)) > " + before.split(" ", -1)[1], "true");

                page.click("#trigger");
                String first = page.shows("#fired", "at .* s");
                page.click("#next");
                page.shows("#fired", "(?!" + first + ")at .* s");
                page.click("#previous");
                page.shows("#fired", first);
                new ScopeComparison(page, folder, folder.resolve(MARKUP)).check();
                assertThat(page.complaints()).allMatch(line -> line.contains("TimeoutError"));
                page.open("about:blank");
            }

            RigProcess.run(folder, 0, "report", MARKUP);
            Path alone = Files.move(folder.resolve(MARKUP).resolve("report.html"), folder.resolve("alone.html"));
            page.complaints();
            page.open(alone.toUri().toString());
            assertThat(page.value("one('h1').textContent + document.images.length"))
                    .isEqualTo("Run " + MARKUP + 0);
            assertThat(page.value("[...document.querySelectorAll('h2')].map(h => h.textContent)"))
                    .isEqualTo(
                            "Set-up,Calibration,Three-phase measurements,Signals,The last samples,Estimation error,Events,Timing");
            assertThat(page.value("document.body.innerText"))
                    .contains("NO TRIP", "0 overruns, 0 lost samples, 0 late outputs", "5,000 rows", "0.02146 A", "p99")
                    .contains(Format.digits(summary.get("flux_error_percent").getAsDouble(), 2) + " % rms");
            String torque = page.value(
                    "[...document.querySelectorAll('tr')].find(r => r.cells[1]?.textContent == 'true_torque').cells[4].textContent");
            assertThat(Double.parseDouble(torque))
                    .isCloseTo(
                            summary.getAsJsonObject("rms_error").get("torque").getAsDouble(), withinPercentage(1));
            page.paints("figure");
            assertThat(page.value("document.querySelectorAll('figure:not(:has(canvas))').length"))
                    .isEqualTo("0");
            assertThat(page.complaints()).isEmpty();
        }
    }
}
