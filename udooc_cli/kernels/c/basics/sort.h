/* A stable sort in linear time. */
#ifndef UDZ_SORT_H
#define UDZ_SORT_H

#include "basics/base.h"

typedef struct {
    uint64_t key;
    uint32_t id;
} Keyed;

/* Ascending. `spare` has room for `count` items. */
void sort_by_key(Keyed *items, Keyed *spare, size_t count);

#endif
