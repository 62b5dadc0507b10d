#include "phrases/encode/seeds.h"

#define PIECES 8u
#define PIECE_BYTES 1024u
#define SEEN_BITS 16u

/* One pair of bytes in 40 is equal, so the rest of the sample can be spared. */
ALWAYS_INLINE bool is_plainly_text(uint64_t equal_pairs, uint64_t sampled) {
    return 2 * 40 * equal_pairs > sampled * sampled;
}

/* Noise has about equally frequent bytes and few three-byte strings that were seen before. The hash
 * is fixed, because the output depends on the answer; a collision only forgets a string. */
static bool is_noise(const uint8_t *segment, size_t bytes, uint32_t *seen) {
    uint32_t counts[256] = {0}, string = 0;
    uint64_t sampled = 0, equal_pairs = 0, repeats = 0;
    for (size_t start = 0; start < bytes && !is_plainly_text(equal_pairs, sampled);
         start += MAX(bytes / PIECES, PIECE_BYTES))
        for (size_t at = start; at < MIN(start + PIECE_BYTES, bytes); at++, sampled++) {
            equal_pairs += counts[segment[at]]++;
            string = (string << 8 | segment[at]) & 0xFFFFFF;
            uint32_t *slot = &seen[string * 0x9E3779B1u >> (32 - SEEN_BITS)];
            repeats += *slot == string;
            *slot = string;
        }
    /* Of all pairs of random bytes one in 256 is equal; this allows one in 170. */
    return 2 * 170 * equal_pairs <= sampled * sampled && 8 * repeats <= sampled;
}

Status find_noise(const uint8_t *data, size_t bytes, size_t segment_bytes, uint8_t *marks) {
    /* One table serves all segments, so that long periods show too. */
    uint32_t *seen = calloc((size_t)1 << SEEN_BITS, sizeof *seen);
    if (!seen)
        return NO_MEMORY;
    for (size_t start = 0; start < bytes; start += segment_bytes)
        *marks++ = is_noise(data + start, MIN(segment_bytes, bytes - start), seen);
    free(seen);
    return DONE;
}
