#include "common/channel_writer.h"

/* The contexts take megabytes and few are used, so they are left untouched until they are. */
Packer *packer_new(void) {
    Packer *packer = malloc(sizeof *packer);
    if (packer) {
        memset(packer, 0, offsetof(Packer, contexts));
        packer->counting = true;
    }
    return packer;
}

/* About what it costs to name a context that has a code of its own. */
#define CONTEXT_BITS 3u

static bool deserves_own_code(Context *context, const PrefixCode *shared) {
    PrefixCode *own = &context->code;
    prefix_code_design(own, context->counts);
    int64_t saved = 0;
    for (unsigned i = 0; i < own->size; i++) {
        unsigned value = own->values[i];
        saved += (int64_t)context->counts[value] * (shared->lengths[value] - own->lengths[value]);
    }
    return saved > prefix_code_description_bits(own) + CONTEXT_BITS;
}

static void design_shared_code(Packer *packer, unsigned channel) {
    Context *shared = &packer->shared[channel];
    memset(shared->counts, 0, sizeof shared->counts);
    for (unsigned context = 0; context < CONTEXTS; context++)
        if (packer->used[channel][context] && packer->codes[channel][context] == &shared->code)
            for (unsigned value = 0; value < CHANNEL_VALUES; value++)
                shared->counts[value] += packer->contexts[channel][context].counts[value];
    prefix_code_design(&shared->code, shared->counts);
}

/* Starts with one code for all contexts. A context leaves it if a code of its own saves more
 * than it costs to describe, and the shared code is then made again for those that stay. */
static void put_channel_codes(Packer *packer, unsigned channel) {
    const PrefixCode **codes = packer->codes[channel], *shared = &packer->shared[channel].code;
    uint32_t own_count = 0;
    for (unsigned context = 0; context < CONTEXTS; context++)
        codes[context] = shared;
    design_shared_code(packer, channel);
    for (unsigned context = 0; context < CONTEXTS; context++)
        if (packer->used[channel][context] &&
            deserves_own_code(&packer->contexts[channel][context], shared)) {
            codes[context] = &packer->contexts[channel][context].code;
            own_count++;
        }
    design_shared_code(packer, channel);
    prefix_code_write(shared, &packer->writer);
    put_count(&packer->writer, own_count);
    for (unsigned context = 0, next = 0; context < CONTEXTS; context++)
        if (codes[context] != shared) {
            put_count(&packer->writer, context - next);
            prefix_code_write(codes[context], &packer->writer);
            next = context + 1;
        }
}

/* A context has its own code only where that saves bits, so the bound for values covers those. */
#define MOST_PREAMBLE_BYTES (MOST_CHANNELS * 2048u)

Status packer_start(Packer *packer, const uint32_t *counts, unsigned count_count,
                    unsigned channel_count, uint8_t **table) {
    assert(packer->counting && channel_count <= MOST_CHANNELS);
    packer->counting = false;
    packer->writer.next = *table = malloc((size_t)(packer->most_bits / 8) + MOST_PREAMBLE_BYTES);
    if (!*table)
        return NO_MEMORY;
    for (unsigned i = 0; i < count_count; i++)
        put_count(&packer->writer, counts[i]);
    for (unsigned channel = 0; channel < channel_count; channel++)
        put_channel_codes(packer, channel);
    return DONE;
}
