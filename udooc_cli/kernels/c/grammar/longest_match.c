/* Learns the frequent phrases on a sample, and then spells the whole block in them in one walk.
 *
 * Most merges are of frequent pairs, and a sample shows those well enough. The phrases that Re-Pair
 * finds there go into a trie of seeds. At each place the walk takes the longest phrase that fits,
 * which does the work of many rounds. */
#include "common/machine.h"
#include "grammar/steps.h"

/* The sample is runs of so many seeds. Longer runs break fewer phrases, and cover less evenly. */
#define RUN_SEEDS 256u
#define NO_SYMBOL UINT32_MAX
#define NO_PARENT UINT32_MAX

/* The trie is a hash table of its edges, and a node is the slot of the edge that leads to it. The
 * roots, one for each seed, come after the hashed slots. */
typedef struct {
    uint32_t parent, seed;
    uint32_t symbol;   /* the phrase that ends here, if any */
    uint32_t children; /* a Bloom filter of their seeds, which spares most look-ups that fail */
} Node;

typedef struct {
    Node *nodes;
    uint32_t slots, seed_count;
    uint64_t hash_key; /* odd */
} Trie;

ALWAYS_INLINE uint32_t child_bit(uint32_t seed) { return 1u << seed % 32; }

/* The slot that holds the edge, or the free one where it belongs. */
ALWAYS_INLINE uint32_t find_edge(const Trie *trie, uint32_t parent, uint32_t seed) {
    uint64_t hash = ((uint64_t)parent << 32 | seed) * trie->hash_key >> 32;
    for (uint32_t slot = (uint32_t)(hash * trie->slots >> 32);;
         slot = slot + 1 < trie->slots ? slot + 1 : 0) {
        const Node *node = &trie->nodes[slot];
        if ((node->parent == parent && node->seed == seed) || node->parent == NO_PARENT)
            return slot;
    }
}

/* Follows the seeds of `id` from `node`, and adds the nodes that are missing. */
static uint32_t descend(Trie *trie, const Grammar *grammar, uint32_t node, uint32_t id) {
    for (; id >= trie->seed_count; id = parts_of(grammar, id)[1])
        node = descend(trie, grammar, node, parts_of(grammar, id)[0]);
    uint32_t slot = find_edge(trie, node, id);
    if (trie->nodes[slot].parent == NO_PARENT)
        trie->nodes[slot] = (Node){node, id, NO_SYMBOL, 0};
    trie->nodes[node].children |= child_bit(id);
    return slot;
}

/* Every symbol past the seeds is a pair of earlier ones. `by_id` is work space. */
static Status build_trie(Trie *trie, const Grammar *grammar, uint32_t *by_id) {
    size_t most_nodes = 0;
    for (uint32_t id = 0; id < grammar->symbol_count; id++) {
        const uint32_t *parts = id < trie->seed_count ? NULL : parts_of(grammar, id);
        by_id[id] = parts ? by_id[parts[0]] + by_id[parts[1]] : 1;
        most_nodes += parts ? by_id[parts[1]] : 0;
    }
    trie->slots = (uint32_t)(2 * most_nodes + 1);
    if (!(trie->nodes = allocate(((size_t)trie->slots + trie->seed_count) * sizeof(Node))))
        return NO_MEMORY;
    memset(trie->nodes, 0xFF, trie->slots * sizeof(Node));
    for (uint32_t id = 0; id < trie->seed_count; id++)
        trie->nodes[by_id[id] = trie->slots + id] = (Node){NO_PARENT, id, id, 0};
    for (uint32_t id = trie->seed_count; id < grammar->symbol_count; id++) {
        const uint32_t *parts = parts_of(grammar, id);
        Node *node = &trie->nodes[by_id[id] = descend(trie, grammar, by_id[parts[0]], parts[1])];
        /* Two pairs can spell the same seeds. The earlier is the commoner. */
        node->symbol = MIN(node->symbol, id);
    }
    return DONE;
}

ALWAYS_INLINE void parse(Trie trie, Grammar *grammar) {
    uint32_t *sequence = grammar->sequence, *out = sequence;
    const uint32_t *at = sequence, *end = sequence + grammar->sequence_length;
    /* No edge has this seed, so every match stops at the end. */
    sequence[grammar->sequence_length] = NO_SYMBOL;
    while (at < end) {
        uint32_t symbol = *at++, node = trie.slots + symbol;
        for (const uint32_t *next = at; trie.nodes[node].children & child_bit(*next);) {
            node = find_edge(&trie, node, *next++);
            if (trie.nodes[node].parent == NO_PARENT)
                break;
            bool is_phrase = trie.nodes[node].symbol != NO_SYMBOL;
            symbol = is_phrase ? trie.nodes[node].symbol : symbol;
            at = is_phrase ? next : at;
        }
        *out++ = symbol;
    }
    grammar->sequence_length = (size_t)(out - sequence);
}

TARGET_AVX2 static void parse_avx2(Trie trie, Grammar *grammar) { parse(trie, grammar); }

Status start_sample(Grammar *grammar, uint32_t stride) {
    assert(!grammar->whole.sequence && stride > 0);
    size_t length = grammar->sequence_length, sampled = 0;
    uint32_t *sample = allocate((length / stride + RUN_SEEDS + 1) * sizeof *sample);
    if (!sample)
        return NO_MEMORY;
    for (size_t first = 0; first < length; first += (size_t)stride * RUN_SEEDS) {
        size_t count = MIN(RUN_SEEDS, length - first);
        memcpy(sample + sampled, grammar->sequence + first, count * sizeof *sample);
        sampled += count;
    }
    grammar->whole = (Whole){grammar->sequence, length, grammar->symbol_count, stride};
    grammar->sequence = sample, grammar->sequence_length = sampled;
    grammar_count_uses(grammar);
    return DONE;
}

Status parse_whole(Grammar *grammar) {
    Whole whole = grammar->whole;
    Trie trie = {.seed_count = whole.seed_count, .hash_key = mix(grammar->hash_key + 1) | 1};
    assert(whole.sequence);
    free(grammar->sequence);
    grammar->sequence = whole.sequence, grammar->sequence_length = whole.length;
    grammar->whole = (Whole){.sequence = NULL};
    Status status = build_trie(&trie, grammar, grammar->uses);
    if (status == DONE) {
        if (cpu_level >= CPU_AVX2)
            parse_avx2(trie, grammar);
        else
            parse(trie, grammar);
        grammar_count_uses(grammar);
    }
    free(trie.nodes);
    return status;
}
