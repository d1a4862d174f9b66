package io.fluxrig.acquisition.table;

import io.fluxrig.acquisition.fault.BadInputException;
import io.fluxrig.acquisition.internal.ForeignFormats;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;

/** Opens an Excel workbook, and chooses the sheet to read. */
final class Workbook {
    private final Path file;
    private final WorkbookLimits limits;
    private final ReadableWorkbook book;
    private final Function<RowSource, Table> tables;

    private Workbook(Path file, Function<RowSource, Table> tables) throws IOException {
        this.file = file;
        this.tables = tables;
        limits = new WorkbookLimits(file);
        book = new ReadableWorkbook(file.toFile(), new ReadingOptions(limits.styled, false));
    }

    /** True for a ZIP archive, which a workbook is. */
    static boolean starts(Path file) {
        return ForeignFormats.head(file).startsWith("PK\3\4");
    }

    /**
     * The table on a sheet. Closing it closes the workbook.
     *
     * @param sheet a name or a number from 1; empty for the first visible sheet that is {@code wanted}, or else has numbers
     */
    static Table open(Path file, String sheet, Predicate<Table> wanted, Function<RowSource, Table> tables) {
        try {
            Workbook workbook = new Workbook(file, tables);
            try {
                return sheet.isEmpty() ? workbook.choose(wanted) : workbook.table(workbook.named(sheet), List.of());
            } catch (RuntimeException e) {
                workbook.book.close();
                throw e;
            }
        } catch (IOException | RuntimeException e) {
            throw damaged(file, e);
        }
    }

    /** Describes a failure to read a workbook or one of its rows. */
    static BadInputException damaged(Path file, Exception cause) {
        return cause instanceof BadInputException described
                ? described
                : new BadInputException(
                        file + ": cannot read this as a workbook: "
                                + (cause instanceof WorkbookLimits.Refusal
                                        ? cause.getMessage()
                                        : "it is damaged or cut short; save it again as .xlsx, or as CSV"),
                        cause);
    }

    private Sheet named(String name) {
        return book.getSheets()
                .filter(sheet -> name.strip().equalsIgnoreCase(sheet.getName().strip()))
                .findFirst()
                .or(() -> book.getSheet(name.matches("\\d{1,4}") ? Integer.parseInt(name) - 1 : -1))
                .orElseThrow(() -> new BadInputException(file + ": no sheet is called \"" + name + "\"; it has "
                        + names(book.getSheets().toList())));
    }

    private static String names(List<Sheet> sheets) {
        return sheets.stream().map(sheet -> '"' + sheet.getName() + '"').collect(Collectors.joining(", "));
    }

    private Table choose(Predicate<Table> wanted) throws IOException {
        List<Sheet> filled = new ArrayList<>();
        Sheet best = null;
        int bestRank = -1;
        for (Sheet sheet : book.getSheets().toList()) {
            try (SheetRows rows = new SheetRows(file, sheet, limits.uncalculated, List.of(), () -> {})) {
                if (rows.isEmpty()) {
                    continue;
                }
                filled.add(sheet);
                int rank = rank(rows, wanted) + (sheet.getVisibility() == SheetVisibility.VISIBLE ? 3 : 0);
                if (rank > bestRank) {
                    best = sheet;
                    bestRank = rank;
                }
            }
        }
        if (best == null) {
            throw new BadInputException(file + ": the workbook is empty");
        }
        filled.remove(best);
        return table(
                best,
                filled.isEmpty()
                        ? List.of()
                        : List.of(file + ": only the sheet \"" + best.getName() + "\" is read, and not " + names(filled)
                                + "; --sheet names another"));
    }

    private int rank(SheetRows rows, Predicate<Table> wanted) {
        try {
            Table table = tables.apply(rows);
            boolean numbers = table.headings().stream().anyMatch(some -> some.content() == Heading.Content.NUMBERS);
            return wanted.test(table) ? 2 : numbers ? 1 : 0;
        } catch (BadInputException e) {
            // A sheet of notes is no table. If it is chosen for want of a better, opening it again reports why.
            return 0;
        }
    }

    private Table table(Sheet sheet, List<String> notes) throws IOException {
        return tables.apply(new SheetRows(file, sheet, limits.uncalculated, notes, book));
    }
}
