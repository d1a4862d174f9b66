package io.fluxrig.core.protection;

import java.util.Locale;

/** Why a rig went to its safe state. Recordings store the ordinal, so new causes go at the end. */
public enum Trip {
    NONE(""),
    OVER_CURRENT("A"),
    OVER_VOLTAGE("V"),
    OVER_SPEED("rad/s"),
    /** A limit of {@code [limits.signals]}. */
    SIGNAL_LIMIT(""),
    CURRENT_SUM("A"),
    SENSOR_CLIPPING(""),
    STALE_INPUT("s"),
    OVERRUNS("late cycles in a row"),
    INVALID_ESTIMATE("s"),
    INVERTER_FAULT("(the drive's fault code)"),
    INVERTER_LINK("s"),
    RECORDING_FAILED(""),
    /** The board made its own outputs safe, because the host was quiet for too long. */
    WATCHDOG(""),
    /** The thermal (I²t) limit. */
    OVERLOAD("A rms"),
    /** A motor phase carries no current; the value is what the other two carry. */
    OPEN_PHASE("A"),
    /** A sensor that a limit rests on shows nothing; the value is what the other phases show. */
    DEAD_SENSOR(""),
    /** The motor ran for too long with a limit that could not be checked. */
    UNCHECKED_LIMIT("s"),
    /** The DACs too often did not hold what was meant for them. */
    LATE_OUTPUTS("late outputs within a second"),
    /** The link was later than a closed current loop can bear; the value is the delay from a sample to its voltage. */
    LINK_DELAY("s"),
    /** The encoder's count was seen to be wrong. */
    ENCODER_FAULT(""),
    /** The shaft stood against all the torque that its controller may give. */
    STALL("");

    private final String unit;

    Trip(String unit) {
        this.unit = unit;
    }

    /** The name in JSON and logs. */
    public String key() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** The unit of the value that is recorded with it. */
    public String unit() {
        return unit;
    }
}
