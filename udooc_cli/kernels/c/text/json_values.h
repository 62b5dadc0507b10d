/* Picking values out of JSON lines, with no tree built.
 *
 * A path is keys with dots between them, and a number stands for a place in an array. A key may
 * hold dots itself, so paths are matched as text: "a.b" finds both {"a": {"b": 1}} and {"a.b": 1}.
 * Only the objects and arrays on some path are parsed. Others are skipped by counting brackets. */
#ifndef UDZ_TEXT_JSON_VALUES_H
#define UDZ_TEXT_JSON_VALUES_H

#include "text/cut.h"

/* This bounds the depth of recursion too. */
#define MOST_PATH_BYTES 512u

typedef struct {
    const uint8_t *text;
    size_t bytes;
    bool was_found;              /* in any line so far */
    const uint8_t *value, *stop; /* in the line that is being read; NULL if it has none */
} JsonPath;

/* Writes a line for each whole line that is an object: the values, with tabs between them. As in
 * jq's @tsv, a string loses its quotes and all escapes but \t, \n, \r and \\, and null is empty.
 * Other values stay as they were written. Of two equal keys the last counts. Blank lines are left
 * out, and so are `invalid` ones. `used` counts the bytes in whole lines. */
Status cut_json_values(const uint8_t *text, size_t bytes, JsonPath *paths, size_t count,
                       CutText *out, size_t *used, OddRows *invalid);

#endif
