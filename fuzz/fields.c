/* A libFuzzer target for the decoder of field blocks. Aborts on a disagreement.
 *
 * An input is a head of HEAD_BYTES, then a symbol table and the payload of one frame, which every
 * instruction set must decode alike. */
#include "checks/crc.h"
#include "common.h"
#include "common/machine.h"
#include "fields/decode/frames.h"

#define HEAD_BYTES 8u
#define BLOCK_BYTES 70000u

static unsigned load_le16(const uint8_t *bytes) { return bytes[0] | (unsigned)bytes[1] << 8; }

/* The frame's CRC is not known, so a frame that runs to its end fails only that. */
static void decode_frame(const FieldTable *table, const uint8_t *head, Stretch payload) {
    uint8_t entry[FRAME_ENTRY_BYTES + 4] = {head[1] >> 5};
    size_t bytes = load_le16(head + 4);
    store_le32(entry + 4, (uint32_t)bytes);
    memcpy(entry + 16, head + 6, 2);
    store_le32(entry + FRAME_ENTRY_BYTES,
               (uint32_t)(8 * payload.bytes - table->uw_bits - head[1] % 32));
    uint8_t *outs[2] = {malloc(bytes), malloc(bytes)};
    Status outcomes[2];
    for (unsigned i = 0; i < 2; i++) {
        uint32_t crc;
        choose_cpu_level(i ? CPU_AVX512 : CPU_PORTABLE);
        outcomes[i] = decode_frames(table, entry, 1, payload, outs[i], bytes, &crc);
    }
    require(outcomes[0] == outcomes[1]);
    require(outcomes[0] != BAD_FRAME_CRC || memcmp(outs[0], outs[1], bytes) == 0);
    free(outs[0]);
    free(outs[1]);
}

static void decode(const uint8_t *head, const uint8_t *data, size_t bytes) {
    size_t table_bytes = MIN(load_le16(head + 2), bytes);
    uint8_t *packed = copy_of(data, table_bytes);
    FieldTable *table = malloc(sizeof *table);
    if (field_table_read(table, packed, table_bytes, MIN_FIELD_UW_BITS + head[0] % 4,
                         BLOCK_BYTES) == DONE)
        decode_frame(table, head, (Stretch){data + table_bytes, 0, bytes - table_bytes});
    field_table_free(table);
    free(table);
    free(packed);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
    crc_init();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *head, size_t input_bytes) {
    if (input_bytes <= HEAD_BYTES)
        return 0;
    choose_cpu_level(head[0] & 8 ? CPU_AVX512 : CPU_PORTABLE);
    decode(head, head + HEAD_BYTES, input_bytes - HEAD_BYTES);
    return 0;
}
