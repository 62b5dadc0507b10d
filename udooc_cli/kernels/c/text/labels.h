/* Putting a file's name, a line number and an offset before each line. */
#ifndef UDZ_TEXT_LABELS_H
#define UDZ_TEXT_LABELS_H

#include "text/runs.h"

typedef struct {
    /* Any text, in which the bytes LABEL_NUMBER and LABEL_OFFSET follow a NUL to stand for those.
     * Any other byte after a NUL stands for a NUL. */
    const uint8_t *form;
    size_t form_bytes;
    /* Added to each run's number, and to each line's place. */
    uint64_t first_number, first_offset;
} Label;

#define LABEL_NUMBER 'n'
#define LABEL_OFFSET 'b'

/* No label is longer than this. */
size_t longest_label(const Label *label);

/* `text` is what `runs` gathered. `numbers` has an entry for each run, or none. `out` has room for
 * the text and for the longest label for each newline and each run. Returns the bytes written. */
size_t label_lines(const uint8_t *text, Edges runs, Edges numbers, const Label *label,
                   uint8_t *out);

#endif
