/* Writing a sequence of integers, which is the paper's scheme in small.
 *
 * An integer that is common is a symbol by itself. Any other is the symbol of its size class, and
 * its low bits are kept apart. A few symbols make a group, the groups are ranked by frequency, and
 * each rank is a codeword under the unique word that suits this sequence. No codeword is shorter
 * than two bits, so where one integer is most of the sequence, its runs are counted instead. */
#include "columns/encode/encoder.h"
#include "common/sort.h"

/* What an entry of a ranking costs in the table, and what a ranking costs before its entries. */
#define ENTRY_BITS 7
#define RANKING_BITS 30
/* Groups grow while each that is likely to occur would occur about 2 to this power times. */
#define SPARE_BITS 4
/* A longer sequence always repays a ranking. */
#define LONGEST_SHORT 400u

typedef struct {
    Keyed *symbols; /* the key is how often each is used */
    size_t size;
    Price entropy, price;
    uint64_t low_bits;
} Histogram;

ALWAYS_INLINE unsigned finest_symbol(uint64_t value) {
    return value < EXACT_LIMIT ? CLASS_COUNT + (unsigned)value : size_class(value);
}

/* Sequences that are nearly all zeros are common, and are passed over eight at a time. */
ALWAYS_INLINE void count_symbols_loop(const uint64_t *values, size_t count,
                                      uint32_t *restrict counts, uint16_t *restrict seen,
                                      size_t *seen_count) {
    size_t found = 0, zeros = 0;
    for (size_t start = 0; start < count; start += 8) {
        const uint64_t *v = values + start;
        if (start + 8 <= count && !(v[0] | v[1] | v[2] | v[3] | v[4] | v[5] | v[6] | v[7])) {
            zeros += 8;
            continue;
        }
        for (size_t i = 0, end = MIN(count - start, 8); i < end; i++) {
            unsigned symbol = finest_symbol(v[i]);
            seen[found] = (uint16_t)symbol;
            found += !counts[symbol]++;
        }
    }
    seen[found] = CLASS_COUNT;
    found += zeros && !counts[CLASS_COUNT];
    counts[CLASS_COUNT] += (uint32_t)zeros;
    *seen_count = found;
}

FOR_EACH_CPU(count_symbols,
             (const uint64_t *values, size_t count, uint32_t *counts, uint16_t *seen,
              size_t *found),
             (values, count, counts, seen, found))

ALWAYS_INLINE unsigned class_of(unsigned symbol) {
    return symbol < CLASS_COUNT ? symbol : size_class(symbol - CLASS_COUNT);
}

/* Whether an integer that has `uses` of the `total` in its class repays an entry of its own. */
static bool stands_alone(const Encoder *encoder, uint32_t uses, uint32_t total, unsigned low_bits) {
    if (uses < 3 || low_bits == 0)
        return false;
    Price saved = log_price(encoder, uses) - log_price(encoder, total) + BITS(low_bits);
    return uses * (saved - BITS(6) / 5) > BITS(9) || (2 * uses > total && uses > 8);
}

/* In scratch memory. */
static Histogram make_histogram(Encoder *encoder, const uint64_t *values, size_t count) {
    uint32_t *counts = encoder->by_symbol, totals[CLASS_COUNT] = {0}, rest[CLASS_COUNT];
    uint16_t *seen = TAKE(&encoder->scratch, uint16_t, MIN(count, SYMBOL_COUNT) + 1);
    size_t seen_count;
    unsigned class_end = 0;
    count_symbols(values, count, counts, seen, &seen_count);
    for (size_t i = 0; i < seen_count; i++) {
        unsigned class = class_of(seen[i]);
        totals[class] += counts[seen[i]];
        class_end = MAX(class_end, class + 1);
    }
    memcpy(rest, totals, class_end * sizeof *rest);
    Histogram histogram = {.symbols = TAKE(&encoder->scratch, Keyed, seen_count)};
    for (size_t i = 0; i < seen_count; i++) {
        uint32_t uses = counts[seen[i]], class = class_of(seen[i]);
        counts[seen[i]] = 0;
        if (seen[i] >= CLASS_COUNT &&
            stands_alone(encoder, uses, totals[class], low_bits_of(class))) {
            histogram.symbols[histogram.size++] = (Keyed){uses, seen[i]};
            rest[class] -= uses;
        }
    }
    for (unsigned class = 0; class < class_end; class++)
        if (rest[class]) {
            histogram.symbols[histogram.size++] = (Keyed){rest[class], class};
            histogram.low_bits += (uint64_t)rest[class] * low_bits_of(class);
        }
    for (size_t i = 0; i < histogram.size; i++)
        histogram.entropy += uses_price(encoder, histogram.symbols[i].key, count);
    histogram.price = histogram.entropy + histogram.entropy / 20 +
                      BITS(histogram.low_bits + ENTRY_BITS * histogram.size);
    return histogram;
}

Price sequence_price(Encoder *encoder, const uint64_t *values, size_t count) {
    ArenaMark mark = encoder->scratch.top;
    Price price = count ? make_histogram(encoder, values, count).price : 0;
    release_to(&encoder->scratch, mark);
    return price;
}

/* The bits that the integers take one by one, under the best number of low bits. */
static uint64_t short_bits(const uint64_t *values, size_t count, unsigned *best) {
    uint32_t by_width[65] = {0};
    unsigned widest = 0;
    for (size_t i = 0; i < count; i++) {
        by_width[width_of(values[i])]++;
        widest = MAX(widest, width_of(values[i]));
    }
    /* Going down, `wider` integers have `excess` digits in all above the low bits. */
    uint64_t least = UINT64_MAX, wider = 0, excess = 0;
    for (unsigned low_bits = widest + 1; low_bits--;) {
        excess += wider;
        uint64_t bits = count * low_bits + 2 * excess + (count - wider) + 2 * width_of(low_bits);
        if (bits < least && low_bits < 64)
            least = bits, *best = low_bits;
        wider += by_width[low_bits];
    }
    return least;
}

static void write_short(Encoder *encoder, Output *output, const uint64_t *values, size_t count) {
    unsigned low_bits = 0;
    short_bits(values, count, &low_bits);
    write_integer(encoder, output, low_bits, 0);
    for (size_t i = 0; i < count; i++)
        write_integer(encoder, output, values[i], low_bits);
}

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

static void write_ranked(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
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

static void write_at_depth(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                           unsigned depth);

/* Writes the runs of the commonest integer, if that pays. */
static bool write_runs(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                       const Histogram *histogram, unsigned depth, bool at_any_price) {
    Keyed top = {0};
    for (size_t i = 0; i < histogram->size; i++)
        if (histogram->symbols[i].key > top.key && !low_bits_of(histogram->symbols[i].id))
            top = histogram->symbols[i];
    if (depth == MAX_RUN_DEPTH || 10 * top.key <= 3 * count)
        return false;
    uint64_t usual = least_of(top.id), run = 0;
    size_t unusual = count - top.key;
    uint64_t *restrict runs = TAKE(&encoder->scratch, uint64_t, unusual);
    uint64_t *restrict others = TAKE(&encoder->scratch, uint64_t, unusual);
    for (size_t i = 0, found = 0; found < unusual; i++) {
        runs[found] = i;
        found += values[i] != usual;
    }
    for (size_t i = 0; i < unusual; i++) {
        uint64_t at = runs[i];
        others[i] = values[at];
        runs[i] = at - run;
        run = at + 1;
    }
    if (!at_any_price && 100 * top.key < 85 * count &&
        sequence_price(encoder, runs, unusual) + sequence_price(encoder, others, unusual) +
                BITS(RANKING_BITS) >
            histogram->price - histogram->entropy / 32)
        return false;
    write_bits(encoder, output, RUNS, 2);
    write_integer(encoder, output, usual, 0);
    write_integer(encoder, output, unusual, 0);
    write_at_depth(encoder, output, runs, unusual, depth + 1);
    write_at_depth(encoder, output, others, unusual, depth + 1);
    return true;
}

/* Writes it with several sizes of group, and as runs, and keeps the smallest. */
static void write_smallest(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                           const Histogram *histogram, unsigned depth) {
    ArenaMark mark = encoder->scratch.top;
    uint64_t start = bits_in(output), least = UINT64_MAX;
    int best = SPARE_BITS;
    for (int spare_bits = SPARE_BITS - 4; spare_bits <= SPARE_BITS + 6; spare_bits += 2) {
        write_ranked(encoder, output, values, count, histogram, spare_bits);
        if (bits_in(output) < least)
            least = bits_in(output), best = spare_bits;
        rewind_to(output, start);
        release_to(&encoder->scratch, mark);
    }
    if (write_runs(encoder, output, values, count, histogram, depth, true) &&
        bits_in(output) < least)
        return;
    rewind_to(output, start);
    write_ranked(encoder, output, values, count, histogram, best);
}

static void write_at_depth(Encoder *encoder, Output *output, const uint64_t *values, size_t count,
                           unsigned depth) {
    size_t same = 0;
    while (same < count && values[same] == values[0])
        same++;
    if (same == count) {
        if (count) {
            write_bits(encoder, output, CONSTANT, 2);
            write_integer(encoder, output, values[0], 0);
        }
        return;
    }
    ArenaMark mark = encoder->scratch.top;
    Histogram histogram = make_histogram(encoder, values, count);
    unsigned low_bits;
    if (count <= LONGEST_SHORT &&
        BITS(short_bits(values, count, &low_bits)) < histogram.price + BITS(RANKING_BITS)) {
        write_bits(encoder, output, SHORT, 2);
        write_short(encoder, output, values, count);
    } else if (is_thorough(encoder) && !encoder->is_trial)
        write_smallest(encoder, output, values, count, &histogram, depth);
    else if (!write_runs(encoder, output, values, count, &histogram, depth, false))
        write_ranked(encoder, output, values, count, &histogram, SPARE_BITS);
    release_to(&encoder->scratch, mark);
}

void write_sequence(Encoder *encoder, Output *output, const uint64_t *values, size_t count) {
    write_at_depth(encoder, output, values, count, 0);
}
