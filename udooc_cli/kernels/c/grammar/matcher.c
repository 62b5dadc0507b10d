#include "grammar/matcher.h"
#include "common/machine.h"

/* An edge holds its parent's slot in 24 bits. */
#define MAX_NODE_SLOTS ((1u << 24) - 1)

/* The slot that holds the edge, or the free one where it belongs. */
ALWAYS_INLINE uint32_t find_edge(const Matcher *matcher, uint32_t edge) {
    uint64_t hashed_slots = matcher->node_slots - BYTE_SYMBOLS;
    uint32_t slot =
        BYTE_SYMBOLS + (uint32_t)((mix(edge ^ matcher->hash_key) >> 32) * hashed_slots >> 32);
    while (matcher->nodes[slot].edge != edge && matcher->nodes[slot].edge != 0)
        slot = slot + 1 < matcher->node_slots ? slot + 1 : BYTE_SYMBOLS;
    return slot;
}

ALWAYS_INLINE uint32_t edge_of(uint32_t node, uint8_t byte) { return (node << 8 | byte) + 1; }

ALWAYS_INLINE uint32_t advance(const Matcher *matcher, uint32_t node, uint8_t byte) {
    for (;; node = matcher->nodes[node].fallback) {
        uint32_t slot = find_edge(matcher, edge_of(node, byte));
        if (matcher->nodes[slot].edge)
            return slot;
        if (node < BYTE_SYMBOLS)
            return byte;
    }
}

/* Takes symbol `id`, whose text so far leads to `parent`, one byte deeper. */
static uint32_t extend(Matcher *matcher, uint32_t parent, uint8_t byte, uint32_t id, bool ends) {
    uint32_t slot = find_edge(matcher, edge_of(parent, byte));
    Node *node = &matcher->nodes[slot];
    if (node->edge == 0) {
        uint32_t fallback =
            parent < BYTE_SYMBOLS ? byte : advance(matcher, matcher->nodes[parent].fallback, byte);
        *node = (Node){edge_of(parent, byte), fallback, matcher->nodes[fallback].longest};
    }
    if (ends) {
        Match *match = &matcher->matches[id], *held = &matcher->matches[node->longest];
        match->shorter = matcher->nodes[node->fallback].longest;
        /* Of two symbols with one text, the cheaper takes all the uses. */
        if (held->length < match->length || match->price < held->price)
            node->longest = id;
    }
    return slot;
}

/* Level by level, so that every fallback, being shallower, is complete before it is needed. */
static Status build_trie(Matcher *matcher, const Grammar *grammar) {
    uint32_t count = grammar->symbol_count;
    uint32_t *ids = grammar_ids_by_length(grammar), *reached = allocate(count * sizeof *reached);
    Status status = ids && reached ? DONE : NO_MEMORY;
    for (uint32_t i = 0; status == DONE && i < count; i++)
        reached[i] = text_of(grammar, ids[i])[0];
    for (uint32_t first = BYTE_SYMBOLS, depth = 1; status == DONE && first < count; depth++)
        for (uint32_t i = first; i < count; i++) {
            bool ends = grammar->symbols[ids[i]].length == depth + 1;
            reached[i] = extend(matcher, reached[i], text_of(grammar, ids[i])[depth], ids[i], ends);
            first += ends;
        }
    free(ids);
    free(reached);
    return status;
}

Status matcher_init(Matcher *matcher, Grammar *grammar, const uint16_t *prices) {
    uint64_t most_nodes = 0;
    for (uint32_t id = 0; id < grammar->symbol_count; id++)
        most_nodes += grammar->symbols[id].length;
    uint64_t slots = most_nodes + most_nodes / 2 + 1024;
    *matcher = (Matcher){.node_slots = (uint32_t)slots, .hash_key = grammar->hash_key};
    if (slots > MAX_NODE_SLOTS)
        return OVER_LIMIT;
    TRY(grammar_write_out_phrases(grammar));
    matcher->nodes = allocate_zeroed(matcher->node_slots * sizeof(Node));
    matcher->matches = allocate(grammar->symbol_count * sizeof(Match));
    if (!matcher->nodes || !matcher->matches)
        return NO_MEMORY;
    for (uint32_t id = 0; id < grammar->symbol_count; id++)
        matcher->matches[id] = (Match){0, prices[id], grammar->symbols[id].length};
    for (uint32_t byte = 0; byte < BYTE_SYMBOLS; byte++)
        matcher->nodes[byte].longest = byte;
    return build_trie(matcher, grammar);
}

void matcher_free(Matcher *matcher) {
    free(matcher->nodes);
    free(matcher->matches);
}

/* A long run of one byte ends every symbol made of it; trying them all would be quadratic. */
#define MOST_MATCHES_TRIED 12u

size_t cheapest_spelling(const Matcher *matcher, const uint8_t *text, size_t bytes, bool proper,
                         PathStep *path, uint32_t *ids) {
    const Match *matches = matcher->matches;
    path[0] = 0;
    for (size_t end = 1, node = 0; end <= bytes; end++) {
        node = end == 1 ? text[0] : advance(matcher, (uint32_t)node, text[end - 1]);
        path[end] = matcher->nodes[node].longest;
    }
    if (proper)
        path[bytes] = matches[path[bytes]].shorter;
    for (size_t end = 1; end <= bytes; end++) {
        PathStep best = UINT64_MAX;
        for (uint32_t id = (uint32_t)path[end], tried = 1;; id = matches[id].shorter, tried++) {
            uint64_t price = (path[end - matches[id].length] >> 32) + matches[id].price;
            best = MIN(best, price << 32 | id);
            if (id < BYTE_SYMBOLS || tried == MOST_MATCHES_TRIED)
                break;
        }
        path[end] = best;
    }
    size_t count = 0;
    for (size_t end = bytes; end > 0; end -= matches[(uint32_t)path[end]].length)
        ids[count++] = (uint32_t)path[end];
    for (size_t low = 0, high = count - 1; low < high; low++, high--) {
        uint32_t id = ids[low];
        ids[low] = ids[high];
        ids[high] = id;
    }
    return count;
}
