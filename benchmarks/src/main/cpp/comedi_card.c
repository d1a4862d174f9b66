/*
 * Makes and reads a card of the tests' stand-in for libcomedi.
 *
 *   comedi_card make FILE    a card that sees the machine of the rig daq-card idling on 310 V at 50 Hz
 *   comedi_card read FILE    prints how many scans were answered, then the latency in ns at p50, p99 and p99.9
 */
#include "../../../../test-support/src/main/resources/io/fluxrig/testing/comedi/stand_in.c"

static struct slots card;

static void idle_machine(void) {
    card.model[0] = M_SERIES;
    card.largest_buffer[0] = 2 << 20;
    for (int k = 0; k < 3; k++) {
        card.level[k] = card.level[3 + k] = 131072;
        /* 310 V over 5.85 + j206.7 ohm is 1.5 A, 88 degrees behind. */
        card.amplitude[k] = 2457;
        card.phase_degrees[k] = -88 - 120 * k;
        card.amplitude[3 + k] = 16930;
        card.phase_degrees[3 + k] = -120 * k;
    }
    /* 3000 rpm */
    card.level[6] = 131072 + 24576;
}

static void print_latency(void) {
    int64_t answers = 0;
    for (int bin = 0; bin < LATENCY_BINS; bin++) answers += card.latency[bin];
    printf("%lld\n", (long long)answers);
    const double shares[] = {0.5, 0.99, 0.999};
    for (int k = 0; k < 3; k++) {
        int bins = 0;
        for (double left = shares[k] * (double)answers; left > 0; bins++) left -= (double)card.latency[bins];
        printf("%d\n", bins * LATENCY_BIN_NS);
    }
}

int main(int count, char **words) {
    int make = count == 3 && !strcmp(words[1], "make");
    FILE *file = count == 3 ? fopen(words[2], make ? "wb" : "rb") : NULL;
    if (!file) return 2;
    if (make) {
        idle_machine();
        return fwrite(&card, sizeof card, 1, file) != 1 || fclose(file);
    }
    if (fread(&card, sizeof card, 1, file) != 1) return 1;
    print_latency();
    return 0;
}
