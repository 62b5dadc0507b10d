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
    bool mostly_hits;
} Following;

/* Returns whether all the ids are valid. Unless they are `mostly_hits`, hits and misses follow no
 * pattern, and so nothing branches on which a code is. */
ALWAYS_INLINE bool follow(Following *following, Guess guess, Naming naming, bool mostly_hits) {
    const uint64_t *sure = following->sure, *unsure = following->unsure;
    const uint32_t *keys = following->keys;
    const size_t count = following->count, distinct = following->distinct;
    uint32_t *restrict memory = following->memory, *restrict ids = following->ids;
    uint64_t seen = 0, id = 0;
    size_t lag = 1;
    bool was_hit = false;
    for (size_t i = 0; i < count; i++) {
        size_t key = guess == GUESS_BY_KEY ? keys[i] : (size_t)id;
        uint64_t guessed = guess == GUESS_NONE   ? NO_ID
                           : guess == GUESS_LAST ? id
                           : guess == GUESS_ECHO ? (ids - lag)[i]
                                                 : memory[key];
        uint64_t code;
        if (guess == GUESS_ECHO) {
            code = *(was_hit ? sure : unsure);
            sure += was_hit;
            unsure += !was_hit;
            was_hit = code == HIT;
        } else if (guess > GUESS_ECHO && UNLIKELY(guessed == NO_ID))
            code = *unsure++;
        else
            code = *sure++;
        if (mostly_hits && !UNLIKELY(code != HIT || guessed >= seen)) {
            ids[i] = (uint32_t)(id = guessed);
            if (guess == GUESS_ECHO)
                memory[id] = (uint32_t)i;
            continue;
        }
        if (UNLIKELY(code == NEW_ID)) {
            if (seen == distinct)
                return false;
            id = seen++;
        } else {
            uint64_t back = code - FIRST_OLD;
            id = naming == FROM_OLDEST   ? back
                 : naming == FROM_NEWEST ? (back < seen ? seen - 1 - back : NO_ID)
                                         : (ids - 1)[i - MIN(back, i)];
            if (guess != GUESS_NONE)
                id ^= (id ^ guessed) & (0 - (uint64_t)(code == HIT));
            if (UNLIKELY(id >= seen))
                return false;
            if (guess == GUESS_ECHO)
                lag ^= (lag ^ (i - memory[id])) & (0 - (size_t)!was_hit);
        }
        ids[i] = (uint32_t)id;
        if (guess >= GUESS_ECHO)
            memory[guess == GUESS_ECHO ? id : key] = (uint32_t)(guess == GUESS_ECHO ? i : id);
    }
    following->sure = sure;
    return seen == distinct;
}

ALWAYS_INLINE bool follow_guess(Following *following, Guess guess, Naming naming) {
    if (guess != GUESS_NONE && following->mostly_hits)
        return follow(following, guess, naming, true);
    return naming == FROM_OLDEST   ? follow(following, guess, FROM_OLDEST, false)
           : naming == FROM_NEWEST ? follow(following, guess, FROM_NEWEST, false)
                                   : follow(following, guess, BY_DISTANCE, false);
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
        memset(ids, 0, count * sizeof *ids);
        for (size_t i = 0; distinct > 1 && i < count; i++)
            ids[i] = (uint32_t)i;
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
    uint64_t start = decoder->at.bits.position;
    read_sequence(decoder, codes, sure_count);
    read_sequence(decoder, codes + sure_count, count - sure_count);
    Following following = {
        codes, codes + sure_count, NULL,     NULL,
        ids,   (uint32_t)count,    distinct, decoder->at.bits.position - start < count};
    if (parent) {
        require(decoder, has_keys(parent), BAD_PARENT);
        following.keys = keys_beside(parent, column->known.rows, count, &decoder->scratch);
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
