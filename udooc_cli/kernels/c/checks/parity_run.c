/* Finding one run of errors from the parity alone, by error trapping.
 *
 * Any window of as many bytes as the parity holds exactly one pattern that explains the remainders;
 * at the word's end it is the remainders themselves. Moving the window back a byte cancels its
 * last byte with a multiple of the generator. While the window covers a true run the pattern is
 * that run, so the bytes that leave are zeros: the more of them in a row, the shorter the run. */
#include "checks/parity.h"

/* Fewer zeros than this in a row are met by chance. Asking for more would shorten the longest
 * run that can be found. */
#define LEAST_SLACK 4u

typedef struct {
    const ParityWord *word;
    uint8_t *pattern; /* a ring: the window's last byte is at `last` */
    size_t size, last;
    uint8_t multiples[256][MAX_PARITY_ROWS]; /* what cancelling a byte adds to the rows above */
} Window;

static void fill_multiples(Window *window) {
    Galois gf;
    uint8_t generator[MAX_PARITY_ROWS + 1];
    unsigned rows = window->word->rows;
    galois_init(&gf);
    fill_generator(&gf, generator, rows);
    for (unsigned up = 1; up <= rows; up++) {
        uint8_t factor = over(&gf, generator[rows - up], generator[rows]);
        for (unsigned value = 0; value < 256; value++)
            window->multiples[value][up - 1] = times(&gf, factor, (uint8_t)value);
    }
}

static void open_window(Window *window, const uint8_t *remainders) {
    memcpy(window->pattern, remainders, window->size);
    window->last = window->size - 1;
}

/* Returns the byte that leaves. Its position in the ring goes to the byte that enters. */
ALWAYS_INLINE uint8_t move_back(Window *window) {
    uint8_t *restrict pattern = window->pattern, leaving = pattern[window->last];
    size_t at = window->last, lanes = window->word->lanes, size = window->size;
    window->last = (at ? at : size) - 1;
    pattern[at] = 0;
    for (unsigned up = 0, rows = window->word->rows; leaving && up < rows; up++) {
        at = (at >= lanes ? at : at + size) - lanes;
        pattern[at] ^= window->multiples[leaving][up];
    }
    return leaving;
}

static size_t shortest_run_stop(Window *window) {
    const uint8_t *suspicion = window->word->suspicion;
    size_t best = 0, most_zeros = LEAST_SLACK - 1, zeros = 0;
    for (size_t stop = window->word->size; stop > 0; stop--) {
        bool wrong = move_back(window);
        if (wrong && zeros > most_zeros && (!suspicion || suspicion[stop - 1]))
            best = stop, most_zeros = zeros;
        zeros = wrong ? 0 : zeros + 1;
    }
    return best;
}

static void undo_run(Window *window, size_t stop) {
    assert(stop <= window->word->size);
    for (size_t at = window->word->size; at > stop; at--)
        move_back(window);
    for (size_t back = 0; back < MIN(stop, window->size); back++)
        window->word->bytes[stop - 1 - back] ^=
            window->pattern[(window->last + window->size - back) % window->size];
}

Status correct_run(const ParityWord *word, size_t *stop) {
    Window window = {.word = word, .size = word->lanes * word->rows};
    uint8_t *remainders = parity_remainders(word);
    window.pattern = malloc(window.size);
    Status status = remainders && window.pattern ? DONE : NO_MEMORY;
    if (status == DONE) {
        fill_multiples(&window);
        open_window(&window, remainders);
        *stop = shortest_run_stop(&window);
    }
    if (status == DONE && *stop) {
        open_window(&window, remainders);
        undo_run(&window, *stop);
    }
    free(remainders);
    free(window.pattern);
    return status;
}
