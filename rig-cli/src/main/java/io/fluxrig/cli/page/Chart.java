package io.fluxrig.cli.page;

import com.google.gson.JsonArray;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;

/**
 * A plot on a {@link Page}. Each series has its own x values, in any order. A y that is not finite breaks a line, as
 * does one that is not positive on a logarithmic axis.
 */
public final class Chart {
    private final JsonObject spec = new JsonObject();
    private final JsonObject xAxis = new JsonObject();
    private final JsonObject yAxis = new JsonObject();
    private final JsonArray series = new JsonArray();
    private final JsonArray limits = new JsonArray();
    private final JsonArray marks = new JsonArray();
    private final String title;
    private final Palette palette;

    /** An empty chart. The labels carry their units, as in {@code "time (s)"}. */
    public Chart(String title, String xLabel, String yLabel) {
        this(title, xLabel, yLabel, new Palette());
    }

    /** The same with the colours of other charts. */
    public Chart(String title, String xLabel, String yLabel, Palette palette) {
        this.title = title;
        this.palette = palette;
        xAxis.addProperty("label", xLabel);
        yAxis.addProperty("label", yLabel);
        spec.add("x", xAxis);
        spec.add("y", yAxis);
        spec.add("series", series);
        spec.add("limits", limits);
        spec.add("marks", marks);
        spec.addProperty("height", 280);
    }

    /** Adds a series joined by lines. */
    public Chart line(String name, double[] x, double[] y) {
        return add("line", name, x, y);
    }

    /** Adds a series of dots that are joined by lines, for measured points. */
    public Chart curve(String name, double[] x, double[] y) {
        return add("curve", name, x, y);
    }

    /** Adds a dashed line, for a reference or a model. */
    public Chart dashed(String name, double[] x, double[] y) {
        return add("dashed", name, x, y);
    }

    /** Adds the model that was fitted to the series of this name: dashed, and in that one's colour. */
    public Chart fit(String name, double[] x, double[] y) {
        add("dashed", name, x, y);
        series.get(series.size() - 1).getAsJsonObject().addProperty("name", name + " fit");
        return this;
    }

    /** Adds a series of dots. */
    public Chart points(String name, double[] x, double[] y) {
        return add("points", name, x, y);
    }

    /** Adds a series that fills the room between a lowest and a highest value at each x. No x may come twice. */
    public Chart band(String name, double[] x, double[] low, double[] high) {
        double[] places = new double[2 * x.length];
        double[] ends = new double[2 * x.length];
        Arrays.setAll(places, k -> x[k / 2]);
        Arrays.setAll(ends, k -> k % 2 == 0 ? low[k / 2] : high[k / 2]);
        return add("band", name, places, ends);
    }

    /** Adds a labelled horizontal line, which the y axis stretches to show. */
    public Chart limit(String name, double y) {
        JsonObject limit = new JsonObject();
        limit.addProperty("name", name);
        limit.addProperty("y", y);
        if (Double.isFinite(y)) {
            limits.add(limit);
        }
        return this;
    }

    /** Shades a stretch of x, or draws a vertical line if its ends are the same. The name may be empty. */
    public Chart mark(String name, double from, double to, Tone tone) {
        JsonObject mark = new JsonObject();
        mark.addProperty("name", name);
        mark.addProperty("from", from);
        mark.addProperty("to", to);
        mark.addProperty("tone", tone.style());
        if (Double.isFinite(from) && Double.isFinite(to)) {
            marks.add(mark);
        }
        return this;
    }

    /** Makes the x axis logarithmic. */
    public Chart logX() {
        xAxis.addProperty("log", true);
        return this;
    }

    /** Makes the y axis logarithmic. */
    public Chart logY() {
        yAxis.addProperty("log", true);
        return this;
    }

    /** Puts the x axis's ticks at these values, with these labels. */
    public Chart xTicks(double[] values, List<String> labels) {
        if (values.length != labels.size()) {
            throw new IllegalArgumentException(values.length + " ticks but " + labels.size() + " labels");
        }
        JsonArray texts = new JsonArray();
        labels.forEach(texts::add);
        xAxis.add("ticks", numbers(values));
        xAxis.add("labels", texts);
        return this;
    }

    /** Sets the height in pixels; 280 otherwise. */
    public Chart height(int pixels) {
        spec.addProperty("height", pixels);
        return this;
    }

    /** Has this chart zoom together with the page's other linked charts. */
    public Chart linked() {
        spec.addProperty("linked", true);
        return this;
    }

    String title() {
        return title;
    }

    JsonObject spec() {
        return spec;
    }

    private Chart add(String style, String name, double[] x, double[] y) {
        if (x.length != y.length) {
            throw new IllegalArgumentException(name + " has " + x.length + " x values but " + y.length + " y values");
        }
        JsonObject one = new JsonObject();
        one.addProperty("name", name);
        one.addProperty("style", style);
        one.addProperty("colour", palette.colourOf(name));
        one.add("x", numbers(x));
        one.add("y", numbers(y));
        series.add(one);
        return this;
    }

    private static JsonArray numbers(double[] values) {
        JsonArray array = new JsonArray(values.length);
        MathContext digits = new MathContext(9);
        for (double value : values) {
            if (Double.isFinite(value)) {
                // What was a float has only about seven digits to show.
                array.add(
                        (float) value == value && value != Math.rint(value)
                                ? (Number) (float) value
                                : (Number) new BigDecimal(value, digits).doubleValue());
            } else {
                array.add(JsonNull.INSTANCE);
            }
        }
        return array;
    }
}
