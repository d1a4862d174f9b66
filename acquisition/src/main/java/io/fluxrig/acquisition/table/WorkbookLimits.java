package io.fluxrig.acquisition.table;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/**
 * Passes once through a workbook, in constant memory, before the library reads it. The library checks no checksum, and
 * allocates whatever a cell's address or a shared string's index asks for. A refusal is an {@link IllegalArgumentException}.
 */
final class WorkbookLimits {
    private static final long MOST_UNPACKED_BYTES = 2L << 30;

    /** Sheets of numbers pack by 5 to 30. Small files may pack as they like. */
    private static final long BEST_RATIO = 200;

    private static final long SMALL_BYTES = 16L << 20;

    /** Of a part that the library keeps in memory. */
    private static final long MOST_KEPT_BYTES = 32L << 20;

    private static final Set<String> KEPT_PARTS = Set.of("sst", "styleSheet", "workbook", "Relationships");
    private static final int MOST_ROW_BYTES = 4 << 20;
    private static final int MOST_PARTS = 10_000;
    private static final int MOST_SHEETS = 256;
    private static final int MOST_STRINGS = 1_000_000;
    private static final int MOST_FORMULA_RANGES = 100_000;

    /** The library searches these for every cell. */
    private static final int MOST_ARRAY_FORMULAS = 1000;

    private static final int DEEPEST = 64;
    private static final int LONGEST_VALUE = 32_767;
    private static final int EXCEL_COLUMNS = 16_384;
    private static final Pattern ADDRESS = Pattern.compile("[A-Z]{1,3}\\d{1,7}");

    private final XMLInputFactory parsers = XMLInputFactory.newFactory();
    private long strings;
    private long highestString = -1;
    private int sheets;
    private int formulaRanges;
    private int arrayFormulas;
    private int cellsInRow;
    private String cellType = "";
    private boolean awaitsValue;

    /** True if it has number formats. */
    boolean styled;

    /** True if a formula was saved without its value, as programs other than spreadsheets do. */
    boolean uncalculated;

    WorkbookLimits(Path file) throws IOException {
        parsers.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        parsers.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        try (ZipFile zip = new ZipFile(file.toFile())) {
            require(zip.size() <= MOST_PARTS, "it has more than the limit of " + MOST_PARTS + " parts");
            require(zip.getEntry("xl/workbook.bin") == null, "it is a binary workbook (.xlsb); save it as .xlsx");
            require(zip.getEntry("[Content_Types].xml") != null, "it is a ZIP archive of other files; unpack it first");
            List<? extends ZipEntry> parts = Collections.list(zip.entries());
            double unpacked = parts.stream().mapToDouble(ZipEntry::getSize).sum();
            require(
                    unpacked <= Math.min(MOST_UNPACKED_BYTES, Math.max(SMALL_BYTES, BEST_RATIO * Files.size(file))),
                    "it unpacks to " + (long) unpacked + " bytes, over the limit of 2 GiB or of " + BEST_RATIO
                            + " times its size; save the sheet as CSV");
            for (ZipEntry entry : parts) {
                try (Part part = new Part(zip.getInputStream(entry), entry)) {
                    scan(part);
                    part.finish();
                }
            }
        }
        require(highestString < strings, "it is damaged: a cell refers to a text that it lacks");
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new Refusal(otherwise);
        }
    }

    /** Carries words for the user, unlike what the library throws. */
    static final class Refusal extends IllegalArgumentException {
        private static final long serialVersionUID = 1;

        Refusal(String cause) {
            super(cause);
        }
    }

    /** A part that is no XML, such as a picture, is passed over. If the library needs it, it stops at the same place. */
    private void scan(Part part) {
        try {
            XMLStreamReader xml = parsers.createXMLStreamReader(part);
            int depth = 0;
            int rowDepth = 0;
            while (xml.hasNext()) {
                int event = xml.next();
                if (event == XMLStreamConstants.START_ELEMENT) {
                    String name = xml.getLocalName();
                    require(++depth <= DEEPEST, "its XML is nested deeper than the limit of " + DEEPEST);
                    if (depth == 1) {
                        styled |= name.equals("styleSheet");
                        require(
                                !KEPT_PARTS.contains(name) || part.entry.getSize() <= MOST_KEPT_BYTES,
                                "its texts or styles are over the limit of 32 MiB; save the sheet as CSV");
                    }
                    rowDepth = rowDepth == 0 && (name.equals("row") || name.equals("si")) ? depth : rowDepth;
                    if (rowDepth > 0 && name.equals("v")) {
                        value(xml.getElementText());
                        depth--;
                    } else {
                        element(name, xml, rowDepth > 0);
                    }
                } else if (event == XMLStreamConstants.END_ELEMENT) {
                    uncalculated |= awaitsValue && xml.getLocalName().equals("c");
                    rowDepth = depth-- == rowDepth ? 0 : rowDepth;
                }
                part.held = rowDepth == 0 ? 0 : part.held;
            }
        } catch (XMLStreamException e) {
            require(
                    !part.entry.getName().matches(".*(worksheets/[^/]*|sharedStrings)\\.xml"),
                    "it is damaged in " + part.entry);
        }
    }

    private void element(String name, XMLStreamReader xml, boolean inRow) {
        if (name.equals("c") && inRow) {
            String address = xml.getAttributeValue(null, "r");
            require(
                    ++cellsInRow <= EXCEL_COLUMNS
                            && (address == null || ADDRESS.matcher(address).matches()),
                    "it is damaged: a cell lies outside the sheet");
            cellType = Objects.requireNonNullElse(xml.getAttributeValue(null, "t"), "n");
            require(
                    !cellType.equals("d"),
                    "its dates are in Strict Open XML's form; save it as an Excel workbook (.xlsx)");
            awaitsValue = false;
        } else if (name.equals("f") && inRow) {
            awaitsValue = cellType.equals("n");
            formulaRanges += xml.getAttributeValue(null, "ref") == null ? 0 : 1;
            arrayFormulas += "array".equals(xml.getAttributeValue(null, "t")) ? 1 : 0;
            require(
                    formulaRanges <= MOST_FORMULA_RANGES && arrayFormulas <= MOST_ARRAY_FORMULAS,
                    "it is over the limit of array or shared formulas; save the sheet as CSV");
        } else if (name.equals("row")) {
            cellsInRow = 0;
        } else if (name.equals("si")) {
            require(++strings <= MOST_STRINGS, "it has more than the limit of a million texts; save the sheet as CSV");
        } else if (name.equals("sheet")) {
            require(++sheets <= MOST_SHEETS, "it has more than the limit of 256 sheets");
        } else if (name.equals("workbook")) {
            require(
                    !"strict".equals(xml.getAttributeValue(null, "conformance")),
                    "it is in Strict Open XML; save it as an Excel workbook (.xlsx)");
        }
    }

    private void value(String text) {
        require(text.length() <= LONGEST_VALUE, "a cell is over the limit of 32767 characters");
        awaitsValue &= text.isEmpty();
        if (cellType.equals("s") && !text.isEmpty()) {
            highestString = Math.max(highestString, Long.parseLong(text));
        }
    }

    /** A part's bytes, held to its declared size and checksum, and to what one row may take. */
    private static final class Part extends FilterInputStream {
        final ZipEntry entry;
        private final CRC32 checksum = new CRC32();
        private long total;
        private boolean parsing = true;

        /** The bytes read since the parser last stood outside a row. */
        long held;

        Part(InputStream in, ZipEntry entry) {
            super(in);
            this.entry = entry;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] to, int offset, int length) throws IOException {
            int count = in.read(to, offset, length);
            if (count > 0) {
                checksum.update(to, offset, count);
                total += count;
                held += count;
            }
            require(total <= entry.getSize(), "it is damaged: a part unpacks to more than it declares");
            require(!parsing || held <= MOST_ROW_BYTES, "a row or a text is over the limit of 4 MiB");
            return count;
        }

        void finish() throws IOException {
            parsing = false;
            transferTo(OutputStream.nullOutputStream());
            require(checksum.getValue() == entry.getCrc(), "it is damaged: a part fails its checksum");
        }

        /** A parser may close its input before the checksum is known, so only the archive's own closing ends it. */
        @Override
        public void close() throws IOException {
            if (!parsing) {
                in.close();
            }
        }
    }
}
