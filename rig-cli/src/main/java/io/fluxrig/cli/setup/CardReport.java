package io.fluxrig.cli.setup;

import com.google.gson.Gson;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.acquisition.fault.DeviceException;
import io.fluxrig.cli.console.Format;
import io.fluxrig.drivers.internal.comedi.CardDescription;
import io.fluxrig.drivers.internal.comedi.ComediSettings.Span;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.stream.Collectors;

/**
 * What {@code rig devices} says of a Comedi card.
 *
 * @param failed true if the card could not be asked
 */
record CardReport(JsonObject json, String text, boolean failed) {
    /** True for a path that is named as Comedi's device files are, or links to one. */
    static boolean isCard(Path path) {
        try {
            return hasCardsName(path.toRealPath());
        } catch (IOException e) {
            return hasCardsName(path);
        }
    }

    private static boolean hasCardsName(Path path) {
        return String.valueOf(path.getFileName()).startsWith("comedi");
    }

    static CardReport of(Path device) {
        JsonObject json = new JsonObject();
        json.addProperty("path", device.toString());
        try {
            CardDescription card = CardDescription.of(device);
            addTo(json, card);
            json.add("problem", null);
            return new CardReport(json, device + "  " + describe(card), false);
        } catch (DeviceException e) {
            json.addProperty("problem", e.getMessage());
            return new CardReport(json, device + "\n  " + e.getMessage() + "\n", true);
        }
    }

    private static String describe(CardDescription card) {
        StringBuilder text = new StringBuilder(card.model() + ", a Comedi card driven by " + card.driver() + "\n");
        card.inputs().ifPresent(inputs -> {
            text.append("  " + inputs.channels() + " inputs of " + inputs.bits() + " bits, ")
                    .append(card.streams() ? "streamed on its own timer" : "read by instruction")
                    .append("; reference: " + String.join(", ", card.references()) + "\n");
            for (Span range : inputs.ranges()) {
                double countsPerVolt = (Math.pow(2, inputs.bits()) - 1) / (range.highest() - range.lowest());
                text.append(String.format(
                        Locale.ROOT,
                        "    %-18s%s µV a count, 0 V at count %.1f\n",
                        range,
                        Format.digits(1e6 / countsPerVolt, 5),
                        0 - range.lowest() * countsPerVolt));
            }
        });
        card.dacs()
                .ifPresent(dacs -> text.append("  " + dacs.channels() + " DACs of " + dacs.bits() + " bits: ")
                        .append(dacs.ranges().stream().map(Span::toString).collect(Collectors.joining(", ")))
                        .append('\n'));
        card.lines()
                .forEach(port ->
                        text.append("  " + port.lines() + " digital lines on subdevice " + port.subdevice() + "\n"));
        if (card.lines().isEmpty()) {
            text.append("  no digital outputs, so no run line or heartbeat\n");
        }
        card.counters().stream()
                .findFirst()
                .ifPresent(first -> text.append("  " + card.counters().size() + " encoder counters of " + first.bits()
                        + " bits; counts for each line of an encoder: " + first.countsPerLine() + "\n"));
        if (card.uncorrected()) {
            text.append("  it " + CardDescription.UNCORRECTED + "\n");
        }
        if (card.busy()) {
            text.append("  it is busy: another program has its inputs\n");
        }
        return text.toString();
    }

    private static void addTo(JsonObject json, CardDescription card) {
        Gson gson = new Gson();
        json.addProperty("name", card.model());
        json.addProperty("driver", card.driver());
        json.addProperty("busy", card.busy());
        json.addProperty("streams", card.streams());
        json.addProperty("uncorrected", card.uncorrected());
        json.add("references", gson.toJsonTree(card.references()));
        json.add("inputs", card.inputs().map(CardReport::json).orElse(null));
        json.add("dacs", card.dacs().map(CardReport::json).orElse(null));
        JsonArray lines = new JsonArray();
        for (CardDescription.Port port : card.lines()) {
            JsonObject entry = new JsonObject();
            entry.addProperty("subdevice", port.subdevice());
            entry.addProperty("channels", port.lines());
            lines.add(entry);
        }
        json.add("lines", lines);
        JsonArray counters = new JsonArray();
        for (CardDescription.Counter counter : card.counters()) {
            JsonObject entry = new JsonObject();
            entry.addProperty("bits", counter.bits());
            entry.addProperty("counts_per_line", counter.countsPerLine());
            counters.add(entry);
        }
        json.add("counters", counters);
    }

    private static JsonObject json(CardDescription.Converter converter) {
        JsonObject json = new JsonObject();
        json.addProperty("channels", converter.channels());
        json.addProperty("bits", converter.bits());
        json.add(
                "ranges_v",
                new Gson()
                        .toJsonTree(converter.ranges().stream()
                                .map(range -> new double[] {range.lowest(), range.highest()})
                                .toList()));
        return json;
    }
}
