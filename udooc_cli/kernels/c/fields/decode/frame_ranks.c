/* Finds the codewords of one frame, a span's length at a time, and ranks them. */
#include "codewords/scan.h"
#include "common/machine.h"
#include "fields/decode/frames.h"

/* Returns the bits that any rank has, or all of them after a codeword that is too long. */
ALWAYS_INLINE uint64_t rank_all(const FieldTable *table, const Scan *scan, size_t count,
                                uint64_t *restrict ranks) {
    uint64_t any = 0;
    unsigned uw_bits = table->uw_bits;
    for (size_t i = 0; i < count; i++) {
        unsigned marker = scan->ends[i] - 1u, width = scan->ends[i + 1] - uw_bits - marker;
        if (UNLIKELY(width > MAX_NUMBER_BITS + 1))
            return UINT64_MAX;
        uint64_t bits = load_le64(scan->window + marker / 8) >> marker % 8 << (64 - width);
        any |= ranks[i] = rank_of_number(&table->ranker, bits);
    }
    return any;
}

TARGET_AVX2 static uint64_t rank_all_avx2(const FieldTable *table, const Scan *scan, size_t count,
                                          uint64_t *ranks) {
    return rank_all(table, scan, count, ranks);
}

static Status make_room(FrameRanks *found, size_t more) {
    if (found->count + more <= found->capacity)
        return DONE;
    uint64_t *ranks = realloc(found->ranks, 2 * (found->count + more) * sizeof *ranks);
    if (!ranks)
        return NO_MEMORY;
    found->ranks = ranks;
    found->capacity = 2 * (found->count + more);
    return DONE;
}

/* Whether the frame's entry keeps the limits of the format, and its bits are all at hand. */
static bool is_sound(const FieldTable *table, Frame frame, Stretch payload) {
    return frame.state < table->counts.states && frame.bytes - 1 < MAX_FRAME_BYTES &&
           frame.first_bit / 8 >= payload.first_byte && frame.first_bit < frame.end_bit &&
           frame.end_bit - frame.first_bit <= 16 * frame.bytes + 1024 &&
           (frame.end_bit + (uint64_t)table->uw_bits + 7) / 8 <= payload.first_byte + payload.bytes;
}

Status rank_frame(const FieldTable *table, Frame frame, Stretch payload, FrameRanks *found) {
    if (!is_sound(table, frame, payload))
        return BAD_FRAME;
    Scan scan;
    size_t uw_bits = table->uw_bits, end_byte = (frame.end_bit + uw_bits + 7) / 8;
    found->count = 0;
    /* A UW starts at `bit`; each scan goes on from the last one that the scan before used. */
    for (size_t bit = frame.first_bit; bit < frame.end_bit;) {
        size_t byte = bit / 8;
        scan_span(&scan, zeros_then_one(table->uw_bits), payload.data + (byte - payload.first_byte),
                  end_byte - byte, bit % 8);
        size_t count = scan.codeword_count;
        while (count && 8 * byte + scan.ends[count] > frame.end_bit + uw_bits)
            count--;
        if (count == 0 || scan.ends[0] != bit % 8 + uw_bits)
            return BAD_FRAME;
        TRY(make_room(found, count));
        uint64_t *ranks = found->ranks + found->count;
        if ((cpu_level >= CPU_AVX2 ? rank_all_avx2(table, &scan, count, ranks)
                                   : rank_all(table, &scan, count, ranks)) >= NUMBER_LIMIT)
            return BAD_CODEWORD;
        found->count += count;
        bit = 8 * byte + scan.ends[count] - uw_bits;
    }
    return DONE;
}
