/* Writing grep's output in bulk: each line or match after a label, which may hold a file's name, a
 * line number and an offset. Python decides what a label looks like, colours included. */
#ifndef UDZ_LABELS_H
#define UDZ_LABELS_H

#include "text/runs.h"

typedef struct {
    const uint8_t *text;
    size_t bytes;
} Form;

/* In a label, these bytes follow a NUL to stand for the line's number and its offset. Any other
 * byte after a NUL stands for a NUL. */
#define LABEL_NUMBER 'n'
#define LABEL_OFFSET 'b'

/* Lines that were gathered from a larger text, where they were `runs`. */
typedef struct {
    const uint8_t *text;
    /* `numbers` has the lines before each run, or is empty. */
    Edges runs, numbers;
    /* These are added to each run's number, and to each place. */
    uint64_t first_number, first_offset;
} Gathered;

/* No label of this form is longer. */
size_t longest_label(Form label);

/* A run that starts where one of `selected` does gets `label`, and any other `context_label`. The
 * separator goes between runs that do not touch. `out` has room for the text, and for the longest
 * label and the separator for each newline and each run. Returns the bytes written. */
size_t label_lines(const Gathered *lines, Edges selected, Form label, Form context_label,
                   Form separator, uint8_t *out);

/* Writes each of `matches`, which are places in the gathered text, between a label and `end`. `out`
 * has room for those three for each match. Returns the bytes written. */
size_t label_matches(const Gathered *lines, Edges matches, Form label, Form end, uint8_t *out);

#endif
