/*
 * Runs the Mega's compiled image under simavr, with its USB bridge on a pseudo-terminal and its ADC on recorded waveforms.
 *
 *   mega IMAGE.hex BOOTLOADER.hex LINK WAVEFORMS STEP_US [SHAFT COUNTS_PER_TURN]
 *
 * As on the real board, opening the port resets the chip into its boot loader, and the bridge passes the chip's bytes on
 * every 4.096 ms, or once it holds more than 96.
 *
 * WAVEFORMS holds rows of seven little-endian 16-bit millivolts, STEP_US apart; the last row holds for ever. Their time
 * starts at the first conversion of each run. Once a period, in the middle of the time that an output is held for, it
 * prints what the pins are given:
 *
 *   seconds  seconds since the host's last byte  digital lines  DAC 0  DAC 1  DAC 2
 *
 * and "idle" with the same figures once the scans stop.
 *
 * SHAFT holds a double for each row: where an encoder stands, in counts. Its edges go to the pins of A, B and the index
 * one by one, at the times that a straight line between the rows gives. The index is high at every whole turn.
 *
 * It never runs ahead of the wall clock, and ends when its
 * standard input does.
 */
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>

#include "board.h"

#define HZ 16000000.0
#define CYCLES_PER_BYTE 160
#define BYTES_PER_SLICE 20
/* The chip holds its input one and a half ADC clocks after a conversion starts. */
#define HOLD_CYCLES 48
#define BRIDGE_CYCLES 65536
#define BRIDGE_NEARLY_FULL 96
/* How often the encoder's pins follow the shaft. */
#define SHAFT_CYCLES 16
#define BOOT_SECTION 0x3E000

/* Registers, by their addresses in the data space. */
enum { PORTA = 0x22, DDRA = 0x21, MCUSR = 0x54, TIMSK1 = 0x6F, OCR4A = 0xA8 };
enum { EXTERNAL_RESET = 2 };

static avr_t *avr;
static uint16_t (*rows)[BOARD_INPUTS];
static size_t row_count;
static double step_cycles;
static double *shaft;
static long counts_per_turn, shaft_count;
static bool scanning, uart_full;
static avr_cycle_count_t origin, heard, last_scan, bridge_due;
static uint8_t to_host[1 << 20];
static size_t to_host_size, released;

static void print_outputs(const char *prefix) {
    printf("%s%.6f %.6f %d", prefix, (double)(avr->cycle - origin) / HZ, (double)(avr->cycle - heard) / HZ,
           avr->data[PORTA] & avr->data[DDRA]);
    for (int k = 0; k < BOARD_DACS; k++) {
        printf(" %d", avr->data[OCR4A + 2 * k] | avr->data[OCR4A + 2 * k + 1] << 8);
    }
    putchar('\n');
}

static avr_cycle_count_t on_mid_hold(avr_t *chip, avr_cycle_count_t when, void *unused) {
    if (scanning) {
        print_outputs("");
    }
    return 0;
}

/* Bits 0 to 2 are A, B and the index. A and B go through 00, 10, 11, 01. */
static uint8_t encoder_levels(void) {
    return (uint8_t)(((shaft_count + 1) & 2) >> 1 | (shaft_count & 2) | (shaft_count % counts_per_turn == 0) << 2);
}

static void set_encoder_pins(void) {
    for (int pin = 0; pin < 3; pin++) {
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), pin), encoder_levels() >> pin & 1);
    }
}

static avr_cycle_count_t on_shaft_due(avr_t *chip, avr_cycle_count_t when, void *unused) {
    double place = (double)(avr->cycle - origin) / step_cycles;
    size_t before = (size_t)place;
    if (!scanning || before + 1 >= row_count) {
        return 0;
    }
    long count = lround(shaft[before] + (place - (double)before) * (shaft[before + 1] - shaft[before]));
    while (shaft_count != count) {
        shaft_count += count > shaft_count ? 1 : -1;
        set_encoder_pins();
    }
    return when + SHAFT_CYCLES;
}

static void on_conversion(avr_irq_t *irq, uint32_t value, void *unused) {
    avr_adc_mux_t mux = {0};
    memcpy(&mux, &value, sizeof value);
    if (!avr->data[TIMSK1] || mux.src >= BOARD_INPUTS) {
        return;
    }
    if (!scanning) {
        scanning = true;
        origin = last_scan = avr->cycle;
        if (shaft) {
            avr_cycle_timer_register(avr, SHAFT_CYCLES, on_shaft_due, NULL);
        }
    }
    if (mux.src == 0) {
        /* At short periods that time is in the next scan, so two timers take turns. */
        static char timers[2];
        static int scans;
        avr_cycle_count_t mid_hold = (avr_cycle_count_t)(BOARD_TURN_DELAY_NS * 1e-9 * HZ) + (avr->cycle - last_scan) / 2;
        avr_cycle_timer_register(avr, mid_hold, on_mid_hold, &timers[scans++ % 2]);
        last_scan = avr->cycle;
    }
    double place = (double)(avr->cycle + HOLD_CYCLES - origin) / step_cycles;
    size_t before = (size_t)place < row_count ? (size_t)place : row_count - 1;
    size_t after = before + 1 < row_count ? before + 1 : before;
    double millivolts = rows[before][mux.src] + (place - (double)before) * (rows[after][mux.src] - rows[before][mux.src]);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, (int)mux.src), (uint32_t)(millivolts + 0.5));
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
    if (to_host_size < sizeof to_host) {
        to_host[to_host_size++] = (uint8_t)value;
    }
}

static void on_flow(avr_irq_t *irq, uint32_t value, void *unused) {
    uart_full = irq->irq == UART_IRQ_OUT_XOFF && value;
}

static avr_irq_t *uart(int line) {
    return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), line);
}

static void load_waveforms(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END)) {
        err(2, "%s", path);
    }
    row_count = (size_t)ftell(file) / sizeof *rows;
    rewind(file);
    rows = calloc(row_count, sizeof *rows);
    if (row_count == 0 || !rows || fread(rows, sizeof *rows, row_count, file) != row_count) {
        errx(2, "%s holds no whole row", path);
    }
    fclose(file);
}

static void load_shaft(const char *path) {
    FILE *file = fopen(path, "rb");
    shaft = calloc(row_count, sizeof *shaft);
    if (!file || !shaft || fread(shaft, sizeof *shaft, row_count, file) != row_count) {
        errx(2, "%s must hold a double for each row of the waveforms", path);
    }
    fclose(file);
}

static void load_image(const char *path) {
    ihex_chunk_p chunks;
    int count = read_ihex_chunks(path, &chunks);
    if (count <= 0) {
        errx(2, "cannot load %s", path);
    }
    for (int k = 0; k < count; k++) {
        avr_loadcode(avr, chunks[k].data, chunks[k].size, chunks[k].baseaddr);
    }
}

static void load_chip(const char *image, const char *boot_loader) {
    avr = avr_make_mcu_by_name("atmega2560");
    if (!avr) {
        errx(2, "simavr lacks the ATmega2560");
    }
    avr_init(avr);
    load_image(image);
    load_image(boot_loader);
    avr->codeend = avr->flashend;
    avr->reset_pc = BOOT_SECTION;
    avr->frequency = (uint32_t)HZ;
    avr->vcc = avr->avcc = avr->aref = 5000;
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_byte, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), on_conversion, NULL);
}

static void reset_chip(void) {
    avr_reset(avr);
    avr->data[MCUSR] = EXTERNAL_RESET;
    /* With its flags set, the UART sleeps when it is polled and echoes to the console. */
    uint32_t flags = 0;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    to_host_size = released = 0;
    uart_full = false;
    if (shaft) {
        /* The encoder outdrives the chip's pull-ups. */
        shaft_count = lround(shaft[0]);
        avr_ioport_external_t driven = {.name = 'D', .mask = 7, .value = encoder_levels()};
        avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &driven);
        /* Until the firmware asks for edges, simavr would poll a low pin in every cycle. */
        for (uint8_t pin = 0; pin < 3; pin++) {
            avr_extint_set_strict_lvl_trig(avr, pin, 0);
        }
        set_encoder_pins();
    }
}

static int make_pty(const char *link, int openings) {
    struct termios raw;
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (master < 0 || grantpt(master) || unlockpt(master)) {
        err(3, "cannot make a pseudo-terminal");
    }
    /* The slave stays open, so that the line stays raw between hosts. */
    int slave = open(ptsname(master), O_RDWR | O_NOCTTY);
    if (slave < 0 || tcgetattr(slave, &raw)) {
        err(3, "%s", ptsname(master));
    }
    cfmakeraw(&raw);
    if (tcsetattr(slave, TCSANOW, &raw) || inotify_add_watch(openings, ptsname(master), IN_OPEN) < 0 ||
        symlink(ptsname(master), link)) {
        err(3, "%s", link);
    }
    return master;
}

/* Runs for the time of a few bytes, and moves what the line could carry in it. Returns whether the host sent any. */
static bool run_slice(int master) {
    static uint8_t from_host[BYTES_PER_SLICE];
    static ssize_t size, next;
    if (next >= size) {
        size = read(master, from_host, sizeof from_host);
        next = 0;
    }
    bool busy = next < size;
    for (int k = 0; k < BYTES_PER_SLICE; k++) {
        if (next < size && !uart_full) {
            avr_raise_irq(uart(UART_IRQ_INPUT), from_host[next++]);
            heard = avr->cycle;
        }
        for (avr_cycle_count_t end = avr->cycle + CYCLES_PER_BYTE; avr->cycle < end;) {
            int state = avr_run(avr);
            if (state == cpu_Done || state == cpu_Crashed) {
                errx(1, "the firmware crashed");
            }
        }
    }
    if (avr->cycle >= bridge_due || to_host_size - released > BRIDGE_NEARLY_FULL) {
        released = to_host_size;
        bridge_due = (avr->cycle / BRIDGE_CYCLES + 1) * BRIDGE_CYCLES;
    }
    ssize_t written = released ? write(master, to_host, released) : 0;
    if (written > 0) {
        released -= (size_t)written;
        to_host_size -= (size_t)written;
        memmove(to_host, to_host + written, to_host_size);
    }
    return busy;
}

static double wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

int main(int argc, char **argv) {
    if ((argc != 6 && argc != 8) || atof(argv[5]) <= 0 || (argc == 8 && atol(argv[7]) < 4)) {
        errx(2, "usage: mega IMAGE.hex BOOTLOADER.hex LINK WAVEFORMS STEP_US [SHAFT COUNTS_PER_TURN]");
    }
    step_cycles = atof(argv[5]) * 1e-6 * HZ;
    setvbuf(stdout, NULL, _IOLBF, 0);
    load_waveforms(argv[4]);
    if (argc == 8) {
        load_shaft(argv[6]);
        counts_per_turn = atol(argv[7]);
    }
    load_chip(argv[1], argv[2]);
    int openings = inotify_init1(IN_NONBLOCK);
    int master = make_pty(argv[3], openings);
    double epoch = wall_seconds();
    bool powered = false;
    for (avr_cycle_count_t busy_at = 0;;) {
        char events[4096];
        if (read(openings, events, sizeof events) > 0) {
            reset_chip();
            powered = true;
        }
        if (powered && (run_slice(master) || scanning || avr->pc >= BOOT_SECTION)) {
            busy_at = avr->cycle;
        }
        if (scanning && !avr->data[TIMSK1]) {
            scanning = false;
            print_outputs("idle ");
        }
        /* After a long delay the chip's time slips, so that it does not race through its watchdog to catch up. */
        double ahead = (double)avr->cycle / HZ - (wall_seconds() - epoch);
        epoch -= ahead < -0.01 ? ahead + 0.01 : 0;
        /* A chip that has had nothing to do for a while is not simulated until a host opens or speaks. */
        bool dozing = !powered || (double)(avr->cycle - busy_at) > 0.05 * HZ;
        struct pollfd watched[] = {{STDIN_FILENO, POLLIN, 0}, {master, POLLIN, 0}, {openings, POLLIN, 0}};
        struct timespec nap = {0, ahead > 0 ? (long)(ahead * 1e9) : 0};
        char ignored;
        if (ppoll(watched, dozing ? 3 : 1, dozing ? NULL : &nap, NULL) > 0 && watched[0].revents &&
            read(STDIN_FILENO, &ignored, 1) <= 0) {
            return unlink(argv[3]);
        }
    }
}
