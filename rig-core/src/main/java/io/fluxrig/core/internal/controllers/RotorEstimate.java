package io.fluxrig.core.internal.controllers;

import io.fluxrig.acquisition.recording.Column;
import io.fluxrig.estimators.pmsm.PmsmEncoderEstimator;
import java.util.List;

/** What a {@link FocController} reads of the estimator's results in each row. */
final class RotorEstimate {
    /** Electrical, rad. */
    double angle;

    /** Mechanical, rad/s. */
    double speed;

    /** Along and across the estimated magnet, A. */
    double id;

    double iq;

    /** The magnet's, Wb. */
    double flux;

    /** True while the angle and speed are an encoder's, and so hold down to standstill. */
    boolean encoded;

    private final int alignedColumn;
    private final int angleColumn;
    private final int speedColumn;
    private final int idColumn;
    private final int iqColumn;
    private final int fluxAlphaColumn;
    private final int fluxBetaColumn;

    RotorEstimate(List<Column> columns) {
        alignedColumn = Column.indexOf(columns, PmsmEncoderEstimator.ALIGNED);
        angleColumn = Column.indexOf(columns, "angle");
        speedColumn = Column.indexOf(columns, "speed");
        idColumn = Column.indexOf(columns, "id");
        iqColumn = Column.indexOf(columns, "iq");
        fluxAlphaColumn = Column.indexOf(columns, "flux_alpha");
        fluxBetaColumn = Column.indexOf(columns, "flux_beta");
    }

    void read(double[] row) {
        encoded = alignedColumn >= 0 && row[alignedColumn] == 1;
        angle = row[angleColumn];
        speed = row[speedColumn];
        id = row[idColumn];
        iq = row[iqColumn];
        flux = Math.sqrt(row[fluxAlphaColumn] * row[fluxAlphaColumn] + row[fluxBetaColumn] * row[fluxBetaColumn]);
    }
}
