/* Lays out the table of a phrase block: its literals, and then its phrases. */
#include "phrases/encode/encode.h"

static void assign_tiers(Layout *layout, const Ranking *ranking, uint32_t *next_rank) {
    const Codebook *book = layout->book;
    next_rank[0] = book->size;
    for (unsigned length = 0; length <= book->longest; length++) {
        uint8_t tier = (uint8_t)(book->longest + 1 - length);
        next_rank[tier] = book->first_rank[length];
        for (uint32_t rank = book->first_rank[length]; rank < book->first_rank[length + 1]; rank++)
            layout->tiers[ranking->order[rank].id] = tier;
    }
}

Status layout_init(Layout *layout, const Grammar *grammar, const Ranking *ranking, bool in_strips) {
    TRY(layout_allocate(layout, grammar));
    layout->book = &ranking->book;
    uint32_t next_rank[MAX_CODEWORD_BITS + 2], *references = grammar_count_references(grammar);
    uint32_t *literals = !references ? NULL
                         : in_strips
                             ? sort_into_words(layout, references)
                             : grammar_sorted_literals(grammar, references, &layout->literal_count);
    Status status = NO_MEMORY;
    if (literals) {
        assign_tiers(layout, ranking, next_rank);
        for (uint32_t i = 0; i < layout->literal_count; i++)
            layout_define(layout, literals[i], next_rank);
        status = layout_define_phrases(layout, references, next_rank);
    }
    free(references);
    free(literals);
    return status;
}
