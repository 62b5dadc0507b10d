/* Turns the grammar of a field block into its sections. */
#ifndef UDZ_FIELDS_ENCODE_ENCODE_H
#define UDZ_FIELDS_ENCODE_ENCODE_H

#include "codewords/long_ranks.h"
#include "common/channel_writer.h"
#include "fields/encode/spelling.h"
#include "grammar/layout.h"

typedef struct {
    uint32_t number; /* in the table */
    uint32_t first, coded, size;
    unsigned longest;
} LaidState;

/* In `symbols`, a rank is the symbol's place among those of all states, and the literals are the
 * operations, in the order of the table. */
typedef struct {
    Layout symbols;
    const Spelling *spelling;
    const Items *items;
    unsigned uw_bits;
    uint64_t first_rank[MAX_NUMBER_BITS + 2];
    LaidState *states; /* by state of the grammar */
    uint32_t *states_in_order;
    Keyed *strings;           /* those that are needed, sorted, without the empty one */
    uint32_t *string_numbers; /* by string of the items */
    FieldCounts counts;
} FieldLayout;

/* On any outcome the layout is fit for field_layout_free. */
Status field_layout_init(FieldLayout *layout, const Grammar *grammar, const Spelling *spelling,
                         const Items *items);
void field_layout_free(FieldLayout *layout);

ALWAYS_INLINE const Spelled *operation_of(const FieldLayout *layout, uint32_t id) {
    return &layout->spelling->operations[layout->symbols.grammar->symbols[id].parts];
}

/* The strings, one after another, and the earlier text that each part of them copies. */
typedef struct {
    uint32_t at, length, distance;
} Copy;

typedef struct {
    uint8_t *text;
    Copy *copies; /* ended by one at UINT32_MAX */
} StringPlan;

/* On any outcome the caller frees the plan's two arrays. */
Status plan_strings(const FieldLayout *layout, unsigned copies_tried, StringPlan *plan);
void put_strings(Packer *packer, const FieldLayout *layout, const StringPlan *plan);

/* OVER_LIMIT if a reader would refuse the table. The caller frees `*table`. */
Status field_table_write(const FieldLayout *layout, unsigned copies_tried, uint8_t **table,
                         size_t *table_bytes);

/* `frames` gets an entry for each frame, and the last one's end. The caller frees `*payload`. */
Status pack_frames(const FieldLayout *layout, uint8_t *frames, uint8_t **payload,
                   size_t *payload_bytes);

#endif
