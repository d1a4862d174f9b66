package io.fluxrig.acquisition.capture;

/**
 * One row of a file.
 *
 * @param position its line or number
 * @param times by each of its time columns, s
 * @param resolution the value of the first time's last digit, s, or 0
 * @param values of the columns that are read, as written
 */
@SuppressWarnings("ArrayRecordComponent") // never compared, and made for every row
record Line(long position, double[] times, double resolution, double[] values) {
    double time() {
        return times[0];
    }
}
