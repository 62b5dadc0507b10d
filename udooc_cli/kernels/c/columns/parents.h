/* Reading one column beside another. A column's values may be guessed from those of an earlier
 * one, its *parent*: an airport tells its state, and a request's start is close to its end. */
#ifndef UDZ_COLUMNS_PARENTS_H
#define UDZ_COLUMNS_PARENTS_H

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

/* The last of `rows` from `from` on that is at most `row`, or else `from`. It gallops, so a short
 * column beside a long one costs only its own length. */
ALWAYS_INLINE size_t gallop(const uint32_t *rows, size_t count, size_t from, uint32_t row) {
    size_t step = 1;
    for (; from + step < count && rows[from + step] <= row; step *= 2)
        from += step;
    for (step /= 2; step; step /= 2)
        from += from + step < count && rows[from + step] <= row ? step : 0;
    return from;
}

/* For each of a column's `count` values, the parent's key or number beside it. Columns of one
 * length stand value beside value, and then neither's rows are read. */
void keys_beside(const Parent *parent, const uint32_t *rows, size_t count, uint32_t *keys);
void numbers_beside(const Parent *parent, const uint32_t *rows, size_t count, uint64_t *numbers);

#endif
