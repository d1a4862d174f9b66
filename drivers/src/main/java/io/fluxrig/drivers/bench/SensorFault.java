package io.fluxrig.drivers.bench;

/** What can be wrong with a virtual sensor. */
public enum SensorFault {
    NONE,
    /** It gives its zero, and its noise. An encoder is unplugged, by this fault and the next: its count stands still. */
    DEAD,
    /** It sits on the converter's upper rail. */
    CLIPPED
}
