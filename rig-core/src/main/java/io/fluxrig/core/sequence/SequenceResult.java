package io.fluxrig.core.sequence;

import com.google.gson.Gson;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.fluxrig.core.result.Json;
import io.fluxrig.core.run.RunResult;
import io.fluxrig.core.toml.Range;
import java.io.StringWriter;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;

/**
 * How a sequence went.
 *
 * @param name the sequence's
 * @param checks first that the steps were completed, then each sweep, then each expectation
 * @param run the run that it made
 * @param sweeps the table of each sweep
 */
public record SequenceResult(String name, List<Check> checks, RunResult run, List<SweepTable> sweeps) {
    /** The result of a sequence without sweeps. */
    public SequenceResult(String name, List<Check> checks, RunResult run) {
        this(name, checks, run, List.of());
    }

    /**
     * One expectation's outcome.
     *
     * @param name for people
     * @param passed whether it held
     * @param value what was measured, in SI units; NaN if nothing could be
     * @param unit its unit
     * @param wanted what would pass, in words
     * @param problem why it failed other than by its value; empty if it did not
     * @param measured the value for people, in the unit that the expectation was written in
     * @param caveats what limits the value's meaning
     */
    public record Check(
            String name,
            boolean passed,
            double value,
            String unit,
            String wanted,
            String problem,
            String measured,
            List<String> caveats) {
        /** An outcome that is shown in SI units, and has no caveats. */
        public Check(String name, boolean passed, double value, String unit, String wanted, String problem) {
            this(
                    name,
                    passed,
                    value,
                    unit,
                    wanted,
                    problem,
                    Double.isNaN(value) ? "" : new ShownUnit(unit, 1).show(value),
                    List.of());
        }

        /** What was found and what was wanted. */
        public String detail() {
            return Stream.of(measured, problem, wanted.isEmpty() ? "" : "expected " + wanted)
                    .filter(part -> !part.isEmpty())
                    .collect(Collectors.joining("; "));
        }
    }

    /** How many checks failed. */
    public long failures() {
        return checks.stream().filter(check -> !check.passed()).count();
    }

    /** The result as {@code rig test --json} prints it. */
    public JsonObject toJson() {
        JsonObject json = new JsonObject();
        json.addProperty("name", name);
        json.addProperty("passed", failures() == 0);
        JsonArray list = new JsonArray();
        for (Check check : checks) {
            JsonObject one = new JsonObject();
            one.addProperty("name", check.name());
            one.addProperty("passed", check.passed());
            one.addProperty("value", Json.number(check.value()));
            one.addProperty("unit", check.unit());
            one.addProperty("detail", check.detail());
            one.add("caveats", new Gson().toJsonTree(check.caveats()));
            list.add(one);
        }
        json.add("checks", list);
        JsonArray tables = new JsonArray();
        sweeps.forEach(sweep -> tables.add(sweep.toJson()));
        json.add("sweeps", tables);
        json.add("run", run.toJson());
        return json;
    }

    /** The result as a JUnit XML report. */
    public String toJUnitXml() {
        StringWriter text = new StringWriter();
        try {
            XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(text);
            xml.writeStartDocument("UTF-8", "1.0");
            xml.writeStartElement("testsuite");
            xml.writeAttribute("name", printable(name));
            xml.writeAttribute("tests", String.valueOf(checks.size()));
            xml.writeAttribute("failures", String.valueOf(failures()));
            xml.writeAttribute("errors", "0");
            xml.writeAttribute(
                    "time",
                    Range.plain((run.counts().samples() + run.counts().lost())
                            * run.board().periodS()));
            for (Check check : checks) {
                xml.writeCharacters("\n  ");
                xml.writeStartElement("testcase");
                xml.writeAttribute("classname", printable(name));
                xml.writeAttribute("name", printable(check.name()));
                xml.writeStartElement(check.passed() ? "system-out" : "failure");
                if (!check.passed()) {
                    xml.writeAttribute("message", printable(check.detail()));
                }
                xml.writeCharacters(printable(check.detail()));
                for (String caveat : check.caveats()) {
                    xml.writeCharacters("\n" + caveat);
                }
                xml.writeEndElement();
                xml.writeEndElement();
            }
            xml.writeCharacters("\n");
            xml.writeEndDocument();
        } catch (XMLStreamException e) {
            throw new IllegalStateException(e);
        }
        return text + "\n";
    }

    /** XML has no way to hold a control character. */
    private static String printable(String text) {
        return text.replaceAll("\\p{Cntrl}", " ");
    }
}
