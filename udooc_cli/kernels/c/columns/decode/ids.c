/* Reading which of a dictionary's words each value is. Words are numbered in order of first use,
 * and each value has a code: the guess was right, it is the next new word, or it is an old one. */
#include "columns/decode/decoder.h"

#define NO_ID UINT32_MAX

/* Where a guess is less likely to be right, the code comes from a second sequence, so that each
 * has a ranking of its own. */
typedef struct {
    const uint64_t *sure, *unsure;
    const uint32_t *keys;
    uint32_t *memory, *ids;
    uint32_t count, distinct;
} Following;

/* Nothing here branches on a code, since hits and misses follow no pattern. Returns whether all
 * the ids are valid. */
ALWAYS_INLINE bool follow(Following *following, Guess guess, Naming naming) {
    const uint64_t *sure = following->sure, *unsure = following->unsure;
    const uint32_t *keys = following->keys, count = following->count,
                   distinct = following->distinct;
    uint32_t *restrict memory = following->memory, *restrict ids = following->ids;
    uint32_t seen = 0, id = 0, lag = 1;
    bool was_hit = false;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t key = guess == GUESS_BY_KEY ? keys[i] : id;
        uint32_t guessed = guess == GUESS_NONE   ? NO_ID
                           : guess == GUESS_LAST ? id
                           : guess == GUESS_ECHO ? (ids - lag)[i]
                                                 : memory[key];
        bool is_sure = guess == GUESS_ECHO ? was_hit : guess < GUESS_ECHO || guessed != NO_ID;
        uint64_t code = *(is_sure ? sure : unsure);
        sure += is_sure;
        unsure += !is_sure;
        uint32_t back = (uint32_t)MIN(code, (uint64_t)1 << 31) - FIRST_OLD;
        uint32_t old = naming == FROM_OLDEST   ? back
                       : naming == FROM_NEWEST ? seen - 1 - back
                                               : (ids - 1)[back < i ? i - back : 0];
        uint32_t hit_mask = 0u - (code == HIT), new_mask = 0u - (code == NEW_ID);
        id = (guessed & hit_mask) | (seen & new_mask) | (old & ~(hit_mask | new_mask));
        seen -= new_mask;
        if (UNLIKELY(id >= seen || seen > distinct))
            return false;
        ids[i] = id;
        if (guess == GUESS_ECHO) {
            was_hit = code == HIT;
            lag = code >= FIRST_OLD ? i - memory[id] : lag;
            memory[id] = i;
        } else if (guess > GUESS_ECHO)
            memory[key] = id;
    }
    following->sure = sure;
    return seen == distinct;
}

ALWAYS_INLINE bool follow_guess(Following *following, Guess guess, Naming naming) {
    return naming == FROM_OLDEST   ? follow(following, guess, FROM_OLDEST)
           : naming == FROM_NEWEST ? follow(following, guess, FROM_NEWEST)
                                   : follow(following, guess, BY_DISTANCE);
}

static bool follow_any(Following *following, Guess guess, Naming naming) {
    return guess == GUESS_NONE     ? follow_guess(following, GUESS_NONE, naming)
           : guess == GUESS_LAST   ? follow_guess(following, GUESS_LAST, naming)
           : guess == GUESS_ECHO   ? follow_guess(following, GUESS_ECHO, naming)
           : guess == GUESS_BY_OWN ? follow_guess(following, GUESS_BY_OWN, naming)
                                   : follow_guess(following, GUESS_BY_KEY, naming);
}

uint32_t *read_ids(Decoder *decoder, Column *column, size_t count, uint32_t distinct) {
    assert(distinct >= 1 && distinct <= count && count <= MAX_VALUES);
    /* What stands before the first id is what a guess or a distance that is too long finds. */
    uint32_t *ids = TAKE(&decoder->kept, uint32_t, count + 1) + 1;
    ids[-1] = NO_ID;
    if (distinct == 1 || distinct == count) {
        for (size_t i = 0; i < count; i++)
            ids[i] = distinct == 1 ? 0 : (uint32_t)i;
        return ids;
    }
    Guess guess = (Guess)read_bits(decoder, 3);
    Naming naming = (Naming)read_bits(decoder, 2);
    require(decoder, guess < GUESS_COUNT && naming < NAMING_COUNT, BAD_GUESS);
    const Parent *parent = guess == GUESS_BY_KEY ? read_parent(decoder, column) : NULL;
    size_t sure_count = count - (guess >= GUESS_ECHO ? read_at_most(decoder, count) : 0);

    ArenaMark mark = decoder->scratch.top;
    /* Either sequence may be read too far before that is noticed, but not past this room. */
    uint64_t *codes = TAKE(&decoder->scratch, uint64_t, count + sure_count + SEQUENCE_SLACK);
    read_sequence(decoder, codes, sure_count);
    read_sequence(decoder, codes + sure_count, count - sure_count);
    Following following = {codes, codes + sure_count, NULL, NULL, ids, (uint32_t)count, distinct};
    if (parent) {
        require(decoder, has_keys(parent), BAD_PARENT);
        uint32_t *keys = TAKE(&decoder->scratch, uint32_t, count);
        keys_beside(parent, column->known.rows, count, keys);
        following.keys = keys;
    }
    if (guess >= GUESS_ECHO) {
        size_t size = parent ? key_table_size(parent, count) : distinct;
        following.memory = memset(TAKE(&decoder->scratch, uint32_t, size), 255, 4 * size);
    }
    bool is_valid = follow_any(&following, guess, naming);
    require(decoder, is_valid && following.sure == codes + sure_count, BAD_GUESS);
    release_to(&decoder->scratch, mark);
    return ids;
}
