/* Following needles through symbols without spelling them out.
 *
 * The needles, cut to fit, lie end to end in one word. In a *state*, the bit of a place is set if
 * the text so far ends with that needle up to that place. */
#ifndef UDZ_TEXT_CHAINS_H
#define UDZ_TEXT_CHAINS_H

#include "text/needles.h"

/* Set in every state, so that one AND also tells of a needle wholly within a symbol. */
#define ALWAYS ((uint64_t)1 << 63)
#define CHAIN_PLACES 63u

/* The steps that a filter may take. */
enum { BY_TABLE = 1, BY_RANKS = 2 };

/* What a filter says of each piece of a block. */
enum { MAY_HOLD_NEEDLE = 1, ENDS_WITH_NEWLINE = 2 };

typedef struct {
    uint64_t fitting[256]; /* the places that each byte fits */
    uint64_t firsts, lasts;
} Chains;

/* What a stretch of text does to a state. */
typedef struct {
    uint64_t completes; /* from these places a needle ends within it */
    uint64_t carries;   /* these places are reached from `shift` places before */
    uint64_t leaves;    /* these are reached from any state */
    uint64_t shift;
} Effect;

void chains_init(Chains *chains, const Needles *needles);

ALWAYS_INLINE uint64_t after_byte(const Chains *chains, uint64_t state, uint8_t byte) {
    return (state << 1 | chains->firsts) & chains->fitting[byte];
}

ALWAYS_INLINE Effect effect_of(const Chains *chains, const uint8_t *text, size_t bytes) {
    uint64_t state = 0, seen = 0;
    for (size_t i = 0; i < bytes; i++)
        seen |= state = after_byte(chains, state, text[i]);
    Effect effect = {seen & chains->lasts ? ALWAYS : 0, ~ALWAYS, state | ALWAYS, 0};
    /* No place leads to a first one, so this ends within a needle's length. */
    while (effect.carries && effect.shift < bytes) {
        effect.carries =
            effect.carries << 1 & ~chains->firsts & chains->fitting[text[effect.shift++]];
        effect.completes |= (effect.carries & chains->lasts) >> effect.shift;
    }
    effect.shift = effect.carries ? effect.shift : 0;
    return effect;
}

ALWAYS_INLINE uint64_t after_effect(const Effect *effect, uint64_t state) {
    return (state << effect->shift & effect->carries) | effect->leaves;
}

/* Of one stretch followed by another. */
ALWAYS_INLINE Effect joined_effect(const Effect *first, const Effect *then) {
    uint64_t carries = first->carries << then->shift & then->carries;
    uint64_t completes = first->completes | (first->leaves & then->completes ? ALWAYS : 0) |
                         (first->carries & then->completes) >> first->shift;
    return (Effect){completes, carries, after_effect(then, first->leaves),
                    carries ? first->shift + then->shift : 0};
}

/* Symbols share few effects. With a byte for each symbol's, both lists stay in the cache. */
#define MAX_EFFECTS 256u
#define EFFECT_HASH_BITS 10u

/* Entry 0 allows anything. It stands for the effects that find no room. */
typedef struct {
    Effect each[MAX_EFFECTS];
    size_t count;
    uint8_t by_hash[1u << EFFECT_HASH_BITS];
    uint8_t *of_symbol; /* the caller fills and frees it */
} Effects;

bool effects_init(Effects *effects, size_t symbols);

ALWAYS_INLINE uint8_t effect_index(Effects *effects, const Effect *effect) {
    uint64_t mixed = effect->completes * 3 + effect->carries * 0x10001 + effect->leaves * 0x1000193;
    size_t hash = (size_t)(mixed * 0x9E3779B97F4A7C15u >> (64 - EFFECT_HASH_BITS));
    for (; effects->by_hash[hash]; hash = (hash + 1) & low_mask(EFFECT_HASH_BITS)) {
        const Effect *known = &effects->each[effects->by_hash[hash]];
        if (known->leaves == effect->leaves && known->completes == effect->completes &&
            known->carries == effect->carries && known->shift == effect->shift)
            return effects->by_hash[hash];
    }
    if (effects->count == MAX_EFFECTS)
        return 0;
    effects->each[effects->count] = *effect;
    return effects->by_hash[hash] = (uint8_t)effects->count++;
}

#endif
