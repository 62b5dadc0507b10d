/* Writes a field block's payload, and the list of its frames. */
#include "checks/crc.h"
#include "common/machine.h"
#include "fields/encode/encode.h"

/* Ranking backwards. A 1 with n bits after it weighs weights[n], and the least that it and those
 * bits can come to is least[n]; so a bit is 1 if that much of the rank is left, and the last 1 if
 * no more is. The last bit of the UW is found in the same way, as the first 1. */
typedef struct {
    int64_t weights[MAX_NUMBER_BITS + 1], least[MAX_NUMBER_BITS + 1];
    uint8_t most_bits[64]; /* in the codeword of a rank, by the rank's width */
    unsigned uw_bits;
} Unranker;

static void unranker_init(Unranker *unranker, const FieldLayout *layout) {
    const uint64_t *first_rank = layout->first_rank;
    unsigned uw_bits = unranker->uw_bits = layout->uw_bits;
    for (unsigned n = 0; n <= MAX_NUMBER_BITS; n++) {
        unranker->weights[n] = (int64_t)(first_rank[n + 1] - first_rank[n]);
        unranker->least[n] =
            unranker->weights[n] + (int64_t)(n < uw_bits ? 0 : first_rank[n + 1 - uw_bits]);
    }
    for (unsigned width = 0; width < bit_length(NUMBER_LIMIT); width++)
        unranker->most_bits[width] = (uint8_t)codeword_bits(first_rank, low_mask(width));
}

#define BATCH 32u

/* Turns BATCH ranks into units: the UW and the codeword after it, above eight bits that give their
 * width. All take each bit together, which compilers turn into vector code. */
ALWAYS_INLINE void unrank_batch(const Unranker *unranker, uint64_t *units) {
    int64_t left[BATCH];
    uint64_t bits[BATCH] = {0}, any = 0;
    for (unsigned i = 0; i < BATCH; i++)
        left[i] = (int64_t)units[i] + 1, any |= units[i];
    for (unsigned n = unranker->most_bits[bit_length(any)] + 1u; n-- > 0;) {
        int64_t least = unranker->least[n], weight = unranker->weights[n];
        for (unsigned i = 0; i < BATCH; i++) {
            int64_t one = -(int64_t)(left[i] >= least), more = -(int64_t)(left[i] != least);
            left[i] = (left[i] - (weight & one)) & more;
            bits[i] = bits[i] >> 1 | (uint64_t)one << 63;
        }
    }
    for (unsigned i = 0; i < BATCH; i++) {
        unsigned before = trailing_zeros(bits[i]);
        units[i] = bits[i] >> before << (unranker->uw_bits + 7) | (63 - before + unranker->uw_bits);
    }
}

TARGET_AVX2 static void unrank_batch_avx2(const Unranker *unranker, uint64_t *units) {
    unrank_batch(unranker, units);
}

/* Of `ranks`, or with none, of 0 to count - 1. The caller frees them. */
static uint64_t *units_of(const Unranker *unranker, const uint64_t *ranks, size_t count) {
    uint64_t *units = allocate((count + BATCH) * sizeof *units);
    for (size_t first = 0; units && first < count; first += BATCH) {
        for (size_t i = first; i < first + BATCH; i++)
            units[i] = ranks && i < count ? ranks[i] : i;
        if (cpu_level >= CPU_AVX2)
            unrank_batch_avx2(unranker, units + first);
        else
            unrank_batch(unranker, units + first);
    }
    return units;
}

typedef struct {
    uint64_t unit;
    uint32_t holes, operations;
} Coded;

/* Returns a bound on the bits of all the symbols' units. */
static uint64_t code_symbols(const FieldLayout *layout, const uint64_t *by_rank, Coded *coded) {
    const Grammar *grammar = layout->symbols.grammar;
    uint64_t bits = 0;
    for (uint32_t i = 0; i < layout->symbols.count; i++) {
        uint32_t id = layout->symbols.defined[i], parts = grammar->symbols[id].part_count;
        coded[id] =
            (Coded){0, parts ? 0 : operation_of(layout, id)->holes, grammar->symbols[id].length};
        for (unsigned part = 0; part < parts; part++)
            coded[id].holes += coded[parts_of(grammar, id)[part]].holes;
        if (grammar->uses[id])
            coded[id].unit = by_rank[layout->symbols.ranks[id] -
                                     layout->states[grammar->symbols[id].state].first];
        bits += grammar->uses[id] * (coded[id].unit & 255);
    }
    return bits;
}

static void put_entry(uint8_t *entry, size_t first_bit, const uint8_t *text, uint32_t bytes,
                      unsigned state) {
    store_le32(entry, (uint32_t)first_bit);
    store_le32(entry + 4, bytes);
    store_le32(entry + 8, (uint32_t)count_newlines(text, bytes));
    store_le32(entry + 12, crc_update(&data_crc, 0, text, bytes));
    entry[16] = (uint8_t)state, entry[17] = (uint8_t)(state >> 8);
}

/* OVER_LIMIT if a reader would refuse a frame for its bits or its operations. */
static Status put_frames(const FieldLayout *layout, const uint64_t *hole, const Coded *coded,
                         uint8_t *entry, uint8_t *payload, size_t *payload_bytes) {
    const Grammar *grammar = layout->symbols.grammar;
    const Spelling *spelling = layout->spelling;
    const uint32_t *id = grammar->sequence;
    const uint8_t *text = layout->items->text;
    BitWriter writer = {payload, 0, 0};
    size_t bits = 0;
    for (uint32_t frame = 0; frame < spelling->frame_count;
         frame++, id++, entry += FRAME_ENTRY_BYTES) {
        size_t first_bit = bits, bytes = spelling->frame_sizes[frame], operations = 0;
        put_entry(entry, first_bit, text, (uint32_t)bytes,
                  layout->states[grammar->symbols[*id].state].number);
        text += bytes;
        for (; *id; id++) {
            Coded symbol = coded[*id];
            put_bits(&writer, symbol.unit >> 8, symbol.unit & 255);
            operations += symbol.operations;
            for (const uint64_t *end = hole + symbol.holes; hole < end; hole++)
                put_bits(&writer, *hole >> 8, *hole & 255);
        }
        bits = 8 * (size_t)(writer.next - payload) + writer.pending_bits;
        if (bits - first_bit > 16 * bytes + 1024 || operations > 2 * bytes + 2)
            return OVER_LIMIT;
    }
    store_le32(entry, (uint32_t)bits);
    put_bits(&writer, zeros_then_one(layout->uw_bits).bits, layout->uw_bits);
    *payload_bytes = (size_t)(writer.next - payload) + (writer.pending_bits > 0);
    return DONE;
}

Status pack_frames(const FieldLayout *layout, uint8_t *frames, uint8_t **payload,
                   size_t *payload_bytes) {
    const Spelling *spelling = layout->spelling;
    Unranker unranker;
    uint32_t most_coded = 0;
    unranker_init(&unranker, layout);
    for (uint32_t state = 0; state < layout->symbols.grammar->state_count; state++)
        most_coded = MAX(most_coded, layout->states[state].coded);
    Coded *coded = allocate(layout->symbols.grammar->symbol_count * sizeof *coded);
    uint64_t *by_rank = units_of(&unranker, NULL, most_coded),
             *holes = units_of(&unranker, spelling->holes, spelling->hole_count);
    Status status = NO_MEMORY;
    if (coded && by_rank && holes) {
        uint64_t most_bits = code_symbols(layout, by_rank, coded) +
                             (MAX_NUMBER_BITS + 1) * (spelling->hole_count + 1);
        *payload = most_bits <= UINT32_MAX
                       ? malloc((size_t)(most_bits / 8) + 1 + WRITER_SLACK_BYTES)
                       : NULL;
        status = *payload ? DONE : most_bits <= UINT32_MAX ? NO_MEMORY : OVER_LIMIT;
    }
    if (status == DONE)
        status = put_frames(layout, holes, coded, frames, *payload, payload_bytes);
    free(coded);
    free(by_rank);
    free(holes);
    return status;
}
