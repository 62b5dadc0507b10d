/* The paper's scheme, for one sequence of symbols. A few symbols make a group, the groups are
 * ranked by frequency, and each rank is a codeword under the unique word that suits this sequence.
 */
#include "columns/encode/rankings.h"

typedef struct {
    Keyed *entries;
    size_t size;
    Code code;
    uint64_t bits; /* of the codewords */
} Ranking;

/* Puts the commonest first, and finds the cheapest code for them. */
static Ranking make_ranking(Encoder *encoder, Keyed *entries, size_t size) {
    uint64_t most = 0, *below = TAKE(&encoder->scratch, uint64_t, size + 1);
    for (size_t i = 0; i < size; i++)
        most = MAX(most, entries[i].key);
    for (size_t i = 0; i < size; i++)
        entries[i].key = most - entries[i].key;
    sort_by_key(entries, TAKE(&encoder->scratch, Keyed, size), size);
    below[0] = 0;
    for (size_t i = 0; i < size; i++)
        below[i + 1] = below[i] + (entries[i].key = most - entries[i].key);
    unsigned width = bit_length(size - 1);
    Ranking best = {entries, size, {0, width}, below[size] * width};
    /* Each tier is sorted apart, so that more of them make a larger table. */
    uint64_t least = best.bits;
    for (Code code = {MIN_UW_BITS, 0}; code.uw_bits <= LONGEST_UW_BITS; code.uw_bits++)
        for (code.shift = 0; code.shift < width; code.shift++) {
            uint64_t bits = 0, length = 0;
            if (!code_covers(code, (uint32_t)size))
                continue;
            for (uint32_t start = 0, end; start < size; start = end, length++) {
                end = tier_end(code, (unsigned)length, (uint32_t)size);
                bits += (below[end] - below[start]) * (length + code.uw_bits + code.shift);
            }
            uint64_t with_table = bits + 6 * length + size * bit_length(length) / 2;
            if (with_table < least)
                least = with_table, best.code = code, best.bits = bits;
        }
    return best;
}

/* The ranks of a tier cost the same, so they go to its keys in order, and only gaps are written.
 * Afterwards each entry's id is at its final rank. */
static void write_ranking(Encoder *encoder, Output *output, const Ranking *ranking) {
    Code code = ranking->code;
    write_integer(encoder, output, ranking->size - 1, 0);
    write_bits(encoder, output, code.uw_bits ? code.uw_bits - 1 : 0, 2);
    write_integer(encoder, output, code.shift, 0);
    Keyed *spare = TAKE(&encoder->scratch, Keyed, ranking->size);
    uint64_t *gaps = TAKE(&encoder->scratch, uint64_t, ranking->size);
    for (uint32_t start = 0, length = 0, end; start < ranking->size; start = end, length++) {
        end = tier_end(code, length, (uint32_t)ranking->size);
        Keyed *tier = ranking->entries + start;
        for (size_t i = 0; i < end - start; i++)
            tier[i].key = tier[i].id;
        sort_by_key(tier, spare, end - start);
        for (size_t i = 0; i < end - start; i++)
            gaps[i] = tier[i].id - (i ? tier[i - 1].id + 1 : 0);
        write_short(encoder, output, gaps, end - start);
    }
}

ALWAYS_INLINE void put_ranks_loop(BitWriter *shared, Code code, const uint32_t *ranks,
                                  size_t count) {
    BitWriter writer = *shared;
    const CodeTable *table = &code_tables[code.uw_bits];
    if (code.uw_bits) {
        put_bits(&writer, zeros_then_one(code.uw_bits).bits, code.uw_bits);
        size_t i = 0;
        for (; i + 1 < count; i += 2) {
            uint32_t one = ranks[i] >> code.shift, other = ranks[i + 1] >> code.shift;
            put_bits(&writer, table->bits[one] | (uint64_t)table->bits[other] << table->widths[one],
                     table->widths[one] + table->widths[other]);
        }
        if (i < count)
            put_bits(&writer, table->bits[ranks[i] >> code.shift],
                     table->widths[ranks[i] >> code.shift]);
    }
    for (size_t i = 0; code.shift && i < count; i++)
        put_bits(&writer, ranks[i] & low_mask(code.shift), code.shift);
    *shared = writer;
}

FOR_EACH_CPU(put_ranks, (BitWriter * writer, Code code, const uint32_t *ranks, size_t count),
             (writer, code, ranks, count))

/* The largest group whose ranking should stay small beside its codewords. */
static unsigned group_size(const Encoder *encoder, const Histogram *histogram, size_t count,
                           int spare_bits, uint32_t *key_count) {
    Price each = histogram->entropy / (Price)count;
    unsigned group = 1;
    *key_count = (uint32_t)histogram->size;
    while (group < MAX_GROUP &&
           (uint64_t)*key_count * histogram->size <= MIN(MAX_GROUP_KEYS, 32 * count) &&
           count > group &&
           each * (group + 1) + BITS(spare_bits) < log_price(encoder, count / (group + 1))) {
        group++;
        *key_count *= (uint32_t)histogram->size;
    }
    return group;
}

/* Writes the group size, and the groups' ranking if they pay. Then `ranks` are those of groups. */
static Code write_groups(Encoder *encoder, Output *output, const Histogram *histogram,
                         const Ranking *single, int spare_bits, uint32_t *ranks, size_t *count) {
    uint32_t key_count, radix = (uint32_t)single->size;
    unsigned group = group_size(encoder, histogram, *count, spare_bits, &key_count);
    size_t group_count = (*count + group - 1) / group, size = 0;
    if (group > 1) {
        memset(ranks + *count, 0, MAX_GROUP * sizeof *ranks);
        uint32_t *tally = TAKE_ZEROED(&encoder->scratch, uint32_t, key_count);
        uint32_t *keys = TAKE(&encoder->scratch, uint32_t, group_count);
        Keyed *entries = TAKE(&encoder->scratch, Keyed, MIN(group_count, key_count) + 1);
        for (size_t i = 0; i < group_count; i++) {
            uint32_t key = 0;
            for (unsigned j = 0; j < group; j++)
                key = key * radix + ranks[i * group + j];
            entries[size].id = keys[i] = key;
            size += !tally[key]++;
        }
        for (size_t i = 0; i < size; i++)
            entries[i].key = tally[entries[i].id];
        Ranking ranking = make_ranking(encoder, entries, size);
        Price entry = log_price(encoder, key_count) - log_price(encoder, size) + BITS(4);
        if (size <= MAX_RANKING &&
            BITS(ranking.bits + RANKING_BITS) + entry * (Price)size < BITS(single->bits)) {
            write_bits(encoder, output, group - 1, 3);
            write_ranking(encoder, output, &ranking);
            for (size_t rank = 0; rank < size; rank++)
                tally[entries[rank].id] = (uint32_t)rank;
            for (size_t i = 0; i < group_count; i++)
                ranks[i] = tally[keys[i]];
            *count = group_count;
            return ranking.code;
        }
    }
    write_bits(encoder, output, 0, 3);
    return single->code;
}

/* An entry of `by_symbol` is one more than a rank, above a byte that counts its low bits. */
ALWAYS_INLINE void find_ranks_loop(const uint64_t *values, size_t count, const uint32_t *by_symbol,
                                   uint32_t *restrict ranks, uint8_t *restrict low_bits) {
    for (size_t i = 0; i < count; i++) {
        uint32_t own = by_symbol[finest_symbol(values[i])],
                 class = by_symbol[size_class(values[i])];
        uint32_t entry = own ? own : class;
        ranks[i] = (entry >> 8) - 1;
        low_bits[i] = (uint8_t)entry;
    }
}

FOR_EACH_CPU(find_ranks,
             (const uint64_t *values, size_t count, const uint32_t *by_symbol, uint32_t *ranks,
              uint8_t *low_bits),
             (values, count, by_symbol, ranks, low_bits))

ALWAYS_INLINE void put_low_bits_loop(BitWriter *shared, const uint64_t *values,
                                     const uint8_t *widths, size_t count) {
    BitWriter writer = *shared;
    for (size_t i = 0; i < count; i++) {
        uint64_t low = values[i] & low_mask(widths[i]);
        if (UNLIKELY(widths[i] > 56)) {
            put_bits(&writer, (uint32_t)low, 32);
            put_bits(&writer, low >> 32, widths[i] - 32);
        } else
            put_bits(&writer, low, widths[i]);
    }
    *shared = writer;
}

FOR_EACH_CPU(put_low_bits,
             (BitWriter * writer, const uint64_t *values, const uint8_t *widths, size_t count),
             (writer, values, widths, count))

void write_ranked(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                  const Histogram *histogram, int spare_bits) {
    Keyed *symbols = TAKE(&encoder->scratch, Keyed, histogram->size);
    memcpy(symbols, histogram->symbols, histogram->size * sizeof *symbols);
    Ranking ranking = make_ranking(encoder, symbols, histogram->size);
    write_bits(encoder, output, RANKED, 2);
    write_ranking(encoder, output, &ranking);
    uint32_t *ranks = TAKE(&encoder->scratch, uint32_t, count + MAX_GROUP);
    uint8_t *low_bits = TAKE(&encoder->scratch, uint8_t, count);
    const Keyed *entries = ranking.entries;
    for (uint32_t rank = 0; rank < ranking.size; rank++)
        encoder->by_symbol[entries[rank].id] = (rank + 1) << 8 | low_bits_of(entries[rank].id);
    find_ranks(values, count, encoder->by_symbol, ranks, low_bits);
    for (uint32_t rank = 0; rank < ranking.size; rank++)
        encoder->by_symbol[entries[rank].id] = 0;
    size_t rank_count = count;
    Code code = write_groups(encoder, output, histogram, &ranking, spare_bits, ranks, &rank_count);
    reserve(encoder, output, (ranking.bits + histogram->low_bits) / 8);
    put_ranks(&output->writer, code, ranks, rank_count);
    if (histogram->low_bits)
        put_low_bits(&output->writer, values, low_bits, count);
}
