/* Stable radix sorts, by a number or by a text. They take linear time on any input, and give the
 * same order on every machine, neither of which qsort promises. */
#ifndef UDZ_COMMON_SORT_H
#define UDZ_COMMON_SORT_H

#include "common/base.h"

typedef struct {
    uint64_t key;
    uint32_t id;
} Keyed;

/* Ascending. `spare` has room for `count` items. */
void sort_by_key(Keyed *items, Keyed *spare, size_t count);

typedef const uint8_t *TextOf(const void *texts, uint32_t id, unsigned *length);

/* By the text of each id. It overwrites the keys. */
void sort_by_text(Keyed *items, Keyed *spare, size_t count, TextOf *text_of, const void *texts);

#endif
