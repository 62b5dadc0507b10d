/* Corrects each lane by itself, with the textbook decoder for errors and erasures. An erasure is
 * a byte that is known to be lost, and costs one row of parity; an error at an unknown place
 * costs two.
 *
 * The syndromes give the locator polynomial by the Berlekamp-Massey algorithm. A Chien search
 * finds its roots, which are the places of the faults, and Forney's formula gives their values.
 * Polynomials have the constant term first. A byte's place is its distance from the end of its
 * lane. */
#include "checks/parity.h"

typedef struct {
    const Galois *gf;
    const ParityWord *word;
    size_t last;               /* where the lane's last byte is in the word */
    unsigned length;           /* in bytes */
    unsigned erasures, faults; /* faults include the erasures */
    uint8_t syndromes[MAX_PARITY_ROWS], locator[MAX_PARITY_ROWS + 1];
    uint8_t places[MAX_PARITY_ROWS], values[MAX_PARITY_ROWS];
} Lane;

static size_t index_of(const Lane *lane, unsigned place) {
    assert(place < lane->length);
    return lane->last - place * lane->word->lanes;
}

/* Horner's rule. */
static uint8_t evaluate(const Galois *gf, const uint8_t *terms, unsigned count, uint8_t x) {
    uint8_t value = 0;
    while (count--)
        value = times(gf, value, x) ^ terms[count];
    return value;
}

/* The syndromes are the lane's values at the generator's roots. Its remainder has the same
 * values there, and is much shorter. Returns false if the lane is intact. */
static bool find_syndromes(Lane *lane, const uint8_t *remainders) {
    uint8_t terms[MAX_PARITY_ROWS], any = 0;
    unsigned rows = lane->word->rows;
    for (unsigned row = 0; row < rows; row++)
        any |= terms[rows - 1 - row] = remainders[row * lane->word->lanes];
    for (unsigned i = 0; any && i < rows; i++)
        lane->syndromes[i] = evaluate(lane->gf, terms, rows, lane->gf->power[i]);
    return any;
}

/* Starts the locator with a root for each erasure. With more erasures than rows, it uses none. */
static void locate_erasures(Lane *lane, unsigned erased) {
    unsigned count = 0;
    for (unsigned place = 0; erased && place < lane->length && count <= lane->word->rows; place++)
        if (lane->word->suspicion[index_of(lane, place)] >= erased && count++ < lane->word->rows)
            lane->places[count - 1] = (uint8_t)place;
    lane->erasures = count <= lane->word->rows ? count : 0;
    memset(lane->locator, 0, sizeof lane->locator);
    lane->locator[0] = 1;
    for (unsigned i = 0; i < lane->erasures; i++)
        for (unsigned term = i + 1; term > 0; term--)
            lane->locator[term] ^=
                times(lane->gf, lane->locator[term - 1], lane->gf->power[lane->places[i]]);
}

/* One term of the locator times the syndromes. */
static uint8_t product_term(const Lane *lane, unsigned degree) {
    uint8_t term = 0;
    for (unsigned i = 0; i <= degree; i++)
        term ^= times(lane->gf, lane->locator[i], lane->syndromes[degree - i]);
    return term;
}

/* Berlekamp-Massey: extends the locator to the shortest recurrence that yields the syndromes. */
static void locate_errors(Lane *lane) {
    uint8_t previous[MAX_PARITY_ROWS + 1];
    unsigned rows = lane->word->rows;
    memcpy(previous, lane->locator, sizeof previous);
    lane->faults = lane->erasures;
    for (unsigned step = lane->erasures; step < rows; step++) {
        memmove(previous + 1, previous, rows);
        previous[0] = 0;
        uint8_t discrepancy = product_term(lane, step);
        bool grows = discrepancy && 2 * lane->faults <= step + lane->erasures;
        for (unsigned i = 0; discrepancy && i <= rows; i++) {
            uint8_t before = lane->locator[i];
            lane->locator[i] ^= times(lane->gf, discrepancy, previous[i]);
            previous[i] = grows ? over(lane->gf, before, discrepancy) : previous[i];
        }
        lane->faults = grows ? step + 1 + lane->erasures - lane->faults : lane->faults;
    }
}

static uint8_t inverse_of(const Lane *lane, unsigned place) {
    return lane->gf->power[GF_ORDER - place];
}

/* The Chien search tries every place. Returns false unless all the roots are within the lane. */
static bool find_places(Lane *lane) {
    assert(lane->faults <= lane->word->rows);
    unsigned found = 0;
    for (unsigned place = 0; place < lane->length && found < lane->faults; place++)
        if (!evaluate(lane->gf, lane->locator, lane->faults + 1, inverse_of(lane, place)))
            lane->places[found++] = (uint8_t)place;
    return found == lane->faults;
}

/* Forney's formula. In GF(256) the even terms of a derivative vanish, so x times the derivative
 * of the locator is just its odd terms. */
static void find_values(Lane *lane) {
    uint8_t evaluator[MAX_PARITY_ROWS], odd_terms[MAX_PARITY_ROWS + 1];
    for (unsigned i = 0; i < lane->faults; i++)
        evaluator[i] = product_term(lane, i);
    for (unsigned i = 0; i <= lane->faults; i++)
        odd_terms[i] = i % 2 ? lane->locator[i] : 0;
    for (unsigned i = 0; i < lane->faults; i++) {
        uint8_t x = inverse_of(lane, lane->places[i]);
        lane->values[i] = over(lane->gf, evaluate(lane->gf, evaluator, lane->faults, x),
                               evaluate(lane->gf, odd_terms, lane->faults + 1, x));
    }
}

/* A lane with too many errors often decodes to something else. Such a false correction changes
 * random places by random values, so it seldom keeps to suspect bytes, flips only lone bits, or
 * leaves two rows unused. */
static bool is_believable(const Lane *lane, bool bold) {
    bool lone_bits = !lane->erasures;
    for (unsigned i = 0; i < lane->faults; i++) {
        const uint8_t *suspicion = lane->word->suspicion;
        if (suspicion && !suspicion[index_of(lane, lane->places[i])])
            return false;
        lone_bits &= !(lane->values[i] & (lane->values[i] - 1));
    }
    return bold || lone_bits || 2 * lane->faults + 2 <= lane->word->rows + lane->erasures;
}

static bool correct_lane(Lane *lane, unsigned erased, bool bold) {
    locate_erasures(lane, erased);
    locate_errors(lane);
    if (2 * lane->faults > lane->word->rows + lane->erasures || !find_places(lane))
        return false;
    find_values(lane);
    if (!is_believable(lane, bold))
        return false;
    for (unsigned i = 0; i < lane->faults; i++)
        lane->word->bytes[index_of(lane, lane->places[i])] ^= lane->values[i];
    return true;
}

Status correct_lanes(const ParityWord *word, unsigned erased, bool bold, uint8_t *unsolved,
                     size_t *corrected) {
    Galois gf;
    uint8_t *remainders = parity_remainders(word);
    if (!remainders)
        return NO_MEMORY;
    galois_init(&gf);
    Lane lane = {.gf = &gf, .word = word};
    *corrected = 0;
    for (size_t number = 0; number < word->lanes; number++) {
        lane.last = word->size - word->lanes + number;
        lane.length = (unsigned)(lane.last / word->lanes + 1);
        bool wrong = find_syndromes(&lane, remainders + number);
        unsolved[number] = wrong && !correct_lane(&lane, word->suspicion ? erased : 0, bold);
        *corrected += wrong && !unsolved[number];
    }
    free(remainders);
    return DONE;
}
