/* The codes that a sequence may choose from: the paper's code under the unique words 01, 001 and
 * 0001. A rank's last few bits may be kept apart, as in a Golomb code, so that flat rankings
 * are served as well as steep ones, and a thousand codewords are enough. */
#ifndef UDZ_COLUMNS_CODES_H
#define UDZ_COLUMNS_CODES_H

#include "codewords/rank.h"

#define LONGEST_UW_BITS 4u
#define MAX_CODEWORDS 1024u
#define LONGEST_CODEWORD_BITS 20u

typedef struct {
    unsigned uw_bits; /* 0 if there are no codewords, and all of a rank is kept apart */
    unsigned shift;   /* the bits of a rank that are kept apart */
} Code;

typedef struct {
    uint32_t size;
    /* The rank of the first codeword of each length, and at last `size`. */
    uint32_t first_rank[LONGEST_CODEWORD_BITS + 2];
    /* Each codeword with the UW after it, in stream order. */
    uint32_t bits[MAX_CODEWORDS];
    uint8_t widths[MAX_CODEWORDS];
    Ranker ranker;
} CodeTable;

/* These tables are constant once codes_init has run. The first is by the length of the UW. */
extern CodeTable code_tables[LONGEST_UW_BITS + 1];

/* The digits of each number below 10,000, one to a byte with the first in the lowest. */
extern uint32_t four_digits[10000];

/* Call it before any block is coded, from one thread at a time. Later calls do nothing. */
void codes_init(void);

/* A *tier* is the ranks whose codewords have one length. This is where the tier of `length` ends,
 * in a ranking of `size`. */
ALWAYS_INLINE uint32_t tier_end(Code code, unsigned length, uint32_t size) {
    return code.uw_bits ? MIN(code_tables[code.uw_bits].first_rank[length + 1] << code.shift, size)
                        : size;
}

ALWAYS_INLINE bool code_covers(Code code, uint32_t size) {
    return (size - 1) >> code.shift < (code.uw_bits ? code_tables[code.uw_bits].size : 1);
}

#endif
