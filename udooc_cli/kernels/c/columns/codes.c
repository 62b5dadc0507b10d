#include "columns/codes.h"

CodeTable code_tables[LONGEST_UW_BITS + 1];
uint32_t four_digits[10000];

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
    if (code_tables[MIN_UW_BITS].size)
        return;
    for (unsigned uw_bits = MIN_UW_BITS; uw_bits <= LONGEST_UW_BITS; uw_bits++)
        fill_table(&code_tables[uw_bits], uw_bits);
    for (uint32_t value = 1; value < 10000; value++)
        four_digits[value] = four_digits[value / 10] >> 8 | value % 10 << 24;
}
