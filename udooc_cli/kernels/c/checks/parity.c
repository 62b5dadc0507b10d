#include "checks/parity.h"

static uint8_t times_two(uint8_t value) { return (uint8_t)(value << 1 ^ (value >> 7) * 0x1D); }

/* feedback[f] is f times the generator, less its leading term, highest power in the top byte. */
static void fill_feedback(uint64_t feedback[256], unsigned rows) {
    uint8_t generator[MAX_PARITY_ROWS + 1] = {1};
    for (unsigned root = 0; root < rows; root++)
        for (unsigned i = root + 1; i > 0; i--) {
            uint8_t term = generator[i - 1];
            for (unsigned power = 0; power < root; power++)
                term = times_two(term);
            generator[i] ^= term;
        }
    feedback[0] = 0;
    for (unsigned bit = 1; bit < 256; bit <<= 1) {
        uint64_t multiple = 0;
        for (unsigned i = 1; i <= rows; i++) {
            multiple |= (uint64_t)generator[i] << (64 - 8 * i);
            generator[i] = times_two(generator[i]);
        }
        for (unsigned low = 0; low < bit; low++)
            feedback[bit | low] = multiple ^ feedback[low];
    }
}

Status parity_encode(const uint8_t *data, size_t bytes, size_t lanes, unsigned rows,
                     uint8_t *parity) {
    uint64_t feedback[256];
    uint64_t *remainders = calloc(lanes, sizeof *remainders);
    if (!remainders)
        return NO_MEMORY;
    fill_feedback(feedback, rows);
    size_t lane = (lanes - bytes % lanes) % lanes;
    for (const uint8_t *end = data + bytes; data < end; lane = 0)
        for (; lane < lanes; lane++)
            remainders[lane] = remainders[lane] << 8 ^ feedback[remainders[lane] >> 56 ^ *data++];
    for (unsigned row = 0; row < rows; row++)
        for (lane = 0; lane < lanes; lane++)
            *parity++ = (uint8_t)(remainders[lane] >> (56 - 8 * row));
    free(remainders);
    return DONE;
}
