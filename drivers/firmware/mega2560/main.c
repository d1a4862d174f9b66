/*
 * The port to the Arduino Mega 2560, at 16 MHz.
 *
 *   A0 to A6    inputs 0 to 6, from 0 V to AVCC
 *   6, 7, 8     DACs 0, 1, 2: 10-bit PWM at 7.8 kHz
 *   21, 20, 19  an encoder's A, B and index, pulled up. The count rises while A leads
 *   22 to 29    digital lines 0 to 7; pin 22 is the run line. They float during a reset, so pull them down
 *
 * At 1 Mbaud a byte comes every 160 cycles, so the interrupts only move data, and the main loop does the rest.
 */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/wdt.h>
#include <stdbool.h>
#include <util/atomic.h>

#include "protocol.h"

/* Rings whose 8-bit indices wrap by themselves. */
static volatile uint8_t received[256], received_tail;
static uint8_t received_head;
static volatile uint8_t unsent[256], unsent_head, unsent_tail;

static volatile uint16_t slots_per_period, slot;
/* The last few scans, since a burst from the host can keep the main loop busy for more than a period. */
enum { KEPT_SCANS = 4 };
static volatile count_t scans[KEPT_SCANS][8];
/* How many scans have begun and ended, modulo 256. */
static volatile uint8_t scans_begun, scans_ended;
static uint32_t scans_seen;

static volatile uint16_t *const duties[BOARD_DACS] = {&OCR4A, &OCR4B, &OCR4C};
/* The DACs that the timer's interrupt sets as each scan ends, and their next codes. */
static volatile bool latched[BOARD_DACS];
static volatile code_t next_codes[BOARD_DACS];

static volatile uint16_t edges, index_edges;
static volatile uint8_t indexed;
/* The encoder at the tick of each scan that is kept. */
static volatile uint16_t scanned_edges[KEPT_SCANS];
static uint16_t handed_edges;

/* Registers that one instruction reaches: the levels of A and B that were last counted, and whether both once changed. */
#define QUADRATURE GPIOR1
#define MISSED_EDGES GPIOR2

/* After a watchdog reset the chip's watchdog stays on, and would fire again before main. */
__attribute__((naked, used, section(".init3"))) static void stop_chip_watchdog(void) {
    MCUSR = 0;
    wdt_disable();
}

/* Any edge of A, on bit 0, or of B, on bit 1. */
ISR(INT0_vect) {
    uint8_t now = PIND & 3, before = QUADRATURE;
    uint8_t changed = now ^ before;
    QUADRATURE = now;
    if (changed == 3) {
        /* Edges this fast would keep the chip from everything else, so counting rests until the host has been told. */
        EIMSK = 0;
        MISSED_EDGES = 1;
    } else if (changed) {
        /* While A leads, it differs from what B was. */
        edges += (now ^ (before >> 1)) & 1 ? 1 : -1;
    }
}

ISR(INT1_vect, ISR_ALIASOF(INT0_vect));

/* The index pulse's rising edge. */
ISR(INT2_vect) {
    index_edges = edges;
    indexed = 1;
}

ISR(USART0_RX_vect) {
    /* An overflow loses bytes, which the CRC finds. */
    uint8_t tail = received_tail;
    received[tail] = UDR0;
    received_tail = (uint8_t)(tail + 1);
}

ISR(USART0_UDRE_vect) {
    uint8_t head = unsent_head;
    if (head != unsent_tail) {
        UDR0 = unsent[head++];
        unsent_head = head;
    }
    if (head == unsent_tail) {
        UCSR0B &= (uint8_t)~_BV(UDRIE0);
    }
}

/* Slot k takes the result for input k - 1, and starts the conversion of input k. */
ISR(TIMER1_COMPA_vect) {
    uint16_t now = slot;
    if (now <= BOARD_INPUTS) {
        uint8_t input = (uint8_t)now;
        count_t result = ADC;
        if (input < BOARD_INPUTS) {
            ADMUX = (uint8_t)(_BV(REFS0) | input);
            ADCSRA |= _BV(ADSC);
        } else {
            scans_ended++;
            for (uint8_t k = 0; k < BOARD_DACS; k++) {
                if (latched[k]) {
                    *duties[k] = next_codes[k];
                }
            }
        }
        if (input == 0) {
            uint8_t begun = (uint8_t)(scans_begun + 1);
            scans_begun = begun;
            scanned_edges[begun % KEPT_SCANS] = edges;
        } else {
            scans[scans_begun % KEPT_SCANS][input - 1] = result;
        }
    }
    now++;
    slot = now == slots_per_period ? 0 : now;
}

void hw_send(const uint8_t *bytes, uint16_t count) {
    uint8_t tail = unsent_tail;
    if (count > (uint8_t)(unsent_head - tail - 1)) {
        return;
    }
    while (count--) {
        unsent[tail++] = *bytes++;
    }
    unsent_tail = tail;
    UCSR0B |= _BV(UDRIE0);
}

void hw_set_outputs(const code_t codes[BOARD_DACS], uint8_t digital) {
    PORTA = digital;
    for (uint8_t k = 0; k < BOARD_DACS; k++) {
        if (!latched[k]) {
            /* The timer's 16-bit registers share one buffer for their high bytes. */
            ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { *duties[k] = codes[k]; }
        }
    }
}

void hw_latch(uint8_t dac, code_t code, uint32_t counter) {
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        next_codes[dac] = code;
        latched[dac] = true;
        if (scans_ended != (uint8_t)counter) {
            *duties[dac] = code;
        }
    }
}

void hw_unlatch(uint8_t dac) {
    latched[dac] = false;
}

static void listen_to_encoder(void) {
    MISSED_EDGES = 0;
    EIFR = _BV(INTF0) | _BV(INTF1) | _BV(INTF2);
    QUADRATURE = PIND & 3;
    EIMSK = _BV(INT0) | _BV(INT1) | _BV(INT2);
}

void hw_count(void) {
    indexed = 0;
    listen_to_encoder();
}

void hw_encoder(encoder_t *encoder) {
    encoder->count = handed_edges;
    /* A latch that is newer than the count is as good. */
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        encoder->latched = index_edges;
        encoder->indexed = indexed;
        encoder->missed = MISSED_EDGES;
        if (encoder->missed) {
            listen_to_encoder();
        }
    }
}

void hw_start(uint32_t period_ns) {
    slots_per_period = (uint16_t)(period_ns / BOARD_PERIOD_STEP_NS);
    slot = 0;
    scans_begun = 0;
    scans_ended = 0;
    scans_seen = 0;
    /* The protocol's watchdog counts scans. The chip's own resets it if they, or the main loop, stop. */
    wdt_enable(WDTO_250MS);
    TCNT1 = 0;
    TIFR1 = _BV(OCF1A);
    TIMSK1 = _BV(OCIE1A);
}

void hw_stop(void) {
    TIMSK1 = 0;
    EIMSK = 0;
    scans_seen = scans_ended;
    wdt_disable();
}

/* Hands the oldest scan over that has not been written over. The host sees any other as a gap. */
static void hand_over_scan(void) {
    if (scans_ended == (uint8_t)scans_seen) {
        return;
    }
    uint8_t number = (uint8_t)++scans_seen;
    count_t counts[BOARD_INPUTS];
    for (uint8_t k = 0; k < BOARD_INPUTS; k++) {
        counts[k] = scans[number % KEPT_SCANS][k];
    }
    handed_edges = scanned_edges[number % KEPT_SCANS];
    if ((uint8_t)(scans_begun - number) < KEPT_SCANS) {
        protocol_sample(scans_seen - 1, counts);
        wdt_reset();
    }
}

int main(void) {
    DDRA = 0xFF;

    PORTD = _BV(PD0) | _BV(PD1) | _BV(PD2);
    EICRA = _BV(ISC00) | _BV(ISC10) | _BV(ISC21) | _BV(ISC20);

    /* Timer 4: phase-correct PWM, whose duty is exactly code/1023. */
    TCCR4A = _BV(COM4A1) | _BV(COM4B1) | _BV(COM4C1) | _BV(WGM41) | _BV(WGM40);
    TCCR4B = _BV(CS40);
    DDRH = _BV(PH3) | _BV(PH4) | _BV(PH5);

    /* Timer 1: one interrupt a slot. */
    TCCR1B = _BV(WGM12) | _BV(CS10);
    OCR1A = F_CPU / 1000000 * BOARD_SKEW_NS / 1000 - 1;

    /* The ADC's clock is 500 kHz, and a conversion takes 26 µs. The first takes longer, so it is done here. */
    DIDR0 = (1 << BOARD_INPUTS) - 1;
    ADMUX = _BV(REFS0);
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS0);

    UCSR0A = _BV(U2X0);
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UBRR0 = F_CPU / 8 / BOARD_BAUD - 1;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    protocol_init();
    sei();
    for (;;) {
        hand_over_scan();
        while (received_head != received_tail && scans_ended == (uint8_t)scans_seen) {
            protocol_receive(received[received_head++]);
        }
    }
}
