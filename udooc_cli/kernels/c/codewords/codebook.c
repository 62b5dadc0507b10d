#include "codewords/codebook.h"

/* Far above any rank, and low enough that 254 such terms sum within 32 bits. */
#define MANY_WAYS (2 * MAX_SYMBOLS)

/* The longest prefix of the UW, shorter than `limit`, that ends the `length` bits of `seen`. */
static uint8_t matched_bits(UniqueWord uw, uint32_t seen, unsigned length, unsigned limit) {
    unsigned matched = MIN(length, limit - 1);
    while (seen >> (length - matched) != (uw.bits & low_mask(matched)))
        matched--;
    return (uint8_t)matched;
}

/* A codeword starts just after a UW, so it starts in the state of the longest end of the UW that
 * is also a beginning of it. */
static void build_automaton(Codebook *book) {
    UniqueWord uw = book->uw;
    for (unsigned state = 0; state < uw.length; state++)
        for (uint32_t bit = 0; bit < 2; bit++) {
            uint32_t seen = (uint32_t)(uw.bits & low_mask(state)) | bit << state;
            book->next_state[state][bit] = matched_bits(uw, seen, state + 1, uw.length + 1);
        }
    book->next_state[uw.length][0] = book->next_state[uw.length][1] = (uint8_t)uw.length;
    book->start_state = matched_bits(uw, uw.bits, uw.length, uw.length);
}

/* A codeword may end where the closing UW would not be matched before its own last bit. */
static bool may_end_in(const Codebook *book, unsigned state) {
    for (unsigned i = 0; i + 1 < book->uw.length; i++)
        state = book->next_state[state][book->uw.bits >> i & 1];
    return state != book->uw.length;
}

bool codebook_init(Codebook *book, UniqueWord uw, uint32_t size) {
    assert(uw.length >= MIN_UW_BITS && uw.length <= MAX_UW_BITS);
    assert(size >= 1 && size <= MAX_SYMBOLS);
    book->uw = uw;
    book->size = size;
    build_automaton(book);
    for (unsigned state = 0; state <= uw.length; state++)
        book->ways[0][state] = may_end_in(book, state);
    book->first_rank[0] = 0;
    book->first_rank[1] = 1; /* the null codeword is one by definition */
    unsigned length = 0;
    while (book->first_rank[length + 1] < size) {
        if (++length > MAX_CODEWORD_BITS)
            return false;
        const uint32_t *shorter = book->ways[length - 1];
        for (unsigned state = 0; state <= uw.length; state++) {
            const uint8_t *next = book->next_state[state];
            book->ways[length][state] = MIN(shorter[next[0]] + shorter[next[1]], MANY_WAYS);
        }
        uint32_t end = book->first_rank[length] + book->ways[length][book->start_state];
        book->first_rank[length + 1] = MIN(end, size);
    }
    book->longest = length;
    return true;
}

uint32_t codebook_rank(const Codebook *book, const uint8_t *stream, size_t first_bit,
                       size_t length) {
    if (length == 0)
        return 0;
    if (length > book->longest)
        return NO_RANK;
    uint32_t rank = book->first_rank[length];
    unsigned state = book->start_state;
    for (size_t at = first_bit; length-- > 0; at++) {
        unsigned bit = stream[at >> 3] >> (at & 7) & 1;
        /* A 1 passes over every codeword that has a 0 here. */
        rank += bit * book->ways[length][book->next_state[state][0]];
        state = book->next_state[state][bit];
    }
    return book->ways[0][state] && rank < book->size ? rank : NO_RANK;
}

void codebook_codeword(const Codebook *book, uint32_t rank, unsigned length,
                       uint32_t words[CODEWORD_WORDS]) {
    assert(length <= book->longest);
    assert(rank >= book->first_rank[length] && rank < book->first_rank[length + 1]);
    memset(words, 0, CODEWORD_WORDS * sizeof *words);
    uint32_t index = rank - book->first_rank[length];
    unsigned state = book->start_state;
    for (unsigned at = 0; at < length; at++) {
        uint32_t after_zero = book->ways[length - 1 - at][book->next_state[state][0]];
        uint32_t bit = index >= after_zero;
        index -= bit * after_zero;
        words[at / 32] |= bit << at % 32;
        state = book->next_state[state][bit];
    }
}
