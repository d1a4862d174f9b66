/*
 * The board's side of Fluxrig's serial protocol (docs/serial-protocol.md), in portable C99.
 *
 * A port supplies board.h, which defines the BOARD_ constants, and the hw_ functions below. It calls the three
 * protocol_ functions from its main loop, never from an interrupt.
 */
#ifndef FLUXRIG_PROTOCOL_H
#define FLUXRIG_PROTOCOL_H

#include <stdint.h>

#include "board.h"

#if BOARD_ADC_BITS > 16
typedef uint32_t count_t;
#else
typedef uint16_t count_t;
#endif

#if BOARD_DAC_BITS > 16
typedef uint32_t code_t;
#else
typedef uint16_t code_t;
#endif

/* Sets the power-up outputs and announces the board. */
void protocol_init(void);

/* Takes one byte from the host. */
void protocol_receive(uint8_t byte);

/* Takes a finished scan. The counter is of ticks since hw_start, from 0, including any whose scan was dropped. */
void protocol_sample(uint32_t counter, const count_t counts[BOARD_INPUTS]);

/* Queues a whole frame for the host, or drops it whole. It must not wait. */
void hw_send(const uint8_t *bytes, uint16_t count);

/* Sets the DACs and the digital lines. Bit 0 is the run line, and low is safe. */
void hw_set_outputs(const code_t codes[BOARD_DACS], uint8_t digital);

#ifdef BOARD_TURN_DELAY_NS
/*
 * Only a port that defines BOARD_TURN_DELAY_NS needs these two, and only its board turns the flux on by itself.
 *
 * hw_latch has a DAC take a code that long after the tick with this counter, or at once if that time is past. From then
 * until hw_unlatch, hw_set_outputs must leave that DAC alone.
 */
void hw_latch(uint8_t dac, code_t code, uint32_t counter);
void hw_unlatch(uint8_t dac);
#endif

#ifdef BOARD_COUNTER_BITS
/* Only a port that defines BOARD_COUNTER_BITS, from 2 to 32, counts an incremental encoder. */
#if BOARD_COUNTER_BITS > 16
typedef uint32_t edges_t;
#else
typedef uint16_t edges_t;
#endif

typedef struct {
    edges_t count;
    /* The count at the last index pulse, once `indexed` is not 0. */
    edges_t latched;
    uint8_t indexed;
    /* Not 0 if the counter has missed edges since the last call of hw_encoder. */
    uint8_t missed;
} encoder_t;

/* Starts counting, with no index pulse seen. It is called before hw_start, and hw_stop ends it. */
void hw_count(void);

/* The encoder as it was at the tick of the scan that protocol_sample was given. */
void hw_encoder(encoder_t *encoder);
#endif

/* Starts scanning once a period. */
void hw_start(uint32_t period_ns);

/* Stops scanning, and forgets a scan that was not handed over. */
void hw_stop(void);

#endif
