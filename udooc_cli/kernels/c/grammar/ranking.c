#include "grammar/ranking.h"
#include "codewords/long_ranks.h"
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

Status rank_symbols(Ranking *ranking, const uint32_t *weights, uint32_t symbol_count,
                    UniqueWord uw) {
    Keyed *order = ranking->order = allocate(2 * symbol_count * sizeof *order);
    uint64_t *before = order ? allocate((symbol_count + 1) * sizeof *before) : NULL;
    if (!before)
        return NO_MEMORY;
    uint32_t size = 0;
    for (uint32_t id = 0; id < symbol_count; id++)
        if (weights[id])
            order[size++] = (Keyed){~weights[id], id};
    sort_by_key(order, order + size, size);
    before[0] = 0;
    for (uint32_t rank = 0; rank < size; rank++)
        before[rank + 1] = before[rank] + weights[order[rank].id];
    if (uw.length == 0)
        uw = cheapest_uw(&ranking->book, size, before);
    bool fits = codebook_init(&ranking->book, uw, size);
    ranking->payload_bits = fits ? payload_bits(&ranking->book, before) : 0;
    free(before);
    return fits ? DONE : OVER_LIMIT;
}

/* Symbols of one weight are interchangeable, so they share the mean of their lengths. */
static void share_prices(const Ranking *ranking, uint16_t *prices) {
    const Codebook *book = &ranking->book;
    unsigned length = 0;
    for (uint32_t first = 0, end = 0; first < book->size; first = end) {
        uint64_t bits = 0;
        for (; end < book->size && ranking->order[end].key == ranking->order[first].key; end++) {
            while (end >= book->first_rank[length + 1])
                length++;
            bits += length + book->uw.length;
        }
        for (uint32_t rank = first; rank < end; rank++)
            prices[ranking->order[rank].id] = (uint16_t)(bits * BIT / (end - first));
    }
}

uint16_t *price_symbols(const Grammar *grammar, const uint32_t *references, UniqueWord uw) {
    uint32_t count = grammar->symbol_count;
    uint32_t *weights = allocate(count * sizeof *weights);
    uint16_t *prices = allocate(count * sizeof *prices);
    Ranking ranking = {.order = NULL};
    Status status = weights && prices ? DONE : NO_MEMORY;
    if (status == DONE) {
        for (uint32_t id = 0; id < count; id++)
            weights[id] = 2 * grammar->uses[id] + references[id];
        status = rank_symbols(&ranking, weights, count, uw);
    }
    if (status == OVER_LIMIT) {
        /* Pruning may yet bring the alphabet within this UW's reach; price it under a better. */
        free(ranking.order);
        status = rank_symbols(&ranking, weights, count, (UniqueWord){0, 0});
    }
    if (status == DONE) {
        uint16_t unused = (uint16_t)((ranking.book.longest + ranking.book.uw.length + 1) * BIT);
        for (uint32_t id = 0; id < count; id++)
            prices[id] = unused;
        share_prices(&ranking, prices);
    } else {
        free(prices);
    }
    free(ranking.order);
    free(weights);
    return status == DONE ? prices : NULL;
}

Keyed *order_in_states(const Grammar *grammar, const uint32_t *weights, uint32_t *count) {
    Keyed *order = allocate(2 * grammar->symbol_count * sizeof *order);
    *count = 0;
    for (uint32_t id = 0; order && id < grammar->symbol_count; id++)
        if (weights[id])
            order[(*count)++] =
                (Keyed){(uint64_t)grammar->symbols[id].state << 32 | ~weights[id], id};
    if (order)
        sort_by_key(order, order + *count, *count);
    return order;
}

static void share_prices_in_states(const Keyed *order, uint32_t count, unsigned uw_bits,
                                   uint16_t *prices) {
    uint64_t first_rank[MAX_NUMBER_BITS + 2];
    fill_first_ranks(first_rank, uw_bits);
    for (uint32_t first = 0, end = 0, state_start = 0; first < count; first = end) {
        if (order[first].key >> 32 != order[state_start].key >> 32)
            state_start = first;
        uint64_t bits = 0;
        for (; end < count && order[end].key == order[first].key; end++)
            bits += codeword_bits(first_rank, end - state_start) + uw_bits;
        for (uint32_t i = first; i < end; i++)
            prices[order[i].id] = (uint16_t)(bits * BIT / (end - first));
    }
}

uint16_t *price_in_states(const Grammar *grammar, const uint32_t *references, UniqueWord uw) {
    uint32_t count, *weights = allocate(grammar->symbol_count * sizeof *weights);
    for (uint32_t id = 0; weights && id < grammar->symbol_count; id++)
        weights[id] = 2 * grammar->uses[id] + references[id];
    Keyed *order = weights ? order_in_states(grammar, weights, &count) : NULL;
    /* A symbol of no weight is part of nothing that is needed, so its price is never asked. */
    uint16_t *prices = order ? allocate_zeroed(grammar->symbol_count * sizeof *prices) : NULL;
    if (prices)
        share_prices_in_states(order, count, uw.length, prices);
    free(order);
    free(weights);
    return prices;
}
