/* One round of pair merging. Pairs are counted by grouping each symbol's followers, which needs no
 * hashing and so takes the same time on any input.
 *
 * The first walk copies every symbol's follower into that symbol's own stretch of one array. Each
 * stretch is then tallied, and each follower is overwritten with a verdict on its pair. The second
 * walk visits the stretches in the same order, so the next word of a symbol's stretch is always the
 * verdict on the pair that starts at this very place. */
#include "basics/logarithm.h"
#include "basics/machine.h"
#include "learning/learn.h"

/* A verdict is 0 for "leave it", or else the pair's priority above its new id. Where two pairs
 * overlap, one comparison of their verdicts tells which gains more, and the winner holds its id. */
#define ID_BITS 22u
#define PAIR_ENTRY_BITS 14
#define LEAST_SYMBOL_BITS 4
/* How many symbols before their turn the scattered followers are fetched. */
#define AHEAD 32u

typedef struct {
    Grammar *grammar;
    uint32_t min_count;
    /* By symbol: twice its cursor into `followers`, plus one if it is frequent enough to pair. */
    uint32_t *cursors;
    /* For each countable pair, grouped by its left symbol: the right one, and then the verdict. */
    uint32_t *followers;
    uint32_t *tallies, *distinct; /* by and of right symbols, for one left symbol at a time */
    uint32_t *state_uses;         /* in a field block: how many symbols are read in each state */
    uint32_t old_symbol_count;
    uint64_t saved;
    Logs logs;
} Round;

/* The mean of log2(16 x) as x falls from `total` by `taken`, from two Gauss points. */
ALWAYS_INLINE int64_t mean_log2(const Round *round, uint64_t total, uint64_t taken) {
    return (log2_of(&round->logs, 16 * total - 3 * taken) +
            log2_of(&round->logs, 16 * total - 13 * taken)) /
           2;
}

/* Entropy would let a very frequent symbol cost almost nothing; here each pays for its UW. */
ALWAYS_INLINE int64_t price_of(int64_t log_length, int64_t log_count) {
    return MAX(log_length - log_count, LEAST_SYMBOL_BITS * LOG_ONE);
}

/* What merging does to the sequence's entropy, less the table entry; in units of 1/LOG_ONE bit. */
static int64_t gain_of(const Round *round, uint32_t left, uint32_t right, uint32_t count) {
    const Grammar *grammar = round->grammar;
    uint64_t taken = left == right ? 2 * (uint64_t)count : count;
    int64_t here = mean_log2(round, grammar->sequence_length, count), next = here;
    if (grammar->state_count) {
        /* The pair stays in the state of `left`; only the state after it is read less often. */
        here = mean_log2(round, round->state_uses[grammar->symbols[left].state], 0);
        next = mean_log2(round, round->state_uses[grammar->symbols[right].state], count);
    }
    int64_t each = price_of(here, mean_log2(round, grammar->uses[left], taken)) +
                   price_of(next, mean_log2(round, grammar->uses[right], taken)) -
                   price_of(here, mean_log2(round, count, count));
    return count * each - PAIR_ENTRY_BITS * LOG_ONE;
}

/* Gives each frequent symbol room for all its uses. The others share the slot at 0. */
static size_t reset_cursors(Round *round) {
    uint32_t next = 1;
    for (uint32_t id = 0; id < round->old_symbol_count; id++) {
        uint32_t uses = round->grammar->uses[id];
        bool frequent = uses >= round->min_count;
        round->cursors[id] = frequent ? 2 * next + 1 : 0;
        next += frequent ? uses : 0;
    }
    return next;
}

/* In a run of one symbol only every other pair can be merged, so only those are counted. The rest
 * get a follower that no symbol has. */
static void group_followers(Round *round) {
    const uint32_t *sequence = round->grammar->sequence;
    uint32_t *cursors = round->cursors, *followers = round->followers;
    uint32_t nobody = round->old_symbol_count, repeated = 0;
    for (size_t i = 0, end = round->grammar->sequence_length; i < end; i++) {
        uint32_t left = sequence[i], right = sequence[i + 1], cursor = cursors[left];
        uint32_t same = left == right;
        PREFETCH(followers + (cursors[sequence[MIN(i + AHEAD, end)]] >> 1));
        followers[cursor >> 1] = same & repeated ? nobody : right;
        repeated = same & ~repeated;
        cursors[left] = cursor + 2 * (cursor & 1);
    }
}

static Status judge_pair(Round *round, uint32_t left, uint32_t right, uint32_t count,
                         uint32_t *verdict) {
    Grammar *grammar = round->grammar;
    if (right == round->old_symbol_count ||
        grammar->symbols[left].length + grammar->symbols[right].length > (int)MAX_SYMBOL_BYTES)
        return DONE;
    int64_t gain = gain_of(round, left, right, count);
    if (gain <= 0 || grammar->symbol_count == MAX_SYMBOLS)
        return DONE;
    round->saved += (uint64_t)gain;
    uint32_t priority = (uint32_t)log2_of(&round->logs, (uint64_t)gain) / 16;
    *verdict = priority << ID_BITS | grammar->symbol_count;
    return grammar_add_pair(grammar, left, right);
}

static Status judge_followers(Round *round, uint32_t left, uint32_t *followers, size_t count) {
    uint32_t *tallies = round->tallies, *distinct = round->distinct;
    uint32_t min_count = round->min_count;
    size_t distinct_count = 0;
    for (size_t i = 0; i < count; i++) {
        distinct[distinct_count] = followers[i];
        distinct_count += tallies[followers[i]]++ == 0;
    }
    for (size_t i = 0; i < distinct_count; i++) {
        uint32_t right = distinct[i], tally = tallies[right];
        tallies[right] = 0;
        if (tally >= min_count)
            TRY(judge_pair(round, left, right, tally, &tallies[right]));
    }
    for (size_t i = 0; i < count; i++)
        followers[i] = tallies[followers[i]];
    for (size_t i = 0; i < distinct_count; i++)
        tallies[distinct[i]] = 0;
    return DONE;
}

ALWAYS_INLINE uint32_t next_verdict(uint32_t *cursors, const uint32_t *verdicts, uint32_t left) {
    uint32_t cursor = cursors[left];
    cursors[left] = cursor + 2 * (cursor & 1);
    return verdicts[cursor >> 1];
}

/* Walks the sequence as group_followers did, so each cursor meets its verdicts in order. */
static void apply_verdicts(Round *round) {
    uint32_t *sequence = round->grammar->sequence, *cursors = round->cursors;
    const uint32_t *verdicts = round->followers;
    uint32_t verdict = next_verdict(cursors, verdicts, sequence[0]), swallowed = 0;
    size_t kept = 0;
    for (size_t i = 0, end = round->grammar->sequence_length; i < end; i++) {
        PREFETCH(verdicts + (cursors[sequence[MIN(i + AHEAD, end)]] >> 1));
        uint32_t rival = next_verdict(cursors, verdicts, sequence[i + 1]);
        uint32_t merges =
            ((verdict | (uint32_t)low_mask(ID_BITS)) >= rival) & (verdict != 0) & (swallowed ^ 1);
        uint32_t choice = 0 - merges;
        sequence[kept] = (verdict & (uint32_t)low_mask(ID_BITS) & choice) | (sequence[i] & ~choice);
        kept += swallowed ^ 1;
        swallowed = merges;
        verdict = rival;
    }
    round->grammar->sequence_length = kept;
}

static Status run_round(Round *round) {
    Grammar *grammar = round->grammar;
    if (!round->cursors || !round->tallies || !round->distinct || !round->state_uses)
        return NO_MEMORY;
    for (uint32_t id = 0; grammar->state_count && id < grammar->symbol_count; id++)
        round->state_uses[grammar->symbols[id].state] += grammar->uses[id];
    round->followers = allocate(reset_cursors(round) * sizeof(uint32_t));
    if (!round->followers)
        return NO_MEMORY;
    /* The last symbol is followed by nobody, who is never frequent. */
    grammar->sequence[grammar->sequence_length] = round->old_symbol_count;
    round->cursors[round->old_symbol_count] = 0;
    group_followers(round);
    round->followers[0] = 0;
    for (uint32_t left = 0; left < round->old_symbol_count; left++)
        if (round->cursors[left]) {
            uint32_t count = grammar->uses[left], end = round->cursors[left] >> 1;
            round->cursors[left] -= 2 * count;
            TRY(judge_followers(round, left, round->followers + end - count, count));
        }
    if (grammar->symbol_count > round->old_symbol_count) {
        apply_verdicts(round);
        grammar_count_uses(grammar);
    }
    return DONE;
}

Status merge_pairs(Grammar *grammar, uint32_t min_count, uint64_t *saved_bits) {
    size_t per_symbol_bytes = ((size_t)grammar->symbol_count + 2) * sizeof(uint32_t);
    Round round = {
        .grammar = grammar,
        .min_count = min_count,
        .cursors = allocate(per_symbol_bytes),
        .tallies = allocate_zeroed(per_symbol_bytes),
        .distinct = allocate(per_symbol_bytes),
        .state_uses = allocate_zeroed(grammar->state_count * sizeof(uint32_t)),
        .old_symbol_count = grammar->symbol_count,
    };
    logs_init(&round.logs);
    Status status = run_round(&round);
    *saved_bits = round.saved / LOG_ONE;
    free(round.cursors);
    free(round.followers);
    free(round.tallies);
    free(round.distinct);
    free(round.state_uses);
    return status;
}
