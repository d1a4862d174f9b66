/* What the Arduino Mega 2560 tells the host of itself. */
#ifndef FLUXRIG_BOARD_H
#define FLUXRIG_BOARD_H

#define BOARD_NAME "Arduino Mega 2560"
#define BOARD_BAUD 1000000L

#define BOARD_INPUTS 7
#define BOARD_ADC_BITS 10

#define BOARD_COUNTER_BITS 16

#define BOARD_DACS 3
#define BOARD_DAC_BITS 10
#define BOARD_DAC_LOWEST_UV 0L
#define BOARD_DAC_HIGHEST_UV 5000000L
#define BOARD_DAC_POWER_UP_CODE 0

/* One timer slot for each conversion, so the skew is the timer's and does not build up from interrupt to interrupt. */
#define BOARD_SKEW_NS 50000L
#define BOARD_SCAN_NS (BOARD_INPUTS * BOARD_SKEW_NS)
#define BOARD_TURN_DELAY_NS BOARD_SCAN_NS
#define BOARD_PERIOD_STEP_NS BOARD_SKEW_NS
#define BOARD_SHORTEST_PERIOD_NS 500000L
#define BOARD_LONGEST_PERIOD_NS 100000000L

#endif
