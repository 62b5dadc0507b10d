/* What each operation of a field block can do to a search for needles, whatever its registers hold.
 *
 * A needle wholly within a recalled value is not reported: it is also where that value was first
 * written, earlier in the same frame. The same goes for a stepped value, unless the needle has a
 * place for a digit. Then the frame may hold it if it has both an ORIGIN and a FRESH_STEP. */
#ifndef UDZ_FIELDS_FILTER_FIELD_EFFECTS_H
#define UDZ_FIELDS_FILTER_FIELD_EFFECTS_H

#include "fields/decode/frames.h"
#include "text/chains.h"

/* An operation that writes a value which steps could turn into one that holds a needle, and a step
 * that may be given such a value. */
enum { ORIGIN = 1, FRESH_STEP = 2 };

typedef struct {
    const FieldTable *table;
    Chains chains;
    Effect *of_operation; /* its value and its tail together */
    /* Not 0 for a base-62 value that can hold a needle, if so many of its digits fit some place, in
     * an operation that cannot otherwise. */
    uint8_t *digits_needed;
    uint8_t *marks;
} FieldEffects;

/* On any outcome the caller frees the three lists. OVER_LIMIT if filling them would mean going
 * through more than `most_bytes` of strings, which operations may share. */
Status judge_operations(FieldEffects *judged, const FieldTable *table, const Needles *needles,
                        size_t most_bytes);

/* Whether some chain of operations, in an order that the table and the block's frame list allow,
 * may spell a needle. */
bool can_spell(const FieldEffects *judged, const uint8_t *entries, size_t frames);

ALWAYS_INLINE size_t symbol_count(const FieldTable *table) {
    return (size_t)table->counts.operations + table->counts.phrases;
}

ALWAYS_INLINE uint32_t operation_index(const FieldTable *table, FieldSymbol symbol, unsigned at) {
    return table->programs[symbol.program + at] / 2;
}

#endif
