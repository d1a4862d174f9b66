package io.fluxrig.acquisition.capture;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Turns one column's timestamps, such as {@code 2026-03-29T01:59:59.999+01:00}, into seconds from its first. */
final class ClockTimes {
    private static final Pattern CLOCK = Pattern.compile("(?:(?<date>\\d{1,4}[-/.]\\d\\d?[-/.]\\d{1,4})(?:T|,? +))?"
            + "(?<hour>\\d\\d?):(?<minute>[0-5]\\d):(?<second>[0-5]\\d(?:[.,]\\d+)?)(?: ?(?<half>[AaPp])[Mm])?"
            + "(?<zone> ?(?:Z|UTC|GMT| ?(?:UTC|GMT)?(?<offset>[-+]\\d\\d?(?::?\\d\\d)?)))?");
    private static final int MINUTES_A_DAY = 24 * 60;

    private boolean started;
    private boolean zoned;
    private long firstMinute;
    private double firstSeconds;
    private String date = "";
    private long day;
    private long lastMinute;

    static boolean isClock(String cell) {
        return cell.indexOf(':') >= 0 && CLOCK.matcher(cell).matches();
    }

    /**
     * The next row's time, or NaN if the cell is no timestamp.
     *
     * @throws DateTimeException with words that complete a sentence about the cell
     */
    double next(String cell) {
        Matcher clock = CLOCK.matcher(cell);
        if (!clock.matches()) {
            return Double.NaN;
        } else if (started && zoned != (clock.group("zone") != null)) {
            throw new DateTimeException(
                    (zoned ? "has no zone, but the first time has one" : "has a zone, but the first time has none"));
        }
        long hour = Long.parseLong(clock.group("hour"));
        if (clock.group("half") != null) {
            hour = hour % 12 + (clock.group("half").equalsIgnoreCase("p") ? 12 : 0);
        }
        long minute = hour * 60 + Long.parseLong(clock.group("minute")) - offsetMinutes(clock);
        String written = Objects.requireNonNullElse(clock.group("date"), "");
        if (started && !written.equals(date)) {
            day += daysSince(date, written);
        } else if (started && written.isEmpty() && lastMinute - minute > MINUTES_A_DAY - 60) {
            // Midnight, on a clock with no date.
            day++;
        } else if (!started
                && !written.isEmpty()
                && Stream.of(true, false).allMatch(order -> Double.isNaN(day(written, order)))) {
            throw new DateTimeException("is not a date");
        }
        date = written;
        lastMinute = minute;
        double seconds = Double.parseDouble(clock.group("second").replace(',', '.'));
        if (!started) {
            started = true;
            zoned = clock.group("zone") != null;
            firstMinute = minute;
            firstSeconds = seconds;
        }
        return (day * MINUTES_A_DAY + minute - firstMinute) * 60.0 + (seconds - firstSeconds);
    }

    private static int offsetMinutes(Matcher clock) {
        String offset = clock.group("offset");
        try {
            return offset == null
                    ? 0
                    : ZoneOffset.of(offset.replaceFirst("^([-+])(\\d:)", "$10$2"))
                                    .getTotalSeconds()
                            / 60;
        } catch (DateTimeException e) {
            throw new DateTimeException("has no such zone offset", e);
        }
    }

    /** Whether 01/02 has its day or its month first does not matter as long as one reading makes it the next day. */
    private static long daysSince(String before, String now) {
        double dayFirst = day(now, true) - day(before, true);
        double monthFirst = day(now, false) - day(before, false);
        if (dayFirst == 1 || monthFirst == 1) {
            return 1;
        } else if (Double.isNaN(dayFirst) && Double.isNaN(monthFirst)) {
            throw new DateTimeException("is not a date like the one before it");
        } else if (Math.abs(dayFirst - monthFirst) > 0) {
            throw new DateTimeException("could have its day or its month first; write dates as 2026-01-31");
        }
        return (long) (Double.isNaN(dayFirst) ? monthFirst : dayFirst);
    }

    /** A date's number, or NaN if it is none in this order. */
    private static double day(String date, boolean dayFirst) {
        int[] parts = date.isEmpty()
                ? new int[3]
                : Stream.of(date.split("[-/.]", -1)).mapToInt(Integer::parseInt).toArray();
        try {
            return (double) (parts[0] > 31
                            ? LocalDate.of(parts[0], parts[1], parts[2])
                            : LocalDate.of(parts[2], parts[dayFirst ? 1 : 0], parts[dayFirst ? 0 : 1]))
                    .toEpochDay();
        } catch (DateTimeException e) {
            return Double.NaN;
        }
    }
}
