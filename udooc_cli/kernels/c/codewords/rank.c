#include "codewords/rank.h"

/* Sets each of `sums` to the total weight of the 1 bits in its index. `weights` go from the top
 * bit of the index down. */
static void fill_sums(uint32_t *sums, const uint32_t *weights, unsigned index_bits) {
    sums[0] = 0;
    for (unsigned bit = 0; bit < index_bits; bit++)
        for (uint32_t low = 0; low < 1u << bit; low++)
            sums[1u << bit | low] = sums[low] + weights[index_bits - 1 - bit];
}

static void fill_byte_tables(Ranker *ranker, const uint32_t *weights) {
    for (unsigned zeros = 0; zeros < 16; zeros++)
        ranker->by_last_zeros[zeros] = (uint8_t)(ranker->by_trailing_zeros[zeros] + 1);
    for (unsigned i = 0; i < 6; i++) {
        uint32_t sums[16];
        fill_sums(sums, weights + 4 * i, 4);
        for (unsigned bits = 0; bits < 16; bits++)
            if (i < 2)
                ranker->by_last_nibbles[i][bits] = (uint8_t)sums[bits];
            else
                for (unsigned digit = 0; digit < 4; digit++)
                    ranker->by_nibble[i - 2][digit][bits] = sums[bits] >> 6 * digit & 63;
    }
}

/* A 1 with n bits after it weighs c(n), the number of codewords of n bits. Once L - 1 zeros have
 * passed, the rest are forced; what they would have skipped is added back. */
static void fill_tables(Ranker *ranker) {
    unsigned uw_bits = ranker->book.uw.length;
    uint32_t weights[WEIGHTED_BITS], *tail = ranker->by_trailing_zeros;
    for (unsigned n = 0; n < WEIGHTED_BITS; n++)
        weights[n] = n ? 2 * weights[n - 1] - (n >= uw_bits ? weights[n - uw_bits] : 0) : 1;
    memset(tail, 0, sizeof ranker->by_trailing_zeros);
    tail[0] = UINT32_MAX; /* less one, since ranks start at 0 */
    for (unsigned zeros = 1; zeros < WEIGHTED_BITS; zeros++)
        tail[zeros] = tail[zeros - 1] + (zeros >= uw_bits ? weights[zeros - uw_bits] : 0);
    for (unsigned i = 0; i < 5; i++)
        fill_sums(ranker->by_five_bits[i], weights + 5 * i, 5);
    fill_byte_tables(ranker, weights);
    fill_sums(ranker->first_half, weights, HALF_BITS);
    for (uint32_t bits = 0; bits < 1u << HALF_BITS; bits++)
        ranker->last_half[bits] =
            (uint16_t)(ranker->first_half[bits] + tail[HALF_BITS - bit_length(bits)]);
    fill_sums(ranker->first_half, weights + HALF_BITS, HALF_BITS);
}

bool ranker_init(Ranker *ranker, UniqueWord uw, uint32_t size) {
    if (!codebook_init(&ranker->book, uw, size))
        return false;
    if (is_zeros_then_one(uw))
        fill_tables(ranker);
    return true;
}

uint32_t rank_bit_by_bit(const Ranker *ranker, const Scan *scan, size_t index) {
    size_t start = scan->ends[index], end = scan->ends[index + 1] - ranker->book.uw.length;
    return codebook_rank(&ranker->book, scan->window, start, end - start);
}

void rank_by_halves(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                    uint32_t *ranks) {
    const uint16_t *ends = scan->ends + first;
    unsigned uw_bits = ranker->book.uw.length;
    for (size_t i = 0; i < count; i++) {
        /* The marker is the 1 that ends the opening UW. The shifts drop the bits before it, and
         * put the codeword's last bit on top. */
        unsigned marker = ends[i] - 1u, width = ends[i + 1] - uw_bits - marker;
        uint64_t bits = load_le64(scan->window + marker / 8) >> marker % 8 << ((0 - width) & 63);
        uint64_t last = bits >> (64 - HALF_BITS);
        if (UNLIKELY(width > 2 * HALF_BITS || last == 0))
            ranks[i] = rank_bit_by_bit(ranker, scan, first + i);
        else
            ranks[i] = ranker->last_half[last] +
                       ranker->first_half[bits >> (64 - 2 * HALF_BITS) & low_mask(HALF_BITS)];
    }
}

void rank_codewords(const Ranker *ranker, const Scan *scan, size_t first, size_t count,
                    uint32_t *ranks) {
    assert(first + count <= scan->codeword_count);
    if (!is_zeros_then_one(ranker->book.uw))
        for (size_t i = 0; i < count; i++)
            ranks[i] = rank_bit_by_bit(ranker, scan, first + i);
#if HAVE_X86_PATHS
    else if (cpu_level >= CPU_AVX512)
        rank_avx512(ranker, scan, first, count, ranks);
    else if (cpu_level >= CPU_AVX2)
        rank_avx2(ranker, scan, first, count, ranks);
#endif
    else
        rank_by_halves(ranker, scan, first, count, ranks);
}
