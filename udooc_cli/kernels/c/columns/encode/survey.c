#include "columns/encode/survey.h"

size_t block_end(const uint8_t *data, size_t bytes) {
    size_t quotes = count_bytes(data, bytes, '"'), last_line_end = 0;
    for (size_t end = bytes; end > bytes - bytes / 16; end--) {
        if (data[end - 1] == '\n') {
            /* In UTF-16 the newline may be the first byte of its unit. */
            size_t line_end = end + (end % 2 && end < bytes && data[end] == 0);
            if (quotes % 2 == 0)
                return line_end;
            last_line_end = MAX(last_line_end, line_end);
        }
        quotes -= data[end - 1] == '"';
    }
    return last_line_end ? last_line_end : bytes;
}

#define STRIDE 32u
#define KEY_BYTES 72u
#define SLOT_BITS 14u

ALWAYS_INLINE uint64_t key_at(const uint8_t *data) {
    return (load_le64(data) + 3 * load_le64(data + 32) + 5 * load_le64(data + KEY_BYTES - 8)) *
           0x9E3779B97F4A7C15u;
}

/* Each site is entered at STRIDE offsets, so looking at one place in STRIDE finds any copy of it.
 * Sites that are alike share their entries, and the last of them answers for all. */
unsigned far_repeats(const uint8_t *data, size_t bytes, size_t near) {
    size_t spacing = bytes / REPEAT_SITES, nearest[REPEAT_SITES] = {0};
    if (spacing < 2 * (STRIDE + KEY_BYTES))
        return 0;
    const uint8_t *first_site = data + spacing / 2;
    uint16_t slots[1 << SLOT_BITS] = {0};
    uint32_t checks[REPEAT_SITES * STRIDE + 1] = {0};
    for (size_t entry = 0; entry < REPEAT_SITES * STRIDE; entry++) {
        uint64_t key = key_at(first_site + entry / STRIDE * spacing + entry % STRIDE);
        slots[key >> (64 - SLOT_BITS)] = (uint16_t)(entry + 1);
        checks[entry + 1] = (uint32_t)(key >> 16);
    }
    for (size_t at = 0; at + KEY_BYTES <= bytes; at += STRIDE) {
        uint64_t key = key_at(data + at);
        size_t entry = slots[key >> (64 - SLOT_BITS)];
        if (UNLIKELY(checks[entry] == (uint32_t)(key >> 16)) && entry--) {
            size_t own = spacing / 2 + entry / STRIDE * spacing + entry % STRIDE;
            nearest[entry / STRIDE] = at < own ? own - at : nearest[entry / STRIDE];
        }
    }
    unsigned count = 0;
    for (size_t site = 0; site < REPEAT_SITES; site++) {
        size_t distance = nearest[site];
        for (size_t offset = 0; offset < STRIDE && !distance; offset++) {
            uint64_t key = key_at(first_site + site * spacing + offset);
            size_t entry = slots[key >> (64 - SLOT_BITS)], owner = (entry - 1) / STRIDE;
            if (checks[entry] == (uint32_t)(key >> 16) && owner != site)
                distance = nearest[owner];
        }
        count += distance > near;
    }
    return count;
}
