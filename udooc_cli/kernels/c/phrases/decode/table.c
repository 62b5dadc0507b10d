#include "common/machine.h"
#include "phrases/decode/unpacker.h"

/* A tier is the ranks whose codewords have one length. Tiers that do not exist stay empty, so
 * claim_entry refuses them with the same test as a full one. */
static void lay_out_tiers(Unpacker *unpacker) {
    const Codebook *book = &unpacker->table->ranker.book;
    unpacker->next_rank[0] = book->size;
    unpacker->end_rank[0] = unpacker->table->symbol_count;
    for (unsigned length = 0; length <= book->longest; length++) {
        unpacker->next_rank[book->longest + 1 - length] = book->first_rank[length];
        unpacker->end_rank[book->longest + 1 - length] = book->first_rank[length + 1];
    }
}

static Status start_table(Unpacker *unpacker, BitReader *reader, UniqueWord uw, size_t data_bytes) {
    Table *table = unpacker->table;
    uint32_t coded = read_count(reader);
    table->symbol_count = coded + read_count(reader);
    unpacker->literal_count = read_count(reader);
    unpacker->longest_literal = read_count(reader);
    uint32_t symbol_bytes = unpacker->symbol_bytes_left = read_count(reader);
    if (coded == 0 || unpacker->literal_count > table->symbol_count ||
        unpacker->longest_literal > MAX_SYMBOL_BYTES ||
        !table_within_limits(table->symbol_count, symbol_bytes, reader->bytes, data_bytes) ||
        !ranker_init(&table->ranker, uw, coded))
        return BAD_TABLE_COUNTS;
    /* The extra entry is there because text is copied out in strides, which are longer than one. */
    table->entries = allocate_zeroed((table->symbol_count + 1) * sizeof(Entry));
    table->long_bytes = malloc(symbol_bytes + STRIDE_BYTES);
    lay_out_tiers(unpacker);
    return table->entries && table->long_bytes ? DONE : NO_MEMORY;
}

Status table_read(Table *table, const uint8_t *packed, size_t packed_bytes, UniqueWord uw,
                  size_t data_bytes, bool in_strips) {
    table->entries = NULL;
    table->long_bytes = NULL;
    Unpacker *unpacker = calloc(1, sizeof *unpacker);
    if (!unpacker)
        return NO_MEMORY;
    unpacker->table = table;
    BitReader reader = {packed, packed_bytes, 0, 0};
    Status status = start_table(unpacker, &reader, uw, data_bytes);
    if (status == DONE)
        status = (in_strips ? read_strips : read_rows)(unpacker, reader);
    channel_codes_free(&unpacker->codes);
    free(unpacker);
    return status;
}

void table_free(Table *table) {
    free(table->entries);
    free(table->long_bytes);
}
