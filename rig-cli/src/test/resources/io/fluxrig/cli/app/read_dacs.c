/* Prints the codes of the first two DACs of a card, as the kernel has them. */
#include <comedilib.h>

int main(int count, char **words) {
    comedi_t *card = count == 2 ? comedi_open(words[1]) : NULL;
    int dacs = card ? comedi_find_subdevice_by_type(card, COMEDI_SUBD_AO, 0) : -1;
    lsampl_t codes[2];
    for (unsigned k = 0; k < 2; k++) {
        if (dacs < 0 || comedi_data_read(card, dacs, k, 0, AREF_GROUND, &codes[k]) != 1) {
            comedi_perror("read_dacs");
            return 1;
        }
    }
    printf("%u %u\n", codes[0], codes[1]);
    return 0;
}
