package io.fluxrig.acquisition.internal;

import io.fluxrig.acquisition.fault.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Knows the formats that are not read by their first bytes, so that a refusal can name the format and the way out. */
public final class ForeignFormats {
    private static final int HEAD_BYTES = 1024;
    private static final String ON_THE_SCOPE = "load it into the scope or its maker's viewer, and save it as CSV";
    private static final String AS_WORKBOOK = "save it as an Excel workbook (.xlsx) with no password, or as CSV";

    /** The second line of a configuration counts the channels: all, analog and digital. */
    private static final Format COMTRADE = new Format(
            "(?i)(\\xEF\\xBB\\xBF)?(--- *file type: *CFG|[^\\r\\n]*[\\r\\n]+ *\\d+ *, *\\d+ *A *, *\\d+ *D\\b)",
            "a COMTRADE record",
            "export it as CSV from a COMTRADE viewer, which scales its raw counts");

    private static final List<Format> FORMATS = List.of(
            COMTRADE,
            new Format(
                    "TDS[mh].\\x00",
                    "an NI TDMS file",
                    "open it with NI's TDM Excel Add-In and save the workbook, or export CSV with DIAdem or npTDMS"),
            new Format("(MDF {5}|UnFinMF )4", "an ASAM MDF4 file", "export it as CSV or MAT with asammdf or CANape"),
            new Format("MDF {5}[23]", "an ASAM MDF3 file", "export it as CSV or MAT with asammdf or CANape"),
            new Format("..:WFM#", "a Tektronix WFM waveform", ON_THE_SCOPE),
            new Format(":WFM(P|PRE|O|OUTPRE):", "a Tektronix ISF waveform", ON_THE_SCOPE),
            new Format(".{0,40}WAVEDESC\\x00", "a LeCroy TRC waveform", ON_THE_SCOPE),
            new Format("AG\\d\\d.{5}\\x00", "a Keysight BIN waveform", ON_THE_SCOPE),
            new Format("RG\\d\\d.{5}\\x00", "a Rigol BIN waveform", ON_THE_SCOPE),
            new Format("\\xA5\\xA5.\\x00|\\x01\\xFF\\xFF\\xFF", "a Rigol WFM waveform", ON_THE_SCOPE),
            new Format("%WDF|//YOKOGAWA ASCII FILE FORMAT", "a Yokogawa WDF or WVF waveform", ON_THE_SCOPE),
            new Format("<SALEAE>", "a Saleae binary export", "export it as CSV from Logic"),
            new Format(
                    "Title:.*\\nPlotname:|T\\x00i\\x00t\\x00l\\x00e\\x00:.*P\\x00l\\x00o\\x00t\\x00n\\x00a\\x00m",
                    "a SPICE raw file",
                    "export the data as text from the simulator, and read that with --resample"),
            new Format("\\x89HDF\\r\\n", "an HDF5 file, but not MATLAB's", "export its arrays as CSV or MAT"),
            new Format("\\x93NUMPY", "a NumPy array", "write it with numpy.savetxt or scipy.io.savemat"),
            new Format("PAR1\\x15", "a Parquet file", "export it as CSV"),
            new Format("RIFF....WAVE", "a WAV file", "export it as CSV or MAT"),
            new Format("\\xD0\\xCF\\x11\\xE0", "an Excel 97 workbook (.xls), or one with a password", AS_WORKBOOK),
            new Format("PK\\x03\\x04.{26}mimetype.{0,40}opendocument", "an OpenDocument file (.ods)", AS_WORKBOOK),
            new Format("\\x1F\\x8B\\x08|7z\\xBC\\xAF|\\xFD7zXZ|Rar!\\x1A", "a compressed archive", "unpack it first"));

    private record Format(Pattern start, String name, String remedy) {
        Format(String start, String name, String remedy) {
            this(Pattern.compile(start, Pattern.DOTALL), name, remedy);
        }

        boolean begins(String head) {
            return start.matcher(head).lookingAt();
        }

        BadInputException refusal(Path file) {
            return new BadInputException(file + ": " + name + ", which Fluxrig does not read; " + remedy);
        }
    }

    private ForeignFormats() {}

    /** Throws if the file is of a known format that is not read. */
    public static void refuse(Path file) {
        String head = head(file);
        for (Format format : FORMATS) {
            if (format.begins(head)) {
                throw format.refusal(file);
            }
        }
        // COMTRADE's data file has no mark of its own, and would pass for a table: its configuration stands beside it.
        String name = String.valueOf(file.getFileName());
        if (name.matches("(?i).+\\.dat")
                && Stream.of("cfg", "CFG")
                        .map(ending -> file.resolveSibling(name.substring(0, name.length() - 3) + ending))
                        .anyMatch(other -> Files.isReadable(other) && COMTRADE.begins(head(other)))) {
            throw COMTRADE.refusal(file);
        }
    }

    /** A file's first bytes, one to a character. A pipe gives none, since it can be read only once. */
    public static String head(Path file) {
        if (!Files.isRegularFile(file)) {
            return "";
        }
        try (InputStream in = Files.newInputStream(file)) {
            return new String(in.readNBytes(HEAD_BYTES), StandardCharsets.ISO_8859_1);
        } catch (IOException e) {
            throw BadInputException.unreadable(file, e);
        }
    }
}
