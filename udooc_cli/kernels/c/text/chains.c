#include "text/chains.h"
#include "common/machine.h"

void chains_init(Chains *chains, const Needles *needles) {
    memset(chains, 0, sizeof *chains);
    size_t used = 0;
    for (size_t n = 0; n < needles->count; n++) {
        const Needle *needle = &needles->each[n];
        size_t length = MIN(needle->length, (CHAIN_PLACES - used) / (needles->count - n));
        chains->firsts |= (uint64_t)1 << used;
        for (size_t place = 0; place < length; place++, used++)
            for (unsigned byte = 0; byte < 256; byte++)
                chains->fitting[byte] |= (uint64_t)fits(place_of(needle, place), (uint8_t)byte)
                                         << used;
        chains->lasts |= (uint64_t)1 << (used - 1);
    }
}

bool effects_init(Effects *effects, size_t symbols) {
    memset(effects->by_hash, 0, sizeof effects->by_hash);
    effects->each[0] = (Effect){ALWAYS, 0, UINT64_MAX, 0};
    effects->count = 1;
    return (effects->of_symbol = allocate(symbols)) != NULL;
}
