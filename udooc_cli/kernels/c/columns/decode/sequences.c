/* Reading sequences of integers. Most are in the paper's code: codewords give ranks, a rank gives
 * a group of symbols, and a symbol gives an integer or all but its low bits. */
#include "columns/decode/decoder.h"

uint64_t read_bits(Decoder *decoder, unsigned width) {
    BitReader *bits = &decoder->at.bits;
    refill(bits);
    uint64_t value = take_bits(bits, MIN(width, 32));
    if (width > 32) {
        refill(bits);
        value |= (uint64_t)take_bits(bits, width - 32) << 32;
    }
    return value;
}

uint64_t read_integer(Decoder *decoder, unsigned low_bits) {
    unsigned width = 0, zeros;
    do {
        refill(&decoder->at.bits);
        zeros = trailing_zeros(decoder->at.bits.ahead | (uint64_t)1 << 32);
        decoder->at.bits.position += zeros + (zeros < 32);
        width += zeros;
        require(decoder, width + low_bits <= 64, BAD_SEQUENCE);
    } while (zeros == 32);
    unsigned rest = low_bits + width - (width > 0);
    return (uint64_t)(width > 0) << rest | read_bits(decoder, rest);
}

uint32_t read_at_most(Decoder *decoder, size_t most) {
    uint64_t value = read_integer(decoder, 0);
    require(decoder, value <= most, BAD_COUNT);
    return (uint32_t)value;
}

typedef struct {
    Code code;
    uint32_t size, *keys;
} Ranking;

static Ranking read_ranking(Decoder *decoder, size_t most, uint32_t key_limit) {
    Ranking ranking = {.size = read_at_most(decoder, MIN(most, MAX_RANKING) - 1) + 1};
    unsigned uw = (unsigned)read_bits(decoder, 2);
    ranking.code = (Code){uw ? uw + 1 : 0, read_at_most(decoder, bit_length(ranking.size - 1))};
    require(decoder, code_covers(ranking.code, ranking.size), BAD_SEQUENCE);
    ranking.keys = TAKE(&decoder->scratch, uint32_t, ranking.size);
    for (uint32_t length = 0, rank = 0; rank < ranking.size; length++) {
        unsigned low_bits = read_at_most(decoder, 31);
        for (uint32_t end = tier_end(ranking.code, length, ranking.size), next = 0; rank < end;) {
            uint64_t gap = read_integer(decoder, low_bits);
            require(decoder, gap < key_limit - next, BAD_SEQUENCE);
            ranking.keys[rank++] = next + (uint32_t)gap;
            next += (uint32_t)gap + 1;
        }
    }
    return ranking;
}

/* The scan runs on into whatever follows the codewords, and what it finds there is not used. */
static void read_codewords(Decoder *decoder, const Ranking *ranking, uint32_t *ranks,
                           size_t count) {
    unsigned uw_bits = ranking->code.uw_bits;
    const CodeTable *table = &code_tables[uw_bits];
    unsigned widest = table->widths[(ranking->size - 1) >> ranking->code.shift];
    BitReader *bits = &decoder->at.bits;
    Scan scan;
    for (size_t done = 0; done < count;) {
        size_t byte = bits->position / 8, phase = bits->position % 8, left = count - done;
        require(decoder, byte < bits->bytes, BAD_SEQUENCE);
        scan_span(&scan, zeros_then_one(uw_bits), bits->data + byte,
                  MIN(bits->bytes - byte, left * widest / 8 + 3), (uint8_t)phase);
        size_t found = MIN(scan.codeword_count, left);
        require(decoder, found && scan.ends[0] == phase + uw_bits, BAD_CODEWORD);
        rank_codewords(&table->ranker, &scan, 0, found, ranks + done);
        done += found;
        bits->position = 8 * byte + scan.ends[found] - uw_bits;
    }
    bits->position += uw_bits;
}

/* Each rank is known to be in the ranking. */
ALWAYS_INLINE uint32_t *read_ranks(Decoder *decoder, const Ranking *ranking, size_t count) {
    uint32_t *restrict ranks = TAKE(&decoder->scratch, uint32_t, count + 32), highest = 0;
    unsigned shift = ranking->code.shift;
    if (ranking->code.uw_bits)
        read_codewords(decoder, ranking, ranks, count);
    else
        memset(ranks, 0, count * sizeof *ranks);
    if (shift) {
        BitReader bits = decoder->at.bits;
        for (size_t i = 0; i < count; i += 3) {
            refill(&bits);
            for (size_t j = i; j < i + 3; j++)
                ranks[j] = MIN(ranks[j], MAX_CODEWORDS) << shift | take_bits(&bits, shift);
        }
        decoder->at.bits.position += count * shift;
    }
    for (size_t i = 0; i < count; i++)
        highest = MAX(highest, ranks[i]);
    require(decoder, highest < ranking->size, BAD_CODEWORD);
    return ranks;
}

/* A group's key has the ranks of its symbols as digits, the first on top. */
ALWAYS_INLINE uint32_t *read_groups(Decoder *decoder, uint32_t symbols, unsigned group,
                                    size_t count) {
    uint64_t key_limit = 1;
    for (unsigned i = 0; i < group; i++)
        require(decoder, (key_limit *= symbols) <= MAX_GROUP_KEYS, BAD_SEQUENCE);
    size_t group_count = (count + group - 1) / group;
    Ranking groups = read_ranking(decoder, group_count, (uint32_t)key_limit);
    uint32_t *members = TAKE(&decoder->scratch, uint32_t, groups.size *group + MAX_GROUP);
    for (size_t rank = 0; rank < groups.size; rank++)
        for (uint32_t i = group, key = groups.keys[rank]; i--; key /= symbols)
            members[rank * group + i] = key % symbols;
    const uint32_t *ranks = read_ranks(decoder, &groups, group_count);
    uint32_t *flat = TAKE(&decoder->scratch, uint32_t, count + MAX_GROUP);
    for (size_t i = 0; i < group_count; i++)
        copy_stride(flat + i * group, members + ranks[i] * group);
    return flat;
}

ALWAYS_INLINE void read_ranked(Decoder *decoder, uint64_t *restrict values, size_t count) {
    Ranking symbols = read_ranking(decoder, count, SYMBOL_COUNT);
    uint64_t *least = TAKE(&decoder->scratch, uint64_t, symbols.size);
    uint8_t *low_bits = TAKE(&decoder->scratch, uint8_t, symbols.size);
    unsigned widest = 0;
    for (size_t rank = 0; rank < symbols.size; rank++) {
        unsigned symbol = symbols.keys[rank];
        require(decoder, symbol <= LAST_CLASS || symbol >= CLASS_COUNT, BAD_SEQUENCE);
        least[rank] = least_of(symbol);
        low_bits[rank] = (uint8_t)low_bits_of(symbol);
        widest = MAX(widest, low_bits[rank]);
    }
    unsigned group = (unsigned)read_bits(decoder, 3) + 1;
    const uint32_t *ranks = group > 1 ? read_groups(decoder, symbols.size, group, count)
                                      : read_ranks(decoder, &symbols, count);
    if (widest == 0)
        for (size_t i = 0; i < count; i++)
            values[i] = least[ranks[i]];
    else if (widest <= 56) {
        BitReader bits = decoder->at.bits;
        /* So many can be read with no check of the end. */
        size_t left = bits.bytes - MIN(bits.position / 8 + 9, bits.bytes), i = 0;
        for (size_t safe = MIN(8 * left / widest, count); i < safe; i++) {
            unsigned width = low_bits[ranks[i]];
            uint64_t ahead = load_le64(bits.data + bits.position / 8) >> bits.position % 8;
            values[i] = least[ranks[i]] + (ahead & low_mask(width));
            bits.position += width;
        }
        for (; i < count; i++) {
            refill(&bits);
            values[i] = least[ranks[i]] + (bits.ahead & low_mask(low_bits[ranks[i]]));
            bits.position += low_bits[ranks[i]];
        }
        decoder->at.bits = bits;
    } else
        for (size_t i = 0; i < count; i++)
            values[i] = least[ranks[i]] + read_bits(decoder, low_bits[ranks[i]]);
}

TARGET_AVX2 static void read_ranked_avx2(Decoder *decoder, uint64_t *values, size_t count) {
    read_ranked(decoder, values, count);
}

static void fill(uint64_t *values, size_t count, uint64_t value) {
    if (value == 0)
        memset(values, 0, count * sizeof *values);
    else
        for (size_t i = 0; i < count; i++)
            values[i] = value;
}

static void read_at_depth(Decoder *decoder, uint64_t *values, size_t count, unsigned depth);

/* At most three values in four are unusual, so the nested sequences shrink fast. */
static void read_runs(Decoder *decoder, uint64_t *values, size_t count, unsigned depth) {
    require(decoder, depth < MAX_RUN_DEPTH, BAD_SEQUENCE);
    uint64_t usual = read_integer(decoder, 0);
    size_t unusual = read_at_most(decoder, 3 * count / 4);
    uint64_t *runs = TAKE(&decoder->scratch, uint64_t, unusual + SEQUENCE_SLACK);
    uint64_t *others = TAKE(&decoder->scratch, uint64_t, unusual + SEQUENCE_SLACK);
    read_at_depth(decoder, runs, unusual, depth + 1);
    read_at_depth(decoder, others, unusual, depth + 1);
    fill(values, count, usual);
    for (size_t i = 0, at = 0; i < unusual; i++) {
        require(decoder, runs[i] < count - at, BAD_SEQUENCE);
        at += runs[i];
        values[at++] = others[i];
    }
}

static void read_at_depth(Decoder *decoder, uint64_t *values, size_t count, unsigned depth) {
    if (count == 0)
        return;
    ArenaMark mark = decoder->scratch.top;
    SequenceMode mode = (SequenceMode)read_bits(decoder, 2);
    if (mode == CONSTANT)
        fill(values, count, read_integer(decoder, 0));
    else if (mode == SHORT) {
        unsigned low_bits = read_at_most(decoder, 63);
        for (size_t i = 0; i < count; i++)
            values[i] = read_integer(decoder, low_bits);
    } else if (mode == RUNS)
        read_runs(decoder, values, count, depth);
    else if (cpu_level >= CPU_AVX2)
        read_ranked_avx2(decoder, values, count);
    else
        read_ranked(decoder, values, count);
    require(decoder, !overran(&decoder->at.bits), BAD_SEQUENCE);
    release_to(&decoder->scratch, mark);
}

void read_sequence(Decoder *decoder, uint64_t *values, size_t count) {
    read_at_depth(decoder, values, count, 0);
}

uint64_t *read_scratch_sequence(Decoder *decoder, size_t count) {
    uint64_t *values = TAKE(&decoder->scratch, uint64_t, count + SEQUENCE_SLACK);
    read_sequence(decoder, values, count);
    return values;
}
