/* The Shift-And algorithm of Baeza-Yates and Gonnet, extended to step over a whole symbol at
 * once. Both search filters use it to follow needles through a block without decoding its text.
 *
 * The needles lie end to end in one 64-bit word, with a bit for each place. In a *state*, the
 * bit of a place is set if the text so far ends with that needle up to that place. Reading a
 * byte shifts the state left, adds each needle's first place, and keeps the places that the byte
 * fits. A needle is found when the bit of its last place is set.
 *
 * Any number of such steps comes to one shift, one AND and one OR. So the text of a symbol,
 * however long, is summed up once as a Transition, which is then applied wherever the symbol is
 * used. */
#ifndef UDZ_TEXT_SHIFT_AND_H
#define UDZ_TEXT_SHIFT_AND_H

#include "text/needles.h"

/* This bit is set in every state, so that one AND also tells of a needle wholly within a symbol. */
#define ALWAYS ((uint64_t)1 << 63)
/* Needles that need more places are shortened. That admits more text, and never loses a match. */
#define MOST_PLACES 63u

/* A filter may rule out a whole block by its table alone, and single pieces by their ranks. */
enum { BY_TABLE = 1, BY_RANKS = 2 };

/* What a filter says of each piece of a block. It may wrongly set the first flag, and wrongly
 * omit the second, but never the other way round. */
enum { MAY_HOLD_NEEDLE = 1, ENDS_WITH_NEWLINE = 2 };

typedef struct {
    uint64_t fitting[256];  /* the places that each byte fits */
    uint64_t firsts, lasts; /* the first and the last place of each needle */
} ShiftAnd;

/* What a stretch of text does to a state. */
typedef struct {
    uint64_t completes; /* from these places a needle ends within it */
    uint64_t carries;   /* these places are reached from `shift` places before */
    uint64_t leaves;    /* these are reached from any state */
    uint64_t shift;
} Transition;

void shift_and_init(ShiftAnd *automaton, const Needles *needles);

ALWAYS_INLINE uint64_t after_byte(const ShiftAnd *automaton, uint64_t state, uint8_t byte) {
    return (state << 1 | automaton->firsts) & automaton->fitting[byte];
}

/* The first loop finds the matches that start within the text. The second follows those that
 * started before it, by assuming that every place had been reached. */
ALWAYS_INLINE Transition transition_of(const ShiftAnd *automaton, const uint8_t *text,
                                       size_t bytes) {
    uint64_t state = 0, seen = 0;
    for (size_t i = 0; i < bytes; i++)
        seen |= state = after_byte(automaton, state, text[i]);
    Transition transition = {seen & automaton->lasts ? ALWAYS : 0, ~ALWAYS, state | ALWAYS, 0};
    /* No place leads to a first one, so this ends within a needle's length. */
    while (transition.carries && transition.shift < bytes) {
        transition.carries = transition.carries << 1 & ~automaton->firsts &
                             automaton->fitting[text[transition.shift++]];
        transition.completes |= (transition.carries & automaton->lasts) >> transition.shift;
    }
    transition.shift = transition.carries ? transition.shift : 0;
    return transition;
}

ALWAYS_INLINE uint64_t after_transition(const Transition *transition, uint64_t state) {
    assert(transition->shift < 64);
    return (state << transition->shift & transition->carries) | transition->leaves;
}

/* The transition of one stretch of text followed by another. */
ALWAYS_INLINE Transition joined_transition(const Transition *first, const Transition *then) {
    uint64_t carries = first->carries << then->shift & then->carries;
    uint64_t completes = first->completes | (first->leaves & then->completes ? ALWAYS : 0) |
                         (first->carries & then->completes) >> first->shift;
    return (Transition){completes, carries, after_transition(then, first->leaves),
                        carries ? first->shift + then->shift : 0};
}

/* Most symbols have nothing in common with a needle, so there are few distinct transitions. With
 * this many, a byte names that of each symbol, and both lists stay in the cache. */
#define MAX_TRANSITIONS 256u
/* The hash table has four slots for each transition, so probing is short and always ends. */
#define TRANSITION_HASH_BITS 10u

/* Transition 0 reports a match and reaches every place. It stands for those that find no room. */
typedef struct {
    Transition each[MAX_TRANSITIONS];
    size_t count;
    uint8_t by_hash[1u << TRANSITION_HASH_BITS];
    uint8_t *of_symbol; /* the caller fills and frees it */
} TransitionSet;

/* Returns false for want of memory. */
bool transition_set_init(TransitionSet *transitions, size_t symbols);

/* Finds the transition by linear probing, and adds it if it is new. */
ALWAYS_INLINE uint8_t transition_index(TransitionSet *transitions, const Transition *transition) {
    uint64_t mixed =
        transition->completes * 3 + transition->carries * 0x10001 + transition->leaves * 0x1000193;
    size_t hash = (size_t)(mixed * 0x9E3779B97F4A7C15u >> (64 - TRANSITION_HASH_BITS));
    for (; transitions->by_hash[hash]; hash = (hash + 1) & low_mask(TRANSITION_HASH_BITS)) {
        const Transition *known = &transitions->each[transitions->by_hash[hash]];
        if (known->leaves == transition->leaves && known->completes == transition->completes &&
            known->carries == transition->carries && known->shift == transition->shift)
            return transitions->by_hash[hash];
    }
    if (transitions->count == MAX_TRANSITIONS)
        return 0;
    transitions->each[transitions->count] = *transition;
    return transitions->by_hash[hash] = (uint8_t)transitions->count++;
}

#endif
