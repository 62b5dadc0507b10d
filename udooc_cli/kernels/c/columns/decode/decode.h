/* Decoding a column block. Nothing in it is trusted: every count, index and length is checked.
 *
 * A column is decoded whole before the next, in short loops that each do one thing. Its values are
 * left as ids and a list of distinct words, and text is only copied at the end, when the templates
 * are filled in. */
#ifndef UDZ_COLUMNS_DECODE_DECODE_H
#define UDZ_COLUMNS_DECODE_DECODE_H

#include "columns/format.h"

/* A block's payload, with its strings unpacked. */
typedef struct {
    const uint8_t *body, *strings;
    size_t body_bytes, string_bytes, data_bytes;
} ColumnBlock;

/* Fills `out`, which has exactly data_bytes. */
Status decode_columns(const ColumnBlock *block, uint8_t *out);

typedef struct {
    uint8_t delimiter;
    const uint8_t *indexes; /* of 32 bits each */
    size_t index_count, width;
    /* Asks the caller for a buffer of so many bytes; NULL if there is none. */
    uint8_t *(*provide)(void *caller, size_t bytes);
    void *caller;
} CellRequest;

/* The rows of a block that was split as a table, with only the cells at the indexes. It decodes
 * just those columns and their parents. OVER_LIMIT says that the block must be decoded whole and
 * cut as text, as it must if a row has only one cell or more than `width`. */
Status decode_cells(const ColumnBlock *block, CellRequest *request);

/* Someone who wants to see the text of the packed lists. With the strings, that is all the letters
 * of a block. */
typedef struct {
    /* Whether a list that is made of these bytes is worth unpacking. */
    bool (*wants)(void *caller, const uint8_t *bytes, size_t count);
    /* Returns true to stop. */
    bool (*visit)(void *caller, const uint8_t *text, size_t bytes);
    void *caller;
} Visitor;

Status visit_packed_lists(const ColumnBlock *block, const Visitor *visitor, bool *has_stopped);

#endif
