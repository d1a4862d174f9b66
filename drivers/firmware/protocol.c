#include "protocol.h"

#include <stdbool.h>
#include <string.h>

enum { VERSION = 1, SYNC = 0xA5, HEADER_BYTES = 4, CRC_BYTES = 4 };
enum { HELLO = 0x01, START = 0x02, OUTPUTS = 0x03, STOP = 0x04, QUERY = 0x05, START_TIMED = 0x06, TURN = 0x07 };
enum { START_COUNTING = 0x08 };
enum { IDENTITY = 0x81, SAMPLE = 0x82, IDLE = 0x83, FEATURES = 0x85 };
enum { CAN_TURN = 1, CAN_COUNT = 2 };
enum { EXPIRED = 1, HEARD = 2, INDEXED = 4, ONE_MISS = 0x20 };
enum { ACKNOWLEDGE = 1, KEEP_TURNING = 2 };
enum { SAWTOOTH = 0x80, INVERTED = 0x40, DAC_NUMBER = 0x3F };
enum { STAMP_BYTES = 2, TURN_FIXED_BYTES = 6, TURN_BYTES_PER_DAC = 7 };
enum { STOPPED = 0, NOT_STARTED = 1, REFUSED = 2 };

#define COUNT_BYTES (BOARD_ADC_BITS > 16 ? 3 : 2)
#define CODE_BYTES (BOARD_DAC_BITS > 16 ? 3 : 2)
#define CODES_BYTES (BOARD_DACS * CODE_BYTES)
#define HIGHEST_CODE ((code_t)((1UL << BOARD_DAC_BITS) - 1))
#if defined BOARD_TURN_DELAY_NS && BOARD_DACS <= 34
#define TURNING_DACS BOARD_DACS
#else
/* The port cannot latch its DACs, or has too many for one TURN frame. */
#define TURNING_DACS 0
#undef BOARD_TURN_DELAY_NS
#define BOARD_TURN_DELAY_NS 0
#define hw_latch(dac, code, counter) ((void)(code))
#define hw_unlatch(dac) ((void)0)
#endif
#define LONGEST_TURN (TURN_FIXED_BYTES + TURN_BYTES_PER_DAC * TURNING_DACS)
#define LONGEST_REQUEST (LONGEST_TURN > 9 + CODES_BYTES ? LONGEST_TURN : 9 + CODES_BYTES)
#ifndef BOARD_COUNTER_BITS
#define BOARD_COUNTER_BITS 0
#define hw_count() ((void)0)
#endif

/* A DAC that the board turns by itself. Levels count in 1/65536 of the converter's range, and phases of a turn. */
typedef struct {
    bool turning;
    uint8_t flags;
    uint16_t centre, amplitude, phase;
} wave_t;

/* 32768·cos, in 64 steps over a quarter turn. Between them a straight line is within 1e-4. */
static const uint16_t cosines[65] = {
    32768, 32758, 32729, 32679, 32610, 32522, 32413, 32286, 32138, 31972, 31786, 31581, 31357,
    31114, 30853, 30572, 30274, 29957, 29622, 29269, 28899, 28511, 28106, 27684, 27246, 26791,
    26320, 25833, 25330, 24812, 24279, 23732, 23170, 22595, 22006, 21403, 20788, 20160, 19520,
    18868, 18205, 17531, 16846, 16151, 15447, 14733, 14010, 13279, 12540, 11793, 11039, 10279,
     9512,  8740,  7962,  7180,  6393,  5602,  4808,  4011,  3212,  2411,  1608,   804,     0,
};

/* The CRC's table, split into its four bytes. An 8-bit processor then needs no 32-bit shift for each byte. */
static uint8_t crc_table[4][256];

static uint8_t in[HEADER_BYTES + LONGEST_REQUEST + CRC_BYTES];
static uint8_t in_size, in_needed;
static uint8_t out[HEADER_BYTES + 255 + CRC_BYTES];

static code_t safe[BOARD_DACS];
static wave_t waves[BOARD_DACS];
static uint32_t step; /* in 2^-32 turns a tick */
static bool may_turn, turning;
/* The counters of the samples that the outputs answer, that the waves do, and that the waves of the present tick did. */
static uint32_t answered, waves_from, shown_from;

static bool sampling, timed, counting;
static uint8_t status;
static uint32_t watchdog_periods;
static uint32_t next_counter;
static uint32_t heard_at;

static uint32_t crc32(const uint8_t *bytes, uint16_t count) {
    uint8_t c0 = 0xFF, c1 = 0xFF, c2 = 0xFF, c3 = 0xFF;
    for (const uint8_t *end = bytes + count; bytes != end;) {
        const uint8_t *entry = (const uint8_t *)crc_table + (uint8_t)(c0 ^ *bytes++);
        c0 = c1 ^ entry[0];
        c1 = c2 ^ entry[256];
        c2 = c3 ^ entry[512];
        c3 = entry[768];
    }
    return ~((uint16_t)(c0 | (uint16_t)c1 << 8) | (uint32_t)(uint16_t)(c2 | (uint16_t)c3 << 8) << 16);
}

static uint8_t header_check(uint8_t type, uint8_t length) {
    return (uint8_t)~(type + length);
}

static uint8_t *put16(uint8_t *at, uint16_t value) {
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    return at + 2;
}

static uint8_t *put32(uint8_t *at, uint32_t value) {
    return put16(put16(at, (uint16_t)value), (uint16_t)(value >> 16));
}

static uint16_t get16(const uint8_t *at) {
    return (uint16_t)(at[0] | (uint16_t)at[1] << 8);
}

static uint32_t get32(const uint8_t *at) {
    return get16(at) | (uint32_t)get16(at + 2) << 16;
}

/* Sends the frame whose payload stands in `out`, from its header up to `end`. */
static void send(uint8_t type, uint8_t *end) {
    uint16_t checked = (uint16_t)(end - out);
    out[0] = SYNC;
    out[1] = type;
    out[2] = (uint8_t)(checked - HEADER_BYTES);
    out[3] = header_check(type, out[2]);
    put32(end, crc32(out, checked));
    hw_send(out, (uint16_t)(checked + CRC_BYTES));
}

static void send_identity(void) {
    static const uint8_t sizes[] = {VERSION, BOARD_INPUTS, BOARD_ADC_BITS, BOARD_DACS, BOARD_DAC_BITS, 0};
    static const int32_t words[] = {
        BOARD_DAC_LOWEST_UV,     BOARD_DAC_HIGHEST_UV, BOARD_BAUD,    BOARD_SHORTEST_PERIOD_NS,
        BOARD_LONGEST_PERIOD_NS, BOARD_PERIOD_STEP_NS, BOARD_SKEW_NS, BOARD_SCAN_NS,
    };
    uint8_t *at = out + HEADER_BYTES;
    memcpy(at, sizes, sizeof sizes);
    at += sizeof sizes;
    for (uint8_t k = 0; k < sizeof words / sizeof *words; k++) {
        at = put32(at, (uint32_t)words[k]);
    }
    memcpy(at, BOARD_NAME, sizeof BOARD_NAME - 1);
    send(IDENTITY, at + sizeof BOARD_NAME - 1);
}

static void send_features(void) {
    out[HEADER_BYTES] = (TURNING_DACS == BOARD_DACS ? CAN_TURN : 0) | (BOARD_COUNTER_BITS ? CAN_COUNT : 0);
    uint8_t *at = put32(out + HEADER_BYTES + 1, BOARD_TURN_DELAY_NS);
    *at++ = BOARD_COUNTER_BITS;
    send(FEATURES, at);
}

static void send_idle(uint8_t reason) {
    out[HEADER_BYTES] = reason;
    send(IDLE, out + HEADER_BYTES + 1);
}

static void get_codes(const uint8_t *at, code_t codes[BOARD_DACS]) {
    for (uint8_t k = 0; k < BOARD_DACS; k++, at += CODE_BYTES) {
        code_t code = get16(at);
#if BOARD_DAC_BITS > 16
        code |= (code_t)at[2] << 16;
#endif
        codes[k] = code < HIGHEST_CODE ? code : HIGHEST_CODE;
    }
}

/* The counter of the latest sample with these low bits. */
static uint32_t get_counter(const uint8_t *at) {
    uint32_t latest = next_counter - 1;
    return latest - (uint16_t)((uint16_t)latest - get16(at));
}

static uint8_t *put_age(uint8_t *at, uint32_t ticks) {
    return put16(at, ticks < 0xFFFF ? (uint16_t)ticks : 0xFFFF);
}

static code_t wave_code(const wave_t *wave, uint16_t turned) {
    uint16_t phase = (uint16_t)(wave->phase + turned);
    /* The distance from phase 0 either way, up to half a turn. */
    uint16_t size = phase < 0x8000 ? phase : (uint16_t)-phase;
    bool negative = phase >= 0x8000;
    if (!(wave->flags & SAWTOOTH)) {
        negative = size > 0x4000;
        uint16_t angle = negative ? (uint16_t)(0x8000 - size) : size;
        uint8_t k = (uint8_t)(angle >> 8), part = (uint8_t)angle;
        size = k == 64 ? 0 : (uint16_t)(cosines[k] - ((uint32_t)(uint16_t)(cosines[k] - cosines[k + 1]) * part >> 8));
    }
    int32_t swing = (int32_t)((((uint32_t)wave->amplitude * size << 1) + 0x8000) >> 16);
    int32_t level = wave->centre + (negative != ((wave->flags & INVERTED) != 0) ? -swing : swing);
#if BOARD_DAC_BITS < 16
    level += 1L << (15 - BOARD_DAC_BITS);
#endif
    uint16_t within = level < 0 ? 0 : level > 0xFFFF ? 0xFFFF : (uint16_t)level;
#if BOARD_DAC_BITS <= 16
    return (code_t)(within >> (16 - BOARD_DAC_BITS));
#else
    return (code_t)within << (BOARD_DAC_BITS - 16);
#endif
}

/* Gives each DAC that turns its code for this tick. */
static void turn_to(uint32_t counter) {
    uint16_t turned = (uint16_t)(((counter - waves_from) * step + 0x8000) >> 16);
    for (uint8_t k = 0; k < BOARD_DACS; k++) {
        if (waves[k].turning) {
            hw_latch(k, wave_code(&waves[k], turned), counter);
        }
    }
}

static void forget_waves(void) {
    turning = false;
    for (uint8_t k = 0; k < BOARD_DACS; k++) {
        waves[k].turning = false;
        hw_unlatch(k);
    }
}

static void make_safe(void) {
    may_turn = false;
    forget_waves();
    hw_set_outputs(safe, 0);
}

static void stop(void) {
    make_safe();
    hw_stop();
    sampling = false;
}

static void start(const uint8_t *payload, bool with_ages, bool with_encoder) {
    uint32_t period_ns = get32(payload);
    if (sampling) {
        return; /* The host repeats START until it sees a sample. */
    }
    watchdog_periods = get32(payload + 4);
    if (period_ns < BOARD_SHORTEST_PERIOD_NS || period_ns > BOARD_LONGEST_PERIOD_NS ||
        period_ns % BOARD_PERIOD_STEP_NS != 0 || watchdog_periods == 0) {
        send_idle(REFUSED);
        return;
    }
    get_codes(payload + 8, safe);
    make_safe();
    timed = with_ages;
    answered = (uint32_t)-1;
    status = 0;
    next_counter = 0;
    heard_at = 0;
    sampling = true;
    counting = with_encoder;
    if (counting) {
        hw_count();
    }
    hw_start(period_ns);
}

static void drive(const uint8_t *payload, bool stamped) {
    uint8_t digital = payload[1];
    if (!sampling) {
        send_idle(NOT_STARTED);
        return;
    }
    heard_at = next_counter;
    status |= HEARD;
    /* Only a host that knows of the expiry, and has stopped the motor itself, gets the outputs back. */
    if ((payload[0] & ACKNOWLEDGE) && digital == 0) {
        status &= (uint8_t)~EXPIRED;
    }
    if (status & EXPIRED) {
        return;
    }
    may_turn = payload[0] & KEEP_TURNING;
    if (!may_turn) {
        forget_waves();
    }
    code_t codes[BOARD_DACS];
    get_codes(payload + 2, codes);
    hw_set_outputs(codes, digital);
    answered = stamped ? get_counter(payload + 2 + CODES_BYTES) : next_counter - 1;
}

static void take_waves(const uint8_t *payload, uint8_t length) {
    if (!may_turn) {
        return;
    }
    bool begins = !turning;
    bool named[BOARD_DACS] = {false};
    waves_from = get_counter(payload);
    step = get32(payload + 2);
    for (const uint8_t *at = payload + TURN_FIXED_BYTES; at < payload + length; at += TURN_BYTES_PER_DAC) {
        if ((at[0] & DAC_NUMBER) < BOARD_DACS) {
            waves[at[0] & DAC_NUMBER] = (wave_t){true, at[0], get16(at + 1), get16(at + 3), get16(at + 5)};
            named[at[0] & DAC_NUMBER] = true;
            turning = true;
        }
    }
    for (uint8_t k = 0; k < BOARD_DACS; k++) {
        if (!named[k]) {
            waves[k].turning = false;
            hw_unlatch(k);
        }
    }
    if (begins) {
        /* The DACs hold the codes of OUTPUTS, which are as late as the link. */
        shown_from = waves_from;
        turn_to(next_counter - 1);
    }
    turn_to(next_counter);
}

static void obey(uint8_t type, const uint8_t *payload, uint8_t length) {
    if (type == OUTPUTS && (length == 2 + CODES_BYTES || length == 2 + CODES_BYTES + STAMP_BYTES)) {
        drive(payload, length > 2 + CODES_BYTES);
    } else if (type == TURN && length >= TURN_FIXED_BYTES && length <= LONGEST_TURN &&
               (uint8_t)(length - TURN_FIXED_BYTES) % TURN_BYTES_PER_DAC == 0) {
        take_waves(payload, length);
    } else if ((type == START || type == START_TIMED) && length == 8 + CODES_BYTES) {
        start(payload, type == START_TIMED, false);
    } else if (BOARD_COUNTER_BITS && type == START_COUNTING && length == 9 + CODES_BYTES) {
        start(payload, payload[8 + CODES_BYTES] != 0, true);
    } else if (type == QUERY) {
        send_features();
    } else if (type == STOP && length == CODES_BYTES) {
        get_codes(payload, safe);
        stop();
        send_idle(STOPPED);
    } else if (type == HELLO) {
        stop();
        send_identity();
    } else if (type <= START_COUNTING) {
        stop();
        send_idle(REFUSED);
    }
}

void protocol_init(void) {
    for (uint8_t k = 0; k < BOARD_DACS; k++) {
        safe[k] = BOARD_DAC_POWER_UP_CODE;
    }
    stop();
    for (uint16_t k = 0; k < 256; k++) {
        uint32_t crc = k;
        for (uint8_t bit = 0; bit < 8; bit++) {
            crc = (crc & 1 ? 0xEDB88320UL : 0) ^ (crc >> 1);
        }
        for (uint8_t part = 0; part < 4; part++, crc >>= 8) {
            crc_table[part][k] = (uint8_t)crc;
        }
    }
    send_identity();
}

void protocol_receive(uint8_t byte) {
    in[in_size++] = byte;
    if (in_size < in_needed) {
        return;
    }
    in_needed = HEADER_BYTES;
    while (in_size >= HEADER_BYTES) {
        /* After anything wrong, look again one byte further on. */
        uint8_t used = 1;
        uint8_t length = in[2];
        if (in[0] == SYNC && length <= LONGEST_REQUEST && in[3] == header_check(in[1], length)) {
            uint8_t checked = (uint8_t)(HEADER_BYTES + length);
            if (in_size < checked + CRC_BYTES) {
                in_needed = (uint8_t)(checked + CRC_BYTES);
                return;
            }
            if (crc32(in, checked) == get32(in + checked)) {
                obey(in[1], in + HEADER_BYTES, length);
                /* A frame that ends in the sync byte may have lost its own, and be using the next frame's. */
                used = (uint8_t)(checked + CRC_BYTES - (in[checked + CRC_BYTES - 1] == SYNC));
            }
        }
        in_size = (uint8_t)(in_size - used);
        memmove(in, in + used, in_size);
    }
}

void protocol_sample(uint32_t counter, const count_t counts[BOARD_INPUTS]) {
    if (!sampling) {
        return;
    }
    if (counter - heard_at >= watchdog_periods) {
        status |= EXPIRED;
        make_safe();
    } else if (turning) {
        turn_to(counter + 1);
    }
    next_counter = counter + 1;
    uint8_t *at = put32(out + HEADER_BYTES, counter);
    uint8_t *status_at = at++;
    if (timed) {
        at = put_age(at, counter - 1 - answered);
        at = put_age(at, counter - 1 - (turning ? shown_from : answered));
        shown_from = waves_from;
    }
    for (uint8_t k = 0; k < BOARD_INPUTS; k++) {
        at = put16(at, (uint16_t)counts[k]);
#if BOARD_ADC_BITS > 16
        *at++ = (uint8_t)(counts[k] >> 16);
#endif
    }
#if BOARD_COUNTER_BITS
    if (counting) {
        encoder_t encoder;
        hw_encoder(&encoder);
        status = (uint8_t)((status | (encoder.indexed ? INDEXED : 0)) + (encoder.missed ? ONE_MISS : 0));
#if BOARD_COUNTER_BITS > 16
        at = put32(put32(at, encoder.count), encoder.latched);
#else
        at = put16(put16(at, encoder.count), encoder.latched);
#endif
    }
#endif
    *status_at = status;
    send(SAMPLE, at);
    status &= (uint8_t)~HEARD;
}
