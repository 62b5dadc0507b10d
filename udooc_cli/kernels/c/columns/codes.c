#include "columns/codes.h"

CodeTable code_tables[LONGEST_UW_BITS + 1];

static void fill_table(CodeTable *table, unsigned uw_bits) {
    UniqueWord uw = zeros_then_one(uw_bits);
    const Codebook *book = &table->ranker.book;
    ranker_init(&table->ranker, uw, MAX_CODEWORDS);
    for (unsigned length = 0; length <= LONGEST_CODEWORD_BITS; length++) {
        table->first_rank[length] = table->size;
        for (; length <= book->longest && table->size < book->first_rank[length + 1];
             table->size++) {
            uint32_t words[CODEWORD_WORDS];
            codebook_codeword(book, table->size, length, words);
            table->bits[table->size] = words[0] | uw.bits << length;
            table->widths[table->size] = (uint8_t)(length + uw_bits);
        }
    }
    table->first_rank[LONGEST_CODEWORD_BITS + 1] = table->size;
}

void codes_init(void) {
    for (unsigned uw_bits = MIN_UW_BITS; uw_bits <= LONGEST_UW_BITS; uw_bits++)
        if (!code_tables[uw_bits].size)
            fill_table(&code_tables[uw_bits], uw_bits);
}
