package io.fluxrig.cli.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands of the archive's own copy of the walk-through, and checks what the page says of them. */
class WalkThroughIT {
    private static final Path HOME = Path.of(System.getProperty("fluxrig.home"));

    @Test
    @Tag("long")
    void itGoesFromAnEmptyFolderToAReport(@TempDir Path folder) throws Exception {
        String page = Files.readString(HOME.resolve("docs/walk-through.md"));
        Matcher sequence = Pattern.compile("(?s)```toml\n(.*?)```").matcher(page);
        assertThat(sequence.find()).isTrue();
        Files.writeString(folder.resolve("load-step.toml"), sequence.group(1));

        Map<String, String> printed = new HashMap<>();
        for (String line :
                page.lines().filter(text -> text.matches("rig \\w.*")).toList()) {
            String[] words = line.substring("rig ".length()).split(" ");
            try (RigProcess command =
                    words[0].equals("calibrate") ? new RigProcess(folder, words) : RigProcess.quick(folder, words)) {
                // An audit's verdict is this computer's.
                command.ends(words[0].equals("audit") && command.process.waitFor() == 1 ? 1 : 0);
                printed.merge(words[0], command.err() + command.out(), String::concat);
            }
        }
        assertThat(printed.get("check")).contains("is sound", "not calibrated");
        assertThat(printed.get("run")).containsPattern("Valid +0\\.0 %");
        assertThat(printed.get("calibrate")).contains("ia and ib are swapped", "uc is reversed");
        assertThat(printed.get("audit")).contains("latency").doesNotContain("not calibrated");
        assertThat(printed.get("replay")).contains("bit for bit").containsPattern("Valid +9\\d");
        eachChannelHasOneColourOfItsOwn(Files.readString(folder.resolve("practice.certificate.html")));
        assertThat(folder.resolve("first/report.html")).content().contains("NO TRIP", "late outputs");
        assertThat(folder.resolve("first.csv")).content().contains("flux_alpha");
    }

    private static void eachChannelHasOneColourOfItsOwn(String certificate) {
        Map<String, Set<String>> colours = Pattern.compile(
                        "\"name\":\"(\\w+)(?: fit)?\",\"style\":\"\\w+\",\"colour\":(\\d+)")
                .matcher(certificate)
                .results()
                .collect(Collectors.groupingBy(
                        found -> found.group(1), Collectors.mapping(found -> found.group(2), Collectors.toSet())));
        assertThat(certificate).contains("\"ia fit\"");
        assertThat(colours.values())
                .hasSizeGreaterThanOrEqualTo(7)
                .doesNotHaveDuplicates()
                .allMatch(one -> one.size() == 1);
    }

    @Test
    void theArchivesReadmeNamesOnlyWhatTheArchiveHas() throws Exception {
        String readme = Files.readString(HOME.resolve("README.md"));
        assertThat(readme).doesNotContain("./rig");
        assertThat(Pattern.compile("(?:`|\\(|  )((?:bin|docs|drivers|examples|rig-configs)/[\\w/.-]*)")
                        .matcher(readme)
                        .results())
                .hasSizeGreaterThan(5)
                .allSatisfy(path -> assertThat(HOME.resolve(path.group(1))).exists());
    }
}
