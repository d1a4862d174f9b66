package io.fluxrig.cli.report;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.acquisition.recording.Envelope;
import io.fluxrig.acquisition.recording.Event;
import io.fluxrig.acquisition.recording.Manifest;
import io.fluxrig.acquisition.recording.RunFolder;
import io.fluxrig.cli.audit.AuditPage;
import io.fluxrig.cli.console.EstimatesText;
import io.fluxrig.cli.console.Format;
import io.fluxrig.cli.console.PowerText;
import io.fluxrig.cli.console.Terminal;
import io.fluxrig.cli.page.Page;
import io.fluxrig.cli.page.TimingCounts;
import io.fluxrig.cli.page.Tone;
import io.fluxrig.core.audit.Audit;
import io.fluxrig.core.audit.Budget;
import io.fluxrig.core.config.Rig;
import io.fluxrig.core.config.RigFile;
import io.fluxrig.core.power.Measurement;
import io.fluxrig.core.sequence.SweepTable;
import io.fluxrig.drivers.board.BoardInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A run as one page for the lab notebook. It needs nothing but the run's folder, also one that was cut short. */
final class ReportPage {
    private final RunFolder folder;
    private final RunDigest run;
    private final ReportCharts charts;
    private final Page page;

    private ReportPage(RunFolder folder, RunDigest run) {
        this.folder = folder;
        this.run = run;
        charts = new ReportCharts(run);
        page = new Page("Run " + folder.path().toAbsolutePath().normalize().getFileName());
    }

    static Page of(RunFolder folder, RunDigest run) {
        ReportPage report = new ReportPage(folder, run);
        report.outcome();
        report.sweeps();
        report.setUp();
        if (run.rows > 0) {
            run.power.ifPresent(report::power);
            report.signals();
            report.errors();
        }
        report.events();
        report.timing();
        return report.page;
    }

    private void outcome() {
        Optional<Event> trip = run.first("trip");
        Optional<Event> failure = run.first("failure");
        TimingCounts.Counts counts = run.counts;
        Long late = counts.late();
        boolean outputsLate = late != null && late > 0;
        String fault = counts.lost() > 0
                ? "SAMPLES LOST"
                : outputsLate ? "OUTPUTS LATE" : counts.overruns() > 0 ? "OVERRUNS" : "";
        if (failure.isPresent() || trip.isPresent()) {
            page.verdict(failure.isPresent() ? "FAILED" : "TRIPPED", Tone.BAD);
        } else if (!run.whole) {
            page.verdict("UNFINISHED", Tone.WARN);
        } else {
            page.verdict(fault.isEmpty() ? "NO TRIP" : "NO TRIP, " + fault, fault.isEmpty() ? Tone.GOOD : Tone.WARN);
        }
        page.note(
                Format.count(counts.overruns()) + " overruns, " + Format.count(counts.lost()) + " lost samples, "
                        + (late == null ? "late outputs not recorded" : Format.count(late) + " late outputs")
                        + (outputsLate ? lateError() : "") + ".",
                fault.isEmpty() ? Tone.PLAIN : Tone.WARN);
        trip.ifPresent(event -> page.note("Tripped at " + seconds(event.sample()) + " on " + event.detail(), Tone.BAD));
        failure.ifPresent(event -> page.note("Failed at " + seconds(event.sample()) + ": " + event.detail(), Tone.BAD));
        run.warnings.forEach(warning -> page.note(warning, Tone.WARN));
    }

    /** What the run's summary says that its late outputs cost; empty if it has none. */
    private String lateError() {
        try {
            JsonElement percent = JsonParser.parseString(Files.readString(folder.summary()))
                    .getAsJsonObject()
                    .get("dac_late_error_percent");
            return percent == null
                    ? ""
                    : "; lateness put the flux on the DACs off by about " + Format.digits(percent.getAsDouble(), 2)
                            + " % rms";
        } catch (IOException | RuntimeException e) {
            return "";
        }
    }

    private void setUp() {
        Manifest manifest = folder.manifest();
        BoardInfo board = manifest.board(BoardInfo.class);
        String started = Instant.parse(manifest.started())
                .truncatedTo(ChronoUnit.SECONDS)
                .toString();
        page.subtitle(started.replace("T", " ").replace("Z", " UTC") + " · " + seconds(run.end) + " on the "
                        + board.name())
                .heading("Set-up")
                .fact(
                        "Board",
                        board.name() + ", with " + board.inputs().size() + " inputs and "
                                + board.dacs().size() + " DACs")
                .fact("Recorded", Format.count(run.rows) + " rows, one every " + Format.nanos(run.periodS * 1e9));
        try {
            String text = RigFile.readText(folder.rigFile());
            Rig rig;
            try {
                rig = RigFile.load(folder);
            } catch (BadInputException e) {
                // It may name a machine of the user's own, which is not on the class path now.
                ReportSetup.addSettings(page, text, key -> "");
                throw e;
            }
            ReportSetup.addSettings(page, text, key -> unit(rig, key));
            ReportSetup.addCalibration(page.heading("Calibration"), rig, manifest);
        } catch (BadInputException e) {
            lacking(e);
        }
    }

    /** A limit on a signal has that signal's unit. */
    private String unit(Rig rig, String key) {
        int limited = Column.indexOf(run.columns, key.replaceFirst("^limits\\.signals\\.", ""));
        return limited < 0 ? rig.unit(key) : run.columns.get(limited).unit();
    }

    private void sweeps() {
        try {
            List<SweepTable> tables = SweepTable.of(folder);
            for (int k = 0; k < tables.size(); k++) {
                ReportSweep.add(
                        page,
                        tables.get(k),
                        String.valueOf(SweepTable.file(folder, k + 1, "csv").getFileName()));
            }
        } catch (BadInputException e) {
            lacking(e);
        }
    }

    private void power(Measurement found) {
        page.heading("Three-phase measurements")
                .paragraph("The longest steady stretch, " + PowerText.stretch(found) + ".")
                .table(List.of("Figure", "Value", ""), PowerText.rows(found));
        found.caveats().forEach(c -> page.note(c.text(), c.disqualifies() ? Tone.BAD : Tone.PLAIN));
    }

    private void signals() {
        List<List<String>> rows = new ArrayList<>();
        for (int k = 0; k < run.plotted.length; k++) {
            Column column = run.columns.get(run.plotted[k]);
            Envelope.Statistics all = run.envelope.statistics(k);
            rows.add(Stream.concat(
                            Stream.of(column.name(), column.unit()),
                            Stream.of(all.min(), all.max(), all.mean(), all.rms())
                                    .map(value -> Format.digits(Math.abs(value) < 1e-6 * all.rms() ? 0 : value, 4)))
                    .toList());
        }
        page.heading("Signals").table(List.of("Signal", "Unit", "Lowest", "Highest", "Mean", "Rms"), rows);
        long size = run.envelope.size();
        page.paragraph(
                (size > 1 ? "A band spans the lowest and highest of each " + Format.count(size) + " samples. " : "")
                        + "Drag to zoom, and double-click to go back.");
        charts.signals().forEach(page::chart);
        page.heading(run.first("trip").isPresent() ? "Around the first trip" : "The last samples");
        charts.closeUp().forEach(page::chart);
    }

    private void errors() {
        page.heading("Estimation error");
        // The summary that the run printed: a label in twelve columns, then its text.
        EstimatesText.of(run.estimates)
                .lines()
                .forEach(line -> page.fact(line.substring(0, 12).strip(), line.substring(12)));
        if (run.estimates.misses().isEmpty()) {
            page.paragraph(
                    "No valid estimate has a known truth. One that is also measured is compared with its sensor.");
        }
        List<List<String>> rows = new ArrayList<>();
        for (RunDigest.Difference pair : run.differences) {
            Column column = run.columns.get(pair.estimate());
            Envelope.Statistics miss = run.envelope.statistics(run.plotted.length + rows.size());
            rows.add(List.of(
                    column.name(),
                    run.columns.get(pair.reference()).name(),
                    column.unit(),
                    Format.digits(miss.mean(), 3),
                    Format.digits(miss.rms(), 3),
                    Format.digits(Math.max(-miss.min(), miss.max()), 3)));
        }
        if (!rows.isEmpty()) {
            page.table(List.of("Estimate, while valid", "Less", "Unit", "Mean", "Rms", "Largest"), rows);
        }
        charts.errors().forEach(page::chart);
    }

    private void events() {
        page.heading("Events")
                .table(
                        List.of("Time", "Event", "Detail"),
                        run.events.stream()
                                .map(event -> List.of(seconds(event.sample()), event.kind(), event.detail()))
                                .toList());
        if (run.eventCount > run.events.size()) {
            page.paragraph(Format.count(run.eventCount - run.events.size()) + " more are in the run's rig.log.");
        }
    }

    private void timing() {
        page.heading("Timing");
        try {
            AuditPage.addTimes(page, new Audit(folder, Budget.of(folder)));
        } catch (BadInputException e) {
            lacking(e);
        }
    }

    private void lacking(BadInputException cause) {
        page.note("A part is missing here: " + cause.getMessage(), Tone.WARN);
        Terminal.warn(List.of("a part of the report is missing: " + cause.getMessage()));
    }

    private String seconds(long sample) {
        return Format.digits((double) sample * run.periodS, 9) + " s";
    }
}
