/* One round of pair merging, on the places that pairs.c lists as likely. Their pairs are counted by
 * grouping each symbol's followers, which needs no hashing and so takes the same time on any input.
 *
 * The first walk copies every follower into its left symbol's own stretch of one array. Each
 * stretch is then tallied, and each follower is overwritten with a verdict on its pair. The second
 * walk visits the stretches in the same order, so the next word of a symbol's stretch is always the
 * verdict on the pair that starts at this very place.
 *
 * A round of frequent pairs does only the first walk, on a sample, and leaves the rest to
 * merge_known.c. */
#include "common/logarithm.h"
#include "common/machine.h"
#include "grammar/merging.h"
#include "grammar/steps.h"

/* Frequent pairs are found in a sample, which still has each so many times. */
#define LEAST_IN_SAMPLE 5u
#define LONGEST_STRIDE 16u
#define FEWEST_SAMPLED 8192u
/* A pair in the sample of longest_match.c stands for more in the block, which share its entry. */
#define SHARERS_OF_SAMPLED_ENTRY 4
/* How many places before their turn the scattered followers are fetched. */
#define AHEAD 16u
/* In the sequence: the right half of a pair that was merged. */
#define SWALLOWED UINT32_MAX

typedef struct {
    Grammar *grammar;
    uint32_t min_count, nobody; /* no symbol has that id */
    uint32_t stride;  /* the places are from one run in so many, and `min_count` is among those */
    uint32_t *places; /* with AHEAD more, at 0 */
    uint32_t *lefts;  /* by place: its symbol, and later the number of the pair that won */
    size_t place_count;
    uint32_t *cursors;            /* by symbol, into `followers` */
    uint32_t *followers;          /* the right symbols, and then the verdicts */
    uint32_t *tallies, *distinct; /* by and of right symbols, for one left symbol at a time */
    Pair *pairs;                  /* from 1 */
    uint32_t pair_count;
    int64_t entry_price;
    uint64_t saved;
    Logs logs;
} Round;

/* The mean of log2(16 x) as x falls from `total` by `taken`, from two Gauss points, or from the
 * middle if it falls little. */
ALWAYS_INLINE int64_t mean_log2(const Round *round, uint64_t total, uint64_t taken) {
    if (total >= 4 * taken)
        return log2_of(&round->logs, 16 * total - 8 * taken);
    return (log2_of(&round->logs, 16 * total - 3 * taken) +
            log2_of(&round->logs, 16 * total - 13 * taken)) /
           2;
}

/* Entropy would let a very frequent symbol cost almost nothing; here each pays for its UW. */
ALWAYS_INLINE int64_t price_of(const Round *round, int64_t log_length, int64_t log_count) {
    return MAX(log_length - log_count, round->grammar->tuning.least_symbol * (LOG_ONE / BIT));
}

/* What merging does to the sequence's entropy, less the table entry; in units of 1/LOG_ONE bit. */
static int64_t gain_of(const Round *round, uint32_t left, uint32_t right, uint32_t count) {
    const Grammar *grammar = round->grammar;
    uint64_t taken = left == right ? 2 * (uint64_t)count : count;
    int64_t here = mean_log2(round, grammar->sequence_length, count);
    int64_t each = price_of(round, here, mean_log2(round, grammar->uses[left], taken)) +
                   price_of(round, here, mean_log2(round, grammar->uses[right], taken)) -
                   price_of(round, here, mean_log2(round, count, count));
    return count * each - round->entry_price;
}

/* Leaves each cursor at the start of its symbol's stretch, and lists the symbols that have one. */
static uint32_t lay_out_stretches(Round *round, uint32_t *owners) {
    const uint32_t *sequence = round->grammar->sequence;
    uint32_t *cursors = round->cursors, count = 0;
    for (size_t i = 0; i < round->place_count; i++)
        cursors[round->lefts[i] = sequence[round->places[i]]]++;
    memset(round->lefts + round->place_count, 0, (AHEAD + 1) * sizeof(uint32_t));
    for (uint32_t id = 0, next = 0; id < round->nobody; id++) {
        uint32_t length = cursors[id];
        cursors[id] = next;
        next += length;
        owners[count] = id;
        count += length > 0;
    }
    return count;
}

/* In a run of one symbol only every other pair can be merged, so only those are counted. */
static void group_followers(Round *round) {
    const uint32_t *sequence = round->grammar->sequence, *places = round->places,
                   *lefts = round->lefts;
    uint32_t *cursors = round->cursors, *followers = round->followers, nobody = round->nobody;
    for (size_t i = 0, end = round->place_count, barred = SIZE_MAX; i < end; i++) {
        uint32_t left = lefts[i], right = sequence[places[i] + 1];
        PREFETCH(followers + cursors[lefts[i + AHEAD]]);
        if (UNLIKELY(left == right)) {
            right = barred == places[i] ? nobody : right;
            barred = barred == places[i] ? SIZE_MAX : places[i] + 1;
        }
        followers[cursors[left]++] = right;
    }
}

static uint32_t verdict_on(Round *round, uint32_t left, uint32_t right, uint32_t count) {
    const Grammar *grammar = round->grammar;
    if (right == round->nobody || grammar->symbol_count + round->pair_count >= MAX_SYMBOLS - 1 ||
        grammar->symbols[left].length + grammar->symbols[right].length > (int)MAX_SYMBOL_BYTES)
        return 0;
    uint32_t most = MIN(grammar->uses[left], grammar->uses[right]) >> (left == right);
    int64_t gain = gain_of(round, left, right, MIN(count * round->stride, most));
    if (gain <= 0)
        return 0;
    round->saved += (uint64_t)gain;
    uint32_t verdict =
        (uint32_t)log2_of(&round->logs, (uint64_t)gain) / 16 << NUMBER_BITS | ++round->pair_count;
    round->pairs[round->pair_count] = (Pair){left, right, verdict, 0, 0};
    return verdict;
}

static void judge_followers(Round *round, uint32_t left, uint32_t *followers, size_t count) {
    uint32_t *tallies = round->tallies, *distinct = round->distinct, min_count = round->min_count;
    size_t distinct_count = 0;
    if (count < min_count) {
        memset(followers, 0, count * sizeof *followers);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        distinct[distinct_count] = followers[i];
        distinct_count += tallies[followers[i]]++ == 0;
    }
    for (size_t i = 0; i < distinct_count; i++) {
        uint32_t right = distinct[i], tally = tallies[right];
        tallies[right] = tally >= min_count ? verdict_on(round, left, right, tally) : 0;
    }
    for (size_t i = 0; i < count; i++)
        followers[i] = tallies[followers[i]];
    for (size_t i = 0; i < distinct_count; i++)
        tallies[distinct[i]] = 0;
}

/* Walks the places as group_followers did, so each cursor meets its verdicts in order. Only the
 * winners stay listed. */
static void settle_overlaps(Round *round) {
    uint32_t *places = round->places, *lefts = round->lefts, *cursors = round->cursors;
    const uint32_t *verdicts = round->followers;
    uint32_t verdict = verdicts[cursors[lefts[0]]++], swallowed = 0;
    size_t kept = 0;
    for (size_t i = 0, end = round->place_count; i < end; i++) {
        PREFETCH(verdicts + cursors[lefts[i + AHEAD]]);
        uint32_t next = verdicts[cursors[lefts[i + 1]]++], touches = places[i + 1] == places[i] + 1;
        uint32_t wins =
            ((verdict | NUMBER_MASK) >= (next & (0 - touches))) & (verdict != 0) & (swallowed ^ 1);
        places[kept] = places[i];
        lefts[kept] = verdict & NUMBER_MASK;
        kept += wins;
        swallowed = wins & touches;
        verdict = next;
    }
    round->place_count = kept;
}

/* A pair that won only once could never pay for its entry. */
static Status add_winners(Round *round) {
    Grammar *grammar = round->grammar;
    for (size_t i = 0; i < round->place_count; i++)
        round->pairs[round->lefts[i]].wins++;
    for (Pair *pair = round->pairs + 1; pair <= round->pairs + round->pair_count; pair++) {
        if (pair->wins < 2)
            continue;
        pair->id = grammar->symbol_count;
        TRY(grammar_add_pair(grammar, pair->left, pair->right));
        grammar->uses[pair->id] = pair->wins;
        grammar->uses[pair->left] -= pair->wins;
        grammar->uses[pair->right] -= pair->wins;
    }
    return DONE;
}

static void rewrite_sequence(Round *round) {
    uint32_t *sequence = round->grammar->sequence, spare[2];
    for (size_t i = 0; i < round->place_count; i++) {
        uint32_t id = round->pairs[round->lefts[i]].id,
                 *at = id ? sequence + round->places[i] : spare;
        at[0] = id, at[1] = SWALLOWED;
    }
    round->grammar->sequence_length =
        drop_from_sequence(sequence, round->grammar->sequence_length, SWALLOWED);
}

static Status run_round(Round *round, uint32_t *owners) {
    Grammar *grammar = round->grammar;
    memset(round->places + round->place_count, 0, AHEAD * sizeof(uint32_t));
    round->followers[round->place_count] = 0;
    uint32_t owner_count = lay_out_stretches(round, owners);
    group_followers(round);
    for (uint32_t i = 0, start = 0; i < owner_count; i++) {
        uint32_t end = round->cursors[owners[i]];
        judge_followers(round, owners[i], round->followers + start, end - start);
        round->cursors[owners[i]] = start;
        start = end;
    }
    if (round->pair_count == 0)
        return DONE;
    if (round->stride > 1)
        return merge_everywhere(grammar, round->pairs, round->pair_count);
    settle_overlaps(round);
    TRY(add_winners(round));
    rewrite_sequence(round);
    return DONE;
}

/* One allocation, since a round is short and there are many. */
static Status run_on_places(Round *round) {
    size_t symbols = (size_t)round->nobody + 2, places = round->place_count + AHEAD + 1;
    size_t zeroed = 2 * symbols;
    uint32_t *words = allocate((zeroed + 2 * symbols + 2 * places) * sizeof *words);
    round->pairs = malloc((round->place_count / round->min_count + 1) * sizeof(Pair));
    Status status = NO_MEMORY;
    if (words && round->pairs) {
        round->cursors = memset(words, 0, zeroed * sizeof *words);
        round->tallies = round->cursors + symbols;
        round->distinct = words + zeroed;
        round->lefts = round->distinct + symbols;
        round->followers = round->lefts + places;
        status = run_round(round, round->followers + places);
    }
    free(round->pairs);
    free(words);
    return status;
}

Status merge_pairs(Grammar *grammar, uint32_t min_count, uint32_t first_new, uint64_t *saved_bits) {
    uint32_t stride = (uint32_t)MIN(MIN(min_count / LEAST_IN_SAMPLE, LONGEST_STRIDE),
                                    grammar->sequence_length / FEWEST_SAMPLED);
    stride = first_new ? 1 : MAX(stride, 1);
    Round round = {
        .grammar = grammar,
        .min_count = min_count / stride,
        .stride = stride,
        .nobody = grammar->symbol_count,
        .entry_price = grammar->tuning.pair_entry * (LOG_ONE / BIT) /
                       (grammar->whole.sequence ? SHARERS_OF_SAMPLED_ENTRY : 1),
        .places = allocate((grammar->sequence_length / stride + 1024) * sizeof(uint32_t)),
    };
    logs_init(&round.logs);
    Status status = round.places ? DONE : NO_MEMORY;
    if (status == DONE && first_new)
        round.place_count = list_new_pairs(grammar, first_new, round.places);
    else if (status == DONE)
        status =
            list_likely_pairs(grammar, round.min_count, stride, round.places, &round.place_count);
    if (status == DONE && round.place_count)
        status = run_on_places(&round);
    *saved_bits = round.saved / LOG_ONE;
    free(round.places);
    return status;
}
