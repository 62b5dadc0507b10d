#include "scan.h"
#include "machine.h"

/* Bit i is set where a UW ends with bit i of `word`; `before` holds the 64 bits before it. */
ALWAYS_INLINE uint64_t match_mask(UniqueWord uw, uint64_t word, uint64_t before) {
    uint64_t matches = uw.bits >> (uw.length - 1) & 1 ? word : ~word;
    for (unsigned back = 1; back < uw.length; back++) {
        uint64_t earlier = word << back | before >> (64 - back);
        matches &= uw.bits >> (uw.length - 1 - back) & 1 ? earlier : ~earlier;
    }
    return matches;
}

/* Takes matches left to right, without overlap. Any UW. */
static size_t scan_any(Scan *scan, UniqueWord uw, size_t window_bits, size_t phase) {
    size_t count = 0, earliest_end = phase + uw.length;
    uint64_t before = 0;
    for (size_t base = 0; base < window_bits; base += 64) {
        uint64_t word = load_le64(scan->window + base / 8);
        for (uint64_t matches = match_mask(uw, word, before); matches; matches &= matches - 1) {
            size_t end = base + trailing_zeros(matches) + 1;
            if (end >= earliest_end && end <= window_bits) {
                scan->ends[count++] = (uint16_t)end;
                earliest_end = end + uw.length;
            }
        }
        before = word;
    }
    return count;
}

/* Writes `batch` ends whether or not there are so many: a loop that stopped would mispredict. */
ALWAYS_INLINE uint64_t put_ends(uint16_t *ends, uint64_t matches, size_t base, unsigned batch) {
    for (unsigned i = 0; i < batch; i++, matches &= matches - 1)
        ends[i] = (uint16_t)(base + 1 + trailing_zeros(matches | (uint64_t)1 << 63));
    return matches;
}

/* 0...01 cannot overlap itself or match the zeros after the window, so every match counts. */
ALWAYS_INLINE size_t scan_zeros_then_one(Scan *scan, unsigned uw_bits, size_t window_bits,
                                         size_t phase) {
    for (size_t bit = 0; bit < phase; bit++)
        scan->window[bit / 8] |= (uint8_t)(1u << bit % 8);
    size_t count = 0;
    uint64_t before = UINT64_MAX;
    for (size_t base = 0; base < window_bits; base += 64) {
        uint64_t word = load_le64(scan->window + base / 8);
        uint64_t matches = match_mask(zeros_then_one(uw_bits), word, before);
        uint16_t *ends = scan->ends + count;
        count += count_ones(matches);
        matches = put_ends(ends, matches, base, 6);
        for (ends += 6; UNLIKELY(matches); ends += 4)
            matches = put_ends(ends, matches, base, 4);
        before = word;
    }
    return count;
}

/* The usual lengths get a loop each, with constant shifts. */
ALWAYS_INLINE size_t scan_by_length(Scan *scan, unsigned uw_bits, size_t window_bits,
                                    size_t phase) {
    switch (uw_bits) {
    case 3:
        return scan_zeros_then_one(scan, 3, window_bits, phase);
    case 4:
        return scan_zeros_then_one(scan, 4, window_bits, phase);
    case 5:
        return scan_zeros_then_one(scan, 5, window_bits, phase);
    default:
        return scan_zeros_then_one(scan, uw_bits, window_bits, phase);
    }
}

TARGET_AVX2 static size_t scan_avx2(Scan *scan, unsigned uw_bits, size_t window_bits,
                                    size_t phase) {
    return scan_by_length(scan, uw_bits, window_bits, phase);
}

void scan_span(Scan *scan, UniqueWord uw, const uint8_t *payload, size_t payload_bytes,
               uint8_t phase) {
    size_t bytes = MIN(payload_bytes, WINDOW_BYTES), count;
    memcpy(scan->window, payload, bytes);
    memset(scan->window + bytes, 0, SCAN_SLACK);
    if (!is_zeros_then_one(uw))
        count = scan_any(scan, uw, 8 * bytes, phase);
    else if (cpu_level >= CPU_AVX2)
        count = scan_avx2(scan, uw.length, 8 * bytes, phase);
    else
        count = scan_by_length(scan, uw.length, 8 * bytes, phase);
    scan->codeword_count = count ? count - 1 : 0;
    while (scan->codeword_count && scan->ends[scan->codeword_count - 1] >= SPAN_BITS + uw.length)
        scan->codeword_count--;
}
