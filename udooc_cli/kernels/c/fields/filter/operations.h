/* What each operation of a field block can do to a search for needles, whatever its registers
 * hold.
 *
 * Kept text and tails are in the table, so their transitions are exact. A place of a shape is
 * taken to be any of its digits. A recalled or stepped value is taken to be any text made of the
 * bytes that can reach its register.
 *
 * A needle wholly within a recalled value is not reported there. It is also where that value was
 * first written, which is earlier in the same frame. The same holds for a stepped value, unless
 * the needle has a place for a digit: stepping `port 79` makes `port 80`, which was never
 * written before. We call `port 79` a *near match*. A frame may hold the needle if it both
 * writes a near match and steps a register that can hold one. */
#ifndef UDZ_FIELDS_FILTER_OPERATIONS_H
#define UDZ_FIELDS_FILTER_OPERATIONS_H

#include "fields/decode/frames.h"
#include "text/shift_and.h"

/* The marks that an operation may have. */
enum { WRITES_NEAR_MATCH = 1, STEPS_NEAR_MATCH = 2 };

typedef struct {
    const FieldTable *table;
    ShiftAnd automaton;
    Transition *of_operation; /* its value and its tail together */
    /* A base-62 shape can spell almost any word. Where that is the only way for an operation to
     * hold a needle, this many of its digits must fit a place of one. Otherwise it is 0. */
    uint8_t *digits_needed;
    uint8_t *marks;
} Analysis;

/* On any outcome the caller frees the three lists. OVER_LIMIT means that nothing can be ruled
 * out: either an operation is of a kind that the filter does not know, or the work would go
 * through more than `most_bytes` of strings, which operations may share. */
Status analyze_operations(Analysis *analysis, const FieldTable *table, const Needles *needles,
                          size_t most_bytes);

/* Sets `possible` to whether some sequence of operations, in an order that the table and the
 * block's frame list allow, may spell a needle. */
Status can_spell(const Analysis *analysis, const uint8_t *entries, size_t frames, bool *possible);

ALWAYS_INLINE size_t symbol_count(const FieldTable *table) {
    return (size_t)table->counts.operations + table->counts.phrases;
}

ALWAYS_INLINE uint32_t operation_index(const FieldTable *table, FieldSymbol symbol, unsigned at) {
    assert(at < symbol.operation_count);
    return table->programs[symbol.program + at] / 2;
}

#endif
