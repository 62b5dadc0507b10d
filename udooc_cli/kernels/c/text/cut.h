/* What cutting a table (cells.h) and cutting JSON lines (json_values.h) have in common. */
#ifndef UDZ_TEXT_CUT_H
#define UDZ_TEXT_CUT_H

#include "common/base.h"

/* The output grows as needed, since a field may be asked for twice. The caller frees `data`. */
typedef struct {
    uint8_t *data;
    size_t bytes, room;
} CutText;

/* Makes room for so many more bytes, and a stride to spare. */
ALWAYS_INLINE Status reserve_cut(CutText *out, size_t more) {
    if (UNLIKELY(more > SIZE_MAX / 4 || out->bytes > SIZE_MAX / 4))
        return NO_MEMORY;
    size_t needed = out->bytes + more + STRIDE_BYTES;
    if (UNLIKELY(needed > out->room)) {
        size_t room = MAX(needed, 2 * out->room);
        uint8_t *data = realloc(out->data, room);
        if (!data)
            return NO_MEMORY;
        out->data = data, out->room = room;
    }
    return DONE;
}

/* Rows of some kind that the user should hear of: how many, and where the first one starts. */
typedef struct {
    size_t count, first;
} OddRows;

ALWAYS_INLINE void note_odd_row(OddRows *rows, size_t start) {
    if (!rows->count++)
        rows->first = start;
}

#endif
