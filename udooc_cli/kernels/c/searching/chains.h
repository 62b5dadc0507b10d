/* Following needles through symbols without spelling them out.
 *
 * The needles, cut to fit, lie end to end in one word. In a *state*, the bit of a place is set if
 * the text so far ends with that needle up to that place. */
#ifndef UDZ_CHAINS_H
#define UDZ_CHAINS_H

#include "searching/needles.h"

/* Set in every state, so that one AND also tells of a needle wholly within a symbol. */
#define ALWAYS ((uint64_t)1 << 63)
#define CHAIN_PLACES 63u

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

#endif
