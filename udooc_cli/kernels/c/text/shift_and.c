#include "text/shift_and.h"
#include "common/machine.h"

void shift_and_init(ShiftAnd *automaton, const Needles *needles) {
    assert(needles->count <= MAX_NEEDLES);
    memset(automaton, 0, sizeof *automaton);
    size_t used = 0;
    for (size_t n = 0; n < needles->count; n++) {
        const Needle *needle = &needles->each[n];
        /* Each needle gets at most an even share of the places that are left. */
        size_t length = MIN(needle->length, (MOST_PLACES - used) / (needles->count - n));
        assert(length > 0 && used + length <= MOST_PLACES);
        automaton->firsts |= (uint64_t)1 << used;
        for (size_t place = 0; place < length; place++, used++)
            for (unsigned byte = 0; byte < 256; byte++)
                automaton->fitting[byte] |= (uint64_t)fits(place_of(needle, place), (uint8_t)byte)
                                            << used;
        automaton->lasts |= (uint64_t)1 << (used - 1);
    }
}

bool transition_set_init(TransitionSet *transitions, size_t symbols) {
    memset(transitions->by_hash, 0, sizeof transitions->by_hash);
    transitions->each[0] = (Transition){ALWAYS, 0, UINT64_MAX, 0};
    transitions->count = 1;
    return (transitions->of_symbol = allocate(symbols)) != NULL;
}
