/* Finding the values of a record, and the columns that they belong to. */
#ifndef UDZ_COLUMNS_ENCODE_SYNTAX_H
#define UDZ_COLUMNS_ENCODE_SYNTAX_H

#include "columns/encode/encoder.h"

/* At the root, a record is cut short once it has about so many values. */
#define RECORD_VALUES 65536u

/* A *skeleton* is a record with a mark in place of each value. The mark says what sort it is. */
enum { OTHER_VALUE = 1, NUMBER_VALUE, ADDRESS_VALUE };

typedef struct {
    const uint8_t *text; /* zeros lie before and after it */
    uint32_t bytes;
    Syntax syntax;
    bool is_root;
    /* A bit for each byte: those that a syntax must look at, those in words, and those that may end
     * a quoted string. */
    const uint8_t *stops, *words, *quotes;
    Cell *values;      /* where the next value goes */
    uint8_t *skeleton; /* where its next byte goes */
    uint32_t line_end;
    bool is_long_line, divides_letters, is_rfc_4180;
    uint64_t last_row;       /* the width and ending of the last row, if it had values */
    uint8_t has_header[256]; /* by width */
} Scanner;

void start_scanner(Encoder *encoder, Scanner *scanner);

/* Adds the values and the skeleton of the record at `at`, and returns where the next one starts.
 * It sets `is_as_before` instead of writing a skeleton that is plainly the same as the last. */
uint32_t scan_record(Scanner *scanner, uint32_t at, bool *is_as_before);

typedef struct {
    const uint8_t *text;
    const Cell *cells;
    const uint32_t *uses;
    size_t count, slot_count;
} Skeletons;

/* Gives each slot a column, numbered in order of first use, and returns how many there are. */
uint32_t place_slots(Encoder *encoder, const Skeletons *skeletons, Syntax syntax, bool is_root,
                     uint32_t *columns);

#endif
