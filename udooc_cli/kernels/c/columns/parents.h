/* Reading one column beside another. A column's values may be guessed from those of an earlier
 * one, its *parent*: an airport tells its state, and a request's start is close to its end. */
#ifndef UDZ_COLUMNS_PARENTS_H
#define UDZ_COLUMNS_PARENTS_H

#include "columns/arena.h"
#include "columns/format.h"

/* What is known of a column that has been coded. */
typedef struct {
    size_t count;
    const uint32_t *rows;    /* the record that each value is in, which never falls */
    const uint32_t *ids;     /* NULL where each value is its own id */
    const uint64_t *numbers; /* by id; NULL if the values are not numbers */
    uint32_t distinct;       /* if the ids are its keys. If the numbers are, it is 0 */
} Parent;

ALWAYS_INLINE bool has_keys(const Parent *parent) { return parent->distinct || parent->numbers; }

ALWAYS_INLINE uint64_t number_at(const Parent *parent, size_t index) {
    return parent->numbers[parent->ids ? parent->ids[index] : index];
}

/* A column remembers something for each key of its parent, in a table of so many entries, which a
 * key enters modulo that. So the table's cost is bounded by the column's own length. */
ALWAYS_INLINE uint32_t key_limit(size_t count) { return (uint32_t)2 << MIN(bit_length(count), 19); }

ALWAYS_INLINE uint32_t key_table_size(const Parent *parent, size_t count) {
    return parent->distinct ? MIN(parent->distinct, key_limit(count)) : key_limit(count);
}

/* How the values of a column in the form PARTS are dealt out to the columns of its slots. */
typedef struct {
    const uint32_t *order, *rows; /* each value's template and row */
    const uint32_t *first_slots;  /* of each template, and at last the number of slots */
    const uint32_t *slot_columns, *counts;
    size_t value_count, template_count, column_count;
} Dealing;

/* The rows of each of those columns, in kept memory. Columns that always come together share them.
 */
const uint32_t **find_rows(const Dealing *dealing, Arena *kept, Arena *scratch);

/* For each of a column's `count` values, the parent's key or number beside it. Columns of one
 * length stand value beside value, and then neither's rows are read. */
const uint32_t *keys_beside(const Parent *parent, const uint32_t *rows, size_t count,
                            Arena *scratch);
uint64_t *numbers_beside(const Parent *parent, const uint32_t *rows, size_t count, Arena *scratch);

#endif
