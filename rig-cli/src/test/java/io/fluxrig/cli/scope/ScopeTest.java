package io.fluxrig.cli.scope;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.acquisition.recording.RunWriter;
import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The scope's answers about a run whose signals are known in closed form, and what it refuses. */
class ScopeTest {
    private static final double PERIOD = 50e-6;
    private static final double HERTZ = 47.3;
    private static final int END = 400_000;
    private static final int SPIKE = 312_345;
    private static final int TRIP = 350_001;

    @TempDir
    static Path folder;

    private static Scope scope;

    private record Answer(int status, String text) {}

    private static double sine(long sample) {
        return 3 * Math.sin(2 * Math.PI * HERTZ * PERIOD * (double) sample);
    }

    @BeforeAll
    static void recordAndServe() throws Exception {
        List<Column> columns = Stream.of("sample", "sine", "noisy", "spike", "valid", "gap", "trip")
                .map(name -> new Column(
                        name,
                        "",
                        name.equals("sample") ? Column.Role.SAMPLE : Column.Role.INPUT,
                        Column.Storage.FLOAT64))
                .toList();
        RunFolder run = RunFolder.create(folder.resolve("run"));
        Random random = new Random(1);
        try (RunWriter writer = new RunWriter(run, Manifest.of(PERIOD, columns, Map.of("name", "closed form")))) {
            for (int k = 0; k < END; k = k == 199_999 ? 205_000 : k + 1) {
                writer.write(new double[] {
                    k,
                    sine(k),
                    sine(k) + 0.2 * (random.nextDouble() - 0.5),
                    k == SPIKE ? 9 : k == SPIKE + 1 ? -7 : 0,
                    k < 1000 ? 0 : 1,
                    k == 150_000 ? 1 : 0,
                    k >= TRIP ? 3 : 0
                });
            }
            writer.finish();
        }
        scope = new Scope(run, 0);
        while (ask("status", "events=0").get("read").getAsLong() < END) {
            Thread.sleep(10);
        }
    }

    @AfterAll
    static void close() {
        scope.close();
    }

    /** By hand, since Java's clients will not send another Host. */
    private static Answer request(String line, String... headers) throws IOException {
        try (Socket socket =
                new Socket(scope.address().getHost(), scope.address().getPort())) {
            String request = line + " HTTP/1.1\r\n" + String.join("\r\n", headers) + "\r\nConnection: close\r\n\r\n";
            socket.getOutputStream().write(request.getBytes(StandardCharsets.UTF_8));
            String text = new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            return new Answer(Integer.parseInt(text.substring(9, 12)), text);
        }
    }

    private static String host() {
        return "Host: " + scope.address().getAuthority();
    }

    private static String api(String name, String query) {
        return "/api/" + name + "?" + scope.address().getQuery() + "&" + query;
    }

    private static JsonObject ask(String name, String query) throws IOException {
        Answer answer = request("GET " + api(name, query), host());
        assertThat(answer.status()).as(answer.text()).isEqualTo(200);
        return JsonParser.parseString(answer.text().substring(answer.text().indexOf("\r\n\r\n")))
                .getAsJsonObject();
    }

    private static float[] unpack(JsonElement packed) {
        ByteBuffer bytes = ByteBuffer.wrap(Base64.getDecoder().decode(packed.getAsString()))
                .order(ByteOrder.LITTLE_ENDIAN);
        float[] values = new float[bytes.remaining() / Float.BYTES];
        bytes.asFloatBuffer().get(values);
        return values;
    }

    @Test
    void theDotsOfALongViewAreWholeSamplesFromAllOfIt() throws IOException {
        JsonObject dots =
                ask("locus", "signals=sample,sine&whole=1&from=1000&to=" + END).getAsJsonObject("signals");
        float[] samples = unpack(dots.get("sample"));
        float[] values = unpack(dots.get("sine"));
        assertThat(samples.length).isBetween(1400, 3100);
        assertThat(samples[0]).isBetween(1000f, 1200f);
        assertThat(samples[samples.length - 1]).isGreaterThan(0.99f * END);
        for (int k = 0; k < samples.length; k++) {
            assertThat(values[k])
                    .isEqualTo(Float.isNaN(samples[k]) ? Float.NaN : (float) sine((long) samples[k]), within(0f));
        }
    }

    @Test
    void aSecondRunIsNamedFromAListAndNeverByItsPath() throws IOException {
        List<Column> columns = List.of(new Column("sample", "", Column.Role.SAMPLE, Column.Storage.FLOAT64));
        try (RunWriter writer =
                new RunWriter(RunFolder.create(folder.resolve("other")), Manifest.of(1, columns, Map.of()))) {
            writer.write(new double[] {0});
            writer.finish();
        }
        assertThat(ask("runs", "").get("names").toString())
                .contains("\"other\"")
                .doesNotContain("\"run\"");
        assertThat(ask("status", "events=0&run=other").get("end").getAsInt()).isEqualTo(1);
        for (String path : List.of("other/../other", folder.resolve("other").toString())) {
            assertThat(request("GET " + api("run", "run=" + path), host()).text())
                    .contains("there is no run");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {20, 3000, 80_000, 300_000})
    void aSpikeOfOneSampleSurvivesEveryZoom(int reach) throws IOException {
        JsonObject view = ask("view", "signals=spike&buckets=500&from=" + (SPIKE - reach) + "&to=" + (SPIKE + reach));
        JsonObject spike = view.getAsJsonObject("signals").getAsJsonObject("spike");
        long first = view.get("first").getAsLong();
        long size = view.get("size").getAsLong();
        float[] high = unpack(spike.get("high"));
        assertThat(high.length).isLessThanOrEqualTo(502);
        assertThat(high[(int) ((SPIKE - first) / size)]).isEqualTo(9);
        assertThat(unpack(spike.get("low"))[(int) ((SPIKE + 1 - first) / size)]).isEqualTo(-7);
        assertThat(view.get("filled").getAsLong()).isGreaterThanOrEqualTo(Math.min(END, SPIKE + reach));
    }

    @Test
    void readingsMatchTheClosedForm() throws IOException {
        JsonObject sine = ask("view", "signals=sine&buckets=900&from=0&to=200000")
                .getAsJsonObject("signals")
                .getAsJsonObject("sine");
        assertThat(sine.get("rms").getAsDouble()).isCloseTo(3 / Math.sqrt(2), within(1e-4));
        assertThat(sine.get("mean").getAsDouble()).isCloseTo(0, within(1e-4));
        assertThat(ask("values", "signals=sine&at=77777").get("sine").getAsDouble())
                .isEqualTo(sine(77_777));
        assertThat(ask("values", "signals=sine&at=201000").get("sine").isJsonNull())
                .isTrue();
        float[] locus = unpack(ask("locus", "signals=sine&from=0&to=90001")
                .getAsJsonObject("signals")
                .get("sine"));
        assertThat(locus[locus.length - 1]).isEqualTo((float) sine(90_000));
    }

    @Test
    void marksInvalidLostAndTrippedStretchesAndNothingElse() throws IOException {
        List<String> found =
                ask("view", "signals=&buckets=800&from=0&to=500000").getAsJsonArray("stretches").asList().stream()
                        .map(JsonElement::getAsJsonObject)
                        .map(s -> s.get("name").getAsString() + " " + s.get("from") + " " + s.get("to"))
                        .toList();
        // Each reaches out to whole buckets of 1024 samples.
        assertThat(found)
                .containsExactly("invalid 0 1024", "gap 149504 150528", "gap 199680 205824", "trip 349184 400000");
    }

    private static double fired(String query) throws IOException {
        JsonElement at = ask("trigger", query).get("at");
        return at.isJsonNull() ? Double.NaN : at.getAsDouble();
    }

    @Test
    void edgesAreFoundBetweenSamples() throws IOException {
        double cycle = 1 / (HERTZ * PERIOD);
        String half = "signal=sine&level=1.5&band=0.1&from=10&to=100000&kind=";
        assertThat(fired(half + "rising")).isCloseTo(cycle / 12, within(0.01));
        assertThat(fired(half + "falling")).isCloseTo(5 * cycle / 12, within(0.01));
        assertThat(fired(half + "rising&last")).isCloseTo((236 + 1.0 / 12) * cycle, within(0.01));
        assertThat(fired(half + "below"))
                .as("it is below where the search begins")
                .isEqualTo(10);
        assertThat(fired("signal=sine&level=3.1&band=0&from=0&to=400000&kind=rising"))
                .isNaN();
    }

    @Test
    void theBandKeepsNoiseOnAFallingSignalFromFiring() throws IOException {
        double cycle = 1 / (HERTZ * PERIOD);
        String query = "signal=noisy&level=0&kind=rising&to=100000&from=";
        int fooled = 0;
        for (int k = 0; k < 20; k++) {
            long from = Math.round((k + 0.25) * cycle);
            assertThat(fired(query + from + "&band=0.25")).isCloseTo((k + 1) * cycle, within(4.0));
            fooled += fired(query + from + "&band=0") < (k + 0.75) * cycle ? 1 : 0;
        }
        assertThat(fooled).isPositive();
    }

    @Test
    void rareFiringsAreFoundFromEitherEnd() throws IOException {
        for (String direction : List.of("", "&last")) {
            assertThat(fired("kind=rising&signal=spike&level=9&band=1&from=0&to=400000" + direction))
                    .isEqualTo(SPIKE);
            assertThat(fired("kind=below&signal=spike&level=-7&band=1&from=0&to=400000" + direction))
                    .isEqualTo(SPIKE + 1);
            assertThat(fired("kind=trip&from=0&to=400000" + direction)).isEqualTo(TRIP);
        }
        assertThat(fired("kind=trip&edge&to=400000&from=" + (TRIP + 1))).isNaN();
    }

    @ParameterizedTest
    @ValueSource(ints = {4000, 20_001, 150_000})
    void theSpectrumReadsASinesFrequencyAndPeakValue(int length) throws IOException {
        JsonObject peak = ask("spectrum", "signal=sine&from=0&to=" + length).getAsJsonObject("peak");
        assertThat(peak.get("hertz").getAsDouble()).isCloseTo(HERTZ, within(0.02));
        assertThat(peak.get("amplitude").getAsDouble()).isCloseTo(3, withinPercentage(0.3));
    }

    @Test
    void aSpectrumSaysWhatItLacks() throws IOException {
        assertThat(ask("spectrum", "signal=sine&from=190000&to=210000")
                        .get("missing")
                        .getAsInt())
                .isEqualTo(5000);
        assertThat(ask("spectrum", "signal=spike&from=0&to=1000").has("peak")).isFalse();
        assertThat(ask("spectrum", "signal=sine&from=9&to=3").has("peak")).isFalse();
    }

    @Test
    void takesOnlyRequestsWithItsTokenHostAndOrigin() throws IOException {
        URI address = scope.address();
        String page = "GET /?" + address.getQuery();
        String stop = "POST " + api("stop", "");
        String origin = "Origin: http://" + address.getAuthority();
        assertThat(address.getHost()).isEqualTo("127.0.0.1");
        assertThat(request(page, host()).text()).contains(" 200 ", "frame-ancestors 'none'", "STOP");
        assertThat(request(page, "Host: localhost:" + address.getPort()).status())
                .isEqualTo(200);
        assertThat(request(stop, host(), origin).text()).contains(" 503 ", "no longer running");
        assertThat(request("GET " + api("stop", ""), host()).status()).isEqualTo(404);
        assertThat(List.of(
                        request("GET /", host()),
                        request("GET /scope.js?token=", host()),
                        request("GET /api/run?token=" + "0".repeat(32), host()),
                        request("POST /api/stop", host(), origin),
                        request(page, "Host: elsewhere.invalid:" + address.getPort()),
                        request(page, host(), "Origin: http://elsewhere.invalid"),
                        request(stop, host()),
                        request(stop, host(), "Origin: null"),
                        request(stop, host(), origin + "0")))
                .allSatisfy(answer -> {
                    assertThat(answer.status()).isEqualTo(403);
                    assertThat(answer.text()).doesNotContain(address.getQuery());
                });
    }

    @Test
    void eachStartHasItsOwnTokenAndABusyPortIsNamed() {
        RunFolder run = RunFolder.open(folder.resolve("run"));
        try (Scope other = new Scope(run, 0)) {
            assertThat(other.address().getQuery())
                    .matches("token=[0-9a-f]{32}")
                    .isNotEqualTo(scope.address().getQuery());
        }
        assertThatThrownBy(() -> new Scope(run, scope.address().getPort()).close())
                .isInstanceOf(DeviceException.class)
                .hasMessageContaining("port " + scope.address().getPort());
    }

    @Test
    void badQuestionsAreNamedAndHugeOnesAreBounded() throws IOException {
        assertThat(request("GET " + api("values", "signals=nope&at=0"), host()).text())
                .contains(" 400 ", "no signal nope");
        assertThat(request("GET " + api("values", "signals=sine&at=NaN"), host())
                        .text())
                .contains(" 400 ", "at must be finite");
        assertThat(request("GET " + api("view", "signals=sine"), host()).text()).contains(" 400 ", "lacks from");
        JsonObject view = ask("view", "signals=sine&from=-5&to=1e300&buckets=1e9");
        assertThat(unpack(view.getAsJsonObject("signals")
                                .getAsJsonObject("sine")
                                .get("low"))
                        .length)
                .isLessThan(4003);
    }
}
