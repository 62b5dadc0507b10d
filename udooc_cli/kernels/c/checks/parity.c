/* Making parity. A lane's parity is the remainder of its bytes after division by the generator,
 * which is computed as a shift register with feedback. All the lanes advance together, so the
 * data is read once and in order. */
#include "checks/parity.h"

#define MAX_WORDS (MAX_PARITY_ROWS / 8)

/* The generator is x^2 + 3x + 2, which needs no table, so compilers vectorise the inner loop. */
static void encode_two_rows(const uint8_t *restrict data, size_t bytes, size_t lanes,
                            uint8_t *restrict high, uint8_t *restrict low) {
    memset(high, 0, lanes);
    memset(low, 0, lanes);
    for (size_t first = (lanes - bytes % lanes) % lanes; bytes; first = 0) {
        for (size_t lane = first; lane < lanes; lane++) {
            uint8_t feedback = high[lane] ^ data[lane - first], doubled = times_two(feedback);
            high[lane] = low[lane] ^ doubled ^ feedback;
            low[lane] = doubled;
        }
        data += lanes - first;
        bytes -= lanes - first;
    }
}

/* Entry f, of `words` words, is f times the generator less its leading term. The highest power is
 * in the top byte of the first word. */
static void fill_feedback(uint64_t *feedback, unsigned rows, unsigned words) {
    Galois gf;
    uint8_t generator[MAX_PARITY_ROWS + 1];
    galois_init(&gf);
    fill_generator(&gf, generator, rows);
    memset(feedback, 0, 256 * words * sizeof *feedback);
    for (unsigned bit = 1; bit < 256; bit <<= 1) {
        uint64_t *multiple = feedback + bit * words;
        for (unsigned row = 0; row < rows; row++)
            multiple[row / 8] |= (uint64_t)times(&gf, generator[row + 1], (uint8_t)bit)
                                 << (56 - row % 8 * 8);
        for (unsigned i = words; i < bit * words; i++)
            multiple[i] = multiple[i % words] ^ feedback[i];
    }
}

/* A lane's register is packed into words, so a step shifts and adds eight rows at once. The
 * first lane is chosen so that the data ends in the last one. */
ALWAYS_INLINE void divide(const uint8_t *data, size_t bytes, size_t lanes, const uint64_t *feedback,
                          uint64_t *remainders, unsigned words) {
    size_t lane = (lanes - bytes % lanes) % lanes;
    for (const uint8_t *end = data + bytes; data < end; lane = 0)
        for (; lane < lanes; lane++) {
            uint64_t *remainder = remainders + lane * words;
            const uint64_t *multiple = feedback + (remainder[0] >> 56 ^ *data++) * words;
            for (unsigned i = 0; i + 1 < words; i++)
                remainder[i] = (remainder[i] << 8 | remainder[i + 1] >> 56) ^ multiple[i];
            remainder[words - 1] = remainder[words - 1] << 8 ^ multiple[words - 1];
        }
}

Status parity_encode(const uint8_t *data, size_t bytes, size_t lanes, unsigned rows,
                     uint8_t *parity) {
    assert(lanes >= 1 && rows >= 1 && rows <= MAX_PARITY_ROWS);
    if (rows == 2) {
        encode_two_rows(data, bytes, lanes, parity, parity + lanes);
        return DONE;
    }
    unsigned words = (rows + 7) / 8;
    uint64_t feedback[256 * MAX_WORDS];
    uint64_t *remainders = calloc(lanes, words * sizeof *remainders);
    if (!remainders)
        return NO_MEMORY;
    fill_feedback(feedback, rows, words);
    /* The constant gives the usual case a copy with no inner loop. */
    if (words == 1)
        divide(data, bytes, lanes, feedback, remainders, 1);
    else
        divide(data, bytes, lanes, feedback, remainders, words);
    for (unsigned row = 0; row < rows; row++)
        for (size_t lane = 0; lane < lanes; lane++)
            *parity++ = (uint8_t)(remainders[lane * words + row / 8] >> (56 - row % 8 * 8));
    free(remainders);
    return DONE;
}

uint8_t *parity_remainders(const ParityWord *word) {
    assert(word->size >= word->lanes * word->rows && word->size <= word->lanes * GF_ORDER);
    size_t parity_bytes = word->lanes * word->rows, data_bytes = word->size - parity_bytes;
    uint8_t *remainders = malloc(parity_bytes);
    if (!remainders ||
        parity_encode(word->bytes, data_bytes, word->lanes, word->rows, remainders) != DONE) {
        free(remainders);
        return NULL;
    }
    for (size_t i = 0; i < parity_bytes; i++)
        remainders[i] ^= word->bytes[data_bytes + i];
    return remainders;
}
