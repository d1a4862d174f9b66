package io.fluxrig.cli.page;

import com.google.gson.Gson;
import io.fluxrig.acquisition.export.OutputFile;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import java.util.regex.Pattern;

/** Builds an HTML page that needs no other file and no network. Every text given to it is shown as text. */
public final class Page {
    /** Gson escapes {@code <}, so no name in a chart can end its script element. */
    private static final Gson GSON = new Gson();

    private static final Pattern NUMBER = Pattern.compile("[-+−±<>≤≥ ]*\\d[\\d.,eE+-]*( ?\\S{0,8})?|[-–]?");

    private final String title;
    private final StringBuilder body = new StringBuilder();
    private String subtitle = "";
    private String badge = "";
    private boolean charts;

    /** An empty page. */
    public Page(String title) {
        this.title = title;
    }

    /** Sets the line under the title. */
    public Page subtitle(String text) {
        subtitle = element("p", text);
        return this;
    }

    /** Sets the badge beside the title. */
    public Page verdict(String text, Tone tone) {
        badge = "<strong class=\"badge " + tone.style() + "\">" + escape(text) + "</strong>";
        return this;
    }

    /** Starts a section. */
    public Page heading(String text) {
        body.append(element("h2", text));
        return this;
    }

    /** Adds a paragraph. */
    public Page paragraph(String text) {
        body.append(element("p", text));
        return this;
    }

    /** Adds a paragraph that stands out. */
    public Page note(String text, Tone tone) {
        body.append("<p class=\"note ")
                .append(tone.style())
                .append("\">")
                .append(escape(text))
                .append("</p>\n");
        return this;
    }

    /** Adds a key and its value. Those that follow one another form one list. */
    public Page fact(String key, String value) {
        String end = "</dl>\n";
        if (body.indexOf(end, body.length() - end.length()) >= 0) {
            body.setLength(body.length() - end.length());
        } else {
            body.append("<dl>");
        }
        body.append(element("dt", key)).append(element("dd", value)).append(end);
        return this;
    }

    /** Adds a table. A column of numbers, with or without units, is aligned to the right. */
    public Page table(List<String> header, List<List<String>> rows) {
        return table(header, rows, row -> Tone.PLAIN);
    }

    /** The same, with each row in the tone that its number from 0 gives. */
    public Page table(List<String> header, List<List<String>> rows, IntFunction<Tone> tones) {
        boolean[] numeric = new boolean[header.size()];
        for (int k = 0; k < numeric.length; k++) {
            int column = k;
            numeric[k] = rows.stream()
                    .allMatch(row -> column >= row.size()
                            || NUMBER.matcher(row.get(column)).matches());
        }
        body.append("<div class=\"table\"><table><thead>");
        row("th", header, numeric, Tone.PLAIN);
        body.append("</thead><tbody>");
        for (int k = 0; k < rows.size(); k++) {
            row("td", rows.get(k), numeric, tones.apply(k));
        }
        body.append("</tbody></table></div>\n");
        return this;
    }

    /** Adds text in a fixed-width font, with its lines kept. */
    public Page code(String text) {
        body.append(element("pre", text));
        return this;
    }

    /** Adds {@link #code} that stays folded until its summary is clicked. */
    public Page folded(String summary, String text) {
        body.append("<details>")
                .append(element("summary", summary))
                .append(element("pre", text))
                .append("</details>\n");
        return this;
    }

    /** Adds a chart as it now stands. */
    public Page chart(Chart chart) {
        charts = true;
        body.append("<figure>")
                .append(element("figcaption", chart.title()))
                .append("<script type=\"application/json\">")
                .append(GSON.toJson(chart.spec()))
                .append("</script></figure>\n");
        return this;
    }

    /** Adds a contour map. */
    public Page map(ContourMap map) {
        body.append("<figure>")
                .append(element("figcaption", map.title()))
                .append(map.svg())
                .append("</figure>\n");
        return this;
    }

    /** The whole page. */
    public String html() {
        return """
                <!doctype html>
                <html lang="en"><head><meta charset="utf-8">
                <meta name="viewport" content="width=device-width, initial-scale=1">
                <meta http-equiv="Content-Security-Policy" content="default-src 'none'; \
                script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
                <link rel="icon" href="data:,">
                """
                + element("title", title)
                + "<style>" + Assets.styles() + Assets.text(Page.class, "page.css") + "</style></head>\n<body>"
                + "<header><div><span class=\"brand\">Fluxrig</span>" + element("h1", title) + subtitle + "</div>"
                + badge + "</header>\n<main>" + body + "</main>\n"
                + (charts ? "<script>" + Assets.scripts() + Assets.text(Page.class, "charts.js") + "</script>" : "")
                + "</body></html>\n";
    }

    /** Writes the page whole or not at all. */
    public void write(Path file, boolean overwrite) {
        OutputFile.write(file, overwrite, html());
    }

    private void row(String tag, List<String> cells, boolean[] numeric, Tone tone) {
        body.append(tone == Tone.PLAIN ? "<tr>" : "<tr class=\"" + tone.style() + "\">");
        for (int k = 0; k < cells.size(); k++) {
            body.append('<').append(tag).append(k < numeric.length && numeric[k] ? " class=\"number\">" : ">");
            body.append(escape(cells.get(k))).append("</").append(tag).append('>');
        }
        body.append("</tr>\n");
    }

    private static String element(String tag, String text) {
        return "<" + tag + ">" + escape(text) + "</" + tag + ">\n";
    }

    static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\"", "&quot;");
    }
}
