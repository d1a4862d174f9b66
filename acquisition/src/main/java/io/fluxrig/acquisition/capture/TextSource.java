package io.fluxrig.acquisition.capture;

import io.fluxrig.acquisition.table.Heading;
import io.fluxrig.acquisition.table.Table;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A text table or a sheet as a source. */
final class TextSource implements Source {
    private final Path file;
    private final Table table;
    private final Map<Integer, ClockTimes> clocks = new HashMap<>();

    TextSource(Path file, Table table) {
        this.file = file;
        this.table = table;
    }

    @Override
    public Path file() {
        return file;
    }

    @Override
    public String kind() {
        return table.kind();
    }

    @Override
    public List<Heading> headings() {
        return table.headings();
    }

    @Override
    public double period() {
        return table.statedPeriod();
    }

    @Override
    public double start() {
        return table.statedStart();
    }

    @Override
    public boolean next() {
        return table.next();
    }

    @Override
    public double number(int column) {
        return table.number(column);
    }

    /** A clock's times count from the first row. */
    @Override
    public double time(int column) {
        String cell = table.text(column);
        try {
            double time = cell.indexOf(':') < 0
                    ? Double.NaN
                    : clocks.computeIfAbsent(column, any -> new ClockTimes()).next(cell);
            return Double.isNaN(time) ? number(column) : time;
        } catch (DateTimeException e) {
            throw table.problem("\"" + cell + "\" " + e.getMessage());
        }
    }

    @Override
    public double[] firstNumbers(int column) {
        return table.firstNumbers(column);
    }

    @Override
    public boolean holdsClock(int column) {
        return table.firstCells(column).stream().allMatch(ClockTimes::isClock);
    }

    @Override
    public double resolution(int column) {
        return table.resolution(column);
    }

    @Override
    public long position() {
        return table.line();
    }

    @Override
    public String where(long position) {
        return table.where(position);
    }

    @Override
    public List<String> warnings() {
        return table.warnings();
    }

    @Override
    public void close() {
        table.close();
    }
}
