#include "columns/parents.h"
#include "common/machine.h"

const uint32_t **find_rows(const Dealing *dealing, Arena *kept, Arena *scratch) {
    const uint32_t *first_slots = dealing->first_slots, *columns = dealing->slot_columns;
    size_t template_count = dealing->template_count, column_count = dealing->column_count;
    const uint32_t **rows = TAKE(kept, const uint32_t *, column_count);
    ArenaMark mark = scratch->top;
    /* A column needs rows of its own unless it is as long as the one before, and always follows it.
     */
    bool *leads = TAKE_ZEROED(scratch, bool, column_count);
    for (size_t i = 0; i < template_count; i++)
        for (uint32_t slot = first_slots[i]; slot < first_slots[i + 1]; slot++)
            leads[columns[slot]] |=
                slot == first_slots[i] || columns[slot - 1] + 1 != columns[slot] ||
                dealing->counts[columns[slot - 1]] != dealing->counts[columns[slot]];
    uint32_t **next = TAKE(scratch, uint32_t *, column_count);
    for (size_t i = 0; i < column_count; i++)
        rows[i] = leads[i] ? next[i] = TAKE(kept, uint32_t, dealing->counts[i]) : rows[i - 1];
    uint32_t *leaders = TAKE(scratch, uint32_t, first_slots[template_count]);
    uint32_t *first_leaders = TAKE(scratch, uint32_t, template_count + 1), count = 0;
    for (size_t i = 0; i <= template_count; i++) {
        first_leaders[i] = count;
        for (uint32_t slot = first_slots[i]; i < template_count && slot < first_slots[i + 1];
             slot++)
            if (leads[columns[slot]])
                leaders[count++] = columns[slot];
    }
    const uint32_t *order = dealing->order, *own_rows = dealing->rows;
    for (size_t i = 0, value_count = dealing->value_count; i < value_count; i++) {
        uint32_t row = own_rows[i];
        for (uint32_t at = first_leaders[order[i]], end = first_leaders[order[i] + 1]; at < end;
             at++)
            *next[leaders[at]]++ = row;
    }
    release_to(scratch, mark);
    return rows;
}

/* The last of `rows` from `from` on that is at most `row`, or else `from`. It gallops, so a short
 * column beside a long one costs only its own length. */
static size_t gallop(const uint32_t *rows, size_t count, size_t from, uint32_t row) {
    size_t step = 1;
    for (; from + step < count && rows[from + step] <= row; step *= 2)
        from += step;
    for (step /= 2; step; step /= 2)
        from += from + step < count && rows[from + step] <= row ? step : 0;
    return from;
}

/* For each of `rows`, the index of the parent's value beside it. That is seldom more than four on
 * from the last, and those four are compared with no branch. */
static void align(const Parent *parent, const uint32_t *rows, size_t count,
                  uint32_t *restrict indexes) {
    const uint32_t *own = parent->rows;
    size_t own_count = parent->count;
    for (size_t i = 0, at = 0; i < count; i++) {
        uint32_t row = rows[i];
        if (UNLIKELY(at + 5 >= own_count || own[at + 5] <= row))
            at = gallop(own, own_count, at, row);
        else
            at += (size_t)(own[at + 1] <= row) + (own[at + 2] <= row) + (own[at + 3] <= row) +
                  (own[at + 4] <= row);
        indexes[i] = (uint32_t)at;
    }
}

const uint32_t *keys_beside(const Parent *shared, const uint32_t *rows, size_t count,
                            Arena *scratch) {
    const Parent parent = *shared;
    if (parent.count == count && parent.distinct && parent.distinct <= key_limit(count))
        return parent.ids;
    uint32_t *restrict keys = TAKE(scratch, uint32_t, count), mask = key_limit(count) - 1;
    if (parent.count != count) {
        align(&parent, rows, count, keys);
        for (size_t i = 0; i < count; i++)
            keys[i] =
                (parent.distinct ? parent.ids[keys[i]] : (uint32_t)number_at(&parent, keys[i])) &
                mask;
    } else
        for (size_t i = 0; i < count; i++)
            keys[i] = (parent.distinct ? parent.ids[i] : (uint32_t)number_at(&parent, i)) & mask;
    return keys;
}

uint64_t *numbers_beside(const Parent *shared, const uint32_t *rows, size_t count, Arena *scratch) {
    const Parent parent = *shared;
    uint64_t *restrict numbers = TAKE(scratch, uint64_t, count);
    if (parent.count != count) {
        uint32_t *indexes = TAKE(scratch, uint32_t, count);
        align(&parent, rows, count, indexes);
        for (size_t i = 0; i < count; i++)
            numbers[i] = number_at(&parent, indexes[i]);
    } else
        for (size_t i = 0; i < count; i++)
            numbers[i] = number_at(&parent, i);
    return numbers;
}
