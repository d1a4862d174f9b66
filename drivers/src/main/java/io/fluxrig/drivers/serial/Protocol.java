package io.fluxrig.drivers.serial;

/**
 * The numbers of the serial protocol, which {@code docs/serial-protocol.md} describes. Every field is little-endian.
 *
 * <pre>
 * | 0xA5 | type | length | ~(type + length) | payload, length bytes | CRC-32 of all that, 4 bytes |
 * </pre>
 */
final class Protocol {
    static final int VERSION = 1;
    static final int SYNC = 0xA5;
    static final int HEADER_BYTES = 4;
    static final int CRC_BYTES = 4;
    static final int LONGEST_PAYLOAD = 255;

    // From the host.
    static final int HELLO = 0x01;
    static final int START = 0x02;
    static final int OUTPUTS = 0x03;
    static final int STOP = 0x04;
    static final int QUERY = 0x05;
    static final int START_TIMED = 0x06;
    static final int TURN = 0x07;
    static final int START_COUNTING = 0x08;

    // From the board.
    static final int IDENTITY = 0x81;
    static final int SAMPLE = 0x82;
    static final int IDLE = 0x83;
    static final int TRUTH = 0x84;
    static final int FEATURES = 0x85;

    static final int FEATURES_PAYLOAD = 5;

    /** The flag of FEATURES for a board that takes START_TIMED and TURN. */
    static final int CAN_TURN = 1;

    /** The flag of FEATURES for a board that takes START_COUNTING. Its counter's bits follow the delay. */
    static final int CAN_COUNT = 2;

    /** What START_TIMED adds to each OUTPUTS: the low bits of the counter that it answers. */
    static final int STAMP_BYTES = 2;

    /** What it adds to each SAMPLE: the ages of the outputs and of their rotation. */
    static final int AGES_BYTES = 4;

    // A sample's status.
    static final int EXPIRED = 1;
    static final int HEARD = 2;

    /** The flag of OUTPUTS that acknowledges an expired watchdog. */
    static final int ACKNOWLEDGE = 1;

    /** The flag of OUTPUTS that leaves the DACs that turn to TURN. Without it, every DAC takes its code and holds. */
    static final int KEEP_TURNING = 2;

    // Why a board is idle.
    static final int STOPPED = 0;
    static final int NOT_STARTED = 1;
    static final int REFUSED = 2;

    private Protocol() {}

    static int headerCheck(int type, int length) {
        return ~(type + length) & 0xFF;
    }

    /** The bytes of one count or code. */
    static int width(int bits) {
        return bits <= 16 ? 2 : 3;
    }

    static int frameBytes(int payload) {
        return HEADER_BYTES + payload + CRC_BYTES;
    }

    /** A sample's payload, without truths. */
    static int samplePayload(int inputs, int bits) {
        return 5 + inputs * width(bits);
    }

    static int outputsPayload(int dacs, int bits) {
        return 2 + dacs * width(bits);
    }
}
