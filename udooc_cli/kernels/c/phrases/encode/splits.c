/* Finds where a block's content changes so much that two tables would cost less than one. */
#include "common/logarithm.h"
#include "common/machine.h"
#include "phrases/encode/seeds.h"

/* A longer sequence is judged by evenly spaced symbols. */
#define MOST_SAMPLED ((size_t)1 << 17)

typedef struct {
    const Grammar *grammar;
    Logs logs;
    int32_t *steps;         /* by count: how much `weight` grows with one more */
    uint32_t *left, *right; /* uses by symbol on each side of a split; zero between sweeps */
    Splits *splits;
} Splitter;

/* The entropy of a sequence is this of its length, less this of each symbol's uses. */
ALWAYS_INLINE int64_t weight(const Splitter *splitter, size_t count) {
    return count ? (int64_t)count * log2_of(&splitter->logs, count) : 0;
}

ALWAYS_INLINE int64_t step_up(const Splitter *splitter, size_t count) {
    return splitter->steps[count];
}

/* How many of the `length` symbols lie before the best split; 0 if none pays. */
static size_t best_split(Splitter *splitter, const uint32_t *ids, size_t length) {
    const Tuning *tuning = &splitter->grammar->tuning;
    size_t stride = (length / MOST_SAMPLED + 1) | 1, count = length / stride;
    int64_t entropy = weight(splitter, count), gain = 0;
    for (size_t i = 0; i < count; i++)
        entropy -= step_up(splitter, splitter->right[ids[i * stride]]++);
    int64_t best_gain =
        (int64_t)tuning->block_price * (LOG_ONE / BIT) + entropy * tuning->least_split_gain / 1024;
    size_t best = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t id = ids[i * stride], left = splitter->left[id]++, right = --splitter->right[id];
        gain += step_up(splitter, left) - step_up(splitter, right) - step_up(splitter, i) +
                step_up(splitter, count - 1 - i) +
                ((right == 0) - (left == 0)) * tuning->shared_symbol * (LOG_ONE / BIT);
        if (gain > best_gain)
            best_gain = gain, best = i * stride + 1;
    }
    for (size_t i = 0; i < count; i++)
        splitter->left[ids[i * stride]] = 0;
    return best;
}

static void split_range(Splitter *splitter, const uint32_t *ids, size_t count, size_t offset,
                        unsigned depth) {
    size_t before = depth < SPLIT_DEPTH ? best_split(splitter, ids, count) : 0, middle = offset;
    if (before == 0)
        return;
    for (size_t i = 0; i < before; i++)
        middle += splitter->grammar->symbols[ids[i]].length;
    split_range(splitter, ids, before, offset, depth + 1);
    splitter->splits->places[splitter->splits->count] =
        (size_t)(ids - splitter->grammar->sequence) + before;
    splitter->splits->offsets[splitter->splits->count++] = middle;
    split_range(splitter, ids + before, count - before, middle, depth + 1);
}

Status find_splits(const Grammar *grammar, Splits *splits) {
    size_t most = MIN(grammar->sequence_length, MOST_SAMPLED);
    uint32_t *uses = allocate_zeroed((2 * (size_t)grammar->symbol_count + most) * sizeof *uses);
    if (!uses)
        return NO_MEMORY;
    Splitter splitter = {
        .grammar = grammar, .left = uses, .right = uses + grammar->symbol_count, .splits = splits};
    logs_init(&splitter.logs);
    splitter.steps = (int32_t *)(splitter.right + grammar->symbol_count);
    for (size_t count = 0; count < most; count++)
        splitter.steps[count] = (int32_t)(weight(&splitter, count + 1) - weight(&splitter, count));
    splits->count = 0;
    split_range(&splitter, grammar->sequence, grammar->sequence_length, 0, 0);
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
