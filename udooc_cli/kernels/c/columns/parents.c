#include "columns/parents.h"

void keys_beside(const Parent *shared, const uint32_t *rows, size_t count,
                 uint32_t *restrict keys) {
    const Parent parent = *shared;
    uint32_t mask = key_limit(count) - 1;
    if (parent.count != count)
        for (size_t i = 0, at = 0; i < count; i++) {
            at = gallop(parent.rows, parent.count, at, rows[i]);
            keys[i] = (parent.distinct ? parent.ids[at] : (uint32_t)number_at(&parent, at)) & mask;
        }
    else if (parent.distinct)
        for (size_t i = 0; i < count; i++)
            keys[i] = parent.ids[i] & mask;
    else
        for (size_t i = 0; i < count; i++)
            keys[i] = (uint32_t)number_at(&parent, i) & mask;
}

void numbers_beside(const Parent *shared, const uint32_t *rows, size_t count,
                    uint64_t *restrict numbers) {
    const Parent parent = *shared;
    if (parent.count != count)
        for (size_t i = 0, at = 0; i < count; i++) {
            at = gallop(parent.rows, parent.count, at, rows[i]);
            numbers[i] = number_at(&parent, at);
        }
    else
        for (size_t i = 0; i < count; i++)
            numbers[i] = number_at(&parent, i);
}
