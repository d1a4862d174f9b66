/*
 * A stand-in for libcomedi, with the kernel and a card behind it. It is compiled against the real comedilib.h, so its
 * structures and constants owe nothing to the Java that calls it.
 *
 * A "device" is a plain file of 64-bit slots, which every process that opens it maps. StandInCard.java writes the card's
 * model and inputs there, and reads its outputs back. Scans follow from the clock, so no thread runs. It also has its own
 * read and fcntl, which only a caller that looks them up in this library gets.
 */
#define _GNU_SOURCE
#include <comedilib.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define CHANNELS 32
#define LATENCY_BINS 4000
#define LATENCY_BIN_NS 25
#define WAVE_STEPS 4096
#define WAVE_PERIOD_NS 20000000
#define MOST_FILES 1024

/* In the order of StandInCard.Slot. Each is an array, by channel where that makes sense. */
struct slots {
    int64_t model[CHANNELS], open_error[CHANNELS], read_error[CHANNELS], dac_error[CHANNELS];
    int64_t burst[CHANNELS], slow_ppm[CHANNELS], largest_buffer[CHANNELS], conversion_ns[CHANNELS];
    int64_t level[CHANNELS], ramp[CHANNELS], amplitude[CHANNELS], phase_degrees[CHANNELS];
    int64_t shaft[CHANNELS], shaft_rate[CHANNELS];
    int64_t input_range[CHANNELS], input_reference[CHANNELS], dac[CHANNELS], dac_range[CHANNELS];
    int64_t line[CHANNELS], line_is_output[CHANNELS], line_rises[CHANNELS], line_0_at_dac_write[CHANNELS];
    int64_t counter_armed[CHANNELS], counter_mode[CHANNELS], counter_a[CHANNELS], counter_b[CHANNELS];
    int64_t latency[LATENCY_BINS];
};

enum model { M_SERIES, ONE_TIMER, NO_STREAM, S626 };
enum { AI, AO, DIO, FIRST_COUNTER };

static const struct model_facts {
    const char *driver, *board;
    int subdevices, ai_flags;
    lsampl_t ai_maxdata, ao_maxdata;
    unsigned fastest_ns, tick_ns;
} MODELS[] = {
    {"ni_pcimio", "stand-in-6289", 5, SDF_CMD_READ | SDF_DIFF | SDF_LSAMPL | SDF_SOFT_CALIBRATED, 0x3ffff, 0xffff, 1600, 50},
    {"adv_pci1710", "stand-in-1711", 3, SDF_CMD_READ, 0xfff, 0xfff, 10000, 100},
    {"mf6x4", "stand-in-mf624", 3, 0, 0x3fff, 0x3fff, 0, 0},
    {"s626", "stand-in-626", 4, SDF_CMD_READ | SDF_DIFF, 0xffff, 0x3fff, 200000, 500},
};

static comedi_range RANGES[] = {{-5, 5, UNIT_volt}, {-10, 10, UNIT_volt}, {0, 10, UNIT_volt}, {0, 20, UNIT_mA}};

struct comedi_t_struct {
    int fd, nonblocking, running, buffer_bytes, locks;
    struct slots *slots;
    const struct model_facts *facts;
    unsigned chanlist[CHANNELS], inputs;
    int64_t start_ns, period_ns, convert_ns, samples_read, scans_answered;
};

static comedi_t *by_fd[MOST_FILES];
static float wave[WAVE_STEPS];
static int last_error;

static int fail(int error) {
    errno = last_error = error;
    return -1;
}

static int64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void spin(int64_t ns) {
    for (int64_t end = now_ns() + ns; now_ns() < end;) {
    }
}

static enum model model(comedi_t *it) { return (enum model)(it->facts - MODELS); }

comedi_t *comedi_open(const char *path) {
    struct stat status;
    int fd = open(path, O_RDWR | O_CLOEXEC);
    if (fd < 0) {
        fail(errno);
        return NULL;
    }
    int is_card = fd < MOST_FILES && fstat(fd, &status) == 0 && status.st_size == sizeof(struct slots);
    struct slots *slots = is_card ? mmap(NULL, sizeof *slots, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : NULL;
    if (!slots || slots->open_error[0]) {
        close(fd);
        fail(slots ? (int)slots->open_error[0] : ENOTTY);
        return NULL;
    }
    for (int k = 0; k < WAVE_STEPS; k++) wave[k] = (float)cos(2 * M_PI * k / WAVE_STEPS);
    comedi_t *it = by_fd[fd] = calloc(1, sizeof *it);
    *it = (comedi_t){.fd = fd, .slots = slots, .facts = &MODELS[slots->model[0]], .buffer_bytes = 4096};
    return it;
}

int comedi_close(comedi_t *it) {
    by_fd[it->fd] = NULL;
    munmap(it->slots, sizeof *it->slots);
    close(it->fd);
    free(it);
    return 0;
}

int comedi_loglevel(int level) { return level; }
int comedi_errno(void) { return last_error; }
const char *comedi_strerror(int error) { return strerror(error); }
int comedi_fileno(comedi_t *it) { return it->fd; }
const char *comedi_get_driver_name(comedi_t *it) { return it->facts->driver; }
const char *comedi_get_board_name(comedi_t *it) { return it->facts->board; }
int comedi_get_n_subdevices(comedi_t *it) { return it->facts->subdevices; }
int comedi_get_read_subdevice(comedi_t *it) { return model(it) == NO_STREAM ? -1 : AI; }
int comedi_get_n_ranges(comedi_t *it, unsigned sub, unsigned channel) { return sizeof RANGES / sizeof *RANGES; }
comedi_range *comedi_get_range(comedi_t *it, unsigned sub, unsigned channel, unsigned range) { return &RANGES[range]; }
int comedi_get_buffer_size(comedi_t *it, unsigned sub) { return it->buffer_bytes; }
int comedi_get_max_buffer_size(comedi_t *it, unsigned sub) { return (int)it->slots->largest_buffer[0]; }
int comedi_poll(comedi_t *it, unsigned sub) { return fail(EINVAL); }
int comedi_cancel(comedi_t *it, unsigned sub) { return it->running = 0; }

int comedi_set_buffer_size(comedi_t *it, unsigned sub, unsigned bytes) {
    return bytes > it->slots->largest_buffer[0] ? fail(EPERM) : (it->buffer_bytes = (int)bytes);
}

int comedi_get_subdevice_type(comedi_t *it, unsigned sub) {
    int lines = model(it) == M_SERIES || model(it) == S626 ? COMEDI_SUBD_DIO : COMEDI_SUBD_DO;
    return sub == AI ? COMEDI_SUBD_AI : sub == AO ? COMEDI_SUBD_AO : sub == DIO ? lines : COMEDI_SUBD_COUNTER;
}

int comedi_get_n_channels(comedi_t *it, unsigned sub) {
    return sub == AI ? 16 : sub == AO ? 4 : sub == DIO ? 8 : model(it) == S626 ? 6 : 3;
}

lsampl_t comedi_get_maxdata(comedi_t *it, unsigned sub, unsigned channel) {
    lsampl_t counter = model(it) == S626 ? 0xffffff : 0xffffffff;
    return sub == AI ? it->facts->ai_maxdata : sub == AO ? it->facts->ao_maxdata : sub == DIO ? 1 : counter;
}

/* Only the inputs can be locked here: a lock on an output would shut the guardian out. */
int comedi_lock(comedi_t *it, unsigned sub) {
    return sub != AI ? fail(EINVAL) : flock(it->fd, LOCK_EX | LOCK_NB) ? fail(EBUSY) : (it->locks = 1, 0);
}

int comedi_get_subdevice_flags(comedi_t *it, unsigned sub) {
    if (sub != AI) return SDF_READABLE | SDF_WRITABLE;
    int locked = it->locks || flock(it->fd, LOCK_SH | LOCK_NB) || flock(it->fd, LOCK_UN);
    return SDF_READABLE | SDF_GROUND | it->facts->ai_flags | (locked ? SDF_LOCKED : 0);
}

static int at_least(unsigned *value, unsigned least) { return *value < least ? (*value = least, 1) : 0; }

static int round_to(unsigned *value, unsigned tick) {
    unsigned before = *value;
    *value = (before + tick / 2) / tick * tick;
    return *value != before;
}

/* The five stages of a driver's test. */
int comedi_command_test(comedi_t *it, comedi_cmd *cmd) {
    const struct model_facts *facts = it->facts;
    if (cmd->subdev != AI || model(it) == NO_STREAM) return fail(EIO);
    if (cmd->chanlist_len > 16 || cmd->data || cmd->data_len) return fail(EINVAL);
    int scan_timed = cmd->scan_begin_src == TRIG_TIMER, convert_timed = cmd->convert_src == TRIG_TIMER;
    if (cmd->start_src != TRIG_NOW || cmd->scan_end_src != TRIG_COUNT || cmd->stop_src != TRIG_NONE
        || cmd->scan_begin_src != (model(it) == ONE_TIMER ? TRIG_FOLLOW : TRIG_TIMER)
        || !(convert_timed || (model(it) == S626 && cmd->convert_src == TRIG_NOW)))
        return 1;
    if (cmd->start_arg || cmd->stop_arg || cmd->scan_end_arg != cmd->chanlist_len
        || (!scan_timed && cmd->scan_begin_arg) || (!convert_timed && cmd->convert_arg))
        return 3;
    if ((convert_timed && at_least(&cmd->convert_arg, facts->fastest_ns))
        | (scan_timed && at_least(&cmd->scan_begin_arg, facts->fastest_ns)))
        return 3;
    if (round_to(&cmd->convert_arg, facts->tick_ns) | round_to(&cmd->scan_begin_arg, facts->tick_ns)
        | (scan_timed && at_least(&cmd->scan_begin_arg, cmd->convert_arg * cmd->chanlist_len)))
        return 4;
    for (unsigned k = 1; k < cmd->chanlist_len && model(it) == ONE_TIMER; k++)
        if (CR_CHAN(cmd->chanlist[k]) != CR_CHAN(cmd->chanlist[k - 1]) + 1) return 5;
    return 0;
}

int comedi_command(comedi_t *it, comedi_cmd *cmd) {
    if (it->running) return fail(EBUSY);
    if (comedi_command_test(it, cmd) || !(cmd->flags & TRIG_WAKE_EOS)) return fail(EINVAL);
    it->inputs = cmd->chanlist_len;
    memcpy(it->chanlist, cmd->chanlist, it->inputs * sizeof *it->chanlist);
    it->convert_ns = cmd->convert_arg;
    it->period_ns = cmd->scan_begin_src == TRIG_TIMER ? cmd->scan_begin_arg : cmd->convert_arg * it->inputs;
    it->period_ns += it->period_ns * it->slots->slow_ppm[0] / 1000000;
    it->start_ns = now_ns() + it->period_ns;
    it->samples_read = it->scans_answered = 0;
    it->running = 1;
    return 0;
}

/* level + ramp * scan + amplitude * cos(2 pi 50 Hz t + phase), wrapped to the converter's bits. */
static lsampl_t convert(comedi_t *it, unsigned chanspec, int64_t scan, int64_t ns) {
    struct slots *s = it->slots;
    unsigned k = CR_CHAN(chanspec);
    s->input_range[k] = CR_RANGE(chanspec);
    s->input_reference[k] = CR_AREF(chanspec);
    int64_t step = ns % WAVE_PERIOD_NS * WAVE_STEPS / WAVE_PERIOD_NS + s->phase_degrees[k] * WAVE_STEPS / 360;
    int64_t swing = (int64_t)((float)s->amplitude[k] * wave[step & (WAVE_STEPS - 1)]);
    return (lsampl_t)(s->level[k] + s->ramp[k] * scan + swing) & it->facts->ai_maxdata;
}

/* Samples arrive one by one, so a read can end within a scan. With a burst, they wait for that many scans. */
static int64_t samples_done(comedi_t *it) {
    int64_t ns = now_ns() - it->start_ns, burst = it->slots->burst[0];
    if (ns < 0) return 0;
    int64_t within = it->convert_ns ? ns % it->period_ns / it->convert_ns + 1 : it->inputs;
    int64_t samples = ns / it->period_ns * it->inputs + (within < it->inputs ? within : it->inputs);
    return burst ? samples - samples % (burst * it->inputs) : samples;
}

int fcntl(int fd, int command, ...) {
    va_list arguments;
    va_start(arguments, command);
    by_fd[fd]->nonblocking = command == F_SETFL && va_arg(arguments, int) == O_NONBLOCK;
    va_end(arguments);
    return 0;
}

/* Like a card with DMA, one whose buffer is full has written newer samples over the oldest. */
ssize_t read(int fd, void *to, size_t bytes) {
    comedi_t *it = by_fd[fd];
    if (!it->running || !it->nonblocking) return fail(EINVAL);
    if (it->slots->read_error[0]) return fail((int)it->slots->read_error[0]);
    int64_t size = it->facts->ai_flags & SDF_LSAMPL ? sizeof(lsampl_t) : sizeof(sampl_t);
    int64_t done = samples_done(it), room = it->buffer_bytes / size;
    if (done - it->samples_read > room) it->samples_read = done - room;
    int64_t count = done - it->samples_read < (int64_t)bytes / size ? done - it->samples_read : (int64_t)bytes / size;
    for (int64_t k = 0; k < count; k++, it->samples_read++) {
        int64_t scan = it->samples_read / it->inputs, place = it->samples_read % it->inputs;
        lsampl_t value = convert(it, it->chanlist[place], scan, scan * it->period_ns + place * it->convert_ns);
        if (size == sizeof(lsampl_t)) ((lsampl_t *)to)[k] = value;
        else ((sampl_t *)to)[k] = (sampl_t)value;
    }
    return count || !bytes ? count * size : fail(EAGAIN);
}

static void set_line(struct slots *s, int line, int level) {
    s->line_rises[line] += level && !s->line[line];
    s->line[line] = level;
}

static int line_instruction(comedi_t *it, comedi_insn *insn) {
    struct slots *s = it->slots;
    if (insn->insn == INSN_BITS && insn->n == 2 && insn->chanspec == 0) {
        for (int k = 0; k < 8; k++)
            if (insn->data[0] >> k & 1) set_line(s, k, insn->data[1] >> k & 1);
        /* The kernel leaves what the lines read in place of what was written. */
        insn->data[1] = 0xff;
        return 0;
    }
    if (insn->insn != INSN_CONFIG || insn->n != 1 || insn->data[0] != INSN_CONFIG_DIO_OUTPUT
        || comedi_get_subdevice_type(it, DIO) != COMEDI_SUBD_DIO)
        return fail(EINVAL);
    s->line_is_output[CR_CHAN(insn->chanspec)] = 1;
    /* As the real driver does. */
    if (model(it) == S626) set_line(s, CR_CHAN(insn->chanspec), 1);
    return 0;
}

static int pfi_pin(lsampl_t source) {
    for (unsigned pin = 0; pin < 16; pin++)
        if (NI_GPCT_PFI_OTHER_SELECT(pin) == source) return (int)pin;
    return -1;
}

static int counter_instruction(comedi_t *it, comedi_insn *insn) {
    struct slots *s = it->slots;
    unsigned k = model(it) == S626 ? CR_CHAN(insn->chanspec) : insn->subdev - FIRST_COUNTER;
    lsampl_t *data = insn->data;
    if (insn->insn == INSN_READ && insn->n == 1) {
        int64_t count = s->shaft[k] + (it->running ? s->shaft_rate[k] * (now_ns() - it->start_ns) / 1000000000 : 0);
        data[0] = s->counter_armed[k] ? (lsampl_t)count & comedi_get_maxdata(it, insn->subdev, 0) : 0;
    } else if (insn->insn != INSN_CONFIG) {
        return insn->insn == INSN_WRITE ? 0 : fail(EINVAL);
    } else if (model(it) == S626 && insn->n == 1 && data[0] == 0) {
        s->counter_armed[k] = s->counter_mode[k] = 1;
    } else if (insn->n == 1 && data[0] == INSN_CONFIG_RESET) {
        s->counter_armed[k] = s->counter_mode[k] = 0;
    } else if (insn->n == 2 && data[0] == INSN_CONFIG_ARM && data[1] == NI_GPCT_ARM_IMMEDIATE) {
        s->counter_armed[k] = 1;
    } else if (insn->n == 2 && data[0] == INSN_CONFIG_SET_COUNTER_MODE) {
        lsampl_t x4 = NI_GPCT_COUNTING_MODE_QUADRATURE_X4_BITS | NI_GPCT_COUNTING_DIRECTION_HW_UP_DOWN_BITS;
        s->counter_mode[k] = data[1] == x4 ? 4 : 0;
    } else if (insn->n == 3 && data[0] == INSN_CONFIG_SET_OTHER_SRC && data[1] == NI_GPCT_SOURCE_ENCODER_A) {
        s->counter_a[k] = pfi_pin(data[2]);
    } else if (insn->n == 3 && data[0] == INSN_CONFIG_SET_OTHER_SRC && data[1] == NI_GPCT_SOURCE_ENCODER_B) {
        s->counter_b[k] = pfi_pin(data[2]);
    } else if (insn->n == 3 && data[0] == INSN_CONFIG_SET_OTHER_SRC && data[1] == NI_GPCT_SOURCE_ENCODER_Z) {
        return data[2] == NI_GPCT_DISABLED_OTHER_SELECT ? 0 : fail(EINVAL);
    } else {
        int no_gate = insn->n == 3 && data[0] == INSN_CONFIG_SET_GATE_SRC && data[2] == NI_GPCT_DISABLED_GATE_SELECT;
        return no_gate ? 0 : fail(EINVAL);
    }
    return 0;
}

static int instruction(comedi_t *it, comedi_insn *insn) {
    struct slots *s = it->slots;
    unsigned channel = CR_CHAN(insn->chanspec);
    if (insn->insn == INSN_WAIT) return insn->n != 1 || insn->data[0] >= 100000 ? fail(EINVAL) : (spin(insn->data[0]), 0);
    if ((int)insn->subdev >= it->facts->subdevices || (int)channel >= comedi_get_n_channels(it, insn->subdev))
        return fail(EINVAL);
    if (insn->subdev == DIO) return line_instruction(it, insn);
    if (insn->subdev >= FIRST_COUNTER) return counter_instruction(it, insn);
    if (insn->subdev == AI && insn->insn == INSN_READ && insn->n <= 1) {
        if (it->running) return fail(EBUSY);
        if (insn->n) insn->data[0] = convert(it, insn->chanspec, 0, now_ns());
        spin(insn->n * s->conversion_ns[0]);
        return 0;
    }
    if (insn->subdev != AO || insn->insn != INSN_WRITE || insn->n != 1 || insn->data[0] > it->facts->ao_maxdata)
        return fail(EINVAL);
    if (s->dac_error[channel]) return fail((int)s->dac_error[channel]);
    s->dac[channel] = insn->data[0];
    s->dac_range[channel] = CR_RANGE(insn->chanspec);
    s->line_0_at_dac_write[channel] = s->line[0];
    return 0;
}

/* Each list that sets a DAC answers the oldest scan that has no answer, timed from that scan's last conversion. */
static void time_answer(comedi_t *it) {
    int64_t arrived_ns = it->start_ns + it->scans_answered++ * it->period_ns + (it->inputs - 1) * it->convert_ns;
    int64_t bin = (now_ns() - arrived_ns) / LATENCY_BIN_NS;
    it->slots->latency[bin < LATENCY_BINS ? bin : LATENCY_BINS - 1]++;
}

int comedi_do_insnlist(comedi_t *it, comedi_insnlist *list) {
    int answers = 0;
    for (unsigned k = 0; k < list->n_insns; k++) {
        if (instruction(it, &list->insns[k])) return -1;
        answers |= list->insns[k].subdev == AO;
    }
    if (answers && it->running && it->scans_answered < it->samples_read / it->inputs) time_answer(it);
    return (int)list->n_insns;
}
