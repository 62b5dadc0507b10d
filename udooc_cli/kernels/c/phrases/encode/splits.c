/* Finds where a block's content changes so much that two tables would cost less than one. */
#include "common/logarithm.h"
#include "common/machine.h"
#include "phrases/encode/seeds.h"

/* What a symbol that both sides use costs in a second table, with the phrases built on it. */
#define SHARED_SYMBOL_BITS 36
/* A block's headers and prefix codes. */
#define BLOCK_BITS 6000
/* A cut must save one part in so many of the entropy as well, since the estimate is rough. */
#define LEAST_SHARE 50
/* A longer sequence is judged by evenly spaced symbols. */
#define MOST_SAMPLED ((size_t)1 << 17)

typedef struct {
    const Grammar *grammar;
    Logs logs;
    int32_t *steps;         /* by count: how much `weight` grows with one more */
    uint32_t *left, *right; /* uses by symbol on each side of a cut; zero between sweeps */
    Cuts *cuts;
} Cutter;

/* The entropy of a sequence is this of its length, less this of each symbol's uses. */
ALWAYS_INLINE int64_t weight(const Cutter *cutter, size_t count) {
    return count ? (int64_t)count * log2_of(&cutter->logs, count) : 0;
}

ALWAYS_INLINE int64_t step_up(const Cutter *cutter, size_t count) { return cutter->steps[count]; }

/* How many of the `length` symbols lie before the best cut; 0 if none pays. */
static size_t best_cut(Cutter *cutter, const uint32_t *ids, size_t length) {
    size_t stride = (length / MOST_SAMPLED + 1) | 1, count = length / stride;
    int64_t entropy = weight(cutter, count), gain = 0;
    for (size_t i = 0; i < count; i++)
        entropy -= step_up(cutter, cutter->right[ids[i * stride]]++);
    int64_t best_gain = BLOCK_BITS * LOG_ONE + entropy / LEAST_SHARE;
    size_t best = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t id = ids[i * stride], left = cutter->left[id]++, right = --cutter->right[id];
        gain += step_up(cutter, left) - step_up(cutter, right) - step_up(cutter, i) +
                step_up(cutter, count - 1 - i) +
                ((right == 0) - (left == 0)) * SHARED_SYMBOL_BITS * LOG_ONE;
        if (gain > best_gain)
            best_gain = gain, best = i * stride + 1;
    }
    for (size_t i = 0; i < count; i++)
        cutter->left[ids[i * stride]] = 0;
    return best;
}

static void cut_range(Cutter *cutter, const uint32_t *ids, size_t count, size_t offset,
                      unsigned depth) {
    size_t before = depth < CUT_DEPTH ? best_cut(cutter, ids, count) : 0, middle = offset;
    if (before == 0)
        return;
    for (size_t i = 0; i < before; i++)
        middle += cutter->grammar->symbols[ids[i]].length;
    cut_range(cutter, ids, before, offset, depth + 1);
    cutter->cuts->places[cutter->cuts->count] = (size_t)(ids - cutter->grammar->sequence) + before;
    cutter->cuts->offsets[cutter->cuts->count++] = middle;
    cut_range(cutter, ids + before, count - before, middle, depth + 1);
}

Status find_cuts(const Grammar *grammar, Cuts *cuts) {
    size_t most = MIN(grammar->sequence_length, MOST_SAMPLED);
    uint32_t *uses = allocate_zeroed((2 * (size_t)grammar->symbol_count + most) * sizeof *uses);
    if (!uses)
        return NO_MEMORY;
    Cutter cutter = {
        .grammar = grammar, .left = uses, .right = uses + grammar->symbol_count, .cuts = cuts};
    logs_init(&cutter.logs);
    cutter.steps = (int32_t *)(cutter.right + grammar->symbol_count);
    for (size_t count = 0; count < most; count++)
        cutter.steps[count] = (int32_t)(weight(&cutter, count + 1) - weight(&cutter, count));
    cuts->count = 0;
    cut_range(&cutter, grammar->sequence, grammar->sequence_length, 0, 0);
    free(uses);
    return DONE;
}

static Status copy_seeds(Grammar *piece, const Grammar *whole, size_t first, size_t end,
                         uint32_t *new_ids) {
    size_t bytes = 0;
    for (size_t i = first; i < end; i++)
        new_ids[whole->sequence[i]]++;
    for (uint32_t id = 0; id < whole->symbol_count; id++) {
        uint32_t uses = new_ids[id];
        if (uses && whole->symbols[id].part_count)
            return OVER_LIMIT;
        new_ids[id] = id < BYTE_SYMBOLS ? id : piece->symbol_count;
        if (uses && id >= BYTE_SYMBOLS)
            TRY(grammar_add_literal(piece, text_of(whole, id), whole->symbols[id].length));
        if (uses)
            piece->uses[new_ids[id]] = uses;
        bytes += (size_t)uses * whole->symbols[id].length;
    }
    if (bytes != piece->data_bytes)
        return OVER_LIMIT;
    for (size_t i = first; i < end; i++)
        piece->sequence[i - first] = new_ids[whole->sequence[i]];
    piece->sequence_length = end - first;
    return DONE;
}

Status copy_piece(Grammar *piece, const Grammar *whole, size_t first, size_t end) {
    uint32_t *new_ids = allocate_zeroed(whole->symbol_count * sizeof *new_ids);
    Status status = new_ids ? copy_seeds(piece, whole, first, end, new_ids) : NO_MEMORY;
    free(new_ids);
    return status;
}
