/* The rows and cells of a table, by the rules of RFC 4180 as Python's csv module reads them.
 *
 * A quote opens a quoted cell only at the cell's start. The next quote closes it, but one right
 * after that opens it again, which is all that a doubled quote needs. Text after the closing quote
 * runs on to the next delimiter. A row ends at LF or CRLF outside quotes.
 *
 * As in simdjson, 64 bytes at a time become masks of their delimiters, newlines and quotes, and
 * only the set bits are visited. Its parity trick for quotes does not apply, because a quote in the
 * middle of a cell is plain text here. */
#ifndef UDZ_TEXT_CELLS_H
#define UDZ_TEXT_CELLS_H

#include "text/cut.h"

#define NO_QUOTE (-1)

/* The two differ from each other, and from CR and LF. */
typedef struct {
    uint8_t delimiter;
    int quote;
} Dialect;

/* All that the text so far means for the text to come. */
typedef enum { AT_ROW_START, QUOTE_MAY_OPEN, IN_PLAIN_TEXT, IN_QUOTES, QUOTING_STATES } Quoting;

typedef struct {
    const uint32_t *indexes; /* of the wanted cells, from 0 and in any order */
    size_t count;            /* at least 1 */
    size_t width;            /* the most cells that a row should have */
} WantedCells;

typedef struct {
    size_t used;     /* the bytes in whole rows */
    OddRows wide;    /* with too many cells */
    OddRows runaway; /* with a quoted newline, and text right after a closing quote */
    OddRows spaces;  /* with one cell, of nothing but spaces and tabs */
} CellsReport;

/* Where the first row ends, or 0 if none does. `state` moves to that end if `stops_there`, and
 * otherwise to the end of the text. */
size_t scan_rows(const uint8_t *text, size_t bytes, Dialect dialect, Quoting *state,
                 bool stops_there);

/* Writes the offset of each delimiter and newline outside quotes, as a uint64_t. */
Status find_separators(const uint8_t *text, size_t bytes, Dialect dialect, CutText *out);

/* Writes the wanted cells of each whole row as they stand, with the delimiter between them, and
 * the row's own ending. A cell that a row lacks is empty, and an empty row stays empty. */
Status cut_cells(const uint8_t *text, size_t bytes, Dialect dialect, WantedCells wanted,
                 CutText *out, CellsReport *report);

#endif
