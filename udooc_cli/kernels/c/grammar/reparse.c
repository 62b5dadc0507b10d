#include "common/machine.h"
#include "grammar/matcher.h"
#include "grammar/ranking.h"
#include "grammar/steps.h"

/* Short enough that a path stays in the cache and its price within 32 bits. */
#define CHUNK_BYTES 16384u

/* Each chunk but the last gives its final symbols back, since its cut may have forced them. */
#define SYMBOLS_GIVEN_BACK 2u

static void spell_block(Grammar *grammar, const Matcher *matcher, const uint8_t *data,
                        PathStep *path) {
    size_t count = 0;
    for (size_t at = 0; at < grammar->data_bytes;) {
        size_t bytes = MIN(CHUNK_BYTES, grammar->data_bytes - at);
        count +=
            cheapest_spelling(matcher, data + at, bytes, false, path, grammar->sequence + count);
        at += bytes;
        for (unsigned back = 0; back < SYMBOLS_GIVEN_BACK && at < grammar->data_bytes; back++)
            at -= grammar->symbols[grammar->sequence[--count]].length;
    }
    grammar->sequence_length = count;
    grammar_count_uses(grammar);
}

Status reparse(Grammar *grammar, const uint8_t *data, UniqueWord uw) {
    uint32_t *references = grammar_count_references(grammar);
    uint16_t *prices = references ? price_symbols(grammar, references, uw) : NULL;
    PathStep *path = malloc((CHUNK_BYTES + 1) * sizeof *path);
    Matcher matcher = {.nodes = NULL};
    Status status = prices && path ? matcher_init(&matcher, grammar, prices) : NO_MEMORY;
    if (status == DONE)
        spell_block(grammar, &matcher, data, path);
    matcher_free(&matcher);
    free(path);
    free(prices);
    free(references);
    /* With too many symbols to match, the spelling that stands is kept. */
    return status == OVER_LIMIT ? DONE : status;
}
