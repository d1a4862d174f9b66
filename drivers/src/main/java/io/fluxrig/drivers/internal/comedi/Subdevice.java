package io.fluxrig.drivers.internal.comedi;

import java.util.List;

/**
 * One function of a card, such as its analog inputs.
 *
 * @param index its number on the card
 * @param type a {@code COMEDI_SUBD_…} of {@code comedi.h}
 * @param flags its {@code SDF_…} bits
 * @param channels how many it has
 */
record Subdevice(int index, int type, int flags, int channels) {
    static final int ANALOG_IN = 1;
    static final int ANALOG_OUT = 2;
    static final int DIGITAL_OUT = 4;
    static final int DIGITAL_IN_OUT = 5;
    static final int COUNTER = 6;

    static final int BUSY_OR_LOCKED = 0x5;
    static final int SOFT_CALIBRATED = 0x2000;
    static final int CMD_READ = 0x8000;
    static final int INTERNAL = 0x40000;
    static final int LONG_SAMPLES = 0x10000000;

    /** The flag of the first of {@link ComediSettings#REFERENCES}. The others' follow it. */
    private static final int GROUND = 0x100000;

    boolean has(int anyOfFlags) {
        return (flags & anyOfFlags) != 0;
    }

    boolean drivesLines() {
        return (type == DIGITAL_OUT || type == DIGITAL_IN_OUT) && !has(INTERNAL);
    }

    /** What its inputs can be measured against. A driver that names nothing takes the first. */
    List<String> references() {
        List<String> all = ComediSettings.REFERENCES;
        List<String> own =
                all.stream().filter(name -> has(GROUND << all.indexOf(name))).toList();
        return own.isEmpty() ? all.subList(0, 1) : own;
    }
}
