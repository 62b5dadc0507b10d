/* Decodes the frames of a field block. */
#ifndef UDZ_FIELDS_DECODE_FRAMES_H
#define UDZ_FIELDS_DECODE_FRAMES_H

#include "fields/decode/table.h"

/* Its codewords lie between the UWs that start at `first_bit` and at `end_bit`. */
typedef struct {
    size_t first_bit, end_bit, bytes;
    uint32_t crc;
    unsigned state;
} Frame;

/* `entry` is in a frame list, where the next entry or the list's last word follows it. */
ALWAYS_INLINE Frame frame_at(const uint8_t *entry) {
    return (Frame){load_le32(entry), load_le32(entry + FRAME_ENTRY_BYTES), load_le32(entry + 4),
                   load_le32(entry + 12), entry[16] | (unsigned)entry[17] << 8};
}

/* The part of a block's payload that is at hand. */
typedef struct {
    const uint8_t *data;
    size_t first_byte, bytes;
} Stretch;

/* Starts zeroed, and serves one frame after another. The caller frees `ranks`. */
typedef struct {
    uint64_t *ranks;
    size_t count, capacity;
} FrameRanks;

/* Checks the frame's entry, and ranks its codewords. Each is below NUMBER_LIMIT. */
Status rank_frame(const FieldTable *table, Frame frame, Stretch payload, FrameRanks *found);

/* Decodes `count` entries of a frame list, and checks each against its CRC. Nothing past
 * `out_bytes`, the sum of their sizes, is written. `crc` gets the checksum of the output. */
Status decode_frames(const FieldTable *table, const uint8_t *entries, size_t count, Stretch payload,
                     uint8_t *out, size_t out_bytes, uint32_t *crc);

#endif
