#include "grammar/ranking.h"
#include "common/machine.h"

/* `before[r]` is the weight of all ranks below r. */
static uint64_t payload_bits(const Codebook *book, const uint64_t *before) {
    uint64_t total = before[book->size], bits = (total + 1) * book->uw.length;
    for (unsigned length = 1; length <= book->longest; length++)
        bits += total - before[book->first_rank[length]];
    return bits;
}

static UniqueWord cheapest_uw(Codebook *scratch, uint32_t size, const uint64_t *before) {
    UniqueWord best = {0, 0};
    uint64_t best_bits = UINT64_MAX;
    for (unsigned length = MIN_UW_BITS; length <= MAX_UW_BITS; length++)
        if (codebook_init(scratch, zeros_then_one(length), size) &&
            payload_bits(scratch, before) < best_bits) {
            best = scratch->uw;
            best_bits = payload_bits(scratch, before);
        }
    return best;
}

/* Fills the book and the payload's size, for `size` symbols that are sorted by weight. */
static Status choose_book(Ranking *ranking, const Keyed *order, uint32_t size, UniqueWord uw) {
    uint64_t *before = allocate((size + 1) * sizeof *before);
    if (!before)
        return NO_MEMORY;
    before[0] = 0;
    for (uint32_t rank = 0; rank < size; rank++)
        before[rank + 1] = before[rank] + (uint32_t)~order[rank].key;
    if (uw.length == 0)
        uw = cheapest_uw(&ranking->book, size, before);
    bool fits = codebook_init(&ranking->book, uw, size);
    ranking->payload_bits = fits ? payload_bits(&ranking->book, before) : 0;
    free(before);
    return fits ? DONE : OVER_LIMIT;
}

/* The symbols that have a weight, heaviest first. The caller frees it. */
static Keyed *order_by_weight(const Grammar *grammar, const uint32_t *weights, uint32_t *count) {
    Keyed *order = allocate(2 * grammar->symbol_count * sizeof *order);
    *count = 0;
    for (uint32_t id = 0; order && id < grammar->symbol_count; id++)
        if (weights[id])
            order[(*count)++] = (Keyed){~weights[id], id};
    if (order)
        sort_by_key(order, order + *count, *count);
    return order;
}

Status rank_symbols(Ranking *ranking, const Grammar *grammar, UniqueWord uw) {
    uint32_t size;
    ranking->order = order_by_weight(grammar, grammar->uses, &size);
    return ranking->order ? choose_book(ranking, ranking->order, size, uw) : NO_MEMORY;
}

/* Symbols of one weight are interchangeable, so they share the mean of their codewords' lengths. */
static void share_prices(const Keyed *order, uint32_t count, const Codebook *book,
                         uint16_t *prices) {
    unsigned length = 0;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        uint64_t bits = 0;
        for (; end < count && order[end].key == order[first].key; end++) {
            while (end >= book->first_rank[length + 1])
                length++;
            bits += length + book->uw.length;
        }
        for (uint32_t i = first; i < end; i++)
            prices[order[i].id] = (uint16_t)(bits * BIT / (end - first));
    }
}

uint16_t *price_symbols(const Grammar *grammar, const uint32_t *references, UniqueWord uw) {
    uint32_t count, *weights = allocate(grammar->symbol_count * sizeof *weights);
    /* Standing in the table as a part counts half as much as standing in the payload. */
    for (uint32_t id = 0; weights && id < grammar->symbol_count; id++)
        weights[id] = 2 * grammar->uses[id] + references[id];
    Keyed *order = weights ? order_by_weight(grammar, weights, &count) : NULL;
    uint16_t *prices = order ? allocate(grammar->symbol_count * sizeof *prices) : NULL;
    Ranking ranking;
    /* Pruning may yet bring the alphabet within a UW's reach. Until then a better UW prices it. */
    bool has_book = prices && ((uw.length && codebook_init(&ranking.book, uw, count)) ||
                               choose_book(&ranking, order, count, (UniqueWord){0, 0}) == DONE);
    if (has_book) {
        uint16_t unused = (uint16_t)((ranking.book.longest + ranking.book.uw.length + 1) * BIT);
        for (uint32_t id = 0; id < grammar->symbol_count; id++)
            prices[id] = unused;
        share_prices(order, count, &ranking.book, prices);
    } else {
        free(prices);
    }
    free(order);
    free(weights);
    return has_book ? prices : NULL;
}
